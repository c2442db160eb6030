import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from relpipe.life.distributions import Exponential, Loglogistic, NeverFails, Normal, Weibull
from relpipe.life.processes import PowerLaw
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.logic import single_points
from relpipe.plant.structure import (
    IN,
    OUT,
    CommonCause,
    KOutOfN,
    Network,
    NoExactSolution,
    Structure,
    Unit,
    parallel,
    series,
)
from tests.plant.random_plants import enumerated, event_reliabilities, random_plant, runs


def copies(name, count):
    return tuple(Unit(name, i) for i in range(count))


def alone(model):
    return BlockDiagram(Structure(Unit("a")), {"a": model})


@pytest.mark.parametrize("seed", range(120))
def test_every_block_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    structure = random_plant(rng)
    models = {name: Weibull(*rng.uniform([0.6, 50], [4, 300])) for name in structure.units_of}
    events = event_reliabilities(structure, {name: m.sf(100.0) for name, m in models.items()})
    found = BlockDiagram(structure, models).reliabilities(100.0)
    for node in structure.nodes:
        if not isinstance(node, Unit):
            assert found[node] == pytest.approx(enumerated(node, events), abs=1e-13)
    fatal = tuple(unit for unit in structure.units if not runs(structure.top, {unit}))
    assert single_points(structure) == fatal


@pytest.mark.parametrize("k", [1, 2, 150, 299, 300])
def test_a_large_unequal_vote_matches_the_poisson_binomial(k):
    means = np.random.default_rng(k).uniform(50, 500, 300)
    models = {str(i): Exponential(mean) for i, mean in enumerate(means)}
    diagram = BlockDiagram(Structure(KOutOfN("vote", k, tuple(map(Unit, models)))), models)
    for t in (0.1, 1.0, 130.0, 160.0, 2000.0, 1e4):
        expected = stats.poisson_binom(np.exp(-t / means)).sf(k - 1)
        assert diagram.sf(t) == pytest.approx(expected, abs=1e-12)


def test_identical_copies_match_the_binomial():
    block = KOutOfN("vote", 1900, copies("a", 2000))
    diagram = BlockDiagram(Structure(block), {"a": Exponential(100.0)})
    assert diagram.sf(5.0) == pytest.approx(stats.binom(2000, math.exp(-0.05)).sf(1899), rel=1e-10)
    assert diagram.mean() == pytest.approx(sum(100 / i for i in range(1900, 2001)), rel=1e-8)


@pytest.mark.parametrize(
    "model",
    [
        Exponential(1e-3),
        Weibull(0.2, 1e16),
        Weibull(40, 500.0),
        Weibull(1.23, 636.0, 14.4),
        Weibull(0.7, 10.0, 1000.0),
        Normal(100.0, 60.0),
        Loglogistic(1.3, 100.0),
    ],
    ids=repr,
)
def test_mean_and_target_times_of_one_unit_are_its_own(model):
    assert alone(model).mean() == pytest.approx(float(model.mean()), rel=1e-6)
    targets = np.array([0.9, 0.5, 0.01])
    assert alone(model).time_at(targets) == pytest.approx(model.ppf(1 - targets), rel=1e-8)


def test_what_never_happens_is_infinite():
    models = {"a": Exponential(10.0), "b": NeverFails()}
    diagram = BlockDiagram(Structure(parallel("pair", Unit("a"), Unit("b"))), models)
    assert diagram.mean() == math.inf
    assert diagram.time_at(0.5) == math.inf
    assert alone(Loglogistic(1.0, 100.0)).mean() == math.inf


def test_a_target_that_is_missed_from_the_start_is_at_zero():
    assert alone(Normal(100.0, 100.0)).time_at(0.99) == 0


def test_a_common_cause_in_a_pair_gives_the_textbook_mean():
    pumps = copies("pump", 2)
    structure = Structure(parallel("pair", *pumps), (CommonCause("cause", pumps, 0.1),))
    diagram = BlockDiagram(structure, {"pump": Exponential(1000.0)})
    assert diagram.mean() == pytest.approx(1000 * (2 - 1 / 1.9), rel=1e-9)


@pytest.mark.parametrize("model", [Weibull(2.5, 1000.0), PowerLaw(2.5, 1000.0)], ids=repr)
def test_each_unit_is_conditioned_on_its_own_age(model):
    old, young, new = copies("pump", 3)
    diagram = BlockDiagram(Structure(parallel("pumps", old, young, new)), {"pump": model})
    aged, life = diagram.from_ages({old: 900.0, young: 100.0}), stats.weibull_min(2.5, scale=1000)

    def expected(t):
        return 1 - math.prod(1 - life.sf(age + t) / life.sf(age) for age in (900, 100, 0))

    assert aged.sf(400.0) == pytest.approx(expected(400.0), rel=1e-12)
    assert aged.mean() == pytest.approx(integrate.quad(expected, 0, 6000)[0], rel=1e-8)
    assert diagram.sf(400.0) == pytest.approx(1 - life.cdf(400) ** 3, rel=1e-12)


def test_an_age_far_in_the_tail_stays_finite():
    diagram = alone(Weibull(4, 100.0))
    aged = diagram.from_ages({diagram.structure.top: 1000.0})
    assert aged.sf(0.01) == pytest.approx(math.exp(10**4 - 10.0001**4), rel=1e-9)


def test_a_batch_of_models_gives_a_row_each():
    a, b, c = map(Unit, "abc")
    structure = Structure(parallel("top", series("one", a, b), series("two", a, c)))
    shapes, others = [0.8, 2.0, 5.0], {"b": Exponential(300.0), "c": Weibull(3, 200.0)}
    batch = BlockDiagram(structure, others | {"a": Weibull(np.c_[shapes], 400.0)})
    for row, shape in enumerate(shapes):
        one = BlockDiagram(structure, others | {"a": Weibull(shape, 400.0)})
        assert batch.sf([50.0, 200.0])[row] == pytest.approx(one.sf([50.0, 200.0]), rel=1e-13)
        assert batch.time_at([0.9, 0.5])[row] == pytest.approx(one.time_at([0.9, 0.5]), rel=1e-9)


def test_a_ladder_of_2000_units_matches_its_recursion():
    rungs, p = 1000, 0.99
    edges = [(IN, 0), (IN, 1), (2 * rungs - 2, OUT), (2 * rungs - 1, OUT)]
    edges += [(i, j) for i in range(2 * rungs - 2) for j in {i + 2, (i + 2) ^ (i % 2 == 0)}]
    ladder = Network("ladder", copies("a", 2 * rungs), tuple(edges))
    # The upper rail feeds both rails of the next rung, and the lower rail only the lower.
    upper, lower_only = p, (1 - p) * p
    for _ in range(rungs - 1):
        upper, lower_only = upper * p, upper * (1 - p) * p + lower_only * p
    diagram = BlockDiagram(Structure(ladder), {"a": Exponential(1.0)})
    assert diagram.sf(-math.log(p)) == pytest.approx(upper + lower_only, rel=1e-9)


def test_a_chain_of_2000_overlapping_pairs_matches_its_recursion():
    units, p = copies("a", 2001), 0.98
    top = series("chain", *(parallel("pair", a, b) for a, b in itertools.pairwise(units)))
    last_works, last_failed = p, 1 - p
    for _ in range(2000):
        last_works, last_failed = (last_works + last_failed) * p, last_works * (1 - p)
    diagram = BlockDiagram(Structure(top), {"a": Exponential(1.0)})
    assert diagram.sf(-math.log(p)) == pytest.approx(last_works + last_failed, rel=1e-9)


def test_a_tangled_network_is_refused_by_name():
    rng = np.random.default_rng(0)
    edges = {(int(a), int(b)) for a, b in rng.integers(0, 120, (480, 2)) if a != b}
    edges |= {(IN, i) for i in range(4)} | {(i, OUT) for i in range(116, 120)}
    mesh = Network("mesh", copies("a", 120), tuple(sorted(edges)))
    with pytest.raises(NoExactSolution, match=r"'mesh' is too tangled.*refused"):
        BlockDiagram(Structure(mesh), {"a": Exponential(1.0)})


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="no model for a"):
        BlockDiagram(Structure(Unit("a")), {})
    with pytest.raises(ValueError, match="times must be zero or more"):
        alone(Exponential(1.0)).sf([1.0, math.nan])
    with pytest.raises(ValueError, match="strictly between 0 and 1"):
        alone(Exponential(1.0)).time_at(1.0)
    with pytest.raises(ValueError, match="needs 3 of 2"):
        KOutOfN("vote", 3, copies("a", 2))
