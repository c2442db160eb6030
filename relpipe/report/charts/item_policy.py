"""An item's cost curve, tornado, sweep over cost ratios and solver convergence."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from relpipe import display
from relpipe.report.charts.kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Chart, values
from relpipe.report.data import Json, ReportData

_FEW_ITEMS = 5  # with more detailed items, the sweep is a sentence and not a chart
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
    detail, name = data.item_detail("optimise", item_id), data.anchor(item_id)
    if "curve" not in detail:
        return
    policy = data.results["equipment"][item_id]["policy"]
    bands = data.item_detail("bootstrap", item_id)
    what = "Cost" if detail["terms"]["objective"] == "cost" else "Downtime"
    if policy["interval_h"] or detail["practice_h"] or detail.get("sweep"):
        caption = f"{what} of one unit, and its chance of getting through the interval."
        if "loss_band" in bands:
            caption += f" Shaded: {display.percent(data.study.bootstrap.confidence)} bands."
        yield Chart(f"{name}-cost", caption, partial(_curve, data, policy, detail, bands))
    if detail.get("tornado"):
        caption = (
            f"Each input 20% lower (orange) and higher (blue): the {what.lower()} if the interval "
            "is kept (a tick: if it is moved), and the new optimum."
        )
        yield Chart(f"{name}-tornado", caption, partial(_tornado, data, detail))
    if detail.get("sweep") and len(data.detailed) <= _FEW_ITEMS:
        caption = "The best interval against the ratio of failure to renewal cost."
        yield Chart(f"{name}-sweep", caption, partial(_sweep, data, detail), height=1.7)
    if detail.get("convergence"):
        solver = detail["convergence"]["solver"].replace("_", " ")
        caption = f"The {solver} solver: its best interval in each generation."
        yield Chart(f"{name}-convergence", caption, partial(_convergence, data, detail), height=1.7)


def _measure(data: ReportData, detail: Json) -> tuple[float, str]:
    """What to divide a loss by, and the unit that results."""
    if detail["terms"]["objective"] == "availability":
        return 0.01, "Time down (%)"
    money = (data.currency or "Cost") if detail["in_money"] else "Renewal costs"
    return 1 / data.unit_hours, f"{money} per {data.unit.removesuffix('s')}"


def _curve(data: ReportData, policy: Json, detail: Json, bands: Json, axes: Axes) -> None:
    grid = axes.figure.add_gridspec(2, 1, height_ratios=(3, 1))
    axes.set_subplotspec(grid[0])
    below = axes.figure.add_subplot(grid[1], sharex=axes)
    per, unit = _measure(data, detail)
    curve, hours = detail["curve"], data.unit_hours
    x, loss = values(curve["interval_h"], hours), values(curve["loss"], per)
    axes.plot(x, loss, color=BLUE)
    below.plot(x, values(curve["reliability"]), color=BLUE)
    for panel, key, divisor in ((axes, "loss_band", per), (below, "reliability_band", 1.0)):
        if key in bands:
            low, high = (values(end, divisor) for end in bands[key])
            panel.fill_between(x, low, high, color=BLUE, alpha=0.15, linewidth=0)

    levels = [float(np.nanmin(loss))]
    if detail["endless_loss"]:
        levels.append(min(detail["endless_loss"] / per, 4 * levels[0]))
        if levels[-1] == detail["endless_loss"] / per:
            axes.axhline(
                levels[-1], color=GREY, linestyle="--", linewidth=1, label="Run to failure"
            )
    if policy["window_h"]:
        start, end = (values(policy["window_h"], hours)).tolist()
        span = max(start, x[0]), float(np.fmin(end, x[-1]))
        axes.axvspan(*span, color=GREEN, alpha=0.12, linewidth=0)
        best = policy["interval_h"] / hours, detail["least_loss"] / per
        axes.plot(*best, "o", color=GREEN, markersize=5, zorder=4, label="Best (within 1%)")
    if detail["practice_h"]:
        levels.append(detail["current_loss"] / per)
        today = detail["practice_h"] / hours, levels[-1]
        axes.plot(*today, "s", color=RED, markersize=4.5, zorder=3, label="Today")
    if detail["oldest_h"] and x[0] < detail["oldest_h"] / hours < x[-1]:
        oldest = detail["oldest_h"] / hours
        axes.axvline(oldest, color=INK, linestyle=":", linewidth=0.8, label="Oldest on record")
    axes.set(xscale="log", xlim=(x[0], x[-1]), ylim=(0, 1.7 * max(levels) or 1), ylabel=unit)
    axes.tick_params(labelbottom=False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", ncols=2, columnspacing=0.8, handlelength=1.4, borderpad=0.2)
    worst = min(
        bands["reliability_band"][0] if "reliability_band" in bands else curve["reliability"]
    )
    floor = next(level for level in (0.99, 0.9, 0.5, 0) if level <= worst)
    below.set(xlabel=f"Interval ({data.unit})", ylabel="Reliability", yticks=(floor, 1))
    below.set_ylim(floor, 1 + (1 - floor) / 20)


def _tornado(data: ReportData, detail: Json, axes: Axes) -> None:
    grid = axes.figure.add_gridspec(1, 2)
    axes.set_subplotspec(grid[0])
    right = axes.figure.add_subplot(grid[1], sharey=axes)
    swings = detail["tornado"][:_MOST_BARS]
    rows, old = np.arange(len(swings)), detail["optimum_h"] / data.unit_hours
    optima = np.array([values(swing["interval_h"], data.unit_hours) for swing in swings])
    reach = float(np.nanmax(np.append(np.abs(optima - old), 0.1 * old)))
    for side, colour in enumerate((ORANGE, BLUE)):
        y = rows + 0.36 * (side - 0.5)
        kept, moved = (
            100 * (values((swing[key][side] for swing in swings), detail["least_loss"]) - 1)
            for key in ("kept_loss", "loss")
        )
        axes.barh(y, kept, 0.36, color=colour)
        axes.plot(moved, y, "|", color=INK, markersize=5)
        new = optima[:, side]
        right.barh(y, np.nan_to_num(new - old), 0.36, left=old, color=colour)
        for height in y[np.isnan(new)]:
            right.text(old, height, " run to failure", color=colour, va="center", fontsize=6)
    names = [_INPUTS.get(swing["input"], swing["input"].replace("_", " ")) for swing in swings]
    axes.set_yticks(rows, names)
    what = "Cost" if detail["terms"]["objective"] == "cost" else "Downtime"
    axes.set(xlabel=f"{what} (% change)", ylim=(len(swings) - 0.5, -0.5))
    right.set(xlabel=f"Optimum ({data.unit})", xlim=(max(old - 1.1 * reach, 0), old + 1.1 * reach))
    right.tick_params(labelleft=False)
    for panel, middle in ((axes, 0.0), (right, old)):
        panel.axvline(middle, color=GREY, linewidth=0.6)
        panel.grid(axis="y", visible=False)
        panel.xaxis.set_major_locator(ticker.MaxNLocator(3))


def _sweep(data: ReportData, detail: Json, axes: Axes) -> None:
    sweep = detail["sweep"]
    ratios, intervals = values(sweep["ratio"]), values(sweep["interval_h"], data.unit_hours)
    axes.plot(ratios, intervals, color=BLUE, marker=".")
    if np.isnan(intervals[0]):
        last = ratios[np.isnan(intervals)].max()
        axes.axvspan(
            ratios[0] / 1.15, last * 1.1, color=GREY, alpha=0.2, lw=0, label="Run to failure"
        )
    if detail["optimum_h"] and ratios[0] <= sweep["own_ratio"] <= ratios[-1]:
        own = sweep["own_ratio"], detail["optimum_h"] / data.unit_hours
        axes.plot(*own, "o", color=GREEN, markersize=5, label="This item")
    axes.set(xscale="log", xlabel="Cost ratio", ylabel=f"Best interval ({data.unit})")
    axes.set(xlim=(ratios[0] / 1.15, ratios[-1] * 1.1), ylim=(0, None))
    if axes.get_legend_handles_labels()[0]:
        axes.legend()


def _convergence(data: ReportData, detail: Json, axes: Axes) -> None:
    trace = values(detail["convergence"]["interval_h"], data.unit_hours)
    axes.axhline(detail["optimum_h"] / data.unit_hours, color=GREEN, ls="--", lw=1, label="Optimum")
    axes.step(np.arange(1, trace.size + 1), trace, where="post", color=BLUE)
    axes.set(xlabel="Generation", ylabel=f"Interval ({data.unit})")
    axes.legend()
