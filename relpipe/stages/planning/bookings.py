"""What the accepted plan has booked for each unit, as it stands after the orders since."""

import math
from collections import Counter
from dataclasses import replace
from datetime import date

from relpipe.maintenance.planning.following import Following
from relpipe.records.history import ItemHistory, UnitDates
from relpipe.records.planning import FollowedJob
from relpipe.stages.planning.demand import Demand, Member, Setting
from relpipe.stages.planning.rebooking import Rebooking
from relpipe.study.accepted import UNTAGGED, Accepted, Booked

_GRACE = 38
"""An overdue job is put back by the notice and so many days, and then stays on that day. A run
once a month thus still gives the notice."""


class Bookings:
    """`followed` collects the jobs that have fallen due."""

    def __init__(self, setting: Setting, plan: Accepted, afresh: bool) -> None:
        """`afresh` keeps only the nearest jobs."""
        self._setting, self._plan, self._afresh = setting, plan, afresh
        self._calendar, self._until = setting.calendar, setting.calendar.day(plan.to)
        self.changes = Rebooking(setting, plan, afresh)
        self.followed: list[FollowedJob] = []

    def of(self, demand: Demand) -> list[Member]:
        """Its units with their booked days. One that the accepted plan lacks is as it was."""
        if (own := self._plan.tasks.get(demand.task.accepted_as or "")) is None:
            return demand.members
        self.changes.compare_units(demand, own)
        book = self._check if demand.kind in ("inspection", "test") else self._unit
        return [
            book(demand, x, own) if (x.tag or UNTAGGED) in own.jobs else x for x in demand.members
        ]

    def _check(self, demand: Demand, member: Member, own: Booked) -> Member:
        days = map(self._calendar.day, own.jobs[member.tag or UNTAGGED])
        ahead = [day for day in days if 0 <= day < self._calendar.end]
        kept = self.changes.still_wanted(demand, member, ahead)
        if demand.task.rebooked or self._afresh:
            return replace(member, booked=tuple(kept))
        return replace(member, booked=tuple(kept), earliest=0)

    def _unit(self, demand: Demand, member: Member, own: Booked) -> Member:
        task, calendar, tag = demand.task, self._calendar, member.tag or UNTAGGED
        days = self.changes.with_shutdowns(member, list(map(calendar.day, own.jobs[tag])))
        cycle, kind = (
            (own.lasts or own.cycle or math.inf) / 24,
            (task.needs_outage, bool(task.limit)),
        )
        past = Following(days, cycle, calendar, self._until, self.changes.lengths, *kind)
        member, expected = self._followed(demand, member, past, own)
        # Among statutory shutdowns, a cycle that starts again needs planning again.
        days = [] if past.restarted and member.fixed else [day for day in past.ahead if day >= 0]
        days = self._with_overdue(demand, member, days)
        kept = self.changes.still_wanted(demand, member, days, expected)
        kept = self.changes.within_limit(demand, member, kept, own)
        last = kept[-1] if kept else -1
        booked = sorted({*kept, *(day for day in member.fixed if day < last)})
        waits = len(kept) >= len(days) and (kept or member.overdue is None)
        waits = waits and not (task.rebooked or self._afresh or past.restarted)
        earliest = 0 if past.restarted and not task.rebooked else member.earliest
        return replace(
            member,
            booked=tuple(day for day in booked if day < calendar.end),
            earliest=max(earliest, self._until + 1 if waits else 0),
        )

    def _followed(
        self, demand: Demand, member: Member, past: Following, own: Booked
    ) -> tuple[Member, float | None]:
        """With the day on which its cycle was to end. What no export can show counts as done."""
        calendar, task, accepted = self._calendar, demand.task, self._plan.records_to.isoformat()
        (orders, last, recorded), tag = self._orders(demand, member), member.tag or UNTAGGED
        events = [(day[:10], False) for day in orders.renewals] if orders else []
        if orders and own.counted == "age" and not task.needs_outage:
            events += [(day[:10], True) for day in orders.failures]
        unseen = (x for x in past.ahead if not (recorded and _shows(orders, calendar.date(x))))
        presumed = [
            *map(calendar.day, own.taken_as_done.get(tag, ())),
            *(x for x in unseen if x < 0),
        ]
        past.ahead = [day for day in past.ahead if day not in presumed]
        since = [
            (calendar.day(date.fromisoformat(d)), f) for d, f in sorted(events) if d > accepted
        ]
        for day, failed in since:
            (past.failed if failed else past.renewed)(day)
        overdue = past.close(last) if recorded else None
        under_way = [day for day in past.ahead if day < 0]
        if latest := [*presumed, *under_way]:
            then = demand.done_on(member, max(latest))
            used = member.since_h + 24 * member.idle_days * demand.clock_rate
            member = then if member.assumed or then.since_h < used else member
        earlier = [day for day, failed in events if day <= accepted and not failed]
        settled = [each.day for each in past.settled if each.state not in ("overdue", "open")]
        done = Counter(d[:4] for d in (*earlier, *map(calendar.date, (*latest, *settled))))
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
        begun = max([*latest, *(day for day, _ in since)], default=None)
        stated = calendar.day(own.meter_due[tag]) if tag in own.meter_due else None
        member = replace(member, taken_as_done=tuple(presumed), open=tuple(under_way))
        return (
            replace(member, done=done, overdue=overdue),
            stated if begun is None else begun + past.cycle,
        )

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
            own = (x for x in self._plan.outages if x.stops in (None, member.scope.label))
            outages = self.changes.with_shutdowns(
                member, [self._calendar.day(x.start) for x in own]
            )
            soonest = max(due + self.changes.lengths.get(due, 0) + step, 0)
            day = min((each for each in outages if each >= soonest), default=self._calendar.end)
        if days and day + demand.cycle / 2 > days[0]:
            return days
        return [day, *days] if day < self._calendar.end else days


def _shows(orders: UnitDates | None, day: str) -> bool:
    """Whether the export reaches back to a day, and has no gap there."""
    if orders is None or day < (orders.start or "")[:10]:
        return False
    return not any(first[:10] <= day <= last[:10] for first, last in orders.gaps)
