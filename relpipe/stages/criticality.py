"""Places each item in the risk matrix, then screens out those that need no plant overhaul."""

import math
from collections.abc import Iterator, Mapping
from statistics import fmean

from relpipe import display
from relpipe.analysis.diagram.plant_inputs import duty_paces, refusals
from relpipe.analysis.diagram.structure import build_structure
from relpipe.analysis.life.failure_rates import failure_rate
from relpipe.analysis.life.models import current_ages, fitted_model
from relpipe.analysis.policy.economics import mean_duration
from relpipe.analysis.remarks import some_of
from relpipe.life.distributions import Distribution, Exponential, NeverFails
from relpipe.life.processes import PowerLaw
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.structure import Structure
from relpipe.risk.rates import band_of
from relpipe.risk.screening import PLACES, Redundancy
from relpipe.study.criticality import Criticality, ItemCriticality
from relpipe.study.units import HOURS_PER_YEAR

_RISKS = ("high", None, "medium", "low")
_PLACE_WORDS = {
    "long_stop": "stops the plant for a long repair",
    "stop": "stops the plant",
    "last_reserve": "leaves no reserve",
    "reserve_left": "leaves a reserve",
}
_PUBLIC = ("likelihood", "consequence", "risk", "mtbf_h", "rest_mtbf_h", "screening", "reason")


def run(job: Job) -> Outcome:
    """Rate and screen every item."""
    matrix = job.study.criticality
    assert matrix is not None
    structure = build_structure(job.study.diagram, job.items)
    redundancy = Redundancy(structure)
    rows = {name: _rated(job, matrix, redundancy, name) for name in job.items}
    clocks = {name: job.history(name)["clock_rate"] for name in job.items}
    paces = duty_paces(structure, clocks)
    # A standby unit runs full time while its partner is overhauled.
    lives = {
        name: _constant_rate(row["rate"] and row["rate"] * paces[name] / clocks[name])
        for name, row in rows.items()
    }
    for row in rows.values():
        row.update(_screened(row, redundancy, lives))

    ordered = sorted(
        rows.values(),
        key=lambda row: (
            row["screening"] != "kept",
            _RISKS.index(row["risk"]),
            -(row["rate"] or 0),
        ),
    )
    columns = ("item", *_PUBLIC, "likelihood_basis", "consequence_basis", "overhaul_h")
    job.write_table("criticality", {key: [row[key] for row in ordered] for key in columns})
    outcomes = [row["screening"] for row in ordered]
    results = {
        "funnel": {
            "all": len(rows),
            "after_risk": len(rows) - outcomes.count("low_risk"),
            "after_redundancy": outcomes.count("kept"),
        },
        "items": {name: {key: row[key] for key in _PUBLIC} for name, row in rows.items()},
    }
    detail = {"rows": ordered, "matrix": _cells(matrix, ordered)}
    return Outcome({"criticality": results}, detail, list(_notices(job, structure, ordered)))


def _rated(job: Job, matrix: Criticality, redundancy: Redundancy, name: str) -> Json:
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


def _constant_rate(rate: float | None) -> Distribution | None:
    if rate is None:
        return None
    return Exponential(1 / rate) if rate else NeverFails()


def _screened(row: Json, redundancy: Redundancy, lives: Mapping[str, Distribution | None]) -> Json:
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


def _cells(matrix: Criticality, rows: list[Json]) -> list[Json]:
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


def _notices(job: Job, structure: Structure, rows: list[Json]) -> Iterator[Notice]:
    gaps = {
        "likelihood": "have neither a history nor a given model",
        "consequence": "are not in the diagram",
    }
    for axis, cause in gaps.items():
        if names := [row["item"] for row in rows if row[axis] is None]:
            yield Notice(
                "criticality_not_rated",
                "criticality",
                f"These items {cause}, so they have no place in the risk matrix: {some_of(names)}. "
                f"State their {axis} under criticality.items.",
            )
    untimed = [
        row["item"]
        for row in rows
        if row["screening"] == "kept" and row["place"] in PLACES[1:] and row["overhaul_h"] is None
    ]
    if untimed:
        yield Notice(
            "overhaul_duration_unknown",
            "criticality",
            f"These redundant items pass the screening only because the duration of their overhaul "
            f"is unknown: {some_of(untimed)}. State it as overhaul under criticality.items.",
        )
    guessed = any(row["consequence_basis"] != "stated" for row in rows)
    if job.study.diagram is None and guessed and len(structure.units) > 1:
        yield Notice(
            "criticality_without_diagram",
            "criticality",
            "The study has no diagram, so every item is taken to stop the plant. Add a diagram, or "
            "state each item's consequence under criticality.items.",
        )
