"""Trend and pooling tests against scipy, hand sums and full enumeration."""

import itertools

import numpy as np
import pytest
from scipy import stats

from relpipe.life import trend
from relpipe.life.history import Unit
from relpipe.life.lives import Lives
from relpipe.life.pooling import pooling_test


def failing(gaps, rest=1.0):
    events = np.cumsum(gaps, dtype=float)
    return Unit(events, [True] * len(gaps), events[-1] + rest)


def test_several_units_by_hand():
    units = Unit([2, 8], [True, True], 10), Unit([5, 9, 15, 18], [True, False, True, True], 20)
    lateness = (2 + 8 - 2 * 5) + (5 + 15 + 18 - 3 * 10)
    assert trend.laplace(units).statistic == pytest.approx(lateness / np.sqrt((200 + 1200) / 12))
    statistic = 2 * np.log(10 / 2 * 10 / 8 * 20 / 5 * 20 / 15 * 20 / 18)
    assert trend.mil_hdbk_189(units) == pytest.approx(
        (statistic, 2 * stats.chi2.cdf(statistic, 10))
    )


def test_failures_that_bound_the_observation_are_no_evidence():
    inner = [Unit([3, 4, 9], [True] * 3, 10)]
    bounded = [Unit([0, 3, 4, 9, 10], [True] * 5, 10, new_at_start=False)]
    assert trend.laplace(bounded) == trend.laplace(inner)
    assert trend.mil_hdbk_189(bounded) == trend.mil_hdbk_189(inner)


def test_mann_is_kendalls_test_of_gaps_against_their_order():
    gaps = [9, 7, 7, 8, 3, 5, 3, 3, 4, 1]
    kendall = stats.kendalltau(np.arange(10), gaps, method="asymptotic")
    verdict = trend.mann([failing(0.1 * np.array(gaps))])
    assert verdict.p == pytest.approx(kendall.pvalue)
    assert verdict.statistic > 0


def test_lewis_robinson_p_approximates_that_of_all_orders_of_eight_gaps():
    gaps = np.array([9.0, 6.5, 8.0, 4.0, 7.0, 3.0, 5.0, 2.5])
    orders = np.array(list(itertools.permutations(gaps)))
    sums = orders.cumsum(axis=1).sum(axis=1)
    exact = np.mean(np.abs(sums - sums.mean()) >= abs(sums[0] - sums.mean()) - 1e-9)
    assert trend.lewis_robinson([failing(gaps)]).p == pytest.approx(exact, abs=0.01)


def test_serial_correlation_is_standardised_over_every_order():
    verdicts = [trend.serial_correlation([failing(o)]) for o in itertools.permutations(range(1, 6))]
    z = [np.sign(v.statistic) * stats.norm.isf(v.p / 2) for v in verdicts]
    assert (np.mean(z), np.var(z)) == pytest.approx((0, 1), abs=1e-9)
    assert trend.serial_correlation([failing([1, 2, 1, 2, 1, 20, 30, 20, 30, 20])]).statistic > 0.5


def test_units_with_different_rates_show_no_trend():
    rng = np.random.default_rng(0)
    units = [failing(mean * rng.weibull(3, 30)) for mean in (100, 10, 1)]
    assert all(verdict.p > 0.05 for verdict in vars(trend.trend_tests(units)).values())


@pytest.mark.parametrize("units", [[], [Unit([], [], 0)], [Unit([4], [True], 9)]])
def test_too_few_failures_give_no_verdict(units):
    assert set(vars(trend.trend_tests(units)).values()) == {None}


def test_equal_gaps_give_no_verdict_on_their_order():
    tests = trend.trend_tests([failing([0.1] * 12)])
    assert tests.lewis_robinson is tests.mann is tests.serial_correlation is None


def test_pooling_is_close_to_scipys_log_rank():
    rng = np.random.default_rng(1)
    ages = [rng.weibull(2, 80), 1.25 * rng.weibull(2, 80)]
    samples = [Lives.of(np.minimum(age, 1.3), age < 1.3) for age in ages]
    theirs = stats.logrank(*(stats.CensoredData.right_censored(s.time, ~s.failed) for s in samples))
    ours = pooling_test(samples)
    assert ours.verdict.statistic == pytest.approx(theirs.statistic**2, rel=0.03)
    assert ours.verdict.p < 0.05
    assert ours.observed[0] > ours.expected[0]


def test_pooling_of_processes_shares_failures_by_time_watched():
    units = Unit([1, 2, 3, 4, 5, 12], [True] * 6, 20), Unit([6], [True], 10)
    pooling = pooling_test([unit.runs().as_lives() for unit in units])
    assert pooling.expected.tolist() == [4, 3]


@pytest.mark.parametrize(("spread", "differ"), [(0.0, False), (0.5, True)])
def test_a_fleet_that_wears_out_differs_only_if_its_units_do(spread, differ):
    rng = np.random.default_rng(0)
    events = np.cumsum(rng.weibull(3, (300, 20)) * rng.lognormal(0, spread, (300, 1)), axis=1)
    units = (Unit(row[row < 1.5], row[row < 1.5] > 0, 1.5) for row in events)
    assert (pooling_test([unit.lives() for unit in units]).verdict.p < 0.01) == differ
