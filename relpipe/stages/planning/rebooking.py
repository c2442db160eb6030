"""Which booked days give way to a changed study, a limit or a meter, and what is said of that."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta

from relpipe.maintenance.planning.calendar import WEEK
from relpipe.maintenance.planning.following import ON_TIME
from relpipe.records.notices import Code, Notice
from relpipe.stages.planning.demand import Demand, Member, Setting
from relpipe.stages.planning.outages import Standstill
from relpipe.study.accepted import UNTAGGED, Accepted, Booked
from relpipe.study.planning import WEEKDAYS
from relpipe.text import some_of

_SAME_SHUTDOWN = 183
"""A statutory shutdown that has moved by no more days takes its work along."""
_DRIFT, _LEAST_DRIFT = 0.15, 31
"""A meter has left the plan once it is off by this share of a cycle, and by so many days."""
_FORECAST = 0.1
"""By this share of the time beyond a year ahead, a meter's limit may still come out otherwise."""
_MONTHS = "The allowed months no longer hold a booked outage for {}."
_DAYS = "A booked job on {} is no longer on a working day."
_BEYOND = "A booked outage comes up to a week after the limit of {} runs out."
_SOONER = "The limit of {} runs out before its booked job, which therefore comes sooner."
_METER = "The meter of {} runs otherwise than when the plan was accepted."


class Rebooking:
    """A limit moves a day tonight. All else is told, and waits for the next acceptance."""

    def __init__(self, setting: Setting, plan: Accepted, afresh: bool) -> None:
        self._setting, self._plan, self._afresh = setting, plan, afresh
        self._calendar = calendar = setting.calendar
        self._accepting, self._from = setting.job.task.accepting, calendar.day(plan.from_)
        outages = sorted(plan.outages, key=lambda each: each.duration)
        self.lengths = {calendar.day(x.start): math.ceil(x.duration / 24) for x in outages}
        """The days that the outage on each day lasts."""
        ends = min([self._from, *self.lengths]), max(calendar.day(plan.to), calendar.end)
        span = 24.0 * (ends[0] - _SAME_SHUTDOWN), 24.0 * (ends[1] + _SAME_SHUTDOWN)
        self._held = {
            math.floor(at / 24): each
            for each in setting.prices.shutdowns
            for at in setting.days.starts(each, *span)
        }
        old = {calendar.day(x.start): x for x in outages if x.cause == "statutory"}
        self._moved: dict[int, int | None] = {}
        for day in old.keys() - self._held.keys():
            new = (x for x in self._held if x not in old and abs(x - day) <= _SAME_SHUTDOWN)
            same = (
                x for x in new if setting.prices.scope_of(self._held[x]).label == old[day].stops
            )
            self._moved[day] = min(same, key=lambda each: abs(each - day), default=None)
        for moved in (day for day in self._moved.values() if day is not None):
            self.lengths[moved] = math.ceil(self._held[moved].duration / 24)
        self._told = defaultdict[tuple[Code, str], dict[str, None]](dict)

    def compare_units(self, demand: Demand, own: Booked) -> None:
        """Note the units that it has gained or lost."""
        now = {member.tag or UNTAGGED for member in demand.members}
        gained = "The accepted plan lacks {}, whose dates are not yet booked."
        lost = "The study no longer has {} in service, whose accepted jobs are left out."
        for tags, message in ((now - own.jobs.keys(), gained), (own.jobs.keys() - now, lost)):
            for tag in sorted(tags):
                self._tell(
                    Code.ACCEPTED_PLAN_DIFFERS, message, demand.name if tag == UNTAGGED else tag
                )

    def with_shutdowns(self, member: Member, days: list[int]) -> list[int]:
        """Work in a statutory shutdown follows that to its new day."""
        if not (member.scope or member.fixed):
            return days
        return sorted({day if (new := self._moved.get(day)) is None else new for day in days})

    def still_wanted(
        self, demand: Demand, member: Member, days: list[int], expected: float | None = None
    ) -> list[int]:
        """Up to the first that has to be planned again. Its cycle was `expected` to end then."""
        task, calendar, kept = demand.task, self._calendar, list[int]()
        near = max(demand.notice, self._setting.outage_notice * task.needs_outage)
        drift = abs(demand.due(member) - expected) if member.metered and expected else 0.0
        drifted = max(_DRIFT * demand.cycle, _LEAST_DRIFT) < drift < math.inf
        for day in days:
            far, later = near <= day < calendar.end, None
            if day in self._moved and (member.scope or member.fixed):
                break
            if day >= near and (task.rebooked or self._afresh):
                break
            if far and day not in self._held:
                if drifted:
                    later = _METER
                elif task.needs_outage and not calendar.allowed[day]:
                    month, before = int(calendar.date(day)[5:7]), self._plan.months
                    later = _MONTHS if not before or month in before else None
                elif not (task.needs_outage or calendar.working[day] or demand.cycle < WEEK):
                    later = _DAYS if self._was_working(day) else None
            if later and not self._accepting:
                message = f"{later} Accepting again will move the work."
                self._tell(Code.ACCEPTED_PLAN_DIFFERS, message, member.tag or demand.name)
            elif later == _DAYS:
                (day,) = calendar.worked([day], demand.cycle, earlier=bool(task.limit))
            elif later:
                break
            kept += [day] * (day not in kept)
        return kept

    def within_limit(
        self, demand: Demand, member: Member, days: list[int], own: Booked
    ) -> list[int]:
        """A limit brings running work forward. Work in outages is planned again from there.

        A job goes to the end of its cycle, which stays where the limit moves from night to night.
        """
        task, kept = demand.task, list[int]()
        last, due = demand.last_day(member), demand.due(member)
        # A unit that was beyond this very limit has been given the first day that it could get.
        known = last < self._from and (own.limit, own.cycle) == (task.limit, task.interval_h)
        for day in days:
            over = 0 if known and not kept and member.overdue is None else day - last
            name = member.tag or demand.name
            if task.overriding_h is None:
                over -= _FORECAST * max(day - 365, 0) * member.metered
                if member.scope and 0 < over <= ON_TIME:
                    over = 0
                    self._tell(Code.ACCEPTED_PLAN_OVERRULED, _BEYOND, name)
            if over > 0 and own.cycle == task.interval_h and member.overdue is None:
                self._tell(Code.ACCEPTED_PLAN_OVERRULED, _SOONER, name)
            if over > 0:
                if member.scope:
                    break
                ends = self._calendar.worked([min(due, last), last], demand.cycle, earlier=True)
                day = next((x for x in ends if x > (kept or [-1])[-1]), int(max(last, 0)))
            kept.append(day)
            last, due = day + demand.bound, day + demand.cycle
        return kept

    def doubts(self, outages: Sequence[Standstill]) -> Iterator[Notice]:
        """With the outages that have come or gone within the accepted plan's time."""
        calendar = self._calendar
        last = min(calendar.day(self._plan.to), calendar.end - 1)
        was = {(calendar.day(each.start), each.stops or "") for each in self._plan.outages}
        now = {(each.day, each.scope.label or "") for each in outages}
        gone = "The plan no longer has the accepted outage on {}."
        new = "The plan now has an outage on {}, which was not accepted."
        for found, message in ((was - now, gone), (now - was, new)):
            for day, stops in sorted(each for each in found if 0 <= each[0] <= last):
                name = calendar.date(day) + f" ({stops})" * bool(stops)
                self._tell(Code.ACCEPTED_PLAN_OVERRULED, message, name)
        for (code, message), names in self._told.items():
            yield Notice(code, "planning", message.format(some_of(list(names))))

    def _was_working(self, day: int) -> bool:
        own = self._calendar.start + timedelta(day)
        return WEEKDAYS[own.weekday()] in self._plan.working_days and own not in self._plan.holidays

    def _tell(self, code: Code, message: str, name: str) -> None:
        self._told[code, message][name] = None
