"""One item of equipment, and how the study's defaults reach it."""

from typing import Any, Literal

from pydantic import Field

from relpipe.study.base import Duration, Money, Section, Text
from relpipe.study.life import PARAMETERS, Life
from relpipe.study.tracking import Tracking
from relpipe.study.work import Policy, Preventive, Repair

_ALTERNATIVES = ({"cost", "cost_ratio"}, {"shape", "shape_between"})
_OF_A_MODEL = {"kind", "shape_between"}.union(*PARAMETERS.values())


class ModeRepair(Section):
    """What a failure of one mode takes, in place of the item's."""

    cost: Money | None = Field(default=None, description="The fixed cost of its repair.")
    duration: Duration | None = Field(default=None, description="How long its repair takes.")


class ModeKeys(Section):
    """One failure mode of an item."""

    life: Life | None = Field(default=None, description="How this mode fails.")
    repair: ModeRepair = Field(
        default_factory=ModeRepair,
        description="Its cost and duration (default: the item's, or else the mean of its orders).",
    )


class Equipment(Tracking):
    """One kind of equipment: a single unit, or several identical ones."""

    name: Text | None = Field(None, description="The name in the report. Default: the id.")
    kind_of_machine: Text | None = Field(
        None,
        alias="class",
        description="The kind of machine, such as `rotating`. Items of one class learn most from "
        "each other, and are compared for bad actors.",
    )
    work_centre: Text | None = Field(
        None, description="Whose crews do its planned work; see planning.crews."
    )
    life: Life = Field(default_factory=Life, description="How the item fails.")
    repair: Repair = Field(default_factory=Repair, description="What one failure costs.")
    preventive: Preventive = Field(
        default_factory=Preventive, description="What one preventive renewal costs, and how often."
    )
    policy: Policy = Field(default_factory=Policy, description="What the interval is chosen for.")
    modes: dict[Text, ModeKeys] = Field(
        default_factory=dict, description="Keys for single failure modes, by their name."
    )
    repair_renews: Literal["unit", "part"] | None = Field(
        None,
        description="Where failures have modes, whether a repair renews the whole unit or only the "
        "part that failed. Default: the part; in a table of lifetimes, always the unit.",
    )


def with_defaults(own: Any, defaults: Any) -> Any:
    """Merge key by key, but for the defaults that what the item states would contradict."""
    if not (isinstance(own, dict) and isinstance(defaults, dict)):
        return own
    displaced = {key for keys in _ALTERNATIVES if keys & own.keys() for key in keys}
    model = own.get("model")
    if isinstance(model, str) and defaults.get("model") != model:
        # Another model's parameters mean something else; a bare shape suits any model with one.
        takes = set() if "model" in defaults else set(PARAMETERS.get(model, ()))
        if model in ("auto", "weibull", "power_law", "kijima") and "model" not in defaults:
            takes |= {"shape", "shape_between"}
        displaced |= _OF_A_MODEL - takes
    kept = {key: value for key, value in defaults.items() if key not in displaced}
    return kept | {key: with_defaults(value, kept.get(key)) for key, value in own.items()}
