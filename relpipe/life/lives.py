"""Censored life data: one sample, or a batch of samples in rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relpipe.life.arrays import Flags, Floats, floats


@dataclass(frozen=True, eq=False)
class Lives:
    """Censored lives in arrays of one shape: (n,), or (batch, n) for a batch. Build with `of`.

    time: hours of age at failure or suspension; for a failure found later, the last known good.
    failed: true for a failure, false for a suspension.
    count: how many lives the entry stands for. It may be fractional, and 0 pads a short sample.
    entry: hours of age when observation began (left truncation); None if always 0.
    until: hours of age by which it had failed (interval censoring); None if always `time`.
    """

    time: Floats
    failed: Flags
    count: Floats
    entry: Floats | None = None
    until: Floats | None = None

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        failed: ArrayLike = True,
        count: ArrayLike = 1.0,
        entry: ArrayLike = 0.0,
        until: ArrayLike | None = None,
    ) -> Self:
        """Checked lives. `time`, `failed`, `count`, `entry` and `until` broadcast together."""
        age, ended = floats(time), np.asarray(failed, dtype=bool)
        weight, start = floats(count), floats(entry)
        found = age if until is None else np.where(ended, floats(until), age)
        for name, values in (("times", age), ("counts", weight), ("entry ages", start)):
            if values.size and not (values.min() >= 0 and np.isfinite(values.max())):
                raise ValueError(f"{name} must be finite and zero or more")
        if until is not None and not np.all((found >= age) & np.isfinite(found)):
            raise ValueError("an interval must have a finite end that is not before its start")
        if np.any(start > age):
            raise ValueError("a life cannot end before its entry age")
        if np.any(ended & (found == 0) & (weight > 0)):
            raise ValueError("a failure at age zero has no likelihood")
        truncated, grouped = bool(np.any(start > 0)), bool(np.any(found > age))
        age, ended, weight, start, found = np.broadcast_arrays(age, ended, weight, start, found)
        if age.ndim not in (1, 2):
            raise ValueError("lives need one dimension, or two for a batch")
        return cls(age, ended, weight, start if truncated else None, found if grouped else None)

    @property
    def start(self) -> Floats:
        """`entry` as an array, also where it is None."""
        return np.zeros(self.time.shape) if self.entry is None else self.entry

    @property
    def latest(self) -> Floats:
        """`until` as an array, also where it is None."""
        return self.time if self.until is None else self.until

    @property
    def failures(self) -> Floats:
        """The number of failures in each sample."""
        return floats(np.sum(self.count * self.failed, axis=-1))

    @property
    def exposure(self) -> Floats:
        """The hours observed in each sample; an interval counts up to its middle."""
        ends = self.time if self.until is None else (self.time + self.until) / 2
        return floats(np.sum(self.count * (ends - self.start), axis=-1))

    @property
    def has_spread(self) -> Flags:
        """False where one fixed life would explain every entry, so that no shape is best."""
        used = self.count > 0
        oldest = np.max(self.time, axis=-1, where=used, initial=0.0)
        first = np.min(self.latest, axis=-1, where=used & self.failed, initial=np.inf)
        return np.asarray(first < oldest * (1 - 1e-12))

    def batch(self) -> "Lives":
        """The same lives with two dimensions: a single sample becomes a batch of one."""
        return self._each(np.atleast_2d)

    def take(self, index: Any) -> "Lives":
        """The samples of a batch, or the entries of one sample, that `index` selects."""
        return self._each(lambda values: values[index])

    def weighted(self, count: ArrayLike) -> "Lives":
        """The same entries with another `count`; (batch, n) counts give a batch of resamples."""
        shape = np.broadcast_shapes(self.time.shape, np.shape(count))
        wide = self._each(lambda values: np.broadcast_to(values, shape))
        weight = np.broadcast_to(floats(count), shape)
        return Lives(wide.time, wide.failed, weight, wide.entry, wide.until)

    def shifted(self, location: ArrayLike) -> "Lives":
        """The lives counted from the age `location`, which lies before the first failure."""

        def shift(ages: Floats) -> Floats:
            return np.maximum(ages - floats(location), 0.0)

        entry = None if self.entry is None else shift(self.entry)
        until = None if self.until is None else shift(self.until)
        time = shift(self.time)
        wide = self.weighted(np.broadcast_to(self.count, time.shape))
        return Lives(time, wide.failed, wide.count, entry, until)

    def joined(self, other: "Lives") -> "Lives":
        """This sample and the `other` as one."""
        mine = (self.time, self.failed, self.count, self.start, self.latest)
        theirs = (other.time, other.failed, other.count, other.start, other.latest)
        return Lives.of(*(np.concatenate(pair, axis=-1) for pair in zip(mine, theirs, strict=True)))

    def _each(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Lives":
        entry = None if self.entry is None else change(self.entry)
        until = None if self.until is None else change(self.until)
        return Lives(change(self.time), change(self.failed), change(self.count), entry, until)


def risk_sets(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """Entries by age: the age, its failures, and the lives under observation just before it.

    At one age, failures come first and new entries last. Every estimate by ranks starts here.
    """
    age, leaving, failures = lives.time, lives.count, lives.count * lives.failed
    if lives.entry is not None:
        age = np.concatenate([age, lives.entry], axis=-1)
        leaving = np.concatenate([leaving, -lives.count], axis=-1)
        failures = np.concatenate([failures, np.zeros(failures.shape)], axis=-1)
    order = np.argsort(np.where(failures > 0, age, np.nextafter(age, np.inf)), axis=-1)
    age, leaving, failures = (np.take_along_axis(x, order, -1) for x in (age, leaving, failures))
    return age, failures, np.cumsum(leaving[..., ::-1], axis=-1)[..., ::-1]
