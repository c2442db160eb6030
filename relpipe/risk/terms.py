"""Fuzzy terms, and the default ones: those of Nasruddin, Kurniawan and Prasetyadi."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats

SCORES = (1.0, 10.0)
"""The scale of severity, occurrence and detection."""
RPN = (0.0, 1000.0)
"""The scale of the fuzzy RPN."""

_SIZES = {"gaussmf": 2, "gauss2mf": 4, "triangular": 3, "trapezoidal": 4}


@dataclass(frozen=True)
class Term:
    """A word on a scale: its membership curve and its weight in the rules.

    The parameters of `gaussmf` are (sigma, centre); `gauss2mf` has that pair for its left side
    and then for its right. Those of `triangular` and `trapezoidal` are the corners, left to right.
    """

    label: str
    name: str
    curve: str
    parameters: tuple[float, ...]
    weight: float

    def __post_init__(self) -> None:
        values = self.parameters
        if len(values) != _SIZES.get(self.curve):
            raise ValueError(f"term {self.label}: '{self.curve}' with {len(values)} parameters")
        if self.curve.startswith("gauss"):
            if min(values[::2]) <= 0:
                raise ValueError(f"term {self.label}: a sigma must be more than zero")
        elif any(a > b for a, b in pairwise(values)) or values[0] == values[-1]:
            raise ValueError(f"term {self.label}: the corners must rise from left to right")

    def membership(self, x: ArrayLike) -> Floats:
        """How far each value belongs to the term, from 0 to 1."""
        at, p = floats(x), self.parameters
        if self.curve.startswith("gauss"):
            left = np.minimum(at - p[1], 0) / p[0]
            right = np.maximum(at - p[-1], 0) / p[-2]
            return floats(np.exp(-(left**2 + right**2) / 2))
        rising = (at - p[0]) / (p[1] - p[0]) if p[1] > p[0] else at >= p[0]
        falling = (p[-1] - at) / (p[-1] - p[-2]) if p[-1] > p[-2] else at <= p[-1]
        return np.clip(floats(np.minimum(rising, falling)), 0, 1)


def memberships(terms: tuple[Term, ...], x: ArrayLike) -> Floats:
    """One row for each term, one column for each value."""
    return np.stack([term.membership(x) for term in terms])


# The severity curves are in a figure only. Bells that cross at one half reproduce the results.
SEVERITY = tuple(
    Term(label, name, "gaussmf", (0.4247, score), score / 10)
    for score, (label, name) in enumerate(
        [
            ("N", "No effect"),
            ("VMR", "Very minor"),
            ("MR", "Minor"),
            ("VL", "Very low"),
            ("L", "Low"),
            ("M", "Moderate"),
            ("H", "High"),
            ("VH", "Very high"),
            ("HWW", "Hazardous with warning"),
            ("HWOW", "Hazardous without warning"),
        ],
        start=1,
    )
)
OCCURRENCE = (
    Term("VL", "Very low", "gauss2mf", (0.008493, 0, 0.3397, 1), 0.2),
    Term("L", "Low", "gauss2mf", (0.34, 2, 0.34, 3), 0.4),
    Term("M", "Moderate", "gauss2mf", (0.3397, 4, 0.3397, 6), 0.6),
    Term("H", "High", "gauss2mf", (0.3397, 7, 0.3397, 8), 0.8),  # printed as a copy of Moderate
    Term("VH", "Very high", "gauss2mf", (0.3397, 9, 0.008493, 10), 1.0),
)
DETECTION = (
    Term("VH", "Very high", "gauss2mf", (0.008493, 0, 0.3397, 2), 0.17),
    Term("H", "High", "gauss2mf", (0.3397, 3, 0.3397, 4), 0.33),
    Term("M", "Moderate", "gauss2mf", (0.34, 5, 0.34, 6), 0.5),
    Term("R", "Remote", "gauss2mf", (0.3397, 7, 0.3397, 8), 0.67),
    Term("VR", "Very remote", "gaussmf", (0.4247, 9), 0.83),
    Term("ND", "Not detected", "gauss2mf", (0.3397, 10, 0.008493, 10), 1.0),
)
UNSCORED = (Term("any", "Not scored", "trapezoidal", (1, 1, 10, 10), 0.0),)
"""In place of the terms of a score that nobody gave: every value belongs to it in full."""
RISK = (
    Term("U", "Unnecessary", "trapezoidal", (0, 0, 25, 75), 0.1),
    Term("MI", "Minor", "triangular", (25, 75, 125), 0.2),
    Term("VL", "Very low", "triangular", (75, 125, 175), 0.3),
    Term("L", "Low", "triangular", (125, 200, 300), 0.4),
    Term("M", "Moderate", "triangular", (200, 300, 400), 0.5),
    Term("H", "High", "triangular", (300, 400, 500), 0.6),
    Term("VH", "Very high", "triangular", (400, 550, 700), 0.7),
    Term("EH", "Extremely high", "triangular", (500, 650, 800), 0.8),
    Term("N", "Necessary", "triangular", (700, 800, 900), 0.9),
    Term("AN", "Absolutely necessary", "trapezoidal", (800, 900, 1000, 1000), 1.0),
)
