"""Each line's days as jobs, with their ids and the reason for any move."""

import math
from collections.abc import Iterator, Sequence

from relpipe.maintenance.planning.calendar import Calendar
from relpipe.records.planning import Booking, Move, PlannedJob
from relpipe.stages.planning.demand import Member
from relpipe.stages.planning.lines import Line
from relpipe.stages.planning.outages import Standstill

_NEAR = 31


def jobs_of(
    lines: Sequence[Line], outages: Sequence[Standstill], calendar: Calendar, booked_until: int
) -> Iterator[PlannedJob]:
    """`lines` has the most pressing first, which gives the overdue jobs their ranks."""
    rank, held = 0, {(line, each.day): each for each in outages for line in each.lines}
    for line in lines:
        demand, task, days = line.demand, line.demand.task, line.jobs
        for member in line.members:
            due = _due(line, member)
            rank += due < 0 and bool(days)
            places, wanted = demand.places(member, days), demand.due(member)
            for turn, (day, place) in enumerate(zip(days, places, strict=True)):
                date, outage = calendar.date(day), held.get((line, day))
                usual = member.usual and task.accepted_as and not member.earliest
                yield PlannedJob(
                    id=f"{task.id}/{member.tag or ''}/{'round' if line.is_round else place}",
                    task_id=task.id,
                    date=date,
                    item=task.item,
                    tag=member.tag,
                    task=task.work,
                    kind=demand.kind,
                    duration_h=task.duration_h,
                    cost=task.cost,
                    craft=task.craft,
                    outage=date if outage else None,
                    stops=outage.scope.label if outage else None,
                    booked=turn < len(line.booked) or bool(usual and day <= booked_until),
                    due=calendar.date(math.floor(due)) if not turn and due < day else None,
                    rank=rank if not turn and due < 0 else None,
                    limited=task.overriding_h is not None,
                    moved_by=_move(line, day, wanted),
                    repeats_h=task.interval_h if line.is_round else None,
                )
                wanted = day + demand.cycle


def _due(line: Line, member: Member) -> float:
    """A booked job is due on its day."""
    if member.overdue is not None:
        return min(member.overdue, line.demand.expiry(member))
    if line.booked:
        return min(line.booked[0], math.inf if member.usual else line.demand.expiry(member))
    return min(line.demand.due(member), line.demand.expiry(member))


def booking(line: Line, member: Member, calendar: Calendar) -> Booking:
    """Of the jobs taken as done, the last tells its age, and this year's give the next its id."""
    done, due = sorted(map(calendar.date, member.taken_as_done)), line.demand.due(member)
    return Booking(
        jobs=list(map(calendar.date, (*member.open, *_to_book(line)))),
        done=[day for day in done if day == done[-1] or day >= f"{calendar.start:%Y}"],
        due=calendar.date(math.floor(due)) if member.metered and abs(due) < 1e5 else None,
    )


def _to_book(line: Line) -> Sequence[int]:
    """Its days, but for those of a check from where it keeps to its usual ones."""
    days, usual = line.jobs, set(line.members[0].usual)
    if not usual:
        return days
    others = [at for at, day in enumerate(days) if day not in usual or line.days != line.free]
    return days[: max(others, default=0) + 1]


def next_date(line: Line, member: Member, calendar: Calendar) -> str | None:
    """Its first job, or else the end of its cycle if that lies beyond the plan and is known."""
    if line.jobs:
        return calendar.date(line.jobs[0])
    due = line.demand.due(member)
    return (
        calendar.date(math.floor(due)) if member.age_known and calendar.end <= due < 1e6 else None
    )


def on_cycle(line: Line, calendar: Calendar, notice: int) -> bool:
    """Whether its jobs move only as today's do: for shutdowns, crews, notice and a handy date.

    Today's first outage would also have to be in the allowed month before or after its day.
    """
    for member in line.members:
        due = max(line.demand.due(member), 0.0)
        first, last = due, max(due, line.demand.notice, notice * line.stops)
        if line.stops and math.isfinite(due):
            first, last = calendar.allowed_around(first)[0], calendar.allowed_around(last)[1]
        for day in line.jobs:
            move, near = _move(line, day, due), first - _NEAR <= day <= last + _NEAR
            if move == "budget" or (move in ("outage", "accepted") and not near):
                return False
            first = last = due = day + line.demand.cycle
    return True


def _move(line: Line, day: int, wanted: float) -> Move | None:
    if abs(day - wanted) <= 1 and line.moves.get(day, "calendar") == "calendar":
        return None
    if day in line.fixed:
        return "statutory"
    if day in line.booked:
        return "accepted"
    if day not in line.free:
        return "budget"
    if line.stops:
        return "outage"
    return line.moves.get(day, "calendar" if line.days == line.free else "budget")
