"""The history of repairable units as runs from one event to the next."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relpipe.life.arrays import Flags, Floats, floats
from relpipe.life.lives import Lives


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs in the order in which they happened: (n,) arrays, or (batch, n) for a batch.

    A cycle lasts from new to the next preventive renewal, or to the end of observation. Its runs
    follow each other, and the first has age 0.
    """

    age: Floats
    """Hours since the cycle began, at the start of the run."""
    length: Floats
    failed: Flags
    """True where a failure ended the run."""
    count: Floats
    """The run's weight: 1, or 0 to pad a short history."""

    @property
    def failures(self) -> Floats:
        """The number of failures in each history."""
        return floats(np.sum(self.count * self.failed, axis=-1))

    @property
    def ends_cycle(self) -> Flags:
        """True for the last run of each cycle."""
        last = np.ones(self.age.shape, dtype=bool)
        last[..., :-1] = self.age[..., 1:] == 0
        return last

    @property
    def spans(self) -> Floats:
        """The length of each cycle of one history."""
        return (self.age + self.length)[self.ends_cycle]

    @property
    def cycle(self) -> NDArray[np.intp]:
        """For each run of one history, the index of its cycle."""
        return np.asarray(np.cumsum(self.age == 0) - 1)

    def batch(self) -> "Runs":
        """The same runs with two dimensions: one history becomes a batch of one."""
        return self if self.age.ndim == 2 else self.take(np.newaxis)

    def take(self, index: Any) -> "Runs":
        """The histories of a batch, or the runs of one history, that `index` selects."""
        return Runs(self.age[index], self.length[index], self.failed[index], self.count[index])

    def weighted(self, count: ArrayLike) -> "Runs":
        """The same runs with other weights; (batch, n) weights give a batch of resamples."""
        return Runs(*np.broadcast_arrays(self.age, self.length, self.failed, floats(count)))

    def without_ties(self) -> "Runs":
        """Without weight on a second failure at the same moment, which no renewal can explain."""
        return self.weighted(self.count * (self.length > 0))

    def virtual_ages(self, q: ArrayLike, kind: int = 1) -> Floats:
        """The age at the start of each run, if repairs leave the share `q` (see `Kijima`)."""
        if kind == 1:
            return floats(q) * self.age
        kept = np.moveaxis(floats(q) * (self.age > 0), -1, 0)
        length = np.moveaxis(self.length, -1, 0)
        ages = np.zeros(kept.shape)
        for run in range(1, len(ages)):
            ages[run] = kept[run] * (ages[run - 1] + length[run - 1])
        return np.ascontiguousarray(np.moveaxis(ages, 0, -1))

    def as_lives(self, q: ArrayLike = 1.0, kind: int = 1) -> Lives:
        """Each run as a life that is observed from its virtual age on.

        The Weibull likelihood of these lives is that of the Kijima model: with q = 1, of the
        power law.
        """
        entry = self.virtual_ages(q, kind)
        time, failed, count = np.broadcast_arrays(entry + self.length, self.failed, self.count)
        return Lives(time, failed, count, entry if np.any(entry > 0) else None)
