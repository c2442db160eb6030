"""Failure rates from counts, and the bands and scores that they fall in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Rate:
    """Failures per hour of one unit, with the range that the evidence allows."""

    value: float
    low: float
    high: float

    def __mul__(self, factor: float) -> "Rate":
        return Rate(self.value * factor, self.low * factor, self.high * factor)

    @property
    def mtbf(self) -> float:
        """Mean hours between failures."""
        return 1 / self.value if self.value > 0 else math.inf


def observed_rate(failures: float, hours: float, confidence: float = 0.95) -> Rate:
    """The rate of a Poisson count, with its exact two-sided range.

    No failure counts as half of one: a quiet year does not show that an item never fails.
    """
    if failures < 0 or hours <= 0 or not 0 < confidence < 1:
        raise ValueError("a rate needs a count, more than zero hours and a confidence below 1")
    tail = (1 - confidence) / 2
    low = float(special.gammaincinv(failures, tail)) if failures else 0.0
    high = float(special.gammaincinv(failures + 1, 1 - tail))
    return Rate(failures or 0.5, low, high) * (1 / hours)


def band_of(rate: float, limits: Sequence[float]) -> int:
    """How many of `limits`, which are mean times between failures, the rate falls short of.

    So 0 is the rarest band, and a time exactly on a limit belongs to the rarer side.
    """
    return sum(rate * limit > 1 + 1e-9 for limit in limits)


def occurrence_score(rate: float, scale: Sequence[float]) -> int:
    """The score from 1 to 10, given the nine times between failures that part the scores."""
    return 1 + band_of(rate, scale)
