"""The points and curves that the report draws for an item's model."""

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import floats, quiet, rounded
from relpipe.life.assessment import Assessment
from relpipe.life.bounds import band
from relpipe.life.distributions import Distribution
from relpipe.life.history import History, Unit
from relpipe.life.nonparametric import kaplan_meier, mean_cumulative, plotting_positions
from relpipe.life.numerics import Rows
from relpipe.life.prediction import mean_failures
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.records.fit import CumulativePlot, Curve, ProbabilityPlot, StepPlot

_MOST_POINTS = 100
_CURVE_POINTS = 40


def probability(checks: Assessment) -> ProbabilityPlot | None:
    """The lives on Weibull paper."""
    model, lives = checks.choice.model, checks.history.lives
    if not (checks.has_shape and isinstance(model, Distribution) and lives.failures):
        return None
    points, failed = plotting_positions(lives)
    kept = _thinned(points.size)
    first = lives.latest[lives.failed].min()
    ages = np.geomspace(first / 1.3, lives.latest.max() * 1.3, _CURVE_POINTS)
    bounds = () if checks.region is None else band(checks.region, ages)
    line = _curve(ages, -model.logsf(ages), *bounds)
    return ProbabilityPlot(points=_curve(points[kept], failed[kept]), model=line)


def survival(checks: Assessment) -> StepPlot | None:
    """Kaplan and Meier's estimate, for exact lives that have no calendar."""
    lives = checks.history.lives
    if not checks.has_shape or checks.is_process or _dated(checks) or lives.until is not None:
        return None
    steps = kaplan_meier(lives, checks.confidence)
    ages, kept = np.linspace(0, lives.time.max(), _CURVE_POINTS), _thinned(steps.ages.size)
    model = _curve(ages, checks.choice.model.sf(ages))
    return StepPlot(steps=_curve(*(part[kept] for part in steps)), end_h=ages[-1], model=model)


def cumulative(checks: Assessment) -> CumulativePlot | None:
    """Mean failures by age under a process, and otherwise since the start of the records."""
    model, history = checks.choice.model, checks.history
    if not checks.has_shape or not (checks.is_process or _dated(checks)):
        return None
    units = [Unit(u.failure_times, u.failed[u.failed], u.end) for u in history.units if u.end > 0]
    runs = history.runs if checks.is_process else History(tuple(units)).runs
    ages = np.unique((runs.age + runs.length)[runs.failed])
    steps = _curve(*mean_cumulative(runs, checks.confidence, ages[_thinned(ages.size)]))
    line, backtest, ends = None, None, [unit.end for unit in units]
    if isinstance(model, PowerLaw | Kijima):
        ages = np.linspace(0, runs.spans.max(), _CURVE_POINTS)
        fit = mean_failures(model, ages, checks.stream("mean failures"))
        line = None if fit is None else _curve(ages, fit)
    elif checks.backtest is not None and steps.band and min(ends) > 0.9 * max(ends):
        period, *counts = checks.backtest.prediction
        cut = max(ends) - period
        before = float(mean_cumulative(runs, at=[cut]).value[0])
        expected, low, high = before + floats(counts) / len(units)
        top = 2.5 * steps.band[1][-1]  # anything higher would flatten the observed curve
        backtest = ((cut, before), expected, (low, min(high, top))) if expected < top else None
    return CumulativePlot(
        steps=steps,
        end_h=runs.spans.max(),
        model=line,
        since_renewal=checks.is_process and history.renewals > 0,
        each=runs.spans.size if checks.is_process else len(units),
        backtest=backtest,
    )


@quiet
def intensity(checks: Assessment) -> Curve | None:
    """A power law's failure rate by age, up to the end of the outlook for the oldest unit."""
    if not isinstance(model := checks.choice.model, PowerLaw):
        return None
    ages = np.linspace(0, max(checks.ages, default=0.0) + checks.horizon, _CURVE_POINTS + 1)[1:]
    if not isinstance(checks.region, PowerLaw):
        return _curve(ages, model.intensity(ages))
    edge = np.nan_to_num(checks.region.intensity(ages), posinf=np.inf)
    return _curve(ages, model.intensity(ages), edge.min(axis=0), edge.max(axis=0))


def _dated(checks: Assessment) -> bool:
    return any(np.any(unit.failure_times > 0) for unit in checks.history.units)


def _curve(*columns: ArrayLike) -> Curve:
    """From ages, values and perhaps their two bounds."""
    ages, values, *ends = (rounded(column, 5) for column in columns)
    return Curve(age_h=ages, value=values, band=(ends[0], ends[1]) if ends else None)


def _thinned(size: int) -> Rows:
    return np.unique(np.linspace(0, size - 1, min(size, _MOST_POINTS)).round().astype(np.intp))
