"""The plan and its rivals as plants: one horizon, present ages, and one rule for every stop."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from relpipe.pipeline.job import Job
from relpipe.plant.simulation.model import Item, Owed, Plant, Shutdown, Stops
from relpipe.plant.structure import Structure, Unit
from relpipe.records.advice import Regime
from relpipe.records.planning import Dated, PlannedItem
from relpipe.records.programmes import ProgrammesOutput
from relpipe.records.tasks import DecideOutput
from relpipe.stages.simulation.cases import Cases
from relpipe.study.simulation import Scenario
from relpipe.year import HOURS_PER_YEAR

UNCHANGED = Scenario.model_construct()
_UNDATED = PlannedItem(on_cycle=True, by_date=False, units=[])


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

    def _tried(self, name: str) -> float:
        return self._reach(name, self._decided.renewal(name).unbudgeted.interval_h)

    def plant(self, structure: Structure, scenario: Scenario) -> Plant:
        """Today's practice, with this change."""
        plant, rates = super().plant(structure, scenario), self.clock_rates(structure)
        items = dict(plant.items)
        for name in items:
            task = self._decided.renewal(name).unbudgeted
            if task.interval_h and task.price:
                by_age = task.action == "age" and not task.needs_outage
                owed = Owed(task.price, task.interval_h / rates[name], by_age)
                items[name] = replace(items[name], owed=owed)
        return replace(
            plant,
            items=items,
            stops=replace(self._stops, cost_per_hour=self.standstill(plant.items)),
            discount=self.plan.results.discount_rate / HOURS_PER_YEAR,
            idle=self._idle_h,
        )

    def by_item(self) -> Plant:
        """Every item at its advised interval, within its limit for safety."""
        plant = self.plant(self.structure, UNCHANGED)
        return self._under(plant, {n: self._decided.renewal(n).alone for n in plant.items})

    def as_forced(self) -> Plant:
        """Today's practice, with only those changes that cost did not choose."""
        plant = self.plant(self.structure, UNCHANGED)
        tasks = {name: self._decided.renewal(name) for name in plant.items}
        return self._under(
            plant, {n: t.regime for n, t in tasks.items() if t.change and not t.optional}
        )

    def as_planned(
        self, structure: Structure, scenario: Scenario, plan: Dated | None = None
    ) -> Plant:
        """The plan, in a plant with these resources. A further unit takes the first one's dates.

        What it leaves as it is today is played as it is today, so that no saving comes of it.
        """
        plant, budgeted, plan = self.plant(structure, scenario), plan is None, plan or self.plan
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
        hourly, added = self.standstill(plant.items), []
        in_outages: dict[str, set[int]] = defaultdict(set)
        for at, outage in zip(plan.outages_h, plan.results.outages, strict=True):
            if items := tuple(name for name in outage.items if name not in as_today):
                cost = 0.0 if outage.cause == "statutory" else outage.cost
                added.append(Shutdown(at, outage.duration_h, items, True, cost, hourly))
            for name in items:
                in_outages[name].add(int(at / 24))
        regimes: dict[str, Regime | None] = {}
        running: dict[float, list[Unit]] = defaultdict(list)
        for name, units in structure.units_of.items():
            if name in as_today:
                continue
            own = plan.items.get(name, _UNDATED)
            regimes[name] = None if own.by_date or name in in_outages else tasks[name].regime
            dates = {unit.copy_number: unit.renewals_h for unit in own.units}
            for unit in units if dates and regimes[name] is None else ():
                for at in dates.get(unit.copy, own.units[0].renewals_h):
                    if int(at / 24) not in in_outages[name]:
                        running[at].append(unit)
        added += [Shutdown(at, None, (), False, units=(*own,)) for at, own in running.items()]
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
