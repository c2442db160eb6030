import itertools
import math

import numpy as np
import pytest
from scipy import optimize

from relpipe.life.distributions import Exponential, Gamma, NeverFails, Weibull
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.programmes import proof
from relpipe.maintenance.programmes.counts import failure_count, jiang, own_best_interval
from relpipe.maintenance.programmes.model import Plant, Terms
from relpipe.maintenance.programmes.search import best_schedule
from relpipe.maintenance.programmes.techniques import Rules, generate
from relpipe.plant.structure import CommonCause, Standby, Structure, Unit, parallel, series

TIMES = np.array([0.0, 40.0, 500.0, 3000.0])


def in_series(models, horizon, **options):
    return Plant(Structure(series("plant", *map(Unit, models))), models, horizon, **options)


def alike(models, repair_h, preventive_h, **options):
    return Terms(dict.fromkeys(models, Costs(100.0, 10.0, repair_h, preventive_h)), **options)


def test_an_aged_unit_follows_the_delayed_renewal_function():
    # A life of two exponential phases: at age a, a share a / (a + scale) is in the second.
    count, x = failure_count(Gamma(2, 200.0), 3000.0, age=600.0), TIMES / 200
    expected = x / 2 + (0.75 - 0.5) * (1 - np.exp(-2 * x)) / 2
    assert count(TIMES) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("age", [0.0, 700.0])
@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_spans_renewal_and_minimal_repair(age, kind):
    minimal = ((age + TIMES) / 900) ** 2 - (age / 900) ** 2
    assert failure_count(PowerLaw(2, 900.0), 3000.0, age)(TIMES) == pytest.approx(minimal)
    renewed = failure_count(Weibull(2, 900.0), 3000.0, age)(TIMES)
    # Under kind 1 no repair takes back the age at the start, so only a new unit is renewed.
    for q, expected in ((1.0, minimal), (0.0, renewed))[: 1 if kind == 1 and age else 2]:
        found = failure_count(Kijima(2, 900.0, q, kind), 3000.0, age)(TIMES)
        assert found == pytest.approx(expected, rel=0.01, abs=2e-3)


def test_jiang_is_refused_where_it_is_not_defined():
    with pytest.raises(ValueError, match="shape of 1 or more"):
        jiang(Weibull(0.8, 100.0), 50.0)


def test_one_items_best_interval_maximises_the_papers_formula():
    model = Weibull(2.8, 6000.0)
    best = optimize.minimize_scalar(
        lambda t: -(t - jiang(model, t) * 360) / (t + 24), bounds=(100, 6000), method="bounded"
    )
    found = own_best_interval(model, lambda t: jiang(model, t), 26_000.0, 360.0, 24.0)
    assert found == pytest.approx(best.x, rel=1e-3)
    for life, preventive_h in ((model, 300.0), (Exponential(6000.0), 24.0)):
        count = failure_count(life, 26_000.0)
        assert own_best_interval(life, count, 26_000.0, 360.0, preventive_h) is None


def test_a_shutdown_without_stated_lengths_takes_its_longest_job():
    models = {"a": Exponential(500.0), "b": Exponential(250.0)}
    costs = {"a": Costs(100.0, 10.0, 5.0, 8.0), "b": Costs(200.0, 20.0, 10.0, 3.0)}
    terms = Terms(costs, shutdown_cost=7.0, downtime_cost_per_hour=2.0)
    found = in_series(models, 1000.0).evaluate({"a": [500.0], "b": [250.0, 500.0]}, terms)
    assert [(w.at_h, w.duration_h, w.items) for w in found.outages] == [
        (250, 3, ("b",)),
        (500, 8, ("a", "b")),
    ]
    assert found.availability == pytest.approx(1 - (2 * 5 + 4 * 10 + 11) / 1000)
    assert found.cost == pytest.approx(2 * 100 + 4 * 200 + 10 + 2 * 20 + 2 * 7 + 61 * 2)


def test_work_on_a_redundant_pair_costs_only_the_overlap_with_repairs():
    models = {"pump": Exponential(1000.0)}
    plant = Plant(Structure(parallel("pumps", Unit("pump", 0), Unit("pump", 1))), models, 10_000.0)
    found = plant.evaluate({"pump": [5000.0]}, alike(models, 20.0, 100.0))
    assert found.preventive_h == 0
    assert [outage.stops_plant for outage in found.outages] == [False]
    assert found.expected_failures == {"pump": pytest.approx(20)}
    assert found.unplanned_h == pytest.approx(10_000 * 0.02**2 + 2 * 100 * 0.02 * 0.98)


def test_a_cold_spare_does_not_wear_and_its_switch_costs_time():
    models = {"main": Exponential(1000.0), "spare": Exponential(500.0)}
    block = Standby("oil", (Unit("main"), Unit("spare")), switch_success=0.9)
    plant, terms = Plant(Structure(block), models, 10_000.0), alike(models, 20.0, 5.0)
    found, renewed = plant.evaluate({}, terms), plant.evaluate({"main": [100.0]}, terms)
    assert renewed.unplanned_h - found.unplanned_h == pytest.approx(5 * 0.04 * 0.98)
    assert found.expected_failures == pytest.approx({"main": 10, "spare": 0})
    assert found.unplanned_h == pytest.approx(200 * (0.1 + 0.9 * 0.04))


def test_a_common_cause_stops_a_redundant_pair():
    pair, models = (Unit("pump", 0), Unit("pump", 1)), {"pump": Exponential(1000.0)}
    structure = Structure(parallel("pumps", *pair), (CommonCause("cause", pair, 0.1),))
    found = Plant(structure, models, 10_000.0).evaluate({}, alike(models, 20.0, 5.0))
    assert found.availability == pytest.approx((1 - 0.002) * (1 - 0.018**2))


def test_techniques_start_from_todays_age_and_skip_what_never_fails():
    models = {"old": Weibull(2, 1000.0), "perfect": NeverFails()}
    old = Unit("old")
    plant = Plant(Structure(series("p", old, Unit("perfect"))), models, 3000.0, {old: 900.0})
    assert 1000 * math.sqrt(math.log(5)) == pytest.approx(1268.6, abs=0.1)
    assert generate(plant, 100.0, Rules()) == {"old": [300, 1500, 2700], "perfect": []}


def every_schedule(items, times):
    choices = [list(c) for n in range(len(times) + 1) for c in itertools.combinations(times, n)]
    for combination in itertools.product(choices, repeat=len(items)):
        yield dict(zip(items, combination, strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_the_search_agrees_with_trying_every_schedule(seed):
    rng = np.random.default_rng(seed)
    models = {name: PowerLaw(*rng.uniform([1.2, 150], [3.5, 500])) for name in "abc"}
    a, b, c = map(Unit, models)
    top = series("p", a, b, parallel("pair", c, Unit("c", 1)) if seed % 3 == 0 else c)
    plant = Plant(Structure(top), models, 640.0, {a: rng.uniform(0, 200)})
    costs = {name: Costs(*rng.uniform([50, 5, 2, 1], [200, 90, 9, 6])) for name in models}
    lengths = (5.0, 1.5) if seed % 2 else (None, 0.0)
    terms = Terms(costs, *lengths, shutdown_cost=40.0, downtime_cost_per_hour=10.0)
    outcomes = [plant.evaluate(s, terms) for s in every_schedule("abc", [100.0, 300.0, 400.0])]

    def searched(goal):
        return plant.evaluate(best_schedule(plant, terms, 100.0, goal, [1, 3, 4]).schedule, terms)

    greatest = max(outcome.availability for outcome in outcomes)
    assert searched("availability").availability == pytest.approx(greatest, abs=1e-12)
    assert searched("cost").cost == pytest.approx(min(o.cost for o in outcomes), rel=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_local_search_stays_within_the_bound_of_the_linear_programme(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    models = {str(i): Weibull(*rng.uniform([1.5, 5000], [4, 30_000])) for i in range(12)}
    plant, terms = in_series(models, 24_000.0), alike(models, 150.0, 24.0, first=48, each_further=6)
    proved = best_schedule(plant, terms, 1000.0)
    monkeypatch.setattr(proof, "_MOST_CELLS", 0)
    local = best_schedule(plant, terms, 1000.0)
    assert (proved.gap, local.gap) == (0, None)
    best, found = (1 - plant.evaluate(f.schedule, terms).availability for f in (proved, local))
    assert best - 1e-12 <= found <= 1.002 * best


def test_a_redundant_item_is_not_renewed_to_save_seconds():
    models = {"pump": Weibull(3, 20_000.0)}
    plant = Plant(Structure(parallel("pumps", Unit("pump", 0), Unit("pump", 1))), models, 26_000.0)
    slight, serious = alike(models, 10.0, 1.0), alike(models, 500.0, 1.0)
    gain = plant.evaluate({}, slight).unplanned_h
    assert 0 < gain - plant.evaluate({"pump": [13_000.0]}, slight).unplanned_h < 0.01
    assert best_schedule(plant, slight, 1000.0).schedule == {"pump": []}
    assert best_schedule(plant, serious, 1000.0).schedule["pump"]


def test_free_work_is_not_scheduled_for_an_item_that_does_not_wear():
    models = {"a": Exponential(900.0), "b": Weibull(1.0, 900.0), "c": Weibull(0.7, 900.0)}
    found = best_schedule(in_series(models, 5000.0), alike(models, 10.0, 0.0), 250.0)
    assert found.schedule == {"a": [], "b": [], "c": []}


def test_a_renewal_outside_the_horizon_is_refused():
    models = {"a": Exponential(900.0)}
    with pytest.raises(ValueError, match="within the horizon"):
        in_series(models, 100.0).evaluate({"a": [100.0]}, alike(models, 1.0, 1.0))
