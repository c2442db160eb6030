"""Sets every task's cycle. No other stage does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from relpipe.inputs.days import Days
from relpipe.inputs.prices import PlantPrices
from relpipe.pipeline.job import Job
from relpipe.records.history import ItemHistory
from relpipe.records.tasks import DecideOutput, ProposeOutput, Start, Task, TrialOutput
from relpipe.stages.decide.accepted import Keeping
from relpipe.stages.decide.budget import lasting_budget, within_budget
from relpipe.stages.decide.checks import Checks
from relpipe.stages.decide.outages import share_outages
from relpipe.stages.decide.overhaul import major_failure_chances, overhaul_tasks
from relpipe.stages.decide.renewals import Renewal
from relpipe.stages.decide.rules import as_decided, rounded, withdrawn
from relpipe.stages.decide.wording import doubts, sentence


def run(job: Job) -> DecideOutput:
    """The proposed cycles, less the changes that their trial contradicts, within the budget.

    Once a plan is accepted, its cycles take their place.
    """
    found, trial = job.find(ProposeOutput) or proposed(job), job.find(TrialOutput)
    why = "A change does worse when it is simulated with the rest of the plan."
    failed = set(trial.withdrawn if trial else ())
    tasks = [
        withdrawn(task, "simulation", why).but(fixed=True) if task.id in failed else task
        for task in found.tasks
    ]
    days, more = Days(job), dict[str, object]()
    budget = lasting_budget(job.study.planning, days.start) if days.start else None
    tasks = tasks if budget is None else within_budget(job, tasks, budget)
    if days.accepted and days.start:
        keeping = Keeping(job, tasks, days.accepted, budget, days.start)
        tasks, more["proposals"] = keeping.tasks, keeping.proposals
        more["notices"] = [*found.notices, *keeping.doubts()]
        more["accepted"] = days.accepted.records_to.isoformat()
    tasks = [
        task if task is before else _finished(job, task, bool(found.start))
        for task, before in zip(tasks, found.tasks, strict=True)
    ]
    chances = major_failure_chances(job, tasks)
    return found.model_copy(update={"tasks": tasks, "major_failure_chances": chances, **more})


def proposed(job: Job) -> ProposeOutput:
    """Each kind of task proposes its cycles. The rules that follow are the same for all."""
    days, prices = Days(job), PlantPrices(job)
    start, as_of = (day.isoformat() if day else None for day in (days.start, days.as_of))
    renewals = [Renewal(job, name, prices, dated=bool(start)) for name in job.items]
    checks = Checks(job, [each.task for each in renewals])
    tasks = [*(each.task for each in renewals), *checks.tasks, *overhaul_tasks(job)]
    by_id = {each.task.id: each for each in renewals}
    tasks = as_decided(tasks, job.study.decided)
    if start:
        tasks = share_outages(job, tasks, by_id, prices)
    tasks = [by_id[t.id].valued(t) if t.id in by_id else t for t in map(rounded, tasks)]
    tasks = [_finished(job, task, bool(start)) for task in _named(job, tasks)]
    return ProposeOutput(
        tasks=tasks,
        of_modes=checks.of_modes,
        start=start,
        as_of=as_of,
        major_failure_chances=[],
        notices=[
            *(q for each in renewals for q in each.questions),
            *doubts(job, tasks),
            *checks.doubts(tasks),
        ],
    )


def _named(job: Job, tasks: Sequence[Task]) -> list[Task]:
    """Where two tasks of a tag have one name, each adds what it is done on, or else its id."""

    def clashing() -> Iterator[str]:
        ids = defaultdict[tuple[str, str], list[str]](list)
        for task in tasks:
            for tag in dict.fromkeys(task.tags):
                ids[(tag or "").casefold(), task.name.casefold()].append(task.id)
        return (each for same in ids.values() if len(same) > 1 for each in same)

    for last_resort in (False, True):
        doubled, named = set(clashing()), []
        for task in tasks:
            item = task.item and (job.items[task.item].name or task.item)
            name = f"{task.work} ({task.id if last_resort else item or task.part or 'the plant'})"
            named.append(task.but(name=name) if task.id in doubled else task)
        tasks = named
    return list(tasks)


def _finished(job: Job, task: Task, dated: bool) -> Task:
    """With every field set, so that results.json has them all."""
    start: Start = "last renewal" if task.regime.from_renewal else "last repair or renewal"
    start = start if task.task == "renew" else "last done"
    start = "planned outage" if task.needs_outage and dated else start
    alike = task.regime.from_renewal == task.today.from_renewal or start == "planned outage"
    change = task.interval_h != task.today_h or not alike
    history = job.read(ItemHistory, task.item) if task.item and task.task == "renew" else None
    starts = history and history.start_h and task.interval_h and task.interval_h / history.start_h
    task = task.but(counted_from=start, change=change, starts=starts or None)
    return Task.model_validate(dict(task) | {"advice": sentence(task)})
