"""Times as a study writes them: a duration with its unit, and a date with or without a time."""

import difflib
import math
import re
from datetime import datetime, timedelta
from typing import Annotated

from pydantic import BeforeValidator, WithJsonSchema

from relpipe.year import HOURS_PER_YEAR

_UNITS = {
    1 / 3600: ("s", "sec", "second", "seconds"),
    1 / 60: ("min", "mins", "minute", "minutes"),
    1.0: ("h", "hr", "hrs", "hour", "hours"),
    24.0: ("d", "day", "days"),
    168.0: ("w", "wk", "week", "weeks"),
    HOURS_PER_YEAR / 12: ("mo", "month", "months"),
    HOURS_PER_YEAR: ("y", "yr", "yrs", "year", "years"),
}
UNIT_HOURS = {name: hours for hours, names in _UNITS.items() for name in names}
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_DURATION = re.compile(rf"({NUMBER})\s*([^\W\d_]*)")
_STARTS = re.compile(rf"({NUMBER})?\s*(?:equivalent\s+)?starts?", re.IGNORECASE)
_HOW = "such as 8 h, 412 d, 2 weeks, 36 months or 8 years"
_ISO = r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?"


def parse_duration(value: object) -> float:
    """Hours in a text such as `412 d`. A bare number is refused: it could be hours or days."""
    text = str(value).strip()
    match = _DURATION.fullmatch(text)
    if not match:
        commas = "; use a decimal point and no thousands separator" if "," in text else ""
        raise ValueError(f"'{text}' is not a duration, {_HOW}{commas}")
    number, unit = match.groups()
    if not unit:
        raise ValueError(f"'{text}' has no unit; write '{text} h' for hours or '{text} d' for days")
    hours = float(number) * _unit_hours(unit)
    if hours < 0:
        raise ValueError(f"'{text}' is negative; a duration is zero or more")
    if not math.isfinite(hours):
        raise ValueError(f"'{text}' is too large for a duration")
    return hours


def parse_positive_duration(value: object) -> float:
    """Like `parse_duration`, for a duration that cannot be zero."""
    hours = parse_duration(value)
    if hours == 0:
        raise ValueError(f"'{value}' must be more than zero")
    return hours


def starts_in(value: object, bare: float | None = None) -> float | None:
    """The number in a text such as `900 starts`, or `bare` for the word alone; otherwise None."""
    if not (match := _STARTS.fullmatch(str(value).strip())):
        return None
    if match[1] and not 0 <= float(match[1]) < math.inf:
        raise ValueError(f"'{value}' is not a number of starts, which is zero or more")
    return float(match[1]) if match[1] else bare


def parse_age(value: object) -> float:
    """The hours in a duration, or the number of starts."""
    starts = starts_in(value)
    return parse_duration(value) if starts is None else starts


def parse_positive_age(value: object) -> float:
    """Like `parse_age`, for one that cannot be zero."""
    if not (age := parse_age(value)):
        raise ValueError(f"'{value}' must be more than zero")
    return age


def parse_unit(value: object) -> float:
    """Hours in one unit, written as `d` or as a multiple such as `1000 h`."""
    text = str(value).strip()
    return _unit_hours(text) if text.isalpha() else parse_positive_duration(text)


def parse_age_unit(value: object) -> float:
    """Like `parse_unit`, or the starts in `starts` or `100 starts`."""
    if (starts := starts_in(value, bare=1.0)) == 0:
        raise ValueError(f"'{value}' must be more than zero")
    return starts or parse_unit(value)


def _unit_hours(unit: str) -> float:
    name = unit.lower()
    if name in UNIT_HOURS:
        return UNIT_HOURS[name]
    close = difflib.get_close_matches(name, [known for known in UNIT_HOURS if len(known) > 2], n=1)
    hint = f"did you mean '{close[0]}'?" if close else "use min, h, d, weeks, months or years"
    raise ValueError(f"'{unit}' is not a unit of time; {hint}")


def checked_date(value: object) -> str:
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
    BeforeValidator(checked_date),
    WithJsonSchema({"type": "string", "pattern": f"^{_ISO}$", "title": "date"}),
]
"""Kept as written, because a bare day ends a period later than it starts one."""


def beginning(date: str) -> datetime:
    """The moment at which a period from `date` begins."""
    return datetime.fromisoformat(date)


def ending(date: str) -> datetime:
    """The moment at which a period up to `date` ends; a bare day is included."""
    return beginning(date) + timedelta(days=0 if ":" in date else 1)
