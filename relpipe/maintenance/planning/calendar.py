"""The days that a plan may use. They are fixed in the calendar, and so stay as they are."""

import math
from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta

import numpy as np

from relpipe.maintenance.paths import Indices
from relpipe.maintenance.planning.model import START

_MOST_MONTHS, _MOST_DAYS = 72, 260
_PER_CYCLE = 4


class Calendar:
    """The days of the horizon, and the months in which outages may start."""

    def __init__(self, start: date, days: int, months: Collection[int] | None = None) -> None:
        self.start, self.end = start, days
        dates = np.datetime64(start) + np.arange(days)
        self._months = dates.astype("M8[M]").astype(np.intp)
        self._firsts = dates == dates.astype("M8[M]")
        self.years: Indices = self._months // 12 - self._months[0] // 12
        self.allowed = np.isin(self._months % 12 + 1, list(months or range(1, 13)))

    def date(self, day: float) -> str:
        """As results.json writes it. A day before the first of all dates is that date."""
        return (self.start + timedelta(max(day, 1 - self.start.toordinal()))).isoformat()

    def year_of(self, day: int) -> tuple[int, int]:
        """The first and the last day of the horizon in this day's year."""
        first, after = np.searchsorted(self.years, [self.years[day], self.years[day] + 1])
        return int(first), int(after) - 1

    def work_days(self) -> Indices:
        """The first day of the plan and of its months, and the last of each year."""
        ends = np.flatnonzero(np.diff(self.years))
        firsts = self._thinned(np.flatnonzero(self._firsts))
        return np.unique(np.concatenate([[0], firsts, ends, ends + 1]))

    def outage_days(
        self,
        statutory: Mapping[int, float],
        cycles: Iterable[float],
        limits: Iterable[tuple[float, float]],
    ) -> tuple[Indices, frozenset[int]]:
        """The days on which an outage may start, and those of them that lie in a barred month.

        They are the firsts of the allowed months, and more where `cycles` are short. Each limit, a
        first due day and then the most days between renewals, adds what it cannot do without.
        """
        free = self.allowed.copy()
        for day, hours in statutory.items():
            free[day : day + math.ceil(hours / 24)] = False
        days = self._thinned(np.flatnonzero(self._firsts & free))
        shortest = min(cycles, default=math.inf)
        if shortest < 30 * _PER_CYCLE:
            step = max(int(shortest / _PER_CYCLE), min(self.end // _MOST_DAYS, int(shortest)), 1)
            days = np.flatnonzero(
                free & ((np.arange(self.end) + self.start.toordinal()) % step == 0)
            )
        days = np.union1d(days, list(statutory)).astype(np.intp)
        usable = self._usable(statutory)
        for due, limit in sorted(limits):
            on_grid = np.intersect1d(days, usable)
            if not set(self._latest(on_grid, due, limit)) <= set(on_grid.tolist()):
                days = np.union1d(days, self._latest(usable, due, limit))
        return days, frozenset(np.setdiff1d(days, usable).tolist())

    def latest_days(
        self, statutory: Collection[int], limits: Iterable[tuple[float, float]]
    ) -> Indices:
        """The allowed days on which each limit is kept with the fewest renewals."""
        usable = self._usable(statutory)
        return np.intersect1d(
            usable, [day for own in limits for day in self._latest(usable, *own)]
        ).astype(np.intp)

    def _usable(self, statutory: Collection[int]) -> Indices:
        return np.union1d(np.flatnonzero(self.allowed), list(statutory)).astype(np.intp)

    def _latest(self, days: Indices, due: float, limit: float) -> list[int]:
        """Each renewal on the last of `days` within its limit, or failing that at the limit."""
        path = [START]
        while due < self.end:
            at = int(np.searchsorted(days, due, side="right"))
            path.append(int(days[at - 1] if at and days[at - 1] > path[-1] else due))
            due = path[-1] + limit
        return path[1:]

    def _thinned(self, firsts: Indices) -> Indices:
        """A long horizon keeps every month of its first two years, and later only some."""
        months = self._months[firsts]
        kinds = np.unique(months % 12)
        stride = math.ceil(len(firsts) / _MOST_MONTHS) or 1
        return firsts[(firsts < 730) | np.isin(months % 12, kinds[::stride])]
