"""The overhaul's curves and marked intervals, for its table and charts."""

from collections.abc import Iterator

import numpy as np

from relpipe.analysis.risk.overhaul_inputs import Inputs
from relpipe.life.arrays import Floats
from relpipe.maintenance.overhaul import OverhaulModel
from relpipe.maintenance.overhaul_fits import equivalent_weibull
from relpipe.pipeline.job import Json

_POINTS = 160


def marked_times(results: Json) -> Iterator[tuple[str, float]]:
    """The intervals of interest that the results hold, by name."""
    first, last = results["break_even_h"] or (None, None)
    times = {
        "today": results["current_interval_h"],
        "first_break_even": first,
        "last_break_even": last,
    } | {name: results[f"{name}_h"] for name in ("best_profit", "least_loss", "least_cost")}
    return ((name, time) for name, time in times.items() if time is not None)


def times_to_draw(marks: list[float], low: float, high: float) -> Floats:
    """Dense where the curves are steep, and reaching a little beyond every point of interest."""
    end = max(min(1.4 * max(marks, default=high), high), *marks, low * 2)
    return np.geomspace(min([max(low, end / 200), *marks]), end, _POINTS)


def curves_at(model: OverhaulModel, times: Floats) -> dict[str, Floats]:
    """Risk, cost and any income and profit for each of these intervals."""
    curves = {
        "interval_h": times,
        "failure_probability": model.failure_probability(times),
        "risk_per_h": model.risk_rate(times),
        "maintenance_per_h": model.maintenance_rate(times),
        "cost_per_h": model.cost_rate(times),
    }
    if model.income:
        curves |= {
            "income_per_h": model.income.rate(times),
            "profit_per_h": model.profit_rate(times),
        }
    return curves


def reliability_curves(inputs: Inputs, model: OverhaulModel, end: float, summary: Json) -> Json:
    """The curves to draw, until the plant has all but surely failed. Adds the fit to `summary`."""
    scan = np.geomspace(0.01, max(end, inputs.study.between[1]), 600)
    curve = model.reliability(scan)
    times = np.linspace(0, min(scan[curve < 0.005].min(initial=end), end), 121)
    drawn = {
        "time_h": times,
        "plant": model.reliability(times),
        "unscreened": inputs.unscreened and inputs.unscreened(times),
        "weibull": None,
    }
    if inputs.source != "given" and (fit := equivalent_weibull(scan, curve)):
        weibull, error = fit
        summary["weibull"] = {"shape": weibull.shape, "scale_h": weibull.scale, "error": error}
        drawn["weibull"] = weibull.sf(times)
    return drawn
