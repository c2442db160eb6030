"""The dated plan of whole studies. All plants here are synthetic."""

import math
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
import yaml

from relpipe.errors import InputError
from relpipe.records.planning import PlanningOutput
from relpipe.records.tasks import DecideOutput
from tests.support import run_study

START = date(2027, 1, 1)
EVERY_DAY = {"working_days": ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]}


def item(scale_d, failure=50_000, renewal=2000, shape=3, **more):
    return {
        "life": {"model": "weibull", "shape": shape, "scale": f"{scale_d} d"},
        "repair": {"cost": failure, "duration": "30 h"},
        "preventive": {"cost": renewal, "duration": "6 h"},
    } | more


def with_ages(folder, study, ages):
    """Give each item a history in which its units were last renewed so many days ago."""
    rows = ["tag,start,type"]
    for name, days in ages.items():
        tags = study["equipment"][name]["tags"] = [f"{name}-{n}" for n in range(len(days))]
        rows += [f"{tag},{START - timedelta(d)},PM" for tag, d in zip(tags, days, strict=True)]
    (folder / "orders.csv").write_text("\n".join(rows) + "\n")
    source = {
        "kind": "work_orders",
        "file": "orders.csv",
        "columns": {"tag": "tag", "start": "start"},
        "failure": {"type": ["CM"]},
        "renewal": {"type": ["PM"]},
        "observed": {"from": "2020-01-01", "to": "2026-12-31", "gaps": []},
    }
    return study | {"history": [source]}


def run(folder, study, stage="planning"):
    return run_study(yaml.safe_dump(study | {"bootstrap": {"samples": 0}}), folder, stage)


def plan(folder, study):
    return run(folder, study).output(PlanningOutput)


def day(text):
    return (date.fromisoformat(text) - START).days


def days_of(schedule, tag):
    return [day(job.date) for job in schedule.jobs if job.tag == tag and job.kind == "renewal"]


def plant(series, redundant=(), **simulation):
    blocks = {f"{name}s": {"parallel": [f"2 x {name}"]} for name in redundant}
    return {
        "diagram": {"top": "unit", "blocks": {"unit": {"series": [*series, *blocks]}} | blocks},
        "simulation": {"runs": 2, "capacity_mw": 10, "value_per_mwh": 50} | simulation,
        "programmes": {
            "horizon": "1 year",
            "shutdown": {"first": "24 h", "each_further": "4 h", "cost": 5000},
            "compare": {"none": {"technique": "cbm"}},
        },
    }


def safety_mode(name, risk):
    scores = {"severity": 9, "occurrence": 5, "detection": 5, "pf_interval": "0 h"}
    return {"part": name, "mode": "Bursts", "item": name, "consequence": "safety"} | {
        "risk_limit": risk,
        **scores,
    }


def test_without_a_plant_the_jobs_and_the_saving_are_the_advice(tmp_path):
    study = with_ages(tmp_path, {"equipment": {"fan": item(900)}}, {"fan": [30, 100]})
    results = run(tmp_path, study | {"planning": EVERY_DAY}, "results").published
    (line,), planning = results["plan"], results["planning"]
    for tag, due in line["due"].items():
        dates = [job["date"] for job in planning["jobs"] if job["tag"] == tag]
        assert dates[0] == due
        gaps = [day(b) - day(a) for a, b in pairwise(dates)]
        assert gaps == pytest.approx([line["interval_h"] / 24] * len(gaps), abs=1)
        assert day(dates[-1]) + line["interval_h"] / 24 > 1825
    assert planning["outages"] == []
    assert planning["saving_per_year"] == line["saving_per_year"] > 0


def test_a_study_without_dates_says_what_is_missing(tmp_path):
    study = {"equipment": {"fan": item(900)}}
    quiet = plan(tmp_path, study)
    assert (quiet.results.jobs, quiet.notices) == ([], [])
    assert "planning.from" in quiet.results.missing
    asked = plan(tmp_path, study | {"planning": {"budget_per_year": 10}})
    assert [notice.code for notice in asked.notices] == ["plan_without_dates"]


def test_units_age_until_a_later_start_and_the_plan_never_starts_in_the_past(tmp_path):
    study = with_ages(tmp_path, {"equipment": {"fan": item(900)}}, {"fan": [30]})
    usual, later, past = (
        plan(tmp_path, study | {"planning": first})
        for first in ({}, {"from": "2027-03-01"}, {"from": "2025-01-01"})
    )
    assert usual.results.jobs[0] == later.results.jobs[0] == past.results.jobs[0]
    assert [notice.code for notice in past.notices] == ["plan_starts_later"]


def test_a_horizon_without_a_sensible_unit_is_refused(tmp_path):
    with pytest.raises(InputError, match="from 1 day to 100 years"):
        plan(tmp_path, {"equipment": {"fan": item(900)}, "planning": {"horizon": "5 h"}})


@pytest.mark.parametrize(("failure", "years"), [(900, 20.14), (500, 23.98), (100, 39.95)])
def test_a_discount_rate_moves_the_renewal_to_its_discounted_age(tmp_path, failure, years):
    life = {"model": "weibull", "shape": 3.726745, "scale": "81.147 years"}
    breaker = {"life": life, "repair": {"cost": failure}, "preventive": {"cost": 10}}
    section = {"from": str(START), "horizon": "40.2 years", "discount_rate": 0.04}
    found = plan(tmp_path, {"equipment": {"breaker": breaker}, "planning": section}).results
    assert day(found.jobs[0].date) / 365.25 == pytest.approx(years, abs=0.03)
    assert found.present_spending == pytest.approx(10 * math.exp(-0.04 * years), rel=2e-3)


def test_work_that_stops_the_plant_shares_outages_and_joins_a_statutory_one(tmp_path):
    statutory = {"first": "500 d", "duration": "7 d", "cost": 9000}
    study = plant(["valve", "governor"], ["pump"], shutdowns=[statutory]) | {
        "equipment": {"valve": item(800), "governor": item(950), "pump": item(700)},
        "planning": {"months": ["April", "October"]},
    }
    ages = {"valve": [300], "governor": [200], "pump": [10, 10]}
    found = plan(tmp_path, with_ages(tmp_path, study, ages)).results
    assert all(outage.items == ["governor", "valve"] for outage in found.outages)
    held = [(day(o.start), o.duration_h, o.cost) for o in found.outages if o.cause == "statutory"]
    assert held == [(500, 168, 9000)]
    own = {(o.start[5:7], o.duration_h) for o in found.outages if o.cause == "renewals"}
    assert own <= {("04", 28), ("10", 28)}
    assert days_of(found, "valve-0") == [day(outage.start) for outage in found.outages]
    assert min(abs(a - b) for a in days_of(found, "pump-0") for b in days_of(found, "pump-1")) >= 7


def test_a_spared_unit_is_renewed_less_often_than_its_own_downtime_cost_suggests(tmp_path):
    pump = item(
        700, 8000, repair={"cost": 8000, "duration": "30 h", "downtime_cost_per_hour": 3000}
    )
    study = {"equipment": {"pump": pump}, "planning": {"from": str(START)}}
    alone, spared, cheap = (
        run(tmp_path, study | more).output(DecideOutput).renewal("pump").interval_h
        for more in ({}, plant([], ["pump"]), {"equipment": {"pump": item(700, 8000)}})
    )
    assert spared == pytest.approx(cheap, rel=0.03)
    assert spared > 2 * alone


def test_overdue_work_is_ranked_by_risk_and_spread(tmp_path):
    equipment = {"cheap": item(900, 20_000), "dear": item(900, 90_000), "guard": item(900, 9000)}
    study = {"equipment": equipment, "fmea": {"modes": [safety_mode("guard", 0.05)]}}
    found = plan(tmp_path, with_ages(tmp_path, study, dict.fromkeys(equipment, (600, 500))))
    ranked = sorted((job for job in found.results.jobs if job.rank), key=lambda job: job.rank)
    tags = ["guard-0", "guard-1", "dear-0", "dear-1", "cheap-0", "cheap-1"]
    assert [job.tag for job in ranked] == tags
    assert [day(job.date) for job in ranked] == [0, 0, 14, 17, 18, 19]  # from Friday the 15th
    assert [(n.code, n.subject) for n in found.notices] == [("beyond_limit", "guard")] * 2


def test_a_budget_says_what_it_puts_off_and_what_that_costs(tmp_path):
    equipment = {"dear": item(900, 900_000, 9000), "cheap": item(900, 30_000, 9000)}
    equipment["unpriced"] = {"life": item(900)["life"], "preventive": {"interval": "1 year"}}
    study = with_ages(tmp_path, {"equipment": equipment}, dict.fromkeys(equipment, (400,)))
    free = plan(tmp_path, study).results
    budget = max(year.spending for year in free.years) - 9000
    found = plan(tmp_path, study | {"planning": {"budget_per_year": budget}})
    assert max(year.spending for year in found.results.years) <= budget
    assert {each.item for each in found.results.put_off} <= {"cheap", "dear"}
    assert found.results.put_off
    assert found.results.budget_cost > 0
    assert days_of(found.results, "unpriced-0") == days_of(free, "unpriced-0")
    assert [notice.code for notice in found.notices] == ["budget_without_cost"]


def test_a_budget_of_nothing_costs_what_the_advice_would_have_saved(tmp_path):
    section = {"from": str(START), "horizon": "40 years", "budget_per_year": 0}
    study = {"equipment": {"fan": item(400, 12_000)}, "planning": section}
    results = run(tmp_path, study, "results").published
    assert results["planning"]["jobs"] == []
    del section["budget_per_year"]
    saving = run(tmp_path, study, "results").published["plan"][0]["saving_per_year"]
    assert results["planning"]["saving_per_year"] == pytest.approx(0, abs=1e-6 * saving)
    assert results["planning"]["budget_cost"] / 40 == pytest.approx(saving, rel=0.05)


def test_limits_that_cannot_all_be_met_are_named_and_safety_holds(tmp_path):
    study = plant(["valve"]) | {
        "equipment": {"valve": item(700)},
        "fmea": {"modes": [safety_mode("valve", 0.02)]},
        "planning": {"from": str(START), "months": ["April"], "budget_per_year": 1000},
    }
    found = plan(tmp_path, study)
    clashes = [(clash.limits, clash.items) for clash in found.results.clashes]
    assert clashes == [(["safety", "months"], ["valve"]), (["safety", "budget"], ["valve"])]
    assert max(np.diff([0, *days_of(found.results, None), 1826])) <= 700 * 0.0202 ** (1 / 3)
    assert [notice.code for notice in found.notices] == ["limits_clash"] * 2


def test_crews_that_cannot_keep_up_are_named(tmp_path):
    slow = item(30, preventive={"cost": 500, "duration": "6 d"})
    study = plant([], ["a", "b", "c"], crews=1) | {"equipment": dict.fromkeys("abc", slow)}
    found = plan(tmp_path, study | {"planning": {"from": str(START), "horizon": "1 year"}}).results
    assert [clash.limits for clash in found.clashes] == [["crews"]]
    assert min(np.diff([day(job.date) for job in found.jobs])) >= 6


def test_checks_and_the_overhaul_share_the_calendar_and_none_is_listed_twice(tmp_path):
    warned = {"consequence": "operational", "pf_interval": "60 d"}
    route = {"tasks": [{"task": "Route", "interval": "45 d"}, {"task": "Log", "interval": "1 d"}]}
    modes = [
        safety_mode("valve", 0.5) | warned | {"mode": name, "tasks": route["tasks"][:1]}
        for name in ("Leaks", "Sticks")
    ]
    modes.append(safety_mode("valve", 0.5) | {"mode": "Wears"} | route)
    overhaul = {"maintenance_cost": [40_000], "shutdown_cost": 60_000, "interval": "2 years"}
    overhaul["major_failure"] = {"item": "valve", "age": "0 h", "asset_loss": 300_000}
    study = plant(["valve"]) | {"equipment": {"valve": item(800)}, "fmea": {"modes": modes}}
    section = {"from": str(START)} | EVERY_DAY
    found = plan(tmp_path, study | {"overhaul": overhaul, "planning": section}).results
    dates = {task: [j.date for j in found.jobs if j.task == task] for task in ("Route", "Overhaul")}
    assert {day(b) - day(a) for a, b in pairwise(dates["Route"])} == {30}
    assert [job.repeats_h for job in found.jobs if job.task == "Log"] == [24]
    assert dates["Overhaul"]
    assert set(dates["Overhaul"]) <= {o.start for o in found.outages if o.cause == "renewals"}
    assert len({job.id for job in found.jobs}) == len(found.jobs)


def test_a_near_outage_stays_where_it_is_as_the_nights_pass(tmp_path):
    equipment = {"valve": item(800, 90_000), "governor": item(1150)}
    ages = {"valve": [330], "governor": [400]}
    study = with_ages(tmp_path, plant(equipment) | {"equipment": equipment}, ages)
    firsts = [
        plan(tmp_path, study | {"planning": {"from": str(START + timedelta(night))}}).results.jobs[
            0
        ]
        for night in (1, 2, 9, 20)
    ]
    assert day(firsts[0].date) < 90 + 60  # the notice, and the next start of a month
    assert len({(job.id, job.date) for job in firsts}) == 1


def random_study(folder, seed):
    """With each item's limit in days, from its Weibull, and the age of each unit."""
    rng = np.random.default_rng(seed)
    names = [f"i{n}" for n in range(rng.integers(2, 6))]
    cut = rng.integers(1, len(names))
    equipment, modes, limits, ages = {}, [], {}, {}
    for at, name in enumerate(names):
        shape, scale, risk = rng.uniform([1.5, 400, 0.03], [4, 2500, 0.4]).round(3).tolist()
        costs = rng.integers([10_000, 500], [200_000, 6000]).tolist()
        equipment[name], kind = item(scale, *costs, shape), rng.integers(3)
        limits[name] = scale * (-math.log1p(-risk)) ** (1 / shape) if kind else math.inf
        if kind == 1:
            equipment[name]["policy"] = {"reliability_floor": 1 - risk}
        elif kind == 2:
            modes.append(safety_mode(name, risk))
        oldest = min(limits[name] * rng.choice([0.5, 1.2]), 2000)
        ages[name] = rng.integers(2, oldest, 1 + (at >= cut)).tolist()
    held = {"first": f"{rng.integers(10, 700)} d", "every": "2 years", "duration": "3 d"}
    held["renews"] = rng.choice(names, rng.integers(3), replace=False).tolist()
    section = {
        "horizon": f"{rng.integers(730, 1200)} d",
        "months": (rng.choice(12, rng.integers(1, 7), replace=False) + 1).tolist(),
        "budget_per_year": int(rng.integers(1500, 7000)) * len(names),
        "discount_rate": float(rng.choice([0, 0.1])),
    }
    study = plant(names[:cut], names[cut:], crews=1, shutdowns=[held] * int(rng.integers(2)))
    study |= {"equipment": equipment, "planning": section} | (
        {"fmea": {"modes": modes}} if modes else {}
    )
    return with_ages(folder, study, ages), limits, ages


@pytest.mark.parametrize("seed", [*range(10), 40])
def test_no_plan_breaks_a_limit_and_none_a_month_or_a_budget_that_it_could_keep(tmp_path, seed):
    study, limits, ages = random_study(tmp_path, seed)
    found, section = plan(tmp_path, study).results, study["planning"]
    end, stopping = int(found.horizon_h / 24), study["diagram"]["blocks"]["unit"]["series"]
    gave_way = {clash.limits[-1] for clash in found.clashes}
    statutory = {day(o.start) for o in found.outages if o.cause == "statutory"}
    allowed = {d for d in range(end) if (START + timedelta(d)).month in section["months"]}
    impossible, least = False, Counter()
    for name, limit in limits.items():
        for unit, age in enumerate(ages[name]):
            days = [*days_of(found, f"{name}-{unit}"), end]
            assert days[0] <= max(limit - age, 0 if name in stopping else 14)
            assert max(np.diff(days), default=0) <= limit
            # Each renewal as late as its limit, and for an outage the months, allow.
            last, due = -1, max(limit - age, 0)
            while due < end:
                open_days = allowed | statutory if name in stopping else range(end)
                within = [d for d in open_days if last < d <= due]
                impossible |= not within
                last = max(within, default=int(due))
                least[(START + timedelta(last)).year] += study["equipment"][name]["preventive"][
                    "cost"
                ]
                due = last + limit
    assert ("months" in gave_way) == impossible
    assert impossible or {day(o.start) for o in found.outages} <= allowed | statutory
    spent = Counter()
    for job in found.jobs:
        spent[int(job.date[:4])] += job.cost or 0
    assert [year.spending for year in found.years] == [spent[year.year] for year in found.years]
    assert ("budget" in gave_way) == (max(spent.values(), default=0) > section["budget_per_year"])
    forced = any(each["renews"] for each in study["simulation"]["shutdowns"])
    if max(least.values(), default=0) <= section["budget_per_year"] and not forced:
        assert "budget" not in gave_way
