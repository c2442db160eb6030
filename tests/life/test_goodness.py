"""The fit tests, and the samplers that their p-values rest on."""

import numpy as np
import pytest
from scipy import integrate, stats

from relpipe.life.distributions import Weibull
from relpipe.life.fitting import Method, fit
from relpipe.life.goodness import anderson_darling, cramer_von_mises, fit_test
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.nonparametric import kaplan_meier, mean_cumulative, turnbull
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.sampling import simulate_lives, simulate_runs

MODEL = Weibull(2.0, 100.0)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_statistic_and_p_agree_with_scipy_on_complete_data(rng):
    ages = rng.lognormal(4, 0.5, 25)
    lives = Lives.of(ages)
    ours = fit_test(Method("weibull"), lives, fit("weibull", lives), rng, samples=4999)
    # Minus the logarithm of a Weibull life is Gumbel, for which scipy has a quick fit.
    theirs = stats.goodness_of_fit(stats.gumbel_r, -np.log(ages), n_mc_samples=299, rng=rng)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-6)
    assert ours.p == pytest.approx(theirs.pvalue, abs=3 * np.sqrt(ours.p * (1 - ours.p) / 280))


def test_censored_statistic_is_its_integral():
    lives = Lives.of([20, 45, 60, 60, 110, 140], [1, 0, 1, 1, 1, 0])
    steps = kaplan_meier(lives)

    def integrand(age):
        estimate = np.append(1, steps.value)[np.searchsorted(steps.ages, age)]
        left = np.sum(lives.time >= age) / estimate
        sf = MODEL.sf(age)
        return left * (estimate - sf) ** 2 / (sf * (1 - sf)) * MODEL.pdf(age)

    area = integrate.quad(integrand, 0, 140, points=[20, 45, 60, 110])[0]
    assert anderson_darling(MODEL, lives) == pytest.approx(area, rel=1e-7)


@pytest.mark.parametrize("limit", [np.inf, 95.0, 70.0], ids=["complete", "some", "most suspended"])
@pytest.mark.parametrize("grid", [None, 10], ids=["exact", "inspected"])
def test_two_failure_modes_are_rejected(rng, limit, grid):
    life = np.where(rng.random(300) < 0.1, rng.exponential(8, 300), 100 * rng.weibull(6, 300))
    time, failed = np.minimum(life, limit), life < limit
    low = time if grid is None else np.where(failed, time // grid * grid, time)
    lives = Lives.of(low, failed, until=grid and low + grid)
    assert fit_test(Method("weibull"), lives, fit("weibull", lives), rng).p <= 0.01


def test_a_given_model_is_not_refitted(rng):
    lives = Lives.of(MODEL.ppf(rng.random(60)))
    assert fit_test(None, lives, MODEL, rng).p > 0.05
    assert fit_test(None, lives, Weibull(2.0, 160.0), rng).p <= 0.01


def test_crows_statistic_and_a_rate_that_jumps(rng):
    times = np.sort(np.concatenate([rng.uniform(0, 100, 15), rng.uniform(40, 50, 30)]))
    test = cramer_von_mises(History((Unit(times, [True] * 45, 100),)).runs, rng)
    shape = 44 / np.log(100 / times).sum()
    theirs = stats.cramervonmises((times / 100) ** shape, "uniform")
    assert test.statistic == pytest.approx(theirs.statistic)
    assert test.p <= 0.01


def test_simulated_lives_are_watched_as_the_sample_was(rng):
    like = Lives.of([30, 50, 70, 80, 80], [1, 1, 1, 0, 0], [1, 1, 2, 1, 195], [0, 0, 0, 0, 40])
    drawn = simulate_lives(MODEL, like, 2000, rng)
    assert np.all(drawn.count.sum(axis=1) == 200)
    assert np.all(drawn.time[~drawn.failed & (drawn.count > 0)] == 80)
    assert np.all(drawn.time >= drawn.entry)
    expected = 5 * MODEL.cdf(80) + 195 * (1 - MODEL.sf(80) / MODEL.sf(40))
    assert drawn.failures.mean() == pytest.approx(expected, abs=0.5)


def test_simulated_failures_fall_between_the_same_inspections(rng):
    like = Lives.of([0, 50, 120], [1, 1, 0], [5, 10, 5], until=[50, 120, 0])
    drawn = simulate_lives(MODEL, like, 2000, rng)
    failed = drawn.failed & (drawn.count > 0)
    assert set(zip(drawn.time[failed], drawn.until[failed], strict=True)) == {(0, 50), (50, 120)}
    assert np.sum(failed & (drawn.time == 0)) / 2000 == pytest.approx(20 * MODEL.cdf(50), abs=0.15)


@pytest.mark.parametrize("model", [PowerLaw(2.0, 100.0), Kijima(2.0, 100.0, 1.0, 2)], ids=repr)
def test_minimal_repair_gives_poisson_counts(rng, model):
    runs = simulate_runs(model, [200, 300], 4000, rng)
    assert runs.failures.mean() == pytest.approx(13, abs=0.2)
    assert runs.failures.var() == pytest.approx(13, abs=1)
    assert np.sum(runs.length * runs.count, axis=1) == pytest.approx(500)


def test_turnbull_is_kaplan_meier_on_exact_lives():
    lives = Lives.of([2, 3, 3, 5, 7, 8, 9], [1, 1, 0, 1, 0, 1, 0], entry=[0, 0, 0, 2.5, 1, 4, 0])
    assert turnbull(lives)[1] == pytest.approx(kaplan_meier(lives).value, abs=1e-6)


def test_turnbull_pools_inspections_that_contradict_each_other():
    # Each part is inspected once; 3 of 10, 5 of 10 and 4 of 10 are found cracked.
    lives = Lives.of(
        [0, 0, 0, 1, 2, 3], [1, 1, 1, 0, 0, 0], [3, 5, 4, 7, 5, 6], until=[1, 2, 3] * 2
    )
    assert turnbull(lives)[1] == pytest.approx([0.7, 0.55, 0.55], abs=1e-5)


def test_one_units_mean_cumulative_function_has_poisson_bounds():
    steps = mean_cumulative(History((Unit([1, 2, 2, 7], [True] * 4, 9),)).runs)
    assert steps.value.tolist() == [1, 3, 4]
    assert steps.high[-1] == pytest.approx(4 * np.exp(1.959964 / 2))
