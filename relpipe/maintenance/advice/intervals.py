"""Intervals as a planner writes them."""

import math
from collections.abc import Callable, Iterator

from relpipe.year import HOURS_PER_YEAR

_DAY, _WEEK, _MONTH = 24.0, 168.0, HOURS_PER_YEAR / 12
_USUAL_FIGURES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_YEARS = (*range(1, 7), 8, 10, 15, 20, 25, 30, 40, 50)
ROUNDEST = [_DAY, *(_WEEK * n for n in (1, 2, 3, 6)), *(_MONTH * n for n in (1, 2, 3, 4, 6, 9, 18))]
ROUNDEST += [HOURS_PER_YEAR * n for n in _YEARS]
IN_MONTHS = [_MONTH * n for n in (*range(5, 24), *range(24, 120, 3), *range(120, 1200, 12))]
_ROUND = [_DAY * n for n in (2, 3, 5, 10)] + [_WEEK * 10]
_ROUND += [_MONTH * n for n in (5, 8, 10, 15, 21, 30, 42, 84, 144)]
_ODDNESS = (0.0, 0.02, 0.04)
"""The share that an interval must gain on rounder ones, from the roundest down."""


def candidates(low: float, high: float, in_hours: bool, near: float = 0.0) -> dict[float, float]:
    """The intervals that a planner would write, each with what it must gain for being less round.

    The least round ones are only those `near` one interval.
    """
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    figures = [
        [figure * 10.0**n for n in decades for figure in own]
        for own in (_USUAL_FIGURES, (1.2, 1.8, 3.5, 7), [step / 10 for step in range(10, 100)])
    ]
    if not in_hours:
        whole = [*IN_MONTHS, *(_WEEK * n for n in range(4, 22)), *(_DAY * n for n in range(28))]
        calendar = (ROUNDEST, _ROUND, whole)
        figures = [
            [*own, *(hours for hours in plain if hours < _DAY or hours > ROUNDEST[-1])]
            for own, plain in zip(calendar, figures, strict=True)
        ]
    figures[2] = [hours for hours in figures[2] if near / 1.2 < hours < near * 1.2]
    tiers = reversed(list(zip(figures, _ODDNESS, strict=True)))
    return {hours: odd for own, odd in tiers for hours in own if low <= hours <= high}


def planners_interval(
    low: float, high: float, loss: Callable[[float], float], in_hours: bool
) -> float:
    """Of the roundest intervals from `low` to `high`, the one of least loss."""
    for tier in _tiers(high, in_hours):
        if inside := [hours for hours in tier if low <= hours <= high]:
            return min(inside, key=loss)
    return math.sqrt(low * high)


def _tiers(near: float, in_hours: bool) -> Iterator[list[float]]:
    if not in_hours:
        yield ROUNDEST
        yield _ROUND
        yield IN_MONTHS
        yield [_WEEK * n for n in range(4, 53)]
        yield [_DAY * n for n in range(2, 100)]
    powers = [10.0 ** (math.floor(math.log10(near)) - back) for back in range(4)]
    yield [figure * power for power in powers for figure in _USUAL_FIGURES]
    for steps in (2, 10, 100):
        yield [n * power / steps for power in powers for n in range(steps, 10 * steps)]
