"""Events a second of relpipe's simulation and of repyability's, in one process on one core.

The plant is three times (a single unit, 1 of 2, 2 of 3, 3 of 4) in series, with Weibull lives and
lognormal repairs, over ten years. An event is a failure or the end of a repair. Both simulators
are given the same model, so they meet the same number of events a run; the availabilities are
printed to show it. Times are CPU times, the best of five, with building and totalling included.

Needs the `peers` extra:  python benchmarks/simulation.py
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import repyability
import surpyval
from timing import best_time

from relpipe.life.distributions import Lognormal, Weibull
from relpipe.life.processes import Kijima
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.model import Intervention, Item, Plant
from relpipe.plant.structure import KOutOfN, Structure, Unit, series

HORIZON = 87_660.0
GROUPS = [(1, 1), (1, 2), (2, 3), (3, 4)] * 3
SCALES = np.linspace(1000, 4000, 30)
SHAPES = np.linspace(1, 2.5, 30)[np.arange(30) * 7 % 30]
Q = 0.3
# name, crews, Kijima repair, repyability's runs, the ratio to reach
CASES = [
    ("no limit on crews", None, False, 2000, 2),
    ("two crews", 2, False, 1000, 3),
    ("Kijima repair", None, True, 50, 30),
]
RUNS = 2000
LOAD = (
    "import time; from relpipe.plant.simulation.engine import kernel; "
    "start = time.process_time(); kernel(); print(time.process_time() - start)"
)


def members() -> list[tuple[int, range]]:
    """For each group, how many units it needs, and their numbers."""
    ends = np.cumsum([size for _, size in GROUPS])
    return [(k, range(end - size, end)) for (k, size), end in zip(GROUPS, ends, strict=True)]


def our_plant(crews: int | None, kijima: bool) -> Plant:
    items = {
        str(n): Item(
            Kijima(shape, scale, Q, 2) if kijima else Weibull(shape, scale),
            Intervention(Lognormal(24, 0.6)),
        )
        for n, (shape, scale) in enumerate(zip(SHAPES, SCALES, strict=True))
    }
    groups = [KOutOfN("group", k, tuple(Unit(str(n)) for n in units)) for k, units in members()]
    top = series("plant", *(group if group.members[1:] else group.members[0] for group in groups))
    return Plant(Structure(top), items, crews=crews, output_first=False, age_while_down=True)


def peer_plant(crews: int | None, kijima: bool) -> Any:
    components: dict[Any, Any] = {
        n: {
            "reliability": surpyval.Weibull.from_params([scale, shape]),
            "repairability": surpyval.LogNormal.from_params([np.log(24), 0.6]),
            **({"repair": {"model": "kijima2", "q": Q}} if kijima else {}),
        }
        for n, (shape, scale) in enumerate(zip(SHAPES, SCALES, strict=True))
    }
    edges, needed, before = [], {}, "in"
    for number, (k, units) in enumerate(members()):
        vote = f"vote {number}"
        edges += [edge for n in units for edge in ((before, n), (n, vote))]
        components[vote], needed[vote], before = repyability.PerfectReliability, k, vote
    edges.append((before, "out"))
    return repyability.RepairableRBD(edges, components, k=needed, repair_crews=crews)


def fastest(work: Callable[[], Any]) -> tuple[float, Any]:
    """The least CPU time of five calls, after one to warm up, and the result."""
    result = work()
    return best_time(work), result


def compile_times() -> list[float]:
    """CPU seconds to get the kernel in a new process: with an empty cache, and then again."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-c", LOAD]
        return [float(subprocess.check_output(command, env=environment)) for _ in range(2)]


def main() -> int:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    first, again = compile_times()
    print(f"first compile {first:.1f} s (at most 20); from the cache {again:.2f} s")
    met = first <= 20
    print("case                 million events/s         ratio  wanted   availability")
    print("                     relpipe  repyability                     relpipe  repyability")
    for name, crews, kijima, peer_runs, wanted in CASES:
        seconds, ours = fastest(partial(simulate, our_plant(crews, kijima), HORIZON, RUNS))
        # Its quickest settings: no exact twin, no conditioning, no curve, and compiled if it can.
        peer_seconds, theirs = fastest(
            partial(
                peer_plant(crews, kijima).availability,
                HORIZON,
                mc_samples=peer_runs,
                seed=1,
                engine="auto" if kijima else "numba",
                control_variate=False,
                conditional=False,
                curve_points=1,
            )
        )
        events = ours.total("events").value / 1e6
        rate, peer_rate = events * RUNS / seconds, events * peer_runs / peer_seconds
        met &= rate >= wanted * peer_rate
        print(
            f"{name:20} {rate:7.1f} {peer_rate:12.2f} {rate / peer_rate:9.1f} {wanted:7}"
            f" {ours.availability.value:9.4f} {theirs.sample_mean_availability:12.4f}"
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
