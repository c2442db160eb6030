"""Failures and work as the plant feels them: a stop loses output, and a spared unit does not."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from relpipe.errors import InputError
from relpipe.inputs.structure import build_structure, output_of
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.planning.model import Stops
from relpipe.maintenance.spares import shortfall
from relpipe.pipeline.job import Job
from relpipe.plant.output import trip_prices
from relpipe.plant.scopes import PLANT, Scope, Scopes
from relpipe.plant.structure import Node, Unit, is_series
from relpipe.records.advice import AdviseOutput
from relpipe.study.base import suggest
from relpipe.study.equipment import Equipment
from relpipe.study.root import Study
from relpipe.study.shutdowns import Outage
from relpipe.study.work import Work


class PlantPrices:
    """A study that does not describe its plant has no outages, and keeps its items' prices."""

    def __init__(self, job: Job) -> None:
        self._job, study = job, job.study
        self.simulation = simulation = study.simulation
        self.shutdowns = (simulation and simulation.shutdowns) or ()
        described = study.diagram or simulation or study.programmes or study.planning.months
        self.units: Mapping[str, tuple[Unit, ...]] = {}
        self.stopping = {n: [PLANT] for n, x in job.items.items() if x.preventive.needs_outage}
        """The items whose renewal needs an outage, and what stands still for each unit."""
        self._hour, self._fatal, self._online = hour_of(study), set[str](), set[str]()
        if not (described and job.items):
            return
        structure = build_structure(study.diagram, job.items)
        self.units = structure.units_of
        self._scopes = scopes = Scopes(structure, output_of(structure, simulation))
        self._trips = trip_prices(structure, simulation.trip_costs if simulation else {})
        self._fatal, self._lost = scopes.fatal, scopes.lost
        needs = {n: scopes.of(n, item.preventive.needs_outage) for n, item in job.items.items()}
        self.stopping = {name: own for name, own in needs.items() if own}
        self._online = {name for name, own in needs.items() if not own and scopes.of(name)}

    def scope_of(self, outage: Outage) -> Scope:
        """What a shutdown stops."""
        return scope_of(outage, self._scopes) if self.units else PLANT

    def renews(self, outage: Outage, name: str, copy: int | None) -> bool:
        """Whether a shutdown leaves this unit of an item as new."""
        units = self.units.get(name) if name in outage.renews else None
        return bool(units and self.scope_of(outage).holds(units[(copy or 0) % len(units)]))

    def scope(self, name: str, copy: int | None) -> Scope | None:
        """What stands still for the renewal of one unit."""
        own = self.stopping.get(name)
        return own[(copy or 0) % len(own)] if own else None

    def stops(self, scopes: Iterable[Scope], held: Mapping[int, float] | None = None) -> Stops:
        """The rule for stopping each of these once, with the hours that are `held` anyway."""
        scopes = list(dict.fromkeys(scopes))
        share, programmes = sum(scope.share for scope in scopes), self._job.study.programmes
        longest = (max((s.duration for s in self.recurring(x)), default=0.0) for x in scopes)
        terms = programmes.shutdown if programmes else None
        first, further, cost = (terms.first, terms.each_further, terms.cost) if terms else (0, 0, 0)
        return Stops(first, further, share * cost, share * self.hour, held or {}, min(longest))

    def recurring(self, scope: Scope) -> list[Outage]:
        """The regular shutdowns in which it stands still."""
        return [s for s in self.shutdowns if s.every and self.scope_of(s).holds(scope.node)]

    @cached_property
    def hour(self) -> float:
        """An hour of a planned stop costs the plant's price, or the dearest that an item states."""
        stated = standstill_price([self._job.items[n] for n in self.units or self.stopping])
        return stated if self._hour is None else self._hour

    def one_sided(self, name: str, costs: Costs) -> bool:
        """Whether both stop the plant, but only its failure has a price for that."""
        item = self._job.items[name]
        priced = item.repair.downtime_cost_per_hour and costs.repair_h and self._hour is None
        stops = name in self._fatal and name in self.stopping
        free = costs.preventive_h and not item.preventive.states_downtime
        return bool(stops and priced and free and item.life.model != "never_fails")

    def partners(self, name: str) -> Node | None:
        """The widest block in which other units stand in for this item's."""
        above = self.above(self.units[name][0]) if name in self.units else []
        return next((node for node in reversed(above) if not is_series(node)), None)

    def above(self, node: Node) -> list[Node]:
        """The blocks that hold it, from the nearest to the plant."""
        holders = self._scopes.above[node]
        return [holders[0], *self.above(holders[0])] if holders else []

    def failure(self, name: str, work: Work, costs: Costs) -> float:
        """One failure, with the wait for its spare and any trip."""
        if not self._repriced(name):
            return costs.repair_cost or 0.0
        share = 1.0 if name in self._fatal else self._share(name)
        hours = costs.repair_h + self._wait(name) if share else 0.0
        trip = float(np.mean([self._trip(unit) for unit in self.units[name]]))
        direct = spending(work, costs.repair_cost, costs.repair_h) or 0.0
        return direct + share * hours * self._price(work) + trip

    def renewal(self, name: str, work: Work, costs: Costs) -> float:
        """One renewal. The outage that it may need is priced apart."""
        if not (self._repriced(name) or name in self.stopping):
            return costs.preventive_cost or 0.0
        share = 0.0 if name in self.stopping or name in self._online else self._share(name)
        direct = spending(work, costs.preventive_cost, costs.preventive_h) or 0.0
        return direct + share * costs.preventive_h * self._price(work)

    def _repriced(self, name: str) -> bool:
        return name in self._fatal or bool(self.simulation and name in self.units)

    def _price(self, work: Work) -> float:
        return work.downtime_cost_per_hour if self._hour is None else self._hour

    def _share(self, name: str) -> float:
        return float(np.mean([self._lost(unit) for unit in self.units[name]]))

    def _trip(self, unit: Unit) -> float:
        whole, lost = self.simulation.cost_per_trip if self.simulation else 0.0, self._lost(unit)
        if lost == 1 or unit.name in self._fatal:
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


def hour_of(study: Study) -> float | None:
    """What an hour without any output costs, where the study says so for the whole plant."""
    simulation = study.simulation
    if simulation and simulation.value_per_mwh is not None and simulation.capacity_mw:
        return simulation.value_per_mwh * simulation.capacity_mw
    return study.programmes.downtime_cost_per_hour if study.programmes and not simulation else None


def scope_of(outage: Outage, scopes: Scopes) -> Scope:
    """What a shutdown stops. Raises InputError where the diagram has no such thing."""
    if outage.stops is not None and outage.stops not in scopes.by_label:
        copies = [label for label, node in scopes.by_label.items() if node.name == outage.stops]
        fault = f"is not in the diagram{suggest(outage.stops, scopes.by_label)}"
        if copies:
            fault = f'has several copies; name one, in quotes, such as "{copies[0]}"'
        raise InputError(f"simulation.shutdowns: stops: '{outage.stops}' {fault}")
    scope = scopes.named(outage.stops)
    for name in outage.renews if scope.node else ():
        if not any(node.name == name for node in scope.inside):
            raise InputError(
                f"simulation.shutdowns: a shutdown that stops '{outage.stops}' renews '{name}', "
                "which is no part of that; remove it there, or stop a wider block"
            )
    return scope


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
