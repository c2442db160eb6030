"""The cost curve on which an item's cycle was decided."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from relpipe.records.advice import AdviseOutput, CostCurve
from relpipe.records.base import Range
from relpipe.records.policy import Measure
from relpipe.report.charts.kit import BLUE, GREEN, GREY, INK, RED, Chart, values
from relpipe.report.data import ReportData, Units


def item_charts(data: ReportData, item_id: str) -> Iterator[Chart]:
    """Nothing for an item whose practices could not be weighed."""
    task = data.decided.renewal(item_id)
    if (curve := task.curve or data.read(AdviseOutput, item_id).curve) is None:
        return
    caption = "The curve on which the cycle was decided, for one unit"
    caption += ", at the plant's prices." if task.curve else "."
    caption += " It bears its share of the outages, and today's pays for its own." * bool(
        task.period_h and task.curve
    )
    caption += " Green costs at most 1% more." * bool(task.window_h)
    marks = task.today_h, task.interval_h, task.limit_h
    draw = partial(_curve, data.units, curve, *marks, task.window_h)
    yield Chart(f"{data.anchor(item_id)}-decision", caption, draw, wide=True, height=1.9)


def loss_scale(units: Units, measure: Measure) -> tuple[float, str]:
    """What to divide a loss per hour by, and the title of its axis."""
    if measure == "downtime":
        return 0.01, "Time down (%)"
    money = (units.currency or "Cost") if measure == "money" else "Renewal costs"
    return 1 / units.unit_hours, f"{money} per {units.one}"


def _curve(
    units: Units,
    curve: CostCurve,
    today_h: float | None,
    decided_h: float | None,
    limit_h: float | None,
    window_h: Range | None,
    axes: Axes,
) -> None:
    hours, (per, title) = units.unit_hours, loss_scale(units, curve.measure)
    x, loss = values(curve.interval_h, hours), values(curve.loss, per)
    axes.plot(x, loss, color=BLUE)
    levels = [float(np.nanmin(loss))]
    if curve.never and (curve.never / per < 4 * levels[0] or not (today_h and decided_h)):
        levels.append(curve.never / per)
        whose = " (decided)" if not decided_h else " (today)" if not today_h else ""
        axes.axhline(levels[-1], color=GREY, ls="--", lw=1, label=f"Run to failure{whose}")
    if window_h:
        start, end = values(window_h, hours).tolist()
        axes.axvspan(max(start, x[0]), float(np.fmin(end, x[-1])), color=GREEN, alpha=0.12, lw=0)
    if limit_h and x[0] <= limit_h / hours <= x[-1]:
        axes.axvline(limit_h / hours, color=INK, ls=":", lw=1, label="Limit")
    if today_h and curve.today:
        levels.append(curve.today / per)
        axes.plot(today_h / hours, levels[-1], "s", color=RED, ms=6, zorder=3, label="Today")
    if decided_h:
        levels.append(float(np.interp(decided_h / hours, x, loss)))
        axes.plot(decided_h / hours, levels[-1], "o", color=GREEN, ms=5, zorder=4, label="Decided")
    axes.set(xscale="log", xlim=(x[0], x[-1]), ylim=(0, 1.7 * max(levels) or 1))
    axes.set(xlabel=f"Cycle ({units.unit})", ylabel=title)
    axes.legend()
