"""Which format a file has, judged by its content."""

from dataclasses import replace
from pathlib import Path

from relpipe.errors import InputError
from relpipe.ingest.formats import grid
from relpipe.ingest.formats.decoding import read_lines
from relpipe.ingest.formats.delimited import text_grids
from relpipe.ingest.formats.grid import Grid
from relpipe.ingest.formats.markup import is_markup, markup_grids
from relpipe.ingest.formats.workbook import OLE_MARK, ZIP_MARK, sheet_grids


def open_grids(path: Path, name: str, sheet: str | None, encoding: str | None) -> list[Grid]:
    """Every reading of the file that could be the table."""
    try:
        size = path.stat().st_size
        if size > grid.MAX_FILE_BYTES:
            raise InputError(
                f"{name} is {size / 1e6:,.0f} MB, and the limit is "
                f"{grid.MAX_FILE_BYTES / 1e6:,.0f} MB; export fewer columns, or several files"
            )
        with path.open("rb") as file:
            mark = file.read(4)
        if mark in (ZIP_MARK, OLE_MARK):
            return sheet_grids(path, name, sheet)
        lines, doubts = read_lines(path, name, encoding)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}") from None
    grids = markup_grids(lines, name, sheet) if is_markup(lines) else text_grids(lines)
    return [replace(each, doubts=doubts) for each in grids]
