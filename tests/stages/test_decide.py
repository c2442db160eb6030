"""Each task's one cycle, on synthetic plants."""

import math
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from relpipe.errors import InputError
from relpipe.inputs.open_models import open_models
from relpipe.inputs.stored_models import hazards, stored
from relpipe.records.advice import AdviseOutput
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.text import slug
from tests.questions.exports import line, moments, orders, run, source
from tests.report.test_plan import rows
from tests.stages.test_planning import item, plant, safety_mode

YEAR, FROM = 8766, {"planning": {"from": "2027-01-01"}}


def cycles(done):
    return {cycle["id"]: cycle for cycle in done.published["planning"]["cycles"]}


def steps(cycle):
    return [step["by"] for step in cycle["steps"]]


def gaps(done, task_id):
    jobs = done.published["planning"]["jobs"]
    days = [date.fromisoformat(job["date"]) for job in jobs if job["task_id"] == task_id]
    return [(b - a).days for a, b in pairwise(days)]


def check(**keys):
    mode = {"part": "Fan", "mode": "Loose", "severity": 6, "occurrence": 4, "detection": 4}
    return mode | {"consequence": "operational", "pf_interval": "2 months"} | keys


def test_two_items_of_one_tag_have_two_names_and_the_plants_own_is_kept(tmp_path):
    parts = {"seal": item(400, tags=["=P-1"]), "bearing": item(900, tags=["=P-1"], name="Bearing")}
    parts["cooler"] = item(500, tags=["C-1"], preventive={"cost": 2000, "name": "Clean"})
    done = run(tmp_path, {"equipment": parts} | FROM)
    assert sorted((row["Tag"], row["Task"]) for row in rows(done, "cmms_intervals")) == [
        ("'=P-1", "Renew (Bearing)"),
        ("'=P-1", "Renew (seal)"),
        ("C-1", "Clean"),
    ]
    assert {job["task"] for job in done.published["planning"]["jobs"]} == {"Renew", "Clean"}
    assert line(done.published, "cooler")["advice"].startswith("Clean ")


@pytest.mark.parametrize(("failure", "action"), [(8000, "age"), (200_000, "block")])
def test_a_calendar_cycle_is_preferred_where_it_costs_almost_the_same(tmp_path, failure, action):
    fan = item(900, failure, repair={"cost": failure}, preventive={"cost": 2000})
    results = run(tmp_path, {"equipment": {"fan": fan}} | FROM).published
    found = line(results, "fan")
    assert (found["action"], results["equipment"]["fan"]["policy"]["action"]) == (action, "age")
    # Two failures within one cycle are rare, so the calendar costs (2000 + failure x F) / cycle.
    chance = -math.expm1(-((found["interval_h"] / 21_600) ** 3))
    by_calendar = (2000 + failure * chance) / found["interval_h"]
    assert (by_calendar < 1.02 * results["equipment"]["fan"]["policy"]["cost_per_h"]) == (
        action == "block"
    )


def test_a_given_life_saves_against_the_cycle_that_its_history_shows(tmp_path):
    done = orders("P", [at.replace(year=2018 + n) for n, at in enumerate(moments(1) * 7)], "PM", 0)
    pump = item(400, tags=["P"], repair={"cost": 9000}, preventive={"cost": 2000})
    study = {"history": [source(renewal={"Type": ["PM"]})], "equipment": {"pump": pump}}
    stated = pump | {"preventive": {"cost": 2000, "interval": "1 year"}}
    found, right = (
        line(run(tmp_path, study | {"equipment": {"pump": own}}, {"o.csv": done}).published, "pump")
        for own in (pump, stated)
    )
    assert found["saving_per_year"] == approx(right["saving_per_year"]) and found["change"]


def test_tasks_that_stop_the_plant_get_cycles_that_share_its_outages(tmp_path):
    equipment = {
        "valve": item(1500, 400_000),
        "governor": item(1650, 400_000),
        "rotor": item(4000, 400_000),
    }
    done = run(tmp_path, plant(equipment) | {"equipment": equipment} | FROM)
    found = cycles(done)
    valve, governor, rotor = (found[f"{name}/renew"]["interval_h"] for name in equipment)
    assert valve == governor and rotor / valve == approx(round(rotor / valve))
    assert steps(found["valve/renew"])[-1] == "outages"
    assert np.array(gaps(done, "valve/renew")) == approx(valve / 24, rel=0.16)


def test_a_task_that_ends_has_no_job_and_no_date(tmp_path):
    rotor = item(4000, 3000, shape=1.05, preventive={"cost": 2000, "interval": "1 year"})
    stop = {"first": "100 d", "every": "2 years", "duration": "7 d"}
    done = run(
        tmp_path, plant(["rotor"], shutdowns=[stop]) | {"equipment": {"rotor": rotor}} | FROM
    )
    (row,) = rows(done, "cmms_intervals")
    assert (row["Action"], row["Next due"], done.published["planning"]["jobs"]) == (
        "delete",
        "",
        [],
    )


def test_what_a_statutory_shutdown_does_is_todays_cycle_and_no_change(tmp_path):
    stop = {"first": "100 d", "every": "2 years", "duration": "7 d", "renews": ["valve"]}
    done = run(
        tmp_path, plant(["valve"], shutdowns=[stop]) | {"equipment": {"valve": item(9000)}} | FROM
    )
    found = cycles(done)["valve/renew"]
    assert (found["today_h"], found["interval_h"], found["change"]) == (2 * YEAR, 2 * YEAR, False)
    assert rows(done, "cmms_intervals") == [] and set(gaps(done, "valve/renew")) <= {730, 731}


def test_a_workshop_decides_any_kind_of_task_with_its_reason(tmp_path):
    walk = {"task": "Walkdown", "interval": "6 months"}
    study = {
        "equipment": {"fan": item(900)},
        "fmea": {"modes": [check(id="F1", tasks=[walk]), check(mode="Worn", id="F2")]},
    }
    study["decided"] = {
        "fan/renew": {"interval": "2 years", "reason": "The maker's warranty"},
        "F1/Walkdown": {"interval": "6 months", "reason": "Operators hear it"},
        "F2/inspect": {"interval": "never", "reason": "It cannot be reached"},
    }
    done = run(tmp_path, study | FROM, stage="html")
    assert {key: each["interval_h"] for key, each in cycles(done).items()} == {
        "fan/renew": 2 * YEAR,
        "F1/Walkdown": YEAR / 2,
        "F2/inspect": None,
    }
    page = done.file("report.html").read_text("utf-8")
    assert all(text in page for text in ("s warranty", "Operators hear it", "It cannot be reached"))
    told = [warning["message"] for warning in done.warnings("rarer_than_rcm")]
    assert len(told) == 2 and all(each.startswith("As the plant has decided") for each in told)
    assert gaps(done, "F2/inspect") == []


def test_a_workshop_may_pass_a_guard_but_not_a_stated_limit(tmp_path):
    valve = item(900, preventive={"cost": 2000, "interval": "100 d"})
    study = {
        "equipment": {"valve": valve},
        "decided": {"valve/renew": {"interval": "2 years", "reason": "Tested"}},
    }
    limited = safety_mode("valve", 0.05)
    free = {key: value for key, value in limited.items() if key != "risk_limit"}
    assert (
        cycles(run(tmp_path, study | {"fmea": {"modes": [free]}} | FROM))["valve/renew"][
            "interval_h"
        ]
        == 2 * YEAR
    )
    done = run(tmp_path, study | {"fmea": {"modes": [limited]}} | FROM)
    assert cycles(done)["valve/renew"]["interval_h"] == 24 * int(900 * (-math.log(0.95)) ** (1 / 3))
    assert done.warnings("decision_overruled")


def test_a_decision_about_no_task_is_refused_with_the_nearest(tmp_path):
    study = {
        "equipment": {"fan": item(900)},
        "decided": {"fan/renewal": {"interval": "1 year", "reason": "x"}},
    }
    with pytest.raises(InputError, match="did you mean 'fan/renew'"):
        run(tmp_path, study)


def test_checks_take_their_share_of_the_budget_and_a_guarding_one_is_not_put_off(tmp_path):
    dear = {"interval": "1 month", "cost": 1000}
    modes = [
        check(id="A", tasks=[dear | {"task": "Oil"}]),
        check(id="B", mode="Guard", consequence="safety", tasks=[dear | {"task": "Trip"}]),
        check(id="C", mode="Hot", tasks=[{"task": "Log", "interval": "12 h", "cost": 1}]),
    ]
    section = {"from": "2027-01-01", "horizon": "365 d"}
    free, tight = (
        run(tmp_path, {"fmea": {"modes": modes}, "planning": section | more})
        for more in ({}, {"budget_per_year": 20_000})
    )
    assert free.published["planning"]["years"][0]["spending"] == approx(24_000 + 730)
    assert 18_000 < tight.published["planning"]["years"][0]["spending"] <= 20_000
    assert [each["task_id"] for each in tight.published["planning"]["put_off"]] == ["A/Oil"]
    assert gaps(tight, "B/Trip") == gaps(free, "B/Trip")


def test_checks_wait_for_the_crew(tmp_path):
    tasks = [{"task": f"Route {n}", "interval": "1 week", "duration": "8 h"} for n in range(6)]
    study = {"equipment": {"fan": item(90_000)}, "fmea": {"modes": [check(tasks=tasks)]}}
    study |= {"simulation": {"runs": 2, "crews": 1}}
    jobs = run(tmp_path, study | FROM).published["planning"]["jobs"]
    assert len({job["date"] for job in jobs}) == len(jobs) > 5 * 255  # one on each working day
    assert "crews" in {job["moved_by"] for job in jobs}


@pytest.mark.parametrize(
    "captions",
    [
        ("Ref", "Functional Location", "Work centre"),
        ("FM no.", "Equipment", "Gewerk"),
        ("id", "tag", "craft"),
    ],
)
def test_a_sheets_id_tag_and_craft_are_found_under_usual_captions(tmp_path, captions):
    sheet = [
        dict(zip(captions, cells, strict=True)) | {"Unit": "Unit 1"} | check(mode=mode, part=part)
        for *cells, part, mode in [
            ("7", "=1HLB10", "MECH", "Fan", "Loose"),
            ("8", "", "ELEC", "", "Hot"),
        ]
    ]
    done = run(tmp_path, {"fmea": {"file": "f.csv"}}, {"f.csv": sheet})
    found = [(row["FMEA id"], row["Tag"], row["Craft"]) for row in rows(done, "cmms_intervals")]
    assert found == [("7", "'=1HLB10", "MECH"), ("8", "'=1HLB10", "ELEC")]


def test_the_ledger_has_each_events_ages_cost_and_downtime(tmp_path):
    text = "Tag,Type,Start,End,Cost\n" + "".join(
        f"A,{kind},2024-01-{day} 00:00,2024-01-{day} {hour}:00,{cost}\n"
        for kind, day, hour, cost in [
            ("CM", "03", 10, 500),
            ("PM", "05", "02", 70),
            ("CM", "10", "04", 900),
            ("CM", 20, "06", 80),
        ]
    )
    keys = {"columns": {"cost": "Cost"}, "renewal": {"Type": ["PM"]}}
    study = {"history": [source(observed={"from": "2024-01-01", "to": "2024-01-31"}, **keys)]}
    done = run(tmp_path, study, {"o.csv": text}, "html")
    wanted = ("age_h", "age_since_renewal_h", "age_known", "cost", "downtime_h")
    assert [tuple(row[key] for key in wanted) for row in rows(done, "ledger")] == [
        ("48.0", "48.0", "no", "500.0", "10.0"),
        ("38.0", "86.0", "yes", "70.0", "2.0"),
        ("118.0", "118.0", "yes", "900.0", "4.0"),
        ("236.0", "354.0", "yes", "80.0", "6.0"),
    ]
    assert "over 48 h" in done.file("report.html").read_text("utf-8")


def test_an_items_page_has_its_trail_and_one_window_on_the_curve_that_decided(tmp_path):
    study = {
        "history": [source()],
        "equipment": {"A": {"repair": {"cost": 20_000}, "preventive": {"cost": 2000}}},
    }
    done = run(tmp_path, study, {"o.csv": orders("A", moments(25))}, "html")
    page, found = done.file("report.html").read_text("utf-8"), line(done.published, "A")
    assert page.lower().count("within 1% of its cost:") == 1
    assert all(
        word in done.file(f"charts/item-{slug('A')}-decision.svg").read_text("utf-8")
        for word in ("Decided", "today")
    )
    curve = done.output(AdviseOutput, "A").curve
    at = np.interp(found["interval_h"], curve.interval_h, curve.loss)
    assert (
        at <= 1.02 * min(curve.loss)
        and found["window_h"][0] <= found["interval_h"] <= found["window_h"][1]
    )


@pytest.mark.parametrize("life", [{}, {"model": "lognormal"}, {"model": "kijima"}])
def test_the_stored_models_are_those_that_were_weighed(tmp_path, life):
    study = {"history": [source()], "equipment": {"A": {"life": life}}}
    done = run(tmp_path, study, {"o.csv": orders("A", moments(25))}, "fit")
    keys, history = done.graph.study.equipment["A"], done.output(ItemHistory, "A")
    models = open_models(keys, history, done.output(FitOutput, "A"), None)
    ((_, back),), (own,) = hazards(stored(models), keys, history), models.sources
    assert back.gathered_by(2000) == approx(own.hazard.gathered_by(2000), rel=1e-3, abs=1e-9)
    assert (back.q, back.ages) == (approx(own.hazard.q), approx(own.hazard.ages, rel=1e-6))


@pytest.mark.parametrize("interval", ["never", "6 years"])
def test_nor_can_it_skip_a_statutory_shutdown(tmp_path, interval):
    stop = {"first": "100 d", "every": "2 years", "duration": "7 d", "renews": ["valve"]}
    study = plant(["valve"], shutdowns=[stop]) | {"equipment": {"valve": item(900)}}
    done = run(
        tmp_path, study | {"decided": {"valve/renew": {"interval": interval, "reason": "x"}}} | FROM
    )
    assert cycles(done)["valve/renew"]["interval_h"] == 2 * YEAR and done.warnings(
        "decision_overruled"
    )


def test_a_frequent_glance_does_not_stand_in_for_a_rare_proof_test(tmp_path):
    tasks = [
        {"task": "Look", "interval": "weekly"},
        {"task": "Pop test", "interval": "every 5 years"},
    ]
    tasks.append({"task": "Lift", "interval": "each start"})
    valve = check(
        consequence="hidden", mtbf="50 years", required_availability=0.99, pf_interval="none"
    )
    done = run(tmp_path, {"fmea": {"modes": [valve | {"tasks": tasks}]}})
    found = sorted((cycle["interval_h"], cycle["task"]) for cycle in cycles(done).values())
    assert found == [(168, "inspect"), (367 * 24, "proof_test"), (5 * YEAR, "inspect")]
    assert "'Lift' (each start)." in done.warnings("task_not_timed")[0]["message"]


@pytest.mark.parametrize(
    ("cells", "tags"),
    [
        (["P-1/P-2"], [["P-1", "P-2"]]),
        (["P-*"], [["P-1", "P-2"]]),
        (["see P&ID 4711"], [["P-1", "P-2"]]),
        (["P-1"], [["P-1", "P-2"]]),
        (["P-1", "p-2"], [["P-1"], ["P-2"]]),
        (["P-3", "P-1 & P-2"], [["P-1", "P-2"]]),
    ],
)
def test_a_rows_tag_leaves_no_unit_without_its_task_and_gives_a_retired_one_none(
    tmp_path, cells, tags
):
    pump = item(900, tags=["P-*"], retired={"P-3": "2020-01-01"})
    modes = [
        check(
            item="pump",
            tag=cell,
            mode=f"Fault {n}",
            pf_interval="none",
            tasks=[{"task": "Oil", "interval": f"{n} months"}],
        )
        for n, cell in enumerate(cells, start=1)
    ]
    files = {
        "o.csv": [
            row for n in (1, 2, 3) for row in orders(f"P-{n}", moments(4 if n == 3 else 12, seed=n))
        ]
    }
    done = run(
        tmp_path,
        {"history": [source()], "equipment": {"pump": pump}, "fmea": {"modes": modes}},
        files,
    )
    assert sorted(sorted(c["due"]) for c in cycles(done).values() if c["task"] == "inspect") == tags


def test_a_sheets_task_with_the_name_of_the_renewal_is_that_renewal(tmp_path):
    fan = item(900, preventive={"cost": 2000, "interval": "1 year", "name": "Overhaul"})
    mode = check(
        item="fan", pf_interval="none", tasks=[{"task": "overhaul", "interval": "2 years"}]
    )
    done = run(tmp_path, {"equipment": {"fan": fan}, "fmea": {"modes": [mode]}})
    assert list(cycles(done)) == ["fan/renew"] and done.warnings("renewal_stated_twice")


def test_several_scorers_may_score_one_mode_on_two_tags(tmp_path):
    sheet = [check(tag=tag, scorer=who) for tag in ("F-1", "F-2") for who in "AB"]
    done = run(tmp_path, {"fmea": {"file": "f.csv"}}, {"f.csv": sheet})
    assert [row["Tag"] for row in rows(done, "cmms_intervals")] == ["F-1", "F-2"]


def test_a_tasks_cost_that_is_no_number_is_refused_with_its_column(tmp_path):
    sheet = [check(task="Oil", task_interval="1 month", task_cost="tbd")]
    with pytest.raises(InputError, match=r"line 2: in 'task.cost', expected a plain number"):
        run(tmp_path, {"fmea": {"file": "f.csv"}}, {"f.csv": sheet})
