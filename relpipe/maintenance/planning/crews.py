"""Days for the work that needs no outage, within the crews' hours and with partners apart."""

import heapq
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relpipe.maintenance.planning.calendar import WEEK, Calendar, clear_for, days_for
from relpipe.maintenance.planning.model import Days
from relpipe.plant.simulation.kernel.records import WAITS

SHIFT_H = 8.0
"""The planned work that one crew does in a day."""
BACKLOG_DAYS = 90
_APART, _WEEKEND, _SHORT_DELAY = 7, 3, 31
Move = Literal["statutory", "backlog", "crews", "notice", "calendar"]


@dataclass(frozen=True)
class Routine:
    """One task on one unit, in days."""

    due: float
    """By its cycle; negative where it is overdue."""
    cycle: float
    hours: float
    deadline: float = math.inf
    """By its limit, for the first renewal."""
    limit: float = math.inf
    partners: Hashable = None
    """Shared by the units that stand in for each other."""
    fixed: Days = ()
    """The statutory shutdowns that renew it."""
    earliest: int = 0
    """The first day that the notice allows."""
    booked: Days = ()
    """Its earlier jobs, which stay where they are."""
    usual: Days = ()
    """A check's days, to which it goes back however a job was moved."""


class Roster:
    """Books jobs one by one. `short` collects the routines for which the crews were too few."""

    def __init__(
        self, calendar: Calendar, crews: int | None, routines: Sequence[Routine], daily: float = 0.0
    ) -> None:
        """Rounds take `daily` hours of the crews before any job is booked."""
        self.calendar, self.routines, self.short = calendar, routines, set[int]()
        self.moves: list[dict[int, Move]] = [{} for _ in routines]
        """For each routine, why a job is not on the day that its cycle gives."""
        self.spare = SHIFT_H * (crews or math.inf) - daily
        self._left = np.full(calendar.end, self.spare)
        self._sizes = Counter(each.partners for each in routines if each.partners is not None)
        self._out = {key: np.zeros(calendar.end, bool) for key in self._sizes}
        self._limited = crews is not None and self.spare > 0
        self._working = np.flatnonzero(calendar.working).tolist()
        for routine in routines:
            for day in routine.booked:
                self._take(routine, day)

    def usual(self) -> list[Days]:
        """Each routine at its cycle. Overdue ones take their turns in the order given.

        Work under a limit is booked before all other, and moves forward instead of back.
        """
        end, routines = self.calendar.end, self.routines
        late = [at for at, each in enumerate(routines) if each.due < 0 <= each.deadline]
        daily = math.ceil(len(late) / BACKLOG_DAYS / (sum(self.calendar.weekdays) / WEEK))
        turns = {at: n // daily for n, at in enumerate(late)}
        queue = [
            (math.isinf(x.limit), self._first(x, turns.get(at, 0)), at, x.deadline, x.due)
            for at, x in enumerate(routines)
        ]
        heapq.heapify(queue)
        paths: list[list[int]] = [[] for _ in routines]
        while queue:
            free, wanted, at, deadline, due = heapq.heappop(queue)
            routine, path = routines[at], paths[at]
            wanted, before = min(wanted, max(deadline, 0)), (path or routine.booked or [-1])[-1]
            near = min(wanted + WAITS * routine.cycle, max(deadline, 0))
            day = next((day for day in routine.fixed if before < day <= near), None)
            if day is None and wanted < end:
                last = min(
                    [deadline if deadline >= 0 else end, *(d for d in routine.fixed if d > before)]
                )
                soonest = min(routine.earliest, self._limit_first(routine))
                days = max(before + 1, soonest), int(min(last, end - 1))
                day = self._book(at, int(wanted), days, last < end, at_once=deadline <= 0)
            if day is not None:
                if move := self._move(routine, day, due, first=not path):
                    self.moves[at][day] = move
                path.append(day)
                due = _following(routine, day, day if move == "calendar" else due)
                heapq.heappush(queue, (free, due, at, day + routine.limit, due))
        return [tuple(path) for path in paths]

    def settled(self, paths: Sequence[Days], moved: Sequence[bool]) -> list[Days]:
        """Paths that a budget has chosen, with each job kept in its year and within its limits."""
        result, end = [list(path) for path in paths], self.calendar.end
        order = sorted(range(len(paths)), key=lambda at: (moved[at], self.routines[at].limit))
        for at in order:
            routine, path = self.routines[at], result[at]
            for n, day in enumerate(path):
                if day in routine.fixed:
                    continue
                first, last = self.calendar.year_of(day)
                following = path[n + 1] if n + 1 < len(path) else end
                deadline = path[n - 1] + routine.limit if n else max(routine.deadline, day)
                soonest = path[n - 1] + 1 if n else min(routine.earliest, day)
                low = max(first, following - routine.limit, soonest)
                days = int(low), int(min(last, deadline, following - 1))
                booked = self._book(at, day, days, True, at_once=deadline <= 0)
                path[n] = day if booked is None else booked
        return [tuple(path) for path in result]

    def _first(self, routine: Routine, turn: int) -> float:
        """The day for its first job. An overdue one waits so many working days for its turn."""
        if turn and (at := bisect_left(self._working, routine.earliest) + turn) < len(
            self._working
        ):
            return float(self._working[at])
        return max(routine.due, routine.earliest)

    def _limit_first(self, routine: Routine) -> float:
        """Where a limit overrides the notice, its job may also take an earlier working day."""
        at = bisect_left(self._working, routine.earliest)
        allowed = self._working[at] if at < len(self._working) else routine.earliest
        return 0 if routine.deadline < allowed else math.inf

    def _move(self, routine: Routine, day: int, due: float, first: bool) -> Move | None:
        if day == math.floor(due):
            return None
        if day in routine.fixed:
            return "statutory"
        if first and due < routine.earliest and day > due:
            return "backlog" if due < 0 else "notice"
        between = self.calendar.working[slice(*sorted((day, int(min(due, day + 366)))))]
        return "crews" if between[int(day < due) :].any() or routine.cycle < WEEK else "calendar"

    def _book(
        self, at: int, wanted: int, within: tuple[float, int], must: bool, at_once: bool
    ) -> int | None:
        """The first free day `within` its bounds from `wanted` on. A `must` job may go sooner."""
        routine, (low, high) = self.routines[at], (int(within[0]), within[1])
        any_day, out = at_once or routine.cycle < WEEK, self._out.get(routine.partners)
        if out is None and not (self._limited and routine.hours):
            place = bisect_left(self._working, wanted)
            near = (
                self._working[place : place + 1] + self._working[max(place - 1, 0) : place] * must
            )
            fallback = wanted if must or any_day else None
            return wanted if any_day else next((d for d in near if low <= d <= high), fallback)
        span, load = self._size(routine)
        busy = (self._left < load) & self._limited
        day, working = None, self.calendar.working[low : high + 1]
        tries = [(taken, any_day) for taken in ((busy,) if out is None else (busy | out, busy))]
        for taken, on_any_day in tries + [(busy, True)] * must:
            clear = clear_for(taken, span)[low : high + 1]
            days = low + np.flatnonzero(clear & (working | on_any_day))
            if (later := days[days >= wanted]).size or (must and days.size):
                day = int(later[0] if later.size else days[-1])
                break
        if day is None:
            soon = wanted < routine.earliest + BACKLOG_DAYS < self.calendar.end
            if must or wanted + routine.cycle < self.calendar.end or soon:
                self.short.add(at)
            if not must:
                return None
            day = wanted
        self._take(routine, day)
        return day

    def _size(self, routine: Routine) -> tuple[int, float]:
        """A job's days, and the crews' hours on each."""
        return days_for(routine.hours), min(routine.hours, SHIFT_H, self.spare)

    def _take(self, routine: Routine, day: int) -> None:
        if day in routine.fixed:
            return
        span, load = self._size(routine)
        self._left[day : day + span] -= load
        if routine.partners is not None:
            apart = int(min(_APART - 1, routine.cycle / (4 * self._sizes[routine.partners])))
            self._out[routine.partners][max(day - apart, 0) : day + span + apart] = True


def _following(routine: Routine, day: int, due: float) -> float:
    """When the next job falls due. A short wait for notice or crews leaves later dates put."""
    if routine.usual:
        at = bisect_right(routine.usual, day + routine.cycle / 2)
        return routine.usual[at] if at < len(routine.usual) else math.inf
    short = min(max(routine.cycle / 4, _WEEKEND * (routine.cycle >= WEEK)), _SHORT_DELAY)
    stays = -1 < day - due <= short and day not in routine.fixed
    return (due if stays else day) + routine.cycle
