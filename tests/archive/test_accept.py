"""A year with an accepted plan. The plant is synthetic."""

import contextlib
import json
import re
import shutil
from datetime import date, timedelta
from itertools import accumulate, pairwise
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

from relpipe.archive.accept import accept
from relpipe.archive.audit import restore, verify
from relpipe.archive.lookup import find_runs
from relpipe.errors import InputError
from relpipe.study.accepted import Booked, in_runs
from tests.archive.test_changes import sections
from tests.small_plant import add_orders, edit, night
from tests.support import command

STUDY = """\
relpipe: 1
study: {name: small, currency: EUR, time_unit: d}
history:
  - kind: work_orders
    file: orders.csv
    columns: {tag: Tag, start: Start, cost: Cost}
    failure: {Type: [PM01]}
    renewal: {Type: [PM02]}
    observed: {from: 2025-01-01, to: 2026-12-31, gaps: []}
equipment:
  pump:
    tags: [P-1, P-2]
    life: {model: weibull, shape: 3, scale: 700 d}
    repair: {cost: 30000}
    preventive: {cost: 2000}
    policy: {kind: age}
  fan:
    tags: [F-1]
    life: {model: power_law, shape: 3, scale: 900 d}
    repair: {cost: 20000}
    preventive: {cost: 3000}
  valve:
    tags: [V-1]
    life: {model: weibull, shape: 3, scale: 1200 d}
    repair: {cost: 90000}
    preventive: {cost: 4000, duration: 20 h, needs_outage: true}
  lamp:
    tags: [L-1]
    life: {model: exponential, mean: 30 d}
    repair: {cost: 100}
    preventive: {cost: 100}
bootstrap: {samples: 0}
report: {pdf: false, detailed_items: 0}
"""
ORDERS = """\
Type,Tag,Start,Cost
PM01,L-1,2025-01-02,100
PM02,F-1,2025-06-02,3000
PM02,V-1,2026-03-02,4000
PM02,P-1,2026-08-03,2000
PM02,P-2,2026-10-05,2000
PM01,L-1,2026-12-28,100
"""
FILE = Path("plant.accepted.yaml")


@pytest.fixture(scope="module")
def booked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accepted")
    (folder / "plant.yaml").write_text(STUDY, "utf-8")
    (folder / "orders.csv").write_text(ORDERS, "utf-8")
    with contextlib.chdir(folder):
        night()
        return folder, results()["planning"], accepted()


@pytest.fixture
def first(booked, tmp_path, monkeypatch):
    """The plan that has just been accepted in the current folder."""
    monkeypatch.chdir(shutil.copytree(booked[0], tmp_path / "plant"))
    return booked[1]


def accepted():
    return " ".join(accept(Path("plant.yaml")))


def results():
    return json.loads(Path("reports/small/results.json").read_bytes())


def later(last, *orders):
    """The night after the records have reached a day."""
    study = Path("plant.yaml")
    study.write_text(re.sub(r"to: [\d-]+", f"to: {last}", study.read_text("utf-8")), "utf-8")
    add_orders(*orders)
    night()
    return results()


def dates(planning, tag, after=""):
    jobs = (job for job in planning["jobs"] if job["tag"] == tag)
    return [job["date"] for job in jobs if after < job["date"] < "2031-12"]


def plus(day, days):
    return str(date.fromisoformat(day) + timedelta(days))


def cycle(planning, item):
    return next(each["interval_h"] for each in planning["cycles"] if each["item"] == item)


def messages(found, code):
    return " ".join(each["message"] for each in found["warnings"] if each["code"] == code)


def test_the_file_is_short_and_the_next_night_books_the_same_plan(first, booked):
    assert "3 tasks" in booked[2] and len(FILE.read_bytes().splitlines()) < 80
    before = FILE.read_bytes()
    found = later("2026-12-31")["planning"]
    assert (first["accepted"], found["accepted"]) == (None, "2026-12-31")
    assert [(j["id"], j["date"], True) for j in first["jobs"]] == [
        (j["id"], j["date"], j["booked"]) for j in found["jobs"]
    ]
    assert FILE.read_bytes() == before


def test_a_booked_job_is_reached_and_its_order_moves_nothing(first):
    assert dates(first, "F-1")[0] == "2027-01-15"
    assert dates(later("2027-01-13")["planning"], "F-1") == dates(first, "F-1")
    found = later("2027-01-31", "PM02,F-1,2027-01-18,3100")
    assert dates(found["planning"], "F-1") == dates(first, "F-1")[1:]
    counts = [found["follow_up"][f"jobs_{key}"] for key in ("due", "done", "late", "overdue")]
    assert counts == [1, 1, 0, 0]


def test_an_overdue_job_opens_the_changes_gets_one_new_day_and_is_then_late(first):
    days = [dates(later(last)["planning"], "F-1")[0] for last in ("2027-01-25", "2027-02-20")]
    assert days == ["2027-03-08"] * 2
    for _ in range(2):  # also on a night when nothing is new
        heading, lines = list(sections().items())[-1]
        assert heading == "Needs a person today" and "F-1, booked for 2027-01-15" in lines
        assert "1 matter needs a person" in night()
    found = later("2027-03-05", "PM02,F-1,2027-03-02,3000")
    assert [(j["tag"], j["state"]) for j in found["follow_up"]["jobs"]] == [("F-1", "late")]
    again = plus("2027-03-02", int(cycle(first, "fan") / 24))
    assert again <= dates(found["planning"], "F-1")[0] <= plus(again, 2)


def test_a_failure_moves_only_its_own_unit_and_only_where_the_cycle_says_so(first):
    failures = (f"PM01,{tag},2027-01-05,25000" for tag in ("P-1", "F-1", "V-1"))
    found = later("2027-01-10", *failures)["planning"]
    again = plus("2027-01-05", int(cycle(first, "pump") / 24))
    assert again <= dates(found, "P-1")[0] <= plus(again, 2)
    assert all(dates(found, tag) == dates(first, tag) for tag in ("P-2", "F-1", "V-1"))


def test_the_promise_is_that_of_poisson_failures_and_a_plant_outside_it_is_told(first):
    found = later("2027-01-30", "PM01,L-1,2027-01-09,100", "PM02,F-1,2027-01-15,3000")["follow_up"]
    others = ((578 + 14) / 900) ** 3 - (578 / 900) ** 3 + 0.02  # the fan, and the rest roughly
    assert found["expected_failures"] == approx(1 + others, rel=0.05)
    assert found["expected_failures_range"] == approx(stats.poisson(1.04).ppf([0.05, 0.95]), abs=1)
    assert (found["failures"], found["spending"], found["outside"]) == (1, 3100, [])
    burst = (f"PM01,L-1,2027-02-{day:02},9000" for day in (1, 3, 4, 8, 11, 12, 16, 19, 20))
    assert later("2027-02-21", *burst)["follow_up"]["outside"] == ["failures", "spending"]
    told = "Failures since 2026-12-31 are above the promised range: 10, against"
    assert told in sections()["Needs a person today"]
    assert told in Path("reports/small/report.html").read_text("utf-8").partition("<nav")[0]


def test_records_that_no_longer_reach_back_give_no_range(first):
    Path("orders.csv").write_text(ORDERS.replace("2025-", "2028-").replace("2026-", "2029-"))
    edit("plant.yaml", "from: 2025-01-01", "from: 2028-01-01")
    found = later("2029-12-31")["follow_up"]
    assert found["expected_failures_range"] is None and "do not cover" in found["missing"]


def test_a_small_gain_is_no_proposal(first):
    edit("plant.yaml", "cost: 20000", "cost: 27000")
    found = later("2026-12-31")["planning"]
    assert (cycle(found, "fan"), found["proposals"]) == (cycle(first, "fan"), [])


def test_a_great_gain_is_proposed_and_the_next_acceptance_adopts_it(first):
    edit("plant.yaml", "cost: 20000", "cost: 200000")
    found = later("2027-01-05")["planning"]
    (proposal,) = found["proposals"]
    old, new = (
        365.25 * (3000 + 200_000 * (hours / 24 / 900) ** 3) / (hours / 24)
        for hours in (cycle(first, "fan"), proposal["interval_h"])
    )
    assert (proposal["item"], proposal["gain_per_year"]) == ("fan", approx(old - new, rel=0.02))
    assert dates(found, "F-1") == dates(first, "F-1")
    assert "Total spending in 2028 was" in sections()["Money"]
    assert "adopts 1 proposal" in accepted()
    found = later("2027-01-06")["planning"]
    assert (cycle(found, "fan"), found["proposals"]) == (proposal["interval_h"], [])
    assert dates(found, "F-1")[0] == "2027-01-15"  # within the notice, so it stays
    assert dates(found, "F-1")[1] < dates(first, "F-1")[1]
    assert all(dates(found, tag) == dates(first, tag) for tag in ("P-1", "P-2", "V-1"))


@pytest.mark.parametrize(("tag", "item", "scale"), [("F-1", "fan", 900), ("V-1", "valve", 1200)])
def test_a_safety_limit_wins_over_what_is_booked(first, tag, item, scale):
    edit("plant.yaml", f"[{tag}]\n", f"[{tag}]\n    policy: {{reliability_floor: 0.99}}\n")
    found, limit = later("2026-12-31"), scale * 0.01005 ** (1 / 3)
    days = [date.fromisoformat(each).toordinal() for each in dates(found["planning"], tag)]
    assert days[0] < date(2027, 1, 16).toordinal()
    assert max(b - a for a, b in pairwise(days)) <= limit
    assert "reliability floor" in messages(found, "accepted_plan_overruled")
    assert dates(found["planning"], "P-1") == dates(first, "P-1")


def test_a_renamed_item_keeps_its_dates(first):
    edit("plant.yaml", "  pump:", "  feed-pump:")
    found = later("2027-01-05")
    assert "pump/renew is now feed-pump/renew" in messages(found, "accepted_plan_differs")
    assert dates(found["planning"], "P-1") == dates(first, "P-1")
    assert found["follow_up"]["expected_failures_range"]


def test_a_lost_item_and_a_new_one_are_named_and_the_lost_one_can_come_back(first):
    edit("plant.yaml", "  fan:\n    tags: [F-1]", "  mill:\n    tags: [M-1]")
    add_orders("PM02,M-1,2026-06-01,3000", "PM01,M-1,2027-01-03,9000")
    found = later("2027-01-05")
    told = messages(found, "accepted_plan_differs")
    assert "no longer has fan/renew" in told and "lacks mill/renew" in told
    assert not any(job["booked"] for job in found["planning"]["jobs"] if job["item"] == "mill")
    assert "no longer has" in found["follow_up"]["missing"]
    assert (found["follow_up"]["failures"], found["follow_up"]["leaves_out"]) == (0, ["mill"])
    Path("plant.yaml").write_text(STUDY, "utf-8")
    assert dates(later("2027-01-05")["planning"], "F-1") == dates(first, "F-1")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("2027-01-15", "2027-01-22"), "was edited"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace("tasks:", "<<<<<<< HEAD\ntasks:"), "damaged"),
    ],
)
def test_a_damaged_file_stops_the_run_and_accepting_mends_it(first, change, message):
    whole = FILE.read_text("utf-8")
    FILE.write_text(change(whole), "utf-8")
    with pytest.raises(InputError, match=f"plant.accepted.yaml.*{message}.*relpipe accept"):
        night()
    accepted()
    assert FILE.read_text("utf-8") == whole


def test_line_ends_and_comments_are_no_edit(first):
    FILE.write_bytes(b"\xef\xbb\xbf# Agreed in May\n" + FILE.read_bytes().replace(b"\n", b"\r\n"))
    assert later("2026-12-31")["planning"]["accepted"]


def test_it_is_archived_verified_and_restored_like_any_input(first, tmp_path):
    later("2027-01-20")
    night()
    (run,), whole = find_runs("small"), FILE.read_bytes()
    FILE.unlink()
    assert verify(run).verdict == "is verified"
    restore(run, tmp_path / "back")
    assert (tmp_path / "back/inputs" / FILE).read_bytes() == whole


def test_bookings_that_the_latest_run_has_not_seen_are_not_overwritten(first, tmp_path):
    stale = shutil.copytree(Path(), tmp_path / "stale")
    later("2027-01-20")
    accepted()
    shutil.copy(FILE, stale)
    with contextlib.chdir(stale), pytest.raises(InputError, match="latest run followed"):
        accepted()


def test_the_command_needs_a_run_and_then_writes_the_file(first):
    whole = FILE.read_bytes()
    FILE.unlink()
    done = command("relpipe", "accept", "plant.yaml", cwd=Path())
    assert (done.returncode, done.stderr, FILE.read_bytes()) == (0, "", whole)
    shutil.rmtree("archive")
    done = command("relpipe", "accept", "plant.yaml", cwd=Path())
    assert done.returncode == 2 and "relpipe run plant.yaml" in done.stderr


def test_evenly_spaced_days_are_written_as_one_run_and_read_back():
    gaps = [0, 3, *[7] * 40, 6, 7, 7, 30, *[14] * 9]
    days = [date(2027, 1, 1) + timedelta(each) for each in accumulate(gaps)]
    written = [str(each) for each in in_runs(days)]
    assert written[:2] == ["2027-01-01", "2027-01-04 to 2027-10-11 every 7 d"] and len(written) == 6
    assert Booked(cycle="1 week", jobs={"P-1": written}).jobs == {"P-1": days}


def test_a_job_is_open_while_its_order_may_still_come_and_outlives_an_acceptance(first):
    found = later("2027-01-18")["follow_up"]
    assert [job["state"] for job in found["jobs"]] == ["open"] and not found["jobs_overdue"]
    accepted()
    found = later("2027-01-25", "PM02,F-1,2027-01-19,3000")
    assert [job["state"] for job in found["follow_up"]["jobs"]] == ["done"]
    assert "spending" not in found["follow_up"]["outside"]
    assert dates(found["planning"], "F-1") == dates(first, "F-1")[1:]


def afresh(*edits):
    """The plan of an edited study, which is then accepted."""
    FILE.unlink()
    for old, new in edits:
        edit("plant.yaml", old, new)
    found = later("2026-12-31")["planning"]
    accepted()
    return found


def test_work_that_no_export_shows_stays_done_through_later_acceptances(first):
    before = afresh(
        ("    renewal: {Type: [PM02]}\n", "    ignore: {Type: [PM02]}\n"),
        ("{kind: age}", "{at_most: 9 months}"),
        ("gaps: []", "gaps: [], new_at_start: true"),
    )
    for last in ("2027-12-31", "2028-12-31"):
        later(last, f"PM01,L-1,{last[:7]}-20,100")
        accepted()
        found = later(last)
        assert dates(found["planning"], "P-1") == dates(before, "P-1", last)
        assert not messages(found, "beyond_limit")


SHUTDOWN = """\
simulation:
  {runs: 8, capacity_mw: 50, value_per_mwh: 70,
   shutdowns: [{every: 1 year, first: 2027-02-20, duration: 7 d}]}
"""


def yearly_valve():
    held = ("bootstrap:", f"{SHUTDOWN}bootstrap:")
    return afresh(held, ("[V-1]\n", "[V-1]\n    policy: {at_most: 1 year}\n"))


@pytest.mark.parametrize(("day", "told"), [("2028-02-20", False), ("2028-02-18", True)])
def test_a_leap_year_or_an_early_order_adds_no_outage(first, day, told):
    before = yearly_valve()
    found = later("2028-03-10", "PM02,V-1,2027-02-20,4000", f"PM02,V-1,{day},4000")
    assert dates(found["planning"], "V-1") == dates(before, "V-1", "2029")
    assert (
        "up to a week after the limit of V-1" in messages(found, "accepted_plan_overruled")
    ) == told


def test_work_follows_a_shutdown_that_is_moved(first):
    yearly_valve()
    edit("plant.yaml", "first: 2027-02-20", "first: 2027-02-27")
    found = later("2027-02-25")
    assert dates(found["planning"], "V-1")[:2] == ["2027-02-27", "2028-02-27"]
    assert "V-1" not in [job["tag"] for job in found["follow_up"]["jobs"]]
    assert "now has an outage on 2027-02-27" in sections()["Needs a person today"]


@pytest.mark.parametrize(
    ("tag", "key", "told"),
    [("P-1", "holidays: [{day}]", "working day"), ("V-1", "months: [{other}]", "allowed months")],
)
def test_a_new_holiday_or_month_is_told_and_moves_work_at_the_next_acceptance(
    first, tag, key, told
):
    day = dates(first, tag, "2027-06")[0]
    other = int(day[5:7]) % 12 + 1
    edit(
        "plant.yaml", "bootstrap:", f"planning: {{{key.format(day=day, other=other)}}}\nbootstrap:"
    )
    found = later("2026-12-31")
    assert day in dates(found["planning"], tag) and told in messages(found, "accepted_plan_differs")
    assert "Some dates are not those of that run" in accepted()
    found = later("2026-12-31")
    assert day not in dates(found["planning"], tag) and not messages(found, "accepted_plan_differs")


def test_a_new_tag_and_a_lost_file_are_told(first):
    edit("plant.yaml", "[P-1, P-2]", "[P-1, P-3]")
    told = messages(later("2027-01-05", "PM02,P-3,2026-11-02,2000"), "accepted_plan_differs")
    assert "lacks P-3" in told and "no longer has P-2" in told
    FILE.unlink()
    assert "no longer beside the study" in night()
    assert "nothing is booked" in sections()["Needs a person today"]


def metered(last, starts_a_month):
    """The fan has had 10 starts a month until 2027, and may have 450."""
    months = [date(2025 + n // 12, n % 12 + 1, 1) for n in range(99)]
    months = [day for day in months if day <= date.fromisoformat(last) + timedelta(1)]
    counts = accumulate((10 if day.year < 2027 else starts_a_month for day in months), initial=0)
    rows = (f"F-1,{day},{count}\n" for day, count in zip(months, counts, strict=False))
    Path("starts.csv").write_text("Tag,Date,Starts\n" + "".join(rows), "utf-8")


def test_a_limit_in_starts_follows_the_counter_but_not_its_noise(first):
    metered("2026-12-31", 10)
    source = "  - {kind: meter_readings, file: starts.csv, unit: starts, columns: %s}\n"
    before = afresh(
        ("equipment:", source % "{tag: Tag, date: Date, reading: Starts}" + "equipment:"),
        ("scale: 900 d}", "scale: 90000 d}\n    policy: {at_most: 450 starts}"),
    )
    (booked,), found = dates(before, "F-1"), {}
    assert abs(date.fromisoformat(booked) - date(2029, 3, 2)).days <= 4
    for starts in (11, 40, 1):
        metered(last := "2027-03-31" if starts == 11 else "2027-09-30", starts)
        found[starts] = later(last)
    assert dates(found[11]["planning"], "F-1")[0] == booked
    assert not messages(found[11], "accepted_plan_overruled")
    assert dates(found[40]["planning"], "F-1")[0] < "2027-11"
    assert dates(found[1]["planning"], "F-1")[0] == booked
    assert [each["item"] for each in found[1]["planning"]["proposals"]] == ["fan"]


def test_a_unit_that_stands_idle_is_told_and_put_back_at_the_next_acceptance(first):
    def read(*later_readings):
        rows = ["Tag,Date,Hours", "F-1,2025-01-01,0", "F-1,2027-01-01,8760", *later_readings]
        Path("hours.csv").write_text("\n".join([*rows, ""]), "utf-8")

    read()
    source = (
        "{kind: meter_readings, file: hours.csv, columns: {tag: Tag, date: Date, reading: Hours}}"
    )
    before = afresh(
        ("equipment:", f"  - {source}\nequipment:"),
        ("{cost: 3000}", "{cost: 3000, interval: 16000 h}\n    policy: {fixed: true}"),
    )
    read("F-1,2028-01-01,8860")
    found, booked = later("2027-12-31"), dates(before, "F-1")[0]
    assert dates(found["planning"], "F-1")[0] == booked
    assert "meter of F-1 runs otherwise" in messages(found, "accepted_plan_differs")
    accepted()
    assert dates(later("2027-12-31")["planning"], "F-1")[0] > plus(booked, 360)
