"""The figures in the methods pages' worked examples are those that a run gives."""

from datetime import datetime, timedelta
from itertools import accumulate

import pytest

from tests.support import ROOT, run_study

METHODS = ROOT / "docs/methods"


def example(page):
    text = (METHODS / f"{page}.md").read_text("utf-8")
    return " ".join(text.split("## An example")[1].split("\n## ")[0].split())


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small-plant")
    return run_study(METHODS / "small-plant.yaml", folder, "results").published


def test_the_small_plants_reliability_and_optimum(plant):
    for (reliability,) in plant["diagram"]["reliability"].values():
        assert f"| {reliability:.1%} |" in example("diagram")
    days = plant["equipment"]["pump"]["policy"]["interval_h"] / 24
    assert f"an age of {days:.0f} d" in example("policies")


def test_the_small_plants_programmes(plant):
    found = plant["programmes"]
    for each in (found["no_preventive"], *found["compared"].values(), found["best"]):
        hours, cost = each["preventive_h"] + each["unplanned_h"], round(each["cost"], -3)
        assert f"| {each['shutdowns']} | {hours:.0f} | {cost:,.0f} |" in example("programmes")


def test_the_small_plants_simulation_and_plan(plant):
    assert f"trips {plant['simulation']['trips_per_year']['mean']:.2f} " in example("simulation")
    plan = plant["planning"]
    assert len(plan["outages"]) == example("planning").count("Stops for")
    for outage in plan["outages"]:
        assert f"1 {datetime.fromisoformat(outage['start']):%B %Y}" in example("planning")
    assert f"saves {round(plan['saving_per_year'], -3):,.0f} USD" in example("costing")


def test_the_small_plants_steps_to_a_cycle(plant):
    (valve,) = (cycle for cycle in plant["planning"]["cycles"] if cycle["item"] == "valve")
    *first, last = (step["interval_h"] for step in valve["steps"])
    assert all(f"| {hours / 24:.0f} days |" in example("cycles") for hours in first) and first
    assert f"| {last / 730.5:g} months |" in example("cycles")


def test_the_pump_with_nine_failures(tmp_path):
    days = accumulate([410, 180, 620, 350, 95, 480, 300, 730, 390])
    rows = [f"P-1,{datetime(2016, 1, 1) + timedelta(day)}\n" for day in days]
    (tmp_path / "orders.csv").write_text("".join(["Tag,Start\n", *rows]))
    study = """
    history:
      - kind: work_orders
        file: orders.csv
        columns: {tag: Tag, start: Start}
        observed: {from: 2016-01-01, to: 2025-12-31, new_at_start: true}
    equipment:
      pump: {tags: [P-1], repair: {cost: 20000}, preventive: {cost: 2000}}
    """
    results = run_study(study, tmp_path, "results").published
    life, (line,) = results["equipment"]["pump"]["life"], results["plan"]
    low, high = life["bounds"]["shape"]
    assert f"| {life['shape']:.2f} | {low:.2f} to {high:.2f} |" in example("life")
    assert line["advice"].rstrip(".") in example("advice")
    assert f"| {round(line['saving_per_year'], -2):,.0f} USD a year" in example("advice")
    assert f"{line['p_saving']:.0%}, which is `{line['evidence']}`" in example("advice")
