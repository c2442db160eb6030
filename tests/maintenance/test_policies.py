import math
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

from relpipe.life.distributions import Exponential, Gamma, Loglogistic, Lognormal, Normal, Weibull
from relpipe.life.models import take
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.monte_carlo import simulate
from relpipe.maintenance.optimum import optimise, optimise_rows, outlook
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal, Policy
from relpipe.maintenance.sensitivity import tornado
from relpipe.maintenance.uncertainty import spread
from relpipe.records.policy import PolicyKind

TERMS = {"repair_cost": 9.0, "preventive_cost": 1.0, "repair_h": 30.0, "preventive_h": 6.0}
POLICIES = {
    "age": AgeReplacement(Weibull(2.2, 1000), **TERMS),
    "block": BlockReplacement(Lognormal(1000, 0.4), **TERMS),
    "minimal": PeriodicRenewal(PowerLaw(1.8, 1000), **TERMS),
    "kijima-1": PeriodicRenewal(Kijima(2.5, 1000, 0.5, 1), 1.0, 2.0, 30.0, 40.0),
    "kijima-2": PeriodicRenewal(Kijima(2.5, 1000, 0.7, 2), 2.0, 1.0, 30.0, 20.0),
}
EVERY_POLICY = pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
OBJECTIVES = pytest.mark.parametrize("objective", ["cost", "availability"])


@OBJECTIVES
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Weibull(1.6, 900, 100), stats.weibull_min(1.6, 100, 900)),
        (Weibull(0.9, 900, 400), stats.weibull_min(0.9, 400, 900)),
        (Lognormal(1000, 0.5), stats.lognorm(0.5, scale=1000)),
        (Gamma(4, 250), stats.gamma(4, scale=250)),
        (Loglogistic(4, 1000), stats.fisk(4, scale=1000)),
        (Normal(1000, 300), stats.norm(1000, 300)),
    ],
)
def test_age_replacement_against_brute_force(ours, theirs, objective):
    ages = np.linspace(0, 3000, 60_001)
    failed = theirs.cdf(ages[1:])
    down = 30 * failed + 6 * (1 - failed)
    length = integrate.cumulative_trapezoid(theirs.sf(ages), ages) + down
    loss = (9 * failed + 1 - failed if objective == "cost" else down) / length
    usable = ages[1:] > 50
    best = optimise(AgeReplacement(ours, **TERMS, objective=objective))
    assert best.interval == approx(ages[1:][usable][loss[usable].argmin()], abs=0.06)
    assert best.loss == approx(loss[usable].min(), rel=1e-6)


def test_block_replacement_against_the_series_for_a_gamma():
    times = np.linspace(100, 2000, 19_001)
    renewals = special.gammainc(4 * np.arange(1, 30)[:, None], times / 250).sum(axis=0)
    cost = (1 + 9 * renewals) / (times + 6)
    best = optimise(BlockReplacement(Gamma(4, 250), **TERMS))
    assert best.interval == approx(times[cost.argmin()], abs=0.1)
    assert best.loss == approx(cost.min(), rel=1e-6)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(1.02, 12), st.floats(1e-2, 1e7), st.floats(1e-2, 1e5))
def test_minimal_repair_meets_its_closed_form(shape, scale, ratio):
    policy = PeriodicRenewal(PowerLaw(shape, scale), ratio, 1.0)
    exact = scale * (ratio * (shape - 1)) ** (-1 / shape)
    assert optimise(policy).interval == approx(exact, rel=1e-5)
    assert optimise_rows(policy)[0].item() == approx(exact, rel=1e-3)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(0.3, 10), st.floats(1.1, 300))
def test_age_is_never_dearer_than_block_nor_block_than_failure(shape, ratio):
    life = Weibull(shape, 1000)
    age, block = (optimise(kind(life, ratio, 1.0)) for kind in (AgeReplacement, BlockReplacement))
    assert age.loss <= block.loss * (1 + 1e-5)
    assert block.loss <= ratio / life.mean() * (1 + 1e-12)


@pytest.mark.parametrize(
    "policy",
    [
        AgeReplacement(Exponential(500), 100, 1),
        AgeReplacement(Weibull(0.7, 500), 100, 1),
        AgeReplacement(Weibull(4, 500), 1, 1),
        AgeReplacement(Lognormal(500, 1.5), 10, 1),
        AgeReplacement(Gamma(2, 500), 1.9, 1),
        AgeReplacement(Exponential(500), 100, 1, preventive_h=50),
        BlockReplacement(Weibull(2, 500), 2, 1),
        PeriodicRenewal(PowerLaw(1.0, 500), 100, 1),
        PeriodicRenewal(PowerLaw(0.6, 500), 100, 1),
        PeriodicRenewal(Kijima(2, 500, 0.1, 2), 1, 5),
    ],
)
def test_where_renewal_cannot_pay_no_search_bound_is_given(policy):
    best = optimise(policy)
    assert (best.interval, best.window) == (math.inf, None)
    assert optimise_rows(policy)[0].item() == math.inf


@EVERY_POLICY
def test_the_window_ends_one_percent_above_the_least(policy):
    best = optimise(policy)
    assert best.window[0] < best.interval < best.window[1]
    assert policy.loss(best.window).ravel() == approx(1.01 * best.loss, rel=1e-6)


def test_the_window_is_open_where_running_to_failure_is_nearly_as_good():
    policy = AgeReplacement(Weibull(1.2, 1000), 4, 1)
    best = optimise(policy)
    assert best.loss < policy.loss(math.inf) < 1.01 * best.loss
    assert best.window[1] == math.inf


@EVERY_POLICY
@pytest.mark.parametrize("solver", ["differential_evolution", "genetic"])
def test_the_population_solvers_agree_with_the_exact_one(policy, solver):
    found = optimise(policy, solver, rng=np.random.default_rng(1)).search
    assert found.x == approx(optimise(policy).interval, rel=1e-3)


@EVERY_POLICY
@OBJECTIVES
def test_simulated_cycles_agree_with_the_formula(policy, objective):
    policy = replace(policy, objective=objective)
    check = simulate(policy, 1200.0, 40_000, np.random.default_rng(2))
    assert check.loss == approx(policy.loss(1200.0).item(), abs=4 * check.loss_error)
    assert check.loss_error < 0.01 * check.loss


@pytest.mark.parametrize("name", ["age", "minimal"])
def test_the_standard_error_is_the_scatter_of_repeated_simulations(name):
    rng = np.random.default_rng(4)
    checks = [simulate(POLICIES[name], 500.0, 1000, rng) for _ in range(400)]
    scatter = np.std([check.loss for check in checks])
    assert np.mean([check.loss_error for check in checks]) == approx(scatter, rel=0.12)


@EVERY_POLICY
def test_a_floor_shortens_the_interval_only_where_it_binds(policy):
    tight = optimise(replace(policy, reliability_floor=0.999))
    assert tight.at_floor
    assert policy.model.sf(tight.interval) == approx(0.999)
    assert tight.window[1] == tight.interval
    loose = optimise(replace(policy, reliability_floor=1e-6))
    assert (loose.interval, loose.at_floor) == (approx(optimise(policy).interval, rel=1e-5), False)


@pytest.mark.parametrize("floor", [None, 0.8])
@pytest.mark.parametrize("kind", [AgeReplacement, BlockReplacement])
def test_a_batch_gives_each_model_its_own_optimum(kind, floor):
    models = Weibull(np.geomspace(0.6, 8, 40)[:, None], 1000.0)
    intervals, _ = optimise_rows(kind(models, **TERMS, reliability_floor=floor))
    for row in range(0, 40, 4):
        alone = optimise(kind(take(models, row), **TERMS, reliability_floor=floor))
        assert intervals[row, 0] == approx(alone.interval, rel=1e-3)


def test_the_tornado_equals_optimising_each_change_alone():
    policy = POLICIES["age"]
    interval = optimise(policy).interval
    dearer = [Costs(7.2, 1, 30, 6), Costs(10.8, 1, 30, 6)]
    swings = {swing.name: swing for swing in tornado(policy, interval, {"repair": dearer})}
    changes = {
        ("repair", 1): replace(policy, repair_cost=10.8),
        ("shape", 0): replace(policy, model=Weibull(1.76, 1000)),
    }
    for (name, side), changed in changes.items():
        best = optimise(changed)
        assert swings[name].interval[side] == approx(best.interval, rel=1e-5)
        assert swings[name].loss[side] == approx(best.loss)
        assert swings[name].kept_loss[side] == approx(changed.loss(interval))
        assert swings[name].kept_loss[side] > best.loss


def test_a_trend_left_to_fail_is_costed_over_the_coming_year():
    policy = PeriodicRenewal(PowerLaw(2, 8766), 100, 1)
    assert outlook(policy, math.inf, [8766, 2 * 8766]).item() * 8766 == approx(100 * (3 + 5) / 2)
    assert outlook(policy, math.inf, []).item() == math.inf


def test_the_saving_of_a_draw_is_that_of_keeping_the_advised_interval():
    policy = AgeReplacement(Weibull(np.array([[1.0], [3.0]]), 1000.0), 5.0, 1.0)
    each = spread(policy, advised=500.0, today=math.inf)
    # Renewing a constant-rate item adds one renewal for each survivor, and saves nothing.
    assert each.saving[0] == approx(-math.exp(-0.5) / (1000 * -math.expm1(-0.5)))
    assert (each.pays.tolist(), each.better.tolist()) == ([0, 1], [0, 1])


@pytest.mark.parametrize(
    "change", [{"repair_cost": -1}, {"repair_h": math.nan}, {"reliability_floor": 1}]
)
def test_impossible_terms_are_refused(change):
    with pytest.raises(ValueError, match="must"):
        replace(POLICIES["age"], **change)


class Inspection(Policy):
    """A kind of policy that the library does not know."""

    action = "inspection"
    cycle = AgeReplacement.cycle
    endless_cycle = AgeReplacement.endless_cycle
    search_range = AgeReplacement.search_range


def test_an_unknown_kind_of_policy_is_not_taken_for_another():
    policy = Inspection(Weibull(2.5, 1000), 5, 1)
    with pytest.raises(AssertionError, match="inspection"):
        simulate(policy, 500, 100, np.random.default_rng(0))
    with pytest.raises(TypeError, match="Inspection"):
        outlook(policy, 500, [])


def test_the_records_and_the_library_know_the_same_kinds_of_policy():
    policies = [c for c in Policy.__subclasses__() if c.__module__.startswith("relpipe.")]
    assert sorted(policy.action for policy in policies) == sorted(get_args(PolicyKind))
