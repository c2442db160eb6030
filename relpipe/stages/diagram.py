"""Solves the block diagram: reliability, the critical subsystem, importance and cut sets."""

import math

import numpy as np

from relpipe.analysis.diagram.cut_sets import cut_sets_at, kinds_of
from relpipe.analysis.diagram.diagram_notices import notices
from relpipe.analysis.diagram.plant_inputs import PlantInputs, refusals
from relpipe.analysis.diagram.ranking import by_name, criticality_by_name, shared_names, target_rows
from relpipe.analysis.diagram.subsystems import Named, items_in, subsystems_of
from relpipe.life.arrays import floats
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.plant.importance import importance
from relpipe.plant.logic import single_points
from relpipe.plant.structure import CommonCause, Unit
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_CURVES = 4


def run(job: Job) -> Outcome:
    """Everything that the diagram says without repair, from new and from today's ages."""
    section, inputs = job.study.diagram, PlantInputs.of(job)
    assert section is not None
    names = [*section.blocks, *job.items]
    with refusals():
        named = Named(section, inputs.structure, inputs.models, names)
    plant, targets = named.plant, floats(section.targets)
    reached = plant.time_at([*targets, min(0.3, targets.min() / 2)])
    target_times = reached[:-1]
    end = max(reached[np.isfinite(reached)], default=0.0) or max(section.times, default=0.0)
    end = end or 10 * HOURS_PER_YEAR
    times = floats(section.times or _round_times(end, UNIT_HOURS[job.study.study.time_unit]))
    # Parts are ranked when the plant falls to the lowest target that it ever reaches.
    ranked_at = float(max(target_times[np.isfinite(target_times)], default=0.0) or end)
    grid = end * np.linspace(0, 1, 41) ** 1.5

    parts = importance(plant, ranked_at)
    units = by_name(parts, Unit)
    measured = {part.name for part in parts if not isinstance(part, CommonCause)}
    fatal = {unit.name for unit in single_points(inputs.structure)}
    order = sorted(units, key=lambda item: -round(units[item].criticality, 12))
    subsystems = subsystems_of(section)
    at_targets = named.at(np.where(np.isfinite(target_times), target_times, 0.0), subsystems)
    rows = target_rows(section, target_times, at_targets, order)
    curves = named.at(np.append(grid, ranked_at), [section.plant, *subsystems])
    subsystems.sort(key=lambda name: round(curves[name][-1], 12))
    cut_sets, cut_notices = cut_sets_at(plant, ranked_at)
    ages = inputs.ages()
    aged = plant.from_ages(ages) if ages else None
    results = {
        "top": section.plant,
        "method": plant.method,
        "times_h": times,
        "reliability": named.at(times, names),
        "mttf_h": plant.mean(),
        "targets": rows,
        "single_points": [item for item in order if item in fatal],
        "importance": {
            "time_h": ranked_at,
            "equipment": {item: vars(units[item]) for item in order},
            "common_cause": {k: vars(v) for k, v in by_name(parts, CommonCause).items()},
        },
        "cut_sets": cut_sets,
        "today": aged
        and {
            "reliability": aged.sf(times),
            "mttf_h": aged.mean(),
            "target_times_h": aged.time_at(targets),
        },
        "bands": None,
    }
    can_fail = max(curves[section.plant][-1], curves[subsystems[0]][-1]) < 1
    critical = subsystems[0] if can_fail else None
    inside = set(items_in(section, critical)) if critical else set()
    detail = {
        "headline": {
            "critical_block": critical,
            "critical_items": [i for i in order if i in inside and units[i].criticality > 0][:3],
            "single_points": results["single_points"],
        },
        "curve": {
            "time_h": grid,
            "plant": curves[section.plant][:-1],
            "today": aged and aged.sf(grid),
            "subsystems": [[name, curves[name][:-1]] for name in subsystems[:_CURVES]],
        },
        "subsystems": [[name, at_targets[name]] for name in subsystems],
        "subsystems_when_ranked": [curves[name][-1] for name in subsystems],
        "ranking": order,
        "cut_sets": kinds_of(cut_sets["likeliest"]) if cut_sets else [],
        "criticality": criticality_by_name(section, parts),
        "estimated": [name for name in section.blocks if name not in measured],
        "units": {item: len(own) for item, own in inputs.structure.units_of.items()},
        "shared": shared_names(inputs.structure),
    }
    _write_tables(job, results, detail)
    return Outcome({"diagram": results}, detail, [*notices(job, inputs, plant), *cut_notices])


def _round_times(end: float, unit: float) -> list[float]:
    """Five times of the form 1, 2 or 5 times a power of ten, in the study's unit."""
    power = math.floor(math.log10(end / unit))
    steps = [m * 10.0**e * unit for e in range(power - 2, power + 1) for m in (1, 2, 5)]
    return [time for time in steps if time <= end * (1 + 1e-9)][-5:]


def _write_tables(job: Job, results: Json, detail: Json) -> None:
    reliability, times = results["reliability"], results["times_h"]
    job.write_table(
        "reliability",
        {
            "Block or item": [name for name in reliability for _ in times],
            "Time (h)": np.tile(times, len(reliability)),
            "Reliability": np.concatenate(list(reliability.values())),
        },
    )
    ranked, fatal = results["importance"]["equipment"], set(results["single_points"])
    job.write_table(
        "importance",
        {
            "Item": list(ranked),
            "Units": [detail["units"][item] for item in ranked],
            "Single point of failure": ["yes" if item in fatal else "no" for item in ranked],
            "Time (h)": [results["importance"]["time_h"]] * len(ranked),
            "Criticality": [row["criticality"] for row in ranked.values()],
            "Birnbaum": [row["birnbaum"] for row in ranked.values()],
        },
    )
