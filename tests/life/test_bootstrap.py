import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relpipe.life.bootstrap import bootstrap, central_range, resample
from relpipe.life.distributions import Weibull
from relpipe.life.fitting import Method, fit
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import name_of, parameters
from relpipe.maintenance.optimum import optimise_rows
from relpipe.maintenance.policies import AgeReplacement

BOTH = pytest.mark.parametrize("resampling", ["parametric", "non_parametric"])
TEN = np.array([310, 420, 455, 610, 720, 790, 905, 1100, 1320, 1710.0])


def draw(method, sample, samples=2000, resampling="parametric", seed=0):
    method = Method(method) if isinstance(method, str) else method
    model = fit(method, sample)
    return model, bootstrap(method, sample, model, samples, np.random.default_rng(seed), resampling)


def ends(values):
    return central_range(np.ravel(values), 0.95)


def test_an_exponential_mean_gets_the_chi_square_range():
    _, draws = draw("exponential", Lives.of(TEN), 20_000)
    exact = 2 * TEN.sum() / stats.chi2.ppf([0.975, 0.025], 20)
    assert ends(draws.model.mean_life) == approx(exact, rel=0.02)


@pytest.mark.parametrize("family", ["normal", "lognormal"])
def test_normal_lives_get_students_and_the_chi_square_range(family):
    lives = TEN + 2000  # far enough from zero for no normal life to fall below it
    values = lives if family == "normal" else np.log(lives)
    centre, spread = parameters(draw(family, Lives.of(lives), 20_000)[1].model).values()
    centre = centre if family == "normal" else np.log(centre)
    student = stats.t.interval(0.95, 9, values.mean(), stats.sem(values))
    assert ends(centre) == approx(student, abs=0.08 * stats.sem(values))
    chi_square = values.std(ddof=1) * np.sqrt(9 / stats.chi2.ppf([0.975, 0.025], 9))
    assert ends(spread) == approx(chi_square, rel=0.02)


def test_a_stated_shape_leaves_the_scale_its_chi_square_range():
    lives = Lives.of([500, 900, 900], [True, False, False])
    _, draws = draw(Method("weibull", shape=2.0), lives, 40_000)
    exact = np.sqrt(2 * (500**2 + 2 * 900**2) / stats.chi2.ppf([0.975, 0.025], 2))
    assert ends(draws.model.scale) == approx(exact, rel=0.05)
    assert (draws.method, draws.failed, set(draws.model.shape.ravel())) == ("posterior", 0, {2.0})


def test_one_failure_alone_returns_the_prior_on_the_shape():
    _, draws = draw(Method("weibull", shape_between=(1.5, 4.0)), Lives.of([700.0]), 20_000)
    assert central_range(draws.model.shape.ravel(), 0.9) == approx([1.5, 4.0], rel=0.02)


def test_the_range_of_a_censored_shape_covers_the_truth_where_percentiles_do_not():
    rng, turned, plain = np.random.default_rng(1), [], []
    for seed in range(300):
        lives = rng.weibull(2.0, 10)
        model, draws = draw(
            "weibull", Lives.of(np.minimum(lives, 1.3), lives < 1.3), 199, seed=seed
        )
        low, high = ends(draws.model.shape)
        turned.append(low <= 2 <= high)
        plain.append(model.shape**2 / high <= 2 <= model.shape**2 / low)
    assert 0.92 <= np.mean(turned) <= 0.98
    assert np.mean(plain) < 0.92


def test_the_range_of_a_power_laws_shape_covers_the_truth():
    rng, covered = np.random.default_rng(2), []
    for seed in range(200):
        times = np.sort(rng.random(max(rng.poisson(15), 3))) ** (1 / 2.5)
        runs = History((Unit(times, np.ones(times.size), 1.0),)).runs
        low, high = ends(draw("power_law", runs, 199, seed=seed)[1].model.shape)
        covered.append(low <= 2.5 <= high)
    assert 0.92 <= np.mean(covered) <= 0.98


def test_the_range_of_an_optimum_near_a_fitted_location_covers_the_truth():
    rng, truth, covered = np.random.default_rng(3), Weibull(2.0, 800.0, 400.0), []
    best = optimise_rows(AgeReplacement(truth, 8, 1))[0].item()
    for seed in range(100):
        _, draws = draw("weibull3", Lives.of(truth.ppf(rng.random(55))), 119, seed=seed)
        low, high = ends(optimise_rows(AgeReplacement(draws.model, 8, 1))[0])
        covered.append(low <= best <= high)
    assert np.mean(covered) >= 0.9


def test_samples_of_55_from_the_fan_give_a_range_of_hundreds_of_days():
    fan = Weibull(1.23236, 636.54088, 14.39004)
    _, draws = draw("weibull", Lives.of(fan.ppf((np.arange(55) + 0.5) / 55)))
    low, high = ends(optimise_rows(AgeReplacement(draws.model, 6.896, 1, 40.53 / 24, 8 / 24))[0])
    assert 250 < low < 391
    assert high > 1000


def test_resampled_lives_keep_their_own_censoring_and_their_number():
    lives = Lives.of([100, 200, 700], [True, True, False], count=[1, 2, 40])
    batch = resample(lives, fit("weibull", lives), 500, np.random.default_rng(0), "non_parametric")
    assert np.all(batch.failed == [True, True, False])
    assert np.all(batch.count.sum(axis=1) == 43)
    assert batch.count.mean(axis=0) == approx([1, 2, 40], rel=0.15)


def test_a_repairable_history_is_reweighted_by_whole_cycles():
    events = np.cumsum(np.tile([3.0, 2.0, 5.0], 25))
    runs = History((Unit(events, np.tile([True, True, False], 25), events[-1]),)).runs
    batch = resample(runs, fit("power_law", runs), 50, np.random.default_rng(0), "non_parametric")
    assert np.all(batch.age == runs.age)
    by_cycle = batch.count.reshape(50, 25, 3)
    assert np.all(by_cycle == by_cycle[..., :1])
    assert by_cycle.std() > 0.5


@BOTH
def test_resamples_without_a_failure_are_counted(resampling):
    lives = Lives.of([200, 450, 600, 700], [True, True, True, False], count=[1, 1, 1, 300])
    _, draws = draw("weibull", lives, 4000, resampling)
    assert draws.failed / 4000 == approx(math.exp(-3), abs=0.012)
    assert draws.model.shape.size == 4000 - draws.failed


@BOTH
@pytest.mark.parametrize(
    "method",
    [
        *map(Method, ("weibull", "weibull3", "gamma", "loglogistic", "power_law", "kijima")),
        Method("weibull", "least_squares"),
        Method("power_law", "least_squares"),
    ],
    ids=lambda method: f"{method.model}-{method.criterion}",
)
def test_every_models_range_holds_its_fit(method, resampling):
    gaps = 300 + 800 * np.random.default_rng(5).weibull(2.0, 40)
    history = History((Unit(np.cumsum(gaps), np.arange(40) % 5 < 4, gaps.sum() + 100),))
    sample = history.runs if method.model in ("power_law", "kijima") else history.lives
    model, draws = draw(method, sample, 200, resampling)
    assert name_of(draws.model) == name_of(model)
    for key, value in parameters(model).items():
        low, high = ends(parameters(draws.model)[key])
        assert low <= value <= high
        assert low < high


def test_a_range_may_end_in_infinity_and_leaves_out_the_right_share():
    assert central_range(np.arange(1.0, 2000), 0.95).tolist() == [50, 1950]
    assert central_range(np.append(np.arange(90.0), [np.inf] * 10), 0.9)[1] == math.inf


def test_a_rate_from_two_failures_has_the_chi_squared_range():
    lives, method = Lives.of([400.0, 900.0, 8700.0], [True, True, False]), Method("exponential")
    draws = bootstrap(method, lives, fit(method, lives), 40_000, np.random.default_rng(1))
    expected = 2 * 10_000 / stats.chi2.ppf([0.975, 0.025], 4)
    assert draws.failed == 0
    assert central_range(draws.model.mean(), 0.95).ravel() == pytest.approx(expected, rel=0.05)
