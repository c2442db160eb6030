"""A structure as logic gates over independent events."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from relpipe.plant.structure import (
    CommonCause,
    KOutOfN,
    Network,
    Node,
    NoExactSolution,
    Standby,
    Structure,
    Unit,
    members_of,
    postorder,
)


@dataclass(frozen=True)
class Switch:
    """The changeover of a standby block."""

    block: Standby

    @property
    def name(self) -> str:
        """The block's id."""
        return self.block.name


Event = Unit | CommonCause | Standby | Switch
"""Something that survives or fails independently of every other event."""


@dataclass(frozen=True, eq=False)
class Gate:
    """An event, k of n inputs, or a network of inputs. With none of these it always works."""

    name: str
    inputs: tuple["Gate", ...] = field(default=(), repr=False)
    k: int = 0
    edges: tuple[tuple[int, int], ...] | None = field(default=None, repr=False)
    event: Event | None = None


@dataclass(frozen=True)
class Circuit:
    """The gate of each node, and the circuits of the members of each standby event."""

    top: Gate
    gates: dict[Node, Gate]
    standbys: dict[Standby, tuple["Circuit", ...]]


def timed_circuit(structure: Structure) -> Circuit:
    """For reliability over time: a standby block is one event, since order matters within it."""
    return _Wiring(structure, timed=True).circuit(structure.top, frozenset())


def static_circuit(structure: Structure) -> Circuit:
    """For one moment: a standby block needs k members, and its switch unless the first k work."""
    return _Wiring(structure, timed=False).circuit(structure.top, frozenset())


def _all(name: str, inputs: Sequence[Gate]) -> Gate:
    return inputs[0] if len(inputs) == 1 else Gate(name, tuple(inputs), len(inputs))


class _Wiring:
    def __init__(self, structure: Structure, timed: bool) -> None:
        self.timed = timed
        self.uses = Counter(member for node in structure.nodes for member in members_of(node))
        self.cause_of = {unit: cause for cause in structure.common_causes for unit in cause.units}
        self.causes = {cause: Gate(cause.name, event=cause) for cause in structure.common_causes}
        if len(self.cause_of) < sum(len(cause.units) for cause in structure.common_causes):
            raise ValueError("a unit can belong to one common-cause group only")

    def circuit(self, top: Node, outside: frozenset[Node | CommonCause]) -> Circuit:
        """`outside` is what an enclosing standby block accounts for; here it always works."""
        lifted: dict[Standby, list[Node | CommonCause]] = {}

        def below(node: Node) -> Sequence[Node]:
            if node in outside:
                return ()
            if self.timed and isinstance(node, Standby):
                lifted[node] = self._shared_with_others(node, outside)
                return [part for part in lifted[node] if not isinstance(part, CommonCause)]
            return members_of(node)

        gates: dict[Node, Gate] = {}
        for node in postorder(top, below):
            if node in outside:
                gates[node] = Gate(node.name)
            elif isinstance(node, Unit):
                cause = self.cause_of.get(node)
                common = [] if cause is None or cause in outside else [self.causes[cause]]
                gates[node] = _all(node.name, [*common, Gate(node.name, event=node)])
            elif isinstance(node, Standby) and self.timed:
                shared = [
                    self.causes[part] if isinstance(part, CommonCause) else gates[part]
                    for part in lifted[node]
                ]
                gates[node] = _all(node.name, [*shared, Gate(node.name, event=node)])
            else:
                gates[node] = _block(node, tuple(gates[member] for member in node.members))
        standbys = {
            block: tuple(self.circuit(member, outside.union(shared)) for member in block.members)
            for block, shared in lifted.items()
        }
        return Circuit(gates[top], gates, standbys)

    def _shared_with_others(
        self, block: Standby, outside: frozenset[Node | CommonCause]
    ) -> list[Node | CommonCause]:
        """What a member shares with anything else. It must stop the block, to stand in series."""
        shared: dict[Node | CommonCause, None] = {}
        for member in block.members:
            own_uses, own = Counter([member]), []
            for node in reversed(Structure(member).nodes):
                if own_uses[node] == self.uses[node]:
                    own.append(node)
                    own_uses.update(members_of(node))
                elif own_uses[node]:
                    shared[node] = None
            struck = Counter(self.cause_of[n] for n in own if n in self.cause_of)
            shared.update({c: None for c, count in struck.items() if count < len(c.units)})
        alone = Structure(block)
        parts = [part for part in shared if part not in outside]
        for part in parts:
            if isinstance(part, CommonCause) and alone.works(set(part.units)):
                raise NoExactSolution(
                    f"the common-cause group '{part.name}' covers only a part of the standby block "
                    f"'{block.name}', which has no exact solution; let the group cover all of its "
                    "members, or describe the block as parallel"
                )
            if not isinstance(part, CommonCause) and alone.works({part}):
                raise NoExactSolution(
                    f"'{part.name}' serves some members of the standby block '{block.name}' and is "
                    "also used elsewhere, which has no exact solution; write "
                    f"'1 x {part.name}' if it is a unit of its own, or describe the block as "
                    "parallel. One spare for two duties is {at_least: 2, standby: [a, b, spare]}"
                )
        return parts


def _block(node: KOutOfN | Standby | Network, inputs: tuple[Gate, ...]) -> Gate:
    if isinstance(node, Network):
        return Gate(node.name, inputs, edges=node.edges)
    vote = Gate(node.name, inputs, node.k)
    if isinstance(node, KOutOfN) or node.switch_success == 1:
        return vote
    switch = Gate(node.name, event=Switch(node))
    changeover = Gate(node.name, (_all(node.name, inputs[: node.k]), switch), 1)
    return _all(node.name, [vote, changeover])
