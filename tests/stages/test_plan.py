"""The plan: savings by the year, due dates, evidence, and safety before cost."""

import math
from datetime import date, timedelta

import pytest

from relpipe.records.tasks import DecideOutput
from tests.small_plant import edit, orders, write_plant
from tests.support import run_study

# With minimal repair the cost rate is (Cp + Cf (t / scale)^2) / t: least, 4 an hour, at 500 h.
MOTOR = """
equipment:
  motor:
    life: {model: power_law, shape: 2, scale: 1000 h}
    repair: {cost: 4000}
    preventive: {cost: 1000, interval: 1000 h}
"""


def plan(study, folder):
    run = run_study(study, folder, "results")
    return {line["item"]: line for line in run.published["plan"]}


@pytest.mark.parametrize(
    ("more", "hours_a_year"),
    [
        ("", 8766),
        ("    duty: 0.25\n", 8766 / 4),
        ("diagram: {blocks: {motors: {parallel: [3 x motor]}}}", 3 * 8766),
    ],
)
def test_a_yearly_saving_counts_the_running_hours_of_every_unit(tmp_path, more, hours_a_year):
    line = plan(MOTOR + more, tmp_path)["motor"]
    assert line["interval_h"] == pytest.approx(500)
    assert line["saving_per_year"] == pytest.approx((5 - 4) * hours_a_year)
    assert (line["change"], line["evidence"], line["due"]) == (True, "assumed", {})


def test_an_interval_inside_the_window_is_no_action(tmp_path):
    line = plan(MOTOR.replace("interval: 1000 h", "interval: 520 h"), tmp_path)["motor"]
    assert (line["change"], line["saving_per_year"], line["interval_h"]) == (False, None, 520)


def test_actions_are_ranked_and_fall_due_an_interval_after_the_last_failure(tmp_path):
    lines = plan(write_plant(tmp_path), tmp_path)
    assert list(lines) == ["pump", "fan"]
    pump = lines["pump"]
    last = max(row.split(",")[3] for row in orders().splitlines() if "P-1" in row)
    due = date.fromisoformat(last) + timedelta(days=math.floor(pump["interval_h"] / 24))
    jobs = run_study(tmp_path / "plant.yaml", tmp_path, "results").published["planning"]["jobs"]
    first = next(job for job in jobs if job["tag"] == "P-1")
    assert (first["due"], pump["due"]) == (due.isoformat(), {"P-1": first["date"]})
    assert pump["saving_range"][0] < pump["saving_per_year"] < pump["saving_range"][1]


def test_evidence_follows_from_the_chance_of_saving(tmp_path):
    study = write_plant(tmp_path)
    edit(study, "to: 2024-12-31", "to: 2023-06-30")
    line = plan(study, tmp_path)["pump"]
    assert line["evidence"] == "strong" and line["p_saving"] >= 0.95
    edit(study, "cost: 10000", "cost: 3000")
    edit(study, "to: 2023-06-30", "to: 2010-12-31")
    line = plan(study, tmp_path)["pump"]
    assert line["evidence"] != "strong" and line["evidence_reason"].startswith("2 failures")


def test_safety_overrules_cost(tmp_path):
    mode = "severity: 9, occurrence: 4, detection: 5, consequence: safety, risk_limit: 0.01"
    lines = plan(
        f"""
        defaults: {{repair: {{cost: 5}}, preventive: {{cost: 1}}}}
        equipment:
          valve: {{life: {{model: weibull, shape: 2.5, scale: 1000 h}}}}
          relay: {{life: {{model: exponential, mean: 1000 h}}}}
        fmea:
          modes:
            - {{part: Valve, mode: Sticks, item: valve, {mode}}}
            - {{part: Relay, mode: Welds, item: relay, {mode}}}
        """,
        tmp_path,
    )
    assert lines["valve"]["interval_h"] == math.floor(1000 * (-math.log(0.99)) ** 0.4)
    assert lines["valve"]["saving_per_year"] is None and "safety" in lines["valve"]["advice"]
    assert lines["relay"]["advice"].startswith("Do not run it to failure")


def test_the_records_run_to_the_stated_day_or_else_to_the_last_row(tmp_path):
    study = write_plant(tmp_path)
    assert run_study(study, tmp_path, "results").output(DecideOutput).as_of == "2024-12-31"
    edit(study, "to: 2024-12-31, ", "")
    last = max(row.split(",")[3] for row in orders().splitlines()[1:])
    assert run_study(study, tmp_path, "results").output(DecideOutput).as_of == last
