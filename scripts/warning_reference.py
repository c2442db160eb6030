"""Prints docs/warnings.md from the table of warning codes."""

from relpipe.records.notices import Code, Urgency

HEADINGS = {
    Urgency.URGENT: "Deal with these first",
    Urgency.NORMAL: "Check these",
    Urgency.ROUTINE: "For the record",
}
print(
    "# Warnings\n\n"
    "Each warning in the report says what was found and where. Its code, in `tables/warnings.csv`\n"
    "and `results.json`, stays the same from release to release. Page one says what the\n"
    "most pressing ones mean, in a manager's words."
)
for urgency, heading in HEADINGS.items():
    print(f"\n## {heading}\n\n| Code | What to do |\n| --- | --- |")
    for code in sorted(code for code in Code if code.urgency is urgency):
        print(f"| `{code}` | {code.remedy} |")
