"""Ages for the lives that were already under way when the records began.

In a plant that has run for long, the time to a unit's first failure on record has the density
R(t) / mean life. A Weibull is fitted to those times and the known lives together. Each such life is
then entered at an age that this fit makes likely, so that every later step can count it.
"""

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.lattice import spread
from relpipe.life.lives import Lives

_USUAL_SHAPE, _SPREAD = np.log(1.5), 0.7
"""A weak first guess, which counts only where the lives say little."""
_GRID = np.linspace(-1, 1, 9)


@quiet
def with_likely_ages(known: Lives, under_way: Lives) -> Lives:
    """The lives `under_way`, whose times count from the start of the records, with their ages."""
    shape, scale = _likeliest(known, under_way)
    order = np.lexsort((under_way.time, under_way.failed))
    time, failed = under_way.time[order], under_way.failed[order]
    shares = np.empty(time.size)
    for own in (failed, ~failed):  # even steps, in an order unrelated to the times
        shares[own] = spread(int(own.sum()), 0)
    least = (time / scale) ** shape
    survived = special.gammainccinv(1 / shape, shares * special.gammaincc(1 / shape, least))
    hazard = np.where(failed | ~np.isfinite(survived), least - np.log(shares), survived)
    end = np.maximum(scale * hazard ** (1 / shape), time)
    return Lives.of(end, failed, entry=end - time)


def _likeliest(known: Lives, under_way: Lives) -> tuple[float, float]:
    mean = (known.exposure + under_way.exposure) / (known.failures + under_way.failures)
    centre, reach = np.array([_USUAL_SHAPE, np.log(mean)]), np.array([1.2, 1.5])
    for _ in range(6):
        shapes, scales = centre[:, None] + reach[:, None] * _GRID
        support = _support(known, under_way, np.exp(shapes)[:, None, None], np.exp(scales)[:, None])
        support -= 0.5 * ((shapes[:, None] - _USUAL_SHAPE) / _SPREAD) ** 2
        best = np.unravel_index(np.nan_to_num(support, nan=-np.inf).argmax(), support.shape)
        centre, reach = np.array([shapes[best[0]], scales[best[1]]]), reach / 2.5
    return float(np.exp(centre[0])), float(np.exp(centre[1]))


def _support(known: Lives, under_way: Lives, shape: Floats, scale: Floats) -> Floats:
    ends = (known.time + known.latest) / 2 / scale
    whole = known.failed * (np.log(shape / scale) + (shape - 1) * np.log(ends.clip(1e-300)))
    whole = whole - ends**shape + (known.start / scale) ** shape
    hazard = (under_way.time / scale) ** shape
    first = -hazard - np.log(scale) - special.gammaln(1 + 1 / shape)
    none = np.log(special.gammaincc(1 / shape, hazard).clip(1e-300))
    return floats(whole @ known.count + np.where(under_way.failed, first, none).sum(axis=-1))
