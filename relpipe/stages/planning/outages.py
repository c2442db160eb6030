"""The outages of the plant and of its units: which are held anyway, and where others fit in."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Flags
from relpipe.maintenance.paths import Indices
from relpipe.maintenance.planning.calendar import Need
from relpipe.maintenance.planning.model import Stops
from relpipe.plant.scopes import PLANT, Scope
from relpipe.stages.planning.demand import Setting
from relpipe.stages.planning.lines import Line
from relpipe.study.shutdowns import Outage


@dataclass(eq=False)
class Standstill:
    """One outage."""

    day: int
    scope: Scope
    hours: float = 0.0
    statutory: list[Outage] = field(default_factory=list)
    at_h: float = 0.0
    lines: list[Line] = field(default_factory=list)
    covered: float | None = None
    """The hours of a wider outage that starts with it."""

    @property
    def added(self) -> float:
        """The hours that no wider outage covers."""
        return max(self.hours - (self.covered or 0.0), 0.0)


class Window(NamedTuple):
    """Where one scope's outages may go."""

    stops: Stops
    days: Indices
    barred: frozenset[int]
    latest: Indices
    """Further days, on which each limit is kept with the fewest jobs."""
    closed: dict[Line, frozenset[int]]
    crowded: bool
    """Whether other outages take up all the allowed days of some year."""


class Outages:
    """The plant's are placed first, and then each unit's in turn, so that no two overlap."""

    def __init__(self, setting: Setting) -> None:
        self._setting, prices = setting, setting.prices
        self._statutory = defaultdict[tuple[Scope, int], list[tuple[float, Outage]]](list)
        for outage in prices.shutdowns:
            for hours in setting.days.starts(outage, 0.0, 24.0 * setting.calendar.end):
                self._statutory[prices.scope_of(outage), int(hours / 24)].append((hours, outage))

    def scopes(self, lines: Sequence[Line]) -> list[Scope]:
        """Those with work, in the order in which they are placed."""
        found = dict.fromkeys(line.scope for line in lines if line.scope)
        return sorted(found, key=lambda scope: scope.order) or [PLANT]

    def held(
        self, lines: Sequence[Line], placed: Collection[Scope] | None = None
    ) -> list[Standstill]:
        """By day: the statutory ones, the booked ones, and all of the scopes that are `placed`."""
        work = defaultdict[tuple[Scope, int], list[Line]](list)
        for line in lines:
            days = line.jobs if placed is None or line.scope in placed else line.booked
            for day in days:
                if day in line.fixed:
                    work[self._renewing(line, day), day].append(line)
                elif line.scope:
                    work[line.scope, day].append(line)
        found = defaultdict[int, list[Standstill]](list)
        for scope, day in sorted({*self._statutory, *work}, key=lambda x: (x[1], x[0].order)):
            stated, own = self._statutory.get((scope, day), []), work[scope, day]
            jobs = [line.demand.hours for line in own if day not in line.fixed]
            hours = self._setting.prices.stops([scope]).hours(jobs) if jobs else 0.0
            hours = max([hours, *(each.duration for _, each in stated)])
            wider = [each for each in found[day] if each.scope.holds(scope.node)]
            host = max(wider, key=lambda each: each.hours, default=None)
            if host and not stated and hours <= host.hours:
                host.lines += own
                continue
            at_h = min((at for at, _ in stated), default=host.at_h if host else 24.0 * day)
            outages, covered = [each for _, each in stated], host.hours if host else None
            found[day].append(Standstill(day, scope, hours, outages, at_h, list(own), covered))
        return [each for own in found.values() for each in own]

    def loss(self, outages: Sequence[Standstill], rate: float) -> float:
        """The present value of their lost output, and of stopping and starting."""
        prices = self._setting.prices
        return sum(
            math.exp(-rate * x.day) * (x.added * x.scope.share * prices.hour + self.cost(x))
            for x in outages
        )

    def cost(self, outage: Standstill) -> float:
        """Of stopping and starting."""
        if outage.statutory or outage.covered is not None:
            return sum(each.cost for each in outage.statutory)
        return self._setting.prices.stops([outage.scope]).cost

    def window(self, scope: Scope, lines: Sequence[Line], placed: Collection[Scope]) -> Window:
        """For one scope's lines, around the outages of the others that are `placed`."""
        calendar, notice = self._setting.calendar, self._setting.outage_notice
        outages, own = self.held(lines, placed), [line for line in lines if line.scope is scope]
        joinable: dict[int, float] = {}
        for each in (each for each in outages if each.scope.holds(scope.node)):
            joinable[each.day] = max(each.hours, joinable.get(each.day, 0.0))
        stops = self._setting.prices.stops([scope], joinable)
        others = calendar.covered(
            (x.day, x.hours) for x in outages if not x.scope.holds(scope.node)
        )
        jobs = [line.demand.hours for line in own] or [0.0]
        length = stops.hours(jobs) if scope.node else max(stops.first, *jobs)
        free = calendar.open_days(others | calendar.covered(joinable.items()), length)
        closed = {line: frozenset(_overrun(line, joinable, others)) for line in own}
        needs = [Need(max(x.deadline, 0), x.demand.limit, x.earliest, closed[x]) for x in own]
        days, barred = calendar.outage_days(
            free, notice, joinable, (line.demand.cycle for line in own), needs
        )
        latest, years = calendar.latest_days(free, notice, joinable, needs), calendar.years
        crowded = bool(np.setdiff1d(years[calendar.allowed], years[free]).size)
        return Window(stops, days, barred, latest, closed, crowded)

    def _renewing(self, line: Line, day: int) -> Scope:
        """What stands still in the statutory shutdown that renews a line's unit."""
        prices, name, copy = self._setting.prices, line.demand.name, line.members[0].copy
        return next(
            scope
            for (scope, at), stated in self._statutory.items()
            if at == day and any(prices.renews(each, name, copy) for _, each in stated)
        )


def _overrun(line: Line, joinable: dict[int, float], others: Flags) -> Iterator[int]:
    """The outages that its job would prolong into one of another unit. A limit may need any day."""
    for day, hours in joinable.items():
        longer = line.demand.hours > hours and day != line.deadline
        if longer and others[day + int(hours / 24) : day + math.ceil(line.demand.hours / 24)].any():
            yield day
