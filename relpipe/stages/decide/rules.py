"""The rules that hold for every kind of task: limits, a workshop's decision, and round cycles."""

import math
from collections.abc import Mapping, Sequence

from relpipe import display
from relpipe.inputs.limits import in_words
from relpipe.inputs.remarks import refuse
from relpipe.records.advice import Action, Regime
from relpipe.records.tasks import LIMITS, Cause, Task
from relpipe.study.base import suggest
from relpipe.study.planning import Decided
from relpipe.study.spans import Span


def limited(task: Task, action: Action = "block") -> Task:
    """A limit overrules all else. `action` counts a cycle that only the limit calls for."""
    if task.limit is None or (task.interval_h or math.inf) <= (task.limit_h or math.inf):
        return task
    regime = Regime(action=task.action if task.interval_h else action, interval_h=task.limit_h)
    if task.limit == "at_most":
        return task.moved("at_most", regime, task.rule or "", held=False, fixed=False)
    why = f"Its {LIMITS[task.limit]} allows no longer cycle."
    return task.moved("limit", regime, why, held=False, fixed=False)


def bounded(task: Task, span: Span | None, hours: float, reason: str | None) -> Task:
    """With the study's `at_most`, which is so many `hours` on its clock."""
    if span is None:
        return task
    task = task.but(rule=with_reason(f"At most {in_words(span)}", reason))
    if hours >= (task.limit_h or math.inf) and task.limit_stated:
        return task
    if hours > (task.limit_h or math.inf):
        return task.but(at_most_h=hours)
    return task.but(limit="at_most", limit_h=hours, limit_stated=True, safe_h=task.limit_h)


def with_reason(rule: str, reason: str | None) -> str:
    """As a sentence."""
    return f"{rule}: {reason.rstrip('.')}." if reason else f"{rule}."


def withdrawn(task: Task, by: Cause, why: str) -> Task:
    """Back at today's practice, with nothing claimed."""
    nothing = dict.fromkeys(("period_h", "saving", "sure", "window_h", "watch"))
    return task.moved(by, task.today, why, optional=False, beyond_records=False, **nothing)


def in_shutdown(task: Task, waits: float) -> Task:
    """A task that a recurring shutdown does is no rarer, and `waits` so many cycles for it."""
    if (every := task.statutory_h) is None:
        return task
    if every > min(waits * (task.interval_h or math.inf), task.limit_h or math.inf):
        return task.but(leeway_h=(0.0, every))
    if task.fixed and task.interval_h == every:
        return task
    regime = task.today if task.today_h == every else Regime(action="block", interval_h=every)
    return task.moved("statutory", regime, "The statutory shutdown does it anyway.", fixed=True)


def as_decided(tasks: Sequence[Task], decided: Mapping[str, Decided]) -> list[Task]:
    """People may make a guarding task rarer, but never pass a stated limit or skip a shutdown."""
    ids = dict.fromkeys(task.id for task in tasks)
    unknown = (key for key in decided if key not in ids)
    hint = ". The ids are in tables/cycles.csv"
    refuse(
        [f"decided: '{key}' is not the id of a task{suggest(key, ids) or hint}" for key in unknown]
    )
    refuse(
        [
            f"decided.{task.id}: the item's policy is fixed at today's practice; remove one of them"
            for task in tasks
            if task.by_people and task.id in decided
        ]
    )
    found = []
    for task in tasks:
        if task.tags and (own := decided.get(task.id)):
            task = task.moved("workshop", own.interval, own.reason, held=False, fixed=True)
            if task.guards and not task.limit_stated:
                task = task.but(limit_h=own.interval, limit="safety" if own.interval else None)
                if (most := task.at_most_h) and most < (own.interval or math.inf):
                    task = task.but(limit="at_most", limit_h=most, limit_stated=True)
            task = in_shutdown(task, 1.0)
        found.append(limited(task))
    return found


def rounded(task: Task) -> Task:
    """A new cycle in a unit that a maintenance system has, and never beyond its limit."""
    if not (hours := task.interval_h) or hours == task.today_h:
        return task
    unit, size = display.cycle_unit(hours, task.running)
    if task.running or hours < 1:
        size = min(10.0 ** (math.floor(math.log10(hours)) - 2), 1.0)
    elif unit == "hours" and hours >= 24:
        size = 24.0
    whole = round(round(hours / size) * size, 9)
    at_least_so_often = task.fixed or task.task in ("inspect", "proof_test")
    if whole > (hours * (1 + 1e-9) if at_least_so_often else task.limit_h or math.inf):
        whole = round(math.floor(hours / size) * size, 9)
    if whole == hours or (math.isclose(whole, hours) and whole != task.today_h):
        return task.but(interval_h=whole)
    return task.moved("rounding", whole, "A maintenance system needs a round figure.")
