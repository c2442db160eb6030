"""The best grouped schedule of a plant, for availability or for cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relpipe.maintenance.programmes.grouping import Grouping
from relpipe.maintenance.programmes.model import Evaluation, Exposure, Plant, Terms, Wear
from relpipe.maintenance.programmes.proof import best_grouping

Goal = Literal["availability", "cost"]
_RELUCTANCE = 1e-6
"""A renewal must gain this share of what a failure loses, so that rounding never schedules one."""
WORTHWHILE = 1e-6
"""The availability that a job on a redundant item must gain. Such work is nearly free in hours,
so without a threshold the search would ask for it at every step, to save seconds."""
_JOB_WEIGHTS = (1.0, 0.5, 0.2, 0.05)
"""A redundant item's renewals change the exposure of its own jobs, so several are tried."""


@dataclass(frozen=True)
class Found:
    """The result of a search."""

    schedule: dict[str, list[float]]
    gap: float | None
    """The most that other shutdowns on the grid could gain, in hours or money; None if unknown."""


def slots_within(horizon: float, step: float) -> list[int]:
    """The multiples of `step` that lie strictly inside the horizon."""
    return list(range(1, math.ceil(horizon / step - 1e-9)))


def best_schedule(
    plant: Plant,
    terms: Terms,
    step: float,
    goal: Goal = "availability",
    slots: Sequence[int] | None = None,
) -> Found:
    """Search the renewals at the multiples `slots` of `step`; by default all of them.

    Redundant items come first: each one's best renewals depend on how often its partners are out,
    so they are improved in turn. The items that stop the plant are then grouped into shutdowns.
    """
    allowed = slots_within(plant.horizon, step) if slots is None else sorted(slots)
    search = _Search(plant, terms, step, goal, allowed)
    schedule: dict[str, list[float]] = {item: [] for item in plant.models}
    current = plant.evaluate(schedule, terms)
    if goal == "cost" and current.cost is None:
        raise ValueError("a search for the least cost needs the cost of every repair")
    running = [item for item in plant.models if item not in plant.stopping]
    for _ in range(6):
        before = current
        for weight in _JOB_WEIGHTS:
            proposal = search.renewals(running, current.exposure, weight).schedule
            changes = {item: times for item, times in proposal.items() if times != schedule[item]}
            singly = [{item: times} for item, times in changes.items() if len(changes) <= 40]
            for change in singly or [changes]:
                trial = plant.evaluate(schedule | change, terms) if change else current
                if search.loss(trial) < search.loss(current):
                    schedule, current = schedule | change, trial
        if current is before:
            break
    stopping = [item for item in plant.models if item in plant.stopping]
    found = search.renewals(stopping, current.exposure, 0.0)
    return Found(schedule | found.schedule, found.gap)


@dataclass(frozen=True)
class _Search:
    plant: Plant
    terms: Terms
    step: float
    goal: Goal
    slots: Sequence[int]

    def loss(self, evaluation: Evaluation) -> float:
        if self.goal == "availability":
            jobs = sum(not outage.stops_plant for outage in evaluation.outages)
            return 1 - evaluation.availability + WORTHWHILE * jobs
        return math.inf if evaluation.cost is None else evaluation.cost

    def renewals(self, items: list[str], exposure: Exposure, weight: float) -> Found:
        """Of items that all stop the plant, or all do not; `weight` scales a job's exposure."""
        if self.goal == "cost":  # work of unknown cost cannot be weighed
            items = [i for i in items if self.terms.costs[i].preventive_cost is not None]
        if not items or not self.slots:
            return Found({}, 0.0)
        paths, gap = best_grouping(self._problem(items, exposure, weight))
        times = [[slot * self.step for slot in path] for path in paths]
        return Found(dict(zip(items, times, strict=True)), gap)

    def _problem(self, items: list[str], exposure: Exposure, weight: float) -> Grouping:
        plant, terms = self.plant, self.terms
        shutdowns = items[0] in plant.stopping
        money = float(self.goal == "cost")
        hour = terms.downtime_cost_per_hour if money else 1.0
        times = self.step * np.array([0, *slots_within(plant.horizon, self.step)])
        until, between, rest = np.zeros((3, len(items), len(times)))
        renewal = np.zeros(len(items))
        for i, item in enumerate(items):
            costs, units = terms.costs[item], plant.units[item]
            failure: dict[Wear, float] = {}
            for unit in units:
                each = hour * exposure.repair[unit] * costs.repair_h
                each += money * (costs.repair_cost or 0.0)
                failure[plant.wear[unit]] = failure.get(plant.wear[unit], 0.0) + each
            for wear, each in failure.items():
                until[i] += each * wear.from_start(wear.duty * times)
                between[i] += each * wear.from_renewal(wear.duty * times)
                rest[i, 0] += each * wear.failures((), plant.horizon)
                rest[i, 1:] += each * wear.from_renewal(wear.duty * (plant.horizon - times[1:]))
            exposed = weight * terms.job_h(item) * sum(exposure.job[unit] for unit in units)
            renewal[i] = hour * (terms.each_further if shutdowns else exposed)
            renewal[i] += money * len(units) * (costs.preventive_cost or 0.0)
            renewal[i] += 0.0 if money or shutdowns else WORTHWHILE * plant.horizon
            renewal[i] += _RELUCTANCE * sum(failure.values())
        alone = [hour * (terms.alone(item) - terms.each_further) * shutdowns for item in items]
        lengths, level = np.unique(alone, return_inverse=True)
        fixed = np.append(0.0, lengths + money * terms.shutdown_cost * shutdowns)
        return Grouping(until, between, rest, renewal, np.array(self.slots), level + 1, fixed)
