"""The whole of ingest: from a study's sources to its items' histories and the ledger."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells.parsed import Flags
from relpipe.ingest.cells.zones import Zone
from relpipe.ingest.checks import names, spans
from relpipe.ingest.checks.counts import check_counts
from relpipe.ingest.checks.routine import check_routine
from relpipe.ingest.checks.rows import check_rows
from relpipe.ingest.exports.memo import Memo
from relpipe.ingest.exports.series import Files, read_sources
from relpipe.ingest.histories.assignment import Assignment, assign, items_from_tags
from relpipe.ingest.histories.derates import Derates
from relpipe.ingest.histories.events import find_events
from relpipe.ingest.histories.items import ItemEvents, find_histories
from relpipe.ingest.histories.periods import Period, find_period, find_windows
from relpipe.ingest.histories.starts import Counters
from relpipe.ingest.histories.timelines import DatedTimelines, recurrence_timelines
from relpipe.ingest.ledger import Ledger
from relpipe.ingest.rows.currencies import keep_one_currency
from relpipe.ingest.rows.identifiers import drop_placeholders
from relpipe.ingest.rows.modes import names_modes, settle_modes
from relpipe.ingest.rows.selection import captions_of
from relpipe.ingest.rows.store import Reason, Role, Rows, tally
from relpipe.ingest.words.text import fold, listing, quoted
from relpipe.records.history import FileSummary, SourceSummary
from relpipe.records.notices import Code, Notice, Outcome
from relpipe.study.history import Source, WorkOrders, each_caption
from relpipe.study.tracking import Tracking

_NAMES_AN_ITEM = (
    Reason.USED,
    Reason.OUTSIDE_PERIOD,
    Reason.NOT_YET_DONE,
    Reason.NOT_DONE,
    Reason.NO_AGE,
    Reason.UNKNOWN_STATUS,
)


@dataclass(frozen=True)
class Intake:
    """What the sources hold."""

    histories: dict[str, ItemEvents]
    ledger: Ledger
    sources: list[SourceSummary]
    notices: list[Notice]


def take_in(
    sources: Sequence[Source],
    files: Files,
    items: Mapping[str, Tracking],
    defaults: Tracking,
    given: Collection[str] = (),
    memo: Memo | None = None,
    currency: str | None = None,
    in_starts: Callable[[str], bool] = lambda name: False,
) -> Intake:
    """Read `sources` for `items`; if there are none, each tag is an item with the `defaults`.

    `given` are the items whose life the study states, so that they need no rows, and
    `in_starts` tells whether it states an item's life in starts.
    """
    readings = read_sources(sources, files, memo)
    notices = [notice for reading in readings for notice in reading.notices]
    zones, read = [r.zone for r in readings], [r.files for r in readings]
    open_ends = [reading.open_end for reading in readings]
    rows = Rows.joined([reading.rows for reading in readings])
    del readings
    notices += settle_modes(rows, sources)
    notices += _without_placeholders(rows, sources, items)
    periods = {
        at: find_period(rows, at, source, zones[at], read[at])
        for at, source in enumerate(sources)
        if isinstance(source, WorkOrders)
    }
    dated = list(periods.values())
    if not items:
        items = items_from_tags(tally(rows.tag[_naming_items(rows, sources)]), defaults)
    links = assign(rows, sources, items, given)
    _check_any_row_belongs(rows, links, items)
    derates = Derates(rows, links, sources, items)
    notices += derates.notices
    notices += keep_one_currency(rows, sources, currency, links.items_of)
    windows = find_windows(rows, links, dated, items)
    events = find_events(rows, links, windows, sources)
    counters = Counters(rows, links, sources, items, set(filter(in_starts, items)))
    zone = dated[0].zone if dated else Zone()
    orders = DatedTimelines(rows, links, windows, events, items, zone, counters)
    timelines = [*orders.timelines, *recurrence_timelines(rows, links, sources)]
    outputs = derates.hours(windows, events, orders.timelines)
    histories = find_histories(rows, links, events, timelines, sources, items, outputs, counters)
    notices += counters.notices
    for at, source in enumerate(sources):
        notices += [*check_rows(rows, at, source), *check_counts(rows, links, at, source)]
        if isinstance(source, WorkOrders):
            notices += check_routine(rows, links, at, source)
    notices += [notice for period in dated for notice in period.notices]
    notices += names.check_items(rows, links, items, [each.unit.item for each in timelines])
    notices += names.check_service_dates(links, items)
    if dated:
        notices += spans.check_coverage(rows, links, dated)
        notices += spans.check_silences(rows, links, windows, dated)
        notices += spans.check_outages(rows, links, events)
    summaries = [
        _summary(rows, at, source, read[at], open_ends[at], periods.get(at))
        for at, source in enumerate(sources)
    ]
    every_file, with_modes = (
        [file for each in read for file in each],
        any(map(names_modes, sources)),
    )
    ledger = Ledger(
        rows, links, events, timelines, every_file, zones, with_modes, counters.in_starts
    )
    return Intake(
        histories,
        ledger,
        summaries,
        list(_scoped(notices + orders.notices, rows, links, sources, given)),
    )


def _without_placeholders(
    rows: Rows, sources: Sequence[Source], items: Mapping[str, Tracking]
) -> Iterator[Notice]:
    declared = [tag for name, item in items.items() for tag in item.tags or (name,)]
    if dropped := drop_placeholders(rows, [*declared, *(s.tag for s in sources if s.tag)]):
        found = listing(f"{quoted(tag)} ({count:,})" for tag, count in dropped.items())
        yield Notice(
            Code.READ_FROM_FILE,
            "history",
            f"Rows with the tag {found} are taken to have none. If that is a unit, list it under "
            "an item's tags.",
        )


def _scoped(
    notices: Sequence[Notice],
    rows: Rows,
    links: Assignment,
    sources: Sequence[Source],
    given: Collection[str],
) -> Iterator[Notice]:
    """A question that names no items holds all those of its source. With none, it has no point."""
    for notice in notices:
        if notice.items or notice.code.outcome is Outcome.STOP or not notice.code.outcome.asks:
            yield notice
            continue
        own = np.array([source.file == notice.subject for source in sources])[rows.source]
        linked = np.bincount(links.item[links.unit[own[links.row]]], minlength=len(links.names))
        items = links.named(linked > 0)
        if notice.code is Code.NO_FAILURE_SELECTED:  # A stated life does not rest on failures.
            items = tuple(name for name in items if name not in given)
        if items:
            yield replace(notice, items=items)


def _naming_items(rows: Rows, sources: Sequence[Source]) -> Flags:
    """A tag that has only inspections is an item, but not one that is ignored by name."""
    by_name = [
        not {*map(fold, each_caption(source.columns.tag))}.isdisjoint(
            map(fold, captions_of(source.ignore))
        )
        for source in sources
    ]
    ignored = rows.having(Reason.IGNORED) & ~np.array(by_name)[rows.source]
    naming: Flags = (rows.having(*_NAMES_AN_ITEM) | ignored) & (rows.role != Role.READING)
    return naming


def _check_any_row_belongs(rows: Rows, links: Assignment, items: Mapping[str, Tracking]) -> None:
    if (rows.role[links.row] != Role.READING).any() or (rows.role == Role.READING).all():
        return
    tags = sorted(filter(None, tally(rows.tag[rows.role != Role.READING])))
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


def _summary(
    rows: Rows,
    index: int,
    source: Source,
    files: Sequence[FileSummary],
    open_end: bool,
    period: Period | None,
) -> SourceSummary:
    own, first, last, observed = rows.source == index, None, None, None
    if period is not None:
        zone, last_day_s = period.zone, period.to_s - (period.source.observed.to is not None)
        first, last = zone.day(period.first_s), zone.day(period.last_s)
        observed = zone.day(period.from_s), zone.day(last_day_s)
    elif (read := rows.wall_s[own & ~np.isnan(rows.wall_s)]).size:
        first, last = Zone().day(read.min()), Zone().day(read.max())
    return SourceSummary(
        file=source.file,
        kind=source.kind,
        files=len(files),
        rows=sum(file.rows for file in files),
        used=int((own & rows.used).sum()),
        first=first,
        last=last,
        observed=observed,
        superseded=sum(file.superseded for file in files),
        open_end=open_end,
        quiet_days=period.quiet_days if period else 0,
        gaps=period.gap_days if period else [],
    )
