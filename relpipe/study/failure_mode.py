"""One failure mode: its scores and what RCM needs to know about it.

A row of an FMEA sheet is checked by the same model as a mode written in the study.
"""

import re
from collections.abc import Iterator
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from relpipe.consequences import Consequence
from relpipe.study.base import (
    Duration,
    Fraction,
    Known,
    Money,
    PositiveDuration,
    Problem,
    Section,
    Text,
    suggest,
)
from relpipe.study.units import parse_duration

_CONSEQUENCES = {
    "safety": "safety",
    "safety environment": "safety",
    "environment safety": "safety",
    "environment": "environment",
    "operational": "operational",
    "non operational": "non_operational",
    "nonoperational": "non_operational",
}


def _consequence(value: object) -> str:
    """A failure can be hidden and harmful at once, as in Hidden safety or [hidden, safety]."""
    written = re.findall(r"[^\W_]+", str(value).casefold().replace("environmental", "environment"))
    words = " ".join(word for word in written if word not in ("hidden", "evident", "and", "or"))
    kind, hidden = _CONSEQUENCES.get(words), "hidden" in written
    if hidden and (kind or not words) and "evident" not in written:
        return f"hidden_{kind}" if kind in ("safety", "environment") else "hidden"
    if kind is None or hidden:
        hint = suggest(str(value), get_args(Consequence))
        raise ValueError(f"'{value}' is not a consequence{hint}")
    return kind


def _warning_time(value: object) -> float:
    return 0.0 if str(value).strip().casefold() == "none" else parse_duration(value)


def _scores(value: object) -> object:
    scores = value if isinstance(value, list | tuple) else [value]
    if any(score in ("", None) for score in scores):
        raise ValueError("the score is blank; write a number from 1 to 10")
    return scores


_SCORE = {"type": "number", "minimum": 1, "title": "score"}
Scores = Annotated[
    tuple[float, ...],
    Field(min_length=1),
    BeforeValidator(_scores),
    WithJsonSchema({"anyOf": [_SCORE, {"type": "array", "items": _SCORE}]}),
]
ConsequenceInWords = Annotated[Consequence, BeforeValidator(_consequence)]
WarningTime = Annotated[
    float,
    BeforeValidator(_warning_time),
    WithJsonSchema({"type": "string", "title": "duration or none"}),
]


class OwnTask(Section):
    """A task that the plant already does or wants. With a timed interval it is planned."""

    task: Text = Field(description="What is done.")
    interval: Text | None = Field(None, description="How often, such as 3 months or each start.")
    craft: Text | None = Field(None, description="Who does it; by default the mode's craft.")
    cost: Money | None = Field(None, description="Parts and labour for doing it once on one unit.")
    duration: Duration | None = Field(None, description="How long that keeps a crew.")


class Facts(Section):
    """What RCM needs to know about a failure mode. A fact that is left out is unknown."""

    function: Text | None = Field(None, description="What the part is there to do.")
    functional_failure: Text | None = Field(None, description="How it fails to do that.")
    effect: Text | None = Field(None, description="What happens when the mode occurs.")
    consequence: ConsequenceInWords | None = Field(None, description="Why the failure matters.")
    pf_interval: WarningTime | None = Field(
        None, description="The time from the first detectable sign to failure, or none."
    )
    time_to_act: Duration | None = Field(
        None, description="The time needed between finding the sign and preventing the failure."
    )
    wears_out: bool | None = Field(
        None,
        description="False where this mode has nothing to do with age, whatever its item does.",
    )
    renewal: Literal["restoration", "discard"] | None = Field(
        None, description="Whether scheduled work would restore the part or replace it."
    )
    risk_limit: Fraction | None = Field(
        None, description="The greatest tolerable chance of failure before a scheduled renewal."
    )
    required_availability: Fraction | None = Field(
        None, description="The share of time for which a hidden function must be working."
    )
    mtbf: PositiveDuration | None = Field(
        None, description="The mean time between hidden failures, in place of the item's history."
    )
    testable: bool | None = Field(
        None, description="False where a hidden function cannot be tested."
    )


class Mode(Facts):
    """A failure mode and its scores. A list holds one score for each scorer."""

    id: Text | None = Field(None, description="The row's own id, which its tasks keep.")
    tag: Text | None = Field(
        None, description="The tag on which its tasks are done; by default the item's tags."
    )
    craft: Text | None = Field(None, description="Who does its tasks.")
    part: Text = Field(description="The part that fails.")
    mode: Text = Field(description="How it fails.")
    item: Text | None = Field(None, description="The equipment whose history and model apply.")
    share: Annotated[float, Field(gt=0, le=1)] | None = Field(
        None, description="The share of the item's failures that are of this mode."
    )
    history_mode: Text | None = Field(
        None,
        description="The mode in the item's history that this is; by default one that has the "
        "name of its mode or of its part.",
    )
    severity: Scores = Field(description="From 1 (no effect) to 10 (hazardous without warning).")
    occurrence: Scores | None = Field(
        None,
        description="From 1 (unlikely) to 10 (inevitable); by default from the item's history.",
    )
    detection: Scores | None = Field(
        None,
        description="From 1 (sure to be seen in time) to 10 (never seen); where no mode has one, "
        "severity and occurrence give the rank.",
    )
    tasks: tuple[OwnTask, ...] = Field((), description="The plant's own tasks for this mode.")

    @field_validator("detection")
    @classmethod
    def _not_left_empty(cls, scores: tuple[float, ...] | None) -> tuple[float, ...]:
        if scores is None:
            raise ValueError("this is empty; write a score, or remove the key from every mode")
        return scores

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.occurrence is None and self.item is None:
            raise ValueError(
                "the occurrence score is blank; write a number from 1 to 10, or name the item "
                "whose history gives it"
            )
        if self.share is not None and self.item is None:
            raise ValueError("share is a share of an item's failures; name the item as well")
        if self.history_mode is not None and self.item is None:
            raise ValueError("history_mode is a mode of an item's history; name the item as well")
        if self.history_mode is not None and self.share is not None:
            raise ValueError("the history gives the share of a history_mode; remove one of the two")
        scorers = {len(each or ()) for each in (self.severity, self.occurrence, self.detection)}
        if len(scorers - {0, 1}) > 1:
            raise ValueError(
                "the lists of scores differ in length; write one score for each scorer, or a "
                "single score where all agree"
            )
        return self

    def problems(self, known: Known) -> Iterator[Problem]:
        if self.item is not None:
            yield from known.item(self.item, "item")
