"""Random diagrams against enumeration, and what must hold whatever the plant."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from relpipe.life.distributions import Gamma, Lognormal, Weibull
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.plant.simulation.engine import Simulator, simulate
from relpipe.plant.simulation.figures import Runs, Sample, percentile
from relpipe.plant.simulation.model import Intervention, Item, Renewal, Shutdown, Store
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
)
from tests.plant.simulation.plants import alone, copies, markov, plant

BRIDGE = ((IN, 0), (IN, 1), (0, 2), (1, 2), (0, 3), (1, 4), (2, 3), (2, 4), (3, OUT), (4, OUT))


def random_top(rng, standby):
    """Blocks that draw their members from all earlier nodes, so that many are shared."""
    nodes = [Unit(f"u{n}") for n in range(7)]
    for number in range(4):
        kind = rng.integers(3 if standby else 2)
        size = 5 if kind == 1 else rng.integers(2, 5)
        members = (nodes[-1], *(nodes[n] for n in rng.permutation(len(nodes) - 1)[: size - 1]))
        if kind == 1:
            nodes.append(Network(f"b{number}", members, (*BRIDGE, (3, 1))))
        elif kind == 2:
            nodes.append(Standby(f"b{number}", members, int(rng.integers(1, size)), 0.8, 0.3))
        else:
            nodes.append(KOutOfN(f"b{number}", int(rng.integers(1, size + 1)), members))
    return nodes[-1]


def output(node, failed, carries):
    """A network carries the least total of any set of members that cuts it."""
    if isinstance(node, Unit):
        return 0 if node in failed else carries[node.name]
    levels = [output(member, failed, carries) for member in node.members]
    if isinstance(node, Network):
        stand_ins = copies("x", 5)
        paths = Structure(Network("", stand_ins, node.edges))
        cuts = (c for n in (1, 2, 3) for c in itertools.combinations(range(5), n))
        return min(
            sum(levels[n] for n in cut)
            for cut in cuts
            if not paths.works([stand_ins[n] for n in cut])
        )
    if np.count_nonzero(levels) < node.k:
        return 0
    return min(levels) if node.k == len(levels) else sum(levels)


@pytest.mark.parametrize("seed", range(10))
def test_output_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    top = random_top(rng, standby=False)
    units = Structure(top).units
    carries = {unit.name: int(rng.integers(20, 90)) for unit in units}
    capacity = output(top, (), carries)
    exact = np.zeros(2)
    for down in itertools.product((False, True), repeat=len(units)):
        level = output(top, set(itertools.compress(units, down)), carries)
        exact += np.prod(np.where(down, 0.25, 0.75)) * np.array([level > 0, level / capacity])
    items = dict.fromkeys(carries, markov(30, 10))
    case = plant(top, items, capacity=capacity, carries=carries, age_while_down=True)
    runs = simulate(case, 2e4, 30, seed)
    for sample, value in zip((runs.availability, runs.equivalent_availability), exact, strict=True):
        assert abs(sample.value - value) < 4 * sample.estimate.standard_error < 0.015


def busy_plant(seed):
    """Every feature at once."""
    rng = np.random.default_rng(seed)
    top = random_top(rng, standby=True)
    units = Structure(top).units
    lives = [Weibull(2, 200), PowerLaw(1.3, 200), Kijima(2, 200, 0.4, 2), Gamma(2, 90)]
    actions = ["age", "block", "minimal_repair"]
    items = {
        unit.name: Item(
            lives[rng.integers(4)],
            Intervention(Lognormal(10, 0.8) if rng.random() < 0.8 else 0.0, 100, 2, 30),
            Intervention(float(rng.choice([0, 6])), 10, 2, 30),
            Renewal(actions[rng.integers(3)], 150),
            Store(int(rng.integers(3)), 40) if rng.random() < 0.5 else None,
        )
        for unit in units
    }
    stops = [Shutdown(at, 25, (units[0].name,), at % 400 > 0) for at in range(200, 3000, 200)]
    return plant(
        top,
        items,
        (CommonCause("cause", units[:2], 0.2),),
        crews=int(rng.integers(1, 3)),
        age_while_down=bool(seed % 2),
        shutdowns=tuple(stops),
        derated={units[-1].name: 0.5},
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_books_balance(seed):
    case = busy_plant(seed)
    runs = simulate(case, 3000, 20, seed)
    totals = runs.plant
    for name in ("failures", "renewals", "trips", "work_cost", "stockouts", "crew_wait_h"):
        assert runs.items[name].sum() == pytest.approx(totals[name].sum())
    assert sum(share.value for share in runs.loss_shares()) == pytest.approx(1)
    assert totals["shutdown_lost_h"] == pytest.approx(np.full(20, 7 * 25))
    stopped = totals["forced_h"] + totals["planned_h"]
    assert np.all(stopped <= totals["lost_h"] + 1e-9)
    assert np.all(totals["lost_h"] <= stopped + totals["derated_h"] + 1e-9)
    assert np.all(totals["crew_h"] <= case.crews * 3000)
    assert np.all(runs.items["renewals"].sum(axis=0) > 0)


@pytest.mark.parametrize("seed", range(5))
def test_a_run_is_the_same_wherever_it_is_made(seed):
    whole = Simulator(busy_plant(seed), 3000, 7).run(range(12))
    backwards = [Simulator(busy_plant(seed), 3000, 7).run(range(n, n + 3)) for n in (9, 6, 3, 0)]
    split = Runs.joined(backwards[::-1])
    for name, values in whole.plant.items():
        assert np.array_equal(values, split.plant[name]), name
    other = Simulator(busy_plant(seed), 3000, 8).run(range(12))
    assert not np.array_equal(whole.plant["work_cost"], other.plant["work_cost"])


def test_another_unit_changes_no_draw_of_the_rest():
    items = {"a": markov(100, 10), "b": markov(50, 10)}
    before = plant(parallel("all", *copies("a", 2)), items, age_while_down=True)
    after = replace(before, structure=Structure(parallel("all", Unit("b"), *copies("a", 2))))
    first, second = (simulate(case, 5000, 10).item_rates("failures") for case in (before, after))
    assert first["a"].estimate == second["a"].estimate


def test_stated_errors_match_the_scatter_between_seeds():
    slower = alone(markov(100, 11))
    estimates = []
    for seed in range(150):
        runs, other = (simulate(case, 1000, 200, seed) for case in (alone(markov(100, 10)), slower))
        samples = (
            runs.availability,
            other.availability - runs.availability,
            Sample.ratio(runs.plant["forced_h"], runs.plant["failures"]),
            runs.item_rates("failures")["a"],
        )
        estimates.append([*(s.estimate for s in samples), percentile(runs.plant["lost_h"], 0.9)])
    means, errors = np.moveaxis(np.array(estimates), -1, 0)
    # The scatter of 150 values is itself known to 6%.
    assert errors.mean(axis=0) == pytest.approx(means.std(axis=0, ddof=1), rel=0.2)
    assert errors[:, 1].mean() < errors[:, 0].mean() / 5
