"""The `planning` section: the period of the dated plan, and its limits."""

from typing import Annotated

from pydantic import BeforeValidator, Field, field_validator

from relpipe.study.base import Interval, PositiveDuration, Section, Text, as_list
from relpipe.study.programmes import Month
from relpipe.study.units import Date
from relpipe.year import HOURS_PER_YEAR


class Planning(Section):
    """The dated plan. Shutdown lengths come from `programmes`, and crews from `simulation`."""

    from_: Date | None = Field(
        None, alias="from", description="The first day; by default the day after the records end."
    )
    horizon: PositiveDuration = Field(
        5 * HOURS_PER_YEAR, description="The period that the plan covers, from 1 day to 100 years."
    )
    months: Annotated[tuple[Month, ...], BeforeValidator(as_list)] | None = Field(
        None,
        min_length=1,
        description="The months in which planned outages may start; by default any.",
    )
    budget_per_year: float | None = Field(
        None,
        ge=0,
        description="The most that planned jobs may cost in each calendar year. Lost output is "
        "not counted.",
    )
    discount_rate: float = Field(
        0.0, ge=0, lt=1, description="The continuous yearly rate for present values, such as 0.08."
    )
    last_overhaul: Date | None = Field(
        None, description="When the last overhaul ended; by default they count from the first day."
    )

    @field_validator("horizon")
    @classmethod
    def _fits_a_calendar(cls, hours: float) -> float:
        if not 24 <= hours <= 100 * HOURS_PER_YEAR:
            raise ValueError("a plan covers from 1 day to 100 years; check the number and its unit")
        return hours


class Decided(Section):
    """A cycle that people have decided, in place of relpipe's. Only a stated limit overrules it."""

    interval: Interval = Field(description="The task's cycle, or never to end the task.")
    reason: Text = Field(description="Who decided it, and why. The report shows this.")
