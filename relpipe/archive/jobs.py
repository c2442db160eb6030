"""Which jobs and outages of the plan have moved since an earlier run."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from relpipe.records.base import Record
from relpipe.text import counted


class _Job(Record):
    id: str
    date: str
    item: str | None
    tag: str | None
    task: str


class _Outage(Record):
    start: str


class Dates(Record):
    """What is compared of `planning` in results.json."""

    start: str | None
    horizon_h: float
    jobs: list[_Job]
    outages: list[_Outage]


def moved(old: Dates | None, new: Dates | None) -> Iterator[str]:
    """The outages that came or went, then each task's first change, the nearest first.

    Days that have passed, or that the horizon has only now reached, are no change.
    """
    if not (old and new and old.start and new.start):
        return
    first, end = max(old.start, new.start), min(_end(p) for p in (old, new))
    before, after = ({each.start for each in plan.outages} for plan in (old, new))
    for day in sorted(before ^ after):
        if first <= day < end:
            yield f"The outage on {day} is {'new' if day in after else 'dropped'}."
    was, now = ({job.id: job for job in plan.jobs} for plan in (old, new))
    tasks = defaultdict[tuple[str | None, str | None, str], list[tuple[str, str]]](list)
    for key, job in (was | now).items():
        if key in was and key in now:
            if (then := was[key].date) == job.date:
                continue
            change = min(then, job.date), f"moved from {then} to {job.date}"
        elif first <= job.date < end:
            change = job.date, f"on {job.date} is {'new' if key in now else 'dropped'}"
        else:
            continue
        tasks[job.item, job.tag, job.task].append(change)
    for (item, tag, task), changes in sorted(tasks.items(), key=lambda each: min(each[1])):
        unit = " ".join(dict.fromkeys(filter(None, (item, tag)))) or "The plant"
        later = f", and {counted(len(changes) - 1, 'later date')} changed" * (len(changes) > 1)
        yield f"{unit}: '{task}' {min(changes)[1]}{later}."


def _end(plan: Dates) -> str:
    return (date.fromisoformat(plan.start or "") + timedelta(int(plan.horizon_h / 24))).isoformat()
