"""A figure that places its panels and its legend by arithmetic, and is drawn once."""

from typing import Any

import numpy as np
from matplotlib.collections import Collection, LineCollection
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import IdentityTransform
from numpy.typing import NDArray

from relpipe.report.charts.panel import LINE, Panel
from relpipe.report.charts.svg import Svg, text_width

_EDGE, _SAMPLE, _LEGEND_SIZE = 2.5, 13.0, 7.0


class Sheet(Figure):
    """Panels on one grid. The legend stands above them, where it hides no data."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._entries: dict[str, Any] = {}

    def add_subplot(self, *args: Any, **options: Any) -> Any:
        return super().add_subplot(*args, axes_class=Panel, **options)

    def legend(self, handles: Any = None, labels: Any = None, **_: Any) -> Any:  # type: ignore[override]
        """Name these artists, or else all that have a label."""
        if handles is None:
            handles = [each for axes in self.axes for each in axes.get_legend_handles_labels()[0]]
        self._entries |= zip(labels or [each.get_label() for each in handles], handles, strict=True)

    def as_svg(self, name: str) -> str:
        """The finished chart."""
        svg = Svg(name, round(self.bbox.width, 1), round(self.bbox.height, 1))
        panels = [axes for axes in self.axes if isinstance(axes, Panel)]
        top = svg.height - self._paint_legend(svg)
        margins = np.array([panel.margins_needed() for panel in panels], dtype=float)
        _place(panels, margins, svg, top)
        if any(panel.texts for panel in panels):
            _place(panels, np.maximum(margins, [_overhang(p, svg) for p in panels]), svg, top)
        for panel in panels:
            panel.paint(svg)
        return svg.document()

    def _paint_legend(self, svg: Svg) -> float:
        """Returns the height that it takes."""
        rows: list[list[tuple[str, float]]] = []
        for text in self._entries:
            width = _SAMPLE + 9 + text_width(text, _LEGEND_SIZE)
            if not rows or sum(taken for _, taken in rows[-1]) + width > svg.width:
                rows.append([])
            rows[-1].append((text, width))
        for number, row in enumerate(rows):
            x, y = svg.width + 2 - sum(width for _, width in row), svg.height - 6 - LINE * number
            for text, width in row:
                _sample(self._entries[text], x, y).draw(svg)
                svg.write(x + _SAMPLE + 3, y - 2.5, text, size=_LEGEND_SIZE)
                x += width
        return LINE * len(rows)


def _sample(handle: Any, x: float, y: float) -> Line2D | Rectangle:
    """A short piece of a line, or a patch of an area's colour."""
    sample: Line2D | Rectangle
    if isinstance(handle, Line2D | LineCollection):
        sample = Line2D([x, x + _SAMPLE / 2, x + _SAMPLE], [y, y, y], markevery=[1])
        if isinstance(handle, Line2D):
            sample.update_from(handle)
            sample.set(drawstyle="default", clip_on=False)
        else:
            sample.set(
                color=handle.get_edgecolor()[0], linewidth=np.ravel(handle.get_linewidth())[0]
            )
    else:
        area = handle.patches[0] if isinstance(handle, BarContainer) else handle
        colour: Any = area.get_facecolor()
        colour = colour[0] if isinstance(area, Collection) else colour
        sample = Rectangle((x + 3, y - 3), _SAMPLE - 3, 6, facecolor=colour, linewidth=0)
    sample.set_transform(IdentityTransform())
    return sample


def _overhang(panel: Panel, svg: Svg) -> NDArray[np.float64]:
    """How far the texts among the data reach beyond each side of the panel."""
    own = panel.bbox.extents
    boxes = [text.get_window_extent(svg).extents for text in panel.texts if text.get_text()]
    beyond = np.nan_to_num((np.array([own, *boxes]) - own) * (-1, -1, 1, 1))
    return np.asarray(beyond.max(axis=0).clip(0, svg.width / 4))


def _place(panels: list[Panel], margins: NDArray[np.float64], svg: Svg, top: float) -> None:
    cells: list[Any] = [panel.get_subplotspec() for panel in panels]
    grid = cells[0].get_gridspec()
    columns, rows = [cell.colspan for cell in cells], [cell.rowspan for cell in cells]
    across = _share(svg.width, grid.get_width_ratios(), columns, margins[:, 0], margins[:, 2])
    down = _share(top, grid.get_height_ratios(), rows, margins[:, 3], margins[:, 1])
    for panel, (left, right), (upper, lower) in zip(panels, across, down, strict=True):
        width, height = (right - left) / svg.width, (lower - upper) / svg.height
        panel.set_position((left / svg.width, (top - lower) / svg.height, width, height))


def _share(
    length: float,
    ratios: list[float],
    spans: list[range],
    before: NDArray[np.float64],
    after: NDArray[np.float64],
) -> list[tuple[float, float]]:
    """Where each panel starts and ends, when columns or rows share what their margins leave."""
    lead, trail = np.full(len(ratios), _EDGE), np.full(len(ratios), _EDGE)
    np.maximum.at(lead, [span[0] for span in spans], before + _EDGE)
    np.maximum.at(trail, [span[-1] for span in spans], after + _EDGE)
    sizes = max(length - lead.sum() - trail.sum(), length / 5) * np.divide(ratios, sum(ratios))
    ends = np.cumsum(lead + sizes + trail) - trail
    return [(ends[span[0]] - sizes[span[0]], ends[span[-1]]) for span in spans]
