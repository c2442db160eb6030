"""The criticality stage, from a study to its results."""

import pytest

from relpipe.errors import InputError
from tests.support import run_study

PLANT = """
equipment:
  boiler: {life: {model: weibull, shape: 2, scale: 20000 h}, repair: {duration: 10 d}}
  valve: {life: {model: exponential, mean: 30 years}}
  pump: {life: {model: exponential, mean: 2000 h}, preventive: {duration: 3 d}}
  mill: {life: {model: exponential, mean: 6000 h}}
  fan: {life: {model: exponential, mean: 2 years}}
  crane: {life: {model: exponential, mean: 2 years}}
diagram:
  top: plant
  blocks:
    plant: {series: [boiler, valve, pumps, mills, fans]}
    pumps: {parallel: [2 x pump]}
    mills: {at_least: 2, of: [3 x mill]}
    fans: {parallel: [3 x fan]}
"""


def said(run, code, subject="overhaul"):
    """The message of the one warning with this code, which must be about `subject`."""
    (warning,) = run.warnings(code)
    assert warning["subject"] == subject
    return warning["message"]


def test_the_matrix_and_both_screening_steps(tmp_path):
    run = run_study(
        PLANT + "criticality: {items: {mill: {overhaul: 3100 h}}}", tmp_path, "criticality"
    )
    found = run.results["criticality"]
    keys = ("likelihood", "consequence", "risk", "screening")
    assert {name: tuple(map(item.get, keys)) for name, item in found["items"].items()} == {
        "boiler": ("possible", "severe", "high", "kept"),
        "valve": ("rare", "major", "low", "low_risk"),
        "pump": ("frequent", "moderate", "high", "redundant"),
        "mill": ("likely", "moderate", "medium", "kept"),
        "fan": ("possible", "minor", "low", "low_risk"),
        "crane": ("possible", None, None, "kept"),
    }
    assert found["items"]["pump"]["rest_mtbf_h"] == pytest.approx(2000)
    assert found["items"]["mill"]["rest_mtbf_h"] == pytest.approx(3000)
    assert found["funnel"] == {"all": 6, "after_risk": 4, "after_redundancy": 3}
    assert "risk matrix: crane." in said(run, "criticality_not_rated", "criticality")


def test_an_unknown_overhaul_duration_screens_nothing_out(tmp_path):
    run = run_study(PLANT + "criticality:", tmp_path, "criticality")
    assert run.results["criticality"]["items"]["mill"]["screening"] == "kept"
    assert "is unknown: mill." in said(run, "overhaul_duration_unknown", "criticality")


def test_bands_of_the_plants_own(tmp_path):
    matrix = """criticality:
  likelihood: {often: 0 h, seldom: 1 year}
  consequence: [small, large]
  matrix: {seldom: [low, medium], often: [medium, high]}
  from_diagram: {long_stop: large, stop: large, last_reserve: small, reserve_left: small}
  items: {crane: {consequence: large, likelihood: often}}
"""
    items = run_study(PLANT + matrix, tmp_path, "criticality").results["criticality"]["items"]
    risks = [item["risk"] for item in items.values()]
    assert risks == ["medium", "medium", "medium", "medium", "low", "high"]


def test_likelihood_comes_from_the_history_and_follows_a_rising_trend(tmp_path):
    steady = [f"steady,{8766 * n}" for n in range(1, 21)]
    rising = [f"rising,{175320 * (n / 16) ** 0.2:.0f}" for n in range(1, 17)]
    (tmp_path / "events.csv").write_text("\n".join(["tag,time", *steady, *rising]) + "\n")
    study = """
    history: [{kind: recurrences, file: events.csv, unit: h, columns: {tag: tag, time: time}}]
    equipment: {steady: {}, rising: {life: {model: power_law}}}
    criticality:
    """
    run = run_study(study, tmp_path, "criticality")
    items, shape = (
        run.results["criticality"]["items"],
        run.results["equipment"]["rising"]["life"]["shape"],
    )
    assert items["steady"]["mtbf_h"] == pytest.approx(8766)
    assert items["rising"]["mtbf_h"] == pytest.approx(175320 / 16 / shape, rel=0.07)
    assert "taken to stop the plant" in said(run, "criticality_without_diagram", "criticality")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("likelihood: {a: 1 year, b: 1 d}", "likelihood: give the most frequent band 0 h"),
        ("likelihood: {a: 1 year, b: 0 h}", "matrix: write a row for a, b"),
        ("matrix: {rare: [low, high]}", "matrix.rare: write 5 risks"),
        ("consequence: [a, b, c, d, e]", "from_diagram: set stop to one of a, b"),
        ("items: {pump: {consequence: mayor}}", "'mayor' is not a consequence band; did you mean"),
        ("items: {pmup: {overhaul: 1 d}}", "'pmup' is not in the equipment"),
    ],
)
def test_a_faulty_matrix_names_its_key(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        run_study(f"{PLANT}criticality: {{{keys}}}", tmp_path, "criticality")


def test_a_standby_unit_runs_full_time_while_its_partner_is_overhauled(tmp_path):
    study = """
    equipment: {pump: {life: {model: exponential, mean: 100 h}, duty: 0.5}}
    diagram: {blocks: {pumps: {standby: [2 x pump]}}}
    criticality: {items: {pump: {overhaul: 150 h}}}
    """
    pump = run_study(study, tmp_path, "criticality").results["criticality"]["items"]["pump"]
    assert (pump["rest_mtbf_h"], pump["screening"]) == (pytest.approx(100), "kept")


def test_a_life_without_a_mean_is_not_taken_for_one_that_never_ends(tmp_path):
    study = """
    equipment:
      seal: {life: {model: loglogistic, shape: 0.8, scale: 700 h}}
      wall: {life: {model: never_fails}}
    criticality: {}
    """
    items = run_study(study, tmp_path, "criticality").results["criticality"]["items"]
    assert (items["seal"]["mtbf_h"], items["wall"]["mtbf_h"]) == (pytest.approx(700), None)
