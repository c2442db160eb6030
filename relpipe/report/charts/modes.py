"""Failure modes: what each costs, and all of an item's on one Weibull plot."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from relpipe import display
from relpipe.records.fit import FitOutput, ProbabilityPlot
from relpipe.report.charts.item_life import on_paper, weibull_axes
from relpipe.report.charts.kit import BLUE, GREY, SERIES, Chart, label, values
from relpipe.report.data import ReportData, Units
from relpipe.report.views.modes import ModesView, ModeTotal

_BARS, _LINES, _HEIGHT = 10, 5, 2.0
_MARKERS = "os^Dv"


def charts(data: ReportData) -> Iterator[Chart]:
    """The plant's Pareto chart, where more than one item has modes."""
    view = ModesView(data)
    if len(view.items) > 1:
        yield _pareto_chart(data, "modes", list(view.totals.all))


def item_charts(data: ReportData, item_id: str) -> Iterator[Chart]:
    """Nothing for an item with fewer than two modes."""
    totals, fits = list(ModesView(data, item_id).totals.all), data.read(FitOutput, item_id).modes
    if len(totals) < 2:
        return
    yield _pareto_chart(data, f"{data.anchor(item_id)}-modes", totals)
    plots = [(mode.name, plot) for mode in totals if (plot := fits[mode.name].probability)]
    if plots:
        caption = "Weibull plot of the costliest modes. A steeper line means stronger wear-out."
        draw = partial(_together, data.units, plots[:_LINES])
        yield Chart(f"{data.anchor(item_id)}-modes-probability", caption, draw, height=_HEIGHT)


def _pareto_chart(data: ReportData, name: str, totals: list[ModeTotal]) -> Chart:
    measures = {
        f"Cost ({data.currency})" if data.currency else "Cost": [m.cost or 0 for m in totals],
        "Downtime (h)": [mode.downtime_h or 0 for mode in totals],
    }
    known = {axis: own for axis, own in measures.items() if any(own)}
    known = known or {"Failures": [mode.failures for mode in totals]}
    draw = partial(_pareto, [mode.name for mode in totals], known)
    height = max(_HEIGHT, 0.6 + 0.17 * min(len(totals), _BARS))
    return Chart(name, "Failure modes, each with its share of the total.", draw, height=height)


def _pareto(names: list[str], measures: dict[str, list[float]], axes: Axes) -> None:
    grid, places = axes.figure.add_gridspec(1, len(measures)), range(min(len(names), _BARS))
    axes.set_subplotspec(grid[0])
    for at, (axis, own) in enumerate(measures.items()):
        panel = axes.figure.add_subplot(grid[at], sharey=axes) if at else axes
        bars = panel.barh(places, own[:_BARS], color=BLUE, height=0.7)
        shares = [display.percent(value / sum(own)) for value in own[:_BARS]]
        panel.bar_label(bars, shares, padding=2, color=GREY)
        panel.set(xlabel=axis, xlim=(0, 1.35 * max(own[:_BARS]) or 1))
        panel.xaxis.set_major_locator(ticker.MaxNLocator(4 - len(measures), integer=True))
        panel.tick_params(labelleft=not at)
        panel.grid(axis="y", visible=False)
    axes.set_yticks(places, [label(name, 20) for name in names[:_BARS]])
    axes.set_ylim(len(places) - 0.5, -0.5)


def _together(units: Units, plots: list[tuple[str, ProbabilityPlot]], axes: Axes) -> None:
    for (name, plot), colour, marker in zip(plots, SERIES, _MARKERS, strict=False):
        line = np.log(values(plot.model.value).clip(1e-30, 1e30))
        axes.plot(values(plot.model.age_h, units.unit_hours), line, color=colour, lw=1)
        points = values(plot.points.age_h, units.unit_hours), on_paper(plot.points.value)
        axes.plot(*points, marker, color=colour, markersize=2.2, label=label(name, 18))
    ages = values([age for _, plot in plots for age in plot.model.age_h], units.unit_hours)
    heights = on_paper([share for _, plot in plots for share in plot.points.value])
    weibull_axes(units, axes, ages, heights)
    axes.legend()
