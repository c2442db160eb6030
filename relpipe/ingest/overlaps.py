"""Overlapping exports: which is the newest, and which rows of the others it repeats."""

import re
from collections.abc import Sequence

import numpy as np

from relpipe.ingest.rows import Reason, Rows, distinct
from relpipe.ingest.text import fold, identity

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


def supersede(parts: Sequence[Rows]) -> None:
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
