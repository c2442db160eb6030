"""Lives and cycles in starts, on synthetic records."""

import csv
import html
import re
import shutil
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relpipe.errors import InputError
from relpipe.inputs.starts import counted_since
from relpipe.pipeline.job import Job
from relpipe.pipeline.workspace import Workspace
from relpipe.records.advice import LearnOutput
from relpipe.records.history import ItemHistory
from relpipe.starter.check import check_study
from relpipe.starter.folder import initialise
from relpipe.study.loader import load_study
from tests.support import ROOT, run_study, write_study

CASE, YEAR = ROOT / "tests" / "cases" / "life-in-starts", 8766
LIVES = """
history:
  - {kind: lifetimes, file: lives.csv, unit: starts, tag: liner,
     columns: {time: Starts at crack}, failure: {Failed: [1]}}
"""
COSTS = "repair: {cost: 9000}, preventive: {cost: 1000}"
WEIBULL = "life: {model: weibull, shape: 3, scale: 900 starts}"
ORDERS = """
history:
  - {kind: work_orders, file: orders.csv, columns: {tag: Tag, start: Date},
     failure: {Type: [CM]}, renewal: {Type: [PM]},
     observed: {from: 2020-01-01, to: 2023-12-31, new_at_start: true, gaps: []}}
  - {kind: meter_readings, file: meters.csv, columns: {tag: Tag, date: Date, reading: Hours}}
  - {kind: meter_readings, file: meters.csv, unit: starts,
     columns: {tag: Tag, date: Date, reading: Starts}}
"""
FIRST, DAYS, BUSY_FROM = date(2020, 1, 1), 1461, 730
EVENTS = {400: "CM", 800: "CM", 950: "CM", 1000: "PM", 1130: "CM", 1300: "CM"}


def starts_by(day):
    """One start in ten days, and then two a day."""
    return min(day, BUSY_FROM) / 10 + 2 * max(day - BUSY_FROM, 0)


def hours_by(day):
    return 20 * min(day, BUSY_FROM) + 5 * max(day - BUSY_FROM, 0)


def turbine(folder, keys="", *stages, misread=lambda day, starts: starts, step=10):
    """A base-load unit that becomes a peaker."""
    orders = [f"GT1,{FIRST + timedelta(day)},{kind}" for day, kind in EVENTS.items()]
    meters = [
        f"GT1,{FIRST + timedelta(d)},{5000 + hours_by(d)},{misread(d, 300 + starts_by(d)):g}"
        for d in [*range(0, DAYS, step), DAYS]
    ]
    (folder / "orders.csv").write_text("\n".join(["Tag,Date,Type", *orders, ""]))
    (folder / "meters.csv").write_text("\n".join(["Tag,Date,Hours,Starts", *meters, ""]))
    study = f"{ORDERS}equipment:\n  gt: {{tags: [GT1], {keys}}}"
    return run_study(study, folder, *(stages or ["ingest"]))


def liner(folder, more="", *stages, history=LIVES):
    shutil.copy(CASE / "lives.csv", folder)
    return run_study(history + more, folder, *(stages or ["ingest"]))


def pages(run):
    page = run.file("report.html").read_text("utf-8")
    own = page[page.index("<article") : page.rindex("</article>")]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", own)).split())


def table(run, name):
    with run.file(f"tables/{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def item_of(run, name):
    return Job(run.graph.folders("optimise")[0]).items[name]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = shutil.copytree(CASE, tmp_path_factory.mktemp("starts") / "case")
    return run_study(folder / "plant.yaml", folder, "html")


def test_a_life_in_starts_is_scipys_censored_fit(case):
    lives = stats.CensoredData([610, 820, 930, 1100, 990], right=[700])
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    item = case.published["equipment"]["liner"]
    life = item["life"]
    assert (life["shape"], life["scale_h"]) == approx((shape, scale), rel=1e-4)
    assert life["starts"]["scale"] == life["scale_h"]
    assert (item["history"]["clock"], case.published["questions"]) == ("starts", [])


def test_without_a_rate_nothing_is_told_as_time(case):
    item, text = case.published["equipment"]["liner"], pages(case)
    assert (item["history"]["mtbf_h"], item["outlook"]["expected"]) == (None, None)
    assert f"Scale {item['life']['scale_h']:.0f} starts" in text
    assert "Age (starts)" in text
    assert not re.search(r"\d (h|d|hours|years)\b|\(h\)", text)
    first = table(case, "ledger")[0]
    assert (first["age_h"], float(first["age_starts"])) == ("", 610)
    (model,) = table(case, "models")
    assert model["Scale (h)"] == ""
    assert float(model["Scale (starts)"]) == approx(item["life"]["scale_h"], rel=1e-5)
    (seen,) = table(case, "observed")
    assert (seen["operating_h"], float(seen["starts"])) == ("", 5150)


def test_init_and_check_speak_of_starts(tmp_path):
    initialise(tmp_path / "new", CASE / "lives.csv")
    assert re.search(r"unit: starts\b", (tmp_path / "new" / "plant.yaml").read_text("utf-8"))
    told = check_study(load_study(CASE / "plant.yaml"), Workspace.of("plant", tmp_path))
    assert "1,030 starts" in "\n".join(told)


def test_recurrences_without_a_rate_claim_no_cycle(tmp_path):
    ages = {300: "CM", 420: "CM", 470: "CM", 500: "PM"}
    rows = [
        f"U{u},{500 * n + age - u * (kind == 'CM')},{kind}"
        for u in range(3)
        for n in range(4)
        for age, kind in ages.items()
    ]
    (tmp_path / "ages.csv").write_text("\n".join(["Unit,Starts,Type", *rows, ""]))
    study = """
    history:
      - {kind: recurrences, file: ages.csv, unit: starts, columns: {tag: Unit, time: Starts},
         failure: {Type: [CM]}, renewal: {Type: [PM]}}
    equipment: {gt: {tags: ["U*"]}}
    """
    run = run_study(study, tmp_path, "html")
    text = pages(run)
    assert "36 failures and 12 renewals in 6,000 starts" in text
    assert not re.search(r"\d (h|d|hours|years)\b|run to failure|a year", text)
    assert run.published["plan"][0]["interval_h"] is None


def test_a_unit_may_be_many_starts(tmp_path):
    run = liner(tmp_path, history=LIVES.replace("unit: starts", "unit: 100 starts"))
    assert run.history("liner")["lives"]["low_h"][0] == 61_000


def test_a_time_among_starts_is_unreadable(tmp_path):
    (tmp_path / "lives.csv").write_text((CASE / "lives.csv").read_text().replace("610", "610 h"))
    run = run_study(LIVES, tmp_path, "ingest")
    assert run.results["ingest"]["set_aside"] == {"unreadable": 1}


def test_starts_without_a_rate_teach_the_plant_nothing(tmp_path):
    (tmp_path / "hours.csv").write_text("Tag,Age\nA,900\nA,1500\nA,1200\nB,400\nB,4000\nB,90\n")
    hours = "  - {kind: lifetimes, file: hours.csv, unit: h, columns: {tag: Tag, time: Age}}\n"
    both = liner(tmp_path, hours, "learn").output(LearnOutput)
    assert both == run_study("history:\n" + hours, tmp_path, "learn").output(LearnOutput)


@pytest.mark.parametrize("duty", [1, 0.25])
def test_a_table_in_starts_equals_the_same_in_hours(tmp_path, duty):
    start_h = duty * YEAR / 150
    keys = f"duty: {duty}, repair: {{cost: 9000}}, preventive: {{cost: 1000, interval: %s}}"
    in_starts = f"defaults: {{starts_per_year: 150, {keys % '900 starts'}}}"
    in_hours = f"defaults: {{{keys % f'{900 * start_h} h'}}}"
    hours = LIVES.replace("unit: starts", f"unit: {start_h} h")
    own, other = (
        liner(tmp_path, more, "results", history=history).published
        for more, history in ((in_starts, LIVES), (in_hours, hours))
    )
    for key in ("interval_h", "saving_per_year"):
        assert own["plan"][0][key] == approx(other["plan"][0][key], rel=1e-6)
        assert own["plan"][0][key] > 0
    own, other = own["equipment"]["liner"], other["equipment"]["liner"]
    assert own["life"]["starts"]["scale"] * start_h == approx(other["life"]["scale_h"])
    assert own["outlook"]["expected"] == approx(other["outlook"]["expected"])


def test_a_stated_life_in_starts_equals_the_same_in_hours(tmp_path):
    study = f"equipment:\n  gt: {{starts_per_year: 87.66, {WEIBULL}, {COSTS}}}"
    run = run_study(study, tmp_path, "html")
    other = run_study(study.replace("900 starts", "90000 h"), tmp_path / "hours", "optimise")
    best_h = other.results["equipment"]["gt"]["policy"]["interval_h"]
    assert run.published["equipment"]["gt"]["policy"]["interval_h"] == approx(best_h)
    assert f"Its optimum {best_h / 100:.0f} starts" in pages(run)
    assert "Cost per start" in pages(run)


@pytest.mark.parametrize(
    ("written", "hours", "starts"),
    [
        ("900 starts", 45_000, 900),
        ("[24000 h, 900 starts]", 24_000, 900),
        ("[24000 h, 300 starts]", 15_000, 300),
        ("[2 years, 900 starts]", YEAR, 900),
        ("2 years", 2 * YEAR, None),
        ("never", None, None),
    ],
)
def test_an_interval_is_the_first_that_is_reached(tmp_path, written, hours, starts):
    keys = f"duty: 0.5, starts_per_year: 87.66, preventive: {{interval: {written}}}"
    run = run_study(f"equipment:\n  gt: {{{keys}}}", tmp_path, "ingest")
    preventive = item_of(run, "gt").preventive
    assert (preventive.interval, preventive.interval_starts) == (approx(hours), starts)
    assert preventive.states_interval
    assert not run.output(ItemHistory, "gt").in_starts


def test_ages_follow_a_counter_with_uneven_use(tmp_path):
    run = turbine(tmp_path, "life_in: starts, life: {model: weibull}", "html")
    history, counts = run.output(ItemHistory, "gt"), [starts_by(day) for day in EVENTS]
    assert history.start_h == approx(hours_by(DAYS) / starts_by(DAYS))
    assert np.divide(history.units[0].events_h, history.start_h) == approx(counts)
    lives = np.diff([0, *counts, starts_by(DAYS)])
    failed = np.array([kind == "CM" for kind in [*EVENTS.values(), "end"]])
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(lives[failed], right=lives[~failed]), floc=0
    )
    life = run.published["equipment"]["gt"]["life"]
    assert (life["shape"], life["starts"]["scale"]) == approx((shape, scale), rel=1e-4)
    ledger = [float(row["age_starts"]) for row in table(run, "ledger") if row["age_starts"]]
    assert ledger == approx(lives[:-1])
    assert "340 starts" in pages(run)


def test_a_counter_leaves_a_life_in_hours_as_it_is(tmp_path):
    history = turbine(tmp_path).output(ItemHistory, "gt")
    assert history.units[0].events_h == approx([hours_by(day) for day in EVENTS])
    assert (history.clock, history.in_starts) == ("meter", False)
    assert history.start_h == approx(hours_by(DAYS) / starts_by(DAYS))


@pytest.mark.parametrize("keys", ["", "life_in: starts"])
def test_hours_and_starts_since_a_day_are_the_meters(tmp_path, keys):
    history = turbine(tmp_path, keys, step=1).output(ItemHistory, "gt")
    for day in (0, 365, 1000, 1400, DAYS):
        since = counted_since(history, 0, datetime(2020, 1, 1) + timedelta(day))
        assert since == approx((hours_by(DAYS) - hours_by(day), starts_by(DAYS) - starts_by(day)))
    assert len(history.dates[0].start_counter.hours) < 10


@pytest.mark.parametrize(("keys", "starts"), [("", None), ("starts_per_year: 36.525", 10)])
def test_without_meters_they_come_from_the_mean_rates(tmp_path, keys, starts):
    (tmp_path / "orders.csv").write_text("Tag,Date,Type\nGT1,2021-03-04,CM\nGT1,2022-03-04,PM\n")
    study = ORDERS[: ORDERS.index("  - {kind: meter")] + f"defaults: {{duty: 0.5, {keys}}}"
    history = run_study(study, tmp_path, "ingest").output(ItemHistory, "GT1")
    since = counted_since(history, 0, datetime(2024, 1, 1) - timedelta(100))
    assert since == (approx(1200), approx(starts))


@pytest.mark.parametrize(
    ("misread", "off_by"),
    [
        (lambda day, starts: starts * (10 if day == 900 else 1), 0),
        # The ten days of the reset are bridged at the mean rate, of about one start a day.
        (lambda day, starts: starts - 700 * (day >= 900), 10),
    ],
)
def test_a_slip_or_a_new_counter_is_bridged(tmp_path, misread, off_by):
    run = turbine(tmp_path, "life_in: starts", misread=lambda d, s: misread(d, s + 100))
    history = run.output(ItemHistory, "gt")
    assert history.units[0].end_h / history.start_h == approx(starts_by(DAYS) - off_by, abs=1)
    assert "start counter of GT1" in run.warnings("meter_faults")[0]["message"]


def test_a_counter_that_stands_still_gives_way_to_the_stated_rate(tmp_path):
    run = turbine(tmp_path, "life_in: starts, starts_per_year: 100", misread=lambda *_: 7)
    history = run.output(ItemHistory, "gt")
    assert history.units[0].end_h / history.start_h == approx(400)
    assert "starts_per_year" in run.warnings("no_meter")[0]["message"]
    with pytest.raises(InputError, match="starts_per_year"):
        turbine(tmp_path, "life_in: starts", misread=lambda *_: 7)


@pytest.mark.parametrize("keys", ["meter: GT1", "tags: [GT1]"])
def test_a_counter_gives_the_rate_of_an_item_without_orders(tmp_path, keys):
    (tmp_path / "meters.csv").write_text("Tag,Date,Starts\nGT1,2020-01-01,50\nGT1,2020-04-10,250\n")
    study = "history:\n" + ORDERS[ORDERS.rindex("  - {kind: meter") :]
    run = run_study(f"{study}equipment:\n  gt: {{{keys}, {WEIBULL}}}", tmp_path, "ingest")
    assert item_of(run, "gt").life.scale == approx(900 * 12)
    assert run.results["ingest"]["used"] == 2


def test_readings_that_seem_to_be_starts_are_asked_about(tmp_path):
    turbine(tmp_path)
    with pytest.raises(InputError, match="write unit: starts"):
        run_study(ORDERS.replace(" unit: starts,", ""), tmp_path, "ingest")


@pytest.mark.parametrize(
    "more",
    [
        f"defaults: {{{COSTS}}}",
        "defaults: {preventive: {interval: 500 starts}}",
        "defaults: {preventive: {interval: 2 years}}",
        "defaults: {policy: {at_most: 900 starts}}",
        "diagram: {blocks: {plant: {series: [liner]}}}",
        "simulation: {horizon: 10 years}",
    ],
)
def test_what_needs_a_calendar_asks_for_the_rate(tmp_path, more):
    with pytest.raises(InputError, match=r"equipment\.liner: .*starts_per_year"):
        liner(tmp_path, more)


@pytest.mark.parametrize(
    "keys", ["policy: {at_most: [24000 h, 900 starts]}", "preventive: {interval: 900 starts}"]
)
def test_a_cycle_in_starts_needs_the_rate(tmp_path, keys):
    with pytest.raises(InputError, match=r"is in starts, .*starts_per_year"):
        run_study(f"equipment:\n  gt: {{{keys}}}", tmp_path, "ingest")


@pytest.mark.parametrize(
    ("unit", "keys"),
    [
        ("starts", "life: {model: exponential, mean: 900 h}"),
        ("starts", "modes: {crack: {life: {model: exponential, mean: 900 h}}}"),
        ("h", "modes: {crack: {life: {model: exponential, mean: 900 starts}}}"),
        ("h", WEIBULL),
        ("h", "life_in: starts"),
    ],
)
def test_a_life_has_one_measure(tmp_path, unit, keys):
    history = LIVES.replace("unit: starts", f"unit: {unit}")
    with pytest.raises(InputError, match="Use one measure"):
        liner(tmp_path, f"defaults: {{starts_per_year: 100, {keys}}}", history=history)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("life: {model: normal, mean: 900 starts, sd: 100 h}", "'sd' is a time"),
        ("life: {model: exponential, mean: 0 starts}", "more than zero"),
        ("life: {model: exponential, mean: -3 starts}", "zero or more"),
        ("repair: {duration: {model: exponential, mean: 3 starts}}", "a duration is a time"),
        ("preventive: {interval: [900 starts, 800 starts]}", "second of its kind"),
    ],
)
def test_starts_that_make_no_sense_are_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load_study(write_study(tmp_path, f"equipment:\n  gt: {{{keys}}}"))
