"""Days for the work that needs no outage, within the crews' hours and with partners apart."""

import heapq
import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.maintenance.planning.calendar import Calendar
from relpipe.maintenance.planning.model import Days
from relpipe.plant.simulation.kernel.records import WAITS

SHIFT_H = 8.0
"""The planned work that one crew does in a day."""
BACKLOG_DAYS = 90
_APART = 7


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


class Roster:
    """Books jobs one by one. `short` collects the routines for which the crews were too few."""

    def __init__(
        self, calendar: Calendar, crews: int | None, routines: Sequence[Routine], daily: float = 0.0
    ) -> None:
        """Rounds take `daily` hours of the crews before any job is booked."""
        self.calendar, self.routines, self.short = calendar, routines, set[int]()
        self.spare = SHIFT_H * (crews or math.inf) - daily
        self._left = np.full(calendar.end, self.spare)
        self._sizes = Counter(each.partners for each in routines if each.partners is not None)
        self._out = {key: np.zeros(calendar.end, bool) for key in self._sizes}
        self._limited = crews is not None and self.spare > 0

    def usual(self) -> list[Days]:
        """Each routine at its cycle. Overdue ones take their turns in the order given.

        Work under a limit is booked before all other, and moves forward instead of back.
        """
        end, routines = self.calendar.end, self.routines
        late = [at for at, each in enumerate(routines) if each.due < 0 <= each.deadline]
        turns = {at: n // math.ceil(len(late) / BACKLOG_DAYS) for n, at in enumerate(late)}
        queue = [
            (math.isinf(each.limit), turns.get(at, max(each.due, 0)), at, each.deadline)
            for at, each in enumerate(routines)
        ]
        heapq.heapify(queue)
        paths: list[list[int]] = [[] for _ in routines]
        while queue:
            free, wanted, at, deadline = heapq.heappop(queue)
            routine, path = routines[at], paths[at]
            after, wanted = path[-1] + 1 if path else 0, min(wanted, max(deadline, 0))
            near = min(wanted + WAITS * routine.cycle, max(deadline, 0))
            day = next((day for day in routine.fixed if after <= day <= near), None)
            if day is None and wanted < end:
                last = min(
                    [deadline if deadline >= 0 else end, *(d for d in routine.fixed if d >= after)]
                )
                day = self._book(
                    at, int(wanted), after, int(min(last, end - 1)), last < end or not free
                )
            if day is not None:
                path.append(day)
                since = wanted if day <= wanted < day + 1 else day
                heapq.heappush(queue, (free, since + routine.cycle, at, day + routine.limit))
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
                low = max(first, following - routine.limit, path[n - 1] + 1 if n else 0)
                booked = self._book(
                    at, day, int(low), int(min(last, deadline, following - 1)), True
                )
                path[n] = day if booked is None else booked
        return [tuple(path) for path in result]

    def _book(self, at: int, wanted: int, low: int, high: int, must: bool) -> int | None:
        """The first free day from `wanted` to `high`. A job that `must` be done may go sooner."""
        routine = self.routines[at]
        span, load = max(math.ceil(routine.hours / 24), 1), min(routine.hours, SHIFT_H, self.spare)
        out = self._out.get(routine.partners)
        if out is None and not (self._limited and load):
            return wanted
        busy = (self._left < load) & self._limited
        day = None
        for taken in (busy,) if out is None else (busy | out, busy):
            blocked = np.append(0, np.cumsum(np.append(taken, np.zeros(span, bool))))
            days = low + np.flatnonzero(
                blocked[low + span : high + span + 1] == blocked[low : high + 1]
            )
            if (later := days[days >= wanted]).size or (must and days.size):
                day = int(later[0] if later.size else days[-1])
                break
        if day is None:
            if must or wanted + routine.cycle < self.calendar.end or wanted < BACKLOG_DAYS:
                self.short.add(at)
            if not must:
                return None
            day = wanted
        self._left[day : day + span] -= load
        if out is not None:
            apart = int(min(_APART - 1, routine.cycle / (4 * self._sizes[routine.partners])))
            out[max(day - apart, 0) : day + span + apart] = True
        return day
