"""The censored likelihood of any distribution, and its maximum for two-parameter families."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from relpipe.life.arrays import Flags, Floats, floats, masked, quiet
from relpipe.life.distributions import Distribution, log_gamma_sf, log_survived
from relpipe.life.lives import Lives
from relpipe.life.numerics import Rows, maximise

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


@quiet
def log_likelihood(model: Distribution, lives: Lives) -> Floats:
    """One value for each sample or each model of a batch.

    A failure adds ln f(t), a suspension ln R(t) and an interval ln(R(t) - R(until)). Each life
    that was observed from an entry age takes ln R(entry) away.
    """
    survived = model.logsf(lives.time)
    terms = model.logpdf(lives.time)
    if lives.until is not None:
        within = survived + np.log(-np.expm1(model.logsf(lives.until) - survived))
        terms = np.where(lives.until > lives.time, within, terms)
    terms = np.where(lives.failed, terms, survived)
    if lives.entry is not None:
        terms = terms - log_survived(model, lives.entry)
    total = np.sum(lives.count * terms, axis=-1, where=lives.count > 0)
    return np.where(np.isnan(total), -np.inf, total)


@dataclass(frozen=True)
class Standard:
    """A distribution with location 0 and scale 1."""

    density: Callable[[Floats], tuple[Floats, Floats, Floats | float]]
    """The logarithm of the density and its first two derivatives."""
    logsf: Callable[[Floats, Flags], Floats]
    """The logarithm of the reliability, which is needed only where the mask is true."""


def _extreme_value(z: Floats) -> tuple[Floats, Floats, Floats]:
    hazard = np.exp(z)
    return z - hazard, 1 - hazard, -hazard


def _logistic(z: Floats) -> tuple[Floats, Floats, Floats]:
    falling = -np.abs(z)
    tail = np.exp(falling)
    return falling - 2 * np.log1p(tail), -np.tanh(z / 2), -2 * tail / (1 + tail) ** 2


def _log_gamma(shape: Floats) -> Standard:
    def density(z: Floats) -> tuple[Floats, Floats, Floats]:
        x = np.exp(z)
        return shape * z - x - special.gammaln(shape), shape - x, -x

    return Standard(density, lambda z, mask: masked(log_gamma_sf, mask, shape, np.exp(z)))


EXTREME_VALUE = Standard(_extreme_value, lambda z, _: -np.exp(z))
LOGISTIC = Standard(_logistic, lambda z, mask: -masked(np.logaddexp, mask, floats(0.0), z))
GAUSSIAN = Standard(
    lambda z: (-0.5 * z**2 - 0.5 * np.log(2 * np.pi), -z, -1.0),
    lambda z, mask: masked(special.log_ndtr, mask, -z),
)


class _Scaled:
    """A batch of lives on a family's own axis, centred on the failures and of order one."""

    def __init__(self, lives: Lives, logarithmic: bool, unit_spread: bool = True) -> None:
        axis: Callable[[Floats], Floats] = np.log if logarithmic else floats
        self.lives = lives
        weight = lives.count * lives.failed / lives.failures[:, None]
        middle = np.where(lives.latest > 0, axis((lives.time + lives.latest) / 2), 0.0)
        self.centre = np.sum(weight * middle, axis=1)
        self.spread = np.ones(self.centre.shape)
        offset = np.where((lives.count > 0) & (lives.latest > 0), middle - self.centre[:, None], 0)
        self.deviation = np.sqrt(np.sum(lives.count * offset**2, 1) / np.sum(lives.count, 1))
        self.deviation = np.maximum(self.deviation, np.max(np.abs(offset), axis=1) / 4)
        if unit_spread:
            self.spread = np.where(self.deviation > 0, self.deviation, 1.0)

        def place(ages: Floats) -> Floats:
            placed = (axis(ages) - self.centre[:, None]) / self.spread[:, None]
            return np.where(np.isfinite(placed) & (lives.count > 0), placed, 0.0)

        self.open_below = (lives.time == 0) & logarithmic
        self.time = place(lives.time)
        self.entry = None if lives.entry is None else place(lives.entry)
        self.until = None if lives.until is None else place(lives.until)
        self.exact = lives.count * (lives.failed & (lives.latest == lives.time))
        self.suspended = lives.count * (~lives.failed & ~self.open_below)

    def derivatives(self, standard: Standard, a: Floats, b: Floats, rows: Rows) -> Floats:
        """The log-likelihood where z = b y - a is standard, with its derivatives by a and b."""
        a, b = a[:, None], b[:, None]
        y, exact, suspended = self.time[rows], self.exact[rows], self.suspended[rows]
        z = b * y - a
        log_f, slope, curve = standard.density(z)
        value, first, second = exact * log_f, exact * slope, exact * curve
        if suspended.any():
            log_s = standard.logsf(z, suspended > 0)
            hazard = np.exp(np.where(suspended > 0, log_f - log_s, 0.0))
            value += suspended * log_s
            first -= suspended * hazard
            second -= suspended * hazard * (hazard + slope)
        total = _sums(value, first, second, y)
        failures = exact.sum(axis=1)
        total[0] += failures * np.log(b[:, 0])
        total[2] += failures / b[:, 0]
        total[5] -= failures / b[:, 0] ** 2
        if self.entry is not None:
            y, late = self.entry[rows], self.lives.count[rows] * (self.lives.start[rows] > 0)
            log_f, slope, _ = standard.density(b * y - a)
            log_s = standard.logsf(b * y - a, late > 0)
            hazard = np.exp(np.where(late > 0, log_f - log_s, 0.0))
            total += _sums(-late * log_s, late * hazard, late * hazard * (hazard + slope), y)
        if self.until is not None:
            total += self._intervals(standard, a, b, rows, self.until[rows])
        return total

    def _intervals(
        self, standard: Standard, a: Floats, b: Floats, rows: Rows, high: Floats
    ) -> Floats:
        low, open_below = self.time[rows], self.open_below[rows]
        weight = self.lives.count[rows] * (self.lives.latest[rows] > self.lives.time[rows])
        used = weight > 0
        log_low = np.where(open_below, 0.0, standard.logsf(b * low - a, used))
        log_high = standard.logsf(b * high - a, used)
        log_p = np.where(used, log_low + np.log(-np.expm1(log_high - log_low)), 0.0)
        f_low, slope_low, _ = standard.density(b * low - a)
        f_high, slope_high, _ = standard.density(b * high - a)
        d_low = np.where(used & ~open_below, -np.exp(f_low - log_p), 0.0)
        d_high = np.where(used, np.exp(f_high - log_p), 0.0)
        total = _sums(weight * log_p, weight * d_low, weight * d_low * (slope_low - d_low), low)
        total += _sums(0 * weight, weight * d_high, weight * d_high * (slope_high - d_high), high)
        cross = -weight * d_low * d_high
        total[3:] += np.sum([2 * cross, -cross * (low + high), 2 * cross * low * high], axis=2)
        return total


def _sums(value: Floats, first: Floats, second: Floats, y: Floats) -> Floats:
    """From terms and their derivatives by z = b y - a, the sum and its derivatives by a and b."""
    bent = second * y
    by_a, by_b = -first.sum(axis=1), np.vecdot(first, y)
    curvature = (second.sum(axis=1), -bent.sum(axis=1), np.vecdot(bent, y))
    return np.array([value.sum(axis=1), by_a, by_b, *curvature])


@quiet
def fit_location_scale(
    standard: Standard,
    lives: Lives,
    logarithmic: bool = True,
    slope: float | None = None,
    prior: ShapePrior | None = None,
) -> tuple[Floats, Floats, Flags]:
    """Location, scale and whether the maximum was found, for each sample of a batch.

    `slope` holds 1 / scale fixed, and `prior` weighs it. The search runs in location / scale and
    1 / scale, where the likelihood of lives that are not truncated is concave.
    """
    scaled = _Scaled(lives, logarithmic, unit_spread=slope is None and prior is None)

    def objective(point: Floats, rows: Rows) -> Floats:
        state = scaled.derivatives(standard, point[0], point[1], rows)
        if slope is not None:
            state[2], state[4], state[5] = 0.0, 0.0, -1.0
        elif prior is not None:
            value, first, second = prior.weight(point[1])
            state[[0, 2, 5]] += value, first / point[1], (second - first) / point[1] ** 2
        state[0, point[1] <= 0] = -np.inf
        return state

    crowd = np.sum(lives.count, axis=1) / lives.failures
    start = np.stack([0.5 * np.log(crowd), np.full(crowd.shape, slope or 1.0)])
    if slope is not None:
        start[0] += slope * np.max(scaled.time, axis=1) / 2
    elif prior is None:
        start[:, ~lives.has_spread] = np.nan  # not searched, and so not found
    (a, b), found = maximise(objective, start)
    found &= b > 1e-4
    return scaled.centre + scaled.spread * a / b, scaled.spread / b, found


@quiet
def fit_gamma(lives: Lives) -> tuple[Floats, Floats, Flags]:
    """Shape, scale and whether the maximum was found, for each sample of a batch.

    The search runs in the logarithms of mean and shape. The derivative of the incomplete gamma
    function by its shape has no closed form, so that one is a central difference.
    """
    scaled = _Scaled(lives, logarithmic=True, unit_spread=False)
    step = 5e-4

    def objective(point: Floats, rows: Rows) -> Floats:
        def at(log_shape: Floats) -> Floats:
            standard = _log_gamma(np.exp(log_shape)[:, None])
            return scaled.derivatives(standard, point[0] - log_shape, np.ones(rows.size), rows)

        below, here, above = at(point[1] - step), at(point[1]), at(point[1] + step)
        by_shape, mixed = (above[:2] - below[:2]) / (2 * step)
        bend = (above[0] - 2 * here[0] + below[0]) / step**2
        value = np.where(np.abs(point[1]) < 14, here[0], -np.inf)
        return np.array([value, here[1], by_shape, here[3], mixed, bend])

    shape = np.clip(1 / scaled.deviation**2 + 0.5 / scaled.deviation, 0.1, 1e5)
    crowd = np.log(lives.exposure / lives.failures) - scaled.centre
    start = np.stack([crowd / np.sqrt(np.maximum(shape, 1.0)), np.log(shape)])
    start[:, ~lives.has_spread] = np.nan
    (log_mean, log_shape), found = maximise(objective, start)
    return np.exp(log_shape), np.exp(scaled.centre + log_mean - log_shape), found
