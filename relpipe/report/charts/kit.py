"""One look for every chart, and its rendering as SVG that repeats byte for byte."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from numpy.typing import NDArray

from relpipe import display
from relpipe.report.charts.svg import lean

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
INK, GREY, FAINT = "#1c2733", "#6b7682", "#e3e7eb"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY)
DASHES = ("-", "--", "-.", ":")
COLOUR_MAP = "cividis"

_HALF_INCHES, _FULL_INCHES = 3.5, 7.1
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "font.family": ["DejaVu Sans"],
    "font.size": 7.5,
    "text.parse_math": False,
    "text.color": INK,
    "text.hinting": "none",
    "axes.facecolor": "none",
    "legend.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 8,
    "axes.prop_cycle": f"cycler(color={list(SERIES)})",
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "legend.fontsize": 7,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "image.cmap": COLOUR_MAP,
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.major.size": 0 for axis in "xy"},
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
    """Draws on the axes (`axes.figure` takes more), or is the text of a finished SVG."""
    wide: bool = False
    """As wide as the page; otherwise two stand side by side."""
    height: float = 2.3
    """In inches."""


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
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with (
        mpl.rc_context(defaults | _STYLE | {"svg.hashsalt": chart.name}),
        warnings.catch_warnings(),
    ):
        # Text stays text in the SVG, so the viewer's fonts supply what DejaVu lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        width = _FULL_INCHES if chart.wide else _HALF_INCHES
        figure = Figure(figsize=(width, chart.height), dpi=72, layout="constrained")
        chart.draw(figure.add_subplot())
        for axes in figure.axes:
            _plain_ticks(axes)
        # savefig would draw everything once more, only to lay it out.
        canvas, buffer = FigureCanvasSVG(figure), io.StringIO()
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine("none")
        metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        canvas.print_svg(buffer, metadata=metadata)  # type: ignore[no-untyped-call]
    return lean(buffer.getvalue())


def _plain_ticks(axes: Axes) -> None:
    """Ticks such as 20,000 and 1.5M, never powers of ten or an offset in the corner."""
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
            axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick(value)))
        locator = axis.get_major_locator()
        if type(locator) is ticker.AutoLocator:
            locator.set_params(nbins=5)
        if axis.get_scale() == "log":
            axis.set_minor_locator(ticker.NullLocator())
            low, high = sorted(axis.get_view_interval())
            if isinstance(locator, ticker.LogLocator) and high < 300 * low:
                narrow = high < 4 * low
                axis.set_major_locator(
                    ticker.MaxNLocator(4) if narrow else ticker.LogLocator(subs=(1, 2, 5))
                )


def _tick(value: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if size <= abs(value) < 1e15:
            return f"{value / size:.6g}{suffix}"
    return display.number(float(f"{value:.6g}"), 6) if abs(value) > 1e-14 else "0"
