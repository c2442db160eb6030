"""The overhaul's curves, for its table and charts."""

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.maintenance.overhaul import OverhaulModel
from relpipe.maintenance.overhaul_fits import equivalent_weibull
from relpipe.records.overhaul import IntervalRates, NearestWeibull, ReliabilityCurves
from relpipe.stages.overhaul.inputs import OverhaulInputs

_POINTS = 160


def times_to_draw(marks: list[float], low: float, high: float) -> Floats:
    """Dense where the curves are steep, and reaching a little beyond every point of interest."""
    end = max(min(1.4 * max(marks, default=high), high), *marks, low * 2)
    return np.geomspace(min([max(low, end / 200), *marks]), end, _POINTS)


def rates_at(model: OverhaulModel, times: Floats) -> list[IntervalRates]:
    """Risk, cost and any income and profit for each of these intervals."""
    chance, risk = model.failure_probability(times), model.risk_rate(times)
    maintenance, cost = model.maintenance_rate(times), model.cost_rate(times)
    income = model.income.rate(times) if model.income else None
    return [
        IntervalRates(
            interval_h=time,
            failure_probability=chance[n],
            risk_per_h=risk[n],
            maintenance_per_h=maintenance[n],
            cost_per_h=cost[n],
            income_per_h=None if income is None else income[n],
            profit_per_h=None if income is None else income[n] - cost[n],
        )
        for n, time in enumerate(times)
    ]


def reliability_curves(
    inputs: OverhaulInputs, end: float
) -> tuple[ReliabilityCurves, NearestWeibull | None]:
    """The curves to draw, until the plant has all but surely failed, and a diagram's Weibull."""
    scan = np.geomspace(0.01, max(end, inputs.study.between[1]), 600)
    curve = inputs.model.reliability(scan)
    times = np.linspace(0, min(scan[curve < 0.005].min(initial=end), end), 121)
    weibull = nearest = None
    if inputs.source != "given" and (fit := equivalent_weibull(scan, curve)):
        weibull, error = fit
        shape, scale = float(weibull.shape), float(weibull.scale)
        nearest = NearestWeibull(shape=shape, scale_h=scale, error=error)
    drawn = ReliabilityCurves(
        time_h=times.tolist(),
        plant=inputs.model.reliability(times).tolist(),
        unscreened=inputs.unscreened(times).tolist() if inputs.unscreened else None,
        weibull=weibull.sf(times).tolist() if weibull else None,
    )
    return drawn, nearest
