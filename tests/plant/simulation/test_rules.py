"""The rules of the plant, on histories that can be followed by hand."""

from dataclasses import replace

import pytest
from pytest import approx

from relpipe.life.distributions import Distribution, Exponential
from relpipe.life.processes import PowerLaw
from relpipe.plant.simulation.engine import ShortOfCapacityError, TooManyEventsError, simulate
from relpipe.plant.simulation.model import Intervention, Item, Renewal, Shutdown, Start, Store
from relpipe.plant.structure import KOutOfN, Standby, Unit, parallel, series
from tests.plant.simulation.plants import PERFECT, alone, copies, fails_at, once, plant


@pytest.mark.parametrize("action", ["age", "block", "minimal_repair"])
@pytest.mark.parametrize("block", [parallel, lambda name, *units: Standby(name, units, 1, 0, 1)])
def test_redundant_units_are_renewed_one_at_a_time(action, block):
    item = Item(PERFECT, preventive=Intervention(10.0), renewal=Renewal(action, 100))
    totals, _ = once(plant(block("pair", *copies("a", 2)), {"a": item}), 150)
    assert (totals["renewals"], totals["lost_h"], totals["crew_h"]) == (2, 0, 20)


def test_renewals_never_derate_more_than_they_must():
    item = Item(PERFECT, preventive=Intervention(10.0), renewal=Renewal("block", 100))
    top = parallel("pumps", *copies("a", 3))
    assert once(plant(top, {"a": item}, capacity=90, carries={"a": 45}), 150)[0]["lost_h"] == 0
    totals, _ = once(plant(top, {"a": item}, capacity=90, carries={"a": 30}), 150)
    assert (totals["derated_h"], totals["lost_h"], totals["forced_lost_h"]) == approx((30, 10, 0))


def test_a_renewal_waits_for_the_partners_repair():
    items = {
        "a": Item(PERFECT, preventive=Intervention(10.0), renewal=Renewal("age", 100)),
        "b": Item(fails_at(90), Intervention(50.0)),
    }
    case = plant(parallel("pair", Unit("a"), Unit("b")), items)
    assert once(case, 139)[0]["renewals"] == 0
    totals, _ = once(case, 160)
    assert (totals["renewals"], totals["lost_h"]) == (1, 0)


def test_a_renewal_waits_for_a_crew_with_its_unit_running():
    items = {
        "a": Item(PERFECT, preventive=Intervention(10.0), renewal=Renewal("age", 100)),
        "b": Item(fails_at(90), Intervention(50.0)),
        "c": Item(PERFECT),
    }
    case = plant(series("plant", Unit("a"), parallel("pair", Unit("b"), Unit("c"))), items, crews=1)
    totals, _ = once(case, 145)
    assert (totals["planned_h"], totals["trips"]) == approx((5, 0))


def test_a_free_crew_goes_to_the_unit_that_stops_the_plant():
    lives = {"a": 10, "b": 20, "main": 30}
    items = {name: Item(fails_at(age), Intervention(100.0)) for name, age in lives.items()}
    spare = parallel("spare", Unit("a"), Unit("b"), Unit("c"))
    case = plant(series("plant", spare, Unit("main")), items | {"c": Item(PERFECT)}, crews=1)
    assert once(case, 219)[0]["forced_h"] == approx(180)
    totals, items = once(replace(case, output_first=False), 219)
    assert totals["forced_h"] == approx(189)
    assert items["crew_wait_h"] == approx({"a": 0, "b": 90, "c": 0, "main": 180})
    assert items["lost_h"] == approx({"a": 0, "b": 0, "c": 0, "main": 189})


def test_spares_are_reordered_at_each_failure():
    # Failures at 10, 25 and 125: the second waits until 110, and the third gets its order of 25.
    item = Item(fails_at(10), Intervention(5.0), store=Store(1, 100))
    totals, items = once(alone(item), 135)
    assert (totals["failures"], totals["stockouts"], totals["forced_h"]) == approx((3, 1, 100))
    assert items["spare_wait_h"]["a"] == approx(85)
    assert once(alone(replace(item, store=Store(0, 100))), 120)[0]["forced_h"] == approx(105)


def test_a_shutdown_stops_the_plant_and_renews_its_items():
    items = {name: Item(fails_at(100), Intervention(1.0), Intervention(4.0, 7, 2)) for name in "ab"}
    stop = Shutdown(80, 30, ("a",), cost=1000, downtime_cost_per_hour=10)
    case = plant(series("plant", Unit("a"), Unit("b")), items, shutdowns=(stop,), crews=1)
    totals, by_item = once(case, 200)
    assert by_item["failures"] == {"a": 0, "b": 1}
    assert (totals["planned_h"], totals["shutdown_lost_h"], totals["trips"]) == (30, 30, 1)
    assert (totals["work_cost"], totals["downtime_cost"]) == (1015, 300)
    hidden, _ = once(replace(case, age_while_down=True), 200)
    assert (hidden["failures"], hidden["trips"], hidden["forced_h"]) == (1, 0, 0)


def test_overlapping_shutdowns_count_their_hours_once():
    stops = (Shutdown(20, 30, ("a",)), Shutdown(10, 20, ("a",)), Shutdown(90, 30))
    totals, _ = once(alone(Item(PERFECT), shutdowns=stops), 100)
    assert totals["planned_h"] == 50


def test_a_unit_that_is_out_at_a_shutdown_comes_back_new():
    # With this shape, a unit that stays as old as it was fails again at once.
    item = Item(PowerLaw(200, 100), Intervention(50.0))
    assert once(alone(item), 240)[0]["failures"] > 1
    assert once(alone(item, shutdowns=(Shutdown(120, 5, ("a",)),)), 240)[0]["failures"] == 1


def test_a_programme_spares_redundant_units_in_turn():
    work = Shutdown(50, 20, ("a",), stops_plant=False)
    case = plant(parallel("pair", *copies("a", 2)), {"a": Item(fails_at(100))}, shutdowns=(work,))
    totals, _ = once(case, 160)
    assert [totals[key] for key in ("renewals", "crew_h", "failures", "lost_h")] == [2, 40, 0, 0]


def test_the_main_unit_takes_over_again_but_a_twin_does_not():
    items = {
        "main": Item(fails_at(100), Intervention(10.0)),
        "aid": Item(fails_at(25), Intervention(1.0)),
    }
    _, by_item = once(plant(Standby("oil", (Unit("main"), Unit("aid"))), items), 327)
    assert by_item["failures"] == {"main": 3, "aid": 1}
    assert by_item["trips"] == {"main": 0, "aid": 1}
    twins = plant(Standby("oil", copies("main", 2)), items)
    assert once(twins, 205)[0]["failures"] == 2


def test_derated_states_and_their_blame():
    items = {
        "cell": Item(PERFECT),
        "bad": Item(fails_at(10), Intervention(1000.0, downtime_cost_per_hour=100)),
        "heater": Item(fails_at(50), Intervention(1000.0)),
    }
    tower = KOutOfN("tower", 5, (*copies("cell", 5), Unit("bad")))
    case = plant(
        series("plant", tower, Unit("heater")),
        items,
        capacity=110,
        carries={"cell": 110 / 6, "bad": 110 / 6},
        derated={"heater": 55},
    )
    totals, by_item = once(case, 100)
    assert (totals["derated_h"], totals["trips"], totals["forced_h"]) == approx((90, 0, 0))
    assert by_item["lost_h"] == approx({"cell": 0, "bad": 40 / 6, "heater": 25})
    assert totals["downtime_cost"] == approx(4000 / 6)


def test_an_instant_repair_is_a_trip_without_downtime():
    totals, _ = once(alone(Item(fails_at(30)), cost_per_trip=5), 100)
    assert (totals["trips"], totals["trip_cost"], totals["lost_h"]) == (3, 15, 0)


def test_an_overdue_unit_is_renewed_at_once():
    for action, due in (("age", 70), ("block", 0), ("minimal_repair", 0)):
        item = Item(PERFECT, preventive=Intervention(1e3), renewal=Renewal(action, 100))
        totals, _ = once(alone(replace(item, starts=(Start(30, 500),))), 90)
        assert totals["planned_h"] == 90 - due


def test_a_plant_that_cannot_reach_its_capacity_is_refused():
    top = parallel("pumps", *copies("a", 2))
    with pytest.raises(ShortOfCapacityError, match="carries 80 of the plant's 100"):
        once(plant(top, {"a": Item(PERFECT)}, capacity=100, carries={"a": 40}), 10)


@pytest.mark.parametrize("settled", [False, True])
def test_an_endless_run_names_its_item(settled):
    wild = Item(PowerLaw(8, 1), renewal=Renewal("minimal_repair", 1e4), settled=settled)
    items = {"calm": Item(Exponential(10)), "wild": wild}
    with pytest.raises(TooManyEventsError, match="'wild'"):
        simulate(plant(series("plant", Unit("calm"), Unit("wild")), items), 1e4)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Intervention(-1.0),
        lambda: Intervention(cost=float("nan")),
        lambda: Renewal("age", 0),
        lambda: Renewal("often", 10),
        lambda: Start(10, 5),
        lambda: Store(-1, 5),
        lambda: alone(Item(PERFECT), crews=0),
        lambda: alone(Item(PERFECT), derated={"a": 1.0}),
        lambda: plant(Unit("b"), {}),
        lambda: simulate(alone(Item(PERFECT)), 0),
        lambda: simulate(alone(Item(PERFECT)), 10, runs=1),
    ],
)
def test_bad_arguments_are_refused(build):
    with pytest.raises(ValueError):
        build()


def test_a_model_or_policy_that_the_kernel_does_not_know_is_refused():
    class Bathtub(Distribution):
        pass

    Bathtub.__abstractmethods__ = frozenset()
    with pytest.raises(ValueError, match="cannot draw from Bathtub"):
        once(alone(Item(Bathtub())), 10)
    with pytest.raises(AssertionError, match="a process"):
        once(alone(Item("a process")), 10)
    renewal = Renewal("age", 5)
    object.__setattr__(renewal, "action", "on_condition")
    with pytest.raises(KeyError, match="on_condition"):
        once(alone(Item(PERFECT, renewal=renewal)), 10)
