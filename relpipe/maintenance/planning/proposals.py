"""Good paths for a plan that is too large to solve in full, from the programme search."""

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.paths import Indices, ShortestPaths
from relpipe.maintenance.planning.model import START, Days, Problem, Track
from relpipe.maintenance.programmes.grouping import local_search

_LEVELS = 3


class Proposer:
    """Shortest paths through `slots`, for tracks that all stop the plant or all do not.

    An outage's level is the longest job that it admits, as in the programme search.
    """

    def __init__(self, problem: Problem, tracks: Sequence[Track], slots: Indices) -> None:
        self.problem, self.slots, self.steps = problem, slots, problem.end
        self._stopping, stops = tracks[0].stops, problem.stops
        self._days = days = np.append(START, slots)
        self._until = floats(
            [np.interp(days, t.days, t.first) + t.aim.loss(days, True) for t in tracks]
        )
        spans = np.arange(problem.end)
        self._between = np.array(
            [
                (np.interp(spans, t.days, t.later) + t.aim.loss(spans, False)).astype("f4")
                for t in tracks
            ]
        )
        self._rest = floats([problem.losses(t, days, days * 0 + problem.end) for t in tracks])
        self._deadlines = floats([track.deadlines(days) for track in tracks])
        self._worth = problem.worth(days)
        self._spend = floats([track.spend for track in tracks])
        self._prices = np.outer([track.price for track in tracks], self._worth[1:])
        self._prices[~np.array([track.may(slots) for track in tracks])] = np.inf
        alone = floats([max(track.hours, stops.first) for track in tracks])
        lengths = np.unique(np.quantile(alone, np.linspace(0.5, 1, _LEVELS), method="higher"))
        lengths = own if (own := np.unique(alone)).size <= _LEVELS else lengths
        self.level, self.top = np.searchsorted(lengths, alone) + 1, len(lengths)
        self._fixed = np.zeros((len(slots), self.top + 1))
        for at, day in enumerate(slots.tolist() if self._stopping else ()):
            prices = floats([stops.price(day, hours - stops.each_further) for hours in lengths])
            self._fixed[at, 1:] = prices * self._worth[at + 1]
            self._fixed[at, 1:] += problem.penalty * (day in problem.barred)
            if stops.statutory.get(day, 0.0) <= stops.first:
                self._prices[:, at] += (
                    stops.cost_per_hour * stops.each_further * self._worth[at + 1]
                )
        self._joins = self._prices
        self._best: list[Indices] = []

    def paths(self, dearth: Floats) -> list[Days]:
        """The best found where a unit of spending costs `dearth` more in each year."""
        self._joins = self._prices + np.outer(self._spend, dearth[self.problem.years[self.slots]])
        levels = np.full(len(self.slots), self.top)
        if self._stopping:
            alone = self._through(levels)
            counts = np.array([len(path) for path in alone])
            used = [[day for path in alone for day in path]]
            used += [self._together(counts >= least) for least in {1, counts.max() // 2 + 1}]
            hints = [levels * np.isin(self.slots, days) for days in used]
            levels = local_search(self, [*hints, *self._best])
            self._best = [levels]
        return self._through(levels)

    def loss(self, levels: Indices) -> float:
        """With outages of these levels in the slots."""
        fixed = self._fixed[np.arange(len(levels)), levels].sum()
        return self._paths(levels).loss + float(fixed)

    def _together(self, chosen: NDArray[np.bool_]) -> list[int]:
        """The best outages if each renewed all the chosen tracks, which is one shortest path."""
        one = copy.copy(self)
        one._until, one._between, one._rest, one._joins = (
            table[chosen].sum(axis=0, keepdims=True)
            for table in (self._until, self._between, self._rest, self._joins)
        )
        one._joins += self._fixed[:, 1]
        one._deadlines = self._deadlines[chosen].min(axis=0, keepdims=True, initial=np.inf)
        one.level = np.ones(1, np.intp)
        return list(one._through(np.ones(len(self.slots), np.intp))[0])

    def _through(self, levels: Indices) -> list[Days]:
        return list(map(tuple, self._paths(levels).best()))

    def _paths(self, levels: Indices) -> ShortestPaths:
        held = np.append(0, np.flatnonzero(levels) + 1)
        admitted = self.level[:, None] <= levels[held[1:] - 1]
        joins = np.where(admitted, self._joins[:, held[1:] - 1], np.inf)
        first, rest, deadlines = (
            own[:, held] for own in (self._until, self._rest, self._deadlines)
        )
        return ShortestPaths(
            self._days[held], first, self._between, joins, rest, self._worth[held], deadlines
        )
