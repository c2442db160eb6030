"""The plan's jobs from one night to the next."""

import json
from pathlib import Path

import icalendar

from relpipe.archive.folder import folder_faults
from relpipe.archive.jobs import Dates, moved
from tests.archive.test_changes import sections
from tests.small_plant import edit, night

REPORT = Path("reports/small")


def calendar():
    found = icalendar.Calendar.from_ical((REPORT / "plan.ics").read_bytes())
    return {str(e["UID"]): (str(e["SUMMARY"]), e.start) for e in found.walk("VEVENT")}


def plan(start, outages=(), **days):
    jobs = [
        {"id": key, "date": day, "item": "pump", "tag": key[0], "task": "Renew"}
        for key, day in days.items()
    ]
    return Dates(start=start, horizon_h=8766, jobs=jobs, outages=[{"start": o} for o in outages])


def test_a_trivial_change_moves_no_job(plant):
    before = calendar()
    edit("plant.yaml", "repair: {cost: 10000}", "repair: {cost: 10050}")
    night()
    assert "Study: " in sections()["What is different"]
    assert "Jobs that moved" not in sections()
    assert calendar() == before and before


def test_a_quiet_day_moves_no_job_that_the_notice_does_not_put_back(plant):
    edit("plant.yaml", "preventive: {cost: 1000}", "preventive: {cost: 1000, interval: 1 year}")
    edit("plant.yaml", "to: 2024-12-31", "to: 2024-01-01")
    night()
    before, jobs = calendar(), json.loads((REPORT / "results.json").read_text())["planning"]["jobs"]
    overdue = {job["tag"] for job in jobs if job["moved_by"] in ("backlog", "notice")}
    edit("plant.yaml", "to: 2024-01-01", "to: 2024-01-02")
    night()
    after = calendar()
    steady = [uid for uid, (summary, _) in before.items() if summary.split()[-1] not in overdue]
    assert steady and all(after[uid] == before[uid] for uid in steady)


def test_a_real_change_is_listed_and_its_events_keep_their_ids(plant):
    before = calendar()
    edit("plant.yaml", "[F-1]}", "[F-1], repair: {cost: 90000}}")
    night()
    after, listed = calendar(), sections()["Jobs that moved"]
    assert set(before) < set(after)
    fan = [(day, after[uid][1]) for uid, (summary, day) in before.items() if "fan" in summary]
    was, now = min(pair for pair in fan if pair[0] != pair[1])
    assert f"fan F-1: 'Renew' moved from {was} to {now}" in listed


def test_days_that_pass_or_come_into_the_horizon_are_no_change():
    old = plan("2025-01-01", ["2025-01-05", "2025-04-01"], a1="2025-01-05", b1="2025-06-01")
    new = plan("2025-02-01", ["2025-10-01", "2026-01-20"], a2="2026-01-20", c1="2025-03-01")
    assert list(moved(old, new)) == [
        "The outage on 2025-04-01 is dropped.",
        "The outage on 2025-10-01 is new.",
        "pump c: 'Renew' on 2025-03-01 is new.",
        "pump b: 'Renew' on 2025-06-01 is dropped.",
    ]
    assert list(moved(None, new)) == []


def test_the_calendar_is_archived_and_checked_as_one_of_the_runs_files(plant):
    hashes = json.loads((REPORT / "manifest.json").read_text())["outputs"]
    del hashes["plan.ics"]
    assert list(folder_faults(REPORT, hashes)) == [f"{REPORT / 'plan.ics'} is not part of the run"]


def test_overdue_work_that_slips_over_the_new_year_is_not_taken_for_the_next_job():
    old = plan("2026-12-31", a1="2026-12-31", a2="2027-04-01")
    new = plan("2027-01-03", a2="2027-01-03", a3="2027-04-04")
    new = new.model_copy(
        update={"jobs": [new.jobs[0].model_copy(update={"due": "2026-11-01"}), new.jobs[1]]}
    )
    assert next(moved(old, new)).startswith("pump a: 'Renew' moved from 2026-12-31 to 2027-01-03")
