"""The plan and its rivals as plants: one horizon, present ages, and one rule for every stop."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from datetime import date

import numpy as np

from relpipe.pipeline.job import Job
from relpipe.plant.scopes import Scope
from relpipe.plant.simulation.model import Item, Owed, Plant, Shutdown, Start, Stops
from relpipe.plant.structure import Structure, Unit
from relpipe.records.advice import Regime
from relpipe.records.planning import Dated, PlannedItem, PlannedUnit
from relpipe.records.programmes import ProgrammesOutput
from relpipe.records.tasks import DecideOutput
from relpipe.stages.simulation.cases import Cases
from relpipe.stages.simulation.overhauls import Overhauls
from relpipe.study.simulation import Scenario
from relpipe.year import HOURS_PER_YEAR

UNCHANGED = Scenario.model_construct()
_UNDATED = PlannedItem(on_cycle=True, by_date=False, units=[])


def _by_copy(unit: PlannedUnit) -> float:
    return math.inf if unit.copy_number is None else unit.copy_number


def _aged(item: Item, starts: tuple[Start, ...]) -> Item:
    """Units without a history, which have run so long since they were new."""
    ages = [start.since_event for start in starts]
    modes = (replace(mode, ages=np.tile(ages, (len(mode.q), 1))) for mode in item.modes)
    return replace(item, starts=starts, modes=tuple(modes))


class PlanCases(Cases):
    """Builds the plants of the one costing."""

    def __init__(self, job: Job, decided: DecideOutput, plan: Dated) -> None:
        assert job.study.simulation is not None
        self.plan, self._decided = plan, decided
        own = {"horizon": self.plan.results.horizon_h, "ages": "today"}
        super().__init__(job, job.study.simulation.model_copy(update=own))
        terms = job.study.programmes.shutdown if job.study.programmes else None
        self._stops = Stops(terms.first, terms.each_further, terms.cost) if terms else Stops()
        start, last = self.plan.results.start, self._decided.as_of
        days = (date.fromisoformat(start) - date.fromisoformat(last)).days if start and last else 1
        self._idle_h = 24.0 * max(days - 1, 0)
        self.overhauls = Overhauls(job, decided, plan)

    def _tried(self, name: str) -> float:
        return self._reach(name, self._decided.renewal(name).unbudgeted.interval_h)

    def plant(self, structure: Structure, scenario: Scenario, plan: Dated | None = None) -> Plant:
        """Today's practice, with this change and perhaps with the overhauls of a plan."""
        plant, rates = super().plant(structure, scenario), self.clock_rates(structure)
        items, scopes = dict(plant.items), self.scopes(structure, scenario)
        stopped: dict[Unit, Scope | None] = {}
        for name, units in structure.units_of.items():
            needs = self._job.items[name].preventive.needs_outage
            if own := scopes.of(name, needs):
                stopped.update(zip(units, own, strict=True))
            elif needs is False:
                stopped.update(dict.fromkeys(units))
            planned = sorted(self.plan.items.get(name, _UNDATED).units, key=_by_copy)
            if any(unit.since_h for unit in planned):
                starts = (Start(unit.since_h or 0.0, unit.since_h or 0.0) for unit in planned)
                items[name] = _aged(items[name], tuple(starts))
            task = self._decided.renewal(name).unbudgeted
            if task.interval_h and task.price:
                by_age = task.action == "age" and not task.needs_outage
                owed = Owed(task.price, task.interval_h / rates[name], by_age)
                items[name] = replace(items[name], owed=owed)
        hourly = self.standstill(plant.items)
        return replace(
            plant,
            items=items,
            shutdowns=(*plant.shutdowns, *self.overhauls.shutdowns(hourly, plan)),
            stopped_for=stopped,
            stops=replace(self._stops, cost_per_hour=hourly),
            discount=self.plan.results.discount_rate / HOURS_PER_YEAR,
            idle=self._idle_h,
        )

    def by_item(self) -> Plant:
        """Every item at its advised interval, within its limit for safety."""
        plant = self.plant(self.structure, UNCHANGED)
        return self._under(plant, {n: self._decided.renewal(n).alone for n in plant.items})

    def as_forced(self) -> Plant:
        """Today's practice, with only those changes that cost did not choose."""
        plant = self.plant(self.structure, UNCHANGED, self.plan)
        tasks = {name: self._decided.renewal(name) for name in plant.items}
        return self._under(
            plant, {n: t.regime for n, t in tasks.items() if t.change and not t.optional}
        )

    def as_planned(
        self,
        structure: Structure,
        scenario: Scenario,
        plan: Dated | None = None,
        without: Set[str] = frozenset(),
    ) -> Plant:
        """The plan, in a plant with these resources. A further unit takes the first one's dates.

        What it leaves as it is today is played as it is today, so that no saving comes of it.
        So are the items that it is played `without`.
        """
        budgeted, plan = plan is None, plan or self.plan
        plant = self.plant(structure, scenario, plan)
        tasks = {name: self._decided.renewal(name) for name in plant.items}
        tasks = tasks if budgeted else {name: task.unbudgeted for name, task in tasks.items()}
        as_today = {
            name
            for name, task in tasks.items()
            if task.held
            or (task.interval_h == task.today_h and plan.items.get(name, _UNDATED).on_cycle)
            if task.needs_outage or task.regime == task.today
        }
        if any(t.needs_outage and t.interval_h and n not in as_today for n, t in tasks.items()):
            as_today -= {n for n, task in tasks.items() if task.needs_outage and not task.held}
        regimes: dict[str, Regime | None] = {}
        running, in_outage = (defaultdict[float, list[Unit]](list) for _ in range(2))
        for name, units in structure.units_of.items():
            if name in as_today or name in without:
                continue
            own = plan.items.get(name, _UNDATED)
            dated = own.by_date or any(at is not None for x in own.units for at in x.outages)
            regimes[name] = None if dated else tasks[name].regime
            copies = {unit.copy_number: unit for unit in own.units}
            for unit in units if dated else ():
                each = copies.get(unit.copy, own.units[0])
                for at, outage in zip(each.renewals_h, each.outages, strict=True):
                    (running[at] if outage is None else in_outage[outage]).append(unit)
        hourly, scopes, added = self.standstill(plant.items), self.scopes(structure, scenario), []
        for number, (at, stop) in enumerate(zip(plan.outages_h, plan.results.outages, strict=True)):
            known = stop.stops is None or stop.stops in scopes.by_label
            scope = scopes.named(stop.stops) if known else None
            inside = [unit for unit in in_outage[number] if scope and scope.holds(unit)]
            running[at] += [unit for unit in in_outage[number] if unit not in inside]
            if scope and inside:
                cost = 0.0 if stop.cause == "statutory" else stop.cost
                added.append(
                    Shutdown(at, stop.duration_h, (), True, cost, hourly, (*inside,), scope)
                )
        added += [
            Shutdown(at, None, (), False, units=(*own,)) for at, own in running.items() if own
        ]
        return replace(self._under(plant, regimes), shutdowns=(*plant.shutdowns, *added))

    def beyond_limits(self, plant: Plant) -> list[str]:
        """The items that go unrenewed for longer than their limits allow, by more than a day."""
        times: dict[str, list[float]] = defaultdict(list)
        for shutdown in plant.shutdowns:
            for name in (*shutdown.items, *(unit.name for unit in shutdown.units)):
                times[name].append(shutdown.at)
        found, rates = [], self.clock_rates(plant.structure)
        for name, item in plant.items.items():
            if limit := self._decided.renewal(name).limit_h:
                gap = np.diff([0, *sorted(times[name]), self.settings.horizon]).max()
                own, rule = self.items[name], item.renewal
                by_rule = rule.interval * own.pace(rule, rates[name]) if rule else math.inf
                found += [name] * bool(min(gap * own.clock_rate, by_rule) > limit + 24)
        return found

    def _under(self, plant: Plant, regimes: Mapping[str, Regime | None]) -> Plant:
        rates, items = self.clock_rates(plant.structure), dict(plant.items)
        for name, regime in regimes.items():
            renewal = self.items[name].rule(regime, rates[name]) if regime else None
            items[name] = replace(plant.items[name], renewal=renewal)
        return replace(plant, items=items)

    def outages(self, name: str, items: Mapping[str, Item]) -> Iterator[Shutdown]:
        """The programme's, with the common lengths. It starts again whenever it has run out."""
        period, horizon = self._job.read(ProgrammesOutput).results.horizon_h, self.settings.horizon
        for each in super().outages(name, items):
            jobs = [items[item].preventive.mean_duration for item in each.items if item in items]
            if each.stops_plant:
                each = replace(each, duration=self._stops.hours(jobs), cost=self._stops.cost)
            else:
                each = replace(each, duration=None)
            yield from (replace(each, at=float(at)) for at in np.arange(each.at, horizon, period))
