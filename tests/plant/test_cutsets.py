import math
from collections import Counter

import numpy as np
import pytest

from relpipe.plant.cutsets import minimal_cut_sets
from relpipe.plant.gates import Switch
from relpipe.plant.structure import KOutOfN, Standby, Structure, Unit
from tests.plant.random_plants import random_plant, runs, struck, subsets


@pytest.mark.parametrize("seed", range(80))
def test_counts_and_likeliest_sets_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    structure = random_plant(rng)
    fails = {event: rng.random() for event in (*structure.units, *structure.common_causes)}
    cuts = {failed for failed in subsets(fails) if not runs(structure.top, struck(failed))}
    minimal = [cut for cut in cuts if not any(cut - {event} in cuts for event in cut)]

    every = minimal_cut_sets(structure, fails.get, keep=1000)
    listed = [frozenset(events) for sets in every.likeliest.values() for _, events in sets]
    assert Counter(listed) == Counter(minimal)

    few = minimal_cut_sets(structure, fails.get, largest=3, keep=2)
    assert few.counts == Counter(len(cut) for cut in minimal if len(cut) <= 3)
    assert few.has_larger == any(len(cut) > 3 for cut in minimal)
    for size, sets in few.likeliest.items():
        chances = sorted(math.prod(map(fails.get, cut)) for cut in minimal if len(cut) == size)
        assert [chance for chance, _ in sets] == pytest.approx(chances[::-1][:2])


def test_sets_too_many_to_list_are_counted():
    vote = KOutOfN("vote", 296, tuple(Unit("a", i) for i in range(300)))
    found = minimal_cut_sets(Structure(vote), lambda unit: unit.copy / 1000, keep=3)
    assert found.counts == {5: math.comb(300, 5)}
    assert sorted(unit.copy for unit in found.likeliest[5][0][1]) == [295, 296, 297, 298, 299]


def test_the_running_member_and_the_changeover_are_a_cut_set():
    main, spare = Unit("main"), Unit("spare")
    block = Standby("oil", (main, spare), switch_success=0.98)
    found = minimal_cut_sets(Structure(block), lambda event: 0.1)
    listed = {frozenset(events) for _, events in found.likeliest[2]}
    assert listed == {frozenset([main, spare]), frozenset([main, Switch(block)])}
    assert found.counts == {2: 2}
