"""Finds the interval between overhauls, and what it gains over today's."""

import math
from dataclasses import replace

import numpy as np

from relpipe import display
from relpipe.analysis.risk.overhaul_curves import (
    curves_at,
    marked_times,
    reliability_curves,
    times_to_draw,
)
from relpipe.analysis.risk.overhaul_inputs import Inputs
from relpipe.analysis.risk.overhaul_notices import advice, notices
from relpipe.errors import InputError
from relpipe.maintenance.overhaul import OverhaulModel, negative_from
from relpipe.maintenance.overhaul_search import OverhaulPlan, objective, plan_overhaul, sensitivity
from relpipe.maintenance.solvers import Minimum
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.streams import stream
from relpipe.study.overhaul import Overhaul

STEP = 0.2


def run(job: Job) -> Outcome:
    """Search, then write the curves and the sensitivity."""
    study, unit = job.study.overhaul, job.study.study.time_unit
    assert study is not None
    inputs = Inputs(job, study)
    model = inputs.model()
    low, high = study.between[0], _longest(study, model, inputs.notices, unit)
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.isfinite(objective(model)(np.array([low, high]))).all():
            raise InputError("overhaul: the costs grow too large to compute; check the polynomials")
    plan = plan_overhaul(model, low, high)

    results: Json = _found(study, model, plan) | {
        "human_reliability": model.human_reliability,
        "reliability": {"source": inputs.source, "items": inputs.modelled, "weibull": None},
        "heat_rate": inputs.heat_rate,
        "solver": _second_opinion(job, study, model, plan, (low, high)),
        "unscreened_best_h": None,
        "sensitivity": [
            {"input": effect.name, "best_h": effect.intervals, "per_h": effect.values}
            for effect in sensitivity(model, low, high, STEP)
        ],
    }
    if inputs.unscreened is not None:
        whole = plan_overhaul(replace(model, reliability=inputs.unscreened), low, high)
        results["unscreened_best_h"] = _optimum(whole.best)
    results["advice"] = advice(results, plan.best, unit)

    marks = dict(marked_times(results))
    times = times_to_draw(list(marks.values()), low, high)
    curves = curves_at(model, times)
    detail = {
        "range_h": (low, high),
        "step": STEP,
        "best_h": _optimum(plan.best),
        "curves": curves,
        "marks": [
            {"name": name} | {key: row[0] for key, row in curves_at(model, np.array([t])).items()}
            for name, t in sorted(marks.items(), key=lambda mark: mark[1])
        ],
        "reliability": reliability_curves(inputs, model, times[-1], results["reliability"]),
        "readings": inputs.readings,
        "major_failures": [
            major | {"probability": failure.probability(plan.best.x)}
            for major, failure in zip(inputs.majors, model.major_failures, strict=True)
        ],
    }
    job.write_table("overhaul", curves)
    _write_sensitivity(job, results["sensitivity"])
    warnings = [*inputs.notices, *notices(results, detail, model, plan, unit)]
    return Outcome({"overhaul": results}, detail, warnings)


def _longest(study: Overhaul, model: OverhaulModel, warnings: list[Notice], unit: str) -> float:
    """The search ends where a polynomial leaves the data it was fitted to and turns negative."""
    polynomials = {
        "overhaul.production_loss": model.production_loss,
        "overhaul.maintenance_cost": model.maintenance_cost,
        "the heat rate under overhaul.income": model.income.heat_rate if model.income else (0.0,),
    }
    end, key = min((negative_from(terms), key) for key, terms in polynomials.items())
    if end >= study.between[1]:
        return study.between[1]
    fault = f"{key} is negative beyond {display.duration(end, unit)}"
    if end <= max(study.between[0], study.interval or 0):
        raise InputError(f"{fault}; check its numbers, which start with the constant")
    message = (
        f"The search for the interval stops early, since {fault}. Set overhaul.between to the "
        "range in which that polynomial holds."
    )
    warnings.append(Notice("overhaul_negative_polynomial", "overhaul", message))
    return end


def _optimum(minimum: Minimum | None) -> float | None:
    return None if minimum is None or minimum.at_bound else minimum.x


def _found(study: Overhaul, model: OverhaulModel, plan: OverhaulPlan) -> Json:
    profitable = None if plan.best_profit is None else plan.best_profit.value < 0
    best, today = _optimum(plan.best), study.interval
    gain = None
    if best is not None and today is not None:
        gain = float(objective(model)(np.array(today))) - plan.best.value
        if gain < 0:  # by rounding, or since today's lies where the search did not go
            gain = 0.0 if math.isclose(today, best, rel_tol=1e-4) else None
    return {
        "best_profit_h": best if profitable else None,
        "least_loss_h": best if profitable is False else None,
        "least_cost_h": _optimum(plan.least_cost),
        "break_even_h": plan.break_even,
        "window_h": None if best is None else plan.window,
        "profitable": profitable,
        "profit_per_h": -plan.best.value if model.income and best else None,
        "least_cost_per_h": None if plan.least_cost.at_bound else plan.least_cost.value,
        "current_interval_h": today,
        "current_profit_per_h": model.profit_rate(today) if today and model.income else None,
        "current_cost_per_h": model.cost_rate(today) if today else None,
        "gain_per_h": gain,
    }


def _second_opinion(
    job: Job, study: Overhaul, model: OverhaulModel, exact: OverhaulPlan, ends: tuple[float, float]
) -> Json | None:
    if study.solver == "auto":
        return None
    rng = stream(job.study.study.seed, "overhaul", "solver")
    found = plan_overhaul(model, *ends, study.solver, rng)
    pairs = ((found.best, exact.best), (found.least_cost, exact.least_cost))
    return {
        "name": study.solver,
        "best_profit_h": _optimum(found.best_profit),
        "least_cost_h": _optimum(found.least_cost),
        "generations": len(found.best.trace),
        "difference": max(abs(theirs.x / ours.x - 1) for theirs, ours in pairs),
    }


def _write_sensitivity(job: Job, effects: list[Json]) -> None:
    rows = [
        (effect["input"], change, effect["best_h"][side], effect["per_h"][side])
        for effect in effects
        for side, change in enumerate((-STEP, STEP))
    ]
    with_income = job.study.overhaul and job.study.overhaul.income
    captions = ("input", "change", "best_h", "profit_per_h" if with_income else "cost_per_h")
    job.write_table(
        "overhaul_sensitivity", dict(zip(captions, zip(*rows, strict=True), strict=True))
    )
