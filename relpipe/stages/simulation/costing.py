"""One costing: the plan, today's practice and their rivals, run by run on the same models."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from relpipe.inputs.prices import PlantPrices
from relpipe.life.arrays import Floats
from relpipe.life.bootstrap import central_range
from relpipe.maintenance.planning.cycles import annuity
from relpipe.pipeline.job import Job
from relpipe.plant.simulation import engine
from relpipe.plant.simulation.doubt import over_models
from relpipe.plant.simulation.figures import Runs
from relpipe.plant.simulation.model import Plant
from relpipe.plant.structure import Structure
from relpipe.records.advice import YearsWork
from relpipe.records.notices import Code, Notice
from relpipe.records.planning import PlanningOutput
from relpipe.records.simulation import CostedCase, CostingOutput, PlanCosting, Ranged, SpareStock
from relpipe.records.tasks import DecideOutput
from relpipe.stages.simulation.planned import UNCHANGED, PlanCases
from relpipe.stages.simulation.settling import events_of
from relpipe.stages.simulation.stocks import Stocks, stocked
from relpipe.study.simulation import Scenario
from relpipe.year import HOURS_PER_YEAR

REPEATS = 8
"""The runs that share one draw of the models, so that doubt can be told from luck."""
_FEWEST_DRAWS = 16
_EVENTS = 10**8
"""About how many the cases may hold together."""


@dataclass(frozen=True)
class _Played:
    plant: Plant
    runs: Runs
    own_cost: float
    """A year, for holding spares and for a scenario's change."""
    undone: float = 0.0
    """A year, for the work that a budget puts off."""

    @property
    def owed(self) -> Floats:
        return self.runs.level_owed(self.plant.discount) + self.undone

    @property
    def cost(self) -> Floats:
        return self.runs.level_cost(self.plant.discount) + self.own_cost + self.owed


def run(job: Job) -> CostingOutput:
    """The first part costs the plan, and any second its rivals."""
    try:
        costing = Costing(job)
        if job.task.part:
            return CostingOutput(rivals=costing.rivals())
        return CostingOutput(plan=costing.result(), today=costing.work_today())
    except engine.TooManyEventsError as error:
        message = (
            "It fails or is renewed so often that the plan could not be simulated. Check the "
            "units of its life and interval, or shorten planning.horizon."
        )
        notice = Notice(Code.SIMULATION_ENDLESS, error.item, message)
        return CostingOutput(notices=[] if job.task.part else [notice])


class Costing:
    """Raises TooManyEventsError where today's practice or the plan cannot be simulated."""

    def __init__(self, job: Job) -> None:
        self._study, self._plan, self._prices = (
            job.study,
            job.read(PlanningOutput),
            PlantPrices(job),
        )
        self._cases = PlanCases(job, job.read(DecideOutput), self._plan)
        cases, self._settings = self._cases, self._cases.settings
        self._programmes = job.study.programmes.names if job.study.programmes else ()
        cases.refuse_futile_work()
        today = cases.plant(cases.structure, UNCHANGED)
        self._holding = {
            name: own.holding_per_year
            for name, own in self._settings.spares.items()
            if own.holding_per_year is not None and name in today.items and cases.costed
            if not cases.items[name].advice.held
        }
        self._overhauls = cases.overhauls.correction(cases.standstill(today.items))
        self._repeats = REPEATS if any(item.drawn for item in cases.items.values()) else 1
        self._events = events_of(today, self._settings.horizon)
        others = 2 * len(self._settings.scenarios) + len(self._programmes)
        self._count = self._affordable(2 * self._settings.runs, 3 + others)
        self._known: dict[str, Runs] = {}
        self._today = _Played(today, self._runs(today, self._count), self._held(UNCHANGED, {}))

    def result(self) -> PlanCosting:
        """The stocks are chosen first, since they are part of the plan."""
        cases, today = self._cases, self._today
        plant = cases.as_planned(cases.structure, UNCHANGED)
        stocks = Stocks(plant, self._settings.horizon, self._holding, self._prices)
        plan = self._with_undone(self._stocked(plant, stocks), stocks)
        options = sorted(self._options(plan, stocks.best), key=lambda each: -each[0])
        return PlanCosting(
            horizon_h=self._settings.horizon,
            runs=self._count,
            discount_rate=cases.plan.results.discount_rate,
            today=self._costed(today, None),
            planned=self._costed(plan, today),
            intervals=self._rival("", cases.by_item(), today.own_cost, today),
            programmes={},
            scenarios={},
            spares=dict(self._spares(stocks, plan.runs)),
            options={name: case for _, name, case in options},
        )

    def rivals(self) -> dict[str, dict[str, CostedCase]]:
        """The study's programmes and scenarios."""
        programmes = {n: Scenario.model_construct(programme=n) for n in self._programmes}
        structures = dict.fromkeys(programmes, self._cases.structure)
        return {
            "programmes": dict(self._rivals(programmes, structures)),
            "scenarios": dict(self._rivals(self._settings.scenarios, self._cases.changed)),
        }

    def work_today(self) -> dict[str, YearsWork]:
        """What today's practice brings for one unit of each item."""
        runs, units = self._today.runs, self._cases.structure.units_of
        totals = ("renewals", "failures", "crew_wait_h", "spare_wait_h")
        renewals, failures, crews, spares = map(runs.item_rates, totals)
        return {
            name: YearsWork(
                renewals=renewals[name].value / len(own),
                failures=failures[name].value / len(own),
                waiting_h=(crews[name].value + spares[name].value) / len(own),
            )
            for name, own in units.items()
        }

    def _stocked(self, plant: Plant, stocks: Stocks) -> _Played:
        plant = stocked(plant, stocks.best)
        own = self._held(UNCHANGED, stocks.best) + self._overhauls
        return _Played(plant, self._runs(plant, self._count), own)

    def _with_undone(self, plan: _Played, stocks: Stocks) -> _Played:
        """Work put off is no saving: the budget adds at least its price to the plan's cost."""
        cases, schedule = self._cases, self._plan.results
        if self._plan.unbudgeted is None:
            return plan
        free = cases.as_planned(cases.structure, UNCHANGED, self._plan.unbudgeted)
        years = float(annuity(schedule.horizon_h / HOURS_PER_YEAR, schedule.discount_rate))
        least = self._stocked(free, stocks).cost.mean() + (schedule.budget_cost or 0.0) / years
        return replace(plan, undone=max(least - plan.cost.mean(), 0.0))

    def _affordable(self, runs: int, cases: int) -> int:
        """About so many runs of each case, unless those are too much work."""
        most = max(int(_EVENTS / (self._events * REPEATS * max(cases, 1))), _FEWEST_DRAWS)
        return REPEATS * min(max(math.ceil(runs / REPEATS), _FEWEST_DRAWS), most)

    def _runs(self, plant: Plant, count: int) -> Runs:
        plant = replace(plant, runs_per_model=self._repeats)
        return engine.simulate(plant, self._settings.horizon, count, self._study.study.seed)

    def _held(self, scenario: Scenario, chosen: Mapping[str, int]) -> float:
        """The holding of spares. A scenario's `cost_per_year` covers its own change of a stock."""
        costs = {
            n: h * chosen.get(n, self._settings.spares[n].stock) for n, h in self._holding.items()
        }
        for name, own in scenario.spares.items():
            if own.holding_per_year is not None:
                costs[name] = own.holding_per_year * own.stock
            elif name in costs:
                stock = (self._settings.spares[name] if scenario.cost_per_year else own).stock
                costs[name] = self._holding[name] * stock
        return sum(costs.values()) + scenario.cost_per_year

    def _rivals(
        self, scenarios: Mapping[str, Scenario], structures: Mapping[str, Structure]
    ) -> Iterator[tuple[str, CostedCase]]:
        for name, scenario in scenarios.items():
            plant = self._cases.plant(structures[name], scenario)
            key = repr({**dict(scenario), "name": None, "cost_per_year": 0.0})
            if case := self._rival(key, plant, self._held(scenario, {}), self._today):
                yield name, case

    def _rival(self, key: str, plant: Plant, own_cost: float, base: _Played) -> CostedCase | None:
        """None for one that cannot be simulated. Plants with the same `key` are the same."""
        try:
            self._known[key] = self._known.get(key) or self._runs(plant, self._count)
        except engine.TooManyEventsError:
            return None
        return self._costed(_Played(plant, self._known[key], own_cost), base)

    def _options(
        self, plan: _Played, chosen: Mapping[str, int]
    ) -> Iterator[tuple[float, str, CostedCase]]:
        """A scenario that changes the maintenance is a rival to the plan, and no addition to it."""
        usual = self._settings.spares
        for name, whole in self._settings.scenarios.items():
            spares = {
                item: own
                for item, own in whole.spares.items()
                if item not in chosen or own.lead_time != usual[item].lead_time
            }
            own = whole.model_copy(update={"spares": spares})
            rival = own.programme or own.intervals or own.shutdowns is not None
            adds = own.crews or spares or own.blocks or own.carries_mw or own.derated_mw
            if rival or not adds or not self._cases.costed:
                continue
            plant = self._cases.as_planned(self._cases.changed[name], own)
            kept = {i: stock for i, stock in chosen.items() if i in plant.items and i not in spares}
            held = self._held(own, chosen) + plan.undone + self._overhauls
            case = self._rival(f"+{name}", stocked(plant, kept), held, plan)
            if case and (gain := case.saving_per_year) and gain.mean > 2 * gain.standard_error:
                yield gain.mean, name, case

    def _spares(self, stocks: Stocks, runs: Runs) -> Iterator[tuple[str, SpareStock]]:
        failures, stockouts = runs.item_rates("failures"), runs.item_rates("stockouts")
        for name, stock in stocks.best.items():
            demand, empty = failures[name].value, stockouts[name].value
            record = SpareStock(
                stock=stock,
                stock_today=stocks.today[name],
                holding_per_year=self._holding[name],
                saving_per_year=stocks.savings[name],
                p_stockout=empty / demand if demand else float(not stock),
                stockouts_per_year=empty,
            )
            yield name, record

    def _costed(self, case: _Played, base: _Played | None) -> CostedCase:
        runs, costed, capacity = case.runs, self._cases.costed, self._settings.capacity_mw
        savings = base.cost - case.cost if base and costed else None
        sure = None if savings is None else self._chance_of_gain(savings)
        down = (runs.plant["forced_h"] + runs.plant["planned_h"]) / runs.horizon
        return CostedCase(
            cost_per_year=self._ranged(case.cost - self._today.owed) if costed else None,
            deferred_per_year=float(np.mean(case.owed - self._today.owed)),
            availability=self._ranged(1 - down),
            equivalent_availability=self._ranged(1 - runs.plant["lost_h"] / runs.horizon),
            lost_mwh_per_year=self._ranged(runs.yearly("lost_h") * capacity) if capacity else None,
            saving_per_year=None if savings is None else self._ranged(savings),
            p_saving=sure,
            beyond_limits=self._cases.beyond_limits(case.plant),
        )

    def _ranged(self, values: Floats) -> Ranged:
        (mean, error), likely = over_models(values, self._repeats)
        ends = central_range(likely, self._study.bootstrap.confidence)
        low, high = ends.clip(values.min(), values.max()).tolist()
        return Ranged(mean=mean, standard_error=error, range=(min(low, mean), max(high, mean)))

    def _chance_of_gain(self, savings: Floats) -> float:
        return float(np.mean(over_models(savings, self._repeats)[1] > 0))
