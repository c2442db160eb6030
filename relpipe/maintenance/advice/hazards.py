"""The models of one way to fail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relpipe.life.arrays import Flags, Floats, floats, quiet
from relpipe.life.distributions import Distribution
from relpipe.life.posterior import Draws
from relpipe.maintenance.advice.kernel.tables import Tables

_LOG_HAZARDS = np.linspace(math.log(1e-4), math.log(30), 32)
_NEVER, _STEEPEST = 150.0, 10.0


@dataclass(frozen=True, eq=False)
class Hazard:
    """Log-log tables of cumulative hazard, with a row for each model."""

    log_age: Floats
    log_hazard: Floats
    q: Floats
    ages: Floats
    """Each unit's virtual age today, by model."""
    weights: Floats
    kind: int = 1
    oldest: Floats | float = math.inf
    """By model, the greatest virtual age that the records cover."""

    @classmethod
    def of_weibulls(cls, draws: Draws, kind: int) -> Self:
        """Two points are enough, since a Weibull's table is a straight line."""
        log_hazard = np.broadcast_to([0.0, 1.0], (draws.shape.size, 2))
        log_age = np.log(draws.scale)[:, None] + log_hazard / draws.shape[:, None]
        even = np.full(draws.q.size, 1 / draws.q.size)
        weights = even if draws.weights is None else draws.weights
        return cls(log_age, log_hazard, draws.q, draws.ages, weights, kind)

    @classmethod
    @quiet
    def of_lives(cls, lives: Distribution, ages: Sequence[float], count: int) -> Self:
        """From one distribution or a batch of them, under repairs that renew."""
        table = np.atleast_2d(lives.age_at(np.exp(_LOG_HAZARDS)))
        table = table[np.arange(count) * len(table) // count]
        floor = table[:, -1:].clip(1e-200, 1e200) * 1e-12  # a normal has lives below zero
        log_age = np.log(table.clip(floor, 1e200))
        log_age = np.maximum.accumulate(log_age, axis=1) + 1e-9 * np.arange(_LOG_HAZARDS.size)
        log_hazard = np.broadcast_to(_LOG_HAZARDS, log_age.shape)
        today = np.tile(floats(ages), (count, 1))
        return cls(log_age, log_hazard, np.zeros(count), today, np.full(count, 1 / count))

    @property
    def fails(self) -> Flags:
        """False for the models that lack this way to fail."""
        return np.asarray(self.log_age[:, 0] < _NEVER - 50)

    def of_models(self, chosen: NDArray[np.int64], fails: Flags | bool = True) -> Self:
        """Some of the models, now equally likely. Only those that `fails` marks ever do."""
        never = np.where(fails, 0.0, _NEVER)[..., None]
        tables = self.log_age[chosen] + never, self.log_hazard[chosen]
        oldest = np.broadcast_to(self.oldest, self.q.shape)[chosen]
        q, even = self.q[chosen] * fails, np.full(chosen.size, 1 / chosen.size)
        return type(self)(*tables, q, self.ages[chosen], even, self.kind, oldest)

    def evenly(self, count: int) -> NDArray[np.int64]:
        """So many rows, each as often as its weight says."""
        return np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)

    def of_units(self, chosen: Sequence[int]) -> Self:
        """The same models for some of the units."""
        return replace(self, ages=self.ages[:, chosen])

    def ages_at(self, cumulative_hazard: float) -> Floats:
        """For each model, the age at which a new unit has gathered this hazard."""
        return _table_at(self.log_hazard, self.log_age, cumulative_hazard)[0]

    def gathered_by(self, age: ArrayLike) -> Floats:
        """For each model, the hazard that a new unit has gathered by this age."""
        return _table_at(self.log_age, self.log_hazard, age)[0]

    def levels(self, reach: float) -> Floats:
        """By model: the age on record or else the `reach`, and the hazard and the rate there.

        All three are infinite where the rate is not rising at that age. Nobody goes on patching a
        unit that fails ever faster, so such a rate ends at ten times the highest on record.
        """
        oldest = np.broadcast_to(self.oldest, self.q.shape)
        shape = _table_at(self.log_age, self.log_hazard, oldest.clip(1e-9, 1e30))[1]
        steepest = oldest * _STEEPEST ** (1 / (shape - 1).clip(0.05))
        age = np.minimum(np.maximum(oldest, reach), np.where(self.q > 0, steepest, np.inf))
        finite = age.clip(1e-9, 1e30)
        hazard, shape = _table_at(self.log_age, self.log_hazard, finite)
        rising = (shape > 1 + 1e-6) & np.isfinite(age) & (hazard > 0)
        return floats(np.where(rising, [age, hazard, shape * hazard / finite], np.inf).T)


def tables_of(modes: Sequence[Hazard], reach: float) -> Tables:
    """For the compiled loops. No rate rises beyond the ages on record or the `reach`."""
    points = max(mode.log_age.shape[1] for mode in modes)
    return Tables(
        np.array([_widened(mode.log_age, points) for mode in modes]),
        np.array([_widened(mode.log_hazard, points) for mode in modes]),
        np.ascontiguousarray([mode.levels(reach) for mode in modes]),
        np.array([mode.q for mode in modes]),
        np.array([mode.kind for mode in modes], np.int64),
    )


def _table_at(xs: Floats, ys: Floats, value: ArrayLike) -> tuple[Floats, Floats]:
    """Each row's value, and its slope in the logarithms."""
    x, rows = np.log(value), np.arange(len(xs))
    at = np.clip((xs < x[..., None]).sum(axis=1), 1, xs.shape[1] - 1)
    slope = (ys[rows, at] - ys[rows, at - 1]) / (xs[rows, at] - xs[rows, at - 1])
    return np.exp(np.minimum(ys[rows, at] + slope * (x - xs[rows, at]), 300)), slope


def _widened(table: Floats, points: int) -> Floats:
    """A straight line's table with as many points as the others have."""
    return table if table.shape[1] == points else np.linspace(table[:, 0], table[:, 1], points).T


def quantiles(values: Floats, weights: Floats, shares: ArrayLike) -> Floats:
    """Of weighted values. They move smoothly with both."""
    order = np.argsort(values)
    passed = weights[order].cumsum() - weights[order] / 2
    return floats(np.interp(floats(shares), passed, values[order]))
