"""Reliability curves as functions of time: tables of them, their means and their inverses."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relpipe.life.arrays import Floats, floats, quiet

Curve = Callable[[Floats], Floats]
"""Reliability at each time. Time is the last axis; a batch of curves adds one before it."""

SCAN = np.logspace(-12, 30, 85)
"""Hours between which anything that happens to a plant is looked for."""
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True)
class Table:
    """A curve known at times evenly spaced in their logarithm: cubic between, constant beyond."""

    times: Floats
    values: Floats

    def __call__(self, t: Floats) -> Floats:
        size, first, last = len(self.times), self.times[0], self.times[-1]
        at = np.log(np.clip(t, first, last) / first) * ((size - 1) / math.log(last / first))
        start = np.clip(at.astype(np.intp) - 1, 0, size - 4)
        x = at - start
        if start.ndim < 2 or self.values.ndim < 2:
            a, b, c, d = (self.values[..., start + i] for i in range(4))
        else:
            a, b, c, d = (np.take_along_axis(self.values, start + i, -1) for i in range(4))
        second, third = c - 2 * b + a, d - 3 * (c - b) - a
        value = a + x * (b - a + (x - 1) / 2 * (second + (x - 2) / 3 * third))
        return floats(np.clip(value, 0.0, 1.0))


def mean_of(curve: Curve) -> float:
    """The area under one curve: the mean life. Infinite if it falls no faster than 1 / t."""
    scan = curve(SCAN)
    alive = np.flatnonzero(scan > _NEGLIGIBLE)
    if not len(alive):
        return 0.0
    end = min(int(alive[-1]) + 1, len(SCAN) - 1)
    tail = 0.0
    if scan[end] > 0:
        decay = (math.log(scan[end - 1]) - math.log(scan[end])) / math.log(
            SCAN[end] / SCAN[end - 1]
        )
        if decay <= 1 + 1e-6:
            return math.inf
        tail = SCAN[end] * scan[end] / (decay - 1)
    scale = float(np.max(SCAN[: end + 1] * scan[: end + 1]))
    start = max(int(np.searchsorted(SCAN * (scan[0] - scan), 1e-12 * scale)) - 1, 0)
    start = min(start, end - 1)
    edges = np.log(SCAN[start : end + 1])
    return float(SCAN[start] * scan[start] + _area(curve, edges, 1e-10 * scale) + tail)


def _area(curve: Curve, edges: Floats, tolerance: float) -> float:
    """Gauss-Legendre in log time, halving each panel until halving changes nothing."""
    nodes, weights = np.polynomial.legendre.leggauss(8)

    def panels(low: Floats, high: Floats) -> Floats:
        half = (high - low)[:, None] / 2
        t = np.exp(low[:, None] + half * (1 + nodes))
        return floats((curve(t.ravel()).reshape(t.shape) * t * half) @ weights)

    low, high, total = edges[:-1], edges[1:], 0.0
    whole = panels(low, high)
    for _ in range(12):
        middle = (low + high) / 2
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        halves = panels(low, high)
        rough = np.tile(np.abs(halves.reshape(2, -1).sum(axis=0) - whole) > tolerance, 2)
        total += halves[~rough].sum()
        low, high, whole = low[rough], high[rough], halves[rough]
        if not 0 < len(low) <= 256:
            break
    return float(total + whole.sum())


@quiet
def times_at(
    curve: Curve, targets: Floats, scan: Floats = SCAN, tolerance: float = 1e-11
) -> Floats:
    """When the curve, or each of a batch, falls to each target: 0 or infinity outside `scan`.

    Regula falsi (Illinois) on Weibull paper, where reliability curves are nearly straight.
    """
    goal = np.log(-np.log(targets))

    def paper(reliability: Floats) -> Floats:
        return floats(np.log(-np.log(np.clip(reliability, 0.0, 1.0))))

    heights = paper(curve(scan))
    above = (heights[..., None, :] < goal[:, None]).sum(axis=-1)
    after = np.clip(above, 1, len(scan) - 1)
    low, high = np.log(scan[after - 1]), np.log(scan[after])
    at_low, at_high = (np.take_along_axis(heights, i, -1) - goal for i in (after - 1, after))
    done = (above == 0) | (above == len(scan))
    x, side = low, np.zeros(low.shape)
    for _ in range(100):
        secant = (low * at_high - high * at_low) / (at_high - at_low)
        x = np.where(done, x, np.where((low < secant) & (secant < high), secant, (low + high) / 2))
        miss = paper(curve(np.exp(x))) - goal
        done |= (np.abs(miss) < tolerance) | (high - low < tolerance)
        if done.all():
            break
        early = miss < 0
        at_low = np.where(early, miss, np.where(side > 0, at_low / 2, at_low))
        at_high = np.where(early, np.where(side < 0, at_high / 2, at_high), miss)
        low, high = np.where(early, x, low), np.where(early, high, x)
        side = np.where(early, -1.0, 1.0)
    return np.where(above == 0, 0.0, np.where(above == len(scan), np.inf, np.exp(x)))
