"""RCM's findings beside the cycles that were decided for them."""

from collections.abc import Iterator

from relpipe import display
from relpipe.pipeline.job import Job
from relpipe.records.fmea import FmeaOutput, FurtherTask, ModeTask, RankedMode, RcmOutput, RcmTasks
from relpipe.records.tasks import DecideOutput, ModeTasks
from relpipe.risk.rcm import RENEWALS

_TASK_LIST = ("rank", "part", "mode", "item", "source", "task", "interval", "interval_h", "clock")


def rcm_results(job: Job) -> RcmTasks | None:
    """RCM has no interval of its own for a renewal, so that is the decided cycle."""
    if (rcm := job.find(RcmOutput)) is None:
        return None
    decided, tasks = job.read(DecideOutput), []

    def linked(asked: ModeTask | FurtherTask, task_id: str | None) -> dict[str, object]:
        cycle = decided.by_id[task_id].interval_h if task_id else None
        return {"task_id": task_id, "cycle_h": cycle} | (
            {"interval_h": cycle} if asked.task in RENEWALS else {}
        )

    for chosen, ids in zip(rcm.results.tasks, decided.of_modes, strict=True):
        also = chosen.also and chosen.also.model_copy(update=linked(chosen.also, ids.also))
        tasks.append(chosen.model_copy(update=linked(chosen, ids.main) | {"also": also}))
    rows = zip(job.read(FmeaOutput).results.modes, tasks, decided.of_modes, strict=True)
    ordered = sorted(rows, key=lambda row: row[0].order)
    job.write_rows("rcm", ordered, lambda row: _cells(row[0], row[1]))
    listed = [line for row in ordered for line in _task_list(decided, *row)]
    job.write_tuples("task_list", (*_TASK_LIST, "task_id", "id", "tag", "craft"), listed)
    return rcm.results.model_copy(update={"tasks": tuple(tasks)})


def _cells(mode: RankedMode, chosen: ModeTask) -> dict[str, object]:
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
        "interval_h": chosen.cycle_h,
        "clock": chosen.clock,
        "reason": chosen.reason,
        "unsafe": mode.unsafe,
        "task_id": chosen.task_id,
        "id": mode.id,
        "tag": mode.tag,
        "craft": mode.craft,
    }


def _task_list(
    decided: DecideOutput, mode: RankedMode, chosen: ModeTask, ids: ModeTasks
) -> Iterator[tuple[object, ...]]:
    """A task without a timed interval, such as one at each start, stays as it is written."""
    rows: list[tuple[str | None, ...]] = [
        ("RCM", asked.task.replace("_", " "), asked.task_id, None, clock, mode.craft)
        for asked, clock in ((chosen, chosen.clock), (chosen.also, None))
        if asked and asked.task not in ("simple_task", "run_to_failure")
    ]
    rows += [
        ("own", own.task, task_id, own.interval, None, own.craft or mode.craft)
        for own, task_id in zip(mode.facts.tasks, ids.own, strict=True)
    ]
    for source, name, task_id, written, clock, craft in rows:
        task = decided.by_id[task_id] if task_id else None
        hours = task.interval_h if task else None
        cycle = (display.cycle(hours, task.running) if hours else "never") if task else written
        about = mode.rank, mode.part, mode.mode, mode.item
        yield *about, source, name, cycle, hours, clock, task_id, mode.id, mode.tag, craft
