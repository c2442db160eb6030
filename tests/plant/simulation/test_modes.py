"""Failure modes and drawn models in the kernel, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

from relpipe.life.distributions import Weibull
from relpipe.life.processes import Kijima
from relpipe.maintenance.renewal import renewal_function
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.figures import Sample
from relpipe.plant.simulation.model import Intervention, Item, Renewal, Start
from relpipe.plant.structure import CommonCause, KOutOfN
from tests.plant.simulation.plants import PERFECT, agrees, alone, copies, plant, weibull_mode

DEVICE_G = [(0.670993, 449.469), (4.337282, 340.384)]


def test_where_a_repair_renews_the_unit_each_mode_has_its_share_of_cost_and_downtime():
    age, costs, hours = 228.27, (5.0, 12.0), (2.0, 30.0)

    def reliability(t):
        return math.exp(-sum((t / scale) ** shape for shape, scale in DEVICE_G))

    def ends_by(shape, scale):
        return integrate.quad(lambda t: shape / t * (t / scale) ** shape * reliability(t), 0, age)[
            0
        ]

    shares = np.array([ends_by(*mode) for mode in DEVICE_G])
    running = integrate.quad(reliability, 0, age)[0]
    cycle = running + shares @ hours
    repairs = map(Intervention, hours, costs)
    modes = tuple(weibull_mode(*life, work) for life, work in zip(DEVICE_G, repairs, strict=True))
    item = Item(
        PERFECT,
        preventive=Intervention(cost=1),
        renewal=Renewal("age", age),
        modes=modes,
        whole_unit=True,
        settled=True,
    )
    runs = simulate(alone(item), 1e5, 500)
    agrees(runs.total("work_cost"), 1e5 * (reliability(age) + shares @ costs) / cycle, 0.01)
    agrees(runs.total("forced_h"), 1e5 * (shares @ hours) / cycle)


def test_where_a_repair_renews_its_part_each_mode_keeps_its_clock_until_a_renewal():
    lives, costs = [(1.0, 60.0), (4.0, 150.0)], (1.0, 20.0)
    modes = (weibull_mode(*m, Intervention(cost=c)) for m, c in zip(lives, costs, strict=True))
    item = Item(PERFECT, renewal=Renewal("block", 200), modes=tuple(modes))
    counts = np.array([float(renewal_function(Weibull(*life), 200.0)) for life in lives])
    runs = simulate(alone(item), 2000, 2000)
    agrees(runs.total("failures"), 10 * counts.sum())
    agrees(runs.total("work_cost"), 10 * counts @ costs)


def test_each_mode_starts_at_its_own_age():
    modes = (weibull_mode(3, 100, ages=[80]), weibull_mode(2, 100, ages=[10]))
    runs = simulate(alone(Item(PERFECT, starts=(Start(10, 80),), modes=modes)), 20, 40_000)
    hazard = 1 - 0.8**3 + 0.3**2 - 0.1**2
    agrees(Sample.mean(1.0 * (runs.plant["failures"] == 0)), math.exp(-hazard))


@pytest.mark.parametrize("kind", [1, 2])
def test_a_table_under_imperfect_repair_fails_like_the_model_itself(kind):
    start = (Start(30, 200, 50),)
    mode = weibull_mode(2.5, 100, q=0.4, ages=[80], kind=kind)
    items = (
        Item(Kijima(2.5, 100, 0.4, kind), starts=start),
        Item(PERFECT, starts=start, modes=(mode,)),
    )
    model, table = (simulate(alone(item), 300, 20_000).total("failures") for item in items)
    assert table.value == approx(model.value, abs=6 * model.estimate.standard_error)


def test_runs_take_the_models_in_turn_and_all_units_share_one():
    item = Item(PERFECT, modes=(weibull_mode(1, [10.0, 1000.0]),))
    case = plant(KOutOfN("pair", 1, copies("a", 2)), {"a": item}, runs_per_model=2)
    failures = simulate(case, 1000, 4000).plant["failures"].reshape(-1, 2, 2)
    assert failures.mean(axis=(0, 2)) == approx([200, 2], rel=0.06)


def test_a_trend_levels_off():
    mode = weibull_mode(2, 10, q=1.0, ages=[1000], level=10.0)
    runs = simulate(alone(Item(PERFECT, starts=(Start(0, 1000),), modes=(mode,))), 500, 1000)
    agrees(runs.total("failures"), 100)
    new = weibull_mode(2, 10, q=1.0, level=30.0)
    agrees(simulate(alone(Item(PERFECT, modes=(new,))), 100, 1000).total("failures"), 9 + 0.6 * 70)


def test_a_common_cause_leaves_the_units_their_rate():
    units, modes = copies("a", 2), (weibull_mode(1, 100), weibull_mode(1, 300))
    causes = (CommonCause("both", units, 0.3),)
    case = plant(KOutOfN("pair", 1, units), {"a": Item(PERFECT, modes=modes)}, causes)
    runs = simulate(case, 3000, 2000)
    agrees(runs.total("failures"), 2 * 40)
    agrees(runs.total("trips"), 0.3 * 40, 0.03)
