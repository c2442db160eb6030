"""Makes one part's share of the runs of every case and trial."""

from relpipe.errors import InputError
from relpipe.pipeline.job import Job
from relpipe.plant.simulation import engine
from relpipe.plant.simulation.figures import COSTS, Runs
from relpipe.plant.simulation.model import Plant
from relpipe.records.notices import Notice
from relpipe.records.simulation import Batches, CaseRuns, Endless, Scope, SimulateOutput
from relpipe.stages.simulation.cases import Cases
from relpipe.stages.simulation.trials import Trials
from relpipe.streams import FIXED
from relpipe.study.simulation import PRACTICES

_FOR_TRIALS = (*COSTS, "lost_h")


def prepare() -> None:
    """Load the kernel."""
    engine.kernel()


def run(job: Job) -> SimulateOutput:
    """Every part describes the cases alike, and holds the totals of its own batches."""
    assert job.study.simulation is not None
    cases = Cases(job, job.study.simulation)
    settings, trials, today = cases.settings, Trials(cases), cases.all["today"].plant
    items = {name: cases.items[name] for name in today.items}
    cases.refuse_futile_work()
    simulated = {}
    for name, case in cases.all.items():
        try:
            batches = _batches(job, case.plant, case.horizon, settings.runs, name == "today")
        except engine.ShortOfCapacityError as error:
            place = "simulation" if name in PRACTICES else f"simulation.scenarios.{name}"
            raise InputError(
                f"{place}: {error} MW; raise the figures under carries_mw, or lower capacity_mw"
            ) from None
        simulated[name] = CaseRuns(baseline=case.baseline, crews=case.plant.crews, batches=batches)

    def tried(plant: Plant) -> Batches | Endless | None:
        by_item = plant is trials.baseline
        return _batches(job, plant, settings.horizon, trials.runs, by_item, _FOR_TRIALS)

    best_h = {
        n: item.best_h for n, item in items.items() if item.advice.weighed or not item.can_fail
    }
    overhauled = {item for shutdown in today.shutdowns for item in shutdown.items}
    unrenewed = (name for name, item in items.items() if item.grows_worse and item.today_h is None)
    return SimulateOutput(
        scope=Scope(
            units=len(cases.structure.units),
            outside=len(job.items) - len(cases.items),
            from_history=any(item.starts for item in today.items.values()),
            costed=cases.costed,
            best_h=best_h,
            unsupported=len(items) - len(best_h),
            changed=sum(item.best_h != item.today_h for item in items.values()),
            untried=trials.items_left_out,
            trial_runs=trials.runs,
        ),
        cases=simulated,
        trial_baseline=tried(trials.baseline) if trials.chosen else None,
        trials=[(trial, tried(trials.plant_of(trial))) for trial in trials.chosen],
        never_renewed=[name for name in unrenewed if name not in overhauled],
        notices=[Notice(code, "simulation", text) for code, text in cases.flattering_inputs()],
    )


def _batches(
    job: Job, plant: Plant, horizon: float, runs: int, by_item: bool, only: tuple[str, ...] = ()
) -> Batches | Endless | None:
    """This part's batches, of the plant and perhaps its items. A trial keeps `only` some totals."""
    every, part, parts = engine.batches(runs), job.task.part, job.task.parts
    mine = every[len(every) * part // parts : len(every) * (part + 1) // parts]
    if not mine:
        return None
    simulator = engine.Simulator(plant, horizon, FIXED if only else job.study.study.seed)
    try:
        done = Runs.joined([simulator.run(batch) for batch in mine])
    except engine.TooManyEventsError as error:
        return Endless(item=error.item)
    return Batches(
        horizon_h=horizon,
        sizes=done.batch_sizes.tolist(),
        plant={name: done.plant[name].tolist() for name in only or done.plant},
        item_ids=done.item_ids if by_item else (),
        items={name: done.items[name].tolist() for name in only or done.items} if by_item else {},
    )
