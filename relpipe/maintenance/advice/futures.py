"""An item's units as they stand today, and their failures from now on, model by possible model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from relpipe import effort
from relpipe.life.arrays import Flags, Floats, floats
from relpipe.maintenance.advice.hazards import Hazard, quantiles, tables_of
from relpipe.maintenance.advice.kernel.equation import compiled_last, compiled_solve
from relpipe.maintenance.advice.kernel.paths import NOISE, compiled_play
from relpipe.maintenance.advice.kernel.tables import Tables

_Indices = NDArray[np.int64]
_STEP, _PIECE = 0.2, 0.6
"""A step of the equation as a share of the time so far, and a piece of R as a share of a life."""
_EARLY = 1.5
_UNITS, _FEW_MODELS, _PATHS = 10, 8, 4096


class Practice(NamedTuple):
    """Renewal at an age, which every repair restarts, or by the calendar. Infinite is never."""

    interval: float
    by_age: bool = False


RUN_TO_FAILURE = Practice(math.inf)


class Counts(NamedTuple):
    """Without any renewal, by mode, model, start and time. The first start is a new unit's."""

    times: Floats
    """Each is a fixed multiple of the one before."""
    failures: Floats
    hazards: Floats
    """What a unit gathers until its first failure."""

    def at(self, logs: Floats, times: Floats) -> Floats:
        """Any rising figure at other times, from its `logs` along the last axis."""
        size = self.times.size
        place = np.log(times.clip(1e-9 * self.times[0], self.times[-1]) / self.times[0])
        place /= math.log(self.times[1] / self.times[0])
        first = (place.astype(int) - 1).clip(0, size - 4)
        x, rows, basis = place - first, np.arange(times.size), np.zeros((size, times.size))
        cubic = [(1 - x) * (x - 2) * (x - 3) / 6, x * (x - 2) * (x - 3) / 2]
        cubic += [x * (1 - x) * (x - 3) / 2, x * (x - 1) * (x - 2) / 6]
        basis[first + np.arange(4)[:, None], rows] = np.where(
            x < 0, [1 - x, x, 0 * x, 0 * x], cubic
        )
        # A cubic overshoots where failures set in suddenly.
        after = np.ceil(place - 1e-9).astype(int).clip(0, size - 1)
        return floats(np.exp(np.minimum(logs @ basis, logs[..., after])) * (times > 0))


def logs_of(table: Floats) -> Floats:
    """For `Counts.at`."""
    return floats(np.log(table.clip(1e-30, 1e200)))


@dataclass(frozen=True, eq=False)
class Futures:
    """`since` has a row for each unit: its hours since its last event and its last renewal."""

    modes: Sequence[Hazard]
    since: Floats
    whole_unit: bool = False
    """Whether every repair renews all the modes."""
    reach: float = math.inf
    """No failure rate rises beyond both this age and those on record."""

    @property
    def models(self) -> int:
        """How many there are."""
        return len(self.modes[0].q)

    @property
    def weights(self) -> Floats:
        """Of the models."""
        return self.modes[0].weights

    @cached_property
    def renews(self) -> Flags:
        """For each model, whether every repair leaves the unit as new."""
        ways = sum(mode.fails * (1 + (mode.q > 0)) for mode in self.modes)
        return np.asarray(self.whole_unit | (np.asarray(ways) <= 1))

    def of_units(self, chosen: Sequence[int]) -> Self:
        """With some of the units."""
        modes = [mode.of_units(chosen) for mode in self.modes]
        return replace(self, modes=modes, since=self.since[list(chosen)])

    def aged(self, hours: Floats) -> Self:
        """With other units, which have run so long from new without a failure."""
        modes = [replace(mode, ages=np.tile(hours, (self.models, 1))) for mode in self.modes]
        return replace(self, modes=modes, since=np.column_stack([hours, hours]))

    def typical(self) -> tuple[Self, Floats]:
        """A few units that stand for all, and the share of each. With none, one is new."""
        if not (count := len(self.since)):
            return self.aged(np.zeros(1)), np.ones(1)
        most = round(_UNITS * effort.FINENESS)
        groups = np.array_split(np.lexsort(self.since.T), min(count, most))
        chosen = [int(group[group.size // 2]) for group in groups]
        return self.of_units(chosen), floats([group.size / count for group in groups])

    def age_at(self, cumulative_hazard: float, share: float = 0.5) -> float:
        """By which, in this share of the models, some mode has gathered so much hazard."""
        ages = np.min([mode.ages_at(cumulative_hazard) for mode in self.modes], axis=0)
        return float(quantiles(ages, self.weights, share))

    def reliability(self, age: float) -> float:
        """The share of new units that reach an age without a failure, over all the models."""
        return float(np.exp(-sum(mode.gathered_by(age) for mode in self.modes)) @ self.weights)

    def counts(self, end: float, soonest: float = math.inf) -> Counts:
        """Up to the time `end`, from a time no later than `soonest`."""
        fineness = effort.FINENESS * (4 if self.models < _FEW_MODELS else 1)
        first = float(np.clip(min(self.age_at(0.03), soonest), end / 1e6, end / 100))
        steps = math.ceil(math.log(end / first) * fineness / _STEP)
        times = np.append(0.0, end * np.exp(np.arange(-steps, 1) * _STEP / fineness))
        size = len(self.modes), self.models, len(self.since) + 1, times.size
        failures, hazards = np.zeros(size), np.zeros(size)
        work = _PIECE / fineness, self.whole_unit, math.inf, np.zeros((2 + size[2], times.size))
        starts = self._ages, self._since[0], np.arange(self.models)
        for mode in range(1 if self.whole_unit else size[0]):
            modes, found = (mode, size[0] if self.whole_unit else mode + 1), failures[mode]
            compiled_solve()(self._tables, modes, starts, times, work, (found, hazards))
            if self.modes[mode].kind == 2 and not self.whole_unit:
                self._play_counts(mode, times, found)
        if self.whole_unit and size[0] > 1:
            failures = _by_mode(times, failures[0], hazards)
        return Counts(times[1:], failures[..., 1:], hazards[..., 1:])

    def until_renewal(self, interval: float, end: float, draws: _Indices, mode: int) -> Counts:
        """Like `counts` for some models of one mode, but only until a run lasts the interval."""
        step, turn = _STEP / effort.FINENESS, min(interval, end)
        steps = np.arange(-math.ceil(_EARLY / step), math.ceil(math.log(end / turn) / step) + 1)
        times = np.append(0.0, turn * np.exp(steps * step))
        size = len(self.modes), self.models, len(self.since) + 1, times.size
        failures, hazards = np.zeros(size[1:]), np.zeros(size)
        work = _PIECE / effort.FINENESS, False, interval, np.zeros((2 + size[2], times.size))
        starts = self._ages, self._since[0], draws
        compiled_solve()(self._tables, (mode, mode + 1), starts, times, work, (failures, hazards))
        return Counts(times[1:], failures[None, draws, :, 1:], hazards[None, mode, draws, :, 1:])

    def lasting(self, interval: float, times: Floats, draws: _Indices, mode: int) -> Floats:
        """By model and start, the chance of a whole interval: from now, then from each of `times`.

        Those are times of a patch, after which Kijima's first model holds.
        """
        found = np.zeros((draws.size, len(self.since) + 1, times.size + 1))
        starts = self._ages, self._since[0], draws
        compiled_last()(self._tables, mode, starts, times, interval, found)
        return found

    def failures(self, practice: Practice, period: float) -> tuple[float, Floats]:
        """All units' failures in the coming period: their mean, and equally likely counts."""
        units = max(len(self.since), 1)
        rounds = max(_PATHS // 8, min(_PATHS // 4, 4 * _PATHS // units))
        path = np.arange(rounds * units)
        draws, starts = (
            self.modes[0].evenly(rounds)[path // units],
            path % units + bool(len(self.since)),
        )
        totals = self.played(practice, draws, starts, np.full(path.size, float(period)))
        totals = totals.reshape(rounds, units, -1).sum(axis=1)
        flows = np.random.default_rng(0).poisson(np.minimum(totals[:, -1], 1e15))
        return float(totals[:, :-3].sum() / rounds), totals[:, -2].round() + flows

    def played(
        self, practice: Practice, draws: _Indices, starts: _Indices, ends: Floats, luck: int = 0
    ) -> Floats:
        """By path: the mean failures of each mode, the renewals, the failures drawn, the flow.

        A path has the same draws at each call with the same `luck`.
        """
        modes = len(self.modes)
        totals = np.zeros((draws.size, modes + 3))
        models, paths = (self._tables, self._ages, self.whole_unit), (draws, starts, ends)
        policy, state = (float(practice.interval), practice.by_age), np.zeros((6, modes))
        noise = _noise()[luck % NOISE :]
        compiled_play()(models, (*paths, *self._since), policy, noise, state, totals)
        return totals

    def _play_counts(self, mode: int, times: Floats, found: Floats) -> None:
        """Under Kijima's second model, the age after a repair hangs on every failure before."""
        q = self.modes[mode].q
        if (chosen := np.flatnonzero((q > 0) & (q < 1))).size:
            repeats = math.ceil(_PATHS * effort.EFFORT / 2 / chosen.size)
            draws, starts, _ = np.indices((chosen.size, found.shape[1], repeats)).reshape(3, -1)
            for at, time in enumerate(times):
                totals = self.played(RUN_TO_FAILURE, chosen[draws], starts, 0 * draws + time)
                found[chosen, :, at] = totals[:, mode].reshape(chosen.size, -1, repeats).mean(2)
            found[:] = np.maximum.accumulate(found, axis=-1)

    @cached_property
    def _tables(self) -> Tables:
        return tables_of(self.modes, self.reach)

    @cached_property
    def _ages(self) -> Floats:
        return np.pad([mode.ages for mode in self.modes], ((0, 0), (0, 0), (1, 0)))

    @cached_property
    def _since(self) -> Floats:
        return np.ascontiguousarray(np.vstack([[0.0, 0.0], self.since]).T)


def first_failures(hazards: Floats) -> Floats:
    """The chance of a first failure by each mode, from one time to the next."""
    steps = np.diff(hazards, axis=-1).clip(0)
    shares = steps / steps.sum(axis=0).clip(1e-300)
    return floats(-shares * np.diff(np.exp(-hazards.sum(axis=0)), axis=-1))


def _by_mode(times: Floats, failures: Floats, hazards: Floats) -> Floats:
    """A later failure ends a life that began at an earlier one, by each mode as such lives do."""
    first = np.pad(first_failures(hazards).cumsum(axis=-1), ((0, 0),) * 3 + ((1, 0),))
    spans = times[:, None] - (times[1:] + times[:-1]) / 2
    basis = np.array([np.interp(spans, times, row) for row in np.eye(times.size)])
    ended = np.tensordot(first[:, :, 0], basis, 1)
    later = np.einsum("mdij,dsj->mdsi", ended, np.diff(failures, axis=-1), optimize=True)
    later *= (failures - first.sum(axis=0)).clip(0) / later.sum(axis=0).clip(1e-300)
    return floats(first + later)


@cache
def _noise() -> Floats:
    return np.random.default_rng(0).standard_exponential(2 * NOISE)
