"""Which shutdowns to hold, and which items to renew in each.

Once the shutdowns are chosen, each item's best renewals are a shortest path through them. The
choice itself is hard in general, and a local search makes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.maintenance.paths import Indices, ShortestPaths

Paths = list[list[int]]
"""For each item, the slots in which it is renewed."""
_EFFORT = 3e8
"""Additions that the local search may spend: a count, so that every machine stops alike."""


@dataclass(frozen=True)
class Grouping:
    """The loss of each stretch without renewal, one row an item. Slot s is s steps from the start.

    A shutdown of level l loses `fixed[l]` and admits the items of that level or less; level 0 is
    no shutdown.
    """

    until: Floats
    """`[i, s]`: from the start to slot s."""
    between: Floats
    """`[i, d]`: from a renewal to another, d steps later."""
    rest: Floats
    """`[i, s]`: from a renewal in slot s to the end; column 0 is from the start."""
    renewal: Floats
    slots: Indices
    """The slots that may be used, ascending."""
    level: Indices
    fixed: Floats

    @property
    def top(self) -> int:
        """The greatest level."""
        return len(self.fixed) - 1

    @property
    def steps(self) -> int:
        """In the horizon."""
        return int(self.rest.shape[1])

    def solve(self, levels: Indices) -> tuple[float, Paths]:
        """The least loss with these levels in the slots, and the renewals that give it."""
        return self.loss(levels), self._paths(levels).best()

    def of(self, items: Indices) -> "Grouping":
        """The same problem for some of the items."""
        rows = (self.until[items], self.between[items], self.rest[items], self.renewal[items])
        return Grouping(*rows, self.slots, self.level[items], self.fixed)

    def loss(self, levels: Indices) -> float:
        """The first result of `solve`."""
        return self._paths(levels).loss + float(self.fixed[levels].sum())

    def _paths(self, levels: Indices) -> ShortestPaths:
        held = np.append(0, self.slots[levels > 0])
        joins = np.where(self.level[:, None] <= levels[levels > 0], self.renewal[:, None], np.inf)
        return ShortestPaths(held, self.until[:, held], self.between, joins, self.rest[:, held])


class Searchable(Protocol):
    """What the local search needs of a `Grouping`."""

    @property
    def slots(self) -> Indices: ...
    @property
    def level(self) -> Indices: ...
    @property
    def top(self) -> int: ...
    @property
    def steps(self) -> int: ...
    def loss(self, levels: Indices) -> float: ...


def local_search(problem: Searchable, hints: Sequence[Indices] = ()) -> Indices:
    """From hints and even spacings: add, drop, move or resize a shutdown while that gains."""
    size, top, spent = len(problem.slots), problem.top, 0.0

    def loss(levels: Indices) -> float:
        nonlocal spent
        held = np.count_nonzero(levels) + 2
        spent += held * (held * len(problem.level) + 6000)
        return problem.loss(levels)

    starts = [(loss(levels), levels) for levels in hints]
    for count in range(size + 1):
        levels = np.zeros(size, dtype=np.intp)
        aims = np.arange(1, count + 1) * problem.steps / (count + 1)
        levels[np.abs(problem.slots[:, None] - aims).argmin(axis=0)] = top
        starts.append((loss(levels), levels))
        if spent > _EFFORT / 3:
            break
    results = []
    for least, levels in sorted(starts, key=lambda pair: pair[0])[:4]:
        improved = True
        while improved and spent < _EFFORT:
            improved = False
            for slot in range(size):
                for changed in _neighbours(levels, slot, top):
                    if spent < _EFFORT and (value := loss(changed)) < least * (1 - 1e-12):
                        least, levels, improved = value, changed, True
        results.append((least, levels))
    return min(results, key=lambda pair: pair[0])[1]


def _neighbours(levels: Indices, slot: int, top: int) -> Iterator[Indices]:
    now = int(levels[slot])
    sizes = range(top + 1) if now else {1, (top + 1) // 2, top}
    for level in sorted(set(sizes) - {now}):
        changed = levels.copy()
        changed[slot] = level
        yield changed
    for other in (slot - 1, slot + 1, slot - 2, slot + 2):
        if now and 0 <= other < len(levels) and levels[other] != now:
            changed = levels.copy()
            changed[[slot, other]] = levels[[other, slot]]
            yield changed
