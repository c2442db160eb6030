"""Prints docs/warnings.md from the table of warning codes."""

from relpipe.records.notices import Code, Urgency

HEADINGS = {
    Urgency.URGENT: "Deal with these first",
    Urgency.NORMAL: "Check these",
    Urgency.ROUTINE: "For the record",
}
print(
    "# Warnings\n\n"
    "A warning does not stop the run. It says what relpipe found, and in which item or file. Page\n"
    "one of the report explains the most pressing ones, and `tables/warnings.csv` lists them all.\n"
    "Each has a code, which you can look up below and which scripts can rely on.\n\n"
    "To state something is to write it in [the study file](study.md). A dot means one key under\n"
    "another: `repair.cost` is `repair: {cost: 9000}` under the item. A source is an entry under\n"
    "`history`, and the ledger is `tables/ledger.csv`. The [glossary](glossary.md) has the other\n"
    "terms. After a change to the study, run it again to see whether the warning has gone."
)
for urgency, heading in HEADINGS.items():
    print(f"\n## {heading}\n\n| Code | What to do |\n| --- | --- |")
    for code in sorted(code for code in Code if code.urgency is urgency):
        print(f"| `{code}` | {code.remedy} |")
