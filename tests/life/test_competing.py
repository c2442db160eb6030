"""Several modes as one life, against numerical integration and root finding."""

import math

import numpy as np
from pytest import approx
from scipy import integrate, stats

from relpipe.life.competing import Competing, log_survival, time_to_hazard
from relpipe.life.distributions import Lognormal, NeverFails, Weibull
from relpipe.life.models import rescaled
from relpipe.maintenance.programmes.counts import failure_count
from relpipe.maintenance.renewal import renewal_function

MODES = (Weibull(0.67, 449.0), Lognormal(300.0, 0.2), NeverFails())
LIFE = Competing(MODES)
FIRST, SECOND = stats.weibull_min(0.67, scale=449), stats.lognorm(0.2, scale=300)


def reliability(t):
    return FIRST.sf(t) * SECOND.sf(t)


def test_the_reliability_is_the_product_and_the_rest_follows():
    times = np.array([1.0, 100.0, 350.0])
    assert LIFE.sf(times) == approx(reliability(times))
    assert LIFE.pdf(times) == approx((reliability(times - 1e-4) - reliability(times + 1e-4)) / 2e-4)
    assert LIFE.ppf(1 - reliability(times)) == approx(times)
    assert LIFE.restricted_mean(times) == approx(
        [integrate.quad(reliability, 0, t)[0] for t in times]
    )
    assert rescaled(LIFE, 2).mean() == approx(2 * integrate.quad(reliability, 0, 3000)[0])


def test_each_mode_ages_from_its_own_age():
    ages = (5.0, 250.0, 0.0)
    left = FIRST.sf(45) / FIRST.sf(5) * SECOND.sf(290) / SECOND.sf(250)
    assert np.exp(log_survival(LIFE, ages, np.array(40.0))) == approx(left)
    assert time_to_hazard(LIFE, ages, -math.log(FIRST.sf(45) * SECOND.sf(290))) == approx(40)


def test_failures_add_up_only_where_a_repair_renews_its_own_part():
    times = np.array([900.0])
    apart = sum(renewal_function(mode, times) for mode in MODES[:2])
    assert failure_count(Competing(MODES, False), 900.0)(times) == approx(apart, rel=2e-3)
    rng = np.random.default_rng(1)
    lives = np.minimum(*(mode.rvs((20_000, 40), random_state=rng) for mode in (FIRST, SECOND)))
    counted = (lives.cumsum(axis=1) < 900).sum(axis=1).mean()
    assert failure_count(LIFE, 900.0)(times) == approx(counted, rel=0.01)
