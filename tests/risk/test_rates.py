import pytest
from scipy import stats

from relpipe.risk.rates import band_of, observed_rate


@pytest.mark.parametrize("failures", [1, 4, 60])
def test_the_range_leaves_two_and_a_half_percent_in_each_poisson_tail(failures):
    rate = observed_rate(failures, 1000)
    assert rate.value == pytest.approx(failures / 1000)
    assert stats.poisson.sf(failures - 1, 1000 * rate.low) == pytest.approx(0.025)
    assert stats.poisson.cdf(failures, 1000 * rate.high) == pytest.approx(0.025)


def test_no_failure_is_not_a_rate_of_zero():
    rate = observed_rate(0, 1000)
    assert (rate.value, rate.low, rate.high) == pytest.approx((0.0005, 0, 0.003688879))


def test_a_time_on_a_limit_belongs_to_the_rarer_band():
    assert [band_of(1 / mtbf, [490, 49]) for mtbf in (491, 490, 489, 49, 48)] == [0, 0, 1, 1, 2]
    assert band_of(0, [490, 49]) == 0
