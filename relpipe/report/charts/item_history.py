"""An item's history at a glance."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial

from matplotlib import dates
from matplotlib.axes import Axes

from relpipe.records.history import Failures, IngestOutput, ItemHistory, UnitDates
from relpipe.report.charts.kit import BLUE, GREY, RED, Chart, label, values
from relpipe.report.data import ReportData

_MOST_UNITS = 12


def item_charts(data: ReportData, item_id: str) -> Iterator[Chart]:
    """Each unit's failures and renewals in the calendar, where the history has dates."""
    units = [unit for unit in data.read(ItemHistory, item_id).dates if unit.start]
    failures = data.read(IngestOutput).items[item_id].details().failures
    if not units or not (failures.when or any(unit.renewals for unit in units)):
        return
    shown = units[:_MOST_UNITS]
    some = f" of the first {len(shown)} of {len(units):,} units" if units != shown else ""
    yield Chart(
        f"{data.anchor(item_id)}-history",
        f"Failures (crosses) and renewals (bars){some} over the observed period.",
        partial(_timeline, shown, failures),
        wide=True,
        height=0.42 + 0.17 * len(shown),
    )


def _timeline(units: list[UnitDates], failures: Failures, axes: Axes) -> None:
    for place, unit in enumerate(units):
        failed = [
            when
            for tag, when in zip(failures.tag, failures.when, strict=True)
            if tag == unit.tag and isinstance(when, str)
        ]
        edges = [unit.start, *(edge for gap in unit.gaps for edge in gap), unit.end]
        for moments, style, colour, size in (
            *((span, "-", GREY, 0) for span in zip(edges[::2], edges[1::2], strict=True)),
            (unit.renewals, "|", BLUE, 8),
            (failed, "x", RED, 4 if len(failed) < 150 else 2),
        ):
            days = values(_day(moment) for moment in moments if moment)
            axes.plot(days, [place] * len(days), style, color=colour, ms=size, lw=0.6)
    axes.set_yticks(range(len(units)), [label(unit.tag, 20) for unit in units])
    axes.set_ylim(len(units) - 0.4, -0.6)
    axes.margins(x=0.01)
    axes.grid(axis="y", visible=False)
    axes.spines.left.set_visible(False)
    locator = dates.AutoDateLocator(tz="UTC", minticks=3)  # type: ignore[no-untyped-call]
    span_days = axes.get_xlim()[1] - axes.get_xlim()[0]
    form = "%Y" if span_days > 3 * 366 else "%Y-%m" if span_days > 120 else "%Y-%m-%d"
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.DateFormatter(form, "UTC"))  # type: ignore[no-untyped-call]


def _day(moment: str) -> float:
    return (datetime.fromisoformat(moment) - datetime(1970, 1, 1)).total_seconds() / 86_400
