"""The schedules of the conventional, RCM, RBM and integrated techniques (Pariaman et al., 2017).

Some items lead, each at an interval of its own. Every other item is due when its reliability
falls to a floor, and joins the last leading shutdown before then; if there is none, it gets its
own. All times lie on a grid, and are rounded down to it so that no floor is passed.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from relpipe.life.competing import time_to_hazard
from relpipe.life.models import first_failure
from relpipe.maintenance.programmes.model import Plant, Terms

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Rules:
    """With no leaders this is the conventional technique."""

    reliability_floor: float = 0.2
    weakest_leads: bool = False
    """RCM: the item of least mean life leads, at `lead_interval` or else at its floor."""
    lead_interval: float | None = None
    high_risk: tuple[str, ...] = ()
    """RBM: these lead, each before its probability of failure passes `risk_limit`."""
    risk_limit: float = 0.8


def generate(plant: Plant, step: float, rules: Rules) -> dict[str, list[float]]:
    """Each item's renewal times in hours."""
    floors = dict.fromkeys(plant.models, rules.reliability_floor)
    floors.update(dict.fromkeys(rules.high_risk, 1 - rules.risk_limit))
    due = {item: _due(plant, item, floor) for item, floor in floors.items()}
    leaders = list(rules.high_risk)
    if rules.weakest_leads and (lead := weakest(plant)) is not None:
        if rules.lead_interval is not None:
            limits = due[lead] if lead in leaders else (math.inf, math.inf)
            due[lead] = (min(limits[0], rules.lead_interval), min(limits[1], rules.lead_interval))
        leaders.append(lead)
    slots = {item: _slots(*due[item], plant.horizon, step, []) for item in leaders}
    led = sorted({slot for own in slots.values() for slot in own})
    for item in plant.models:
        if item not in slots:
            slots[item] = _slots(*due[item], plant.horizon, step, led)
    return {item: [slot * step for slot in slots[item]] for item in plant.models}


def weakest(plant: Plant) -> str | None:
    """The item of least mean life, or None if nothing ever fails."""
    means = {item: float(first_failure(model).mean()) for item, model in plant.models.items()}
    item = min(means, key=means.__getitem__)
    return item if math.isfinite(means[item]) else None


def time_to_floor(plant: Plant, item: str, floor: float) -> float:
    """Hours from a renewal until the item's reliability falls to `floor`."""
    return _due(plant, item, floor)[1]


def caught_early(terms: Terms, repair_h: float | None = None) -> Terms:
    """Condition-based maintenance: every failure is found in time and becomes a planned job.

    It takes the item's preventive duration, unless `repair_h` is given.
    """
    costs = {}
    for item, own in terms.costs.items():
        hours = terms.job_h(item) if repair_h is None else repair_h
        costs[item] = replace(own, repair_h=hours, repair_cost=own.preventive_cost)
    return replace(terms, costs=costs)


def _due(plant: Plant, item: str, floor: float) -> tuple[float, float]:
    """Hours until the first of the item's units reaches the floor: from the start, and from new."""
    life = first_failure(plant.models[item])
    age, hazard = float(life.ppf(1 - floor)), -math.log(floor) if floor else math.inf
    duties = {unit: plant.wear[unit].duty for unit in plant.units[item]}
    running = {unit: duty for unit, duty in duties.items() if duty > 0}
    if not running:
        return math.inf, math.inf
    left = {unit: time_to_hazard(life, plant.ages.get(unit, 0.0), hazard) for unit in running}
    first = min(float(left[unit]) / duty for unit, duty in running.items())
    return first, age / max(running.values())


def _slots(
    first: float, later: float, horizon: float, step: float, led: Sequence[int]
) -> list[int]:
    slots, last, wait = [], 0, first
    while (due := last + wait / step) < horizon / step - _ROUNDING:
        slot = max(math.floor(due + _ROUNDING), last + 1)
        if slot >= horizon / step - _ROUNDING:
            break
        before = bisect_right(led, slot)
        last = led[before - 1] if before and led[before - 1] > last else slot
        slots.append(last)
        wait = later
    return slots
