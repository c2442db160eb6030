"""Expected failures under Kijima's imperfect repair, without simulation noise."""

import math

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, Parameter, floats, quiet
from relpipe.life.processes import Kijima
from relpipe.maintenance.renewal import FailureCurve

FEWEST_FAILURES, MOST_FAILURES = 8, 64
"""The table reaches about this many failures after a renewal."""


def kijima_curve(model: Kijima, failures: float) -> FailureCurve:
    """Expected failures since new, for each model of a batch, up to about `failures` of them."""
    shape, scale, q = (
        column.reshape(-1, 1)
        for column in np.broadcast_arrays(*map(floats, (model.shape, model.scale, model.q)))
    )
    # Kind 2 settles to a steady rate, and the table should reach it.
    settling = 4 / max(1 - float(np.median(q)), 0.01) if model.kind == 2 else 0.0
    reach = math.ceil(min(max(failures, settling, FEWEST_FAILURES), MOST_FAILURES))
    horizon = _typical_time(Kijima(shape, 1.0, q, model.kind), reach)
    steps = max(4 * reach, 256 if len(shape) <= 32 else 48)
    solve = _first_kind if model.kind == 1 else _second_kind
    fine = solve(shape, q, horizon / (2 * steps), 2 * steps)[:, ::2]
    counts = fine + (fine - solve(shape, q, horizon / steps, steps)) / 3
    end = horizon * scale
    later = counts - model.first_failure.cdf(end * np.linspace(0, 1, steps + 1))
    final_rate = (counts[:, -1:] - counts[:, -2:-1]) * steps / end
    return FailureCurve(model.first_failure, end, np.maximum(later, 0.0), final_rate)


@quiet
def kijima_failures(model: Kijima, curve: FailureCurve, t: ArrayLike) -> Floats:
    """Expected failures by `t`: from the model's table, and approximately beyond it.

    Beyond it, kind 2 keeps its rate, and kind 1 speeds up as its typical run shortens.
    """
    end = curve.horizon
    beyond = np.maximum(floats(t) - end, 0.0)
    if not beyond.any():
        return curve(t)
    kept = (floats(model.q) if model.kind == 1 else floats(model.q) == 1) / model.scale
    last_run = _typical_run(model.shape, kept * end)
    speed = sum(
        weight / 2 * last_run / _typical_run(model.shape, kept * (end + beyond * (1 + x) / 2))
        for x, weight in zip(*np.polynomial.legendre.leggauss(6), strict=True)
    )
    return floats(curve(t) + beyond * curve.final_rate * np.nan_to_num(speed - 1))


def _typical_run(shape: Parameter, age: Floats) -> Floats:
    """The time to one more unit of cumulative hazard, in scale lengths."""
    used = age**shape
    young = (used + 1) ** (1 / shape) - age
    return np.where(used < 1e3, young, age * np.expm1(np.log1p(1 / used) / shape))


@quiet
def _typical_time(model: Kijima, failures: int) -> Floats:
    """When that many failures have come, if each comes after one unit of cumulative hazard."""
    age = time = np.zeros_like(floats(model.shape))
    for _ in range(failures):
        run = _typical_run(model.shape, age)
        age, time = model.age_after_repair(age, run), time + run
    return np.minimum(np.nan_to_num(time, nan=np.inf), 1e12)


@quiet
def _survival(shape: Floats, age: Floats, run: Floats) -> Floats:
    return np.nan_to_num(np.exp(age**shape - (age + run) ** shape))


def _first_kind(shape: Floats, q: Floats, step: Floats, steps: int) -> Floats:
    """Kind 1: after a failure at time x the age is q x, whatever came before.

    An item that has failed by t has a last failure, so F(t) is the sum over the steps x of the
    failures in x times the chance of surviving from x to t. That gives one step after another.
    """
    middles = step * (np.arange(steps) + 0.5)
    increments = np.zeros_like(middles)
    for i in range(steps):
        now, past = step * (i + 1), middles[:, : i + 1]
        survival = _survival(shape, q * past, now - past)
        earlier = (increments[:, :i] * survival[:, :i]).sum(axis=1, keepdims=True)
        unexplained = 1 - _survival(shape, 0 * now, now) - earlier
        increments[:, i : i + 1] = unexplained / np.maximum(survival[:, i:], 1e-6)
    return np.concatenate([0 * step, np.maximum(increments, 0.0).cumsum(axis=1)], axis=1)


def _second_kind(shape: Floats, q: Floats, step: Floats, steps: int) -> Floats:
    """Kind 2: carry the distribution of the virtual age forward, one step at a time.

    A failure is placed in the middle of its step, and may be followed by another in the rest.
    """
    rows, cells = len(shape), steps + 1
    ages = step * np.arange(cells)
    fails = 1 - _survival(shape, ages, step)
    repaired = q * (ages + step / 2)
    holds = np.maximum(_survival(shape, repaired, step / 2), 1e-6)
    per_step = fails * (1 - np.log(holds))
    landings = [(repaired + step / 2, holds), (q * (repaired + step / 4) + step / 4, 1 - holds)]
    targets, shares = [], []
    for age, share in landings:
        position = np.minimum(age / step, steps)
        below = np.minimum(position.astype(int), steps - 1)
        cell = below + cells * np.arange(rows)[:, None]
        targets += [cell, cell + 1]
        shares += [fails * share * (below + 1 - position), fails * share * (position - below)]
    target, moving = np.ravel(targets), np.array(shares)

    mass, counts = np.zeros((rows, cells)), np.zeros((rows, cells))
    mass[:, 0] = 1
    for i in range(steps):
        counts[:, i + 1] = counts[:, i] + (mass * per_step).sum(axis=1)
        moved = np.bincount(target, (moving * mass).ravel(), rows * cells).reshape(rows, cells)
        moved[:, 1:] += (mass * (1 - fails))[:, :-1]
        mass = floats(moved)
    return counts
