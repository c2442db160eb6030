"""What holds for every plant's dates, before and after it accepts its plan."""

import math
import re
import shutil
from datetime import date, timedelta
from itertools import combinations

import pytest

from relpipe.archive.booking import accepted_text
from tests.generated.agreement import disagreements


def dated(made):
    planning = made[2].published["planning"]
    if not planning["start"]:
        pytest.skip("this plant has no first day")
    return planning


def cycles(planning):
    return {c["id"]: (c["interval_h"], c["counted_from"]) for c in planning["cycles"]}


def dates(planning, first="", last="9"):
    jobs = (job for job in planning["jobs"] if not job["repeats_h"])
    return {(j["task_id"], j["tag"], j["date"]) for j in jobs if first <= j["date"] <= last}


def days_in(planning, text):
    return (date.fromisoformat(text) - date.fromisoformat(planning["start"])).days


def after_days(planning, days):
    return str(date.fromisoformat(planning["start"]) + timedelta(days))


@pytest.fixture
def accepted(made, tmp_path):
    """A copy of the plant's folder, with its plan accepted."""
    dated(made)
    shutil.copytree(made[1], tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.accepted.yaml").write_bytes(accepted_text(made[0].run(tmp_path).graph))
    return tmp_path


def test_only_a_limit_for_safety_brings_work_inside_the_notice(made):
    planning, study = dated(made), made[2].graph.study
    statutory = {x["start"] for x in planning["outages"] if x["cause"] == "statutory"}
    for job in (job for job in planning["jobs"] if not job["limited"]):
        wait = study.planning.notice
        if job["kind"] == "renewal":
            wait = max(wait, study.equipment[job["item"]].preventive.lead_time)
        assert (
            24 * days_in(planning, job["date"]) >= wait
            or job["moved_by"] == "statutory"
            or (job["date"] in statutory)
        ), job
    forced = {job["outage"] for job in planning["jobs"] if job["limited"]} | statutory
    for each in (each for each in planning["outages"] if each["start"] not in forced):
        assert 24 * days_in(planning, each["start"]) >= study.planning.outage_notice, each


def test_running_work_keeps_to_working_days(made):
    planning, section = dated(made), made[2].graph.study.planning
    tasks = {cycle["id"]: cycle for cycle in planning["cycles"]}
    for job in planning["jobs"]:
        weekly = (tasks[job["task_id"]]["interval_h"] or math.inf) >= 168
        if weekly and not (job["outage"] or job["limited"] or planning["clashes"]):
            assert f"{date.fromisoformat(job['date']):%A}" in section.working_days, job
            assert job["date"] not in section.holidays


def test_no_two_units_stand_still_together_unless_a_limit_says_so(made):
    planning = dated(made)
    units = [each for each in planning["outages"] if each["stops"] and each["lost_output_cost"]]
    whole = {each["start"] for each in planning["outages"] if not each["stops"]}
    if not any("stagger" in clash["limits"] for clash in planning["clashes"]):
        for one, other in combinations(units, 2):
            apart = 24 * (days_in(planning, other["start"]) - days_in(planning, one["start"]))
            assert apart >= one["duration_h"] or other["start"] in whole, (one, other)


def test_the_studys_rules_hold(made):
    overruled = {x["subject"] for x in made[2].published["warnings"] if "overruled" in x["code"]}
    found = {cycle["id"]: cycle for cycle in made[2].published["planning"]["cycles"]}
    for name, item in made[2].graph.study.equipment.items():
        cycle = found.get(f"{name}/renew")
        if item.policy.fixed and name not in overruled:
            assert cycle["interval_h"] == cycle["today_h"]
        if most := item.policy.at_most:
            assert cycle["interval_h"] <= min(
                most.calendar_h, most.running_h, most.starts * 8766 / 120
            )


def test_a_years_total_is_its_parts_and_lies_in_its_range(made):
    for year in dated(made)["years"]:
        parts = sum(year[key] for key in ("spending", "shutdowns", "spares", "repairs"))
        assert year["total_range"][0] <= year["total"] == pytest.approx(parts)
        assert year["total"] <= year["total_range"][1]


def test_accepting_changes_no_cycle_and_no_date(made, accepted):
    run = made[0].run(accepted, "html", "workbook")
    before, after = dated(made), run.published["planning"]
    assert (cycles(after), after["proposals"]) == (cycles(before), [])
    assert dates(after) == dates(before)
    assert after["outages"] == before["outages"]
    assert disagreements(run) == []
    again = accepted_text(run.graph).splitlines()
    first = (accepted / "study.accepted.yaml").read_bytes().splitlines()
    days = re.compile(rb"\d{4}-\d\d-\d\d")
    assert list(filter(days.search, again)) == list(filter(days.search, first))


@pytest.mark.parametrize("days", [1, 7])
def test_quiet_days_move_nothing_that_is_accepted(made, accepted, days):
    if not made[0].orders:
        pytest.skip("this plant has no records")
    before, results = dated(made), made[0].later(days).run(accepted).published
    after = results["planning"]
    overruled = {
        x["subject"] for x in results["warnings"] if x["code"] == "accepted_plan_overruled"
    }
    skipped = {job["item"] for job in results["follow_up"]["jobs"]}
    free = {c["id"] for c in before["cycles"] if c["limit"] and c["item"] in overruled | skipped}
    assert {key for key, _ in cycles(after).items() ^ cycles(before).items()} <= free
    ahead = after["start"], after_days(before, int(before["horizon_h"] / 24) - 1)
    assert {key for key, _, _ in dates(before, *ahead) - dates(after, *ahead)} <= free
    new = dates(after, *ahead) - dates(before, *ahead)
    assert {key for key, _, _ in new if key.split("/")[0] not in skipped} <= free


def test_before_that_a_quiet_week_moves_only_what_the_notice_or_a_cycle_moves(made):
    if not made[0].orders:
        pytest.skip("this plant has no records")
    before, results = dated(made), made[0].later(7).run(made[1]).published
    after = results["planning"]
    if any(each["code"] == "shutdown_moves" for each in results["warnings"]):
        pytest.skip("its shutdown has no place in the calendar")
    span = after["start"], after_days(before, int(before["horizon_h"] / 24) - 1)
    stated = [
        [
            x["start"]
            for x in p["outages"]
            if x["cause"] == "statutory" and span[0] <= x["start"] <= span[1]
        ]
        for p in (before, after)
    ]
    assert stated[0] == stated[1]
    section = made[2].graph.study.planning
    changed = {key for key, _ in cycles(after).items() ^ cycles(before).items()}
    for job in (*before["jobs"], *after["jobs"]):
        lead = made[2].graph.study.equipment[job["item"]].preventive.lead_time if job["item"] else 0
        wait = max(section.notice, lead, section.outage_notice * bool(job["outage"])) / 24
        if days_in(after, job["due"] or job["date"]) <= wait + 3:
            changed.add(job["task_id"])
    # Tasks that share outages, crews or a budget move each other.
    sharing = {c["id"] for c in before["cycles"] if c["needs_outage"]}
    changed |= sharing if changed & sharing else set()
    changed |= {
        j["task_id"]
        for p in (before, after)
        for j in p["jobs"]
        if changed and j["moved_by"] in ("crews", "budget")
    }
    year = span[0], after_days(before, 365)
    assert {key for key, _, _ in dates(before, *year) ^ dates(after, *year)} <= changed
