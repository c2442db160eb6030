"""Tables as CSV that Excel opens safely. Column by column, since a ledger has a million rows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relpipe.pipeline.storage import replacing
from relpipe.records.base import plain
from relpipe.text import any_formula, spreadsheet_text

_ROWS_AT_ONCE = 20_000


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    """Write lists or arrays whole or not at all. None is an empty cell; no text is a formula."""
    length = max(map(len, columns.values()), default=0)
    # The byte-order mark makes Excel read the file as UTF-8.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        file.write(",".join(_cells([caption])[0] for caption in columns) + "\r\n")
        for start in range(0, length, _ROWS_AT_ONCE):
            cells = (_cells(values[start : start + _ROWS_AT_ONCE]) for values in columns.values())
            file.write("\r\n".join(map(",".join, zip(*cells, strict=True))) + "\r\n")


def _cells(column: Any) -> list[str]:
    """Some cells of one column. One look at them all spares most columns a look at each."""
    values: list[Any] = column.tolist() if hasattr(column, "tolist") else column
    try:
        joined = "\0".join(values)
    except TypeError:
        if set(map(type, values)) == {int}:
            return list(map(str, values))
        joined = None
    if joined is None or any_formula(joined):
        safe = (spreadsheet_text(v) if isinstance(v, str) else plain(v) for v in values)
        values = ["" if value is None else str(value) for value in safe]
        joined = "\0".join(values)
    if '"' in joined:
        return ['"' + value.replace('"', '""') + '"' for value in values]
    if "," in joined or "\n" in joined or "\r" in joined:
        return [f'"{value}"' for value in values]
    return values
