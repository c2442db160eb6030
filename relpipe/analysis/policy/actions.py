"""Each item's advice as a line of the plan: its yearly saving, its due dates and its evidence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from relpipe.display import duration, percent
from relpipe.ingest.due import due_date
from relpipe.pipeline.job import Json, Outcome
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR

STRONG = (10, 0.975)
MODERATE = (5, 0.8)
"""The failures, and the probability that the advice pays, which each grade asks for."""
_SUREST = 0.999  # every resample agreeing is not certainty
_RETIRED = "Nothing: all of its units are retired."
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
    limit_h: float | None
    """The longest interval that the risk limit of such a mode allows."""
    contradicted: bool
    """The plant's simulation does not bear out its advice."""
    unit: str


def plan_line(name: str, results: Json, stages: Mapping[str, Outcome], context: Context) -> Json:
    """One item's line. `change` says whether anything should be done differently from today."""
    policy, ranges = results.get("policy") or {}, results.get("bootstrap") or {}
    detail, tracked = stages["optimise"].detail, context.tracked
    in_service = [unit for unit in tracked["units"] if unit["end_date"] or not unit["observed_to"]]
    units = context.copies or (len(in_service) if tracked["units"] else 1)
    choice = _choose(policy, detail, context) if units else _Choice(_RETIRED, False, None)
    saving = policy.get("saving_per_h") if choice.change and choice.optimum else None
    spread = ranges.get("saving_per_h") if saving is not None else None
    yearly = HOURS_PER_YEAR * tracked["clock_rate"] * units
    grade, why = _evidence(results, stages["fit"].detail.get("evidence") or {}, context)
    from_renewal = policy.get("action") in ("block", "minimal_repair")
    due = {}
    # A tentative interval gets no date.
    if choice.interval_h and not (choice.optimum and not policy["supported"]):
        for unit in in_service:
            due[unit["tag"]] = due_date(
                unit, choice.interval_h, tracked["clock_rate"], from_renewal
            )
    return {
        "item": name,
        "advice": choice.advice,
        "change": choice.change,
        "interval_h": choice.interval_h,
        "window_h": _capped(policy["window_h"], context.limit_h) if choice.optimum else None,
        "units": units,
        "saving_per_year": None if saving is None else saving * yearly,
        "saving_range": spread and [None if end is None else end * yearly for end in spread],
        "due": due,
        "evidence": grade,
        "evidence_reason": why,
    }


@dataclass(frozen=True)
class _Choice:
    advice: str
    change: bool
    interval_h: float | None
    optimum: bool = False
    """The optimiser's own interval is adopted."""


def _choose(policy: Json, detail: Json, context: Context) -> _Choice:
    """The optimiser's advice, unless safety overrules it."""
    today = policy["interval_h"] if detail.get("held") else detail.get("practice_h")
    choice = _Choice(detail["recommendation"], False, today)
    if detail.get("changes"):
        choice = _Choice(detail["recommendation"], True, policy["interval_h"], optimum=True)
    if context.limit_h and (choice.interval_h or math.inf) > context.limit_h:
        advice = f"Renew within {duration(context.limit_h, context.unit)}, its limit for safety."
        return _Choice(advice, True, context.limit_h)
    if context.guarded and policy and choice.interval_h is None:
        return _Choice(_LEFT_TO_RCM, False, today)
    return choice


def _capped(window: list[float | None] | None, limit_h: float | None) -> list[float | None] | None:
    return [window[0], min(window[1] or math.inf, limit_h)] if window and limit_h else window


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
    seen = counted(failures, "failure")
    if context.contradicted:
        return "weak", "the plant simulation disagrees"
    if results["life"]["status"] == "given":
        return "assumed", "the study states the model"
    if not (results.get("policy") or {}).get("supported"):
        return "weak", seen
    ranges = results.get("bootstrap") or {}
    pays = ranges.get("p_saving")
    doubts = [
        doubt
        for doubt, raised in {
            "poor fit": checks.get("fit_rejected"),
            "units differ": checks.get("units_differ"),
            "backtest missed": checks.get("backtest_ok") is False,
            "repairs may not renew": checks.get("repair_unclear"),
            "no bootstrap": not ranges,
        }.items()
        if raised
    ]
    if pays is None and ranges.get("p_preventive_pays") is not None:
        preventive = results["policy"]["action"] != "run_to_failure"
        pays = ranges["p_preventive_pays"] if preventive else 1 - ranges["p_preventive_pays"]
    reasons = [seen, *([] if pays is None else [f"{percent(min(pays, _SUREST))} sure"]), *doubts]
    sure = MODERATE[1] if pays is None else pays
    if failures >= STRONG[0] and sure >= STRONG[1] and not doubts:
        return "strong", ", ".join(reasons)
    moderate = failures >= MODERATE[0] and sure >= MODERATE[1] and len(doubts) <= 1
    return "moderate" if moderate else "weak", ", ".join(reasons)
