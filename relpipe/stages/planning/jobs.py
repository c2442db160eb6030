"""Each line's days as jobs, with their ids and the reason for any move."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from relpipe.maintenance.planning.calendar import Calendar
from relpipe.records.planning import Move, PlannedJob
from relpipe.stages.planning.demand import Member
from relpipe.stages.planning.lines import Line

_NEAR = 31


def jobs_of(lines: Sequence[Line], calendar: Calendar) -> Iterator[PlannedJob]:
    """`lines` has the most pressing first, which gives the overdue jobs their ranks."""
    rank = 0
    for line in lines:
        demand, task = line.demand, line.demand.task
        for member in line.members:
            due = min(demand.due(member), demand.deadline(member))
            rank += due < 0 and bool(line.days)
            places, wanted = Counter({calendar.date(0)[:4]: member.done}), demand.due(member)
            for turn, day in enumerate(line.days):
                date = calendar.date(day)
                places[date[:4]] += 1
                place = "round" if line.is_round else f"{date[:4]}.{places[date[:4]]}"
                yield PlannedJob(
                    id=f"{task.id}/{member.tag or ''}/{place}",
                    task_id=task.id,
                    date=date,
                    item=task.item,
                    tag=member.tag,
                    task=task.work,
                    kind=demand.kind,
                    duration_h=task.duration_h,
                    cost=task.cost,
                    craft=task.craft,
                    outage=date if line.stops or day in line.fixed else None,
                    due=calendar.date(math.floor(due)) if not turn and due < day else None,
                    rank=rank if not turn and due < 0 else None,
                    limited=task.limit is not None,
                    moved_by=_move(line, day, wanted),
                    repeats_h=task.interval_h if line.is_round else None,
                )
                wanted = day + demand.cycle


def next_date(line: Line, member: Member, calendar: Calendar) -> str | None:
    """Its first job, or else the end of its cycle if that lies beyond the plan and is known."""
    if line.days:
        return calendar.date(line.days[0])
    due = line.demand.due(member)
    return (
        calendar.date(math.floor(due)) if member.age_known and calendar.end <= due < 1e6 else None
    )


def on_cycle(line: Line) -> bool:
    """Whether its jobs move only as today's do: for shutdowns, crews and a handy outage date."""
    for member in line.members:
        wanted = max(line.demand.due(member), 0.0)
        for day in line.days:
            move = _move(line, day, wanted)
            if move == "budget" or (move == "outage" and abs(day - wanted) > _NEAR):
                return False
            wanted = day + line.demand.cycle
    return True


def _move(line: Line, day: int, wanted: float) -> Move | None:
    if abs(day - wanted) <= 1:
        return None
    if day in line.fixed:
        return "statutory"
    if line.days != line.free and day not in line.free:
        return "budget"
    if line.stops:
        return "outage"
    return "backlog" if wanted < 0 else "crews" if line.days == line.free else "budget"
