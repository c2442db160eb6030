"""Finds the optimum of each item's best fit, which is the evidence beside its advice."""

import math

from relpipe.inputs.cases import Renewals
from relpipe.inputs.costs import costs_of
from relpipe.inputs.models import fitted_model
from relpipe.inputs.policies import build_policy, policy_kind
from relpipe.life.distributions import NeverFails
from relpipe.life.models import Model, wears_out
from relpipe.maintenance.optimum import WINDOW, Optimum, optimise, outlook
from relpipe.maintenance.policies import PeriodicRenewal, Policy
from relpipe.pipeline.job import ItemJob
from relpipe.records.fit import FitOutput
from relpipe.records.notices import Code, Message, Notice, about_item
from relpipe.records.policy import OptimiseOutput, PolicyChecks, PolicyResults, PolicyTerms
from relpipe.stages.optimise import notices, pricing
from relpipe.stages.optimise.checks import loss_curve, policy_checks
from relpipe.stages.optimise.wording import Wording
from relpipe.streams import stream

_LEAST_RUNS_PER_RENEWAL = 4  # an interval under this many renewal durations is mostly standstill


def run_item(job: ItemJob) -> OptimiseOutput:
    """Optimise one item; it has no policy where the objective lacks an input."""
    life, history, unit = job.read(FitOutput).life, job.history, job.unit
    model = fitted_model(life)
    item, in_money = pricing.priced_item(job.item, history)
    costs = costs_of(item, history)
    if missing := pricing.missing_inputs(item, costs):
        return _without_policy(job, " and ".join(missing))

    kind = policy_kind(model, item)
    messages = list(notices.about_inputs(item, model, kind))
    terms = pricing.terms_of(item, costs, kind, history.clock_rate)
    terms, policy, best = _solve(job, model, terms, messages)

    today, optimum = Renewals(item, history).interval, best
    if life.status == "fitted" and not today and best.window and math.isinf(best.window[1]):
        # A gain of under 1% by a fitted model is no ground to start renewing.
        best = Optimum(math.inf, policy.loss(math.inf).item())
    wording = Wording(policy, best, optimum, today, life.status, unit, history.clock)
    curve, checks = None, PolicyChecks()
    if life.known and not isinstance(model, NeverFails):
        curve, checks = (
            loss_curve(policy, best, optimum, today),
            policy_checks(job, item, policy, best),
        )
    if life.known:
        messages += notices.about_result(job, wording, checks)
    return OptimiseOutput(
        policy=_results(job, wording, terms, in_money),
        terms=terms,
        in_money=in_money,
        costs_from_history=pricing.costs_from_history(item, history),
        curve=curve,
        checks=checks,
        notices=about_item(job.id, messages),
    )


def after_breakdown(job: ItemJob, error: Exception) -> OptimiseOutput:
    """No policy, and a warning."""
    message = (
        f"The search for its interval broke down ({error}), so it gets no advice. Look for "
        "extreme values in its life, costs and durations."
    )
    return OptimiseOutput(
        instead="No advice; the search for an interval broke down.",
        notices=about_item(job.id, [(Code.BROKE_DOWN, message)]),
    )


def _without_policy(job: ItemJob, keys: str) -> OptimiseOutput:
    if job.item.life.model == "never_fails":
        return OptimiseOutput(instead="Nothing to plan; it is stated never to fail.")
    if job.history.timeless:
        keys = f"starts_per_year, {keys}"
    message = (
        f"No interval can be advised without {keys}. "
        "State a value above zero under this item, or under defaults for all items."
    )
    code = Code.NO_COSTS if job.item.policy.objective == "cost" else Code.NO_DURATIONS
    advice = f"Add {keys} to get an interval."
    return OptimiseOutput(instead=advice, notices=[Notice(code, job.id, message)])


def _solve(
    job: ItemJob, model: Model, terms: PolicyTerms, messages: list[Message]
) -> tuple[PolicyTerms, Policy, Optimum]:
    """Optimise, and amend the terms where taking them as they are would give nonsense."""
    settings = job.study.optimisation
    policy = build_policy(model, terms)
    if policy.longest_allowed() <= 0:
        message = (
            "Even a new unit is less reliable than policy.reliability_floor under this life "
            "model. Lower the floor, or choose another model."
        )
        messages.append((Code.FLOOR_UNREACHABLE, message))
        return _solve(job, model, terms.model_copy(update={"reliability_floor": None}), messages)
    rng = stream(job.study.study.seed, job.id, "solver")
    best = optimise(policy, settings.solver, settings.between, rng)
    shorter = _better_than_found(policy, best)
    interval = shorter or (math.inf if best.at_floor else best.interval)
    idle = interval < _LEAST_RUNS_PER_RENEWAL * policy.preventive_h
    if idle and policy.objective == "cost" and not policy.per_running_hour:
        message = (
            "An hour under maintenance costs so little that the cheapest plan would keep the "
            "item stopped, so its costs are counted per running hour. State "
            "preventive.downtime_cost_per_hour and repair.downtime_cost_per_hour."
        )
        messages.append((Code.DOWNTIME_NOT_PRICED, message))
        return _solve(job, model, terms.model_copy(update={"per_running_hour": True}), messages)
    if shorter:
        raise ValueError("the shorter the interval, the better, down to the least that is searched")
    return terms, policy, best


def _better_than_found(policy: Policy, best: Optimum) -> float | None:
    """The low end of the search, if it beats `best`: the optimum then lies below the search."""
    low = float(policy.search_range()[0].item())
    better = low < best.interval and policy.loss(low).item() < best.loss * (1 - WINDOW)
    return low if better and wears_out(policy.model) else None


def _results(job: ItemJob, wording: Wording, terms: PolicyTerms, in_money: bool) -> PolicyResults:
    """With the costs per hour of the optimum, of running to failure and of today's practice."""
    policy, today, interval = wording.policy, wording.today, wording.best.interval
    renews, unfailed = math.isfinite(interval), wording.status == "no_failures"
    cost = unplanned = current = saving = None
    if in_money:
        intervals = [interval, math.inf, today or math.inf]
        ages = [unit.since_renewal_h for unit in job.history.units]
        cost, unplanned, current = outlook(policy, intervals, ages).ravel().tolist()
        if job.read(FitOutput).life.known and math.isfinite(current + cost):
            saving = current - cost
            if policy.objective == "cost" and policy.reliability_floor is None:
                saving = max(saving, 0.0)  # a young unit with a trend has nothing to gain yet
        if unfailed or math.isinf(policy.cost_rate(math.inf).item()):
            unplanned = None
    timed = policy.repair_h and not unfailed and (renews or not isinstance(policy, PeriodicRenewal))
    return PolicyResults(
        action=terms.kind if renews else "run_to_failure",
        interval_h=interval,
        window_h=wording.best.window,
        current_interval_h=today,
        cost_per_h=None if unfailed and not renews else cost,
        run_to_failure_cost_per_h=unplanned,
        current_cost_per_h=current if today else None,
        saving_per_h=saving,
        availability=policy.availability(interval).item() if timed else None,
        reason=wording.reason(),
    )
