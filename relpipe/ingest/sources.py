"""Reading the sources of the history: their files, and of overlapping exports the newest."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest import captions, selection
from relpipe.ingest.cells import Undecided
from relpipe.ingest.fields import FileReading, captions_of, filters_of
from relpipe.ingest.rows import Flaw, Reason, Role, Rows, distinct, repeated
from relpipe.ingest.tables import Table, read_table
from relpipe.ingest.text import fold, identity
from relpipe.ingest.zones import Zone
from relpipe.records.notices import Code, Notice
from relpipe.study.history import Lifetimes, MeterReadings, Recurrences, Source, WorkOrders
from relpipe.text import counted

Files = Callable[[str], Sequence[tuple[str, Path]]]
"""For a path or glob, each file's name as the user knows it, and where to read it."""
_UNREADABLE_SHARE, _FEW_ROWS, _SMALL_FILE_SHARE = 0.05, 3, 0.25
_PARTS = {
    "y": r"(?P<y>(?:19|20)\d\d)",
    "m": r"(?P<m>0[1-9]|1[0-2])",
    "d": r"(?P<d>0[1-9]|[12]\d|3[01])",
}
_DATES_IN_NAMES = [
    re.compile(r"(?<!\d)" + form.format(**_PARTS))
    for form in (
        "{y}[-_.]?{m}[-_.]?{d}",
        "{d}[-_.]?{m}[-_.]?{y}",
        "{m}[-_]?{d}[-_]?{y}",
    )
]


@dataclass(frozen=True)
class SourceReading:
    """A source's rows, and what else its files showed."""

    rows: Rows
    zone: Zone
    files: int
    notices: list[Notice]


def read_sources(sources: Sequence[Source], files: Files) -> list[SourceReading]:
    """Each source's rows. One that shows no time zone is in that of the first that does."""
    opened = [_read_files(at, source, files(source.file)) for at, source in enumerate(sources)]
    zones = [
        Zone.of(source.time_zone, [each for reading in readings for each in reading.dated])
        if isinstance(source, WorkOrders | MeterReadings)
        else None
        for source, readings in zip(sources, opened, strict=True)
    ]
    plant = next(filter(None, zones), Zone())
    return [_sift(at, source, opened[at], zones[at] or plant) for at, source in enumerate(sources)]


def _sift(index: int, source: Source, readings: Sequence[FileReading], zone: Zone) -> SourceReading:
    tables = [reading.table for reading in readings]
    for reading in readings:
        if reading.dated:
            reading.settle(zone)
    parts = [_with_skipped(reading, index) for reading in readings]
    for part in parts:
        _check_readable(part, source.max_unreadable)
    if isinstance(source, WorkOrders | Recurrences):
        _supersede(parts)
    if isinstance(source, WorkOrders):
        for part in parts:
            used = np.flatnonzero(part.used)
            part.set_aside(used[repeated(part.fingerprint[used])], Reason.DUPLICATE)
    notices = [
        notice
        for key, each in filters_of(source).items()
        for notice in selection.idle_values(tables, key, each, source.file)
    ]
    notices += [
        Notice(Code.MIXED_ENCODINGS, source.file, doubt)
        for table in tables
        for doubt in table.doubts
    ]
    rows = Rows.joined(parts)
    notices += _all_or_none(source, tables[0], rows)
    return SourceReading(rows, zone, len(tables), notices)


def _read_files(index: int, source: Source, files: Sequence[tuple[str, Path]]) -> list[FileReading]:
    """A file too small to show its conventions follows the others, where they all agree."""
    wanted = captions_of(source)
    optional = captions.STATUS if isinstance(source, WorkOrders) else ()
    tables = [
        read_table(path, name, wanted, source.sheet, source.encoding, optional)
        for name, path in files
    ]
    shown = defaultdict[str, set[str]](set)
    readings: dict[int, FileReading] = {}
    for at, table in enumerate(tables):
        try:
            readings[at] = FileReading(table, source, index, shown)
        except Undecided:
            continue
    agreed = {
        key: min(found)
        for key, found in shown.items()
        if len(found) == 1 and getattr(source, key) is None
    }
    informed = source.model_copy(update=agreed)
    return [
        readings.get(at) or FileReading(table, informed, index, shown)
        for at, table in enumerate(tables)
    ]


def _with_skipped(reading: FileReading, index: int) -> Rows:
    """The file's rows, and between them the lines that were not rows."""
    skipped = reading.table.skipped
    if not skipped:
        return reading.rows
    others = Rows.blank(len(skipped), index, reading.table.name)
    others.line[:] = [each.line for each in skipped]
    others.note[:] = [each.reason for each in skipped]
    others.reason[:] = [Reason.UNREADABLE if each.damaged else Reason.NOT_A_ROW for each in skipped]
    rows = Rows.joined([reading.rows, others])
    rows.reorder(np.argsort(rows.line, kind="stable"))
    return rows


def _check_readable(rows: Rows, limit: float | None) -> None:
    """Stop on a broken export, which would otherwise read as a plant without failures."""
    real = ~rows.having(Reason.NOT_A_ROW)
    failures = (rows.role == Role.FAILURE) & real & ~rows.having(Reason.IGNORED)
    undated = failures & rows.having(Reason.NO_DATE)
    untagged = failures & rows.having(Reason.NO_TAG)
    bad = rows.having(Reason.UNREADABLE) | (rows.used & rows.flawed(Flaw.UNREADABLE_CELL))
    lost = failures & (rows.having(Reason.UNREADABLE) | undated | untagged)
    rows.note[undated], rows.note[untagged] = "a failure has no date", "a failure has no tag"
    if not real.any():
        raise InputError(f"{rows.file[0]} has a header but no rows; check the job that exports it")
    if limit is None:
        limit = max(_UNREADABLE_SHARE, min(_FEW_ROWS / real.sum(), _SMALL_FILE_SHARE))
    for which, among, noun, share in (
        (bad, real, "row", limit),
        (lost, failures, "failure", max(limit, 0.5)),
    ):
        if which.any() and which.sum() / among.sum() > share:
            raise InputError(
                f"{rows.file[0]}: {which.sum():,} of {counted(int(among.sum()), noun)} cannot be "
                f"read, which is more than {100 * share:.3g}% of them. The first is "
                f"{rows.example(which)}. Correct the export or the study's columns; to go on "
                "without these rows, select them with ignore or raise max_unreadable"
            )


def _all_or_none(source: Source, table: Table, rows: Rows) -> Iterator[Notice]:
    """A source that takes every row for a failure, or none, is probably not what was meant."""
    if isinstance(source, MeterReadings):
        return
    for_failures = source.failure or not source.renewal
    if for_failures and not (rows.used & (rows.role == Role.FAILURE)).any():
        yield Notice(
            Code.NO_FAILURE_SELECTED,
            source.file,
            f"No row of {source.file} counts as a failure, so its equipment appears never to "
            "fail. Check the failure and ignore filters, and what the export selects.",
        )
    named = set(map(fold, captions_of(source)))
    types = [each for each in captions.candidates("type", table.header) if fold(each) not in named]
    inspected = isinstance(source, Lifetimes) and source.columns.failed_by
    if types and not inspected and not any(filters_of(source).values()):
        yield Notice(
            Code.EVERY_ROW_A_FAILURE,
            source.file,
            f"Every row of {source.file} counts as a failure, though it has a column "
            f"'{types[0]}'. If some rows are not failures, name those that are: "
            f"failure: {{{types[0]}: [...]}}.",
        )


def _supersede(parts: Sequence[Rows]) -> None:
    """Keep each order as the newest file has it. Without a number, a row's content names it."""
    if len(parts) == 1:
        return
    newer: dict[object, str] = {}
    for part in _newest_first(parts):
        readable = np.flatnonzero(~part.having(Reason.NOT_A_ROW, Reason.UNREADABLE))
        codes, orders = distinct(part.order[readable])
        keys: list[object] = np.array(list(map(identity, orders)), object)[codes].tolist()
        for at in np.flatnonzero(part.order[readable] == "").tolist():
            keys[at] = _content(part, readable[at])
        for row, key in zip(readable.tolist(), keys, strict=True):
            if key in newer:
                part.reason[row], part.note[row] = Reason.SUPERSEDED, newer[key]
        newer = dict.fromkeys(keys, f"{part.file[0]} has it") | newer


def _content(rows: Rows, row: int) -> tuple[object, ...]:
    tag = identity(rows.tag[row])
    if np.isnan(rows.age_h[row]):
        return tag, rows.start_s[row], fold(rows.description[row])
    return tag, rows.age_h[row], rows.role[row], identity(rows.component[row])


def _newest_first(parts: Sequence[Rows]) -> list[Rows]:
    """By the date in the name if every name has one, then by the latest row, then by name."""
    names = [part.file[0] for part in parts]
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name) for name in names]

    def ranked(ages: Sequence[tuple[object, ...]]) -> tuple[int, ...]:
        return tuple(sorted(range(len(parts)), key=lambda at: (ages[at], padded[at]), reverse=True))

    # 01-02-2024 can be read in two ways, so names decide only where their readings agree.
    readings = ([_date_in(name, form) for name in names] for form in _DATES_IN_NAMES)
    by_name = {ranked(dates) for dates in readings if all(dates)}
    order = by_name.pop() if len(by_name) == 1 else ranked(list(map(_reach, parts)))
    return [parts[at] for at in order]


def _date_in(name: str, form: re.Pattern[str]) -> tuple[str, ...]:
    dates = [match.group("y", "m", "d") for match in form.finditer(name)]
    return dates[-1] if dates else ()


def _reach(rows: Rows) -> tuple[float, ...]:
    """How far a file's dates go. A plan, which the next export may move, counts last."""
    columns = (rows.start_s, rows.finish_s)
    done = [np.nanmax(column[~rows.pending], initial=-np.inf) for column in columns]
    return max(done), min(done), np.nanmax(np.fmax(rows.start_s, rows.age_h), initial=-np.inf)
