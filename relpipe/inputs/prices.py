"""Failures and work as the plant feels them: a stop loses output, and a spared unit does not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, cached_property

import numpy as np

from relpipe.inputs.structure import build_structure, output_of
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.planning.model import Stops
from relpipe.maintenance.spares import shortfall
from relpipe.pipeline.job import Job
from relpipe.plant.logic import single_points
from relpipe.plant.output import trip_prices
from relpipe.plant.structure import Node, Unit, is_series, members_of
from relpipe.records.advice import AdviseOutput
from relpipe.study.equipment import Equipment
from relpipe.study.work import Work


class PlantPrices:
    """A study that does not describe its plant has no outages, and keeps its items' prices."""

    def __init__(self, job: Job) -> None:
        self._job, study = job, job.study
        self.simulation = simulation = study.simulation
        self.shutdowns = (simulation and simulation.shutdowns) or ()
        described = study.diagram or simulation or study.programmes or study.planning.months
        self.units: Mapping[str, tuple[Unit, ...]] = {}
        self.stopping: set[str] = set()
        self._above: dict[Node, list[Node]] = defaultdict(list)
        self._hour: float | None = None
        if simulation and simulation.value_per_mwh is not None and simulation.capacity_mw:
            self._hour = simulation.value_per_mwh * simulation.capacity_mw
        elif study.programmes and not simulation:
            self._hour = study.programmes.downtime_cost_per_hour
        if not (described and job.items):
            return
        structure = build_structure(study.diagram, job.items)
        self.units = structure.units_of
        for node in structure.nodes:
            for member in members_of(node):
                self._above[member].append(node)
        self._lost = cache(output_of(structure, simulation).lost)
        self._trips = trip_prices(structure, simulation.trip_costs if simulation else {})
        self.stopping = {unit.name for unit in single_points(structure) if self._lost(unit) == 1}

    def stops(self, statutory: Mapping[int, float]) -> Stops:
        """An outage's hour costs the plant's price, or else the dearest that an item states."""
        stated = standstill_price([self._job.items[name] for name in self.units])
        hour = stated if self._hour is None else self._hour
        programmes = self._job.study.programmes
        recurring = max((each.duration for each in self.shutdowns if each.every), default=0.0)
        terms = programmes.shutdown if programmes else None
        lengths = (terms.first, terms.each_further, terms.cost) if terms else (0.0, 0.0, 0.0)
        return Stops(*lengths, hour, statutory, recurring)

    @cached_property
    def usual_stops(self) -> Stops:
        """The rule for a stop, apart from any dates."""
        return self.stops({})

    def one_sided(self, name: str, costs: Costs) -> bool:
        """Whether both stop the plant, but only its failure has a price for that."""
        item = self._job.items[name]
        priced = item.repair.downtime_cost_per_hour and costs.repair_h and self._hour is None
        free = costs.preventive_h and not item.preventive.states_downtime
        return bool(name in self.stopping and priced and free and item.life.model != "never_fails")

    def partners(self, name: str) -> Node | None:
        """The widest block in which other units stand in for this item's."""
        found = None
        node: Node | None = self.units[name][0] if name in self.units else None
        while node and self._above[node]:
            node = self._above[node][0]
            found = found if is_series(node) else node
        return found

    def failure(self, name: str, work: Work, costs: Costs) -> float:
        """One failure, with the wait for its spare and any trip."""
        if not self._repriced(name):
            return costs.repair_cost or 0.0
        share = 1.0 if name in self.stopping else self._share(name)
        hours = costs.repair_h + self._wait(name) if share else 0.0
        trip = float(np.mean([self._trip(unit) for unit in self.units[name]]))
        direct = spending(work, costs.repair_cost, costs.repair_h) or 0.0
        return direct + share * hours * self._price(work) + trip

    def renewal(self, name: str, work: Work, costs: Costs) -> float:
        """One renewal. The outage that it may need is priced apart."""
        if not self._repriced(name):
            return costs.preventive_cost or 0.0
        share = 0.0 if name in self.stopping else self._share(name)
        direct = spending(work, costs.preventive_cost, costs.preventive_h) or 0.0
        return direct + share * costs.preventive_h * self._price(work)

    def _repriced(self, name: str) -> bool:
        return name in self.stopping or bool(self.simulation and name in self.units)

    def _price(self, work: Work) -> float:
        return work.downtime_cost_per_hour if self._hour is None else self._hour

    def _share(self, name: str) -> float:
        return float(np.mean([self._lost(unit) for unit in self.units[name]]))

    def _trip(self, unit: Unit) -> float:
        whole, lost = self.simulation.cost_per_trip if self.simulation else 0.0, self._lost(unit)
        if lost == 1 or unit.name in self.stopping:
            return max(whole, self._trips.get(unit, 0.0))
        return self._trips.get(unit, whole * lost) if lost else 0.0

    def _wait(self, name: str) -> float:
        """The mean hours until a spare is at hand. A stock that the plan chooses is ample."""
        store = self.simulation.spares.get(name) if self.simulation else None
        if store is None or store.holding_per_year is not None:
            return 0.0
        outlook = self._job.read(AdviseOutput, name).outlook
        rate = (outlook.expected or 0.0) / outlook.period_h
        if not (store.stock and rate):
            return 0.0 if store.stock else store.lead_time
        return shortfall(store.stock, rate * store.lead_time) / rate


def standstill_price(items: Sequence[Equipment]) -> float:
    """An hour of a planned stop: the dearest that a renewal states, or else that a repair does."""
    prices = (
        (item.preventive if item.preventive.states_downtime else item.repair).downtime_cost_per_hour
        for item in items
    )
    return max(prices, default=0.0)


def spending(work: Work, whole: float | None, hours: float) -> float | None:
    """Parts and labour: the whole cost of a job without its lost output."""
    return None if whole is None else max(whole - work.downtime_cost_per_hour * hours, 0.0)
