"""Axes without matplotlib's tick artists, which cost far more than the data that they frame."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.patches import Patch, Rectangle

from relpipe import display
from relpipe.report.charts.svg import FAINT, FONT_SIZE, GREY, Svg, text_width

LINE, _GAP = 10.0, 3.5
"""The height of a line of text, and the space between an axis and its labels, in points."""


class _Bare(Axis):
    """An axis that only notes how its ticks should look."""

    majorTicks = minorTicks = property(lambda _: [])

    def __init__(self, axes: Axes) -> None:
        self.look: dict[str, Any] = {}
        super().__init__(axes, clear=False)

    def set_tick_params(self, which: str = "major", reset: bool = False, **look: Any) -> None:
        if which != "minor":
            self.look |= look

    def reset_ticks(self) -> None:
        """There are none."""

    def get_major_ticks(self, numticks: int | None = None) -> list[Any]:
        return []

    get_minor_ticks = get_major_ticks

    def get_tick_space(self) -> int:
        return 9

    @property
    def size(self) -> float:
        return float(self.look.get("labelsize", FONT_SIZE))

    def marks(self, minor: bool = False) -> list[tuple[float, str]]:
        """Each tick's place, from 0 to 1 along the axis, and its label."""
        scale, ends = self.get_transform(), self.get_view_interval()
        locator = self.get_minor_locator() if minor else self._locator(*sorted(ends))
        if minor and not isinstance(locator, ticker.FixedLocator):
            return []
        at = np.asarray(locator(), dtype=float)
        formatter = self.get_minor_formatter() if minor else self.get_major_formatter()
        if isinstance(formatter, ticker.ScalarFormatter | ticker.LogFormatter):
            labels = [_plain(value) for value in at.tolist()]
        else:
            labels = formatter.format_ticks(at.tolist())
        start, end, *places = scale.transform(np.concatenate([ends, at])).tolist()
        shares = ((place - start) / (end - start) for place in places)
        return [mark for mark in zip(shares, labels, strict=True) if -1e-9 <= mark[0] <= 1 + 1e-9]

    def _locator(self, low: float, high: float) -> Callable[[], Any]:
        locator = self.get_major_locator()
        if type(locator) is ticker.AutoLocator:
            locator.set_params(nbins=5)
        elif isinstance(locator, ticker.LogLocator) and high < 300 * low:
            closer = ticker.MaxNLocator(4) if high < 4 * low else ticker.LogLocator(subs=(1, 2, 5))
            closer.set_axis(self)
            return closer
        return locator


class _X(_Bare, XAxis):
    pass


class _Y(_Bare, YAxis):
    pass


class Panel(Axes):
    """Axes with a grid, labels below and to the left, and a legend above the chart."""

    xaxis: _X
    yaxis: _Y

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.grid(True)
        self._across: list[tuple[float, str]] = []
        self._up: list[tuple[float, str]] = []
        self._widest = 0.0

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _X(self), _Y(self)

    def _update_patch_limits(self, patch: Patch) -> None:
        """A bar needs no search for the extremes of curves, which would take most of its time."""
        if type(patch) is Rectangle and patch.get_data_transform() is self.transData:
            (x, y), width, height = patch.get_xy(), patch.get_width(), patch.get_height()
            self.update_datalim([(x, y), (x + width, y + height)])
        else:
            super()._update_patch_limits(patch)  # type: ignore[misc]

    def legend(self, *args: Any, **options: Any) -> Any:
        return self.figure.legend(*args, **options)

    def margins_needed(self) -> list[float]:
        """The room that the labels take to the left, below, to the right and above, in points."""
        if not self.axison:
            return [0, 0, 0, 0]
        x, y = self.xaxis, self.yaxis
        self._across, self._up = x.marks(), y.marks()
        below, beside = x.look.get("labelbottom", True), y.look.get("labelleft", True)
        self._widest = beside * max((text_width(t, y.size) + _GAP for _, t in self._up), default=0)
        left = self._widest + (LINE + 2) * bool(self.get_ylabel())
        bottom = (LINE + 2) * bool(below and self._across) + (LINE + 1) * bool(self.get_xlabel())
        # A label at an end of the axis hangs over it by half its width.
        halves = [(at, text_width(t, x.size) / 2) for at, t in self._across if below]
        left = max([left, *(half - 60 * at for at, half in halves)])
        right = max([1, *(half - 60 * (1 - at) for at, half in halves)])
        titled = self.get_title() or self.get_title("left")
        return [left, max(bottom, 2), right, LINE + 3 if titled else 3]

    def paint(self, svg: Svg) -> None:
        """The grid, the data and the labels, once the panel has its place."""
        left, bottom, width, height = self.bbox.bounds
        right, top, x, y = left + width, bottom + height, self.xaxis, self.yaxis
        across = [(left + share * width, text) for share, text in self._across]
        up = [(bottom + share * height, text) for share, text in self._up]
        grid = [(at, bottom, at, top) for at, _ in across if x.look["gridOn"]]
        svg.rules(grid + [(left, at, right, at) for at, _ in up if y.look["gridOn"]], FAINT, 0.5)
        drawn = [*self.collections, *self.patches, *self.lines, *self.texts, *self.artists]
        for artist in sorted(drawn, key=lambda artist: artist.get_zorder()):
            artist.draw(svg)
        if not self.axison:
            return
        sides = {"left": (left, bottom, left, top), "bottom": (left, bottom, right, bottom)}
        svg.rules((at for side, at in sides.items() if self.spines[side].get_visible()), GREY, 0.6)
        labelled = bool(across and x.look.get("labelbottom", True))
        between = [(left + share * width, text) for share, text in x.marks(minor=True)]
        for at, text in (
            _apart(sorted(m for m in across + between if m[1]), x.size) if labelled else ()
        ):
            svg.write(at, bottom - LINE, text, "center", x.size)
        for at, text in up if self._widest else ():
            svg.write(left - _GAP, at - 0.35 * y.size, text, "right", y.size)
        middle = left + width / 2
        half = text_width(self.get_xlabel()) / 2
        inside = max(min(middle, svg.width - half - 1), half)
        svg.write(inside, bottom - LINE - (LINE + 1) * labelled, self.get_xlabel(), "center")
        svg.write(
            left - self._widest - 4, bottom + height / 2, self.get_ylabel(), "center", angle=90
        )
        svg.write(middle, top + 4, self.get_title(), "center", 8)
        svg.write(left, top + 4, self.get_title("left"), "left", 8)


def _apart(labels: list[tuple[float, str]], size: float) -> list[tuple[float, str]]:
    """Every label, or every second or third where they would touch."""
    for step in range(1, len(labels)):
        pairs = pairwise(labels[::step])
        if all(abs(b - a) > text_width(s + t, size) / 2 + 3 for (a, s), (b, t) in pairs):
            return labels[::step]
    return labels[:1]


def _plain(value: float) -> str:
    """A tick such as 20,000 or 1.5M, never a power of ten or an offset in the corner."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if size <= abs(value) < 1e15:
            return f"{value / size:.6g}{suffix}"
    return display.number(float(f"{value:.6g}"), 6) if abs(value) > 1e-14 else "0"
