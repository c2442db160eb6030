"""The geometry of a drawn block diagram: boxes, and ways to wire them together.

Lengths are in units of the SVG; at the width of an A4 page, four of them make a millimetre.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

LETTER = 5.3
"""The width of an average letter."""
GAP, PAD, TITLE = 9.0, 6.0, 15.0
Point = tuple[float, float]


@dataclass(frozen=True)
class Look:
    """What the template draws for a rectangle. A `group` only arranges its parts."""

    kind: Literal["group", "frame", "stack", "box", "rest"] = "group"
    name: str = ""
    text: str = ""
    """The heading of a frame or a stack, a box's tip, or the words of the legend."""
    lines: Sequence[str] = ()
    share: str = ""
    fill: str = ""
    critical: bool = False
    single: bool = False
    shared: bool = False
    closed: bool = False


@dataclass(frozen=True)
class Shape:
    """A rectangle: flow enters on the left at height `entry` and leaves on the right at `exit`."""

    width: float
    height: float
    entry: float
    exit: float
    parts: Sequence[tuple[float, float, "Shape"]] = ()
    wires: Sequence[Sequence[Point]] = ()
    arrows: Sequence[Sequence[Point]] = ()
    look: Look = Look()


def in_series(shapes: Sequence[Shape], room: float, wired: bool = True) -> Shape:
    """Left to right. Where that is too wide, in rows, with a wire back to the start of each."""
    whole = _row(shapes, wired)
    if whole.width <= room or len(shapes) == 1:
        return whole
    groups: list[list[Shape]] = [[]]
    for shape in shapes:
        used = sum(other.width + GAP for other in groups[-1])
        if groups[-1] and used + shape.width > room - 2 * GAP:
            groups.append([])
        groups[-1].append(shape)
    rows = [_row(group, wired) for group in groups]
    width = max(row.width for row in rows) + 2 * GAP
    parts, top = [], 0.0
    wire: list[Point] = [(0, rows[0].entry)]
    wires = []
    for row in rows:
        parts.append((GAP, top, row))
        wires.append([*wire, (GAP, top + row.entry)])
        right, below = GAP + row.width, top + row.height + GAP
        wire = [(right, top + row.exit), (right + GAP / 2, top + row.exit)]
        if row is not rows[-1]:
            entry = below + GAP + rows[len(parts)].entry
            wire += [(right + GAP / 2, below), (GAP / 2, below), (GAP / 2, entry)]
        top = below + GAP
    wires.append([*wire, (width, wire[0][1])])
    return Shape(width, top - 2 * GAP, rows[0].entry, wire[0][1], parts, wires if wired else ())


def _row(shapes: Sequence[Shape], wired: bool) -> Shape:
    placed, left, level = [], 0.0, 0.0
    for shape in shapes:
        placed.append((left, level - shape.entry, shape))
        left, level = left + shape.width + GAP, level - shape.entry + shape.exit
    top = min(y for _, y, _ in placed)
    parts = [(x, y - top, shape) for x, y, shape in placed]
    wires = [[(x - GAP, y + s.entry), (x, y + s.entry)] for x, y, s in parts[1:] if wired]
    height = max(y + shape.height for _, y, shape in parts)
    return Shape(left - GAP, height, -top, level - top, parts, wires)


def in_parallel(shapes: Sequence[Shape]) -> Shape:
    """One above another, between two rails."""
    width = max(shape.width for shape in shapes) + 2 * GAP
    parts, top = [], 0.0
    wires: list[list[Point]] = []
    for shape in shapes:
        left = (width - shape.width) / 2
        parts.append((left, top, shape))
        wires.append([(GAP / 3, top + shape.entry), (left, top + shape.entry)])
        wires.append([(left + shape.width, top + shape.exit), (width - GAP / 3, top + shape.exit)])
        top += shape.height + 4
    first, last = (wires[0][0], wires[1][1]), (wires[-2][0], wires[-1][1])
    entry, leave = ((a[1] + b[1]) / 2 for a, b in zip(first, last, strict=True))
    wires += [[first[0], last[0]], [first[1], last[1]]]
    wires += [[(0, entry), (GAP / 3, entry)], [(width - GAP / 3, leave), (width, leave)]]
    return Shape(width, top - 4, entry, leave, parts, wires)


def framed(body: Shape, least_width: float, look: Look, wired: bool = True) -> Shape:
    """A border with room for a title."""
    width = max(body.width + 2 * PAD, least_width)
    left, entry, leave = (width - body.width) / 2, TITLE + body.entry, TITLE + body.exit
    wires = [[(0.0, entry), (left, entry)], [(left + body.width, leave), (width, leave)]]
    height = TITLE + body.height + PAD
    return Shape(width, height, entry, leave, [(left, TITLE, body)], wires * wired, look=look)


def as_network(shapes: dict[str, Shape], edges: Sequence[tuple[str, str]]) -> Shape:
    """Columns by distance from `in`. An edge that skips a column gets a lane through it."""
    column = _columns(edges)
    forwards = dict.fromkeys((a, b) if column[a] < column[b] else (b, a) for a, b in edges)
    dot, lane = Shape(0, 0, 0, 0), Shape(0, 2, 1, 1)
    cells: dict[object, Shape] = {"in": dot, **{name: shapes[name] for name in shapes}, "out": dot}
    columns: list[list[object]] = [[] for _ in range(column["out"] + 1)]
    for name in ("in", *shapes, "out"):
        columns[column[name]].append(name)
    routes, feeds = {}, dict[object, list[object]]()
    for a, b in forwards:
        lanes = [(a, b, i) for i in range(column[a] + 1, column[b])]
        for key in lanes:
            cells[key] = lane
            columns[key[2]].append(key)
        routes[a, b] = route = [a, *lanes, b]
        for before, after in pairwise(route):
            feeds.setdefault(after, []).append(before)
    height = max(sum(cells[key].height + GAP for key in keys) for keys in columns) - GAP
    level: dict[object, float] = {}
    span: dict[object, Point] = {}
    parts, left = [], 0.0
    for keys in columns:
        keys.sort(key=lambda k: sum(level[f] for f in feeds.get(k, ())) / len(feeds.get(k, "-")))
        width = max(cells[key].width for key in keys)
        space = (height + GAP - sum(cells[key].height for key in keys)) / len(keys)
        top = (space - GAP) / 2
        for cell, shape in ((key, cells[key]) for key in keys):
            level[cell], span[cell] = top + shape.entry, (left, left + width)
            parts.append((left, top, shape))
            top += shape.height + space
        left += width + 2.4 * GAP
    wires, arrows, directed = [], [], set(edges)
    for (a, b), route in routes.items():
        wire = [(span[a][1], level[a])]
        wire += [(x, level[key]) for key in route[1:-1] for x in span[key]]
        wire.append((span[b][0], level[b]))
        wires.append(wire)
        arrows += [_arrow(wire[-2], wire[-1])] * ((a, b) in directed and b != "out")
        arrows += [_arrow(wire[1], wire[0])] * ((b, a) in directed)
    return Shape(left - 2.4 * GAP, height, level["in"], level["out"], parts, wires, arrows)


def _columns(edges: Sequence[tuple[str, str]]) -> dict[str, int]:
    """The longest path from `in`, counting each edge in the direction away from it."""
    after: dict[str, list[str]] = {}
    for start, end in edges:
        after.setdefault(start, []).append(end)
    order = ["in"]
    for name in order:
        order += [end for end in dict.fromkeys(after.get(name, ())) if end not in (*order, "out")]
    waiting = {name: {a for a, b in edges if b == name} for name in order}
    column: dict[str, int] = {}
    while waiting:  # within a loop nothing is ready, and the nearest goes first
        ready = (name for name, feeds in waiting.items() if feeds <= column.keys())
        name = next(ready, next(iter(waiting)))
        linked = waiting.pop(name).union(after.get(name, ()))
        column[name] = 1 + max((column[other] for other in linked if other in column), default=-1)
    return column | {"out": 1 + max(column.values())}


def _arrow(start: Point, tip: Point) -> list[Point]:
    way = complex(*tip) - complex(*start)
    corners = [complex(*tip) - way / abs(way) * corner for corner in (0, 5 + 2j, 5 - 2j)]
    return [(corner.real, corner.imag) for corner in corners]
