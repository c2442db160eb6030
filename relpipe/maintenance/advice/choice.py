"""Which practice to follow: the one of least expected loss, allowing for its chance of harm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Practice
from relpipe.maintenance.advice.intervals import candidates, planners_interval
from relpipe.maintenance.advice.practices import Practices
from relpipe.maintenance.optimum import WINDOW

MATTERS = 0.05
"""A share of today's loss that would be missed if it were lost, or not gained."""
LEAST_GAIN = 0.02
"""The share of today's loss that is worth a change."""
CAUTION = 0.4
"""A practice counts as dearer by this share of its chance of doing harm."""
_BLUR = 0.03
"""Harm sets in gradually within this share round `MATTERS`, so that its chance has no steps."""
_STEEP, _DRAWN, _EXACT = 0.05, 24, 5
_LIKELY_RENEWED = 0.5
_DEAREST = 100  # a failure's cost in renewals


class Option(NamedTuple):
    """A practice with its loss per hour as it counts, and the intervals within 1% of that."""

    practice: Practice
    loss: float
    window: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """What to do."""

    option: Option
    changes: bool
    missed: float = 0.0
    """Without a change, the chance that one would save what `MATTERS`."""
    at_limit: bool = False
    """A longer interval would be better, but may not be advised."""


@dataclass(frozen=True, eq=False)
class Question:
    """One item's choice. `weights` are the loss of each mode's failure, and then of a renewal."""

    practices: Practices
    weights: Floats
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
        """After today's practice come none, a calendar and an age. Each must gain 1% on those."""
        before = self.losses(self.today)
        best = Option(self.today, self._staying)
        for option in self._options():
            if option.loss < (1 - WINDOW) * best.loss:
                best = option
        if best.practice != self.today:
            limited = math.isfinite(self.longest) and best.practice.interval >= 0.97 * self.longest
            return Decision(best, True, at_limit=limited)
        rivals = self._tried
        if math.isinf(self.longest):
            rivals = np.vstack([rivals, self.losses(RUN_TO_FAILURE)])
        rival = rivals.min(axis=0)
        return Decision(best, False, float(self._chance(1 - rival / before.clip(1e-300) - MATTERS)))

    def _chance(self, shares: Floats) -> Floats:
        """That a share of today's loss is above zero, by model along the last axis."""
        return self.practices.mean((shares / (2 * _BLUR) + 0.5).clip(0, 1))

    def expected(self, practice: Practice) -> float:
        """The loss per hour, over all the models."""
        return float(self.practices.mean(self.losses(practice)))

    def losses(self, practice: Practice) -> Floats:
        """Per hour, by model."""
        return floats(self.practices.events(practice) @ self.weights)

    def curve(self, chosen: Practice) -> tuple[Floats, Floats]:
        """Intervals of the chosen kind around the chosen one and today's, and their losses."""
        known = [each.interval for each in (chosen, self.today) if math.isfinite(each.interval)]
        around = known or [self.practices.futures.age_at(0.7)]
        intervals = np.geomspace(max(min(around) / 3, self._least), 3 * max(around), _DRAWN)
        near = np.isclose(intervals[:, None], known, rtol=0.03).any(axis=1)
        intervals = np.union1d(intervals[~near], known)
        by_age = chosen.by_age if math.isfinite(chosen.interval) else self.kinds[0]

        def losses(hours: Floats, exact: bool) -> Floats:
            return self.practices.mean(self.practices.at(hours, by_age, exact) @ self.weights)

        rough = losses(intervals, exact=False).clip(1e-300)
        if not by_age:
            return intervals, rough
        # Where repairs only patch, an age is slow to cost, and differs smoothly from a calendar.
        some = np.isin(intervals, [*known, *intervals[::_EXACT], intervals[-1]])
        factors = np.log(losses(intervals[some], exact=True).clip(1e-300) / rough[some])
        places = np.log(intervals)
        return intervals, floats(rough * np.exp(np.interp(places, places[some], factors)))

    def break_even(self) -> float | None:
        """The least ratio of a failure's cost to a renewal's at which an interval gains enough."""
        models = self.practices.futures.weights
        never = (models @ self.practices.events(RUN_TO_FAILURE))[:-1].sum()
        events = models @ np.vstack(
            [self.practices.at([*self._ladder], k, False) for k in self.kinds]
        )
        prevented, renewals = (1 - MATTERS) * never - events[:, :-1].sum(axis=1), events[:, -1]
        pays = (prevented > 0) & (renewals > 0) & (renewals <= _DEAREST * prevented)
        return float((renewals[pays] / prevented[pays]).min()) if pays.any() else None

    @property
    def _forced(self) -> bool:
        return self.binding and self.today.interval > self.longest

    def _counted(self, losses: Floats) -> Floats:
        """The mean over the models, raised by the chance of doing worse than today's practice."""
        harm = self._chance(losses / self.losses(self.today).clip(1e-300) - 1 - MATTERS)
        return floats(self.practices.mean(losses) * (1 + CAUTION * harm * (not self._forced)))

    def _options(self) -> Iterator[Option]:
        if math.isinf(self.longest):
            yield Option(RUN_TO_FAILURE, float(self._counted(self.losses(RUN_TO_FAILURE))))
        first = self._best(self._ladder, self._tried, self.kinds[0], exact=True)
        yield first
        if len(self.kinds) > 1 and self._renewing >= _LIKELY_RENEWED:
            # Counting from a patch is no better than the calendar, so this is a hopeful bound.
            near, pays = first.practice.interval, first.loss < self.expected(RUN_TO_FAILURE)
            ladder = {h: odd for h, odd in self._ladder.items() if near / 1.6 < h < 2.6 * near}
            ladder = ladder if pays else self._ladder
            hopes = self.practices.at([*ladder], True, exact=False) @ self.weights
            best = self._best(ladder, hopes, True, exact=False)
            if best.loss < (1 - WINDOW) * min(first.loss, self._staying):
                odd = ladder.get(best.practice.interval, max(ladder.values()))
                yield best._replace(
                    loss=float(self._counted(self.losses(best.practice))) * (1 + odd)
                )

    @property
    def _renewing(self) -> float:
        return float(self.practices.futures.renews @ self.practices.futures.weights)

    @property
    def _staying(self) -> float:
        """Today's loss, of which any other option must then gain 1% more."""
        return math.inf if self._forced else self.expected(self.today) * (1 - LEAST_GAIN + WINDOW)

    @cached_property
    def _tried(self) -> Floats:
        """The losses of the first kind of interval on the ladder."""
        return floats(self.practices.at([*self._ladder], self.kinds[0]) @ self.weights)

    @property
    def _least(self) -> float:
        return min(self.shortest, self.longest / 2)

    @cached_property
    def _ends(self) -> tuple[float, float]:
        """They enclose the optimum of most of the models."""
        futures = self.practices.futures
        ratio = self.weights[-1] / max(self.weights[:-1].max(), 1e-300)
        break_even = float(np.clip(ratio, 1e-6, 1e6))
        latest = futures.age_at(8 * max(1, 2 * break_even), 0.999)
        high = min(latest, 2 * self.practices.horizon.hours, self.longest)
        low = min(futures.age_at(0.1 * break_even, 0.25), high / 4)
        low = max(low, high / 2000, self._least)
        return low, min(max(high, 4 * low), self.longest)

    @cached_property
    def _ladder(self) -> dict[float, float]:
        """Round intervals, each with the share that it must gain on a rounder one."""
        low, high = self._ends
        found = candidates(low, high, self.in_hours)
        if high == self.longest and high not in found:
            found[planners_interval(0.97 * high, high, lambda each: -each, self.in_hours)] = 0.0
        return dict(sorted(found.items()))

    def _best(
        self, ladder: dict[float, float], losses: Floats, by_age: bool, exact: bool
    ) -> Option:
        """Where the loss is steep, an odd interval beside the best round one may do better."""
        tried = dict(zip(ladder, self._counted(losses).tolist(), strict=True))
        near = min(tried, key=tried.__getitem__)
        if sorted(tried.values())[:3][-1] > (1 + _STEEP) * tried[near]:
            ladder = candidates(*self._ends, self.in_hours, near) | ladder
            if others := [hours for hours in ladder if hours not in tried]:
                more = self._counted(self.practices.at(others, by_age, exact) @ self.weights)
                tried |= dict(zip(others, more.tolist(), strict=True))
        best = min(tried, key=lambda hours: tried[hours] * (1 + ladder[hours]))
        return Option(
            Practice(best, by_age), tried[best] * (1 + ladder[best]), _window(tried, best)
        )


def _window(losses: dict[float, float], chosen: float) -> tuple[float, float]:
    """The intervals that lose at most 1% more than the chosen one."""
    hours, values = np.array(sorted(losses.items())).T
    x, y, at = np.log(hours / chosen), np.log(values.clip(1e-300)), np.searchsorted(hours, chosen)
    dense = np.union1d(np.linspace(x[0], x[-1], 20 * x.size), 0.0)
    curve = np.interp(dense, x, y)
    if 0 < at < x.size - 1:
        near, inside = slice(at - 1, at + 2), (dense > x[at - 1]) & (dense < x[at + 1])
        curve[inside] = np.polyval(np.polyfit(x[near], y[near], 2), dense[inside])
    beyond = dense[curve > y[at] + WINDOW]
    low, high = beyond[beyond < 0].max(initial=x[0]), beyond[beyond > 0].min(initial=x[-1])
    return chosen * math.exp(low), min(chosen * math.exp(high), float(hours[-1]))
