"""What the report shows beside an optimum: its curve, sweep, tornado and two cross-checks."""

import math
from dataclasses import asdict

import numpy as np

from relpipe.analysis.policy.policy_setup import changed_costs
from relpipe.life.arrays import Floats, rounded
from relpipe.life.models import first_failure
from relpipe.maintenance.monte_carlo import cycles_needed, simulate
from relpipe.maintenance.optimum import Optimum
from relpipe.maintenance.policies import Policy
from relpipe.maintenance.sensitivity import COST_RATIOS, sweep, tornado
from relpipe.pipeline.job import Json
from relpipe.study.equipment import Equipment

_CURVE_POINTS = 40


def curve(policy: Policy, best: Optimum, today: float | None) -> Json:
    """Loss and reliability against the interval, from below to above the optimum and today's."""
    times = rounded(_span(policy, best, today))
    reliability = rounded(policy.model.sf(times), 4)
    return {"interval_h": times, "loss": rounded(policy.loss(times)), "reliability": reliability}


def ratio_sweep(policy: Policy) -> Json | None:
    """The optimum at cost ratios from 2 to 80; None where no ratio makes renewal pay."""
    intervals, costs = sweep(policy)
    if np.all(np.isinf(intervals)):
        return None
    return {
        "ratio": list(COST_RATIOS),
        "interval_h": rounded(intervals),
        "cost_per_h": rounded(costs),
        "own_ratio": 1 / float(policy.break_even_failures()),
    }


def swings(policy: Policy, interval: float, item: Equipment, history: Json) -> list[Json]:
    """The tornado, without the inputs that move nothing."""
    return [
        {
            "input": swing.name,
            "interval_h": rounded(swing.interval),
            "loss": rounded(swing.loss, 8),
            "kept_loss": rounded(swing.kept_loss, 8),
        }
        for swing in tornado(policy, interval, changed_costs(item, history))
        if swing.kept_loss[0] != swing.kept_loss[1]
    ]


def monte_carlo(policy: Policy, best: Optimum, rng: np.random.Generator) -> Json | None:
    """A simulation of the policy beside its formula; None where it would say nothing."""
    cycles = cycles_needed(policy, best.interval)
    if not cycles:
        return None
    check = simulate(policy, best.interval, cycles, rng)
    if check.p_failure * cycles < 30:  # too few failures for a standard error
        return None
    return asdict(check) | {
        "formula_p_failure": float(first_failure(policy.model).cdf(best.interval)),
        "agrees": abs(check.loss - best.loss) <= 5 * check.loss_error + 1e-3 * best.loss,
    }


def convergence(best: Optimum, solver: str) -> Json | None:
    """The best member of each generation, where a population solver ran."""
    if best.search is None:
        return None
    return {
        "solver": solver,
        "interval_h": rounded(best.search.trace_x, 9),
        "loss": rounded(best.search.trace, 12),
        "agrees": best.search.x == best.interval,
    }


def _span(policy: Policy, best: Optimum, today: float | None) -> Floats:
    if best.window is None:
        low, high = (float(first_failure(policy.model).age_at(h)) for h in (0.1, 4.0))
        median = float(first_failure(policy.model).ppf(0.5))
        low, high = max(low, median / 10), min(high, median * 10)
    else:
        low, high = best.interval / 4, best.interval * 3
        if math.isfinite(best.window[1]):
            high = max(high, best.window[1] * 1.2)
    if today:
        low, high = min(low, today / 1.3), max(high, today * 1.3)
    return np.geomspace(max(low, 1e-9), max(high, 1e-8), _CURVE_POINTS)
