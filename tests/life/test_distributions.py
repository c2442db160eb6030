"""One suite for every distribution, against scipy.stats and numerical integration."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from relpipe.life import models
from relpipe.life.distributions import (
    Exponential,
    Gamma,
    Loglogistic,
    Lognormal,
    NeverFails,
    Normal,
    Weibull,
)
from relpipe.life.processes import Kijima, PowerLaw

PAIRS = [
    (Exponential(50.0), stats.expon(scale=50)),
    (Weibull(2.5, 50.0), stats.weibull_min(2.5, scale=50)),
    (Weibull(0.4, 50.0), stats.weibull_min(0.4, scale=50)),
    (Weibull(1.3, 50.0, 12.0), stats.weibull_min(1.3, 12, 50)),
    (Lognormal(50.0, 0.8), stats.lognorm(0.8, scale=50)),
    (Normal(50.0, 6.0), stats.norm(50, 6)),
    (Gamma(2.5, 20.0), stats.gamma(2.5, scale=20)),
    (Gamma(0.5, 80.0), stats.gamma(0.5, scale=80)),
    (Loglogistic(3.0, 50.0), stats.fisk(3.0, scale=50)),
]
EVERY = [ours for ours, _ in PAIRS] + [Loglogistic(1.0, 50.0), Loglogistic(0.6, 50.0)]
AGES = np.array([0.01, 5.0, 30.0, 50.0, 120.0])


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=[repr(ours) for ours, _ in PAIRS])
def test_functions_agree_with_scipy(ours, theirs):
    for name in ("sf", "cdf", "pdf", "logsf", "logpdf"):
        assert getattr(ours, name)(AGES) == pytest.approx(getattr(theirs, name)(AGES), rel=1e-9)
    shares = [1e-9, 0.1, 0.5, 0.999]
    assert ours.ppf(shares) == pytest.approx(theirs.ppf(shares), rel=1e-9)
    assert ours.hazard(AGES) == pytest.approx(theirs.pdf(AGES) / theirs.sf(AGES), rel=1e-9)
    assert ours.mean() == pytest.approx(theirs.mean(), rel=1e-9)


@pytest.mark.parametrize("model", [*EVERY, Normal(50.0, 40.0), NeverFails()], ids=repr)
def test_restricted_mean_is_the_area_under_the_reliability(model):
    areas = [integrate.quad(model.sf, 0, age, points=[min(12, age)])[0] for age in AGES]
    assert model.restricted_mean(AGES) == pytest.approx(areas, rel=1e-7)


@pytest.mark.parametrize("shape", [0.05, 0.4, 1.0, 2.5, 40.0])
def test_a_weibulls_restricted_mean_is_the_incomplete_gamma_function(shape):
    hazards = np.append(np.geomspace(1e-9, 700, 60), [19.999, 20.001, np.inf])
    model, ages = Weibull(shape, 3.0), 3 * hazards ** (1 / shape)
    exact = 3 * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazards)
    assert model.restricted_mean(ages) == pytest.approx(exact, rel=1e-12, abs=0)
    assert [model.restricted_mean(age) for age in ages] == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("model", EVERY, ids=repr)
def test_the_ends_of_life_and_the_far_tail(model):
    assert model.sf([0, np.inf]) == pytest.approx([1, 0])
    assert model.pdf(np.inf) == model.restricted_mean(0) == 0
    assert -model.logsf(model.age_at(300.0)) == pytest.approx(300)


def test_gamma_reliability_does_not_underflow():
    assert Gamma(2.0, 1.0).logsf(2000) == pytest.approx(np.log(2001) - 2000, rel=1e-12)


def test_a_heavy_tail_has_no_mean():
    assert Loglogistic(0.9, 50.0).mean() == NeverFails().mean() == np.inf


def test_normal_lives_below_zero_fail_at_once():
    model = Normal(10.0, 10.0)
    assert model.ppf(0.1) == 0
    assert model.mean() == pytest.approx(stats.norm(10, 10).expect(lb=0))


@pytest.mark.parametrize(
    "model", [*EVERY, PowerLaw(2.0, 50.0), Kijima(2.0, 50.0, 0.3, 2), NeverFails()], ids=repr
)
def test_records_round_trip_and_rescaling_stretches_time(model):
    assert models.from_record(models.to_record(model)) == model
    assert models.rescaled(model, 24.0).sf(24 * AGES) == pytest.approx(model.sf(AGES))


@pytest.mark.parametrize("model", EVERY, ids=repr)
def test_a_batch_is_its_members_in_rows(model):
    batch = models.from_record(models.to_record(models.rescaled(model, np.array([[1.0], [2.0]]))))
    assert models.take(batch, 0) == model
    for name in ("sf", "hazard", "restricted_mean", "age_at"):
        second = getattr(models.rescaled(model, 2.0), name)(AGES)
        assert getattr(batch, name)(AGES)[1] == pytest.approx(second)


def test_what_a_repair_leaves():
    kinds = (Weibull(2.0, 1.0), PowerLaw(2.0, 1.0), Kijima(2.0, 1.0, 0.5), Kijima(2.0, 1.0, 0.5, 2))
    assert [models.age_after_failure(model, 4.0, 6.0) for model in kinds] == [0, 10, 7, 5]


def test_wear_out():
    wearing = (Weibull(1.1, 1.0), Normal(5.0, 1.0), Lognormal(1.0, 0.5), PowerLaw(2.0, 1.0))
    others = (Weibull(1.0, 1.0), Exponential(1.0), Lognormal(1.0, 2.5), NeverFails())
    assert all(map(models.wears_out, wearing))
    assert not any(map(models.wears_out, others))


@pytest.mark.parametrize(
    ("build", "arguments", "named"),
    [
        (Weibull, (0, 1), "shape"),
        (Weibull, (1, np.inf), "scale"),
        (Weibull, (1, 1, -1), "location"),
        (Lognormal, (1, np.nan), "sigma"),
        (Kijima, (1, 1, 1.5), "q"),
        (Kijima, (1, 1, 0.5, 3), "kind"),
    ],
)
def test_bad_parameters_are_named(build, arguments, named):
    with pytest.raises(ValueError, match=named):
        build(*arguments)
