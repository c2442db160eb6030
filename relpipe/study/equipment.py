"""One item of equipment, and how the study's defaults reach it."""

from typing import Any

from pydantic import Field

from relpipe.study.base import Text
from relpipe.study.life import Life
from relpipe.study.tracking import Tracking
from relpipe.study.work import Policy, Preventive, Repair

_ALTERNATIVES = ({"cost", "cost_ratio"},)


class Equipment(Tracking):
    """One kind of equipment: a single unit, or several identical ones."""

    name: Text | None = Field(None, description="The name in the report. Default: the id.")
    life: Life = Field(default_factory=Life, description="How the item fails.")
    repair: Repair = Field(default_factory=Repair, description="What one failure costs.")
    preventive: Preventive = Field(
        default_factory=Preventive, description="What one preventive renewal costs, and how often."
    )
    policy: Policy = Field(default_factory=Policy, description="What the interval is chosen for.")


def with_defaults(own: Any, defaults: Any) -> Any:
    """Merge key by key. An item that names another model takes none of the default's parameters."""
    if not (isinstance(own, dict) and isinstance(defaults, dict)):
        return own
    if "model" in own and defaults.get("model", own["model"]) != own["model"]:
        return own
    displaced = {key for keys in _ALTERNATIVES if keys & own.keys() for key in keys}
    kept = {key: value for key, value in defaults.items() if key not in displaced}
    return kept | {key: with_defaults(value, kept.get(key)) for key, value in own.items()}
