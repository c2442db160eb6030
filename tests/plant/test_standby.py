import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from relpipe.life.distributions import Exponential, Gamma, Lognormal, NeverFails, Weibull
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.standby import ROUGH
from relpipe.plant.structure import (
    CommonCause,
    NoExactSolution,
    Standby,
    Structure,
    Unit,
    parallel,
    series,
)

TIMES = np.array([0.0, 10.0, 300.0, 1000.0, 2500.0, 6000.0])
PUMP = {"pump": Exponential(1000.0)}


def pumps(count):
    return tuple(Unit("pump", i) for i in range(count))


def solved(block, models, *causes):
    return BlockDiagram(Structure(block, causes), models)


@pytest.mark.parametrize("count", [2, 3, 6])
@pytest.mark.parametrize("switch", [1.0, 0.9])
def test_cold_exponential_standby_has_its_closed_form(count, switch):
    diagram = solved(Standby("s", pumps(count), switch_success=switch), PUMP)
    expected = sum(switch**i * stats.poisson.pmf(i, TIMES / 1000) for i in range(count))
    assert diagram.sf(TIMES) == pytest.approx(expected, abs=5e-6 if count > 2 else 5e-8)
    assert diagram.mean() == pytest.approx(1000 * sum(switch**i for i in range(count)), rel=1e-5)
    assert diagram.method == "numerical"


def markov(count, running, switch, idle):
    """The state is the number of sound spares; the chain ends when the block fails."""
    spares = np.arange(count - running + 1)
    rates = np.diag(-(running + idle * spares)) + np.diag(switch * running + idle * spares[1:], -1)
    return [linalg.expm(rates * t / 1000)[-1].sum() for t in TIMES]


@pytest.mark.parametrize(
    ("count", "running", "method", "tolerance"),
    [
        (2, 1, "numerical", 5e-8),
        (4, 1, "numerical", 5e-6),
        (3, 2, "numerical", 5e-8),
        (5, 3, "simulated", 2e-3),
    ],
)
@pytest.mark.parametrize("idle", [0.0, 0.3, 1.0])
def test_warm_standby_matches_its_markov_chain(count, running, method, tolerance, idle):
    diagram = solved(Standby("s", pumps(count), running, 0.9, idle), PUMP)
    assert diagram.sf(TIMES) == pytest.approx(markov(count, running, 0.9, idle), abs=tolerance)
    assert diagram.method == method


@pytest.mark.parametrize("shape", [0.4, 3.0, 60.0])
def test_gamma_lives_add_up(shape):
    diagram = solved(Standby("s", pumps(3)), {"pump": Gamma(shape, 700 / shape)})
    total = stats.gamma(3 * shape, scale=700 / shape)
    times = total.ppf([0.001, 0.1, 0.5, 0.9, 0.999])
    assert diagram.sf(times) == pytest.approx(total.sf(times), abs=1e-6)
    assert diagram.mean() == pytest.approx(2100, rel=1e-6)


def test_unequal_aged_warm_members_match_quadrature():
    main, spare = Unit("main"), Unit("spare")
    models = {"main": Weibull(2.5, 900.0, 50.0), "spare": Lognormal(1500.0, 0.8)}
    diagram = solved(Standby("s", (main, spare), 1, 0.95, 0.2), models)
    aged = diagram.from_ages({main: 400.0, spare: 100.0})
    first, second = stats.weibull_min(2.5, 50, 900), stats.lognorm(0.8, scale=1500)
    for t in TIMES[1:]:
        taken_over = integrate.quad(
            lambda u, t=t: first.pdf(400 + u) * second.sf(100 + 0.2 * u + t - u), 0, t
        )[0]
        expected = (first.sf(400 + t) + 0.95 * taken_over / second.sf(100)) / first.sf(400)
        assert aged.sf(t) == pytest.approx(expected, abs=1e-7)


def test_hot_standby_is_parallel():
    models = {"a": Weibull(0.7, 900.0), "b": Weibull(3, 2000.0), "c": Lognormal(700.0, 0.5)}
    units = tuple(map(Unit, models))
    hot = solved(Standby("s", units, idle_ageing=1.0), models)
    assert hot.sf(TIMES) == pytest.approx(solved(parallel("p", *units), models).sf(TIMES), abs=1e-6)


def test_members_may_be_blocks_and_standbys():
    a, b, c, d, e, f = pumps(6)
    inner = Standby("inner", (series("one", a, b), series("two", c, d)))
    diagram = solved(Standby("outer", (inner, series("three", e, f))), PUMP)
    assert diagram.sf(TIMES) == pytest.approx(stats.gamma(3, scale=500).sf(TIMES), abs=1e-6)


def test_a_perfect_spare_leaves_only_the_switch():
    block = Standby("s", (Unit("pump"), Unit("spare")), switch_success=0.9)
    diagram = solved(block, PUMP | {"spare": NeverFails()})
    assert diagram.sf(TIMES) == pytest.approx(0.9 + 0.1 * np.exp(-TIMES / 1000), abs=1e-8)
    assert diagram.mean() == math.inf
    assert diagram.time_at([0.95, 0.8]) == pytest.approx([1000 * math.log(2), math.inf], rel=1e-6)


def test_a_common_cause_strikes_the_waiting_unit_too():
    pair = pumps(2)
    diagram = solved(Standby("s", pair), PUMP, CommonCause("cause", pair, 0.2))
    assert diagram.sf(TIMES) == pytest.approx(
        np.exp(-TIMES / 1000) * (1 + 0.0008 * TIMES), abs=1e-7
    )


def test_a_unit_that_every_member_needs_runs_all_the_time():
    bus = Unit("bus")
    block = Standby("s", tuple(series("train", pump, bus) for pump in pumps(2)))
    diagram = solved(series("plant", bus, block), PUMP | {"bus": Weibull(3, 3000.0)})
    expected = np.exp(-((TIMES / 3000) ** 3)) * stats.gamma(2, scale=1000).sf(TIMES)
    assert diagram.sf(TIMES) == pytest.approx(expected, abs=1e-7)


def test_sharing_with_only_some_members_is_refused():
    a, b, c = pumps(3)
    with pytest.raises(NoExactSolution, match="'pump' serves some members of the standby block"):
        solved(parallel("plant", Standby("s", (a, b)), b), PUMP)
    with pytest.raises(NoExactSolution, match="'cause' covers only a part of the standby"):
        solved(Standby("s", (a, b, c)), PUMP, CommonCause("cause", (a, b), 0.1))


@pytest.mark.parametrize(("count", "running", "tolerance"), [(3, 1, 1e-3), (4, 2, 2e-2)])
def test_a_rough_batch_is_close_to_each_fine_curve(count, running, tolerance):
    structure, scales = Structure(Standby("s", pumps(count), running, 0.95, 0.1)), [300.0, 3000.0]
    batch = BlockDiagram(structure, {"pump": Weibull(2, np.c_[scales])}, ROUGH)
    for row, scale in enumerate(scales):
        fine = BlockDiagram(structure, {"pump": Weibull(2, scale)})
        assert batch.sf(TIMES)[row] == pytest.approx(fine.sf(TIMES), abs=tolerance)
        assert batch.time_at(0.9)[row] == pytest.approx(fine.time_at(0.9), rel=tolerance)
