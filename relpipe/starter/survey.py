"""What an unknown export holds: its likely columns, and the values in them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest import captions
from relpipe.ingest.assignment import spellings
from relpipe.ingest.cells import NO_VALUE
from relpipe.ingest.dates import read_dates
from relpipe.ingest.layout import find_header
from relpipe.ingest.numbers import read_numbers
from relpipe.ingest.tables import Table, open_grids, read_below
from relpipe.ingest.text import identity, listing, quoted

_MOST_TYPES, _MOST_VALUES = 200, 20
_NEARLY_AS_FULL, _NEARLY_AS_DATED = 0.95, 0.8
"""Open orders have no actual start yet, which is no reason to fall back on planned dates."""


@dataclass(frozen=True)
class Survey:
    """A first look at an export."""

    table: Table
    sheet: str | None
    """Named only where the workbook has several."""
    columns: dict[str, list[str]]
    """For each field that was recognised, its caption, or those of its date and time."""
    type_caption: str | None
    status_caption: str | None
    doubts: dict[str, str]
    """What the file leaves open, by the key that settles it."""

    def counts(self, caption: str) -> dict[str, int]:
        """The rows of each value of a column, most first, with variants of a spelling together."""
        column = self.table[caption]
        written = Counter[str]()
        for value, rows in zip(column.values, np.bincount(column.codes).tolist(), strict=True):
            written[value] += rows
        names, counts = spellings(written), Counter[str]()
        for value, rows in written.items():
            counts[names.get(identity(value), "")] += rows
        return dict(sorted(counts.items(), key=lambda pair: (-pair[1], pair[0])))

    def usual_text(self, caption: str, value: str) -> str:
        """The commonest description among the rows that hold `value`."""
        if "description" not in self.columns:
            return ""
        texts, key = self.table[self.columns["description"][0]], identity(value)
        rows = self.table[caption].map(lambda cell: identity(cell) == key, bool)
        return texts.values[np.bincount(texts.codes[rows]).argmax()]

    def unused(self) -> list[str]:
        """The captions that no field has taken."""
        taken = {caption for each in self.columns.values() for caption in each}
        taken |= {self.type_caption or "", self.status_caption or ""}
        return [caption for caption in self.table.columns if caption not in taken]

    def categories(self) -> list[str]:
        """Unused columns with a few worded values, which may help to tell the failures."""
        return [
            caption
            for caption in self.unused()
            if 1 < len(values := self.table[caption].values) <= _MOST_VALUES
            and any(value[:1].isalpha() for value in values)
        ]


def survey(path: Path) -> Survey:
    """Recognise the columns of an export of work orders or outages."""
    name = path.name
    grids = open_grids(path, name, None, None)
    header = find_header(grids, captions.every_caption(), name)
    table = read_below(header, name, header.unique_captions())
    dates, filled = cache(partial(_dated, table)), cache(partial(_filled, table))
    known = list(table.columns)

    def best(field: str, rows: Callable[[str], int], share: float = _NEARLY_AS_FULL) -> str | None:
        found = [caption for caption in captions.candidates(field, known) if rows(caption)]
        enough = share * max(map(rows, found), default=0)
        return next((caption for caption in found if rows(caption) >= enough), None)

    finishes = captions.candidates("finish", known)
    start = best("start", dates, _NEARLY_AS_DATED) or next(
        (c for c in known if c not in finishes and _looks_dated(table, c, dates(c))), None
    )
    if start is None:
        raise InputError(
            f"{name}: no column holds dates; the captions are {listing(map(quoted, known), 30)}. "
            "init starts from dated work orders or outages. For a table of ages, run it without "
            "--from and give the file as a source of kind lifetimes or recurrences"
        )
    # A planned start goes with a planned finish, and an actual one with an actual one.
    finishes = [c for c in finishes if dates(c) and _is_planned(c) == _is_planned(start)]
    # Several notifications can lead to one order, so a list of them goes by their own number.
    notified = "notification" if captions.candidates("notified", [start]) else "id"
    found = {
        "id": best(notified, filled) or best("id", filled),
        "tag": best("tag", filled),
        "start": start,
        "finish": next(iter(finishes), None),
        "duration": None if finishes else best("duration", filled),
        "cost": best("cost", filled),
        "description": next(iter(captions.candidates("description", known)), None),
    }
    columns = {field: [caption] for field, caption in found.items() if caption}
    for field in columns.keys() & {"start", "finish"}:
        if time := captions.time_of(columns[field][0], known):
            columns[field].append(time)
    few = [c for c in known if len(table[c].values) <= _MOST_TYPES and filled(c)]
    kind = next(iter(captions.candidates("type", few)), None)
    status = next((c for c in captions.candidates("status", known) if c != kind), None)
    sheet = header.grid.sheet if len(grids) > 1 else None
    return Survey(table, sheet, columns, kind, status, _doubts(table, columns))


def _filled(table: Table, caption: str) -> int:
    return int(table[caption].map(lambda cell: cell.lower() not in NO_VALUE, bool).sum())


def _dated(table: Table, caption: str) -> int:
    readings = (read_dates(table, [[caption]], order)[0][0] for order in ("dmy", "mdy"))
    return max(int((~np.isnan(moments.wall_s)).sum()) for moments in readings)


def _looks_dated(table: Table, caption: str, dates: int) -> bool:
    """Under an unknown caption, five digits are more likely a number than a serial date."""
    return 2 * dates > len(table) and any(len(value) > 5 for value in table[caption].values)


def _is_planned(caption: str) -> bool:
    return caption.lower().startswith(("bas", "bsc", "eck", "gstrp", "gltrp"))


def _doubts(table: Table, columns: dict[str, list[str]]) -> dict[str, str]:
    doubts = {}
    try:
        read_dates(table, [columns[field] for field in ("start", "finish") if field in columns])
    except InputError as error:
        doubts["date_order"] = str(error)
    try:
        if "cost" in columns:
            read_numbers(table, columns["cost"][0])
    except InputError as error:
        doubts["decimal"] = str(error)
    return doubts
