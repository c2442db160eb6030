"""The days that a plan may use. They are fixed in the calendar, and so stay as they are."""

import datetime
import math
from collections.abc import Collection, Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from relpipe.life.arrays import Flags
from relpipe.maintenance.paths import Indices
from relpipe.maintenance.planning.model import START

WEEK = 7
"""Work that comes more often than this is shift work, and takes no notice of working days."""
_MOST_MONTHS, _MOST_DAYS = 72, 260
_PER_CYCLE = 4


class Need(NamedTuple):
    """A limit: the last day for the first renewal, and then the most days between renewals."""

    due: float
    limit: float
    earliest: int = 0
    closed: frozenset[int] = frozenset()


def days_for(hours: float) -> int:
    """The days that work of this length takes up, and at least one."""
    return max(math.ceil(hours / 24), 1)


def clear_for(taken: Flags, span: int) -> Flags:
    """Whether each day begins so many days of which none is `taken`."""
    before = np.append(0, np.cumsum(np.append(taken, np.zeros(span, bool))))
    return np.asarray(before[span : taken.size + span] == before[: taken.size])


class Calendar:
    """The days of the horizon, the working days, and the months in which outages may start."""

    def __init__(
        self,
        start: datetime.date,
        days: int,
        months: Collection[int] | None = None,
        weekdays: Sequence[bool] = (True,) * WEEK,
        holidays: Sequence[datetime.date] = (),
    ) -> None:
        self.start, self.end, self.weekdays = start, days, weekdays
        dates = np.datetime64(start) + np.arange(days)
        self._months = dates.astype("M8[M]").astype(np.intp)
        self._firsts = dates == dates.astype("M8[M]")
        self.years: Indices = self._months // 12 - self._months[0] // 12
        self.allowed = np.isin(self._months % 12 + 1, list(months or range(1, 13)))
        self._week = np.busdaycalendar(list(weekdays), list(holidays))
        self.working: Flags = np.is_busday(dates, busdaycal=self._week)
        self._holidays = np.isin(dates, np.array(holidays, "M8[D]")) | (
            dates == dates.astype("M8[Y]")
        )

    def day(self, day: datetime.date) -> int:
        """Counted from the first."""
        return (day - self.start).days

    def worked(self, days: Iterable[float], cycle: float, earlier: bool = False) -> list[int]:
        """The first working day from each of these on, or the last until then, in any year."""
        whole, zero = np.floor([*days]).astype(int), np.datetime64(self.start)
        if cycle >= WEEK:
            roll: Literal["backward", "forward"] = "backward" if earlier else "forward"
            whole = (np.busday_offset(zero + whole, 0, roll, busdaycal=self._week) - zero).astype(
                int
            )
        return list(whole.tolist())

    def date(self, day: float) -> str:
        """As results.json writes it. A day before the first of all dates is that date."""
        return (self.start + datetime.timedelta(max(day, 1 - self.start.toordinal()))).isoformat()

    def year_of(self, day: int) -> tuple[int, int]:
        """The first and the last day of the horizon in this day's year."""
        first, after = np.searchsorted(self.years, [self.years[day], self.years[day] + 1])
        return int(first), int(after) - 1

    def allowed_around(self, day: float) -> tuple[float, float]:
        """The nearest days of the allowed months on either side, as far as the horizon has any."""
        days = np.flatnonzero(self.allowed)
        before, after = days[days <= day], days[days >= day]
        return float(before[-1] if before.size else day), float(after[0] if after.size else day)

    def work_days(self) -> Indices:
        """The first day of the plan and of its months, and the last of each year."""
        ends = np.flatnonzero(np.diff(self.years))
        firsts = self._thinned(np.flatnonzero(self._firsts))
        return np.unique(np.concatenate([[0], firsts, ends, ends + 1]))

    def covered(self, outages: Iterable[tuple[int, float]]) -> Flags:
        """The days of some outages, each with its first day and its hours."""
        days = np.zeros(self.end, bool)
        for day, hours in outages:
            days[day : day + days_for(hours)] = True
        return days

    def open_days(self, taken: Flags, hours: float) -> Flags:
        """On which a new outage of this length may start, without running into a `taken` day."""
        return np.asarray(self.allowed & clear_for(taken, days_for(hours)) & ~self._holidays)

    def outage_days(
        self,
        free: Flags,
        notice: int,
        held: Collection[int],
        cycles: Iterable[float],
        needs: Iterable[Need],
    ) -> tuple[Indices, frozenset[int]]:
        """The days on which an outage may start, and those of them that only a limit may use.

        Each month has its first `free` day, and more where `cycles` are short.
        Each limit adds what it cannot do without.
        """
        usual = np.flatnonzero(free)
        days = self._thinned(usual[np.diff(self._months[usual], prepend=-1) > 0])
        shortest = min(cycles, default=math.inf)
        if shortest < 30 * _PER_CYCLE:
            step = max(int(shortest / _PER_CYCLE), min(self.end // _MOST_DAYS, int(shortest)), 1)
            days = usual[(usual + self.start.toordinal()) % step == 0]
        days = np.union1d(days[days >= notice], list(held)).astype(np.intp)
        usable = self._usable(free, notice, held)
        others = np.flatnonzero(free), np.flatnonzero(~self._holidays)
        for need in sorted(needs, key=lambda each: each[:3]):
            on_grid = np.intersect1d(days, usable)
            if not set(self._latest(on_grid, need)) <= set(on_grid.tolist()):
                days = np.union1d(days, self._latest(usable, need, *others))
        return days, frozenset(np.setdiff1d(days, usable).tolist())

    def latest_days(
        self, free: Flags, notice: int, held: Collection[int], needs: Iterable[Need]
    ) -> Indices:
        """The allowed days on which each limit is kept with the fewest renewals."""
        usable = self._usable(free, notice, held)
        latest = [day for need in needs for day in self._latest(usable, need)]
        return np.intersect1d(usable, latest).astype(np.intp)

    def _usable(self, free: Flags, notice: int, held: Collection[int]) -> Indices:
        return np.union1d(notice + np.flatnonzero(free[notice:]), list(held)).astype(np.intp)

    def _latest(self, days: Indices, need: Need, *others: Indices) -> list[int]:
        """Each renewal on the last of `days` in time, else of `others`, else at its limit."""
        path, due = [START], need.due
        choices = [np.setdiff1d(x[x >= need.earliest], list(need.closed)) for x in (days, *others)]
        while due < self.end:
            lasts = (x[: np.searchsorted(x, due, side="right")][-1:] for x in choices)
            path.append(int(next((day for x in lasts for day in x if day > path[-1]), due)))
            due = path[-1] + need.limit
        return path[1:]

    def _thinned(self, firsts: Indices) -> Indices:
        """A long horizon keeps every month of its first two years, and later only some."""
        months = self._months[firsts]
        kinds = np.unique(months % 12)
        stride = math.ceil(len(firsts) / _MOST_MONTHS) or 1
        return firsts[(firsts < 730) | np.isin(months % 12, kinds[::stride])]
