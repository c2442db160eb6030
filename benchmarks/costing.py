"""How often the range of the plan's saving holds the true saving.

The plants are synthetic: five items in series with Weibull lives, which run to failure today and
have ten years of orders. The truth is the plan's outages, played on the lives behind those orders.
"""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from study_runs import print_targets

from relpipe.life.distributions import Weibull
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import OUTPUT, Workspace
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.model import Intervention, Item, Plant, Shutdown, Start
from relpipe.plant.structure import Structure, Unit, series
from relpipe.records.planning import PlanningOutput
from relpipe.records.simulation import CostingOutput
from relpipe.study.loader import load_study

STUDY = """
relpipe: 1
study: {name: costing}
history:
  - kind: work_orders
    file: orders.csv
    columns: {tag: Tag, start: Day}
    observed: {from: 2016-01-01, to: 2025-12-31, new_at_start: true}
defaults: {repair: {cost: 10000, duration: 1 h}, preventive: {cost: 1000, duration: 1 h}}
equipment: {a: {tags: [a]}, b: {tags: [b]}, c: {tags: [c]}, d: {tags: [d]}, e: {tags: [e]}}
bootstrap: {samples: 0}
simulation: {runs: 500, horizon: 1 year}
"""
DAYS = 3653


def savings(seed: int, folder: Path) -> tuple[float, ...]:
    """The true saving, the claimed one, and the ends of its range."""
    rng, rows, items = np.random.default_rng(seed), ["Tag,Day"], {}
    for name in "abcde":
        shape, scale = rng.uniform(1, 4), rng.uniform(250, 900)
        days = (scale * rng.weibull(shape, 200)).cumsum()
        days = days[days < DAYS]
        rows += [f"{name},{date(2016, 1, 1) + timedelta(int(day))}" for day in days]
        start = Start(24 * (DAYS - days.max(initial=0)), 24 * DAYS)
        works = Intervention(1, 10_000), Intervention(1, 1000)
        items[name] = Item(Weibull(shape, 24 * scale), *works, starts=(start,))
    (folder / "orders.csv").write_text("\n".join(rows), "utf-8")
    (folder / "study.yaml").write_text(STUDY, "utf-8")
    graph = read_history(load_study(folder / "study.yaml"), Workspace.of("costing", folder))
    run_here(graph, ["costing"])
    plan = load(PlanningOutput, graph.folders("planning")[0] / OUTPUT)
    claimed = load(CostingOutput, graph.folders("costing")[0] / OUTPUT).plan
    assert claimed is not None
    assert claimed.planned.saving_per_year is not None
    dated = zip(plan.outages_h, plan.results.outages, strict=True)
    outages = tuple(Shutdown(at, each.duration_h, (*each.items,)) for at, each in dated)
    structure = Structure(series("plant", *map(Unit, items)))
    today, planned = (
        simulate(Plant(structure, items, shutdowns=own), claimed.horizon_h, 4000).level_cost(0)
        for own in ((), outages)
    )
    saving = claimed.planned.saving_per_year
    return float((today - planned).mean()), saving.mean, *saving.range


def main(plants: int = 40) -> int:
    found = []
    for seed in range(plants):
        with tempfile.TemporaryDirectory() as folder:
            found.append(savings(seed, Path(folder)))
    true, claimed, low, high = np.transpose(found)
    held = int(((low <= true) & (true <= high)).sum())
    print(f"The 95% range holds the true saving in {held} of {plants} plants.")
    print(f"The truth is below it in {(true < low).sum()}.")
    print(f"Claimed over true saving: {claimed.sum() / true.sum():.2f}")
    return print_targets([("the range holds in 85% or more", held >= 0.85 * plants)])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
