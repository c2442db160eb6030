"""The drawn block diagram, and the reliability of the plant and its subsystems."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from relpipe import display
from relpipe.report.charts import kit
from relpipe.report.charts.block_drawing import Drawing
from relpipe.report.charts.kit import Chart
from relpipe.report.data import Json, ReportData


def charts(data: ReportData) -> Iterator[Chart]:
    """Nothing without a diagram."""
    detail, section = data.detail("diagram"), data.study.diagram
    if detail is None or section is None:
        return
    found = data.results["diagram"]
    when = data.duration(found["importance"]["time_h"])
    drawing = Drawing(
        section,
        partial(_title, data),
        detail["criticality"],
        set(detail["estimated"]),
        set(found["single_points"]),
        set(detail["shared"]),
        detail["headline"]["critical_block"],
    )
    for number, (name, svg) in enumerate(drawing.sheets(), start=1):
        caption = f"Inside the block {_title(data, name)}."
        if number == 1:
            caption = (
                f"The block diagram, shaded by criticality at {when}: the share of the plant's "
                "probability of failure that would go if that one unit or block never failed."
            )
        yield Chart(f"diagram-{number}", caption, svg, wide=True)
    if min(detail["curve"]["plant"]) == 1:
        return
    caption = "The probability that the plant runs this long, if nothing is repaired."
    if found["bands"]:
        caption += f" The band is its {display.percent(found['bands']['confidence'])} range."
    yield Chart("plant-reliability", caption, partial(_reliability, data, detail))
    if len(detail["subsystems"]) > 1:
        caption = "The least reliable subsystems, from new."
        yield Chart("subsystem-reliability", caption, partial(_subsystems, data, detail["curve"]))


def _title(data: ReportData, name: str) -> str:
    block = data.study.diagram.blocks.get(name) if data.study.diagram else None
    return block.name or name if block else data.name(name)


def _reliability(data: ReportData, detail: Json, axes: Axes) -> None:
    curve, bands = detail["curve"], data.detail("bands")
    times = kit.values(curve["time_h"], data.unit_hours)
    if bands:
        low, high = zip(*bands["curve"], strict=True)
        axes.fill_between(times, low, high, color=kit.BLUE, alpha=0.18, linewidth=0)
    axes.plot(times, curve["plant"], color=kit.BLUE, label="From new")
    if curve["today"]:
        axes.plot(times, curve["today"], "--", color=kit.RED, label="From today's ages")
    targets = data.results["diagram"]["targets"]
    reached = kit.values((row["time_h"] for row in targets), data.unit_hours)
    axes.plot(reached, [row["reliability"] for row in targets], "o", c=kit.BLUE, label="Targets")
    axes.set_ylim(0, 1.02)
    _label(data, axes, times[-1])


def _subsystems(data: ReportData, curve: Json, axes: Axes) -> None:
    times = kit.values(curve["time_h"], data.unit_hours)
    for (name, values), dash in zip(curve["subsystems"], kit.DASHES, strict=False):
        axes.plot(times, values, linestyle=dash, label=kit.label(_title(data, name)))
    _label(data, axes, times[-1])


def _label(data: ReportData, axes: Axes, end: float) -> None:
    axes.set(xlabel=f"Time ({data.unit})", ylabel="Reliability", xlim=(0, end))
    axes.legend(loc="best")
