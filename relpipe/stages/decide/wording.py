"""Each decision in one sentence, and the warnings that go with the decisions."""

import math
from collections.abc import Iterable, Iterator, Sequence

from relpipe import display
from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.advice import Regime
from relpipe.records.fmea import RankedMode
from relpipe.records.notices import Code, Notice
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.tasks import LIMITS, OVERHAUL, Task

_HELD = "Held: keep today's practice until the question about it is settled."
_LEFT_TO_RCM = "Do not run it to failure: it has a safety or hidden failure mode. See its RCM task."
_KEEP = {"Renew": "Keep renewing", "Overhaul": "Keep the overhaul"}


def sentence(task: Task) -> str:
    """What to do, and what overruled cost if anything did."""
    by, why = (task.cause.by, task.cause.why) if task.cause else (None, "")
    if not task.tags:
        return "Nothing: all of its units are retired."
    if task.held and task.task == "renew":
        return _HELD
    if not (task.interval_h or task.today_h):
        if by == "guard":
            return _LEFT_TO_RCM
        if by == "workshop":
            return "Do not start this task, as the plant has decided."
        if task.task != "renew" or not task.weighed:
            return "No interval is advised." if task.task == "overhaul" else why
    order = _order(task)
    if by in ("guard", "simulation", "hold"):
        return f"{'Held. ' * task.held}{order}: {why[0].lower()}{why[1:]}"
    if by == "limit" and task.limit:
        return f"{order}, to keep its {LIMITS[task.limit]}."
    if by == "statutory":
        return f"{order}, in the statutory shutdown."
    if by == "workshop":
        return f"{order}, as the plant has decided."
    in_outages = task.counted_from == "planned outage" and task.interval_h and task.item
    return f"{order}{', in an outage' * bool(in_outages)}." + f" {why}" * (
        by == "advice" and not task.weighed
    )


def _order(task: Task) -> str:
    def when(regime: Regime) -> str:
        if regime.action == "age" and task.counted_from != "planned outage":
            return f"at an age of {display.cycle(regime.interval_h, task.running)}"
        return display.every(regime.interval_h, task.running)

    now, today = when(task.regime), when(task.today)
    if not task.interval_h:
        ends = "Stop renewing" if task.work == "Renew" else f"Stop '{task.work}'"
        fails = " and run to failure" * (task.task == "renew")
        return f"{ends} {today}{fails}" if task.today_h else "Keep running to failure"
    if not task.change:
        return f"{_KEEP[task.work]} {now}" if task.work in _KEEP else f"{task.work} {now}, as today"
    alike = now.split()[0] == today.split()[0]
    old = display.cycle(task.today_h, task.running) if alike else today
    return f"{task.work} {now}" + f" instead of {old}" * bool(task.today_h)


def doubts(
    job: Job, tasks: Sequence[Task], rarer: Iterable[tuple[Task, RankedMode, float]]
) -> Iterator[Notice]:
    """Where a limit or a guard overruled cost or a workshop, and where RCM asks for more."""
    shortened, overruled = [], []
    for task in tasks:
        subject, cycle = (
            task.item or task.part or task.id,
            display.every(task.interval_h, task.running),
        )
        causes = {step.by: step for step in task.steps}
        if "workshop" in causes and task.cause and task.cause.by != "workshop" and task.limit:
            message = (
                f"The decision under decided.{task.id} would break its {LIMITS[task.limit]}, so "
                f"'{task.name}' is done {cycle}."
            )
            overruled.append(Notice(Code.DECISION_BEYOND_LIMIT, subject, message))
        elif "limit" in causes and task.item and task.limit == "safety" and task.limit_stated:
            if wanted := causes["advice"].interval_h if "advice" in causes else None:
                message = (
                    f"It is renewed {cycle}, within the risk_limit in the FMEA. On cost alone, "
                    f"the interval would be {display.duration(wanted, job.study.study.time_unit)}."
                )
                shortened.append(Notice(Code.RISK_LIMIT_SHORTENS_INTERVAL, subject, message))
        elif task.id == OVERHAUL and task.cause and task.cause.by == "guard":
            found = job.read(OverhaulOutput)
            message = (
                "On cost alone the overhaul would come every "
                f"{display.duration(found.wanted_h, job.study.study.time_unit)}. But it guards "
                f"against {found.guards[0]}."
            )
            yield Notice(Code.KEPT_FOR_SAFETY, OVERHAUL, message)
    late = [_rarer(*each) for each in sorted(rarer, key=lambda each: each[1].order)]
    for notices in (overruled, shortened, late):
        yield from first_of(notices, "cycles")


def _rarer(task: Task, mode: RankedMode, asked_h: float) -> Notice:
    kept = (task.interval_h or math.inf) > asked_h
    message = (
        f"The plant does '{task.work}' {display.every(task.today_h)}, less often than RCM asks for "
        f"'{mode.mode}'{f' ({mode.id})' * bool(mode.id)}. "
        + (
            "That stays as the plant has decided."
            if kept
            else f"The plan does it {display.every(task.interval_h)}."
        )
    )
    return Notice(Code.RARER_THAN_RCM, task.item or task.part or task.id, message)
