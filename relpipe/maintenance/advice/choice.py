"""Which practice to follow: the one of least expected loss, if it is worth a change."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Futures, Practice
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.maintenance.optimum import WINDOW

MATTERS = 0.05
"""A share of today's loss that would be missed if it were lost, or not gained."""
LEAST_GAIN, CAUTION = 0.02, 0.55
"""A change must probably gain, and be expected to gain this share and `CAUTION` times its
chance of doing harm."""
_STEPS = 9000  # events played for each practice in the search
_MODELS, _DRAWN = 128, 14
_DEAREST = 100  # a failure's cost in renewals


class Option(NamedTuple):
    """A practice with its expected loss per hour, and the intervals within 1% of that."""

    practice: Practice
    loss: float
    window: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """What to do, and by model one unit's events per hour under that and as today."""

    option: Option
    changes: bool
    sure: float
    """The chance that a change gains, or that staying as today loses nothing that matters."""
    today: Floats
    advised: Floats
    at_limit: bool = False
    """A longer interval would be better, but may not be advised."""


@dataclass(frozen=True, eq=False)
class Question:
    """One item's choice. `weights` are the loss of each mode's failure, and then of a renewal."""

    futures: Futures
    weights: Floats
    horizon: float
    today: Practice
    kinds: Sequence[bool] = (False, True)
    """Whether intervals are counted by age, for each kind that may be advised, calendar first."""
    longest: float = math.inf
    """No longer interval is advised. Today's may stay, unless it is `binding`."""
    binding: bool = False
    in_hours: bool = False
    shortest: float = 0.0
    """The records cannot judge a shorter interval."""

    def decide(self) -> Decision:
        """Search for the best practice, then hold it against today's on more paths."""
        best, today = min(self.options, key=lambda option: option.loss), self._by_model(self.today)
        before = today @ self.weights
        if best.practice != self.today:
            advised = self._by_model(best.practice)
            gain = before - advised @ self.weights
            chance = float(np.mean(gain > 0))
            harm = float(np.mean(gain < -MATTERS * before))
            worth = gain.mean() > max(LEAST_GAIN, CAUTION * harm) * before.mean()
            if (worth and chance >= 0.5) or (self.binding and self.today.interval > self.longest):
                limited = best.window is not None and best.window[1] >= self.longest
                return Decision(best, True, chance, today, advised, limited)
        interval, by_age = self.today
        others = [Practice(interval * factor, by_age) for factor in (0.5, 3)]
        if math.isinf(interval):
            others = [
                Practice(float(np.median(self.futures.ages_at(0.3))), kind)
                for kind in self.kinds[:1]
            ]
        rivals = {best.practice, *(p for p in others if p.interval <= self.longest)} - {self.today}
        least = np.min([before, *(self._by_model(p) @ self.weights for p in rivals)], axis=0)
        sure = float(np.mean(least >= (1 - MATTERS) * before))
        return Decision(Option(self.today, float(before.mean())), False, sure, today, today)

    def curve(self, decision: Decision) -> tuple[Floats, Floats]:
        """Intervals of the decided kind around the decided one and today's, and their losses."""
        chosen = decision.option.practice
        known = [each.interval for each in (chosen, self.today) if math.isfinite(each.interval)]
        around = known or [float(np.median(self.futures.ages_at(0.7)))]
        intervals = np.geomspace(max(min(around) / 3, self._least), 3 * max(around), _DRAWN)
        near = np.isclose(intervals[:, None], known, rtol=0.05).any(axis=1)
        intervals = np.union1d(intervals[~near], known)
        by_age = chosen.by_age if math.isfinite(chosen.interval) else self.kinds[0]
        return intervals, floats([self.loss(Practice(hours, by_age)) for hours in intervals])

    def break_even(self) -> float | None:
        """The least ratio of a failure's cost to a renewal's at which an interval gains enough."""
        never = self.futures.rates(RUN_TO_FAILURE, self.horizon, self._paths).mean(axis=0).sum()
        ratios = []
        for practice in (
            Practice(hours, by_age) for by_age in self.kinds for hours in self._ladder()
        ):
            *failures, renewals = self.futures.rates(practice, self.horizon, self._paths).mean(
                axis=0
            )
            if renewals and (prevented := (1 - MATTERS) * never - sum(failures)) > 0:
                ratios.append(float(renewals / prevented))
        return min((ratio for ratio in ratios if ratio <= _DEAREST), default=None)

    @cached_property
    def options(self) -> list[Option]:
        """Running to failure if it is allowed, and the best interval of each promising kind."""
        ladder = self._ladder()
        rough = {
            by_age: [self.loss(Practice(hours, by_age), rough=True) for hours in ladder]
            for by_age in self.kinds
        }
        least = min(map(min, rough.values()))
        found = [
            self._refined(ladder[np.argmin(losses)], ladder[1] / ladder[0], by_age)
            for by_age, losses in rough.items()
            if min(losses) <= (1 + MATTERS) * least
        ]
        if len(found) == 2 and found[0].loss <= (1 + LEAST_GAIN) * found[1].loss:
            found = found[:1]  # a maintenance system keeps a calendar by itself, but not an age
        if math.isfinite(self.longest):
            return found
        never = Option(RUN_TO_FAILURE, self.loss(RUN_TO_FAILURE))
        return [never, *(option for option in found if option.loss < (1 - WINDOW) * never.loss)]

    def loss(self, practice: Practice, rough: bool = False) -> float:
        """The expected loss per hour."""
        paths = self._paths // 4 if rough else self._paths
        losses = self.futures.rates(practice, self.horizon, paths) @ self.weights
        return float(losses.sum()) / paths

    @property
    def _least(self) -> float:
        return min(self.shortest, self.longest / 2)

    @cached_property
    def _paths(self) -> int:
        return int(np.clip(_STEPS / self._events, _MODELS, self.futures.models))

    @cached_property
    def _events(self) -> float:
        """Roughly, the events on one path."""
        return 4 + self.horizon / float(np.median(self.futures.ages_at(0.7)))

    def _by_model(self, practice: Practice) -> Floats:
        repeats = int(np.clip(4 * _STEPS / self._events / _MODELS, 6, 64))
        return self.futures.rates(practice, self.horizon, _MODELS, repeats)

    def _ladder(self) -> Floats:
        """Intervals that enclose the optimum of most of the models."""
        ratio = self.weights[-1] / max(self.weights[:-1].max(), 1e-300)
        break_even = float(np.clip(ratio, 1e-6, 1e6))
        latest = self.futures.ages_at(8 * max(1, 2 * break_even)).max()
        high = min(latest, 2 * self.horizon, self.longest)
        low = min(np.quantile(self.futures.ages_at(0.15 * break_even), 0.4), high / 4)
        low = max(low, high / 2000, self._least)
        return floats(np.geomspace(low, min(max(high, 4 * low), self.longest), 9))

    def _refined(self, near: float, step: float, by_age: bool) -> Option:
        """A round interval near the least of a smooth curve through the losses round `near`."""
        reach = max(step, 1.5)
        ends = np.log([max(near / reach, self._least), min(near * reach, self.longest)])
        fine = np.linspace(ends[0], ends[1], 6)
        losses = [self.loss(Practice(math.exp(x), by_age)) for x in fine]
        curve = np.polynomial.Polynomial.fit(fine, losses, 3)
        dense = np.linspace(ends[0], ends[1], 200)
        least = curve(dense).min()
        close = dense[curve(dense) <= least + WINDOW * abs(least)]
        window = math.exp(close[0]), min(math.exp(close[-1]) * (1 + 1e-9), self.longest)
        interval = planners_interval(*window, lambda hours: curve(math.log(hours)), self.in_hours)
        return Option(Practice(interval, by_age), float(curve(math.log(interval))), window)
