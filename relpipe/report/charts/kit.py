"""One look for every chart, and its rendering as SVG that repeats byte for byte."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from inspect import isfunction
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from pydantic_core import PydanticSerializationError, to_json

from relpipe.report.charts import svg
from relpipe.report.charts.sheet import Sheet

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
INK, GREY, FAINT = svg.INK, svg.GREY, svg.FAINT
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY)
DASHES = ("-", "--", "-.", ":")
COLOUR_MAP = "cividis"

_HALF_INCHES, _FULL_INCHES = 3.5, 7.1
_STYLE: dict[Any, Any] = {
    "font.family": ["DejaVu Sans"],
    "font.size": svg.FONT_SIZE,
    "text.parse_math": False,
    "text.color": INK,
    "axes.titlesize": 8,
    "axes.prop_cycle": f"cycler(color={list(SERIES)})",
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "image.cmap": COLOUR_MAP,
}


@dataclass(frozen=True)
class Chart:
    """A chart that is drawn only when it is rendered.

    `name` is its file in charts/ and the argument of `chart()` in a template. It must be safe as
    a file name: start an item's with `data.anchor(id)`.
    """

    name: str
    caption: str
    draw: Callable[[Axes], object] | str
    """Draws on the axes (`axes.figure` takes more), or is the text of a finished SVG.

    A `partial` of a module's function, with records and plain values for its arguments, is drawn
    again only when one of them changes. Give it `data.units` and not `data`.
    """
    wide: bool = False
    """As wide as the page; otherwise two stand side by side."""
    height: float = 2.3
    """In inches."""

    def content(self) -> bytes | None:
        """All that decides the picture, beside the software; None where that cannot be told."""
        draw = self.draw
        if not (isinstance(draw, partial) and isfunction(draw.func)) or draw.func.__closure__:
            return None
        if any(isinstance(each, Iterator) for each in draw.args):  # reading would use it up
            return None
        drawn = draw.func.__module__, draw.func.__qualname__, draw.args, draw.keywords
        try:
            return to_json([self.name, self.wide, self.height, *drawn])
        except PydanticSerializationError:
            return None


def values(numbers: Iterable[Any], per: float = 1.0) -> NDArray[np.float64]:
    """Stored numbers as an array to draw, divided by `per`. None or infinity leaves a gap."""
    drawn = np.array(list(numbers), dtype=float) / per
    return np.where(np.isinf(drawn), np.nan, drawn)


def label(text: str, width: int = 30) -> str:
    """A user's text on one line, short enough for an axis or a legend."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    if len(line) > width:
        line = textwrap.wrap(line, width - 1)[0] + "\N{HORIZONTAL ELLIPSIS}"
    # Matplotlib leaves a label that starts with an underscore out of the legend.
    return f" {line}" if line.startswith("_") else line


def render(chart: Chart) -> str:
    """The chart as an SVG document whose ids do not clash with another's."""
    if isinstance(chart.draw, str):
        return chart.draw
    _set_style()
    width = _FULL_INCHES if chart.wide else _HALF_INCHES
    sheet = Sheet(figsize=(width, chart.height), dpi=72)
    chart.draw(sheet.add_subplot())
    return sheet.as_svg(chart.name)


@cache
def _set_style() -> None:
    """Once in a process, in place of whatever the user's matplotlibrc says."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    mpl.rcParams.update(defaults | _STYLE)
