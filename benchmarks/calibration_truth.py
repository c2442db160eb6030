"""The known truth behind the calibration: simulated items, and what any advice really costs.

Nothing here comes from relpipe, so that its errors cannot cancel. Time is in scale lengths and
money in preventive renewals.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import integrate, optimize, stats

LENGTH = 15.0
"""The length of a history for regret, and of the future over which a power law is costed."""
_AGES = np.concatenate([[0.0], np.geomspace(1e-5, 200, 6000)])


@dataclass
class Item:
    """One simulated item. `today` is its preventive interval, infinite if it runs to failure."""

    family: str
    shape: float
    ratio: float
    today: float
    events: list[tuple[float, bool]]
    end: float

    @cached_property
    def life(self):
        """The life distribution; for the power law, that of the first failure."""
        if self.family == "lognormal":
            return stats.lognorm(1 / self.shape)
        if self.family == "gamma":
            return stats.gamma(self.shape**1.8, scale=self.shape**-1.8)
        return stats.weibull_min(self.shape)

    @cached_property
    def optimum(self) -> float:
        """The true best interval."""
        if self.family == "power_law":
            return (self.ratio * (self.shape - 1)) ** (-1 / self.shape)
        return best_age(self.life, self.ratio)

    def regret(self, action: str, interval: float) -> float:
        """The true cost of some advice over the least possible, minus 1."""
        if self.family == "power_law":
            least = self._trend_cost("minimal_repair", self.optimum)
            return max(self._trend_cost(action, interval) / least - 1, 0.0)
        if action == "age" or math.isinf(interval):
            cost = self.age_cost(interval)
        else:
            cost = (1 + self.ratio * self._renewals(interval)) / interval
        return max(cost / self.age_cost(self.optimum) - 1, 0.0)

    def age_cost(self, interval: float) -> float:
        """The true cost rate of renewing at an age."""
        if math.isinf(interval):
            return self.ratio / float(self.life.mean())
        return float(np.interp(interval, _AGES[1:], age_costs(self.life, self.ratio)))

    def _renewals(self, interval: float) -> float:
        lives = self.life.rvs((2000, 20 + int(3 * min(interval, 100))), random_state=0)
        reach = min(interval, 100)
        return float((lives.cumsum(axis=1) < reach).sum(axis=1).mean()) * interval / reach

    def _trend_cost(self, action: str, interval: float) -> float:
        """The cost over LENGTH from new, since without renewal it has no long-run rate."""
        if action != "age" or math.isinf(interval):
            interval = min(interval, LENGTH)
            return LENGTH / interval * (self.ratio * interval**self.shape + (interval < LENGTH))
        # An age policy renews only after a gap without a failure, which may never come again.
        rng = np.random.default_rng(0)
        now, age, cost = np.zeros(200), np.zeros(200), 0.0
        while now.size:
            run = (age**self.shape + rng.standard_exponential(now.size)) ** (1 / self.shape) - age
            failed = run < interval
            now, age = now + np.minimum(run, interval), np.where(failed, age + run, 0.0)
            now, age, failed = (column[now < LENGTH] for column in (now, age, failed))
            cost += np.where(failed, self.ratio, 1.0).sum()
        return cost / 200


def draw_item(family: str, rng: np.random.Generator, failures: int | None = None) -> Item:
    """An item with a history of LENGTH, or one that ends some time after that many failures.

    Shape 0.8 to 4, cost ratio 3 to 30, and 60% renewed within 10% of an interval of 0.5 to 1.5.
    Lognormal and gamma lives get about the same spread. A power law has shape 1.2 to 3, and
    without renewals it is watched until LENGTH failures are due.
    """
    trend = family == "power_law"
    shape = rng.uniform(1.2, 3) if trend else rng.uniform(0.8, 4)
    today = rng.uniform(0.5, 1.5) if rng.random() < 0.6 else math.inf
    item = Item(family, shape, math.exp(rng.uniform(math.log(3), math.log(30))), today, [], LENGTH)
    if trend and math.isinf(today):
        item.end = LENGTH ** (1 / shape)
    now = age = seen = 0
    due = today * rng.uniform(0.9, 1.1)
    while True:
        if trend:
            at = (age**shape + rng.standard_exponential()) ** (1 / shape)
        else:
            at = item.life.rvs(random_state=rng)
        run, failed = min(at, due) - age, at < due
        if seen == failures:
            item.end = now + run * rng.uniform(0.05, 1)
            return item
        if failures is None and now + run >= item.end:
            return item
        now, seen = now + run, seen + failed
        item.events.append((now, bool(failed)))
        if trend and failed:
            age = at
        else:
            age, due = 0, today * rng.uniform(0.9, 1.1)


def age_costs(life, ratio: float) -> np.ndarray:
    """The cost rate of age replacement at each age of a fine grid."""
    surviving = life.sf(_AGES)
    lived = integrate.cumulative_trapezoid(surviving, _AGES)
    return (surviving[1:] + ratio * (1 - surviving[1:])) / lived


def best_age(life, ratio: float) -> float:
    """The best age on the grid; infinite unless it gains one part in 100,000."""
    costs = age_costs(life, ratio)
    pays = costs.min() < min(costs[-1], ratio / life.mean()) * (1 - 1e-5)
    return float(_AGES[1:][costs.argmin()]) if pays else math.inf


def reference_interval(item: Item, censored: bool = True) -> float:
    """The advice of a plain Weibull fit; with under two failures, today's practice.

    `censored` takes renewals and the open last life as suspensions. Without it the fit sees only
    the times between failures.
    """
    times, failed = (
        np.array(column) for column in zip(*item.events, (item.end, False), strict=True)
    )
    if failed.sum() < 2:
        return item.today
    if not censored:
        times, failed = times[failed], failed[failed]
    lives = np.diff(times, prepend=0.0)
    logs = np.log(lives / lives.max())

    def score(shape: float) -> float:
        weights = np.exp(shape * logs)
        return 1 / shape + logs[failed].mean() - weights @ logs / weights.sum()

    shape = optimize.brentq(score, 1e-2, 1e6)
    scale = lives.max() * (np.exp(shape * logs).sum() / failed.sum()) ** (1 / shape)
    with np.errstate(over="ignore"):
        return best_age(stats.weibull_min(shape, scale=scale), item.ratio)
