"""What each task asks of the plan: when it falls due on each unit, and how late it may be."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from relpipe.inputs.days import Days as StudyDays
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.wear import Wear
from relpipe.maintenance.planning.calendar import WEEK, Calendar
from relpipe.maintenance.planning.model import Days
from relpipe.pipeline.job import Job
from relpipe.plant.scopes import Scope
from relpipe.records.planning import JobKind
from relpipe.records.tasks import Task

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
        pressing = self.task.guards and (self.task.limit or self.kind != "renewal")
        if pressing and not self.task.needs_outage:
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
