"""The `planning` section: the period of the dated plan, and its limits."""

from typing import Annotated

from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator

from relpipe.study.base import Duration, Interval, Money, PositiveDuration, Section, Text, as_list
from relpipe.study.programmes import Month
from relpipe.study.simulation import Crews
from relpipe.study.units import Date
from relpipe.year import HOURS_PER_YEAR

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def _weekday(value: object) -> str:
    text = str(value).strip().casefold()
    for name in WEEKDAYS:
        if len(text) > 2 and name.casefold().startswith(text):
            return name
    raise ValueError(f"'{value}' is not a day of the week; list each, such as [Monday, Tuesday]")


Weekday = Annotated[
    str, BeforeValidator(_weekday), WithJsonSchema({"type": "string", "title": "day of the week"})
]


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
    budget: dict[Annotated[int, Field(ge=1900, le=2300)], Money] = Field(
        {}, description="For single years, in place of budget_per_year: {2027: 920000}."
    )
    notice: Duration = Field(
        14 * 24.0, description="No new job comes sooner after the plan's first day."
    )
    outage_notice: Duration = Field(90 * 24.0, description="The same for a new outage.")
    working_days: Annotated[tuple[Weekday, ...], BeforeValidator(as_list)] = Field(
        WEEKDAYS[:5], min_length=1, description="The days for work outside outages."
    )
    holidays: Annotated[tuple[Date, ...], BeforeValidator(as_list)] = Field(
        (), description="Days without such work, on which no outage starts either."
    )
    crews: dict[Text, Crews] = Field(
        {},
        description="The crews of each work centre, such as {MECH: 2}. Any other centre has "
        "simulation.crews, and so has work without one.",
    )
    discount_rate: float = Field(
        0.0, ge=0, lt=1, description="The continuous yearly rate for present values, such as 0.08."
    )
    last_overhaul: Date | None = Field(
        None, description="When the last overhaul ended; by default they count from planning.from."
    )

    @field_validator("horizon")
    @classmethod
    def _fits_a_calendar(cls, hours: float) -> float:
        if not 24 <= hours <= 100 * HOURS_PER_YEAR:
            raise ValueError("a plan covers from 1 day to 100 years; check the number and its unit")
        return hours

    @property
    def weekdays(self) -> list[bool]:
        """Whether each is a working day, from Monday on."""
        return [day in self.working_days for day in WEEKDAYS]

    @property
    def budgeted(self) -> bool:
        """Whether any year has a budget."""
        return bool(self.budget) or self.budget_per_year is not None

    def budget_of(self, year: int) -> float | None:
        """None where that year has no limit."""
        return self.budget.get(year, self.budget_per_year)


class Decided(Section):
    """A cycle that people have decided, in place of relpipe's. Only a stated limit overrules it."""

    interval: Interval = Field(description="The task's cycle, or never to end the task.")
    reason: Text = Field(description="Who decided it, and why. The report shows this.")
