"""Every model that a history leaves open, each with its weight.

The models are one family: a Weibull hazard at a virtual age. A repair leaves the share q of the age
behind, so q = 0 renews, q = 1 only patches, and Kijima's model lies between. The likelihood is
tabled over q, the shape and the rate, which is one over the mean life of a new unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relpipe import effort
from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.history import History, Unit
from relpipe.life.lattice import nodes, spread
from relpipe.life.lives import Lives
from relpipe.year import HOURS_PER_YEAR

_SHAPE_STEPS = round(8 * effort.FINENESS)
SHAPES = np.exp(np.arange(-_SHAPE_STEPS, 2.55 * _SHAPE_STEPS) / _SHAPE_STEPS)
"""From 0.37 to 12, with 1 among them."""
REPAIR_EFFECTS = (0.0, 0.2, 0.5, 1.0)
LOG_RATES = np.linspace(-26, 10, 721)
"""The logarithms of rates per hour, at which a prior gives its cumulative weight."""
_BINS = round(32 * effort.FINENESS)
_NEGLIGIBLE = 1e-6
_EVEN = (np.arange(6) + 0.5) / 6
START_AGE_H = 18 * HOURS_PER_YEAR


class Schedule(NamedTuple):
    """The preventive renewals that a history shows, which bound the units' ages at its start."""

    interval: float
    by_calendar: bool


@dataclass(frozen=True, eq=False)
class Family:
    """The shapes and repair effects that are open to an item."""

    shapes: Floats
    effects: Sequence[float]
    kind: int = 1
    """Kijima's type: a repair acts on the age since the last one (1) or on all of it (2)."""
    start_age: float = START_AGE_H
    """How old a unit may be when its records begin, unless it is renewed at an interval."""


@dataclass(frozen=True, eq=False)
class Draws:
    """Models, with each unit's virtual age today in a column of `ages`."""

    shape: Floats
    scale: Floats
    q: Floats
    ages: Floats
    weights: Floats | None = None
    """None where they are equally likely."""


@dataclass(frozen=True, eq=False)
class _Start:
    """The units of unknown age, by unit, possible age at the start and shape."""

    log_hazards: Floats
    gathered: Floats
    before: Floats
    """The hazard that a unit survived before its records, where that weighs the possible ages."""
    ages_today: Floats

    def log_weights(self, load: Floats, shapes: NDArray[np.intp] | slice) -> Floats:
        """The likelihood with each age, where `load` is scale ** -shape, by shape and bin."""
        prior = -load * self.before[:, :, shapes, None]
        prior -= _log_sum(prior)[:, None]
        own = self.log_hazards[:, :, shapes, None] - load * self.gathered[:, :, shapes, None]
        return floats(prior + own)


class Likelihood:
    """One history's likelihood, by repair effect, shape and bin of the rate.

    Times are counted in the history's mean time between failures, so that no power of one
    overflows.
    """

    @quiet
    def __init__(self, history: History, family: Family, schedule: Schedule | None = None) -> None:
        self.family, self._history, self._schedule = family, history, schedule
        self._unit_h = history.exposure / (history.failures + 1) or 1.0
        shape, failures = family.shapes[:, None], history.failures
        self._shift = special.gammaln(1 + 1 / shape) + np.log(self._unit_h)
        ends = special.gammaincinv(failures + 0.5, [1e-5 if failures else 0.02, 1 - 1e-5])
        rows, edges, self._starts = [], [], []
        for q in family.effects:
            log_hazards, gathered, start = self._sums(q)
            self._starts.append(start)
            spans = _powers(history.lifetimes, self._unit_h, shape)
            least = gathered + spans + start.gathered.min(axis=1).sum(axis=0)
            most = gathered + spans + start.gathered.max(axis=1).sum(axis=0)
            low, high = (
                np.log(n / np.maximum(s, 1e-200)) for n, s in ((ends[0], most), (ends[1], least))
            )
            log_loads = _binned(low, high)
            load = np.exp((log_loads[:, 1:] + log_loads[:, :-1]) / 2)
            dated = sum(int(unit.failed.sum()) for unit in history.units)
            rows.append(
                dated * np.log(shape * load)
                + log_hazards[:, None]
                - load * gathered[:, None]
                + _log_sum(start.log_weights(load, slice(None))).sum(axis=0)
                + _of_lives(history.lifetimes, self._unit_h, shape, load)
            )
            edges.append(log_loads[:, [0, -1]] / shape - self._shift)
        table = np.nan_to_num(rows, nan=-np.inf, neginf=-1e300)
        self.peak = float(table.max())
        """The log-likelihood that `weights` are relative to."""
        self._table = np.maximum(table - table.max(), -600).astype(np.float32)
        self._ends = floats(edges)

    @cached_property
    def edges(self) -> Floats:
        """The logarithms of the rates that bound each bin."""
        edges = _binned(self._ends[..., 0], self._ends[..., 1])
        if not self._history.failures:  # nothing then speaks against the lowest rates
            edges[..., 0] = LOG_RATES[0]
        return floats(np.clip(edges, LOG_RATES[0], LOG_RATES[-1]))

    def weights(self, rate_prior: Floats) -> Floats:
        """The likelihood times the prior's weight of each bin. `rate_prior` is cumulative."""
        mass = np.diff(np.interp(self.edges, LOG_RATES, rate_prior), axis=-1)
        return floats(np.exp(self._table.astype(float)) * np.maximum(mass, 1e-40))

    def log_rates(self, rate_prior: Floats, within: Floats | float = 0.5) -> Floats:
        """In each bin, the logarithm of the rate below which that share of its weight lies."""
        edges = self.edges
        below = np.interp(edges, LOG_RATES, rate_prior)
        found = np.interp(below[..., :-1] + within * np.diff(below, axis=-1), rate_prior, LOG_RATES)
        return floats(np.clip(found, edges[..., :-1], edges[..., 1:]))

    def draws(self, weights: Floats, rate_prior: Floats, count: int | None) -> Draws:
        """Models that stand for the posterior `weights`, and move as smoothly as those do.

        With a `count`, so many are equally likely. Without, fewer have weights of their own.
        """
        shares, parts = weights.sum(axis=(1, 2)), []
        ends = np.append(0.0, shares.cumsum())
        for index in np.flatnonzero(shares > _NEGLIGIBLE).tolist():
            if count is None:
                first, second, own = nodes(shares[index])
            else:
                steps = ((np.arange(count) + 0.5) / count - ends[index]) / shares[index]
                inside = (steps >= 0) & (steps < 1)
                first, second = steps[inside], spread(count, 0)[inside]
                own = np.ones(first.size)
            parts.append((*self._at(index, weights[index], rate_prior, first, second), own))
        shape, scale, q, ages, own = map(np.concatenate, zip(*parts, strict=True))
        return Draws(shape, scale * self._unit_h, q, ages * self._unit_h, own / own.sum())

    @quiet
    def _at(
        self, effect: int, weights: Floats, rate_prior: Floats, first: Floats, second: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """For one repair effect, the models at these shares of its shapes and of their rates."""
        shapes, q, below = self.family.shapes, self.family.effects[effect], weights.cumsum(axis=1)
        places = np.arange(shapes.size)
        fine = np.linspace(0, places[-1], 8 * shapes.size)
        density = np.exp(np.interp(fine, places, np.log(below[:, -1].clip(1e-300))))
        passed = density.cumsum() - density / 2
        place = np.interp(first * density.sum(), passed, fine)
        lower = place.astype(int)
        beside, near = np.array([lower, np.minimum(lower + 1, places[-1])]), place - lower
        wanted = second * below[beside, -1]
        bins = (below[beside] < wanted[..., None]).sum(axis=-1).clip(max=_BINS - 1)
        share = np.nan_to_num(1 - (below[beside, bins] - wanted) / weights[beside, bins])
        ends = self.edges[effect][beside, [bins, bins + 1]]
        low, high = np.interp(ends, LOG_RATES, rate_prior)
        log_rates = np.interp(low + share * (high - low), rate_prior, LOG_RATES).clip(*ends)
        log_scales = -log_rates - self._shift[beside, 0]
        ages = np.zeros((first.size, len(self._history.units)))
        if self._history.units:
            start, loads = self._starts[effect], np.exp(-shapes[beside] * log_scales)
            chances = np.zeros((*start.ages_today.shape, first.size))
            for at, load, own in zip(beside, loads, (1 - near, near), strict=True):
                log_weights = start.log_weights(load[:, None], at)[..., 0]
                chances += own * np.exp(log_weights - _log_sum(log_weights)[:, None])
            luck = floats([[spread(first.size, unit + 1)] for unit in range(ages.shape[1])])
            ages = _between(start.ages_today, chances, luck).T
        shape = np.exp(np.interp(place, places, np.log(shapes)))
        log_rate = (1 - near) * log_rates[0] + near * log_rates[1]
        scale = np.exp(-log_rate - special.gammaln(1 + 1 / shape)) / self._unit_h
        return shape, scale, np.full(first.size, q), ages

    def _sums(self, q: float) -> tuple[Floats, Floats, _Start]:
        """What the runs of known age add to the likelihood, by shape, and the others by unit."""
        shape, units = self.family.shapes, self._history.units
        size = len(units), _EVEN.size, shape.size
        start = _Start(np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size[:2]))
        log_hazards, gathered = np.zeros(shape.size), np.zeros(shape.size)
        for index, unit in enumerate(units):
            ages, unknown = _virtual_ages(unit, q, self.family.kind)
            ages, lengths = ages / self._unit_h, unit.lengths / self._unit_h
            failed = np.append(unit.failed, False)
            logs, hazards = _terms(ages[unknown:], lengths[unknown:], failed[unknown:], shape)
            log_hazards, gathered = log_hazards + logs, gathered + hazards
            start.ages_today[index] = ages[-1] + lengths[-1]
            if unknown:
                calendar = self._ages_at_start(unit) / self._unit_h
                unbroken = np.minimum(calendar, 2.5 * _EVEN)  # since its last failure
                older = ages[:unknown] + q * calendar[:, None] * (self.family.kind == 1)
                older[:, 0] += (1 - q) * unbroken * (0.4 if q else 1.0)
                terms = _terms(older, lengths[:unknown], failed[:unknown], shape)
                start.log_hazards[index], start.gathered[index] = terms
                start.before[index] = 0 if q else unbroken[:, None] ** shape
                if unknown == lengths.size:
                    start.ages_today[index] = older[:, -1] + lengths[-1]
        return log_hazards, gathered, start

    def _ages_at_start(self, unit: Unit) -> Floats:
        """Equally likely times from a unit's last renewal to the start of its records."""
        if self._schedule is None:
            return floats(_EVEN**1.6 * self.family.start_age)
        interval, by_calendar = self._schedule
        renewals = unit.events[~unit.failed]
        if by_calendar and renewals.size:  # the first renewal on record dates the one before
            return floats(
                np.maximum(interval * (0.85 + 0.3 * _EVEN) - renewals[0], 0.02 * interval)
            )
        return floats(_EVEN * interval)


def _between(ages: Floats, chances: Floats, luck: Floats) -> Floats:
    """By unit, quantiles of ages that each stand for those up to half way to their neighbours."""
    middles = (ages[:, 1:] + ages[:, :-1]) / 2
    edges = np.hstack(
        [(2 * ages[:, :1] - middles[:, :1]), middles, 2 * ages[:, -1:] - middles[:, -1:]]
    )
    passed = ((luck - chances.cumsum(axis=1)) / chances.clip(1e-300) + 1).clip(0, 1)
    return floats((edges[:, :1] + (passed * np.diff(edges)[..., None]).sum(axis=1)).clip(0))


def _binned(low: Floats, high: Floats) -> Floats:
    """The edges of equal bins along a new last axis."""
    return low[..., None] + np.arange(_BINS + 1) * ((high - low) / _BINS)[..., None]


def _virtual_ages(unit: Unit, q: float, kind: int) -> tuple[Floats, int]:
    """The age at the start of each run if the unit began new, and how many runs hang on that."""
    ages = unit.stretches.virtual_ages(q, kind)
    until_renewal = int(np.argmax(np.append(~unit.failed, True))) + 1
    return ages, 0 if unit.new_at_start else until_renewal if q else 1


def _terms(
    ages: Floats, lengths: Floats, failed: NDArray[np.bool_], shape: Floats
) -> tuple[Floats, Floats]:
    """By shape, the sums over some runs of ln(age ** (shape - 1)) at failure and of the hazard.

    A failure at the very moment of the event before it counts for the rate, but not for the shape.
    """
    ends = ages + lengths
    logs = np.log(np.where(lengths > 0, ends, np.maximum(ends, 1.0))[..., failed]).sum(axis=-1)
    gathered = ends[..., None, :] ** shape[:, None] - ages[..., None, :] ** shape[:, None]
    return logs[..., None] * (shape - 1), gathered.sum(axis=-1)


def _powers(lives: Lives, unit_h: float, shape: Floats) -> Floats:
    """The hazard that separate lives gather at a load of 1, with each interval's middle."""
    ends = (lives.time + lives.latest) / 2 / unit_h
    return floats((ends**shape - (lives.start / unit_h) ** shape) @ lives.count)


def _of_lives(lives: Lives, unit_h: float, shape: Floats, load: Floats) -> Floats:
    """The log-likelihood of separate lives, by shape and bin."""
    if not lives.time.size:
        return np.zeros(load.shape)
    time, until = lives.time / unit_h, lives.latest / unit_h
    exact, found = lives.failed & (until == time), lives.failed & (until > time)
    total = -load * ((time**shape - (lives.start / unit_h) ** shape) @ lives.count)[:, None]
    total += lives.count[exact].sum() * np.log(shape * load)
    total += (shape - 1) * (np.log(time[exact]) @ lives.count[exact])
    bounds, same = np.unique(np.stack([time[found], until[found]]), axis=1, return_inverse=True)
    for (low, high), count in zip(bounds.T, np.bincount(same, lives.count[found]), strict=True):
        total += count * np.log(-np.expm1(-load * (high**shape - low**shape)))
    return floats(total)


def _log_sum(values: Floats) -> Floats:
    """The logarithm of the sum of exponentials along the second axis."""
    top = values.max(axis=1)
    return floats(top + np.log(np.exp(values - top[:, None]).sum(axis=1)))
