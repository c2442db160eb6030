"""Shared stops, dated work, present values, and doubt told from luck."""

import math
from dataclasses import replace

import numpy as np
from pytest import approx

from relpipe.life.distributions import Exponential, Weibull
from relpipe.plant.output import Output
from relpipe.plant.scopes import Scopes
from relpipe.plant.simulation.doubt import over_models
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.figures import Sample
from relpipe.plant.simulation.model import (
    Intervention,
    Item,
    Owed,
    Plant,
    Renewal,
    Shutdown,
    Start,
    Stops,
)
from relpipe.plant.structure import KOutOfN, Structure, Unit, series
from tests.plant.simulation.plants import PERFECT, agrees, alone, copies, fails_at, once, plant

STOPS = Stops(first=24, each_further=4, cost=1000, cost_per_hour=10)


def renewed(action, interval, hours=2.0):
    return Item(PERFECT, preventive=Intervention(hours, 1), renewal=Renewal(action, interval))


def test_renewals_that_fall_due_together_share_a_stop_and_redundant_ones_need_none():
    items = {"a": renewed("age", 1000), "b": renewed("block", 1005), "c": renewed("block", 1000)}
    top = series("plant", *copies("a", 2), Unit("b"), KOutOfN("pair", 1, copies("c", 2)))
    totals, _ = once(plant(top, items, crews=1, stops=STOPS), 1500)
    assert (totals["planned_h"], totals["renewals"]) == (28, 5)
    assert (totals["work_cost"], totals["downtime_cost"]) == (1005, 280)


def test_a_stop_lasts_as_long_as_its_longest_job_and_each_costs_anew():
    items = {"a": renewed("block", 1000, hours=100), "b": renewed("block", 1400)}
    totals, _ = once(plant(series("plant", Unit("a"), Unit("b")), items, stops=STOPS), 1800)
    assert (totals["planned_h"], totals["work_cost"]) == (124, 2002)


def test_a_renewal_due_in_a_statutory_shutdown_needs_no_stop_of_its_own():
    case = alone(renewed("block", 1000), stops=STOPS, shutdowns=(Shutdown(990, 168),))
    totals, _ = once(case, 1500)
    assert (totals["planned_h"], totals["work_cost"], totals["renewals"]) == (168, 1, 1)


def test_dated_work_renews_one_unit_in_its_own_time():
    units = copies("a", 2)
    item = Item(fails_at(100), preventive=Intervention(5, 7))
    work = (Shutdown(50, None, stops_plant=False, units=units[1:]),)
    totals, _ = once(plant(KOutOfN("pair", 1, units), {"a": item}, shutdowns=work), 150)
    assert [totals[key] for key in ("failures", "work_cost", "crew_h")] == [1, 7, 5]


def test_units_age_and_fail_between_their_records_and_time_zero():
    item = Item(fails_at(100), starts=(Start(30, 30),))
    assert [once(alone(item, idle=150), h)[0]["failures"] for h in (19, 21)] == [0, 1]


def test_the_present_value_of_work_trips_and_lost_output():
    item = Item(fails_at(100), Intervention(50, 7, downtime_cost_per_hour=2))
    totals, _ = once(alone(item, discount=0.01, cost_per_trip=3), 200)
    lost = 2 * (math.exp(-1) - math.exp(-1.5)) / 0.01
    assert totals["present_cost"] == approx(10 * math.exp(-1) + lost)


def test_an_even_flow_of_cost_is_its_own_level_payment():
    runs = simulate(alone(Item(Exponential(100), Intervention(cost=1)), discount=1e-3), 5000, 4000)
    agrees(Sample.mean(runs.level_cost(1e-3)), 87.66)


def test_discounted_age_replacement_costs_what_the_formula_says():
    life, rate, age = Weibull(3.726745, 81.147), 0.04, 20.14
    item = Item(life, Intervention(cost=900), Intervention(cost=10), Renewal("age", age))
    t = np.linspace(0, age, 2001)
    worth = np.exp(-rate * t)
    cycle = 900 * np.trapezoid(worth * life.pdf(t), t) + 10 * worth[-1] * life.sf(age)
    exact = cycle / np.trapezoid(worth * life.sf(t), t) / rate
    agrees(simulate(alone(item, discount=rate), 400, 150_000).total("present_cost"), exact, 0.05)


def test_the_range_holds_the_doubt_and_not_the_luck():
    rng = np.random.default_rng(0)
    luck, doubt = rng.normal(0, 3, (4000, 8)), rng.normal(10, 1, (4000, 1))
    (mean, error), likely = over_models((doubt + luck).ravel(), 8)
    assert (mean, error) == approx((10, math.sqrt((1 + 9 / 8) / 4000)), rel=0.05)
    assert np.quantile(likely, [0.025, 0.975]) == approx([8.04, 11.96], abs=0.15)
    (_, error), likely = over_models(luck.ravel(), 1)
    assert (likely.std(), error) == approx([3 / math.sqrt(luck.size)] * 2, rel=0.02)


def test_a_shutdown_that_renews_an_item_restarts_its_interval_and_does_a_job_due_just_before():
    def renewals(at):
        stop = Shutdown(at, 10, ("a",))
        return once(alone(renewed("block", 1000), shutdowns=(stop,)), 2400)[0]["renewals"]

    assert renewals(500) == 2  # at 500 and 1,510
    assert renewals(1050) == 2  # at 1,050 and 2,060
    assert renewals(1800) == 2  # at 1,000 and 1,800
    assert renewals(1300) == 3  # at 1,000, 1,300 and 2,310


def test_a_unit_owes_for_the_part_of_its_cycle_that_it_has_used_up():
    """With failures that rise as age squared, the best cycle's remainder is worth its square."""
    item = replace(renewed("block", 1000, hours=0), owed=Owed(price=80, cycle=1000))
    assert once(alone(item), 2250)[0]["owed"] == approx(80 * (1 - 0.75**2))


def two_trains(items, **settings):
    trains = [series(f"train-{n}", Unit("a", n), Unit("b", n)) for n in range(2)]
    structure = Structure(KOutOfN("station", 1, tuple(trains)), ())
    output = Output(structure, 100, {"train-0": 60, "train-1": 40}, {})
    scopes = Scopes(structure, output)
    stopped = {unit: scopes.of(unit.name)[unit.copy] for unit in structure.units}
    keys = {"capacity": 100, "carries": {"train-0": 60, "train-1": 40}}
    return Plant(structure, items, stopped_for=stopped, **keys, **settings), scopes


def test_work_on_a_train_shares_a_stop_of_that_train_and_loses_its_share():
    items = {"a": renewed("block", 1000), "b": renewed("block", 1000)}
    totals, _ = once(two_trains(items, stops=STOPS)[0], 1500)
    assert totals["renewals"] == 4
    assert totals["lost_h"] == approx(0.6 * 28 + 0.4 * 28)
    assert totals["work_cost"] == approx(4 + 1000)  # each train pays its share of one stop


def test_a_shutdown_of_one_train_renews_only_its_units_and_the_other_runs_on():
    case, scopes = two_trains(
        {"a": Item(PERFECT, preventive=Intervention(2, 1)), "b": Item(PERFECT)}
    )
    stop = Shutdown(100, 50, ("a",), True, 7, 10, scope=scopes.named("train-1"))
    totals, _ = once(replace(case, shutdowns=(stop,)), 1000)
    assert (totals["renewals"], totals["work_cost"], totals["planned_h"]) == (1, 8, 0)
    assert (totals["lost_h"], totals["downtime_cost"]) == approx((20, 200))
