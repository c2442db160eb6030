"""Warnings about the rows, and about what the study makes of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from relpipe.ingest.assignment import Assignment, count_tags
from relpipe.ingest.cells import Flags
from relpipe.ingest.findings import Finding
from relpipe.ingest.rows import Flaw, Reason, Role, Rows, Texts
from relpipe.ingest.text import identity, listing
from relpipe.study.base import suggest
from relpipe.study.history import Source
from relpipe.study.tracking import EVERY_UNIT, Tracking
from relpipe.text import counted

_MOST_COMPARED = 200_000


def check_rows(rows: Rows, index: int, source: Source) -> Iterator[Finding]:
    """What one source holds that was left out, or used with a flaw."""
    own, name = rows.source == index, source.file
    used, failures = own & rows.used, own & (rows.role == Role.FAILURE)
    events = failures | (own & (rows.role == Role.RENEWAL))
    faults: list[tuple[str, Flags, str]] = [
        (
            "unreadable_rows",
            own & rows.having(Reason.UNREADABLE),
            "that could not be read. Such rows are left out, so correct any that is a failure",
        ),
        (
            "unreadable_cells",
            used & rows.flawed(Flaw.UNREADABLE_CELL),
            "with a cell that could not be read. Such rows are used without that cell",
        ),
        (
            "incomplete_rows",
            events & rows.having(Reason.NO_DATE, Reason.NO_TAG)
            | failures & rows.having(Reason.NO_AGE) & (rows.count != 0),
            "of failure or renewal without a date, a tag or an age above zero. Such rows are left "
            "out, so the equipment may look better than it is",
        ),
        (
            "incomplete_rows",
            own & (rows.role == Role.READING) & rows.having(Reason.NO_DATE, Reason.NO_TAG),
            "of meter readings without a date or a tag. Such rows are left out",
        ),
        (
            "no_finish",
            used & rows.flawed(Flaw.NO_FINISH) & ~rows.flawed(Flaw.UNREADABLE_CELL),
            "with no finish: the work is open, or its end was not recorded. Such rows count as "
            "events, but add no downtime and are left out of the mean duration",
        ),
        (
            "open_renewals",
            used & rows.flawed(Flaw.NOT_BEGUN) & (rows.role == Role.RENEWAL),
            "of renewal with a status such as CRTD, REL or APPR, under which no work is booked "
            "yet. Such rows count as done; if they are only plans, test the status in the filter",
        ),
        (
            "impossible_finish",
            used & rows.flawed(Flaw.BAD_FINISH),
            "with a finish that cannot be true. Such rows count as events of unknown duration",
        ),
        (
            "negative_costs",
            used & (rows.cost < 0),
            "with a negative cost. That is taken as a credit to its event, and an event whose "
            "total is negative is left out of the mean cost",
        ),
        (
            "filters_overlap",
            used & rows.flawed(Flaw.BOTH_FILTERS),
            "that both the failure and the renewal filter select. Such rows count as failures",
        ),
    ]
    for code, which, text in faults:
        if which.any():
            number = counted(int(which.sum()), "row")
            yield Finding(code, name, f"{name} has {number} {text}. See {rows.example(which)}.")
    if (which := own & rows.having(Reason.UNCLASSIFIED)).any():
        kinds = f": {_commonest(rows.label[which])}" if any(rows.label[which][:1]) else ""
        yield Finding(
            "unclassified_rows",
            name,
            f"No filter selects {counted(int(which.sum()), 'row')} of {name}{kinds}. List them "
            "under failure, under renewal if the work leaves the item as new, or under ignore.",
        )
    suspended = used & ((rows.role == Role.SUSPENSION) | (rows.role == Role.OBSERVATION))
    if len(set(map(identity, count_tags(rows.label[suspended])))) > 1:
        yield Finding(
            "mixed_suspensions",
            name,
            f"Several kinds of row in {name} count as ages reached without a failure: "
            f"{_commonest(rows.label[suspended])}. Check that none of them is a failure.",
        )
    if (which := own & rows.having(Reason.TAG_NOT_IN_STUDY)).any():
        yield Finding(
            "tag_not_in_study",
            name,
            f"{name} has rows of tags that no item has: {_commonest(rows.tag[which])}. "
            f"Failures among those rows: {(which & failures).sum():,}. Add the tags that matter "
            "to the equipment section.",
        )
    if (which := own & rows.having(Reason.COMPONENT_NOT_IN_STUDY)).any():
        yield Finding(
            "component_not_in_study",
            name,
            f"{name} has components that no item of their tag lists: "
            f"{_commonest(rows.component[which])}. An item with the same tag and no components "
            "would take them.",
        )
    if (which := failures & rows.having(Reason.NOT_IN_SERVICE)).any():
        yield Finding(
            "failure_out_of_service",
            name,
            f"Left out of {name}: {counted(int(which.sum()), 'failure')} dated before the item's "
            f"in_service or after its retired date. Check those dates; see {rows.example(which)}.",
        )


def _commonest(texts: Texts) -> str:
    counts = sorted(count_tags(texts).items(), key=lambda pair: (-pair[1], pair[0]))
    return listing(f"{text or '(empty)'} ({count:,})" for text, count in counts)


def check_items(
    rows: Rows, links: Assignment, items: Mapping[str, Tracking], observed: Sequence[str]
) -> Iterator[Finding]:
    """What the study declares and no source has. `observed` are the items that have a history."""
    strangers = sorted(count_tags(rows.tag[rows.having(Reason.TAG_NOT_IN_STUDY)]))
    if len(strangers) * len(links.unmatched) > _MOST_COMPARED:
        strangers = []
    missing = defaultdict[str, list[str]](list)
    for claim in links.unmatched:
        missing[claim.unit.item].append(claim.written)
    with_units = {claim.unit.item for claim in links.unmatched if claim.unit.tag} & {*observed}
    for name, tags in missing.items():
        hint = suggest(tags[0], strangers)
        effect = "counts as observed without a failure" if name in with_units else "adds no history"
        yield Finding(
            "tag_not_in_export",
            name,
            f"No row of the history has the tag {listing(f'{tag!r}' for tag in tags)}, which "
            f"therefore {effect}. Check the spelling and what the export selects"
            + (hint if hint.endswith("?") else "."),
        )
    components = set(map(identity, count_tags(rows.component)))
    for name, item in items.items():
        if absent := [each for each in item.components if identity(each) not in components]:
            yield Finding(
                "component_not_in_export",
                name,
                f"No row of the history has the component {listing(map(repr, absent))}, so no "
                "failure of it is counted. Check the spelling, and the source's columns.component.",
            )


def check_service_dates(links: Assignment, items: Mapping[str, Tracking]) -> Iterator[Finding]:
    """Dates that are given for a tag of no unit. The defaults may list the tags of many items."""
    for key in ("in_service", "retired"):
        dated = {name: getattr(item, key) for name, item in items.items() if getattr(item, key)}
        known = {identity(unit.tag) for unit in links.units if unit.item in dated} | {EVERY_UNIT}
        for name, dates in dated.items():
            if unknown := [tag for tag in dates if identity(tag) not in known]:
                known.update(map(identity, unknown))
                yield Finding(
                    "date_for_unknown_tag",
                    name,
                    f"The {key} date of {listing(map(repr, unknown))} has no effect, because the "
                    "item has no unit with that tag. Check the spelling.",
                )
