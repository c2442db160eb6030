"""Makes one part's share of the runs of every case and trial."""

from collections.abc import Collection
from dataclasses import asdict

from relpipe.analysis.simulation.cases import Cases
from relpipe.analysis.simulation.checks import Checks
from relpipe.errors import InputError
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.plant.simulation.engine import (
    ShortOfCapacityError,
    Simulator,
    TooManyEventsError,
    batches,
)
from relpipe.plant.simulation.figures import COSTS, Runs
from relpipe.plant.simulation.model import Plant
from relpipe.study.simulation import PRACTICES

_FOR_TRIALS = (*COSTS, "lost_h")


def run(job: Job) -> Outcome:
    """Every part describes the cases alike, and holds the totals of its own batches."""
    cases = Cases(job)
    settings = cases.settings
    simulated = {}
    for name, case in cases.all().items():
        try:
            totals = _share(job, case.plant, case.horizon, settings.runs, None, name == "today")
        except ShortOfCapacityError as error:
            place = "simulation" if name in PRACTICES else f"simulation.scenarios.{name}"
            raise InputError(
                f"{place}: {error} MW; raise the figures under carries_mw, or lower capacity_mw"
            ) from None
        simulated[name] = {"baseline": case.baseline, "crews": case.plant.crews, "totals": totals}

    checks = Checks(cases)
    plants = [checks.plant, *map(checks.plant_of, checks.trials)] if checks.trials else []
    tried = [
        _share(job, plant, settings.horizon, checks.runs, _FOR_TRIALS, plant is checks.plant)
        for plant in plants
    ]
    in_plant = {name: cases.items[name] for name in cases.structure.units_of}
    today = cases.practice("today")
    overhauled = {item for shutdown in today.shutdowns for item in shutdown.items}
    detail = {
        "cases": simulated,
        "trials": [asdict(trial) for trial in checks.trials],
        "tried": tried,
        "untried": checks.left_out,
        "costed": cases.costed,
        "units": len(cases.structure.units),
        "outside": [item for item in job.items if item not in cases.items],
        "from_history": any(item.starts for item in today.items.values()),
        "changed": [
            name
            for name, item in in_plant.items()
            if item.interval("recommended") != item.interval("today")
        ],
        "recommended_h": {name: item.interval("recommended") for name, item in in_plant.items()},
        "unsupported": [
            name for name, item in in_plant.items() if item.can_fail and not item.supported
        ],
        "never_renewed": [
            name
            for name, item in in_plant.items()
            if item.grows_worse and item.interval("today") is None and name not in overhauled
        ],
        # The gathering stage reports these, once.
        "notices": [asdict(notice) for notice in cases.notices()],
    }
    return Outcome(detail=detail)


def _share(
    job: Job, plant: Plant, horizon: float, runs: int, names: Collection[str] | None, items: bool
) -> Json | None:
    """This part's batches, with these totals (None: all) of the plant and perhaps of its items."""
    every = batches(runs)
    mine = every[len(every) * job.part // job.parts : len(every) * (job.part + 1) // job.parts]
    if not mine:
        return None
    simulator = Simulator(plant, horizon, job.study.study.seed)
    try:
        done = Runs.joined([simulator.run(batch) for batch in mine])
    except TooManyEventsError as error:
        return {"endless": error.item}
    return {
        "horizon": horizon,
        "batch_sizes": done.batch_sizes,
        "plant": {name: done.plant[name] for name in names or done.plant},
        "item_ids": done.item_ids if items else (),
        "items": {name: done.items[name] for name in names or done.items} if items else {},
    }
