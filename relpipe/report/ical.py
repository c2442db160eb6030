"""The plan as an iCalendar file (RFC 5545) of all-day events."""

import hashlib
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from relpipe.display import cycle_unit, duration, every
from relpipe.records.planning import PlannedJob
from relpipe.records.results import Results
from relpipe.study.units import UNIT_HOURS
from relpipe.text import some_of

_LINE_OCTETS = 75
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]")
_STAMP = "%Y%m%dT%H%M%SZ"
_LATEST = re.compile(rb"\r\nX-RELPIPE-REVISION:(\d+) (\w+)")
_EVENT = re.compile(
    rb"(\nUID:\S+\r\n)(DTSTAMP:\w+\r\nSEQUENCE:\d+\r\n)(.*?\r\nEND:VEVENT)", re.DOTALL
)
_NO_EVENTS = (
    *("BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000"),
    *("TZOFFSETFROM:+0000", "TZOFFSETTO:+0000", "END:STANDARD", "END:VTIMEZONE"),
)
"""A calendar must hold at least one component."""
CALENDAR = "plan.ics"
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
    rule: str | None = None


def render_calendar(results: Results) -> bytes:
    """For a plan with a first day, which is each event's revision until `revised` has a say."""
    plan, study = results.planning, results.study
    assert plan.start is not None
    start, seen = date.fromisoformat(plan.start), Counter[str]()
    last = start + timedelta(int(plan.horizon_h / 24) - 1)
    lines = [
        *("BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//relpipe//Maintenance plan//EN"),
        f"X-WR-CALNAME:{_text(study.title or study.name)}",
        f"X-RELPIPE-REVISION:{start.toordinal()} {_date(start)}T000000Z",
        *(() if plan.jobs or plan.outages else _NO_EVENTS),
    ]
    plant = study.id or f"{study.name}\0{study.title or ''}"
    for event in (*_outages(results), *(_job(results, job) for job in plan.jobs)):
        seen[event.name] += 1
        name = f"{plant}\0{event.name}\0{seen[event.name]}"
        day, notes = date.fromisoformat(event.day), "\n".join(event.notes)
        lines += [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(name.encode()).hexdigest()[:32]}@relpipe",
            f"DTSTAMP:{_date(start)}T000000Z",
            f"SEQUENCE:{start.toordinal()}",
            f"DTSTART;VALUE=DATE:{_date(day)}",
            f"DTEND;VALUE=DATE:{_date(day + timedelta(event.days))}",
            *([f"RRULE:{event.rule};UNTIL={_date(last)}"] if event.rule else []),
            f"SUMMARY:{_text(event.summary)}",
            *([f"DESCRIPTION:{_text(notes)}"] if notes else []),
            *("TRANSP:TRANSPARENT", "END:VEVENT"),
        ]
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def revised(calendar: bytes, before: bytes) -> bytes:
    """An event that differs from `before` is a later revision, and the others keep theirs.

    A calendar client takes an event only if it is later than its own (RFC 5545, 3.8.7.4). The
    calendar holds its latest revision itself, so that an event that comes back is later too.
    """
    own, latest = _LATEST.search(calendar), _LATEST.search(before)
    if not (own and latest):
        return calendar
    stamp = datetime.strptime(latest[2].decode(), _STAMP) + timedelta(seconds=1)
    later = max(int(own[1]), int(latest[1]) + 1), max(own[2], stamp.strftime(_STAMP).encode())
    known = {(event[1], event[3]): event[2] for event in _EVENT.finditer(before)}
    new = b"DTSTAMP:%s\r\nSEQUENCE:%d\r\n" % later[::-1]
    calendar = _EVENT.sub(lambda e: e[1] + known.get((e[1], e[3]), new) + e[3], calendar)
    header = b"\r\nX-RELPIPE-REVISION:%d %s" % later if new in calendar else latest[0]
    return calendar.replace(own[0], header, 1)


def _outages(results: Results) -> Iterator[_Event]:
    """An outage goes by one of its jobs, so that it stays the same event when it moves."""
    held = defaultdict[tuple[str | None, str | None], list[tuple[bool, bool, str]]](list)
    for job in results.planning.jobs:
        held[job.outage, job.stops].append((job.kind != "renewal", not job.limited, job.id))
    for outage in results.planning.outages:
        jobs = held[outage.start, outage.stops] if outage.cause != "statutory" else []
        names = [results.equipment[item].name for item in outage.items]
        yield _Event(
            f"outage/{min(jobs)[-1] if jobs else outage.start[:4] + (outage.stops or '')}",
            outage.start,
            max(math.ceil(outage.duration_h / 24), 1),
            _OUTAGES[outage.cause]
            + (f" of {outage.stops}" if outage.stops else "")
            + (f", {duration(outage.duration_h)}" if outage.duration_h else ""),
            [f"Work on {some_of(names, 30)}."] if names else [],
        )


def _job(results: Results, job: PlannedJob) -> _Event:
    name = job.item and results.equipment[job.item].name
    unit = " ".join(dict.fromkeys(filter(None, (name, job.tag))))
    notes = [
        job.duration_h and f"Takes {duration(job.duration_h)}.",
        job.repeats_h and f"Repeats {every(job.repeats_h)}.",
        job.craft and f"Craft: {job.craft}.",
        job.outage
        and (f"In the outage of {job.stops}." if job.stops else "In the plant's outage."),
        job.due and f"Due since {job.due}.",
        job.limited and "A limit for safety or reliability bounds how late it may be.",
    ]
    summary = f"{job.task}: {unit}" if unit else job.task
    rule = _rule(job.repeats_h, int(job.date[-2:])) if job.repeats_h else None
    return _Event(job.id, job.date, 1, summary, [n for n in notes if isinstance(n, str)], rule)


def _rule(hours: float, day: int) -> str:
    """A round that comes several times a day is one event on each day."""
    if cycle_unit(hours, False)[0] not in ("months", "years"):
        return f"FREQ=DAILY;INTERVAL={max(int(hours / 24), 1)}"
    days = ",".join(map(str, range(min(day, 28), day + 1)))  # or else the month's last day
    return (
        f"FREQ=MONTHLY;INTERVAL={round(hours / UNIT_HOURS['month'])};BYMONTHDAY={days};BYSETPOS=-1"
    )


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
