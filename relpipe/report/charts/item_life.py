"""An item's failures beside its model: at most two charts."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from relpipe import display
from relpipe.report.charts.kit import BLUE, GREY, INK, ORANGE, Chart, values
from relpipe.report.data import Json, ReportData
from relpipe.year import HOURS_PER_YEAR

_HEIGHT = 2.0
_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999)


def item_charts(data: ReportData, item_id: str) -> Iterator[Chart]:
    """The charts for which the fit stage stored a curve."""
    fit = data.item_detail("fit", item_id)
    level = display.percent(data.study.bootstrap.confidence)
    kinds = {
        "probability": (_probability, "Failures and model on Weibull paper"),
        "cumulative": (_cumulative, "Mean cumulative number of failures"),
        "survival": (_survival, "Kaplan-Meier estimate and model"),
        "intensity": (_intensity, "Failure rate by age, if it is not renewed"),
    }
    for name, (draw, caption) in kinds.items():
        if curve := fit.get(name):
            banded = "low" in curve or "low" in curve.get("model", {})
            caption += f", with {level} bounds." if banded else "."
            drawing = partial(draw, data, curve, fit["title"])
            yield Chart(f"{data.anchor(item_id)}-{name}", caption, drawing, height=_HEIGHT)


def _paper(share: ArrayLike) -> NDArray[np.float64]:
    """The height of a share failed on Weibull paper."""
    return np.asarray(np.log(-np.log1p(-np.clip(share, 1e-12, 1 - 1e-12))))


def _probability(data: ReportData, curve: Json, title: str, axes: Axes) -> None:
    model = curve["model"]
    ages, heights = values(model["age_h"], data.unit_hours), _paper(curve["failed"])
    line = {key: np.log(values(model[key]).clip(1e-30, 1e30)) for key in model}
    if "low" in line:
        axes.fill_between(ages, line["low"], line["high"], color=BLUE, alpha=0.15, lw=0)
    axes.plot(ages, line["fit"], color=BLUE, label=title)
    points = values(curve["age_h"], data.unit_hours)
    axes.plot(points, heights, "o", color=INK, markersize=2.5, label="failures")
    low, high = heights.min(initial=-1.0) - 0.7, heights.max(initial=-7.0) + 0.7
    shares = [share for share in _SHARES if low <= _paper(share) <= high]
    axes.set_yticks(_paper(shares), [f"{100 * share:g}%" for share in shares])
    axes.set(xscale="log", xlim=(ages[0], ages[-1]), ylim=(low, high))
    axes.set(xlabel=f"Age ({data.unit})", ylabel="Share failed")
    axes.legend(loc="lower right")


def _steps(data: ReportData, curve: Json, start: float, label: str, axes: Axes) -> None:
    ages = values([0.0, *curve["age_h"], curve["end_h"]], data.unit_hours)
    value, low, high = (
        values([start, *curve[key], curve[key][-1]]) for key in ("value", "low", "high")
    )
    axes.fill_between(ages, low, high, step="post", color=GREY, alpha=0.18, lw=0)
    axes.step(ages, value, where="post", color=INK, lw=1.1, label=label)
    axes.set_xlim(left=0)


def _model(data: ReportData, model: Json, title: str, axes: Axes) -> None:
    ages = values(model["age_h"], data.unit_hours)
    axes.plot(ages, values(model["fit"]), color=BLUE, label=title)


def _survival(data: ReportData, curve: Json, title: str, axes: Axes) -> None:
    _steps(data, curve, 1.0, "Kaplan-Meier", axes)
    _model(data, curve["model"], title, axes)
    axes.set(xlabel=f"Age ({data.unit})", ylabel="Reliability")
    axes.legend(loc="lower left")


def _cumulative(data: ReportData, curve: Json, title: str, axes: Axes) -> None:
    _steps(data, curve, 0.0, "observed", axes)
    if "model" in curve:
        _model(data, curve["model"], title, axes)
    if backtest := curve.get("backtest"):
        cut, end = values([backtest["cut_h"], curve["end_h"]], data.unit_hours)
        axes.plot([cut, end], [backtest["before"], backtest["expected"]], "--", color=ORANGE)
        axes.plot([end, end], backtest["range"], color=ORANGE, lw=2.5, label="backtest")
    renewed = curve["since"] == "renewal"
    since = "a preventive renewal" if renewed else "the start"
    each = f" per {'cycle' if renewed else 'unit'}" if curve["each"] > 1 else ""
    axes.set(xlabel=f"Time since {since} ({data.unit})", ylabel=f"Failures{each}")
    axes.set_ylim(bottom=0)
    axes.legend(loc="upper left")


def _intensity(data: ReportData, curve: Json, _title: str, axes: Axes) -> None:
    ages = values(curve["age_h"], data.unit_hours)
    rate = values(curve["fit"]) * HOURS_PER_YEAR
    if "low" in curve:
        low, high = (values(curve[key]) * HOURS_PER_YEAR for key in ("low", "high"))
        axes.fill_between(ages, low, high, color=BLUE, alpha=0.15, lw=0)
    axes.plot(ages, rate, color=BLUE)
    if curve["today_h"]:
        axes.axvline(curve["today_h"] / data.unit_hours, color=GREY, ls=":", label="end of history")
        axes.legend(loc="upper center")
    top = np.max(rate, initial=0.0, where=rate < 1e300)
    axes.set(xlim=(0, ages[-1]), ylim=(0, 1.6 * top if top > 0 else 1.0))
    axes.set(xlabel=f"Age ({data.unit})", ylabel="Failures a year")
