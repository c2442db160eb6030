"""Random durations, each by inversion of one number of a SplitMix64 stream.

Every unit has its own streams in every run, so its n-th life and its n-th repair come from the
same numbers in all cases, whichever other runs the process has made.
"""

import math

import numpy as np
from scipy.special import ndtri

from relpipe.compiling import compiled, inlined, special
from relpipe.life.arrays import Floats
from relpipe.plant.simulation.kernel.records import (
    AHEAD,
    FIXED,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    WEIBULL,
    Record,
)

STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)
_ndtri = special("ndtri", 1)
_ndtri_exp = special("ndtri_exp", 1)
_gammainccinv = special("gammainccinv", 2)
_PIECES = 512
_TAIL = 8


def _cubics() -> Floats:
    """Hermite pieces of the logarithm of the standard Weibull and lognormal quantiles.

    They take the place of two logarithms or of the inverse normal, outside the tails.
    """
    survival = np.clip(np.arange(_PIECES + 1), 1, _PIECES - 1) / _PIECES
    z = -ndtri(survival)
    curves = {
        WEIBULL: (np.log(-np.log(survival)), 1 / (survival * np.log(survival))),
        LOGNORMAL: (z, -math.sqrt(2 * math.pi) * np.exp(z * z / 2)),
    }
    table = np.empty((2, _PIECES, 4))
    for family, (value, slope) in curves.items():
        rise, left, right = np.diff(value), slope[:-1] / _PIECES, slope[1:] / _PIECES
        terms = (value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise)
        table[family] = np.column_stack(terms)
    return table.reshape(-1, 4)


_CUBICS = _cubics()


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    """SplitMix64's output function."""
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(stream: np.uint64) -> float:
    """The number, strictly between 0 and 1, at this position of a stream."""
    return (float(np.int64(scramble(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@compiled
def chance(unit: Record) -> float:
    """The unit's next number for a choice."""
    unit.chance_stream += STEP
    return uniform(unit.chance_stream)


@compiled
def age_at(law: Record, hazard: float) -> float:
    """The age at which the cumulative hazard reaches `hazard`."""
    age: float = law.scale
    if law.family == WEIBULL:
        age = law.location + law.scale * math.exp(law.spread * math.log(hazard))
    elif law.family == LOGNORMAL:
        age = law.scale * math.exp(-law.spread * _ndtri_exp(-hazard, 0))
    elif law.family == NORMAL:
        age = max(law.scale - law.spread * _ndtri_exp(-hazard, 0), 0.0)
    elif law.family == GAMMA:
        # Beyond the range of a float's exponent, the hazard rate has settled at 1 / scale.
        within = min(hazard, 700.0)
        age = law.scale * (_gammainccinv(law.spread, math.exp(-within), 0) + hazard - within)
    elif law.family != FIXED:
        age = law.scale * math.exp(law.spread * (hazard + math.log(-math.expm1(-hazard))))
    return age


@compiled
def _refill(source: Record) -> None:
    """Work out the next durations. Several at once overlap in the processor; single ones do not."""
    law, ahead = source.law, source.ahead
    stream = source.stream
    if law.family > LOGNORMAL:
        source.stream, source.left = stream + STEP, 1
        ahead[0] = age_at(law, -math.log(uniform(source.stream)))
        return
    for place in range(AHEAD):
        stream += STEP
        survival = uniform(stream)
        piece = int(survival * _PIECES)
        if _TAIL <= piece < _PIECES - _TAIL:
            x = survival * _PIECES - piece
            cubic = _CUBICS[np.uint64(law.family * _PIECES + piece)]
            ahead[place] = cubic[0] + x * cubic[1] + x * x * (cubic[2] + x * cubic[3])
        elif law.family == WEIBULL:
            ahead[place] = math.log(-math.log(survival))
        else:
            ahead[place] = -_ndtri(survival, 0)
    for place in range(AHEAD):
        ahead[place] = law.location + law.scale * math.exp(law.spread * ahead[place])
    source.stream, source.left = stream, AHEAD


@inlined
def draw(source: Record) -> float:
    """The next duration."""
    if source.law.family == FIXED:
        return float(source.law.scale)
    if source.left == 0:
        _refill(source)
    source.left -= 1
    return float(source.ahead[np.uint64(source.left)])
