"""Which kind of policy an item's intervals run under, and the policy that goes with it."""

from typing import assert_never

from relpipe.life.competing import Competing
from relpipe.life.distributions import Distribution, Exponential, Weibull
from relpipe.life.models import Model, name_of
from relpipe.life.processes import PowerLaw
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal, Policy
from relpipe.records.policy import PolicyKind, PolicyTerms
from relpipe.study.equipment import Equipment


def policy_kind(model: Model, item: Equipment) -> PolicyKind:
    """The kind that the study asks for if the model admits it, else the model's own."""
    if not isinstance(model, Distribution):
        return "minimal_repair"
    asked = item.policy.kind
    if isinstance(model, Competing):
        return "age" if model.whole_unit and asked != "block" else "block"
    if asked == "minimal_repair" and name_of(model) not in (
        "weibull",
        "exponential",
        "never_fails",
    ):
        return "age"
    return "age" if asked == "auto" else asked


def repaired_model(model: Model, kind: PolicyKind) -> Model:
    """Where repairs are minimal, a Weibull life stands for a power law."""
    minimal = kind == "minimal_repair"
    return PowerLaw(model.shape, model.scale) if minimal and isinstance(model, Weibull) else model


def build_policy(model: Model, terms: PolicyTerms) -> Policy:
    """The policy for one model, or for a batch."""
    model = repaired_model(model, terms.kind)
    costs = terms.repair_cost, terms.preventive_cost, terms.repair_h, terms.preventive_h
    aims = terms.objective, terms.reliability_floor, terms.per_running_hour
    if terms.kind == "minimal_repair":
        model = PowerLaw(1.0, model.mean_life) if isinstance(model, Exponential) else model
        if not isinstance(model, Distribution):
            return PeriodicRenewal(model, *costs, *aims)
    assert isinstance(model, Distribution)
    match terms.kind:
        case "block":
            return BlockReplacement(model, *costs, *aims)
        case "age" | "minimal_repair":  # the latter only for what never fails
            return AgeReplacement(model, *costs, *aims)
        case other:
            assert_never(other)
