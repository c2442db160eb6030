"""The published optima of the geothermal fan and the cooling motor, through the pipeline."""

import math

import pytest
from pytest import approx

from relpipe.inputs.models import fitted_model
from relpipe.inputs.policies import build_policy
from relpipe.life.distributions import Weibull
from relpipe.maintenance.optimum import optimise
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement
from relpipe.maintenance.renewal import renewal_function
from relpipe.records.fit import FitOutput
from relpipe.records.policy import OptimiseOutput
from tests.support import CONFIGS, run_study

DAY = 24


@pytest.fixture(scope="module")
def fan(tmp_path_factory):
    run = run_study(
        CONFIGS / "geothermal-interval.yaml", tmp_path_factory.mktemp("fan"), "optimise"
    )
    return run.results["equipment"]["fan"]["policy"], run.output(OptimiseOutput, "fan")


@pytest.fixture(scope="module")
def motor(tmp_path_factory):
    return run_study(CONFIGS / "cooling-motor.yaml", tmp_path_factory.mktemp("motor"), "bootstrap")


def fan_policy(ratio):
    life = Weibull(1.23236, 636.54088 * DAY, 14.39004 * DAY)
    return AgeReplacement(life, ratio * 18337.94, 18337.94, repair_h=40.53, preventive_h=8)


def test_the_fans_optimum_and_costs(fan):
    policy, _ = fan
    assert policy["action"] == "age"
    assert policy["interval_h"] / DAY == approx(499.64, abs=0.005)
    assert policy["cost_per_h"] * DAY == approx(196.049, abs=5e-4)
    assert policy["run_to_failure_cost_per_h"] * DAY == approx(207.000, abs=5e-4)


def test_the_printed_412_days_cost_more_than_the_optimum():
    assert fan_policy(6.896).cost_rate(412 * DAY) * DAY == approx(196.675, abs=5e-4)


def test_the_whole_days_in_the_fans_window_are_360_to_746(fan):
    low, high = (end / DAY for end in fan[0]["window_h"])
    assert 359 < low <= 360
    assert 746 <= high < 747


@pytest.mark.parametrize(
    ("ratio", "days"), [(3, 1804.0), (5, 757.6), (10, 323.2), (20, 148.1), (40, 64.03), (80, 25.41)]
)
def test_the_fans_optimum_at_other_cost_ratios(fan, ratio, days):
    sweep = fan[1].checks.sweep
    swept = sweep.interval_h[sweep.ratio.index(ratio)]
    for hours in (swept, optimise(fan_policy(ratio)).interval):
        assert float(f"{hours / DAY:.4g}") == days


@pytest.mark.parametrize("solver", ["auto", "differential_evolution", "genetic"])
def test_at_ratio_two_the_fan_runs_to_failure(tmp_path, fan, solver):
    study = (CONFIGS / "geothermal-interval.yaml").read_text().replace("6.896", "2")
    study += f"optimisation: {{solver: {solver}, between: [1 d, 8 years]}}\n"
    policy = run_study(study, tmp_path, "optimise").results["equipment"]["fan"]["policy"]
    assert (policy["action"], policy["interval_h"]) == ("run_to_failure", None)
    assert "No interval beats running to failure" in policy["reason"]
    assert math.isinf(fan[1].checks.sweep.interval_h[0])


def test_the_textbook_age_replacement():
    assert optimise(AgeReplacement(Weibull(2.5, 1000), 5, 1)).interval == approx(493.047, abs=5e-4)


def test_the_motors_optimum_and_saving(motor):
    policy = motor.results["equipment"]["published"]["policy"]
    assert policy["action"] == "minimal_repair"
    assert policy["interval_h"] == approx(371.606, abs=5e-4)
    assert policy["cost_per_h"] == approx(54627.76, abs=0.005)
    assert policy["current_cost_per_h"] == approx(56397.87, abs=0.005)
    assert policy["saving_per_h"] / policy["current_cost_per_h"] == approx(0.0314, abs=5e-5)
    assert policy["run_to_failure_cost_per_h"] is None


def test_the_motors_fitted_optimum_lies_in_a_wide_range(motor):
    item = motor.results["equipment"]["fitted"]
    assert item["policy"]["interval_h"] == approx(1636.3, abs=0.05)
    low, high = item["bootstrap"]["interval_h"]
    assert low < 1636.3 / 2
    assert high > 1636.3 * 2


def test_a_million_cycles_of_the_motor_agree_with_the_formula(motor):
    check = motor.output(OptimiseOutput, "published").checks.cycles
    assert check.cycles == 1_000_000
    assert check.formula_p_failure == approx(0.0055745, abs=5e-8)
    assert check.p_failure_error == approx(7.4e-5, rel=0.03)
    assert check.p_failure == approx(0.0055745, abs=3 * check.p_failure_error)
    assert check.loss == approx(54627.76, abs=3 * check.loss_error)


def test_differential_evolution_converges_on_the_motor(motor):
    best = motor.output(OptimiseOutput, "published")
    policy = build_policy(fitted_model(motor.output(FitOutput, "published").life), best.terms)
    losses = policy.loss(best.checks.generations_h).round(6).tolist()
    assert not motor.warnings("solver_disagrees")
    assert best.checks.generations_h[-1] == approx(best.policy.interval_h)
    assert losses == sorted(losses, reverse=True)
    assert losses[0] > losses[-1]


@pytest.mark.parametrize(
    ("name", "optima"),
    [
        ("shape", (277.51, 507.47)),
        ("scale_h", (297.28, 445.93)),
        ("preventive_cost", (330.86, 409.24)),
        ("downtime_cost", (420.18, 335.89)),
        ("repair_duration", (420.99, 335.46)),
    ],
)
def test_the_motors_optimum_with_each_input_a_fifth_off(motor, name, optima):
    swings = {s.input: s for s in motor.output(OptimiseOutput, "published").checks.tornado}
    assert swings[name].interval_h == approx(optima, abs=0.006)


def test_the_papers_sensitivity_costs_are_those_of_keeping_the_interval(motor):
    swings = {s.input: s for s in motor.output(OptimiseOutput, "published").checks.tornado}
    assert swings["downtime_cost"].kept_loss == approx([48589.47, 60666.06], abs=0.02)
    assert swings["repair_cost"].kept_loss == approx([54507.42, 54748.11], abs=0.02)
    assert swings["shape"].kept_loss == approx([111494.8, 34474.54], abs=0.1)
    assert next(iter(swings)) == "shape"


def test_block_availability_is_the_programme_papers_formula():
    life, interval = Weibull(2.8, 9 * 730.5), 36 * 730.5
    policy = BlockReplacement(life, 0, 0, repair_h=360, preventive_h=240, objective="availability")
    assert renewal_function(life, interval) == approx(4.067, abs=5e-4)
    expected = (interval - 4.067 * 360) / (interval + 240)
    assert policy.availability(interval).item() == approx(expected, abs=1e-5)
