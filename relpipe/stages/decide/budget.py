"""Lengthens the cycles that a budget cannot keep up year after year, where that costs least."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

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
from relpipe.year import HOURS_PER_YEAR

_FURTHEST, _WEEK_H = 12, 168
_KINDS, _JOBS = 3, 30
_NEVER = Regime(action="run_to_failure", interval_h=None)
_Step = tuple[float, int, int]


@dataclass
class _Ladder:
    """A task's cycle, the longer ones that it may take, and none. Money is per calendar hour."""

    task: Task
    cycles: Floats
    spending: Floats
    cost: Floats
    at: int = 0

    def steps(self, place: int) -> Iterator[_Step]:
        """The further rung that costs least for the money that it frees, if there is one."""
        task = self.task  # Only a task that is new may go altogether.
        later = slice(self.at + 1, -1 if task.today_h or task.limit or task.statutory else None)
        dearth = (self.cost[later] - self.cost[self.at]) / (
            self.spending[self.at] - self.spending[later]
        )
        if dearth.size:
            yield float(dearth.min()), place, self.at + 1 + int(dearth.argmin())


def within_budget(job: Job, tasks: Sequence[Task]) -> list[Task]:
    """Limits hold. Guarding tasks, daily rounds, held items and decided cycles stay."""
    if (budget := job.study.planning.budget_per_year) is None:
        return list(tasks)
    lacking = sum(_spending(job, t) / t.interval_h for t in tasks if t.interval_h)
    lacking -= _usable(budget * (1 + 1e-9), tasks) / HOURS_PER_YEAR
    free = [task for task in tasks if _gives_way(task)]
    too_dear = {t.id for t in free if not (t.limit or t.statutory) and _one_job(t) > budget}
    prices = PlantPrices(job)
    ladders = [_ladder(job, task, prices) for task in free if lacking > 0 or task.id in too_dear]
    for own in (each for each in ladders if each.task.id in too_dear):
        own.at, lacking = own.cycles.size - 1, lacking - own.spending[0]
    queue = [s for at, own in enumerate(ladders) if not own.at for s in own.steps(at)]
    heapq.heapify(queue)
    while queue and lacking > 0:
        _, place, rung = heapq.heappop(queue)
        own = ladders[place]
        enough = np.flatnonzero(own.spending <= own.spending[own.at] - lacking)
        rung = int(enough.min(initial=rung))
        lacking, own.at = lacking - own.spending[own.at] + own.spending[rung], rung
        for step in own.steps(place):
            heapq.heappush(queue, step)
    for own in sorted(ladders, key=lambda each: -each.cost[each.at]):  # The last step overshoots.
        fits = np.flatnonzero(own.spending[: own.at + 1] - own.spending[own.at] <= -lacking)
        if fits.size and own.task.id not in too_dear:
            rung = int(fits[own.cost[fits].argmin()])
            lacking, own.at = lacking + own.spending[rung] - own.spending[own.at], rung
    longer = {own.task.id: _stretched(job, own) for own in ladders if own.at}
    return [longer.get(task.id, task) for task in tasks]


def _usable(budget: float, tasks: Sequence[Task]) -> float:
    """The most that whole jobs can spend in a year, which is less where all are few and dear."""
    sizes = {size for task in tasks if task.interval_h and 0 < (size := _one_job(task)) <= budget}
    if not 0 < len(sizes) <= _KINDS or budget > _JOBS * min(sizes):
        return budget
    sums = sum(np.ix_(*(size * np.arange(budget // size + 1) for size in sizes)), np.zeros(1))
    return float(sums[sums <= budget].max()) * (1 + 1e-9)


def _gives_way(task: Task) -> bool:
    routine = (task.interval_h or 0.0) < _WEEK_H and task.task != "renew"
    return bool(task.interval_h and task.cost and not (task.firm or task.guards or routine))


def _clock_rate(job: Job, task: Task) -> float:
    return job.read(ItemHistory, task.item).clock_rate if task.item and task.task == "renew" else 1


def _spending(job: Job, task: Task) -> float:
    """Divided by a cycle, this is what the task spends in a calendar hour."""
    return (task.cost or 0.0) * len(task.tags) * _clock_rate(job, task)


def _one_job(task: Task) -> float:
    return (task.cost or 0.0) * (len(task.tags) if task.needs_outage else 1)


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
    return _Ladder(task, cycles, _spending(job, task) / cycles, floats(cost * units))


def _stretched(job: Job, ladder: _Ladder) -> Task:
    """It keeps the saving of the cycle that it wanted, of which the budget's cost comes off."""
    task, hours, cost = ladder.task, float(ladder.cycles[ladder.at]), float(ladder.cost[ladder.at])
    budget = display.money(job.study.planning.budget_per_year, job.study.study.currency)
    why = f"The budget of {budget} a year does not pay for a shorter cycle."
    if math.isinf(hours):
        why = f"The budget of {budget} a year does not pay for it."
    if math.isinf(hours) and _one_job(task) > (job.study.planning.budget_per_year or 0.0):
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
    task = task.moved("budget", regime, why, **more, window_h=None, sure=sure)
    return explored(job, task) if task.task == "renew" else task
