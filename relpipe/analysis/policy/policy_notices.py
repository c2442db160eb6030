"""The warnings of the optimise stage: what is doubtful about an item's inputs or its interval."""

import math
from collections.abc import Iterator

from relpipe.analysis.policy import policy_setup as setup
from relpipe.analysis.policy.advice import Wording
from relpipe.analysis.policy.economics import costs_of
from relpipe.analysis.policy.evidence import Evidence
from relpipe.display import duration
from relpipe.life.models import Model, name_of, wears_out
from relpipe.maintenance.policies import BlockReplacement, Policy
from relpipe.pipeline.job import ItemJob, Json
from relpipe.study.equipment import Equipment

Message = tuple[str, str]
"""A warning's code and its text."""

_LONG_REPAIR = 0.2  # as a share of the mean life


def about_inputs(item: Equipment, history: Json, model: Model, kind: str) -> Iterator[Message]:
    """Keys that could not be taken as they are written."""
    for section in setup.unpriced_hours(item, costs_of(item, history)):
        yield (
            "no_duration",
            f"Its {section} work has an hourly cost but no duration, so that cost counts for "
            f"nothing. State {section}.duration.",
        )
    if item.policy.kind not in ("auto", kind):
        yield (
            "policy_replaced",
            f"policy.kind {item.policy.kind} does not suit a {name_of(model)} model, so {kind} is "
            "used. Age and block need a life distribution; minimal_repair needs a power_law, "
            "kijima or weibull model. State life.model to choose.",
        )


def about_result(
    job: ItemJob, wording: Wording, detail: Json, evidence: Evidence
) -> Iterator[Message]:
    """Reasons to look twice at the advised interval."""
    best, unit, between = wording.best, wording.unit, job.study.optimisation.between
    if detail["held"]:
        return
    if job.item.preventive.interval is None and evidence.usual_renewal_h:
        yield (
            "interval_not_stated",
            f"The history holds {evidence.renewals} preventive renewals, typically after "
            f"{duration(evidence.usual_renewal_h, unit, 2)}, but its saving is measured against "
            "running to failure. State preventive.interval to measure it against today's practice.",
        )
    if between and math.isfinite(best.interval) and not between[0] <= best.interval <= between[1]:
        yield (
            "optimum_outside_range",
            f"The best interval, {duration(best.interval, unit)}, lies outside "
            f"optimisation.between ({duration(between[0], unit)} to {duration(between[1], unit)}). "
            "It is reported all the same; check that it can be carried out.",
        )
    if _repairs_delay_failures(wording.policy):
        yield (
            "long_repairs",
            "Its repairs take over a fifth of its mean life, and the block formula lets it fail "
            "while it is under repair, so its costs and downtime are overstated. Use policy.kind "
            "age, or check the interval with a simulation.",
        )
    if best.at_floor and not wears_out(wording.policy.model):
        yield (
            "floor_without_wear_out",
            "The reliability floor sets this interval, but the item does not wear out, so the "
            "renewals will not reduce its failures. Consider redundancy or condition monitoring.",
        )
    if (detail.get("convergence") or {}).get("agrees") is False:
        yield (
            "solver_disagrees",
            f"The solver {job.study.optimisation.solver} did not come within 0.1% of the exact "
            "optimum, so the exact one is reported.",
        )
    if (detail.get("monte_carlo") or {}).get("agrees") is False:
        yield (
            "check_disagrees",
            "A simulation of this policy differs from its formula by more than chance explains. "
            "Do not act on the interval until the life model has been checked.",
        )


def _repairs_delay_failures(policy: Policy) -> bool:
    if not isinstance(policy, BlockReplacement):
        return False
    return bool(policy.repair_h > _LONG_REPAIR * policy.model.mean())
