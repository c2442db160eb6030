"""What is advised for each item, with its yearly saving, its due dates and its evidence."""

import math
from datetime import datetime, timedelta

from relpipe.display import chance, duration
from relpipe.pipeline.job import Job
from relpipe.records.diagram import DiagramOutput
from relpipe.records.fit import FitOutput
from relpipe.records.fmea import RcmOutput
from relpipe.records.history import IngestOutput, ItemHistory, UnitDates, UnitHistory
from relpipe.records.notices import Code
from relpipe.records.policy import BootstrapOutput, OptimiseOutput
from relpipe.records.results import Grade, PlanLine
from relpipe.records.simulation import CompareOutput
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR

STRONG = (10, 0.975)
MODERATE = (5, 0.8)
"""The failures, and the probability that the advice pays, which each grade asks for."""
DOUBTS = {
    Code.FIT_REJECTED: "poor fit",
    Code.UNITS_DIFFER: "units differ",
    Code.BACKTEST_FAILED: "backtest missed",
    Code.REPAIR_EFFECT_UNCLEAR: "repairs may not renew",
}
"""The warnings about a model that lower its grade."""
_RETIRED = "Nothing: all of its units are retired."
_LEFT_TO_RCM = "Do not run it to failure: it has a safety or hidden failure mode. See its RCM task."


def plan_of(job: Job) -> list[PlanLine]:
    """Changes first, by saving; those whose saving is unknown follow, then the rest as listed."""
    return sorted(
        (_line(job, name) for name in job.items),
        key=lambda x: (not x.change, x.saving_per_year is None, -(x.saving_per_year or 0)),
    )


def _line(job: Job, name: str) -> PlanLine:
    """The item's own optimum, unless safety overrules it."""
    best, history = job.read(OptimiseOutput, name), job.read(ItemHistory, name)
    rcm, diagram, policy = job.find(RcmOutput), job.find(DiagramOutput), best.policy
    dates = job.read(IngestOutput).items[name].units
    in_service = [pair for pair in zip(history.units, dates, strict=True) if not pair[1].retired]
    units = (diagram.units.get(name, 0) if diagram else 0) or (len(in_service) if dates else 1)
    limit = rcm.interval_limits_h.get(name) if rcm else None

    advice, change, adopted = best.recommendation, best.changes, policy if best.changes else None
    interval = adopted.interval_h if adopted else best.practice_h
    if not units:
        advice, change, interval, adopted = _RETIRED, False, None, None
    elif limit and (interval or math.inf) > limit:
        advice = f"Renew within {duration(limit, job.study.study.time_unit)}, its limit for safety."
        change, interval, adopted = True, limit, None
    elif rcm and name in rcm.guarded and policy and interval is None:
        advice, change, interval, adopted = _LEFT_TO_RCM, False, best.practice_h, None

    def yearly(per_h: float | None) -> float | None:
        return None if per_h is None else per_h * (HOURS_PER_YEAR * history.clock_rate * units)

    saving, window = (adopted.saving_per_h, adopted.window_h) if adopted else (None, None)
    ranges = (job.find(BootstrapOutput, name) or BootstrapOutput()).ranges
    spread = ranges.saving_per_h if ranges and saving is not None else None
    from_renewal = policy is not None and policy.action in ("block", "minimal_repair")
    grade, reason = _evidence(job, name)
    return PlanLine(
        item=name,
        advice=advice,
        change=change,
        interval_h=interval,
        window_h=(window[0], min(window[1] or math.inf, limit)) if window and limit else window,
        units=units,
        saving_per_year=yearly(saving),
        saving_range=spread and (yearly(spread[0]), yearly(spread[1])),
        due={
            unit.tag: due_date(unit, dated, interval, history.clock_rate, from_renewal)
            for unit, dated in in_service
            if interval and (adopted is None or adopted.supported)  # tentative advice has no date
        },
        evidence=grade,
        evidence_reason=reason,
    )


def due_date(
    unit: UnitHistory, dates: UnitDates, interval_h: float, clock_rate: float, from_renewal: bool
) -> str | None:
    """The day on which a unit reaches `interval_h`, which is in the past if it is overdue.

    The interval counts `from_renewal`, or else from the last event of either kind. There is no
    date without a dated history, nor at an unknown age, unless the interval is already used up.
    """
    left_h = interval_h - (unit.since_renewal_h if from_renewal else unit.since_event_h)
    known = unit.new_at_start or (unit.renewals_h if from_renewal else unit.events_h)
    if dates.end is None or clock_rate <= 0 or (left_h > 0 and not known):
        return None
    try:
        due = datetime.fromisoformat(dates.end) + timedelta(hours=left_h / clock_rate)
    except OverflowError:
        return None
    return due.date().isoformat()


def _evidence(job: Job, name: str) -> tuple[Grade, str]:
    fit, policy = job.read(FitOutput, name), job.read(OptimiseOutput, name).policy
    failures = job.read(IngestOutput).items[name].observed.failures
    if (simulated := job.find(CompareOutput)) and name in simulated.contradicted:
        return "weak", "the plant simulation disagrees"
    if fit.life.status == "given":
        return "assumed", "the study states the model"
    if policy is None or not policy.supported:
        return "weak", counted(failures, "failure")
    raised = {notice.code for notice in fit.notices}
    doubts, pays = [words for code, words in DOUBTS.items() if code in raised], None
    if (ranges := (job.find(BootstrapOutput, name) or BootstrapOutput()).ranges) is None:
        doubts.append("no bootstrap")
    elif (pays := ranges.p_saving) is None and (renewal := ranges.p_preventive_pays) is not None:
        pays = 1 - renewal if policy.action == "run_to_failure" else renewal
    certainty = [] if pays is None else [f"{chance(pays)} sure"]
    reason = ", ".join([counted(failures, "failure"), *certainty, *doubts])
    sure = MODERATE[1] if pays is None else pays
    if failures >= STRONG[0] and sure >= STRONG[1] and not doubts:
        return "strong", reason
    moderate = failures >= MODERATE[0] and sure >= MODERATE[1] and len(doubts) <= 1
    return "moderate" if moderate else "weak", reason
