"""Puts every job on the calendar, within the months, the crews, the limits and the budget."""

from collections.abc import Iterator
from datetime import date

from relpipe.errors import InputError
from relpipe.inputs.days import Days
from relpipe.inputs.prices import PlantPrices
from relpipe.maintenance.planning.calendar import Calendar
from relpipe.pipeline.job import Job
from relpipe.records.notices import Code, Notice
from relpipe.records.planning import Dated, DraftOutput, PlanningOutput, Schedule
from relpipe.records.tasks import DecideOutput, TrialOutput
from relpipe.stages.planning.crews import centre_of
from relpipe.stages.planning.demand import Setting
from relpipe.stages.planning.plan import Plan
from relpipe.study.planning import Planning
from relpipe.study.units import beginning
from relpipe.text import some_of

_NO_DATES = "The study has no dated records, so the plan has no first day. State planning.from."


def run(job: Job) -> PlanningOutput:
    """The draft is the plan, unless its trial, the budget or an acceptance has changed anything."""
    section, decided, trial = job.study.planning, job.read(DecideOutput), job.find(TrialOutput)
    free, booked = job.find(DraftOutput), bool(decided.accepted or job.task.accepting)
    if free and (section.budgeted if booked else trial and trial.withdrawn):
        tasks = [task.unbudgeted for task in decided.tasks]
        free = dated(job, decided.model_copy(update={"tasks": tasks}))
    if free is None or booked or _bites(section, free, decided):
        plan = dated(job, decided, final=True)
    else:
        years = [
            y.model_copy(update={"budget": section.budget_of(y.year)}) for y in free.results.years
        ]
        kept = {"years": years, "budget_cost": 0.0 if section.budgeted else None}
        plan, free = free.model_copy(update={"results": free.results.model_copy(update=kept)}), None
    plan = plan.model_copy(update={"notices": [*plan.notices, *_unused(job, decided)]})
    return PlanningOutput(
        **dict(plan), unbudgeted=free if decided.start and plan.results.budget_cost else None
    )


def _bites(section: Planning, free: Dated, decided: DecideOutput) -> bool:
    budgets = ((year.spending, section.budget_of(year.year)) for year in free.results.years)
    over = any(most is not None and spent > most for spent, most in budgets)
    return section.budgeted and (
        over or not decided.start or any(t.wanted_h for t in decided.tasks)
    )


def dated(job: Job, decided: DecideOutput, final: bool = False) -> DraftOutput:
    """Only the `final` plan keeps to the budget and to what is booked. It needs a first day."""
    section, days = job.study.planning, Days(job)
    if days.start is None:
        return _undated(section, final and section.budgeted)
    start, length = days.start, int(section.horizon / 24)
    if (date.max - start).days < length:
        raise InputError("planning.from: the plan would end after the year 9999")
    holidays = [beginning(day).date() for day in section.holidays]
    calendar = Calendar(start, length, section.months, section.weekdays, holidays)
    setting = Setting(job, PlantPrices(job), days, calendar)
    plan = Plan(setting, decided.tasks, final)
    results = plan.schedule()
    if job.task.accepting and any(x.limits[-2:] == ["accepted", "budget"] for x in results.clashes):
        other = Plan(setting, decided.tasks, final, afresh=True)
        if _overspent(schedule := other.schedule()) < _overspent(results) / 2:
            plan, results = other, schedule
    notices = [Notice(Code.LIMITS_CLASH, "planning", clash.message) for clash in results.clashes]
    if section.from_ and (stated := beginning(section.from_).date()) < start:
        message = f"The records reach beyond {stated}, so the plan starts on {start}."
        notices.append(Notice(Code.PLAN_STARTS_LATER, "planning.from", message))
    return DraftOutput(
        results=results,
        items=plan.items(),
        outages_h=[each.at_h for each in plan.outages],
        due=plan.next_dates(),
        followed=plan.followed,
        bookings=plan.bookings() if job.task.accepting else {},
        overhaul_since_h=plan.overhaul_since_h,
        notices=[*notices, *plan.doubts()],
    )


def _overspent(plan: Schedule) -> float:
    return sum(max(x.spending - x.budget, 0) for x in plan.years if x.budget is not None)


def _unused(job: Job, decided: DecideOutput) -> Iterator[Notice]:
    """Keys that cannot do what they say."""
    section = job.study.planning
    renewals = (t for t in decided.tasks if t.task == "renew" and (t.interval_h or t.statutory))
    free = [task.item for task in renewals if task.item and task.cost is None]
    if free and section.budgeted and decided.start:
        message = (
            f"Renewals of {some_of(free)} have no cost, so the budget leaves them out. "
            "State preventive.cost."
        )
        yield Notice(Code.BUDGET_WITHOUT_COST, "planning", message)
    used = {centre_of(task, section) for task in decided.tasks}
    if idle := [name for name in section.crews if name not in used]:
        message = f"No task has the work centre or craft {some_of(idle)}, so its crews do nothing."
        yield Notice(Code.CREWS_WITHOUT_WORK, "planning.crews", message)


def _undated(section: Planning, budgeted: bool) -> DraftOutput:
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
    asked = section.months or budgeted
    return DraftOutput(
        results=results,
        items={},
        outages_h=[],
        due={},
        notices=[Notice(Code.PLAN_WITHOUT_DATES, "planning", _NO_DATES)] if asked else [],
    )
