"""Expected failures without any renewal, from the renewal equation.

A unit that has failed by the time t had a last failure, at some time s. So

    F(t) = integral from 0 to t of R(t - s, after a repair at s) dM(s),

where F is the chance of a first failure and M the expected count. That holds whether a repair
renews or, as in Kijima's first model, keeps a share of the last run. M is found from one time to
the next, with a failure rate that is a straight line in each step. R is integrated in pieces
shorter than a life, so a step may span many failures.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from relpipe.compiling import cached, compiled, inlined
from relpipe.maintenance.advice.kernel.tables import EXAMPLE, Tables, age_at, gathered

_RARE, _GONE = 1e-3, 1e-6
_SETTLED = 5.0
_GAUSS = 0.5 / math.sqrt(3)


@inlined
def _lasts(tables: Tables, modes: Any, draw: int, age: float, run: float) -> float:
    hazard = 0.0
    for mode in range(modes[0], modes[1]):
        hazard += gathered(tables, mode, draw, age + run) - gathered(tables, mode, draw, age)
    return math.exp(-hazard)


@inlined
def _patched(age: float, run: float, q: float) -> float:
    """The age that a repair would now leave, where the last one was the time `run` ago."""
    return age - (1 - q) * min(run, age) if q else 0.0


@compiled
def _weigh(tables: Tables, modes: Any, draw: int, repair: Any, times: Any, weights: Any) -> None:
    """For each step up to the last of `times`, the integral of R and its moment.

    `midway` is the hazard at the age that a patch in the middle of each step leaves.
    """
    first, q, piece, limit, midway = repair
    last = times.size - 1
    end, life = times[last], math.inf
    age = first + q * end
    for mode in range(modes[0], modes[1]):
        life = min(life, age_at(tables, mode, draw, gathered(tables, mode, draw, age) + 1) - age)
    life, lasts = max(life, 1e-12 * end), 1.0
    for step in range(last, 0, -1):
        run, longest, area, moment = end - times[step], end - times[step - 1], 0.0, 0.0
        middle, whole = (run + longest) / 2, longest - run
        while run < longest and (lasts > _GONE or limit < math.inf):
            usual = piece * max(life, run) if run < limit else math.inf
            until = min(run + usual, longest, limit if run < limit else longest)
            width = until - run
            points = 1 if width < 0.25 * usual and step < last else 2
            for point in range(points):
                x = run + width * (0.5 + (points - 1) * (2 * point - 1) * _GAUSS)
                age = first + q * (end - x)
                if q and points == 1 and width == whole:
                    later = gathered(tables, modes[0], draw, age + min(x, limit))
                    lasts = math.exp(midway[step] - later)
                else:
                    lasts = _lasts(tables, modes, draw, age, min(x, limit))
                area += lasts * width / points
                moment += lasts * width / points * (middle - x)
            run = until
        weights[0, step], weights[1, step] = area, moment


@inlined
def _rate(times: Any, counts: Any, step: int) -> float:
    return float((counts[step] - counts[step - 1]) / (times[step] - times[step - 1]))


@inlined
def _steady(times: Any, counts: Any, at: int) -> bool:
    rate = _rate(times, counts, at - 1)
    return (
        at > 3
        and abs(_rate(times, counts, at - 2) - rate) + abs(_rate(times, counts, at - 3) - rate)
        < _RARE * rate
    )


@inlined
def _next(failed: float, times: Any, weights: Any, counts: Any) -> float:
    """The count at the last of `times`, from those before it."""
    last, before = times.size - 1, 0.0
    for step in range(1, last):
        rate = _rate(times, counts, step)
        failed -= rate * weights[0, step]
        if step > 1 and weights[1, step]:
            failed -= 2 * (rate - before) / (times[step] - times[step - 2]) * weights[1, step]
        before = rate
    lean = 2 * weights[1, last] / (times[last] - times[last - 2]) if last > 1 else 0.0
    rate = (failed + lean * before) / max(weights[0, last] + lean, 1e-300)
    return float(counts[last - 1] + max(rate, 0.0) * (times[last] - times[last - 1]))


def _solve(tables: Tables, modes: Any, starts: Any, times: Any, work: Any, found: Any) -> None:
    """For some `modes` that fail as one, by model, start and time: the count, and each's hazard.

    The count ends where a run reaches the `limit`.
    """
    ages, runs, draws = starts
    piece, renews, limit, weights = work
    counts, hazards = found
    for draw in draws:
        q = 0.0 if renews else tables.q[modes[0], draw]
        for start in range(runs.size):
            for mode in range(modes[0], modes[1]):
                age, left = ages[mode, draw, start], max(limit - runs[start], 0.0)
                before = gathered(tables, mode, draw, age)
                for at in range(1, times.size):
                    after = gathered(tables, mode, draw, age + min(times[at], left))
                    hazards[mode, draw, start, at] = after - before
                    if 0 < q < 1 or (q and limit < math.inf):
                        patched = (
                            _patched(age, runs[start], q) + q * (times[at - 1] + times[at]) / 2
                        )
                        weights[2 + start, at] = gathered(tables, mode, draw, patched)
        for at in range(1, times.size):
            weighed = False
            for start in range(runs.size):
                own, hazard, again = counts[draw, start], 0.0, 0.0
                for mode in range(modes[0], modes[1]):  # The first start is that of a new unit.
                    hazard += hazards[mode, draw, start, at]
                    again += hazards[mode, draw, start if q else 0, at]
                if q == 1 and times[at] <= limit - runs[start]:
                    own[at] = hazard
                elif again < _RARE:
                    own[at] = -math.expm1(-hazard)
                elif times[at - 1] > 2 * limit and own[at - 1] - own[at - 3] < _RARE * own[at - 1]:
                    own[at] = own[at - 1]
                elif not q and again > _SETTLED and _steady(times, own, at):
                    own[at] = own[at - 1] + _rate(times, own, at - 1) * (times[at] - times[at - 1])
                else:
                    if q or not weighed:
                        first = _patched(ages[modes[0], draw, start], runs[start], q)
                        repair = first, q, piece, limit, weights[2 + start]
                        _weigh(tables, modes, draw, repair, times[: at + 1], weights)
                        weighed = True
                    own[at] = _next(-math.expm1(-hazard), times[: at + 1], weights, own)


def _last(tables: Tables, mode: int, starts: Any, times: Any, limit: float, found: Any) -> None:
    """The chance that the present run reaches the limit, and then one from each of `times`."""
    ages, runs, draws = starts
    for row, draw in enumerate(draws):
        q, modes = tables.q[mode, draw], (mode, mode + 1)
        for start in range(runs.size):
            age = ages[mode, draw, start]
            found[row, start, 0] = _lasts(tables, modes, draw, age, max(limit - runs[start], 0.0))
            for at in range(times.size):
                patched = _patched(age, runs[start], q) + q * times[at]
                found[row, start, at + 1] = _lasts(tables, modes, draw, patched, limit)


_ONE, _TWO, _THREE, _FOUR = (np.zeros((1,) * sides) for sides in range(1, 5))
_STARTS = _THREE, _ONE, np.zeros(1, np.int64)


@cache
def compiled_solve() -> Any:
    """`_solve`, from numba's cache where it can be."""
    return cached(_solve, EXAMPLE, (0, 1), _STARTS, _ONE, (1.0, False, 1.0, _TWO), (_THREE, _FOUR))


@cache
def compiled_last() -> Any:
    """`_last`, likewise."""
    return cached(_last, EXAMPLE, 0, _STARTS, _ONE, 1.0, _THREE)
