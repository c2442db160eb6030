"""False alarms, power, steadiness and time of the search for bad actors, on synthetic plants.

    python benchmarks/bad_actors.py [alarms] [nightly] [power] [time]

The plants are drawn here, without relpipe, and times are in years. With no true bad actor, at
most one plant in ten may get an alarm.
"""

import math
import sys
import time
from dataclasses import dataclass, replace

import numpy as np

from relpipe.risk.actors.search import find_actors
from relpipe.risk.actors.units import Item, Unit

YEAR_H = 8766.0
LIMIT = 0.1
PROCESSES = ("poisson", "wearing", "bursty", "power law", "kijima")
PLANTS = {5: 150, 30: 50, 400: 8}
"""How many plants of each number of items are drawn for each kind of failure."""


@dataclass(frozen=True)
class Truth:
    """A unit's failures with their costs, and its preventive renewals."""

    failures: np.ndarray
    costs: np.ndarray
    renewals: np.ndarray

    def seen(self, end: float) -> Unit:
        kept = self.failures <= end
        renewals = self.renewals[self.renewals <= end]
        return Unit(end * YEAR_H, self.failures[kept] * YEAR_H, self.costs[kept], renewals * YEAR_H)


Plant = list[tuple[str | None, list[Truth]]]


def history(rng, shape, scale, left, start, renewals, end):
    """Kijima's first model: a repair leaves the share `left` of the last life as age."""
    failures, now = [], start
    for until in [*renewals[(renewals > start) & (renewals < end)], end]:
        age = 0.0
        while True:
            life = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age
            if (now := now + life) > until:
                break
            failures.append(now)
            age += left * life
        now = until
    return np.array([at for at in failures if at > 0])


def draw_item(rng, process, rate, years, units, renewed, cost):
    """Like units, each up to twenty years old, that fail about `rate` times a year."""
    shape, left = {
        "poisson": (1, 0),
        "wearing": (rng.uniform(1.3, 4), 0),
        "bursty": (rng.choice([0.6, rng.uniform(0.6, 0.9)]), 0),
        "power law": (rng.uniform(1.2, 3), 1),
        "kijima": (rng.uniform(1.5, 3.5), rng.uniform(0.1, 0.8)),
    }[process]
    interval, scale = rng.uniform(1, 5), 1 / rate / math.gamma(1 + 1 / shape)
    if left:
        age = left * (interval / 2 if renewed else 10 + years / 2)
        scale = max((shape * age ** (shape - 1) / rate) ** (1 / shape), scale)
    pareto, spread = rng.random() < 0.3, rng.uniform(0.5, 1.8)
    drawn = []
    for _ in range(units):
        start = -rng.uniform(0, 20)
        renewals = np.arange(start, years + 1, interval) if renewed else np.zeros(0)
        failures = history(rng, shape, scale, left, start, renewals, years + 1)
        count = len(failures)
        costs = 1 + rng.pareto(1.2, count) if pareto else rng.lognormal(0, spread, count)
        drawn.append(Truth(failures, cost * costs, renewals[renewals > 0]))
    return drawn


def draw_plant(rng, items, process) -> tuple[Plant, float]:
    """A plant with no bad actor, and the years for which it has been observed. One more follows."""
    years, rate = rng.uniform(3, 12), rng.choice([0.3, 1, 3])
    spread, renewed = rng.choice([0, 0.4, 1.2]), rng.choice([0, 0.5, 1])
    classes, most_units = rng.choice([0, 0, 3, items // 5]), rng.choice([1, 3, 6, 6])
    plant = []
    for _ in range(items):
        own = rng.choice(PROCESSES) if process == "mixed" else process
        own_rate, cost = np.array([rate, 5000]) * rng.lognormal(0, spread, 2)
        units = rng.integers(1, most_units + 1)
        drawn = draw_item(rng, own, own_rate, years, units, rng.random() < renewed, cost)
        plant.append((f"class {rng.integers(classes)}" if classes else None, drawn))
    return plant, years


def listed(plant: Plant, end: float) -> set[tuple[int, int, str]]:
    items = [Item([unit.seen(end) for unit in units], kind) for kind, units in plant]
    return {(actor.item, actor.unit, actor.finding.kind) for actor in find_actors(items)}


def share(hits: list[bool]) -> str:
    return f"{np.mean(hits):4.0%} of {len(hits):3}"


def alarms() -> bool:
    """The share of plants with any alarm on one night."""
    print(f"Plants with a false alarm, by items\n{'':10}", *(f"{size:11}" for size in PLANTS))
    every = {size: [] for size in PLANTS}
    for row, process in enumerate((*PROCESSES, "mixed")):
        for size, plants in PLANTS.items():
            rngs = (np.random.default_rng([1, row, size, n]) for n in range(plants))
            every[size].append([bool(listed(*draw_plant(rng, size, process))) for rng in rngs])
        print(f"{process:10}", *(share(rows[-1]) for rows in every.values()), flush=True)
    print(f"{'all':10}", *(share(np.ravel(rows)) for rows in every.values()))
    by_process = np.hstack(list(every.values())).mean(axis=1)
    return max(*by_process, *map(np.mean, every.values())) <= LIMIT


def nights(plant: Plant, years: float, step: int = 1) -> list[set[tuple[int, int, str]]]:
    return [listed(plant, years + day / 365) for day in range(0, 366, step)]


def nightly() -> bool:
    """False alarms over a year of reruns, and how often a true finding goes and comes back.

    A finding stands for months, so for the first it is enough to look every four weeks.
    """
    good = True
    for size, plants in ((5, 72), (30, 24)):
        hits = []
        for n in range(plants):
            process = (*PROCESSES, "mixed")[n % 6]
            plant, years = draw_plant(np.random.default_rng([2, size, n]), size, process)
            hits.append(any(nights(plant, years, step=28)))
        print(f"A false alarm at any time in a year, {size} items: {share(hits)}", flush=True)
        good &= np.mean(hits) <= LIMIT
    found = returns = 0
    for n in range(15):
        rng = np.random.default_rng([3, n])
        kind, make, *figures = BORDERLINE[n % 3]
        lists = nights([*make(rng, *figures), *others(rng, 2)], 8)
        on = np.array([False, *((0, 0, kind) in each for each in lists)])
        starts = int((on[1:] & ~on[:-1]).sum())
        found, returns = found + (starts > 0), returns + max(starts - 1, 0)
    print(f"Of {found} borderline bad actors found in a year, times that one came back: {returns}")
    return good


def steady(rng, rate, cost=5000.0, start=0.0) -> Truth:
    failures = np.sort(rng.uniform(start, 9, rng.poisson(rate * (9 - start))))
    return Truth(failures, cost * rng.lognormal(0, 1, len(failures)), np.zeros(0))


def sisters(rng, rate, times) -> Plant:
    return [(None, [steady(rng, rate * factor) for factor in (times, 1, 1, 1, 1, 1)])]


def classmates(rng, rate, times) -> Plant:
    return [("pump", [unit]) for unit in sisters(rng, rate, times)[0][1]]


def worse(rng, rate, times) -> Plant:
    usual, more = steady(rng, rate), steady(rng, rate * (times - 1), start=7)
    failures = np.sort(np.append(usual.failures, more.failures))
    return [(None, [replace(usual, failures=failures, costs=np.append(usual.costs, more.costs))])]


def worn(rng, rate, times) -> Plant:
    """Like `worse`, for a unit that each repair renews, with a Weibull shape of 3."""
    due = rng.weibull(3, 500).cumsum() / math.gamma(4 / 3) / rate
    failures = np.where(due < 7, due, 7 + (due - 7) / times)
    return [(None, [Truth(failures, np.full(len(due), 5000.0), np.zeros(0))])]


def dear(rng, rate, times) -> Plant:
    return [(None, [steady(rng, rate, 5000 * factor) for factor in (times, 1, 1, 1, 1, 1)])]


def others(rng, items) -> Plant:
    return [
        (None, draw_item(rng, rng.choice(PROCESSES), rate, 8, rng.integers(1, 7), n % 2, 5000))
        for n, rate in enumerate(rng.lognormal(0, 1, items))
    ]


BORDERLINE = (("failures", sisters, 1, 3), ("worsening", worse, 3, 4), ("cost", dear, 1, 6))
OBVIOUS = {
    "One of six units fails 4 times as often": ("failures", sisters, 4),
    "The same, as six items of a class": ("failures", classmates, 4),
    "A rate rose fivefold a year ago": ("worsening", worse, 5),
    "The same, for a part that wears out": ("worsening", worn, 5),
    "One of six costs 10 times as much": ("cost", dear, 10),
}


def power() -> bool:
    """The share of true bad actors that are found after eight years."""
    for size, plants in ((5, 50), (100, 12)):
        print(f"Found in a plant of {size} items, at 1, 2 and 5 usual failures a year")
        rests = [others(np.random.default_rng([4, size, n]), size - 1) for n in range(plants)]
        for row, (name, (kind, make, times)) in enumerate(OBVIOUS.items()):
            cells = []
            for rate in (1, 2, 5):
                rng = np.random.default_rng([5, size, row, rate])
                hits = [(0, 0, kind) in listed(make(rng, rate, times) + rest, 8) for rest in rests]
                cells.append(share(hits))
            print(f"  {name:42}", *cells, flush=True)
    return True


def timing() -> bool:
    """CPU time, which is to grow in proportion to the plant."""
    plant = others(np.random.default_rng(6), 10_000)
    for size in (1_000, 10_000):
        start = time.process_time()
        listed(plant[:size], 8)
        units = sum(len(each) for _, each in plant[:size])
        print(f"{size:,} items of {units:,} units: {time.process_time() - start:.1f} s")
    return True


if __name__ == "__main__":
    parts = {"alarms": alarms, "nightly": nightly, "power": power, "time": timing}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(0 if all(met) else 1)
