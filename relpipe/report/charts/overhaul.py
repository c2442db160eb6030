"""Cost, income and profit against the overhaul interval, and what they rest on."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from numpy.typing import ArrayLike

from relpipe import display
from relpipe.records.overhaul import (
    SENSITIVITY_STEP,
    HeatRateLine,
    Mark,
    OverhaulOutput,
    Readings,
    ReliabilityCurves,
    Sensitivity,
)
from relpipe.report.charts.kit import BLUE, DASHES, GREEN, GREY, INK, ORANGE, RED, Chart, values
from relpipe.report.data import ReportData, Units

_BREAK_EVEN: tuple[Mark, ...] = ("first_break_even", "last_break_even")


def charts(data: ReportData) -> Iterator[Chart]:
    """Up to five charts, where the study has an overhaul section."""
    if (found := data.find(OverhaulOutput)) is None:
        return
    results = found.results
    if results.profitable is not None:
        caption = "Profit is greatest at the dot, and zero at the rings."
        yield Chart("overhaul-profit", caption, partial(_profit, data.units, found))
    caption = "Cost is risk plus maintenance, and is lowest at the dot."
    yield Chart("overhaul-cost", caption, partial(_cost, data.units, found))
    caption = "The chance of running without a plant failure."
    yield Chart(
        "overhaul-reliability", caption, partial(_reliability, data.units, found.reliability)
    )
    if found.readings and results.heat_rate:
        caption = "Heat-rate readings and the line fitted to them."
        draw = partial(_heat_rate, data.units, found.readings, results.heat_rate)
        yield Chart("overhaul-heat-rate", caption, draw)
    if results.best_h:
        step = display.percent(SENSITIVITY_STEP)
        caption = f"The best interval if one input is {step} lower or higher."
        draw = partial(_sensitivity, data.units, results.best_h, results.sensitivity)
        yield Chart("overhaul-sensitivity", caption, draw)


def _lines(
    units: Units, found: OverhaulOutput, axes: Axes, *lines: tuple[str, str, ArrayLike]
) -> None:
    times = values((at.interval_h for at in found.curve), units.unit_hours)
    for (name, colour, rates), dashes in zip(lines, DASHES, strict=False):
        axes.plot(times, rates, dashes, color=colour, label=name)
    if today := found.results.current_interval_h:
        axes.axvline(today / units.unit_hours, color=GREY, ls=":", linewidth=1, label="Today")
    best = found.results.best_h
    far = best is not None and found.curve[-1].interval_h > 8 * best
    axes.set(xscale="log" if far else "linear", xlim=(times[0] if far else 0, times[-1]))
    axes.set(xlabel=f"Interval between overhauls ({units.unit}{', log scale' * far})")
    axes.set_ylabel(f"{units.currency or 'Money'} per hour")
    axes.figure.legend()


def _profit(units: Units, found: OverhaulOutput, axes: Axes) -> None:
    profit = values(at.profit_per_h for at in found.curve)
    income = values(at.income_per_h for at in found.curve)
    cost = values(at.cost_per_h for at in found.curve)
    lines = ("Profit", GREEN, profit), ("Income", BLUE, income), ("Cost", RED, cost)
    _lines(units, found, axes, *lines)
    axes.axhline(0, color=GREY, linewidth=0.7)
    for mark, at in found.marks.items():
        if mark not in ("today", "least_cost") and at.profit_per_h is not None:
            face = "white" if mark in _BREAK_EVEN else INK
            axes.plot(
                at.interval_h / units.unit_hours, at.profit_per_h, "o", c=INK, mfc=face, ms=4.5
            )
    # Cost grows without bound towards a zero interval, which would flatten everything else.
    top = 1.2 * max(income.max(), 1.5 * cost.min())
    axes.set_ylim(min(1.6 * profit.max(), -0.25 * top), top or None)


def _cost(units: Units, found: OverhaulOutput, axes: Axes) -> None:
    cost = values(at.cost_per_h for at in found.curve)
    risk = values(at.risk_per_h for at in found.curve)
    upkeep = values(at.maintenance_per_h for at in found.curve)
    lines = ("Cost", RED, cost), ("Risk", ORANGE, risk), ("Maintenance", BLUE, upkeep)
    _lines(units, found, axes, *lines)
    if least := found.marks.get("least_cost"):
        axes.plot(least.interval_h / units.unit_hours, least.cost_per_h, "o", c=INK, ms=4.5)
    shown = (1.2 * at.cost_per_h for mark, at in found.marks.items() if mark not in _BREAK_EVEN)
    axes.set_ylim(0, max([2.5 * np.nanmin(cost), *shown]) or 1)


def _reliability(units: Units, curves: ReliabilityCurves, axes: Axes) -> None:
    times = values(curves.time_h, units.unit_hours)
    lines = (
        (curves.plant, "Screened diagram" if curves.unscreened else "Plant", BLUE, "-"),
        (curves.weibull, "Equivalent Weibull", ORANGE, "--"),
        (curves.unscreened, "All items", GREY, ":"),
    )
    for curve, name, colour, dashes in lines:
        if curve:
            axes.plot(times, values(curve), dashes, color=colour, label=name)
    axes.set(xlim=(0, times[-1]), ylim=(0, 1.02), ylabel="Reliability")
    axes.set_xlabel(f"Time since the overhaul ({units.unit})")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if len(axes.lines) > 1:
        axes.legend()


def _heat_rate(units: Units, readings: Readings, line: HeatRateLine, axes: Axes) -> None:
    hours, rates = values(readings.time_h), values(readings.heat_rate)
    every = max(1, hours.size // 400)
    axes.plot(hours[::every] / units.unit_hours, rates[::every], "o", color=BLUE, ms=2.5, alpha=0.7)
    ends = np.array([0, hours.max()])
    axes.plot(ends / units.unit_hours, line.intercept + line.slope_per_h * ends, color=RED)
    axes.set(xlabel=f"Time since the overhaul ({units.unit})", ylabel="Heat rate (kcal/kWh)")


def _sensitivity(units: Units, best_h: float, inputs: list[Sensitivity], axes: Axes) -> None:
    best = best_h / units.unit_hours
    effects = [(each.input, values(each.best_h, units.unit_hours) - best) for each in inputs]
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
    axes.set_xlabel(f"Best interval ({units.unit})")
    axes.figure.legend()
