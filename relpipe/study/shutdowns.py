"""A shutdown that is held whatever the plan says, and the days on which it starts."""

import calendar
import math
import re
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Annotated, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from relpipe.study.base import Money, PositiveDuration, Section, Text, Texts, as_list
from relpipe.study.units import UNIT_HOURS, Date, beginning, checked_date, parse_duration

_HOUR = timedelta(hours=1)


def _date_or_duration(value: object) -> str | float:
    if re.match(r"\s*\d+[-./]\d+[-./]", str(value)):
        return checked_date(value)
    return parse_duration(value)


First = Annotated[
    str | float,
    PlainValidator(_date_or_duration),
    WithJsonSchema({"type": "string", "title": "date or duration"}),
]


class Outage(Section):
    """A planned shutdown: once, at regular times, or on listed dates."""

    duration: PositiveDuration = Field(description="How long it lasts.")
    every: PositiveDuration | None = Field(None, description="The time from one start to the next.")
    first: First | None = Field(
        None,
        description="The date of one of them, also a past one; or the time from planning.from "
        "until the first, by default one period of `every`.",
    )
    dates: Annotated[tuple[Date, ...], BeforeValidator(as_list)] = Field(
        (), description="In place of `every` and `first`, the day on which each starts."
    )
    stops: Text | None = Field(
        None,
        description='The block that stands still, such as train-1, or "unit #2" for one of '
        "several copies; by default the plant.",
    )
    renews: Texts = Field((), description="The items that it leaves as new.")
    cost: Money = Field(
        0.0, description="Its cost, beyond lost output and the preventive cost of those items."
    )

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if bool(self.dates) == (self.every is not None or self.first is not None):
            raise ValueError(
                "say when in one way: 'every: 2 years' with or without 'first: 2027-04-10', "
                "'first' alone for a single one, or a list of 'dates'"
            )
        if self.every is not None and self.duration >= self.every:
            raise ValueError("the duration must be shorter than 'every', or the plant never runs")
        days = sorted(map(beginning, self.dates))
        for one, following in pairwise(days):
            if (following - one) / _HOUR < self.duration:
                raise ValueError(f"the shutdown of {one:%F} has not ended by {following:%F}")
        return self

    @property
    def dated(self) -> bool:
        """Whether it has a place in the calendar of its own."""
        return bool(self.dates) or isinstance(self.first, str)

    @property
    def first_h(self) -> float:
        """For one that is not `dated`, the hours until the first."""
        return self.first if isinstance(self.first, float) else self.every or 0.0

    def starts(self, start: date, origin: date, low: float, high: float) -> list[float]:
        """When it begins, from `low` to before `high`, in hours from the day `start`.

        One that is not dated counts from the day `origin`.
        """
        zero = datetime.combine(start, time())
        if self.dates:
            times = sorted((beginning(each) - zero) / _HOUR for each in self.dates)
            return [each for each in times if low <= each < high]
        day = beginning(self.first) if isinstance(self.first, str) else None
        first = (day - zero) / _HOUR if day else (origin - start) / _HOUR + self.first_h
        times = [first]
        if self.every:
            earliest = max(math.floor((low - first) / self.every) - 1, 0)
            turns = range(earliest, math.ceil((high - first) / self.every) + 2)
            times = [first + n * self.every for n in turns]
            if day and not (months := self.every / UNIT_HOURS["month"]) % 1:
                times = [_months_later(day, n * int(months), zero) for n in turns]
        return [each for each in times if low <= each < high]


def _months_later(day: datetime, months: int, zero: datetime) -> float:
    """The same day of a later month, or that month's last, in hours from `zero`."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    if year > date.max.year:
        return math.inf
    last = calendar.monthrange(year, month + 1)[1]
    return (day.replace(year, month + 1, min(day.day, last)) - zero) / _HOUR
