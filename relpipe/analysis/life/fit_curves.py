"""The points and curves that the report draws for an item's model."""

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats, quiet, rounded
from relpipe.life.assessment import Assessment
from relpipe.life.bounds import band
from relpipe.life.distributions import Distribution
from relpipe.life.history import History, Unit
from relpipe.life.nonparametric import Steps, kaplan_meier, mean_cumulative, plotting_positions
from relpipe.life.numerics import Rows
from relpipe.life.prediction import mean_failures
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.runs import Runs
from relpipe.pipeline.job import Json

_MOST_POINTS = 100
_CURVE_POINTS = 40


def curves(checks: Assessment) -> Json:
    """Only what the history has enough failures to show."""
    model, history = checks.choice.model, checks.history
    found: Json = {}
    if isinstance(model, PowerLaw):
        found["intensity"] = _intensity(checks, model)
    if not checks.has_shape:
        return found
    if isinstance(model, PowerLaw | Kijima):
        return found | {"cumulative": _by_age(checks, model)}
    if history.lives.failures:
        found["probability"] = _probability(checks, model)
    if any(np.any(unit.failure_times > 0) for unit in history.units):
        found["cumulative"] = _by_calendar(checks)
    elif history.lives.until is None:
        steps = kaplan_meier(history.lives, checks.confidence)
        ages = np.linspace(0, history.lives.time.max(), _CURVE_POINTS)
        kept = _thinned(steps.ages.size)
        found["survival"] = _steps(Steps(*(part[kept] for part in steps)), ages[-1])
        found["survival"]["model"] = {"age_h": _short(ages), "fit": _short(model.sf(ages))}
    return found


def _short(values: ArrayLike) -> list[float]:
    return rounded(values, 5)


def _thinned(size: int) -> Rows:
    return np.unique(np.linspace(0, size - 1, min(size, _MOST_POINTS)).round().astype(np.intp))


def _steps(steps: Steps, end: float) -> Json:
    keys = ("age_h", "value", "low", "high")
    return {key: _short(part) for key, part in zip(keys, steps, strict=True)} | {"end_h": end}


def _probability(checks: Assessment, model: Distribution) -> Json:
    """Points as shares failed; the model as cumulative hazard, which rounding spares near 100%."""
    lives = checks.history.lives
    points, failed = plotting_positions(lives)
    kept = _thinned(points.size)
    first = lives.latest[lives.failed].min()
    ages = np.geomspace(first / 1.3, lives.latest.max() * 1.3, _CURVE_POINTS)
    curve = {"age_h": _short(ages), "fit": _short(-model.logsf(ages))}
    if checks.region is not None:
        low, high = band(checks.region, ages)
        curve |= {"low": _short(low), "high": _short(high)}
    return {"age_h": _short(points[kept]), "failed": _short(failed[kept]), "model": curve}


def _mean_cumulative(runs: Runs, confidence: float) -> Json:
    ages = np.unique((runs.age + runs.length)[runs.failed])
    steps = mean_cumulative(runs, confidence, ages[_thinned(ages.size)])
    return _steps(steps, float(runs.spans.max()))


def _by_calendar(checks: Assessment) -> Json:
    """Failures for each unit since the start, and the backtest where all units share a cut-off."""
    units = [unit for unit in checks.history.units if unit.end > 0]
    runs = History(tuple(Unit(u.failure_times, u.failed[u.failed], u.end) for u in units)).runs
    curve: Json = _mean_cumulative(runs, checks.confidence) | {"since": "start", "each": len(units)}
    ends = [unit.end for unit in units]
    if checks.backtest is not None and min(ends) > 0.9 * max(ends):
        period, *counts = checks.backtest.prediction
        cut = max(ends) - period
        before = float(mean_cumulative(runs, at=[cut]).value[0])
        expected, low, high = before + floats(counts) / len(units)
        top = 2.5 * curve["high"][-1]  # anything higher would flatten the observed curve
        if expected < top:
            curve["backtest"] = {"cut_h": cut, "before": before, "expected": expected}
            curve["backtest"]["range"] = [low, min(high, top)]
    return curve


def _by_age(checks: Assessment, model: PowerLaw | Kijima) -> Json:
    runs = checks.history.runs
    ages = np.linspace(0, runs.spans.max(), _CURVE_POINTS)
    fit = mean_failures(model, ages, checks.stream("mean failures"))
    curve = _mean_cumulative(runs, checks.confidence)
    if fit is not None:
        curve["model"] = {"age_h": _short(ages), "fit": _short(fit)}
    since = "renewal" if checks.history.renewals else "start"
    return curve | {"since": since, "each": runs.spans.size}


@quiet
def _intensity(checks: Assessment, model: PowerLaw) -> Json:
    """The failure rate by age, up to the end of the forecast for the oldest unit."""
    today = max(checks.ages, default=0.0)
    ages: Floats = np.linspace(0, today + checks.horizon, _CURVE_POINTS + 1)[1:]
    curve = {"age_h": _short(ages), "fit": _short(model.intensity(ages)), "today_h": today}
    if isinstance(checks.region, PowerLaw):
        edge = np.nan_to_num(checks.region.intensity(ages), posinf=np.inf)
        curve |= {"low": _short(edge.min(axis=0)), "high": _short(edge.max(axis=0))}
    return curve
