"""What a schedule of renewals does to a plant's availability and cost.

Availability = 1 - (hours down for repairs + shutdown hours) / horizon. The repairs of units that
stop the plant add up. A redundant unit costs only the hours in which the diagram then fails.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.life.competing import Age
from relpipe.life.distributions import Weibull
from relpipe.life.models import Model, first_failure
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.programmes.counts import Count, failure_count, jiang, suits_jiang
from relpipe.plant.gates import Event, Switch, static_circuit
from relpipe.plant.logic import Logic, single_points
from relpipe.plant.structure import CommonCause, Node, Standby, Structure, Unit, members_of

Schedule = Mapping[str, Sequence[float]]
"""For each item, the hours from the start at which all of its units are renewed."""


@dataclass(frozen=True)
class Terms:
    """How long work takes and what it costs."""

    costs: Mapping[str, Costs]
    first: float | None = None
    """Hours of a shutdown for one item; None stands for the longest preventive duration in it."""
    each_further: float = 0.0
    shutdown_cost: float = 0.0
    downtime_cost_per_hour: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.each_further <= (self.first or 0.0):
            raise ValueError("each_further must lie between 0 and first")

    def alone(self, item: str) -> float:
        """The length of a shutdown for this item only."""
        return self.costs[item].preventive_h if self.first is None else self.first

    def job_h(self, item: str) -> float:
        """How long one unit is out for preventive work that needs no shutdown."""
        return self.costs[item].preventive_h or self.alone(item)


@dataclass(frozen=True)
class Outage:
    """A shutdown for several items, or work on one item, unit by unit, with the plant running."""

    at_h: float
    duration_h: float
    items: tuple[str, ...]
    stops_plant: bool


@dataclass(frozen=True)
class Exposure:
    """Plant hours lost for each further hour that a unit is out."""

    repair: dict[Unit, float]
    job: dict[Unit, float]
    """For preventive work with the plant running."""


@dataclass(frozen=True)
class Evaluation:
    """A schedule's expected outcome over the horizon."""

    availability: float
    preventive_h: float
    """Hours of planned shutdown."""
    unplanned_h: float
    expected_failures: dict[str, float]
    """Of all the units of each item."""
    cost: float | None
    """None where an item that fails or is renewed has no cost."""
    outages: tuple[Outage, ...]
    exposure: Exposure = field(repr=False)


@dataclass(frozen=True)
class Wear:
    """How one unit fails: it runs for the share `duty` of the time."""

    from_start: Count
    from_renewal: Count
    duty: float

    def failures(self, renewals: Sequence[float], horizon: float) -> float:
        """Expected failures over the stretches between ascending renewals."""
        stretches = self.duty * np.diff([0.0, *renewals, horizon])
        later = self.from_renewal(stretches[1:]).sum() if len(renewals) else 0.0
        return float(self.from_start(stretches[:1])[0] + later)


class Plant:
    """A structure, its items' models and a horizon, ready to evaluate any schedule.

    An item that the structure lacks counts as one unit that costs money but no availability.
    """

    def __init__(
        self,
        structure: Structure,
        models: Mapping[str, Model],
        horizon: float,
        ages: Mapping[Unit, Age] | None = None,
        approximate: bool = False,
    ) -> None:
        """`approximate` counts failures by Jiang's formula wherever it is defined."""
        if not 0 < horizon < np.inf:
            raise ValueError("the horizon must be finite and more than zero")
        self.models, self.horizon, self.ages = dict(models), horizon, dict(ages or {})
        self.units = {item: structure.units_of.get(item, (Unit(item),)) for item in models}
        self._fatal = set(single_points(structure))
        self.stopping = {unit.name for unit in self._fatal}
        """The items that can be renewed only in a shutdown."""
        self._logic = Logic(static_circuit(structure))
        self._common = {u: cause.share for cause in structure.common_causes for u in cause.units}
        duties = _duties(structure)
        self.wear: dict[Unit, Wear] = {}
        self._while_waiting: dict[Unit, float] = {}
        for item, model in models.items():
            counts: dict[Age, Count] = {0.0: _from_new(model, horizon, approximate)}
            alike: dict[tuple[Age, float], Wear] = {}
            for unit in self.units[item]:
                age, duty = self.ages.get(unit, 0.0), duties.get(unit, 1.0)
                if age not in counts:
                    counts[age] = failure_count(model, horizon, age)
                self.wear[unit] = alike.setdefault((age, duty), Wear(counts[age], counts[0], duty))
                if duty < 1:  # a spare can still fail while it covers for a repair
                    self._while_waiting[unit] = (1 - duty) / float(first_failure(model).mean())

    def _outages(self, schedule: Schedule, terms: Terms) -> tuple[Outage, ...]:
        """The schedule in order of time. Items that stop the plant at one time share a shutdown."""
        due: dict[float, list[str]] = {}
        for item in self.models:
            for time in schedule.get(item, ()):
                due.setdefault(round(time, 6), []).append(item)
        found = []
        for time, items in sorted(due.items()):
            if grouped := tuple(item for item in items if item in self.stopping):
                hours = max(map(terms.alone, grouped)) + (len(grouped) - 1) * terms.each_further
                found.append(Outage(time, hours, grouped, True))
            found += [Outage(time, terms.job_h(i), (i,), False) for i in items if i not in grouped]
        return tuple(found)

    def evaluate(self, schedule: Schedule, terms: Terms) -> Evaluation:
        """The expected failures, downtime and cost of a schedule."""
        for item, times in schedule.items():
            if item not in self.models or not all(0 < time < self.horizon for time in times):
                raise ValueError(f"'{item}' must be an item, and be renewed within the horizon")
        renewals = {item: sorted(schedule.get(item, ())) for item in self.models}
        failures: dict[Unit, float] = {}
        for item, units in self.units.items():
            alike = {self.wear[unit] for unit in units}
            counts = {wear: wear.failures(renewals[item], self.horizon) for wear in alike}
            failures.update({unit: counts[self.wear[unit]] for unit in units})
        unplanned, exposure = self._repairs(failures, terms)
        for item, units in self.units.items():
            if item not in self.stopping:
                hours = len(renewals[item]) * terms.job_h(item)
                unplanned += hours * sum(exposure.job[unit] for unit in units)
        outages = self._outages(schedule, terms)
        stops = [outage.duration_h for outage in outages if outage.stops_plant]
        down = min(unplanned + sum(stops), self.horizon)
        by_item = {item: sum(failures[u] for u in units) for item, units in self.units.items()}
        cost = self._job_costs(by_item, renewals, terms)
        if cost is not None:
            cost += len(stops) * terms.shutdown_cost + down * terms.downtime_cost_per_hour
        availability, planned = float(1 - down / self.horizon), float(sum(stops))
        return Evaluation(availability, planned, unplanned, by_item, cost, outages, exposure)

    def _repairs(self, failures: dict[Unit, float], terms: Terms) -> tuple[float, Exposure]:
        """The plant's hours down for repairs, from each unit's mean unavailability."""
        out = {
            unit: terms.costs[unit.name].repair_h
            * (count / self.horizon + self._while_waiting.get(unit, 0.0))
            for unit, count in failures.items()
        }
        alone = {unit: 1 - self._common.get(unit, 0.0) for unit in out}

        def works(event: Event) -> Floats:
            if isinstance(event, Switch):
                return np.array(event.block.switch_success)
            if isinstance(event, CommonCause):
                share = event.share * sum(out[unit] for unit in event.units) / len(event.units)
            else:
                assert isinstance(event, Unit)
                share = 0.0 if event in self._fatal else alone[event] * out[event]
            return np.array(max(1 - share, 0.0))

        logic = self._logic
        values = logic.probabilities(works)
        slopes = planned = logic.gradient(values)
        if any(isinstance(event, Switch) for event in logic.events):  # a planned changeover works
            sure = logic.probabilities(lambda e: np.ones(()) if isinstance(e, Switch) else works(e))
            planned = logic.gradient(sure)
        exposure = Exposure(dict.fromkeys(out, 0.0), dict.fromkeys(out, 0.0))
        for event, gate in logic.events.items():
            if isinstance(event, Unit):
                slope = 1.0 if event in self._fatal else float(slopes[gate])
                exposure.repair[event] += alone[event] * slope
                exposure.job[event] = float(planned[gate] * values[gate])
            elif isinstance(event, CommonCause):
                for unit in event.units:
                    exposure.repair[unit] += float(slopes[gate]) * event.share / len(event.units)
        lost = sum(alone[unit] * share for unit, share in out.items() if unit in self._fatal)
        return self.horizon * (lost + 1 - float(values[logic.top])), exposure

    def _job_costs(
        self, failures: Mapping[str, float], renewals: Schedule, terms: Terms
    ) -> float | None:
        total = 0.0
        for item, units in self.units.items():
            costs, jobs = terms.costs[item], len(renewals[item]) * len(units)
            for count, each in ((failures[item], costs.repair_cost), (jobs, costs.preventive_cost)):
                if count and each is None:
                    return None
                total += count * (each or 0.0)
        return total


def _from_new(model: Model, horizon: float, approximate: bool) -> Count:
    if approximate and isinstance(model, Weibull) and suits_jiang(model):
        return partial(jiang, model)
    return failure_count(model, horizon)


def _duties(structure: Structure) -> dict[Node, float]:
    """How fast each node ages, with the first members of each standby block on duty."""
    duty: dict[Node, float] = {structure.top: 1.0}
    for node in reversed(structure.nodes):
        for place, member in enumerate(members_of(node)):
            share = node.idle_ageing if isinstance(node, Standby) and place >= node.k else 1.0
            duty[member] = max(duty.get(member, 0.0), duty[node] * share)
    return duty
