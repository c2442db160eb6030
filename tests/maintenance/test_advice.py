"""Practices costed on possible models, against closed forms and paths, and the choice of one."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relpipe.life.distributions import Gamma, Lognormal, Weibull
from relpipe.life.posterior import Draws
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.advice.choice import Question
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Futures, Practice
from relpipe.maintenance.advice.hazards import Hazard
from relpipe.maintenance.advice.horizon import Horizon
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.maintenance.advice.practices import Practices
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal

MONTH = 730.5
COSTS = np.array([5.0, 1.0])
NO_UNITS = np.zeros((0, 2))


def hazard(shape, scale=1000.0, q=0.0, age=0.0, kind=1):
    """Twelve models, so that the grid is the one that a posterior gets."""
    shape, scale, q = (np.resize(np.asarray(x, float), 12) for x in (shape, scale, q))
    return Hazard.of_weibulls(Draws(shape, scale, q, np.full((12, 1), age)), kind)


def futures(*model, age=0.0, **keys):
    return Futures([hazard(*model, age=age, **keys)], np.array([[age, age]]))


def cost(units, practice, horizon, rate=0.0, prices=COSTS):
    practices = Practices(units, Horizon(horizon, rate))
    return practices.mean(practices.events(practice) @ prices)


def by_paths(modes, since, practice, horizon, whole_unit=False, paths=200_000):
    """Each mode's failures and the renewals per hour, event by event. A mode is its shape, scale,
    q, Kijima type and virtual age."""
    rng, (shape, scale, q, kind, start) = np.random.default_rng(0), np.array(modes).T[:, :, None]
    end, now = rng.uniform(0.5 * horizon, 1.5 * horizon, paths), np.zeros(paths)
    age = start + now
    kept, counted = (age - since[0]).clip(0), now + since[not practice.by_age]
    events = np.zeros(len(modes) + 1)
    while (going := now < end).any():
        runs = (
            scale * ((age / scale) ** shape + rng.exponential(size=age.shape)) ** (1 / shape) - age
        )
        runs = np.vstack([runs, (practice.interval - counted).clip(0)])
        first, run = runs.argmin(axis=0), runs.min(axis=0)
        now, age, counted = now + run, age + run, counted + run
        events += np.bincount(first[going & (now < end)], minlength=events.size)
        renewed, failed = first == len(modes), first == np.arange(len(modes))[:, None]
        stays = kept * (kind == 1) * (q > 0)
        kept = np.where(failed, stays + q * (age - stays), kept) * ~(renewed | whole_unit)
        age = np.where(failed | renewed | whole_unit, kept, age)
        counted = counted * ~(renewed | practice.by_age)
    return events / end.sum()


@pytest.mark.parametrize("life", [Weibull(2.5, 1000), Lognormal(900, 0.5), Gamma(3, 300)])
@pytest.mark.parametrize("interval", [500, math.inf])
def test_renewing_repairs_cost_what_renewal_theory_says(life, interval):
    units = Futures([Hazard.of_lives(life, [], 1)], NO_UNITS)
    for policy, by_age in ((AgeReplacement, True), (BlockReplacement, False)):
        exact = policy(life, *COSTS).cost_rate(interval).item()
        assert cost(units, Practice(interval, by_age), 1e6) == approx(exact, rel=0.01)


@pytest.mark.parametrize(("q", "interval"), [(1.0, 600), (0.4, 1500), (0.4, 12_000), (1.0, 9000)])
def test_patching_repairs_cost_what_their_mean_failures_say(q, interval):
    model = Kijima(2.0, 1000, q) if q < 1 else PowerLaw(2.0, 1000)
    exact = PeriodicRenewal(model, *COSTS).cost_rate(interval).item()
    assert cost(futures(2.0, q=q), Practice(interval), 600 * interval) == approx(exact, rel=0.01)


@pytest.mark.parametrize("practice", [Practice(700), Practice(700, True), RUN_TO_FAILURE])
@pytest.mark.parametrize(
    ("modes", "whole_unit"),
    [
        ([(3.0, 1000, 0, 1, 500)], False),
        ([(0.7, 1000, 0, 1, 500)], False),
        ([(2.0, 1500, 1, 1, 900)], False),
        ([(2.5, 1500, 0.3, 1, 620)], False),
        ([(2.5, 1500, 0.5, 2, 700)], False),
        ([(3.0, 1200, 0, 1, 900), (1.0, 2000, 0, 1, 500)], False),
        ([(3.0, 1200, 0, 1, 500), (0.8, 2000, 0, 1, 500)], True),
    ],
)
def test_the_coming_years_are_those_of_a_plain_simulation(modes, whole_unit, practice):
    since = (500.0, 900.0)
    sources = [hazard(shape, scale, q, age, kind) for shape, scale, q, kind, age in modes]
    practices = Practices(Futures(sources, np.array([since]), whole_unit), Horizon(4000.0))
    exact = by_paths(modes, since, practice, 4000.0, whole_unit, 60_000)
    assert practices.events(practice).mean(axis=0) == approx(exact, rel=0.02, abs=1e-6)


def test_discounting_gives_the_circuit_breakers_their_published_cost():
    """The formula of relife's guide: a Weibull of 3.726745 and 81.147 years, at 4% a year."""
    life, age = stats.weibull_min(3.726745, scale=81.147), np.linspace(0, 20.14, 4001)
    worth = np.exp(-0.04 * age)
    paid = 900 * np.trapezoid(worth * life.pdf(age), age) + 10 * worth[-1] * life.sf(age[-1])
    exact = paid / np.trapezoid(worth * life.sf(age), age)
    found = cost(futures(3.726745, 81.147), Practice(20.14, True), 1000, 0.04, [900, 10])
    assert found == approx(exact, rel=0.005)


def test_no_rate_rises_beyond_the_records_and_the_reach():
    seen = hazard(2.0, q=1.0, age=2000.0)
    seen = Hazard(seen.log_age, seen.log_hazard, seen.q, seen.ages, seen.weights, oldest=2000.0)
    rates = [
        cost(Futures([seen], np.array([[0.0, 2000.0]]), reach=reach), RUN_TO_FAILURE, 1e7) / 5
        for reach in (0.0, 3000.0, math.inf)
    ]
    assert rates == approx([0.004, 0.006, 0.04], rel=0.01)


@pytest.mark.parametrize("age", [500.0, 9000.0])
def test_a_power_laws_failures_from_its_present_age_are_poisson(age):
    mean, counts = futures(2.0, q=1.0, age=age).failures(RUN_TO_FAILURE, 2000)
    exact = ((age + 2000) / 1000) ** 2 - (age / 1000) ** 2
    assert mean == approx(exact, rel=0.03)
    assert np.quantile(counts, [0.1, 0.9]) == approx(stats.poisson(exact).ppf([0.1, 0.9]), abs=1.1)


def test_an_overdue_unit_is_renewed_at_once():
    mean, _ = futures(3.0, age=5000.0).failures(Practice(1000, True), 100)
    assert mean == approx(0.1**3, rel=0.02)


def decide(units, today=RUN_TO_FAILURE, **limits):
    return Question(Practices(units, Horizon(5e4)), COSTS, today, in_hours=True, **limits).decide()


def test_a_known_model_gets_a_round_interval_within_a_percent_of_its_optimum():
    decision = decide(futures(2.5))
    assert decision.changes and decision.option.practice == Practice(500, by_age=True)
    exact = AgeReplacement(Weibull(2.5, 1000), *COSTS).cost_rate([*decision.option.window, 493.05])
    assert exact[:2] / exact[2] == approx(1.01, abs=0.007)


def test_a_sharp_life_gets_a_less_round_interval():
    interval = decide(futures(30.0, 1480.0)).option.practice.interval
    policy = AgeReplacement(Weibull(30, 1480), *COSTS)
    assert 1000 < interval < 1500
    assert policy.cost_rate(interval) < 1.04 * policy.cost_rate(np.arange(1000, 1500)).min()


def test_the_calendar_is_the_hedge_where_repairs_may_only_patch():
    assert not decide(futures(2.5, 1e4, q=[0.0, 1.0]), kinds=(False, True)).option.practice.by_age


def test_a_gamble_is_not_worth_a_change_but_a_like_gain_that_is_sure_is():
    gamble, steady = decide(futures([1.0, 1.0, 4.0])), decide(futures(1.6))
    assert not gamble.changes and gamble.missed == approx(1 / 3)
    assert steady.changes


def test_where_the_best_is_too_risky_the_next_best_is_taken():
    practices = Practices(futures([0.7, 1.0, 4.0, 4.0], age=0.0), Horizon(5e4))
    question = Question(practices, COSTS, Practice(200.0), in_hours=True, kinds=(False,))
    chosen = question.decide().option.practice
    assert chosen.interval > 200 and question.expected(chosen) < question.expected(Practice(200.0))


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
