"""The two loops in which an item's fits and optima spend most time. numba compiles them."""

import math
from functools import cache
from typing import Any

import numpy as np

from relpipe.compiling import cached

_LOWEST, _HIGHEST = math.log(1e-3), math.log(1e7)


def _solve_shapes(y: Any, weight: Any, given: Any, prior: Any, solved: Any) -> None:
    """Newton's method on the logarithm of each sample's shape, kept inside a shrinking bracket.

    `given` has rows for the failures, their mean `y` and the start. `solved` gets rows for the
    shape, ln sum(weight exp(shape y)), and 1 at a maximum. A prior without spread is none.
    """
    centre, spread = prior
    for row in range(y.shape[0]):
        failures, mean_y, log_shape = given[0, row], given[1, row], given[2, row]
        low, high = _LOWEST, _HIGHEST
        for _ in range(80 if math.isfinite(log_shape) else 0):
            b, total, first, second = math.exp(log_shape), 0.0, 0.0, 0.0
            for at in range(y.shape[1]):
                if weight[row, at] != 0:
                    term = weight[row, at] * math.exp(b * y[row, at])
                    total += term
                    first += term * y[row, at]
                    second += term * y[row, at] ** 2
            middle = first / total
            score, bend = 1 / b + mean_y - middle, 1 / b + b * (second / total - middle**2)
            if spread > 0:
                pull = -(log_shape - centre) / spread**2 - 1
                score += pull / (b * failures)
                bend += (pull + 1 / spread**2) / (b * failures)
            step = score / bend
            solved[0, row] = b * math.exp(step)
            solved[1, row] = math.log(total) + (solved[0, row] - b) * middle
            solved[2, row] = abs(step) < 1e-6 and bend > 0
            low, high = (log_shape, high) if score > 0 else (low, log_shape)
            trial = log_shape + (math.copysign(2.0, step) if abs(step) > 2 else step)
            log_shape = trial if low < trial < high else (low + high) / 2
            if solved[2, row] or high - low <= 1e-7 or not math.isfinite(score):
                break


def _sum_series(power: Any, hazard: Any, sums: Any) -> None:
    """Kummer's function M(1, 1 + power, hazard), whose terms are all positive."""
    for at in range(sums.size):
        term = total = 1.0
        below = power[at]
        while term > 1e-17 * total:
            below += 1
            term *= hazard[at] / below
            total += term
        sums[at] = total


@cache
def solve_shapes() -> Any:
    """`_solve_shapes`, from numba's cache where it can be."""
    table = np.zeros((1, 1))
    return cached(_solve_shapes, table, table, table, (0.0, 0.0), table)


@cache
def sum_series() -> Any:
    """`_sum_series`, from numba's cache where it can be."""
    return cached(_sum_series, *np.zeros((3, 1)))
