"""Tests of whether failures come at a changing pace, for one unit or several.

Each unit is compared only with itself, so units with different rates give no false trend. The
tests see failures alone, on the clock of the whole observation. All p-values are two-sided.
"""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats
from relpipe.life.history import FEWEST_FAILURES, Unit


class Verdict(NamedTuple):
    """A test statistic, and the chance of one as extreme if the tested claim were true."""

    statistic: float
    p: float


@dataclass(frozen=True)
class Trend:
    """Every test of one item; None where there are too few failures for it."""

    laplace: Verdict | None
    mil_hdbk_189: Verdict | None
    lewis_robinson: Verdict | None
    mann: Verdict | None
    serial_correlation: Verdict | None


def trend_tests(units: Sequence[Unit]) -> Trend:
    """Run all five tests."""
    tests = (laplace, mil_hdbk_189, lewis_robinson, mann, serial_correlation)
    return Trend(*(test(units) for test in tests))


def shares_of_span(times: Floats, end: float) -> Floats:
    """Failure times over the time observed: uniform, at a constant rate.

    A failure that opens or closes the observation marks its bounds, and is no evidence.
    """
    times = times[times > 0]
    if times.size and times[-1] >= end:
        times = times[:-1]
    return times / end if times.size else times


def _shares(units: Sequence[Unit]) -> Floats:
    return np.concatenate([[], *(shares_of_span(u.failure_times, u.end) for u in units)])


def _gaps(units: Sequence[Unit], fewest: int) -> list[Floats]:
    """Each unit's whole times between failures, if there are `fewest` and they differ."""
    every = []
    for unit in units:
        times = unit.failure_times
        from_new = unit.new_at_start and times.size > 0 and times[0] > 0
        gaps = np.diff(times, prepend=0.0) if from_new else np.diff(times)
        # Rounded, so that gaps of equal whole days tie although their floats differ.
        every.append(np.round(gaps / unit.end, 10) * unit.end if unit.end > 0 else gaps)
    return [gaps for gaps in every if gaps.size >= fewest and np.ptp(gaps) > 0]


def _normal(z: float) -> Verdict:
    return Verdict(float(z), float(2 * special.ndtr(-abs(z))))


def laplace(units: Sequence[Unit]) -> Verdict | None:
    """Against a constant rate: positive where failures crowd towards the end.

    U = sum(t - T / 2) / sqrt(sum(T^2) / 12) over all failures, each with its unit's span T.
    """
    if _shares(units).size < FEWEST_FAILURES - 1:
        return None
    parts = [(shares_of_span(unit.failure_times, unit.end), unit.end) for unit in units]
    lateness = sum(float(np.sum(shares - 0.5)) * end for shares, end in parts)
    return _normal(lateness / math.sqrt(sum(shares.size * end**2 for shares, end in parts) / 12))


def mil_hdbk_189(units: Sequence[Unit]) -> Verdict | None:
    """Against a constant rate: 2 sum(ln(T / t)) is chi-squared, and small where the rate rises."""
    shares = _shares(units)
    if shares.size < FEWEST_FAILURES - 1:
        return None
    half = -float(np.log(shares).sum())
    tail = min(special.gammainc(shares.size, half), special.gammaincc(shares.size, half))
    return Verdict(2 * half, float(2 * tail))


def lewis_robinson(units: Sequence[Unit]) -> Verdict | None:
    """Against any renewal process: Laplace's U over the gaps' coefficient of variation.

    Read as a normal variable, this statistic rejects up to a quarter of true cases at ten
    failures. Its numerator is a weighted sum of the gaps, so the p-value comes from the mean and
    variance of that sum over all orders of each unit's gaps (Pitman's approximation).
    """
    plain, gaps = laplace(units), _gaps(units, 2)
    freedom = sum(part.size - 1 for part in gaps)
    if plain is None or freedom < 2:
        return None
    times = (unit.failure_times[unit.failure_times > 0] for unit in units)
    every = np.concatenate([np.diff(part, prepend=0.0) for part in times])
    variation = float(every.std(ddof=1) / every.mean())
    weights = [(part.size - 1) / 2 - np.arange(part.size) for part in gaps]
    total = sum(float(w @ part) for w, part in zip(weights, gaps, strict=True))
    variance = sum(float(w @ w * part.var(ddof=1)) for w, part in zip(weights, gaps, strict=True))
    explained = min(total**2 / variance / freedom, 1.0)
    p = float(special.betaincc(0.5, (freedom - 1) / 2, explained))
    # No order is rarer than one in all of them, and its reverse is as extreme.
    rarest = 2 * math.exp(-sum(math.lgamma(part.size + 1) for part in gaps))
    return Verdict(plain.statistic / variation, max(p, rarest))


def mann(units: Sequence[Unit]) -> Verdict | None:
    """Against any renewal process, by ranks: positive where later gaps are the shorter ones."""
    gaps = _gaps(units, 2)
    if sum(part.size - 1 for part in gaps) < 3:
        return None
    score = variance = 0.0
    for part in gaps:
        earlier: list[float] = []
        for gap in part.tolist():
            shorter, longer = bisect.bisect_left(earlier, gap), bisect.bisect_right(earlier, gap)
            score += len(earlier) - longer - shorter
            earlier.insert(longer, gap)
        n, ties = part.size, np.unique(part, return_counts=True)[1]
        variance += (n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    return _normal(score / math.sqrt(variance))


def serial_correlation(units: Sequence[Unit]) -> Verdict | None:
    """The rank correlation of each gap with the next, by Bartels' rank von Neumann ratio."""
    gaps = _gaps(units, 3)
    if sum(part.size - 1 for part in gaps) < 4:
        return None
    total = variance = 0.0
    for part in gaps:
        n, ordered = part.size, np.sort(part)
        ranks = (np.searchsorted(ordered, part) + np.searchsorted(ordered, part, "right")) / 2
        ratio = float(np.sum(np.diff(ranks) ** 2) / (n * ranks.var()))
        total += n * (1 - ratio / 2)
        variance += n * (n - 2) * (5 * n**2 - 2 * n - 9) / (5 * (n + 1) * (n - 1) ** 2)
    correlation = total / sum(part.size for part in gaps)
    return Verdict(correlation, _normal(total / math.sqrt(variance)).p)
