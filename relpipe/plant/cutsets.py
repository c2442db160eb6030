"""Minimal cut sets: the smallest groups of failures that stop the plant.

Their number can be astronomical, so they are counted by size and only the likeliest are listed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import nlargest

from relpipe.plant.bdd import FAILED, WORKING, Bdd, room_to_recurse
from relpipe.plant.gates import Event, Gate, static_circuit
from relpipe.plant.logic import STEP_BUDGET, Logic
from relpipe.plant.structure import NoExactSolution, Structure, postorder

CutSet = tuple[float, tuple[Event, ...]]
"""The product of the events' probabilities of failure, and the events."""
_Family = dict[int, tuple[int, list[CutSet]]]
"""For each size: the number of sets, and the likeliest."""
_NO_SETS, _EMPTY_SET = 0, 1
_NOTHING: _Family = {0: (1, [(1.0, ())])}


@dataclass(frozen=True)
class CutSets:
    """The minimal cut sets of a plant, up to a size."""

    counts: dict[int, int]
    """How many there are of each size."""
    likeliest: dict[int, list[CutSet]]
    """For each size, the likeliest first."""
    has_larger: bool


def minimal_cut_sets(
    structure: Structure, fails: Callable[[Event], float], largest: int = 8, keep: int = 20
) -> CutSets:
    """Count the sets of up to `largest` events, and list `keep` of each size.

    `fails` is the probability of a unit's own failure, a common cause, or a failed changeover.
    """
    logic, algebra = Logic(static_circuit(structure)), _Algebra(largest, keep)
    families: dict[Gate, _Family] = {}
    for step in logic.steps:
        inputs = [families[gate] for gate in step.inputs]
        if step.gate.event is not None:
            families[step.gate] = {1: (1, [(fails(step.gate.event), (step.gate.event,))])}
        elif step.bdd is None:
            families[step.gate] = algebra.any_of(len(inputs) - step.gate.k + 1, inputs)
        else:
            families[step.gate] = _from_bdd(step.bdd, inputs, algebra)
    top = {size: found for size, found in sorted(families[logic.top].items()) if size <= largest}
    return CutSets(
        counts={size: count for size, (count, _) in top.items()},
        likeliest={size: sets for size, (_, sets) in top.items()},
        has_larger=largest + 1 in families[logic.top],
    )


@dataclass(frozen=True)
class _Algebra:
    """Families of sets over separate events. All sizes beyond `largest` share one empty entry."""

    largest: int
    keep: int

    def either(self, first: _Family, second: _Family) -> _Family:
        family = dict(first)
        for size, (count, sets) in second.items():
            self._add(family, size, count, sets)
        return family

    def both(self, first: _Family, second: _Family) -> _Family:
        family: _Family = {}
        for size, (count, sets) in first.items():
            for other_size, (other_count, others) in second.items():
                if size + other_size > self.largest:
                    family[self.largest + 1] = (0, [])
                    continue
                pairs = [
                    (p * q, a + b)
                    for rank, (p, a) in enumerate(sets, start=1)
                    for q, b in others[: self.keep // rank]
                ]
                self._add(family, size + other_size, count * other_count, pairs)
        return family

    def any_of(self, needed: int, families: Sequence[_Family]) -> _Family:
        """One set from each of any `needed` of the families."""
        if needed > self.largest:
            return {self.largest + 1: (0, [])}
        taken = [_NOTHING, *({} for _ in range(needed))]
        for family in families:
            for j in range(needed, 0, -1):
                taken[j] = self.either(taken[j], self.both(taken[j - 1], family))
        return taken[needed]

    def _add(self, family: _Family, size: int, count: int, sets: list[CutSet]) -> None:
        known, listed = family.get(size, (0, []))
        family[size] = (known + count, nlargest(self.keep, listed + sets, key=lambda s: s[0]))


def _from_bdd(bdd: Bdd, inputs: Sequence[_Family], algebra: _Algebra) -> _Family:
    """The cut sets with a variable are those of its failure that are not also cuts without it."""
    sets = _SetDiagram(len(inputs))
    variable, works, fails = bdd.variable.tolist(), bdd.works.tolist(), bdd.fails.tolist()
    cuts, root = {FAILED: _EMPTY_SET, WORKING: _NO_SETS}, int(bdd.roots[-1])
    with room_to_recurse(2 * len(inputs)):
        for i in postorder(root, lambda i: (works[i], fails[i])):
            if i not in cuts:
                without = cuts[works[i]]
                cuts[i] = sets.node(variable[i], sets.minus(cuts[fails[i]], without), without)
    families = {_NO_SETS: {}, _EMPTY_SET: _NOTHING}
    for i in postorder(cuts[root], lambda i: sets.nodes[i][1:]):
        if i not in families:
            index, having, lacking = sets.nodes[i]
            having_it = algebra.both(inputs[index], families[having])
            families[i] = algebra.either(having_it, families[lacking])
    return families[cuts[root]]


class _SetDiagram:
    """A zero-suppressed decision diagram: each node splits the sets by one variable."""

    def __init__(self, variables: int) -> None:
        self.nodes = [(variables, _NO_SETS, _NO_SETS), (variables, _NO_SETS, _EMPTY_SET)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._known: dict[tuple[int, int], int] = {}

    def node(self, variable: int, having: int, lacking: int) -> int:
        if having == _NO_SETS:
            return lacking
        key = (variable, having, lacking)
        if key not in self._unique:
            self._unique[key] = len(self.nodes)
            self.nodes.append(key)
        return self._unique[key]

    def minus(self, first: int, second: int) -> int:
        if first in (second, _NO_SETS):
            return _NO_SETS
        if second == _NO_SETS:
            return first
        if (first, second) not in self._known:
            if len(self._known) > 2 * STEP_BUDGET:
                raise NoExactSolution("the minimal cut sets are too tangled to count")
            a, b = self.nodes[first], self.nodes[second]
            if a[0] > b[0]:
                rest = self.minus(first, b[2])
            elif a[0] < b[0]:
                rest = self.node(a[0], a[1], self.minus(a[2], second))
            else:
                rest = self.node(a[0], self.minus(a[1], b[1]), self.minus(a[2], b[2]))
            self._known[first, second] = rest
        return self._known[first, second]
