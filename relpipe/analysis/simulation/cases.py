"""From the study to the plants that are simulated: three practices, and the scenarios."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from relpipe.analysis.diagram.plant_inputs import duty_paces
from relpipe.analysis.policy.economics import costs_of
from relpipe.analysis.simulation.items import SimulatedItem
from relpipe.analysis.simulation.structures import structures_of
from relpipe.pipeline.job import Job, Notice
from relpipe.plant.simulation.model import Item, Plant, Shutdown, Store
from relpipe.plant.structure import Structure, Unit
from relpipe.study.simulation import PRACTICES, Scenario
from relpipe.text import some_of

SHORT_BASELINE = "today, over the programmes' horizon"


@dataclass(frozen=True)
class Case:
    """One plant to simulate, and the case with which it is compared."""

    plant: Plant
    horizon: float
    baseline: str | None


class Cases:
    """Builds the cases of one study."""

    def __init__(self, job: Job) -> None:
        assert job.study.simulation is not None
        self.job = job
        self.settings = job.study.simulation
        self.structure, self._structures = structures_of(job.study, job.items)
        used = {item for s in (self.structure, *self._structures.values()) for item in s.units_of}
        self.items = {item: SimulatedItem.of(job, item) for item in job.items if item in used}
        self._built: dict[tuple[str, float], Item] = {}
        self.paces = self._paces(self.structure)

    def all(self) -> dict[str, Case]:
        """Every case by name, today's first."""
        horizon = self.settings.horizon
        cases = {
            name: Case(self.practice(name), horizon, None if name == "today" else "today")
            for name in PRACTICES
        }
        for name, scenario in self.settings.scenarios.items():
            plant = self._plant(self._structures[name], scenario)
            cases[name] = Case(plant, horizon, "today")
            programmes = self.job.study.programmes
            # A schedule says nothing of the years after its own horizon.
            if scenario.programme and programmes and programmes.horizon < horizon:
                cases[SHORT_BASELINE] = Case(cases["today"].plant, programmes.horizon, None)
                cases[name] = Case(plant, programmes.horizon, SHORT_BASELINE)
        return cases

    def practice(self, name: str) -> Plant:
        """The study's own plant under one of the three practices."""
        return self._plant(self.structure, Scenario.model_construct(practice=name))  # type: ignore[arg-type]

    def _paces(self, structure: Structure) -> dict[str, float]:
        rates = {name: item.history["clock_rate"] for name, item in self.items.items()}
        return duty_paces(structure, rates)

    def _item(self, name: str, pace: float) -> Item:
        """Units that a scenario adds to an item's start as new."""
        if (name, pace) not in self._built:
            settings, item = self.settings, self.items[name]
            units = len(self.structure.units_of.get(name, ())) or None
            starts = item.starts(units) if settings.ages == "today" else []
            self._built[name, pace] = item.build(pace, starts, self.price)
        return self._built[name, pace]

    @property
    def price(self) -> float | None:
        """The cost of an hour without output, where the study values its energy."""
        value, capacity = self.settings.value_per_mwh, self.settings.capacity_mw
        return None if value is None or capacity is None else value * capacity

    def _plant(self, structure: Structure, scenario: Scenario) -> Plant:
        settings, paces = self.settings, self._paces(structure)
        spares = settings.spares | scenario.spares
        items = {}
        for name in structure.units_of:
            known = self.items[name]
            usual = None if scenario.programme else known.interval(scenario.practice)
            store = spares.get(name)
            items[name] = replace(
                self._item(name, paces[name]),
                renewal=known.renewal(scenario.intervals.get(name, usual), paces[name]),
                store=None if store is None else Store(store.stock, store.lead_time),
            )
        works = [work for item in items.values() for work in (item.repair, item.preventive)]
        standstill = max(work.downtime_cost_per_hour for work in works)
        outages = settings.shutdowns if scenario.shutdowns is None else scenario.shutdowns
        shutdowns = [
            Shutdown(start, outage.duration, outage.renews, True, outage.cost, standstill)
            for outage in outages or ()
            for start in outage.starts(settings.horizon)
        ]
        if scenario.programme:
            shutdowns += self._programme(scenario.programme, items, standstill)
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
        )

    def _programme(self, name: str, items: dict[str, Item], standstill: float) -> list[Shutdown]:
        """The programme's planned work. Its own kind of repair goes into `items`."""
        outcome, programmes = self.job.outcome("programmes"), self.job.study.programmes
        assert outcome is not None and programmes is not None
        programme = programmes.compare.get(name)
        durations = outcome.detail["repair_h"].get(name, {})
        for key, item in items.items():
            repair = replace(item.repair, duration=durations.get(key, item.repair.duration))
            if (
                programme and programme.technique == "cbm"
            ):  # a failure caught early is a planned job
                repair = replace(item.preventive, duration=repair.duration)
            items[key] = replace(item, repair=repair)
        own = programme.shutdown if programme else None
        cost = next((terms.cost for terms in (own, programmes.shutdown) if terms and terms.cost), 0)
        return [
            Shutdown(
                entry["at_h"],
                entry["duration_h"],
                tuple(entry["items"]),
                entry["stops_plant"],
                cost if entry["stops_plant"] else 0.0,
                standstill,
            )
            for entry in outcome.detail["shutdowns"][name]
        ]

    @property
    def costed(self) -> bool:
        """Whether anything has a price, so that a cost can be stated."""
        costs = (costs_of(item.equipment, item.history) for item in self.items.values())
        known = any(c.repair_cost is not None or c.preventive_cost is not None for c in costs)
        settings, scenarios = self.settings, self.settings.scenarios.values()
        outages = [outage for case in (settings, *scenarios) for outage in case.shutdowns or ()]
        others = (*(outage.cost for outage in outages), *(s.cost_per_year for s in scenarios))
        return known or any((self.price, settings.cost_per_trip, *others))

    def notices(self) -> Iterator[Notice]:
        """Inputs that make a simulated figure look better than the plant is."""
        costs = {name: costs_of(item.equipment, item.history) for name, item in self.items.items()}
        failing = [name for name, item in self.items.items() if item.can_fail]
        if instant := [name for name in failing if not costs[name].repair_h]:
            yield Notice(
                "simulation_no_duration",
                "simulation",
                f"Repairs of {some_of(instant)} take no time in the simulation, so the "
                "availability is too high. State repair.duration.",
            )
        free = [name for name in failing if costs[name].repair_cost is None]
        free += [
            name
            for name, item in self.items.items()
            if item.interval("today") and costs[name].preventive_cost is None and name not in free
        ]
        if free and self.costed:
            yield Notice(
                "simulation_no_cost",
                "simulation",
                f"Work on {some_of(free)} is free in the simulation, so its costs are too low. "
                "State repair.cost and preventive.cost.",
            )
        blocks = [node for node in self.structure.nodes if not isinstance(node, Unit)]
        uses = Counter(member for block in blocks for member in block.members)
        shared = dict.fromkeys(node.name for node, count in uses.items() if count > 1)
        if twice := [name for name in shared if name in self.settings.carries_mw]:
            yield Notice(
                "simulation_shared_capacity",
                "simulation",
                f"The megawatts of {some_of(twice)} count in full in each branch that shares it, "
                "which can overstate the output. Draw those branches as one network.",
            )
