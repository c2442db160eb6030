"""The planner's workbook: one sheet for each table."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

import xlsxwriter

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DATE_CAPTION = re.compile(r"\b(due|date)\b", re.IGNORECASE)
_NARROWEST, _WIDEST = 11, 60


def render_workbook(title: str, tables: Mapping[str, Mapping[str, Sequence[Any]]]) -> bytes:
    """An xlsx file. Text is stored as text, so no cell is ever a formula or a link."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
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
        for name, columns in tables.items():
            sheet = book.add_worksheet(re.sub("[-_]", " ", name).capitalize()[:31])
            for at, (caption, values) in enumerate(columns.items()):
                sheet.write_string(0, at, caption, styles["head"])
                longest = max((len(v) for v in values if isinstance(v, str)), default=0)
                sheet.set_column(at, at, min(max(longest, len(caption), _NARROWEST) + 2, _WIDEST))
                dated = bool(_DATE_CAPTION.search(caption))
                for row, value in enumerate(values, start=1):
                    _write(sheet, row, at, value, dated, styles)
                sheet.autofilter(0, 0, len(values), at)
            sheet.freeze_panes(1, 1)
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
    elif value is not None:
        sheet.write_number(row, at, value)
