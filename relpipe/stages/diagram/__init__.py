"""Solves the block diagram: reliability, the critical subsystem, importance and cut sets."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from types import UnionType

import numpy as np

from relpipe.inputs.plant import PlantInputs, refusals
from relpipe.inputs.structure import check_diagram
from relpipe.life.arrays import Floats, floats
from relpipe.pipeline.job import Job
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.importance import Importance, Part, importance
from relpipe.plant.logic import single_points
from relpipe.plant.structure import CommonCause, Node, Unit, members_of
from relpipe.records import diagram as records
from relpipe.stages.diagram.cut_sets import cut_sets_at
from relpipe.stages.diagram.notices import notices
from relpipe.stages.diagram.subsystems import NamedReliability, subsystems_of
from relpipe.study.diagram import Diagram
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_CURVES = 4


def run(job: Job) -> records.DiagramOutput:
    """Everything that the diagram says without repair, from new and from today's ages."""
    section = job.study.diagram
    assert section is not None
    check_diagram(section, job.items)
    inputs = PlantInputs.of(job)
    structure, names = inputs.structure, [*section.blocks, *job.items]
    with refusals():
        named = NamedReliability(section, structure, inputs.models, names)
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
    items = dict(sorted(_by_name(parts, Unit).items(), key=lambda i: -round(i[1].criticality, 12)))
    fatal = {unit.name for unit in single_points(structure)}
    subsystems = subsystems_of(section)
    at_targets = named.at(np.where(np.isfinite(target_times), target_times, 0.0), subsystems)
    curves = named.at(np.append(grid, ranked_at), [section.plant, *subsystems])
    subsystems.sort(key=lambda name: round(curves[name][-1], 12))
    cut_sets, cut_notices = cut_sets_at(plant, ranked_at)
    aged = plant.from_ages(ages) if (ages := inputs.ages()) else None
    results = records.DiagramResults(
        top=section.plant,
        method=plant.method,
        times_h=times.tolist(),
        reliability={name: values.tolist() for name, values in named.at(times, names).items()},
        mttf_h=plant.mean(),
        targets=list(_targets(section, target_times, at_targets, list(items))),
        single_points=[item for item in items if item in fatal],
        importance=records.Ranking(
            time_h=ranked_at, equipment=items, common_cause=_by_name(parts, CommonCause)
        ),
        cut_sets=cut_sets,
        today=None if aged is None else _from_today(aged, times, targets),
        bands=None,
    )
    units = {item: len(own) for item, own in structure.units_of.items()}
    _write_tables(job, results, units)
    can_fail = max(curves[section.plant][-1], curves[subsystems[0]][-1]) < 1
    inside = set(section.below(subsystems[0]) if can_fail else ())
    places = Counter(member for node in structure.nodes for member in members_of(node))
    return records.DiagramOutput(
        results=results,
        units=units,
        subsystems={
            name: records.Subsystem(
                at_targets=at_targets[name].tolist(), when_ranked=curves[name][-1]
            )
            for name in subsystems
        },
        critical_block=subsystems[0] if can_fail else None,
        critical_items=[i for i in items if i in inside and items[i].criticality > 0][:3],
        curves=records.ReliabilityCurves(
            time_h=grid.tolist(),
            plant=curves[section.plant][:-1].tolist(),
            today=None if aged is None else aged.sf(grid).tolist(),
            subsystems={name: curves[name][:-1].tolist() for name in subsystems[:_CURVES]},
        ),
        criticality={name: own.criticality for name, own in _by_name(parts, Node).items()},
        shared=sorted({member.name for member, count in places.items() if count > 1}),
        notices=[*notices(job, inputs, plant), *cut_notices],
    )


def _round_times(end: float, unit: float) -> list[float]:
    """Five times of the form 1, 2 or 5 times a power of ten, in the study's unit."""
    power = math.floor(math.log10(end / unit))
    steps = [m * 10.0**e * unit for e in range(power - 2, power + 1) for m in (1, 2, 5)]
    return [time for time in steps if time <= end * (1 + 1e-9)][-5:]


def _from_today(aged: BlockDiagram, times: Floats, targets: Floats) -> records.FromToday:
    reliability, reached = aged.sf(times).tolist(), aged.time_at(targets).tolist()
    return records.FromToday(reliability=reliability, mttf_h=aged.mean(), target_times_h=reached)


def _by_name(
    parts: Mapping[Part, Importance], kind: type | UnionType
) -> dict[str, records.PartImportance]:
    """The most critical part of each name, among those of one kind."""
    most: dict[str, tuple[float, float]] = {}
    for part, own in parts.items():
        if isinstance(part, kind):
            most[part.name] = max((own.criticality, own.birnbaum), most.get(part.name, (0.0, 0.0)))
    return {n: records.PartImportance(birnbaum=b, criticality=c) for n, (c, b) in most.items()}


def _targets(
    section: Diagram, times: Floats, reliability: Mapping[str, Floats], ranked: list[str]
) -> Iterator[records.Target]:
    """For each target, the least reliable subsystem then, and its items in the given order."""
    for i, (target, time) in enumerate(zip(section.targets, times, strict=True)):
        least = min(reliability, key=lambda name: round(reliability[name][i], 12))
        fails = math.isfinite(time) and reliability[least][i] != 1
        inside = set(section.below(least) if fails else ())
        yield records.Target(
            reliability=target,
            time_h=time,
            critical=least if fails else None,
            critical_reliability=reliability[least][i] if fails else None,
            equipment=[item for item in ranked if item in inside],
        )


def _write_tables(job: Job, results: records.DiagramResults, units: Mapping[str, int]) -> None:
    points = [
        (name, time, value)
        for name, values in results.reliability.items()
        for time, value in zip(results.times_h, values, strict=True)
    ]
    job.write_tuples("reliability", ("Block or item", "Time (h)", "Reliability"), points)
    fatal, when = set(results.single_points), results.importance.time_h
    captions = ("Item", "Units", "Single point of failure", "Time (h)", "Criticality", "Birnbaum")
    rows = [
        (item, units[item], "yes" if item in fatal else "no", when, own.criticality, own.birnbaum)
        for item, own in results.importance.equipment.items()
    ]
    job.write_tuples("importance", captions, rows)
