"""An item's `repair`, `preventive` and `policy`: what work costs, and how to plan it."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from relpipe.study.base import Duration, Fraction, Money, Section, Text
from relpipe.study.life import PARAMETERS, Life
from relpipe.study.spans import FirstReached, Span, Whichever, interval_span

_NO_DURATION = ("auto", "power_law", "kijima", "never_fails")


def _form(value: object) -> str:
    return "(distribution)" if isinstance(value, Mapping | Life) else "(duration)"


WorkDuration = Annotated[
    Annotated[Duration, Tag("(duration)")] | Annotated[Life, Tag("(distribution)")],
    Discriminator(_form),
]
"""Hours, or a distribution of them written like `life`."""


class Work(Section):
    """One event costs cost + (labour + downtime cost) x duration."""

    cost: Money | None = Field(
        default=None,
        description="The fixed cost of one job, such as parts (default: the history's mean cost).",
    )
    duration: WorkDuration | None = Field(
        default=None,
        description="How long the item is down, or a distribution written like life "
        "(default: the history's mean, else 0).",
    )
    labour_per_hour: Money = Field(
        default=0.0, description="The cost of the crew for each hour of the job."
    )
    downtime_cost_per_hour: Money = Field(
        default=0.0, description="The production lost in each hour of the job."
    )

    @field_validator("duration")
    @classmethod
    def _is_a_whole_distribution(cls, duration: float | Life | None) -> float | Life | None:
        if not isinstance(duration, Life):
            return duration
        if duration.model in _NO_DURATION or duration.keys_in_starts:
            raise ValueError(
                "a duration is a time, such as 8 h, or a distribution, such as "
                "{model: lognormal, median: 8 h, sigma: 0.5}"
            )
        if not duration.given:
            needed = " and ".join(PARAMETERS[duration.model])
            raise ValueError(f"a {duration.model} duration needs {needed}")
        if duration.model == "loglogistic" and (duration.shape or 0) <= 1:
            raise ValueError("a loglogistic duration needs a shape above 1, or it has no mean")
        return duration

    @property
    def states_downtime(self) -> bool:
        """Whether the study prices its lost production, if only at 0."""
        return "downtime_cost_per_hour" in self.model_fields_set


class Repair(Work):
    """The work that follows a failure."""

    cost_ratio: Annotated[float, Field(gt=0)] | None = Field(
        default=None,
        description="In place of cost: a multiple of the whole cost of one preventive job.",
    )

    @model_validator(mode="after")
    def _one_way_to_state_the_cost(self) -> Self:
        if self.cost is not None and self.cost_ratio is not None:
            raise ValueError("state either 'cost' or 'cost_ratio', not both")
        return self


class Preventive(Work):
    """Planned work that leaves the item as new."""

    name: Text = Field(
        default="Renew", description="What the plant calls this task, such as Overhaul or Clean."
    )
    interval: FirstReached = Field(
        default=None,
        description="The interval in use today, such as 2 years, 900 starts, the first reached of "
        "[24000 h, 900 starts], or never; savings are measured against it "
        "(default: the one that regular renewals in the history show, or else none).",
    )
    needs_outage: bool | None = Field(
        default=None,
        description="Whether the plant, or the item's generating unit, must stop for it "
        "(default: as the diagram shows).",
    )
    lead_time: Duration = Field(
        default=0.0, description="The wait for parts or a contractor. No new job comes sooner."
    )

    _span: Span = Span()

    @model_validator(mode="wrap")
    @classmethod
    def _keep_span(cls, keys: Any, handler: Callable[[Any], Self]) -> Self:
        preventive = handler(keys)
        if isinstance(keys, dict):
            preventive._span = interval_span(keys.get("interval"))
        return preventive

    @model_validator(mode="before")
    @classmethod
    def _blank_is_unstated(cls, keys: object) -> object:
        if isinstance(keys, dict) and keys.get("interval", "") is None:
            return {key: value for key, value in keys.items() if key != "interval"}
        return keys

    @property
    def states_interval(self) -> bool:
        """Whether the study says what is done today, if only `never`."""
        return "interval" in self.model_fields_set

    @property
    def interval_span(self) -> Span:
        """The interval as the study writes it. A job's `interval` is the first reached of it."""
        return self._span

    @property
    def interval_starts(self) -> float | None:
        """The starts that the study writes in the interval."""
        return self._span.starts if self._span.starts < math.inf else None


class Policy(Section):
    """Which kind of preventive renewal to plan, and to what end."""

    kind: Literal["auto", "age", "block", "minimal_repair"] = Field(
        default="auto",
        description="Renew at an age, on a fixed calendar (block), or periodically with repairs "
        "that leave the item as old; auto lets the advice choose.",
    )
    objective: Literal["cost", "availability"] = Field(
        default="cost",
        description="Whether the interval gives the least cost or the greatest availability.",
    )
    reliability_floor: Fraction | None = Field(
        default=None,
        description="The least acceptable probability of getting through one interval "
        "without a failure.",
    )
    fixed: bool = Field(
        default=False,
        description="Keeps today's practice. The report still says what that costs.",
    )
    at_most: Whichever | None = Field(
        default=None,
        description="The longest interval, such as 2 years; or several, of which the first "
        "reached counts, such as [24000 h, 900 starts].",
    )
    reason: Text | None = Field(
        default=None, description="Why it is fixed or has at_most. The report shows this."
    )
