"""The programmes in a sentence, and warnings where their figures rest on weak ground."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from relpipe import display
from relpipe.life.distributions import Exponential, NeverFails, Weibull
from relpipe.maintenance.programmes.counts import suits_jiang
from relpipe.maintenance.programmes.model import Evaluation, Plant, Terms
from relpipe.maintenance.programmes.techniques import time_to_floor
from relpipe.pipeline.job import Json, Notice
from relpipe.study.programmes import Programmes
from relpipe.text import some_of


def notices(
    section: Programmes,
    plant: Plant,
    common: Terms,
    records: Mapping[str, Json],
    evaluated: Mapping[str, Evaluation],
    unit: str,
) -> Iterator[Notice]:
    """Every warning of the programmes stage."""
    yield from _no_durations(plant, common)
    yield from _all_at_once(section, evaluated)
    if section.renewal_function == "jiang":
        yield from _jiang(plant, records)
    for name, result in evaluated.items():
        stops = [(w.at_h, w.at_h + w.duration_h) for w in result.work if w.stops_plant]
        if result.availability == 0:
            yield Notice(
                "downtime_exceeds_horizon",
                name,
                f"Under the programme {name}, repairs and shutdowns add up to more than the "
                "horizon, so its availability is given as 0. Check the units of the durations.",
            )
        elif late := [a for (a, b), (c, _) in pairwise([*stops, (plant.horizon, 0)]) if b > c]:
            yield Notice(
                "shutdowns_overlap",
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
                "step_too_long",
                name,
                f"The programme {name} cannot keep {some_of(early)} within its limit on "
                "reliability, even with a renewal at every step. Shorten programmes.step.",
            )


def _all_at_once(section: Programmes, evaluated: Mapping[str, Evaluation]) -> Iterator[Notice]:
    stated = {name for name, programme in section.compare.items() if programme.shutdown}
    works = (work for name, e in evaluated.items() if name not in stated for work in e.work)
    most = max((len(work.items) for work in works), default=0)
    if section.shutdown is None and most > 3:
        yield Notice(
            "shutdown_not_stated",
            "programmes",
            f"A shutdown is taken to last only as long as its longest job, even one for {most:,} "
            "items. If crews or space limit that, state programmes.shutdown with 'first' and "
            "'each_further'.",
        )


def _no_durations(plant: Plant, terms: Terms) -> Iterator[Notice]:
    failing = [item for item, model in plant.models.items() if not isinstance(model, NeverFails)]
    kinds = {
        "repair": [item for item in failing if terms.costs[item].repair_h == 0],
        "preventive": [item for item in failing if terms.job_h(item) == 0],
    }
    for kind, items in kinds.items():
        if items:
            yield Notice(
                f"no_{kind}_duration",
                "programmes",
                f"The programmes count {kind} work on {some_of(items)} as taking no time, which "
                f"flatters every programme that relies on it. State {kind}.duration.",
            )


def _jiang(plant: Plant, records: Mapping[str, Json]) -> Iterator[Notice]:
    unsuited = [
        item
        for item, model in plant.models.items()
        if not suits_jiang(model) and not isinstance(model, Exponential | NeverFails)
    ]
    if unsuited:
        yield Notice(
            "jiang_not_applicable",
            "programmes",
            "Jiang's formula needs a two-parameter Weibull life with a shape of 1 or more, so the "
            f"failures of {some_of(unsuited)} are counted exactly instead.",
        )
    beyond = {
        name: None
        for item, model in plant.models.items()
        if isinstance(model, Weibull) and suits_jiang(model)
        for name, record in records.items()
        if np.diff([0, *record["schedule_h"][item], plant.horizon]).max() > model.scale
    }
    if beyond:
        errors = {n: records[n]["exact_availability"] - records[n]["availability"] for n in beyond}
        worst = max(errors, key=lambda name: abs(errors[name]))
        shown = [
            display.percent(records[worst][k], 2) for k in ("availability", "exact_availability")
        ]
        yield Notice(
            "jiang_out_of_range",
            "programmes",
            "Jiang's formula holds only up to about an item's scale, and items run longer than "
            f"that here. The error is largest with {worst}: "
            f"{shown[0]} where the exact count gives {shown[1]}. Remove 'renewal_function: jiang' "
            "before you act on these figures.",
        )


def advice(section: Programmes, results: Json, unit: str) -> str:
    """One sentence for the first page. Schedules are judged with the same durations."""
    nothing, best = results["no_preventive"], results["best"]
    over = f"Over {display.duration(section.horizon, unit)},"
    without = display.percent(nothing["availability"], 2)
    if section.search is None:
        name = max(results["compared"], key=lambda n: results["compared"][n]["schedule_effect"])
        gain = results["compared"][name]["schedule_effect"]
        if gain <= 0:
            return f"{over} no schedule compared beats the {without} of no preventive work."
        subject = f"the best schedule compared, {name},"
    elif not any(best["schedule_h"].values()):
        aim = "lowers the cost" if section.search.goal == "cost" else "raises the availability"
        return f"{over} no preventive schedule {aim} of a plant that is available {without}."
    else:
        gain, stops = best["schedule_effect"], best["shutdowns"]
        subject = (
            f"the best schedule for {section.search.goal}, with {stops or 'no'} "
            f"shutdown{'s' * (stops != 1)},"
        )
    reached = display.percent(nothing["availability"] + gain, 2)
    if nothing["exact_availability"] is not None:
        exactly = display.percent(nothing["exact_availability"], 2)
        without += f" by Jiang's formula, or {exactly} counted exactly"
    return f"{over} {subject} gives {reached} availability; no preventive work gives {without}."
