"""The plant's overhaul as a task."""

import math
from collections.abc import Sequence

import numpy as np

from relpipe import display
from relpipe.errors import InputError
from relpipe.inputs.limits import on_clock
from relpipe.inputs.overhaul import cost_per_h
from relpipe.pipeline.job import Job
from relpipe.records.history import ItemHistory
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.questions import open_questions
from relpipe.records.tasks import OVERHAUL, Task
from relpipe.stages.decide.rules import bounded, limited
from relpipe.study.overhaul import Overhaul
from relpipe.text import some_of
from relpipe.year import HOURS_PER_YEAR


def overhaul_tasks(job: Job) -> list[Task]:
    """One, where the study has an overhaul. Only a stated price is one for the budget."""
    found, study = job.find(OverhaulOutput), job.study.overhaul
    if found is None or study is None:
        return []
    today, wanted = found.results.current_interval_h, found.wanted_h
    ceiling = today if found.guards else None
    limit = min(filter(None, (found.safe_h, ceiling)), default=None)
    task = Task(
        id=OVERHAUL,
        item=None,
        name="Overhaul",
        work="Overhaul",
        task="overhaul",
        tags=[None],
        interval_h=today,
        today_h=today,
        running=not (study.at_most or (today and display.cycle_unit(today, False)[1] > 24)),
        limit_h=limit,
        limit="safety" if limit else None,
        limit_stated=limit is not None and limit == found.safe_h,
        guards=bool(found.guards or found.safe_h),
        needs_outage=True,
        outages=1,
        cost=study.cost,
        duration_h=study.duration or None,
    )
    task = bounded(task, study.at_most, _at_most_h(job, study), study.reason)
    if found.held or open_questions(found.notices, job.confirmed):
        why = f"A question about {some_of(found.held, 3) or 'it'} is open."
        return [limited(task.moved("hold", today, why, held=True, fixed=True))]
    task = task.moved("advice", wanted, found.results.advice, leeway_h=found.results.window_h)
    if ceiling and (wanted or math.inf) > ceiling:
        why = "It guards against an unsafe failure, for which no limit is stated."
        task = task.moved("guard", ceiling, why, leeway_h=None)
    free = min(task.interval_h or math.inf, limit or math.inf)
    if (within := limited(task)) is not task:
        task = within.but(leeway_h=None)
    if task.rule and task.interval_h and free < math.inf:
        dearer = cost_per_h(found, task.interval_h) - cost_per_h(found, free)
        task = task.but(rule_cost_per_year=max(dearer, 0.0) * HOURS_PER_YEAR)
    return [task]


def _at_most_h(job: Job, study: Overhaul) -> float:
    """In the calendar."""
    history = job.read(ItemHistory, study.counted_on) if study.counted_on else None
    if study.at_most is None:
        return math.inf
    if history and study.at_most.starts < math.inf and not history.start_h:
        raise InputError(
            f"overhaul.at_most: nothing says how often '{study.counted_on}' starts. State its "
            "starts_per_year, or add its start counter to the history"
        )
    return on_clock(study.at_most, history) / ((history and history.clock_rate) or 1.0)


def major_failure_chances(job: Job, tasks: Sequence[Task]) -> list[float]:
    """Of each major failure, within the overhaul's decided cycle."""
    found = job.find(OverhaulOutput)
    hours = next((task.interval_h for task in tasks if task.id == OVERHAUL), None)
    if not (found and hours):
        return []
    times, chances = np.log(found.risk_times_h), (m.probability for m in found.major_failures)
    logs = (np.log(np.maximum(each, 1e-300)) for each in chances)
    return [math.exp(np.interp(math.log(hours), times, each)) for each in logs]
