"""How much output a plant loses while one unit is out, and what its trip costs."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import scipy  # its slow parts load on first use

from relpipe.plant.structure import (
    IN,
    OUT,
    Block,
    Network,
    Node,
    Standby,
    Structure,
    Unit,
    is_series,
    members_of,
    walk,
)

_STEPS = 10**8
"""A network's flow is found in whole numbers, of which the plant's capacity is so many."""


class Output:
    """The plant's levels by the simulation's rules. A unit `carries` all of it by default."""

    def __init__(
        self,
        structure: Structure,
        capacity: float = 1.0,
        carries: Mapping[str, float] | None = None,
        derated: Mapping[str, float] | None = None,
    ) -> None:
        self._top, self._capacity = structure.top, capacity
        self._carries, self._derated = carries or {}, derated or {}
        self._place = {node: at for at, node in enumerate(structure.nodes)}
        self._above: dict[Node, list[Block]] = defaultdict(list)
        self._full: dict[Node, float] = {}
        self._supply: dict[Node, float] = {}
        for node in structure.nodes:
            levels = [self._full[member] for member in members_of(node)]
            self._supply[node] = min(levels) if is_series(node) else sum(levels)
            if isinstance(node, Unit):
                self._full[node] = self._bounded(node, math.inf)
                continue
            self._full[node] = self._level(node, {})
            for member in node.members:
                self._above[member].append(node)

    def carried(self, node: Node) -> float:
        """The share of the output that a unit or block can carry."""
        return self._full[node] / self._full[self._top]

    def lost(self, unit: Node) -> float:
        """The share of the output that is lost while this unit or block alone is out."""
        levels: dict[Node, float] = {unit: self._bounded(unit, 0.0)}
        changed: dict[Block, list[Node]] = defaultdict(list)
        node: Node = unit
        while True:
            for block in self._above[node] if levels[node] < self._full[node] else ():
                changed[block].append(node)
            if not changed:
                break
            node = min(changed, key=self._place.__getitem__)
            fallen = changed.pop(node)
            levels[node] = self._level(node, {member: levels[member] for member in fallen})
        full = self._full[self._top]
        share = 1 - levels.get(self._top, full) / full
        return share if share > 1 / _STEPS * len(self._full) else 0.0

    def _level(self, block: Block, fallen: Mapping[Node, float]) -> float:
        if isinstance(block, Network | Standby):
            levels = [fallen.get(member, self._full[member]) for member in block.members]
            if isinstance(block, Network):
                return self._bounded(block, self._flow(block, levels))
            running = [level for level in levels if level > 0][: block.k]
            return self._bounded(block, sum(running) * (len(running) == block.k))
        if is_series(block):
            return self._bounded(block, min([self._supply[block], *fallen.values()]))
        working = len(block.members) - sum(level == 0 for level in fallen.values())
        supply = self._supply[block] + sum(x - self._full[member] for member, x in fallen.items())
        return self._bounded(block, supply * (working >= block.k))

    def _bounded(self, node: Node, level: float) -> float:
        limit = min(self._carries.get(node.name, math.inf), self._capacity)
        return max(min(level, limit), self._derated.get(node.name, 0.0))

    def _flow(self, network: Network, levels: list[float]) -> float:
        """Each member is an arc of its level, from its vertex 2 i to 2 i + 1."""
        size = 2 * len(levels)
        arcs = {
            (2 * i, 2 * i + 1): round(_STEPS * x / self._capacity) for i, x in enumerate(levels)
        }
        for start, end in network.edges:
            arcs[size if start == IN else 2 * start + 1, size + 1 if end == OUT else 2 * end] = (
                _STEPS
            )
        room = np.array([*arcs.values()], np.int32)
        graph = scipy.sparse.csr_array((room, np.array([*arcs], np.int32).T), (size + 2, size + 2))
        flow = scipy.sparse.csgraph.maximum_flow(graph, size, size + 1).flow_value
        return float(flow) / _STEPS * self._capacity


def trip_prices(structure: Structure, prices: Mapping[str, float]) -> dict[Unit, float]:
    """For each unit within something that has a price, that of the narrowest."""
    priced = [node for node in reversed(structure.nodes) if node.name in prices]
    return {u: prices[node.name] for node in priced for u in walk(node) if isinstance(u, Unit)}
