"""The `programmes` section: schedules of preventive work, compared and searched."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from relpipe.study.base import (
    Duration,
    Fraction,
    Known,
    Money,
    PositiveDuration,
    Problem,
    Section,
    Text,
    Texts,
    as_list,
    suggest,
)
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

MOST_STEPS = 600
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_TECHNIQUE_KEYS = {
    None: (),
    "conventional": ("reliability_floor",),
    "cbm": (),
    "rcm": ("reliability_floor", "lead_interval"),
    "rbm": ("reliability_floor", "high_risk", "risk_limit"),
    "integrated": ("reliability_floor", "lead_interval", "high_risk", "risk_limit"),
}


def _month(value: object) -> int:
    text = str(value).strip().capitalize()
    for number, name in enumerate(MONTHS, start=1):
        if text in (name, name[:3], str(number), f"{number:02}"):
            return number
    raise ValueError(f"'{value}' is not a month of the year{suggest(text, MONTHS)}")


def _switch(value: object) -> object:
    if not isinstance(value, str | bool):
        return value
    if str(value).lower() in ("true", "yes", "on"):
        return {}
    if str(value).lower() in ("false", "no", "off"):
        return None
    raise ValueError("write true, false, or a mapping such as {goal: cost, months: [April]}")


Month = Annotated[
    int, BeforeValidator(_month), WithJsonSchema({"type": ["string", "integer"], "title": "month"})
]
Times = Annotated[tuple[PositiveDuration, ...], BeforeValidator(as_list)]


class Shutdown(Section):
    """How long the plant stops for planned work."""

    first: Duration = Field(description="The length of a shutdown for one item.")
    each_further: Duration = Field(0.0, description="What each further item adds to it.")
    cost: Money = Field(0.0, description="The cost of stopping and starting the plant once.")

    @model_validator(mode="after")
    def _grouping_never_loses(self) -> Self:
        if self.each_further > self.first:
            raise ValueError("each_further cannot be longer than first, a shutdown of its own")
        return self


class Programme(Section):
    """One programme: a technique that generates a schedule, or the schedule itself."""

    technique: Literal["conventional", "cbm", "rcm", "rbm", "integrated"] | None = Field(
        None, description="The rule that generates the schedule."
    )
    at: dict[Text, Times] | None = Field(
        None, description="For each item, the times from the start at which it is renewed."
    )
    reliability_floor: Fraction = Field(
        0.2, description="The reliability at which an item is due for renewal."
    )
    lead_interval: PositiveDuration | None = Field(
        None, description="How often the item of least mean life is renewed (rcm, integrated)."
    )
    high_risk: Texts = Field((), description="The items that lead by risk (rbm, integrated).")
    risk_limit: Fraction = Field(
        0.8, description="The greatest probability of failure allowed for a high-risk item."
    )
    repair_duration: Duration | None = Field(
        None, description="The length of every repair under this programme."
    )
    shutdown: Shutdown | None = Field(None, description="This programme's own shutdown lengths.")

    @model_validator(mode="after")
    def _keys_fit_the_technique(self) -> Self:
        if (self.technique is None) == (self.at is None):
            raise ValueError("a programme needs either 'technique' or 'at', and not both")
        for key in _TECHNIQUE_KEYS["integrated"]:
            unused = key not in _TECHNIQUE_KEYS[self.technique]
            if unused and getattr(self, key) != type(self).model_fields[key].default:
                owner = f"the technique {self.technique}" if self.technique else "'at'"
                raise ValueError(f"'{key}' has no effect with {owner}; remove it")
        if self.technique == "rcm" and self.lead_interval is None:
            raise ValueError("the technique rcm needs 'lead_interval', such as 6 months")
        if self.technique in ("rbm", "integrated") and not self.high_risk:
            raise ValueError(f"the technique {self.technique} needs 'high_risk', a list of items")
        return self


class Search(Section):
    """The search for the best grouped schedule."""

    goal: Literal["availability", "cost"] = Field(
        "availability", description="Whether to seek the greatest availability or the least cost."
    )
    months: Annotated[tuple[Month, ...], BeforeValidator(as_list)] | None = Field(
        None, min_length=1, description="The months of the year in which planned work may start."
    )


class Programmes(Section):
    """Maintenance programmes for the whole plant."""

    horizon: PositiveDuration = Field(description="The period over which programmes are compared.")
    step: PositiveDuration = Field(
        HOURS_PER_YEAR / 12, description="The grid on which schedules are generated."
    )
    starts_in: Month = Field(1, description="The month of the year in which the horizon begins.")
    ages: Literal["today", "new"] = Field(
        "today", description="Whether units start at the ages that their history gives, or as new."
    )
    renewal_function: Literal["exact", "jiang"] = Field(
        "exact", description="How failures are counted; jiang approximates Weibull lives."
    )
    shutdown: Shutdown | None = Field(
        None,
        description="How long a shutdown lasts; by default its longest preventive duration.",
    )
    downtime_cost_per_hour: Money | None = Field(
        None,
        description="The cost of an hour with the plant down; it replaces the downtime costs of "
        "the items that stop the plant.",
    )
    compare: dict[Text, Programme] = Field({}, description="The programmes to compare, by name.")
    search: Annotated[
        Search | None, BeforeValidator(_switch, json_schema_input_type=Search | bool | None)
    ] = Field(None, description="Whether to search for the best schedule: true, or its settings.")

    @property
    def names(self) -> tuple[str, ...]:
        """The programmes that other sections may name; the search's is `best`."""
        return (*self.compare, *(("best",) if self.search else ()))

    def month_at(self, hours: float) -> int:
        """The month of the year, from 1, at a time from the start."""
        return (self.starts_in - 1 + math.floor(hours / UNIT_HOURS["month"] + 1e-6)) % 12 + 1

    def problems(self, known: Known) -> Iterator[Problem]:
        """Unknown items, and times that do not fit the horizon or its grid."""
        if not self.compare and self.search is None:
            yield Problem((), "list programmes under 'compare', or write 'search: true'")
        if self.search and "best" in self.compare:
            yield Problem(("compare", "best"), "'best' names the search's result; rename this one")
        if self.step > self.horizon:
            yield Problem(("horizon",), "the horizon is shorter than one step")
        elif self.horizon / self.step > MOST_STEPS + 1e-6:
            message = f"the horizon holds more than {MOST_STEPS} steps; choose a longer step"
            yield Problem(("step",), message)
        elif self.search and (months := self.search.months):
            steps = range(1, math.ceil(self.horizon / self.step - 1e-9))
            if not any(self.month_at(step * self.step) in months for step in steps):
                names = " or ".join(MONTHS[month - 1] for month in months)
                yield Problem(
                    ("search", "months"),
                    f"no step of the horizon falls in {names}; change the months, 'step' or "
                    "'starts_in'",
                )
        for name, programme in self.compare.items():
            for index, item in enumerate(programme.high_risk):
                yield from known.item(item, "compare", name, "high_risk", index)
            if (programme.lead_interval or self.step) < self.step * (1 - 1e-9):
                yield Problem(("compare", name, "lead_interval"), "this is shorter than one step")
            for item, times in (programme.at or {}).items():
                path = ("compare", name, "at", item)
                yield from known.item(item, *path)
                if any(time > self.horizon + 1e-6 for time in times):
                    yield Problem(path, "a renewal lies beyond the horizon")
                if len(set(times)) < len(times):
                    yield Problem(path, "one time is listed twice")
