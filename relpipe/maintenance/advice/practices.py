"""The failures and renewals that a practice brings within the horizon, under each model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relpipe import effort
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import Futures, Practice, first_failures, logs_of
from relpipe.maintenance.advice.horizon import Horizon, Waves

_GOLDEN = (math.sqrt(5) - 1) / 2
_EVENTS = 100_000  # played for one practice, where no equation holds


class Practices:
    """Events are one unit's, per hour: each mode's failures, and then the renewals."""

    def __init__(self, futures: Futures, horizon: Horizon) -> None:
        self.futures, self._shares = futures.typical()
        soonest = 0.05 / horizon.rate if horizon.rate else math.inf  # before discounting tells
        self.horizon, self._counts = horizon, self.futures.counts(horizon.end, soonest)
        self._known: dict[Practice, Floats] = {}
        self._levelled: dict[float, Practices] = {}

    def levelled(self, reach: float) -> "Practices":
        """Where no failure rate rises beyond both this age and those on record."""
        if reach not in self._levelled:
            other = Practices(replace(self.futures, reach=reach), self.horizon)
            other._shares, self._levelled[reach] = self._shares, other
        return self._levelled[reach]

    def mean(self, by_model: Floats) -> Floats:
        """Over the models, which lie along the last axis."""
        return floats(by_model @ self.futures.weights)

    def events(self, practice: Practice) -> Floats:
        """By model."""
        if practice not in self._known:
            self._known[practice] = self.at([practice.interval], practice.by_age)[0]
        return self._known[practice]

    def at(self, intervals: Sequence[float] | Floats, by_age: bool, exact: bool = True) -> Floats:
        """By interval and model. Unless `exact`, an age is a calendar where repairs only patch."""
        hours, renews = floats(intervals).clip(max=1e30), self.futures.renews
        by_age = by_age and hours.min() < 1e30
        if not by_age or not (exact or renews.all()):
            found = self._by_calendar(hours)
        else:
            found = np.zeros((hours.size, renews.size, len(self.futures.modes) + 1))
        if by_age and renews.any():
            found[:, renews] = self._by_age(hours)
        if by_age and exact and not renews.all():
            for row, interval in zip(found, hours.tolist(), strict=True):
                self._where_patched(interval, row)
        return found

    def _where_patched(self, interval: float, found: Floats) -> None:
        """Fill in an age interval's events for the models in which a repair does not renew."""
        modes, left = self.futures.modes, ~self.futures.renews
        alone = left & (sum(mode.fails.astype(int) for mode in modes) == 1)
        for at, mode in enumerate(modes):
            if (draws := np.flatnonzero(alone & mode.fails & (mode.kind == 1))).size:
                found[draws, at], found[draws, -1] = self._patched(interval, draws, at)
                left[draws] = False
        if left.any():
            found[left] = self._played(Practice(interval, True), np.flatnonzero(left))

    def _patched(self, interval: float, draws: NDArray[np.int64], mode: int) -> Floats:
        """Only a renewal starts a new life, and it comes once a run has lasted the interval."""
        futures, horizon = self.futures, self.horizon
        counts = futures.until_renewal(interval, horizon.end, draws, mode)
        times, steps = np.append(0.0, counts.times), np.diff(counts.failures[0], prepend=0.0)
        lasts = futures.lasting(interval, (times[1:] + times[:-1]) / 2, draws, mode)
        waves, waits = (
            horizon.within(times),
            (interval - np.append(0.0, futures.since[:, 0])).clip(0),
        )
        failed = steps @ waves
        renewed = (steps * lasts[..., 1:]) @ waves * horizon.at(floats(interval))
        renewed += lasts[..., :1] * horizon.at(waits)
        lives = self._shares @ renewed[:, 1:] / (1 - renewed[:, 0])
        events = self._shares @ failed[:, 1:] + lives * failed[:, 0], lives
        return floats((np.array(events) @ horizon.amplitudes).real.clip(0))

    def _by_calendar(self, intervals: Floats) -> Floats:
        """Each unit runs to its next renewal, and then through cycles that are all alike."""
        counts, horizon, shares = self._counts, self.horizon, self._shares
        waits = (intervals[:, None] - self.futures.since[:, 1]).clip(0)
        renewals = np.einsum("iuk,u->ik", horizon.at(waits), shares) * horizon.amplitudes
        renewals /= 1 - horizon.at(intervals)
        times = np.union1d(np.append(0.0, counts.times), intervals.clip(max=horizon.end))
        weights = (horizon.within(times) @ renewals.T).real * (times[1:, None] <= intervals)
        failures = np.diff(counts.at(self._from_new, times)) @ weights
        for unit, share in enumerate(shares):
            failures += share * counts.at(self._from_now[:, :, unit], waits[:, unit])
        renewed = np.broadcast_to(renewals.real.sum(axis=1).clip(0), failures[:1].shape)
        return floats(np.concatenate([failures, renewed]).T)

    @cached_property
    def _from_new(self) -> Floats:
        return logs_of(self._counts.failures[:, :, 0])

    @cached_property
    def _from_now(self) -> Floats:
        counts, horizon = self._counts, self.horizon
        weights = (horizon.within(np.append(0.0, counts.times)) @ horizon.amplitudes).real
        steps = np.diff(counts.failures[:, :, 1:], prepend=0.0)
        return logs_of((steps * weights.clip(0)).cumsum(axis=-1))

    def _by_age(self, intervals: Floats) -> Floats:
        """Every event starts a new life, so the lives after a unit's present one are all alike."""
        failed, renewed = self._life(0, intervals)
        first_failed, first_renewed = 0 * failed, 0 * renewed
        for unit, share in enumerate(self._shares):
            own = self._life(unit + 1, (intervals - self.futures.since[unit, 0]).clip(0))
            first_failed += share * own[0]
            first_renewed += share * own[1]
        lives = (first_failed.sum(axis=0) + first_renewed) / (1 - failed.sum(axis=0) - renewed)
        events = [*(first_failed + lives * failed), first_renewed + lives * renewed]
        return floats((np.array(events) @ self.horizon.amplitudes).real.clip(0).T)

    def _life(self, start: int, limits: Floats) -> tuple[Waves, Waves]:
        """The mean of each wave at the end of a life, by each mode's failure and by renewal."""
        counts, horizon, ends = self._counts, self.horizon, limits.clip(max=self.horizon.end)
        times = np.append(0.0, counts.times)
        if not start:  # A new life's length counts in every cycle, so it gets a finer grid.
            times = np.append(times, np.sqrt(times[1:] * times[:-1]))
        times = np.union1d(times[times < ends.max()], ends)
        hazards = counts.at(self._hazards[:, :, start], times)
        waves = horizon.within(times)[:, None] * (times[1:, None] <= ends)[..., None]
        flat = waves.reshape(times.size - 1, ends.size * horizon.decays.size).view(float)
        failed = (first_failures(hazards) @ flat).view(complex)
        lasts = np.exp(-hazards[..., np.searchsorted(times, ends)].sum(axis=0))
        renewed = lasts[..., None] * horizon.at(limits)
        return failed.reshape(-1, *renewed.shape), renewed

    @cached_property
    def _hazards(self) -> Floats:
        return logs_of(self._counts.hazards[:, self.futures.renews])

    def _played(self, practice: Practice, chosen: NDArray[np.int64]) -> Floats:
        """No equation holds for a count that any of several parts' repairs restarts."""
        shares, life = self._shares, self.futures.age_at(0.7)
        events = 4 + min(self.horizon.hours / life, 100)
        repeats = shares.size * math.ceil(
            effort.EFFORT * _EVENTS / events / chosen.size / shares.size
        )
        path = np.arange(chosen.size * repeats)
        ends = self.horizon.ends((path * _GOLDEN + 0.5) % 1)
        totals = self.futures.played(
            practice, chosen[path // repeats], path % shares.size + 1, ends
        )
        weights = np.resize(shares, repeats)
        sums = weights @ totals[:, :-2].reshape(chosen.size, repeats, -1)
        return floats(sums / (ends.reshape(-1, repeats) @ weights)[:, None])
