"""What the data say without a model: Kaplan-Meier, Turnbull and the mean cumulative function."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.lives import Lives, risk_sets
from relpipe.life.numerics import Rows
from relpipe.life.runs import Runs

_FEWEST_CYCLES = 10
"""With fewer cycles, their scatter is no guide to the variance of their mean."""


class Steps(NamedTuple):
    """A step function's value just after each of `ages`, with pointwise bounds."""

    ages: Floats
    value: Floats
    low: Floats
    high: Floats


@quiet
def kaplan_meier(lives: Lives, confidence: float = 0.95) -> Steps:
    """Reliability after each failure age of one sample, which may be left-truncated.

    The bounds use Greenwood's variance on ln(-ln R), so they stay between 0 and 1. Where the
    estimate reaches 0, the upper bound stays where it was.
    """
    if lives.until is not None:
        raise ValueError("Kaplan-Meier needs exact failure ages; use turnbull for intervals")
    age, failures, at_risk = risk_sets(lives)
    ages, first = np.unique(age[failures > 0], return_index=True)
    failed, watched = np.add.reduceat(failures[failures > 0], first), at_risk[failures > 0][first]
    value = floats(np.cumprod(np.maximum(1 - failed / watched, 0.0)))
    error = np.sqrt(np.cumsum(failed / (watched * (watched - failed)))) / -np.log(value)
    factor = np.exp(special.ndtri(0.5 + confidence / 2) * error)
    high = np.where(value > 0, value ** (1 / factor), np.nan)
    high[value == 0] = high[value > 0][-1] if np.any(value > 0) else 1.0
    return Steps(ages, value, np.where(value > 0, value**factor, 0.0), high)


@quiet
def turnbull(lives: Lives, iterations: int = 2000) -> tuple[Floats, Floats]:
    """Ages, and the reliability just after each, for lives that may be known only as intervals.

    The self-consistent estimate, by expectation and maximisation. Probability that could lie
    anywhere between two neighbouring ages is put at the later one.
    """
    lives = lives.take(lives.count > 0)
    ages = np.unique(lives.latest[lives.failed])
    exact = lives.failed & (lives.latest == lives.time)
    low = np.where(
        exact, np.searchsorted(ages, lives.time), np.searchsorted(ages, lives.time, "right")
    )
    high = np.where(lives.failed, np.searchsorted(ages, lives.latest) + 1, ages.size + 1)
    entered = np.minimum(np.searchsorted(ages, lives.start, "right"), low)
    mass = np.full(ages.size + 1, 1 / (ages.size + 1))

    def from_index(index: Rows, weight: Floats) -> Floats:
        return floats(np.cumsum(np.bincount(index, weight, mass.size + 1))[:-1])

    for _ in range(iterations):
        beyond = np.append(np.cumsum(mass[::-1])[::-1], 0.0)
        seen = lives.count / np.maximum(beyond[low] - beyond[high], 1e-300)
        unseen = lives.count / beyond[entered]
        claims = from_index(low, seen) - from_index(high, seen)
        new = mass * np.maximum(claims + unseen.sum() - from_index(entered, unseen), 0.0)
        mass, old = new / new.sum(), mass
        if np.max(np.abs(mass - old)) < 1e-9:
            break
    return ages, np.cumsum(mass[::-1])[::-1][1:]


def plotting_positions(lives: Lives) -> tuple[Floats, Floats]:
    """Ages and shares failed for a probability plot: the middle of each Kaplan-Meier step.

    With intervals they are Turnbull's estimate at the inspections.
    """
    if lives.until is not None:
        ages, reliability = turnbull(lives, iterations=500)
    else:
        ages, after, _, _ = kaplan_meier(lives)
        reliability = (after + np.append(1.0, after[:-1])) / 2
    inside = (reliability > 1e-6) & (reliability < 1 - 1e-9)
    return ages[inside], 1 - reliability[inside]


@quiet
def mean_cumulative(runs: Runs, confidence: float = 0.95, at: ArrayLike | None = None) -> Steps:
    """Nelson's mean number of failures for each cycle, by age; `at` defaults to each failure.

    From ten cycles on, the bounds use the robust variance of Lawless and Nadeau, which allows
    for units that differ. With fewer, they assume Poisson counts.
    """
    spans, cycle = runs.spans, runs.cycle[runs.failed]
    # To twelve digits, so that rounding in age + length cannot split equal ages.
    grain = 10.0 ** (np.ceil(np.log10(spans.max())) - 12)
    times, spans = (np.round(x / grain) for x in ((runs.age + runs.length)[runs.failed], spans))
    watched = spans.size - np.searchsorted(np.sort(spans), times)
    order = np.argsort(times, kind="stable")
    times, watched, cycle = times[order], watched[order], cycle[order]
    ages = np.unique(times) if at is None else np.round(floats(at) / grain)
    passed = np.searchsorted(times, ages, "right")
    value = np.append(0.0, np.cumsum(1 / watched))[passed]
    poisson = np.append(0.0, np.cumsum(1 / watched**2))
    variance = poisson[passed]
    if spans.size >= _FEWEST_CYCLES:
        by_end = np.searchsorted(times, spans, "right")
        for index, count in enumerate(passed):
            own = np.bincount(cycle[:count], 1 / watched[:count], spans.size)
            variance[index] = np.sum((own - poisson[np.minimum(by_end, count)]) ** 2)
    error = np.where(value > 0, np.sqrt(variance) / value, 0.0)
    factor = np.exp(special.ndtri(0.5 + confidence / 2) * error)
    return Steps(ages * grain, value, value / factor, value * factor)
