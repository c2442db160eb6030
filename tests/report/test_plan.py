"""Page one of a dated plan, and the files to act on."""

import csv
import html
import io
import json
import re
from datetime import date, timedelta
from types import SimpleNamespace

import icalendar
import openpyxl
import pypdf
import pytest

from relpipe.records.notices import Code, Notice, Urgency
from relpipe.records.results import ResultsOutput
from relpipe.report.ical import render_calendar
from relpipe.report.paper import for_paper
from relpipe.report.pdf import render_pdf
from relpipe.report.views.doubts import doubts
from relpipe.stages.results.cmms import in_one_unit
from tests.small_plant import STUDY, edit, night, write_plant
from tests.support import run_study, write_study

STUDY_KEY = re.compile(r"\b[a-z]+[_.][a-z]+\b")
NAME = "Speisepumpe; Süd, \\ <b> " + "泵" * 40
SEAL = """
equipment:
  seal:
    life: {model: weibull, shape: 2.5, scale: 1000 h}
    repair: {cost: 5000}
    preventive: {cost: 1000}
"""
SHARED_OUTAGES = """
study: {name: pair}
defaults: {repair: {cost: 10000, duration: 48 h}, preventive: {cost: 2000, duration: 8 h}}
equipment:
  valve: {life: {model: weibull, shape: 3, scale: 3 years}}
  strainer: {life: {model: weibull, shape: 3, scale: 4 years}, preventive: {interval: 25 months}}
planning: {from: 2027-01-01, months: [April]}
report: {pdf: false, detailed_items: 0}
"""
CROWD = [f"g{n}" for n in range(14)]
CROWDED = f"""
study: {{name: crowded, title: A crowded page, currency: EUR, time_unit: d}}
defaults:
  life: {{model: weibull, shape: 3, scale: 100 d}}
  repair: {{cost: 30000, duration: 30 h}}
  preventive: {{cost: 1000, duration: 4 h}}
equipment:
  board: {{life: {{model: weibull, shape: 1, scale: 100 d}}}}
  valve: {{name: Valve, life: {{model: weibull, shape: 3, scale: 400 d}}}}
  {"  ".join(f"{g}: {{name: Auxiliary cooling water pump number {g} north}}{chr(10)}" for g in CROWD)}
diagram:
  top: plant
  blocks:
    plant: {{series: [valve, board, pumps]}}
    pumps: {{at_least: 12, of: [{", ".join(CROWD)}]}}
simulation:
  horizon: 2 years
  runs: 40
  capacity_mw: 50
  value_per_mwh: 60
  spares: {{board: {{stock: 0, lead_time: 8 weeks, holding_per_year: 100}}}}
  scenarios:
    twin: {{name: A second board, blocks: {{plant: {{series: [valve, twin, pumps]}}, twin: {{parallel: [2 x board]}}}}}}
fmea:
  modes:
    - {{part: Valve, mode: Sticks, item: valve, severity: 9, detection: 5, consequence: safety, risk_limit: 0.005}}
planning: {{from: 2027-01-01, horizon: 200 d, months: [June], budget_per_year: 60000}}
report: {{detailed_items: 0}}
"""  # noqa: E501


def page_one(run):
    page = run.file("report.html").read_text("utf-8")
    first = page[page.index('<section class="decision">') : page.index("<nav")]
    return " ".join(html.unescape(re.sub(r"<svg.*?</svg>|<[^>]+>", " ", first, flags=re.S)).split())


def rows(run, name):
    with run.file(f"tables/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def events(content):
    calendar = icalendar.Calendar.from_ical(content)
    assert not any(part.errors for part in calendar.walk())
    return {str(event["UID"]): event for event in calendar.walk("VEVENT")}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    study = write_plant(folder, STUDY)
    edit(study, "[P-1]}", f"[P-1], name: '{NAME}'}}")
    edit(study, "[F-1]}", "[F-1], preventive: {cost: 1000, interval: 2 years}}")
    return run_study(study, folder, "html", "workbook")


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    return run_study(CROWDED, tmp_path_factory.mktemp("crowded"), "html", "workbook")


def test_page_one_keeps_its_order_and_gives_the_plans_saving(crowded):
    text, plan = page_one(crowded), crowded.published["planning"]
    parts = ("This plan", "The next 90 days", "Outages and spending", "What to buy", "to doubt")
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    (figure, million), *others = re.findall(r"saves about ([\d,.]+) (million)?", text)
    shown = float(figure.replace(",", "")) * (1e6 if million else 1)
    assert shown == pytest.approx(plan["saving_per_year"], rel=0.05) and not others
    assert re.search(rf"{plan['spares']['board']['stock']} spares? for board", text)
    assert "A second board" in text and "The budget puts off" in text
    assert plan["clashes"][0]["message"][:60] in text
    assert not STUDY_KEY.search(text) and "critical" not in text


def test_a_crowded_page_one_is_one_page_and_keeps_the_outages(crowded, pango):
    page = crowded.file("report.html").read_text("utf-8")
    longer = page[: page.index("<main")].replace("</section>", "<p>A line.</p>" * 12 + "</section>")
    first, second = pypdf.PdfReader(io.BytesIO(render_pdf(longer))).pages
    assert first.extract_text().count("A line.") == 12 and "Contents" in second.extract_text()
    text, outages = page_one(crowded), crowded.published["planning"]["outages"]
    assert f"{outages[0]['start']} Stop the plant" in text and "more items in these days" in text


def test_without_a_simulation_the_saving_bears_the_cost_of_the_budget(tmp_path):
    study = SEAL + "planning: {from: 2027-01-01, horizon: 1 year, budget_per_year: 4000}"
    results = run_study(study, tmp_path, "results").published
    plan, unlimited = results["planning"], study.replace(", budget_per_year: 4000", "")
    free = run_study(unlimited, tmp_path, "results").published["planning"]["saving_per_year"]
    assert 0 < plan["budget_cost"] < free
    assert plan["saving_per_year"] == pytest.approx(free - plan["budget_cost"])


def test_the_next_days_hold_the_near_jobs_only(small):
    text, jobs = page_one(small), small.published["planning"]["jobs"]
    near = {job["date"] for job in jobs if job["date"] < "2025-04-01"}
    listed = text[text.index("When What Why") : text.index("Spending to")]
    assert set(re.findall(r"\d{4}-\d\d-\d\d", listed)) == near and near


def test_every_pressing_warning_reaches_page_one_without_a_study_key(small):
    class Data:
        items, guarded, name = {"pump"}, [], staticmethod(str.capitalize)

    results = small.output(ResultsOutput).results
    silent = set()
    for code in (code for code in Code if code.urgency is Urgency.URGENT and not code.outcome.asks):
        Data.results = results.model_copy(update={"warnings": [Notice(code, "pump", "Plain.")]})
        found = doubts(Data, set(), 4)
        silent |= set() if found else {code}
        assert all(d.about == "Pump" and not STUDY_KEY.search(d.sentence) for d in found)
    assert silent == {Code.RISK_LIMIT_SHORTENS_INTERVAL, Code.TODAY_UNLIKE_HISTORY}  # told apart


def test_the_closing_summary_counts_the_cycles_of_page_one(tmp_path, monkeypatch):
    """Only the outages change the strainer's cycle, since outages are allowed only in April."""
    monkeypatch.chdir(tmp_path)
    study = write_study(tmp_path, SHARED_OUTAGES)
    summary = night(study)
    results = json.loads((tmp_path / "reports/pair/results.json").read_bytes())
    assert [line["interval_h"] % 8766 for line in results["plan"] if line["change"]] == [0, 0]
    assert "2 items, 2 new cycles" in summary
    assert "2 new cycles" in (tmp_path / "reports/pair/report.html").read_text("utf-8")


def test_each_kind_of_warning_has_its_remedy_once_and_only_on_screen(tmp_path):
    run = run_study(SEAL + "  pump: {}\n  fan: {}\n", tmp_path, "html")
    page = run.file("report.html").read_text("utf-8")
    codes = [warning["code"] for warning in run.published["warnings"]]
    assert len(codes) > len(set(codes)) > 1
    chapter = html.unescape(page[page.index('id="warnings"') :])
    for code in set(codes):
        assert chapter.count(f"<code>{code}</code>: {Code(code).remedy}") == 1
    assert "<b>What to do</b>" not in for_paper(page, len)[0]


def test_an_independent_library_reads_each_job_and_outage(crowded):
    plan, found = crowded.published["planning"], events(crowded.file("plan.ics").read_bytes())
    days = [job["date"] for job in plan["jobs"]] + [each["start"] for each in plan["outages"]]
    assert sorted(event.start.isoformat() for event in found.values()) == sorted(days)
    assert {event["DTSTAMP"].dt.date() for event in found.values()} == {date(2027, 1, 1)}


def test_users_text_in_the_calendar_is_escaped_and_folded(small):
    results = small.output(ResultsOutput).results
    task = "Look\r\nEND:VEVENT\x00"
    job = next(job for job in results.planning.jobs if job.item == "pump")
    job = job.model_copy(update={"task": task, "repeats_h": 72.0})
    plan = results.planning.model_copy(update={"jobs": [job]})
    content = render_calendar(results.model_copy(update={"planning": plan}))
    assert all(len(line) <= 75 and line.decode() for line in content.split(b"\r\n")[:-1])
    (event,) = events(content).values()
    assert event["SUMMARY"] == f"Look\nEND:VEVENT : {NAME} P-1"
    assert event["RRULE"]["INTERVAL"] == [3]


def test_an_event_keeps_its_id_when_it_moves(crowded):
    def later(day):
        return day and (date.fromisoformat(day) + timedelta(9)).isoformat()

    results = crowded.output(ResultsOutput).results
    plan = results.planning
    moved = {
        "jobs": [
            job.model_copy(update={"date": later(job.date), "outage": later(job.outage)})
            for job in plan.jobs
        ],
        "outages": [o.model_copy(update={"start": later(o.start)}) for o in plan.outages],
    }
    before = events(render_calendar(results))
    after = events(
        render_calendar(results.model_copy(update={"planning": plan.model_copy(update=moved)}))
    )
    assert {uid: e.start + timedelta(9) for uid, e in before.items()} == {
        uid: e.start for uid, e in after.items()
    }


def test_the_workbook_and_the_table_hold_every_job(small):
    jobs = [(job["date"], job["tag"]) for job in small.published["planning"]["jobs"]]
    assert [(row["Date"], row["Tag"]) for row in rows(small, "jobs")] == jobs
    sheet = openpyxl.load_workbook(small.file("plan.xlsx"))["Jobs"]
    cells = sheet.iter_rows(min_row=2, max_col=2, values_only=True)
    assert [(day.date().isoformat(), tag) for day, tag in cells] == jobs


def test_the_cmms_sheet_agrees_with_the_dates_of_the_jobs(small):
    sheet = {row["Tag"]: row for row in rows(small, "cmms_intervals")}
    assert {tag: row["Action"] for tag, row in sheet.items()} == {"P-1": "create", "F-1": "change"}
    days = {"years": 365.25, "months": 365.25 / 12, "weeks": 7, "days": 1}
    for tag, row in sheet.items():
        dates = [job["date"] for job in small.published["planning"]["jobs"] if job["tag"] == tag]
        first, second = map(date.fromisoformat, dates[:2])
        assert row["Next due"] == dates[0]
        assert int(row["New cycle"]) * days[row["Unit"]] == pytest.approx(
            (second - first).days, abs=1.5
        )
    fan = sheet["F-1"]
    assert float(fan["Old cycle"]) * days[fan["Unit"]] == pytest.approx(730.5, abs=1)
    assert sheet["P-1"]["Old cycle"] == ""


@pytest.mark.parametrize(
    ("old_h", "new_h", "running", "expected"),
    [
        (17532, 6574.5, False, (24, 9, "months")),
        (336, None, False, (2, None, "weeks")),
        (26298, 398 * 24, False, (1095.75, 398, "days")),
        (13149, 26298, False, (1.5, 3, "years")),
        (None, 994 * 24, False, (None, 994, "days")),
        (None, 0.5, False, (None, 0.5, "hours")),
        (8766, 4000, True, (8766, 4000, "running hours")),
    ],
)
def test_cycles_are_in_the_unit_of_the_new_one(old_h, new_h, running, expected):
    assert (
        in_one_unit(SimpleNamespace(today_h=old_h, interval_h=new_h, running=running)) == expected
    )


def test_a_study_without_dates_has_no_calendar_but_its_answer_and_new_cycles(tmp_path):
    run = run_study(SEAL, tmp_path, "html", "workbook")
    assert "493 running hours" in page_one(run) and "The next" not in page_one(run)
    assert [row["Action"] for row in rows(run, "cmms_intervals")] == ["create"]
    assert not list(tmp_path.rglob("plan.ics"))
