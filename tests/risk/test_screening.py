import itertools
import random

import pytest

from relpipe.life.distributions import Exponential
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.structure import (
    IN,
    OUT,
    CommonCause,
    KOutOfN,
    Network,
    Standby,
    Structure,
    Unit,
    parallel,
    series,
)
from relpipe.risk.screening import Redundancy, modelled_items

A, B, C, D, E = map(Unit, "abcde")
BRIDGE = ((IN, 0), (IN, 1), (0, 2), (1, 2), (0, 3), (1, 4), (2, 3), (2, 4), (3, OUT), (4, OUT))


def random_structure(rng):
    """Blocks of every kind, which share units and other blocks."""
    nodes = [Unit(f"u{n}") for n in range(7)]
    for n in range(4):
        members = tuple(rng.sample(nodes, rng.randint(2, 5)))
        if len(members) == 5:
            nodes.append(Network(f"b{n}", members, BRIDGE))
        elif rng.random() < 0.2:
            nodes.append(Standby(f"b{n}", members))
        else:
            nodes.append(KOutOfN(f"b{n}", rng.randint(1, len(members)), members))
    return Structure(series("top", *nodes[-2:]))


def test_places_agree_with_trying_every_pair():
    rng, seen = random.Random(3), set()
    for _ in range(150):
        structure = random_structure(rng)
        redundancy = Redundancy(structure)
        spared = [unit for unit in structure.units if structure.works({unit})]
        for unit in structure.units:
            if unit not in spared:
                expected = "stop"
            elif all(structure.works({unit, other}) for other in spared):
                expected = "reserve_left"
            else:
                expected = "last_reserve"
            assert redundancy.place(unit) == expected
            seen.add(expected)
    assert len(seen) == 3


def test_while_the_rest_of_a_group_works_the_outage_does_no_harm():
    rng = random.Random(4)
    for _ in range(30):
        structure = random_structure(rng)
        for unit in (unit for unit in structure.units if structure.works({unit})):
            rest = Redundancy(structure).rest_of_group(unit)
            assert unit not in rest.units
            for others in map(set, itertools.combinations(structure.units, 2)):
                if structure.works(others) and rest.works(others):
                    assert structure.works({unit, *others})


@pytest.mark.parametrize(
    ("top", "mtbf"),
    [
        (series("p", parallel("g", A, B), C), 100),
        (parallel("g", A, B, C), 150),
        (KOutOfN("g", 2, (A, B, C)), 50),
        (parallel("g", series("t", A, B), series("u", C, D)), 50),
        (Standby("g", (A, B), switch_success=0.5), 100),
        (Standby("g", (A, B, C)), 200),
        (series("p", parallel("g", A, B), parallel("h", A, C)), 50),
        (Network("g", (A, B, C, D, E), BRIDGE), 100 * (1 / 2 + 1 / 3 - 1 / 4)),
    ],
)
def test_the_mtbf_of_the_rest_of_a_group(top, mtbf):
    rest = Redundancy(Structure(top)).rest_of_group(A)
    lives = dict.fromkeys("bcde", Exponential(100))
    assert BlockDiagram(rest, lives).mean() == pytest.approx(mtbf, rel=1e-4)


def test_a_common_cause_still_threatens_the_rest():
    structure = Structure(parallel("g", A, B, C), (CommonCause("cause", (A, B, C), 1.0),))
    rest = Redundancy(structure).rest_of_group(A)
    assert BlockDiagram(rest, dict.fromkeys("bc", Exponential(100))).mean() == pytest.approx(100)


def test_a_single_point_has_no_group():
    with pytest.raises(ValueError, match="not redundant"):
        Redundancy(Structure(series("p", A, B))).rest_of_group(A)


def test_a_dropped_partner_of_a_kept_item_stays_in_the_model():
    structure = Structure(series("p", parallel("g", A, B), parallel("h", C, D), E))
    assert modelled_items(structure, {"a", "elsewhere"}) == {"a", "b"}
