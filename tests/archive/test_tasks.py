"""Cycles, ids and the calendar from one night to the next, on the cases that 1.1.0 got wrong."""

import csv
import json
import re
import shutil
from itertools import pairwise
from pathlib import Path

import icalendar
import openpyxl
import pytest
import yaml

from relpipe.archive.audit import verify
from relpipe.archive.lookup import find_runs
from relpipe.starter.folder import initialise
from tests.small_plant import add_orders, edit, night
from tests.support import ROOT


@pytest.fixture
def case(tmp_path, monkeypatch):
    def enter(name, folder="here"):
        monkeypatch.chdir(shutil.copytree(ROOT / "tests/cases" / name, tmp_path / folder))
        night()

    return enter


def output(name):
    (path,) = Path("reports").glob(f"*/{name}")
    return path


def planning():
    return json.loads(output("results.json").read_bytes())["planning"]


def table(name):
    with output(f"tables/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def section(heading):
    text = output("changes.md").read_text("utf-8").partition(f"## {heading}\n")[2]
    return [line[2:] for line in text.partition("\n## ")[0].splitlines() if line]


def events():
    found = icalendar.Calendar.from_ical(output("plan.ics").read_bytes()).walk("VEVENT")
    return {str(e["UID"]): (e.start, int(e["SEQUENCE"]), e["DTSTAMP"].dt, e) for e in found}


def test_a_discounted_cycle_is_the_same_in_every_file_and_its_change_is_reported(case):
    case("two-intervals")
    (cycle,), (line,), (row,) = planning()["cycles"], table("plan"), table("cmms_intervals")
    assert cycle["interval_h"] / 24 == float(line["Recommended interval (d)"]) == 1047
    assert (row["Old cycle"], row["New cycle"], row["Unit"]) == ("300", "1047", "days")
    assert row["Next due"] == line["Next due"] == planning()["jobs"][0]["date"] == "2029-11-13"
    assert "restart this cycle by hand" in row["Note"]
    edit("plant.yaml", ", discount_rate: 0.15", "")
    night()
    (change,) = section("Changed advice")
    assert re.fullmatch(r"pump: was .*1,047 days.* Now: .*986 days.* Cause: study.", change)


@pytest.mark.parametrize("dropped", [1, 2, 4])
def test_a_rolling_export_changes_no_id_and_moves_no_job(case, dropped):
    case("rolling-export-ids")
    jobs, calendar = planning()["jobs"], output("plan.ics").read_bytes()
    caption, *rows = Path("orders.csv").read_text("utf-8").splitlines(keepends=True)
    Path("orders.csv").write_text("".join([caption, *rows[dropped:]]), "utf-8")
    if dropped > 1:  # which would otherwise be refused as half written
        edit("plant.yaml", "    observed:", "    allow_shrink: true\n    observed:")
    night()
    assert planning()["jobs"] == jobs and len(jobs) > 2
    assert output("plan.ics").read_bytes() == calendar
    assert section("Jobs that moved") == []


def test_a_job_that_is_done_passes_its_id_to_no_other(case):
    case("rolling-export-ids")
    edit("plant.yaml", "interval: 500 d", "interval: 100 d")
    edit("plant.yaml", "scale: 1000 d", "scale: 200 d")
    night()
    first, *later = planning()["jobs"]
    add_orders(f"6,P-1,{first['date']},PM02")
    edit("plant.yaml", "to: 2026-12-01", f"to: {first['date']}")
    night()
    assert first["date"][:4] == later[0]["date"][:4]
    assert planning()["jobs"][: len(later)] == later


def test_a_moved_event_is_a_later_revision_and_verify_repeats_the_file(case):
    case("calendar-revision")
    nights = [events()]
    for old, new in (
        ("cost: 20000", "cost: 60000"),
        ("cost: 60000", "cost: 20000"),
        ("cost: 20000", "cost: 60000"),
    ):
        edit("plant.yaml", old, new)
        night()
        nights.append(events())
        assert verify(*find_runs("plant")).faults == []
    for uid in set().union(*nights):
        versions = [each[uid] for each in nights if uid in each]
        for before, after in pairwise(versions):
            if before[0] != after[0]:
                assert after[1] > before[1] and after[2] > before[2]
    assert sum(nights[0][uid][0] != nights[1][uid][0] for uid in nights[0]) == 4
    rounds = [uid for uid, (*_, event) in nights[0].items() if "RRULE" in event]
    assert rounds and all(nights[-1][uid][:3] == nights[0][uid][:3] for uid in rounds)
    assert nights[3][(set(nights[1]) - set(nights[0])).pop()][1] > nights[2][rounds[0]][1] + 2
    calendar = output("plan.ics").read_bytes()
    night()
    assert output("plan.ics").read_bytes() == calendar


def test_a_check_has_one_cycle_in_a_unit_that_a_cmms_has(case):
    case("calendar-revision")
    (row,) = (row for row in table("cmms_intervals") if "Seal leaks" in row["Task"])
    (event,) = (e for *_, e in events().values() if "Seal leaks" in e["SUMMARY"])
    assert (row["New cycle"], row["Unit"], event["RRULE"]["INTERVAL"]) == ("3", "days", [3])
    assert [c["interval_h"] for c in planning()["cycles"] if c["id"] == row["Task id"]] == [72]


def test_the_calendars_ids_follow_the_studys_id_and_not_its_folder_or_name(case):
    def with_heading(folder, heading):
        case("calendar-revision", folder)
        shutil.rmtree("reports")
        edit("plant.yaml", "name: plant", heading)
        night()
        return set(events())

    north = with_heading("a", "name: plant, id: north")
    assert with_heading("b", "name: renamed, title: New, id: north") == north
    assert with_heading("c", "name: plant, id: south").isdisjoint(north)
    assert with_heading("d", "name: plant, title: A").isdisjoint(with_heading("e", "name: plant"))


def test_init_gives_each_study_an_id_and_keeps_it(tmp_path):
    def made(name):
        initialise(tmp_path / name, ROOT / "tests/cases/rolling-export-ids/orders.csv")
        return yaml.safe_load((tmp_path / name / "plant.yaml").read_bytes())["study"]["id"]

    assert made("a") == made("a") != made("b")


def test_an_empty_plan_is_a_calendar_with_a_component(case):
    case("two-intervals")
    edit("plant.yaml", "shape: 2.5", "shape: 1")
    night()
    calendar = icalendar.Calendar.from_ical(output("plan.ics").read_bytes())
    assert [part.name for part in calendar.subcomponents] == ["VTIMEZONE"]
    assert [(row["Action"], row["Next due"]) for row in table("cmms_intervals")] == [("delete", "")]


def test_tasks_keep_their_rows_id_tag_and_craft_and_the_rare_ones_are_named(case):
    case("fmea-revision")
    sheet = {row["FMEA id"]: row for row in table("cmms_intervals")}
    row = sheet["FM-002"]
    assert (row["Tag"], row["Craft"], row["Action"]) == ("11HAD10AA401", "Mech", "change")
    assert (row["Old cycle"], row["New cycle"], row["Unit"]) == ("365.25", "73", "days")
    assert sheet["FM-032"]["Action"] == "create"
    rare = [w["Warning"] for w in table("warnings") if w["Code"] == "rarer_than_rcm"]
    named = sorted(re.search(r"FM-\d+", message)[0][3:] for message in rare)
    # Greasing every 2,000 h (030) is the seventh, since RCM takes it for the check of its mode.
    assert named == ["001", "002", "006", "008", "021", "029", "030"]
    cells = openpyxl.load_workbook(output("plan.xlsx"))["Cmms intervals"]["A"]
    assert "11HAD10AA401" in [cell.value for cell in cells]


def test_a_revised_fmea_is_told_mode_by_mode_with_safety_first(case):
    case("fmea-revision")
    shutil.copyfile("fmea-revised.csv", "fmea.csv")
    night()
    lines = {line[:6]: line for line in section("Changed failure modes")}
    assert (next(iter(lines)), next(reversed(lines))) == ("FM-016", "FM-006")
    assert sorted(lines) == ["FM-004", "FM-006", "FM-007", "FM-008", "FM-016", "FM-022"]
    assert re.search(r"was removed.*severity 10.*'Scanner test' \(3 months\)", lines["FM-016"])
    assert re.search(r"was: .*every 6 months.* Now: .*every 2 years", lines["FM-004"])
    assert "severity 9.33 to 3, consequence safety to operational" in lines["FM-022"]
    assert "It was called" in lines["FM-006"]
    cycles = section("Changed advice")
    assert any(re.search("Scanner test.*was every 3 months, is now not done", x) for x in cycles)
    assert not any("FM-006" in line for line in cycles)
    shutil.copyfile(ROOT / "tests/cases/fmea-revision/fmea.csv", "fmea.csv")
    night()
    assert section("Changed failure modes")[0].startswith(
        "FM-016 Duct burner: Flame scanner false flame was added"
    )
