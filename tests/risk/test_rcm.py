import itertools
import math
from dataclasses import replace
from typing import get_args

import pytest
from scipy import integrate

from relpipe.life.distributions import Weibull
from relpipe.risk.rcm import Case, Consequence, decide, failure_finding_interval

WORN = {"wears_out": True, "renewal_interval": 500.0}
NOTHING_WORKS = {"pf_interval": 0.0, "wears_out": False}


@pytest.mark.parametrize(
    ("consequence", "facts", "task", "interval"),
    [
        ("operational", {"pf_interval": 1000}, "on_condition", 500),
        ("safety", {"pf_interval": 1000, "time_to_act": 800}, "on_condition", 200),
        ("hidden", {"pf_interval": 1000, **WORN}, "on_condition", 500),
        ("safety", {"pf_interval": 10, "wears_out": False}, "redesign", None),
        ("safety", {"pf_interval": 100, "time_to_act": 200, "wears_out": False}, "redesign", None),
        ("operational", WORN, "restoration_or_discard", 500),
        ("operational", {**WORN, "renewal": "discard"}, "discard", 500),
        ("safety", {**WORN, "renewal": "restoration"}, "restoration", 500),
        ("operational", {**NOTHING_WORKS, "renewal_interval": 500}, "run_to_failure", None),
        ("environment", NOTHING_WORKS, "redesign", None),
        ("hidden", {"testable": False}, "redesign", None),
        ("hidden", {"testable": False, **WORN, "renewal": "discard"}, "discard", 500),
        ("hidden", {"required_availability": 0.9999, "mtbf": 1000}, "redesign", None),
        (
            "non_operational",
            {**NOTHING_WORKS, "own_tasks": True, "own_interval": 24},
            "simple_task",
            24,
        ),
        (
            "operational",
            {"pf_interval": 0, "wears_out": True, "renewal_pays": False},
            "run_to_failure",
            None,
        ),
        ("operational", {"critical": False}, "run_to_failure", None),
        ("operational", {"critical": False, "own_tasks": True}, "simple_task", None),
    ],
)
def test_the_task_follows_from_the_facts(consequence, facts, task, interval):
    decision = decide(Case(**{"critical": True, "consequence": consequence} | facts))
    assert (decision.task, decision.interval) == (task, interval)


@pytest.mark.parametrize(
    ("case", "missing"),
    [
        (Case(False, pf_interval=1000), ("consequence",)),
        (Case(True, "operational", wears_out=False), ("pf_interval",)),
        (Case(False, "safety", pf_interval=0), ("wears_out",)),
        (Case(False, "hidden"), ("required_availability", "mtbf")),
        (Case(False, "hidden", required_availability=0.99), ("mtbf",)),
        (Case(False, "operational", wears_out=True), ()),
        (Case(False, "operational", severity=9), ("consequence",)),
        (Case(True, "operational", pf_interval=0, wears_out=True), ()),
        (Case(True, "safety", pf_interval=0, wears_out=True, renewal_pays=False), ()),
    ],
)
def test_a_missing_fact_gives_a_review(case, missing):
    decision = decide(case)
    assert (decision.task, decision.interval, decision.missing) == ("needs_review", None, missing)


def test_every_combination_of_facts_keeps_the_safeguards():
    options = {
        "critical": (True, False),
        "consequence": (None, *get_args(Consequence)),
        "pf_interval": (None, 0, 4, 1000),
        "wears_out": (None, True, False),
        "renewal_interval": (None, 500),
        "renewal_pays": (None, False),
        "required_availability": (None, 0.999999),
        "mtbf": (None, 1e4),
        "testable": (True, False),
        "own_tasks": (True, False),
    }
    for values in itertools.product(*options.values()):
        case = Case(**dict(zip(options, values, strict=True)))
        decision = decide(case)
        if case.consequence in (None, "safety", "environment", "hidden"):
            assert decision.task not in ("run_to_failure", "simple_task"), case
        if decision.task == "restoration_or_discard":
            assert case.wears_out and decision.interval == case.renewal_interval, case
        assert decision.reason.endswith(".") and "\n" not in decision.reason


def test_a_risk_limit_shortens_the_optimised_interval_but_never_lengthens_it():
    case = Case(True, "safety", life=Weibull(2, 1000), **WORN)
    assert (
        "50% of its units fail by an age of 833 h" in decide(replace(case, risk_limit=0.5)).reason
    )
    assert decide(replace(case, risk_limit=0.5)).interval == 500
    limited = decide(replace(case, risk_limit=0.01)).interval
    assert limited == pytest.approx(1000 * math.sqrt(-math.log(0.99)))


@pytest.mark.parametrize("availability", [0.2, 0.9, 0.99, 0.99999])
def test_failure_finding_gives_the_required_availability(availability):
    interval = decide(Case(True, "hidden", required_availability=availability, mtbf=1e6)).interval
    down, _ = integrate.quad(lambda t: -math.expm1(-t / 1e6), 0, interval)
    assert down / interval == pytest.approx(1 - availability, rel=1e-8)


def test_failure_finding_approaches_the_rule_of_thumb():
    assert failure_finding_interval(1e5, 0.999) == pytest.approx(2 * 0.001 * 1e5, rel=1e-3)
