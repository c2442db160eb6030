"""Gives each failure mode an RCM task, an interval and a reason."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple, get_args

from relpipe import display
from relpipe.ingest.words.vocabulary import means, says
from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.fmea import (
    FmeaOutput,
    FurtherTask,
    ModeTask,
    RankedMode,
    RcmOutput,
    RcmTasks,
    TimedTask,
)
from relpipe.records.notices import Code, Notice
from relpipe.risk.rcm import RENEWALS, Task, decide, longest_safe_interval
from relpipe.stages.rcm.cases import ItemEvidence, case_of, item_evidence, mtbf_remark
from relpipe.stages.rcm.guards import Evidence, Guards
from relpipe.study.units import parse_positive_duration
from relpipe.text import some_of

_IN_WORDS = {"daily": "1 d", "weekly": "1 week", "monthly": "1 month", "quarterly": "3 months"}
_IN_WORDS |= {"half_yearly": "6 months", "yearly": "1 year"}
_NO_TASK = ("needs_review", "redesign", "run_to_failure")


class _Row(NamedTuple):
    mode: RankedMode
    chosen: ModeTask
    missing: tuple[str, ...]


def run(job: Job) -> RcmOutput:
    """Decide on every mode of the FMEA."""
    fmea, modes = job.study.fmea, job.read(FmeaOutput).results.modes
    assert fmea is not None
    words = partial(display.duration, unit=job.study.study.time_unit)
    evidence = cache(partial(item_evidence, job))
    guards, rows = Guards(modes, evidence), []
    limits: dict[str, float] = {}
    for mode in modes:
        item = evidence(mode.item, mode.history_mode) if mode.item else ItemEvidence()
        own = [_timed(each.task, each.interval) for each in mode.facts.tasks]
        case = case_of(mode, item, own, guards.ceilings_h.get(mode.item or ""))
        decision = decide(case, fmea.shortest_interval, words)
        also = decision.beside
        renews = decision.task in RENEWALS
        if mode.item and (limit := longest_safe_interval(case, decision)):
            limits[mode.item] = min(limit, limits.get(mode.item, math.inf))
        chosen = ModeTask(
            part=mode.part,
            mode=mode.mode,
            item=mode.item,
            consequence=case.consequence,
            task=decision.task,
            interval_h=decision.interval,
            reason=decision.reason + mtbf_remark(mode, decision.task),
            own_tasks=own,
            also=FurtherTask(task=also.task, interval_h=also.interval, reason=also.reason)
            if also
            else None,
            clock=item.clock if renews else "calendar" if decision.interval else None,
        )
        rows.append(_Row(mode, chosen, decision.missing))
    tasks = tuple(row.chosen for row in rows)
    counts = Counter(chosen.task for chosen in tasks)
    rows.sort(key=lambda row: row.mode.order)
    return RcmOutput(
        results=RcmTasks(tasks=tasks, counts={t: counts[t] for t in get_args(Task) if counts[t]}),
        guarded=guards.guarded,
        unlimited=sorted(guards.unlimited),
        interval_limits_h=limits,
        ceilings_h=guards.ceilings_h,
        unprotected=[row.mode.title for row in rows if row.mode.unsafe and not _has_task(row)],
        at_overhauls=[row.mode.title for row in rows if _at_overhauls(row)],
        notices=[
            *first_of(list(guards.notices(words)), "rcm"),
            *_task_notices(rows, evidence),
            *_untimed(rows),
        ],
    )


def _has_task(row: _Row) -> bool:
    return bool(row.chosen.task not in _NO_TASK or row.chosen.own_tasks or row.chosen.also)


def _at_overhauls(row: _Row) -> bool:
    when = (task.interval or "" for task in row.chosen.own_tasks if not task.interval_h)
    return (row.mode.unsafe or row.mode.hidden) and any(says(w, "plant_stop") for w in when)


@cache
def _timed(task: str, interval: str | None) -> TimedTask:
    text = (interval or "").strip()
    first, _, rest = text.partition(" ")
    text = rest if means(first, "every") else text
    written = (text, f"1 {text}", *(time for word, time in _IN_WORDS.items() if means(text, word)))
    for each in written if text else ():
        with suppress(ValueError):  # such as `each start`
            return TimedTask(task=task, interval=interval, interval_h=parse_positive_duration(each))
    return TimedTask(task=task, interval=interval, interval_h=None)


def _untimed(rows: list[_Row]) -> Iterator[Notice]:
    """Those that come with an overhaul are the overhaul's, and need no date of their own."""
    tasks = (task for row in rows for task in row.chosen.own_tasks if not task.interval_h)
    told = [
        f"'{t.task}' ({t.interval or 'no interval'})"
        for t in tasks
        if not says(t.interval or "", "plant_stop")
    ]
    if told:
        message = (
            f"No calendar time, and so no cycle, is given for {some_of(list(dict.fromkeys(told)))}."
        )
        yield Notice(Code.TASK_NOT_TIMED, "fmea", message)


def _task_notices(rows: list[_Row], evidence: Evidence) -> Iterator[Notice]:
    """Grave modes that are left to cost, and modes that need review."""
    unsafe: dict[str, Notice] = {}
    on_cost = []
    for mode, chosen, _ in rows:
        if not (mode.item and mode.guards):
            continue
        item = evidence(mode.item, None)
        grave = f"mode '{mode.title}' is {'unsafe' if mode.unsafe else 'hidden'}"
        if item.runs_to_failure and not (item.today and item.today.interval_h):
            message = (
                f"On cost alone it would run to failure, but the {grave}. Do not run it to "
                f"failure. Its RCM task is '{chosen.task.replace('_', ' ')}'."
            )
            unsafe.setdefault(mode.item, Notice(Code.SAFETY_RUN_TO_FAILURE, mode.item, message))
        on_cost_alone = chosen.interval_h == item.optimum_h and not mode.facts.risk_limit
        if chosen.task in RENEWALS and on_cost_alone:
            message = (
                f"The {grave}. Its interval is no longer than today's, but was chosen on cost. "
                "State risk_limit, the tolerable chance of failure before a renewal."
            )
            on_cost.append(Notice(Code.SAFETY_INTERVAL_ON_COST, mode.item, message))
    yield from first_of(list(unsafe.values()), "rcm") + first_of(on_cost, "rcm")
    if waiting := [row for row in rows if row.chosen.task == "needs_review"]:
        facts = Counter(fact for row in waiting for fact in row.missing)
        keys = ", ".join(f"{fact} ({count:,})" for fact, count in facts.most_common())
        remedy = f" Missing: {keys}. Write them, or name their columns under fmea.columns."
        titles = some_of([f"'{row.mode.title}'" for row in waiting], 3)
        message = f"RCM gives no task yet for {len(waiting):,} of {len(rows):,} failure modes"
        yield Notice(Code.RCM_NEEDS_REVIEW, "fmea", f"{message}: {titles}.{remedy * bool(facts)}")
