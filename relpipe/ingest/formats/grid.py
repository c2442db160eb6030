"""What every format hands to the table reader, and the limits on a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SHEET_CELLS = 100_000_000

Rows = Iterator[tuple[int, list[str]]]
"""Each row's line in the file, or its number in the sheet, and its cells."""


class StoredNumber(str):
    """The text of a cell that a workbook stores as a number, so its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """One way to read a file as rows: a sheet, an HTML table, or text split at one delimiter."""

    rows: Callable[[], Rows]
    sheet: str | None = None
    delimiter: str | None = None
    cut_off: int | None = None
    """The last line, if no line ending follows it: the file may have been cut there."""
