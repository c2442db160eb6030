"""The reliability of a standby block, from that of its members.

A member that takes over at time u has the age a u, where a is `idle_ageing`, so it still runs at
time t with probability S(a u + t - u). With G the distribution of the time at which it is called
and p the success of a changeover, it adds p x the integral of S(a u + t - u) dG(u) to the block.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.plant.curves import SCAN, Curve, Table
from relpipe.plant.structure import Standby

_CELLS = 500_000
Integrand = Callable[[Floats, Floats], Floats]
"""A function of the time of a changeover and the time of interest."""


@dataclass(frozen=True)
class Accuracy:
    """How hard to work on a standby block."""

    tolerance: float
    density: float
    """Points of the table while the steepest member falls from 1 to 0."""
    samples: int


FINE = Accuracy(tolerance=1e-8, density=100, samples=400_000)
ROUGH = Accuracy(tolerance=1e-4, density=12, samples=10_000)
"""For batches of curves, which give bands and rankings."""


def is_sampled(block: Standby) -> bool:
    """Several running members with several spares have no integral of one dimension."""
    return block.k > 1 and len(block.members) > block.k + 1


def table_times(members: Sequence[Curve], accuracy: Accuracy) -> Floats:
    """Times that cover the life of a block of these members, dense enough for the steepest."""
    scans = [np.atleast_2d(member(SCAN)) for member in members]
    moved = np.max([(scan[:, :1] - scan).max(axis=0) for scan in scans], axis=0)
    left = np.max([(scan - scan[:, -1:]).max(axis=0) for scan in scans], axis=0)
    small = accuracy.tolerance**1.5
    first = SCAN[max(int(np.argmax(moved > small)) - 1, 0)]
    last = SCAN[int(np.argmax(left <= small / 100))] * len(members)
    last = max(last, 10 * first)
    span = math.log(last / first)
    probe = np.geomspace(first, last, int(span * accuracy.density / 2) + 4)
    drop = max(float(np.abs(np.diff(member(probe))).max()) for member in members)
    points = drop * len(probe) * accuracy.density * math.sqrt(len(members))
    points = min(max(points, span * accuracy.density / 3), 200 * accuracy.density)
    return np.geomspace(first, last, int(points) + 4)


def standby_curve(
    block: Standby, members: Sequence[Curve], times: Floats, accuracy: Accuracy
) -> Table:
    """The block's reliability, tabulated at `times`."""
    if is_sampled(block):
        values = _sampled(block, members, times, accuracy.samples)
    elif block.k > 1:
        values = _one_spare(block, members, times, accuracy.tolerance)
    else:
        values = _one_running(block, members, times, accuracy.tolerance)
    return Table(times, values)


def _one_running(
    block: Standby, members: Sequence[Curve], times: Floats, tolerance: float
) -> Floats:
    running = members[0](times)
    stuck = np.zeros(len(times))  # the probability that a changeover has failed by now
    not_called = members[0]
    for spare in members[1:]:
        takes_over = _convolve(not_called, _still_runs(block, spare), times, tolerance)
        calls = -np.diff(not_called(times), prepend=1.0)
        middles = times * math.sqrt(times[0] / times[1])
        attempts = np.cumsum(calls * spare(block.idle_ageing * middles), axis=-1)
        running = running + block.switch_success * takes_over
        stuck = stuck + (1 - block.switch_success) * attempts
        not_called = _sum_of(Table(times, running), Table(times, stuck))
    return running


def _one_spare(block: Standby, members: Sequence[Curve], times: Floats, tolerance: float) -> Floats:
    *duty, spare = members
    alive = [member(times) for member in duty]
    total = math.prod(alive, start=np.ones(len(times)))
    for i, member in enumerate(duty):
        others = math.prod(alive[:i] + alive[i + 1 :], start=np.ones(len(times)))
        takes_over = _convolve(member, _still_runs(block, spare), times, tolerance)
        total = total + block.switch_success * others * takes_over
    return total


def _still_runs(block: Standby, spare: Curve) -> Integrand:
    return lambda u, t: spare(t - (1 - block.idle_ageing) * u)


def _sum_of(first: Curve, second: Curve) -> Curve:
    return lambda t: first(t) + second(t)


def _convolve(survival: Curve, integrand: Integrand, times: Floats, tolerance: float) -> Floats:
    """For each t, the integral of integrand(u, t) over the failures of `survival` up to t."""
    shape = (survival(times[:1]) * integrand(times[:1], times[:1])).shape[:-1]
    result = np.empty((*shape, len(times)))
    rough, cells = np.arange(len(times)), 32
    while len(rough) and cells <= 2048:
        errors = []
        pieces = math.ceil(len(rough) * cells * math.prod(shape) / _CELLS)
        for part in np.array_split(rough, min(pieces, len(rough))):
            result[..., part], error = _romberg(survival, integrand, times[part], cells)
            errors.append(error.reshape(-1, len(part)).max(axis=0))
        rough, cells = rough[np.concatenate(errors) > tolerance], 2 * cells
    return result


def _romberg(survival: Curve, integrand: Integrand, t: Floats, cells: int) -> tuple[Floats, Floats]:
    """Trapezoids on three grids that crowd at both ends, where densities may be unbounded."""
    share = np.sin(np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, cells + 1)) ** 2) ** 2
    u = np.outer(t, share)
    alive, height = survival(u.ravel()), integrand(u.ravel(), np.repeat(t, cells + 1))
    alive, height = (x.reshape(*x.shape[:-1], *u.shape) for x in (alive, height))
    sums = []
    for stride in (1, 2, 4):
        s, h = alive[..., ::stride], height[..., ::stride]
        sums.append(((s[..., :-1] - s[..., 1:]) * (h[..., :-1] + h[..., 1:])).sum(axis=-1) / 2)
    fine, coarse = (4 * sums[0] - sums[1]) / 3, (4 * sums[1] - sums[2]) / 3
    correction = (fine - coarse) / 15
    at_once = (1 - alive[..., 0]) * height[..., 0]
    return np.maximum(fine + correction + at_once, 0.0), np.abs(correction)


def _sampled(block: Standby, members: Sequence[Curve], times: Floats, samples: int) -> Floats:
    """A Latin hypercube of lives, the same at every call, so that comparisons are smooth."""
    samples = min(samples, 8 * samples // len(members))
    generator = np.random.default_rng(0)
    levels = [(generator.permutation(samples) + 0.5) / samples for _ in members]
    tables = np.broadcast_arrays(*(member(times) for member in members))
    result = np.empty(tables[0].shape)
    for row in np.ndindex(result.shape[:-1]):
        lives = [
            np.interp(level, np.maximum.accumulate(1 - table[row]), times, left=0.0, right=1e300)
            for level, table in zip(levels, tables, strict=True)
        ]
        result[row] = _survivors(block, lives, times)
    return result


def _survivors(block: Standby, lives: Sequence[Floats], times: Floats) -> Floats:
    ends = np.array(lives[: block.k])
    samples = np.arange(ends.shape[1])
    weight, lost = np.ones(len(samples)), np.zeros(len(times) + 1)

    def lose(when: Floats, share: Floats) -> None:
        lost[:] += np.bincount(np.searchsorted(times, when), share, len(lost))

    for life in lives[block.k :]:
        seat = ends.argmin(axis=0)
        now = ends[seat, samples]
        left = np.maximum(life - block.idle_ageing * now, 0.0)
        stuck = np.where(left > 0, weight * (1 - block.switch_success), 0.0)
        lose(now, stuck)
        weight = weight - stuck
        ends[seat, samples] = now + left
    lose(ends.min(axis=0), weight)
    return floats(np.cumsum(lost[::-1])[::-1][1:] / len(samples))
