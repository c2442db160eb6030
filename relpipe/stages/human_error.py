"""SLIM: each overhaul task's probability of error, and the chance that all are done right."""

import math
from collections.abc import Iterator

import numpy as np

from relpipe.pipeline.job import Job
from relpipe.records.notices import Code, Notice
from relpipe.records.overhaul import Factor, HumanErrorOutput, HumanErrorResults, RatedTask
from relpipe.risk.slim import calibrate, human_reliability, success_index
from relpipe.study.human_error import HumanError
from relpipe.text import some_of


def run(job: Job) -> HumanErrorOutput:
    """Rate the tasks against the two anchors."""
    study = job.study.human_error
    assert study is not None
    names, factors = list(study.tasks), list(study.factors)
    weights = np.array(list(study.factors.values())) / sum(study.factors.values())
    ratings = np.array([[task.ratings[f] for f in factors] for task in study.tasks.values()])
    times = [task.times for task in study.tasks.values()]
    index = success_index(ratings, weights)
    first, second = ((float(index[names.index(name)]), p) for name, p in study.anchors.items())
    line = calibrate(first, second)
    errors = line.error_probability(index)

    best = study.scale[1]
    shortfalls = (best - ratings) * weights
    tasks = [
        RatedTask(
            task=name,
            times=times[n],
            sli=index[n],
            error_probability=errors[n],
            weakest_factor=factors[shortfalls[n].argmax()] if shortfalls[n].any() else None,
        )
        for n, name in enumerate(names)
    ]
    tasks.sort(key=lambda task: -task.error_probability)
    job.write_rows("human_error", tasks, RatedTask.model_dump)

    def improved(factor: int) -> float:
        better = np.minimum(ratings + np.eye(len(factors))[factor], best)
        return human_reliability(line.error_probability(success_index(better, weights)), times)

    return HumanErrorOutput(
        results=HumanErrorResults(
            reliability=human_reliability(errors, times),
            slope=line.slope,
            intercept=line.intercept,
            tasks=tasks,
        ),
        factors=[
            Factor(name=f, weight=weights[n], improved=improved(n)) for n, f in enumerate(factors)
        ],
        notices=list(_notices(study, tasks)),
    )


def _notices(study: HumanError, tasks: list[RatedTask]) -> Iterator[Notice]:
    total = sum(study.factors.values())
    if not math.isclose(total, 1, abs_tol=1.5e-3):
        yield Notice(
            Code.WEIGHTS_NORMALISED,
            "human_error.factors",
            f"The weights under human_error.factors sum to {total:g}, not 1, so each was divided "
            f"by {total:g}. If they were meant as shares, one is mistyped or missing.",
        )
    low, high = sorted(study.anchors.values())
    outside = [
        f"'{task.task}'"
        for task in tasks
        if task.times and not low * (1 - 1e-9) <= task.error_probability <= high * (1 + 1e-9)
    ]
    if outside:
        capped = " A probability above 1 was set to 1." * (tasks[0].error_probability == 1)
        yield Notice(
            Code.BEYOND_ANCHORS,
            "human_error.anchors",
            f"Some tasks are rated better or worse than both anchors, so their probability of "
            f"error is extrapolated: {some_of(outside)}.{capped} Choose anchors that span the "
            "tasks.",
        )
