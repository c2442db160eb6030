"""A check on a policy's formula: play its cycles one failure at a time, and count."""

import math
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.life.models import age_after_failure, first_failure
from relpipe.maintenance.policies import Policy

MOST_CYCLES = 1_000_000
MOST_FAILURES_A_CYCLE = 500
_FAILURES_WANTED = 50_000


@dataclass(frozen=True)
class Check:
    """Simulated figures with their standard errors."""

    cycles: int
    loss: float
    loss_error: float
    p_failure: float
    """The share of cycles with a failure."""
    p_failure_error: float


def cycles_needed(policy: Policy, interval: float) -> int:
    """Enough cycles for about 50,000 failures, up to a million; 0 if one cycle holds too many."""
    failures = float(np.max(policy.cycle(np.array([interval])).failures))
    if failures > MOST_FAILURES_A_CYCLE:
        return 0
    wanted = _FAILURES_WANTED / max(failures, _FAILURES_WANTED / MOST_CYCLES)
    return max(int(float(f"{wanted:.1g}")), 500)


def simulate(policy: Policy, interval: float, cycles: int, rng: np.random.Generator) -> Check:
    """Play `cycles` cycles of one policy at a finite interval, with mean costs and durations."""
    if not 0 < interval < math.inf or cycles < 2:
        raise ValueError("the check needs a finite interval and at least two cycles")
    life = first_failure(policy.model)
    chance = float(life.cdf(interval))
    first = life.age_at(-np.log1p(-chance * rng.random(rng.binomial(cycles, chance))))

    # Cycles without a failure are all alike: one row at the end stands for them.
    def summed(values: Floats) -> float:
        return float(values[:-1].sum() + (cycles - first.size) * values[-1])

    match policy.action:
        case "age":
            failures = np.append(np.ones(first.size), 0.0)
            renewals, running = 1 - failures, np.append(first, interval)
        case "block" | "minimal_repair":
            failures = np.append(_count_failures(policy, first, interval, rng), 0.0)
            renewals, running = np.ones_like(failures), np.full_like(failures, interval)
        case other:
            assert_never(other)
    repairing, renewing = failures * policy.repair_h, renewals * policy.preventive_h
    total = running + renewing + (0.0 if policy.action == "block" else repairing)
    if policy.objective == "availability":
        lost, hours = repairing + renewing, total
    else:
        lost = failures * policy.repair_cost + renewals * policy.preventive_cost
        hours = running if policy.per_running_hour else total

    rate = summed(lost) / summed(hours)
    error = math.sqrt(summed((lost - rate * hours) ** 2)) / summed(hours)
    share = first.size / cycles
    return Check(cycles, rate, error, share, math.sqrt(share * (1 - share) / cycles))


def _count_failures(
    policy: Policy, first: Floats, interval: float, rng: np.random.Generator
) -> Floats:
    """All failures within the interval, for cycles whose first failure comes at `first`."""
    life = first_failure(policy.model)
    counts, going = np.zeros(first.size), np.arange(first.size)
    now, age = first, age_after_failure(policy.model, 0.0, first)
    while going.size:
        counts[going] += 1
        used = np.where(age > 0, -life.logsf(age), 0.0)
        run = life.age_at(used + rng.standard_exponential(going.size)) - age
        inside = now + run < interval
        going, now = going[inside], (now + run)[inside]
        age = age_after_failure(policy.model, age[inside], run[inside])
    return counts
