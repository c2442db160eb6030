"""Failure modes: their fits, their costs, and the advice that rests on them."""

import html
import re

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from relpipe.records.advice import AdviseOutput
from tests.stages.test_doubts import lives
from tests.support import run_study

YEAR = 8766
TEXTBOOK = {
    "device-g": (
        "kilocycles",
        "mode",
        {"Surge": (0.670993, 449.469), "Wearout": (4.337282, 340.384)},
    ),
    "armature-bars": (
        "hours",
        "event",
        {"ProcessDefect": (0.635369, 1170.183), "Degradation": (5.602007, 344.297)},
    ),
}


def cost_rate(modes, ratio, interval):
    """Of renewal at an age, where a failure of any mode renews the unit."""
    ages = np.linspace(0, interval, 20_001)
    surviving = np.prod([stats.weibull_min(a, scale=b).sf(ages) for a, b in modes], axis=0)
    return (surviving[-1] + ratio * (1 - surviving[-1])) / integrate.trapezoid(surviving, ages)


@pytest.mark.parametrize(
    ("name", "ratio", "optimum"),
    [
        ("device-g", 5, 228.27),
        ("device-g", 10, 205.42),
        ("armature-bars", 5, 226.90),
        ("armature-bars", 10, 206.89),
    ],
)
def test_the_textbook_data_give_their_fits_and_nearly_their_optimum(
    shared, tmp_path, name, ratio, optimum
):
    time, column, modes = TEXTBOOK[name]
    study = f"""
    history:
      - kind: lifetimes
        file: {shared}/data/{name}.csv
        tag: part
        unit: h
        columns: {{time: {time}, mode: {column}}}
        failure: {{{column}: [{", ".join(modes)}]}}
    defaults: {{repair: {{cost: {ratio}}}, preventive: {{cost: 1}}}}
    bootstrap: {{samples: 0}}
    """
    results = run_study(study, tmp_path, "results").published
    found, (line,) = results["equipment"]["part"]["modes"], results["plan"]
    for mode, parameters in modes.items():
        life = found[mode]["life"]
        assert (life["shape"], life["scale_h"]) == approx(parameters, rel=2e-6)
    assert found[list(modes)[1]]["pattern"] == "wear"
    assert line["action"] == "age"
    best, advised = (cost_rate(modes.values(), ratio, t) for t in (optimum, line["interval_h"]))
    assert advised < 1.03 * best


def orders():
    """Synthetic: a bearing that wears, a sensor that trips at random, a seal refitted badly."""
    rng, rows = np.random.default_rng(0), []
    for unit in range(4):
        bearing = np.cumsum(lives(7, 4.0, 1.6 * YEAR, unit))
        sensor = rng.uniform(0, 10 * YEAR, 14)
        rows += [(f"P{unit}", at, "bearing", 9000, 40) for at in bearing]
        rows += [(f"P{unit}", at, "sensor", 1000, 2) for at in sensor]
        rows += [(f"S{unit}", at, "seal", 500, 4) for at in sensor]
        rows += [(f"S{unit}", at + 70, "<leak>", 500, 4) for at in sensor[:5]]
        worn = np.cumsum(lives(12, 3.0, YEAR, unit))
        rows += [(f"F{unit}", at, rng.choice(["A", "B"]), 9000, 8) for at in worn]
    rows += [("P0", 900, "paint", 100, 1), ("P1", 7000, "", 100, 1)]
    start = np.datetime64("2010-01-01T00:00")
    return "tag,start,code,cost,hours\n" + "".join(
        f"{tag},{start + int(60 * at)},{code},{cost},{hours}\n"
        for tag, at, code, cost, hours in rows
        if at < 9.9 * YEAR
    )


def plant(folder, keys, stage="results"):
    (folder / "orders.csv").write_text(orders())
    study = f"""
    study: {{name: a, currency: EUR, time_unit: d}}
    history:
      - kind: work_orders
        file: orders.csv
        columns: {{tag: tag, start: start, mode: code, cost: cost, duration: hours}}
        observed: {{from: 2010-01-01, to: 2019-11-30, new_at_start: true}}
    equipment:
      pump: {{tags: ["P?"], {keys}}}
      sealed: {{tags: ["S?"]}}
      fan: {{tags: ["F?"], preventive: {{cost: 1500}}}}
    bootstrap: {{samples: 0}}
    """
    return run_study(study, folder, stage)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return plant(tmp_path_factory.mktemp("modes"), "preventive: {cost: 1500}", "html")


def test_no_failure_is_lost_and_each_mode_has_its_own_cost_and_pattern(run):
    pump = run.published["equipment"]["pump"]
    modes = pump["modes"]
    assert sum(mode["failures"] for mode in modes.values()) == pump["history"]["failures"]
    assert modes["bearing"]["cost"] == approx(9000 * modes["bearing"]["failures"])
    assert modes["sensor"]["downtime_h"] == approx(2 * modes["sensor"]["failures"])
    assert (modes["bearing"]["pattern"], modes["sensor"]["pattern"]) == ("wear", "random")
    assert [name for name, mode in modes.items() if mode["pooled"]] == ["paint", "unclassified"]


def test_the_wearing_part_is_renewed_by_the_calendar_though_all_failures_look_random(run):
    assert run.published["equipment"]["pump"]["life"]["shape"] < 1.3
    advice = run.output(AdviseOutput, "pump")
    assert advice.advised.action == "block" and 0.6 * YEAR < advice.advised.interval_h < 1.1 * YEAR
    assert "prevents the failures of bearing. It cannot prevent those of sensor." in advice.reason
    years, life = advice.advised.interval_h / YEAR, stats.weibull_min(4, scale=1.6)
    exact = 9000 / life.mean() - (1500 + 9000 * life.cdf(years)) / years
    assert advice.saving.expected * YEAR == approx(exact, rel=0.2)


def test_codes_that_are_picked_at_random_leave_the_item_whole(run):
    advice = run.output(AdviseOutput, "fan")
    assert advice.knowledge.p_modes < 0.1 and advice.advised.action == "age"


def test_failures_soon_after_a_repair_are_named(run):
    (warning,) = run.warnings("early_failures")
    assert warning["subject"] == "sealed" and "<leak> (" in warning["message"]


def test_the_report_names_what_costs_most_and_what_wears_out(run):
    page = run.file("report.html").read_text("utf-8")
    first = html.unescape(
        re.sub(r"<[^>]+>|\s+", " ", page[page.index("<body") : page.index("<nav")])
    )
    assert re.search(r"cost most are .*bearing.*Wear shows in .*bearing +\( pump \)", first)
    assert "<leak>" not in page and "The advice pools the 2 rarest" in page
    assert "bearing" in run.file("charts/item-pump-modes-probability.svg").read_text("utf-8")
    assert "Downtime (h)" in run.file("charts/modes.svg").read_text("utf-8")


def test_without_costs_the_ratio_from_which_renewal_pays_is_given(tmp_path):
    found = plant(tmp_path, "name: Pump").published["equipment"]["pump"]

    def gain(ratio):
        costs = [cost_rate([(4, 1)], ratio, t) for t in (*np.linspace(0.5, 1.2, 15), 5)]
        return 1 - min(costs) / costs[-1]

    exact = optimize.brentq(lambda ratio: gain(ratio) - 0.05, 1.1, 5)
    assert found["modes"]["bearing"]["break_even_ratio"] == approx(exact, rel=0.15)
    assert found["modes"]["sensor"]["break_even_ratio"] is None
    assert found["break_even_ratio"] > found["modes"]["bearing"]["break_even_ratio"]


def test_the_studys_keys_for_a_mode_are_obeyed_and_a_misspelt_name_is_flagged(tmp_path):
    keys = "preventive: {cost: 1500}, modes: {bearing: {repair: {cost: 900}}, baering: {}}"
    run = plant(tmp_path, keys)
    bearing = run.published["equipment"]["pump"]["modes"]["bearing"]
    assert bearing["cost"] == 900 * bearing["failures"]
    assert not run.output(AdviseOutput, "pump").changes
    assert "baering" in run.warnings("mode_not_in_history")[0]["message"]


def test_a_repair_that_renews_the_unit_suspends_the_other_modes(tmp_path):
    part, unit = (
        plant(tmp_path, f"repair_renews: {what}").published["equipment"]["pump"]["modes"]
        for what in ("part", "unit")
    )
    low, high = part["bearing"]["life"]["bounds"]["shape"]
    assert unit["bearing"]["life"]["shape"] < 2 < low < 4 < high


def test_dates_without_times_neither_feign_wear_nor_hide_a_mode(tmp_path):
    rng = np.random.default_rng(1)
    worn = set(np.cumsum(lives(30, 4.0, 100)).astype(int))
    days = sorted(worn | set(np.flatnonzero(rng.random(2600) < 0.4)))
    rows = (f"{np.datetime64('2010-01-01') + d},{'belt' if d in worn else 'trip'}" for d in days)
    (tmp_path / "orders.csv").write_text("\n".join(["day,code", *rows]))

    def advice(columns):
        source = f"{{kind: work_orders, file: orders.csv, tag: a, columns: {{{columns}}}}}"
        keys = "{repair: {cost: 6}, preventive: {cost: 1}}"
        study = f"history: [{source}]\ndefaults: {keys}\nbootstrap: {{samples: 0}}"
        return run_study(study, tmp_path, "advise").output(AdviseOutput, "a")

    assert not advice("start: day").changes
    named = advice("start: day, mode: code")
    assert named.uses_modes and named.modes["belt"].pattern == "wear"
