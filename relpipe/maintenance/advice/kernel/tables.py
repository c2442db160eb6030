"""A hazard as the compiled loops read it."""

import math
from typing import Any, NamedTuple

import numpy as np

from relpipe.compiling import inlined


class Tables(NamedTuple):
    """By mode and model."""

    log_age: Any
    log_hazard: Any
    level: Any
    """The age from which the rate rises no further, and the hazard and the rate at that age."""
    q: Any
    kinds: Any
    """By mode alone."""


_CUBE = np.zeros((1, 1, 1))
EXAMPLE = Tables(_CUBE, _CUBE, _CUBE, np.zeros((1, 1)), np.zeros(1, np.int64))


@inlined
def _along(xs: Any, ys: Any, mode: int, draw: int, x: float) -> float:
    """A power of x between two points of a log-log table, or beyond its ends."""
    if x <= 0:
        return 0.0
    at, log_x = 1, math.log(x)
    while at < xs.shape[2] - 1 and xs[mode, draw, at] < log_x:
        at += 1
    x0, y0 = xs[mode, draw, at - 1], ys[mode, draw, at - 1]
    slope = (ys[mode, draw, at] - y0) / (xs[mode, draw, at] - x0)
    return math.exp(min(y0 + slope * (log_x - x0), 300.0))


@inlined
def gathered(tables: Tables, mode: int, draw: int, age: float) -> float:
    """The cumulative hazard at an age."""
    level = tables.level
    if age > level[mode, draw, 0]:
        return float(level[mode, draw, 1] + level[mode, draw, 2] * (age - level[mode, draw, 0]))
    return _along(tables.log_age, tables.log_hazard, mode, draw, age)


@inlined
def age_at(tables: Tables, mode: int, draw: int, hazard: float) -> float:
    """The inverse of `gathered`."""
    level = tables.level
    if hazard > level[mode, draw, 1]:
        return float(level[mode, draw, 0] + (hazard - level[mode, draw, 1]) / level[mode, draw, 2])
    return _along(tables.log_hazard, tables.log_age, mode, draw, hazard)
