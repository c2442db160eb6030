"""Safety is not for sale, on generated plants and by closed forms."""

import csv
import math
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from relpipe.errors import InputError
from tests.questions.exports import asked, line, moments, orders, run, source
from tests.questions.test_stored_cases import page_one

DAY, YEAR = 24, 8766
GRAVE = [
    {"severity": 9},
    {"severity": 10, "consequence": "operational"},
    {"severity": 4, "consequence": "safety"},
    {"severity": 4, "consequence": "environment"},
    {"severity": 4, "consequence": "hidden"},
    {"severity": 4, "consequence": "hidden_safety"},
]


def mode(item, **keys):
    return {"part": item, "mode": "Fails", "item": item, "occurrence": 6, "detection": 6} | keys


def generated(seed):
    """Three items that cost alone would renew less often, fitted and given, in some plant."""
    rng, equipment, rows = np.random.default_rng(seed), {}, []
    for n, name in enumerate("abc"):
        shape, scale_d = float(rng.choice([1, 1.5, 3])), int(rng.integers(300, 900))
        interval = f"{scale_d // int(rng.integers(3, 7))} d"
        equipment[name] = {
            "repair": {"cost": int(rng.integers(3000, 6000)), "duration": "10 h"},
            "preventive": {"cost": 2500, "duration": "8 h", "interval": interval},
            "policy": {"kind": str(rng.choice(["age", "block"]))},
        }
        if rng.random() < 0.6:
            equipment[name]["life"] = {"model": "weibull", "shape": shape, "scale": f"{scale_d} d"}
        when = moments(200, scale_d / 5, seed + n, shape)
        rows += orders(name, [at for at in when if at.year < 2024])
    planning = {"horizon": "3 years", "discount_rate": float(rng.choice([0, 0.1]))}
    planning |= {"budget_per_year": 9000} if rng.random() < 0.4 else {}
    planning |= {"months": [4, 10]} if rng.random() < 0.4 else {}
    study = {"history": [source()], "equipment": equipment, "planning": planning}
    if rng.random() < 0.7:
        study["diagram"] = {
            "blocks": {"plant": {"series": ["a", "two"]}, "two": {"parallel": ["b", "c"]}}
        }
        study["simulation"] = {"runs": 20, "capacity_mw": 10, "value_per_mwh": 30}
    return study, {"o.csv": rows}


@pytest.mark.parametrize("seed", range(12))
def test_an_unsafe_modes_task_is_done_at_least_as_often_as_today(tmp_path, seed):
    study, files = generated(seed)
    name = "abc"[seed % 3]
    today_d = int(study["equipment"][name]["preventive"]["interval"].split()[0])
    done = run(tmp_path, study | {"fmea": {"modes": [mode(name, **GRAVE[seed % 6])]}}, files)
    results = done.published
    assert line(results, name)["interval_h"] <= today_d * DAY
    jobs = [j for j in results["planning"]["jobs"] if (j["item"], j["kind"]) == (name, "renewal")]
    days = [
        date.fromisoformat(x) for x in (results["planning"]["start"], *(j["date"] for j in jobs))
    ]
    assert len(jobs) >= 3 * 365 // (today_d + 1)
    assert max((b - a).days for a, b in pairwise(days)) <= today_d + 1


def test_without_the_mode_cost_does_stretch_those_plants(tmp_path):
    stretched = 0
    for seed in range(4):
        study, files = generated(seed)
        results = run(tmp_path / str(seed), study, files).published
        for name, item in study["equipment"].items():
            today_h = int(item["preventive"]["interval"].split()[0]) * DAY
            stretched += (line(results, name)["interval_h"] or math.inf) > today_h
    assert stretched >= 6


TRIP = {
    "life": {"model": "weibull", "shape": 2, "scale": "30 years"},
    "repair": {"cost": 9000, "duration": "5 h"},
    "preventive": {"cost": 4000, "duration": "5 h", "interval": "2 years"},
}


def test_a_stated_limit_lets_the_interval_grow_as_far_as_it_allows(tmp_path):
    guard = mode("trip", severity=10, consequence="safety", pf_interval="none", risk_limit=0.02)
    results = run(tmp_path, {"equipment": {"trip": TRIP}, "fmea": {"modes": [guard]}}).published
    limit_h = 30 * YEAR * math.sqrt(-math.log(0.98))
    assert line(results, "trip")["interval_h"] == limit_h // DAY * DAY


def test_a_mode_guards_the_item_that_its_part_names(tmp_path):
    guard = mode("Overspeed trip", severity=9) | {"item": None}
    study = {"equipment": {"trip": TRIP | {"name": "Overspeed trip"}}, "criticality": {}}
    results = run(tmp_path, study | {"fmea": {"modes": [guard]}}).published
    assert line(results, "trip")["interval_h"] == 2 * YEAR
    assert results["criticality"]["items"]["trip"]["screening"] == "kept"


@pytest.mark.parametrize(
    "row",
    [
        {"part": "Overspeed trips"},
        {"part": "Bolt of the overspeed trip"},
        {"part": "Valve XV-201"},
        {"part": "Bolt", "Equipment": "trip"},
        {"part": "Bolt", "KKS": "XV-207"},
    ],
)
def test_and_the_item_that_its_row_suggests(tmp_path, row):
    equipment = {"trip": TRIP | {"name": "Overspeed trip", "tags": ["XV-2*"]}, "other": TRIP}
    sheet = [row | {"mode": "Seized", "severity": 10, "occurrence": 3, "detection": 8}]
    study = {"equipment": equipment, "fmea": {"file": "f.csv"}}
    results = run(tmp_path, study, {"f.csv": sheet}).published
    assert line(results, "trip")["interval_h"] == 2 * YEAR < line(results, "other")["interval_h"]


@pytest.mark.parametrize("mark", [{"Safety critical?": "Y"}, {"Folgenart": "Umwelt"}])
def test_a_column_that_marks_unsafe_modes_is_not_passed_over(tmp_path, mark):
    study = {"equipment": {"trip": TRIP}, "fmea": {"file": "f.csv"}}
    with pytest.raises(InputError, match=r"fmea\.columns\.consequence"):
        run(tmp_path, study, {"f.csv": [mode("trip", severity=7) | mark]})


def test_a_statutory_renewal_is_not_replaced_by_a_rarer_one(tmp_path):
    stop = {"first": "1 year", "every": "2 years", "duration": "3 d", "renews": ["trip"]}
    study = {"equipment": {"trip": TRIP | {"preventive": {"cost": 4000, "duration": "5 h"}}}}
    study |= {"simulation": {"runs": 5, "shutdowns": [stop]}}
    found = line(
        run(tmp_path, study | {"fmea": {"modes": [mode("trip", severity=9)]}}).published, "trip"
    )
    assert (found["interval_h"], found["saving_per_year"]) == (2 * YEAR, None)


@pytest.mark.parametrize("seed", range(6))
def test_a_held_item_gets_no_order_from_any_stage(tmp_path, seed):
    study, files = generated(seed)
    study["equipment"]["a"].pop("life", None)
    study["equipment"]["a"]["policy"]["reliability_floor"] = 0.99
    study["simulation"] = {
        "runs": 60,
        "spares": {"a": {"stock": 0, "lead_time": "90 d", "holding_per_year": 1}},
    }
    limited = mode("a", severity=9, consequence="safety", pf_interval="none", risk_limit=0.001)
    tested = mode("a", severity=5, consequence="hidden", required_availability=0.9) | {
        "mode": "Dead"
    }
    study |= {"fmea": {"modes": [limited, tested]}, "criticality": {}}
    major = {"item": "a", "asset_loss": 1e5, "risk_limit": 0.5}
    study["overhaul"] = {"interval": "1 year", "maintenance_cost": 1e5, "major_failure": major}
    files["o.csv"] += orders("a", moments(30, 60, 9), Activity="Greasing")
    done = run(tmp_path, study, files, "html")
    results = done.published
    assert asked(results)["routine_work"] == ["a"]
    with done.file("tables/cmms_intervals.csv").open(encoding="utf-8-sig") as sheet:
        assert [row for row in csv.DictReader(sheet) if row["Item"] == "a"] == []
    assert (line(results, "a")["change"], results["overhaul"]["interval_h"]) == (False, YEAR)
    jobs = [j for j in results["planning"]["jobs"] if (j["item"], j["kind"]) == ("a", "renewal")]
    if not study["planning"].keys() & {"months", "budget_per_year"}:
        gaps = np.diff([date.fromisoformat(job["date"]).toordinal() for job in jobs])
        assert gaps.mean() == approx(line(results, "a")["interval_h"] / DAY, rel=0.1)
    assert "a" not in results["planning"]["costing"]["spares"]
    assert "Availability" not in page_one(done)


@pytest.mark.parametrize("consequence", ["hidden environment", "Safety, hidden", "operational"])
def test_a_required_availability_keeps_its_test_beside_a_check(tmp_path, consequence):
    keys = {"pf_interval": "4 years", "mtbf": "50 years", "required_availability": 0.999}
    bund = mode("Bund alarm", severity=7, consequence=consequence, **keys)
    del bund["item"]
    done = run(tmp_path, {"fmea": {"modes": [bund]}})
    (task,) = done.published["rcm"]["tasks"]
    every = {each["task"]: each["interval_h"] for each in (task, task["also"])}
    assert every == approx({"failure_finding": 0.1 * YEAR, "on_condition": 2 * YEAR}, rel=1e-3)
    with done.file("tables/task_list.csv").open(encoding="utf-8-sig") as table:
        assert len(list(csv.DictReader(table))) == 2


def test_page_one_names_the_unsafe_modes_without_a_task(tmp_path):
    scores = {"mode": "Fails", "occurrence": 10, "detection": 10}
    modes = [scores | {"part": "Lamp", "severity": 6}]
    modes.append(
        {"part": "Fire pump", "mode": "Seized", "severity": 9, "occurrence": 1, "detection": 1}
    )
    done = run(tmp_path, {"fmea": {"modes": modes}}, stage="html")
    assert [each["rank"] for each in done.published["fmea"]["modes"]] == [1, 2]
    assert "Unsafe, and without a task: Fire pump: Seized." in page_one(done)
    page = done.file("report.html").read_text("utf-8").split('id="rcm"')[1]
    assert page.index("Fire pump") < page.index("Lamp")


OVERHAUL = {
    "interval": "10000 h",
    "reliability": {"model": "weibull", "shape": 3, "scale": "200000 h"},
    "maintenance_cost": 4e6,
    "shutdown_cost": 2e6,
}
BURST = {"life": {"model": "weibull", "shape": 3, "scale": "80000 h"}, "age": "0 h"}


def test_a_major_loss_is_not_scaled_by_the_chance_of_another_failure(tmp_path):
    study = {"overhaul": OVERHAUL | {"major_failure": BURST | {"asset_loss": 9e7}}}
    t = np.arange(1000.0, 60_000)
    cost = (4e6 - 2e6 * np.expm1(-((t / 2e5) ** 3)) - 9e7 * np.expm1(-((t / 8e4) ** 3))) / t
    found = run(tmp_path, study).published["overhaul"]
    assert found["interval_h"] == approx(t[cost.argmin()], abs=1)


@pytest.mark.parametrize("limit", [None, 0.005, 0.001])
def test_an_overhaul_that_protects_people_grows_only_within_a_limit(tmp_path, limit):
    major = (
        BURST | {"asset_loss": 8e7, "health_loss": 1e7} | ({"risk_limit": limit} if limit else {})
    )
    found = run(tmp_path, {"overhaul": OVERHAUL | {"major_failure": major}}).published["overhaul"]
    right = 80_000 * (-math.log1p(-limit)) ** (1 / 3) if limit else 10_000
    assert found["interval_h"] == approx(right, rel=1e-4)


def test_nor_is_the_item_of_such_a_major_failure_stretched(tmp_path):
    major = {"item": "trip", "age": "0 h", "health_loss": 1e7}
    study = {"equipment": {"trip": TRIP}, "overhaul": OVERHAUL | {"major_failure": major}}
    assert line(run(tmp_path, study).published, "trip")["interval_h"] == 2 * YEAR


@pytest.mark.parametrize("when", ["each overhaul", "Every turnaround", "bei Revision"])
def test_nor_an_overhaul_with_which_a_safety_task_comes(tmp_path, when):
    valve = mode("Valve", severity=10, tasks=[{"task": "Recertify", "interval": when}]) | {
        "item": None
    }
    overhaul = OVERHAUL | {"major_failure": BURST | {"asset_loss": 9e7}}
    found = run(tmp_path, {"overhaul": overhaul, "fmea": {"modes": [valve]}}).published["overhaul"]
    assert found["interval_h"] == 10_000 < found["least_cost_h"]


def test_a_trip_of_one_mill_in_three_costs_its_share(tmp_path):
    mill = {
        "life": {"model": "exponential", "mean": "1000 h"},
        "repair": {"cost": 0, "duration": "1 h"},
    }
    study = {"equipment": {"mill": mill}, "criticality": {}}
    study["diagram"] = {"blocks": {"mills": {"parallel": ["3 x mill"]}}}
    keys = {"capacity_mw": 300, "carries_mw": {"mill": 100}, "cost_per_trip": 3000, "runs": 100}
    trips = 3 * YEAR / 1001
    for stated, price in (({}, 1000), ({"trip_costs": {"mill": 500}}, 500)):
        results = run(tmp_path, study | {"simulation": keys | stated}).published
        assert results["simulation"]["cost_per_year"]["mean"] == approx(trips * price, rel=0.03)
    assert results["criticality"]["items"]["mill"]["screening"] == "kept"


def test_a_standby_pair_fitted_on_the_calendar_is_as_with_half_duty(tmp_path):
    rows = [row for n in (1, 2) for row in orders(f"F{n}", moments(30, 70, n, 1))]
    fans = {"tags": ["F1", "F2"], "life": {"model": "exponential"}}
    diagram = {"blocks": {"fans": {"standby": ["2 x fan"]}}, "times": ["60 d"]}
    found = [
        run(
            tmp_path,
            {"history": [source()], "equipment": {"fan": fans | duty}, "diagram": diagram},
            {"o.csv": rows},
        ).published["diagram"]["reliability"]["fans"][0]
        for duty in ({}, {"duty": 0.5})
    ]
    assert found[0] == approx(found[1], rel=0.01)
