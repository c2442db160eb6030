"""Puts every job on the calendar, within the months, the crews, the limits and the budget."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from relpipe.errors import InputError
from relpipe.inputs.prices import PlantPrices
from relpipe.maintenance.planning.calendar import Calendar
from relpipe.pipeline.job import Job
from relpipe.records.notices import Code, Notice
from relpipe.records.planning import (
    Dated,
    DraftOutput,
    PlannedItem,
    PlannedOutage,
    PlannedUnit,
    PlannedYear,
    PlanningOutput,
    Schedule,
)
from relpipe.records.tasks import LIMITS, DecideOutput, Task, TrialOutput, renewal_id
from relpipe.stages.planning.dates import Dates
from relpipe.stages.planning.demand import KINDS
from relpipe.stages.planning.jobs import jobs_of, next_date, on_cycle
from relpipe.stages.planning.limits import clashes, dearest_first, put_off, thinned_out
from relpipe.stages.planning.lines import Line, lines_of
from relpipe.study.planning import Planning
from relpipe.study.simulation import Outage
from relpipe.study.units import beginning
from relpipe.text import some_of
from relpipe.year import HOURS_PER_YEAR

_NO_DATES = "The study has no dated records, so the plan has no first day. State planning.from."


def run(job: Job) -> PlanningOutput:
    """The draft is the plan, unless its trial or the budget has changed anything."""
    section, decided, trial = job.study.planning, job.read(DecideOutput), job.find(TrialOutput)
    budget, free = section.budget_per_year, job.find(DraftOutput)
    if free and trial and trial.withdrawn:
        tasks = [task.unbudgeted for task in decided.tasks]
        free = dated(job, decided.model_copy(update={"tasks": tasks}), None)
    if free is None or _bites(budget, free, decided):
        plan = dated(job, decided, budget)
    else:
        years = [year.model_copy(update={"budget": budget}) for year in free.results.years]
        kept = {"years": years, "budget_cost": None if budget is None else 0.0}
        plan, free = free.model_copy(update={"results": free.results.model_copy(update=kept)}), None
    return PlanningOutput(
        results=plan.results,
        items=plan.items,
        outages_h=plan.outages_h,
        due=plan.due,
        unbudgeted=free if decided.start else None,
        notices=[*plan.notices, *_unpriced(decided, budget)],
    )


def _bites(budget: float | None, free: Dated, decided: DecideOutput) -> bool:
    most = max((year.spending for year in free.results.years), default=math.inf)
    return budget is not None and (most > budget or any(task.wanted_h for task in decided.tasks))


def dated(job: Job, decided: DecideOutput, budget: float | None) -> DraftOutput:
    """Without a first day there are no jobs."""
    section = job.study.planning
    if decided.start is None:
        return _undated(section, budget)
    start, days = date.fromisoformat(decided.start), int(section.horizon / 24)
    if (date.max - start).days < days:
        raise InputError("planning.from: the plan would end after the year 9999")
    plan = _Plan(job, decided.tasks, Calendar(start, days, section.months), budget)
    results, notices = plan.schedule(), []
    if section.from_ and (stated := beginning(section.from_).date()) < start:
        message = f"The records reach beyond {stated}, so the plan starts on {start}."
        notices.append(Notice(Code.PLAN_STARTS_LATER, "planning.from", message))
    notices += [Notice(Code.LIMITS_CLASH, "planning", clash.message) for clash in results.clashes]
    return DraftOutput(
        results=results,
        items={
            name: _planned(own) for name in job.items if (own := plan.lines.get(renewal_id(name)))
        },
        outages_h=[plan.starts_h.get(day, 24.0 * day) for day in plan.outage_days],
        due=plan.next_dates(),
        notices=[*notices, *plan.doubts()],
    )


def _unpriced(decided: DecideOutput, budget: float | None) -> Iterator[Notice]:
    renewals = (t for t in decided.tasks if t.task == "renew" and (t.interval_h or t.statutory))
    free = [task.item for task in renewals if task.item and task.cost is None]
    if free and budget is not None and decided.start:
        message = (
            f"Renewals of {some_of(free)} have no cost, so the budget leaves them out. "
            "State preventive.cost."
        )
        yield Notice(Code.BUDGET_WITHOUT_COST, "planning", message)


def _undated(section: Planning, budget: float | None) -> DraftOutput:
    results = Schedule(
        start=None,
        horizon_h=section.horizon,
        missing=_NO_DATES,
        jobs=[],
        outages=[],
        years=[],
        put_off=[],
        budget_cost=None,
        clashes=[],
        discount_rate=section.discount_rate,
        present_spending=0.0,
    )
    asked = section.months or budget is not None
    return DraftOutput(
        results=results,
        items={},
        outages_h=[],
        due={},
        notices=[Notice(Code.PLAN_WITHOUT_DATES, "planning", _NO_DATES)] if asked else [],
    )


def _planned(lines: list[Line]) -> PlannedItem:
    return PlannedItem(
        on_cycle=all(map(on_cycle, lines)),
        by_date=any(line.stops or line.days != line.free for line in lines),
        units=[
            PlannedUnit(
                tag=member.tag, copy_number=member.copy, renewals_h=[24.0 * d for d in line.days]
            )
            for line in lines
            for member in line.members
        ],
    )


class _Plan:
    def __init__(
        self, job: Job, every: Sequence[Task], calendar: Calendar, budget: float | None
    ) -> None:
        self._budget, self._stretched = budget, [task for task in every if task.wanted_h]
        self._job, self._calendar, self._section = job, calendar, job.study.planning
        self._statutory: dict[int, list[Outage]] = defaultdict(list)
        self.starts_h: dict[int, float] = {}
        self._prices = prices = PlantPrices(job)
        renewed = defaultdict(set)
        for outage in prices.shutdowns:
            for hours in outage.starts(24.0 * calendar.end):
                self._statutory[day := int(hours / 24)].append(outage)
                self.starts_h.setdefault(day, hours)
                for name in outage.renews:
                    renewed[renewal_id(name)].add(day)
        held = {day: max(each.duration for each in own) for day, own in self._statutory.items()}
        fixed = {name: tuple(sorted(days)) for name, days in renewed.items()}
        tasks = [task for task in every if task.interval_h or task.statutory]
        demands = [KINDS[task.task](job, task, prices, calendar.start) for task in tasks]
        lines, self._stops = lines_of(demands, fixed, calendar.end), prices.stops(held)
        self._dates = Dates(
            lines, prices, self._stops, calendar, self._section.discount_rate, budget
        )
        self.lines: dict[str, list[Line]] = {task.id: [] for task in tasks}
        for line in lines:
            self.lines[line.demand.task.id].append(line)
        self._hours = held | self._dates.outages
        self.outage_days = sorted(self._hours)

    def schedule(self) -> Schedule:
        section, calendar, plan = self._section, self._calendar, self._dates
        years = [
            PlannedYear(year=year, spending=spent, budget=self._budget)
            for year, spent in enumerate(plan.spending().tolist(), calendar.start.year)
        ]
        worth = np.exp(-section.discount_rate * 24 / HOURS_PER_YEAR * np.arange(calendar.end))
        hours = 24 * float(worth.sum())
        stretched = [
            each
            for task in self._stretched
            for each in thinned_out(
                KINDS[task.task](self._job, task.unbudgeted, self._prices, calendar.start),
                self.lines.get(task.id, []),
                task.budget_cost_per_h * hours,
                calendar,
            )
        ]
        rarer = hours * sum(task.budget_cost_per_h for task in self._stretched)
        return Schedule(
            start=calendar.date(0),
            horizon_h=section.horizon,
            missing=None,
            jobs=sorted(jobs_of(plan.lines, calendar), key=lambda each: each.date),
            outages=list(self._outages()),
            years=years,
            put_off=dearest_first([*stretched, *put_off(plan)]),
            budget_cost=None if self._budget is None else plan.budget_cost + rarer,
            clashes=list(clashes(plan, years, self._job.study.study.currency)),
            discount_rate=section.discount_rate,
            present_spending=float(plan.daily_spending() @ worth),
        )

    def next_dates(self) -> dict[str, dict[str, str | None]]:
        return {
            task: {m.tag or "": next_date(x, m, self._calendar) for x in lines for m in x.members}
            for task, lines in self.lines.items()
            if all(line.demand.task.interval_h for line in lines)
        }

    def doubts(self) -> Iterator[Notice]:
        lines = [line for line in self._dates.lines if line.days]
        for line in lines:
            task = line.demand.task
            for member in line.members:
                if task.limit and task.limit_stated and line.demand.deadline(member) < 0:
                    message = (
                        f"{member.tag or 'It'} {'is' if member.age_known else 'may be'} already "
                        f"older than its {LIMITS[task.limit]} allows. The plan renews it on "
                        f"{self._calendar.date(line.days[0])}."
                    )
                    yield Notice(Code.BEYOND_LIMIT, line.demand.name, message)

    def _outages(self) -> Iterator[PlannedOutage]:
        stops, items = self._stops, defaultdict[int, dict[str, None]](dict)
        for line in (line for lines in self.lines.values() for line in lines):
            for day in line.days if line.stops else line.fixed:
                items[day] |= {line.demand.task.item: None} if line.demand.task.item else {}
        for day in self.outage_days:
            hours, held = self._hours[day], self._statutory.get(day)
            yield PlannedOutage(
                start=self._calendar.date(day),
                duration_h=hours,
                items=list(items[day]),
                cause="statutory" if held else "renewals" if items[day] else "overhaul",
                cost=sum(each.cost for each in held) if held else stops.cost,
                lost_output_cost=hours * stops.cost_per_hour,
            )
