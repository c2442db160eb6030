"""An item's failure modes in the diagram, its bands, the programmes and the simulation."""

import math

import numpy as np
import pytest
from pytest import approx

from relpipe.life.distributions import Weibull
from relpipe.maintenance.renewal import renewal_function
from relpipe.records.fit import FitOutput
from tests.support import run_study

STUDY = """
history:
  - kind: recurrences
    file: events.csv
    columns: {{tag: Unit, time: Hours, mode: Mode}}
    failure: {{Event: failure}}
    unit: h
equipment:
  pump:
    tags: [P]
    repair: {{cost: 1000, duration: 1 h}}
    preventive: {{cost: 2000}}
    modes: {modes}
diagram: {{blocks: {{plant: {{series: [pump]}}}}, times: [500 h, 2000 h]}}
bootstrap: {{samples: 100}}
programmes: {{horizon: 10000 h, ages: new, compare: {{half: {{at: {{pump: 5000 h}}}}}}}}
simulation: {{runs: 2000, horizon: 10000 h, ages: new}}
"""
GIVEN = """{
      seal: {life: {model: weibull, shape: 4, scale: 4000 h}, repair: {cost: 30000, duration: 9 h}},
      trip: {life: {model: exponential, mean: 1500 h}}}"""
END = 100_000


def run_with(folder, modes, rare=()):
    """A seal that wears and trips at random, on synthetic records. Also each mode's age today."""
    rng = np.random.default_rng(3)
    times = {
        "seal": 4000 * rng.weibull(4, 60).cumsum(),
        "trip": rng.exponential(1500, 200).cumsum(),
    }
    events = sorted([*((t, m) for m, own in times.items() for t in own if t < END), *rare])
    rows = [f"P,{time},failure,{mode}" for time, mode in events]
    (folder / "events.csv").write_text("\n".join(["Unit,Hours,Event,Mode", *rows, f"P,{END},end,"]))
    ages = {mode: END - own[own < END].max() for mode, own in times.items()}
    return run_study(STUDY.format(modes=modes), folder), ages


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    return run_with(tmp_path_factory.mktemp("given"), GIVEN)


def test_the_diagram_multiplies_the_modes_each_from_its_own_age(given):
    run, ages = given
    diagram, t, age = run.results["diagram"], np.array([500, 2000]), ages["seal"]
    assert diagram["reliability"]["pump"] == approx(np.exp(-((t / 4000) ** 4) - t / 1500))
    aged = np.exp((age / 4000) ** 4 - ((age + t) / 4000) ** 4 - t / 1500)
    assert diagram["today"]["reliability"] == approx(aged)


def test_programmes_and_the_simulation_count_each_mode_on_its_own_clock(given):
    results, seal = given[0].results, Weibull(4, 4000)
    half = results["programmes"]["compared"]["half"]["expected_failures"]["pump"]
    assert half == approx(2 * renewal_function(seal, 5000.0) + 10_000 / 1500, rel=1e-4)
    seals, trips, years = renewal_function(seal, 9975.0), 9975 / 1500, 10_000 / 8766
    cost, available = (results["simulation"][key] for key in ("cost_per_year", "availability"))
    exact = (30_000 * seals + 1000 * trips) / years
    assert cost["mean"] == approx(exact, abs=4 * cost["standard_error"])
    assert 1 - available["mean"] == approx((9 * seals + trips) / 10_000, rel=0.03)


def test_fitted_modes_pool_the_rare_ones_and_give_the_bands(tmp_path):
    run, _ = run_with(tmp_path, "{}", [(1000.0, "bolt"), (50_000.0, "cable")])
    fit, diagram = run.output(FitOutput, "pump"), run.results["diagram"]
    assert sorted(fit.apart) == ["seal", "trip"]
    assert fit.pool.life.mean_life_h == approx(END / 2)
    lives = [fit.modes[name].life for name in fit.apart]
    hazard = sum((2000 / (m.scale_h or m.mean_h)) ** (m.shape or 1) for m in lives) + 2 * 2000 / END
    assert diagram["reliability"]["pump"][1] == approx(math.exp(-hazard))
    low, high = diagram["bands"]["reliability"][1]
    assert 0.6 < low / math.exp(-hazard) < 0.95 < 1.05 < high / math.exp(-hazard) < 1.6
