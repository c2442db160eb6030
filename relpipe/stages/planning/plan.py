"""One dated plan, and the records that tell of it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from relpipe.life.arrays import floats
from relpipe.records.notices import Code, Notice
from relpipe.records.planning import (
    Booking,
    PlannedItem,
    PlannedOutage,
    PlannedUnit,
    PlannedYear,
    Schedule,
)
from relpipe.records.tasks import LIMITS, OVERHAUL, Task, renewal_id
from relpipe.stages.planning.bookings import Bookings
from relpipe.stages.planning.dates import Dates
from relpipe.stages.planning.demand import Setting
from relpipe.stages.planning.jobs import booking, jobs_of, next_date, on_cycle
from relpipe.stages.planning.kinds import KINDS
from relpipe.stages.planning.limits import clashes, dearest_first, put_off, thinned_out
from relpipe.stages.planning.lines import Line, lines_of
from relpipe.stages.planning.outages import Outages, Standstill
from relpipe.study.accepted import UNTAGGED
from relpipe.text import some_of
from relpipe.year import HOURS_PER_YEAR


class Plan:
    """Only a `final` one keeps to the budget and the bookings; `afresh`, to the nearest ones."""

    def __init__(
        self, setting: Setting, every: Sequence[Task], final: bool, afresh: bool = False
    ) -> None:
        self._setting, self._calendar, self._job = setting, setting.calendar, setting.job
        section, calendar = setting.job.study.planning, setting.calendar
        self._years = range(calendar.start.year, calendar.start.year + calendar.years[-1] + 1)
        self._budgets = [section.budget_of(year) if final else None for year in self._years]
        self._budgeted = final and section.budgeted
        self._stretched = [task for task in every if task.wanted_h]
        self._outages, accepted = Outages(setting), setting.days.accepted if final else None
        tasks = [t for t in every if t.interval_h or t.statutory or (accepted and t.accepted_as)]
        demands = [KINDS[task.task](setting, task) for task in tasks]
        self._booked_until, self.followed = calendar.day(accepted.to) if accepted else -1, []
        self._bookings = Bookings(setting, accepted, afresh) if accepted else None
        if self._bookings:
            for demand in demands:
                demand.members = self._bookings.of(demand)
            self.followed = sorted(self._bookings.followed, key=lambda each: each.date)
        overhaul = (m for each in demands if each.task.id == OVERHAUL for m in each.members)
        self.overhaul_since_h = max((member.since_h for member in overhaul), default=0.0)
        lines = lines_of(demands, calendar.end)
        budgets = floats([math.inf if most is None else most for most in self._budgets])
        self._dates = Dates(setting, lines, self._outages, budgets if self._budgeted else None)
        self._lines: dict[str, list[Line]] = {task.id: [] for task in tasks}
        for line in lines:
            self._lines[line.demand.task.id].append(line)
        self.outages = self._dates.outages

    def schedule(self) -> Schedule:
        """`planning` of results.json, before its worth is known."""
        section, calendar, plan = self._job.study.planning, self._calendar, self._dates
        spent = zip(self._years, plan.spending().tolist(), self._budgets, strict=True)
        years = [
            PlannedYear(year=year, spending=own, budget=most, shutdowns=self._stopping(year))
            for year, own, most in spent
        ]
        worth = np.exp(-section.discount_rate * 24 / HOURS_PER_YEAR * np.arange(calendar.end))
        hours = 24 * float(worth.sum())
        stretched = [
            each
            for task in self._stretched
            for each in thinned_out(
                KINDS[task.task](self._setting, task.unbudgeted),
                self._lines.get(task.id, []),
                task.budget_cost_per_h * hours,
                calendar,
            )
        ]
        rarer = hours * sum(task.budget_cost_per_h for task in self._stretched)
        jobs = jobs_of(plan.lines, self.outages, calendar, self._booked_until)
        currency = self._job.study.study.currency
        return Schedule(
            start=calendar.date(0),
            horizon_h=section.horizon,
            missing=None,
            jobs=sorted(jobs, key=lambda each: each.date),
            outages=list(map(self._outage, self.outages)),
            years=years,
            put_off=dearest_first([*stretched, *put_off(plan)]),
            budget_cost=plan.budget_cost + rarer if self._budgeted else None,
            clashes=list(clashes(plan, years, currency, self._setting.outage_notice)),
            discount_rate=section.discount_rate,
            present_spending=float(plan.daily_spending() @ worth),
        )

    def items(self) -> dict[str, PlannedItem]:
        """The renewals, for the simulation."""
        held = {(x, each.day): at for at, each in enumerate(self.outages) for x in each.lines}
        found = {}
        for name in self._job.items:
            if lines := self._lines.get(renewal_id(name)):
                notice = self._setting.outage_notice
                steady = all(on_cycle(line, self._calendar, notice) for line in lines)
                units = [
                    PlannedUnit(
                        tag=member.tag,
                        copy_number=member.copy,
                        renewals_h=[24.0 * day for day in line.jobs],
                        outages=[held.get((line, day)) for day in line.jobs],
                        since_h=24 * line.demand.days(member.since_h) if member.assumed else None,
                    )
                    for line in lines
                    for member in line.members
                ]
                moved = any(x.stops or x.days != x.free or (x.booked and not steady) for x in lines)
                found[name] = PlannedItem(on_cycle=steady, by_date=moved, units=units)
        return found

    def next_dates(self) -> dict[str, dict[str, str | None]]:
        """By task and tag."""
        return {
            task: {m.tag or "": next_date(x, m, self._calendar) for x in lines for m in x.members}
            for task, lines in self._lines.items()
            if all(line.demand.task.interval_h or line.booked for line in lines)
        }

    def bookings(self) -> dict[str, dict[str, Booking]]:
        """What an acceptance has to keep, by task and tag."""
        return {
            task: {
                member.tag or UNTAGGED: booking(line, member, self._calendar)
                for line in lines
                for member in line.members
            }
            for task, lines in self._lines.items()
        }

    def doubts(self) -> Iterator[Notice]:
        """Units beyond their limits, and dates that rest on no record."""
        lines, days = [line for line in self._dates.lines if line.jobs], self._setting.days
        for line in lines:
            task = line.demand.task
            for member in line.members:
                if task.limit and task.limit_stated and line.demand.expiry(member) < 0:
                    who = member.tag or ("It" if task.item else task.name)
                    message = (
                        f"{who} {'is' if member.age_known else 'may be'} already "
                        f"older than its {LIMITS[task.limit]} allows. The plan renews it on "
                        f"{self._calendar.date(line.jobs[0])}."
                    )
                    yield Notice(Code.BEYOND_LIMIT, line.demand.name, message)
        if self._bookings:
            yield from self._bookings.changes.doubts(self.outages)
        if days.origin:
            return
        if any(not each.dated for each in self._setting.prices.shutdowns):
            message = (
                "A shutdown counts from the plan's first day, so it moves on each night and is "
                "never reached. Write its first as a date, state planning.from, or accept the plan."
            )
            yield Notice(Code.SHUTDOWN_MOVES, "simulation.shutdowns", message)
        names = (x.demand.name for x in lines if any(member.assumed for member in x.members))
        if assumed := list(dict.fromkeys(names)):
            message = (
                f"No record says when {some_of(assumed)} was last done, so the plan has picked a "
                "day within one cycle."
            )
            yield Notice(Code.LAST_DONE_UNKNOWN, "planning", message)

    def _stopping(self, year: int) -> float:
        """With an overhaul whose price is not that of a job."""
        study, date = self._job.study.overhaul, self._calendar.date
        price = study.price if study and study.cost is None else 0.0
        own = (each for each in self.outages if date(each.day).startswith(f"{year:04}"))
        return sum(self._outages.cost(x) + price * _has_overhaul(x) for x in own)

    def _outage(self, each: Standstill) -> PlannedOutage:
        renewed = {line.demand.task.item for line in each.lines}
        items = [name for name in self._job.items if name in renewed]
        return PlannedOutage(
            start=self._calendar.date(each.day),
            duration_h=each.hours,
            items=items,
            cause="statutory" if each.statutory else "renewals" if items else "overhaul",
            stops=each.scope.label,
            cost=self._outages.cost(each),
            lost_output_cost=each.added * each.scope.share * self._setting.prices.hour,
        )


def _has_overhaul(outage: Standstill) -> bool:
    return any(line.demand.task.id == OVERHAUL for line in outage.lines)
