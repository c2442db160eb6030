"""Life distributions, with scipy's method names.

Parameters are floats or arrays that broadcast against the ages, so a batch of 2,000 fits is one
object with (2000, 1) arrays. Ages may be zero or infinite.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relpipe.life.arrays import Floats, Parameter, floats, masked, quiet, require_positive
from relpipe.life.kernel import sum_series

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_LONGEST_SERIES = 20.0
"""Up to this cumulative hazard, a series gives a Weibull's restricted mean sooner than scipy."""


class Distribution(ABC):
    """The age at which a new item fails."""

    @abstractmethod
    def logsf(self, t: ArrayLike) -> Floats:
        """Logarithm of the reliability at age `t`: minus the cumulative hazard."""

    @abstractmethod
    def logpdf(self, t: ArrayLike) -> Floats:
        """Logarithm of the density at age `t`, per hour."""

    @abstractmethod
    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        """The age with this `cumulative_hazard`. Unlike `ppf`, it is precise far into the tail."""

    @abstractmethod
    def restricted_mean(self, t: ArrayLike) -> Floats:
        """The integral of the reliability from 0 to `t`: the mean life if renewed at `t`."""

    @abstractmethod
    def wears_out(self) -> bool:
        """Whether the failure rate of one model rises with age, at least at first."""

    def mean(self) -> Floats:
        """Mean life in hours; infinite where the tail is too heavy to have one."""
        return self.restricted_mean(np.inf)

    def sf(self, t: ArrayLike) -> Floats:
        """Reliability: the probability of surviving beyond age `t`."""
        return np.exp(self.logsf(t))

    def cdf(self, t: ArrayLike) -> Floats:
        """The probability of failing by age `t`."""
        return 0.0 - np.expm1(self.logsf(t))

    @quiet
    def pdf(self, t: ArrayLike) -> Floats:
        """Density at age `t`, per hour."""
        return np.exp(self.logpdf(t))

    @quiet
    def hazard(self, t: ArrayLike) -> Floats:
        """Failures per hour among the survivors at a finite age `t`."""
        return floats(np.exp(self.logpdf(t) - self.logsf(t)))

    @quiet
    def ppf(self, p: ArrayLike) -> Floats:
        """The age by which the share `p` has failed; `ppf(0.1)` is the B10 life."""
        return self.age_at(-np.log1p(-floats(p)))


@dataclass(frozen=True)
class Exponential(Distribution):
    """A constant failure rate: R(t) = exp(-t / `mean_life`), in hours. As scipy.stats.expon."""

    mean_life: Parameter

    def __post_init__(self) -> None:
        require_positive(mean_life=self.mean_life)

    def logsf(self, t: ArrayLike) -> Floats:
        return -_age(t) / self.mean_life

    def logpdf(self, t: ArrayLike) -> Floats:
        return np.where(floats(t) < 0, -np.inf, self.logsf(t) - np.log(self.mean_life))

    def hazard(self, t: ArrayLike) -> Floats:
        return floats((floats(t) >= 0) / floats(self.mean_life))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return floats(cumulative_hazard) * self.mean_life

    def restricted_mean(self, t: ArrayLike) -> Floats:
        return self.cdf(t) * self.mean_life

    def wears_out(self) -> bool:
        return False


@dataclass(frozen=True)
class Weibull(Distribution):
    """R(t) = exp(-((t - location) / scale)^shape), as scipy.stats.weibull_min.

    `shape` has no unit, and above 1 means wear-out. `location` is the hours before which nothing
    fails, and `scale` the further hours by which 63% have failed.
    """

    shape: Parameter
    scale: Parameter
    location: Parameter = 0.0

    def __post_init__(self) -> None:
        require_positive(shape=self.shape, scale=self.scale)
        if isinstance(self.location, float) and self.location == 0:
            return
        location = floats(self.location)
        if not ((location >= 0) & np.isfinite(location)).all():
            raise ValueError("location must be finite and zero or more")

    def _scaled(self, t: ArrayLike) -> Floats:
        return _age(floats(t) - self.location) / self.scale

    @quiet
    def logsf(self, t: ArrayLike) -> Floats:
        return -(self._scaled(t) ** self.shape)

    @quiet
    def logpdf(self, t: ArrayLike) -> Floats:
        z = self._scaled(t)
        log_hazard = np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, z)
        return _inside(floats(t) - self.location, log_hazard - z**self.shape)

    @quiet
    def hazard(self, t: ArrayLike) -> Floats:
        rate = self.shape / self.scale * self._scaled(t) ** (self.shape - 1)
        return np.where(floats(t) < self.location, 0.0, rate)

    @quiet
    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return self.location + self.scale * floats(cumulative_hazard) ** (1 / self.shape)

    @quiet
    def mean(self) -> Floats:
        return floats(self.location + self.scale * special.gamma(1 + 1 / self.shape))

    @quiet
    def restricted_mean(self, t: ArrayLike) -> Floats:
        z = self._scaled(t)
        hazard, power = z**self.shape, 1 / self.shape
        old = hazard > _LONGEST_SERIES
        columns = np.empty((3, *hazard.shape))
        columns[0], columns[1] = power, np.minimum(hazard, _LONGEST_SERIES)
        sum_series()(*columns.reshape(3, -1))
        area = z * np.exp(-hazard) * columns[2]
        if old.any():
            share = masked(special.gammainc, old, columns[0], hazard)
            # In logarithms, since the gamma function overflows for a very small shape.
            whole = np.exp(special.gammaln(1 + power) + np.log(share))
            area = np.where(old, np.where(share == 0, z * np.exp(-hazard), whole), area)
        return floats(np.minimum(_age(t), self.location) + self.scale * area)

    def wears_out(self) -> bool:
        return bool(self.shape > 1 or self.location > 0)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """R(t) = 1 - Phi(ln(t / median) / sigma), as scipy.stats.lognorm.

    `median` is in hours. `sigma`, the standard deviation of ln(life), has no unit.
    """

    median: Parameter
    sigma: Parameter

    def __post_init__(self) -> None:
        require_positive(median=self.median, sigma=self.sigma)

    @quiet
    def _z(self, t: ArrayLike) -> Floats:
        return np.log(_age(t) / self.median) / self.sigma

    def logsf(self, t: ArrayLike) -> Floats:
        return floats(special.log_ndtr(-self._z(t)))

    @quiet
    def logpdf(self, t: ArrayLike) -> Floats:
        value = -0.5 * self._z(t) ** 2 - _LOG_ROOT_TWO_PI - np.log(self.sigma * _age(t))
        return np.where(floats(t) > 0, value, -np.inf)

    @quiet
    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        z = -special.ndtri_exp(-floats(cumulative_hazard))
        return floats(self.median * np.exp(self.sigma * z))

    @quiet
    def restricted_mean(self, t: ArrayLike) -> Floats:
        failed = np.exp(0.5 * self.sigma**2 + special.log_ndtr(self._z(t) - self.sigma))
        return floats(self.median * failed + _survived(self, t))

    def wears_out(self) -> bool:
        return bool(self.hazard(self.ppf(0.25)) > self.hazard(self.ppf(0.01)))


@dataclass(frozen=True)
class Normal(Distribution):
    """R(t) = 1 - Phi((t - mean_life) / sd), as scipy.stats.norm.

    `mean_life` and `sd` are in hours. Whatever share lies below zero counts as failing at age zero.
    """

    mean_life: Parameter
    sd: Parameter

    def __post_init__(self) -> None:
        require_positive(mean_life=self.mean_life, sd=self.sd)

    def _z(self, t: ArrayLike) -> Floats:
        return (floats(t) - self.mean_life) / self.sd

    def logsf(self, t: ArrayLike) -> Floats:
        return floats(special.log_ndtr(-self._z(t)))

    @quiet
    def logpdf(self, t: ArrayLike) -> Floats:
        return floats(-0.5 * self._z(t) ** 2 - _LOG_ROOT_TWO_PI - np.log(self.sd))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return _age(self.mean_life - self.sd * special.ndtri_exp(-floats(cumulative_hazard)))

    def restricted_mean(self, t: ArrayLike) -> Floats:
        age = _age(t)
        middle = self.mean_life * (self.cdf(age) - self.cdf(0.0))
        return middle + self.sd**2 * (self.pdf(0.0) - self.pdf(age)) + _survived(self, age)

    def wears_out(self) -> bool:
        return True


@dataclass(frozen=True)
class Gamma(Distribution):
    """R(t) = Q(shape, t / scale), the regularised upper gamma function, as scipy.stats.gamma.

    `shape` has no unit and `scale` is in hours. Their product is the mean life.
    """

    shape: Parameter
    scale: Parameter

    def __post_init__(self) -> None:
        require_positive(shape=self.shape, scale=self.scale)

    def logsf(self, t: ArrayLike) -> Floats:
        return log_gamma_sf(self.shape, _age(t) / self.scale)

    @quiet
    def logpdf(self, t: ArrayLike) -> Floats:
        z = _age(t) / self.scale
        value = special.xlogy(self.shape - 1, z) - z - special.gammaln(self.shape)
        return _inside(floats(t), value - np.log(self.scale))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        shape, hazard = np.broadcast_arrays(self.shape, floats(cumulative_hazard))
        young = hazard < 0.5
        z = np.empty(hazard.shape)
        z[young] = special.gammaincinv(shape[young], -np.expm1(-hazard[young]))
        z[~young] = special.gammainccinv(shape[~young], np.exp(-hazard[~young]))
        return z * self.scale

    def restricted_mean(self, t: ArrayLike) -> Floats:
        failed = special.gammainc(self.shape + 1, _age(t) / self.scale)
        return floats(self.shape * self.scale * failed + _survived(self, t))

    def wears_out(self) -> bool:
        return bool(self.shape > 1)


@dataclass(frozen=True)
class Loglogistic(Distribution):
    """R(t) = 1 / (1 + (t / scale)^shape), as scipy.stats.fisk.

    `scale` is the median, in hours. `shape` has no unit; only above 1 is there a mean life.
    """

    shape: Parameter
    scale: Parameter

    def __post_init__(self) -> None:
        require_positive(shape=self.shape, scale=self.scale)

    @quiet
    def logsf(self, t: ArrayLike) -> Floats:
        return floats(-np.logaddexp(0.0, self.shape * np.log(_age(t) / self.scale)))

    @quiet
    def logpdf(self, t: ArrayLike) -> Floats:
        rise = special.xlogy(self.shape - 1, _age(t) / self.scale)
        return _inside(floats(t), np.log(self.shape / self.scale) + rise + 2 * self.logsf(t))

    @quiet
    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return floats(self.scale * np.expm1(floats(cumulative_hazard)) ** (1 / self.shape))

    @quiet
    def restricted_mean(self, t: ArrayLike) -> Floats:
        age, power = _age(t), 1 / floats(self.shape)
        whole = self.scale * np.pi * power / np.sin(np.pi * power)
        failed = self.cdf(age)
        young = failed < 0.5
        # These functions are most of a bootstrap's work, so each is asked only where it is used.
        share = masked(special.betainc, young, power, 1 - power, failed)
        share += masked(special.betaincc, ~young, 1 - power, power, self.sf(age))
        light = np.where(failed < 1e-16, age, whole * share)
        if np.all(power < 1):
            return light
        odds = (age / self.scale) ** self.shape
        tailed = np.broadcast_to(power > 1, light.shape)
        heavy = age * masked(special.hyp2f1, tailed, floats(1.0), power, 1 + power, -odds)
        heavy = np.where(power == 1, self.scale * np.log1p(odds), heavy)
        return np.where(power < 1, light, np.where(np.isinf(age), np.inf, heavy))

    def wears_out(self) -> bool:
        return bool(self.shape > 1)


@dataclass(frozen=True)
class NeverFails(Distribution):
    """An item that is counted as perfect."""

    def logsf(self, t: ArrayLike) -> Floats:
        return np.zeros(np.shape(t))

    def logpdf(self, t: ArrayLike) -> Floats:
        return np.full(np.shape(t), -np.inf)

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return np.full(np.shape(cumulative_hazard), np.inf)

    def restricted_mean(self, t: ArrayLike) -> Floats:
        return _age(t)

    def wears_out(self) -> bool:
        return False


def log_survived(life: Distribution, age: Floats) -> Floats:
    """ln R(age), which a life already `age` old has behind it; 0 for a new one, even if normal."""
    return np.where(age > 0, life.logsf(age), 0.0) if age.any() else age


@quiet
def log_gamma_sf(shape: Parameter, z: Floats) -> Floats:
    """Logarithm of the regularised upper incomplete gamma function, without underflow."""
    upper = special.gammaincc(shape, z)
    value = floats(np.log(upper))
    if np.any(upper > 0.999999):
        value = np.where(upper > 0.999999, np.log1p(-special.gammainc(shape, z)), value)
    lost = (upper < 1e-300) & np.isfinite(z)
    if not np.any(lost):
        return value
    gap = z + 1 - shape  # two terms of the continued fraction, which converges fast out here
    tail = shape * np.log(z) - z - special.gammaln(shape) - np.log(gap + (shape - 1) / (gap + 2))
    return floats(np.where(lost, tail, value))


def _age(t: ArrayLike) -> Floats:
    return np.maximum(floats(t), 0.0)


def _inside(age: Floats, logpdf: Floats) -> Floats:
    return np.where((age < 0) | np.isinf(age), -np.inf, logpdf)


@quiet
def _survived(distribution: Distribution, t: ArrayLike) -> Floats:
    """t R(t), which tends to zero for every distribution that has a mean."""
    return np.where(np.isinf(t), 0.0, _age(t) * distribution.sf(t))
