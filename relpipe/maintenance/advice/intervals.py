"""Intervals as a planner writes them."""

import math
from collections.abc import Callable, Iterator

from relpipe.year import HOURS_PER_YEAR

_DAY, _WEEK, _MONTH = 24.0, 168.0, HOURS_PER_YEAR / 12
_USUAL_FIGURES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_YEARS = (*range(1, 9), 10, 12, 15, 20, 25, 30, 40, 50)
ROUNDEST = [_DAY, *(_WEEK * n for n in (1, 2, 3, 6)), *(_MONTH * n for n in (1, 2, 3, 4, 6, 9, 18))]
ROUNDEST += [HOURS_PER_YEAR * n for n in _YEARS]
IN_MONTHS = [_MONTH * n for n in (*range(5, 24), *range(24, 120, 3), *range(120, 1200, 12))]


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
        yield IN_MONTHS
        yield [_WEEK * n for n in range(4, 53)]
        yield [_DAY * n for n in range(2, 100)]
    powers = [10.0 ** (math.floor(math.log10(near)) - back) for back in range(4)]
    yield [figure * power for power in powers for figure in _USUAL_FIGURES]
    for steps in (2, 10, 100):
        yield [n * power / steps for power in powers for n in range(steps, 10 * steps)]
