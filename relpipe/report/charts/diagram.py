"""The drawn block diagram, and the reliability of the plant and its subsystems."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes

from relpipe.records.base import Band
from relpipe.records.diagram import ReliabilityCurves
from relpipe.report.charts import kit
from relpipe.report.charts.block_drawing import BlockDrawing
from relpipe.report.charts.kit import Chart
from relpipe.report.data import ReportData, Units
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
                f"The block diagram at {view.when}. The darker a unit, the more the plant's "
                "chance of failure would fall if that unit never failed."
            )
        yield Chart(f"diagram-{number}", caption, svg, wide=True)
    if min(solved.curves.plant) == 1:
        return
    caption = "The chance that the plant runs this long, if nothing is repaired."
    if view.found.bands:
        caption += f" The band is its {data.level} range."
    reached = [(row.time_h, row.reliability) for row in view.found.targets]
    yield Chart(
        "plant-reliability",
        caption,
        partial(_reliability, data.units, solved.curves, view.band, reached),
    )
    if len(solved.subsystems) > 1:
        caption = "The reliability of the weakest subsystems, starting as new."
        lines = [(view.title(name), own) for name, own in solved.curves.subsystems.items()]
        draw = partial(_subsystems, data.units, solved.curves.time_h, lines)
        yield Chart("subsystem-reliability", caption, draw)


def _reliability(
    units: Units,
    curves: ReliabilityCurves,
    band: Band | None,
    targets: Sequence[tuple[float | None, float]],
    axes: Axes,
) -> None:
    times = kit.values(curves.time_h, units.unit_hours)
    if band:
        axes.fill_between(times, *band, color=kit.BLUE, alpha=0.18, linewidth=0)
    axes.plot(times, curves.plant, color=kit.BLUE, label="From new")
    if curves.today:
        axes.plot(times, curves.today, "--", color=kit.RED, label="From today's ages")
    reached = kit.values((hours for hours, _ in targets), units.unit_hours)
    axes.plot(reached, [level for _, level in targets], "o", c=kit.BLUE, label="Targets")
    axes.set_ylim(0, 1.02)
    _label(units, axes, times[-1])


def _subsystems(
    units: Units, time_h: list[float], lines: list[tuple[str, list[float]]], axes: Axes
) -> None:
    times = kit.values(time_h, units.unit_hours)
    for (name, values), dash in zip(lines, kit.DASHES, strict=False):
        axes.plot(times, values, linestyle=dash, label=kit.label(name))
    _label(units, axes, times[-1])


def _label(units: Units, axes: Axes, end: float) -> None:
    axes.set(xlabel=f"Time ({units.unit})", ylabel="Reliability", xlim=(0, end))
    axes.legend()
