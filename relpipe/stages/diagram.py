"""Solves the block diagram: reliability, the critical subsystem, importance and cut sets."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from relpipe.analysis.diagram.diagram_notices import notices
from relpipe.analysis.diagram.plant_inputs import PlantInputs, refusals
from relpipe.analysis.diagram.subsystems import Named, items_in, subsystems_of
from relpipe.life.arrays import Floats, floats
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.plant.cutsets import minimal_cut_sets
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.gates import Event, Switch
from relpipe.plant.importance import Importance, Part, importance
from relpipe.plant.logic import single_points
from relpipe.plant.structure import CommonCause, NoExactSolution, Structure, Unit
from relpipe.study.diagram import Diagram
from relpipe.study.units import HOURS_PER_YEAR, UNIT_HOURS

_CURVES, _CUT_SETS = 4, 50
_NOTHING = Importance(0.0, 0.0)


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
    units = _by_name(parts, Unit)
    measured = {part.name for part in parts if not isinstance(part, CommonCause)}
    fatal = {unit.name for unit in single_points(inputs.structure)}
    order = sorted(units, key=lambda item: -round(units[item].criticality, 12))
    subsystems = subsystems_of(section)
    at_targets = named.at(np.where(np.isfinite(target_times), target_times, 0.0), subsystems)
    rows = _targets(section, target_times, at_targets, order)
    curves = named.at(np.append(grid, ranked_at), [section.plant, *subsystems])
    subsystems.sort(key=lambda name: round(curves[name][-1], 12))
    cut_sets, cut_notices = _cut_sets(plant, ranked_at)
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
            "common_cause": {k: vars(v) for k, v in _by_name(parts, CommonCause).items()},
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
    critical = subsystems[0] if curves[subsystems[0]][-1] < 1 else None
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
        "cut_sets": _alike(cut_sets["likeliest"]) if cut_sets else [],
        "criticality": _colours(section, parts),
        "estimated": [name for name in section.blocks if name not in measured],
        "units": {item: len(own) for item, own in inputs.structure.units_of.items()},
        "shared": _shared(inputs.structure),
    }
    _write_tables(job, results, detail)
    return Outcome({"diagram": results}, detail, [*notices(job, inputs, plant), *cut_notices])


def _round_times(end: float, unit: float) -> list[float]:
    """Five times of the form 1, 2 or 5 times a power of ten, in the study's unit."""
    power = math.floor(math.log10(end / unit))
    steps = [m * 10.0**e * unit for e in range(power - 2, power + 1) for m in (1, 2, 5)]
    return [time for time in steps if time <= end * (1 + 1e-9)][-5:]


def _by_name(parts: Mapping[Part, Importance], kind: type[Part]) -> dict[str, Importance]:
    """The most critical part of each name."""
    found: dict[str, Importance] = {}
    for part, own in parts.items():
        known = found.get(part.name, _NOTHING)
        if isinstance(part, kind):
            found[part.name] = max(own, known, key=lambda i: (i.criticality, i.birnbaum))
    return found


def _colours(section: Diagram, parts: Mapping[Part, Importance]) -> dict[str, float]:
    """The criticality of each name. A block that shares parts takes that of its worst item."""
    found: dict[str, float] = {}
    for part, own in parts.items():
        if not isinstance(part, CommonCause):
            found[part.name] = max(found.get(part.name, 0.0), own.criticality)
    return {
        name: found[name] if name in found else max(found[i] for i in items_in(section, name))
        for name in section.below(section.plant)
    }


def _shared(structure: Structure) -> list[str]:
    """The names of the nodes that are members in more than one place."""
    seen, shared = set(), set()
    for node in structure.nodes:
        for member in () if isinstance(node, Unit) else node.members:
            if member in seen:
                shared.add(member.name)
            seen.add(member)
    return sorted(shared)


def _targets(
    section: Diagram, times: Floats, reliability: Mapping[str, Floats], order: list[str]
) -> list[Json]:
    rows = []
    for i, (target, time) in enumerate(zip(section.targets, times, strict=True)):
        least = min(reliability, key=lambda name: round(reliability[name][i], 12))
        inside = set(items_in(section, least))
        row: Json = {
            "critical": least,
            "critical_reliability": reliability[least][i],
            "equipment": [item for item in order if item in inside],
        }
        if math.isinf(time):
            row = {"critical": None, "critical_reliability": None, "equipment": []}
        rows.append({"reliability": target, "time_h": time, **row})
    return rows


def _cut_sets(plant: BlockDiagram, time: float) -> tuple[Json | None, list[Notice]]:
    def fails(event: Event) -> float:
        if isinstance(event, Unit | CommonCause):
            return 1 - float(plant.survival(event, floats(time)))
        assert isinstance(event, Switch)
        return 1 - event.block.switch_success

    def describe(event: Event) -> Json:
        if isinstance(event, Unit):
            several = len(plant.structure.units_of[event.name]) > 1
            return {"kind": "unit", "id": event.name, "unit": event.copy + 1 if several else None}
        kind = "switch" if isinstance(event, Switch) else "common_cause"
        return {"kind": kind, "id": event.name, "unit": None}

    try:
        found = minimal_cut_sets(plant.structure, fails, keep=_CUT_SETS)
    except NoExactSolution:
        message = (
            "The diagram has too many interlocking minimal cut sets to count, so none are listed. "
            "Its reliability and single points of failure are not affected."
        )
        return None, [Notice("cut_sets_not_counted", plant.structure.top.name, message)]
    place = {unit: i for i, unit in enumerate(plant.structure.units)}
    listed = [
        (chance, sorted(events, key=lambda e: place[e] if isinstance(e, Unit) else len(place)))
        for sets in found.likeliest.values()
        for chance, events in sets
    ]
    listed.sort(key=lambda pair: -float(f"{pair[0]:.10g}"))
    return {
        "counts": [{"size": size, "count": count} for size, count in found.counts.items()],
        "has_larger": found.has_larger,
        "likeliest": [
            {"probability": chance, "events": [describe(event) for event in events]}
            for chance, events in listed[:_CUT_SETS]
        ],
    }, []


def _alike(likeliest: list[Json]) -> list[Json]:
    """The likeliest kinds of cut set: those that differ only in which copies fail are one row."""
    rows: dict[tuple[object, ...], Json] = {}
    for found in likeliest:
        events = Counter((event["kind"], event["id"]) for event in found["events"])
        key = (f"{found['probability']:.6g}", *sorted(events.items()))
        named = [[{"kind": kind, "id": name}, units] for (kind, name), units in events.items()]
        rows.setdefault(key, {"probability": found["probability"], "events": named})
    return [row for row in rows.values() if row["probability"] > 0][:10]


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
