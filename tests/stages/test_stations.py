"""Stations of several units. All plants here are synthetic."""

import math
from collections import defaultdict
from datetime import date
from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx

from relpipe.errors import InputError
from tests.stages.test_planning import START, day, item, plan, run
from tests.support import ROOT, run_study

HOUR = 2000
"""Of the whole station."""


def station(equipment, shares=(0.5, 0.5), shutdowns=(), **planning):
    """Two units. An item's id ends in the number of its unit."""
    blocks = {f"u{n}": {"series": [x for x in equipment if x.endswith(str(n))]} for n in (1, 2)}
    simulation = {"runs": 8, "capacity_mw": 100, "value_per_mwh": HOUR / 100}
    simulation |= {"carries_mw": {"u1": 100 * shares[0], "u2": 100 * shares[1]}}
    return {
        "equipment": equipment,
        "diagram": {"blocks": blocks | {"station": {"parallel": ["u1", "u2"]}}},
        "simulation": simulation | ({"shutdowns": list(shutdowns)} if shutdowns else {}),
        "planning": {"from": str(START), "months": ["April", "October"]} | planning,
    }


def test_the_two_units_take_turns_in_the_allowed_months(tmp_path):
    (study,) = (ROOT / "tests/cases/two-units").glob("*.yaml")
    planning = run_study(study, tmp_path, "results").published["planning"]
    outages = planning["outages"]
    assert [each["stops"] for each in outages] == ["unit #1", "unit #2"] * 2
    assert {each["start"][5:7] for each in outages} <= {"05", "10"}
    assert all(24 * (day(b["start"]) - day(a["start"])) >= 240 for a, b in pairwise(outages))
    for each in outages:
        assert each["items"] == ["turbine", "generator", "governor"]
        assert (each["duration_h"], each["lost_output_cost"]) == (240, 240 * 55 * 70)
    assert {(j["date"], j["stops"]) for j in planning["jobs"]} == {
        (each["start"], each["stops"]) for each in outages
    }
    assert planning["saving_per_year"] >= 0


def patched(rng):
    """An item whose repairs leave its age, so that its failures have a closed form."""
    shape, scale, failure, price, hours = rng.uniform(
        [2, 700, 3e4, 3e3, 20], [3.5, 1600, 2e5, 2e4, 90]
    )
    return {
        "life": {"model": "power_law", "shape": round(float(shape), 2), "scale": f"{scale:.0f} d"},
        "repair": {"cost": round(failure), "duration": "40 h"},
        "preventive": {"cost": round(price), "duration": f"{hours:.0f} h"},
    }


class Unit:
    """What any dates cost for one generating unit."""

    def __init__(self, items, share):
        self.items, self.hour = items, share * HOUR

    def failures(self, own, days):
        life = own["life"]
        count = (days / float(life["scale"][:-2])) ** life["shape"]
        return count * (own["repair"]["cost"] + 40 * self.hour)

    def step(self, lasts, at, renews):
        """An outage, and the failures of the lives that it ends."""
        done = [
            (own, last) for own, last, yes in zip(self.items, lasts, renews, strict=True) if yes
        ]
        hours = max((float(own["preventive"]["duration"][:-2]) for own, _ in done), default=0)
        work = sum(own["preventive"]["cost"] + self.failures(own, at - last) for own, last in done)
        return work + hours * self.hour

    def least(self, slots, end):
        """Over every choice of work in every slot, until an outage of all on the day `end`."""
        best, size = {(0,) * len(self.items): 0.0}, len(self.items)
        for at in (each for each in slots if each < end - 31):
            following = defaultdict(lambda: math.inf)
            for (lasts, cost), renews in product(best.items(), product((0, 1), repeat=size)):
                after = tuple(at if yes else last for last, yes in zip(lasts, renews, strict=True))
                following[after] = min(following[after], cost + self.step(lasts, at, renews))
            best = following
        return min(cost + self.step(lasts, end, (1,) * size) for lasts, cost in best.items())

    def planned(self, dates, end):
        lasts, cost = (0,) * len(dates), 0.0
        for at in sorted({each for own in dates for each in own if each <= end}):
            renews = [at in own for own in dates]
            cost += self.step(lasts, at, renews)
            lasts = tuple(at if yes else last for last, yes in zip(lasts, renews, strict=True))
        return cost


@pytest.mark.parametrize("seed", range(6))
def test_a_small_station_is_within_a_percent_of_enumeration(tmp_path, seed):
    rng = np.random.default_rng(seed)
    equipment = {f"{x}{n}": patched(rng) for n in (1, 2) for x in "abc"[: 2 + seed % 2]}
    shares = (0.6, 0.4) if seed % 3 else (0.5, 0.5)
    found = plan(tmp_path, station(equipment, shares, horizon="12 years")).results
    slots = [(date(year, month, 1) - START).days for year in range(2027, 2039) for month in (4, 10)]
    planned = least = 0.0
    for n, share in enumerate(shares, 1):
        names = [name for name in equipment if name.endswith(str(n))]
        dates = [{day(job.date) for job in found.jobs if job.item == name} for name in names]
        unit, end = Unit([equipment[name] for name in names], share), max(set.intersection(*dates))
        planned, least = planned + unit.planned(dates, end), least + unit.least(slots, end)
    assert planned <= 1.01 * least


def test_needs_outage_overrules_the_diagram_both_ways(tmp_path):
    equipment = {"a1": item(700), "b1": item(700), "pump": item(700), "a2": item(700)}
    equipment["b1"]["preventive"] |= {"needs_outage": False}
    equipment["pump"]["preventive"] |= {"needs_outage": True}
    study = station(equipment)
    blocks = study["diagram"]["blocks"]
    blocks["pumps"] = {"parallel": ["2 x pump"]}
    blocks["u2"]["series"].append("pumps")
    jobs = plan(tmp_path, study).results.jobs
    assert {(job.item, job.stops, bool(job.outage)) for job in jobs} == {
        ("a1", "u1", True),
        ("b1", None, False),
        ("pump", "u2", True),
        ("a2", "u2", True),
    }


def test_a_units_shutdown_takes_its_work_and_keeps_the_other_unit_running(tmp_path):
    held = {"first": "2025-04-01", "every": "1 year", "duration": "12 d", "stops": "u1"}
    study = station({"a1": item(700), "a2": item(700)}, shutdowns=[held], months=["April"])
    found = run(tmp_path, study, "results").published["planning"]
    first, second = ([x for x in found["outages"] if x["stops"] == n] for n in ("u1", "u2"))
    assert [(x["start"], x["cause"]) for x in first] == [
        (f"{year}-04-01", "statutory") for year in range(2027, 2032)
    ]
    assert first[0]["lost_output_cost"] == approx(288 * HOUR / 2)
    assert all(each["items"] == ["a1"] for each in first[1:])
    assert second and {each["start"][5:] for each in second} == {"04-13"}


def test_work_on_both_units_joins_a_stop_of_the_whole_station(tmp_path):
    held = {"first": "2027-10-04", "every": "1 year", "duration": "5 d"}
    found = plan(tmp_path, station({"a1": item(700), "a2": item(700)}, shutdowns=[held])).results
    assert {(x.cause, x.stops, *x.items) for x in found.outages} == {
        ("statutory", None, "a1", "a2")
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stops": "u3"}, "'u3' is not in the diagram"),
        ({"stops": "u1", "renews": ["a2"]}, "no part"),
    ],
)
def test_a_shutdown_of_something_else_is_refused(tmp_path, keys, message):
    held = {"first": "2027-10-04", "duration": "5 d"} | keys
    with pytest.raises(InputError, match=message):
        plan(tmp_path, station({"a1": item(700), "a2": item(700)}, shutdowns=[held]))


def test_a_unit_that_finds_no_free_day_is_named(tmp_path):
    held = {"first": "2027-03-25", "every": "1 year", "duration": "45 d", "stops": "u1"}
    study = station({"a1": item(700), "a2": item(700)}, shutdowns=[held], months=["April"])
    (clash,) = plan(tmp_path, study).results.clashes
    assert (clash.limits, clash.items) == (["months", "stagger"], ["a2"])
    assert "a2 (u2) falls due, but is not done in time" in clash.message


def test_a_notice_beyond_the_plans_end_is_named(tmp_path):
    study = station({"a1": item(700), "a2": item(700)}, outage_notice="6 years")
    assert [clash.limits for clash in plan(tmp_path, study).results.clashes] == [["notice"]]


def test_outages_that_a_limit_forces_do_not_count_against_other_work(tmp_path):
    equipment = {}
    for n in (1, 2):
        long = {"cost": 2000, "duration": "40 d", "interval": "2 years"}
        equipment[f"a{n}"] = item(3000, preventive=long, policy={"at_most": "13 months"})
        equipment[f"b{n}"] = item(900)
    found = run(tmp_path, station(equipment, months=["April"]), "results").published["planning"]
    assert found["clashes"]
    assert all(cycle["interval_h"] for cycle in found["cycles"]) and len(found["cycles"]) == 4
