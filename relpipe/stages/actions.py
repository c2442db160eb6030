"""Each item's advice as a line of the plan: its yearly saving, its due dates and its evidence."""

from collections.abc import Mapping
from dataclasses import dataclass

from relpipe.display import percent
from relpipe.ingest.due import due_date
from relpipe.pipeline.job import Json, Outcome
from relpipe.study.units import HOURS_PER_YEAR

STRONG = (10, 0.95)
MODERATE = (5, 0.8)
"""The failures, and the probability that the advice pays, which each grade asks for."""
_LEFT_TO_RCM = "Do not run it to failure: it has a safety or hidden failure mode. See its RCM task."


@dataclass(frozen=True)
class Context:
    """What the plant-wide stages know about one item."""

    tracked: Json
    """The item's part of the ingest stage's detail."""
    copies: int
    """Its units in the diagram; 0 where it has none there."""
    guarded: bool
    """It has a failure mode for which RCM rules out running to failure."""
    contradicted: bool
    """The plant's simulation does not bear out its advice."""


def plan_line(name: str, results: Json, stages: Mapping[str, Outcome], context: Context) -> Json:
    """One item's line. `change` says whether anything should be done differently from today."""
    policy, ranges = results.get("policy") or {}, results.get("bootstrap") or {}
    detail, tracked = stages["optimise"].detail, context.tracked
    in_service = [unit for unit in tracked["units"] if unit["end_date"] or not unit["observed_to"]]
    units = context.copies or (len(in_service) if tracked["units"] else 1)
    yearly = HOURS_PER_YEAR * tracked["clock_rate"] * units
    interval = policy.get("interval_h")
    overruled = context.guarded and policy.get("action") == "run_to_failure"
    change = bool(detail.get("changes")) and units > 0 and not overruled
    saving = policy.get("saving_per_h") if change else None
    spread = ranges.get("saving_per_h") if saving is not None else None
    grade, why = _evidence(results, stages["fit"].detail.get("evidence") or {}, context)
    # A tentative interval gets no date, and neither does one that is not worth adopting.
    firm = policy.get("supported") or detail.get("held")
    planned = interval if change or detail.get("held") else detail.get("practice_h")
    minimal = policy.get("action") != "age"
    due = {
        unit["tag"]: due_date(unit, planned, tracked["clock_rate"], minimal)
        for unit in (in_service if planned and firm and not overruled else [])
    }
    return {
        "item": name,
        "advice": _LEFT_TO_RCM if overruled else detail["recommendation"],
        "change": change,
        "units": units,
        "saving_per_year": None if saving is None else saving * yearly,
        "saving_range": spread and [None if end is None else end * yearly for end in spread],
        "due": due,
        "evidence": grade,
        "evidence_reason": why,
    }


def ranked(lines: list[Json]) -> list[Json]:
    """Changes first, by saving; those whose saving is unknown follow, then the rest as listed."""
    return sorted(
        lines,
        key=lambda line: (
            not line["change"],
            line["saving_per_year"] is None,
            -(line["saving_per_year"] or 0),
        ),
    )


def _evidence(results: Json, checks: Json, context: Context) -> tuple[str, str]:
    failures = results["history"]["failures"]
    counted = f"{failures:,} failure{'s' * (failures != 1)}"
    if context.contradicted:
        return "weak", "the plant simulation disagrees"
    if results["life"]["status"] == "given":
        return "assumed", "the study states the model"
    if not (results.get("policy") or {}).get("supported"):
        return "weak", counted
    ranges = results.get("bootstrap") or {}
    pays = ranges.get("p_saving")
    doubts = [
        doubt
        for doubt, raised in {
            "poor fit": checks.get("fit_rejected"),
            "units differ": checks.get("units_differ"),
            "backtest missed": checks.get("backtest_ok") is False,
            "no bootstrap": not ranges,
        }.items()
        if raised
    ]
    if pays is None and ranges.get("p_preventive_pays") is not None:
        preventive = results["policy"]["action"] != "run_to_failure"
        pays = ranges["p_preventive_pays"] if preventive else 1 - ranges["p_preventive_pays"]
    reasons = [counted, *([] if pays is None else [f"{percent(pays)} sure"]), *doubts]
    sure = MODERATE[1] if pays is None else pays
    if failures >= STRONG[0] and sure >= STRONG[1] and not doubts:
        return "strong", ", ".join(reasons)
    moderate = failures >= MODERATE[0] and sure >= MODERATE[1] and len(doubts) <= 1
    return "moderate" if moderate else "weak", ", ".join(reasons)
