"""An item's failures beside its model: at most two charts."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from relpipe.records.fit import CumulativePlot, Curve, FitOutput, ProbabilityPlot, StepPlot
from relpipe.report.charts.kit import BLUE, GREY, INK, ORANGE, Chart, values
from relpipe.report.data import ReportData, Units
from relpipe.year import HOURS_PER_YEAR

_HEIGHT = 2.0
_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999)


def item_charts(data: ReportData, item_id: str) -> Iterator[Chart]:
    """The charts for which the fit stage stored a curve."""
    fit = data.read(FitOutput, item_id)

    def chart(name: str, caption: str, banded: Curve, draw: Callable[[Axes], None]) -> Chart:
        caption += f", with {data.level} bounds." if banded.band else "."
        return Chart(f"{data.anchor(item_id)}-{name}", caption, draw, height=_HEIGHT)

    if paper := fit.probability:
        draw = partial(_probability, data.units, paper, fit.title)
        yield chart("probability", "Weibull plot of the failures and the model", paper.model, draw)
    if counts := fit.cumulative:
        draw = partial(_cumulative, data.units, counts, fit.title)
        yield chart("cumulative", "Mean cumulative failures over time", counts.steps, draw)
    if lives := fit.survival:
        draw = partial(_survival, data.units, lives, fit.title)
        yield chart(
            "survival", "Share still working (Kaplan-Meier), and the model", lives.steps, draw
        )
    if rate := fit.intensity:
        draw = partial(_intensity, data.units, rate, max(fit.ages_h, default=0.0))
        yield chart("intensity", "Failure rate by age, if it is not renewed", rate, draw)


def on_paper(share: ArrayLike) -> NDArray[np.float64]:
    """The height of a share failed on Weibull paper."""
    return np.asarray(np.log(-np.log1p(-np.clip(share, 1e-12, 1 - 1e-12))))


def _probability(units: Units, plot: ProbabilityPlot, title: str, axes: Axes) -> None:
    model = plot.model
    ages, heights = values(model.age_h, units.unit_hours), on_paper(plot.points.value)
    line, *band = (np.log(values(v).clip(1e-30, 1e30)) for v in (model.value, *(model.band or ())))
    if band:
        axes.fill_between(ages, band[0], band[1], color=BLUE, alpha=0.15, lw=0)
    axes.plot(ages, line, color=BLUE, label=title)
    points = values(plot.points.age_h, units.unit_hours)
    axes.plot(points, heights, "o", color=INK, markersize=2.5, label="failures")
    weibull_axes(units, axes, ages, heights)
    axes.legend()


def weibull_axes(
    units: Units, axes: Axes, ages: NDArray[np.float64], heights: NDArray[np.float64]
) -> None:
    """Weibull paper that spans these ages, and the points at these heights."""
    low, high = heights.min(initial=-1.0) - 0.7, heights.max(initial=-7.0) + 0.7
    shares = [share for share in _SHARES if low <= on_paper(share) <= high]
    axes.set_yticks(on_paper(shares), [f"{100 * share:g}%" for share in shares])
    axes.set(xscale="log", xlim=(ages.min(), ages.max()), ylim=(low, high))
    axes.set(xlabel=f"Age ({units.unit})", ylabel="Share failed")


def _steps(units: Units, plot: StepPlot, start: float, label: str, title: str, axes: Axes) -> None:
    steps = plot.steps
    ages = values([0.0, *steps.age_h, plot.end_h], units.unit_hours)
    value, low, high = (values([start, *v, v[-1]]) for v in (steps.value, *(steps.band or ())))
    axes.fill_between(ages, low, high, step="post", color=GREY, alpha=0.18, lw=0)
    axes.step(ages, value, where="post", color=INK, lw=1.1, label=label)
    axes.set_xlim(left=0)
    if model := plot.model:
        axes.plot(
            values(model.age_h, units.unit_hours), values(model.value), color=BLUE, label=title
        )


def _survival(units: Units, plot: StepPlot, title: str, axes: Axes) -> None:
    _steps(units, plot, 1.0, "Kaplan-Meier", title, axes)
    axes.set(xlabel=f"Age ({units.unit})", ylabel="Reliability")
    axes.legend()


def _cumulative(units: Units, plot: CumulativePlot, title: str, axes: Axes) -> None:
    _steps(units, plot, 0.0, "observed", title, axes)
    if plot.backtest:
        (cut_h, before), expected, ends = plot.backtest
        cut, end = values([cut_h, plot.end_h], units.unit_hours)
        axes.plot([cut, end], [before, expected], "--", color=ORANGE)
        axes.plot([end, end], ends, color=ORANGE, lw=2.5, label="backtest")
    renewed = plot.since_renewal
    since = "a preventive renewal" if renewed else "the start"
    passed = "Use" if units.in_starts else "Time"
    each = f" per {'cycle' if renewed else 'unit'}" if plot.each > 1 else ""
    axes.set(xlabel=f"{passed} since {since} ({units.unit})", ylabel=f"Failures{each}")
    axes.set_ylim(bottom=0)
    axes.legend()


def _intensity(units: Units, curve: Curve, today_h: float, axes: Axes) -> None:
    ages = values(curve.age_h, units.unit_hours)
    per, title = HOURS_PER_YEAR, "Failures a year"
    if units.in_starts:
        per, title = 100 * units.unit_hours, "Failures in 100 starts"
    rate = values(curve.value) * per
    if curve.band:
        low, high = (values(end) * per for end in curve.band)
        axes.fill_between(ages, low, high, color=BLUE, alpha=0.15, lw=0)
    axes.plot(ages, rate, color=BLUE)
    if today_h:
        axes.axvline(today_h / units.unit_hours, color=GREY, ls=":", label="end of history")
        axes.legend()
    top = np.max(rate, initial=0.0, where=rate < 1e300)
    axes.set(xlim=(0, ages[-1]), ylim=(0, 1.6 * top if top > 0 else 1.0))
    axes.set(xlabel=f"Age ({units.unit})", ylabel=title)
