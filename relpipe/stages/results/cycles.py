"""Which cycles the plan changes, and the flat sheet that carries them into the CMMS."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput, Regime
from relpipe.records.history import ItemHistory
from relpipe.records.planning import PlanningOutput
from relpipe.records.results import CycleChange, PlanLine
from relpipe.study.units import UNIT_HOURS

_CAPTIONS = (
    *("Tag", "Task", "Old cycle", "New cycle", "Unit", "Next due"),
    *("Action", "Counted from", "Item", "Name"),
)
_ROUNDING = 0.05
"""Cycles are given in hours where whole days would shorten one by more than this share."""
_SLACK = 1e-6


def changed_cycles(job: Job, lines: Sequence[PlanLine]) -> list[CycleChange]:
    """Each item whose renewals the plan changes, in the order of `lines`."""
    plan, first = job.read(PlanningOutput), {}
    schedule = plan.results
    for each in reversed(schedule.jobs):
        if each.kind == "renewal":
            first[each.item, each.tag] = each.date

    def beyond_horizon(day: str | None) -> str | None:
        if day and schedule.start:
            ahead = date.fromisoformat(day) - date.fromisoformat(schedule.start)
            return day if 24 * ahead.days >= schedule.horizon_h else None
        return None

    found = []
    for line in lines:
        name, own = line.item, plan.items[line.item]
        today = job.read(AdviseOutput, name).today
        if not line.units or _alike(today, own.regime):
            continue
        tags = [unit.tag for unit in own.units] or [
            unit.tag for unit in job.read(ItemHistory, name).units if not unit.retired
        ]
        later = line.due if own.regime.interval_h == line.interval_h else {}
        due = {
            tag or "": first.get((name, tag)) or beyond_horizon(later.get(tag or ""))
            for tag in tags or [None]
        }
        found.append(
            CycleChange(
                item=name, today=today, planned=own.regime, in_outages=own.in_outages, due=due
            )
        )
    return found


def write_cmms_sheet(job: Job, changes: Sequence[CycleChange]) -> None:
    """One row for each tag and task. With no change it has only its captions."""
    rows = [row for change in changes for row in _renewals(job, change)]
    for check in job.read(PlanningOutput).checks:
        if check.today_h != check.interval_h:
            name = check.item and (job.items[check.item].name or check.item)
            cycles = in_one_unit(check.today_h, check.interval_h, running=False)
            action = _action(check.today_h, check.interval_h)
            rows.append(
                (check.tag, check.task, *cycles, check.first, action, "last done", check.item, name)
            )
    job.write_tuples("cmms_intervals", _CAPTIONS, rows)


def in_one_unit(
    old_h: float | None, new_h: float | None, running: bool
) -> tuple[float | None, float | None, str]:
    """Both cycles in whole numbers of one unit. The new one is rounded down, to keep any limit."""
    given = [hours for hours in (old_h, new_h) if hours]

    def whole(unit: str) -> bool:
        times = [hours / UNIT_HOURS[unit] for hours in given]
        return all(abs(each - round(each)) < _SLACK < each for each in times)

    unit = next(filter(whole, ("months", "weeks", "days")), None)
    in_days = all(hours % 24 <= _ROUNDING * hours for hours in given)
    unit = "hours" if running else unit or ("days" if in_days else "hours")
    old, new = (hours and hours / UNIT_HOURS[unit] for hours in (old_h, new_h))
    return (
        old and (round(old) or old),
        new and (math.floor(new + _SLACK) or new),
        "running hours" if running else unit,
    )


def _renewals(job: Job, change: CycleChange) -> Iterator[tuple[object, ...]]:
    old, new, item = change.today.interval_h, change.planned.interval_h, change.item
    cycles = in_one_unit(old, new, job.read(ItemHistory, item).clock != "calendar")
    since = "last renewal" if change.planned.from_renewal else "last repair or renewal"
    counted = new and ("planned outage" if change.in_outages else since)
    name = job.items[item].name or item
    for tag, due in change.due.items():
        yield tag or None, "Renew", *cycles, due, _action(old, new), counted, item, name


def _action(old_h: float | None, new_h: float | None) -> str:
    return "change" if old_h and new_h else "create" if new_h else "delete"


def _alike(today: Regime, planned: Regime) -> bool:
    if today.interval_h and planned.interval_h:
        same = math.isclose(today.interval_h, planned.interval_h, rel_tol=1e-3)
        return same and today.from_renewal == planned.from_renewal
    return today.interval_h == planned.interval_h
