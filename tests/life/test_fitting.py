"""Fits against closed forms and brute force, singly and in batches."""

import numpy as np
import pytest
from scipy import optimize, stats

from relpipe.life.distributions import Weibull
from relpipe.life.fitting import DISTRIBUTIONS, Method, NoMaximumError, fit, fit_batch
from relpipe.life.history import History, Unit
from relpipe.life.likelihood import log_likelihood
from relpipe.life.lives import Lives
from relpipe.life.models import from_record, parameters, rescaled, take, to_record
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.regression import median_ranks
from relpipe.life.sampling import simulate_runs

METHODS = [Method(name) for name in DISTRIBUTIONS]
METHODS += [Method(name, "least_squares") for name in DISTRIBUTIONS if name != "gamma"]
METHODS += [Method("weibull", shape=2.0), Method("weibull", shape_between=(1.5, 4.0))]


def censored(size=(40,), seed=0):
    rng = np.random.default_rng(seed)
    life, limit = 300 + 700 * rng.weibull(2.2, size), rng.uniform(200, 2500, size)
    return Lives.of(np.minimum(life, limit), life < limit)


def same(model, other, rel=1e-5):
    return parameters(model) == pytest.approx(parameters(other), rel=rel)


@pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m.model}-{m.criterion}")
class TestEveryMethod:
    def test_a_batch_gives_what_its_samples_give_and_survives_hopeless_rows(self, method):
        lives = censored((5, 40))
        count = np.ones((5, 40))
        count[1, 25:] = 0
        count[3] = ~lives.failed[3]
        count[4] = 0
        fits = fit_batch(method, lives.weighted(count))
        assert fits.found.tolist() == [True, True, True, False, False]
        for row in range(3):
            assert same(take(fits.model, row), fit(method, lives.take(row).take(count[row] > 0)))

    def test_counts_equal_repeated_entries(self, method):
        lives, count = censored(), np.arange(40) % 3
        repeated = lives.take(np.repeat(np.arange(40), count))
        assert same(fit(method, lives.weighted(count)), fit(method, repeated))

    @pytest.mark.parametrize("factor", [1e-6, 1e9])
    def test_the_unit_of_time_does_not_matter(self, method, factor):
        lives = censored()
        scaled = fit(method, Lives.of(lives.time * factor, lives.failed))
        assert same(rescaled(scaled, 1 / factor), fit(method, lives))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_no_search_improves_on_a_fit_to_mixed_data(name):
    base = censored((80,), seed=3)
    hidden = base.failed & (np.arange(80) % 3 == 0)
    low = np.where(hidden, base.time * 0.9, base.time)
    low[np.flatnonzero(hidden)[0]] = 0
    lives = Lives.of(low, base.failed, 1, low * 0.5 * (np.arange(80) % 2), base.time)
    model = fit(name, lives)
    assert to_record(model)["model"] == name
    best = parameters(model)

    def loss(factors):
        moved = {key: best[key] * np.exp(x) for key, x in zip(best, factors, strict=True)}
        return -log_likelihood(from_record({"model": name, **moved}), lives)

    simplex = np.vstack([np.zeros(len(best)), 0.01 * np.eye(len(best))]) - 0.03
    options = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-8}
    found = optimize.minimize(loss, simplex[0], method="Nelder-Mead", options=options)
    assert loss(np.zeros(len(best))) <= found.fun + 1e-9
    assert np.abs(found.x).max() < 1e-3


def test_the_likelihood_of_each_kind_of_entry():
    life = stats.weibull_min(1.7, scale=100)
    lives = Lives.of([30, 80, 40, 90], [1, 0, 1, 1], [1, 2, 3, 1], [0, 0, 0, 60], [30, 0, 70, 90])
    expected = life.pdf(30) * life.sf(80) ** 2 * (life.cdf(70) - life.cdf(40)) ** 3
    expected *= life.pdf(90) / life.sf(60)
    assert log_likelihood(Weibull(1.7, 100.0), lives) == pytest.approx(np.log(expected))


@pytest.mark.parametrize("name", [name for name in DISTRIBUTIONS if name != "exponential"])
@pytest.mark.parametrize(
    "lives",
    [
        Lives.of([25, 25, 25]),
        Lives.of([10, 20, 30, 30], [0, 0, 1, 1]),
        Lives.of([0, 50], [1, 0], [4, 9], until=50),
        Lives.of([10, 20, 15], until=[40, 30, 35]),
    ],
    ids=["ties", "failures last", "one inspection", "overlapping intervals"],
)
def test_a_sample_that_one_fixed_life_explains_has_no_maximum(name, lives):
    with pytest.raises(NoMaximumError):
        fit(name, lives)


def test_late_entry_can_push_the_shape_to_zero():
    lives = Lives.of([100.1, 100.2, 100.3, 9000], [1, 1, 1, 0], entry=100)
    with pytest.raises(NoMaximumError):
        fit("weibull", lives)


def test_a_stated_shape_needs_one_failure():
    lives = Lives.of([900, 400, 650, 880], [1, 0, 0, 0])
    model = fit(Method("weibull", shape=3.0), lives)
    assert (model.shape, model.scale) == (3, pytest.approx(np.sum(lives.time**3) ** (1 / 3)))


@pytest.mark.parametrize("width", [0, 1e-6])
def test_a_prior_decides_alone_on_one_failure_and_fades_with_many(width):
    method = Method("weibull", shape_between=(2.0, 8.0))
    assert fit(method, Lives.of([900.0], until=900 + width * 900)).shape == pytest.approx(4, 1e-4)
    life = 100 * np.random.default_rng(0).weibull(1.2, 2000)
    many = Lives.of(life, until=life * (1 + width))
    assert fit(method, many).shape == pytest.approx(fit("weibull", many).shape, rel=0.005)


def test_johnsons_ranks_by_hand():
    # Of five lives, the second and the fourth are suspended: ranks 1, 1 + 5/4 and 2.25 + 3.75/2.
    points = median_ranks(Lives.of([1, 2, 3, 4, 5], [1, 0, 1, 0, 1]).batch())
    assert points.height[0] == pytest.approx((np.array([1, 2.25, 4.125]) - 0.3) / 5.4)


def test_regression_recovers_points_that_lie_on_the_line():
    ranks = (np.arange(1, 21) - 0.3) / 20.4
    truth = Weibull(1.8, 500.0, 120.0)
    assert same(fit(Method("weibull3", "least_squares"), Lives.of(truth.ppf(ranks))), truth, 1e-3)
    lives = Lives.of(stats.expon.ppf(ranks, scale=70))
    assert fit(Method("exponential", "least_squares"), lives).mean_life == pytest.approx(70)


def test_least_squares_power_law_averages_over_units_still_watched():
    units = Unit([1, 3], [True, True], 3), Unit([2, 5], [True, True], 6)
    slope, intercept = np.polyfit(np.log([1, 2, 3, 5]), np.log([0.5, 1, 1.5, 2.5]), 1)
    model = fit(Method("power_law", "least_squares"), History(units).runs)
    assert same(model, PowerLaw(slope, np.exp(-intercept / slope)))


@pytest.mark.parametrize(
    "method",
    [Method("power_law"), Method("power_law", "least_squares"), Method("kijima", kind=2)],
    ids=repr,
)
def test_padded_histories_fit_as_they_do_alone(method):
    batch = simulate_runs(Kijima(2.5, 100.0, 0.7, 2), [900, 700], 4, np.random.default_rng(1))
    fits = fit_batch(method, batch)
    assert np.any(batch.count == 0)
    for row in range(4):
        alone = batch.take(row).take(batch.count[row] > 0)
        assert same(take(fits.model, row), fit(method, alone), 1e-3)


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_spans_renewal_and_minimal_repair(kind):
    events = np.cumsum(np.random.default_rng(2).weibull(2, 15))
    history = History((Unit(events, [True] * 15, events[-1] + 0.3),))
    for q, other in ((0, fit("weibull", history.lives)), (1, fit("power_law", history.runs))):
        model = fit(Method("kijima", q=q, kind=kind), history.runs)
        assert (model.shape, model.scale) == pytest.approx((other.shape, other.scale))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [-1]}, "times"),
        ({"time": [np.nan]}, "times"),
        ({"time": [0]}, "age zero"),
        ({"time": [5], "entry": 6}, "entry age"),
        ({"time": [5], "until": 4}, "interval"),
        ({"time": [5], "count": -1}, "counts"),
    ],
)
def test_impossible_lives_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Lives.of(**arguments)
