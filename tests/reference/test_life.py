"""Published values for life data and repairable items, to the digits that were printed."""

import csv
import math

import numpy as np
import pytest
from scipy import optimize, stats

from relpipe.life import trend
from relpipe.life.assessment import Assessment
from relpipe.life.distributions import Weibull
from relpipe.life.fitting import Method, NoMaximumError, fit, fit_batch
from relpipe.life.goodness import curve_errors
from relpipe.life.history import History, Unit
from relpipe.life.likelihood import log_likelihood
from relpipe.life.lives import Lives
from relpipe.life.nonparametric import mean_cumulative
from relpipe.life.processes import PowerLaw
from relpipe.life.selection import choose

MOTOR_HOURS = [7200, 10200, 17800, 18200, 18500, 18600, 18700]
MOTOR = History((Unit(MOTOR_HOURS, [True] * 7, 20_000),))
PRINTED = PowerLaw(1.75, 7198.99)  # the paper states a shape of 1.75261, but computes with this


def printed(text):
    """A value that rounds to `text`."""
    mantissa, _, exponent = text.partition("e")
    last_digit = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    return pytest.approx(float(text), abs=last_digit / 2, rel=0)


def rows(shared, name):
    with (shared / "data" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def with_suspensions(failures, suspensions):
    """Lives from two mappings of age to count."""
    ages, counts = [*failures, *suspensions], [*failures.values(), *suspensions.values()]
    return Lives.of(ages, np.arange(len(ages)) < len(failures), counts)


def test_motor_expected_failures_and_intensity():
    assert PRINTED.expected_failures(1000) == printed("0.03160638")
    assert PRINTED.intensity(1000) == printed("5.531116e-5")


def test_motor_probability_of_failing_before_the_optimum():
    assert 1 - PRINTED.sf(371.606) == printed("0.0055745")


def test_motor_sse_and_r_squared():
    errors = curve_errors(PRINTED, MOTOR.runs)
    assert errors.sse == printed("8.110741")
    assert errors.r_squared == printed("0.71033")
    assert errors.rmse == pytest.approx(math.sqrt(8.110741 / 7))


def test_motor_least_squares():
    model = fit(Method("power_law", "least_squares"), MOTOR.runs)
    assert (model.shape, model.scale) == (printed("1.65436"), printed("7072.41"))


def test_motor_paper_counts_the_end_of_observation_as_a_failure():
    eight = History((Unit([*MOTOR_HOURS, 20_000], [True] * 8, 20_000),))
    model = fit(Method("power_law", "least_squares"), eight.runs)
    assert (model.shape, model.scale) == (printed("1.75261"), printed("7198.99"))


def test_motor_likelihood():
    model = fit("power_law", MOTOR.runs)
    assert (model.shape, model.scale) == (printed("3.29632"), printed("11082.91"))


def test_motor_trend():
    assert trend.laplace(MOTOR.units).statistic == printed("2.56624")
    assert trend.mil_hdbk_189(MOTOR.units).statistic == printed("4.24716")


def test_motor_mtbf_of_the_paper_ignores_the_hours_since_the_last_failure():
    to_last_failure = History((MOTOR.units[0].up_to(18_700),))
    assert fit("exponential", to_last_failure.rate_lives).mean_life == printed("2671.43")
    assert fit("exponential", MOTOR.rate_lives).mean_life == pytest.approx(20_000 / 7)


def test_motor_mttr_is_a_mean_over_repairs_not_over_years():
    yearly_mean, repairs = [104.7167, 168.45, 328.93334], [1, 1, 5]
    assert fit("exponential", Lives.of(yearly_mean, count=repairs)).mean() == printed("273.98")
    assert fit("exponential", Lives.of(yearly_mean)).mean() == printed("200.70")


def test_bearing_cage(shared):
    table = rows(shared, "bearing-cage")
    hours, count = ([float(row[key]) for row in table] for key in ("hours", "count"))
    history = History(lifetimes=Lives.of(hours, [r["event"] == "Failed" for r in table], count))
    choice = choose(history, Method("weibull"))
    model, lives = choice.model, history.lives
    assert (model.shape, model.scale) == (printed("2.035319"), printed("11792.178"))
    assert log_likelihood(model, lives) == printed("-76.436896")
    assert model.ppf(0.1) == printed("3903")

    def above_floor(b10):
        def loss(shape):
            life = stats.weibull_min(shape, scale=b10 / (-math.log(0.9)) ** (1 / shape))
            return -lives.count @ np.where(lives.failed, life.logpdf(hours), life.logsf(hours))

        least = optimize.minimize_scalar(loss, bounds=(0.3, 8), options={"xatol": 1e-7}).fun
        return 76.436896 + stats.chi2.ppf(0.95, 1) / 2 - least

    low, high = Assessment(history, choice).bounds["b10_h"]
    assert high == printed("22144")
    # The published lower bound, 2093, lies just outside the region: the profile crosses at 2094.3.
    assert above_floor(2093.5) < above_floor(low - 0.05) < 0 < above_floor(low + 0.05)
    assert low == printed("2094.3")


def test_shock_absorber(shared):
    table = rows(shared, "shock-absorber")
    lives = Lives.of([float(r["miles"]) for r in table], [r["event"] == "Failure" for r in table])
    model = fit("weibull", lives)
    assert (model.shape, model.scale) == (printed("3.1605"), printed("27719"))

    # The published bounds are Wald's, so they check the curvature of our likelihood.
    def at(shape, scale):
        return log_likelihood(
            Weibull(model.shape * np.exp(shape), model.scale * np.exp(scale)), lives
        )

    def second(u, v, h=1e-4):
        corners = [i * j * at(*(h * (i * u + j * v))) for i in (1, -1) for j in (1, -1)]
        return sum(corners) / (4 * h**2)

    information = [[-second(u, v) for u in np.eye(2)] for v in np.eye(2)]
    factor = math.exp(stats.norm.ppf(0.975) * math.sqrt(np.linalg.inv(information)[0, 0]))
    assert (model.shape / factor, model.shape * factor) == (printed("2.0087"), printed("4.9726"))


def test_turbine_cracks(shared):
    table = rows(shared, "turbine-cracks")
    low, high, count = (np.array([float(r[key] or "nan") for r in table]) for key in table[0])
    model = fit("weibull", Lives.of(low, ~np.isnan(high), count, until=high))
    assert math.log(model.scale) == printed("7.6880")
    assert math.log(1 / model.shape) == printed("-0.3953")


def test_halfbeak(shared):
    table = rows(shared, "halfbeak")
    hours = [1000 * float(row["hours"]) for row in table if row["event"] == "report"]
    choice = choose(History((Unit(hours, [True] * 71, 1000 * float(table[-1]["hours"])),)))
    assert choice.model == PowerLaw(choice.model.shape, choice.model.scale)
    assert (choice.model.shape, choice.model.scale) == (printed("2.760"), printed("5447"))
    assert choice.trend.laplace.statistic == printed("7.596")
    assert choice.trend.lewis_robinson.statistic == printed("4.7035")
    assert choice.trend.mil_hdbk_189.statistic == printed("51.444")


def test_valve_seats(shared):
    engines = {}
    for row in rows(shared, "valve-seats"):
        engines.setdefault(row["engine"], []).append(float(row["days"]))
    units = (Unit(sorted(d)[:-1], [True] * (len(d) - 1), max(d)) for d in engines.values())
    assert mean_cumulative(History(tuple(units)).runs, at=[653]).value[0] == printed("1.543")


HARD = [
    (dict.fromkeys([310, 420, 455, 610], 1), {700: 240}, "2.123220", "4830.462"),
    ({40: 2, 95: 7, 120: 4, 300: 6}, {300: 60}, "1.280371", "821.3795"),
    (
        {0.5: 2} | dict.fromkeys([1, 3, 8, 15, 40, 90, 210, 480], 1),
        {2000: 3000},
        "0.1932605",
        "1.323144e16",
    ),
]


@pytest.mark.parametrize("factor", [1, 1e-6, 1e9])
@pytest.mark.parametrize(("failures", "suspensions", "shape", "scale"), HARD)
def test_samples_that_break_other_libraries(failures, suspensions, shape, scale, factor):
    lives = with_suspensions(failures, suspensions)
    model = fit("weibull", Lives.of(lives.time * factor, lives.failed, lives.count))
    assert (model.shape, model.scale / factor) == (printed(shape), printed(scale))


@pytest.mark.parametrize(
    ("failures", "suspensions", "status"),
    [({25: 3}, {}, "no_maximum"), ({900: 1}, {400: 1, 650: 1, 880: 1}, "too_few_failures")],
)
def test_samples_without_a_finite_maximum(failures, suspensions, status):
    lives = with_suspensions(failures, suspensions)
    with pytest.raises(NoMaximumError):
        fit("weibull", lives)
    assert choose(History(lifetimes=lives), Method("weibull")).status == status


def test_the_fan_often_has_no_best_location_and_never_gets_its_smallest_life():
    life = 14.39004 + 636.54088 * np.random.default_rng(1).weibull(1.23236, (400, 55))
    fits = fit_batch("weibull3", Lives.of(life))
    location, smallest = fits.model.location[:, 0], life.min(axis=1)
    assert fits.found.all()
    assert np.all(location < smallest * (1 - 1e-6))
    low, high = stats.binomtest(9, 40).proportion_ci()
    assert low < np.mean(location == 0) < high
    plain = fit_batch("weibull", Lives.of(life)).model
    assert fits.model.shape[location == 0] == pytest.approx(plain.shape[location == 0])
