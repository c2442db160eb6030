"""The advice for an item whose model the study states: that model's optimum."""

import math

from relpipe.inputs.models import fitted_model
from relpipe.inputs.policies import build_policy
from relpipe.pipeline.job import ItemJob
from relpipe.records.advice import CostCurve, Regime, Saving
from relpipe.records.base import Range
from relpipe.records.fit import FitOutput
from relpipe.records.policy import OptimiseOutput


def given_advice(
    job: ItemJob, today: Regime
) -> tuple[Regime, Range | None, Saving | None, CostCurve | None]:
    """With its window, saving and curve. Today's interval stays if it costs within 1%."""
    best = job.read(OptimiseOutput)
    policy, drawn = best.policy, best.curve
    assert policy is not None
    curve = None
    if drawn and job.plots:
        curve = CostCurve(
            interval_h=drawn.interval_h,
            loss=drawn.loss,
            never=drawn.endless_loss,
            today=drawn.today[1] if drawn.today else drawn.endless_loss,
            measure=best.measure,
        )
    low, high = policy.window_h or (math.inf, None)
    if (low or 0) <= (today.interval_h or math.inf) <= (high or math.inf):
        return today, policy.window_h, None, curve
    gain = policy.saving_per_h
    if gain is not None and best.terms and today.interval_h and today.action != best.terms.kind:
        # The history shows that today's interval is counted in another way.
        model, recounted = fitted_model(job.read(FitOutput).life), {"kind": today.action}
        real, assumed = (
            build_policy(model, terms).cost_rate(today.interval_h).item()
            for terms in (best.terms.model_copy(update=recounted), best.terms)
        )
        gain += real - assumed
        if gain <= 0 and best.terms.objective == "cost" and not job.item.policy.reliability_floor:
            return today, policy.window_h, None, curve
    saving = None if gain is None else Saving(expected=gain, chance=float(gain > 0))
    return (
        Regime(action=policy.action, interval_h=policy.interval_h),
        policy.window_h,
        saving,
        curve,
    )
