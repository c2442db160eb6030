"""Puts every job on the calendar."""

from datetime import date, timedelta

from relpipe.inputs.advised import due_date, last_day, ruled_advice
from relpipe.pipeline.job import Job
from relpipe.records.history import IngestOutput, ItemHistory
from relpipe.records.planning import PlannedItem, PlannedJob, PlannedUnit, PlanningOutput, Schedule


def run(job: Job) -> PlanningOutput:
    """Each unit at its advised interval."""
    section, last = job.study.planning, last_day(job)
    start = date.fromisoformat(last) + timedelta(1) if last else None
    start = date.fromisoformat(section.from_[:10]) if section.from_ else start
    jobs, items = [], {}
    for name in job.items:
        regime, history = ruled_advice(job, name).regime, job.read(ItemHistory, name)
        dates, units = job.read(IngestOutput).items[name].units, []
        for copy, (unit, dated) in enumerate(zip(history.units, dates, strict=True)):
            if not (start and regime.interval_h and history.clock_rate) or unit.retired:
                continue
            due = due_date(unit, dated, regime.interval_h, history.clock_rate, regime.from_renewal)
            first = max((date.fromisoformat(due) - start).days, 0) if due else 0
            cycle = max(int(regime.interval_h / history.clock_rate / 24), 1)
            days = range(first, int(section.horizon / 24), cycle)
            hours = [24.0 * day for day in days]
            units.append(PlannedUnit(tag=unit.tag, copy_number=copy, renewals_h=hours))
            jobs += [
                PlannedJob(
                    id=f"{name}/{unit.tag}/renewal/{len(unit.renewals_h) + number}",
                    date=(start + timedelta(day)).isoformat(),
                    item=name,
                    tag=unit.tag,
                    task="Renew",
                    kind="renewal",
                    duration_h=None,
                    cost=None,
                )
                for number, day in enumerate(days, 1)
            ]
        items[name] = PlannedItem(
            regime=regime, in_outages=False, by_date=False, limit_h=None, units=units
        )
    results = Schedule(
        start=start.isoformat() if start else None,
        horizon_h=section.horizon,
        missing=None if start else "The records have no dates. State planning.from.",
        jobs=sorted(jobs, key=lambda each: each.date),
        outages=[],
        years=[],
        put_off=[],
        budget_cost=None,
        clashes=[],
        discount_rate=section.discount_rate,
        present_spending=0.0,
    )
    return PlanningOutput(results=results, items=items, outages_h=[])
