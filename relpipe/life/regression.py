"""Least-squares fits: rank regression for lives, and ln N on ln t for the power law."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from relpipe.life.arrays import Flags, Floats, floats, padded, quiet
from relpipe.life.lives import Lives, risk_sets
from relpipe.life.numerics import Rows, best_on_grid
from relpipe.life.runs import Runs
from relpipe.life.weibull import first_failure_age

_MOST_POINTS = 200
"""A larger group of failures at one age is plotted as this many points, with more weight."""
_LOCATIONS = (0, 1e-3, 0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.97, 0.99, 0.999, 0.9999)

QUANTILES: dict[str, Callable[[Floats], Floats]] = {
    "weibull": lambda p: np.log(-np.log1p(-p)),
    "lognormal": special.ndtri,
    "normal": special.ndtri,
    "loglogistic": special.logit,
}
"""The probability axis on which each family is a straight line."""


class Points(NamedTuple):
    """The points of a plot for each sample of a batch, as (batch, m) arrays."""

    age: Floats
    height: Floats
    weight: Floats
    """0 pads a sample with fewer points."""


@quiet
def median_ranks(lives: Lives) -> Points:
    """Each failure at Benard's median rank (i - 0.3) / (n + 0.4), with Johnson's adjusted i."""
    if lives.entry is not None or lives.until is not None:
        raise ValueError("rank regression needs exact failure ages, observed from new")
    age, failures, at_risk = risk_sets(lives)
    total = at_risk[:, :1]
    kept = 1 - failures / (at_risk + 1)
    room = (total + 1) * np.cumprod(kept, axis=1) / kept
    points, weight, sample, entry, place = _spread_out(failures)
    rank = total[sample, 0] + 1 - room[sample, entry] * (1 - place / (at_risk[sample, entry] + 1))
    height = (rank - 0.3) / (total[sample, 0] + 0.4)
    return Points(padded(points, age[sample, entry], 1.0), padded(points, height, 0.5), weight)


def _spread_out(failures: Floats) -> tuple[Flags, Floats, Rows, Rows, Floats]:
    """One point for each failure: the mask of points, their weights, their source, their place."""
    many = np.minimum(np.ceil(failures), _MOST_POINTS).astype(np.intp)
    source = np.repeat(np.arange(many.size), many.ravel())
    each = failures.ravel()[source] / many.ravel()[source]
    order = np.arange(source.size) - (np.cumsum(many) - many.ravel())[source]
    sizes = many.sum(axis=1, keepdims=True)
    points = np.arange(max(sizes.max(), 1)) < sizes
    sample, entry = np.divmod(source, failures.shape[1])
    return points, padded(points, each, 0.0), sample, entry, (order + 0.5) * each + 0.5


def _line(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, Floats, Floats]:
    """Intercept, slope and R squared of y on x; NaN where x or y does not vary."""
    share = weight / weight.sum(axis=1, keepdims=True)
    mean_x, mean_y = np.vecdot(share, x), np.vecdot(share, y)
    dx, dy = x - mean_x[:, None], y - mean_y[:, None]
    xx, xy, yy = np.vecdot(share * dx, dx), np.vecdot(share * dx, dy), np.vecdot(share * dy, dy)
    varies = (xx > 1e-24 * mean_x**2) & (yy > 1e-24 * mean_y**2)
    slope = np.where(varies, xy / xx, np.nan)
    return mean_y - slope * mean_x, slope, slope * xy / yy


@quiet
def rank_regression(family: str, lives: Lives) -> tuple[Floats, Floats]:
    """Location and scale on the family's axis, from the regression of age on rank."""
    age, probability, weight = median_ranks(lives)
    axis = age if family == "normal" else np.log(age)
    return _line(QUANTILES[family](probability), axis, weight)[:2]


@quiet
def exponential_regression(lives: Lives) -> Floats:
    """The mean life, from a line through the origin."""
    age, probability, weight = median_ranks(lives)
    hazard = -np.log1p(-probability)
    return floats(np.vecdot(weight * hazard, age) / np.vecdot(weight * hazard, hazard))


@quiet
def weibull3_regression(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """Shape, scale and the location that straightens the plot best; 0 if none inside does."""
    age, probability, weight = median_ranks(lives)
    x, first = QUANTILES["weibull"](probability), first_failure_age(lives)

    def line(share: Floats, rows: Rows) -> tuple[Floats, Floats, Floats]:
        beyond = np.where(weight[rows] > 0, age[rows] - (share * first[rows])[:, None], 1.0)
        return _line(x[rows], np.log(beyond), weight[rows])

    share = best_on_grid(lambda at, rows: np.nan_to_num(line(at, rows)[2]), _LOCATIONS, first.size)
    share[share == _LOCATIONS[-1]] = 0.0
    intercept, slope, _ = line(share, np.arange(first.size))
    return 1 / slope, np.exp(intercept), share * first


@quiet
def cumulative_points(runs: Runs) -> Points:
    """The mean number of failures so far at each failure: 1, 2, 3 ... for a single cycle."""
    age = runs.age + runs.length
    order = np.argsort(age, axis=1, kind="stable")
    leaving = floats(runs.ends_cycle & (runs.count > 0))
    age, leaving, failures = (
        np.take_along_axis(values, order, 1) for values in (age, leaving, runs.count * runs.failed)
    )
    # A cycle that ends at the very age of a failure was still under observation then.
    watched = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]
    index = np.broadcast_to(np.arange(age.shape[1]), age.shape)
    first_of_tie = np.maximum.accumulate(np.where(np.diff(age, prepend=-1.0) > 0, index, 0), axis=1)
    watched = np.maximum(np.take_along_axis(watched, first_of_tie, 1), 1)
    mean = np.cumsum(failures / watched, axis=1)
    return Points(np.where(failures > 0, age, 1.0), np.where(failures > 0, mean, 1.0), failures)


@quiet
def power_law_regression(runs: Runs) -> tuple[Floats, Floats]:
    """Shape and scale from the regression of ln N on ln t. Only failures are points."""
    age, mean, weight = cumulative_points(runs)
    intercept, slope, _ = _line(np.log(age), np.log(mean), weight)
    return slope, np.exp(-intercept / slope)
