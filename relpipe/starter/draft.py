"""The commented study that `init` writes for an export."""

import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterator

from relpipe.ingest.text import listing, quoted
from relpipe.starter.survey import Survey
from relpipe.text import counted

_PLAIN = re.compile(r"[^\W\d_](?:[\w .()/-]*[\w.)])?")
_RETYPED_BY_YAML = ("true", "false", "yes", "no", "on", "off", "null", "y", "n")
_MOST_TAGS = 2000


def draft_study(survey: Survey, name: str, file: str) -> str:
    """A study that is refused until its owner has said which rows are failures."""
    lines = [
        *_comment(
            f"Written by relpipe init for {survey.table.name}, which has "
            f"{counted(len(survey.table), 'row')}. Settle each TO DO, then check this file with "
            "`relpipe check plant.yaml` and run it with `relpipe run plant.yaml`.",
            0,
        ),
        "relpipe: 1",
        "study:",
        f"  name: {_scalar(name)}",
        "  time_unit: d",
        "  # currency: USD",
        "",
        "history:",
        "  - kind: work_orders",
        "    # For a nightly run, name the place where exports arrive, such as exports/*.csv.",
        f"    file: {_scalar(file)}",
        *([f"    sheet: {_scalar(survey.sheet)}"] if survey.sheet else []),
        *_columns(survey),
        "",
        *_filters(survey),
        "",
        "    # Orders of one tag that lie this close together are one failure.",
        "    # merge_within: 12 h",
        "    # The period that the export covers; by default its first row to its last.",
        "    # observed: {from: 2020-01-01, to: 2024-12-31}",
        "",
        *_comment(
            "An interval needs the cost of a failure and of a preventive renewal. Those that you "
            "leave out are the means of the orders, which seldom include lost production.",
            0,
        ),
        "# defaults:",
        "#   repair: {cost: 20000, downtime_cost_per_hour: 500}",
        "#   preventive: {cost: 4000, duration: 8 h, interval: 1 year}",
        *_equipment(survey),
    ]
    return "\n".join(lines) + "\n"


def _columns(survey: Survey) -> Iterator[str]:
    yield "    columns:"
    for field, captions in survey.columns.items():
        both = ", ".join(map(_scalar, captions))
        yield f"      {field}: {both if len(captions) == 1 else f'[{both}]'}"
    if unused := survey.unused():
        yield from _comment(f"Not used: {listing(unused, 60)}.", 6)
    if "tag" not in survey.columns:
        yield from _comment(
            "TO DO: no column of equipment tags was recognised. Add it above as `tag: CAPTION`, "
            "or, if all rows are of one machine, name that machine here.",
            4,
        )
        yield "    # tag: my-machine"
    for key, doubt in survey.doubts.items():
        yield from _comment(f"TO DO: {doubt}.", 4)
        yield f"    # {key}:"


def _filters(survey: Survey) -> Iterator[str]:
    caption = survey.type_caption
    if caption is None:
        yield from _comment(
            "TO DO: no column of order types was recognised. Say which rows are failures, as "
            "{CAPTION: [VALUE, VALUE]}, or delete the line below if every row is one.",
            4,
        )
        yield "    failure: {}"
    else:
        yield from _comment(
            "TO DO: sort the order types into the three lists below. Their meaning differs from "
            "site to site, so relpipe does not guess.",
            4,
        )
        types = survey.counts(caption)
        width = min(30, max(len(_scalar(value)) for value in types))
        for value, rows in types.items():
            usual = survey.usual_text(caption, value)
            example = f", such as {quoted(usual)}" if usual else ""
            yield _printable(
                f"    #   {_scalar(value):<{width}} {counted(rows, 'row'):>12}{example}"
            )
        key = _scalar(caption)
        yield "    # Breakdowns and other corrective work:"
        yield f"    failure: {{{key}: []}}"
        yield "    # Preventive work that leaves the item as new:"
        yield f"    # renewal: {{{key}: []}}"
        yield "    # Inspections, lubrication and other work that does not make it younger:"
        yield f"    # ignore: {{{key}: []}}"
    others = {each: survey.counts(each) for each in survey.categories()}
    if survey.status_caption:
        words = Counter[str]()
        for value, rows in survey.counts(survey.status_caption).items():
            words.update(dict.fromkeys(value.split(), rows))
        others[survey.status_caption] = dict(words.most_common())
    if others:
        yield "    # A filter can test these columns too; {token: DLFL} finds one word of a status."
    for each, counts in others.items():
        values = listing((f"{value or '(empty)'} ({rows:,})" for value, rows in counts.items()), 20)
        yield from _comment(f"{each}: {values}", 4, indent="  ")


def _equipment(survey: Survey) -> Iterator[str]:
    if "tag" not in survey.columns:
        return
    counts = survey.counts(survey.columns["tag"][0])
    untagged = counts.pop("", 0)
    yield ""
    yield from _comment(
        f"The export has {counted(len(counts), 'tag')}"
        + (f", and {counted(untagged, 'row')} without one" if untagged else "")
        + ". As it stands, each tag is an item. To choose among them, remove the # from "
        "`equipment:` and from the items that you want. To pool identical units, which gives "
        "firmer results, list their tags in one item: pumps: {tags: [P-101A, P-101B]}.",
        0,
    )
    yield "# equipment:"
    for tag in sorted(list(counts)[:_MOST_TAGS]):
        entry = f"{_scalar(tag)}: {{}}"
        yield f"#   {entry:<28}  # {counted(counts[tag], 'row')}"
    if len(counts) > _MOST_TAGS:
        yield f"#   # and {len(counts) - _MOST_TAGS:,} tags with fewer rows"


def _scalar(text: str) -> str:
    """`text` as YAML that reads back the same."""
    if _PLAIN.fullmatch(text) and text.lower() not in _RETYPED_BY_YAML:
        return text
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _comment(text: str, depth: int, indent: str = "") -> list[str]:
    margin = f"{' ' * depth}# {indent}"
    return textwrap.wrap(
        _printable(text),
        98,
        initial_indent=margin,
        subsequent_indent=margin + indent,
        break_on_hyphens=False,
    )
