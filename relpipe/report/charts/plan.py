"""The plan's coming outages, and what it spends each year."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from relpipe.display import duration, money
from relpipe.records.planning import Schedule
from relpipe.report.charts.kit import BLUE, GREY, ORANGE, RED, Chart
from relpipe.report.data import ReportData

_HEIGHT, _MOST_LABELS = 1.25, 8
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_COLOURS = {"renewals": BLUE, "statutory": GREY, "overhaul": ORANGE}
_KEYS = {"statutory": "; grey is statutory", "overhaul": "; orange is an overhaul"}


def charts(data: ReportData) -> Iterator[Chart]:
    """Two low charts, which stand side by side on page one and stack on a phone."""
    plan = data.results.planning
    if plan.outages:
        causes = set(_causes(plan))
        keys = "".join(words for cause, words in _KEYS.items() if cause in causes)
        units = " and its units" * any(outage.stops for outage in plan.outages)
        caption = f"Planned stops of the plant{units}{keys}."
        yield Chart("plan-outages", caption, partial(_outages, plan), height=_HEIGHT)
    if any(year.spending for year in plan.years):
        unit = f", in {data.currency}" if data.currency else ""
        caption = f"Spending on planned work{unit}."
        yield Chart("plan-spending", caption, partial(_spending, plan), height=_HEIGHT)


def _causes(plan: Schedule) -> list[str]:
    days = {job.date for job in plan.jobs if job.kind == "overhaul"}
    return ["overhaul" if x.start in days and not x.stops else x.cause for x in plan.outages]


def _outages(plan: Schedule, axes: Axes) -> None:
    first, last = plan.years[0].year, plan.years[-1].year + 1
    top = max(outage.duration_h for outage in plan.outages) or 1.0
    labelled = -1.0
    for outage, cause in zip(plan.outages, _causes(plan), strict=True):
        day = date.fromisoformat(outage.start)
        at = day.year + (day.timetuple().tm_yday - 1) / 365
        colour, hours = _COLOURS[cause], outage.duration_h
        axes.plot([at, at], [0, hours], color=colour, marker="o", markevery=[1], clip_on=False)
        if at - labelled > (last - first) / 10:
            labelled, text = at, f"{_MONTHS[day.month - 1]}\n{duration(hours) if hours else ''}"
            axes.text(at, hours + 0.12 * top, text.strip(), ha="center", fontsize=6.5)
    axes.set(xlim=(first - 0.05 * (last - first), last), ylim=(0, 1.6 * top), yticks=[])
    axes.spines["left"].set_visible(False)
    # Lines part the years, and each year's name stands in its middle.
    axes.set_xticks(range(first, last + 1), [])
    named = _named_years(first, last - 1)
    axes.set_xticks([year + 0.5 for year in named], list(map(str, named)), minor=True)
    axes.tick_params(which="minor", length=0)


def _spending(plan: Schedule, axes: Axes) -> None:
    years, amounts = [each.year for each in plan.years], [each.spending for each in plan.years]
    bars = axes.bar(years, amounts, 0.6, color=BLUE)
    budgets = {each.year: each.budget for each in plan.years if each.budget is not None}
    top = 1.25 * max([*amounts, *budgets.values()])
    if len(years) <= _MOST_LABELS and max(amounts) < 1e9:
        labels = [money(amount, digits=2).replace(" million", "M") for amount in amounts]
        axes.bar_label(bars, labels, padding=1, fontsize=6.5)
    if budgets:
        left, right = ([year + side for year in budgets] for side in (-0.5, 0.5))
        axes.hlines([*budgets.values()], left, right, RED, "dashed", label="Budget", linewidth=0.9)
        axes.legend(loc="upper right", borderaxespad=0, borderpad=0)
        top *= 1.15
    axes.set(ylim=(0, top), xlim=(years[0] - 0.6, years[-1] + 0.6))
    axes.grid(visible=False, axis="x")
    named = _named_years(years[0], years[-1])
    axes.set_xticks(named, list(map(str, named)))
    axes.yaxis.set_major_locator(MaxNLocator(3))


def _named_years(first: int, last: int) -> range:
    return range(first, last + 1, (last - first) // _MOST_LABELS + 1)
