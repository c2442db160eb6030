"""One advice and an outlook for each item, from studies with thin histories."""

import csv
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relpipe.maintenance.advice.choice import Question
from relpipe.records.advice import AdviseOutput
from tests.stages.test_doubts import lives
from tests.support import run_study

YEAR = 8766
HISTORY = """
history:
  - kind: recurrences
    file: events.csv
    unit: h
    columns: {tag: tag, time: hours}
    failure: {event: [fail]}
    renewal: {event: [renew]}
"""
COSTS = "defaults: {repair: {cost: 8000}, preventive: {cost: 1000}}\n"


def study(folder, units, more, stage="results"):
    """`units` holds for each tag its failures, its renewals and the end of its records."""
    rows = ["tag,hours,event"]
    for tag, (failures, renewals, end) in units.items():
        rows += [f"{tag},{hour},fail" for hour in failures]
        rows += [f"{tag},{hour},renew" for hour in renewals] + [f"{tag},{end},end"]
    (folder / "events.csv").write_text("\n".join(rows))
    return run_study(HISTORY + more, folder, stage)


def lines(run):
    return {line["item"]: line for line in run.published["plan"]}


WORN = np.cumsum(lives(25, 3.0, YEAR))
STATED = {
    "free": "{}",
    "by-calendar": "{policy: {kind: block}}",
    "patched": "{life: {model: power_law}}",
    "constant": "{life: {model: exponential}}",
    "told-random": "{life: {model: weibull, shape_between: [0.95, 1.05]}}",
    "floored": "{policy: {reliability_floor: 0.99}}",
    "lognormal": "{life: {model: lognormal}}",
    "unrecorded": "{life: {model: exponential}, preventive: {interval: 3 months}}",
    "running": "{duty: 0.5}",
}


@pytest.fixture(scope="module")
def stated(tmp_path_factory):
    units = dict.fromkeys(STATED, (WORN, [], WORN[-1] + 10))
    equipment = "".join(f"  {name}: {keys}\n" for name, keys in STATED.items())
    more = (
        f"study: {{name: a, time_unit: d}}\n{COSTS}equipment:\n{equipment}bootstrap: {{samples: 0}}"
    )
    return study(tmp_path_factory.mktemp("stated"), units, more)


def test_plain_wear_gets_a_round_age_and_the_saving_of_renewal_theory(stated):
    line = lines(stated)["free"]
    assert (line["action"], line["advice"]) == ("age", "Renew at an age of 5 months.")
    life, t = stats.weibull_min(3, scale=1), 5 / 12
    exact = 8000 / life.mean() - (1000 + 7000 * life.cdf(t)) / (t - t**4 / 4)
    assert line["saving_range"][0] < exact < line["saving_range"][1]
    assert line["saving_per_year"] == approx(exact, rel=0.1) and line["p_saving"] > 0.95


def test_what_the_study_states_is_obeyed(stated):
    plan = lines(stated)
    assert plan["by-calendar"]["action"] == "block"
    assert plan["lognormal"]["action"] == "age"
    assert [plan[name]["change"] for name in ("constant", "told-random")] == [False] * 2
    assert plan["patched"]["action"] != "age" and plan["patched"]["evidence"] == "weak"
    assert 0.1 * YEAR < plan["floored"]["interval_h"] < YEAR * (-math.log(0.99)) ** (1 / 3)
    assert plan["running"]["advice"].endswith("00 running hours.")


def test_renewals_that_the_history_lacks_are_not_ended_on_its_word(stated):
    (warning,) = stated.warnings("renewals_not_recorded")
    assert warning["subject"] == "unrecorded" and not lines(stated)["unrecorded"]["change"]


def test_the_plants_saving_is_the_sum_with_a_narrower_range(stated):
    total = stated.published["total_saving"]
    changes = [line for line in stated.published["plan"] if line["saving_range"]]
    low, high = np.sum([line["saving_range"] for line in changes], axis=0)
    assert total["per_year"] == approx(sum(line["saving_per_year"] for line in changes))
    assert low < total["range"][0] < total["per_year"] < total["range"][1] < high


@pytest.mark.parametrize("failures", [[], [100, 2 * YEAR + 200, 5 * YEAR + 50]])
def test_an_item_that_seldom_fails_under_renewal_is_lengthened_in_steps(tmp_path, failures):
    units = {"relay": (failures, YEAR * np.arange(1, 30), 29.5 * YEAR)}
    more = "equipment: {relay: {preventive: {interval: 1 year}}}"
    more += "\nconfirmed: {no_failure_selected: [relay]}"
    run = study(tmp_path, units, f"study: {{name: a, time_unit: d}}\n{COSTS}{more}")
    line = lines(run)["relay"]
    assert 1.5 * YEAR < line["interval_h"] <= 3 * YEAR
    assert line["evidence"] != "strong" and "beyond the ages on record" in line["evidence_reason"]
    assert 0 < run.published["equipment"]["relay"]["outlook"]["expected"] < 0.2


def test_a_burst_of_trips_gives_no_exploding_outlook(tmp_path):
    days = "\n".join(f"A,2024-07-{day}" for day in (17, 22, 27, 30))
    (tmp_path / "trips.csv").write_text(f"tag,day\n{days}\n")
    source = "kind: work_orders, file: trips.csv, columns: {tag: tag, start: day}"
    text = f"history: [{{{source}, observed: {{from: 2024-01-01, to: 2024-07-31}}}}]\n"
    run = run_study(text + "defaults: {life: {forecast: 153 d}}", tmp_path, "html")
    item = run.published["equipment"]["A"]
    assert item["life"]["model"] == "power_law" and item["life"]["shape"] > 5
    assert 1 < item["outlook"]["expected"] < 12 and item["outlook"]["range"][1] < 50


def test_the_ten_pumps_shrink_towards_each_other_unless_learning_is_off(shared, tmp_path):
    with (shared / "data/ten-pumps.csv").open() as file:
        pumps = [
            (int(r["failures"]), 1000 * float(r["thousand_hours"])) for r in csv.DictReader(file)
        ]
    units = {
        f"P{at}": (np.arange(1, x + 1) * t / (x + 1), [], t) for at, (x, t) in enumerate(pumps)
    }
    more = "defaults: {life: {model: exponential, forecast: 1000 h}}\n"
    found = study(tmp_path, units, more, "advise").results
    learnt = found["learning"]
    assert (learnt["rate_shape"], learnt["rate_time_h"]) == approx((0.822965, 1261.653), rel=2e-6)
    alone = study(tmp_path, units, more + "advice: {learn_from_plant: false}", "advise").results
    # With so few pumps a and b are in doubt, so the rates are summed over both.
    a, b = np.meshgrid(np.geomspace(0.05, 20, 200), np.geomspace(10, 1e5, 200))
    weights = np.prod([stats.nbinom.pmf(x, a, b / (b + t)) for x, t in pumps], axis=0)
    for tag, (x, t) in zip(units, pumps, strict=True):
        shared_rate = 1000 * np.average((a + x) / (b + t), weights=weights)
        assert found["equipment"][tag]["outlook"]["expected"] == approx(shared_rate, rel=0.1)
        own = 1000 * (0.5 + x) / t
        assert alone["equipment"][tag]["outlook"]["expected"] == approx(own, rel=0.04)


def test_an_item_without_a_history_gets_the_plants_outlook(tmp_path):
    units = {f"P{at}": (np.cumsum(lives(10, 1.0, 1000, at)), [], 1e4) for at in range(12)}
    equipment = ", ".join(f"{name}: {{}}" for name in [*units, "new"])
    run = study(tmp_path, units, f"equipment: {{{equipment}}}", "advise")
    assert run.results["equipment"]["new"]["outlook"]["expected"] == approx(8.766, rel=0.15)
    assert "like the plant's other items" in run.warnings("no_history")[0]["message"]


@pytest.mark.parametrize("by_age", [True, False])
def test_the_history_shows_whether_repairs_restart_todays_count(tmp_path, by_age):
    renewals = [1000, 2400, 3400, 4400] if by_age else [1000, 2000, 3000, 4000]
    run = study(tmp_path, {"pump": ([1400], renewals, 4500)}, COSTS, "advise")
    today = run.output(AdviseOutput, "pump").today
    assert (today.interval_h, today.from_renewal) == (1000, not by_age)


def test_trouble_with_one_items_numbers_leaves_it_as_it_is(tmp_path, monkeypatch):
    def overflowing(self):
        raise FloatingPointError("overflow")

    monkeypatch.setattr(Question, "decide", overflowing)
    run = study(tmp_path, {"pump": (WORN, [], WORN[-1])}, COSTS)
    assert not lines(run)["pump"]["change"]
    assert "overflow" in run.warnings("broke_down")[0]["message"]
