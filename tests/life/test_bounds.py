"""Likelihood-ratio bounds against profiles found by brute force."""

import dataclasses

import numpy as np
import pytest
from scipy import optimize, stats

from relpipe.life.assessment import Assessment
from relpipe.life.bounds import rate_upper_bound
from relpipe.life.fitting import Method, fit
from relpipe.life.history import History, Unit
from relpipe.life.likelihood import log_likelihood
from relpipe.life.lives import Lives
from relpipe.life.models import first_failure
from relpipe.life.selection import choose

DROP = stats.chi2.ppf(0.95, 1) / 2
LIVES = Lives.of([310, 420, 455, 610, 640, 700], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 6])
EVENTS = [310.0, 520, 690, 770, 905, 960, 1080, 1130, 1235, 1270, 1365, 1420]
REPAIRED = History((Unit(EVENTS, [True] * 12, 1450),))


def bounds(history, method, confidence=0.95):
    return Assessment(history, choose(history, method), confidence=confidence).bounds


def fall(model, lives, held, value, free):
    """How far the log-likelihood falls with one parameter held and the other at its best."""

    def loss(x):
        moved = dataclasses.replace(model, **{held: value, free: getattr(model, free) * np.exp(x)})
        return -log_likelihood(moved, lives)

    return optimize.minimize_scalar(loss, bounds=(-4, 4)).fun + log_likelihood(model, lives)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("weibull", {"shape": "shape", "scale": "scale_h"}),
        ("gamma", {"shape": "shape", "scale": "scale_h"}),
        ("loglogistic", {"shape": "shape", "scale": "scale_h"}),
        ("lognormal", {"sigma": "sigma", "median": "median_h"}),
        ("normal", {"sd": "sd_h", "mean_life": "mean_h"}),
        ("power_law", {"shape": "shape", "scale": "scale_h"}),
    ],
)
def test_each_bound_lies_where_the_profile_has_fallen_enough(name, fields):
    history = REPAIRED if name == "power_law" else History(lifetimes=LIVES)
    lives = history.runs.as_lives() if name == "power_law" else LIVES
    model, found = first_failure(choose(history, Method(name)).model), bounds(history, Method(name))
    for held, free in (tuple(fields), tuple(fields)[::-1]):
        low, high = found[fields[held]]
        assert low < getattr(model, held) < high
        falls = [fall(model, lives, held, end, free) for end in (low, high)]
        assert falls == pytest.approx([DROP, DROP], abs=2e-3)


def test_a_stated_shape_leaves_one_parameter_to_bound():
    found = bounds(History(lifetimes=LIVES), Method("weibull", shape=2.0), confidence=0.9)
    best = np.sqrt(LIVES.count @ LIVES.time**2 / 5)
    ratios = (best / np.array(found["scale_h"])) ** 2
    assert 5 * (ratios - 1 - np.log(ratios)) == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=1e-3)
    assert "shape" not in found


def test_bounds_on_q_follow_its_profile():
    def height(method):
        model = fit(method, REPAIRED.runs)
        return log_likelihood(model.first_failure, REPAIRED.runs.as_lives(model.q))

    low, _ = bounds(REPAIRED, Method("kijima"))["q"]
    floor = height(Method("kijima")) - DROP
    assert height(Method("kijima", q=low)) > floor > height(Method("kijima", q=0.9 * low))


def test_an_unknown_location_widens_the_bounds_on_the_shape():
    lives = Lives.of(400 + 600 * np.random.default_rng(2).weibull(2.5, 60))
    model = fit("weibull3", lives)
    low, high = bounds(History(lifetimes=lives), Method("weibull3"))["shape"]
    known = bounds(History(lifetimes=lives.shifted(model.location)), Method("weibull"))["shape"]
    assert low < known[0] < model.shape < known[1] < high


def test_the_bound_on_a_rate():
    assert rate_upper_bound(0, 1000) == pytest.approx(-np.log(0.05) / 1000)
    assert stats.poisson.cdf(2, 1000 * rate_upper_bound(2, 1000, 0.9)) == pytest.approx(0.1)
