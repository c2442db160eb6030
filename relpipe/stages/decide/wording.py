"""Each decision in one sentence, and the warnings that go with the decisions."""

import re
from collections.abc import Iterator, Sequence

from relpipe import display
from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.advice import Regime
from relpipe.records.notices import Code, Notice
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.tasks import LIMITS, OVERHAUL, Task

_HELD = "Held: keep today's practice until the question about it is settled."
_LEFT_TO_RCM = "Do not run it to failure: it has a safety or hidden failure mode. See its RCM task."
_KEEP = {"Renew": "Keep renewing", "Overhaul": "Keep the overhaul"}


def sentence(task: Task) -> str:
    """What to do, and what overruled cost if anything did."""
    once = bool(task.tags and task.statutory and not task.interval_h)
    starts = f" That is about {display.number(task.starts)} starts." if task.starts else ""
    return _decision(task) + starts + " One statutory shutdown still does this work." * once


def _decision(task: Task) -> str:
    by, why = (task.cause.by, task.cause.why) if task.cause else (None, "")
    why = why if task.weighed else re.split(r"(?<=\.) (?=[A-Z])", why)[0]
    if not task.tags:
        return "Nothing: all of its units are retired."
    if task.held and task.task == "renew":
        return _HELD
    if not (task.interval_h or task.today_h):
        if by == "budget":
            return f"Do not start this task: {why[0].lower()}{why[1:]}"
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
    if by in ("at_most", "fixed"):
        return f"{order}. {why}"
    if by == "accepted":
        return f"{order}, as accepted."
    if by == "statutory":
        return f"{order}, in the statutory shutdown."
    if by == "workshop":
        return f"{order}, as the plant has decided."
    if by == "budget":
        return f"{order}, to keep within the budget."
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
        return (
            f"{_KEEP[task.work]} {now}"
            if _KEEP.get(task.work) and task.task in ("renew", "overhaul")
            else f"{task.work} {now}, as today"
        )
    alike = now.split()[0] == today.split()[0]
    old = display.cycle(task.today_h, task.running) if alike else today
    return f"{task.work} {now}" + f" instead of {old}" * bool(task.today_h)


def doubts(job: Job, tasks: Sequence[Task]) -> Iterator[Notice]:
    """Where a limit or a guard overruled cost or a workshop."""
    shortened, overruled, unit = [], [], job.study.study.time_unit
    for task in tasks:
        subject, cycle = (
            task.item or task.part or task.id,
            display.every(task.interval_h, task.running),
        )
        steps, last = {step.by: step for step in task.steps}, task.cause
        if "workshop" in steps and last and last.by != "workshop":
            message = f"decided.{task.id} is overruled, and the task is done {cycle}. {last.why}"
            overruled.append(Notice(Code.DECISION_OVERRULED, subject, message))
        elif "fixed" in steps and last and last.by != "fixed":
            message = f"policy.fixed is overruled, and the task is done {cycle}. {last.why}"
            overruled.append(Notice(Code.DECISION_OVERRULED, subject, message))
        elif "limit" in steps and task.item and task.limit == "safety" and task.limit_stated:
            if "advice" in steps and (wanted := steps["advice"].interval_h):
                message = (
                    f"It is renewed {cycle}, within the risk_limit in the FMEA. On cost alone, "
                    f"the interval would be {display.duration(wanted, unit)}."
                )
                shortened.append(Notice(Code.RISK_LIMIT_SHORTENS_INTERVAL, subject, message))
        elif task.id == OVERHAUL and last and last.by == "guard":
            found = job.read(OverhaulOutput)
            wanted_time = display.duration(found.wanted_h, unit)
            message = (
                f"On cost alone the overhaul would come every {wanted_time}. "
                f"But it guards against {found.guards[0]}."
            )
            yield Notice(Code.KEPT_FOR_SAFETY, OVERHAUL, message)
    yield from first_of(overruled, "cycles") + first_of(shortened, "cycles")
