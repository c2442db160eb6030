"""Every question: what raises it, what it stops or holds, and the key that settles it."""

import copy
import re
from datetime import timedelta
from typing import NamedTuple

import pytest
import yaml

from relpipe.errors import InputError
from relpipe.records.notices import Code, Outcome
from relpipe.records.questions import withholds
from relpipe.stages.optimise import checks
from tests.questions.exports import (
    COSTS,
    asked,
    every,
    history,
    line,
    moments,
    orders,
    run,
    source,
    two_pumps,
    without_none,
)


class Case(NamedTuple):
    study: dict
    files: dict
    answer: dict
    """The keys that settle it, by their paths. The message names the last part of the first."""
    held: list | None = None
    """None where the run stops."""


def of_orders(rows, answer, held=None, more=(), name="o.csv", **keys):
    study = {"history": [source(name, **keys)], "defaults": COSTS} | dict(more)
    return Case(study, {name: rows} if rows else {}, answer, held)


def of_lives(files, answer, **keys):
    own = {"kind": "lifetimes", "file": "l*.csv", "unit": "h", "tag": "seal"}
    own |= {"columns": {"time": "Age"}} | keys
    return Case({"history": [without_none(own)], "defaults": COSTS}, files, answer)


def of_item(keys, answer):
    life = {"model": "weibull", "shape": 3, "scale": "1000 d"}
    equipment = {"A": {"life": life} | COSTS | keys, "B": {"life": life} | COSTS}
    return Case({"equipment": equipment}, {}, answer, ["A"])


def of_overhaul(keys, answer, files=(), more=()):
    life = {"model": "weibull", "shape": 3, "scale": "60000 h"}
    own = {"interval": "8000 h", "maintenance_cost": [1e6, 0, 0.002], "shutdown_cost": 1e6}
    own = without_none(own | {"reliability": life} | keys)
    return Case({"overhaul": own} | dict(more), dict(files), answer, [])


def ages(numbers, **more):
    return [{"Age": 1000 + 37 * n * n % 911} | more for n in numbers]


def changed(rows, at, **cells):
    return [row | cells if n in at else row for n, row in enumerate(rows)]


def half_converted(at):
    return at.replace(month=at.day, day=at.month) if at.day <= 12 else f"{at:%d/%m/%Y %H:%M}"


PUMPS, ONLY_A = two_pumps(), ["A"]
RENEWALS = orders("A", moments(6, 300, 7), "PM") + orders("B", moments(6, 300, 8), "PM")
RUNNING = [
    {"Unit": f"M{unit}", "Age": 700 * n + 90 * unit, "End": "S" if n == 5 else "F"}
    for unit in range(6)
    for n in range(1, 6)
]
SCORES = {"part": "Part", "mode": "Mode", "severity": "S", "occurrence": "O", "detection": "D"}
INCOME = {"capacity_mw": 100, "tariff_per_kwh": 0.1, "fuel_price_per_kg": 0.1}
INCOME |= {"fuel_kcal_per_kg": 5000, "heat_rate_kcal_per_kwh": [2500, 0.001]}
READINGS = {"file": "r.csv", "columns": {"time": "t", "heat_rate": "rate"}, "unit": "h"}
CASES = {
    Code.EVERY_ROW_A_FAILURE: of_orders(
        PUMPS + RENEWALS, {"history.0.failure": {"Type": ["CM"]}}, failure=None
    ),
    Code.UNIT_CONTRADICTED: of_lives(
        {"l.csv": [{"Days": n} for n in (500, 710, 330, 940)]},
        {"history.0.unit": "d"},
        columns={"time": "Days"},
    ),
    Code.DATES_HALF_CONVERTED: of_orders(
        [{"Tag": "A", "Type": "CM", "Start": half_converted(at)} for at in moments(30, 40)],
        {"history.0.date_order": "dmy"},
        name="o.xlsx",
        columns={"finish": None},
    ),
    Code.SEVERAL_SHEETS: of_orders(
        {"All": PUMPS, "Some": PUMPS[::3]}, {"history.0.sheet": "All"}, name="o.xlsx"
    ),
    Code.RUNNING_AGES: of_lives(
        {"l.csv": RUNNING},
        {"history.0.kind": "recurrences"},
        columns={"tag": "Unit", "time": "Age"},
        failure={"End": ["F"]},
        tag=None,
    ),
    Code.COUNT_UNUSED: of_lives(
        {"l.csv": ages(range(4), Qty=3) + ages(range(4, 9), Qty=7)},
        {"history.0.columns.count": "Qty"},
    ),
    Code.LIVES_REPEATED: of_lives(
        {"l1.csv": ages(range(10)), "l2.csv": ages(range(3, 14))}, {"history.0.cumulative": True}
    ),
    Code.PERIOD_IN_DOUBT: of_orders(
        orders("A", moments(40, 50)), {"history.0.observed": {}}, observed={"to": "2026-12-31"}
    ),
    Code.EXPORT_CUT_OFF: of_orders(
        "Tag,Type,Start,Cost\n"
        + "".join(f"A,CM,{at},{310 + n}.50\n" for n, at in enumerate(moments(12)))[:-4],
        {},
        columns={"finish": None, "cost": "Cost"},
    ),
    Code.FMEA_SCALE: Case(
        {"fmea": {"file": "f.csv", "columns": SCORES}},
        {"f.csv": [{"Part": n, "Mode": "x", "S": n, "O": 6 - n, "D": 3} for n in range(1, 6)]},
        {"fmea.scale": 5},
    ),
    Code.FMEA_SAFETY_UNREAD: Case(
        of_item({}, {}).study | {"fmea": {"file": "f.csv", "columns": SCORES}},
        {"f.csv": [{"Part": "A", "Mode": "x", "S": 7, "O": 3, "D": 3, "consequence": "safety"}]},
        {"fmea.columns": SCORES | {"consequence": "consequence"}},
    ),
    Code.NO_FAILURE_SELECTED: of_orders(
        changed(PUMPS, range(40), Type="Z1"),
        {"history.0.failure": {"Type": ["Z1"]}},
        ["A", "B"],
        more={"equipment": {"A": {}, "B": {}}},
    ),
    Code.ROUTINE_WORK: of_orders(
        two_pumps(Activity="Repair") + orders("A", every(91, 20), Activity="Greasing"),
        {"history.0.ignore": {"Activity": ["Greasing"]}},
        ONLY_A,
    ),
    Code.FAILURES_UNSELECTED: of_orders(
        changed(PUMPS, range(5), Type="Emergency"),
        {"history.0.failure": {"Type": ["CM", "Emergency"]}},
        ONLY_A,
    ),
    Code.STATUS_UNKNOWN: of_orders(
        changed(two_pumps(Status="Closed"), [3], Status="Not Accepted"),
        {"history.0.done": ["Not Accepted"]},
        ONLY_A,
    ),
    Code.ROWS_LOST: of_orders(
        changed(two_pumps(Note="ok"), [3, 4], Start="", End="", Note="lost"),
        {"history.0.ignore": {"Note": ["lost"]}},
        ONLY_A,
    ),
    Code.MISSPELT: of_orders(
        changed(PUMPS, range(20), Tag="PUMP-10A"),
        {"equipment.A.tags": ["PUMP-10A"]},
        ONLY_A,
        more={"equipment": {"A": {"tags": ["PUMP1OA"]}, "B": {}}},
    ),
    Code.TAG_IN_DOUBT: of_orders(
        two_pumps(Site="North") + orders("A", moments(20, seed=3), Site="South"),
        {"history.0.columns.tag": ["Site", "Tag"]},
        ONLY_A,
    ),
    Code.OUT_OF_SERVICE: of_orders(
        orders("A", moments(25, 20)) + orders("B", moments(30, 60, seed=2)),
        {"equipment.A.retired": "2019-06-01"},
        ONLY_A,
        more={"equipment": {"A": {}, "B": {}}},
    ),
    Code.METER_UNUSABLE: of_orders(
        [
            row | {"Meter": round((row["Start"] - every(0, 1, 0)[0]) / timedelta(hours=0.2))}
            for row in PUMPS[:20]
        ],
        {"defaults.equivalent_hours": True},
        ONLY_A,
        columns={"meter": "Meter"},
    ),
    Code.BETTER_TIMES_UNUSED: of_orders(
        [
            row | {"Start": row["Start"].date(), "End": row["End"].date(), "Downtime": 2 + n % 4}
            for n, row in enumerate(PUMPS)
        ],
        {"history.0.columns.duration": "Downtime"},
        ["A", "B"],
    ),
    Code.LONG_OUTAGE: of_orders(
        changed(two_pumps(Hours=6), [3], End=PUMPS[3]["End"] + timedelta(300)),
        {"history.0.columns.duration": "Hours", "history.0.columns.finish": None},
        ONLY_A,
    ),
    Code.DURATION_IN_DOUBT: of_orders(
        two_pumps(Down=90),
        {"history.0.unit": "min"},
        ["A", "B"],
        columns={"finish": None, "duration": "Down"},
    )._replace(files={"o.csv": [row | {"End": ""} for row in two_pumps(Down=90)]}),
    Code.PARTIAL_LOSSES: of_orders(
        changed(two_pumps(**{"Lost MW": 80, "Max MW": 80}), [3, 9], **{"Lost MW": 15}),
        {"history.0.columns.lost_mw": "Lost MW", "history.0.columns.capacity_mw": "Max MW"},
        ONLY_A,
    ),
    Code.MIXED_CURRENCIES: of_orders(
        changed(two_pumps(Cost=900, Currency="USD"), range(8), Currency="CHF"),
        {"history.0.exchange_rates": {"CHF": 1.1}},
        ONLY_A,
        more={"study": {"name": "a", "currency": "USD"}, "defaults": {}},
        columns={"cost": "Cost"},
    ),
    Code.TOO_REGULAR: of_orders(
        orders("A", every(91, 20), Plan="77") + PUMPS[20:],
        {"history.0.ignore": {"Plan": ["77"]}},
        ONLY_A,
    ),
    Code.DERATES_UNWEIGHED: of_orders(
        changed(two_pumps(Lost=80), range(1, 20, 2), Lost=15)[:20],
        {"history.0.columns.lost_mw": None},
        ONLY_A,
        more={
            "defaults": COSTS
            | {"capacity_mw": 80, "repair": {"cost": 2100}, "policy": {"kind": "block"}}
        },
        columns={"lost_mw": "Lost"},
    ),
    Code.ZERO_COSTS: of_orders(
        changed(two_pumps(Cost=30_000), range(12), Cost=0),
        {"defaults.repair.cost": 30_000},
        ONLY_A,
        more={"defaults": {"preventive": COSTS["preventive"]}},
        columns={"cost": "Cost"},
    ),
    Code.THOUSANDS_POINT: of_item(
        {"repair": {"cost": "25.000"}, "preventive": {"cost": 2}},
        {"equipment.A.repair.cost": 25_000},
    ),
    Code.IMPLAUSIBLE_TIME: of_item(
        {"repair": {"cost": 20_000, "duration": "8 y"}}, {"equipment.A.repair.duration": "8 h"}
    ),
    Code.COSTS_SWAPPED: of_item({"repair": {"cost": 200}}, {"equipment.A.repair.cost": 20_000}),
    Code.LOST_OUTPUT_ON_ONE_SIDE: Case(
        {
            "equipment": {
                "A": {
                    "life": {"model": "weibull", "shape": 3, "scale": "9 years"},
                    "repair": {"cost": 9000, "duration": "2 d", "downtime_cost_per_hour": 700},
                    "preventive": {"cost": 900, "duration": "1 d"},
                }
            },
            "diagram": {"blocks": {"plant": {"series": ["A"]}}},
        },
        {},
        {"equipment.A.preventive.downtime_cost_per_hour": 0},
        ONLY_A,
    ),
    Code.NO_DURATION: of_item(
        {"repair": {"cost": 20_000, "downtime_cost_per_hour": 900}},
        {"equipment.A.repair.duration": "10 h"},
    ),
    Code.FLOOR_UNREACHABLE: of_item(
        {
            "life": {"model": "normal", "mean": "900 d", "sd": "500 d"},
            "policy": {"reliability_floor": 0.99},
        },
        {"equipment.A.policy.reliability_floor": 0.8},
    ),
    Code.CHECK_DISAGREES: of_item({"policy": {"kind": "block"}}, {}),
    Code.BROKE_DOWN: of_item(
        {
            "repair": {"cost": 1e15},
            "preventive": {"cost": 1e-9},
            "life": {"model": "weibull", "shape": 1.2, "scale": "900 d"},
        },
        {"equipment.A.repair.cost": 20_000, "equipment.A.preventive.cost": 2000},
    ),
    Code.NEVER_PROFITABLE: of_overhaul(
        {"income": INCOME | {"tariff_per_kwh": 0.01}}, {"overhaul.income.tariff_per_kwh": 0.1}
    ),
    Code.HEAT_RATE_IN_DOUBT: of_overhaul(
        {
            "income": without_none(
                INCOME | {"heat_rate_kcal_per_kwh": None, "heat_rate_readings": READINGS}
            )
        },
        {
            "overhaul.income.heat_rate_kcal_per_kwh": [2500, 0.001],
            "overhaul.income.heat_rate_readings": None,
        },
        {"r.csv": "t,rate\n0,2500\n9000,2530\n18000,2480\n27000,2525\n36000,2505\n"},
    ),
    Code.OVERHAUL_WITHOUT_RISK: of_overhaul(
        {"reliability": None},
        {"overhaul.reliability": {"model": "weibull", "shape": 3, "scale": "60000 h"}},
        more={"equipment": {"wall": {"life": {"model": "never_fails"}}}},
    ),
    Code.OVERHAUL_UNSUPPORTED: of_overhaul(
        {"reliability": {"model": "exponential", "mean": "500 h"}}, {}
    ),
}


@pytest.fixture(autouse=True)
def a_wrong_formula_for_block_renewal(monkeypatch):
    sound = checks.simulate

    def simulate(policy, t, *rest):
        return sound(policy, t * (2 if "Block" in type(policy).__name__ else 1), *rest)

    monkeypatch.setattr(checks, "simulate", simulate)


def answered(study, answer):
    study = copy.deepcopy(study)
    for path, value in answer.items():
        *steps, key = path.split(".")
        keys = study
        for step in steps:
            keys = keys[int(step)] if step.isdigit() else keys.setdefault(step, {})
        keys[key] = value
        if value is None:
            del keys[key]
    return study


def question(folder, code):
    """Its message, once the run has stopped or has held what it should."""
    case = CASES[code]
    if case.held is None:
        with pytest.raises(InputError) as error:
            run(folder, case.study, case.files)
        return str(error.value)
    done = run(folder, case.study, case.files)
    results = done.published
    assert asked(results) == {code: case.held}
    for item in case.held:
        assert (line(results, item)["change"], line(results, item)["saving_per_year"]) == (
            False,
            None,
        )
        assert results["equipment"][item]["policy"] is None
        if withholds([code]):
            assert history(results, item)["mtbf_h"] is None
            assert results["equipment"][item]["life"].get("shape") is None
    if code.outcome is Outcome.HOLD_OVERHAUL:
        assert (results["overhaul"]["interval_h"], results["overhaul"]["gain_per_h"]) == (
            8000,
            None,
        )
    elif case.held == ["A"] and "B" in results["equipment"] and "defaults" not in case.study:
        assert line(results, "B")["change"]
    return " ".join(each["message"] for each in results["questions"])


def test_every_question_has_a_case():
    assert CASES.keys() == {code for code in Code if code.outcome.asks}
    assert all(case.answer or code.confirmable for code, case in CASES.items())


@pytest.mark.parametrize("code", CASES)
def test_a_question_is_settled_by_what_it_names(tmp_path, code):
    case, message = CASES[code], question(tmp_path, code)
    if case.answer:
        assert next(iter(case.answer)).rpartition(".")[2] in message
        assert run(tmp_path, answered(case.study, case.answer)).published["questions"] == []
    offered = re.findall(r"confirmed: \{.*?\]\}", message)
    assert bool(offered) == code.confirmable
    if offered:
        assert code not in asked(run(tmp_path, case.study | yaml.safe_load(offered[0])).published)


def test_a_question_that_needs_a_fact_cannot_be_confirmed_away(tmp_path):
    case = CASES[Code.MIXED_CURRENCIES]
    with pytest.raises(InputError, match="exchange_rates"):
        run(tmp_path, case.study | {"confirmed": {"mixed_currencies": ["A"]}}, case.files)


def test_confirming_one_item_leaves_the_other_held(tmp_path):
    case = CASES[Code.NO_FAILURE_SELECTED]
    study = case.study | {"confirmed": {"no_failure_selected": ["B"]}}
    assert asked(run(tmp_path, study, case.files).published) == {"no_failure_selected": ["A"]}
