"""The decided cycles as tables: all of them, and the changed ones for the maintenance system."""

from collections.abc import Sequence

from relpipe.display import cycle, cycle_unit, number
from relpipe.pipeline.job import Job
from relpipe.records.results import PlanLine
from relpipe.records.tasks import Task, renewal_id

_CAPTIONS = (
    *("Tag", "Task", "Old cycle", "New cycle", "Unit", "Next due", "Action", "Counted from"),
    *("Item", "Name", "Task id", "FMEA id", "Craft", "Note"),
    *("Saving a year", "Chance that it pays", "Evidence"),
)
_NOTES = {
    "last repair or renewal": "After each repair, restart this cycle by hand.",
    "last done": "Count from when it was last done, if that gives an earlier date than this one.",
    "planned outage": "Schedule it by the dates of the outages.",
}


def write_cycles(job: Job, tasks: Sequence[Task], plan: Sequence[PlanLine]) -> None:
    """The CMMS sheet has a row for each tag of a changed task, and with none only its captions."""
    lines = {renewal_id(line.item): line for line in plan}
    rows = [
        (*_row(job, task, tag), *_worth(task, lines.get(task.id)))
        for task in tasks
        if task.change
        for tag in task.tags
    ]
    job.write_tuples("cmms_intervals", _CAPTIONS, rows)
    job.write_rows(
        "cycles",
        tasks,
        lambda task: {
            "Task id": task.id,
            "Task": task.name,
            "Item": task.item,
            "Name": _name(job, task),
            "Tags": ", ".join(filter(None, task.tags)),
            **dict(zip(("Today", "Cycle", "Unit"), in_one_unit(task), strict=True)),
            "Change": task.change,
            "Next due": task.next_due,
            "Advice": task.advice,
            "Why": task.cause and task.cause.why,
            "FMEA id": ", ".join(task.fmea_ids),
            "Craft": task.craft,
            "Cycle in starts": task.starts,
            "Rule": task.rule,
            "Yearly cost of the rule": task.rule_cost_per_year,
        },
    )


def _row(job: Job, task: Task, tag: str | None) -> tuple[object, ...]:
    action = "delete" if not task.interval_h else "change" if task.today_h else "create"
    (old, new, unit), notes = in_one_unit(task), []
    if isinstance(old, float):
        notes.append(f"Today's cycle is {cycle(task.today_h, task.running)}.")
    if new and task.counted_from in _NOTES:
        notes.append(_NOTES[task.counted_from])
    if new and task.starts:
        notes.append(f"That is about {number(task.starts)} starts.")
    notes += filter(None, (task.rule, task.watch))
    cycles = old, new, unit, task.due.get(tag or ""), action, new and task.counted_from
    about = task.item, _name(job, task), task.id, ", ".join(task.fmea_ids) or None, task.craft
    return tag, task.name, *cycles, *about, " ".join(notes) or None


def _worth(task: Task, line: PlanLine | None) -> tuple[object, ...]:
    """A row has its own unit's share of the saving, so that the column can be added up."""
    if line is None:
        return None, None, None
    saving = line.saving_per_year and round(line.saving_per_year / len(task.tags), 2)
    return saving, line.p_saving and round(line.p_saving, 2), line.evidence


def in_one_unit(task: Task) -> tuple[float | None, float | None, str]:
    """Today's cycle and the decided one, in the unit of the decided."""
    unit, size = cycle_unit(task.interval_h or task.today_h or 24.0, task.running)

    def figure(hours: float | None) -> float | None:
        times = hours and round(hours / size, 2 if hours > 10 * size else 4)
        return times and (times if times % 1 else int(times))

    return figure(task.today_h), figure(task.interval_h), unit


def _name(job: Job, task: Task) -> str | None:
    return (job.items[task.item].name or task.item) if task.item else task.part
