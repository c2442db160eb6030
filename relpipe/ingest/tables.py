"""The one reader of tables: any supported file in, columns of text out.

A column holds each distinct text once, with a code for every row. Whatever is worked out from a
cell is therefore worked out once, however many rows repeat it.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import count, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from relpipe.errors import InputError
from relpipe.ingest.formats.opening import open_grids
from relpipe.ingest.header import Header, find_header
from relpipe.ingest.text import clean, fold

_CHUNK_ROWS = 512
_TOTAL = (
    r"(?:grand |sub-?|overall )?totals?|sum|summe|gesamt(?:summe)?|jumlah|totaal|totale|"
    r"(?:overall )?result|ergebnis"
)
_TOTAL_LABEL = re.compile(rf"\*+|(?:\*+ *)?(?:{_TOTAL})\b.{{0,30}}", re.IGNORECASE)
_AMOUNT = re.compile(r"\D{0,4}[\d.,:' ]*\D{0,7}")
_DATE_LIKE = re.compile(r"\d{1,4}([-./])\d\d?\1\d\d|(?:19|20)\d{6}$")


@dataclass(frozen=True)
class Column:
    """The cells under one caption."""

    caption: str
    codes: NDArray[np.int32]
    values: list[str]

    def texts(self) -> list[str]:
        """Every row's cell, without padding."""
        return [self.values[code] for code in self.codes.tolist()]

    def cell(self, row: int) -> str:
        """The cell of one row."""
        return self.values[int(self.codes[row])]

    def map(self, function: Callable[[str], object], dtype: DTypeLike = object) -> NDArray[Any]:
        """`function` of every row's cell."""
        return np.fromiter(map(function, self.values), dtype, len(self.values))[self.codes]

    def first_row(self, value: int) -> int:
        """The first row that holds `values[value]`."""
        return int(np.argmax(self.codes == value))


@dataclass(frozen=True)
class Skipped:
    """A line below the header that is not a row of the table."""

    line: int
    reason: str
    damaged: bool = False
    """True where it was meant as a row, but its cells cannot be told apart."""


@dataclass(frozen=True)
class Table:
    """The wanted columns of a file, and what became of its other lines."""

    name: str
    header: tuple[str, ...]
    header_line: int
    delimiter: str | None
    lines: NDArray[np.int64]
    """Each row's line in the file, or its number in the sheet."""
    fingerprints: NDArray[np.int64]
    """Equal for rows that agree in every cell, wanted or not. They differ from run to run."""
    columns: dict[str, Column]
    skipped: list[Skipped]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, caption: str) -> bool:
        return caption in self.columns

    def __getitem__(self, caption: str) -> Column:
        return self.columns[caption]

    def where(self, row: int) -> str:
        """The start of a message about one row."""
        return f"{self.name}, line {self.lines[row]}"


def read_table(
    path: Path,
    name: str,
    captions: Collection[str],
    sheet: str | None = None,
    encoding: str | None = None,
    optional: Collection[str] = (),
) -> Table:
    """The columns `captions`, and those of `optional` that exist, of the file at `path`.

    `name` is what messages call the file. A file without rows is an error.
    """
    header = find_header(open_grids(path, name, sheet, encoding), [*captions, *optional], name)
    present = [caption for caption in optional if len(header.positions(caption)) == 1]
    return read_below(header, name, [*captions, *present])


def read_below(header: Header, name: str, captions: Collection[str]) -> Table:
    """Like `read_table`, once the header is known."""
    positions = header.locate(captions, name)
    sieve = _Sieve(header, positions.values())
    rows = sieve.rows()
    indexes = {at: defaultdict[str, int](count().__next__) for at in positions.values()}
    codes: dict[int, list[NDArray[np.int32]]] = {at: [] for at in indexes}
    fingerprints: list[int] = []
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        fingerprints.extend(map(hash, map(tuple, chunk)))
        for at, index in indexes.items():
            cells = map(itemgetter(at), chunk)
            codes[at].append(np.fromiter(map(index.__getitem__, cells), np.int32, len(chunk)))
    if not fingerprints:
        damaged = [each for each in sieve.skipped if each.damaged]
        raise InputError(
            f"{name} has no readable row; line {damaged[0].line}: {damaged[0].reason}"
            if damaged
            else f"{name} has a header but no rows; check the job that exports it"
        )
    columns = {
        caption: Column(caption, np.concatenate(codes[at]), list(map(clean, indexes[at])))
        for caption, at in positions.items()
    }
    return Table(
        name,
        header.captions,
        header.line,
        header.grid.delimiter,
        np.array(sieve.lines),
        np.array(fingerprints),
        columns,
        sieve.skipped,
    )


class _Sieve:
    """Tells the rows below a header from the page layout around them."""

    def __init__(self, header: Header, wanted: Collection[int]) -> None:
        self.lines: list[int] = []
        self.skipped: list[Skipped] = []
        self._header = header
        self._folded = [fold(caption) for caption in header.captions]
        named = [at for at, caption in enumerate(header.captions) if caption] or [0]
        self._first, self._width = named[0], named[-1] + 1
        self._needed = max(wanted, default=0) + 1
        self._trims: bool | None = None

    def rows(self) -> Iterator[list[str]]:
        caption = re.escape(self._header.captions[self._first])
        start = rf"[\s\ufeff]*(?:$|[-#*=_]|{caption}|{_TOTAL})"
        needs_a_look = re.compile(start, re.IGNORECASE).match
        first, width, header_line = self._first, len(self._header.captions), self._header.line
        plain_width = width if width == self._width or self._header.grid.sheet else self._width
        for line, row in self._header.grid.rows():
            if line <= header_line:
                continue
            if len(row) != plain_width or needs_a_look(row[first]) or not any(row[first + 1 :]):
                if skipped := self._judge(line, row):
                    self.skipped.append(skipped)
                    continue
                row = (row + [""] * width)[:plain_width]
            self.lines.append(line)
            yield row
        last = self.lines[-1] if self.lines else 0
        self.skipped = [s for s in self.skipped if s.line < last or s.reason != "empty row"]

    def _judge(self, line: int, row: list[str]) -> Skipped | None:
        cells = [clean(cell) for cell in row]
        filled = [cell for cell in cells if cell]
        if not filled:
            return Skipped(line, "empty row")
        if not "".join(filled).strip("-=_+|: ") and len(filled[0]) > 2:
            return Skipped(line, "dashed rule")
        if [fold(cell) for cell in cells[: self._width]] == self._folded[: self._width]:
            return Skipped(line, "repeated header")
        if _is_total(filled):
            return Skipped(line, "totals row")
        alone = len(filled) == 1 and filled[0] in cells[: self._first + 1]
        if alone and self._width > 2 and not filled[0][0].isdigit():
            return Skipped(line, "text outside the table")
        if filled[0].startswith("#") and (alone or len(row) < self._width):
            return Skipped(line, "text outside the table")
        if len(row) == 1 < self._width and " " in filled[0] and line != self._header.grid.cut_off:
            return Skipped(line, "text outside the table")
        if any(cells[self._width :]) and not self._header.grid.sheet:
            found = max(at for at, cell in enumerate(cells) if cell) + 1
            if found > len(self._header.captions):
                return Skipped(line, f"{found} cells under {self._width} captions", damaged=True)
        if len(row) < self._width and not self._may_be_short(line, len(row)):
            return Skipped(line, f"only {len(row)} of {self._width} cells", damaged=True)
        return None

    def _may_be_short(self, line: int, length: int) -> bool:
        """Some programs leave out a row's empty last cells; elsewhere a short row is damaged."""
        if line == self._header.grid.cut_off:
            return length > self._needed
        if length >= self._needed:
            return True
        if self._trims is None:
            short = padded = 0
            for at, row in self._header.grid.rows():
                if at > self._header.line and sum(map(bool, row)) > 1:
                    short += len(row) < self._width
                    padded += len(row) >= self._width and not row[self._width - 1]
            self._trims = short > 1 and not padded
        return self._trims


def _is_total(filled: list[str]) -> bool:
    """A label such as Total or SAP's asterisk, and otherwise only amounts."""
    return bool(_TOTAL_LABEL.fullmatch(filled[0])) and all(
        _AMOUNT.fullmatch(cell) and not _DATE_LIKE.match(cell) for cell in filled[1:]
    )
