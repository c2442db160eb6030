"""The plant's own calendar and rules, and each year's total. All plants here are synthetic."""

import re
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from relpipe.errors import InputError
from tests.stages.test_planning import (
    START,
    day,
    days_of,
    item,
    plan,
    plant,
    run,
    safety_mode,
    with_ages,
)


def published(folder, study):
    return run(folder, study, "results").published["planning"]


def held(found):
    return [each.start for each in found.outages if each.cause == "statutory"]


def until(study, days):
    """With records that go on for so many days."""
    source = study["history"][0]
    observed = source["observed"] | {"to": str(START + timedelta(days - 1))}
    return study | {"history": [source | {"observed": observed}]}


def with_shutdown(folder, keys, **planning):
    study = plant(["valve"], shutdowns=[keys | {"duration": "7 d"}])
    study |= {"equipment": {"valve": item(800)}, "planning": planning}
    return with_ages(folder, study, {"valve": [100]})


@pytest.mark.parametrize(
    ("keys", "planning"),
    [
        ({"first": "2027-04-10", "every": "1 year"}, {}),
        ({"first": "2019-04-10", "every": "12 months"}, {}),
        ({"dates": [f"{year}-04-10" for year in range(2020, 2040)]}, {}),
        ({"first": "99.25 d", "every": "1 year"}, {"from": str(START)}),
    ],
)
def test_a_shutdown_stays_put_and_then_becomes_history(tmp_path, keys, planning):
    study = with_shutdown(tmp_path, keys, **planning)
    dates = [f"{year}-04-10" for year in range(2027, 2033)]
    exact = planning == {}  # A year of 365.25 days may end on the day before in a leap year.
    for nights, first in ((0, 0), (45, 0), (99, 0), (120, 1)):
        found = held(plan(tmp_path, until(study, nights)).results)
        assert found[0] == dates[first] or (first and not exact and found[0] == "2028-04-09")
        assert not exact or found == dates[first : first + 5]


def test_a_shutdown_without_a_place_in_the_calendar_is_named(tmp_path):
    found = plan(tmp_path, with_shutdown(tmp_path, {"first": "121 d", "every": "1 year"}))
    assert "shutdown_moves" in [notice.code for notice in found.notices]


def test_a_single_shutdown_that_has_passed_is_no_error(tmp_path):
    study = with_shutdown(tmp_path, {"first": "2024-04-10", "renews": ["valve"]})
    assert {x["cause"] for x in published(tmp_path, study)["outages"]} == {"renewals"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dates": ["2027-04-10", "2027-04-12"]}, "has not ended by 2027-04-12"),
        ({"dates": ["2027-04-10"], "every": "1 year"}, "say when in one way"),
        ({"first": "10.04.2027"}, "is not a date such as"),
        ({"first": "2027-02-30"}, "2027-02-30"),
    ],
)
def test_an_impossible_shutdown_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        plan(tmp_path, with_shutdown(tmp_path, keys))


def overdue(folder, preventive=(), **planning):
    fan = item(900)
    fan["preventive"] |= dict(preventive)
    return with_ages(folder, {"equipment": {"fan": fan}, "planning": planning}, {"fan": [700]})


@pytest.mark.parametrize(
    ("preventive", "planning", "first"),
    [
        ({}, {}, "2027-01-15"),
        ({}, {"notice": "15 d"}, "2027-01-18"),
        ({}, {"notice": "15 d", "working_days": ["Saturday", "Sunday"]}, "2027-01-16"),
        ({}, {"holidays": ["2027-01-15", "2027-01-18"]}, "2027-01-19"),
        ({"lead_time": "8 weeks"}, {}, "2027-02-26"),
        ({"needs_outage": True}, {}, "2027-04-01"),
        ({"needs_outage": True}, {"outage_notice": "4 months"}, "2027-06-01"),
    ],
)
def test_overdue_work_waits_for_the_first_day_allowed(tmp_path, preventive, planning, first):
    assert plan(tmp_path, overdue(tmp_path, preventive, **planning)).results.jobs[0].date == first


def test_page_one_says_that_accepting_will_book_such_work(tmp_path):
    words = "accepting the plan will book it"
    late = overdue(tmp_path)
    assert words in run(tmp_path, late, "html").file("report.html").read_text("utf-8")
    early = with_ages(tmp_path, late, {"fan": [10]})
    assert words not in run(tmp_path, early, "html").file("report.html").read_text("utf-8")


def test_only_a_limit_for_safety_overrides_the_notice(tmp_path):
    def first(**more):
        study = overdue(tmp_path)
        study["equipment"]["fan"] |= {"policy": more.pop("policy", {})}
        study["equipment"]["fan"]["preventive"]["interval"] = "1 year"
        return days_of(plan(tmp_path, study | more).results, "fan-0")[0]

    assert first(fmea={"modes": [safety_mode("fan", 0.05)]}) == 0
    assert first(policy={"reliability_floor": 0.95}) == 0
    assert first(policy={"at_most": "1 year"}) == first(policy={"fixed": True}) == 14


def test_a_new_renewal_of_an_unsafe_item_without_a_limit_waits_too(tmp_path):
    mode = {key: value for key, value in safety_mode("fan", 0).items() if key != "risk_limit"}
    study = overdue(tmp_path, {"interval": "never"}) | {"fmea": {"modes": [mode]}}
    assert days_of(plan(tmp_path, study).results, "fan-0")[0] == 14


def test_one_year_can_have_a_budget_of_its_own(tmp_path):
    equipment = {name: item(900, 60_000, 9000) for name in "abc"}
    study = with_ages(tmp_path, {"equipment": equipment}, dict.fromkeys(equipment, (300,)))
    free = plan(tmp_path, study).results
    found = plan(tmp_path, study | {"planning": {"budget": {2027: 10_000}}}).results
    assert free.years[0].spending == 27_000
    assert [(x.spending, x.budget) for x in found.years[:2]] == [(9000, 10_000), (27_000, None)]
    assert len(found.put_off) == 2 and found.budget_cost > 0


def test_each_work_centre_has_its_own_crews(tmp_path):
    def route(craft, n):
        tasks = [{"task": f"Route {n}", "interval": "1 week", "duration": "8 h"}]
        scores = {"severity": 6, "occurrence": 3, "consequence": "operational"}
        return {"part": f"{craft} {n}", "mode": "Wears", "craft": craft, "tasks": tasks, **scores}

    modes = [route(craft, n) for craft, count in (("MECH", 10), ("ELEC", 6)) for n in range(count)]
    section = {"from": str(START), "horizon": "1 year", "crews": {"Mech": 2, "IC": 1}}
    study = {"fmea": {"modes": modes}, "equipment": {"fan": item(90_000)}, "planning": section}
    found = plan(tmp_path, study | {"simulation": {"runs": 2, "crews": 1}})
    daily = Counter((job.craft, job.date) for job in found.results.jobs)
    for craft, crews in (("MECH", 2), ("ELEC", 1)):
        own = [count for (name, _), count in daily.items() if name == craft]
        assert max(own) == crews and sum(own) > crews * 240
    assert "crews_without_work" in [notice.code for notice in found.notices]


def breaker(**policy):
    """Patched, so that a cycle of T days costs (2000 + 50000 (T / 900)^3) / T a day."""
    own = item(900, policy=policy) | {"life": {"model": "power_law", "shape": 3, "scale": "900 d"}}
    own["preventive"] |= {"interval": "2 years"}
    return {"equipment": {"breaker": own}, "planning": {"from": str(START)}}


def yearly(days):
    return 365.25 * (2000 + 50_000 * (days / 900) ** 3) / days


@pytest.mark.parametrize(("policy", "days"), [({"fixed": True}, 730.5), ({"at_most": "90 d"}, 90)])
def test_a_rule_holds_with_its_reason_and_its_price(tmp_path, policy, days):
    done = run(tmp_path, breaker(reason="The <insurer>", **policy), "html")
    (cycle,) = done.published["planning"]["cycles"]
    best = optimize.minimize_scalar(yearly, bounds=(10, 900)).fun
    assert cycle["interval_h"] == 24 * days
    assert cycle["rule_cost_per_year"] == approx(yearly(days) - best, rel=0.02)
    page = done.file("report.html").read_text("utf-8")
    assert "The &lt;insurer&gt;." in page and "that the study fixes or limits</a> cost" in page


def test_a_limit_that_does_not_bite_costs_nothing(tmp_path):
    (cycle,) = published(tmp_path, breaker(at_most="3 years"))["cycles"]
    assert (cycle["interval_h"], cycle["rule_cost_per_year"]) == (approx(24 * 244, rel=0.03), 0)


@pytest.mark.parametrize(("starts", "days"), [(50, 24_000 / 24), (600, 365.25 * 900 / 600)])
def test_of_hours_and_starts_the_first_counts(tmp_path, starts, days):
    turbine = item(90_000, policy={"at_most": ["24000 h", "900 starts"]}, starts_per_year=starts)
    found = published(tmp_path, {"equipment": {"gt": turbine}, "planning": {"from": str(START)}})
    assert days - 1 < found["cycles"][0]["interval_h"] / 24 <= days
    assert max(b - a for a, b in pairwise([0, *(day(j["date"]) for j in found["jobs"])])) <= days


def overhauled(last="2026-04-20", **keys):
    life = {"model": "weibull", "shape": 3, "scale": "150000 h"}
    overhaul = {"interval": "2 years", "reliability": life, "maintenance_cost": 300_000}
    overhaul |= {
        "shutdown_cost": 1e5,
        "major_failure": {"life": life, "age": "0 h", "asset_loss": 2e7},
    }
    study = plant(["valve"]) | {"equipment": {"valve": {"life": {"model": "never_fails"}}}}
    del study["programmes"]
    section = {"from": str(START), "horizon": "20 years"} | (
        {"last_overhaul": last} if last else {}
    )
    return study | {"overhaul": overhaul | keys, "planning": section}


def test_the_overhaul_has_its_length_and_price_on_both_sides(tmp_path):
    same = overhauled(duration="21 d", cost=900_000) | {
        "decided": {"overhaul": {"interval": "2 years", "reason": "As today"}}
    }
    found = published(tmp_path, same)
    assert {(x["duration_h"], x["lost_output_cost"]) for x in found["outages"]} == {(504, 252_000)}
    assert sum(x["total"] for x in found["years"]) == 900_000 * len(found["outages"])
    assert found["saving_per_year"] == 0
    assert found["cost_per_year"]["mean"] == approx((900_000 + 252_000) / 2, rel=1e-3)


def test_a_longer_overhaul_cycle_saves_its_stops_and_is_on_page_one(tmp_path):
    done = run(tmp_path, overhauled(duration="21 d", at_most="3 years", reason="The maker"), "html")
    found, price = done.published["planning"], 300_000 + 252_000
    assert found["cycles"][0]["interval_h"] == 3 * 8766
    risk = [2.01e7 * stats.weibull_min(3, scale=150_000).cdf(8766 * t) / t for t in (2, 3)]
    exact = price / 2 - price / 3 + risk[0] - risk[1]
    # An outage starts with a month, which may cut the 36 months to 35.
    assert exact - price / 3 / 35 <= found["saving_per_year"] <= 1.01 * exact
    page = done.file("report.html").read_text("utf-8").partition('id="contents"')[0]
    assert re.search("Done less often, or no more.*Overhaul: 2 to 3 years", page)


def test_an_overhaul_without_a_last_date_is_named(tmp_path):
    assert "last_done_unknown" in [n.code for n in plan(tmp_path, undated(tmp_path)).notices]


def undated(folder):
    study = with_ages(folder, overhauled(last=None), {"valve": [100]})
    return study | {"planning": {}}


def test_page_one_names_every_task_that_ends_or_grows_rarer(tmp_path):
    equipment = {f"m{n}": item(9000 * (1 + n % 2), shape=3 - 2 * (n % 2)) for n in range(14)}
    for own in equipment.values():
        own["preventive"] |= {"interval": "1 year"}
    done = run(tmp_path, {"equipment": equipment, "planning": {"from": str(START)}}, "html")
    listed = re.search('class="rarer">(.*?)</p>', done.file("report.html").read_text("utf-8"), re.S)
    for n in range(14):
        assert f"m{n}: {'ends' if n % 2 else '1 year to '}" in listed[1]


def test_a_years_total_and_range_are_those_of_poisson_failures(tmp_path):
    fan = item(20, 1000, shape=1)
    fan["repair"] |= {"labour_per_hour": 10, "downtime_cost_per_hour": 500}
    fan["preventive"] = {"cost": 700, "interval": "6 months"}
    fan["policy"] = {"fixed": True, "kind": "block"}
    year = published(tmp_path, {"equipment": {"fan": fan}, "planning": {"from": str(START)}})
    year, failures = year["years"][2], stats.poisson(365 / 20)
    assert year["total"] == approx(year["spending"] + 1300 * failures.mean(), rel=0.02)
    ends = year["spending"] + 1300 * failures.ppf([0.05, 0.95])
    assert year["total_range"] == approx(ends, abs=1300)


def test_the_repairs_of_each_year_follow_the_dates_of_the_renewals(tmp_path):
    study = with_ages(tmp_path, breaker(fixed=True), {"breaker": [300, 600]})
    found = published(tmp_path, study)
    ends = [(date(year, 1, 1) - START).days for year in range(2027, 2033)]
    exact = np.zeros(len(ends))
    for tag, age in (("breaker-0", 300), ("breaker-1", 600)):
        renewed = [-age, *(day(job["date"]) for job in found["jobs"] if job["tag"] == tag), 1e9]
        for first, last in pairwise(renewed):
            exact += ((np.clip(ends, first, last) - first) / 900) ** 3
    assert [x["repairs"] for x in found["years"]] == approx(50_000 * np.diff(exact), rel=0.05)


def test_repairs_without_a_price_are_named_and_give_no_total(tmp_path):
    bare = {"life": item(900)["life"], "preventive": {"interval": "1 year", "cost": 100}}
    study = {"equipment": {"bare": bare}, "planning": {"from": str(START)}}
    assert {year["total"] for year in published(tmp_path, study)["years"]} == {None}
    study["equipment"]["fan"] = item(900)
    found = published(tmp_path, study)
    assert found["totals_leave_out"] == ["bare"] and found["years"][1]["total"] > 0
