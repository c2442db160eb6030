"""Where each programme's downtime goes, and when its work is done."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from relpipe.records.programmes import BEST, NO_PREVENTIVE, ProgrammeResults, ProgrammesOutput
from relpipe.report.charts import kit
from relpipe.report.charts.kit import Chart
from relpipe.report.data import ReportData, Units
from relpipe.report.views.programmes import ranked

_MOST_PROGRAMMES, _MOST_ROWS, _ROW_INCHES = 12, 52, 0.13
_MARKS = {True: ("s", kit.BLUE, "Needs a shutdown"), False: ("o", kit.GREEN, "Needs none")}
_Programmes = dict[str, ProgrammeResults]


def charts(data: ReportData) -> Iterator[Chart]:
    """Nothing without programmes."""
    if (output := data.find(ProgrammesOutput)) is None:
        return
    found = output.results
    shown = dict(ranked(found)[:_MOST_PROGRAMMES])
    height = max(1.7, 0.85 + 0.2 * (len(shown) + 1))
    caption = "How long the plant is expected to be down in all."
    draw = partial(_downtime, data.units, [*shown.items(), (NO_PREVENTIVE, found.no_preventive)])
    yield Chart("programme-downtime", caption, draw, height=height)
    caption = "Availability gained over no preventive work, and from what."
    yield Chart("programme-effects", caption, partial(_effects, shown), height=height)
    searched: _Programmes = {BEST: found.best} if found.best else {}
    if panels := _panels(searched | shown):
        rows = sum(len(items) + 1.6 for items in panels.values())
        caption = "When each item is renewed. Lines mark shutdowns of the plant."
        if len(panels) < sum(map(bool, output.outages.values())):
            caption += " The other programmes are in tables/programmes.csv."
        names = {item: data.name(item) for items in panels.values() for item in items}
        draw = partial(_schedules, data.units, output, panels, names)
        yield Chart("programme-schedules", caption, draw, True, 0.7 + _ROW_INCHES * rows)


def _downtime(units: Units, rows: list[tuple[str, ProgrammeResults]], axes: Axes) -> None:
    planned = kit.values((own.preventive_h for _, own in rows), units.unit_hours)
    unplanned = kit.values((own.unplanned_h for _, own in rows), units.unit_hours)
    axes.barh(range(len(rows)), unplanned, 0.7, color=kit.ORANGE, label="Failures")
    axes.barh(range(len(rows)), planned, 0.7, unplanned, color=kit.BLUE, label="Shutdowns")
    _finish(axes, [name for name, _ in rows], f"Time down ({units.unit})")


def _effects(programmes: _Programmes, axes: Axes) -> None:
    causes = [("Schedule", kit.BLUE, [own.schedule_effect for own in programmes.values()])]
    if any(assumed := [own.duration_effect for own in programmes.values()]):
        causes.append(("Assumed durations", kit.SKY, assumed))
    thickness = 0.76 / len(causes)
    for i, (label, colour, gains) in enumerate(causes):
        places = [row - 0.38 + thickness * (i + 0.5) for row in range(len(gains))]
        axes.barh(places, [100 * gain for gain in gains], thickness, color=colour, label=label)
    axes.axvline(0, color=kit.INK, linewidth=0.6)
    _finish(axes, list(programmes), "Percentage points")


def _finish(axes: Axes, names: list[str], label: str) -> None:
    axes.set_yticks(range(len(names)), [kit.label(name, 20) for name in names])
    axes.invert_yaxis()
    axes.set_xlabel(label)
    axes.grid(axis="y", visible=False)
    axes.legend()


def _panels(programmes: _Programmes) -> dict[str, list[str]]:
    """As many programmes as fit a page, each with the items that it renews most often."""
    panels, room = {}, _MOST_ROWS
    for name, own in programmes.items():
        renewed = [item for item, times in own.schedule_h.items() if times]
        busiest = set(sorted(renewed, key=lambda item: -len(own.schedule_h[item]))[:40])
        if renewed and len(busiest) + 2 <= room:
            room -= len(busiest) + 2
            panels[name] = [item for item in renewed if item in busiest]
    return panels


def _schedules(
    units: Units,
    output: ProgrammesOutput,
    panels: dict[str, list[str]],
    names: dict[str, str],
    axes: Axes,
) -> None:
    top, ticks = 0.0, dict[float, str]()
    marks: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for name, items in panels.items():
        schedule, outages = output.results.named[name].schedule_h, output.outages[name]
        stopping = {item: outage.stops_plant for outage in outages for item in outage.items}
        part = f" ({len(items)} of {len(stopping):,} items)" if len(items) < len(stopping) else ""
        place, title = axes.get_yaxis_transform(), kit.label(name, 60) + part
        axes.text(0.003, top - 0.1, title, transform=place, va="center", weight="bold")
        for row, item in enumerate(items, start=1):
            ticks[top + row] = kit.label(names[item], 28)
            marks[stopping[item]] += [(at / units.unit_hours, top + row) for at in schedule[item]]
        stops = [outage.at_h for outage in outages if outage.stops_plant]
        ends = top + 0.5, top + len(items) + 0.5
        axes.vlines(kit.values(stops, units.unit_hours), *ends, color=kit.SKY, linewidth=1)
        top += len(items) + 1.6
    handles: list[Line2D] = []
    for stops_plant, points in marks.items():
        if points:
            marker, colour, label = _MARKS[stops_plant]
            handles += axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    if marks[False]:
        axes.legend(handles=handles)
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.tick_params(axis="y", labelsize=7)
    axes.grid(axis="x", visible=False)
    horizon = output.results.horizon_h / units.unit_hours
    axes.set(
        xlim=(0, horizon), ylim=(top - 0.9, -0.8), xlabel=f"Time from the start ({units.unit})"
    )
