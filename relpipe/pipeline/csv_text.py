"""Tables as CSV that Excel opens safely. Column by column, since a ledger has a million rows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relpipe.pipeline.storage import plain, replacing
from relpipe.text import any_formula, spreadsheet_text

_ROWS_AT_ONCE = 20_000


def write_csv(path: Path, columns: Mapping[str, list[Any]]) -> None:
    """Write a table whole or not at all. None is an empty cell; no text becomes a formula."""
    length = max(map(len, columns.values()), default=0)
    # The byte-order mark makes Excel read the file as UTF-8.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        file.write(",".join(_cells(list(columns))) + "\r\n")
        for start in range(0, length, _ROWS_AT_ONCE):
            cells = (_cells(values[start : start + _ROWS_AT_ONCE]) for values in columns.values())
            file.write("\r\n".join(map(",".join, zip(*cells, strict=True))) + "\r\n")


def _cells(values: list[Any]) -> list[str]:
    kinds = set(map(type, values))
    if kinds <= {int, bool, type(None)}:
        return ["" if value is None else str(value) for value in values]
    if kinds != {str} or any_formula(values):
        safe = (spreadsheet_text(v) if isinstance(v, str) else plain(v) for v in values)
        values = ["" if value is None else str(value) for value in safe]
    if not _needs_quotes("".join(values)):
        return values
    return ['"' + v.replace('"', '""') + '"' if _needs_quotes(v) else v for v in values]


def _needs_quotes(text: str) -> bool:
    return "," in text or '"' in text or "\n" in text or "\r" in text
