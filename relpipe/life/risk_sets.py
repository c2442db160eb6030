"""How many lives were under observation at each failure: the base of every estimate by ranks."""

from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.life.lives import Lives


class RiskSets(NamedTuple):
    """Entries in ascending order of age, along the last axis."""

    age: Floats
    failures: Floats
    at_risk: Floats
    """Lives under observation just before the entry, its own included."""


def risk_sets(lives: Lives) -> RiskSets:
    """Sort exact and suspended lives. At one age, failures come first and new entries last."""
    age, leaving, failures = lives.time, lives.count, lives.count * lives.failed
    if lives.entry is not None:
        age = np.concatenate([age, lives.entry], axis=-1)
        leaving = np.concatenate([leaving, -lives.count], axis=-1)
        failures = np.concatenate([failures, np.zeros(failures.shape)], axis=-1)
    order = np.argsort(np.where(failures > 0, age, np.nextafter(age, np.inf)), axis=-1)
    age, leaving, failures = (np.take_along_axis(x, order, -1) for x in (age, leaving, failures))
    return RiskSets(age, failures, np.cumsum(leaving[..., ::-1], axis=-1)[..., ::-1])
