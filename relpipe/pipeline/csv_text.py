"""Tables as CSV that Excel opens safely. Column by column, since a ledger has a million rows."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from relpipe.pipeline.storage import replacing
from relpipe.records.base import plain
from relpipe.text import any_formula, spreadsheet_text

_ROWS_AT_ONCE = 2000
"""Few enough that their cells stay in the processor's cache."""


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    """Write lists or arrays whole or not at all. None is an empty cell; no text is a formula."""
    length = max(map(len, columns.values()), default=0)
    # The byte-order mark makes Excel read the file as UTF-8.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        file.write(_lines([[caption] for caption in columns]) if columns else "\r\n")
        for start in range(0, length, _ROWS_AT_ONCE):
            file.write(_lines([each[start : start + _ROWS_AT_ONCE] for each in columns.values()]))


def _lines(columns: Sequence[Any]) -> str:
    """Some rows in one join. Commas, quotation marks and empty columns make up the joints."""
    size, filled, joints = len(columns[0]), [], [""]
    for cells, quote in map(_cells, columns):
        if len(cells) != size:
            raise ValueError("the columns of a table differ in length")
        if quote is None:
            joints[-1] += ","
        else:
            filled.append(cells)
            joints[-1:] = [joints[-1] + quote, quote + ","]
    joints[-1] = joints[-1][:-1] + "\r\n"
    pieces = [piece for joint in joints for piece in (joint, "")][:-1] * size
    for at, cells in enumerate(filled):
        pieces[2 * at + 1 :: 2 * len(joints) - 1] = cells
    return "".join(pieces)


def _cells(column: Any) -> tuple[list[str], str | None]:
    """Some cells of one column, and the mark to put around each; None if all are empty.

    One look at them all spares most columns a look at each.
    """
    values: list[Any] = column.tolist() if hasattr(column, "tolist") else list(column)
    if values[0] == "" and values.count("") == len(values):
        return values, None
    try:
        joined = "\0".join(values)
    except TypeError:
        kinds = set(map(type, values))
        if kinds == {int} or (kinds == {float} and math.isfinite(sum(values))):
            return list(map(repr, values)), ""
        joined = None
    if joined is None or any_formula(joined):
        safe = (spreadsheet_text(v) if isinstance(v, str) else plain(v) for v in values)
        values = ["" if value is None else str(value) for value in safe]
        joined = "\0".join(values)
    if '"' in joined:
        return [value.replace('"', '""') for value in values], '"'
    return values, '"' if "," in joined or "\n" in joined or "\r" in joined else ""
