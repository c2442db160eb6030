"""The overhaul result in a sentence, and the reasons to doubt it."""

from collections.abc import Iterator

from relpipe.display import duration, percent
from relpipe.maintenance.overhaul_search import ALL_BUT_CERTAIN, OverhaulOptima
from relpipe.records.notices import Code, Message
from relpipe.records.overhaul import OverhaulResults
from relpipe.stages.overhaul.inputs import OverhaulInputs

_SOLVERS_AGREE = 1e-3
_BEYOND_READINGS = 1.25


def advice(optima: OverhaulOptima, today: float | None, gain: float | None, unit: str) -> str:
    """What the search found."""
    best, time = optima.best, duration(optima.best.x, unit)
    way = "longest" if best.at_bound == "high" else "shortest"
    if optima.profitable is False:
        if best.at_bound:
            return (
                "The plant makes no profit at any overhaul interval that was tried, but its loss "
                f"still falls at the {way}, {time}."
            )
        return (
            "The plant makes no profit at any overhaul interval; it loses least with an overhaul "
            f"every {time}."
        )
    aim = "profit" if optima.profitable else "cost"
    if best.at_bound:
        return f"No overhaul interval is best: {aim} still improves at the {way} tried, {time}."
    goal = "the best profit" if optima.profitable else "the least cost"
    if today and gain is None:
        return (
            f"Of the intervals considered, {time} gives {goal}. Today's {duration(today, unit)} "
            "lies outside them and looks better on paper, so no gain is shown; read the warnings "
            "before changing it."
        )
    if today and optima.near_best(today):
        return f"Today's interval is within 1% of {goal}, which lies at {time}."
    return f"An interval of {time} gives {goal}."


def doubts(
    results: OverhaulResults, inputs: OverhaulInputs, optima: OverhaulOptima, unit: str
) -> Iterator[Message]:
    """Each warning that the result calls for."""
    best, today = results.best_h, results.current_interval_h
    if optima.profitable is False:
        yield (
            Code.NEVER_PROFITABLE,
            "The plant's costs exceed its income at every overhaul interval tried, so there is no "
            "break-even point. Check tariff_per_kwh, the fuel price and that all use one currency.",
        )
    if optima.best.at_bound:
        yield (
            Code.OVERHAUL_NO_OPTIMUM,
            f"The result still improves at {duration(optima.best.x, unit)}, where the search ends, "
            "so no interval is advised. Widen overhaul.between, or check that the study has both "
            "a fixed cost of an overhaul and something that worsens with time.",
        )
    if optima.ridge is not None:
        yield (
            Code.OVERHAUL_LONG_INTERVALS_IGNORED,
            f"Intervals beyond {duration(optima.ridge, unit, 2)} were not considered. Some look "
            "better, but only because the method charges one plant failure to an interval in "
            "which several would occur."
            + " The figures for today's interval are too good for the same reason."
            * (today is not None and today > optima.ridge),
        )
    low, high = inputs.searched
    if today is not None and not low <= today <= high:
        yield (
            Code.OVERHAUL_OUTSIDE_RANGE,
            f"Today's interval, {duration(today, unit)}, lies outside the range searched and may "
            "be better than the one found. Widen overhaul.between.",
        )
    if (solver := results.solver) and solver.difference > _SOLVERS_AGREE:
        yield (
            Code.SOLVER_DISAGREES,
            f"The {solver.name.replace('_', ' ')} solver differs from the exact one by "
            f"{percent(solver.difference, 1)}. The exact result is the one reported.",
        )
    if best is None:
        return
    changes = not (today and optima.near_best(today))
    longer = changes and today is not None and best > today
    if (chance := float(inputs.model.failure_probability(best))) > ALL_BUT_CERTAIN:
        yield (
            Code.OVERHAUL_UNSUPPORTED if longer else Code.OVERHAUL_FAILURE_CERTAIN,
            f"The plant is {percent(chance)} likely to fail within {duration(best, unit)}. The "
            "method charges at most one plant failure to an interval, so here the plant's "
            "reliability hardly affects the result. Make sure that production_loss and "
            "maintenance_cost include the repeated failures of a longer interval.",
        )
    line = results.heat_rate
    if line and (longer or not today) and best > _BEYOND_READINGS * line.last_reading_h:
        yield (
            Code.OVERHAUL_UNSUPPORTED,
            f"The heat-rate readings end at {duration(line.last_reading_h, unit)}, well before "
            f"the best interval of {duration(best, unit)}. Lengthen the interval in steps, by "
            "the end of overhaul.between, and keep measuring.",
        )
    if (whole := results.unscreened_best_h) and changes and not optima.near_best(whole):
        yield (
            Code.OVERHAUL_UNSUPPORTED,
            f"With the screened-out items back in the diagram, the best interval would be "
            f"{duration(whole, unit)} and not {duration(best, unit)}. Check their ratings under "
            "criticality.items.",
        )
