"""Exact block diagrams against repyability: 1,000 times, with the building of the diagram included.

Both run in this process, and each figure is the least CPU time of several runs. Exits with status
1 if the answers differ or relpipe is the slower. Needs the `peers` extra.

    python benchmarks/diagram.py
"""

import itertools
import sys
import time

import numpy as np
import surpyval
from repyability import NonRepairableRBD, PerfectReliability

from relpipe.life.distributions import Weibull
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.structure import IN, OUT, KOutOfN, Network, Structure, Unit, series

VOTES = ((1, 1), (1, 2), (2, 3), (3, 4))
BRIDGE = (
    *((IN, 0), (IN, 1), (0, 2), (1, 2), (0, 3)),
    *((1, 4), (2, 3), (2, 4), (3, OUT), (4, OUT)),
)


def groups(kind, blocks):
    """The plant as groups in series: the number needed (None for a bridge) and the units."""
    sizes = itertools.cycle(VOTES if kind == "votes" else [(None, 5)])
    start = 0
    while start < blocks:
        k, size = next(sizes)
        yield k, [f"u{i}" for i in range(start, start + size)]
        start += size


def ours(plant, models, times):
    blocks = [
        KOutOfN("vote", k, tuple(map(Unit, names)))
        if k
        else Network("bridge", tuple(map(Unit, names)), BRIDGE)
        for k, names in plant
    ]
    return BlockDiagram(Structure(series("plant", *blocks)), models).sf(times)


def theirs(plant, models, times):
    edges, needed, joints = [], {}, {}
    for number, (k, names) in enumerate(plant):
        before, after = f"j{number}", f"j{number + 1}"
        joints[after] = PerfectReliability
        if k:
            edges += [edge for name in names for edge in ((before, name), (name, after))]
            needed[after] = k
        else:
            ends = {IN: before, OUT: after, **dict(enumerate(names))}
            edges += [(ends[a], ends[b]) for a, b in BRIDGE]
    return NonRepairableRBD([*edges, (after, "end")], models | joints, k=needed).sf(times)


def timed(function, *arguments):
    seconds = []
    while len(seconds) < 3 or (sum(seconds) < 1 and len(seconds) < 30):
        start = time.process_time()
        result = function(*arguments)
        seconds.append(time.process_time() - start)
    return min(seconds), result


def main():
    passed = True
    print(f"{'diagram':<22}{'relpipe':>10}{'repyability':>14}{'ratio':>8}{'difference':>12}")
    for kind, blocks in itertools.product(("votes", "bridges"), (200, 2000)):
        rng, plant = np.random.default_rng(0), list(groups(kind, blocks))
        lives = {f"u{i}": rng.uniform([1, 1000], [2.5, 4000]) for i in range(blocks)}
        times = np.linspace(0.1, 60_000 / blocks, 1000)
        own, found = timed(ours, plant, {n: Weibull(*p) for n, p in lives.items()}, times)
        peers = {name: surpyval.Weibull.from_params(p[::-1]) for name, p in lives.items()}
        peer, expected = timed(theirs, plant, peers, times)
        difference = np.abs(found - expected).max()
        passed &= own < peer and difference < 1e-10
        print(
            f"{f'{blocks:,} blocks, {kind}':<22}{1e3 * own:>7.1f} ms{1e3 * peer:>11.1f} ms"
            f"{peer / own:>8.1f}{difference:>12.0e}"
        )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
