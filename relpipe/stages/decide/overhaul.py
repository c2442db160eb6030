"""The plant's overhaul as a task."""

import math
from collections.abc import Sequence

import numpy as np

from relpipe import display
from relpipe.pipeline.job import Job
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.questions import open_questions
from relpipe.records.tasks import OVERHAUL, Task
from relpipe.stages.decide.rules import limited
from relpipe.text import some_of


def overhaul_tasks(job: Job) -> list[Task]:
    """One, where the study has an overhaul. Its price is that of its own chapter."""
    if (found := job.find(OverhaulOutput)) is None:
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
        running=not (today and display.cycle_unit(today, False)[1] > 24),
        limit_h=limit,
        limit="safety" if limit else None,
        limit_stated=limit is not None and limit == found.safe_h,
        guards=bool(found.guards or found.safe_h),
        needs_outage=True,
    )
    if found.held or open_questions(found.notices, job.confirmed):
        why = f"A question about {some_of(found.held, 3) or 'it'} is open."
        return [limited(task.moved("hold", today, why, held=True, fixed=True))]
    task = task.moved("advice", wanted, found.results.advice, leeway_h=found.results.window_h)
    if ceiling and (wanted or math.inf) > ceiling:
        why = "It guards against an unsafe failure, for which no limit is stated."
        task = task.moved("guard", ceiling, why, leeway_h=None)
    if (within := limited(task)) is not task:
        task = within.but(leeway_h=None)
    return [task]


def major_failure_chances(job: Job, tasks: Sequence[Task]) -> list[float]:
    """Of each major failure, within the overhaul's decided cycle."""
    found = job.find(OverhaulOutput)
    hours = next((task.interval_h for task in tasks if task.id == OVERHAUL), None)
    if not (found and hours):
        return []
    times, chances = np.log(found.risk_times_h), (m.probability for m in found.major_failures)
    logs = (np.log(np.maximum(each, 1e-300)) for each in chances)
    return [math.exp(np.interp(math.log(hours), times, each)) for each in logs]
