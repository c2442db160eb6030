"""Models that could have produced a sample: refits to resamples, turned round the fit.

A refit errs from the fit as the fit errs from the truth. So each refit's error is applied to the
fit in reverse: a refit with 1.3 times the fitted shape stands for a truth with the fitted shape
over 1.3. For uncensored lives this gives exact ranges at any sample size, where percentiles of the
refits themselves inherit the fit's bias twice over.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.distributions import Distribution, Normal, Weibull
from relpipe.life.fitting import Method, Sample, fit_batch
from relpipe.life.lives import Lives
from relpipe.life.models import Model, first_failure, from_record, parameters, to_record
from relpipe.life.runs import Runs
from relpipe.life.sampling import simulate_lives, simulate_runs
from relpipe.life.weibull import first_failure_age, fit_weibull

Resampling = Literal["parametric", "non_parametric"]
Columns = dict[str, Floats]

_CELLS = 60_000  # lives in one batch of refits: small enough to stay in the processor's cache
_ENOUGH_FOR_A_RATE = 8
_ENOUGH_CYCLES = 20
_SHAPES, _TIMES = (0.02, 1e4), (1e-9, 1e30)


@dataclass(frozen=True, eq=False)
class Draws:
    """The outcome of a bootstrap."""

    model: Model | None
    """A batch with one row for each resample that could be fitted; None if none could."""
    samples: int
    failed: int
    """Resamples without a best fit, such as those that hold no failure."""
    method: str
    """`parametric`, `non_parametric`, or `posterior` where too little is left to resample."""
    corrected: bool
    """False where the draws are the refits as they came."""


def bootstrap(
    method: Method,
    sample: Sample,
    model: Model,
    samples: int,
    rng: np.random.Generator,
    resampling: Resampling = "parametric",
) -> Draws:
    """Resample `sample`, to which `method` fitted `model`, and refit each resample the same way."""
    if samples < 1:
        raise ValueError("a bootstrap needs at least one resample")
    if method.knows_shape and method.model != "kijima":
        columns = _posterior(method, sample, model, samples, rng)
        return Draws(_like(model, _bounded(columns)), samples, 0, "posterior", True)

    failures = float(sample.failures)
    if method.model == "exponential" and failures < _ENOUGH_FOR_A_RATE:
        # Many resamples would hold no failure, and leaving those out makes the rate look low.
        means = parameters(model)["mean_h"] / rng.gamma(failures, 1 / failures, (samples, 1))
        return Draws(_like(model, _bounded({"mean_h": means})), samples, 0, "posterior", True)

    if method.model == "weibull3":
        assert isinstance(sample, Lives) and isinstance(model, Weibull)
        lives, plain = sample.shifted(model.location), Weibull(model.shape, model.scale)
        fixed = bootstrap(replace(method, model="weibull"), lives, plain, samples, rng, resampling)
        return replace(fixed, model=fixed.model and _relocated(fixed.model, model, sample, rng))

    # A prior would pull every refit the same way, and so hide its own uncertainty.
    method = replace(method, shape_between=None)
    parts: list[Columns] = []
    rows = max(_CELLS // sample.count.size, 20 if isinstance(sample, Lives) else 500)
    for done in range(0, samples, rows):
        size = min(rows, samples - done)
        fits = fit_batch(method, resample(sample, model, size, rng, resampling))
        values = parameters(fits.model).items()
        parts.append({key: np.broadcast_to(v, (size, 1))[fits.found] for key, v in values})
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    found = len(next(iter(columns.values())))
    corrected = method.model != "kijima"  # a q that may sit on a bound cannot be turned round
    if found and corrected:
        columns = _bounded(_turned(model, _bounded(columns), _middle_failure(sample)))
    draws = _like(model, columns) if found else None
    return Draws(draws, samples, samples - found, resampling, corrected)


def resample(
    sample: Sample, model: Model, size: int, rng: np.random.Generator, resampling: Resampling
) -> Sample:
    """A batch of resamples in which suspensions stay suspensions and histories keep their order.

    Without the model, lives are drawn with replacement. A repairable history cannot be shuffled,
    so its cycles from renewal to renewal get random weights, or its runs if the cycles are few.
    """
    if isinstance(sample, Runs):
        if resampling == "parametric":
            return simulate_runs(model, sample.spans, size, rng)
        cycles = sample.spans.size
        group = sample.cycle if cycles >= _ENOUGH_CYCLES else np.arange(sample.age.size)
        weights = rng.standard_exponential((size, group.max() + 1))
        return sample.weighted(sample.count * (weights / weights.mean(1, keepdims=True))[:, group])
    if resampling == "parametric":
        assert isinstance(model, Distribution)
        return simulate_lives(model, sample, size, rng)
    total = float(sample.count.sum())
    return sample.weighted(rng.multinomial(round(total), sample.count / total, size))


def central_range(values: Floats, confidence: float) -> Floats:
    """The low and high ends, along the first axis, of the middle share of `values`.

    The ends are values themselves, never blends of two, so infinite ones need no care.
    """
    outside = max(math.floor((len(values) + 1) * (1 - confidence) / 2 + 1e-9) - 1, 0)
    return floats(np.sort(values, axis=0)[[outside, -1 - outside]])


@quiet
def _turned(model: Model, refits: Columns, anchor: float) -> Columns:
    """Reverse each refit's error: in the spread as a ratio, in time at the age `anchor`."""
    fit = parameters(model)
    if isinstance(model, Normal):
        sd = model.sd**2 / refits["sd_h"]
        shift = (refits["mean_h"] - model.mean_life) * sd / model.sd
        return {"mean_h": model.mean_life - shift, "sd_h": sd}
    (time_key,) = (key for key in fit if key.endswith("_h"))
    turned = _bounded({key: floats(fit[key] ** 2 / refits[key]) for key in fit})
    life, refit, draft = (
        first_failure(m) for m in (model, _like(model, refits), _like(model, turned))
    )
    factor = life.age_at(-refit.logsf(anchor)) / draft.age_at(-life.logsf(anchor))
    return turned | {time_key: turned[time_key] * np.nan_to_num(factor, nan=1.0)}


@quiet
def _posterior(
    method: Method, sample: Sample, model: Model, size: int, rng: np.random.Generator
) -> Columns:
    """Draws for a Weibull or power law whose shape is stated or has a prior.

    Such a fit may rest on one failure, which leaves nothing to resample. Given the shape b and
    r failures, (fitted scale / scale)^b is a gamma variable of shape r, divided by r.
    """
    lives = (sample.as_lives() if isinstance(sample, Runs) else sample).batch()
    failures, fit = float(sample.failures), parameters(model)
    shape, log_scale = np.full(size, fit["shape"]), np.full(size, np.log(fit["scale_h"]))
    if (prior := method.prior) is not None:
        width = min(prior.spread, 1.5 / math.sqrt(max(failures - 1, 1e-9)))
        grid = np.log(fit["shape"]) + width * np.linspace(-5, 5, 41)
        profile = [fit_weibull(lives, math.exp(point), prior) for point in grid]
        peaks = np.concatenate([fits.peak for fits in profile])
        density = np.exp(peaks - peaks.max())
        below = np.append(0.0, np.cumsum(density[1:] + density[:-1]))
        log_shape = np.interp(rng.random(size) * below[-1], below, grid)
        scales = np.concatenate([fits.scale for fits in profile])
        shape, log_scale = np.exp(log_shape), np.interp(log_shape, grid, np.log(scales))
    scale = np.exp(log_scale - np.log(rng.gamma(failures, 1 / failures, size)) / shape)
    return {"shape": shape[:, None], "scale_h": scale[:, None]}


@quiet
def _relocated(draws: Model, model: Weibull, lives: Lives, rng: np.random.Generator) -> Weibull:
    """Give draws that share the fitted location each a location of its own.

    Refitted locations crowd towards the first failure, and would make ranges far too narrow. So
    locations are drawn in proportion to their likelihood, and each draw's error in shape and
    scale is carried over to the best fit at its location.
    """
    assert isinstance(draws, Weibull)
    first = float(first_failure_age(lives))
    gaps = first * np.geomspace(1, 1e-4, 200)[:, None]
    fits = fit_weibull(lives.shifted(first - gaps))
    weights = gaps[:, 0] * np.exp(fits.peak - fits.peak.max())
    chosen = rng.choice(len(gaps), np.size(draws.shape), p=weights / weights.sum())
    stretch = fits.shape[chosen, None] / model.shape
    scale = fits.scale[chosen, None] * (draws.scale / model.scale) ** (1 / stretch)
    return Weibull(draws.shape * stretch, np.clip(scale, *_TIMES), first - gaps[chosen])


def _middle_failure(sample: Sample) -> float:
    ages = sample.age + sample.length if isinstance(sample, Runs) else sample.latest
    return float(np.median(ages[sample.failed & (sample.count > 0)]))


def _bounded(columns: Columns) -> Columns:
    """Parameters within what floats can compute with; only the wildest draws are touched."""
    return {k: np.clip(v, *(_TIMES if k.endswith("_h") else _SHAPES)) for k, v in columns.items()}


def _like(model: Model, columns: Columns) -> Model:
    record: dict[str, Any] = to_record(model) | columns
    return from_record(record)
