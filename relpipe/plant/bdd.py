"""Binary decision diagrams, for the parts of a plant whose branches are not independent."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relpipe.life.arrays import Floats
from relpipe.plant.structure import NoExactSolution, postorder

FAILED, WORKING = 0, 1
"""The two leaves."""
_CELLS = 2_000_000
Indices = NDArray[np.intp]


@contextmanager
def room_to_recurse(depth: int) -> Iterator[None]:
    """Operations on a decision diagram recurse once for each variable."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


@dataclass(frozen=True)
class Bdd:
    """Node i asks whether `variable[i]` works, and leads on to `works[i]` or `fails[i]`.

    After the two leaves, nodes stand in order of falling variable, so they lead only backwards.
    """

    variable: Indices
    works: Indices
    fails: Indices
    roots: Indices

    @cached_property
    def _levels(self) -> list[tuple[int, slice]]:
        starts = (np.flatnonzero(np.diff(self.variable[1:])) + 2).tolist()
        ends = [*starts[1:], len(self.variable)]
        return [(self.variable[a], slice(a, b)) for a, b in zip(starts, ends, strict=False)]

    def probabilities(self, variables: Sequence[Floats]) -> Floats:
        """The probability that each root works, one row a root."""
        stacked = np.stack(np.broadcast_arrays(*variables))
        flat = stacked.reshape(len(stacked), -1)
        result = np.empty((len(self.roots), flat.shape[1]))
        width = max(16, _CELLS // len(self.variable))
        for start in range(0, flat.shape[1], width):
            part = slice(start, start + width)
            result[:, part] = self._values(flat[:, part])[self.roots]
        return result.reshape(len(self.roots), *stacked.shape[1:])

    def gradient(self, variables: Sequence[Floats]) -> Floats:
        """The derivative of the last root's probability by each variable's."""
        stacked = np.stack(np.broadcast_arrays(*variables))
        values = self._values(stacked)
        reached = np.zeros_like(values)
        reached[self.roots[-1]] = 1.0
        result = np.zeros_like(stacked)
        for variable, nodes in reversed(self._levels):
            works, fails, here = self.works[nodes], self.fails[nodes], reached[nodes]
            result[variable] = (here * (values[works] - values[fails])).sum(axis=0)
            np.add.at(reached, works, here * stacked[variable])
            np.add.at(reached, fails, here * (1 - stacked[variable]))
        return result

    def _values(self, variables: Floats) -> Floats:
        values = np.empty((len(self.variable), *variables.shape[1:]))
        values[FAILED], values[WORKING] = 0.0, 1.0
        for variable, nodes in self._levels:
            failed = values[self.fails[nodes]]
            values[nodes] = failed + variables[variable] * (values[self.works[nodes]] - failed)
        return values


class Builder:
    """Builds functions of the variables 0, 1, ... as shared nodes, within a budget of steps."""

    def __init__(self, variables: int, budget: int) -> None:
        self._nodes = [(variables, FAILED, FAILED), (variables, WORKING, WORKING)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._known: dict[tuple[int, int, int], int] = {}
        self._budget = budget

    def variable(self, index: int) -> int:
        """The function that is true while this variable works."""
        return self._node(index, WORKING, FAILED)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        """The function "if `test` then `then`, else `otherwise`"."""
        if test == WORKING or then == otherwise:
            return then
        if test == FAILED:
            return otherwise
        if then == WORKING and otherwise == FAILED:
            return test
        key = (test, then, otherwise)
        found = self._known.get(key)
        if found is None:
            if len(self._known) > self._budget:
                raise NoExactSolution
            a, b, c = self._nodes[test], self._nodes[then], self._nodes[otherwise]
            top = min(a[0], b[0], c[0])
            if a[0] != top:
                a = (top, test, test)
            if b[0] != top:
                b = (top, then, then)
            if c[0] != top:
                c = (top, otherwise, otherwise)
            works, fails = self.choose(a[1], b[1], c[1]), self.choose(a[2], b[2], c[2])
            found = self._known[key] = self._node(top, works, fails)
        return found

    def at_least(self, k: int, functions: Sequence[int]) -> int:
        """The function that is true while `k` or more of `functions` are."""
        ordered = sorted(functions, key=lambda function: self._nodes[function][0])
        enough = [WORKING] + [FAILED] * k
        for i in reversed(range(len(ordered))):
            for j in range(min(k, len(ordered) - i), max(0, k - i - 1), -1):
                enough[j] = self.choose(ordered[i], enough[j - 1], enough[j])
        return enough[k]

    def finish(self, roots: Sequence[int]) -> Bdd:
        """The nodes that `roots` need, as arrays."""
        used = set(postorder(-1, lambda i: roots if i < 0 else self._nodes[i][1:]))
        inner = sorted(used - {-1, FAILED, WORKING}, key=lambda i: (-self._nodes[i][0], i))
        kept = [FAILED, WORKING, *inner]
        position = np.zeros(len(self._nodes), dtype=np.intp)
        position[kept] = np.arange(len(kept))
        variable, works, fails = np.array([self._nodes[i] for i in kept], dtype=np.intp).T
        return Bdd(variable, position[works], position[fails], position[list(roots)])

    def _node(self, variable: int, works: int, fails: int) -> int:
        if works == fails:
            return works
        key = (variable, works, fails)
        found = self._unique.get(key)
        if found is None:
            found = self._unique[key] = len(self._nodes)
            self._nodes.append(key)
        return found
