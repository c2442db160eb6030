"""Tries the draft plan against today's practice, and names the changes that do worse.

Each item was weighed alone. In the plant, jobs that fall together today share their lost output,
and crews and standbys have their say. Items that bear on each other are judged as one group.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from relpipe.inputs.prices import PlantPrices
from relpipe.life.arrays import Floats
from relpipe.maintenance.advice.choice import MATTERS
from relpipe.pipeline.job import Job
from relpipe.plant.simulation import engine
from relpipe.plant.simulation.figures import COSTS, Runs, Sample
from relpipe.plant.simulation.model import Plant
from relpipe.records.planning import DraftOutput
from relpipe.records.tasks import ProposeOutput, TrialOutput, renewal_id
from relpipe.stages.simulation.planned import UNCHANGED, PlanCases
from relpipe.stages.simulation.settling import CLEAR, ever_more_runs
from relpipe.streams import FIXED

_STOPS = "the work that stops the plant"


def run(job: Job) -> TrialOutput:
    """Runs are added until the plan clearly gains or loses."""
    proposed = job.read(ProposeOutput)
    cases = PlanCases(job, proposed, job.read(DraftOutput))
    optional = {name for name in cases.structure.units_of if proposed.renewal(name).optional}
    optional = {name for name in optional if job.items[name].policy.objective == "cost"}
    if not (optional and cases.costed):
        return TrialOutput()
    cases.refuse_futile_work()
    # Where limits force outages on barred days, no optional change is to blame for those.
    forced = any(clash.limits[-1] in ("months", "stagger") for clash in cases.plan.results.clashes)
    base = (
        cases.as_planned(cases.structure, UNCHANGED, None, optional)
        if forced
        else cases.as_forced()
    )
    sides = (base, cases.as_planned(cases.structure, UNCHANGED))
    plants, horizon = [_with_spares(plant, cases) for plant in sides], cases.settings.horizon
    try:
        for count in ever_more_runs(plants[1], horizon, cases=2):
            before, after = (engine.simulate(plant, horizon, count, FIXED) for plant in plants)
            costs = [
                r.level_cost(plants[0].discount) + r.level_owed(plants[0].discount)
                for r in (before, after)
            ]
            whole = Sample.mean(costs[1] - costs[0]).estimate
            if abs(whole.mean) >= CLEAR * whole.standard_error:
                break
    except engine.TooManyEventsError:
        return TrialOutput()  # The costing says so.
    prices = PlantPrices(job)
    group = {
        n: _STOPS if n in prices.stopping else prices.partners(n) or n for n in before.item_ids
    }
    old, new = _by_group(before, group), _by_group(after, group)
    # The groups' costs are not discounted, which can move them by about this share.
    margin = MATTERS + plants[0].discount * horizon / 2
    extra = {key: (new[key] - old[key]).estimate for key in {group[name] for name in optional}}
    worse = {
        key
        for key, (mean, error) in extra.items()
        if mean > max(CLEAR * error, margin * old[key].value)
    }
    if whole.mean > 2 * whole.standard_error:
        worse = worse | {key for key, own in extra.items() if own.mean > 0} or set(extra)
    return TrialOutput(
        withdrawn=[renewal_id(n) for n in group if n in optional and group[n] in worse]
    )


def _with_spares(plant: Plant, cases: PlanCases) -> Plant:
    """A stock that the plan will choose is ample on both sides, so that it hides no loss."""
    chosen = {n for n, own in cases.settings.spares.items() if own.holding_per_year is not None}
    items = {n: replace(own, store=None) if n in chosen else own for n, own in plant.items.items()}
    return replace(plant, items=items)


def _by_group(runs: Runs, group: Mapping[str, Hashable]) -> dict[Hashable, Sample]:
    """A year's cost. What no item is charged with is that of the outages."""
    totals = (*COSTS, "owed")
    by_item, years = np.sum([runs.items[n] for n in totals], axis=0), runs.batch_sizes * runs.years
    starts = (np.cumsum(runs.batch_sizes) - runs.batch_sizes).astype(int)
    whole = np.add.reduceat(runs.yearly(*totals), starts) * runs.years
    sums = defaultdict[Hashable, Floats](lambda: 0 * years, {_STOPS: whole - by_item.sum(axis=1)})
    for name, own in zip(runs.item_ids, by_item.T, strict=True):
        sums[group[name]] += own
    return {key: Sample.ratio(own, years) for key, own in sums.items()}
