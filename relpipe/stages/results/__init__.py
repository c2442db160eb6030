"""Gathers every stage's results into results.json, and ranks what is to be done."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from relpipe.inputs.days import accepted_plan
from relpipe.inputs.slips import study_slips
from relpipe.maintenance.planning.cycles import annuity
from relpipe.pipeline.job import Job
from relpipe.pipeline.runner import with_plots
from relpipe.pipeline.storage import write_bytes
from relpipe.pipeline.workspace import DIGEST
from relpipe.records.actors import BadActorsOutput
from relpipe.records.advice import AdviseOutput, LearnOutput
from relpipe.records.base import published
from relpipe.records.criticality import CriticalityOutput
from relpipe.records.diagram import BandsOutput, DiagramOutput
from relpipe.records.fit import FitOutput
from relpipe.records.fmea import FmeaOutput, RcmOutput
from relpipe.records.history import IngestOutput, ItemHistory, TrackedItem
from relpipe.records.notices import Notice, Urgency
from relpipe.records.overhaul import HumanErrorOutput, OverhaulOutput, OverhaulResults
from relpipe.records.planning import (
    Forced,
    PlanningOutput,
    PlanningResults,
    Schedule,
    SpendingOutput,
    TrackRecord,
)
from relpipe.records.policy import BootstrapOutput, OptimiseOutput
from relpipe.records.programmes import ProgrammesOutput
from relpipe.records.questions import open_questions
from relpipe.records.results import PlanLine, Results, ResultsOutput, TotalSaving
from relpipe.records.run import Digest, ItemFailures, SourceState
from relpipe.records.simulation import CompareOutput, CostingOutput
from relpipe.records.tasks import OVERHAUL, DecideOutput, Task
from relpipe.report.ical import CALENDAR, render_calendar
from relpipe.stages.results.attention import attention
from relpipe.stages.results.cmms import write_cycles
from relpipe.stages.results.follow_up import follow_up
from relpipe.stages.results.items import item_results
from relpipe.stages.results.plan import line_of, ranked, total_saving
from relpipe.stages.results.rcm import rcm_results
from relpipe.stages.results.tables import write_tables
from relpipe.stages.results.track import track_doubts, track_record
from relpipe.stages.results.years import with_totals
from relpipe.study.heading import Heading
from relpipe.year import HOURS_PER_YEAR

FORMAT = 1


def run(job: Job) -> ResultsOutput:
    """Write results.json, the planner's tables and calendar, and the digest for publishing."""
    ingest = job.read(IngestOutput)
    slips = list(study_slips(job.study, job.task.study))
    due = job.read(PlanningOutput).due
    tasks = [t.but(due=due.get(t.id) or _undated(ingest, t)) for t in job.read(DecideOutput).tasks]
    results = _gather(job, ingest, slips, tasks)
    job.write("results.json", published(results))
    write_tables(job, results)
    if results.planning.start:
        job.write(CALENDAR, render_calendar(results))
    by_id = {task.id: task for task in tasks}
    write_cycles(job, [by_id[cycle.id] for cycle in results.planning.cycles], results.plan)
    keys = job.task.item_keys[ItemHistory.stage]
    digest = Digest(
        items=len(results.plan),
        actions=sum(task.change for task in tasks),
        warnings=len(results.warnings),
        sources=[
            SourceState(
                file=source.file,
                rows=source.rows,
                last=source.last,
                held=source.rows - source.superseded,
                open_end=source.open_end,
                quiet_days=source.quiet_days,
            )
            for source in ingest.sources
        ],
        questions=results.questions,
        attention=list(attention(results, accepted_plan(job))),
        doubts=[
            each
            for each in ingest.notices
            if each.code.urgency is Urgency.URGENT and not each.code.outcome.asks
        ],
        failures={
            name: ItemFailures(history=keys[name], failures=_told(item))
            for name, item in ingest.items.items()
        },
    )
    write_bytes(job.folder / DIGEST, digest.stored())
    detailed = _most_at_stake(results)[: job.study.report.detailed_items]
    return ResultsOutput(
        results=results,
        detailed=detailed,
        advice=with_plots(job, AdviseOutput, detailed),
        fits=with_plots(job, FitOutput, detailed),
        optima=with_plots(job, OptimiseOutput, detailed),
        bootstraps=with_plots(job, BootstrapOutput, detailed),
        notices=slips,
    )


def _undated(ingest: IngestOutput, task: Task) -> dict[str, None]:
    """The units of the history, where the plan has no date for them."""
    known = ingest.items[task.item].tags if task.item and task.interval_h else []
    return {tag: None for tag in task.tags if tag and tag in known}


def _gather(job: Job, ingest: IngestOutput, slips: list[Notice], tasks: list[Task]) -> Results:
    diagram, bands = job.find(DiagramOutput), job.find(BandsOutput)
    programmes, simulation = job.find(ProgrammesOutput), job.find(CompareOutput)
    fmea, rcm, human_error = job.find(FmeaOutput), job.find(RcmOutput), job.find(HumanErrorOutput)
    criticality, overhaul = job.find(CriticalityOutput), job.find(OverhaulOutput)
    actors, planned = job.find(BadActorsOutput), job.read(PlanningOutput)
    costing = job.find(CostingOutput)
    outputs = (
        ingest,
        diagram,
        programmes,
        simulation,
        costing,
        fmea,
        rcm,
        human_error,
        criticality,
        overhaul,
        job.read(DecideOutput),
        planned,
    )
    notices = [notice for output in outputs if output for notice in output.notices]
    notices += slips
    banded = {"bands": bands.results} if bands else {}
    equipment = {}
    for name in job.items:
        equipment[name], own = item_results(job, name, ingest.items[name].observed)
        notices += own
    track = track_record(job, ingest)
    notices += track_doubts(track)
    plan = ranked([line_of(job, task) for task in tasks if task.task == "renew"])
    learnt, places = job.find(LearnOutput), {line.item: at for at, line in enumerate(plan)}
    cycles = [task for task in tasks if task.exists]
    cycles.sort(key=lambda t: (not t.change, not t.guards, places.get(t.item or "", len(plan))))
    total = total_saving(job, plan)
    return Results(
        format=FORMAT,
        study=Heading(**dict(job.study.study)),
        equipment=equipment,
        ingest=ingest.totals,
        bad_actors=actors.results if actors else [],
        learning=learnt.results if learnt else None,
        diagram=diagram.results.model_copy(update=banded) if diagram else None,
        programmes=programmes.results if programmes else None,
        simulation=simulation.results if simulation else None,
        fmea=fmea.results if fmea else None,
        rcm=rcm_results(job),
        human_error=human_error.results if human_error else None,
        criticality=criticality.results if criticality else None,
        overhaul=_as_decided(overhaul.results, job.read(DecideOutput)) if overhaul else None,
        questions=open_questions(notices, job.confirmed),
        warnings=list(dict.fromkeys(notices)),
        plan=plan,
        total_saving=total,
        planning=_valued(job, cycles, plan, total, track),
        follow_up=follow_up(job),
    )


def _as_decided(found: OverhaulResults, decided: DecideOutput) -> OverhaulResults:
    """What the search found follows the order, and claims its gain only where it is followed."""
    task, chances = decided.by_id[OVERHAUL], decided.major_failure_chances
    on_cost = task.cause is not None and task.cause.by in ("advice", "outages")
    update = {
        "interval_h": task.interval_h,
        "major_failure_chance": 1 - math.prod(1 - each for each in chances) if chances else None,
        "advice": f"{task.advice} {task.cause.why}" if task.cause and on_cost else task.advice,
        "gain_per_h": found.gain_per_h if on_cost else None,
    }
    return found.model_copy(update=update)


def _valued(
    job: Job,
    cycles: list[Task],
    plan: list[PlanLine],
    total: TotalSaving | None,
    track: TrackRecord | None,
) -> PlanningResults:
    """The schedule with its worth, from the simulation where that has prices."""
    schedule, decided = job.read(PlanningOutput).results, job.read(DecideOutput)
    costing = CostingOutput.whole(job.parts(CostingOutput))
    case, beyond = costing and costing.planned, [x.saving_beyond_records_per_year for x in plan]
    saving, spread = (total.per_year, total.range) if total else (None, None)
    if schedule.budget_cost:
        years, rate = schedule.horizon_h / HOURS_PER_YEAR, schedule.discount_rate
        # Where an item has a saving, the price of its longer cycle is already off it.
        lost = schedule.budget_cost / float(annuity(years, rate))
        lost -= HOURS_PER_YEAR * sum(task.budget_cost_per_h for task in cycles if task.saving)
        low, high = (None if end is None else end - lost for end in spread or (None, None))
        saving, spread = (saving or 0.0) - lost, spread and (low, high)
    if case and case.saving_per_year:
        saving, spread = case.saving_per_year.mean, case.saving_per_year.range
    return PlanningResults(
        **dict(schedule.model_copy(update={"years": with_totals(job, costing)})),
        cycles=[*cycles],
        accepted=decided.accepted,
        proposals=decided.proposals,
        totals_leave_out=job.read(SpendingOutput).left_out,
        saving_per_year=saving,
        saving_range=spread,
        saving_beyond_records_per_year=None if saving is None else sum(filter(None, beyond), 0.0),
        forced_by=list(_forced(job, schedule, cycles)),
        track_record=track,
        p_saving=case.p_saving if case else None,
        cost_per_year=case.cost_per_year if case else None,
        spares=costing.spares if costing else {},
        costing=costing,
    )


def _forced(job: Job, schedule: Schedule, cycles: list[Task]) -> Iterator[Forced]:
    found = defaultdict[Any, dict[str, None]](dict)
    for task in cycles:
        causes, late = {step.by for step in task.steps}, task.today_h or math.inf
        if task.limit and (
            late > (task.limit_h or math.inf) or (task.limit_stated and task.task == "renew")
        ):
            found[task.limit][task.id] = None
        elif task.change and "workshop" in causes:
            found["decided"][task.id] = None
        elif task.change and "accepted" in causes:
            found["accepted"][task.id] = None
        elif task.change and task.guards and not task.optional:
            found["safety"][task.id] = None
        if task.needs_outage and task.interval_h and job.study.planning.months:
            found["months"][task.id] = None
    for own in schedule.jobs:
        if own.moved_by == "accepted" or (own.rank and own.moved_by in ("notice", "outage")):
            found["accepted" if own.moved_by == "accepted" else "notice"][own.task_id] = None
    for each in schedule.put_off:
        found["budget"][each.task_id] = None
    found["budget"] |= {own.task_id: None for own in schedule.jobs if own.moved_by == "budget"}
    return (Forced(by=by, tasks=list(tasks)) for by, tasks in found.items() if tasks)


def _most_at_stake(results: Results) -> list[str]:
    """The items with a change, then the held ones, then those that fail most."""
    items = results.equipment
    others = [line.item for line in results.plan if not line.change]
    others = [name for name in others if items[name].life.model != "never_fails"]
    others.sort(key=lambda name: -items[name].history.failures)
    return list(dict.fromkeys([line.item for line in results.changes] + results.held + others))


def _told(item: TrackedItem) -> list[str]:
    failures, unit = item.details().failures, "starts" if item.observed.clock == "starts" else "h"
    return [
        f"{tag}, {when if isinstance(when, str) else f'age {when:.6g} {unit}'}"
        + (f", order {order}" if order else "")
        for tag, when, order in zip(failures.tag, failures.when, failures.order, strict=True)
    ]
