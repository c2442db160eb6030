import pytest

from relpipe.errors import InputError
from relpipe.records.programmes import ProgrammesOutput
from tests.support import run_study

MONTH = 730.5
PLANT = """
defaults:
  life: {model: power_law, shape: 3, scale: 10 months}
  repair: {cost: 5000, duration: 100 h, downtime_cost_per_hour: 40}
  preventive: {cost: 1000, duration: 20 h, downtime_cost_per_hour: 40}
equipment: {turbine: {}, pump: {}}
diagram: {blocks: {plant: {series: [turbine, pumps]}, pumps: {parallel: [2 x pump]}}}
"""


def planned(folder, keys, plant=PLANT, stage="programmes"):
    return run_study(f"{plant}programmes: {{horizon: 24 months, {keys}}}", folder, stage)


def test_only_a_single_point_of_failure_stops_the_plant(tmp_path):
    run = planned(tmp_path, "compare: {x: {at: {turbine: 1 year, pump: [1 year, 6 months]}}}")
    record = run.results["programmes"]["compared"]["x"]
    assert (record["shutdowns"], record["preventive_h"]) == (1, 20)
    assert record["schedule_h"]["pump"] == [6 * MONTH, 12 * MONTH]
    assert record["expected_failures"] == pytest.approx(
        {"turbine": 2 * 1.2**3, "pump": 2 * (2 * 0.6**3 + 1.2**3)}
    )
    outages = run.output(ProgrammesOutput).outages["x"]
    assert [(o.at_h / MONTH, list(o.items), o.stops_plant) for o in outages] == [
        (6, ["pump"], False),
        (12, ["turbine"], True),
        (12, ["pump"], False),
    ]


def test_a_renewal_at_the_end_of_the_horizon_belongs_to_the_next(tmp_path):
    keys = "compare: {x: {at: {turbine: [1 year, 2 years]}}, y: {at: {turbine: [1 year]}}}"
    compared = planned(tmp_path, keys).results["programmes"]["compared"]
    assert compared["x"] == compared["y"]


def test_the_search_keeps_to_the_allowed_months(tmp_path):
    run = planned(tmp_path, "starts_in: October, search: {months: [April]}")
    assert run.results["programmes"]["best"]["schedule_h"]["turbine"] == [6 * MONTH, 18 * MONTH]
    assert {outage.month for outage in run.output(ProgrammesOutput).outages["best"]} == {"April"}
    with pytest.raises(InputError, match="no step of the horizon falls in February"):
        planned(tmp_path, "step: 6 months, search: {months: [2]}")


def test_the_least_cost_is_the_best_even_split(tmp_path):
    best = planned(tmp_path, "search: {goal: cost}").results["programmes"]["best"]
    splits = [[(24 + i) // n / 10 for i in range(n)] for n in range(1, 25)]
    costs = [9000 * sum(s**3 for s in split) + 1800 * (len(split) - 1) for split in splits]
    assert best["cost"] == pytest.approx(3 * min(costs))


def test_a_price_on_plant_downtime_replaces_that_of_the_items_that_stop_it(tmp_path):
    keys = "downtime_cost_per_hour: 7, compare: {x: {technique: cbm}}"
    nothing = planned(tmp_path, keys).results["programmes"]["no_preventive"]
    expected = 2.4**3 * (5000 + 2 * 9000) + 7 * nothing["unplanned_h"]
    assert nothing["cost"] == pytest.approx(expected)


def test_condition_monitoring_turns_repairs_into_planned_jobs(tmp_path):
    run = planned(tmp_path, "compare: {x: {technique: cbm}}", stage="html")
    assert run.results["programmes"]["compared"]["x"]["cost"] == pytest.approx(3 * 2.4**3 * 1800)
    assert run.output(ProgrammesOutput).repair_h == {"x": {"turbine": 20, "pump": 20}}
    assert "only by assuming shorter jobs" in run.file("report.html").read_text("utf-8")


BARE = "equipment: {seal: {life: {model: weibull, shape: 0.8, scale: 1 d}}}\n"


def test_a_search_for_cost_names_the_items_without_costs(tmp_path):
    with pytest.raises(InputError, match="costs of seal"):
        planned(tmp_path, "search: {goal: cost}", BARE)


def test_weak_ground_is_flagged(tmp_path):
    keys = "renewal_function: jiang, compare: {x: {technique: conventional}, "
    keys += "y: {technique: cbm, repair_duration: 1 week}, "
    keys += "z: {at: {seal: [1 month, 2 months]}, shutdown: {first: 40 d}}}"
    warnings = planned(tmp_path, keys, BARE).output(ProgrammesOutput).notices
    gists = {
        ("no_repair_duration", "programmes"): "repair work on seal as taking no time",
        ("no_preventive_duration", "programmes"): "preventive work on seal as taking no time",
        ("jiang_not_applicable", "programmes"): "failures of seal are counted exactly",
        ("step_too_long", "x"): "cannot keep seal within its limit",
        ("downtime_exceeds_horizon", "y"): "its availability is given as 0",
        ("shutdowns_overlap", "z"): "runs into the next one",
    }
    assert {(warning.code, warning.subject) for warning in warnings} == set(gists)
    for warning in warnings:
        assert gists[warning.code, warning.subject] in warning.message


def test_many_jobs_at_once_are_flagged_unless_the_shutdown_is_stated(tmp_path):
    plant = PLANT.split("equipment")[0] + "equipment: {a: {}, b: {}, c: {}, d: {}}\n"
    (warning,) = planned(tmp_path, "search: true", plant).warnings("shutdown_not_stated")
    assert warning["subject"] == "programmes"
    assert "even one for 4 items" in warning["message"]
    stated = planned(tmp_path, "search: true, shutdown: {first: 1 d}", plant)
    assert not stated.warnings("shutdown_not_stated")


def test_minimal_repair_is_counted_as_in_the_simulation(tmp_path):
    plant = (
        "equipment:\n"
        "  motor: {life: {model: weibull, shape: 2, scale: 6 months}, "
        "policy: {kind: minimal_repair}}\n"
    )
    found = planned(tmp_path, "search: true", plant).results["programmes"]
    assert found["no_preventive"]["expected_failures"]["motor"] == pytest.approx((24 / 6) ** 2)
