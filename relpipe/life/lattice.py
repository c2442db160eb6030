"""Points that fill a square evenly, at which a posterior is summed."""

import bisect
import math
from functools import cache

import numpy as np
from scipy import special

from relpipe import effort
from relpipe.life.arrays import Floats, floats

_GOLDEN = (1 + math.sqrt(5)) / 2
_PRIMES = (2, 3, 7, 11, 13, 19, 23, 29, 31, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 89, 97)
_WIDER = 1.3
_SHARES = (0.003, 0.05, 0.4)  # beyond each, a part gets 2.6 times the points


@cache
def spread(count: int, side: int) -> Floats:
    """Even steps from 0 to 1, in an order that is unrelated to that of any other `side`."""
    turn = math.sqrt(_PRIMES[side % len(_PRIMES)]) if side else _GOLDEN
    return floats((np.argsort(np.argsort((np.arange(count) * turn + 0.5) % 1)) + 0.5) / count)


def nodes(share: float) -> tuple[Floats, Floats, Floats]:
    """The two coordinates and the weight of each point, for a part with this share of the whole.

    They are a Fibonacci lattice, drawn out into the tails, where a few models can cost a lot.
    """
    order = 6 + 2 * bisect.bisect(_SHARES, share) + math.log(effort.EFFORT, _GOLDEN)
    first, second, weights = _lattice(round(order))
    return first, second, share * weights


@cache
def _lattice(order: int) -> tuple[Floats, Floats, Floats]:
    turn, count = (round(_GOLDEN**n / math.sqrt(5)) for n in (order - 1, order))
    steps = np.arange(count)
    scores = special.ndtri((np.array([steps, (steps * turn + count // 2) % count]) + 0.5) / count)
    weights = np.exp((1 - _WIDER**2) / 2 * np.square(scores).sum(axis=0))
    first, second = special.ndtr(_WIDER * scores)
    return first, second, weights / weights.sum()
