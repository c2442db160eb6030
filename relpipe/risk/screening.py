"""What the block diagram says about each unit, for the criticality matrix and for screening."""

from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from operator import and_
from typing import Literal

from relpipe.plant.structure import (
    IN,
    OUT,
    Block,
    CommonCause,
    KOutOfN,
    Network,
    Node,
    Standby,
    Structure,
    Unit,
    is_series,
    series,
    walk,
)

Place = Literal["stop", "last_reserve", "reserve_left"]
PLACES: tuple[Place, ...] = ("stop", "last_reserve", "reserve_left")
"""From the gravest: a unit's failure stops the plant, leaves no reserve, or leaves some."""


class Redundancy:
    """Answers what happens to a plant while one of its units is out.

    A node's state is an integer with one bit for each unit: whether the node works when that unit
    has failed. One pass over a unit's ancestors thus tries it with every second failure at once.
    """

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._order = {node: index for index, node in enumerate(structure.nodes)}
        self._bits = {unit: 1 << index for index, unit in enumerate(structure.units)}
        self._all = (1 << len(self._bits)) - 1
        self._parents: dict[Node, list[Block]] = {node: [] for node in structure.nodes}
        self._up: dict[Node, int] = {}
        for node in structure.nodes:
            if isinstance(node, Unit):
                self._up[node] = self._all ^ self._bits[node]
                continue
            self._up[node] = self._works(node, [self._up[member] for member in node.members])
            for member in node.members:
                self._parents[member].append(node)

    def distinct_units(self, item: str) -> list[Unit]:
        """An item's units, with one standing for all the copies in the same blocks."""
        units = self._structure.units_of.get(item, ())
        return list({tuple(self._parents[unit]): unit for unit in units}.values())

    def place(self, unit: Unit) -> Place:
        """How near to a stop the unit's failure brings the plant, if changeovers succeed."""
        top = self._structure.top
        if not self._up[top] & self._bits[unit]:
            return "stop"
        changed: dict[Node, int] = {unit: 0}
        for block in self._ancestors(unit):
            members = [changed.get(member, self._up[member]) for member in block.members]
            changed[block] = self._works(block, members)
        return "reserve_left" if changed[top] == self._up[top] else "last_reserve"

    def rest_of_group(self, unit: Unit) -> Structure:
        """What must keep working while a redundant unit is out: its group, less the unit.

        The group is the block that makes up for the unit, and for whatever stops with it. A
        shared unit can have several, which are then all needed.
        """
        bit = self._bits[unit]
        if not self._up[self._structure.top] & bit:
            raise ValueError(f"'{unit.name}' is not redundant")
        left: dict[Node, Node] = {}
        groups = []
        for block in self._ancestors(unit):
            if self._up[block] & bit:
                running = [i for i, member in enumerate(block.members) if self._up[member] & bit]
                left[block] = _with_members(block, running, left)
                if len(running) < len(block.members):
                    groups.append(left[block])
        top = groups[0] if len(groups) == 1 else series("group", *groups)
        inside = set(walk(top))
        causes = tuple(
            CommonCause(cause.name, units, cause.share)
            for cause in self._structure.common_causes
            if (units := tuple(u for u in cause.units if u in inside))
        )
        return Structure(top, causes)

    def _ancestors(self, unit: Unit) -> list[Block]:
        found: set[Block] = set()
        waiting: list[Node] = [unit]
        while waiting:
            new = set(self._parents[waiting.pop()]) - found
            found |= new
            waiting.extend(new)
        return sorted(found, key=self._order.__getitem__)

    def _works(self, block: Block, members: list[int]) -> int:
        if isinstance(block, Network):
            return self._connected(block, members)
        spare = len(members) - block.k
        if not spare:
            return reduce(and_, members)
        if block.k <= spare:
            return self._at_least(block.k, members)
        return self._all ^ self._at_least(spare + 1, [self._all ^ up for up in members])

    def _at_least(self, k: int, states: Iterable[int]) -> int:
        reached = [self._all] + [0] * k
        for state in states:
            for count in range(k, 0, -1):
                reached[count] |= reached[count - 1] & state
        return reached[k]

    def _connected(self, network: Network, members: list[int]) -> int:
        reached = {IN: self._all}
        growing = True
        while growing:
            growing = False
            for start, end in network.edges:
                passes = reached.get(start, 0) & (self._all if end == OUT else members[end])
                if passes & ~reached.get(end, 0):
                    reached[end] = reached.get(end, 0) | passes
                    growing = True
        return reached.get(OUT, 0)


def modelled_items(structure: Structure, kept: Collection[str]) -> set[str]:
    """The items whose failures count in the screened diagram: those kept, and their partners.

    Were a dropped partner taken as perfect, the kept item beside it could never stop the plant.
    """
    modelled = set(kept) & structure.units_of.keys()
    for node in structure.nodes:
        if not isinstance(node, Unit) and not is_series(node):
            names = {below.name for below in walk(node) if isinstance(below, Unit)}
            if any(name in kept for name in names):
                modelled |= names
    return modelled


def _with_members(block: Block, indices: list[int], replaced: Mapping[Node, Node]) -> Node:
    members = tuple(replaced.get(block.members[i], block.members[i]) for i in indices)
    if isinstance(block, Network):
        new = {old: i for i, old in enumerate(indices)} | {IN: IN, OUT: OUT}
        edges = tuple((new[a], new[b]) for a, b in block.edges if a in new and b in new)
        return Network(block.name, members, edges)
    if isinstance(block, Standby) and len(members) > block.k:
        return Standby(block.name, members, block.k, block.switch_success, block.idle_ageing)
    return KOutOfN(block.name, block.k, members)
