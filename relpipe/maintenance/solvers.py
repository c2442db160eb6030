"""Three ways to find the interval at which a function is least.

All search the logarithm of the interval, since candidates span many powers of ten.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Flags, Floats

Objective = Callable[[Floats], Floats]
Solver = Literal["auto", "differential_evolution", "genetic"]
_Rounds = list[tuple[float, float]]
"""The best ln(interval) and its value, after each round."""

POPULATION = 50
GENERATIONS = 200
_GOLDEN = (3 - math.sqrt(5)) / 2
_SETTLED = 1e-6  # spread of ln(interval) in a population that has converged


@dataclass(frozen=True)
class Minimum:
    """The least value found, where it lies, and the best so far after each round."""

    x: float
    value: float
    at_bound: Literal["low", "high"] | None
    """Set where an end of the range does as well, so that `x` is no optimum."""
    trace: tuple[float, ...]
    trace_x: tuple[float, ...]


def minimise(
    f: Objective,
    low: float,
    high: float,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
) -> Minimum:
    """Minimise `f`, which maps an array of intervals to an array of values, on [low, high].

    `auto` scans the range and narrows the bracket round the best point to 1e-8 of the interval.
    The two population methods need `rng`.
    """
    if not 0 < low < high < math.inf:
        raise ValueError(f"the range must have 0 < low < high, not {low} to {high}")

    def of_log(u: Floats) -> Floats:
        return np.asarray(f(np.exp(u)), dtype=float)

    ends = math.log(low), math.log(high)
    if solver == "auto":
        rounds = _narrow(of_log, *ends)
    elif solver not in ("differential_evolution", "genetic"):
        raise ValueError(f"'{solver}' is not a solver")
    elif rng is None:
        raise ValueError(f"the solver {solver} needs a random generator")
    else:
        rounds = (_genetic if solver == "genetic" else _evolve)(of_log, *ends, rng)

    trace_x, trace = tuple(math.exp(u) for u, _ in rounds), tuple(value for _, value in rounds)
    at_low, at_high = (float(value) for value in f(np.array([low, high])))
    if min(at_low, at_high) > trace[-1] + 1e-13 * abs(trace[-1]):
        return Minimum(trace_x[-1], trace[-1], None, trace, trace_x)
    if at_high <= at_low:
        return Minimum(high, at_high, "high", trace, trace_x)
    return Minimum(low, at_low, "low", trace, trace_x)


def minimise_rows(
    f: Objective, low: ArrayLike, high: ArrayLike, points: int = 24, steps: int = 12
) -> tuple[Floats, Floats, Flags]:
    """Minimise many functions at once; row i of `f`'s argument belongs to function i.

    `low` and `high` are columns. A scan brackets each minimum, golden sections narrow it and a
    parabola places it. Returns columns: the place, the value, and whether it is inside the range.
    """
    start, stop = np.log(low), np.log(high)
    grid = np.atleast_2d(start + (stop - start) * np.linspace(0, 1, points))
    values = f(np.exp(grid))
    grid = np.broadcast_to(grid, values.shape)
    best = values.argmin(axis=1, keepdims=True)
    around = [np.clip(best + shift, 0, points - 1) for shift in (-1, 0, 1)]
    a, b, c = (np.take_along_axis(grid, index, axis=1) for index in around)
    fa, fb, fc = (np.take_along_axis(values, index, axis=1) for index in around)
    for _ in range(steps):
        right = c - b > b - a
        u = np.where(right, b + _GOLDEN * (c - b), b - _GOLDEN * (b - a))
        fu = f(np.exp(u))
        better = fu < fb
        edge, f_edge = np.where(better, b, u), np.where(better, fb, fu)
        moves_a = better == right
        a, fa = np.where(moves_a, edge, a), np.where(moves_a, f_edge, fa)
        c, fc = np.where(moves_a, c, edge), np.where(moves_a, fc, f_edge)
        b, fb = np.where(better, u, b), np.where(better, fu, fb)
    inside = (a < b) & (b < c)
    p, q = (b - a) * (fc - fb), (c - b) * (fa - fb)
    shift = np.divide((c - b) * q - (b - a) * p, 2 * (p + q), out=np.zeros_like(b), where=p + q > 0)
    fu = f(np.exp(b + shift))
    return np.exp(np.where(fu < fb, b + shift, b)), np.minimum(fu, fb), inside


def _narrow(f: Objective, low: float, high: float) -> _Rounds:
    rounds: _Rounds = []
    points = 513
    while not rounds or high - low > 1e-8:
        grid = np.linspace(low, high, points)
        values = f(grid)
        best = int(values.argmin())
        rounds.append((float(grid[best]), float(values[best])))
        low, high, points = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)], 65
    return rounds


def _evolve(f: Objective, low: float, high: float, rng: np.random.Generator) -> _Rounds:
    """Differential evolution, rand/1/bin with F = 0.8 and CR = 0.9."""
    from scipy.optimize import differential_evolution

    rounds = []

    def record(intermediate_result: Any) -> bool:
        rounds.append((float(intermediate_result.x[0]), float(intermediate_result.fun)))
        return bool(np.ptp(intermediate_result.population) < _SETTLED)

    differential_evolution(
        lambda members: f(members[0]),
        [(low, high)],
        strategy="rand1bin",
        popsize=POPULATION,
        maxiter=GENERATIONS,
        mutation=0.8,
        recombination=0.9,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=record,
        rng=rng,
    )
    return rounds


def _genetic(f: Objective, low: float, high: float, rng: np.random.Generator) -> _Rounds:
    """A real-coded genetic algorithm: tournaments, blend crossover, mutation and elitism."""
    strata = (np.arange(POPULATION) + rng.random(POPULATION)) / POPULATION
    members = low + (high - low) * strata
    values = f(members)
    rounds = []
    for generation in range(GENERATIONS):
        rivals = rng.integers(POPULATION, size=(2, 2, POPULATION))
        mothers, fathers = members[np.where(values[rivals[0]] <= values[rivals[1]], *rivals)]
        children = mothers + (fathers - mothers) * rng.uniform(-0.5, 1.5, POPULATION)
        # Jumps of every size both leave a local dip and keep a tight population moving.
        jumps = (high - low) * rng.normal(size=POPULATION) * 10 ** rng.uniform(-6, 0, POPULATION)
        children = np.clip(children + jumps * (rng.random(POPULATION) < 0.2), low, high)
        members, values = np.append(members, children), np.append(values, f(children))
        fittest = np.argsort(values, kind="stable")[:POPULATION]
        members, values = members[fittest], values[fittest]
        rounds.append((float(members[0]), float(values[0])))
        if generation >= 20 and np.ptp(members) < _SETTLED:
            break
    return rounds
