"""An item's cost curve, tornado, sweep over cost ratios and solver convergence."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from relpipe.records.policy import (
    BootstrapOutput,
    LossCurve,
    OptimiseOutput,
    RatioSweep,
    TornadoBar,
)
from relpipe.report.charts.item_decision import loss_scale
from relpipe.report.charts.kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Chart, values
from relpipe.report.data import ReportData, Units
from relpipe.report.views.items import MOST_ITEMS_WITH_SWEEPS

_MOST_BARS = 8
_INPUTS = {
    "scale_h": "scale",
    "location_h": "location",
    "median_h": "median",
    "mean_h": "mean life",
    "sd_h": "sd",
    "preventive_cost": "renewal cost",
    "repair_duration": "repair time",
    "preventive_duration": "renewal time",
    "labour": "labour rate",
    "downtime_cost": "downtime rate",
}


def item_charts(data: ReportData, item_id: str) -> Iterator[Chart]:
    """Nothing for an item without costs or without a model of wear."""
    best, name = data.read(OptimiseOutput, item_id), data.anchor(item_id)
    if not (best.policy and best.terms and best.curve):
        return
    curve, checks, bands = best.curve, best.checks, data.find(BootstrapOutput, item_id)
    what = "Cost" if best.terms.objective == "cost" else "Downtime"
    if best.policy.interval_h or curve.today or checks.sweep:
        caption = f"{what} of one unit on this model alone, and its chance of lasting the interval."
        caption += f" Pale blue is the {data.level} range." if bands and bands.loss_band else ""
        yield Chart(
            f"{name}-cost", caption, partial(_curve, data.units, best, bands or BootstrapOutput())
        )
    if checks.tornado:
        caption = (
            f"Inputs 20% lower (orange) or higher (blue). Left: {what.lower()} at the old "
            "optimum (bar) and the new (tick). Right: the new optimum."
        )
        draw = partial(_tornado, data.units, curve, checks.tornado[:_MOST_BARS], what)
        yield Chart(f"{name}-tornado", caption, draw)
    if checks.sweep and len(data.detailed) <= MOST_ITEMS_WITH_SWEEPS:
        caption = "How the best interval depends on a failure's cost, as a multiple of a renewal's."
        yield Chart(
            f"{name}-sweep", caption, partial(_sweep, data.units, curve, checks.sweep), height=1.7
        )
    if checks.generations_h:
        solver = data.study.optimisation.solver.replace("_", " ")
        caption = f"The {solver} solver: its best interval in each generation."
        draw = partial(_convergence, data.units, curve, checks.generations_h)
        yield Chart(f"{name}-convergence", caption, draw, height=1.7)


def _curve(units: Units, best: OptimiseOutput, bands: BootstrapOutput, axes: Axes) -> None:
    policy, curve, hours = best.policy, best.curve, units.unit_hours
    assert policy and curve and best.terms
    per, unit = loss_scale(units, best.measure)
    grid = axes.figure.add_gridspec(2, 1, height_ratios=(3, 1))
    axes.set_subplotspec(grid[0])
    below = axes.figure.add_subplot(grid[1], sharex=axes)
    x, loss = values(curve.interval_h, hours), values(curve.loss, per)
    axes.plot(x, loss, color=BLUE)
    below.plot(x, values(curve.reliability), color=BLUE)
    for panel, band, divisor in ((axes, bands.loss_band, per), (below, bands.reliability_band, 1)):
        if band:
            low, high = (values(end, divisor) for end in band)
            panel.fill_between(x, low, high, color=BLUE, alpha=0.15, linewidth=0)

    levels = [float(np.nanmin(loss))]
    if curve.endless_loss:
        levels.append(min(curve.endless_loss / per, 4 * levels[0]))
        if levels[-1] == curve.endless_loss / per:
            axes.axhline(
                levels[-1], color=GREY, linestyle="--", linewidth=1, label="Run to failure"
            )
    if policy.window_h and policy.interval_h:
        point = policy.interval_h / hours, curve.least_loss / per
        axes.plot(*point, "o", color=GREEN, markersize=5, zorder=4, label="Its optimum")
    if curve.today:
        levels.append(curve.today[1] / per)
        today = curve.today[0] / hours, levels[-1]
        axes.plot(*today, "s", color=RED, markersize=4.5, zorder=3, label="Today")
    axes.set(xscale="log", xlim=(x[0], x[-1]), ylim=(0, 1.7 * max(levels) or 1), ylabel=unit)
    axes.tick_params(labelbottom=False)
    axes.legend()
    worst = min(bands.reliability_band[0] if bands.reliability_band else curve.reliability)
    floor = next(level for level in (0.99, 0.9, 0.5, 0) if level <= worst)
    below.set(xlabel=f"Interval ({units.unit})", ylabel="Reliability", yticks=(floor, 1))
    below.set_ylim(floor, 1 + (1 - floor) / 20)


def _tornado(
    units: Units, curve: LossCurve, swings: list[TornadoBar], what: str, axes: Axes
) -> None:
    grid = axes.figure.add_gridspec(1, 2)
    axes.set_subplotspec(grid[0])
    right = axes.figure.add_subplot(grid[1], sharey=axes)
    rows, old = np.arange(len(swings)), curve.optimum_h / units.unit_hours
    optima = np.array([values(swing.interval_h, units.unit_hours) for swing in swings])
    reach = float(np.nanmax(np.append(np.abs(optima - old), 0.1 * old)))
    for side, colour in enumerate((ORANGE, BLUE)):
        y = rows + 0.36 * (side - 0.5)
        kept, moved = (
            100 * (values((pair[side] for pair in pairs), curve.least_loss) - 1)
            for pairs in ([s.kept_loss for s in swings], [s.loss for s in swings])
        )
        axes.barh(y, kept, 0.36, color=colour)
        axes.plot(moved, y, "|", color=INK, markersize=5)
        new = optima[:, side]
        right.barh(y, np.nan_to_num(new - old), 0.36, left=old, color=colour)
        for height in y[np.isnan(new)]:
            right.text(old, height, " run to failure", color=colour, va="center", fontsize=6)
    names = [_INPUTS.get(swing.input, swing.input.replace("_", " ")) for swing in swings]
    axes.set_yticks(rows, names)
    axes.set(xlabel=f"{what} (% change)", ylim=(len(swings) - 0.5, -0.5))
    right.set(xlabel=f"Optimum ({units.unit})", xlim=(max(old - 1.1 * reach, 0), old + 1.1 * reach))
    right.tick_params(labelleft=False)
    for panel, middle in ((axes, 0.0), (right, old)):
        panel.axvline(middle, color=GREY, linewidth=0.6)
        panel.grid(axis="y", visible=False)
        panel.xaxis.set_major_locator(ticker.MaxNLocator(3))


def _sweep(units: Units, curve: LossCurve, sweep: RatioSweep, axes: Axes) -> None:
    ratios, intervals = values(sweep.ratio), values(sweep.interval_h, units.unit_hours)
    axes.plot(ratios, intervals, color=BLUE, marker=".")
    if np.isnan(intervals[0]):
        last = ratios[np.isnan(intervals)].max()
        axes.axvspan(
            ratios[0] / 1.15, last * 1.1, color=GREY, alpha=0.2, lw=0, label="Run to failure"
        )
    if np.isfinite(curve.optimum_h) and ratios[0] <= sweep.own_ratio <= ratios[-1]:
        own = sweep.own_ratio, curve.optimum_h / units.unit_hours
        axes.plot(*own, "o", color=GREEN, markersize=5, label="This item")
    axes.set(xscale="log", xlabel="Cost ratio", ylabel=f"Best interval ({units.unit})")
    axes.set(xlim=(ratios[0] / 1.15, ratios[-1] * 1.1), ylim=(0, None))
    axes.legend()


def _convergence(units: Units, curve: LossCurve, best_h: list[float], axes: Axes) -> None:
    trace = values(best_h, units.unit_hours)
    axes.axhline(curve.optimum_h / units.unit_hours, color=GREEN, ls="--", lw=1, label="Optimum")
    axes.step(np.arange(1, trace.size + 1), trace, where="post", color=BLUE)
    axes.set(xlabel="Generation", ylabel=f"Interval ({units.unit})")
    axes.legend()
