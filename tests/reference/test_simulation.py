"""The simulation against repyability's frozen answers, within four joint standard errors."""

import json
import math
from pathlib import Path

import pytest

from relpipe.life.distributions import Exponential, Lognormal, Weibull
from relpipe.life.processes import Kijima
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.model import Intervention, Item, Plant, Renewal
from relpipe.plant.structure import (
    IN,
    OUT,
    CommonCause,
    KOutOfN,
    Network,
    Standby,
    Structure,
    Unit,
    series,
)

FROZEN = json.loads(Path(__file__).with_name("simulation_peer.json").read_text())


def plant_of(case):
    items, groups = {}, []
    for k, group in case["groups"]:
        units = []
        for shape, scale in group:
            kind, q = case.get("kijima", (None, None))
            action, interval, hours = case.get("renewal", (None, None, 1))
            units.append(Unit(str(len(items))))
            items[units[-1].name] = Item(
                Kijima(shape, scale, q, kind) if kind else Weibull(shape, scale),
                Intervention(Lognormal(60, 0.6)),
                Intervention(Exponential(hours)),
                action and Renewal(action, interval),
            )
        groups.append(KOutOfN("group", k, tuple(units)))
    top, units = series("plant", *groups), groups[0].members
    if "edges" in case:
        ends = {"in": IN, "out": OUT} | {str(n): n for n in range(len(units))}
        top = Network(
            "bridge", units, tuple(tuple(map(ends.get, e.split())) for e in case["edges"])
        )
    if "standby" in case:
        idle, success = case["standby"]
        top = Standby("pair", (Unit("0"), Unit("0", 1)), 1, success, idle)
    causes = (CommonCause("cause", units, case["common_cause"]),) if "common_cause" in case else ()
    return Plant(
        Structure(top, causes),
        items,
        crews=case.get("crews"),
        output_first=False,
        age_while_down=True,
        capacity=100,
        carries=dict(zip(items, case.get("carries", ()), strict=False)),
    )


@pytest.mark.parametrize("name", FROZEN["cases"])
def test_agrees_with_repyability(name):
    case = FROZEN["cases"][name]
    runs = simulate(plant_of(case), FROZEN["horizon_h"], 4000, seed=1)
    ours = {
        "availability": runs.availability,
        "equivalent_availability": runs.equivalent_availability,
        "trips": runs.total("trips"),
    }
    for figure, (theirs, their_error) in case["answers"].items():
        mean, error = ours[figure].estimate
        assert abs(mean - theirs) < 4 * math.hypot(error, their_error), figure
