"""The cycles at which tasks that stop the plant share their outages, in the long run.

Outages come at one period, and each task joins every first, second or later one of them. A task
may instead use only the statutory shutdowns, or keep outages of its own. No date enters, so the
cycles stay as they are from night to night.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.choice import LEAST_GAIN
from relpipe.maintenance.advice.intervals import IN_MONTHS, ROUNDEST
from relpipe.maintenance.planning.cycles import annuity
from relpipe.maintenance.planning.model import START, Stops
from relpipe.year import HOURS_PER_YEAR

ALIKE = 0.03
"""Cycles that differ by less than this share are one, since dates can bridge that."""
_MONTH = HOURS_PER_YEAR / 12
_LENGTHS, _MULTIPLES = 4, 40
_ROUNDER = 0.003
"""A less round period must gain this share of all the tasks' costs."""


@dataclass(frozen=True, eq=False)
class Sharer:
    """One task. Times are calendar hours."""

    own: float
    """Its cycle with outages of its own; infinite for none."""
    cost: Callable[[Floats], Floats]
    """Per hour at each of some cycles, without the outages."""
    shortest: float
    longest: float
    hours: float
    """The length of its job."""
    today: float = math.inf
    never: float = math.inf
    """The cost per hour without it, where it has no cycle of its own."""


class Share(NamedTuple):
    """A task's cycle, and the period of the outages that it shares, if it does."""

    cost: float
    cycle: float
    period: float | None = None
    outage: float = 0.0
    """What the outages cost for each of its jobs."""


def fits_months(period: float, months: Collection[int] | None) -> bool:
    """Whether outages at about this period can all start in the allowed months."""
    if not months or math.isinf(period):
        return True
    step, allowed = period / _MONTH, floats(list(months))
    apart = allowed[:, None, None] + step * np.arange(max(24, 12 / step))[:, None] - allowed
    nearest = np.abs((apart + 6) % 12 - 6).min(axis=2)
    return bool(nearest.max(axis=1).min() <= max(0.5, min(step / 5, 1), 0.08 * step) + 1e-9)


@dataclass(frozen=True)
class Sharing:
    """What outages cost and when they may be held."""

    stops: Stops
    statutory: float | None = None
    """The period of the statutory shutdown that lasts `stops.recurring`."""
    months: Collection[int] | None = None
    rate: float = 0.0
    """Of discounting, per hour."""

    def shares(self, sharers: Sequence[Sharer]) -> list[Share]:
        """The cycles of least cost together."""
        best = apart = [self._apart(each) for each in sharers]
        least = alone = sum(share.cost for share in apart)
        stops = self.stops
        hours = [max(each.hours, stops.first) for each in sharers]
        lengths = np.unique(np.quantile(hours, np.linspace(0, 1, _LENGTHS), method="lower"))
        for period in self._periods(sharers):
            options = [self._joined(each, period, lengths) for each in sharers]
            between = self._between(period)
            for length, joined in zip(lengths, zip(*options, strict=True), strict=True):
                gains = [
                    max(own.cost - one.cost, 0.0) for own, one in zip(apart, joined, strict=True)
                ]
                if np.count_nonzero(gains) < (1 if between else 2):
                    continue
                price = stops.price(START, length) - stops.joining(0.0, length)
                held = price * (1 - 1 / (between or math.inf)) * float(self._per_hour(period))
                if (total := alone - sum(gains) + held) < least * (1 - _ROUNDER):
                    least, best = total, list(apart)
                    for at in np.flatnonzero(
                        gains
                    ):  # each pays for the outages as it gains by them
                        part = held * gains[at] / sum(gains) / self._per_hour(joined[at].cycle)
                        best[at] = joined[at]._replace(outage=joined[at].outage + float(part))
        return best

    @cached_property
    def fitting(self) -> Floats:
        """The round cycles that the allowed months can keep."""
        return floats([h for h in (*ROUNDEST, *IN_MONTHS) if fits_months(h, self.months)])

    def _apart(self, sharer: Sharer) -> Share:
        """Its own cycle is taken to be as good as any that needs outages of its own."""
        price, low, high = self.stops.alone(sharer.hours), sharer.shortest, sharer.longest
        cycles = np.append(np.geomspace(low, high, 200), min(sharer.own, high))
        least = float((sharer.cost(cycles) + price * self._per_hour(cycles)).min())
        own = Share(min(least * (1 - LEAST_GAIN), sharer.never), sharer.own, None, price)
        found = [own]
        if not fits_months(sharer.own, self.months):
            fitting = self.fitting[(low <= self.fitting) & (self.fitting <= high)]
            (share,) = self._best(sharer, fitting, price + 0 * fitting[None], 0.0)
            found = [share._replace(period=share.cycle)]
        if self.statutory:
            cycles = self._options(sharer, self.statutory)
            free = self.stops.joining(sharer.hours, self.stops.recurring)
            found = self._best(sharer, cycles, free + 0 * cycles[None], self.statutory) + found
        best = min(found, key=lambda share: share.cost)
        return best if best.cost < math.inf else own

    def _joined(self, sharer: Sharer, period: float, lengths: Floats) -> list[Share]:
        """Its best multiple of the period, for outages of each length."""
        cycles, between = self._options(sharer, period), self._between(period)
        free = (
            np.gcd(np.round(cycles / period).astype(int), between) / between
            if between
            else 0 * cycles
        )
        usual = floats([self.stops.joining(sharer.hours, length) for length in lengths])
        held = self.stops.joining(sharer.hours, self.stops.recurring)
        return self._best(sharer, cycles, np.outer(usual, 1 - free) + held * free, period)

    def _options(self, sharer: Sharer, period: float) -> Floats:
        most = math.floor(sharer.longest / period + 1e-9)
        near = np.round(floats([sharer.own, sharer.today]).clip(max=sharer.longest) / period)
        times = np.unique([*np.geomspace(1, max(most, 1), _MULTIPLES).round(), *near])
        return floats(times[(times * period >= sharer.shortest) & (times <= most)] * period)

    def _best(self, sharer: Sharer, cycles: Floats, prices: Floats, period: float) -> list[Share]:
        """For each row of `prices`, which are those of the outages for one job."""
        if not cycles.size:
            return [Share(math.inf, sharer.own)] * len(prices)
        costs = sharer.cost(cycles) + prices * self._per_hour(cycles)
        known = np.isclose(cycles[:, None], [sharer.own, sharer.today], rtol=ALIKE).any(axis=1)
        costs *= 1 - LEAST_GAIN * known
        return [
            Share(float(costs[row, at]), float(cycles[at]), period, float(prices[row, at]))
            for row, at in enumerate(costs.argmin(axis=1))
        ]

    def _periods(self, sharers: Sequence[Sharer]) -> Iterator[float]:
        """The roundest first. A task whose cycle must stay may set the period for the others."""
        own = [each.own for each in sharers if each.own < math.inf]
        kept = [each.own for each in sharers if each.shortest >= (1 - 2 * ALIKE) * each.own]
        parts = [
            whole / n for n in (1, 2, 3) for whole in (*kept[:_MULTIPLES], self.statutory) if whole
        ]
        shortest, longest = min(own, default=0.0) / 4, max(each.longest for each in sharers)
        for period in dict.fromkeys([*ROUNDEST, *IN_MONTHS[:32], *parts]):
            if max(shortest, 24) <= period <= longest and fits_months(period, self.months):
                yield period

    def _between(self, period: float) -> int:
        """Every so manyth outage of this period is a statutory one; 0 where they do not meet."""
        times = (self.statutory or 0.0) / period
        return round(times) if math.isclose(times, round(times), rel_tol=ALIKE) else 0

    def _per_hour(self, cycles: Floats | float) -> Floats:
        """The steady payment that is worth as much as 1 at the end of each cycle."""
        return floats(np.exp(-self.rate * floats(cycles)) / annuity(cycles, self.rate))
