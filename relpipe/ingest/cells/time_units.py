"""Units of time as exports name them, in a cell or in a caption."""

import math
import re
from collections.abc import Collection, Iterator

import numpy as np

from relpipe.ingest.cells.parsed import Flags
from relpipe.ingest.files.tables import Table
from relpipe.ingest.words.text import fold, listing
from relpipe.ingest.words.vocabulary import entries, has_word, says
from relpipe.records.notices import Code, Notice
from relpipe.study.history import Source
from relpipe.study.units import UNIT_HOURS

_MEANINGS = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
_HOURS = UNIT_HOURS | {
    name: UNIT_HOURS[unit]
    for meaning, unit in zip(_MEANINGS, ("s", "min", "h", "d", "w", "mo", "y"), strict=True)
    for name in entries(meaning)
}
_ALSO_OTHER_WORDS = frozenset(entries("not_always_a_unit"))
_WORD = re.compile(r"[^\W\d_]+")


def unit_hours(name: str) -> float | None:
    """The hours in the unit that a cell names, such as MIN or Std."""
    return _HOURS.get(fold(name).rstrip("."))


def unit_name(hours: float) -> str:
    """A unit as a study writes it."""
    return next((name for name, own in UNIT_HOURS.items() if own == hours), f"{hours:g} h")


def names_duration(caption: str) -> bool:
    """Whether a caption says how long something took, or was down."""
    return says(caption, "duration") or has_word(caption, "down")


def names_starts(caption: str) -> bool:
    """Whether a caption counts starts, and names no unit of time."""
    return "starts" in _words(caption) and not unit_of_caption(caption)


def unit_of_caption(caption: str, beside: Collection[str] | None = None) -> float | None:
    """The hours in the one unit that a caption names, as `Downtime (min)` or `RepairDays` do.

    Given the captions `beside` it, `Min Delay` is in minutes, unless `Max Delay` is among them.
    """
    parts = _words(caption)
    bracketed = re.findall(r"[(\[] ?([^\W\d_]+)\.? ?[)\]]", fold(caption).replace("e(s)", "es"))
    named = [word for word in parts if len(word) > 3 and word not in _ALSO_OTHER_WORDS]
    named += [word for word in parts[1:][-1:] if word not in _ALSO_OTHER_WORDS | {"s", "w", "y"}]
    named += [word for word in parts if word in ("hr", "hrs", "jam", "mins")]
    if beside is not None and parts[1:] and parts[0] in ("min", "sec", "h"):
        rival = parts[0] == "min" and ["max", *parts[1:]] in map(_words, beside)
        named += parts[: not (rival or _HOURS.keys() & {*named, *bracketed})]
    named += re.findall("分钟|分鐘|小时|小時", caption)
    found = {_HOURS[word] for word in (*named, *bracketed) if word in _HOURS}
    return found.pop() if len(found) == 1 and ":" not in caption and "per" not in parts else None


def _words(caption: str) -> list[str]:
    return _WORD.findall(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", caption)))


def unit_column(table: Table, caption: str, spare: Collection[str]) -> str | None:
    """The one of `spare` that holds the units of `caption`: by its name, place or values."""
    order, found = list((table.sample or table).columns), {}
    for other, column in (table.columns | table.others).items():
        if other not in spare or has_word(other, "effort"):
            continue
        cells = [cell for cell in column.values if cell]
        known = {cell: hours for cell in cells if (hours := unit_hours(cell))}
        if 2 * len(known) <= len(cells):
            continue
        before = order[order.index(other) - 1]
        tied = fold(other) == "maueh" or names_duration(other)
        # H could as well be a priority, Day a shift, and D the name of a unit.
        plain = any(len(cell) > 1 and hours <= 1 for cell, hours in known.items())
        named = has_word(other, "unit") and len(known) == len(cells)
        beside = before == caption and (plain or named)
        of_effort = before in spare and has_word(before, "effort")
        if tied or beside or (plain and not of_effort):
            found[other] = (beside, tied)
    return max(found, key=found.__getitem__, default=None)


def unit_doubts(
    source: Source, table: Table, caption: str, spare: Collection[str], used: Flags
) -> Iterator[Notice]:
    """Ages or readings whose caption, or column of units, names another unit than the study."""

    def differs(hours: float | None) -> bool:
        """A file of hours may well count them in thousands."""
        if source.in_starts:
            return bool(hours)
        return bool(hours and abs(math.remainder(math.log10(source.unit / hours), 1)) > 1e-6)

    unit = "starts" if source.in_starts else unit_name(source.unit)
    read = f"The column '{caption}' of {source.file} is read in {unit}"
    named = unit_of_caption(caption)
    if fold(caption).endswith("min") and getattr(source.columns, "failed_by", None):
        named = None  # The lower end of an interval.
    if units := unit_column(table, caption, spare):
        column = table.any_column(units)
        cells = [column.values[code] for code in np.unique(column.codes[used]).tolist()]
        if any(differs(unit_hours(cell)) for cell in cells):
            yield Notice(
                Code.UNIT_CONTRADICTED,
                source.file,
                f"{read}, but the column '{units}' has {listing(filter(None, cells))}. Correct the "
                "key unit. For several units, list the file once for each, and ignore the others.",
            )
    elif differs(named) or (names_starts(caption) and "unit" not in source.model_fields_set):
        name = unit_name(named) if named else "starts"
        text = f"{read}, but its caption says {name}. If the caption is right, write unit: {name}."
        yield Notice(Code.UNIT_CONTRADICTED, source.file, text)
