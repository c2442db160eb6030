"""The block diagram as sheets of SVG, each of which fits an A4 page at one size of type.

A block is drawn in place if it fits. If not, it becomes one box, and the most critical of such
blocks get sheets of their own. A very long list shows only its most critical members.
"""

import math
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import accumulate

import jinja2

from relpipe import display
from relpipe.report.charts import block_shapes as layout
from relpipe.report.charts import kit
from relpipe.report.charts.block_shapes import GAP, LETTER, PAD, Look, Shape
from relpipe.study.diagram import Block, Diagram

WIDTH, MOST_HEIGHT, MOST_SHEETS = 720, 860, 6
FILLS = ("#ffffff", "#fdebc8", "#f9bd77", "#ea7f43")
"""Darker with criticality, so that the order survives a grey printer."""
_TIMES, _DOT = "\N{MULTIPLICATION SIGN}", "\N{MIDDLE DOT}"
_LETTERS, _MOST_LEVELS, _MOST_ABREAST, _MOST_IN_LINE = 16, 4, 12, 60
_STEPS = [m * 10.0**e for e in range(-1, -7, -1) for m in (5, 2, 1)]


class BlockDrawing:
    """A block without a criticality of its own is shaded like its worst item, with no figure."""

    def __init__(
        self,
        diagram: Diagram,
        title: Callable[[str], str],
        criticality: Mapping[str, float],
        single_points: Collection[str] = (),
        shared: Collection[str] = (),
        critical: str | None = None,
    ) -> None:
        self.diagram, self.title, self.critical = diagram, title, critical
        self.single_points, self.shared = set(single_points), set(shared)
        self.estimated = {name for name in diagram.below(diagram.plant) if name not in criticality}
        items = {name: own for name, own in criticality.items() if name not in diagram.blocks}
        worst = {n: max(items.get(i, -math.inf) for i in diagram.below(n)) for n in self.estimated}
        self.criticality = {**criticality, **worst}
        self._drawn: dict[tuple[str, float, int, float], Shape] = {}
        most = max(items.values(), default=0.0)
        top = next((i for i, step in enumerate(_STEPS[:-3]) if step <= 0.7 * most), 2)
        self._limits = [_STEPS[top + 3], _STEPS[top + 1], _STEPS[top]]

    def sheets(self) -> Iterator[tuple[str, str]]:
        """The name and the SVG of each sheet, the top block first."""
        loader = jinja2.PackageLoader("relpipe.report")
        template = jinja2.Environment(
            loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
        ).get_template("diagram.svg")
        waiting, done = [self.diagram.plant], list[str]()
        while waiting and len(done) < MOST_SHEETS:
            name = max(waiting, key=self.criticality.__getitem__)
            shape = self._sheet(name)
            closed = [box.name for box in _boxes(shape) if box.closed]
            key = self._key(bool(closed)) if not done else []
            alone = not done and not closed
            # A small diagram is shown larger, as far as its legend allows.
            needed = max(shape.width + 4, 1.5 * shape.height, 370 + 110 * len(key[4:]), WIDTH / 1.5)
            width = round(min(needed, WIDTH)) if alone else WIDTH
            yield name, template.render(shape=shape, width=width, key=key, kit=kit)
            done.append(name)
            waiting = [other for other in dict.fromkeys(waiting + closed) if other not in done]

    def _sheet(self, name: str) -> Shape:
        if name not in self.diagram.blocks:
            return self._box(name)
        for tallest in (MOST_HEIGHT, 300, 130, 0):
            shape = self._frame(name, WIDTH - 4, 0, tallest)
            if shape.height <= MOST_HEIGHT and shape.width <= WIDTH:
                break
        return shape

    def _member(self, name: str, room: float, level: int, tallest: float) -> Shape:
        key = (name, room, level, tallest)
        if key not in self._drawn:
            self._drawn[key] = self._box(name)
            if name in self.diagram.blocks and level <= _MOST_LEVELS and tallest:
                shape = self._frame(name, room, level, tallest)
                if shape.height <= tallest and shape.width <= room:
                    self._drawn[key] = shape
        return self._drawn[key]

    def _frame(self, name: str, room: float, level: int, tallest: float) -> Shape:
        block, inside, wired = self.diagram.blocks[name], room - 2 * PAD, True
        rule = _rule(block)
        if block.network is None:
            shapes = self._members(block, inside - 2 * GAP, level + 1, tallest)
            body = layout.in_series(shapes, inside) if block.series else layout.in_parallel(shapes)
        elif (network := self._network(block, inside)) is not None:
            body = network
        else:
            rule, wired = f"network of {block.size:,}, too large to wire on a page", False
            body = layout.in_series(self._members(block, inside, level + 1, 0), inside, wired)
        notes = [rule, "shared" if name in self.shared else "", self._share(name) if level else ""]
        suffix = "".join(f" {_DOT} {note}" for note in notes if note)
        letters = max(int((body.width + PAD) / LETTER) - len(suffix), 28)
        text = kit.label(self.title(name), letters) + suffix
        look = Look("frame", text=text, critical=name == self.critical)
        return layout.framed(body, min(_text_width(text) + PAD, room), look, wired)

    def _members(self, block: Block, room: float, level: int, tallest: float) -> list[Shape]:
        members = block.members
        most = _MOST_IN_LINE if block.series or block.network else _MOST_ABREAST
        order = sorted(range(len(members)), key=lambda i: -self.criticality[members[i].name])
        kept = set(order[:most])
        shapes = []
        for name, copies in (member for i, member in enumerate(members) if i in kept):
            count = copies or 1
            shape = self._member(name, room - 4 * (count > 1), level, tallest)
            if count > 1 and (count > 3 or shape.height > 60 or block.size > most):
                shapes.append(_stacked(shape, count))
            elif not block.series and self._is_plain_train(name, shape):
                shapes += [shape.parts[0][2]] * count
            else:
                shapes += [shape] * count
        if rest := [member for i, member in enumerate(members) if i not in kept]:
            lines = [f"{sum(member.copies or 1 for member in rest):,} more,", "less critical"]
            shapes.append(Shape(76, 26, 13, 13, look=Look("rest", lines=lines)))
        return shapes

    def _is_plain_train(self, name: str, shape: Shape) -> bool:
        """A row of items within a redundant block needs no frame of its own."""
        block = self.diagram.blocks.get(name)
        return (
            block is not None
            and bool(block.series)
            and shape.look.kind == "frame"
            and name not in (self.critical, *self.shared)
            and not any(member.name in self.diagram.blocks for member in block.members)
        )

    def _network(self, block: Block, room: float) -> Shape | None:
        edges = block.network or ()
        if block.size > _MOST_IN_LINE or len(edges) > 3 * _MOST_IN_LINE:
            return None
        for letters in (_LETTERS, 9):
            titles = (_lines(self.title(member.name), letters) for member in block.members)
            width = max(_box_width(lines) for lines in titles)
            boxes = {m.name: self._box(m.name, letters, width) for m in block.members}
            shape = layout.as_network(boxes, edges)
            if shape.width <= room and shape.height <= MOST_HEIGHT - 40:
                return shape
        return None

    def _box(self, name: str, letters: int = _LETTERS, width: float | None = None) -> Shape:
        lines, criticality = _lines(self.title(name), letters), self.criticality[name]
        look = Look(
            "box",
            name=name,
            text=kit.label(self.title(name), 200),
            lines=lines,
            share=self._share(name),
            fill=FILLS[sum(criticality >= limit for limit in self._limits)],
            single=name in self.single_points,
            shared=name in self.shared,
            closed=name in self.diagram.blocks,
        )
        height = 26 + 8 * (len(lines) > 1 and bool(look.share))
        return Shape(width or _box_width(lines), height, height / 2, height / 2, look=look)

    def _share(self, name: str) -> str:
        criticality = self.criticality[name]
        shown = criticality >= self._limits[0] and name not in self.estimated
        return _percent(criticality) if shown else ""

    def _key(self, any_closed: bool) -> list[tuple[float, Look]]:
        """The legend, each entry with its left edge: the fills, and the borders that are used."""
        low, middle, high = (_percent(limit) for limit in self._limits)
        texts = (f"under {low}", f"from {low}", f"from {middle}", f"from {high}")
        key = [Look(text=text, fill=fill) for text, fill in zip(texts, FILLS, strict=True)]
        if self.single_points:
            key.append(Look(text="single point of failure", fill=FILLS[0], single=True))
        if self.shared:
            key.append(Look(text="shared", fill=FILLS[0], shared=True))
        if any_closed:
            key.append(Look(text="closed block", fill=FILLS[0], closed=True))
        lefts = accumulate(key, lambda left, look: left + 26 + _text_width(look.text), initial=58.0)
        return list(zip(lefts, key, strict=False))


def _percent(share: float) -> str:
    return display.percent(share) if share >= 0.01 else f"{display.number(100 * share, 1)}%"


def _rule(block: Block) -> str:
    if block.standby:
        warmth = {0.0: "cold", 1.0: "hot"}.get(block.idle_ageing, "warm")
        return f"{block.at_least or 1} of {block.size}, {warmth} standby"
    return f"{block.at_least or 1:,} of {block.size:,}" if block.of or block.parallel else ""


def _lines(title: str, letters: int) -> list[str]:
    """Two narrow lines. Tags often differ only at the end, so a long one loses its middle."""
    text = kit.label(title, 400).strip()
    longest_word = max(map(len, text.split()), default=0)
    for width in range(min(max(longest_word, 8), letters), letters + 4):
        if len(lines := textwrap.wrap(text, width) or [""]) <= 2:
            return lines
    return [text[:letters], "\N{HORIZONTAL ELLIPSIS}" + text[1 - letters :].lstrip()]


def _box_width(lines: list[str]) -> float:
    return max(36.0, max(map(_text_width, lines)) + 11)


def _text_width(text: str) -> float:
    """Near enough for DejaVu Sans, and for East Asian script in any font."""

    def letter(c: str) -> float:
        if c in "mwMW%@\N{HORIZONTAL ELLIPSIS}" or c >= "\u2e80":
            return 1.7
        return 0.6 if c in "fijlrtI -.,:'()/" else 1.06 if c.islower() or c.isdigit() else 1.2

    return LETTER * sum(map(letter, text))


def _stacked(shape: Shape, copies: int) -> Shape:
    """One copy stands for all, like the top card of a pack."""
    look = Look("stack", text=f"{copies:,} {_TIMES}")
    top, right = 14, shape.width + 4
    wires = [[(shape.width, top + shape.exit), (right, top + shape.exit)]]
    entry, leave = top + shape.entry, top + shape.exit
    return Shape(right, top + shape.height, entry, leave, [(0, top, shape)], wires, look=look)


def _boxes(shape: Shape) -> Iterator[Look]:
    if shape.look.kind == "box":
        yield shape.look
    for _, _, part in shape.parts:
        yield from _boxes(part)
