"""Maximum likelihood for the Weibull, a batch of samples at a time.

The power law and the Kijima model are fitted here too, as lives observed from a virtual age.
"""

from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Flags, Floats, quiet
from relpipe.life.distributions import Weibull
from relpipe.life.kernel import solve_shapes
from relpipe.life.likelihood import EXTREME_VALUE, ShapePrior, fit_location_scale, log_likelihood
from relpipe.life.lives import Lives
from relpipe.life.numerics import Rows, bracketed_roots

_GAPS = (1.0, 0.7, 0.45, 0.27, 0.15, 0.08, 0.04, 0.015, 5e-3, 1e-3, 1e-4, 1e-5, 1e-6)
"""Where to look for a location: its distance from the first failure, as a share of that age."""


class WeibullFits(NamedTuple):
    """One value for each sample. Where no maximum is found, the fit is a constant rate."""

    shape: Floats
    scale: Floats
    found: Flags
    peak: Floats
    """The log-likelihood at the maximum, with any prior; minus infinity where there is none."""


def rough_mean(lives: Lives) -> Floats:
    """Hours for each failure, where a sample without failures counts half of one."""
    failures, exposure = lives.failures, lives.exposure
    return np.where(exposure > 0, exposure, 1.0) / np.where(failures > 0, failures, 0.5)


@quiet
def fit_weibull(
    lives: Lives,
    shape: float | None = None,
    prior: ShapePrior | None = None,
    guess: Floats | None = None,
) -> WeibullFits:
    """Fit each sample of a batch. `shape` is held fixed; `guess` is a shape to start from."""
    if lives.until is None:
        shapes, scale, found, peak = _profile(lives, shape, prior, guess)
    else:
        location, spread, found = fit_location_scale(EXTREME_VALUE, lives, True, shape, prior)
        shapes, scale, peak = 1 / spread, np.exp(location), None
    found = found & (scale > 0) & np.isfinite(scale)
    if not found.all():
        shapes, scale = np.where(found, shapes, 1.0), np.where(found, scale, rough_mean(lives))
    if peak is None:
        peak = log_likelihood(Weibull(shapes[:, None], scale[:, None]), lives)
    if prior is not None:
        peak = peak + prior.weight(shapes)[0]
    return WeibullFits(shapes, scale, found, np.where(found, peak, -np.inf))


def _profile(
    lives: Lives, held: float | None, prior: ShapePrior | None, guess: Floats | None
) -> tuple[Floats, Floats, Flags, Floats | None]:
    """For a given shape b the best scale has scale^b = sum(t^b - entry^b) / failures.

    What remains is a concave function of the shape alone. Ages are divided by the oldest, so no
    power overflows, whatever the unit.
    """
    used = (lives.count > 0) & (lives.time > 0)
    oldest = np.max(lives.time, axis=1, where=used, initial=0.0, keepdims=True)
    y, weight = np.log(np.where(used, lives.time / oldest, 1.0)), lives.count * used
    failed = weight * lives.failed
    failures = failed.sum(axis=1)
    mean_y = np.vecdot(failed, y) / failures
    if lives.entry is not None:
        late = used & (lives.entry > 0)
        y = np.hstack([y, np.log(np.where(late, lives.entry / oldest, 1.0))])
        weight = np.hstack([weight, -weight * late])
    if held is not None:
        shape, found = np.full(failures.shape, held), failures > 0
        log_sum = np.log(np.vecdot(weight, np.exp(held * y)))
    else:
        possible = failures > 0 if prior is not None else mean_y < -1e-12
        start = -1.5 / mean_y if guess is None else guess
        if prior is not None:
            start = np.full(failures.shape, np.exp(prior.centre))
        log_shape = np.where(possible, np.clip(np.log(start), -5.0, 14.0), np.nan)
        solved = np.zeros((3, failures.size))
        solved[0] = 1.0
        solve_shapes()(
            np.ascontiguousarray(y),
            np.ascontiguousarray(weight, dtype=float),
            np.array([failures, mean_y, log_shape]),
            (prior.centre, prior.spread) if prior else (0.0, 0.0),
            solved,
        )
        shape, log_sum, found = solved[0], solved[1], solved[2] > 0
    log_ratio = log_sum - np.log(failures)
    peak = failures * (np.log(shape / oldest[:, 0]) - log_ratio + (shape - 1) * mean_y - 1)
    return shape, oldest[:, 0] * np.exp(log_ratio / shape), found, peak


def first_failure_age(lives: Lives) -> Floats:
    """For each sample, the age by which the first failure had happened; 0 without failures."""
    age = np.min(lives.latest, axis=-1, where=lives.failed & (lives.count > 0), initial=np.inf)
    return np.where(np.isfinite(age), age, 0.0)


@quiet
def fit_weibull3(lives: Lives) -> tuple[WeibullFits, Floats]:
    """The fits, and each location: 0 where the likelihood has no interior maximum.

    The likelihood always grows without bound as the location nears the first failure, so the
    estimate is the local maximum before that: where the profile's slope turns from up to down.
    """
    first = first_failure_age(lives)
    plain = fit_weibull(lives)
    guess = plain.shape.copy()

    def slope(log_gap: Floats, rows: Rows) -> Floats:
        shifted = lives.take(rows).shifted((-np.expm1(log_gap) * first[rows])[:, None])
        fits = fit_weibull(shifted, guess=guess[rows])
        guess[rows] = fits.shape
        rise = _location_slope(fits, shifted) * np.exp(log_gap) * first[rows]
        return np.where(fits.found, rise, np.nan)

    size = first.size
    ends, values = np.zeros((2, size)), np.zeros((2, size))
    turned = np.zeros(size, dtype=bool)
    rows = np.flatnonzero(plain.found)
    values[1] = _location_slope(plain, lives) * first
    for gap in np.log(_GAPS[1:]):
        rows = rows[(guess[rows] > 1) | (lives.until is not None)]  # below 1 it only rises
        if not rows.size:
            break
        ends[0, rows], values[0, rows] = ends[1, rows], values[1, rows]
        ends[1, rows], values[1, rows] = gap, slope(np.full(rows.size, gap), rows)
        turned[rows] = (values[0, rows] > 0) & (values[1, rows] <= 0)
        rows = rows[~turned[rows]]
    inside, location = np.flatnonzero(turned), np.zeros(size)
    if not inside.size:
        return plain, location
    log_gap = bracketed_roots(
        lambda point, open_rows: slope(point, inside[open_rows]),
        (ends[0, inside], ends[1, inside]),
        (values[0, inside], values[1, inside]),
        tolerance=1e-6,
    )
    location[inside] = -np.expm1(log_gap) * first[inside]
    fits = fit_weibull(lives.shifted(location[:, None]), guess=guess)
    better = fits.peak > plain.peak
    chosen = (np.where(better, new, old) for new, old in zip(fits, plain, strict=True))
    return WeibullFits(*chosen), np.where(better, location, 0.0)


def _location_slope(fits: WeibullFits, lives: Lives) -> Floats:
    """The derivative of the log-likelihood by the location, for lives counted from it."""
    model = Weibull(fits.shape[:, None], fits.scale[:, None])

    def at(function: Floats, age: Floats) -> Floats:
        return np.where(age > 0, function, 0.0)

    terms = at(model.hazard(lives.time) - lives.failed * (model.shape - 1) / lives.time, lives.time)
    if lives.until is not None:
        change = at(model.pdf(lives.time), lives.time) - model.pdf(lives.until)
        within = change / (model.sf(lives.time) - model.sf(lives.until))
        terms = np.where(lives.until > lives.time, within, terms)
    if lives.entry is not None:
        terms = terms - at(model.hazard(lives.entry), lives.entry)
    return np.asarray(np.sum(lives.count * terms, axis=1, where=lives.count > 0))
