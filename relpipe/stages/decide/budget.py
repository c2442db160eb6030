"""Lengthens the cycles that a budget cannot keep up year after year, where that costs least."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from relpipe import display
from relpipe.inputs.prices import PlantPrices
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.intervals import candidates
from relpipe.maintenance.planning.cycles import least_cost_of_delay
from relpipe.maintenance.planning.sharing import ALIKE, fits_months
from relpipe.pipeline.job import Job
from relpipe.records.advice import Regime
from relpipe.records.history import ItemHistory
from relpipe.records.tasks import Task
from relpipe.stages.decide.exploration import explored
from relpipe.stages.decide.pricing import Pricing
from relpipe.stages.decide.rules import rounded
from relpipe.study.planning import Planning
from relpipe.year import HOURS_PER_YEAR

_FURTHEST = 12
_KINDS, _JOBS = 3, 30
_NEVER = Regime(action="run_to_failure", interval_h=None)
_Step = tuple[float, int, int]


@dataclass
class _Ladder:
    """A task's cycle, the longer ones that it may take, and none. Costs are per calendar hour."""

    task: Task
    cycles: Floats
    cost: Floats
    at: int = 0

    def steps(self, place: int, use: Floats) -> Iterator[_Step]:
        """The further rung that costs least for what it frees, if there is one."""
        task = self.task  # Only a task that is new may go altogether.
        later = slice(self.at + 1, -1 if task.today_h or task.limit or task.statutory else None)
        dearth = (self.cost[later] - self.cost[self.at]) / (use[self.at] - use[later])
        if dearth.size:
            yield float(dearth.min()), place, self.at + 1 + int(dearth.argmin())


def lasting_budget(section: Planning, start: date) -> float | None:
    """What cycles may spend year after year. A single lean year only moves dates."""
    years = range(start.year, start.year + math.ceil(section.horizon / HOURS_PER_YEAR))
    known = [own for own in map(section.budget_of, years) if own is not None]
    if len(known) < len(years) or not section.budget:
        return section.budget_per_year
    return max(sum(known) / len(known), section.budget_per_year or 0.0)


def yearly_spending(job: Job, task: Task) -> float:
    """On all of its units."""
    jobs = _jobs(task) * _clock_rate(job, task) * HOURS_PER_YEAR / (task.interval_h or math.inf)
    return _one_job(task) * jobs


def within_budget(job: Job, tasks: Sequence[Task], stated: float) -> list[Task]:
    """Limits hold, and firm cycles stay."""
    prices, budget = PlantPrices(job), stated * (1 + 1e-9)
    active = [task for task in tasks if task.interval_h and task.cost]
    ladders: dict[str, _Ladder] = {}

    def ladder(task: Task) -> _Ladder:
        if task.id not in ladders:
            ladders[task.id] = _ladder(job, task, prices)
        return ladders[task.id]

    def keep_within(most: float, each_job: Callable[[Task], float]) -> None:
        """Of something that each job uses, a year has only so much."""
        uses = {t.id: each_job(t) * _jobs(t) * _clock_rate(job, t) * HOURS_PER_YEAR for t in active}
        now = {key: float(own.cycles[own.at]) for key, own in ladders.items()}
        lacking = sum(uses[t.id] / now.get(t.id, t.interval_h or math.inf) for t in active) - most
        if lacking > 1e-9 * most:
            free = [ladder(task) for task in active if uses[task.id] and not task.firm]
            _lengthen(free, [uses[own.task.id] / own.cycles for own in free], lacking)

    for task in active:
        if _one_job(task) > budget and not (task.firm or task.limit or task.statutory):
            ladder(task).at = ladder(task).cycles.size - 1
    for count in range(1, _KINDS + 1):  # A year holds only so many jobs that are so dear.
        keep_within(count, partial(_dearer, budget / (count + 1)))
    keep_within(_usable(budget, active), _one_job)
    longer = {key: _stretched(job, own, stated) for key, own in ladders.items() if own.at}
    return [longer.get(task.id, task) for task in tasks]


def _lengthen(ladders: Sequence[_Ladder], uses: Sequence[Floats], lacking: float) -> None:
    starts = [own.at for own in ladders]
    queue = [step for at, own in enumerate(ladders) for step in own.steps(at, uses[at])]
    heapq.heapify(queue)
    while queue and lacking > 0:
        _, place, rung = heapq.heappop(queue)
        own, use = ladders[place], uses[place]
        rung = int(np.flatnonzero(use <= use[own.at] - lacking).min(initial=rung))
        lacking, own.at = lacking - use[own.at] + use[rung], rung
        for step in own.steps(place, use):
            heapq.heappush(queue, step)
    # The last step overshoots, so others may go back.
    for place in sorted(range(len(ladders)), key=lambda at: -ladders[at].cost[ladders[at].at]):
        own, use = ladders[place], uses[place]
        rungs = np.arange(starts[place], own.at + 1)
        if (fits := rungs[use[rungs] - use[own.at] <= -lacking]).size:
            rung = int(fits[own.cost[fits].argmin()])
            lacking, own.at = lacking + use[rung] - use[own.at], rung


def _dearer(price: float, task: Task) -> float:
    return float(_one_job(task) > price)


def _usable(budget: float, tasks: Sequence[Task]) -> float:
    """The most that whole jobs can spend in a year, which is less where all are few and dear."""
    sizes = {size for task in tasks if 0 < (size := _one_job(task)) <= budget}
    if not 0 < len(sizes) <= _KINDS or budget > _JOBS * min(sizes):
        return budget
    sums = sum(np.ix_(*(size * np.arange(budget // size + 1) for size in sizes)), np.zeros(1))
    return float(sums[sums <= budget].max()) * (1 + 1e-9)


def _clock_rate(job: Job, task: Task) -> float:
    return job.read(ItemHistory, task.item).clock_rate if task.item and task.task == "renew" else 1


def _jobs(task: Task) -> int:
    """In one cycle. In an outage, all the units that it holds are one job."""
    return task.outages or len(task.tags)


def _one_job(task: Task) -> float:
    return (task.cost or 0.0) * (len(task.tags) / task.outages if task.outages else 1)


def _ladder(job: Job, task: Task, prices: PlantPrices) -> _Ladder:
    assert task.interval_h is not None
    own, rate = task.interval_h, _clock_rate(job, task)
    if task.period_h:
        longer = [own + task.period_h * rate * n for n in range(1, 2 * _FURTHEST)]
    else:
        longer = list(candidates((1 + ALIKE) * own, _FURTHEST * own, task.running))
    months = job.study.planning.months if task.needs_outage else None
    most = min(task.limit_h or math.inf, task.statutory_h or math.inf)
    cycles = np.unique([own, *(h for h in longer if h <= most and fits_months(h / rate, months))])
    cycles = np.append(cycles, math.inf)
    price, units = task.price or task.cost or 0.0, len(task.tags) * rate
    cost = least_cost_of_delay(price / own, 1 - own / cycles, task.priced)
    if task.priced and task.item:
        pricing = Pricing(job, task.item, prices, len(task.tags))
        by_age = task.action == "age" and not task.needs_outage
        modelled = np.interp(cycles, *pricing.curve(by_age, price))
        modelled[-1] = pricing.cost(_NEVER, 0.0)
        cost = np.maximum(cost, modelled - modelled[0])
    return _Ladder(task, cycles, floats(cost * units))


def _stretched(job: Job, ladder: _Ladder, most: float) -> Task:
    """It keeps the saving of the cycle that it wanted, of which the budget's cost comes off."""
    task, hours, cost = ladder.task, float(ladder.cycles[ladder.at]), float(ladder.cost[ladder.at])
    budget = display.money(most, job.study.study.currency)
    why = f"The budget of {budget} a year does not pay for a shorter cycle."
    if math.isinf(hours):
        why = f"The budget of {budget} a year does not pay for it."
    if math.isinf(hours) and _one_job(task) > most:
        why = f"One job costs more than the budget of {budget} a year."
    regime = Regime(action=task.action, interval_h=hours)
    if math.isclose(hours, task.today_h or math.inf):
        regime = regime if math.isinf(hours) else task.today
        if task.saving and task.saving.expected > 0:
            cost = task.saving.expected * len(task.tags) * _clock_rate(job, task)
    more = {"wanted_h": task.interval_h, "budget_cost_per_h": cost, "fixed": False}
    sure, each = None, cost / (len(task.tags) * _clock_rate(job, task))
    if task.saving and regime != task.today:
        sure = float(np.mean(floats(task.saving.by_model or [task.saving.expected]) > each))
    task = rounded(task.moved("budget", regime, why, **more, window_h=None, sure=sure))
    return explored(job, task) if task.task == "renew" else task
