"""Charts of the chapter on the data: the worst actors, and availability by year."""

from collections.abc import Iterator
from functools import partial

from matplotlib import ticker
from matplotlib.axes import Axes

from relpipe import display
from relpipe.records.history import IngestOutput, Share, Year
from relpipe.report.charts.kit import BLUE, GREY, Chart, label, values
from relpipe.report.data import ReportData

_BARS = 10


def charts(data: ReportData) -> Iterator[Chart]:
    """A Pareto chart for each ranking that has at least three items."""
    ingest = data.read(IngestOutput)
    cost = f"Cost of failures ({data.currency})" if data.currency else "Cost of failures"
    for ranking, ranked, axis, what in (
        ("failures", ingest.pareto.failures, "Failures", "number of failures"),
        (
            "downtime",
            ingest.pareto.downtime,
            "Downtime from failures (h)",
            "downtime from failures",
        ),
        ("cost", ingest.pareto.cost, cost, "cost of failure orders"),
    ):
        if len(ranked) > 2:
            shown = ranked[:_BARS]
            yield Chart(
                f"pareto-{ranking}",
                f"Items by {what}. Percentages are cumulative.",
                partial(_pareto, [data.name(each.item) for each in shown], shown, axis),
                height=max(1.6, 0.6 + 0.17 * len(shown)),
            )
    if len(years := ingest.years) > 2:
        caption = "The average unit's availability in each year. The plant's may differ."
        yield Chart("availability-by-year", caption, partial(_years, years))


def _pareto(names: list[str], ranked: list[Share], axis: str, axes: Axes) -> None:
    places = range(len(ranked))
    bars = axes.barh(places, values(each.value for each in ranked), color=BLUE, height=0.7)
    shares = [display.percent(each.running) for each in ranked]
    axes.bar_label(bars, shares, padding=2, color=GREY)
    axes.set_yticks(places, [label(name, 24) for name in names])
    axes.set(xlabel=axis, xlim=(0, 1.22 * ranked[0].value), ylim=(len(ranked) - 0.5, -0.5))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(3, integer=True))
    axes.grid(axis="y", visible=False)


def _years(years: list[Year], axes: Axes) -> None:
    percent = values((each.availability for each in years), 0.01)
    axes.plot([each.year for each in years], percent, "o-", color=BLUE)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
    axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.0f}"))
    axes.set_ylabel("Availability (%)")
    axes.set_ylim(top=100)
