"""Each item's best renewals through given shutdowns, which is a shortest path."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from relpipe.life.arrays import Floats

Indices = NDArray[np.intp]


class ShortestPaths:
    """One row an item, and one column for the start and then for each shutdown."""

    def __init__(
        self,
        times: Indices,
        first: Floats,
        between: Floats,
        joins: Floats,
        rest: Floats,
        worth: Floats | None = None,
        deadlines: Floats | None = None,
    ) -> None:
        """The losses are those from the start, by the time between two renewals, of a renewal in
        each shutdown, and from there to the end. `worth` discounts what follows each time, and
        `deadlines` are the last times for the next renewal.
        """
        self._times, self._first, self._between = times, first, between
        self._worth, self._deadlines = worth, deadlines
        self._reach = np.zeros(first.shape)
        for at in range(1, len(times)):
            self._reach[:, at] = self._ways_to(at).min(axis=1) + joins[:, at - 1]
        self._ends = self._reach + rest

    @property
    def loss(self) -> float:
        """The least, of all items together."""
        return float(self._ends.min(axis=1).sum())

    def best(self) -> list[list[int]]:
        """The times of each item's renewals."""
        before, paths = cache(lambda at: self._ways_to(at).argmin(axis=1)), []
        for item, at in enumerate(self._ends.argmin(axis=1).tolist()):
            path = []
            while at:
                path.append(int(self._times[at]))
                at = int(before(at)[item])
            paths.append(path[::-1])
        return paths

    def _ways_to(self, at: int) -> Floats:
        """The loss up to a shutdown, by where the renewal before it lies."""
        ways = self._reach[:, :at].copy()
        stretches = self._between[:, self._times[at] - self._times[1:at]]
        ways[:, 1:] += stretches if self._worth is None else stretches * self._worth[1:at]
        ways[:, 0] = self._first[:, at]
        if self._deadlines is not None:
            ways[self._deadlines[:, :at] < self._times[at]] = np.inf
        return ways
