"""The plan's costing and its spares, from a study file."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from relpipe.maintenance.spares import formula_stock
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import OUTPUT
from relpipe.records.planning import PlanningOutput
from relpipe.records.simulation import CostingOutput
from relpipe.records.tasks import DecideOutput
from relpipe.stages.simulation import stocks
from tests.support import run_study

STOPS = """
defaults:
  life: {model: weibull, shape: 4, scale: 3 years}
  repair: {cost: 200000, duration: 10 h}
  preventive: {cost: 1000, duration: 2 h}
equipment:
  valve: {preventive: {interval: 0.45 years}, policy: {kind: block}}
  governor: {name: <b>Governor</b>, preventive: {interval: 0.7 years}, policy: {kind: block}}
programmes:
  horizon: 2 years
  shutdown: {first: 24 h, each_further: 4 h, cost: 5000}
  compare: {both: {at: {valve: [1 year], governor: [1 year]}}}
simulation: {runs: 1000, capacity_mw: 10, value_per_mwh: 50}
planning: {from: 2027-01-01, horizon: 4 years}
"""
SPARES = """
defaults:
  life: {model: exponential, mean: 0.5 years}
  repair: {cost: 100, duration: 1 h}
equipment: {valve: {}, pump: {}, fan: {repair: {duration: 200 h}}}
diagram:
  blocks:
    plant: {series: [valve, pumps, fan]}
    pumps: {parallel: [4 x pump]}
simulation:
  runs: 300
  capacity_mw: 10
  value_per_mwh: 50
  spares:
    valve: {stock: 0, lead_time: 10 d, holding_per_year: 500}
    pump: {stock: 3, lead_time: 3 d, holding_per_year: 500}
  scenarios:
    spare: {spares: {valve: {stock: 1, lead_time: 10 d}}, cost_per_year: 500}
    fans: {blocks: {plant: {series: [valve, pumps, fans]}, fans: {parallel: [2 x fan]}}}
    crew: {crews: 9, cost_per_year: 1000}
"""
ORDERS = """
history:
  - kind: work_orders
    file: orders.csv
    columns: {{tag: Tag, start: Day}}
    observed: {{from: {start}, to: 2025-12-31, new_at_start: true}}
equipment:
  pump:
    tags: [P]
    life: {{model: {model}}}
    repair: {{cost: 20000, duration: 1 h}}
    preventive: {{cost: {renewal}, duration: 1 h}}
bootstrap: {{samples: 0}}
simulation: {{runs: 1000}}
"""


def costing(run):
    return CostingOutput.whole(
        [load(CostingOutput, f / OUTPUT) for f in run.graph.folders("costing")]
    )


def from_orders(folder, days, end, model="weibull", renewal=2000):
    """Synthetic failures on these days of a record that lasts until day `end`."""
    start = date(2025, 12, 31) - timedelta(int(end))
    rows = [f"P,{start + timedelta(int(day))}" for day in days]
    folder.mkdir(exist_ok=True)
    (folder / "orders.csv").write_text("\n".join(["Tag,Day", *rows]))
    return run_study(ORDERS.format(start=start, model=model, renewal=renewal), folder)


@pytest.fixture(scope="module")
def stops(tmp_path_factory):
    return run_study(STOPS, tmp_path_factory.mktemp("stops"), "html")


@pytest.fixture(scope="module")
def spares(tmp_path_factory):
    return costing(run_study(SPARES, tmp_path_factory.mktemp("spares")))


def expected(renewals, outages):
    """The yearly cost of `STOPS`. Second failures between two renewals are rare enough to omit."""
    gaps = np.concatenate([np.diff([0, *times, 4]) for times in renewals])
    failures = -np.expm1(-((gaps / 3) ** 4)).sum()
    stopping = sum(5000 + 500 * hours for hours in outages)
    return (205_000 * failures + 1000 * sum(map(len, renewals)) + stopping) / 4


def near(figure, exact):
    return figure.mean == approx(exact, abs=4 * figure.standard_error + 0.005 * exact)


def test_today_the_plan_and_a_programme_pay_for_their_stops_by_one_rule(stops):
    found, plan = costing(stops), stops.output(PlanningOutput)
    today = [np.arange(step, 4, step) for step in (0.45, 0.7)]
    assert near(found.today.cost_per_year, expected(today, [24] * 13))
    dates = [np.array(item.units[0].renewals_h) / 8766 for item in plan.items.values()]
    outages = [outage.duration_h for outage in plan.results.outages]
    tasks = stops.output(DecideOutput).tasks

    def owed(renewals):
        left = [
            max(1 - (4 - t[-1]) * 8766 / k.interval_h, 0)
            for k, t in zip(tasks, renewals, strict=True)
        ]
        return sum(task.price * (1 - x * x) for task, x in zip(tasks, left, strict=True)) / 4

    for case, times, hours in (
        (found.planned, dates, outages),
        (found.programmes["both"], [[1, 3]] * 2, [28, 28]),
    ):
        later = owed(times) - owed(today)
        assert case.deferred_per_year == approx(later, rel=0.05)
        assert near(case.cost_per_year, expected(times, hours) + later)
    saving = found.today.cost_per_year.mean - found.planned.cost_per_year.mean
    assert found.planned.saving_per_year.mean == approx(saving)
    lost = (1 - found.planned.availability.mean) * 87_660
    assert found.planned.lost_mwh_per_year.mean == approx(lost)


def test_the_chapter_shows_the_costing(stops):
    page = stops.file("report.html").read_text()
    table = page[page.index('id="costing"') :].partition("</table>")[0]
    assert all(title in table for title in ("The plan<", "Programme: both", "own interval"))


def test_a_discount_rate_levels_the_present_value(tmp_path):
    study = """
    equipment: {a: {life: {model: never_fails}}}
    simulation: {runs: 2, shutdowns: [{first: 3 years, duration: 1 h, cost: 1000}]}
    planning: {from: 2027-01-01, horizon: 4 years, discount_rate: 0.1}
    """
    found = costing(run_study(study, tmp_path))
    rate = found.discount_rate
    level = 1000 * math.exp(-3 * rate) * rate / -math.expm1(-4 * rate)
    assert rate > 0.09
    assert [case.cost_per_year.mean for case in (found.today, found.planned)] == approx([level] * 2)


def test_a_spare_is_held_where_its_want_stops_the_plant(spares):
    valve, pump = spares.spares["valve"], spares.spares["pump"]
    assert valve.stock == formula_stock(2 * 10 / 365.25, 500, 500 * 8766) == 2
    assert valve.p_stockout == approx(0.0014, abs=0.0015)
    assert (pump.stock, pump.stock_today, pump.p_stockout) == (0, 3, 1)
    assert pump.saving_per_year == approx(1500, rel=0.1)
    saving = valve.saving_per_year + pump.saving_per_year
    assert spares.planned.saving_per_year.mean == approx(saving, rel=0.1)


def test_only_what_pays_on_top_of_the_plan_is_offered(spares):
    assert spares.scenarios["spare"].saving_per_year.mean > 100_000
    assert spares.scenarios["crew"].saving_per_year.mean == approx(-1000)
    assert list(spares.options) == ["fans"]


def test_items_that_share_their_trials_get_the_same_stocks(tmp_path, spares, monkeypatch):
    monkeypatch.setattr(stocks, "_MOST_SEARCHES", 1)
    shared = costing(run_study(SPARES, tmp_path)).spares
    assert [own.stock for own in shared.values()] == [own.stock for own in spares.spares.values()]


def test_a_thin_history_widens_the_range_of_the_saving(tmp_path):
    def width(count):
        lives = 300 * (-np.log((np.arange(count) + 0.5) / count)) ** (1 / 3)
        days = np.random.default_rng(0).permutation(lives).cumsum()
        run = from_orders(tmp_path / str(count), days, days[-1] + 30)
        saving = costing(run).planned.saving_per_year
        assert saving.range[0] < saving.mean < saving.range[1]
        return saving.range[1] - saving.range[0], saving.standard_error

    (thin, error), (rich, _) = width(6), width(100)
    assert thin > 2 * rich
    assert thin > 15 * error


def test_a_runaway_trend_leaves_the_figures_within_reason(tmp_path):
    run = from_orders(tmp_path, [340, 350, 356, 361], 364, "power_law", renewal=10**9)
    assert run.results["equipment"]["pump"]["life"]["shape"] > 20
    assert 4 < run.results["simulation"]["items"]["pump"]["failures_per_year"]["mean"] < 40
    assert costing(run).today.cost_per_year.range[1] < 100 * 20_000
