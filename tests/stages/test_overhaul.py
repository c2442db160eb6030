"""The SLIM and overhaul stages, from a study to its results."""

import math
import runpy
import sys

import numpy as np
import pytest

from relpipe.errors import InputError
from relpipe.records.overhaul import HumanErrorOutput, OverhaulOutput
from tests.stages.test_screening import PLANT, said
from tests.support import CONFIGS, ROOT, run_study

SLIM = """
human_error:
  factors: {tools: 0.75, rest: 0.25}
  tasks:
    align: {times: 3, ratings: {tools: 3, rest: 7}}
    hard: {times: 0, ratings: {tools: 2, rest: 2}}
    easy: {ratings: {tools: 8, rest: 8}}
  anchors: {hard: 0.01, easy: 0.00001}
"""
READINGS = """
overhaul:
  reliability: {model: never_fails}
  maintenance_cost: 1000000
  income:
    capacity_mw: 1
    tariff_per_kwh: 5
    heat_rate_readings: {file: readings.csv, unit: d}
    fuel_kcal_per_kg: 5000
    fuel_price_per_kg: 5
"""


def test_slim_by_hand(tmp_path):
    run = run_study(SLIM, tmp_path, "html")
    found = run.results["human_error"]
    assert [tuple(task.values()) for task in found["tasks"]] == [
        ("hard", 0, 2, pytest.approx(1e-2), "tools"),
        ("align", 3, 4, pytest.approx(1e-3), "tools"),
        ("easy", 1, 8, pytest.approx(1e-5), "tools"),
    ]
    assert found["reliability"] == pytest.approx(0.999**3 * 0.99999, rel=1e-12)
    better_tools = run.output(HumanErrorOutput).factors[0].improved
    assert better_tools == pytest.approx((1 - 10**-3.375) ** 3 * (1 - 10**-5.375), rel=1e-12)
    assert not run.results["warnings"]
    assert "most likely to go wrong is “align”" in run.file("report.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("old", "new", "code", "key", "gist"),
    [
        (
            "tools: 0.75, rest: 0.25",
            "tools: 75, rest: 25",
            "weights_normalised",
            "factors",
            "sum to 100",
        ),
        (
            "tools: 3, rest: 7",
            "tools: 1, rest: 1",
            "beyond_anchors",
            "anchors",
            "extrapolated: 'align'",
        ),
    ],
)
def test_slim_warns(tmp_path, old, new, code, key, gist):
    run = run_study(SLIM.replace(old, new), tmp_path, "human_error")
    assert gist in said(run, code, f"human_error.{key}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("easy: 0.00001", "easy: 0.01", "human_error.anchors: .*the same probability"),
        ("tools: 8, rest: 8", "tools: 1, rest: 5", "human_error.anchors: .*equal weighted ratings"),
        ("easy: 0.00001", "easy: 0.1", "human_error.anchors: 'easy' is rated better"),
        ("easy: 0.00001", "eazy: 0.00001", "anchors.eazy: .*did you mean 'easy'"),
        ("tools: 3", "tools: 10", "tasks.align.ratings.tools: the rating 10 is outside the scale"),
        ("tools: 3, ", "", "tasks.align.ratings: 'align' has no rating for tools"),
        ("tools: 3", "tools: ", "tasks.align.ratings.tools: this is empty"),
    ],
)
def test_a_faulty_slim_study_names_its_key(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        run_study(SLIM.replace(old, new), tmp_path, "human_error")


def test_the_overhaul_uses_the_screened_diagram_and_slim(tmp_path):
    overhaul = """criticality: {items: {mill: {overhaul: 1 d}}}
overhaul:
  interval: 8000 h
  maintenance_cost: [100, 0, 0.000001]
  shutdown_cost: 1000
  major_failure:
    - {item: boiler, age: 5000 h, asset_loss: 4000, health_loss: 1000, shutdown_cost: 200}
    - {life: {model: exponential, mean: 1e5 h}, age: 0 h, asset_loss: 10, shutdown_cost: 300}
confirmed: {overhaul_unsupported: [overhaul]}
"""
    run = run_study(PLANT + SLIM + overhaul, tmp_path, "html")
    found = run.results["overhaul"]
    t = np.arange(100.0, 30_000)
    failure = 1 - 0.999**3 * 0.99999 * np.exp(-((t / 20_000) ** 2))  # only the boiler is left
    major = 5000 * (1 - np.exp(0.25**2 - ((5000 + t) / 20_000) ** 2))
    cost = (failure * 1500 + major + 100 + 1e-6 * t**2) / t
    assert found["least_cost_h"] == pytest.approx(t[cost.argmin()], abs=1)
    assert found["gain_per_h"] == pytest.approx(cost[t == 8000].item() - cost.min(), rel=1e-5)
    assert (found["best_profit_h"], found["profitable"], found["break_even_h"]) == (None,) * 3
    assert found["reliability"]["source"] == "screened_diagram"
    weibull = found["reliability"]["weibull"]
    assert (weibull["shape"], weibull["scale_h"]) == pytest.approx((2, 20_000), rel=1e-5)
    assert "screened-out items back" in said(run, "overhaul_unsupported")
    page = run.file("report.html").read_text(encoding="utf-8")
    assert "The nearest Weibull has shape 2" in page
    assert (
        "Out at step 2.</b> High risk, but the rest of its group has an MTBF of 2.7 months" in page
    )


def test_certain_failure_does_not_make_a_long_interval_the_best(tmp_path):
    study = """
    overhaul:
      interval: 18 years
      reliability: {model: weibull, shape: 3, scale: 5000 h}
      shutdown_cost: 1000000
      maintenance_cost: 10000
    """
    run = run_study(study, tmp_path, "html")
    t = np.arange(100.0, 5000)
    cost = (1e6 * (1 - np.exp(-((t / 5000) ** 3))) + 1e4) / t
    assert run.results["overhaul"]["current_cost_per_h"] < cost.min()
    assert run.results["overhaul"]["least_cost_h"] == pytest.approx(t[cost.argmin()], abs=1)
    assert run.results["overhaul"]["gain_per_h"] is None
    assert "were not considered" in said(run, "overhaul_long_intervals_ignored")


def test_a_plant_that_never_makes_a_profit_is_reported_as_such(tmp_path):
    cheap = {"overhaul": {"income": {"tariff_per_kwh": 450}}}
    run = run_study(CONFIGS / "overhaul.yaml", tmp_path, "html", overrides=cheap)
    found = run.published["overhaul"]
    assert (found["profitable"], found["best_profit_h"], found["break_even_h"]) == (
        False,
        None,
        None,
    )
    assert found["least_loss_h"] == pytest.approx(7462.7, abs=0.05)  # a tariff moves no optimum
    assert "costs exceed its income" in said(run, "never_profitable")
    assert found["advice"].startswith("Held. Keep the overhaul every 8,000 running hours")
    assert "costs exceed its income" in run.file("report.html").read_text(encoding="utf-8")


def test_a_search_bound_is_not_reported_as_an_optimum(tmp_path):
    study = "overhaul: {interval: 1 year, reliability: {model: never_fails}, maintenance_cost: 5}"
    run = run_study(study, tmp_path, "html")
    assert run.results["overhaul"]["least_cost_h"] is run.results["overhaul"]["gain_per_h"] is None
    assert "still improves at 175,000 h" in said(run, "overhaul_no_optimum")
    assert "No overhaul interval is best" in run.file("report.html").read_text(encoding="utf-8")


def test_a_cost_that_turns_negative_ends_the_search(tmp_path):
    study = "overhaul: {reliability: {model: never_fails}, maintenance_cost: [5000, -1]}"
    run = run_study(study, tmp_path, "overhaul")
    assert run.results["overhaul"]["least_cost_h"] is None
    assert "negative beyond 5,000 h" in said(run, "overhaul_negative_polynomial")


@pytest.mark.parametrize(
    ("keys", "code", "gist"),
    [
        ("", "overhaul_without_risk", "No item that can fail is left"),
        ("human_reliability: 0.9", "human_reliability_stated", "0.9, and not the 0.997"),
        ("major_failure: {item: wall, age: 0 h}", "overhaul_without_risk", "'wall' has no"),
        ("interval: 30 years", "overhaul_outside_range", "263,000 h, lies outside the range"),
        (
            "reliability: {model: exponential, mean: 9 h}",
            "overhaul_failure_certain",
            "within 1,000 h",
        ),
    ],
)
def test_a_doubtful_overhaul_warns(tmp_path, keys, code, gist):
    study = SLIM + "equipment: {wall: {life: {model: never_fails}}}\n"
    study += f"overhaul: {{maintenance_cost: [1000, 0, 0.001], {keys}}}"
    assert gist in str(run_study(study, tmp_path, "overhaul").warnings(code))


def test_solvers_that_disagree_on_a_flat_cost_are_reported(tmp_path):
    study = """
    overhaul:
      reliability: {model: never_fails}
      maintenance_cost: [1, 10000000000, 0.000001]
      solver: genetic
    """  # the cost's dip is lost in the rounding of its constant part
    run = run_study(study, tmp_path, "overhaul")
    assert "genetic solver differs from the exact one" in said(run, "solver_disagrees")


def with_readings(folder, rows, stage="overhaul"):
    (folder / "readings.csv").write_text("time,heat_rate\n" + rows)
    return run_study(READINGS, folder, stage)


def test_the_heat_rate_is_regressed_from_readings(tmp_path):
    run = with_readings(tmp_path, "0,2001\n0,1999\n50,\n100,2049\n100,2047\n", "html")
    found = run.results["overhaul"]
    line = found["heat_rate"]
    assert (line["intercept"], line["slope_per_h"], line["readings"]) == pytest.approx(
        (2000, 0.02, 4)
    )
    assert found["best_profit_h"] == pytest.approx(math.sqrt(1e6 / 0.01), rel=1e-6)
    assert "line 4" in said(run, "heat_rate_rows_left_out", "readings.csv")
    assert "readings end at 2,400 h" in said(run, "overhaul_unsupported")
    assert not run.warnings("heat_rate_in_doubt")
    assert "changes by 20" in run.file("report.html").read_text(encoding="utf-8")


def test_doubtful_readings_are_flagged(tmp_path):
    run = with_readings(tmp_path, "0,2000\n10,2010\n20,20100\n30,2020\n40,2030\n")
    outlier, flat = (warning["message"] for warning in run.warnings("heat_rate_in_doubt"))
    assert "line 4" in outlier and "do not show that the heat rate rises" in flat


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,2000\n1,2001\n", "at least three readings"),
        ("0,2000\n,2001\n2,2002\n", "line 3: 'time' is ''"),
        ("0,2000\n1,trip\n2,2002\n", "line 3: 'heat_rate' is 'trip'"),
    ],
)
def test_faulty_readings_name_their_row(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        with_readings(tmp_path, rows)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("reliability: {model: weibull}", "overhaul.reliability: there is no history to fit"),
        ("major_failure: {item: boiler}", r"major_failure\[1\]: 'boiler' has no dated history"),
        ("major_failure: {asset_loss: 5}", "overhaul.major_failure: name the item"),
        (
            "income: {capacity_mw: 1, tariff_per_kwh: 1, fuel_kcal_per_kg: 1}",
            "overhaul.income: the cost of fuel also needs",
        ),
        ("interval: 1 year, production_loss: [10, -1]", "production_loss is negative beyond 10 h"),
    ],
)
def test_a_faulty_overhaul_names_its_key(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        run_study(f"{PLANT}overhaul: {{maintenance_cost: 1, {keys}}}", tmp_path, "overhaul")


def test_the_examples_readings_come_from_their_script(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["make_heat_rate.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "data" / "make_heat_rate.py"), run_name="__main__")
    name = "geothermal-heat-rate.csv"
    assert (tmp_path / name).read_text() == (ROOT / "data" / name).read_text()


def test_a_standby_pair_with_a_duty_is_as_reliable_as_in_the_diagram(tmp_path):
    study = """
    equipment: {pump: {life: {model: exponential, mean: 1000 h}, duty: 0.5}}
    diagram: {blocks: {pumps: {standby: [2 x pump]}}}
    overhaul: {maintenance_cost: [1000, 0, 0.001], interval: 1000 h}
    """
    today = run_study(study, tmp_path, "overhaul").output(OverhaulOutput).marks["today"]
    assert today.failure_probability == pytest.approx(1 - 2 / math.e, abs=1e-4)


def test_no_gain_is_claimed_over_an_interval_that_looks_cheaper(tmp_path):
    study = """
    overhaul:
      reliability: {model: weibull, shape: 3, scale: 10000 h}
      maintenance_cost: 1000
      shutdown_cost: 10000
      interval: 10 years
    """
    run = run_study(study, tmp_path, "overhaul")
    found = run.results["overhaul"]
    assert found["current_cost_per_h"] < found["least_cost_per_h"]
    assert "looks better on paper" in found["advice"]
    assert "too good" in run.warnings("overhaul_long_intervals_ignored")[0]["message"]


def test_a_narrow_search_does_not_call_a_plant_unprofitable(tmp_path):
    study = """
    overhaul:
      reliability: {model: never_fails}
      maintenance_cost: [1000000, 0, 0.01]
      income: {capacity_mw: 1, tariff_per_kwh: 0.3}
      between: [1 d, 100 d]
    confirmed: {overhaul_without_risk: [overhaul], never_profitable: [overhaul]}
    """  # at 10,000 h it would earn 100 an hour
    advice = run_study(study, tmp_path, "overhaul").results["overhaul"]["advice"]
    assert "that was tried, but its loss still falls at the longest" in advice
