"""From an item's model and costs to its advice, as the optimise stage stores it."""

import math

from relpipe.analysis.life.models import fitted_model
from relpipe.analysis.policy import policy_checks as checks
from relpipe.analysis.policy import policy_notices as notices
from relpipe.analysis.policy import policy_setup as setup
from relpipe.analysis.policy.advice import Wording
from relpipe.analysis.policy.economics import costs_of
from relpipe.analysis.policy.evidence import (
    Doubt,
    Evidence,
    doubt_about,
    evidence_of,
    mixed_repairs,
)
from relpipe.life.distributions import NeverFails
from relpipe.life.models import Model, wears_out
from relpipe.maintenance.optimum import WINDOW, Optimum, optimise, outlook
from relpipe.maintenance.policies import PeriodicRenewal, Policy
from relpipe.pipeline.job import ItemJob, Json, Notice, Outcome
from relpipe.streams import stream
from relpipe.study.equipment import Equipment

_LEAST_RUNS_PER_RENEWAL = 4  # an interval under this many renewal durations is mostly standstill


def decide(job: ItemJob) -> Outcome:
    """Optimise one item; its policy is null where the objective lacks an input."""
    fit, history, unit = job.outcome("fit"), job.history, job.study.study.time_unit
    model, status = fitted_model(fit), fit.results["life"]["status"]
    item, in_money = setup.priced_item(job.item, history)
    costs = costs_of(item, history)
    if missing := setup.missing_inputs(item, costs):
        return _without_policy(job, missing, perfect=item.life.model == "never_fails")

    kind = setup.choose_kind(model, item.policy.kind)
    terms = setup.terms_of(item, costs, kind, history["clock_rate"])
    warnings = list(notices.about_inputs(item, history, model, kind))
    policy, best = _solve(job, model, terms, warnings)

    evidence = evidence_of(history, model)
    today = item.preventive.interval
    practice = today or evidence.usual_renewal_h
    optimum, doubt = best, None
    if status == "fitted" and not practice and best.window and math.isinf(best.window[1]):
        # A gain of under 1% by a fitted model is no ground to start renewing.
        best = Optimum(math.inf, policy.loss(math.inf).item())
    if status != "given" and not (status == "fitted" and item.life.shape):
        doubt = doubt_about(best.interval, model, status, evidence, practice is not None, unit)
    if doubt is None and status == "fitted" and math.isfinite(best.interval):
        doubt = mixed_repairs(model, kind, history)
    held = doubt is not None and doubt.hold
    wording = Wording(policy, best, optimum, practice, doubt, status, unit, history["clock"])
    interval = (practice or math.inf) if held else best.interval

    results = {
        "action": kind if math.isfinite(interval) else "run_to_failure",
        "interval_h": interval,
        "window_h": None if held else best.window,
        "current_interval_h": today,
        **_money(policy, interval, today, evidence, in_money, status, doubt),
        "availability": _availability(policy, interval, status),
        "supported": doubt is None,
        "reason": wording.reason(),
    }
    detail: Json = {
        "recommendation": wording.recommendation(),
        "changes": wording.changes,
        "held": held,
        "terms": terms,
        "in_money": in_money,
        "from_history": setup.costs_from_history(item, history),
        "running": wording.counts_running_time,
        "since_renewal_h": evidence.since_renewal_h if kind == "minimal_repair" else [],
    }
    if doubt and (practice or not held):
        warnings.append((doubt.code, f"{doubt.cause}. {doubt.remedy}."))
    if status in ("given", "fitted") and not isinstance(model, NeverFails):
        detail |= _checks(job, item, policy, best, practice, held)
        detail |= {"optimum_h": optimum.interval, "least_loss": optimum.loss}
        detail["oldest_h"] = evidence.oldest_h if status == "fitted" else None
    warnings += notices.about_result(job, wording, detail, evidence)
    return Outcome({"policy": results}, detail, [Notice(c, job.id, m) for c, m in warnings])


def _without_policy(job: ItemJob, missing: list[str], perfect: bool) -> Outcome:
    keys = " and ".join(missing)
    message = (
        f"No interval can be advised without {keys}. "
        "State a value above zero under this item, or under defaults for all items."
    )
    advice = f"Add {keys} to get an interval."
    detail = {
        "recommendation": "Nothing to plan; it is stated never to fail." if perfect else advice
    }
    code = "no_costs" if job.item.policy.objective == "cost" else "no_durations"
    return Outcome({"policy": None}, detail, [] if perfect else [Notice(code, job.id, message)])


def _solve(
    job: ItemJob, model: Model, terms: Json, warnings: list[notices.Message]
) -> tuple[Policy, Optimum]:
    """Optimise, and amend `terms` where taking them as they are would give nonsense."""
    settings = job.study.optimisation
    policy = setup.build_policy(model, terms)
    if policy.longest_allowed() <= 0:
        terms["reliability_floor"] = None
        message = (
            "Even a new unit is less reliable than policy.reliability_floor under this life "
            "model, so the floor is left out. Lower it, or choose another model."
        )
        warnings.append(("floor_unreachable", message))
        return _solve(job, model, terms, warnings)
    rng = stream(job.study.study.seed, job.id, "solver")
    best = optimise(policy, settings.solver, settings.between, rng)
    shorter = _better_than_found(policy, best)
    interval = shorter or (math.inf if best.at_floor else best.interval)
    idle = interval < _LEAST_RUNS_PER_RENEWAL * policy.preventive_h
    if idle and policy.objective == "cost" and not policy.per_running_hour:
        terms["per_running_hour"] = True
        message = (
            "An hour under maintenance costs so little that the cheapest plan would keep the "
            "item stopped, so its costs are counted per running hour. State "
            "preventive.downtime_cost_per_hour and repair.downtime_cost_per_hour."
        )
        warnings.append(("downtime_not_priced", message))
        return _solve(job, model, terms, warnings)
    if shorter:
        raise ValueError("the shorter the interval, the better, down to the least that is searched")
    return policy, best


def _better_than_found(policy: Policy, best: Optimum) -> float | None:
    """The low end of the search, if it beats `best`: the optimum then lies below the search."""
    low = float(policy.search_range()[0].item())
    better = low < best.interval and policy.loss(low).item() < best.loss * (1 - WINDOW)
    return low if better and wears_out(policy.model) else None


def _money(
    policy: Policy,
    interval: float,
    today: float | None,
    evidence: Evidence,
    in_money: bool,
    status: str,
    doubt: Doubt | None,
) -> Json:
    """Costs per hour of the advice, of running to failure and of today's practice."""
    keys = "cost_per_h", "run_to_failure_cost_per_h", "current_cost_per_h", "saving_per_h"
    if not in_money:
        return dict.fromkeys(keys)
    intervals = [interval, math.inf, today or math.inf]
    cost, unplanned, current = outlook(policy, intervals, evidence.since_renewal_h).ravel().tolist()
    saving = current - cost if doubt is None and math.isfinite(current + cost) else None
    if saving is not None and policy.objective == "cost" and policy.reliability_floor is None:
        saving = max(saving, 0.0)  # a young unit with a trend has nothing to gain yet
    if math.isinf(policy.cost_rate(math.inf).item()):
        unplanned = math.inf
    money = dict(zip(keys, (cost, unplanned, current if today else None, saving), strict=True))
    if status == "no_failures" or (doubt and doubt.hold and math.isfinite(interval)):
        money["run_to_failure_cost_per_h"] = None  # the renewals may be why it so seldom fails
    if status == "no_failures" and math.isinf(interval):
        money["cost_per_h"] = None
    return money


def _availability(policy: Policy, interval: float, status: str) -> float | None:
    endless_trend = isinstance(policy, PeriodicRenewal) and math.isinf(interval)
    if not policy.repair_h or endless_trend or status == "no_failures":
        return None
    return float(policy.availability(interval).item())


def _checks(
    job: ItemJob, item: Equipment, policy: Policy, best: Optimum, today: float | None, held: bool
) -> Json:
    detail: Json = {
        "at_floor": best.at_floor,
        "endless_loss": policy.loss(math.inf).item(),
        "current_loss": policy.loss(today).item() if today else None,
        "practice_h": today,
        "curve": checks.curve(policy, best, today),
    }
    if held:
        return detail
    if policy.objective == "cost" and wears_out(policy.model):
        detail["sweep"] = checks.ratio_sweep(policy)
    if math.isfinite(best.interval):
        rng = stream(job.study.study.seed, job.id, "monte_carlo")
        detail["tornado"] = checks.swings(policy, best.interval, item, job.history)
        detail["monte_carlo"] = checks.monte_carlo(policy, best, rng)
        detail["convergence"] = checks.convergence(best, job.study.optimisation.solver)
    return detail
