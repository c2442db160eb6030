"""The best interval of a policy, or the finding that it is best to run to failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Flags, Floats, floats
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal, Policy
from relpipe.maintenance.solvers import Minimum, Solver, minimise, minimise_rows

LEAST_GAIN = 1e-5
"""An interval that beats running to failure by a smaller share is no optimum worth the name."""
WINDOW = 0.01


@dataclass(frozen=True)
class Optimum:
    """The best interval in hours (infinite: run to failure) and the policy's loss there."""

    interval: float
    loss: float
    at_floor: bool = False
    """The reliability floor sets the interval; a longer one would lose less."""
    window: tuple[float, float] | None = None
    """The intervals round the optimum whose loss is within 1% of it."""
    search: Minimum | None = None
    """What the population solver found, where one was asked for."""


def optimise(
    policy: Policy,
    solver: Solver = "auto",
    between: tuple[float, float] | None = None,
    rng: np.random.Generator | None = None,
) -> Optimum:
    """The interval in hours at which the loss of one `policy` is least; infinite to run to failure.

    A scan and a narrowing bracket always run, and the end of their range is never the answer. The
    `solver` "differential_evolution" (set as by Putranugraha and Garnika, 2025) or "genetic" then
    draws from `rng` and searches `between` two intervals in hours, or the policy's own range if the
    optimum lies outside them. Its answer stands if it agrees within 0.1%.
    """
    low, high, allowed = (float(bound.item()) for bound in _bounds(policy))

    def loss(t: Floats) -> Floats:
        return policy.loss(t).ravel()

    exact, fallback = minimise(loss, low, high), float(policy.loss(allowed).item())
    if exact.at_bound or not _gains(exact.value, fallback, allowed):
        if math.isinf(allowed):
            return Optimum(allowed, fallback)
        return Optimum(allowed, fallback, True, (_edge(policy, allowed, low, fallback), allowed))

    best, search = exact, None
    if solver != "auto":
        bounds = between if between and between[0] < exact.x < between[1] else (low, high)
        search = minimise(loss, bounds[0], min(bounds[1], allowed), solver, rng)
        if abs(search.x / exact.x - 1) <= 1e-3:
            best = search
    longest = allowed if math.isfinite(allowed) else high * 100
    upper = _edge(policy, best.x, longest, best.value)
    window = _edge(policy, best.x, low / 100, best.value), allowed if upper == longest else upper
    return Optimum(best.x, best.value, False, window, search)


def optimise_rows(policy: Policy, points: int = 16, steps: int = 8) -> tuple[Floats, Floats]:
    """The best interval and its loss for each policy of a batch, as columns.

    The defaults place each interval within about 0.01%.
    """
    low, high, allowed = _bounds(policy)
    interval, least, inside = minimise_rows(policy.loss, low, high, points, steps)
    fallback = policy.loss(allowed)
    pays = inside & _gains(least, fallback, allowed)
    return np.where(pays, interval, allowed), np.where(pays, least, fallback)


def outlook(policy: Policy, interval: ArrayLike, ages: Sequence[float]) -> Floats:
    """The cost per hour to expect from an interval, for units `ages` hours from their renewal.

    That is the long-run rate, except for an item with a trend that is left to fail. Its long-run
    rate is zero or infinite, so the coming year is used; without `ages` the result is infinite.
    """
    cost = policy.cost_rate(interval)
    if isinstance(policy, AgeReplacement | BlockReplacement):
        return cost
    if not isinstance(policy, PeriodicRenewal):
        raise TypeError(f"{type(policy).__name__} has no outlook")
    if not len(ages):
        dies_away = (cost == 0) & (floats(policy.repair_cost) > 0)
        return np.where(np.isinf(interval) & dies_away, np.inf, cost)
    return np.where(np.isinf(interval), policy.measure(policy.coming_year(ages), "cost"), cost)


def _bounds(policy: Policy) -> tuple[Floats, Floats, Floats]:
    """The ends of the search, and the interval to fall back on: the floor's, or infinity."""
    allowed = np.maximum(policy.longest_allowed(), 1e-9)
    low, high = policy.search_range()
    high = np.minimum(high, allowed)
    return np.minimum(low, high / 10), high, allowed


def _gains(least: Floats | float, fallback: Floats | float, allowed: Floats | float) -> Flags:
    return np.asarray(least < fallback * np.where(np.isinf(allowed), 1 - LEAST_GAIN, 1.0))


def _edge(policy: Policy, start: float, stop: float, least: float) -> float:
    """Going from `start` towards `stop`, where the loss first passes the window; else `stop`."""
    for points in (256, 64, 64, 64):
        grid = np.geomspace(start, stop, points)
        outside = np.flatnonzero(policy.loss(grid).ravel() > least * (1 + WINDOW))
        if not outside.size:
            break
        start, stop = float(grid[outside[0] - 1]), float(grid[outside[0]])
    return stop
