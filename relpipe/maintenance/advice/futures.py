"""What the coming years hold for an item's units under a policy, model by possible model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.distributions import Distribution
from relpipe.life.posterior import Draws
from relpipe.maintenance.advice.kernel import NOISE, compiled_play

_LOG_HAZARDS = np.linspace(math.log(1e-4), math.log(30), 32)
_Indices = NDArray[np.int64]
_GOLDEN = (math.sqrt(5) - 1) / 2


class Practice(NamedTuple):
    """Renewal at an age, which every repair restarts, or by the calendar. Infinite is never."""

    interval: float
    by_age: bool = False


RUN_TO_FAILURE = Practice(math.inf)


@dataclass(frozen=True, eq=False)
class Hazard:
    """Equally likely models of one way to fail, as log-log tables of cumulative hazard."""

    log_age: Floats
    log_hazard: Floats
    q: Floats
    ages: Floats
    """Each unit's virtual age today, by model."""
    kind: int = 1

    @classmethod
    def of_weibulls(cls, draws: Draws, kind: int) -> Self:
        """Two points are enough, since a Weibull's table is a straight line."""
        log_hazard = np.broadcast_to([0.0, 1.0], (draws.shape.size, 2))
        log_age = np.log(draws.scale)[:, None] + log_hazard / draws.shape[:, None]
        return cls(log_age, log_hazard, draws.q, draws.ages, kind)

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
        return cls(log_age, log_hazard, np.zeros(count), np.tile(floats(ages), (count, 1)))

    def of_models(self, chosen: _Indices, fails: NDArray[np.bool_]) -> Self:
        """Some of the models, of which only those that `fails` marks ever do."""
        never = np.where(fails, 0.0, 150.0)[:, None]
        tables = self.log_age[chosen] + never, self.log_hazard[chosen]
        return type(self)(*tables, self.q[chosen] * fails, self.ages[chosen], self.kind)

    def of_units(self, chosen: Sequence[int]) -> Self:
        """The same models for some of the units."""
        return replace(self, ages=self.ages[:, chosen])

    def ages_at(self, cumulative_hazard: float) -> Floats:
        """For each model, the age at which a new unit has gathered this hazard."""
        return floats(np.exp(_table_at(self.log_hazard, self.log_age, math.log(cumulative_hazard))))

    def gathered_by(self, age: float) -> Floats:
        """For each model, the hazard that a new unit has gathered by this age."""
        return floats(np.exp(_table_at(self.log_age, self.log_hazard, math.log(age))))


def _table_at(xs: Floats, ys: Floats, x: float) -> Floats:
    at, rows = np.clip((xs < x).sum(axis=1), 1, xs.shape[1] - 1), np.arange(len(xs))
    slope = (ys[rows, at] - ys[rows, at - 1]) / (xs[rows, at] - xs[rows, at - 1])
    return floats(np.minimum(ys[rows, at] + slope * (x - xs[rows, at]), 300))


class Futures:
    """Plays policies on the same random numbers, so that their differences are sharp.

    `since` holds each unit's hours since its last event and since its last renewal; without any,
    one unit starts new. With `whole_unit`, every repair renews all the modes.
    """

    def __init__(
        self,
        modes: Sequence[Hazard],
        since: Sequence[tuple[float, float]],
        whole_unit: bool,
        rng: np.random.Generator,
    ) -> None:
        self.modes, self.models, self.units = modes, len(modes[0].q), max(len(since), 1)
        self._since = np.ascontiguousarray(floats(since or [(0.0, 0.0)]).T)
        self._noise, self._rng = rng.standard_exponential(NOISE), rng
        self._paths: dict[tuple[int, int], tuple[_Indices, _Indices, Floats, float]] = {}
        points = max(mode.log_age.shape[1] for mode in modes)
        self._models = (
            np.array([_widened(mode.log_age, points) for mode in modes]),
            np.array([_widened(mode.log_hazard, points) for mode in modes]),
            np.array([mode.q for mode in modes]),
            np.array([mode.kind for mode in modes], np.int64),
            np.array([mode.ages if since else np.zeros((self.models, 1)) for mode in modes]),
            whole_unit,
        )

    def ages_at(self, cumulative_hazard: float) -> Floats:
        """For each model, the age at which the first of the modes has gathered this hazard."""
        return floats(np.min([mode.ages_at(cumulative_hazard) for mode in self.modes], axis=0))

    def reliability(self, age: float) -> float:
        """The share of new units that reach an age without a failure, over all the models."""
        return float(np.exp(-sum(mode.gathered_by(age) for mode in self.modes)).mean())

    def rates(self, practice: Practice, horizon: float, models: int, repeats: int = 1) -> Floats:
        """One unit's failures of each mode and then its renewals, per hour, for so many models.

        Each path looks between half and one and a half horizons ahead, so that no interval gains
        by ending just short of its next renewal.
        """
        if (models, repeats) not in self._paths:
            path = np.arange(models * repeats)
            draws = (2 * (path // repeats) + 1) * self.models // (2 * models)
            lengths = 0.5 + (path * _GOLDEN + 0.5) % 1
            self._paths[models, repeats] = draws, path % self.units, lengths, lengths.sum() / models
        draws, units, lengths, length = self._paths[models, repeats]
        totals = self._play(practice, draws, units, horizon * lengths)
        if repeats > 1:
            totals = np.add.reduceat(totals, np.arange(0, len(totals), repeats))
        return floats(totals[:, :-2] / (horizon * length))

    def failures(self, practice: Practice, period: float) -> tuple[Floats, Floats]:
        """All units' failures in the coming period: the mean of each mode, and a count by model."""
        path = np.arange(self.models * self.units)
        lengths = np.full(path.size, float(period))
        totals = self._play(practice, path // self.units, path % self.units, lengths)
        totals = totals.reshape(self.models, self.units, -1).sum(axis=1)
        counts = totals[:, -2].round() + self._rng.poisson(np.minimum(totals[:, -1], 1e15))
        return totals[:, :-3].mean(axis=0), counts

    def unrenewed(self, period: float) -> Floats:
        """By unit and mode, the mean failures in the coming period without any renewal."""
        models = int(np.clip(4 * self.models // self.units, 128, self.models))
        path = np.arange(models * self.units)
        draws = (2 * (path % models) + 1) * self.models // (2 * models)
        totals = self._play(
            RUN_TO_FAILURE, draws, path // models, np.full(path.size, float(period))
        )
        return floats(totals[:, :-3].reshape(self.units, models, -1).mean(axis=1))

    def _play(
        self, practice: Practice, draws: _Indices, units: _Indices, lengths: Floats
    ) -> Floats:
        modes = len(self.modes)
        totals = np.zeros((draws.size, modes + 3))
        policy = float(practice.interval), practice.by_age
        paths = draws, units, lengths, self._since[0], self._since[1]
        compiled_play()(self._models, paths, policy, self._noise, np.zeros((5, modes)), totals)
        return totals


def _widened(table: Floats, points: int) -> Floats:
    """A straight line's table with as many points as the others have."""
    return table if table.shape[1] == points else np.linspace(table[:, 0], table[:, 1], points).T
