"""The `overhaul` section: the risk, costs and income that set the interval between overhauls."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from relpipe.study.base import (
    Duration,
    Fraction,
    Known,
    Money,
    PositiveDuration,
    Problem,
    Section,
    Text,
    Unit,
    as_list,
)
from relpipe.study.history import TableFile
from relpipe.study.life import Life
from relpipe.study.spans import Whichever

_NUMBER = {"type": "number"}
Polynomial = Annotated[
    tuple[float, ...],
    Field(min_length=1),
    BeforeValidator(as_list),
    WithJsonSchema({"anyOf": [_NUMBER, {"type": "array", "items": _NUMBER}]}),
]
"""Coefficients of powers of the operating hours since the last overhaul, constant first."""
Positive = Annotated[float, Field(gt=0)]


def _given(life: Life | None) -> Life | None:
    if life is not None and not life.given:
        raise ValueError(
            "there is no history to fit here; write a model with its parameters, such as "
            "{model: weibull, shape: 2, scale: 5 years}"
        )
    return life


class MajorFailure(Section):
    """A failure that would destroy an asset or hurt people."""

    item: Text | None = Field(None, description="The item whose model and age apply.")
    life: Life | None = Field(None, description="Its life model, with parameters, if no item's.")
    age: Duration | None = Field(
        None, description="Its age when the interval starts; by default the item's age today."
    )
    asset_loss: Money = Field(0, description="The value of what the failure would destroy.")
    health_loss: Money = Field(0, description="The cost put on the harm to people.")
    shutdown_cost: Money = Field(0, description="What this item adds to the cost of a shutdown.")

    risk_limit: Fraction | None = Field(
        None,
        description="Its greatest tolerable chance within one interval. Without this, a failure "
        "that harms people keeps the interval from growing.",
    )

    _life_is_given = field_validator("life")(_given)

    @model_validator(mode="after")
    def _has_life_and_age(self) -> Self:
        if self.item is None and self.life is None:
            raise ValueError("name the item that fails, or write its life model")
        if self.item is None and self.age is None:
            raise ValueError("write its age when the interval starts, or 0 h if it is then as new")
        return self

    def problems(self, known: Known) -> Iterator[Problem]:
        if self.item is not None:
            yield from known.item(self.item, "item")
            if self.age is None and "history" not in known.sections:
                yield Problem((), f"'{self.item}' has no dated history to give its age; write age")


class ReadingColumns(Section):
    """The captions of a file of heat-rate readings."""

    time: Text = Field("time", description="The column of operating time since the last overhaul.")
    heat_rate: Text = Field("heat_rate", description="The column of heat rates, in kcal/kWh.")


class HeatRateReadings(TableFile):
    """Measured heat rates, through which a straight line is fitted."""

    columns: ReadingColumns = Field(
        default_factory=ReadingColumns, description="The file's captions."
    )
    unit: Unit = Field(description="The unit of the time column, such as h or d.")


class Income(Section):
    """Sales less fuel. Without a heat rate and the two fuel keys, fuel is free."""

    capacity_mw: Positive = Field(description="The plant's capacity, in MW.")
    capacity_factor: Annotated[float, Field(gt=0, le=1)] = Field(
        1, description="Mean output as a share of the capacity."
    )
    tariff_per_kwh: Money = Field(description="The price of one kWh sold.")
    heat_rate_kcal_per_kwh: Polynomial | None = Field(
        None, description="The heat rate, as a polynomial in hours since the overhaul."
    )
    heat_rate_readings: HeatRateReadings | None = Field(
        None, description="Readings from which the heat-rate line is regressed."
    )
    fuel_kcal_per_kg: Positive | None = Field(
        None, description="The heat in one kg of fuel or steam."
    )
    fuel_price_per_kg: Money | None = Field(
        None, description="The price of one kg of fuel or steam."
    )
    basis: Literal["average", "end_of_interval"] = Field(
        "average", description="Whether income is the interval's mean or that of its last hour."
    )

    @model_validator(mode="after")
    def _fuel_is_complete(self) -> Self:
        line, readings = self.heat_rate_kcal_per_kwh, self.heat_rate_readings
        if line and readings:
            raise ValueError("write heat_rate_kcal_per_kwh or heat_rate_readings, not both")
        if line and line[0] <= 0:
            raise ValueError("heat_rate_kcal_per_kwh must start with a number above zero")
        parts = {
            "heat_rate_kcal_per_kwh (or heat_rate_readings)": line or readings,
            "fuel_kcal_per_kg": self.fuel_kcal_per_kg,
            "fuel_price_per_kg": self.fuel_price_per_kg,
        }
        missing = [key for key, value in parts.items() if value is None]
        if 0 < len(missing) < len(parts):
            raise ValueError(f"the cost of fuel also needs {' and '.join(missing)}")
        return self


class Overhaul(Section):
    """The interval between overhauls that gives the best profit or the least cost."""

    interval: PositiveDuration | None = Field(None, description="Today's interval.")
    duration: Duration = Field(0.0, description="How long the plant stands still for it.")
    cost: Money | None = Field(
        None,
        description="Its price without the renewals listed beside it, which the budget then "
        "counts; by default the constant of maintenance_cost, outside the budget.",
    )
    at_most: Whichever | None = Field(
        None,
        description="The longest interval, such as 6 years; or several, of which the first "
        "reached counts, such as [48000 h, 2400 starts].",
    )
    counted_on: Text | None = Field(
        None, description="The item whose hours and starts at_most means; by default the calendar."
    )
    reason: Text | None = Field(None, description="Why it has at_most. The report shows this.")
    reliability: Life | None = Field(
        None, description="The plant's life model, with parameters; by default from the diagram."
    )
    human_reliability: Annotated[float, Field(gt=0, le=1)] | None = Field(
        None,
        description="The chance of an overhaul without error; by default from human_error, or 1.",
    )
    major_failure: Annotated[
        tuple[MajorFailure, ...],
        BeforeValidator(as_list, json_schema_input_type=MajorFailure | tuple[MajorFailure, ...]),
    ] = Field((), description="The major failure, or a list of them.")
    shutdown_cost: Money = Field(0, description="The cost of the shutdown after a plant failure.")
    production_loss: Polynomial = Field(
        (0,),
        description="Production lost by a plant failure, as a polynomial in the interval's hours.",
    )
    maintenance_cost: Polynomial = Field(
        description="The overhaul and the upkeep of one interval, as a polynomial in its hours."
    )
    income: Income | None = Field(None, description="Sales and fuel; without it, only costs count.")
    solver: Literal["auto", "differential_evolution", "genetic"] = Field(
        "auto", description="A search to run beside the exact one, and to compare with it."
    )
    between: tuple[PositiveDuration, PositiveDuration] = Field(
        (24.0, 175320.0), description="The shortest and the longest interval to consider."
    )

    _reliability_is_given = field_validator("reliability")(_given)

    @field_validator("production_loss", "maintenance_cost")
    @classmethod
    def _starts_as_a_cost(cls, polynomial: tuple[float, ...]) -> tuple[float, ...]:
        if polynomial[0] < 0:
            raise ValueError("the first number is the cost at 0 h and cannot be negative")
        return polynomial

    @field_validator("between")
    @classmethod
    def _rises(cls, between: tuple[float, float]) -> tuple[float, float]:
        if between[0] >= between[1]:
            raise ValueError("write the shortest interval first, then a longer one")
        return between

    @property
    def price(self) -> float:
        """Of one, without lost output."""
        return self.maintenance_cost[0] if self.cost is None else self.cost

    def problems(self, known: Known) -> Iterator[Problem]:
        if self.counted_on is not None:
            yield from known.item(self.counted_on, "counted_on")
        elif self.at_most and self.at_most.starts < math.inf:
            message = "name the item whose starts these are, as counted_on"
            yield Problem(("at_most",), message)
        if self.reliability is None and not {"equipment", "history"} & set(known.sections):
            yield Problem(
                (), "write the plant's reliability, or add the equipment from which it follows"
            )
