"""The renewal function: expected failures of an item that each failure makes new.

It solves F(t) = integral of R(t - x) dm(x) from 0 to t on an even grid. R is averaged exactly
over each step, so the result is exact for a constant rate and stable on any grid.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats
from relpipe.life.distributions import Distribution

_STEPS = 2048
_SPAN = 16.0  # one grid serves the times from its end down to 1 / _SPAN of it


@dataclass(frozen=True)
class FailureCurve:
    """Expected failures since a renewal, tabulated; one row for each model of a batch.

    The first failure is known exactly, so only the later ones are interpolated. Beyond the
    table, failures accrue at `final_rate`.
    """

    first: Distribution
    horizon: Floats
    """A column: the last time of each row."""
    later: Floats
    """Expected failures after the first, at even steps from 0 to the horizon."""
    final_rate: Floats

    def __call__(self, t: ArrayLike) -> Floats:
        """Expected failures by `t`, with a row for each model."""
        times = np.atleast_2d(np.asarray(t, dtype=float))
        within = np.minimum(times, self.horizon)
        steps = self.later.shape[1] - 1
        position = within / self.horizon * steps
        left = np.clip(position.astype(int) - 1, 0, steps - 3)
        y0, y1, y2, y3 = (np.take_along_axis(self.later, left + k, axis=1) for k in range(4))
        x = position - left
        cubic = (x - 2) * (x - 3) * (3 * x * y1 - (x - 1) * y0) / 6
        cubic += x * (x - 1) * ((x - 2) * y3 - 3 * (x - 3) * y2) / 6
        # Within the first step, second failures grow as the square of the first, unlike any cubic.
        failed = self.first.cdf(within)
        in_first_step = np.maximum(self.first.cdf(self.horizon / steps), 1e-100)
        early = y1 * np.minimum(failed / in_first_step, 1.0) ** 2
        later = np.where(position < 1, early, cubic)
        return np.asarray(failed + later + (times - within) * self.final_rate)


def renewal_function(distribution: Distribution, t: ArrayLike) -> Floats:
    """Expected failures in (0, t] of one item, new at 0 and renewed at each failure.

    Good to about 1e-6 for a shape of 1 or more, and 1e-4 for a shape of 0.5.
    """
    times = np.asarray(t, dtype=float)
    if not np.all(np.isfinite(times) & (times >= 0)):
        raise ValueError("times must be finite and zero or more")
    counts, pending = np.zeros(times.shape), times > 0
    while np.any(pending):
        horizon = times[pending].max()
        served = pending & (times > horizon / _SPAN)
        counts[served] = renewal_curve(distribution, horizon, _STEPS)(times[served])[0]
        pending = pending & ~served
    return counts


def renewal_curve(distribution: Distribution, horizon: ArrayLike, steps: int) -> FailureCurve:
    """The renewal function of each distribution of a batch, up to its `horizon` (a column)."""
    end = np.asarray(horizon, dtype=float).reshape(-1, 1)
    grid = end * np.linspace(0, 1, 2 * steps + 1)
    failed, lived = distribution.cdf(grid), distribution.restricted_mean(grid)
    fine = _solve(failed, lived, end / (2 * steps))[:, ::2]
    coarse = _solve(failed[:, ::2], lived[:, ::2], end / steps)
    counts = fine + (fine - coarse) / 3  # the error falls with the square of the step
    later = np.maximum(counts - failed[:, ::2], 0.0)
    final_rate = np.broadcast_to(1 / distribution.mean(), end.shape)
    return FailureCurve(distribution, end, later, final_rate)


def _solve(failed: Floats, lived: Floats, step: Floats) -> Floats:
    """The count at each grid point: F is the convolution of its increments with the mean R."""
    increments = _product(failed[:, 1:], _reciprocal(np.diff(lived) / step), failed.shape[1] - 1)
    return np.concatenate([np.zeros_like(step), increments.cumsum(axis=1)], axis=1)


def _reciprocal(series: Floats) -> Floats:
    """1 / a power series, by Newton's iteration, which doubles the terms each time."""
    inverse = 1 / series[:, :1]
    while inverse.shape[1] < series.shape[1]:
        terms = min(2 * inverse.shape[1], series.shape[1])
        correction = -_product(series[:, :terms], inverse, terms)
        correction[:, 0] += 2
        inverse = _product(inverse, correction, terms)
    return inverse


def _product(a: Floats, b: Floats, terms: int) -> Floats:
    size = 1 << (a.shape[1] + b.shape[1] - 2).bit_length()
    size = max(size, 2)
    return np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)[:, :terms]
