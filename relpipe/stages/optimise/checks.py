"""What the report shows beside an optimum: its curve, sweep, tornado and two cross-checks."""

import math

import numpy as np

from relpipe.life.arrays import Floats, rounded
from relpipe.life.models import first_failure, wears_out
from relpipe.maintenance.monte_carlo import cycles_needed, simulate
from relpipe.maintenance.optimum import Optimum
from relpipe.maintenance.policies import Policy
from relpipe.maintenance.sensitivity import COST_RATIOS, sweep, tornado
from relpipe.pipeline.job import ItemJob
from relpipe.records.policy import CycleCheck, LossCurve, PolicyChecks, RatioSweep, TornadoBar
from relpipe.stages.optimise.pricing import changed_costs
from relpipe.streams import stream
from relpipe.study.equipment import Equipment

_CURVE_POINTS = 40


def loss_curve(policy: Policy, best: Optimum, optimum: Optimum, today: float | None) -> LossCurve:
    """From below to above both `best` and today's interval."""
    times = rounded(_span(policy, best, today))
    return LossCurve(
        interval_h=times,
        loss=rounded(policy.loss(times)),
        reliability=rounded(policy.model.sf(times), 4),
        optimum_h=optimum.interval,
        least_loss=optimum.loss,
        at_floor=best.at_floor,
        endless_loss=policy.loss(math.inf).item(),
        today=(today, policy.loss(today).item()) if today else None,
    )


def policy_checks(job: ItemJob, item: Equipment, policy: Policy, best: Optimum) -> PolicyChecks:
    """The sweep where renewal could pay, and the rest where it does."""
    could_pay = policy.objective == "cost" and wears_out(policy.model)
    swept = _sweep(policy) if could_pay and job.plots else None
    if math.isinf(best.interval):
        return PolicyChecks(sweep=swept)
    swings = tornado(policy, best.interval, changed_costs(item, job.history)) if job.plots else []
    bars = [
        TornadoBar(
            input=swing.name,
            interval_h=rounded(swing.interval),
            loss=rounded(swing.loss, 8),
            kept_loss=rounded(swing.kept_loss, 8),
        )
        for swing in swings
        if swing.kept_loss[0] != swing.kept_loss[1]
    ]
    cycles = _cycles(policy, best, stream(job.study.study.seed, job.id, "monte_carlo"))
    trace = rounded(best.search.trace_x, 9) if best.search else []
    return PolicyChecks(sweep=swept, tornado=bars, cycles=cycles, generations_h=trace)


def _sweep(policy: Policy) -> RatioSweep | None:
    intervals, _ = sweep(policy)
    if np.all(np.isinf(intervals)):
        return None
    own = 1 / float(policy.break_even_failures())
    return RatioSweep(ratio=list(COST_RATIOS), interval_h=rounded(intervals), own_ratio=own)


def _cycles(policy: Policy, best: Optimum, rng: np.random.Generator) -> CycleCheck | None:
    cycles = cycles_needed(policy, best.interval)
    if not cycles:
        return None
    check = simulate(policy, best.interval, cycles, rng)
    if check.p_failure * cycles < 30:  # too few failures for a standard error
        return None
    return CycleCheck(
        cycles=cycles,
        loss=check.loss,
        loss_error=check.loss_error,
        p_failure=check.p_failure,
        p_failure_error=check.p_failure_error,
        formula_p_failure=float(first_failure(policy.model).cdf(best.interval)),
        agrees=bool(abs(check.loss - best.loss) <= 5 * check.loss_error + 1e-3 * best.loss),
    )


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
