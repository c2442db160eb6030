"""Exact probabilities of a circuit of gates.

A module is a gate that shares nothing below it with the rest. A module whose inputs are distinct
modules is solved by counting. Every other module, and each network, becomes a decision diagram
over the modules just below it.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.plant import votes
from relpipe.plant.bdd import FAILED, WORKING, Bdd, Builder, room_to_recurse
from relpipe.plant.gates import Circuit, Event, Gate
from relpipe.plant.structure import (
    IN,
    OUT,
    Network,
    Node,
    NoExactSolution,
    Structure,
    Unit,
    connected,
    links,
    postorder,
)

STEP_BUDGET = 250_000
"""Steps for one decision diagram in one order of its variables; three orders are tried."""


@dataclass(frozen=True)
class Step:
    """One module. With a decision diagram, `inner` lists its gates; the module itself is last."""

    gate: Gate
    inputs: tuple[Gate, ...]
    bdd: Bdd | None = None
    inner: tuple[Gate, ...] = ()


class Logic:
    """A circuit, prepared once for any number of evaluations."""

    def __init__(self, circuit: Circuit) -> None:
        self.top, self.gates = circuit.top, circuit.gates
        self.standbys = {
            block: tuple(Logic(member) for member in members)
            for block, members in circuit.standbys.items()
        }
        order = list(postorder(self.top, lambda gate: gate.inputs))
        modules = _modules(self.top, order)
        self.events = {gate.event: gate for gate in order if gate.event is not None}
        self.steps = [_step(gate, modules) for gate in order if gate in modules]

    def probabilities(self, works: Callable[[Event], Floats]) -> dict[Gate, Floats]:
        """The probability that each gate works, from that of each event."""
        values: dict[Gate, Floats] = {}
        seen: dict[tuple[int, ...], Floats] = {}  # copies get the same arrays, and are solved once
        for step in self.steps:
            gate, inputs = step.gate, [values[inner] for inner in step.inputs]
            if step.bdd is not None:
                values.update(zip(step.inner, step.bdd.probabilities(inputs), strict=True))
            elif inputs:
                key = (gate.k, *map(id, inputs))
                if key not in seen:
                    seen[key] = votes.at_least(gate.k, inputs)
                values[gate] = seen[key]
            else:
                values[gate] = np.ones(()) if gate.event is None else works(gate.event)
        return values

    def gradient(self, values: dict[Gate, Floats]) -> dict[Gate, Floats]:
        """Birnbaum importance: the derivative of the top's probability by each module's."""
        slopes = {self.top: np.ones_like(values[self.top])}
        for step in reversed(self.steps):
            if step.inputs:
                inputs = [values[inner] for inner in step.inputs]
                if step.bdd is None:
                    local = votes.decisive(step.gate.k, inputs)
                else:
                    local = step.bdd.gradient(inputs)
                for inner, slope in zip(step.inputs, local, strict=True):
                    slopes[inner] = slopes[step.gate] * slope
        return slopes


def single_points(structure: Structure) -> tuple[Unit, ...]:
    """The units whose failure alone stops the plant, in reading order."""
    fatal: dict[Node, set[Unit]] = {}
    for node in structure.nodes:
        if isinstance(node, Unit):
            fatal[node] = {node}
            continue
        inner = [fatal[member] for member in node.members]
        stopped = Counter(unit for units in inner for unit in units)
        if isinstance(node, Network):
            on_path = {unit for i in _one_path(node.edges) for unit in inner[i]}
            fatal[node] = {u for u in on_path if not connected(node, [u not in s for s in inner])}
        else:
            fatal[node] = {unit for unit, count in stopped.items() if len(inner) - count < node.k}
    return tuple(unit for unit in structure.units if unit in fatal[structure.top])


def _modules(top: Gate, order: Sequence[Gate]) -> set[Gate]:
    """A gate is a module if all below it is visited only during its own first visit."""
    entered: dict[Gate, int] = {}
    left: dict[Gate, int] = {}
    last: dict[Gate, int] = {}
    stack, clock = [(top, False)], 0
    while stack:
        gate, leaving = stack.pop()
        last[gate] = clock = clock + 1
        if leaving:
            left[gate] = clock
        elif gate not in entered:
            entered[gate] = clock
            stack.append((gate, True))
            stack.extend((inner, False) for inner in gate.inputs)
    modules, earliest, latest = set[Gate](), dict(entered), dict(last)
    for gate in order:
        low = min((earliest[inner] for inner in gate.inputs), default=entered[gate])
        high = max((latest[inner] for inner in gate.inputs), default=left[gate])
        if entered[gate] <= low and high <= left[gate]:
            modules.add(gate)
        earliest[gate], latest[gate] = min(low, entered[gate]), max(high, last[gate])
    return modules


def _step(gate: Gate, modules: set[Gate]) -> Step:
    distinct = set(gate.inputs)
    if gate.edges is None and len(distinct) == len(gate.inputs) and distinct <= modules:
        return Step(gate, gate.inputs)
    arrangements = (_depth_first, _breadth_first, _backwards)
    for order in dict.fromkeys(_region(gate, modules, arrange) for arrange in arrangements):
        try:
            return _solve(order, modules)
        except NoExactSolution:
            continue
    raise NoExactSolution(
        f"the block '{gate.name}' is too tangled to solve exactly (more than {STEP_BUDGET:,} "
        "steps), so it is refused rather than approximated; split it into smaller blocks, or drop "
        "cross-connections and shared units that matter little"
    )


def _region(
    top: Gate, modules: set[Gate], arrange: Callable[[Gate], Sequence[int]]
) -> tuple[Gate, ...]:
    """A module's gates down to the next modules, in one order of its variables."""

    def below(gate: Gate) -> list[Gate]:
        inside = gate is top or gate not in modules
        return [gate.inputs[i] for i in arrange(gate)] if inside else []

    return tuple(postorder(top, below))


def _solve(order: Sequence[Gate], modules: set[Gate]) -> Step:
    top = order[-1]
    inputs = tuple(gate for gate in order[:-1] if gate in modules)
    inner = (*(gate for gate in order if gate not in modules), top)
    builder = Builder(len(inputs), STEP_BUDGET)
    function = {gate: builder.variable(i) for i, gate in enumerate(inputs)}
    with room_to_recurse(len(inputs)):
        for gate in inner:
            members = [function[member] for member in gate.inputs]
            if gate.edges is None:
                function[gate] = builder.at_least(gate.k, members)
            else:
                function[gate] = _network(builder, members, gate.edges)
    return Step(top, inputs, builder.finish([function[gate] for gate in inner]), inner)


def _network(builder: Builder, members: Sequence[int], edges: Sequence[tuple[int, int]]) -> int:
    """Grow "a path leads from here to the end" backwards, until loops add no more paths."""
    after = links(edges)
    leads_out = dict.fromkeys([IN, *range(len(members))], FAILED) | {OUT: WORKING}
    order = [i for i in postorder(IN, lambda i: after.get(i, ())) if i != OUT]
    changed = True
    while changed:
        changed = False
        for i in order:
            onward = builder.at_least(1, [leads_out[j] for j in after.get(i, ())])
            paths = onward if i == IN else builder.choose(members[i], onward, FAILED)
            changed |= paths != leads_out[i]
            leads_out[i] = paths
    return leads_out[IN]


def _nearest_first(edges: Sequence[tuple[int, int]]) -> dict[int, int]:
    """Each member that can be reached, with the one before it on a shortest path."""
    after, source, queue = links(edges), {IN: IN}, [IN]
    for start in queue:
        for end in after.get(start, ()):
            if end not in source:
                source[end] = start
                queue.append(end)
    return source


def _one_path(edges: Sequence[tuple[int, int]]) -> list[int]:
    source, path = _nearest_first(edges), [OUT]
    while path[-1] != IN:
        path.append(source[path[-1]])
    return path[1:-1]


def _with_the_rest(gate: Gate, order: Sequence[int]) -> list[int]:
    return [i for i in dict.fromkeys([*order, *range(len(gate.inputs))]) if i >= 0]


def _depth_first(gate: Gate) -> Sequence[int]:
    after = links(gate.edges or ())
    return _with_the_rest(gate, list(postorder(IN, lambda i: after.get(i, ())))[::-1])


def _breadth_first(gate: Gate) -> Sequence[int]:
    if gate.edges is not None:
        return _with_the_rest(gate, list(_nearest_first(gate.edges)))
    return sorted(range(len(gate.inputs)), key=lambda i: len(gate.inputs[i].inputs))


def _backwards(gate: Gate) -> Sequence[int]:
    return _depth_first(gate) if gate.edges is not None else range(len(gate.inputs))[::-1]
