"""Likelihood-ratio bounds on anything that follows from a model.

The edge of the likelihood-ratio region is traced once, as a batch of models. The least and the
greatest value of a quantity on that edge are its profile-likelihood bounds.
"""

import dataclasses
from collections.abc import Callable

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.distributions import (
    Distribution,
    Exponential,
    Gamma,
    Loglogistic,
    Lognormal,
    Normal,
    Weibull,
)
from relpipe.life.fitting import Method, Sample
from relpipe.life.likelihood import log_likelihood
from relpipe.life.lives import Lives
from relpipe.life.models import Model, first_failure
from relpipe.life.numerics import bracketed_roots
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.runs import Runs
from relpipe.life.weibull import WeibullFits, first_failure_age, fit_weibull

_RAYS = 48
_POINTS = 20 * _RAYS
_SLICES = 9
_FAR = 1e250
"""Beyond this, a time stands for no bound at all."""


def likelihood_region(
    method: Method, sample: Sample, model: Model, confidence: float = 0.95
) -> Model:
    """A batch of models on the edge of the region, for a `model` fitted by likelihood.

    A third parameter (location or q) is covered in slices, so its bounds are good to a few
    percent; with two parameters they are good to about four digits.
    """
    drop = float(special.ndtri(0.5 + confidence / 2)) ** 2 / 2
    if isinstance(sample, Lives) and isinstance(model, Distribution):
        if not (isinstance(model, Weibull) and model.location > 0):
            return _edge(method, sample, model, drop, _POINTS)
        last = model.location + 0.95 * (first_failure_age(sample) - model.location)
        grid = np.linspace(0.0, last, 41)
        return Weibull(*_sliced(method, sample.shifted, grid, float(model.location), drop))
    if isinstance(sample, Runs) and isinstance(model, PowerLaw):
        edge = _edge(method, sample.as_lives(), model.first_failure, drop, _POINTS)
        assert isinstance(edge, Weibull)
        return PowerLaw(edge.shape, edge.scale)
    if isinstance(sample, Runs) and isinstance(model, Kijima):
        runs, kind = sample.without_ties(), model.kind
        every = np.concatenate([[0.0], special.expit(np.linspace(-8, 8, 161)), [1.0]])
        grid = every if method.q is None else floats([method.q])
        parts = _sliced(method, lambda q: runs.as_lives(q, kind), grid, float(model.q), drop)
        return Kijima(*parts, kind)
    raise ValueError("a distribution is bounded by Lives, and a process by Runs")


def bounds_of(values: Floats) -> tuple[float, float]:
    """The bounds of a quantity, from its value for each model of a region."""
    low, high = float(np.min(values)), float(np.max(values))
    return (0.0 if low < 1 / _FAR else low), (np.inf if high > _FAR else high)


def rate_upper_bound(failures: float, exposure: float, confidence: float = 0.95) -> float:
    """The one-sided Poisson bound on a constant rate; for no failures, -ln(1 - confidence) / T."""
    if exposure <= 0:
        return float("inf")
    return float(special.gammaincinv(failures + 1, confidence)) / exposure


def _sliced(
    method: Method, lives_at: Callable[[Floats], Lives], grid: Floats, best: float, drop: float
) -> tuple[Floats, Floats, Floats]:
    """Shape, scale and third parameter on the edge, from Weibull regions at fixed thirds."""

    def profile(thirds: Floats) -> WeibullFits:
        return fit_weibull(lives_at(thirds[:, None]), method.shape, method.prior)

    grid = np.union1d(grid, best)
    peaks = profile(grid).peak
    floor = float(peaks[np.searchsorted(grid, best)]) - drop
    inside = np.flatnonzero(peaks > floor)
    picked = inside[np.linspace(0, inside.size - 1, _SLICES).round().astype(np.intp)]
    thirds = np.union1d(grid[picked], best)
    parts = []
    for third, shape, scale, _, peak in zip(thirds, *profile(thirds), strict=True):
        room = max(peak - floor, 1e-6)
        edge = _edge(method, lives_at(third), Weibull(shape, scale), room, 2 * _RAYS)
        assert isinstance(edge, Weibull)
        parts.append(np.broadcast_arrays(edge.shape, edge.scale, third))
    shapes, scales, held = np.concatenate(parts, axis=1)
    return shapes, scales, held


def _spread(model: Distribution) -> float:
    """The parameter that the scale leaves alone."""
    match model:
        case Weibull() | Gamma() | Loglogistic():
            return float(model.shape)
        case Lognormal(sigma=spread) | Normal(sd=spread):
            return float(spread)
        case Exponential():
            return 1.0
    raise TypeError(f"{type(model).__name__} has no likelihood region")


def _member(like: Distribution, age: float, hazard: Floats, spread: Floats) -> Distribution:
    """The members of a family that have this spread, and this cumulative hazard at `age`."""

    def time(value: Floats) -> Floats:
        return np.clip(np.nan_to_num(value, nan=1e300), 1e-300, 1e300)

    if isinstance(like, Normal):
        return Normal(time(age + spread * special.ndtri_exp(-hazard)), spread)
    if isinstance(like, Lognormal):
        return Lognormal(time(age / Lognormal(1.0, spread).age_at(hazard)), spread)
    if isinstance(like, Weibull | Gamma | Loglogistic):
        unit = dataclasses.replace(like, shape=spread, scale=1.0)
        return dataclasses.replace(unit, scale=time(age / unit.age_at(hazard)))
    assert isinstance(like, Exponential)
    return Exponential(time(age / hazard))


@quiet
def _edge(
    method: Method, lives: Lives, model: Distribution, drop: float, points: int
) -> Distribution:
    """Follow rays out from the maximum until the log-likelihood has fallen by `drop`.

    The plane is that of ln(cumulative hazard at a typical failure age) and ln(spread), where the
    region is nearly an ellipse even when censoring makes it a crescent in shape and scale.
    """
    failures = lives.count * lives.failed
    failed = failures > 0
    age = float(np.exp(np.average(np.log(lives.latest[failed]), weights=failures[failed])))
    centre = np.log([-float(model.logsf(age)), _spread(model)])
    prior = method.prior

    def members(offsets: Floats) -> Distribution:
        hazard, spread = np.exp(np.clip(centre + offsets, -600, 600)).T[:, :, None]
        return _member(model, age, hazard, spread)

    def height(offsets: Floats) -> Floats:
        value = log_likelihood(members(offsets), lives)
        if prior is not None:
            value = value + prior.weight(np.exp(centre[1] + offsets[:, 1]))[0]
        return value

    step = 1e-3
    around = height(step * floats([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]]))
    first, second, both = (2 * around[0] - around[1::2] - around[2::2]) / step**2
    target = np.sqrt(2 * drop)

    def excess(offsets: Floats) -> Floats:
        return floats(np.sqrt(2 * np.maximum(around[0] - height(offsets), 0.0)) - target)

    if method.shape is not None or isinstance(model, Exponential):
        directions = floats([[1, 0], [-1, 0]]) / np.sqrt(np.maximum(first, 1e-2))
        return members(_radii(excess, directions, target)[:, None] * directions)
    mixed = (both - first - second) / 2
    sizes, axes = np.linalg.eigh(np.nan_to_num([[first, mixed], [mixed, second]]))
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    directions = circle / np.sqrt(np.maximum(sizes, 1e-2)) @ axes.T
    rays = directions[:: points // _RAYS]
    waves = np.fft.rfft(np.log(_radii(excess, rays, target)), norm="forward")
    if np.abs(waves[-4:]).max() < 1e-4:  # a smooth ring, which its Fourier series fills in
        radii = np.exp(np.fft.irfft(waves[:-1], points, norm="forward"))
    else:
        radii = _radii(excess, directions, target)
    return members(radii[:, None] * directions)


def _radii(excess: Callable[[Floats], Floats], directions: Floats, guess: float) -> Floats:
    """How far along each direction `excess` turns positive; very far where it never does."""
    count = len(directions)
    inner, outer = np.zeros(count), np.full(count, 1.15 * guess)
    at_inner, at_outer = np.full(count, -guess), excess(outer[:, None] * directions)
    for _ in range(12):
        rows = np.flatnonzero(at_outer < 0)
        if not rows.size:
            break
        inner[rows], at_inner[rows] = outer[rows], at_outer[rows]
        outer[rows] *= 1.7
        at_outer[rows] = excess(outer[rows, None] * directions[rows])
    closed = np.flatnonzero(at_outer >= 0)
    outer[closed] = bracketed_roots(
        lambda radius, rows: excess(radius[:, None] * directions[closed[rows]]),
        (inner[closed], outer[closed]),
        (at_inner[closed], at_outer[closed]),
        tolerance=1e-4,
    )
    return outer


def band(region: Model, ages: Floats) -> tuple[Floats, Floats]:
    """Pointwise bounds on the cumulative hazard from new, at each of `ages`."""
    hazard = np.atleast_2d(-first_failure(region).logsf(ages))
    return hazard.min(axis=0), hazard.max(axis=0)
