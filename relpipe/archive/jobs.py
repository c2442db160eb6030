"""Which jobs and outages of the plan have moved since an earlier run."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import zip_longest

from relpipe.records.base import Record
from relpipe.text import counted


class _Job(Record):
    id: str
    date: str
    item: str | None
    tag: str | None
    task: str
    due: str | None = None
    repeats_h: float | None = None


class _Outage(Record):
    start: str
    stops: str | None = None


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
    before, after = ({(x.start, x.stops or "") for x in plan.outages} for plan in (old, new))
    for day, stops in sorted(before ^ after):
        if first <= day < end:
            what = f"The outage{f' of {stops}' * bool(stops)} on {day}"
            yield f"{what} is {'new' if (day, stops) in after else 'dropped'}."
    was, now, found = _by_task(old), _by_task(new), []
    renamed = {key[1:]: key for key in now.keys() - was.keys() if key[1]}
    was = {key if key in now else renamed.get(key[1:], key): own for key, own in was.items()}
    for key in was | now:
        then, today = was.get(key, {}), now.get(key, {})
        ids = {job.id for job in then.values()} & {job.id for job in today.values()}
        undone = min((job.due for job in today.values() if job.due), default=first)
        gone = [
            d
            for d in then
            if d not in today and min(undone, first) <= d and (d < end or then[d].id in ids)
        ]
        came = [
            d for d in today if d not in then and first <= d and (d < end or today[d].id in ids)
        ]
        if changes := [_change(*pair) for pair in zip_longest(sorted(gone), sorted(came))]:
            found.append((min(changes), len(changes) - 1, key))
    for (_, change), more, (item, tag, task) in sorted(found, key=lambda each: each[0]):
        unit = " ".join(dict.fromkeys(filter(None, (item, tag)))) or "The plant"
        later = f", and {counted(more, 'later date')} changed" * bool(more)
        yield f"{unit}: '{task}' {change}{later}."


def _by_task(plan: Dates) -> dict[tuple[str | None, str | None, str], dict[str, _Job]]:
    """The job on each day. Days are compared, and ids only tell what is one job."""
    found = defaultdict[tuple[str | None, str | None, str], dict[str, _Job]](dict)
    for job in (job for job in plan.jobs if not job.repeats_h):  # A round has no one day.
        found[job.item, job.tag, job.task][job.date] = job
    return found


def _change(then: str | None, now: str | None) -> tuple[str, str]:
    if then and now:
        return min(then, now), f"moved from {then} to {now}"
    return then or now or "", f"on {now} is new" if now else f"on {then} is dropped"


def _end(plan: Dates) -> str:
    return (date.fromisoformat(plan.start or "") + timedelta(int(plan.horizon_h / 24))).isoformat()
