"""Synthetic plants of mixed kinds of failure, and what any advice for them really costs.

Nothing here comes from relpipe, so that its errors cannot cancel. Time is in years.

A unit fails by a hazard at its virtual age. A repair leaves the share `q` of the age gained since
the last repair, and a renewal leaves none. A two-mode item also fails at a constant rate, and such
a failure leaves its age alone.
"""

import math
import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import stats

RECORDED = 10.0
"""The years that the work orders cover."""
HORIZON = (5.0, 15.0)
"""Advice is played for this many years; a spread of ends favours no interval."""
PATHS = 6000
"""The futures, over all of an item's units, behind one cost."""

MIXES = {
    "mixed": {"wear": 0.3, "random": 0.3, "power_law": 0.15, "kijima": 0.1, "two_mode": 0.15},
    "random": {"random": 0.85, "wear": 0.15},
    "lognormal": {"lognormal": 1.0},
    "gamma": {"gamma": 1.0},
}
SHAPES = {
    "wear": (1.4, 4.0),
    "random": (0.7, 1.15),
    "power_law": (1.2, 2.2),
    "kijima": (1.4, 4.0),
    "two_mode": (2.0, 4.0),
    "lognormal": (0.8, 4.0),
    "gamma": (0.8, 4.0),
}
"""Lognormal and gamma lives have about the spread of a Weibull of this shape."""
CODES = ("D10", "D20")


class Policy(NamedTuple):
    """`age` counts from the last repair or renewal, any other action from the last renewal."""

    action: str
    interval: float = math.inf


RUN_TO_FAILURE = Policy("run_to_failure")


class Order(NamedTuple):
    """A failure with its damage code, or a renewal, which has none."""

    unit: int
    at: float
    code: str


@dataclass
class Item:
    """Identical units, their orders, and their true states when the records end."""

    name: str
    seed: int
    kind: str
    shape: float
    scale: float
    q: float
    random_rate: float
    renewal_cost: float
    failure_cost: float
    today: Policy
    orders: list[Order] = field(default_factory=list)
    states: list[tuple[float, float, float]] = field(default_factory=list)
    """For each unit: its virtual age, and the time since its last order and its last renewal."""

    @property
    def failures(self) -> int:
        return sum(bool(order.code) for order in self.orders)

    @property
    def law(self) -> tuple[float, float, np.ndarray]:
        """The hazard, as the compiled functions take it."""
        return self.shape, self.scale, _hazard_table(self.kind, self.shape)

    def cost(self, policy: Policy, paths: int = PATHS, stream: int = 0) -> float:
        """The yearly cost of all units. Policies of one stream share their random numbers."""
        failures, renewals = _play(
            self.law,
            self.q,
            self.random_rate,
            np.array(self.states),
            policy.action == "age",
            policy.interval,
            paths // len(self.states),
            self.seed + stream,
        )
        return self.failure_cost * failures + self.renewal_cost * renewals

    def best_policy(self) -> Policy:
        """Searched on other random numbers than those of `cost`, so that luck is not counted."""
        finalists = [RUN_TO_FAILURE, self.today]
        for action in ("age", "block"):
            intervals = np.geomspace(self.scale / 12, 30, 14)
            step = intervals[1] / intervals[0]
            for paths in (120, 600):
                best = min(intervals, key=lambda t: self.cost(Policy(action, t), paths, 1))
                intervals = best * step ** np.linspace(-0.75, 0.75, 7)
            finalists.append(Policy(action, float(best)))
        return min(finalists, key=lambda policy: self.cost(policy, PATHS // 2, 2))


def draw_item(mix: str, seed: int, index: int) -> Item:
    """One item of a plant. It does not depend on how many others are drawn."""
    rng = np.random.default_rng([zlib.crc32(mix.encode()), seed, index])

    def log_uniform(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    kind = str(rng.choice(list(MIXES[mix]), p=list(MIXES[mix].values())))
    scale = log_uniform(0.8, 6) * (1.6 if kind in ("power_law", "kijima") else 1)
    renewal_cost = round(log_uniform(500, 20_000))
    months = 3 * math.ceil(4 * scale * log_uniform(0.35, 1.6))
    item = Item(
        name=f"item-{index:04}",
        seed=int(rng.integers(2**31)),
        kind=kind,
        shape=log_uniform(*SHAPES[kind]),
        scale=scale,
        q={"power_law": 1.0, "kijima": rng.uniform(0.2, 0.7)}.get(kind, 0.0),
        random_rate=log_uniform(0.3, 1.5) / scale if kind == "two_mode" else 0.0,
        renewal_cost=renewal_cost,
        failure_cost=round(renewal_cost * log_uniform(2, 25)),
        today=Policy("block", months / 12) if rng.random() < 0.55 else RUN_TO_FAILURE,
    )
    codes = [str(code) for code in rng.permutation(CODES)]
    for unit in range(rng.choice([1, 1, 2, 2, 3, 6])):
        _record(item, unit, codes, rng)
    return item


def _record(item: Item, unit: int, codes: list[str], rng: np.random.Generator) -> None:
    """Run a unit from new, some years before the records start. Renewals slip by up to 5%."""
    law = item.law
    now = ordered = renewed = -rng.uniform(0, 4)
    age = repaired_age = 0.0
    due = now + item.today.interval * rng.uniform(0.95, 1.05)
    while True:
        worn = now + _age_at(law, _hazard_to(law, age) + rng.standard_exponential()) - age
        struck = now + rng.exponential(1 / item.random_rate) if item.random_rate else math.inf
        at = min(worn, struck, due, RECORDED)
        now, age = at, age + at - now
        if at == RECORDED:
            item.states.append((age, now - ordered, now - renewed))
            return
        ordered = now
        if at == due:
            age, repaired_age, renewed, code = 0.0, 0.0, now, ""
            due = now + item.today.interval * rng.uniform(0.95, 1.05)
        else:
            code = codes[at == struck] if item.random_rate else codes[rng.integers(2)]
            if at == worn:
                age = repaired_age = repaired_age + item.q * (age - repaired_age)
        if now >= 0:
            item.orders.append(Order(unit, now, code))


@cache
def _hazard_table(kind: str, shape: float) -> np.ndarray:
    """Rows of ages in scales and of the hazard gathered by then; empty for a Weibull hazard."""
    if kind not in ("lognormal", "gamma"):
        return np.empty((2, 0))
    order = shape**1.8
    life = stats.lognorm(1 / shape) if kind == "lognormal" else stats.gamma(order, scale=1 / order)
    gathered = np.geomspace(1e-7, 200, 600)
    return np.pad([life.isf(np.exp(-gathered)), gathered], ((0, 0), (1, 0)))


@njit(cache=True, inline="always")
def _look_up(x, xs, ys):
    i = min(max(np.searchsorted(xs, x), 1), xs.size - 1)
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])


@njit(cache=True)
def _hazard_to(law, age):
    shape, scale, table = law
    return _look_up(age / scale, table[0], table[1]) if table.size else (age / scale) ** shape


@njit(cache=True)
def _age_at(law, hazard):
    shape, scale, table = law
    return scale * (_look_up(hazard, table[1], table[0]) if table.size else hazard ** (1 / shape))


@njit(cache=True, inline="always")
def _exponential(key, count):
    """The count-th standard exponential of a key's sequence, by SplitMix64."""
    z = (np.uint64(key) * np.uint64(2**16) + np.uint64(count)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return -math.log((((z ^ (z >> np.uint64(31))) >> np.uint64(11)) + 0.5) / 2**53)


@njit(cache=True)
def _play(law, q, random_rate, states, by_age, interval, paths, seed):
    """The yearly failures and renewals of all units; an overdue unit is renewed at once.

    Failures are counted as the hazard that a unit gathers, which has the same mean and, where
    they are rare, far less noise.
    """
    failures = renewals = 0.0
    for unit in range(len(states)):
        for path in range(paths):
            key = 2 * ((seed * 8 + unit) * 2**13 + path)
            end = HORIZON[0] + (HORIZON[1] - HORIZON[0]) * (path + 0.5) / paths
            age, since_order, since_renewal = states[unit]
            repaired_age = 0.0 if q == 0 else age - since_order
            due = max(interval - (since_order if by_age else since_renewal), 0.0)
            now, wears, strikes = 0.0, 1, 1
            gathered, left = _hazard_to(law, age), _exponential(key, 0)
            struck = _exponential(key + 1, 0) / random_rate if random_rate else math.inf
            while True:
                stop = min(due, struck, end)
                reached = _hazard_to(law, age + stop - now)
                if reached - gathered > left:
                    worn = _age_at(law, gathered + left)
                    now += worn - age
                    failures += left
                    age = repaired_age = repaired_age + q * (worn - repaired_age)
                    gathered, left = _hazard_to(law, age) if q else 0.0, _exponential(key, wears)
                    wears += 1
                    if by_age:
                        due = now + interval
                    continue
                failures += reached - gathered
                left -= reached - gathered
                now, age, gathered = stop, age + stop - now, reached
                if stop == end:
                    break
                if stop == due:
                    renewals += 1
                    age = repaired_age = gathered = 0.0
                    due = now + interval
                else:
                    struck += _exponential(key + 1, strikes) / random_rate
                    strikes += 1
                    if by_age:
                        due = now + interval
    years = paths * (HORIZON[0] + HORIZON[1]) / 2
    return failures / years + random_rate * len(states), renewals / years
