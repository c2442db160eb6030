"""What stands still for work on a unit: the plant, a generating unit or train, or nothing."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property

from relpipe.plant.logic import single_points
from relpipe.plant.output import Output
from relpipe.plant.structure import Node, Structure, Unit, is_series, members_of, walk

_SMALLEST = 1 / 12
"""A block that carries less of the output is taken out like any redundant unit."""


@dataclass(frozen=True, eq=False)
class Scope:
    """A block that stands still as one, and the share of the output that is then lost."""

    node: Node | None = None
    label: str | None = None
    share: float = 1.0

    @cached_property
    def inside(self) -> frozenset[Node]:
        """Its node and all below it."""
        return frozenset(walk(self.node) if self.node else ())

    def holds(self, node: Node | None) -> bool:
        """Whether that stands still with it. None is the plant."""
        return self.node is None or node in self.inside

    @property
    def order(self) -> tuple[bool, int, str]:
        """Sorts each before those that it holds."""
        return self.node is not None, -len(self.inside), self.label or ""


PLANT = Scope()


class Scopes:
    """Those of one diagram."""

    def __init__(self, structure: Structure, output: Output) -> None:
        self._structure, self._output = structure, output
        self.lost = cache(output.lost)
        self.above: dict[Node, list[Node]] = defaultdict(list)
        for node in structure.nodes:
            for member in members_of(node):
                self.above[member].append(node)
        self.fatal = {unit.name for unit in single_points(structure) if self.lost(unit) == 1}
        """The items whose failure stops the plant."""
        self._scope = cache(self._new)

    def of(self, item: str, needs_outage: bool | None = None) -> list[Scope]:
        """For each unit of an item; empty where the plant runs on through its work."""
        units = self._structure.units_of.get(item, ())
        if needs_outage is False:
            return []
        if item in self.fatal or (needs_outage and not units):
            return [PLANT] * max(len(units), 1)
        if needs_outage:
            return [self._around(unit) for unit in units]
        blocks = [self._taken_down(unit) for unit in units]
        return [self._scope(block) for block in blocks if block] if all(blocks) else []

    @cached_property
    def by_label(self) -> dict[str, Node]:
        """Every unit and block."""
        return {self._structure.label(node): node for node in self._structure.nodes}

    def named(self, label: str | None) -> Scope:
        """Raises KeyError where the diagram has no such unit or block."""
        return PLANT if label is None else self._scope(self.by_label[label])

    def _new(self, node: Node) -> Scope:
        share = self.lost(node)
        return PLANT if share == 1 else Scope(node, self._structure.label(node), share)

    def _taken_down(self, unit: Unit) -> Node | None:
        """The generating unit or train that cannot run without it."""
        if not self.lost(unit):
            return None
        node: Node = unit
        while len(self.above[node]) == 1 and is_series(self.above[node][0]):
            node = self.above[node][0]
        return node if self._generates(node) and self.lost(unit) >= self.lost(node) else None

    def _around(self, unit: Unit) -> Scope:
        node: Node = unit
        while len(self.above[node]) == 1 and not self._generates(node):
            node = self.above[node][0]
        return self._scope(node) if self._generates(node) else PLANT

    def _generates(self, node: Node) -> bool:
        """Whether it stands beside others, which can make up for less than half of its output."""
        above, lost = self.above[node], self.lost(node)
        if len(above) != 1 or is_series(above[0]) or lost < _SMALLEST * (1 - 1e-9):
            return False
        whole = not isinstance(node, Unit) or above[0] is self._structure.top
        return whole and 2 * lost > self._output.carried(node) * (1 + 1e-9)
