"""The whole of ingest: from a study's sources to its items' histories and the ledger."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest import checks, silences
from relpipe.ingest.assignment import Assignment, assign, count_tags
from relpipe.ingest.cells import Flags
from relpipe.ingest.events import Events, find_events
from relpipe.ingest.findings import Finding
from relpipe.ingest.histories import ItemHistory, Work
from relpipe.ingest.ledger import Ledger
from relpipe.ingest.lives import find_lives
from relpipe.ingest.periods import Period, find_period, find_windows
from relpipe.ingest.rows import Reason, Role, Rows
from relpipe.ingest.selection import captions_of
from relpipe.ingest.sources import Files, read_sources
from relpipe.ingest.tags import items_from_tags
from relpipe.ingest.text import fold, listing
from relpipe.ingest.timelines import DatedTimelines, Timeline, grouped, recurrence_timelines
from relpipe.ingest.zones import Zone
from relpipe.study.history import Source, WorkOrders
from relpipe.study.tracking import Tracking

Json = dict[str, Any]
_NAMES_AN_ITEM = (Reason.USED, Reason.OUTSIDE_PERIOD, Reason.NOT_YET_DONE, Reason.NO_AGE)


@dataclass(frozen=True)
class Intake:
    """What the sources hold."""

    histories: dict[str, ItemHistory]
    ledger: Ledger
    sources: list[Json]
    findings: list[Finding]


def take_in(
    sources: Sequence[Source],
    files: Files,
    items: Mapping[str, Tracking],
    defaults: Tracking,
    given: Collection[str] = (),
) -> Intake:
    """Read `sources` for `items`; if there are none, each tag is an item with the `defaults`.

    `given` are the items whose life the study states, so that they need no rows.
    """
    readings = read_sources(sources, files)
    findings = [finding for reading in readings for finding in reading.findings]
    zones, headers = [r.zone for r in readings], [r.header_lines for r in readings]
    rows = Rows.joined([reading.rows for reading in readings])
    del readings
    periods = {
        at: find_period(rows, at, source, zones[at])
        for at, source in enumerate(sources)
        if isinstance(source, WorkOrders)
    }
    dated = list(periods.values())
    if not items:
        items = items_from_tags(count_tags(rows.tag[_naming_items(rows, sources)]), defaults)
    links = assign(rows, sources, items, given)
    _check_any_row_belongs(rows, links, items)
    windows = find_windows(rows, links, dated, items)
    events = find_events(rows, links, windows, sources)
    orders = DatedTimelines(rows, links, windows, events, items, dated[0].zone if dated else Zone())
    timelines = [*orders.timelines, *recurrence_timelines(rows, links, sources)]
    histories = _histories(rows, links, events, timelines, sources, items)

    for at, source in enumerate(sources):
        findings += checks.check_rows(rows, at, source)
    findings += [finding for period in dated for finding in period.findings]
    findings += checks.check_items(rows, links, items, [each.unit.item for each in timelines])
    findings += checks.check_service_dates(links, items)
    if dated:
        findings += silences.check_coverage(rows, links, dated)
        findings += silences.check_silences(rows, links, windows, dated)
        findings += silences.check_outages(rows, links, events)
    findings += [finding for name, each in histories.items() for finding in each.free_repairs(name)]
    summaries = [
        _summary(rows, at, source, headers[at], periods.get(at))
        for at, source in enumerate(sources)
    ]
    ledger = Ledger(rows, links, events, timelines)
    return Intake(histories, ledger, summaries, findings + orders.findings)


def _naming_items(rows: Rows, sources: Sequence[Source]) -> Flags:
    """A tag that has only inspections is an item, but not one that is ignored by name."""
    by_name = [
        fold(source.columns.tag or "") in map(fold, captions_of(source.ignore))
        for source in sources
    ]
    ignored = rows.having(Reason.IGNORED) & ~np.array(by_name)[rows.source]
    naming: Flags = (rows.having(*_NAMES_AN_ITEM) | ignored) & (rows.role != Role.READING)
    return naming


def _check_any_row_belongs(rows: Rows, links: Assignment, items: Mapping[str, Tracking]) -> None:
    if (rows.role[links.row] != Role.READING).any() or (rows.role == Role.READING).all():
        return
    tags = sorted(filter(None, count_tags(rows.tag[rows.role != Role.READING])))
    if items:
        raise InputError(
            f"{rows.file[0]}: no row belongs to an item. The history has the tags "
            f"{listing(tags) or '(none)'}, and the study looks for "
            f"{listing(claim.written for claim in links.unmatched) or listing(items)}. "
            "Check the tag column and each item's tags"
        )
    raise InputError(
        f"{rows.file[0]}: every row is set aside, so there is no equipment to study. "
        "Check the tag column and the ignore filter"
    )


def _histories(
    rows: Rows,
    links: Assignment,
    events: Events,
    timelines: Sequence[Timeline],
    sources: Sequence[Source],
    items: Mapping[str, Tracking],
) -> dict[str, ItemHistory]:
    by_item = defaultdict[str, dict[str, Timeline]](dict)
    for timeline in timelines:
        item, tag = timeline.unit
        if by_item[item].setdefault(tag, timeline) is not timeline:
            raise InputError(
                f"history: '{tag}' has both work orders and recurrences, which cannot be put on "
                "one clock; keep it in one of these sources only"
            )
    lives = find_lives(rows, links, sources, list(items))
    histories = {}
    for name, own in zip(items, grouped(links.item[events.unit], len(items)), strict=True):
        repairs, renewals = (
            Work(events.duration_h[kind], events.cost[kind])
            for failed in (True, False)
            for kind in [own[events.counted[own] & (events.failed[own] == failed)]]
        )
        units = list(by_item[name].values())
        histories[name] = ItemHistory(units, lives[name], repairs, renewals, items[name].duty)
    return histories


def _summary(
    rows: Rows, index: int, source: Source, headers: Mapping[str, int], period: Period | None
) -> Json:
    own = rows.source == index
    summary: Json = {
        "file": source.file,
        "kind": source.kind,
        "files": [{"name": name, "header_line": line} for name, line in headers.items()],
        "rows": int(own.sum()),
        "used": int((own & rows.used).sum()),
        **dict.fromkeys(("first", "last", "from", "to")),
    }
    if period is not None:
        zone, last_day_s = period.zone, period.to_s - (period.source.observed.to is not None)
        summary |= {"first": zone.day(period.first_s), "last": zone.day(period.last_s)}
        summary |= {"from": zone.day(period.from_s), "to": zone.day(last_day_s)}
    elif (read := rows.wall_s[own & ~np.isnan(rows.wall_s)]).size:
        summary |= {"first": Zone().day(read.min()), "last": Zone().day(read.max())}
    return summary
