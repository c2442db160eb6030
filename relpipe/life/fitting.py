"""Fit any model to one sample, or to a batch of samples at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relpipe.life import likelihood, regression
from relpipe.life.arrays import Flags, Floats, quiet
from relpipe.life.distributions import Exponential, Gamma, Loglogistic, Lognormal, Normal, Weibull
from relpipe.life.likelihood import ShapePrior
from relpipe.life.lives import Lives
from relpipe.life.models import Model, take
from relpipe.life.numerics import Rows, best_on_grid
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.runs import Runs
from relpipe.life.weibull import WeibullFits, fit_weibull, fit_weibull3, rough_mean

Sample = Lives | Runs
"""Distributions are fitted to `Lives`, processes to `Runs`."""

_Q_GRID = (0, 1e-4, 0.005, 0.025, 0.08, 0.2, 0.4, 0.65, 0.85, 0.96, 0.999, 1)


class NoMaximumError(ValueError):
    """The sample does not determine the model's parameters."""


@dataclass(frozen=True)
class Method:
    """Which model to fit, and how."""

    model: str = "auto"
    criterion: Literal["likelihood", "least_squares"] = "likelihood"
    shape: float | None = None
    """A Weibull, power-law or Kijima shape that is held fixed."""
    shape_between: tuple[float, float] | None = None
    """A prior for that shape: the range that holds it with probability 90%."""
    q: float | None = None
    """A Kijima q that is held fixed."""
    kind: int = 1

    def __post_init__(self) -> None:
        if self.model not in ("auto", *DISTRIBUTIONS, *PROCESSES):
            raise ValueError(f"'{self.model}' is not a model that can be fitted")
        if self.knows_shape and self.model not in ("auto", "weibull", *PROCESSES):
            raise ValueError(f"model {self.model} takes no stated shape")
        if self.criterion == "least_squares" and (
            self.knows_shape or self.model in ("gamma", "kijima")
        ):
            raise ValueError("a stated shape, gamma and kijima are fitted by likelihood only")

    @property
    def knows_shape(self) -> bool:
        """Whether the shape is stated or has a prior, so that one failure is enough."""
        return self.shape is not None or self.shape_between is not None

    @property
    def prior(self) -> ShapePrior | None:
        """The prior that `shape_between` stands for."""
        return None if self.shape_between is None else ShapePrior.between(*self.shape_between)


@dataclass(frozen=True, eq=False)
class Fits:
    """The fits of a batch of samples."""

    model: Model
    """Its parameters are (batch, 1) arrays."""
    found: Flags
    """False where a sample has no verified maximum. Its parameters are then only a stand-in: a
    constant rate at the observed hours for each failure, or as near to one as the family gets."""


def fit(method: Method | str, sample: Sample) -> Model:
    """The model of greatest likelihood for one `sample` of `Lives`, with its times in hours.

    `method` is "weibull", "weibull3", "exponential", "lognormal", "normal", "gamma" or
    "loglogistic". A failure counts f(t), a suspension R(t) and an interval R(t) - R(until), each
    divided by R(entry): see docs/methods/life.md. Raises NoMaximumError where there is no maximum.
    """
    if sample.count.ndim != 1:
        raise ValueError("fit takes one sample; use fit_batch for a batch")
    method = Method(method) if isinstance(method, str) else method
    fits = fit_batch(method, sample) if sample.failures > 0 else None
    if fits is None or not fits.found[0]:
        raise NoMaximumError(f"the sample gives model {method.model} no finite best fit")
    return take(fits.model, 0)


@quiet
def fit_batch(method: Method | str, samples: Sample) -> Fits:
    """As `fit` with this `method`, for each row of `samples`. No row's trouble raises an error.

    The result has `model`, with a row of parameters a sample, and `found`, false without a maximum.
    """
    method = Method(method) if isinstance(method, str) else method
    if method.model == "auto":
        raise ValueError("name a model; selection.choose picks one for a history")
    if isinstance(samples, Runs) != (method.model in PROCESSES):
        raise ValueError("a distribution is fitted to Lives, and a process to Runs")
    if isinstance(samples, Runs):
        return PROCESSES[method.model](method, samples.batch())
    return DISTRIBUTIONS[method.model](method, samples.batch())


def _checked(
    build: Callable[[Floats, Floats], Model],
    lives: Lives,
    shape: Floats,
    scale: Floats,
    found: Flags | bool = True,
) -> Fits:
    """A batch from its dimensionless parameter and its time, with stand-ins where one is bad."""
    good = found & (shape > 0) & (scale > 0) & np.isfinite(shape * scale)
    shape, scale = np.where(good, shape, 1.0), np.where(good, scale, rough_mean(lives))
    return Fits(build(shape[:, None], scale[:, None]), good)


def _fit_exponential(method: Method, lives: Lives) -> Fits:
    if method.criterion == "least_squares":
        mean = regression.exponential_regression(lives)
    elif lives.until is None:
        mean = lives.exposure / lives.failures
    else:
        fits = fit_weibull(lives, shape=1.0)
        mean = np.where(fits.found, fits.scale, np.nan)
    return _checked(lambda _, time: Exponential(time), lives, np.ones(mean.shape), mean)


def _fit_weibull(method: Method, lives: Lives) -> Fits:
    if method.criterion == "least_squares":
        location, spread = regression.rank_regression("weibull", lives)
        return _checked(Weibull, lives, 1 / spread, np.exp(location))
    shape, scale, found, _ = fit_weibull(lives, method.shape, method.prior)
    return Fits(Weibull(shape[:, None], scale[:, None]), found)


def _location_and_spread(
    method: Method, lives: Lives, standard: likelihood.Standard, logarithmic: bool = True
) -> tuple[Floats, Floats, Flags | bool]:
    if method.criterion == "least_squares":
        return *regression.rank_regression(method.model, lives), True
    return likelihood.fit_location_scale(standard, lives, logarithmic)


def _fit_normal(method: Method, lives: Lives) -> Fits:
    mean, sd, found = _location_and_spread(method, lives, likelihood.GAUSSIAN, logarithmic=False)
    return _checked(lambda cv, time: Normal(time, cv * time), lives, sd / mean, mean, found)


def _fit_lognormal(method: Method, lives: Lives) -> Fits:
    location, sigma, found = _location_and_spread(method, lives, likelihood.GAUSSIAN)
    return _checked(lambda s, median: Lognormal(median, s), lives, sigma, np.exp(location), found)


def _fit_loglogistic(method: Method, lives: Lives) -> Fits:
    location, spread, found = _location_and_spread(method, lives, likelihood.LOGISTIC)
    return _checked(Loglogistic, lives, 1 / spread, np.exp(location), found)


def _fit_weibull3(method: Method, lives: Lives) -> Fits:
    """A sample without an interior maximum gets location 0, and counts as found."""
    found: Flags | bool = True
    if method.criterion == "least_squares":
        shape, scale, location = regression.weibull3_regression(lives)
    else:
        (shape, scale, found, _), location = fit_weibull3(lives)
    start = np.where(np.isfinite(shape), location, 0.0)[:, None]
    return _checked(lambda b, time: Weibull(b, time, start), lives, shape, scale, found)


def _fit_power_law(method: Method, runs: Runs) -> Fits:
    if method.criterion == "least_squares":
        return _checked(PowerLaw, runs.as_lives(), *regression.power_law_regression(runs))
    shape, scale, found, _ = fit_weibull(runs.as_lives(), method.shape, method.prior)
    return Fits(PowerLaw(shape[:, None], scale[:, None]), found)


def _fit_kijima(method: Method, runs: Runs) -> Fits:
    runs = runs.without_ties()
    size = len(runs.age)
    guess = np.ones(size)

    def at(q: Floats, rows: Rows) -> WeibullFits:
        lives = runs.take(rows).as_lives(q[:, None], method.kind)
        fits = fit_weibull(lives, method.shape, method.prior, guess[rows])
        guess[rows] = fits.shape
        return fits

    if method.q is None:
        q = best_on_grid(lambda point, rows: at(point, rows).peak, _Q_GRID, size)
    else:
        q = np.full(size, method.q)
    shape, scale, found, _ = at(q, np.arange(size))
    if method.q is None:  # only a run that follows a repair says anything about q
        found = found & np.any((runs.age > 0) & (runs.count > 0), axis=1)
    return Fits(Kijima(shape[:, None], scale[:, None], q[:, None], method.kind), found)


DISTRIBUTIONS: dict[str, Callable[[Method, Lives], Fits]] = {
    "weibull": _fit_weibull,
    "exponential": _fit_exponential,
    "weibull3": _fit_weibull3,
    "lognormal": _fit_lognormal,
    "normal": _fit_normal,
    "gamma": lambda _, lives: _checked(Gamma, lives, *likelihood.fit_gamma(lives)),
    "loglogistic": _fit_loglogistic,
}
PROCESSES = {"power_law": _fit_power_law, "kijima": _fit_kijima}
"""With `DISTRIBUTIONS`, every model that can be fitted, and how."""
