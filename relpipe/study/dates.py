"""Dates as a study writes them: year, month and day, with or without a time."""

import re
from datetime import datetime, timedelta
from typing import Annotated

from pydantic import BeforeValidator, WithJsonSchema

_ISO = r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?"


def _checked(value: object) -> str:
    text = str(value).strip()
    if not re.fullmatch(_ISO, text):
        raise ValueError(f"'{text}' is not a date such as 2024-03-05 or 2024-03-05 14:00")
    try:
        year = datetime.fromisoformat(text).year
    except ValueError:
        raise ValueError(f"'{text}' is not in the calendar; write year-month-day") from None
    if not 1900 <= year <= 2200:
        raise ValueError(f"'{text}' is not between the years 1900 and 2200")
    return text


Date = Annotated[
    str,
    BeforeValidator(_checked),
    WithJsonSchema({"type": "string", "pattern": f"^{_ISO}$", "title": "date"}),
]
"""Kept as written, because a bare day ends a period later than it starts one."""


def beginning(date: str) -> datetime:
    """The moment at which a period from `date` begins."""
    return datetime.fromisoformat(date)


def ending(date: str) -> datetime:
    """The moment at which a period up to `date` ends; a bare day is included."""
    return beginning(date) + timedelta(days=0 if ":" in date else 1)
