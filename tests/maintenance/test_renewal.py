import numpy as np
import pytest
from pytest import approx
from scipy import special

from relpipe.life.distributions import Exponential, Gamma, NeverFails, Weibull
from relpipe.life.processes import Kijima
from relpipe.maintenance.imperfect import kijima_curve, kijima_failures
from relpipe.maintenance.renewal import renewal_curve, renewal_function


@pytest.mark.parametrize(("shape", "tolerance"), [(0.5, 1e-4), (1.3, 1e-6), (2, 1e-6), (9, 1e-6)])
def test_gamma_renewals_are_a_sum_of_gamma_distributions(shape, tolerance):
    times = np.array([0, 1e-3, 0.3, 1, 5, 40]) * shape
    exact = special.gammainc(shape * np.arange(1, 400)[:, None], times).sum(axis=0)
    assert renewal_function(Gamma(shape, 1), times) == approx(exact, rel=tolerance)


def test_a_constant_rate_is_exact_at_any_distance():
    times = np.array([[1e-3, 50], [1e4, 1e9]])
    assert renewal_function(Exponential(50), times) == approx(times / 50, rel=1e-9)


def test_no_renewal_comes_before_the_location_and_none_without_failures():
    assert renewal_function(Weibull(2, 10, 5), [4.9]) == approx([0], abs=1e-12)
    assert renewal_function(NeverFails(), [1e6]) == approx([0])


@pytest.mark.parametrize("time", [-1, np.inf, np.nan])
def test_an_impossible_time_is_refused(time):
    with pytest.raises(ValueError, match="finite"):
        renewal_function(Weibull(2, 1), time)


def test_early_failures_are_counted_within_the_first_step_of_a_table():
    exact = special.gammainc(0.2 * np.arange(1, 50), 1e-5).sum()
    assert renewal_curve(Gamma(0.2, 1), 0.3, 1024)(1e-5).item() == approx(exact, rel=0.02)


def test_each_row_of_a_batch_has_its_own_curve():
    shapes, times = np.array([[1.5], [4.0]]), [0.2, 1.1, 3.0]
    batch = renewal_curve(Weibull(shapes, 1.0), [[3.0], [4.0]], 128)(times)
    for row, shape in zip(batch, shapes.ravel(), strict=True):
        assert row == approx(renewal_function(Weibull(shape, 1.0), times), rel=1e-4)


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_runs_from_renewal_to_minimal_repair(kind):
    times = np.array([50, 700, 2500.0])
    as_new, as_old = (kijima_curve(Kijima(2.2, 1000, q, kind), 8)(times)[0] for q in (0, 1))
    assert as_new == approx(renewal_function(Weibull(2.2, 1000), times), rel=1e-4)
    assert as_old == approx((times / 1000) ** 2.2, rel=1e-3)


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_counts_agree_with_simulated_histories(kind):
    rng, shape, q, paths = np.random.default_rng(3), 2.5, 0.4, 40_000
    age, now, counts = np.zeros((3, paths))
    for _ in range(40):
        run = (age**shape + rng.standard_exponential(paths)) ** (1 / shape) - age
        age, now = age + q * run if kind == 1 else q * (age + run), now + run
        counts += now < 3
    expected = kijima_curve(Kijima(shape, 1, q, kind), 8)(3.0).item()
    assert counts.mean() == approx(expected, abs=4 * counts.std() / paths**0.5)


@pytest.mark.parametrize(("q", "kind"), [(0.3, 1), (1.0, 1), (0.5, 2), (1.0, 2)])
def test_a_short_kijima_table_extends_to_what_a_long_one_holds(q, kind):
    model = Kijima(2.3, 1000, q, kind)
    short, long = kijima_curve(model, 8), kijima_curve(model, 64)
    assert kijima_failures(model, short, long.horizon) == approx(long(long.horizon), rel=0.03)
