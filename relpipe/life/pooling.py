"""A test that the units which share a model fail alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats
from relpipe.life.lives import Lives, risk_sets
from relpipe.life.trend import Verdict

_FEWEST_FAILURES = 5
_MOST_UNITS = 10


class Pooling(NamedTuple):
    """Each unit's failures, against its fair share of all failures at the ages that it reached."""

    verdict: Verdict
    observed: Floats
    expected: Floats


def pooling_test(samples: Sequence[Lives]) -> Pooling | None:
    """The log-rank test, sum((O - E)^2 / E), on one sample of lives for each unit.

    It needs no model. Each unit has few failures, so the chi-squared distribution is scaled to the
    variance that the statistic has at these expected counts. In a fleet that wears out, some unit
    always fails young, with a tiny E; so beyond ten units all squares share one divisor, which
    errs towards calling the units alike.
    None where fewer than two units or five failures can be compared.
    """
    unit = np.repeat(np.arange(len(samples)), [sample.time.size for sample in samples])
    if not unit.size:
        return None
    columns = zip(*((s.time, s.failed, s.count, s.start) for s in samples), strict=True)
    time, failed, count, entry = (np.concatenate(column) for column in columns)
    count = count * (time > entry)
    age, failures, at_risk = risk_sets(Lives(time, failed, count, entry))
    ages, first = np.unique(age[failures > 0], return_index=True)
    if failures.sum() < _FEWEST_FAILURES:
        return None
    steps = np.add.reduceat(failures[failures > 0], first) / at_risk[failures > 0][first]
    hazard = np.append(0.0, np.cumsum(steps))
    met = (
        hazard[np.searchsorted(ages, time, "right")] - hazard[np.searchsorted(ages, entry, "right")]
    )
    observed = np.bincount(unit, count * failed, len(samples)).astype(float)
    expected = np.bincount(unit, count * met, len(samples)).astype(float)
    seen, due = observed[expected > 0], expected[expected > 0]
    k = due.size
    if k < 2:
        return None
    if k <= _MOST_UNITS:
        statistic = float(np.sum((seen - due) ** 2 / due))
        variance = 2 * (k - 1) + np.sum(1 / due) - (k**2 + 2 * k - 2) / due.sum()
    else:
        weight = (k - 1) / (due.sum() - np.sum(due**2) / due.sum())
        statistic = float(weight * np.sum((seen - due) ** 2))
        variance = weight**2 * (2 * np.sum(due**2) + due.sum())
    stretch = max(float(variance) / (2 * (k - 1)), 1.0)
    p = special.chdtrc((k - 1) / stretch, statistic / stretch)
    return Pooling(Verdict(statistic, float(p)), observed, expected)
