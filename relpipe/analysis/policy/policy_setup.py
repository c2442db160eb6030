"""From an item's keys to the policy that is optimised, and the inputs that the tornado varies."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from relpipe.analysis.policy.economics import costs_of, costs_of_work, fixed_cost, mean_duration
from relpipe.life.distributions import Distribution, Exponential, Weibull
from relpipe.life.models import Model, name_of
from relpipe.life.processes import PowerLaw
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal, Policy
from relpipe.maintenance.sensitivity import FACTORS
from relpipe.pipeline.job import Json
from relpipe.study.equipment import Equipment
from relpipe.study.work import Work

_W = TypeVar("_W", bound=Work)
_INPUTS = {
    "repair_cost": ("cost", "repair"),
    "preventive_cost": ("cost", "preventive"),
    "repair_duration": ("duration", "repair"),
    "preventive_duration": ("duration", "preventive"),
    "labour": ("labour_per_hour", "both"),
    "downtime_cost": ("downtime_cost_per_hour", "both"),
}


def priced_item(item: Equipment, history: Json) -> tuple[Equipment, bool]:
    """The item to optimise, and whether its costs are money.

    A cost ratio alone fixes the interval, so a preventive job then stands in as the unit of cost.
    """
    costs, repair = costs_of(item, history), item.repair
    by_the_hour = repair.labour_per_hour + repair.downtime_cost_per_hour
    if costs.preventive_cost is None and repair.cost_ratio is not None and not by_the_hour:
        unit_cost = item.preventive.model_copy(update={"cost": 1.0})
        return item.model_copy(update={"preventive": unit_cost}), False
    return item, costs.known


def missing_inputs(item: Equipment, costs: Costs) -> list[str]:
    """The keys that the item's objective needs and that are absent or zero."""
    if item.policy.objective == "availability":
        needed = {"repair.duration": costs.repair_h, "preventive.duration": costs.preventive_h}
    else:
        repair_known = costs.repair_cost is not None or item.repair.cost_ratio is not None
        needed = {"repair.cost": repair_known, "preventive.cost": costs.preventive_cost or 0.0}
    return [key for key, value in needed.items() if not value]


def unpriced_hours(item: Equipment, costs: Costs) -> Iterator[str]:
    """The sections that have an hourly rate but no duration to multiply it by."""
    pairs = (
        ("repair", item.repair, costs.repair_h),
        ("preventive", item.preventive, costs.preventive_h),
    )
    for name, work, hours in pairs:
        if (
            work.duration is None
            and not hours
            and work.labour_per_hour + work.downtime_cost_per_hour
        ):
            yield name


def costs_from_history(item: Equipment, history: Json) -> list[str]:
    """The cost keys that the study leaves out and the history's mean fills."""
    stated = {
        "repair": item.repair.cost is not None or item.repair.cost_ratio is not None,
        "preventive": item.preventive.cost is not None,
    }
    return [
        f"{key}.cost" for key in stated if not stated[key] and (history[f"{key}_cost"] or 0) > 0
    ]


def choose_kind(model: Model, asked: str) -> str:
    """The kind of policy that was asked for if the model admits it, else the model's own."""
    if not isinstance(model, Distribution):
        return "minimal_repair"
    if asked == "minimal_repair":
        return asked if name_of(model) in ("weibull", "exponential", "never_fails") else "age"
    return "block" if asked == "block" else "age"


def terms_of(item: Equipment, costs: Costs, kind: str, clock_rate: float) -> Json:
    """All of a policy but its model, as JSON. Durations are put on the item's clock."""
    on_clock = _on_clock(costs, clock_rate)
    return {
        "kind": kind,
        "repair_cost": costs.repair_cost or 0.0,
        "preventive_cost": costs.preventive_cost or 0.0,
        "repair_h": on_clock.repair_h,
        "preventive_h": on_clock.preventive_h,
        "objective": item.policy.objective,
        "reliability_floor": item.policy.reliability_floor,
        "per_running_hour": kind == "minimal_repair",
    }


def build_policy(model: Model, terms: Json) -> Policy:
    """The policy for one model, or for a batch."""
    fields: dict[str, Any] = {key: value for key, value in terms.items() if key != "kind"}
    if terms["kind"] == "minimal_repair":
        if isinstance(model, Weibull):
            model = PowerLaw(model.shape, model.scale)
        elif isinstance(model, Exponential):
            model = PowerLaw(1.0, model.mean_life)
    if not isinstance(model, Distribution):
        return PeriodicRenewal(model, **fields)
    return (BlockReplacement if terms["kind"] == "block" else AgeReplacement)(model, **fields)


def changed_costs(item: Equipment, history: Json) -> dict[str, list[Costs]]:
    """The item's costs with each input that it has moved by each of `FACTORS`."""
    base = costs_of(item, history)
    preventive = _explicit(item.preventive, history["preventive_cost"], history["preventive_h"])
    repair = _explicit(item.repair, history["repair_cost"], history["repair_h"])
    if repair.cost_ratio is not None:
        in_money = repair.cost_ratio * (base.preventive_cost or 0.0)
        repair = repair.model_copy(update={"cost": in_money, "cost_ratio": None})
    changed = {}
    for name, (key, section) in _INPUTS.items():
        if item.policy.objective == "availability" and key != "duration":
            continue
        pair = [
            costs_of_work(
                _scaled(repair, key, 1.0 if section == "preventive" else factor),
                _scaled(preventive, key, 1.0 if section == "repair" else factor),
                {},
            )
            for factor in FACTORS
        ]
        if pair[0] != pair[1]:
            changed[name] = [_on_clock(costs, history["clock_rate"]) for costs in pair]
    return changed


def _explicit(work: _W, cost: float | None, hours: float | None) -> _W:
    known = {"cost": fixed_cost(work, cost) or 0.0, "duration": mean_duration(work, hours)}
    return work.model_copy(update=known)


def _scaled(work: _W, key: str, factor: float) -> _W:
    return work.model_copy(update={key: getattr(work, key) * factor})


def _on_clock(costs: Costs, rate: float) -> Costs:
    return replace(costs, repair_h=costs.repair_h * rate, preventive_h=costs.preventive_h * rate)
