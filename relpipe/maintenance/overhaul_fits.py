"""The two straight lines behind an overhaul study: the heat rate, and the plant's Weibull plot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relpipe.life.arrays import floats
from relpipe.life.distributions import Weibull


@dataclass(frozen=True)
class Line:
    """A least-squares line, with the 95% range of its slope."""

    intercept: float
    slope: float
    slope_range: tuple[float, float]
    r_squared: float


def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Ordinary least squares of `y` on `x`."""
    xs, ys = floats(x), floats(y)
    if xs.size < 3 or np.ptp(xs) == 0:
        raise ValueError("a line and its range need three points, not all at one time")
    dx, dy = xs - xs.mean(), ys - ys.mean()
    slope = float((dx * dy).sum() / (dx**2).sum())
    residual, total = float(((dy - slope * dx) ** 2).sum()), float((dy**2).sum())
    error = np.sqrt(residual / (xs.size - 2) / (dx**2).sum())
    half = float(special.stdtrit(xs.size - 2, 0.975) * error)
    intercept = float(ys.mean() - slope * xs.mean())
    explained = 1 - residual / total if total else 1.0
    return Line(intercept, slope, (slope - half, slope + half), explained)


def equivalent_weibull(t: ArrayLike, reliability: ArrayLike) -> tuple[Weibull, float] | None:
    """The Weibull nearest to a reliability curve, and its greatest error in reliability.

    It is the straight line on a Weibull plot through 49 points, evenly spaced in reliability from
    99% down to 1% or to the curve's end. None where the curve hardly falls within `t`.
    """
    times, curve = floats(t), floats(reliability)
    falling = (curve > 1e-6) & (curve < 1 - 1e-9) & (times > 0)
    if falling.sum() < 2:
        return None
    top, bottom = min(curve[falling].max(), 0.99), max(curve[falling].min(), 0.01)
    if top - bottom < 0.01:
        return None
    y = np.log(-np.log(np.linspace(top, bottom, 49)))
    plotted = np.maximum.accumulate(np.log(-np.log(curve[falling])))
    line = fit_line(np.interp(y, plotted, np.log(times[falling])), y)
    weibull = Weibull(line.slope, float(np.exp(-line.intercept / line.slope)))
    return weibull, float(np.abs(weibull.sf(times) - curve).max())
