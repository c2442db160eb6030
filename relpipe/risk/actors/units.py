"""A unit's record, and two innocent causes of many failures: bursts and age."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from relpipe.life.arrays import Floats

LIKE_SPREAD = 0.15
"""The standard deviation of the log rate among units, or years, that count as alike."""

WORTHS = np.array([2, 1, 0.7, 0.45, 0.3, 0.15])
"""What one failure may be worth as evidence: the shape of gamma-distributed gaps. Failures that
come in bursts are worth less than one. Regular ones are worth more, but two at most."""
_WORTH_PRIOR = np.array([0.15, 0.5, 0.13, 0.13, 0.06, 0.03])
_PRIOR_ITEMS = 3
_GAPS_IN_A_BLOCK = 8
_SHORTEST_GAP = 1e-3

SHAPES = np.array([0.7, 1, 1.5, 2, 3, 4])
"""The rate may go with the age to the power of one of these, less one."""
SHAPE_PRIOR = np.array([0.05, 0.55, 0.15, 0.13, 0.08, 0.04])
_AGES = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4])
"""An unknown age at the start, in lengths of the longest stretch without a renewal."""


@dataclass(frozen=True, eq=False)
class Unit:
    """Times are on the item's clock. Each failure has a cost, which is NaN where unknown."""

    end_h: float
    failures_h: Floats
    costs: Floats
    renewals_h: Floats
    new_at_start: bool = False
    retired: bool = False

    def earlier(self, hours: float) -> "Unit":
        """Its record as it stood some hours ago."""
        if self.retired or not hours:
            return self
        # The margin keeps a failure that lies on the cut, whatever the rounding.
        end_h = max(self.end_h - hours, 0.0) + 1e-6
        kept = self.failures_h < end_h
        return replace(
            self,
            end_h=end_h,
            failures_h=self.failures_h[kept],
            costs=self.costs[kept],
            renewals_h=self.renewals_h[self.renewals_h < end_h],
        )

    @property
    def log_costs(self) -> Floats:
        """Of the repairs that have a cost. Zero says that none was booked."""
        return np.log(self.costs[self.costs > 0])

    @property
    def longest_h(self) -> float:
        """Its longest stretch without a renewal."""
        return float(np.diff(np.concatenate([[0], self.renewals_h, [self.end_h]])).max())


@dataclass(frozen=True, eq=False)
class Item:
    """Like units. `clock_rate` is the hours on their clock for each calendar hour."""

    units: Sequence[Unit]
    kind: str | None = None
    clock_rate: float = 1.0

    def earlier(self, calendar_h: float) -> "Item":
        """Its record as it stood some time ago."""
        return replace(self, units=[u.earlier(calendar_h * self.clock_rate) for u in self.units])

    @property
    def failures(self) -> int:
        """Those of all its units."""
        return sum(len(unit.failures_h) for unit in self.units)

    @property
    def hours(self) -> float:
        """The time for which its units were observed."""
        return sum(unit.end_h for unit in self.units)

    @property
    def log_costs(self) -> Floats:
        """Those of all its units."""
        return np.concatenate([unit.log_costs for unit in self.units])


def burstiness(item: Item) -> Floats:
    """The likelihood of each of `WORTHS`, up to a factor.

    Gaps are compared only with their neighbours, so a rate that changes is not taken for bursts.
    """
    total = np.zeros(len(WORTHS))
    for unit in item.units:
        if len(unit.failures_h) < 3:
            continue
        gaps = np.diff(unit.failures_h) + 1e-9
        block = np.arange(len(gaps)) // _GAPS_IN_A_BLOCK
        sizes, sums = np.bincount(block), np.bincount(block, gaps)
        shares = np.maximum(gaps / sums[block], _SHORTEST_GAP / sizes[block])
        total += gammaln(np.outer(WORTHS, sizes)).sum(axis=1) - len(gaps) * gammaln(WORTHS)
        total += WORTHS * np.log(shares).sum()
    return from_logs(total)


def usual_burstiness(likelihoods: Floats) -> Floats:
    """The share of the plant's items that has each of `WORTHS`, from one likelihood a row."""
    shares = _WORTH_PRIOR
    for _ in range(30):
        each = likelihoods * shares
        counts = (each / each.sum(axis=1, keepdims=True)).sum(axis=0)
        shares = (counts + _PRIOR_ITEMS * _WORTH_PRIOR) / (len(likelihoods) + _PRIOR_ITEMS)
    return shares


def ageing(unit: Unit, span_h: float, times_h: Floats) -> tuple[Floats, Floats]:
    """How the unit's failures would be spread in time, by shape and by age at the start.

    Gives, up to each of some times, the integral of the relative rate, and the sum of its
    logarithm at the failures. A preventive renewal sets the age to zero.
    """
    ages = np.zeros(1) if unit.new_at_start else _AGES
    starts = np.append(0, unit.renewals_h) / span_h
    offsets = np.outer(ages, np.arange(len(starts)) == 0)
    shapes = SHAPES[:, None, None]

    def age(at_h: Floats) -> tuple[NDArray[np.intp], Floats]:
        stretch = np.searchsorted(unit.renewals_h, at_h)
        return stretch, offsets[:, stretch] + np.maximum(at_h / span_h - starts[stretch], 0)

    def sums(terms: Floats) -> Floats:
        return np.concatenate([np.zeros((*terms.shape[:-1], 1)), terms.cumsum(axis=-1)], axis=-1)

    whole = sums((offsets[:, :-1] + np.diff(starts)) ** shapes - offsets[:, :-1] ** shapes)
    stretch, now = age(times_h)
    integral = (whole[..., stretch] + now**shapes - offsets[:, stretch] ** shapes) / shapes
    logs = sums(np.log(np.maximum(age(unit.failures_h)[1], 1e-3)))
    failed = np.searchsorted(unit.failures_h, times_h, "right")
    return np.maximum(integral, math.ulp(1.0)), (shapes - 1) * logs[:, failed]


def from_logs(logs: Floats) -> Floats:
    """Weights that sum to one, from their logarithms."""
    weights: Floats = np.exp(logs - logs.max())
    return weights / float(weights.sum())
