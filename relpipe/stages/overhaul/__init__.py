"""Finds the interval between overhauls, and what it gains over today's."""

import math
from dataclasses import replace

import numpy as np

from relpipe.life.arrays import rounded
from relpipe.maintenance.overhaul_search import (
    OverhaulOptima,
    objective,
    search_overhaul,
    sensitivity,
)
from relpipe.maintenance.solvers import Minimum
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput
from relpipe.records.notices import Notice
from relpipe.records.overhaul import (
    SENSITIVITY_STEP,
    MajorRisk,
    Mark,
    OverhaulOutput,
    OverhaulResults,
    PlantReliability,
    SecondOpinion,
    Sensitivity,
)
from relpipe.stages.overhaul.curves import rates_at, reliability_curves, times_to_draw
from relpipe.stages.overhaul.inputs import OverhaulInputs
from relpipe.stages.overhaul.limits import guards, safe_h
from relpipe.stages.overhaul.notices import advice, doubts
from relpipe.streams import stream
from relpipe.year import HOURS_PER_YEAR

_RISK_POINTS = 400


def run(job: Job) -> OverhaulOutput:
    """Search, then write the curves and the sensitivity."""
    study, unit = job.study.overhaul, job.study.study.time_unit
    assert study is not None
    inputs = OverhaulInputs(job, study)
    model, searched, today = inputs.model, inputs.searched, study.interval
    optima = search_overhaul(model, *searched)
    best, marks = _interval(optima.best), _marks(optima, today)
    curve = rates_at(model, times_to_draw(list(marks.values()), *searched))
    reliability, weibull = reliability_curves(inputs, curve[-1].interval_h)
    gain = unscreened_best = None
    if best is not None and today is not None:
        gain = float(objective(model)(np.array(today))) - optima.best.value
        if gain < 0:  # by rounding, or since today's lies where the search did not go
            gain = 0.0 if math.isclose(today, best, rel_tol=1e-4) else None
    if inputs.unscreened is not None:
        whole = replace(model, reliability=inputs.unscreened)
        unscreened_best = _interval(search_overhaul(whole, *searched).best)
    results = OverhaulResults(
        best_profit_h=marks.get("best_profit"),
        least_loss_h=marks.get("least_loss"),
        least_cost_h=marks.get("least_cost"),
        break_even_h=optima.break_even,
        window_h=None if best is None else optima.window,
        profitable=optima.profitable,
        profit_per_h=-optima.best.value if model.income and best else None,
        least_cost_per_h=None if optima.least_cost.at_bound else optima.least_cost.value,
        current_interval_h=today,
        current_profit_per_h=float(model.profit_rate(today)) if today and model.income else None,
        current_cost_per_h=float(model.cost_rate(today)) if today else None,
        gain_per_h=gain,
        human_reliability=model.human_reliability,
        reliability=PlantReliability(source=inputs.source, items=inputs.modelled, weibull=weibull),
        heat_rate=inputs.heat_rate,
        solver=_second_opinion(job.study.study.seed, inputs, optima),
        unscreened_best_h=unscreened_best,
        sensitivity=[
            Sensitivity(input=effect.name, best_h=effect.intervals, per_h=effect.values)
            for effect in sensitivity(model, *searched, SENSITIVITY_STEP)
        ],
        advice=advice(optima, today, gain, unit),
    )
    found = [Notice(code, "overhaul", text) for code, text in doubts(results, inputs, optima, unit)]
    as_good = today and (gain is None or optima.near_best(today))
    ages = np.geomspace(1.0, 100 * HOURS_PER_YEAR, _RISK_POINTS)
    within = ages.clip(min(searched[0], today or math.inf), max(searched[1], today or 0.0))
    upkeep = objective(model)(within) - inputs.price / within
    job.write_rows("overhaul", curve, lambda rates: rates.model_dump(exclude_none=True))
    _write_sensitivity(job, results)
    return OverhaulOutput(
        results=results,
        guarded=[
            m.item for m in study.major_failure if m.item and m.health_loss and not m.risk_limit
        ],
        wanted_h=best if best and not as_good else today,
        safe_h=safe_h(job, inputs),
        guards=list(guards(job, inputs)),
        held=[name for name in inputs.items if job.read(AdviseOutput, name).held],
        price=inputs.price,
        risk_times_h=rounded(ages, 9),
        upkeep_per_h=upkeep.tolist(),
        searched_h=searched,
        curve=curve,
        marks={mark: rates_at(model, np.array([time]))[0] for mark, time in marks.items()},
        reliability=reliability,
        readings=inputs.readings,
        major_failures=[
            MajorRisk(
                item=stated.item,
                age_h=major.age,
                loss=major.loss,
                probability=rounded(major.probability(ages), 9),
            )
            for stated, major in zip(study.major_failure, model.major_failures, strict=True)
        ],
        notices=[*inputs.notices, *found],
    )


def _interval(minimum: Minimum | None) -> float | None:
    return None if minimum is None or minimum.at_bound else minimum.x


def _marks(optima: OverhaulOptima, today: float | None) -> dict[Mark, float]:
    first, last = optima.break_even or (None, None)
    times: dict[Mark, float | None] = {
        "today": today,
        "first_break_even": first,
        "last_break_even": last,
        "best_profit" if optima.profitable else "least_loss": _interval(optima.best_profit),
        "least_cost": _interval(optima.least_cost),
    }
    known = [(mark, time) for mark, time in times.items() if time is not None]
    return dict(sorted(known, key=lambda pair: pair[1]))


def _second_opinion(
    seed: int, inputs: OverhaulInputs, exact: OverhaulOptima
) -> SecondOpinion | None:
    if (solver := inputs.study.solver) == "auto":
        return None
    rng = stream(seed, "overhaul", "solver")
    found = search_overhaul(inputs.model, *inputs.searched, solver, rng)
    pairs = ((found.best, exact.best), (found.least_cost, exact.least_cost))
    return SecondOpinion(
        name=solver,
        best_profit_h=_interval(found.best_profit),
        least_cost_h=_interval(found.least_cost),
        generations=len(found.best.trace),
        difference=max(abs(theirs.x / ours.x - 1) for theirs, ours in pairs),
    )


def _write_sensitivity(job: Job, results: OverhaulResults) -> None:
    rows = [
        (effect.input, change, effect.best_h[side], effect.per_h[side])
        for effect in results.sensitivity
        for side, change in enumerate((-SENSITIVITY_STEP, SENSITIVITY_STEP))
    ]
    goal = "cost_per_h" if results.profitable is None else "profit_per_h"
    job.write_tuples("overhaul_sensitivity", ("input", "change", "best_h", goal), rows)
