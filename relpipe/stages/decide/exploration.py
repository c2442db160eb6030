"""Where a cycle leads beyond the records: how far, and what to look for on the way."""

import math

import numpy as np
from scipy import special

from relpipe import display
from relpipe.inputs.stored_models import hazards
from relpipe.life.arrays import Floats, floats
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput
from relpipe.records.history import ItemHistory
from relpipe.records.tasks import Task

_FIRST, _BY_CHANCE = 5, 0.05
"""So many units are watched, and more of them fail than is said with no greater chance."""
_FAR, _MUCH = 1.5, 0.25


def explored(job: Job, task: Task) -> Task:
    """A renewal's task, with its `watch` if it becomes rarer."""
    assert task.item is not None
    name, advice, saving = task.item, job.read(AdviseOutput, task.item), task.saving
    task = task.but(beyond_records=bool(saving and saving.beyond > _MUCH * abs(saving.whole)))
    today, cycle = task.today_h or math.inf, task.interval_h or math.inf
    if not (advice.choice and advice.models and cycle > today):
        return task.but(watch=None)
    modes = hazards(advice.models, job.items[name], job.read(ItemHistory, name))
    oldest, sources = max(advice.choice.oldest_h, 1e-9), [hazard for _, hazard in modes]

    def gathered(age: float) -> Floats:
        return floats(sum(source.gathered_by(age) for source in sources))

    def shown(hours: float) -> str:
        return display.cycle(hours, task.running)

    unseen = cycle > _FAR * oldest and np.exp(-gathered(oldest)) @ sources[0].weights > 0.5
    watch = f"Inspect the first units that pass {shown(today)}, and any that fail later, for wear."
    until = task.interval_h or 2 * today
    chances = -np.expm1(gathered(today) - gathered(until))
    beyond = sources[0].weights @ special.bdtrc(np.arange(_FIRST), _FIRST, chances[:, None])
    if (unlikely := np.flatnonzero(beyond <= _BY_CHANCE)).size:
        some = f"{unlikely[0] + 1} or more" if unlikely[0] else "any"
        some = "all" if unlikely[0] == _FIRST - 1 else some
        watch += f" Go back if {some} of the first {_FIRST} such runs fail before {shown(until)}."
    return task.but(watch=watch, beyond_records=task.beyond_records or bool(unseen))
