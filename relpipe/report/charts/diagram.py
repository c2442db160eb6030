"""The drawn block diagram, and the reliability of the plant and its subsystems."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from relpipe.report.charts import kit
from relpipe.report.charts.block_drawing import BlockDrawing
from relpipe.report.charts.kit import Chart
from relpipe.report.data import ReportData
from relpipe.report.views.diagram import DiagramView


def charts(data: ReportData) -> Iterator[Chart]:
    """Nothing without a diagram."""
    if data.study.diagram is None:
        return
    view = DiagramView(data)
    solved, fatal = view.solved, view.found.single_points
    drawing = BlockDrawing(
        view.section, view.title, solved.criticality, fatal, solved.shared, solved.critical_block
    )
    for number, (name, svg) in enumerate(drawing.sheets(), start=1):
        caption = f"Inside the block {view.title(name)}."
        if number == 1:
            caption = (
                f"The block diagram, shaded by criticality at {view.when}: the share of "
                "the plant's probability of failure that would go if that one unit or block never "
                "failed."
            )
        yield Chart(f"diagram-{number}", caption, svg, wide=True)
    if min(solved.curves.plant) == 1:
        return
    caption = "The probability that the plant runs this long, if nothing is repaired."
    if view.found.bands:
        caption += f" The band is its {data.level} range."
    yield Chart("plant-reliability", caption, partial(_reliability, data, view))
    if len(solved.subsystems) > 1:
        caption = "The least reliable subsystems, from new."
        yield Chart("subsystem-reliability", caption, partial(_subsystems, data, view))


def _reliability(data: ReportData, view: DiagramView, axes: Axes) -> None:
    curves, targets = view.solved.curves, view.found.targets
    times = kit.values(curves.time_h, data.unit_hours)
    if view.band:
        axes.fill_between(times, *view.band, color=kit.BLUE, alpha=0.18, linewidth=0)
    axes.plot(times, curves.plant, color=kit.BLUE, label="From new")
    if curves.today:
        axes.plot(times, curves.today, "--", color=kit.RED, label="From today's ages")
    reached = kit.values((row.time_h for row in targets), data.unit_hours)
    axes.plot(reached, [row.reliability for row in targets], "o", c=kit.BLUE, label="Targets")
    axes.set_ylim(0, 1.02)
    _label(data, axes, times[-1])


def _subsystems(data: ReportData, view: DiagramView, axes: Axes) -> None:
    times = kit.values(view.solved.curves.time_h, data.unit_hours)
    for (name, values), dash in zip(
        view.solved.curves.subsystems.items(), kit.DASHES, strict=False
    ):
        axes.plot(times, values, linestyle=dash, label=kit.label(view.title(name)))
    _label(data, axes, times[-1])


def _label(data: ReportData, axes: Axes, end: float) -> None:
    axes.set(xlabel=f"Time ({data.unit})", ylabel="Reliability", xlim=(0, end))
    axes.legend(loc="best")
