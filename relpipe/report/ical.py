"""The plan as an iCalendar file (RFC 5545) of all-day events."""

import hashlib
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from relpipe.display import duration
from relpipe.records.planning import PlannedJob
from relpipe.records.results import Results
from relpipe.text import some_of

_LINE_OCTETS = 75
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]")
_OUTAGES = {
    "renewals": "Planned outage",
    "statutory": "Statutory shutdown",
    "overhaul": "Overhaul outage",
}


class _Event(NamedTuple):
    name: str
    """What identifies it from night to night."""
    day: str
    days: int
    summary: str
    notes: list[str]
    every_days: int | None = None


def render_calendar(results: Results) -> bytes:
    """For a plan with a first day. That day stamps each event, so that no clock is read."""
    plan, study = results.planning, results.study
    assert plan.start is not None
    start, seen = date.fromisoformat(plan.start), Counter[str]()
    last = start + timedelta(int(plan.horizon_h / 24) - 1)
    lines = [
        *("BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//relpipe//Maintenance plan//EN"),
        f"X-WR-CALNAME:{_text(study.title or study.name)}",
    ]
    for event in (*_outages(results), *(_job(results, job) for job in plan.jobs)):
        seen[event.name] += 1
        name = f"{study.name}\0{event.name}\0{seen[event.name]}"
        day, notes = date.fromisoformat(event.day), "\n".join(event.notes)
        rule = f"RRULE:FREQ=DAILY;INTERVAL={event.every_days};UNTIL={_date(last)}"
        lines += [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(name.encode()).hexdigest()[:32]}@relpipe",
            f"DTSTAMP:{_date(start)}T000000Z",
            f"SEQUENCE:{start.toordinal()}",  # a later plan's event replaces an earlier one's
            f"DTSTART;VALUE=DATE:{_date(day)}",
            f"DTEND;VALUE=DATE:{_date(day + timedelta(event.days))}",
            *([rule] if event.every_days else []),
            f"SUMMARY:{_text(event.summary)}",
            *([f"DESCRIPTION:{_text(notes)}"] if notes else []),
            *("TRANSP:TRANSPARENT", "END:VEVENT"),
        ]
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _outages(results: Results) -> Iterator[_Event]:
    """An outage goes by one of its jobs, so that it stays the same event when it moves."""
    held = defaultdict[str | None, list[tuple[bool, bool, str]]](list)
    for job in results.planning.jobs:
        held[job.outage].append((job.kind != "renewal", not job.limited, job.id))
    for outage in results.planning.outages:
        jobs = held[outage.start] if outage.cause != "statutory" else []
        names = [results.equipment[item].name for item in outage.items]
        yield _Event(
            f"outage/{min(jobs)[-1] if jobs else outage.start[:4]}",
            outage.start,
            max(math.ceil(outage.duration_h / 24), 1),
            _OUTAGES[outage.cause]
            + (f", {duration(outage.duration_h)}" if outage.duration_h else ""),
            [f"Renews {some_of(names, 30)}."] if names else [],
        )


def _job(results: Results, job: PlannedJob) -> _Event:
    name = job.item and results.equipment[job.item].name
    unit = " ".join(dict.fromkeys(filter(None, (name, job.tag))))
    notes = [
        job.duration_h and f"Takes {duration(job.duration_h)}.",
        job.repeats_h and f"Repeats every {duration(job.repeats_h)}.",
        job.outage and "In the plant's outage.",
        job.due and f"Due since {job.due}.",
        job.limited and "A limit for safety or reliability bounds how late it may be.",
    ]
    summary = f"{job.task}: {unit}" if unit else job.task
    every = max(int(job.repeats_h / 24), 1) if job.repeats_h else None
    return _Event(job.id, job.date, 1, summary, [n for n in notes if isinstance(n, str)], every)


def _date(day: date) -> str:
    return day.isoformat().replace("-", "")


def _text(text: str) -> str:
    escaped = re.sub(r"[\\;,]", r"\\\g<0>", text)
    return _CONTROL.sub(" ", re.sub(r"\r\n?|\n", r"\\n", escaped))


def _folded(line: str) -> bytes:
    """Lines of at most 75 octets, never broken within a character."""
    rest, parts = line.encode(), []
    if len(rest) <= _LINE_OCTETS:
        return rest + b"\r\n"
    while len(rest) > _LINE_OCTETS:
        part = rest[:_LINE_OCTETS].decode(errors="ignore").encode()
        parts.append(part)
        rest = b" " + rest[len(part) :]
    return b"\r\n".join([*parts, rest, b""])
