"""Gathers the simulated runs, and compares every case with today's practice."""

from collections.abc import Iterator

import numpy as np

from relpipe.display import percent
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.figures import Runs
from relpipe.records.notices import Code, Notice
from relpipe.records.simulation import (
    BEST_INTERVALS,
    ComparedCase,
    CompareOutput,
    Endless,
    ItemFigures,
    SimulateOutput,
    SimulationResults,
)
from relpipe.stages.simulation.figures import FinishedCase, item_figures, joined, plant_figures
from relpipe.stages.simulation.verdicts import contradictions, verdicts

_FEW_TRIPS = 30
_TREND_SHARE = 0.1


def run(job: Job) -> CompareOutput:
    """The results of today's practice stand at the top, and the other cases below them."""
    settings, parts = job.study.simulation, job.parts(SimulateOutput)
    assert settings is not None
    scope, cases = parts[0].scope, parts[0].cases
    finished = {}
    for name, case in cases.items():
        if runs := joined(part.cases[name].batches for part in parts):
            own = settings.scenarios[name].cost_per_year if name in settings.scenarios else 0.0
            cost = own if scope.costed else None
            finished[name] = FinishedCase(runs, case.crews, settings.capacity_mw, cost)
    compared = {
        name: ComparedCase(
            horizon_h=finished[name].runs.horizon if name in finished else None,
            **dict(plant_figures(finished.get(name))),
            difference=plant_figures(finished.get(name), finished.get(case.baseline)),
        )
        for name, case in cases.items()
        if case.baseline
    }
    today = finished["today"].runs if "today" in finished else None
    items, shutdown_share = item_figures(today, scope.costed) if today else ({}, None)
    results = SimulationResults(
        horizon_h=today.horizon if today else None,
        **dict(plant_figures(finished.get("today"))),
        runs=settings.runs,
        items=items,
        shutdown_loss_share=shutdown_share,
        recommended=compared[BEST_INTERVALS],
        run_to_failure=compared["run_to_failure"],
        scenarios={name: compared[name] for name in settings.scenarios},
        checks=verdicts(parts),
    )
    _write_tables(job, results, compared)
    notices = [*parts[0].notices, *_doubts(parts, today, items)]
    return CompareOutput(
        results=results,
        scope=scope,
        forced_h=today.yearly("forced_h").mean() if today else None,
        planned_h=today.yearly("planned_h").mean() if today else None,
        derated_h=today.yearly("derated_h").mean() if today else None,
        notices=[*notices, *contradictions(results.checks, job.study.study)],
    )


def _doubts(
    parts: list[SimulateOutput], today: Runs | None, items: dict[str, ItemFigures]
) -> Iterator[Notice]:
    """Cases that would not end, too few trips to trust, and trends that make much of the loss."""
    for name in parts[0].cases:
        shares = (part.cases[name].batches for part in parts)
        if endless := next((share for share in shares if isinstance(share, Endless)), None):
            message = (
                f"It fails or is renewed so often that the case '{name}' could not be simulated. "
                "Check the units of its life and interval, give its repairs a duration, or "
                "shorten simulation.horizon."
            )
            yield Notice(Code.SIMULATION_ENDLESS, endless.item, message)
    if today is None:
        return
    tripped, runs = int(np.count_nonzero(today.plant["trips"])), len(today.plant["trips"])
    if today.plant["failures"].any() and tripped < min(_FEW_TRIPS, runs):
        message = (
            f"The plant tripped in {tripped} of the {runs:,} runs, too few for the trips, the "
            "forced outages and their errors to be trusted. Raise simulation.runs."
        )
        yield Notice(Code.SIMULATION_FEW_TRIPS, "simulation", message)
    for item in parts[0].never_renewed:
        if (share := items[item].loss_share.mean) >= _TREND_SHARE:
            message = (
                "Its failure rate is rising and today's practice never renews it, so the "
                "simulation follows that trend beyond the records. That gives "
                f"{percent(share)} of the lost output, and much of any saving. If it would be "
                "overhauled sooner, state preventive.interval."
            )
            yield Notice(Code.SIMULATION_EXTRAPOLATES, item, message)


def _write_tables(job: Job, today: SimulationResults, compared: dict[str, ComparedCase]) -> None:
    rows = []
    for name, case in {"today": today, **compared}.items():
        changes = compared[name].difference.by_caption if name in compared else {}
        for caption, own in case.by_caption.items():
            if own:
                points = (point and point.mean for point in (own.p10, own.p50, own.p90))
                change = changes.get(caption)
                less = (change.mean, change.standard_error) if change else (None, None)
                rows.append((name, caption, own.mean, own.standard_error, *points, *less))
    captions = ["Case", "Figure", "Mean", "Standard error", "P10", "P50", "P90"]
    captions += ["Difference from today", "Standard error of the difference"]
    job.write_tuples("simulation", captions, rows)

    ranked = {name: item.by_caption for name, item in today.ranked}
    columns: dict[str, list[object]] = {"Item": list(ranked)}
    for caption in (str(field.title) for field in ItemFigures.model_fields.values()):
        figures = [item[caption] for item in ranked.values()]
        columns[caption] = [figure and figure.mean for figure in figures]
        columns[f"{caption}: standard error"] = [f and f.standard_error for f in figures]
    job.write_table("simulation_items", columns)
