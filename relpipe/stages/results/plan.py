"""What is decided for each item, with its yearly saving, its due dates and its evidence."""

import numpy as np

from relpipe.display import chance
from relpipe.life.bootstrap import central_range
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput
from relpipe.records.diagram import DiagramOutput
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.notices import Code
from relpipe.records.results import Grade, PlanLine, TotalSaving
from relpipe.records.tasks import DecideOutput, Task
from relpipe.streams import stream
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR

STRONG, MODERATE = 0.95, 0.8
"""How sure the advice must be for each grade."""
DOUBTS = {
    Code.FIT_REJECTED: "poor fit",
    Code.UNITS_DIFFER: "units differ",
    Code.BACKTEST_FAILED: "backtest missed",
    Code.TREND_NOT_MODELLED: "trend",
}
"""The warnings about a model that lower its grade."""
_TOTALS = 2000


def ranked(lines: list[PlanLine]) -> list[PlanLine]:
    """Changes first, by saving; those whose saving is unknown follow, then the rest as listed."""
    return sorted(
        lines,
        key=lambda x: (not x.change, x.saving_per_year is None, -(x.saving_per_year or 0)),
    )


def total_saving(job: Job, plan: list[PlanLine]) -> TotalSaving | None:
    """The sum of the expected savings. Its range takes the items' doubts as independent."""
    lines = [line for line in plan if line.saving_per_year is not None]
    totals, expected = np.zeros(_TOTALS), sum(line.saving_per_year or 0 for line in lines)
    for line in lines:
        saving = job.read(DecideOutput).renewal(line.item).saving
        if saving and saving.by_model:
            picks = stream(job.study.study.seed, line.item, "total").choice(
                saving.by_model, _TOTALS
            )
            totals += (picks - saving.expected) * _hours_a_year(job, line.item, line.units)
    low, high = central_range(expected + totals, job.study.bootstrap.confidence).tolist()
    return (
        TotalSaving(per_year=expected, range=(low, high) if low < high else None) if lines else None
    )


def _hours_a_year(job: Job, name: str, units: int) -> float:
    return HOURS_PER_YEAR * job.read(ItemHistory, name).clock_rate * units


def line_of(job: Job, task: Task) -> PlanLine:
    """That of an item's renewal, which has its dates."""
    assert task.item is not None
    name, diagram, saving = task.item, job.find(DiagramOutput), task.saving
    if saving and task.wanted_h:
        year = _hours_a_year(job, name, len(task.tags))
        saving = (
            saving.less(task.budget_cost_per_h * HOURS_PER_YEAR / year) if task.change else None
        )
    units = ((diagram.units.get(name, 0) if diagram else 0) or len(task.tags)) * bool(task.tags)

    def yearly(per_h: float | None) -> float | None:
        return None if per_h is None else per_h * _hours_a_year(job, name, units)

    spread, (grade, reason) = saving.range if saving else None, _evidence(job, name, task)
    return PlanLine(
        item=name,
        advice=task.advice,
        change=task.change,
        action=task.regime.action,
        interval_h=task.interval_h,
        window_h=task.window_h if task.change else None,
        units=units,
        saving_per_year=yearly(saving.expected) if saving else None,
        saving_beyond_records_per_year=yearly(saving.beyond) if saving else None,
        saving_range=spread and (yearly(spread[0]), yearly(spread[1])),
        p_saving=task.sure if task.change else None,
        due=task.due,
        evidence=grade,
        evidence_reason=reason,
    )


def _evidence(job: Job, name: str, task: Task) -> tuple[Grade, str]:
    if task.cause and task.cause.by == "workshop":
        return "decided", "the plant's own decision"
    if task.cause and task.cause.by in ("fixed", "accepted"):
        return "decided", f"the plant has {task.cause.by} it"
    if task.held:
        return "weak", "a question about it is open"
    fit, advice = job.read(FitOutput, name), job.read(AdviseOutput, name)
    seen = counted(job.read(ItemHistory, name).failures, "failure")
    if any(step.by == "simulation" for step in task.steps):
        return "weak", "the plant simulation disagrees"
    if fit.life.status == "given":
        return "assumed", "the study states the model"
    if task.change and task.sure is not None:
        sure, told = task.sure, f"{chance(task.sure)} sure"
    elif not task.change and advice.missed is not None:
        sure, told = (
            1 - advice.missed,
            f"{chance(advice.missed)} that some change would save over 5%",
        )
    else:
        return "weak", seen
    raised = {notice.code for notice in fit.notices}
    doubts = [words for code, words in DOUBTS.items() if code in raised]
    doubts += ["beyond the ages on record"] * task.beyond_records
    reason = ", ".join([seen, told, *doubts])
    if sure >= STRONG and not doubts:
        return "strong", reason
    return "moderate" if sure >= MODERATE and len(doubts) <= 1 else "weak", reason
