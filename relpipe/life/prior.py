"""What an engineer knows about a Weibull shape before seeing the failures."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from relpipe.life.arrays import Floats

_Z_95 = 1.6448536269514722


@dataclass(frozen=True)
class ShapePrior:
    """A normal prior on the logarithm of the shape.

    Its weight includes a factor 1 / shape, which is what integrating the scale out of the
    likelihood leaves behind. One failure on its own then returns the middle of the prior.
    """

    centre: float
    spread: float

    @classmethod
    def between(cls, low: float, high: float) -> Self:
        """The prior that puts 90% of its probability between two shapes."""
        if not 0 < low < high:
            raise ValueError("a range of shapes needs 0 < low < high")
        return cls(math.log(low * high) / 2, math.log(high / low) / (2 * _Z_95))

    def weight(self, shape: Floats) -> tuple[Floats, Floats, float]:
        """What it adds to the log-likelihood, and two derivatives by the shape's logarithm."""
        log_shape = np.log(shape)
        z = (log_shape - self.centre) / self.spread
        return -0.5 * z**2 - log_shape, -z / self.spread - 1, -1 / self.spread**2
