"""The programmes in a sentence, and warnings where their figures rest on weak ground."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from relpipe import display
from relpipe.life.distributions import Exponential, NeverFails, Weibull
from relpipe.maintenance.programmes.counts import suits_jiang
from relpipe.maintenance.programmes.model import Plant, Terms
from relpipe.maintenance.programmes.techniques import time_to_floor
from relpipe.records.notices import Code, Notice
from relpipe.records.programmes import NO_PREVENTIVE, DatedOutage, ProgrammesResults
from relpipe.study.programmes import Programmes
from relpipe.text import some_of


def notices(
    section: Programmes,
    plant: Plant,
    common: Terms,
    results: ProgrammesResults,
    outages: Mapping[str, list[DatedOutage]],
    unit: str,
) -> Iterator[Notice]:
    """Every warning of the programmes stage."""
    yield from _no_durations(plant, common)
    yield from _all_at_once(section, outages)
    if section.renewal_function == "jiang":
        yield from _jiang(plant, results)
    for name, result in results.named.items():
        stops = [(o.at_h, o.at_h + o.duration_h) for o in outages[name] if o.stops_plant]
        if result.availability == 0:
            yield Notice(
                Code.DOWNTIME_EXCEEDS_HORIZON,
                name,
                f"Under the programme {name}, repairs and shutdowns add up to more than the "
                "horizon, so its availability is given as 0. Check the units of the durations.",
            )
        elif late := [a for (a, b), (c, _) in pairwise([*stops, (plant.horizon, 0)]) if b > c]:
            yield Notice(
                Code.SHUTDOWNS_OVERLAP,
                name,
                f"In the programme {name}, the shutdown at {display.duration(late[0], unit)} runs "
                "into the next one or past the horizon. Its hours are counted in full.",
            )
    for name, programme in section.compare.items():
        floors = dict.fromkeys(plant.models, programme.reliability_floor)
        floors |= dict.fromkeys(programme.high_risk, 1 - programme.risk_limit)
        generated = programme.technique not in (None, "cbm")
        early = [
            i for i in floors if generated and time_to_floor(plant, i, floors[i]) < section.step
        ]
        if early:
            yield Notice(
                Code.STEP_TOO_LONG,
                name,
                f"The programme {name} cannot keep {some_of(early)} within its limit on "
                "reliability, even with a renewal at every step. Shorten programmes.step.",
            )


def _all_at_once(section: Programmes, outages: Mapping[str, list[DatedOutage]]) -> Iterator[Notice]:
    stated = {name for name, programme in section.compare.items() if programme.shutdown}
    sizes = (len(o.items) for name, own in outages.items() if name not in stated for o in own)
    most = max(sizes, default=0)
    if section.shutdown is None and most > 3:
        yield Notice(
            Code.SHUTDOWN_NOT_STATED,
            "programmes",
            f"A shutdown is taken to last only as long as its longest job, even one for {most:,} "
            "items. If crews or space limit that, state programmes.shutdown with 'first' and "
            "'each_further'.",
        )


def _no_durations(plant: Plant, terms: Terms) -> Iterator[Notice]:
    failing = [item for item, model in plant.models.items() if not isinstance(model, NeverFails)]
    for code, kind, items in (
        (Code.NO_REPAIR_DURATION, "repair", [i for i in failing if terms.costs[i].repair_h == 0]),
        (Code.NO_PREVENTIVE_DURATION, "preventive", [i for i in failing if terms.job_h(i) == 0]),
    ):
        if items:
            yield Notice(
                code,
                "programmes",
                f"The programmes count {kind} work on {some_of(items)} as taking no time, which "
                f"flatters every programme that relies on it. State {kind}.duration.",
            )


def _jiang(plant: Plant, results: ProgrammesResults) -> Iterator[Notice]:
    unsuited = [
        item
        for item, model in plant.models.items()
        if not suits_jiang(model) and not isinstance(model, Exponential | NeverFails)
    ]
    if unsuited:
        yield Notice(
            Code.JIANG_NOT_APPLICABLE,
            "programmes",
            "Jiang's formula needs a two-parameter Weibull life with a shape of 1 or more, so the "
            f"failures of {some_of(unsuited)} are counted exactly instead.",
        )
    beyond = [
        (name, own.availability, own.exact_availability)
        for item, model in plant.models.items()
        if isinstance(model, Weibull) and suits_jiang(model)
        for name, own in (results.named | {NO_PREVENTIVE: results.no_preventive}).items()
        if own.exact_availability is not None
        and np.diff([0, *own.schedule_h[item], plant.horizon]).max() > model.scale
    ]
    if beyond:
        worst, rough, exact = max(beyond, key=lambda row: abs(row[2] - row[1]))
        yield Notice(
            Code.JIANG_OUT_OF_RANGE,
            "programmes",
            "Jiang's formula holds only up to about an item's scale, and items run longer than "
            f"that here. The error is largest with {worst}: {display.percent(rough, 2)} where the "
            f"exact count gives {display.percent(exact, 2)}. Remove 'renewal_function: jiang' "
            "before you act on these figures.",
        )


def advice(section: Programmes, results: ProgrammesResults, unit: str) -> str:
    """One sentence for the first page. Schedules are judged with the same durations."""
    nothing, best = results.no_preventive, results.best
    over = f"Over {display.duration(section.horizon, unit)},"
    without = display.percent(nothing.availability, 2)
    if section.search is None or best is None:
        name = max(results.compared, key=lambda name: results.compared[name].schedule_effect)
        gain = results.compared[name].schedule_effect
        if gain <= 0:
            return f"{over} no schedule compared beats the {without} of no preventive work."
        subject = f"the best schedule compared, {name},"
    elif not any(best.schedule_h.values()):
        aim = "lowers the cost" if section.search.goal == "cost" else "raises the availability"
        return f"{over} no preventive schedule {aim} of a plant that is available {without}."
    else:
        gain, stops = best.schedule_effect, best.shutdowns
        subject = (
            f"the best schedule for {section.search.goal}, with {stops or 'no'} "
            f"shutdown{'s' * (stops != 1)},"
        )
    reached = display.percent(nothing.availability + gain, 2)
    if nothing.exact_availability is not None:
        exactly = display.percent(nothing.exact_availability, 2)
        without += f" by Jiang's formula, or {exactly} counted exactly"
    return f"{over} {subject} gives {reached} availability; no preventive work gives {without}."
