import math

import numpy as np
import pytest

from relpipe.life.distributions import Exponential, NeverFails, Weibull
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.importance import importance
from relpipe.plant.structure import Standby, Structure, Unit, parallel, series
from tests.plant.random_plants import enumerated, event_reliabilities, random_plant


@pytest.mark.parametrize("seed", range(40))
def test_both_measures_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    structure = random_plant(rng, most_units=6)
    models = {name: Exponential(rng.uniform(1, 9)) for name in structure.units_of}
    events = event_reliabilities(structure, {name: m.sf(1.0) for name, m in models.items()})
    found, now = importance(BlockDiagram(structure, models), 1.0), enumerated(structure.top, events)
    for event in events:
        best, worst = (enumerated(structure.top, events | {event: p}) for p in (1.0, 0.0))
        assert found[event].birnbaum == pytest.approx(best - worst, abs=1e-12)
        assert found[event].criticality == pytest.approx((best - now) / (1 - now), abs=1e-9)


def test_a_block_has_the_importance_of_a_unit_in_its_place():
    pair = parallel("pair", Unit("a", 0), Unit("a", 1))
    diagram = BlockDiagram(Structure(series("top", pair, Unit("a", 2))), {"a": Exponential(1.0)})
    found = importance(diagram, -math.log(0.9))[pair]
    assert found.birnbaum == pytest.approx(0.9)
    assert found.criticality == pytest.approx((0.9 - 0.891) / 0.109)


def test_units_in_standby_match_a_plant_solved_without_them():
    a, b, c, d, e = map(Unit, "abcde")
    inner = Standby("inner", (c, d), idle_ageing=0.5)
    block = Standby("outer", (series("train", a, b), inner), switch_success=0.9, idle_ageing=0.1)
    structure = Structure(series("top", block, e))
    models = {name: Weibull(1.5 + i / 2, 100.0 + 30 * i) for i, name in enumerate("abcde")}
    diagram = BlockDiagram(structure, models)
    found, now = importance(diagram, 150.0), diagram.sf(150.0)
    for unit in structure.units:
        best, worst = (
            BlockDiagram(structure, models | {unit.name: model}).sf(150.0)
            for model in (NeverFails(), Exponential(1e-6))
        )
        assert found[unit].birnbaum == pytest.approx(best - worst, abs=1e-4)
        assert found[unit].criticality == pytest.approx((best - now) / (1 - now), abs=1e-4)
