"""A row for each item: its place in the risk matrix, and what the screening does with it."""

import math
from collections.abc import Mapping
from statistics import fmean

from relpipe import display
from relpipe.analysis.diagram.plant_inputs import refusals
from relpipe.analysis.life.failure_rates import failure_rate
from relpipe.analysis.life.models import current_ages, fitted_model
from relpipe.analysis.policy.economics import mean_duration
from relpipe.life.distributions import Distribution, Exponential, NeverFails
from relpipe.life.processes import PowerLaw
from relpipe.pipeline.job import Job, Json
from relpipe.plant.diagram import BlockDiagram
from relpipe.risk.rates import band_of
from relpipe.risk.screening import PLACES, Redundancy
from relpipe.study.criticality import Criticality, ItemCriticality
from relpipe.year import HOURS_PER_YEAR

_PLACE_WORDS = {
    "long_stop": "stops the plant for a long repair",
    "stop": "stops the plant",
    "last_reserve": "leaves no reserve",
    "reserve_left": "leaves a reserve",
}


def rated(job: Job, matrix: Criticality, redundancy: Redundancy, name: str) -> Json:
    """The item's likelihood, consequence and risk, each with its basis."""
    item, history = job.items[name], job.history(name)
    stated = matrix.items.get(name, ItemCriticality())
    rate, basis = _rate(job, name, history)
    likelihood = stated.likelihood
    if likelihood is None and rate is not None:
        bands = matrix.likelihood_bands
        likelihood = bands[band_of(rate, [matrix.likelihood[band] for band in bands])]

    places = [redundancy.place(unit) for unit in redundancy.distinct_units(name)]
    place: str | None = min(places, key=PLACES.index, default=None)
    repair_h = mean_duration(item.repair, history["repair_h"])
    if place == "stop" and repair_h >= matrix.from_diagram.long_from:
        place = "long_stop"
    consequence = stated.consequence or (getattr(matrix.from_diagram, place) if place else None)
    risk = None
    if likelihood and consequence:
        risk = matrix.rows[likelihood][matrix.consequence.index(consequence)]
    placed = _PLACE_WORDS[place] if place else "is not in the diagram"
    return {
        "item": name,
        "rate": rate,
        "mtbf_h": 1 / rate if rate else None,
        "likelihood": likelihood,
        "likelihood_basis": "stated" if stated.likelihood else basis,
        "place": place,
        "consequence": consequence,
        "consequence_basis": "stated" if stated.consequence else placed,
        "risk": risk,
        "overhaul_h": stated.overhaul
        or mean_duration(item.preventive, history["preventive_h"])
        or None,
    }


def _rate(job: Job, name: str, history: Json) -> tuple[float | None, str]:
    """The history's mean rate, or today's where a fitted trend has already carried it higher."""
    evidence = failure_rate(history, job.items[name].life)
    if evidence is None:
        return None, "no history or model"
    fit = job.item_outcome("fit", name)
    model, ages = fitted_model(fit), current_ages(fit)
    if isinstance(model, PowerLaw) and model.shape > 1 and ages:
        today = fmean(model.intensity(ages)) * history["clock_rate"]
        if today > evidence.rate.value:
            return today, f"today's rate on a rising trend, after {evidence}"
    return evidence.rate.value, str(evidence)


def constant_rate(rate: float | None) -> Distribution | None:
    """A life with this failure rate; None where the rate is unknown."""
    if rate is None:
        return None
    return Exponential(1 / rate) if rate else NeverFails()


def screened(row: Json, redundancy: Redundancy, lives: Mapping[str, Distribution | None]) -> Json:
    """Whether the item is kept, or at which step it drops out, and why."""

    def verdict(screening: str, reason: str, rest_mtbf: float | None = None) -> Json:
        return {"screening": screening, "reason": reason, "rest_mtbf_h": rest_mtbf}

    if row["risk"] == "low":
        return verdict("low_risk", f"Low risk: {row['likelihood']} and {row['consequence']}.")
    risk = f"{row['risk'].capitalize()} risk" if row["risk"] else "Not rated"
    if row["place"] is None:
        return verdict("kept", f"{risk}, and the diagram shows no reserve for it.")
    if row["place"] in ("stop", "long_stop"):
        return verdict("kept", f"{risk}, and the plant cannot run without it.")
    if row["overhaul_h"] is None:
        return verdict("kept", f"{risk}; it is redundant, but its overhaul's duration is unknown.")
    rest = _rest_mtbf(row["item"], redundancy, lives)
    if rest is None:
        return verdict("kept", f"{risk}; it is redundant, but its group's failure rate is unknown.")
    runs = "never fails" if math.isinf(rest) else f"has an MTBF of {_time(rest, 2)}"
    overhaul = _time(row["overhaul_h"], 2)
    facts = f"{risk}, but" if rest > row["overhaul_h"] else f"{risk}, and"
    reason = f"{facts} the rest of its group {runs}; its overhaul takes {overhaul}."
    return verdict("redundant" if rest > row["overhaul_h"] else "kept", reason, rest)


def _rest_mtbf(
    item: str, redundancy: Redundancy, lives: Mapping[str, Distribution | None]
) -> float | None:
    """The units that carry on are not new, so each is taken at its constant mean rate."""
    means = []
    for unit in redundancy.distinct_units(item):
        rest = redundancy.rest_of_group(unit)
        known = {name: life for name in rest.units_of if (life := lives[name]) is not None}
        if len(known) < len(rest.units_of):
            return None
        with refusals():
            means.append(BlockDiagram(rest, known).mean())
    return min(means)


def matrix_cells(matrix: Criticality, rows: list[Json]) -> list[Json]:
    """The matrix as it is drawn: the most frequent band on top."""
    inside: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        inside.setdefault((row["likelihood"], row["consequence"]), []).append(row["item"])
    bands = matrix.likelihood_bands
    limits = [None, *(matrix.likelihood[band] for band in bands)]
    return [
        {
            "likelihood": band,
            "mtbf": display.span((limits[n + 1] or None, limits[n]), _time),
            "cells": [
                {"risk": risk, "ids": inside.get((band, consequence), [])}
                for consequence, risk in zip(matrix.consequence, matrix.rows[band], strict=True)
            ],
        }
        for n, band in reversed(list(enumerate(bands)))
    ]


def _time(hours: float, digits: int = 3) -> str:
    """In a unit that suits its size, since these run from hours to decades."""
    units = ((HOURS_PER_YEAR, "years"), (HOURS_PER_YEAR / 6, "months"), (48, "d"), (0, "h"))
    return display.duration(hours, next(unit for least, unit in units if hours >= least), digits)
