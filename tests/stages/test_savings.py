"""The advice and its saving, on the cases that 1.1.0 got wrong with full confidence."""

import csv
import shutil
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from tests.support import ROOT, run_study

FLEET = """
defaults:
  life: {model: weibull, shape: 3, scale: 2 years}
  preventive: {cost: 1000}
  policy: {kind: block}
equipment:
  dear: {tags: [D1, D2, D3, D4, D5], repair: {cost: 30000}}
  cheap: {tags: [C1, C2, C3, C4, C5], repair: {cost: 6000}}
planning: {from: 2027-01-01, horizon: 6 years}
"""
PUMPS = """
history:
  - kind: work_orders
    file: orders.csv
    columns: {tag: Tag, start: Day}
    failure: {Type: [PM01]}
    renewal: {Type: [PM02]}
    observed: {from: 2016-01-01, to: 2025-12-31, new_at_start: true}
equipment:
  pump: {tags: [P*], repair: {cost: 4000}, preventive: {cost: 2000}}
"""


@pytest.fixture
def case(tmp_path):
    def run(name, *edits):
        folder = shutil.copytree(ROOT / "tests/cases" / name, tmp_path / name, dirs_exist_ok=True)
        text = (folder / "plant.yaml").read_text("utf-8")
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        return run_study(text, folder, "results").published

    return run


def codes(results):
    return {warning["code"] for warning in results["warnings"]}


def age_cost(life, failure, renewal, age):
    """Per unit of time, by the textbook's formula."""
    return (renewal + (failure - renewal) * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]


def test_neither_quiet_weeks_nor_the_seed_flip_the_advice(case):
    days = ["11-28", "12-05", "12-12", "12-19"]
    lines = [
        case("advice-flips", ("11-28", day), ("seed: 0", f"seed: {seed}"))["plan"][0]
        for seed, day in enumerate(days)
    ]
    assert len({line["advice"] for line in lines}) == 1
    for before, after in pairwise(lines):
        assert after["p_saving"] == approx(before["p_saving"], abs=0.01)
        assert 0.95 < after["saving_per_year"] / before["saving_per_year"] < 1


def test_todays_practice_does_the_statutory_overhaul_once(case):
    results = case("phantom-saving")
    assert results["planning"]["saving_per_year"] == 0
    # Ten years hold five shutdowns.
    assert results["simulation"]["items"]["turbine"]["renewals_per_year"]["mean"] == approx(0.5)


def test_the_saving_rests_on_the_ages_on_record_and_the_rest_is_shown_apart(case):
    results = case("saving-beyond-the-records")
    planning, (line,) = results["planning"], results["plan"]
    # The last year's failures cost 660,000, and the fleet was then still ageing.
    assert 0 < planning["saving_per_year"] < 1.5 * 660_000
    assert planning["saving_beyond_records_per_year"] > planning["saving_per_year"]
    assert line["evidence"] != "strong"
    assert "beyond the ages on record" in line["evidence_reason"]


def test_a_stated_life_saves_against_the_cycle_that_the_history_shows(case):
    (line,), life = case("stated-life-saving")["plan"], stats.weibull_min(3, scale=500)
    today, best = (age_cost(life, 20_000, 2000, days) for days in (365.25, line["interval_h"] / 24))
    assert line["saving_per_year"] == approx(line["units"] * 365.25 * (today - best), rel=0.005)
    assert line["saving_per_year"] == approx(11_141, rel=0.005)


def test_a_plan_that_the_simulation_finds_dearer_is_not_ordered(case):
    planning = case("two-units")["planning"]
    assert planning["saving_per_year"] >= 0


def test_units_that_never_failed_count_in_the_fit(case):
    life = case("units-that-never-failed")["equipment"]["valve"]["life"]
    assert life["mean_life_h"] / 8766 == approx(240 / 13, rel=0.1)
    assert life["bounds"]["shape"][0] < 1 < life["bounds"]["shape"][1]


def test_lost_output_that_is_priced_on_one_side_is_asked_about(case):
    results = case("lost-output-on-one-side")
    assert "lost_output_on_one_side" in codes(results)
    assert (results["plan"][0]["change"], results["planning"]["saving_per_year"]) == (False, None)

    answer = "24 h}", "24 h, downtime_cost_per_hour: 9000}"
    results, life = case("lost-output-on-one-side", answer), stats.weibull_min(2.5, scale=20)
    best = optimize.minimize_scalar(lambda t: age_cost(life, 492_000, 228_000, t), (5, 15, 40))
    assert "lost_output_on_one_side" not in codes(results)
    assert results["plan"][0]["interval_h"] / 8766 == approx(best.x, rel=0.01)
    assert results["plan"][0]["saving_per_year"] == approx(2822, rel=0.01)


@pytest.mark.parametrize("simulation", ["", "simulation: {runs: 200}"])
def test_a_budget_cut_lengthens_the_cheapest_cycles_and_lowers_the_saving(tmp_path, simulation):
    free = run_study(FLEET + simulation, tmp_path, "results").published["planning"]
    budget = 0.85 * sum(5 * 1000 * 8766 / cycle["interval_h"] for cycle in free["cycles"])
    study = FLEET.replace("6 years", f"6 years, budget_per_year: {budget}") + simulation
    cut = run_study(study, tmp_path, "results").published["planning"]
    assert max(year["spending"] for year in cut["years"]) <= budget
    assert cut["put_off"]
    assert 0 < sum(each["extra_cost"] for each in cut["put_off"]) <= cut["budget_cost"] * 1.001
    assert 0 < cut["budget_cost"] / 6 <= (free["saving_per_year"] - cut["saving_per_year"]) * 1.001
    for cycle in cut["cycles"]:
        tag = next(iter(cycle["due"]))
        days = [date.fromisoformat(job["date"]) for job in cut["jobs"] if job["tag"] == tag]
        usual = (days[-1] - days[0]) / (len(days) - 1)
        assert usual / timedelta(hours=cycle["interval_h"]) == approx(1, abs=0.2)


def test_a_decided_cycle_stands_against_the_budget_and_the_months(tmp_path):
    study = FLEET.replace("6 years", "2 years, budget_per_year: 3000, months: [4]")
    study += "decided: {dear/renew: {interval: 4 months, reason: The insurer asks for it}}"
    planning = run_study(study, tmp_path, "results").published["planning"]
    days = [date.fromisoformat(job["date"]) for job in planning["jobs"] if job["tag"] == "D1"]
    assert max((b - a).days for a, b in pairwise(days)) <= 1.1 * 122
    assert {clash["limits"][-1] for clash in planning["clashes"]} == {"months", "budget"}
    assert all("decided cycle of dear" in clash["message"] for clash in planning["clashes"])


def pumps(folder, life, cycle_d, study=PUMPS):
    """Eight pumps under a calendar renewal, which repairs do not restart."""
    rng, rows = np.random.default_rng(3), ["Tag,Type,Day"]
    for tag in range(8):
        now, due = 0.0, cycle_d
        while (now := min(now + 2 + life.rvs(random_state=rng), due)) < 3650:
            kind, due = ("PM02", due + cycle_d) if now == due else ("PM01", due)
            rows.append(f"P{tag},{kind},{date(2016, 1, 1) + timedelta(int(now))}")
    (folder / "orders.csv").write_text("\n".join(rows), "utf-8")
    return run_study(study, folder, "html")


def test_a_cycle_grows_in_steps_with_something_to_watch_and_its_worth_in_the_sheet(tmp_path):
    run = pumps(tmp_path, stats.weibull_min(1.2, scale=2000), 180)
    (cycle,), (line,) = run.published["planning"]["cycles"], run.published["plan"]
    assert 1.3 < cycle["interval_h"] / cycle["today_h"] < 3
    assert "Inspect the first units that pass" in cycle["watch"]
    assert "Go back if" in cycle["watch"]
    with run.file("tables/cmms_intervals.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert sum(float(row["Saving a year"]) for row in rows) == approx(line["saving_per_year"], 1e-4)
    assert {row["Evidence"] for row in rows} == {line["evidence"]}


@pytest.mark.parametrize("simulation", ["", "simulation: {runs: 100}"])
def test_todays_practice_is_compared_with_the_history(tmp_path, simulation):
    life = stats.weibull_min(2.5, scale=500)
    results = pumps(tmp_path, life, 365, PUMPS + simulation).published
    record = results["planning"]["track_record"]
    for figure in (record["renewals"], record["failures"]):
        assert figure["modelled"] == approx(figure["recorded"], rel=0.2)
    assert "today_unlike_history" not in codes(results)


def test_page_one_warns_where_a_stated_life_is_far_from_the_history(tmp_path):
    study = PUMPS.replace("[P*]", "[P*], life: {model: weibull, shape: 2.5, scale: 200 d}")
    run = pumps(tmp_path, stats.weibull_min(2.5, scale=500), 365, study + "simulation: {runs: 100}")
    record = run.published["planning"]["track_record"]
    assert (record["failures"]["apart"], record["renewals"]["apart"]) == (True, False)
    page_one = run.file("report.html").read_text("utf-8").partition('<h2 id="cycles">')[0]
    assert "far from the history" in page_one


STOPPING = """
defaults:
  life: {model: weibull, shape: 3, scale: 12 years}
  repair: {cost: 900000}
  preventive: {cost: 120000, duration: 100 h, interval: 12 months}
  policy: {kind: block}
simulation: {capacity_mw: 50, value_per_mwh: 60, runs: 100, shutdowns: %s}
planning: {from: 2027-01-01}
equipment: %s
"""


def test_todays_renewals_in_a_shutdown_or_a_shared_outage_are_charged_no_outage_of_their_own(
    tmp_path,
):
    def saving(shutdowns, equipment):
        study = STOPPING % (shutdowns, equipment)
        return run_study(study, tmp_path, "results").published["plan"][0]["saving_per_year"]

    # Half a job a year goes, with its 100 h at 3,000; failures rise from 1 to 4 in 1,728 years.
    stop = "[{first: 4 months, every: 2 years, duration: 10 d, renews: [a]}]"
    assert saving(stop, "{a: {}}") == approx(0.5 * 420_000 - 900_000 * 3 / 1728, rel=0.01)
    assert saving("[]", "{a: {}, b: {}}") < 0.75 * saving("[]", "{a: {}}")


def test_outages_keep_their_cycle_and_a_budget_that_pays_for_it_costs_nothing(tmp_path):
    study = FLEET.replace("{cost: 1000}", "{cost: 1000, duration: 1 h}")
    study += "simulation: {capacity_mw: 50, value_per_mwh: 60, runs: 100}"
    free = run_study(study, tmp_path, "results").published["planning"]
    for cycle in free["cycles"]:
        tag = next(iter(cycle["due"]))
        days = [date.fromisoformat(job["date"]) for job in free["jobs"] if job["tag"] == tag]
        usual = (days[-1] - days[0]) / (len(days) - 1)
        assert usual / timedelta(hours=cycle["interval_h"]) == approx(1, abs=0.05)
    most = max(year["spending"] for year in free["years"])
    study = study.replace("6 years", f"6 years, budget_per_year: {most}")
    assert run_study(study, tmp_path, "results").published["planning"]["budget_cost"] == 0
