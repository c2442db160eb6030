"""What each task asks of the plan: when it falls due on each unit, and how late it may be."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np

from relpipe.inputs.costs import costs_of
from relpipe.inputs.days import Days as StudyDays
from relpipe.inputs.limits import left_h
from relpipe.inputs.models import model_in_plant
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.units import units_of
from relpipe.inputs.wear import Wear
from relpipe.life.models import first_failure
from relpipe.maintenance.planning.calendar import WEEK, Calendar
from relpipe.maintenance.planning.checks import usual_days
from relpipe.maintenance.planning.model import Days
from relpipe.pipeline.job import Job
from relpipe.plant.scopes import PLANT, Scope
from relpipe.records.advice import AdviseOutput
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.planning import JobKind
from relpipe.records.tasks import Kind, Task
from relpipe.study.units import beginning

_WAIT_H = 720.0
"""Overdue work is ranked by what its failures would cost if it waited so long."""
_SLACK = 0.1
"""The share of a firm cycle by which a job may be late, unless it guards."""


@dataclass(frozen=True)
class Setting:
    """What every task is planned in."""

    job: Job
    prices: PlantPrices
    days: StudyDays
    calendar: Calendar

    @property
    def notice(self) -> int:
        """The first day for a new job."""
        return math.ceil(self.job.study.planning.notice / 24)

    @property
    def outage_notice(self) -> int:
        """The first day for a new outage."""
        return max(math.ceil(self.job.study.planning.outage_notice / 24), self.notice)


@dataclass(frozen=True)
class Member:
    """One unit, and how far it is into the task's cycle."""

    tag: str | None
    since_h: float = 0.0
    """How much of its cycle is used up when its records end."""
    done: Mapping[str, int] = field(default_factory=dict)
    """By year, its jobs that come before those of the plan."""
    idle_days: float = 0.0
    """From the end of its records until the start."""
    age_known: bool = True
    age_h: float = 0.0
    copy: int | None = None
    """In the diagram."""
    row: int = 0
    """Among the history's units in service."""
    place: int | None = None
    """Among all the history's units, if its own orders have dates."""
    assumed: bool = False
    """Whether no record says when it was last done."""
    left_h: float | None = None
    """Of its `at_most`, by its own meters."""
    scope: Scope | None = None
    """What stands still for it."""
    fixed: Days = ()
    """The statutory shutdowns that do it in any case."""
    usual: Days = ()
    """A check's days."""
    booked: Days = ()
    earliest: int = 0
    """The first day for any further job."""
    metered: bool = False
    """Whether a meter says how far it is into its cycle."""
    taken_as_done: Days = ()
    """Past jobs that no order shows, nor would."""
    open: Days = ()
    """Past jobs whose orders may still come."""
    overdue: int | None = None
    """The booked day that has passed, and for which its first job stands."""


class Demand:
    """One task. A kind of task says when it was last done, and perhaps what a delay costs."""

    kind: JobKind
    clock_rate = 1.0
    partners: object = None
    """Shared by the tasks whose units stand in for each other."""
    lead_h = 0.0

    def __init__(self, setting: Setting, task: Task) -> None:
        self._setting, self._job, self.task = setting, setting.job, task
        self._prices, self._calendar = setting.prices, setting.calendar
        self.name = task.item or task.name
        """As a warning calls it."""
        self.hours, self.price = task.duration_h or 0.0, task.cost or 0.0
        self.notice = max(setting.notice, math.ceil(self.lead_h / 24))
        """The first day for a new job."""
        self.members = [replace(member, earliest=self.notice) for member in self._members()]

    def _members(self) -> Iterator[Member]:
        raise NotImplementedError

    def wear(self) -> Wear | None:
        """The models that price a delay, if there are any."""
        return None

    def risk(self, member: Member) -> float:
        """What a month's delay would cost."""
        return 0.0

    def days(self, hours: float | None) -> float:
        """Calendar days for these hours on its clock; infinite for none."""
        rate = self.clock_rate
        return hours / rate / 24 if hours is not None and rate > 0 else math.inf

    @cached_property
    def cycle(self) -> float:
        """In days, and at least one."""
        return max(self.days(self.task.interval_h), 1.0)

    @cached_property
    def bound(self) -> float:
        """The most days that its stated limit leaves between two jobs, and at least one.

        A cycle of months is not broken by a longer month.
        """
        days = self.days(self.task.limit_h)
        whole = np.floor(days + 1e-9) if self.task.limit_stated else np.ceil(days - 1e-9)
        return max(float(np.ceil(days - 1e-9) if self._in_months(days) else whole), 1.0)

    @cached_property
    def limit(self) -> float:
        """The same, or less where its cycle is firm."""
        slack = max(_SLACK * self.cycle, 3.0 * (self.cycle >= WEEK)) * (not self.task.guards)
        return min(self.bound, float(np.ceil(self.cycle + slack)) if self.task.firm else math.inf)

    def due(self, member: Member) -> float:
        """When its cycle runs out, in days from the start."""
        return self.days((self.task.interval_h or math.inf) - member.since_h) - member.idle_days

    def expiry(self, member: Member) -> float:
        """The day on which its limit runs out. At an unknown age that may be at once."""
        return min(self._overriding(member), self._at_most(member))

    def last_day(self, member: Member) -> float:
        """The last for its next job. Only a limit for safety or reliability overrides a notice."""
        wait = self._setting.outage_notice if self.task.needs_outage else self.notice + 2 * WEEK
        soonest, stated = max(wait, self.notice), self._at_most(member)
        in_time = stated >= self.notice + WEEK and not self.task.needs_outage
        return min(self._overriding(member), stated if in_time else max(stated, soonest))

    def deadline(self, member: Member) -> float:
        """The same, or sooner where its cycle is firm."""
        if not self.task.firm:
            return self.last_day(member)
        # The first job may have to wait for the notice, a crew, or an allowed month.
        soonest = max(self.notice, self._setting.outage_notice * self.task.needs_outage)
        wait = max(_SLACK * self.cycle, min(self.cycle, 366 if self.task.needs_outage else 90))
        if self.task.guards and not self.task.needs_outage:
            soonest, wait = 0, 0.0
        return min(self.last_day(member), float(np.ceil(max(self.due(member), soonest) + wait)))

    def places(self, member: Member, days: Sequence[int]) -> Iterator[str]:
        """Each job's year and its place in that, by which it is known from night to night."""
        counts = Counter(member.done)
        for day in [member.overdue, *days[1:]] if days and member.overdue is not None else days:
            counts[year := self._calendar.date(day)[:4]] += 1
            yield f"{year}.{counts[year]}"

    def done_on(self, member: Member, day: int) -> Member:
        """As if it was last done on a day before the start."""
        since_h = -24.0 * day * self.clock_rate
        return replace(member, since_h=since_h, idle_days=0.0, age_known=True, left_h=None)

    def _kept_up(self, member: Member, last: float) -> Member:
        """Without a record, it is taken to have been done at each cycle since the day `last`."""
        since = -last % self.cycle if self.cycle < math.inf else 0.0
        return replace(member, since_h=24 * since * self.clock_rate, assumed=True)

    def _in_months(self, days: float) -> bool:
        return self.task.limit == "at_most" and self.clock_rate == 1 and not days / 30.4375 % 1

    def _overriding(self, member: Member) -> float:
        stated = self.task.limit_stated and self.task.limit != "at_most"
        return self._runs_out((self.task.overriding_h or math.inf) - member.since_h, member, stated)

    def _at_most(self, member: Member) -> float:
        hours = self.task.limit_h if self.task.limit == "at_most" else self.task.at_most_h
        left = (hours or math.inf) - member.since_h if member.left_h is None else member.left_h
        return self._runs_out(left, member, True)

    def _runs_out(self, left_h: float, member: Member, stated: bool) -> float:
        """Rounded as `bound` is, so that a job that is done on its day leaves the next in time."""
        rounding = max(self.bound - self.days(self.task.limit_h), 0) if self.bound < math.inf else 0
        day = float(np.floor(self.days(left_h) - member.idle_days + rounding % 1 + 1e-9))
        return day if member.age_known or not stated or math.isinf(day) else min(day, -1.0)

    def urgency(self, member: Member) -> tuple[bool, float, float]:
        """Sorts the most pressing first: beyond a limit, then by what waiting would cost."""
        return self.expiry(member) >= 0, -self.risk(member), self.due(member) / self.cycle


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
