"""The kinds of task: when each was last done on a unit, and what its delay costs."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np

from relpipe.inputs.costs import costs_of
from relpipe.inputs.limits import left_h
from relpipe.inputs.models import model_in_plant
from relpipe.inputs.units import units_of
from relpipe.inputs.wear import Wear
from relpipe.life.models import first_failure
from relpipe.maintenance.planning.checks import usual_days
from relpipe.maintenance.planning.model import Days
from relpipe.plant.scopes import PLANT
from relpipe.records.advice import AdviseOutput
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.planning import JobKind
from relpipe.records.tasks import Kind, Task
from relpipe.stages.planning.demand import Demand, Member, Setting
from relpipe.study.units import beginning

_WAIT_H = 720.0
"""Overdue work is ranked by what its failures would cost if it waited so long."""


class _Renewal(Demand):
    kind: JobKind = "renewal"

    def __init__(self, setting: Setting, task: Task) -> None:
        assert task.item is not None
        self._item, history = setting.job.items[task.item], setting.job.read(ItemHistory, task.item)
        self._costs, self.clock_rate = costs_of(self._item, history), history.clock_rate
        self.lead_h = self._item.preventive.lead_time
        super().__init__(setting, task)
        self.price = setting.prices.renewal(task.item, self._item.preventive, self._costs)
        self.partners = setting.prices.partners(task.item)

    def _members(self) -> Iterator[Member]:
        job, name, from_renewal = self._job, self.name, self.task.regime.from_renewal
        history, ages = job.read(ItemHistory, name), job.read(FitOutput, name).ages_h
        rows = {place: row for row, place in enumerate(history.in_service)}
        start = datetime.combine(self._calendar.start, time())
        for each in units_of(job, name, len(self._prices.units.get(name, ()))):
            shutdowns = self._shutdowns(each.copy)
            member = Member(each.tag, copy=each.copy, scope=self._prices.scope(name, each.copy))
            member = replace(member, fixed=tuple(day for day in shutdowns if day >= 0))
            if each.place is None:
                new = self._calendar.day(self._setting.days.new_on)
                last = max((day for day in shutdowns if day < 0), default=new)
                adrift = shutdowns and last == new and not self._setting.days.origin
                yield self._kept_up(member, 0 if adrift else last)
                continue
            unit, dates = history.units[each.place], history.dates[each.place]
            idle = start - datetime.fromisoformat(dates.end) if dates.end else timedelta()
            yield replace(
                member,
                since_h=unit.used_h(from_renewal),
                done=Counter(day[:4] for day in dates.renewals if day >= f"{start:%Y}"),
                idle_days=idle / timedelta(1),
                age_known=unit.start_known(from_renewal),
                age_h=ages[each.place] if ages else unit.since_event_h,
                row=rows[each.place],
                place=each.place if dates.end and unit.tag == each.tag else None,
                left_h=self._left_h(history, each.place),
                metered=bool(dates.hour_meter or dates.start_counter),
            )

    def _shutdowns(self, copy: int | None) -> list[int]:
        """The days of those that renew one unit, also of the past ones."""
        days, calendar = self._setting.days, self._calendar
        span = 24.0 * calendar.day(days.new_on), 24.0 * calendar.end
        own = (
            each for each in self._prices.shutdowns if self._prices.renews(each, self.name, copy)
        )
        return sorted({math.floor(at / 24) for each in own for at in days.starts(each, *span)})

    def _left_h(self, history: ItemHistory, place: int) -> float | None:
        span, dates = self._item.policy.at_most, history.dates[place]
        if not (span and dates.start and dates.end):
            return None
        events = [*dates.renewals, *([] if self.task.regime.from_renewal else dates.failures)]
        since = max(map(datetime.fromisoformat, [dates.start, *events]))
        return left_h(span, history, place, since)

    def wear(self) -> Wear | None:
        return Wear(self._job, self.name, self._prices) if self.task.priced else None

    def risk(self, member: Member) -> float:
        job, wait = self._job, _WAIT_H * self.clock_rate
        model = model_in_plant(job.read(FitOutput, self.name), job.read(AdviseOutput, self.name))
        now, later = np.maximum(
            first_failure(model).logsf([member.age_h, member.age_h + wait]), -1e6
        )
        chance = -math.expm1(later - now) if later > -1e6 else 1.0
        return chance * self._prices.failure(self.name, self._item.repair, self._costs)


class _Inspection(Demand):
    kind: JobKind = "inspection"

    def _members(self) -> Iterator[Member]:
        name = f"{self.task.item}/{self.task.work}"
        for tag in self.task.tags:
            usual: Days = ()
            if self.cycle < math.inf:
                usual = usual_days(f"{name}/{tag or ''}", self.cycle, self.limit, self._calendar)
            yield Member(tag, usual=usual)

    def due(self, member: Member) -> float:
        """A short cycle goes on as it is until the notice is over, and is planned from there."""
        if not member.usual:
            return math.inf
        first, allowed = (member.usual[bisect_left(member.usual, d)] for d in (0, member.earliest))
        waits = not self.task.guards and allowed - member.earliest <= self.cycle / 2
        return allowed if waits else first

    def expiry(self, member: Member) -> float:
        return self.due(member) if self.task.limit else math.inf

    def last_day(self, member: Member) -> float:
        return self.expiry(member)

    def places(self, member: Member, days: Sequence[int]) -> Iterator[str]:
        """Those of its usual days, however many of the earlier ones are in the plan."""
        if not member.usual:
            yield from super().places(member, days)
            return
        usual, at = member.usual, -1
        for day in days:
            at = max(bisect_right(usual, day + self.cycle / 2) - 1, at + 1)
            own = usual[at] if at < len(usual) else day
            year = self._calendar.date(own)[:4]
            first = bisect_left(usual, self._calendar.day(date(int(year), 1, 1)))
            yield f"{year}.{at - first + 1}"


class _Test(_Inspection):
    kind: JobKind = "test"


class _Overhaul(Demand):
    kind: JobKind = "overhaul"

    def _members(self) -> Iterator[Member]:
        stated, calendar = self._job.study.planning.last_overhaul, self._calendar
        member = Member(None, scope=PLANT)
        if stated is None:
            yield self._kept_up(member, calendar.day(self._setting.days.new_on))
            return
        last = beginning(stated)
        member = self.done_on(member, calendar.day(last.date()))
        yield replace(member, done={stated[:4]: 1}, left_h=self._left_h(last))

    def _left_h(self, last: datetime) -> float | None:
        """At the start, by the meters of the unit that has run most."""
        study = self._job.study.overhaul
        if not (study and study.at_most and study.counted_on):
            return None
        history = self._job.read(ItemHistory, study.counted_on)
        start, found = datetime.combine(self._calendar.start, time()), []
        for place in history.in_service:
            if (end := history.dates[place].end) and last <= (ended := datetime.fromisoformat(end)):
                left = left_h(study.at_most, history, place, last) / (history.clock_rate or 1.0)
                found.append(left - (start - ended) / timedelta(hours=1))
        return min(found, default=None)


KINDS: dict[Kind, type[Demand]] = {
    "renew": _Renewal,
    "inspect": _Inspection,
    "proof_test": _Test,
    "overhaul": _Overhaul,
}
