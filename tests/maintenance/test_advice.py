"""Policies played on possible models, against the closed forms, and the choice between them."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relpipe.life.distributions import Gamma, Lognormal, Weibull
from relpipe.life.posterior import Draws
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.advice.choice import Question
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Futures, Hazard, Practice
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal

MODELS, MONTH = 1024, 730.5
COSTS = np.array([5.0, 1.0])


def futures(shape, scale=1000.0, q=0.0, age=0.0):
    shape, scale, q = (np.resize(np.asarray(x, float), MODELS) for x in (shape, scale, q))
    order = np.lexsort((shape, q))
    draws = Draws(shape[order], scale[order], q[order], np.full((MODELS, 1), age))
    return Futures([Hazard.of_weibulls(draws, 1)], [(age, age)], False, np.random.default_rng(0))


def long_run(played, practice):
    return played.rates(practice, 1e5, MODELS).mean(axis=0) @ COSTS


@pytest.mark.parametrize("life", [Weibull(2.5, 1000), Lognormal(900, 0.5), Gamma(3, 300)])
@pytest.mark.parametrize("interval", [500, math.inf])
def test_renewing_repairs_cost_what_renewal_theory_says(life, interval):
    played = Futures([Hazard.of_lives(life, [], MODELS)], [], False, np.random.default_rng(0))
    for policy, by_age in ((AgeReplacement, True), (BlockReplacement, False)):
        exact = policy(life, *COSTS).cost_rate(interval).item()
        assert long_run(played, Practice(interval, by_age)) == approx(exact, rel=0.015)


@pytest.mark.parametrize(("q", "interval"), [(1.0, 600), (0.4, 1500), (0.4, 12_000), (1.0, 9000)])
def test_patching_repairs_cost_what_their_mean_failures_say(q, interval):
    exact = (
        PeriodicRenewal(Kijima(2.0, 1000, q) if q < 1 else PowerLaw(2.0, 1000), *COSTS)
        .cost_rate(interval)
        .item()
    )
    found = futures(2.0, q=q).rates(Practice(interval), 60 * interval, MODELS).mean(axis=0) @ COSTS
    assert found == approx(exact, rel=0.02)


@pytest.mark.parametrize("age", [500.0, 9000.0])
def test_a_power_laws_failures_from_its_present_age_are_poisson(age):
    means, counts = futures(2.0, q=1.0, age=age).failures(RUN_TO_FAILURE, 2000)
    exact = ((age + 2000) / 1000) ** 2 - (age / 1000) ** 2
    assert means.sum() == approx(exact, rel=0.03)
    assert np.quantile(counts, [0.1, 0.9]) == approx(stats.poisson(exact).ppf([0.1, 0.9]), abs=1.1)


def test_an_overdue_unit_is_renewed_at_once():
    means, _ = futures(3.0, age=5000.0).failures(Practice(1000, True), 100)
    assert means.sum() == approx(0.1**3, rel=0.02)


def decide(played, today=RUN_TO_FAILURE, **limits):
    return Question(played, COSTS, 5e4, today, in_hours=True, **limits).decide()


def test_a_known_model_gets_a_round_interval_within_a_percent_of_its_optimum():
    decision = decide(futures(2.5))
    assert decision.option.practice == Practice(500, by_age=True)
    exact = AgeReplacement(Weibull(2.5, 1000), *COSTS).cost_rate([*decision.option.window, 493.05])
    assert exact[:2] / exact[2] == approx(1.01, abs=0.004)
    assert decision.changes and decision.sure == 1


def test_the_calendar_is_the_hedge_where_repairs_may_only_patch():
    assert not decide(futures(2.5, 1e4, q=[0.0, 1.0]), kinds=(False, True)).option.practice.by_age


def test_a_gamble_is_not_worth_a_change_but_a_like_gain_that_is_sure_is():
    gamble, steady = decide(futures([1.0, 1.0, 4.0])), decide(futures(1.6))
    assert not gamble.changes and gamble.sure < 0.7
    assert steady.changes


def test_random_failures_end_renewals_unless_a_limit_binds():
    assert decide(futures(1.0), Practice(300)).option.practice == RUN_TO_FAILURE
    limited = decide(futures(1.0), longest=200.0, binding=True)
    assert limited.option.practice.interval == 200 and limited.at_limit


@pytest.mark.parametrize(
    ("low", "high", "in_hours", "expected"),
    [
        (250 * 24, 310 * 24, False, 9 * MONTH),
        (7900 * 24, 9900 * 24, False, 300 * MONTH),
        (13.5 * MONTH, 14.2 * MONTH, False, 14 * MONTH),
        (3700, 4500, True, 4000),
        (4150, 4250, True, 4200),
        (5.2, 6.4, False, 6),
    ],
)
def test_the_roundest_interval_in_the_window_is_taken(low, high, in_hours, expected):
    assert planners_interval(low, high, lambda hours: hours, in_hours) == approx(expected)
