"""The `advice`, `optimisation` and `bootstrap` sections."""

from typing import Literal

from pydantic import Field, field_validator

from relpipe.study.base import Fraction, PositiveDuration, Section


class Advice(Section):
    """What the advice may draw on."""

    learn_from_plant: bool = Field(
        default=True,
        description="Whether each item starts from what the plant's other items show of shapes, "
        "rates and repairs; with false, only its own history counts.",
    )


class Optimisation(Section):
    """How the optimum of each item's best fit is searched for."""

    solver: Literal["auto", "differential_evolution", "genetic"] = Field(
        default="auto",
        description="The search method; auto is exact, and the others are checked against it.",
    )
    between: tuple[PositiveDuration, PositiveDuration] | None = Field(
        default=None,
        description="The shortest and longest interval to search first; an optimum outside "
        "them is still reported, with a warning.",
    )

    @field_validator("between")
    @classmethod
    def _ascending(cls, between: tuple[float, float] | None) -> tuple[float, float] | None:
        if between is not None and between[0] >= between[1]:
            raise ValueError("write the shorter interval first, such as [100 h, 50000 h]")
        return between


class Bootstrap(Section):
    """How the ranges of fitted parameters, intervals, costs and savings are found."""

    samples: int = Field(
        default=2000,
        ge=0,
        le=100_000,
        description="The number of resamples for each item; 0 turns the bootstrap off.",
    )
    confidence: Fraction = Field(
        default=0.95, description="The share of cases in which a range should hold the truth."
    )
    method: Literal["parametric", "non_parametric"] = Field(
        default="parametric",
        description="Whether resamples are drawn from the fitted model or from the records.",
    )
