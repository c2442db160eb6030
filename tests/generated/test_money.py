"""What holds for every plant's decisions and savings. `make plants` tries these on hundreds."""

import math
from copy import deepcopy

import pytest
from pytest import approx

from relpipe.records.tasks import DecideOutput
from tests.generated.plants import SEEDS, generated

MONEY = ("cost", "task_cost", "budget_per_year", "value_per_mwh", "holding_per_year")
MONEY += ("maintenance_cost", "shutdown_cost", "asset_loss", "health_loss", 2027)


def decisions(planning):
    return (
        {c["id"]: (c["interval_h"], c["counted_from"]) for c in planning["cycles"]},
        sorted((job["id"], job["date"]) for job in planning["jobs"]),
        {name: own["stock"] for name, own in planning["spares"].items()},
    )


def saving(planning):
    """With its standard error."""
    simulated = planning["costing"] and planning["costing"]["planned"]["saving_per_year"]
    return planning["saving_per_year"] or 0, simulated["standard_error"] if simulated else 0


def no_cheaper(before, after):
    """Cycles are chosen within 1% of their cost. A plan that breaks a limit is no rival."""
    (one, error), (other, more) = saving(before), saving(after)
    spent = max((year["spending"] for year in before["years"]), default=0)
    spent += (before["budget_cost"] or 0) * 8766 / before["horizon_h"]
    return after["clashes"] or other <= one + max(3 * math.hypot(error, more), 0.01 * spent, 1e-6)


def changed(made, change):
    plant, folder = deepcopy(made[0]), made[1]
    change(plant)
    return plant.run(folder).published


def test_another_seed_changes_no_decision(made):
    before = made[2].published["planning"]
    after = changed(made, lambda plant: plant.study["study"].update(seed=12345))["planning"]
    assert decisions(after) == decisions(before)
    (one, error), (other, more) = saving(before), saving(after)
    assert other == approx(one, abs=4 * math.hypot(error, more) + 1e-6)


def test_a_quiet_week_changes_few_cycles(tmp_path):
    moved = total = 0
    for seed in SEEDS:
        plant, cycles = generated(seed), []
        for days in (0, 7) if plant.orders else ():
            tasks = plant.later(days).run(tmp_path / str(seed), "decide").output(DecideOutput).tasks
            cycles.append({t.id: (t.interval_h, t.counted_from) for t in tasks if t.exists})
        if cycles:
            total += len(ids := cycles[0].keys() | cycles[1].keys())
            moved += sum(cycles[0].get(key) != cycles[1].get(key) for key in ids)
    print(f"A quiet week changes {moved} of {total} cycles.")
    assert moved <= max(0.02 * total, 1)


def test_a_plan_that_is_todays_practice_saves_nothing(made):
    def as_today(plant):
        plant.modes, study = [], plant.study
        study["planning"] = {k: v for k, v in study["planning"].items() if k in ("horizon", "from")}
        study.pop("overhaul", None)
        study.get("simulation", {}).pop("spares", None)
        study["decided"] = {}
        for name, item in study["equipment"].items():
            item["policy"] = {k: v for k, v in item["policy"].items() if k == "kind"}
            interval = item["preventive"].get("interval", "never")
            study["decided"][f"{name}/renew"] = {"interval": interval, "reason": "As today"}

    planning = changed(made, as_today)["planning"]
    assert not any(cycle["change"] for cycle in planning["cycles"])
    found, error = saving(planning)
    if any(job["moved_by"] == "outage" for job in planning["jobs"]):
        assert found >= -3 * error  # Jobs that share an outage are a change.
    else:
        assert found == 0


def test_todays_practice_does_the_planned_work_of_the_history_or_says_why_not(made):
    results = made[2].published
    warned = {w["subject"] for w in results["warnings"] if w["code"] == "today_unlike_history"}
    for name, played in results.get("simulation", {}).get("items", {}).items():
        history, units = (
            results["equipment"][name]["history"],
            len(made[0].study["equipment"][name]["tags"]),
        )
        if history["observed_h"] and name not in warned:
            recorded = history["renewals"] * units / (history["observed_h"] / 8766)
            slack = units / 2  # for where a short horizon ends in a cycle
            assert (
                recorded / 2 - slack <= played["renewals_per_year"]["mean"] <= 2 * recorded + slack
            )


def test_the_plan_is_no_dearer_than_today_unless_a_named_limit_forces_it(made):
    planning = made[2].published["planning"]
    found, error = saving(planning)
    if found < -3 * error - 1e-6:
        assert planning["forced_by"]
        assert "than today's practice, because of the" in made[2].file("report.html").read_text(
            "utf-8"
        ).replace("&#39;", "'")


@pytest.mark.parametrize("share", [0.85, 0.5])
def test_a_tighter_budget_makes_the_plan_no_cheaper_and_has_a_price(made, share):
    before = made[2].published["planning"]
    most = max((year["spending"] for year in before["years"]), default=0)
    budget = share * min(most, made[0].study["planning"].get("budget_per_year", most))
    own = {y: min(budget, x) for y, x in made[0].study["planning"].get("budget", {}).items()}
    keys = {"budget_per_year": budget, "budget": own}
    after = changed(made, lambda plant: plant.study["planning"].update(keys))["planning"]
    assert no_cheaper(before, after), (saving(before), saving(after))
    assert all(each["extra_cost"] > 0 for each in after["put_off"])
    assert not after["put_off"] or after["budget_cost"] > 0


def test_nor_do_fewer_months(made):
    before = made[2].published["planning"]
    months = made[0].study["planning"].get("months", [4])[:1]
    after = changed(made, lambda plant: plant.study["planning"].update(months=months))["planning"]
    assert no_cheaper(before, after), (saving(before), saving(after))


def test_ten_times_every_price_changes_no_decision(made):
    def dearer(value):
        if isinstance(value, dict):
            return {k: 10 * v if k in MONEY and v else dearer(v) for k, v in value.items()}
        return [dearer(each) for each in value] if isinstance(value, list) else value

    def change(plant):
        plant.study, plant.modes = dearer(plant.study), dearer(plant.modes)

    before, after = made[2].published["planning"], changed(made, change)["planning"]
    assert decisions(after) == decisions(before)
    assert saving(after)[0] == approx(10 * saving(before)[0], rel=1e-4, abs=1e-4)
    assert [y["spending"] for y in after["years"]] == approx(
        [10 * y["spending"] for y in before["years"]]
    )
    totals = [[y["total"] or 0 for y in each["years"]] for each in (before, after)]
    assert totals[1] == approx([10 * each for each in totals[0]], rel=1e-3)
