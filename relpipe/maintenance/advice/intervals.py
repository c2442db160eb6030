"""Intervals as a planner writes them."""

import math
from collections.abc import Callable, Iterator

from relpipe.year import HOURS_PER_YEAR

_DAY, _WEEK, _MONTH = 24.0, 168.0, HOURS_PER_YEAR / 12
_USUAL_FIGURES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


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
        years = [12 * n for n in (*range(2, 9), 10, 12, 15, 20, 25, 30, 40, 50)]
        months = [_MONTH * n for n in (1, 2, 3, 4, 6, 9, 12, 18, *years)]
        yield [_DAY, _WEEK, 2 * _WEEK, 3 * _WEEK, 6 * _WEEK, *months]
        yield [_MONTH * n for n in (*range(5, 24), *range(24, 120, 3), *range(120, 1200, 12))]
        yield [_WEEK * n for n in range(4, 53)]
        yield [_DAY * n for n in range(2, 100)]
    powers = [10.0 ** (math.floor(math.log10(near)) - back) for back in range(4)]
    yield [figure * power for power in powers for figure in _USUAL_FIGURES]
    for steps in (2, 10, 100):
        yield [n * power / steps for power in powers for n in range(steps, 10 * steps)]
