"""Tests of whether a fitted model describes its own sample.

Published tables do not hold for estimated parameters or censored lives, so each p-value is the
share of simulated and refitted samples that fit at least as badly.
"""

from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.distributions import Distribution, Weibull, log_survived
from relpipe.life.fitting import Fits, Method, fit_batch
from relpipe.life.lives import Lives, risk_sets
from relpipe.life.models import Model, parameters
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.regression import cumulative_points
from relpipe.life.runs import Runs
from relpipe.life.sampling import simulate_lives, simulate_runs
from relpipe.life.trend import shares_of_span

SAMPLES = 199
"""Simulated samples for each test. With the observed one, p moves in steps of 0.005."""
_MOSTLY_SUSPENDED = 1 / 3


class FitTest(NamedTuple):
    """A small p says that the model does not describe the sample."""

    test: str
    statistic: float
    p: float
    samples: int
    """The simulated samples that had a fit, and so count towards p."""


class CurveErrors(NamedTuple):
    """How far a power law lies from the cumulative number of failures, at each failure."""

    sse: float
    rmse: float
    r_squared: float | None


def fit_test(
    method: Method | None,
    sample: Lives | Runs,
    model: Model,
    rng: np.random.Generator,
    samples: int = SAMPLES,
) -> FitTest | None:
    """The test that suits `model`, which `method` fitted to `sample`; None for a given model."""

    def refit(drawn: Lives | Runs) -> Fits:
        if method is None:
            return Fits(model, np.ones(samples, dtype=bool))
        fits = fit_batch(method, drawn)
        if isinstance(model, Weibull) and model.location > 0:
            # A refit without a location has one parameter fewer, and would flatter the sample.
            located = np.ravel(parameters(fits.model).get("location_h", 0.0)) > 0
            return Fits(fits.model, fits.found & located)
        return fits

    if isinstance(sample, Lives) and isinstance(model, Distribution):
        drawn = simulate_lives(model, sample, samples, rng)
        fits = refit(drawn)
        assert isinstance(fits.model, Distribution)
        sparse = method is not None and sample.failures < _MOSTLY_SUSPENDED * sample.count.sum()
        statistic = _on_exposure if sparse else anderson_darling
        observed = statistic(model, _with_ages(model, sample, rng))
        simulated = statistic(fits.model, _imputed(fits.model, drawn, rng))
    elif isinstance(sample, Runs) and isinstance(model, Kijima):
        histories = simulate_runs(model, sample.spans, samples, rng)
        fits = refit(histories)
        assert isinstance(fits.model, Kijima)
        observed = _residual_distance(model, sample)
        simulated = _residual_distance(fits.model, histories)
    elif isinstance(sample, Runs) and isinstance(model, PowerLaw):
        stated_shape = method.shape if method else float(model.shape)
        return cramer_von_mises(sample, rng, samples, stated_shape)
    else:
        raise ValueError("a distribution is tested on Lives, and a process on Runs")
    return _ranked("anderson_darling", float(observed), simulated[fits.found])


def _ranked(test: str, observed: float, simulated: Floats) -> FitTest | None:
    if simulated.size < 19:  # p could not fall to 5%
        return None
    worse = np.sum(simulated >= observed * (1 - 1e-9))
    return FitTest(test, observed, float(worse + 1) / (simulated.size + 1), simulated.size)


def anderson_darling(model: Distribution, lives: Lives) -> Floats:
    """The integral of n (Kaplan-Meier - F)^2 / (F (1 - F)) dF, over the ages observed.

    At each age, n counts only the lives that censoring has left (those at risk over the
    Kaplan-Meier reliability), or else the last few would decide the test. Without censoring this
    is the usual A squared. One value for each sample of a batch.
    """
    if lives.until is not None:
        raise ValueError("the statistic needs exact failure ages; fit_test handles intervals")
    age, failures, at_risk = risk_sets(lives)
    first = np.min(lives.start, axis=-1, where=lives.count > 0, initial=np.inf, keepdims=True)
    base = log_survived(model, first)
    return _distance(base - model.logsf(age), failures, at_risk, lives.count)


@quiet
def _on_exposure(model: Distribution, lives: Lives) -> Floats:
    """A squared of the failures' places in the hazard that all lives gather, which are uniform.

    Where most lives are suspended, the distance to Kaplan-Meier depends so much on the fitted
    shape that its bootstrap rejects too seldom. On this scale (total time on test) it does not.
    """
    age, failures, at_risk = risk_sets(lives)
    hazard = np.minimum(-model.logsf(age), 1e6)
    gathered = np.cumsum(at_risk * np.diff(hazard, prepend=0.0), axis=-1)
    upto = np.cumsum(failures, axis=-1)
    before, n = upto - failures, upto[..., -1:]
    place = np.clip(gathered / gathered[..., -1:], 1e-300, 1 - 0.25 / n)
    terms = (upto**2 - before**2) * np.log(place)
    terms += ((n - before) ** 2 - (n - upto) ** 2) * np.log1p(-place)
    return floats(-n[..., 0] - np.sum(terms / n, axis=-1, where=failures > 0))


@quiet
def _distance(hazard: Floats, failures: Floats, at_risk: Floats, count: Floats) -> Floats:
    """The integral in closed form, step by step, from the cumulative hazard at each entry."""
    hazard = np.clip(hazard, 1e-300, 1e6)
    share = np.where(failures > 0, failures / at_risk, 0.0)
    after = np.cumprod(np.clip(1 - share, 0.0, 1.0), axis=-1)
    before = np.concatenate([np.ones((*after.shape[:-1], 1)), after[..., :-1]], axis=-1)
    failed = -np.expm1(-hazard)
    pieces = (
        (1 - before) ** 2 * np.diff(np.log(failed), prepend=0.0)
        + before**2 * np.diff(hazard, prepend=0.0)
        - np.diff(failed, prepend=0.0)
    )
    watched = at_risk > 1e-9
    total = np.sum(count, axis=-1, keepdims=True)
    # Only a sample without suspensions shows that nothing lasts beyond its last failure.
    complete = np.sum(failures, axis=-1, keepdims=True) > total - 1e-9
    pieces += np.where(complete & (after < 1e-12), -np.log(failed) - (1 - failed), 0.0)
    left = np.minimum(at_risk / before, total)
    return floats(np.sum(left * pieces, axis=-1, where=watched & (before >= 1e-12)))


def _with_ages(model: Distribution, lives: Lives, rng: np.random.Generator) -> Lives:
    """One sample with each failure of an interval at an age of its own."""
    if lives.until is None:
        return lives
    many = np.where(lives.failed, np.rint(lives.count), 1).astype(np.intp)
    single = lives.take(np.repeat(np.arange(many.size), many))
    return _imputed(model, single.weighted(np.where(single.failed, 1.0, single.count)), rng)


@quiet
def _imputed(model: Distribution, lives: Lives, rng: np.random.Generator) -> Lives:
    """Draw an age inside each interval from the model, as is done to the simulated samples."""
    if lives.until is None:
        return lives
    low = -model.logsf(lives.time)
    within = -np.expm1(model.logsf(lives.until) + low)
    age = model.age_at(low - np.log1p(-within * rng.random(low.shape)))
    age = np.fmin(np.fmax(age, lives.time), lives.until)
    return Lives(age, lives.failed, lives.count, lives.entry)


def _residual_distance(model: Kijima, runs: Runs) -> Floats:
    """Under the model, the hazard that each run gathers is a censored exponential life."""
    lives = runs.without_ties().as_lives(model.q, model.kind)
    gathered = model.first_failure.logsf(lives.start) - model.first_failure.logsf(lives.time)
    return _distance(*risk_sets(Lives(gathered, lives.failed, lives.count)), lives.count)


def cramer_von_mises(
    runs: Runs, rng: np.random.Generator, samples: int = SAMPLES, shape: float | None = None
) -> FitTest | None:
    """Crow's test of the power law: (t / T)^shape is uniform over the failures of each cycle.

    Unless `shape` is stated, it is the unbiased estimate given each cycle's number of failures.
    The statistic's distribution then depends on nothing but the number of failures.
    """
    cycle, times = runs.cycle[runs.failed], (runs.age + runs.length)[runs.failed]
    groups = np.split(times, np.searchsorted(cycle, np.arange(1, runs.spans.size)))
    shares = [shares_of_span(group, end) for group, end in zip(groups, runs.spans, strict=True)]
    logs = -np.log(np.concatenate(shares))
    n = logs.size
    if n < 3 or logs.sum() <= 0:
        return None
    rows = np.vstack([logs * (shape or 1.0), rng.standard_exponential((samples, n))])
    if shape is None:
        rows *= (n - 1) / rows.sum(axis=1, keepdims=True)
    misfit = np.sort(np.exp(-rows), axis=1) - (np.arange(n) + 0.5) / n
    statistics = 1 / (12 * n) + np.sum(misfit**2, axis=1)
    return _ranked("cramer_von_mises", float(statistics[0]), statistics[1:])


@quiet
def curve_errors(model: PowerLaw, runs: Runs) -> CurveErrors:
    """SSE, RMSE and R squared between the counted and the expected cumulative failures."""
    age, counted, weight = (values[0] for values in cumulative_points(runs.batch()))
    age, counted = age[weight > 0], counted[weight > 0]
    sse = float(np.sum((counted - model.expected_failures(age)) ** 2))
    total = float(np.sum((counted - counted.mean()) ** 2))
    return CurveErrors(sse, (sse / age.size) ** 0.5, 1 - sse / total if total > 0 else None)
