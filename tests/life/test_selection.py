"""Which model a history gets, and what is predicted from it."""

import numpy as np
import pytest
from scipy import stats

from relpipe.life.distributions import Exponential, Gamma, NeverFails, Weibull
from relpipe.life.fitting import Method
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import name_of
from relpipe.life.prediction import backtest, predict
from relpipe.life.processes import PowerLaw
from relpipe.life.selection import Choice, choose
from relpipe.life.trend import trend_tests


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def failing(events, end=None, new_at_start=True):
    end = 1.01 * events[-1] if end is None else end
    return History((Unit(events, [True] * len(events), end, new_at_start),))


def given(model):
    return Choice(model, "given", "", trend_tests([]))


def test_a_few_lognormal_lives_keep_the_weibull_and_many_do_not(rng):
    events = np.cumsum(rng.lognormal(5, 0.8, 200))
    few, many = choose(failing(events[:12])), choose(failing(events))
    assert (name_of(few.model), name_of(many.model)) == ("weibull", "lognormal")
    assert "too few to prefer" in few.reason
    assert "lognormal fits clearly better" in many.reason


def test_the_best_of_the_ranking_is_not_enough(rng):
    choice = choose(failing(np.cumsum(rng.exponential(100, 40))))
    assert (choice.ranking[0].name, name_of(choice.model)) == ("exponential", "weibull")


@pytest.mark.parametrize(("shape", "words"), [(2.5, "faster"), (0.4, "no wear-out is claimed")])
def test_a_trend_gives_the_power_law(rng, shape, words):
    choice = choose(failing(np.sort(rng.random(40)) ** (1 / shape), end=1))
    assert isinstance(choice.model, PowerLaw)
    assert choice.model.shape == pytest.approx(shape, rel=0.3)
    assert words in choice.reason


def test_wear_between_overhauls_is_found_though_the_calendar_shows_no_trend(rng):
    events = np.append(rng.integers(10, size=50) + rng.random(50) ** (1 / 3), np.arange(1, 10))
    order = np.argsort(events)
    choice = choose(History((Unit(events[order], order < 50, 10),)))
    assert choice.trend.laplace.p > 0.05
    assert isinstance(choice.model, PowerLaw)
    assert choice.model.shape == pytest.approx(3, rel=0.3)


def test_lives_that_shorten_steadily_keep_their_model_with_a_caution(rng):
    choice = choose(failing(np.cumsum(np.linspace(100, 60, 40) * rng.weibull(8, 40))))
    assert not isinstance(choice.model, PowerLaw)
    assert choice.cautions == ("trend_not_modelled",)


def test_thin_histories_claim_no_wear_out():
    none, two = choose(failing([], end=900)), choose(failing([400, 805], end=900))
    assert (none.status, none.model) == ("no_failures", NeverFails())
    assert (two.status, two.model) == ("too_few_failures", Exponential(450))
    three = choose(failing([300, 590, 870], end=900, new_at_start=False), Method("weibull"))
    assert (three.status, three.model) == ("too_few_failures", Exponential(300))
    assert "only 2 lives" in three.reason


def test_a_stated_shape_or_prior_makes_two_failures_enough():
    history = failing([400, 805], end=900)
    stated = choose(history, Method(shape=3.0))
    assert stated.status == "fitted"
    assert stated.model.scale == pytest.approx(((400**3 + 405**3 + 95**3) / 2) ** (1 / 3))
    assert 2 < choose(history, Method(shape_between=(2.0, 4.0))).model.shape < 4


@pytest.mark.parametrize(
    ("method", "lives", "caution"),
    [
        (Method("weibull3"), Lives.of([1, 3, 10, 30, 100, 300]), "no_location"),
        (Method("kijima"), Lives.of([2, 3, 5]), "process_needs_dates"),
        (
            Method("weibull", "least_squares"),
            Lives.of([2, 3, 5], entry=1),
            "least_squares_unsuited",
        ),
    ],
)
def test_what_cannot_be_done_as_asked_is_said(method, lives, caution):
    choice = choose(History(lifetimes=lives), method)
    assert (choice.method, choice.cautions) == (Method("weibull"), (caution,))


def forecast(choice, units, horizon, rng):
    return predict(choice, units, np.full(len(units), horizon), rng, 0.95)


def test_forecast_of_a_given_power_law_is_poisson(rng):
    units = failing([10], end=200).units * 2
    prediction = forecast(given(PowerLaw(2.0, 100.0)), units, 100, rng)
    assert prediction == pytest.approx((100, 10, *stats.poisson.interval(0.95, 10)))


def test_forecast_of_renewals_follows_the_renewal_function(rng):
    # For a gamma life of shape 2 and scale 1, m(t) = t / 2 - (1 - exp(-2 t)) / 4.
    prediction = forecast(given(Gamma(2.0, 1.0)), [Unit.unused()], 20, rng)
    assert prediction.expected == pytest.approx(9.75, rel=0.03)
    assert (prediction.low, prediction.high) == pytest.approx((6, 14), abs=1)


def test_forecast_starts_from_todays_age(rng):
    prediction = forecast(given(Weibull(4.0, 100.0)), failing([50], end=130).units, 10, rng)
    assert prediction.expected == pytest.approx(-np.expm1(0.8**4 - 0.9**4), rel=0.03)


def test_doubt_about_the_rate_widens_the_forecast(rng):
    history = failing([400, 805], end=900)
    prediction = forecast(choose(history), history.units, 9000, rng)
    assert prediction.expected == pytest.approx(20)
    assert prediction.high == pytest.approx(stats.nbinom.ppf(0.975, 2.5, 1 / 11), rel=0.15)


def test_backtest_never_sees_what_it_predicts(rng):
    early = np.cumsum(100 * rng.weibull(3, 20))
    cut = early[-1] + 1
    steady = failing(np.append(early, cut + 90 * np.arange(1, 10)), end=cut + 850)
    broken = failing(np.append(early, cut + 20 * np.arange(1, 41)), end=cut + 850)
    good, bad = (backtest(h, choose, np.random.default_rng(1), 850) for h in (steady, broken))
    assert good.prediction == bad.prediction
    assert (good.failures_before, good.observed, good.ok) == (20, 9, True)
    assert (bad.observed, bad.ok) == (40, False)


def test_backtest_under_preventive_renewal_uses_the_ages_reached(rng):
    history = History((Unit([50, 90, 140], [False, True, False], 160),))
    test = backtest(history, lambda _: given(Weibull(2.0, 100.0)), rng, held_back=100)
    assert test.given_ages
    assert test.prediction.expected == pytest.approx(0.4**2 - 0.1**2 + 0.5**2 + 0.2**2)


def test_backtest_needs_failures_before_the_cut_off(rng):
    assert backtest(failing([10, 80, 90, 95], end=100), choose, rng) is None
