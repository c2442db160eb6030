"""From the study to the plants that are simulated: three practices, and the scenarios."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from relpipe.inputs.days import Days
from relpipe.inputs.plant import duty_clock_rates, idle_clock_rates
from relpipe.inputs.prices import scope_of, standstill_price
from relpipe.pipeline.job import Job
from relpipe.plant.output import Output
from relpipe.plant.scopes import Scopes
from relpipe.plant.simulation.model import Intervention, Item, Plant, Shutdown
from relpipe.plant.structure import Structure, Unit
from relpipe.records.advice import AdviseOutput
from relpipe.records.notices import Code, Message
from relpipe.records.programmes import ProgrammesOutput
from relpipe.records.simulation import BEST_INTERVALS
from relpipe.stages.simulation.items import SimulatedItem
from relpipe.stages.simulation.structures import structures_of
from relpipe.stages.simulation.work import checked_events
from relpipe.study.simulation import PRACTICES, Scenario, Simulation
from relpipe.text import some_of

_SHORT_BASELINE = "today, over the programmes' horizon"


@dataclass(frozen=True)
class Case:
    """One plant to simulate, and the case with which it is compared."""

    plant: Plant
    horizon: float
    baseline: str | None


class Cases:
    """The cases of one study."""

    def __init__(self, job: Job, settings: Simulation) -> None:
        self._job, self.settings, self._days = job, settings, Days(job)
        self._scopes: dict[Hashable, Scopes] = {}
        value, capacity = self.settings.value_per_mwh, self.settings.capacity_mw
        self._price = None if value is None or capacity is None else value * capacity
        """The cost of an hour without output, where the study values its energy."""
        self.structure, self.changed = structures_of(job.study, job.items)
        used = {item for each in (self.structure, *self.changed.values()) for item in each.units_of}
        units, aged = self.structure.units_of, settings.ages == "today"
        self.items = {
            name: SimulatedItem(
                job, name, len(units.get(name, ())), self._price, aged, self._tried(name)
            )
            for name in job.items
            if name in used
        }

    def _tried(self, name: str) -> float:
        """The longest interval that a case gives an item. A trial may double the advised one."""
        advice = self._job.read(AdviseOutput, name)
        return self._reach(name, advice.advised.interval_h and 2 * advice.advised.interval_h)

    def _reach(self, name: str, interval: float | None) -> float:
        """A task that ends is charged for the wear of three of its cycles."""
        today = self._job.read(AdviseOutput, name).today.interval_h or 0.0
        stated = (each.intervals.get(name) for each in self.settings.scenarios.values())
        return max(interval or 3 * today, today, *filter(None, stated))

    @cached_property
    def all(self) -> dict[str, Case]:
        """By name, today's first."""
        return dict(self._cases())

    def _cases(self) -> Iterator[tuple[str, Case]]:
        horizon, programmes = self.settings.horizon, self._job.study.programmes
        plants = {
            name: self.plant(self.structure, Scenario.model_construct(practice=name))  # type: ignore[arg-type]
            for name in PRACTICES
        }
        for name, plant in plants.items():
            yield name, Case(plant, horizon, None if name == "today" else "today")
        for name, scenario in self.settings.scenarios.items():
            plant = self.plant(self.changed[name], scenario)
            # A schedule says nothing of the years after its own horizon.
            if scenario.programme and programmes and programmes.horizon < horizon:
                yield name, Case(plant, programmes.horizon, _SHORT_BASELINE)
                yield _SHORT_BASELINE, Case(plants["today"], programmes.horizon, None)
            else:
                yield name, Case(plant, horizon, "today")

    def refuse_futile_work(self) -> None:
        """Raise InputError where the real units and rates show that a slip makes too much work."""
        rates, settings = self.clock_rates(self.structure), self._job.study.simulation
        items = {name: self.items[name] for name in self.structure.units_of}
        means = {name: item.mtbf_h / rates[name] for name, item in items.items() if item.mtbf_h}
        assert settings is not None
        checked_events(settings, self._job.items, self.structure, means)

    def clock_rates(self, structure: Structure) -> dict[str, float]:
        """Hours on each item's clock in one hour on duty."""
        own = duty_clock_rates(structure, {n: item.clock_rate for n, item in self.items.items()})
        return own | self._idle_rates

    @cached_property
    def _idle_rates(self) -> dict[str, float]:
        """The history was made by the plant as it is, whatever a scenario changes."""
        return idle_clock_rates(self._job, self.structure)

    def scopes(self, structure: Structure, scenario: Scenario) -> Scopes:
        """What stands still for work in the plant with this change."""
        settings = self.settings
        carries, derated = scenario.carries_mw, scenario.derated_mw
        if (key := (structure, *carries.items(), None, *derated.items())) not in self._scopes:
            levels = settings.carries_mw | carries, settings.derated_mw | derated
            output = Output(structure, settings.capacity_mw or 1.0, *levels)
            self._scopes[key] = Scopes(structure, output)
        return self._scopes[key]

    def standstill(self, items: Mapping[str, Item]) -> float:
        """The price of an hour of a planned stop."""
        stated = standstill_price([self._job.items[name] for name in items])
        return stated if self._price is None else self._price

    def plant(self, structure: Structure, scenario: Scenario) -> Plant:
        """Today's practice, with this change."""
        settings, rates = self.settings, self.clock_rates(structure)
        spares = settings.spares | scenario.spares
        items = {}
        for name in structure.units_of:
            item = self.items[name]
            under = {"today": item.today_h, BEST_INTERVALS: item.best_h, "run_to_failure": None}
            usual = None if scenario.programme else under[scenario.practice]
            interval = scenario.intervals.get(name, usual)
            items[name] = item.build(
                interval, rates[name], spares.get(name), scenario.practice != BEST_INTERVALS
            )
        standstill = self.standstill(items)
        outages = settings.shutdowns if scenario.shutdowns is None else scenario.shutdowns
        scopes = self.scopes(structure, scenario)
        shutdowns = [
            Shutdown(at, x.duration, x.renews, True, x.cost, standstill, scope=scope_of(x, scopes))
            for x in outages or ()
            for at in self._days.starts(x, 0.0, settings.horizon)
        ]
        for name, each in items.items():
            if self._job.items[name].preventive.needs_outage is False and scopes.of(name):
                work = each.preventive  # It is done while the unit runs.
                whole = work.cost + work.labour_per_hour * work.mean_duration
                items[name] = replace(each, preventive=Intervention(cost=whole))
        if scenario.programme:
            shutdowns += self.outages(scenario.programme, items)
            self._take_repairs(scenario.programme, items)
        return Plant(
            structure,
            items,
            crews=scenario.crews or settings.crews,
            output_first=settings.repair_order == "output_first",
            age_while_down=settings.age_while_down,
            shutdowns=tuple(shutdowns),
            capacity=settings.capacity_mw or 1.0,
            carries=settings.carries_mw | scenario.carries_mw,
            derated=settings.derated_mw | scenario.derated_mw,
            cost_per_trip=settings.cost_per_trip,
            trip_costs=settings.trip_costs,
        )

    def _take_repairs(self, name: str, items: dict[str, Item]) -> None:
        """Give the items the programme's repairs."""
        planned, programmes = self._job.read(ProgrammesOutput), self._job.study.programmes
        assert programmes is not None
        programme = programmes.compare.get(name)
        early = programme and programme.technique == "cbm"  # a failure caught so is a planned job
        for key, item in items.items():
            hours = planned.repair_h.get(name, {}).get(key, item.repair.duration)
            repair = replace(item.preventive if early else item.repair, duration=hours)
            modes = item.modes
            if early or key in planned.repair_h.get(name, {}):
                modes = tuple(
                    replace(mode, repair=replace(repair if early else mode.repair, duration=hours))
                    for mode in modes
                )
            items[key] = replace(item, repair=repair, modes=modes)

    def outages(self, name: str, items: Mapping[str, Item]) -> Iterator[Shutdown]:
        """Those of a programme."""
        planned, programmes = self._job.read(ProgrammesOutput), self._job.study.programmes
        assert programmes is not None
        programme, hourly = programmes.compare.get(name), self.standstill(items)
        own = programme.shutdown if programme else None
        stop = next((terms.cost for terms in (own, programmes.shutdown) if terms and terms.cost), 0)
        for each in planned.outages[name]:
            cost = stop if each.stops_plant else 0.0
            yield Shutdown(each.at_h, each.duration_h, each.items, each.stops_plant, cost, hourly)

    @property
    def costed(self) -> bool:
        """Whether anything has a price, so that a cost can be stated."""
        costs = (item.costs for item in self.items.values())
        known = any(c.repair_cost is not None or c.preventive_cost is not None for c in costs)
        settings, scenarios = self.settings, self.settings.scenarios.values()
        outages = [outage for case in (settings, *scenarios) for outage in case.shutdowns or ()]
        others = (*(outage.cost for outage in outages), *(s.cost_per_year for s in scenarios))
        return known or any(
            (self._price, settings.cost_per_trip, *settings.trip_costs.values(), *others)
        )

    def flattering_inputs(self) -> Iterator[Message]:
        """Inputs that make a simulated figure look better than the plant is."""
        failing = {name: item.costs for name, item in self.items.items() if item.can_fail}
        if instant := [name for name, costs in failing.items() if not costs.repair_h]:
            message = (
                f"Repairs of {some_of(instant)} take no time in the simulation, so the "
                "availability is too high. State repair.duration."
            )
            yield Code.SIMULATION_NO_DURATION, message
        free = [name for name, costs in failing.items() if costs.repair_cost is None]
        renewed = {name: item.costs for name, item in self.items.items() if item.today_h}
        free += [n for n, own in renewed.items() if own.preventive_cost is None and n not in free]
        if free and self.costed:
            message = (
                f"Work on {some_of(free)} is free in the simulation, so its costs are too low. "
                "State repair.cost and preventive.cost."
            )
            yield Code.SIMULATION_NO_COST, message
        blocks = [node for node in self.structure.nodes if not isinstance(node, Unit)]
        uses = Counter(member for block in blocks for member in block.members)
        shared = dict.fromkeys(node.name for node, count in uses.items() if count > 1)
        if twice := [name for name in shared if name in self.settings.carries_mw]:
            message = (
                f"The megawatts of {some_of(twice)} count in full in each branch that shares it, "
                "which can overstate the output. Draw those branches as one network."
            )
            yield Code.SIMULATION_SHARED_CAPACITY, message
