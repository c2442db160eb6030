"""The chance that an ordinary unit would have a record as bad as this one.

Each chance is averaged over what the records leave open, so a thin record raises no alarm.
`worths` is always the probability of each of `WORTHS`.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammainc, ndtr, stdtr

from relpipe.life.arrays import Floats, floats
from relpipe.risk.actors.units import (
    LIKE_SPREAD,
    SHAPE_PRIOR,
    WORTHS,
    Item,
    Unit,
    ageing,
    from_logs,
)

_STEP = 0.125
_GRID = _STEP * np.arange(-80, 81)
"""Logarithms of a rate or a cost, about a middle value."""
_SPREADS = tuple(np.geomspace(LIKE_SPREAD, 3, 32).tolist())
_SPREAD_PRIOR = np.log([[0.5]] + [[0.5 / 31]] * 31)
"""Until their records say more, peers are as likely to be alike as to differ."""
_HALF_A_FAILURE = _GRID / 2
"""Lent to the peers, since none at all would otherwise prove a rate of zero."""
_TINY = 1e-300
_NEGLIGIBLE = 1e-9
_LIKE_COSTS = math.log(1.25)
_MOST_FOR_EXACT_RANKS = 20


@cache
def _blur(spread: float) -> Floats:
    """Averages a function on the grid over a normal deviation."""
    weights: Floats = np.exp(-0.5 * ((_GRID[:, None] - _GRID) / spread) ** 2)
    return floats(weights / weights.sum(axis=0))


def _poisson(count: Floats | int, log_mean: Floats) -> Floats:
    """The log-likelihood of a count, less its maximum."""
    return floats(count * (log_mean - np.log(np.maximum(count, 1)) + 1) - np.exp(log_mean))


def _at_least(count: int, log_mean: Floats, worth: Floats | float) -> Floats:
    """The chance that `count` gamma-distributed gaps fit into the time."""
    chance: Floats = gammainc(count * worth, np.exp(log_mean) * worth)
    return chance


def _about(value: float | np.floating) -> Floats:
    return _GRID + _STEP * round(value / _STEP)


class Sisters:
    """The units of one item. They share a rate and a way of ageing, but not their ages."""

    def __init__(self, units: Sequence[Unit], worths: Floats) -> None:
        self._counts = [len(unit.failures_h) for unit in units]
        self._span_h = max(unit.longest_h for unit in units)
        self._aged = [ageing(unit, self._span_h, np.array([unit.end_h])) for unit in units]
        self._usual = np.mean([each.mean(axis=1, keepdims=True) for each, _ in self._aged], axis=0)
        self._grid = _about(math.log(1 + np.mean(self._counts)))
        self._worths = {w: p for w, p in zip(WORTHS, worths, strict=True) if p > _NEGLIGIBLE}
        self._all = {w: sum(self._evidence(n, w) for n in range(len(units))) for w in self._worths}

    def _by_age(self, exposure: Floats, by_log_mean: Floats) -> Floats:
        log_means = self._grid + np.log(exposure / self._usual)
        return floats(np.interp(log_means, self._grid, by_log_mean))

    def _evidence(self, at: int, worth: float) -> Floats:
        """A unit's log-likelihood, by shape and by the item's rate."""
        count, (exposure, log_rates) = self._counts[at], self._aged[at]
        of_count = np.exp(worth * _poisson(count, self._grid)) @ _blur(LIKE_SPREAD)
        of_times = worth * (log_rates - count * np.log(exposure))
        most = of_times.max(axis=1, keepdims=True)
        both = np.exp(self._by_age(exposure, np.log(of_count + _TINY)) + of_times - most)
        evidence: Floats = np.log(both.mean(axis=1) + _TINY) + most[:, 0]
        return evidence

    def chance(self, at: int, own: Unit) -> float:
        """That of so many failures as `own` has, given the units other than the one `at`."""
        exposure, _ = ageing(own, self._span_h, np.array([own.end_h]))
        prior, chance = np.log(SHAPE_PRIOR)[:, None] + _HALF_A_FAILURE, 0.0
        for worth, weight in self._worths.items():
            belief = from_logs(prior + self._all[worth] - self._evidence(at, worth))
            tail = _at_least(len(own.failures_h), self._grid, worth) @ _blur(LIKE_SPREAD)
            chance += weight * float((belief * self._by_age(exposure, tail).mean(axis=1)).sum())
        return chance


class _Population:
    """Different items, whose true values are lognormal, with a spread that they show themselves."""

    def __init__(self, log_likelihoods: Floats, log_prior: Floats) -> None:
        self._likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
        self._all = _SPREAD_PRIOR + log_prior + self._evidence(self._likelihoods)

    @staticmethod
    def _evidence(rows: Floats) -> Floats:
        return np.array([np.log(rows @ _blur(each) + _TINY).sum(axis=0) for each in _SPREADS])

    def _chance(self, at: int, tail: Floats) -> float:
        belief = from_logs(self._all - self._evidence(self._likelihoods[at : at + 1]))
        return float((belief * [tail @ _blur(each) for each in _SPREADS]).sum())


class Rates(_Population):
    """The failure rates of different items. Each has a row of `worths`."""

    def __init__(self, items: Sequence[Item], worths: Floats) -> None:
        counts = np.array([[item.failures] for item in items], float)
        log_hours = np.log([[item.hours] for item in items])
        self._grid, self._worths = _about(np.median(np.log(counts + 0.5) - log_hours)), worths
        worth = 1 / (worths @ (1 / WORTHS))[:, None]
        super().__init__(worth * _poisson(counts, self._grid + log_hours), _HALF_A_FAILURE)

    def chance(self, at: int, own: Unit) -> float:
        """That of so many failures as `own` has, given the items other than the one `at`."""
        tails = _at_least(len(own.failures_h), self._grid + math.log(own.end_h), WORTHS[:, None])
        return self._chance(at, self._worths[at] @ tails)


class Costs(_Population):
    """The median repair costs of different items. One with no costs says nothing."""

    def __init__(self, items: Sequence[Item]) -> None:
        known = {at: logs for at, item in enumerate(items) if len(logs := item.log_costs)}
        squares = sum(float(np.var(logs)) * len(logs) for logs in known.values())
        self._variance = (squares + 1) / (sum(len(logs) - 1 for logs in known.values()) + 1)
        self._grid = _about(np.median([logs.mean() for logs in known.values()]))
        log_likelihoods = np.zeros((len(items), len(_GRID)))
        for at, logs in known.items():
            log_likelihoods[at] = -(self._scores(logs) ** 2) / 2
        super().__init__(log_likelihoods, np.zeros(len(_GRID)))

    def _scores(self, logs: Floats) -> Floats:
        """How many standard errors each point of the grid lies above the median."""
        variance = (np.var(logs) * len(logs) + 4 * self._variance) / (len(logs) + 3)
        error = max(math.sqrt(math.pi / 2 * variance / len(logs)), _STEP / 2)
        scores: Floats = (self._grid - np.median(logs)) / error
        return scores

    def chance(self, at: int, own: Unit) -> float:
        """That of so high a median as `own` has, given the items other than the one `at`."""
        logs = own.log_costs
        return self._chance(at, stdtr(len(logs) + 3, self._scores(logs)))


def dearer(own: Floats, others: Floats) -> float:
    """Mann and Whitney's test that log costs exceed the others' by more than a quarter.

    It uses ranks alone, so one huge repair counts no more than any dear one. `others` are sorted.
    """
    undercut = int((len(others) - np.searchsorted(others, own - _LIKE_COSTS)).sum())
    few, many = sorted((len(own), len(others)))
    if few > _MOST_FOR_EXACT_RANKS or 2 * undercut > few * many:
        deviation = math.sqrt(few * many * (few + many + 1) / 12)
        return float(ndtr((undercut + 0.5 - few * many / 2) / deviation))
    # The orderings with each count are the coefficients of a Gaussian binomial.
    chances = np.append(1.0, np.zeros(undercut))
    for step in range(1, few + 1):
        chances[many + step :] -= chances[: -many - step].copy()
        for first in range(step):
            chances[first::step] = chances[first::step].cumsum()
        chances *= step / (many + step)
    return float(chances.sum())


def worsened(unit: Unit, periods_h: Floats, worths: Floats) -> Floats:
    """That of so many failures in each last period, given the unit's own before, and its ageing."""
    times_h = np.append(unit.end_h - periods_h, unit.end_h)
    integral, logs = ageing(unit, unit.longest_h, times_h)
    before = np.searchsorted(unit.failures_h, times_h[:-1], "right")
    # The question is put because the unit has just failed, so that failure is no evidence.
    lately = len(unit.failures_h) - before - 1
    share = np.clip(1 - integral[..., :-1] / integral[..., -1:], 0, 1 - 1e-9)
    timing = logs[..., :-1] - before * np.log(integral[..., :-1])
    kept = worths > _NEGLIGIBLE
    worth = WORTHS[kept, None, None, None]
    belief = np.log(SHAPE_PRIOR)[:, None, None] + worth * timing
    belief = np.exp(belief - belief.max(axis=(1, 2), keepdims=True))
    belief /= belief.sum(axis=(1, 2), keepdims=True)
    # Like years differ a little, which matters where failures are many.
    worth = 1 / (1 / worth + LIKE_SPREAD**2 * (before + lately) * share * (1 - share))
    tails = np.where(lately > 0, betainc(worth * lately, worth * before + 0.5, share), 1)
    chances: Floats = worths[kept] @ (belief * tails).sum(axis=(1, 2))
    return chances


def plain_chance(
    count: ArrayLike, hours: ArrayLike, others: ArrayLike, others_h: ArrayLike
) -> Floats:
    """That of `count` failures if both had one constant rate: a quick first sieve."""
    share = floats(hours) / (floats(hours) + floats(others_h))
    return np.where(floats(count) > 0, betainc(count, floats(others) + 0.5, share), 1)
