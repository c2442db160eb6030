"""Gives each failure mode an RCM task, an interval and a reason, and writes the task list."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple, get_args

from relpipe import display
from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.fmea import FmeaOutput, ModeTask, RankedMode, RcmOutput, RcmTasks, TimedTask
from relpipe.records.notices import Code, Notice
from relpipe.risk.rcm import HARMFUL, RENEWALS, Task, Words, decide, longest_safe_interval
from relpipe.stages.rcm.cases import ItemEvidence, case_of, item_evidence, mtbf_remark
from relpipe.study.units import parse_positive_duration
from relpipe.text import some_of

_GRAVE = (*HARMFUL, "hidden")
_TASK_LIST = ("rank", "part", "mode", "item", "source", "task", "interval", "interval_h", "clock")


class _Row(NamedTuple):
    mode: RankedMode
    chosen: ModeTask
    missing: tuple[str, ...]


def run(job: Job) -> RcmOutput:
    """Decide on every mode of the FMEA."""
    fmea, modes = job.study.fmea, job.read(FmeaOutput).results.modes
    assert fmea is not None
    words = partial(display.duration, unit=job.study.study.time_unit)
    items = {name: item_evidence(job, name) for name in {mode.item for mode in modes} if name}
    rows = []
    limits: dict[str, float] = {}
    for mode in modes:
        item = items[mode.item] if mode.item else ItemEvidence()
        if mode.item and mode.history_mode:
            item = item_evidence(job, mode.item, mode.history_mode)
        own = [_timed(each.task, each.interval) for each in mode.facts.tasks]
        case = case_of(mode, item, own)
        decision = decide(case, fmea.shortest_interval, words)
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
            clock=item.clock if renews else "calendar" if decision.interval else None,
            also_renewed_h=None if renews or not case.wears_out else case.renewal_interval,
        )
        rows.append(_Row(mode, chosen, decision.missing))
    tasks = tuple(row.chosen for row in rows)
    counts = Counter(chosen.task for chosen in tasks)
    rows.sort(key=lambda row: row.mode.order)
    job.write_rows("rcm", rows, _cells)
    job.write_tuples("task_list", _TASK_LIST, list(_task_list(rows, words)))
    return RcmOutput(
        results=RcmTasks(tasks=tasks, counts={t: counts[t] for t in get_args(Task) if counts[t]}),
        guarded=sorted({t.item for t in tasks if t.item and t.consequence in _GRAVE}),
        interval_limits_h=limits,
        notices=[*_task_notices(rows, items), *_limit_notices(limits, items, words)],
    )


@cache
def _timed(task: str, interval: str | None) -> TimedTask:
    try:
        return TimedTask(task=task, interval=interval, interval_h=parse_positive_duration(interval))
    except ValueError:  # such as `each start`
        return TimedTask(task=task, interval=interval, interval_h=None)


def _cells(row: _Row) -> dict[str, object]:
    mode, chosen, _ = row
    return {
        "rank": mode.rank,
        "part": mode.part,
        "mode": mode.mode,
        "item": mode.item,
        "label": mode.label,
        "critical": mode.critical,
        "function": mode.facts.function,
        "functional_failure": mode.facts.functional_failure,
        "effect": mode.facts.effect,
        "consequence": chosen.consequence,
        "task": chosen.task,
        "interval_h": chosen.interval_h,
        "clock": chosen.clock,
        "reason": chosen.reason,
    }


def _task_list(rows: list[_Row], words: Words) -> Iterator[tuple[object, ...]]:
    for mode, chosen, _ in rows:
        about, hours = (mode.rank, mode.part, mode.mode, mode.item), chosen.interval_h
        if chosen.task not in ("simple_task", "run_to_failure"):
            name = chosen.task.replace("_", " ")
            yield *about, "RCM", name, hours and words(hours), hours, chosen.clock
        for own in chosen.own_tasks:
            yield *about, "own", own.task, own.interval, own.interval_h, None


def _task_notices(rows: list[_Row], items: dict[str, ItemEvidence]) -> Iterator[Notice]:
    """Grave modes that are left to cost, and modes that need review."""
    unsafe: dict[str, Notice] = {}
    on_cost = []
    for mode, chosen, _ in rows:
        if not mode.item or chosen.consequence not in _GRAVE:
            continue
        grave = f"consequence of '{mode.title}' is {chosen.consequence}"
        if items[mode.item].runs_to_failure:
            message = (
                f"On cost alone it would run to failure, but the {grave}. Do not run it to "
                f"failure. Its RCM task is '{chosen.task.replace('_', ' ')}'."
            )
            unsafe.setdefault(mode.item, Notice(Code.SAFETY_RUN_TO_FAILURE, mode.item, message))
        if chosen.task in RENEWALS and not mode.facts.risk_limit:
            message = (
                f"The {grave}, but its interval was chosen on cost. State risk_limit, the "
                "tolerable chance of failure before a renewal."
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


def _limit_notices(
    limits: dict[str, float], items: dict[str, ItemEvidence], words: Words
) -> list[Notice]:
    """Items whose risk limit is shorter than their optimised interval."""
    notices = [
        Notice(
            Code.RISK_LIMIT_SHORTENS_INTERVAL,
            name,
            f"Renew it every {words(limit)}, to keep within the risk_limit in the FMEA. On cost "
            f"alone, the interval would be {words(optimum)}.",
        )
        for name, limit in limits.items()
        if limit < (optimum := items[name].optimum_h or 0)
    ]
    return first_of(notices, "rcm")
