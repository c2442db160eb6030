"""Ranks of failure modes, and how far they depend on the weights."""

import dataclasses
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Flags, Floats, floats
from relpipe.risk.fuzzy import FuzzySystem, Indices
from relpipe.risk.terms import UNSCORED


@dataclasses.dataclass(frozen=True)
class Stability:
    """The ranking under each of several sets of weights, summed up for each mode."""

    weights: tuple[tuple[float, float, float], ...]
    best_rank: Indices
    worst_rank: Indices
    least_rpn: Floats
    greatest_rpn: Floats
    critical_share: Floats
    """The share of the sets of weights under which the mode is critical."""
    least_correlation: float | None
    """The least rank correlation with the study's own ranking; None where all modes tie."""

    @cached_property
    def borderline(self) -> Flags:
        """Whether the weights decide if a mode is critical."""
        return (self.critical_share > 0) & (self.critical_share < 1)


def ranks(values: ArrayLike) -> Indices:
    """1 for the greatest. Values that agree to one decimal share the better rank: 1, 2, 2, 4."""
    return _places(values, "left") + 1


def shifted_weights(
    weights: tuple[float, float, float], shift: float
) -> tuple[tuple[float, float, float], ...]:
    """Every set of weights that sums to 1 and differs by at most `shift` in each, in half steps.

    That is 19 sets, the unshifted one among them, less those that would have a negative weight.
    """
    found = []
    for i in range(-2, 3):
        for j in range(max(-2, -2 - i), min(2, 2 - i) + 1):
            s, o, d = (
                round(weight + steps * shift / 2, 12)
                for weight, steps in zip(weights, (i, j, -i - j), strict=True)
            )
            if min(s, o, d) >= 0:
                found.append((s, o, d))
    return tuple(dict.fromkeys(found))


def stability(
    system: FuzzySystem, scores: ArrayLike, shift: float = 0.1, critical_from: str = "M"
) -> Stability:
    """Rank the modes again under each shifted set of weights. Stated rules stay as stated.

    `scores` has a row for each mode: severity, occurrence, detection.
    """
    distinct, back = np.unique(floats(scores), axis=0, return_inverse=True)
    sets = shifted_weights(system.weights, shift)
    if system.detection == UNSCORED:
        sets = tuple(weights for weights in sets if not weights[2])
    values = np.stack([dataclasses.replace(system, weights=w).infer(*distinct.T) for w in sets])
    critical = system.critical(values, critical_from)[:, back]
    values = values[:, back]
    places = np.stack([ranks(row) for row in values])
    own = system.infer(*distinct.T)[back]
    correlations = [c for row in values if (c := rank_correlation(own, row)) is not None]
    return Stability(
        sets,
        places.min(axis=0),
        places.max(axis=0),
        values.min(axis=0),
        values.max(axis=0),
        critical.mean(axis=0),
        min(correlations, default=None),
    )


def rank_correlation(first: ArrayLike, second: ArrayLike) -> float | None:
    """Spearman's correlation, with the ties of `ranks`; None where one side is all one value."""
    a, b = (_places(values, "left") + _places(values, "right") for values in (first, second))
    if np.ptp(a) == 0 or np.ptp(b) == 0:
        return None
    return float(np.corrcoef(a, b)[0, 1])


def _places(values: ArrayLike, side: Literal["left", "right"]) -> Indices:
    falling = -np.round(floats(values), 1)
    return np.searchsorted(np.sort(falling), falling, side)
