"""The planner's workbook: one sheet for each table."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import xlsxwriter

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DATE_CAPTION = re.compile(r"\b(due|date)\b", re.IGNORECASE)
_NARROWEST, _WIDEST = 11, 60
MOST_ROWS = 2**20 - 2
Table = tuple[str, Mapping[str, Sequence[Any]]]
"""Its name, and its columns by caption."""


def render_workbook(title: str, tables: Iterable[Table], scratch: Path | None = None) -> bytes:
    """An xlsx file. Text is stored as text, so no cell is ever a formula or a link.

    Rows go to files in the folder `scratch` as they come, since a fleet has millions of cells.
    """
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True, "tmpdir": scratch}) as book:
        # A fixed date keeps the file the same from one run to the next.
        book.set_properties({"title": title, "created": datetime(2000, 1, 1)})
        styles = {
            "head": book.add_format(
                {"bold": True, "bottom": 1, "text_wrap": True, "bg_color": "#f1f5f8"}
            ),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "large": book.add_format({"num_format": "#,##0"}),
            "middle": book.add_format({"num_format": "0.00"}),
            "small": book.add_format({"num_format": "0.0000"}),
        }
        for name, columns in tables:
            sheet = book.add_worksheet(re.sub("[-_]", " ", name).capitalize()[:31])
            length = max(map(len, columns.values()), default=0)
            for at, (caption, values) in enumerate(columns.items()):
                sheet.write_string(0, at, caption, styles["head"])
                longest = max((len(v) for v in values if isinstance(v, str)), default=0)
                sheet.set_column(at, at, min(max(longest, len(caption), _NARROWEST) + 2, _WIDEST))
                sheet.autofilter(0, 0, min(length, MOST_ROWS), at)
            sheet.freeze_panes(1, 1)
            dated = [bool(_DATE_CAPTION.search(caption)) for caption in columns]
            rows = islice(zip(*columns.values(), strict=True), MOST_ROWS)
            for row, cells in enumerate(rows, start=1):
                for at, value in enumerate(cells):
                    if value is not None:
                        _write(sheet, row, at, value, dated[at], styles)
            if length > MOST_ROWS:
                rest = f"Excel holds no more rows. All {length:,} are in tables/{name}.csv."
                sheet.write_string(MOST_ROWS + 1, 0, rest, styles["head"])
    return buffer.getvalue()


def _write(sheet: Any, row: int, at: int, value: Any, dated: bool, styles: dict[str, Any]) -> None:
    if isinstance(value, str) and dated and _DATE.fullmatch(value):
        sheet.write_datetime(row, at, date.fromisoformat(value), styles["date"])
    elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would copy such a text into the file as markup.
        sheet.write_rich_string(row, at, value[0], value[1], value[2:])
    elif isinstance(value, str):
        sheet.write_string(row, at, value)
    elif isinstance(value, bool):
        sheet.write_boolean(row, at, value)
    elif isinstance(value, float) and abs(value) >= 0.001:
        size = "large" if abs(value) >= 100 else "middle" if abs(value) >= 1 else "small"
        sheet.write_number(row, at, value, styles[size])
    else:
        sheet.write_number(row, at, value)
