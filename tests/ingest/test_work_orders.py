"""Histories from work orders, against timelines worked out by hand."""

import random
from datetime import date, datetime, timedelta

import pytest

from relpipe.errors import InputError
from tests.ingest.support import ingest, write

HEAD = "id,tag,type,start,finish,cost\n"
ORDERS = (
    "kind: work_orders, file: o*.csv, failure: {type: F}, "
    "columns: {id: id, tag: tag, start: start, finish: finish, cost: cost}"
)
RENEWED = ORDERS + ", renewal: {type: R}"
JANUARY = ", observed: {from: 2024-01-01, to: 2024-01-31}"


def orders(folder, *rows, name="o.csv"):
    write(folder, name, HEAD + "".join(f"{row}\n" for row in rows))


def daily(tag, first, count, step=1, kind="F"):
    days = (datetime.fromisoformat(first) + timedelta(days=step * n) for n in range(count))
    return [f",{tag},{kind},{day:%Y-%m-%d},{day:%Y-%m-%d},1" for day in days]


@pytest.fixture
def pump(tmp_path):
    orders(
        tmp_path,
        "3,A,R,2024-01-11 00:00,2024-01-11 06:00,50",
        "1,A,F,2024-01-03 00:00,2024-01-03 10:00,100",
        "2,A,F,2024-01-03 08:00,2024-01-04 00:00,20",
        "4,A,F,2024-01-21 00:00,2024-01-21 12:00,300",
    )
    return tmp_path


def test_a_life_runs_from_the_end_of_work_to_the_next_start(pump):
    found = ingest(pump, RENEWED + JANUARY)
    assert found.history("A") == {
        "units": [
            {
                "tag": "A",
                "new_at_start": False,
                "end_h": 744 - 24 - 6 - 12,
                "events_h": [48, 240 - 24, 480 - 24 - 6],
                "failed": [True, False, True],
                "costs": [100 + 20, 50, 300],
                "retired": False,
            }
        ],
        "lives": {"low_h": [], "high_h": [], "count": [], "entry_h": []},
        "clock": "calendar",
        "clock_rate": 1,
        "dated": True,
        "repair_h": 18,
        "repair_cost": 210,
        "preventive_h": 6,
        "preventive_cost": 50,
    }
    assert found.statistics("A") == {
        "failures": 2,
        "renewals": 1,
        "observed_h": 744,
        "operating_h": 702,
        "clock": "calendar",
        "start_h": None,
        "mtbf_h": 351,
        "mttr_h": 18,
        "availability": pytest.approx(702 / 744),
        "failure_downtime_h": 36,
        "failure_cost": 420,
        "equivalent_availability": None,
        "forced_outage_rate": None,
        "equivalent_forced_outage_rate": None,
    }
    assert found.codes == []


def test_the_ledger_says_what_each_row_became(pump):
    found = ingest(pump, RENEWED + JANUARY)
    assert found.ledger("line") == [2, 3, 4, 5]
    assert found.ledger("became") == ["renewal", "failure", "merged", "failure"]
    assert found.ledger("failure") == ["", "1", "1", "2"]
    assert found.ledger("merged_into") == ["", "", "o.csv, line 3", ""]
    assert found.totals == {"rows": 4, "used": 4, "set_aside": {}}


def test_the_default_window_is_the_first_row_to_the_last(pump):
    unit = ingest(pump, RENEWED).unit("A")
    assert (unit["events_h"], unit["end_h"]) == ([0, 168, 402], 402)


def test_merging_agrees_with_an_hour_by_hour_calendar(tmp_path):
    rng, start = random.Random(1), datetime(2024, 1, 1)
    for within in (0, 1, 5):
        spans = [
            (rng.choice("AB"), at := rng.randrange(700), at + rng.randrange(20)) for _ in range(60)
        ]
        stamps = [
            (tag, start + timedelta(hours=a), start + timedelta(hours=b)) for tag, a, b in spans
        ]
        orders(tmp_path, *(f"{n},{tag},F,{a},{b},1" for n, (tag, a, b) in enumerate(stamps)))
        found = ingest(tmp_path, ORDERS + JANUARY + f", merge_within: {within} h")
        for tag in "AB":
            own = [(a, b) for each, a, b in spans if each == tag]
            held = {h for a, b in own for h in range(2 * a, 2 * (b + within) + 1)}
            firsts = sorted(h // 2 for h in held if h - 1 not in held)
            lasts = sorted(h // 2 - within for h in held if h + 1 not in held)
            down = {hour for a, b in zip(firsts, lasts, strict=True) for hour in range(a, b)}
            ages = [sum(hour not in down for hour in range(first)) for first in firsts]
            assert found.unit(tag)["events_h"] == ages
            assert found.unit(tag)["end_h"] == 744 - len(down)


def test_which_order_leads_a_failure_does_not_depend_on_the_files_order(tmp_path):
    tied = [f"{number},A,F,2024-01-03,2024-01-04,1" for number in (7, 5, 6)]
    for rows in (tied, tied[::-1]):
        orders(tmp_path, *rows)
        found = ingest(tmp_path, ORDERS)
        assert found.ledger("order")[found.ledger("became").index("failure")] == "5"


def test_a_failure_found_during_an_overhaul_ends_the_life_before_it(tmp_path):
    orders(tmp_path, "1,A,R,2024-01-11,2024-01-15,1", "2,A,F,2024-01-12,2024-01-16,1")
    unit = ingest(tmp_path, RENEWED + JANUARY).unit("A")
    assert (unit["events_h"], unit["failed"], unit["end_h"]) == ([240, 240], [True, False], 624)


def test_the_last_day_is_included_and_work_under_way_adds_only_downtime(tmp_path):
    orders(
        tmp_path,
        "1,A,F,2023-12-30,2024-01-02,1",
        "2,A,F,2024-01-31 23:00,2024-02-02,1",
        "3,B,F,2024-02-01 00:00,2024-02-02,1",
    )
    found = ingest(tmp_path, ORDERS + JANUARY)
    assert (found.unit("A")["events_h"], found.unit("A")["end_h"]) == ([719], 719)
    assert found.ledger("reason") == ["outside_period", "", "outside_period"]
    assert found.statistics("B")["failures"] == 0


def test_segments_of_one_order_repeat_its_cost_and_exact_copies_count_once(tmp_path):
    first = "1,A,F,2024-01-03,2024-01-04,100"
    orders(
        tmp_path, first, first, "1,A,F,2024-01-04,2024-01-05,100", "2,A,F,2024-01-05,2024-01-06,100"
    )
    found = ingest(tmp_path, ORDERS + JANUARY)
    assert (found.history("A")["repair_h"], found.history("A")["repair_cost"]) == (72, 200)
    assert found.totals["set_aside"] == {"duplicate": 1}


def test_a_credit_lowers_its_event_and_zero_costs_are_not_a_price(tmp_path):
    rows = ["1,A,F,2024-01-03,2024-01-03,100", "2,A,F,2024-01-03,2024-01-03,-30"]
    orders(tmp_path, *rows, "3,A,F,2024-01-09,2024-01-09,-5", "4,B,F,2024-01-09,2024-01-09,0")
    found = ingest(tmp_path, ORDERS)
    assert [found.history(item)["repair_cost"] for item in "AB"] == [70, None]
    assert "2 rows with a negative cost" in found.warning("negative_costs")


def test_missing_and_impossible_finishes_never_give_a_negative_life(tmp_path):
    orders(
        tmp_path,
        "1,A,F,2024-01-03,2024-01-01,1",
        "2,A,F,2024-01-05,2024-01-06,1",
        "3,A,F,2024-01-07,2024-01-08,1",
        "4,A,F,2024-01-20,00.00.0000,1",
        "5,A,R,2024-03-01,,1",
        "6,A,F,2024-01-10,2024-01-11,1",
    )
    found = ingest(tmp_path, RENEWED)
    assert found.unit("A")["events_h"] == [0, 48, 72, 120, 336]
    assert (found.unit("A")["end_h"], found.history("A")["repair_h"]) == (336, 24)
    assert found.ledger("reason")[4] == "not_yet_done"
    assert found.codes == ["impossible_finish", "no_finish"]


def test_a_date_years_from_the_rest_does_not_stretch_the_window(tmp_path):
    strays = ["8,A,F,2099-01-01,2099-01-02,1", "9,A,F,2024-01-02 12:00,2042-01-02,1"]
    orders(tmp_path, *daily("A", "2024-01-01", 60), *strays, "7,A,F,1970-01-01,1970-01-01,1")
    found = ingest(tmp_path, ORDERS)
    assert (found.statistics("A")["observed_h"], found.statistics("A")["failures"]) == (59 * 24, 61)
    assert found.totals["set_aside"] == {"stray_date": 2}
    assert found.codes == ["impossible_finish", "rows_lost", "stray_dates"]


def test_a_row_some_months_after_a_daily_log_is_set_aside(tmp_path):
    orders(tmp_path, *daily("A", "2024-01-01", 40), *daily("A", "2024-06-01", 1))
    found = ingest(tmp_path, ORDERS)
    assert found.statistics("A")["failures"] == 40
    assert "line 42 (2024-06-01)" in found.warning("stray_dates")


def test_a_period_that_the_export_does_not_reach_is_flagged_or_refused(tmp_path):
    orders(tmp_path, *daily("A", "2024-01-01", 40))
    found = ingest(tmp_path, ORDERS + ", observed: {to: 2024-04-30}")
    assert "ends on 2024-02-09" in found.warning("period_in_doubt")
    with pytest.raises(InputError, match="none lies in the observed period"):
        ingest(tmp_path, ORDERS + ", observed: {from: 2025-01-01}")


def test_per_tag_observes_each_tag_between_its_own_rows_of_any_type(tmp_path):
    orders(
        tmp_path,
        *daily("A", "2024-01-01", 3),
        *daily("B", "2024-01-10", 2),
        ",B,X,2024-01-20,2024-01-20,",
    )
    found = ingest(tmp_path, ORDERS + ", observed: per_tag")
    assert [found.statistics(item)["observed_h"] for item in "AB"] == [48, 240]


def test_service_dates_bound_each_unit(tmp_path):
    orders(tmp_path, *daily("A", "2024-01-05", 3, 10), *daily("B", "2024-01-05", 3, 10))
    pumps = (
        "{p: {tags: [A, B], in_service: {a: 2024-01-11, B: 2010-01-01}, retired: {B: 2024-01-24}}}"
    )
    found = ingest(tmp_path, ORDERS + JANUARY, equipment=pumps)
    a, b = found.history("p")["units"]
    assert (a["new_at_start"], a["events_h"], a["end_h"]) == (True, [96, 336], 504)
    assert (b["new_at_start"], b["events_h"], b["end_h"]) == (False, [96, 336], 576)
    assert found.totals["set_aside"] == {"not_in_service": 2}
    assert "2 failures" in found.warning("failure_out_of_service")
    ends = [(at.end, unit["retired"]) for at, unit in zip(found.dates("p"), (a, b), strict=True)]
    assert ends == [("2024-02-01T00:00:00", False), ("2024-01-25T00:00:00", True)]
    astray = ingest(tmp_path, ORDERS, equipment="{p: {tags: A, retired: {B: 2024-01-24}}, B: {}}")
    assert "retired date of 'B' has no effect" in astray.warning("date_for_unknown_tag")


def test_silence_at_either_end_looks_like_retirement_or_a_late_start(tmp_path):
    steady = daily("C", "2020-01-01", 49, 30)
    orders(tmp_path, *daily("A", "2020-01-01", 20, 30), *daily("B", "2022-06-01", 19, 30), *steady)
    found = ingest(tmp_path, ORDERS)
    tail, start = sorted(n.message for n in found.intake.notices if n.code == "out_of_service")
    assert tail.startswith("A has no row after 2021-07-24")
    assert start.startswith("B has no row before 2022-06-01")
    dated = "{A: {retired: 2021-08-01}, B: {in_service: 2022-05-01}, C: {}}"
    assert ingest(tmp_path, ORDERS, equipment=dated).codes == ["too_regular"]


def test_an_order_that_stayed_open_for_a_year_is_flagged(tmp_path):
    orders(tmp_path, "1,A,F,2022-01-01,2023-01-01,1", "2,A,F,2022-06-01,2022-06-02,1")
    assert "line 2 lasts 365 d" in ingest(tmp_path, ORDERS).warning("long_outage")


def test_failures_and_renewals_may_come_from_two_files_of_different_reach(tmp_path):
    orders(tmp_path, *daily("A", "2023-01-01", 4, 100))
    orders(tmp_path, *daily("A", "2020-01-01", 4, 400, "R"), name="plan.csv")
    plan = (
        "kind: work_orders, file: plan.csv, columns: {tag: tag, start: start}, renewal: {type: R}"
    )
    found = ingest(tmp_path, ORDERS, plan)
    assert (found.statistics("A")["failures"], found.statistics("A")["renewals"]) == (4, 4)
    assert "covers 1,096 d" in found.warning("sources_cover_different_periods")


@pytest.mark.parametrize(
    ("older", "newer"),
    [("o-z.csv", "o-a.csv"), ("o_31.01.2024.csv", "o_01.02.2024.csv")],
)
def test_an_order_counts_as_the_newest_export_has_it(tmp_path, older, newer):
    old = [
        "1,A,F,2024-01-01,2024-01-02,1",
        "0002,A,F,2024-01-10,,0",
        "3,A,F,2024-01-12,2024-01-12,5",
    ]
    new = [
        "2,A,F,2024-01-10,2024-01-11,9",
        "3,A,X,2024-01-12,2024-01-12,5",
        "4,A,F,2024-01-20,2024-01-21,2",
    ]
    orders(tmp_path, *new, name=newer)
    orders(tmp_path, *old, name=older)
    found = ingest(tmp_path, ORDERS + ", ignore: {type: X}")
    assert (found.statistics("A")["failures"], found.statistics("A")["failure_cost"]) == (3, 12)
    assert found.totals["set_aside"] == {"superseded": 2, "ignored": 1}


def test_a_date_in_the_name_outranks_a_corrected_date_in_the_rows(tmp_path):
    orders(tmp_path, "1,A,F,2024-01-20,2024-01-21,1", name="o-20240201.csv")
    orders(tmp_path, "1,A,F,2024-01-10,2024-01-11,7", name="o-20240202.csv")
    assert ingest(tmp_path, ORDERS).statistics("A")["failure_cost"] == 7


def test_without_order_numbers_overlapping_exports_still_count_once(tmp_path):
    orders(tmp_path, *daily("A", "2024-01-01", 6), name="o9.csv")
    orders(tmp_path, *daily("a", "2024-01-04", 6), name="o10.csv")
    assert ingest(tmp_path, ORDERS).statistics("a")["failure_cost"] == 9


def test_a_small_export_takes_its_conventions_from_the_others(tmp_path):
    orders(tmp_path, '1,A,F,25/01/2024,25/01/2024,"2,5"', name="o1.csv")
    orders(tmp_path, '2,A,F,01/02/2024,01/02/2024,"1,250"', name="o2.csv")
    found = ingest(tmp_path, ORDERS)
    assert (found.unit("A")["events_h"], found.statistics("A")["failure_cost"]) == ([0, 168], 3.75)


def test_offsets_and_zones_give_true_elapsed_time(tmp_path):
    orders(tmp_path, "1,A,F,2024-03-30T12:00+01:00,2024-03-31T12:00+02:00,1")
    assert ingest(tmp_path, ORDERS).history("A")["repair_h"] == 23
    orders(tmp_path, "1,A,F,2024-03-30 12:00,2024-03-31 12:00,1")
    assert ingest(tmp_path, ORDERS).history("A")["repair_h"] == 24
    assert ingest(tmp_path, ORDERS + ", time_zone: Europe/Berlin").history("A")["repair_h"] == 23
    orders(tmp_path, "1,A,F,2024-03-30 12:00,2024-03-31T10:00Z,1")
    assert ingest(tmp_path, ORDERS + ", time_zone: Europe/Berlin").history("A")["repair_h"] == 23
    with pytest.raises(InputError, match=r"line 2.*'start'.*time_zone"):
        ingest(tmp_path, ORDERS)


def test_the_studys_dates_are_in_the_exports_own_offset(tmp_path):
    orders(tmp_path, "1,A,F,2024-01-01T03:00+07:00,2024-01-01T04:00+07:00,1")
    assert ingest(tmp_path, ORDERS + JANUARY).unit("A")["events_h"] == [3]


def test_a_duration_column_overrides_the_finish(tmp_path):
    write(
        tmp_path,
        "o.csv",
        "day;at;end;down\n05.01.2024;08:00;25.01.2024;1,5\n26.01.2024;24:00:00;28.01.2024;0\n",
    )
    columns = "columns: {start: [day, at], finish: end, duration: down}"
    found = ingest(tmp_path, f"kind: work_orders, file: o.csv, tag: A, {columns}" + JANUARY)
    assert found.unit("A")["events_h"] == [104, 26 * 24 - 1.5]
    assert found.history("A")["repair_h"] == (1.5 + 24) / 2


def test_availability_is_split_at_the_turn_of_the_year(tmp_path):
    orders(tmp_path, "1,A,F,2023-12-30,2024-01-04,1")
    found = ingest(tmp_path, ORDERS + ", observed: {from: 2023-01-01, to: 2024-12-31}")
    years = found.intake.histories["A"].years
    assert [(y.year, y.observed_h, y.down_h) for y in years] == [
        (2023, 8760, 48),
        (2024, 8784, 72),
    ]
    assert years[0].availability == pytest.approx(363 / 365)


def test_without_finishes_availability_is_unknown_not_perfect(pump):
    found = ingest(pump, ORDERS.replace("finish: finish, ", ""))
    assert (found.statistics("A")["availability"], found.statistics("A")["mttr_h"]) == (None, None)


def test_a_duty_scales_the_time_in_service(pump):
    found = ingest(pump, RENEWED + JANUARY, equipment="{A: {duty: 0.5}}")
    assert (found.unit("A")["events_h"], found.unit("A")["end_h"]) == ([24, 108, 225], 351)
    assert (found.history("A")["clock"], found.statistics("A")["observed_h"]) == ("duty", 372)


def test_a_unit_that_fails_ever_faster_did_not_start_late(tmp_path):
    days = (date(2016, 1, 1) + timedelta(3000 * (n / 60) ** (1 / 3)) for n in range(1, 61))
    steep = [f"A{n},A,F,{day},{day},1" for n, day in enumerate(days)]
    orders(tmp_path, *steep, *daily("C", "2016-01-01", 100, 30))
    assert "out_of_service" not in ingest(tmp_path, ORDERS).codes
