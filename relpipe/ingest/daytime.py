"""Times of day and offsets from UTC, after a date or in a column of their own."""

import re

import numpy as np

from relpipe.ingest.cells import NO_VALUE, Digits, Floats, Parsed, by_shape
from relpipe.ingest.tables import Column

DAY_S = 86_400
TIME = (
    r"(?P<hour>99?)(?:[:.](?P<minute>99)(?:[:.](?P<sec>99)(?:[.,]9+)?)?|(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?)?"
    r"\s*(?P<zone>z|utc|gmt)?(?:(?P<east>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?)?"
)
"""A time's shape. Fractions of a second are dropped."""
# A spreadsheet gives a bare time a date of its own, such as 1899-12-30.
_ALONE = re.compile(rf"(?:[-./9]{{8,10}}[ t])?{TIME}", re.IGNORECASE)
_FRACTION = re.compile(r"9[.,](?P<part>9+)")
_PACKED = re.compile(r"9{1,6}")


def time_seconds(match: re.Match[str], digits: Digits) -> Floats:
    """Seconds after midnight; 24:00:00 is the midnight that ends the day."""
    hour, minute, second = (digits.number(*match.span(part)) for part in ("hour", "minute", "sec"))
    if half := match.groupdict().get("half"):
        hour = np.where(hour > 12, np.nan, hour % 12 + (12 if half.lower() == "p" else 0))
    return _seconds(hour, minute, second)


def offset_seconds(match: re.Match[str], digits: Digits) -> Floats | float:
    """The stated offset from UTC; NaN where none is stated."""
    if east := match.groupdict().get("east"):
        hours = digits.number(*match.span("zone_hour"))
        minutes = digits.number(*match.span("zone_minute"))
        return (hours * 3600 + minutes * 60) * (1 if east == "+" else -1)
    return 0.0 if match["zone"] else np.nan


def read_times(column: Column) -> tuple[Parsed, Floats]:
    """A column of times in seconds after midnight, and their offsets.

    Besides 14:30 and 2:30 PM, a time can be SAP's 143000 or a spreadsheet's fraction of a day.
    """
    seconds, offsets = np.full((2, len(column.values)), np.nan)
    groups = list(by_shape(column.values))
    packed_length = max((len(shape) for shape, _ in groups if _PACKED.fullmatch(shape)), default=0)
    # 0.25 is six in the morning, unless other cells such as 14.25 show that points divide times.
    fractions = all(value[0] == "0" for value in column.values if re.match(r"\d+[.,]\d", value))
    for shape, members in groups:
        if fractions and (match := _FRACTION.fullmatch(shape)):
            part = Digits(column.values, members).number(*match.span("part"))
            seconds[members] = np.round(part / 10 ** len(match["part"]) * DAY_S)
        elif match := _ALONE.fullmatch(shape):
            digits = Digits(column.values, members)
            seconds[members] = time_seconds(match, digits)
            offsets[members] = offset_seconds(match, digits)
        elif _PACKED.fullmatch(shape):
            packed = Digits(column.values, members).number(0, len(shape))
            packed *= 1 if packed_length > 4 else 100 if packed_length > 2 else 10_000
            seconds[members] = _seconds(packed // 10_000, packed // 100 % 100, packed % 100)
    unreadable = np.isnan(seconds)[column.codes] & column.map(
        lambda value: value.lower() not in NO_VALUE, bool
    )
    return Parsed(seconds[column.codes], unreadable), offsets[column.codes]


def _seconds(hour: Floats, minute: Floats, second: Floats) -> Floats:
    total = hour * 3600 + minute * 60 + second
    return np.where((minute < 60) & (second < 60) & (total <= DAY_S), total, np.nan)
