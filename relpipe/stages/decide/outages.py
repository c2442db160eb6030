"""Fits the cycles of the tasks that stop the plant, or a unit of it, to shared outages."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from relpipe import display
from relpipe.inputs.prices import PlantPrices
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.choice import LEAST_GAIN, MATTERS
from relpipe.maintenance.planning.model import FIRMNESS, START, Stops
from relpipe.maintenance.planning.sharing import ALIKE, Share, Sharer, Sharing, fits_months
from relpipe.pipeline.job import Job
from relpipe.plant.scopes import PLANT, Scope
from relpipe.records.history import ItemHistory
from relpipe.records.tasks import Task
from relpipe.stages.decide.renewals import Renewal
from relpipe.year import HOURS_PER_YEAR

_FURTHEST = 12
"""A task whose delay has no price is stretched or shortened by no greater factor."""


def share_outages(
    job: Job, tasks: Sequence[Task], renewals: Mapping[str, Renewal], prices: PlantPrices
) -> list[Task]:
    """The tasks in their order. Those that need no outage are as they were."""
    rates = {
        t.id: job.read(ItemHistory, t.item).clock_rate if t.item else 1.0
        for t in tasks
        if t.needs_outage
    }
    stopping = [
        t for t in tasks if rates.get(t.id) and (t.interval_h or (t.priced and not t.fixed))
    ]
    groups, shared = defaultdict[frozenset[Scope], list[Task]](list), {}
    for task in stopping:
        groups[scopes_of(task, prices)].append(task)
    section = job.study.planning
    for scopes, group in groups.items():
        stops = prices.stops(sorted(scopes, key=lambda scope: scope.order))
        _share_today(job, [t for t in group if t.priced and t.today_h], renewals, stops)
        regular = (each for scope in scopes for each in prices.recurring(scope))
        periods = (
            each.every for each in regular if each.every and each.duration == stops.recurring
        )
        rate = section.discount_rate / HOURS_PER_YEAR
        sharing = Sharing(stops, min(periods, default=None), section.months, rate)
        sharers = [_sharer(task, rates[task.id], renewals.get(task.id), sharing) for task in group]
        for task, share in zip(group, sharing.shares(sharers), strict=True):
            shared[task.id] = _shared(task, rates[task.id], renewals.get(task.id), share, sharing)
    return [shared.get(task.id, task) for task in tasks]


def scopes_of(task: Task, prices: PlantPrices) -> frozenset[Scope]:
    """What a task that needs outages stops, one after another."""
    return frozenset(prices.stopping[task.item] if task.item else [PLANT])


def _share_today(
    job: Job, tasks: Sequence[Task], renewals: Mapping[str, Renewal], stops: Stops
) -> None:
    """Renewals that have one cycle today, and were last done together, already share an outage."""

    def place(task: Task) -> tuple[float, float]:
        history = job.read(ItemHistory, task.item)
        used = max((u.used_h(task.today.from_renewal) for u in history.units), default=0.0)
        return (task.today_h or 0.0) / history.clock_rate, used / history.clock_rate

    groups: list[list[Task]] = []
    last = math.inf, math.inf
    for (cycle, used), task in sorted(((place(t), t) for t in tasks), key=lambda pair: pair[0]):
        if cycle != last[0] or used - last[1] > ALIKE * cycle:
            groups.append([])
        groups[-1].append(task)
        last = cycle, used
    for group in groups:
        hours = [task.duration_h or 0.0 for task in group]
        if apart := sum(map(stops.alone, hours)):
            for task in group:
                share = stops.price(START, stops.hours(hours)) / apart
                renewals[task.id].pricing.share_today = min(share, 1.0)


def _sharer(task: Task, rate: float, renewal: Renewal | None, sharing: Sharing) -> Sharer:
    own, today, limit = (
        (h or math.inf) / rate for h in (task.interval_h, task.today_h, task.limit_h)
    )
    low, high = task.leeway_h or (None, None)
    longest = min(
        limit, (high or math.inf) / rate, own if task.guards and not task.limit else math.inf
    )
    if not (fits := fits_months(own, sharing.months)):  # only a limit overrules the months
        longest = min(limit, max(longest, float(sharing.fitting.min())))
    hours, units = task.duration_h or 0.0, len(task.tags)
    if task.priced and renewal and not task.fixed:
        times, costs = renewal.pricing.curve(False, renewal.pricing.renewal)

        def cost(cycles: Floats) -> Floats:
            return floats(np.interp(cycles * rate, times, costs) * rate * units)

        never = math.inf
        if not task.interval_h:
            never = renewal.pricing.cost(task.regime, 0.0) * rate * units
            wanted = task.today_h or any(step.interval_h for step in task.steps)
            never *= 1 - (LEAST_GAIN if wanted else MATTERS)
        renewal.pricing.release()
        longest = min(longest, max(times[-1] / rate / 2, own if task.interval_h else 0.0))
        return Sharer(own, cost, min(times[0] / rate, longest), longest, hours, today, never)
    weight = FIRMNESS * (sharing.stops.alone(hours) + (task.cost or 0.0) * units) or 1.0

    def strain(cycles: Floats) -> Floats:
        return floats(weight * (cycles / own + own / cycles - 2) / own)

    shortest = (low or 0.0) / rate if fits else 0.0
    longest = min(longest if fits or not low else limit, _FURTHEST * own)
    if task.fixed or (task.interval_h == task.today_h and fits):
        shortest, longest = (1 - ALIKE) * own, min((1 + ALIKE) * own, limit * (1 + 1e-3))
    return Sharer(own, strain, max(shortest, own / _FURTHEST), max(longest, own), hours, today)


def _shared(
    task: Task, rate: float, renewal: Renewal | None, share: Share, sharing: Sharing
) -> Task:
    if share.period is None:
        return task
    hours = share.cycle if rate == 1 else float(f"{share.cycle * rate:.2g}")
    hours = min(hours, task.limit_h or math.inf)
    if task.today_h and math.isclose(hours, task.today_h, rel_tol=ALIKE):
        hours = task.today_h if task.today_h <= (task.limit_h or math.inf) else hours
    if renewal and task.priced:
        renewal.pricing.shared = share.outage / len(task.tags)
    task = task.but(period_h=share.period)
    if hours == task.interval_h or task.fixed:
        return task
    every = display.every(share.period)
    why = f"It shares the outages that come {every}."
    if share.period == sharing.statutory:
        why = f"It is done in statutory shutdowns, which come {every}."
    elif not fits_months((task.interval_h or math.inf) / rate, sharing.months):
        why = f"The allowed months give it an outage {every}."
    return task.moved("outages", hours, why)
