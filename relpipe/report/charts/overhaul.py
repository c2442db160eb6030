"""Cost, income and profit against the overhaul interval, and what they rest on."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from relpipe import display
from relpipe.report.charts.kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Chart, values
from relpipe.report.data import Json, ReportData


def charts(data: ReportData) -> Iterator[Chart]:
    """Up to five charts, where the study has an overhaul section."""
    detail = data.detail("overhaul")
    if detail is None:
        return
    results = data.results["overhaul"]
    if results["profitable"] is not None:
        caption = "The dot is the best interval; rings mark break-even."
        yield Chart("overhaul-profit", caption, partial(_profit, data, detail))
    caption = "Cost is risk plus maintenance; a dot marks its least."
    yield Chart("overhaul-cost", caption, partial(_cost, data, detail))
    caption = "The chance of running without a plant failure."
    yield Chart("overhaul-reliability", caption, partial(_reliability, data, detail["reliability"]))
    if detail["readings"]:
        caption = "Heat-rate readings and the line fitted to them."
        draw = partial(_heat_rate, data, detail["readings"], results["heat_rate"])
        yield Chart("overhaul-heat-rate", caption, draw)
    if detail["best_h"]:
        caption = f"The best interval when one input is {display.percent(detail['step'])} off."
        yield Chart("overhaul-sensitivity", caption, partial(_sensitivity, data, detail))


def _lines(
    data: ReportData, detail: Json, axes: Axes, lines: dict[str, tuple[str, str, str]]
) -> None:
    times = values(detail["curves"]["interval_h"], data.unit_hours)
    for key, (name, colour, dashes) in lines.items():
        axes.plot(times, values(detail["curves"][key]), dashes, color=colour, label=name)
    if today := data.results["overhaul"]["current_interval_h"]:
        axes.axvline(today / data.unit_hours, color=GREY, ls=":", linewidth=1, label="Today")
    best = detail["best_h"]
    far = best is not None and detail["curves"]["interval_h"][-1] > 8 * best
    axes.set(xscale="log" if far else "linear", xlim=(times[0] if far else 0, times[-1]))
    axes.set(xlabel=f"Interval between overhauls ({data.unit}{', log scale' * far})")
    axes.set_ylabel(f"{data.currency or 'Money'} per hour")
    axes.figure.legend(loc="outside upper right", ncols=4, columnspacing=1, handlelength=1.6)


def _mark(data: ReportData, detail: Json, axes: Axes, key: str, *names: str) -> None:
    for mark in detail["marks"]:
        if mark["name"] in names:
            face = "white" if mark["name"].endswith("break_even") else INK
            axes.plot(mark["interval_h"] / data.unit_hours, mark[key], "o", c=INK, mfc=face, ms=4.5)


def _profit(data: ReportData, detail: Json, axes: Axes) -> None:
    lines = {
        "profit_per_h": ("Profit", GREEN, "-"),
        "income_per_h": ("Income", BLUE, "--"),
        "cost_per_h": ("Cost", RED, "-."),
    }
    _lines(data, detail, axes, lines)
    axes.axhline(0, color=GREY, linewidth=0.7)
    names = ("best_profit", "least_loss", "first_break_even", "last_break_even")
    _mark(data, detail, axes, "profit_per_h", *names)
    # Cost grows without bound towards a zero interval, which would flatten everything else.
    profit, income, cost = (values(detail["curves"][key]) for key in lines)
    top = 1.2 * max(income.max(), 1.5 * cost.min())
    axes.set_ylim(min(1.6 * profit.max(), -0.25 * top), top or None)


def _cost(data: ReportData, detail: Json, axes: Axes) -> None:
    lines = {
        "cost_per_h": ("Cost", RED, "-"),
        "risk_per_h": ("Risk", ORANGE, "--"),
        "maintenance_per_h": ("Maintenance", BLUE, "-."),
    }
    _lines(data, detail, axes, lines)
    _mark(data, detail, axes, "cost_per_h", "least_cost")
    shown = [m["cost_per_h"] for m in detail["marks"] if not m["name"].endswith("break_even")]
    top = max([2.5 * min(detail["curves"]["cost_per_h"]), *(1.2 * cost for cost in shown)])
    axes.set_ylim(0, top or 1)


def _reliability(data: ReportData, curves: Json, axes: Axes) -> None:
    times = values(curves["time_h"], data.unit_hours)
    lines = (
        ("plant", "Screened diagram" if curves["unscreened"] else "Plant", BLUE, "-"),
        ("weibull", "Equivalent Weibull", ORANGE, "--"),
        ("unscreened", "All items", GREY, ":"),
    )
    for key, name, colour, dashes in lines:
        if curves[key]:
            axes.plot(times, values(curves[key]), dashes, color=colour, label=name)
    axes.set(xlim=(0, times[-1]), ylim=(0, 1.02), ylabel="Reliability")
    axes.set_xlabel(f"Time since the overhaul ({data.unit})")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if len(axes.lines) > 1:
        axes.legend()


def _heat_rate(data: ReportData, readings: Json, line: Json, axes: Axes) -> None:
    hours = values(readings["time_h"])
    every = max(1, hours.size // 400)
    rates = values(readings["heat_rate"])
    axes.plot(hours[::every] / data.unit_hours, rates[::every], "o", color=BLUE, ms=2.5, alpha=0.7)
    ends = np.array([0, hours.max()])
    axes.plot(ends / data.unit_hours, line["intercept"] + line["slope_per_h"] * ends, color=RED)
    axes.set(xlabel=f"Time since the overhaul ({data.unit})", ylabel="Heat rate (kcal/kWh)")


def _sensitivity(data: ReportData, detail: Json, axes: Axes) -> None:
    best = detail["best_h"] / data.unit_hours
    effects = [
        (effect["input"], values(effect["best_h"], data.unit_hours) - best)
        for effect in data.results["overhaul"]["sensitivity"]
    ]
    effects.sort(key=lambda effect: np.nan_to_num(abs(effect[1]), nan=np.inf).sum())
    names = [
        name.replace("_", " ").capitalize() + " (no optimum)" * bool(np.isnan(shifts).any())
        for name, shifts in effects
    ]
    for side, (colour, word) in enumerate(((BLUE, "Lower"), (ORANGE, "Higher"))):
        shifts = np.nan_to_num([effect[1][side] for effect in effects])
        axes.barh(
            np.arange(len(names)) + 0.2 - 0.4 * side, shifts, 0.4, best, color=colour, label=word
        )
    axes.axvline(best, color=INK, linewidth=0.7)
    axes.use_sticky_edges = False
    axes.set_yticks(range(len(names)), names)
    axes.grid(visible=False, axis="y")
    axes.set_xlabel(f"Best interval ({data.unit})")
    axes.figure.legend(loc="outside upper right", ncols=2)
