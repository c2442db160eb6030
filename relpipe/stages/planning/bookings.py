"""What the accepted plan has booked for each unit, as it stands after the orders since."""

import math
from collections import Counter
from dataclasses import replace
from datetime import date

from relpipe.maintenance.planning.following import Following
from relpipe.records.history import ItemHistory, UnitDates
from relpipe.records.planning import FollowedJob
from relpipe.stages.planning.demand import Demand, Member, Setting
from relpipe.study.accepted import UNTAGGED, Accepted

_GRACE = 31
"""An overdue job is put back by the notice and so many days, and then stays on that day."""
_AT_ONCE = 14


class Bookings:
    """`followed` collects the jobs that have fallen due."""

    def __init__(self, setting: Setting, plan: Accepted, shutdowns: set[int], afresh: bool) -> None:
        """`shutdowns` are the days of the statutory ones. `afresh` keeps only the nearest jobs."""
        self._setting, self._plan, self._afresh = setting, plan, afresh
        self._calendar = calendar = setting.calendar
        self._shutdowns, self._until = shutdowns, calendar.day(plan.to)
        self._accepted_from = calendar.day(plan.from_)
        self._lengths: dict[int, int] = {}
        for each in sorted(plan.outages, key=lambda outage: outage.duration):
            self._lengths[calendar.day(each.start)] = math.ceil(each.duration / 24)
        statutory = {calendar.day(x.start) for x in plan.outages if x.cause == "statutory"}
        self._cancelled = statutory - shutdowns
        self.followed: list[FollowedJob] = []

    def of(self, demand: Demand, member: Member) -> Member:
        """With its booked days. A unit that the accepted plan lacks is as it was."""
        own = self._plan.tasks.get(demand.task.accepted_as or "")
        dates = own.jobs.get(member.tag or UNTAGGED) if own else None
        if own is None or dates is None:
            return member
        days = [self._calendar.day(each) for each in dates]
        if demand.kind in ("inspection", "test"):
            return self._check(demand, member, days)
        cycle = (own.lasts or own.cycle or math.inf) / 24
        kind = demand.task.needs_outage, demand.task.limit is not None
        past = Following(days, cycle, self._calendar, self._until, self._lengths, *kind)
        member = self._followed(demand, member, past, own.counted == "age")
        # Among statutory shutdowns, a cycle that starts again needs planning again.
        days = [] if past.restarted and member.fixed else [day for day in past.ahead if day >= 0]
        days = self._with_overdue(demand, member, days)
        kept = self._within_limit(demand, member, self._still_wanted(demand, days))
        last = kept[-1] if kept else -1
        booked = sorted({*kept, *(day for day in member.fixed if day < last)})
        waits = len(kept) >= len(days) and (kept or member.overdue is None)
        waits = waits and not (demand.task.rebooked or self._afresh or past.restarted)
        earliest = 0 if past.restarted and not demand.task.rebooked else member.earliest
        return replace(
            member,
            booked=tuple(day for day in booked if day < self._calendar.end),
            earliest=max(earliest, self._until + 1 if waits else 0),
        )

    def _check(self, demand: Demand, member: Member, days: list[int]) -> Member:
        kept = self._still_wanted(demand, [day for day in days if 0 <= day < self._calendar.end])
        if demand.task.rebooked or self._afresh:
            return replace(member, booked=tuple(kept))
        return replace(member, booked=tuple(kept), earliest=0)

    def _followed(self, demand: Demand, member: Member, past: Following, by_age: bool) -> Member:
        """A job that no export can show is taken to have been done on its day."""
        calendar, task, accepted = self._calendar, demand.task, self._plan.records_to
        orders, last, recorded = self._orders(demand, member)
        unseen = [day for day in past.ahead if not _shows(orders, calendar.date(day))]
        events = []
        if orders:
            events = [(day[:10], False) for day in orders.renewals]
            events += [(d[:10], True) for d in orders.failures if by_age and not task.needs_outage]
        presumed = [day for day in (unseen if recorded else past.ahead) if day < 0]
        past.ahead = [day for day in past.ahead if day not in presumed]
        for day, failed in sorted(event for event in events if event[0] > accepted.isoformat()):
            (past.failed if failed else past.renewed)(calendar.day(date.fromisoformat(day)))
        overdue = past.close(last) if recorded else None
        presumed += [day for day in past.ahead if day < 0]
        if presumed:
            then = demand.done_on(member, max(presumed))
            since = member.since_h + 24 * member.idle_days * demand.clock_rate
            member = then if member.assumed or then.since_h < since else member
        earlier = (
            [day for day in orders.renewals if day[:10] <= accepted.isoformat()] if orders else []
        )
        settled = [each.day for each in past.settled if each.state != "overdue"]
        done = Counter(d[:4] for d in (*earlier, *map(calendar.date, (*presumed, *settled))))
        self.followed += [
            FollowedJob(
                task_id=task.id,
                item=task.item or "",
                tag=member.tag,
                date=calendar.date(each.day),
                state=each.state,
                done_on=None if each.order is None else calendar.date(each.order),
            )
            for each in past.settled
            if recorded
        ]
        return replace(member, done=done, overdue=overdue)

    def _orders(self, demand: Demand, member: Member) -> tuple[UnitDates | None, int, bool]:
        """The unit's, the last day that they cover, and whether they would show a renewal."""
        if member.place is None or demand.task.item is None:
            return None, 0, False
        history = self._setting.job.read(ItemHistory, demand.task.item)
        last = self._calendar.day(date.fromisoformat(history.last_day or ""))
        return history.dates[member.place], last, history.renewals_read

    def _with_overdue(self, demand: Demand, member: Member, days: list[int]) -> list[int]:
        """It gets a later day, or the next booked outage, unless the next job is near anyway."""
        if (due := member.overdue) is None:
            return days
        step = demand.notice + _GRACE
        if member.scope is None:
            turns = (-due // step, -due // step + 1)
            later = self._calendar.worked([due + step * n for n in turns], demand.cycle)
            day = next(each for each in later if each >= 0 and each >= due + step)
        else:
            outages = (
                self._calendar.day(each.start)
                for each in self._plan.outages
                if each.stops in (None, member.scope.label)
            )
            soonest = max(due + self._lengths.get(due, 0) + step, 0)
            day = min((each for each in outages if each >= soonest), default=self._calendar.end)
        if days and day + demand.cycle / 2 > days[0]:
            return days
        return [day, *days] if day < self._calendar.end else days

    def _still_wanted(self, demand: Demand, days: list[int]) -> list[int]:
        """Up to the first that has to be planned again."""
        setting, stops = self._setting, demand.task.needs_outage
        near = max(demand.notice, setting.outage_notice * stops)
        for at, day in enumerate(days):
            barred = stops and day < self._calendar.end and not self._calendar.allowed[day]
            barred = barred and setting.job.task.accepting and day not in self._shutdowns
            if day in self._cancelled or (
                day >= near and (demand.task.rebooked or self._afresh or barred)
            ):
                return days[:at]
        return days

    def _within_limit(self, demand: Demand, member: Member, days: list[int]) -> list[int]:
        """A limit brings running work forward. Work in outages is planned again from there.

        A job goes to the end of its cycle, which stays where the limit moves from night to night.
        """
        kept, last, due = list[int](), demand.last_day(member), demand.due(member)
        for day in days:
            # A unit that was already beyond its limit has been given the first day that it can get.
            if day > last and not (last < 0 and day < self._accepted_from + _AT_ONCE):
                if member.scope:
                    break
                ends = self._calendar.worked([min(due, last), last], demand.cycle, earlier=True)
                day = next((x for x in ends if x > (kept or [-1])[-1]), int(max(last, 0)))
            kept.append(day)
            last, due = day + demand.bound, day + demand.cycle
        return kept


def _shows(orders: UnitDates | None, day: str) -> bool:
    """Whether the export reaches back to a day, and has no gap there."""
    if orders is None or day < (orders.start or "")[:10]:
        return False
    return not any(first[:10] <= day <= last[:10] for first, last in orders.gaps)
