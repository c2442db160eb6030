"""A block diagram with its copies expanded: one node for each physical unit and block.

Nodes compare by identity. A node that is a member of two blocks is one thing, shared by both.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

_T = TypeVar("_T")

IN = -1
OUT = -2
"""The two ends of a network, as they appear in its edges."""


class NoExactSolution(ValueError):
    """A diagram is too tangled, or of a kind that cannot be solved exactly."""


@dataclass(frozen=True, eq=False)
class Unit:
    """One physical unit of the item `name`. `copy` numbers the units of an item from 0."""

    name: str
    copy: int = 0


@dataclass(frozen=True, eq=False)
class KOutOfN:
    """The block `name`, which works while at least `k` of its `members` (units or blocks) work.

    For n alike members, Rs = sum over r >= k of C(n, r) R^r (1 - R)^(n - r): equation 3 of
    Nataprawira and Zulkarnain. Members may also differ, or be shared with other blocks.
    """

    name: str
    k: int
    members: tuple["Node", ...] = field(repr=False)

    def __post_init__(self) -> None:
        if not 1 <= self.k <= len(self.members):
            raise ValueError(f"'{self.name}' needs {self.k} of {len(self.members)} members")


@dataclass(frozen=True, eq=False)
class Standby:
    """The first `k` members run; when one fails, the next that still works takes over.

    Each changeover succeeds with probability `switch_success`, and the block fails if it does not.
    A waiting member ages at `idle_ageing` times the running rate (0 cold, 1 hot) and can fail
    while it waits.
    """

    name: str
    members: tuple["Node", ...] = field(repr=False)
    k: int = 1
    switch_success: float = 1.0
    idle_ageing: float = 0.0

    def __post_init__(self) -> None:
        if not 1 <= self.k < len(self.members):
            raise ValueError(f"'{self.name}' needs a running member and a waiting one")
        if not (0 <= self.switch_success <= 1 and 0 <= self.idle_ageing <= 1):
            raise ValueError(f"'{self.name}': switch_success and idle_ageing run from 0 to 1")


@dataclass(frozen=True, eq=False)
class Network:
    """Works while a directed path of working members leads from `IN` to `OUT`.

    An edge is a pair of indices into `members`, or of those two ends. Edges may form loops.
    """

    name: str
    members: tuple["Node", ...] = field(repr=False)
    edges: tuple[tuple[int, int], ...] = field(repr=False)

    def __post_init__(self) -> None:
        size = len(self.members)
        for start, end in self.edges:
            if not (start == IN or 0 <= start < size) or not (end == OUT or 0 <= end < size):
                raise ValueError(f"'{self.name}' has an edge ({start}, {end}) to no member")
        if not connected(self, [True] * size) or (IN, OUT) in self.edges:
            raise ValueError(f"'{self.name}' needs a path from IN through members to OUT")


Block = KOutOfN | Standby | Network
Node = Unit | Block


@dataclass(frozen=True, eq=False)
class CommonCause:
    """A beta-factor group.

    Each unit fails alone with 1 - `share` of its hazard. One further event fails all of them at
    once, running or waiting; its hazard is `share` times the mean of the units' hazards.
    """

    name: str
    units: tuple[Unit, ...]
    share: float

    def __post_init__(self) -> None:
        if not self.units or not 0 <= self.share <= 1:
            raise ValueError(f"'{self.name}' needs units and a share from 0 to 1")


@dataclass(frozen=True, eq=False)
class Structure:
    """A whole diagram: its `top` block or unit, and any beta-factor `common_causes`."""

    top: Node
    common_causes: tuple[CommonCause, ...] = ()

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Every node once, members before their blocks; the top is last."""
        return tuple(walk(self.top))

    @cached_property
    def units(self) -> tuple[Unit, ...]:
        """Every physical unit once, in reading order."""
        return tuple(node for node in self.nodes if isinstance(node, Unit))

    @cached_property
    def units_of(self) -> dict[str, tuple[Unit, ...]]:
        """The units of each item that the diagram holds."""
        found: dict[str, list[Unit]] = {}
        for unit in self.units:
            found.setdefault(unit.name, []).append(unit)
        return {name: tuple(units) for name, units in found.items()}

    @cached_property
    def _blocks_of(self) -> dict[str, list[Node]]:
        found: dict[str, list[Node]] = {}
        for block in (node for node in self.nodes if not isinstance(node, Unit)):
            found.setdefault(block.name, []).append(block)
        return found

    def label(self, unit: Node) -> str:
        """The id of the item or block `unit`, numbered (`fan #3`) where it has several copies."""
        if isinstance(unit, Unit):
            copies, copy = len(self.units_of[unit.name]), unit.copy
        else:
            copies, copy = len(same := self._blocks_of[unit.name]), same.index(unit)
        return f"{unit.name} #{copy + 1}" if copies > 1 else unit.name

    def works(self, failed: Collection[Node]) -> bool:
        """Whether the plant runs with the `failed` nodes out, if every changeover succeeds."""
        return self.states(failed)[self.top]

    def states(self, failed: Collection[Node]) -> dict[Node, bool]:
        """Whether each node works with the `failed` nodes out, if every changeover succeeds."""
        up: dict[Node, bool] = {}
        for node in self.nodes:
            if isinstance(node, Unit) or node in failed:
                up[node] = node not in failed
            elif isinstance(node, Network):
                up[node] = connected(node, [up[member] for member in node.members])
            else:
                up[node] = sum(up[member] for member in node.members) >= node.k
        return up


def series(name: str, *members: Node) -> KOutOfN:
    """The block `name`, which needs all its `members`.

    Rs = product of R, for independent members: equation 1 of Nataprawira and Zulkarnain.
    """
    return KOutOfN(name, len(members), members)


def parallel(name: str, *members: Node) -> KOutOfN:
    """The block `name`, which needs one of its `members`.

    Rs = 1 - product of (1 - R), for independent members: equation 2 of Nataprawira and Zulkarnain.
    """
    return KOutOfN(name, 1, members)


def members_of(node: Node) -> tuple[Node, ...]:
    """A block's members; a unit has none."""
    return () if isinstance(node, Unit) else node.members


def is_series(node: Node) -> bool:
    """Whether it is a block that needs all its members."""
    return isinstance(node, KOutOfN) and node.k == len(node.members)


def walk(top: Node) -> Iterator[Node]:
    """Each node at or below `top` once, members before their blocks."""
    return postorder(top, members_of)


def postorder(top: _T, below: Callable[[_T], Sequence[_T]]) -> Iterator[_T]:
    """Depth first through any graph, without recursion: each vertex once, after those below it."""
    seen: set[_T] = set()
    stack = [(top, False)]
    while stack:
        vertex, opened = stack.pop()
        if opened:
            yield vertex
        elif vertex not in seen:
            seen.add(vertex)
            stack.append((vertex, True))
            stack.extend((inner, False) for inner in reversed(below(vertex)))


def links(edges: Sequence[tuple[int, int]]) -> dict[int, list[int]]:
    """Where the edges from each member lead."""
    after: dict[int, list[int]] = {}
    for start, end in edges:
        after.setdefault(start, []).append(end)
    return after


def connected(network: Network, up: Sequence[bool]) -> bool:
    """Whether a path leads through the network, given which members work."""
    after, seen, waiting = links(network.edges), {IN}, [IN]
    while waiting:
        for end in after.get(waiting.pop(), ()):
            if end == OUT:
                return True
            if up[end] and end not in seen:
                seen.add(end)
                waiting.append(end)
    return False
