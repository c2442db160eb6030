"""Plays the plan's items, for each year's repairs and for what an acceptance promises."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from relpipe.inputs.bills import Bills
from relpipe.inputs.days import Days
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.units import units_of
from relpipe.inputs.wear import Wear
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import Practice
from relpipe.pipeline.job import Job
from relpipe.plant.structure import Standby
from relpipe.records.advice import AdviseOutput
from relpipe.records.history import ItemHistory
from relpipe.records.planning import PlanningOutput, SpendingOutput, Spread
from relpipe.records.questions import withholds
from relpipe.records.tasks import DecideOutput
from relpipe.streams import FIXED, stream

_PLANTS, _PATHS, _FEWEST = 4000, 60_000, 24
"""So many futures are put together, from about so many of single units and so many of an item."""
_ENDS = (0.05, 0.95)
_FRESH = 31
"""An item whose records end more days before the others' is no longer exported."""
_MONTHS = (0.25, 0.5, *range(1, 12), *range(12, 24, 3), *range(24, 1200, 6))


def run(job: Job) -> SpendingOutput:
    """No seed has a say, so that a promise can be made again."""
    days, plan = Days(job), job.read(PlanningOutput).results
    if days.start is None:
        return SpendingOutput()
    start, end, plant = days.start, int(plan.horizon_h / 24), _Plant(job, days.start)
    turns = ((date(each.year, 1, 1) - start).days for each in plan.years[1:])
    years = plant.played(floats([0, *turns, end]), plant.items, with_renewals=True)
    costs, means = np.diff(years.costs), np.diff(years.mean_costs)
    left_out = [*plant.unknown, *years.unpriced]
    repairs = list(map(_spread, costs.T, means)) if years.priced or not left_out else []
    found = SpendingOutput(repairs=repairs, left_out=left_out)
    if not (job.task.accepting and days.as_of):
        return found
    gap = (start - days.as_of).days - 1
    after = [*(d for months in _MONTHS if (d := round(30.4375 * months)) < end + gap), end + gap]
    names = [name for name in plant.items if _exported(job.read(ItemHistory, name), days.as_of)]
    ahead = plant.played(floats([0, *after]) - gap, names, with_renewals=False)
    # Spread over its own unit, a count has a range that holds as often as it says.
    counts = ahead.failures + stream(FIXED, "", "counts").uniform(-0.5, 0.5, (_PLANTS, 1))
    promised = {
        day: (
            _spread(counts[:, at], ahead.mean_failures[at]),
            _spread(ahead.costs[:, at], ahead.mean_costs[at]),
        )
        for at, day in enumerate(after, 1)
    }
    more = {
        "promised": promised if names else {},
        "unpromised": sorted(set(job.items) - set(names)),
        "unpriced": ahead.unpriced,
    }
    return found.model_copy(update=more)


def _spread(values: Floats, mean: float) -> Spread:
    low, high = np.quantile(values, _ENDS).tolist()
    return Spread(low=low, mean=mean, high=high)


def _exported(history: ItemHistory, as_of: date) -> bool:
    return bool(history.last_day and (as_of - date.fromisoformat(history.last_day)).days <= _FRESH)


@dataclass
class _Totals:
    """From the first of some times until each: by future and time, and their means."""

    failures: Floats
    costs: Floats
    """Of the repairs, and by how much the renewals differ from their planned price."""
    mean_failures: Floats
    mean_costs: Floats
    unpriced: list[str]
    priced: bool = False


class _Plant:
    """The items fail independently, each by the models that its advice left open."""

    def __init__(self, job: Job, start: date) -> None:
        self._job, self._start, self._prices = job, start, PlantPrices(job)
        self._planned, self._decided = job.read(PlanningOutput).items, job.read(DecideOutput)
        self.items, self.unknown = list[str](), list[str]()
        for name, item in job.items.items():
            advice = job.read(AdviseOutput, name)
            if self._decided.renewal(name).tags and item.life.model != "never_fails":
                known = advice.models and not withholds(advice.held)
                timed = not job.read(ItemHistory, name).timeless
                (self.items if known and timed else self.unknown).append(name)
        units = sum(len(self._decided.renewal(name).tags) for name in self.items)
        self._rounds = int(np.clip(_PATHS // max(units, 1), _FEWEST, _PLANTS // 2))
        self._duty = dict(_duties(self._prices))

    def played(self, days: Floats, names: Sequence[str], with_renewals: bool) -> _Totals:
        """`with_renewals`, a renewal that a repair makes needless counts as money saved."""
        size = _PLANTS, days.size
        totals = _Totals(np.zeros(size), np.zeros(size), np.zeros(size[1]), np.zeros(size[1]), [])
        for name in sorted(names):
            item, history = self._job.items[name], self._job.read(ItemHistory, name)
            wear, rng = Wear(self._job, name, self._prices), stream(FIXED, name, "spending")
            played, planned = self._paths(name, wear, days, int(rng.integers(2**31)))
            expected, renewals = played[..., :-3], played[..., -3].round()
            failures = played[..., -2].round() + rng.poisson(
                np.diff(played[..., -1], prepend=0).clip(0, 1e15)
            ).cumsum(axis=1)
            picks = rng.permutation(_PLANTS) % self._rounds
            totals.failures += failures[picks]
            totals.mean_failures += expected.sum(axis=-1).mean(axis=0)
            if wear.spent is None:
                totals.unpriced.append(name)
                continue
            prices = expected[:, -1] @ wear.spent / expected[:, -1].sum(axis=-1).clip(1e-300)
            costs = prices[:, None] * _billed(failures, Bills(item, history, True), rng)
            mean, bills = (expected @ wear.spent).mean(axis=0), Bills(item, history, False)
            if price := self._decided.renewal(name).cost:
                base = planned if with_renewals else renewals
                costs += price * (_billed(renewals, bills, rng) - base)
                mean += price * (renewals - base).mean(axis=0)
            totals.costs += costs[picks]
            totals.mean_costs += mean
            totals.priced = True
        return totals

    def _paths(self, name: str, wear: Wear, days: Floats, luck: int) -> tuple[Floats, Floats]:
        """By round and time, `Futures.played` for all units; and their renewals without failures.

        A unit is first renewed on its date, and from then on at the mean time between the jobs.
        """
        history, task = self._job.read(ItemHistory, name), self._decided.renewal(name)
        own = self._planned.get(name)
        jobs = {unit.tag: floats(unit.renewals_h) for unit in (own.units if own else ())}
        units = units_of(self._job, name, len(self._prices.units.get(name, ())))
        duty = 1.0 if history.units else self._duty.get(name, 1.0)
        rate, by_age = history.clock_rate * duty, task.action == "age" and not task.needs_outage
        gaps = np.concatenate([[], *map(np.diff, jobs.values())]) * rate
        interval = (task.interval_h or math.inf) * duty
        if gaps.size and own and (own.by_date or not task.interval_h):
            interval = float(gaps.mean())
        elif any(each.size for each in jobs.values()):
            interval = min(interval, 1e9)
        rows = {place: row for row, place in enumerate(history.in_service)}
        if history.units:
            futures = wear.futures.of_units([rows[unit.place or 0] for unit in units])
        else:
            ages = {unit.tag: (unit.since_h or 0.0) * rate for unit in (own.units if own else ())}
            futures = wear.futures.aged(floats([ages.get(unit.tag, 0.0) for unit in units]))
        leads = floats([self._idle_h(history, unit.place) for unit in units])
        after_the_plan = [24 * days[-1] + 24]
        firsts = rate * (leads + [[*jobs.get(x.tag, ()), *after_the_plan][0] for x in units])
        if interval < math.inf:
            futures.since[:, int(not by_age)] = interval - firsts
        ends, count = (rate * (leads + 24 * days[:, None])).clip(0), len(units)
        draws = np.repeat(futures.modes[0].evenly(self._rounds), count)
        starts, practice = np.tile(np.arange(count) + 1, self._rounds), Practice(interval, by_age)
        each = (
            futures.played(practice, draws, starts, np.tile(e, self._rounds), luck) for e in ends
        )
        played = np.stack([x.reshape(self._rounds, count, -1).sum(axis=1) for x in each], axis=1)
        planned = np.where(ends >= firsts, (ends - firsts).clip(0) // interval + 1, 0).sum(axis=1)
        return (played - played[:, :1]).clip(0), planned - planned[0]

    def _idle_h(self, history: ItemHistory, place: int | None) -> float:
        """From the end of a unit's records until the plan's first day."""
        dated = place is not None and history.dates[place].end and history.last_day
        return 24.0 * ((self._start - date.fromisoformat(dated)).days - 1) if dated else 0.0


def _billed(counts: Floats, bills: Bills, rng: np.random.Generator) -> Floats:
    """So many orders by each time, in their mean prices. A recorded mean is itself in doubt."""
    if not bills.scatter:
        return counts
    steps = np.diff(counts, prepend=0).clip(0)
    billed = floats(rng.gamma(steps / bills.scatter, bills.scatter).cumsum(axis=1))
    doubt = bills.scatter / len(bills.recorded)
    return billed if bills.stated else billed * rng.gamma(1 / doubt, doubt, (len(counts), 1))


def _duties(prices: PlantPrices) -> Iterator[tuple[str, float]]:
    """The share of the time in which the units of a standby block age."""
    for name, units in prices.units.items():
        blocks = (node for node in prices.above(units[0]) if isinstance(node, Standby))
        shares = ((each.k / len(each.members), each.idle_ageing) for each in blocks)
        yield name, math.prod(duty + (1 - duty) * idle for duty, idle in shares)
