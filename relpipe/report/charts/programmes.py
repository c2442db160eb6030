"""Where each programme's downtime goes, and when its work is done."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from relpipe.report.charts import kit
from relpipe.report.charts.kit import Chart
from relpipe.report.data import Json, ReportData

_MOST_PROGRAMMES, _MOST_ROWS, _ROW_INCHES = 12, 52, 0.13
_MARKS = {True: ("s", kit.BLUE, "Needs a shutdown"), False: ("o", kit.GREEN, "Needs none")}


def charts(data: ReportData) -> Iterator[Chart]:
    """Nothing without programmes."""
    detail = data.detail("programmes")
    if detail is None:
        return
    found = data.results["programmes"]
    named = dict(found["compared"]) | ({"best": found["best"]} if found["best"] else {})
    ranked = dict(sorted(named.items(), key=lambda pair: -pair[1]["availability"]))
    shown = dict(list(ranked.items())[:_MOST_PROGRAMMES])
    height = max(1.7, 0.85 + 0.2 * (len(shown) + 1))
    yield Chart(
        "programme-downtime",
        "Expected time with the plant down over the horizon.",
        partial(_downtime, data, [*shown.items(), ("no preventive work", found["no_preventive"])]),
        height=height,
    )
    yield Chart(
        "programme-effects",
        "The gain in availability over no preventive work, by its cause.",
        partial(_effects, shown),
        height=height,
    )
    searched = {"best": shown.pop("best", found["best"])} if found["best"] else {}
    panels = _panels(searched | shown)
    if panels:
        rows = sum(len(items) + 1.6 for _, items, _ in panels)
        caption = "When each item is renewed. Lines mark shutdowns of the plant."
        if len(panels) < sum(any(record["schedule_h"].values()) for record in named.values()):
            caption += " The other programmes are in tables/programmes.csv."
        draw = partial(_schedules, data, detail, panels)
        yield Chart("programme-schedules", caption, draw, True, 0.7 + _ROW_INCHES * rows)


def _downtime(data: ReportData, records: list[tuple[str, Json]], axes: Axes) -> None:
    places = range(len(records))
    planned, unplanned = (
        kit.values((record[key] for _, record in records), data.unit_hours)
        for key in ("preventive_h", "unplanned_h")
    )
    axes.barh(places, unplanned, 0.7, color=kit.ORANGE, label="Failures")
    axes.barh(places, planned, 0.7, unplanned, color=kit.BLUE, label="Shutdowns")
    _finish(axes, [name for name, _ in records], f"Time down ({data.unit})")


def _effects(records: dict[str, Json], axes: Axes) -> None:
    causes = (
        ("schedule_effect", "Schedule", kit.BLUE),
        ("duration_effect", "Assumed durations", kit.SKY),
    )
    causes_seen = causes if any(r["duration_effect"] for r in records.values()) else causes[:1]
    thickness = 0.76 / len(causes_seen)
    for i, (key, label, colour) in enumerate(causes_seen):
        places = [row - 0.38 + thickness * (i + 0.5) for row in range(len(records))]
        gains = [100 * record[key] for record in records.values()]
        axes.barh(places, gains, thickness, color=colour, label=label)
    axes.axvline(0, color=kit.INK, linewidth=0.6)
    _finish(axes, list(records), "Percentage points")


def _finish(axes: Axes, names: list[str], label: str) -> None:
    axes.set_yticks(range(len(names)), [kit.label(name, 20) for name in names])
    axes.invert_yaxis()
    axes.set_xlabel(label)
    axes.grid(axis="y", visible=False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)


def _panels(records: dict[str, Json]) -> list[tuple[str, Json, int]]:
    """As many programmes as fit a page: name, the busiest items' times, and all items renewed."""
    panels: list[tuple[str, Json, int]] = []
    room = _MOST_ROWS
    for name, record in records.items():
        renewed = {item: times for item, times in record["schedule_h"].items() if times}
        busiest = set(sorted(renewed, key=lambda item: -len(renewed[item]))[:40])
        if renewed and len(busiest) + 2 <= room:
            room -= len(busiest) + 2
            panels.append((name, {i: t for i, t in renewed.items() if i in busiest}, len(renewed)))
    return panels


def _schedules(
    data: ReportData, detail: Json, panels: list[tuple[str, Json, int]], axes: Axes
) -> None:
    stopping, top = set(detail["stopping"]), 0.0
    ticks: dict[float, str] = {}
    marks: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for name, items, renewed in panels:
        part = f" ({len(items)} of {renewed:,} items)" if len(items) < renewed else ""
        place = axes.get_yaxis_transform()
        title = kit.label(name, 60) + part
        axes.text(0.003, top - 0.1, title, transform=place, va="center", weight="bold")
        for row, (item, times) in enumerate(items.items(), start=1):
            ticks[top + row] = kit.label(data.name(item), 28)
            marks[item in stopping] += [(time / data.unit_hours, top + row) for time in times]
        stops = [work["at_h"] for work in detail["shutdowns"][name] if work["stops_plant"]]
        ends = top + 0.5, top + len(items) + 0.5
        axes.vlines(kit.values(stops, data.unit_hours), *ends, color=kit.SKY, linewidth=1)
        top += len(items) + 1.6
    handles: list[Line2D] = []
    for stops_plant, points in marks.items():
        if points:
            marker, colour, label = _MARKS[stops_plant]
            handles += axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    if marks[False]:
        axes.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    axes.set_yticks(list(ticks), list(ticks.values()), fontsize=7)
    axes.grid(axis="x", visible=False)
    horizon = data.results["programmes"]["horizon_h"] / data.unit_hours
    axes.set(xlim=(0, horizon), ylim=(top - 0.9, -0.8), xlabel=f"Time from the start ({data.unit})")
