"""The success likelihood index method (SLIM): from ratings to probabilities of human error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats


@dataclass(frozen=True)
class Calibration:
    """The line log10 HEP = slope x SLI + intercept."""

    slope: float
    intercept: float

    def error_probability(self, index: ArrayLike) -> Floats:
        """The human error probability (HEP) at each index; 1 where the line would exceed it."""
        return floats(10 ** np.minimum(self.slope * floats(index) + self.intercept, 0))


def success_index(ratings: ArrayLike, weights: ArrayLike) -> Floats:
    """SLI = sum of rating x normalised weight. `ratings` has a row for each task."""
    shares = floats(weights)
    if np.any(shares < 0) or shares.sum() <= 0:
        raise ValueError("weights must be zero or more, and not all zero")
    return floats((floats(ratings) * shares).sum(axis=-1) / shares.sum())


def calibrate(first: tuple[float, float], second: tuple[float, float]) -> Calibration:
    """The line through two anchor tasks, each an index and its known probability of error."""
    (x1, p1), (x2, p2) = first, second
    if not (0 < p1 < 1 and 0 < p2 < 1):
        raise ValueError("an anchor's probability of error must lie between 0 and 1")
    if math.isclose(x1, x2, abs_tol=1e-12) or p1 == p2:
        raise ValueError("the anchor tasks must differ in both index and probability of error")
    slope = math.log10(p2 / p1) / (x2 - x1)
    if slope > 0:
        raise ValueError("the anchor with the higher index must have the lower probability")
    return Calibration(slope, math.log10(p1) - slope * x1)


def human_reliability(error_probabilities: ArrayLike, times: ArrayLike = 1) -> float:
    """The chance of no error in independent tasks, each done `times` times: prod (1 - HEP)."""
    return float(np.prod((1 - floats(error_probabilities)) ** floats(times)))
