"""The importance of a diagram's parts, by the names that the study gives them."""

import math
from collections.abc import Mapping

from relpipe.analysis.diagram.subsystems import items_in
from relpipe.life.arrays import Floats
from relpipe.pipeline.job import Json
from relpipe.plant.importance import Importance, Part
from relpipe.plant.structure import CommonCause, Structure, Unit
from relpipe.study.diagram import Diagram

_NOTHING = Importance(0.0, 0.0)


def by_name(parts: Mapping[Part, Importance], kind: type[Part]) -> dict[str, Importance]:
    """The most critical part of each name."""
    found: dict[str, Importance] = {}
    for part, own in parts.items():
        known = found.get(part.name, _NOTHING)
        if isinstance(part, kind):
            found[part.name] = max(own, known, key=lambda i: (i.criticality, i.birnbaum))
    return found


def criticality_by_name(section: Diagram, parts: Mapping[Part, Importance]) -> dict[str, float]:
    """The criticality of each name. A block that shares parts takes that of its worst item."""
    found: dict[str, float] = {}
    for part, own in parts.items():
        if not isinstance(part, CommonCause):
            found[part.name] = max(found.get(part.name, 0.0), own.criticality)
    return {
        name: found[name] if name in found else max(found[i] for i in items_in(section, name))
        for name in section.below(section.plant)
    }


def shared_names(structure: Structure) -> list[str]:
    """The names of the nodes that are members in more than one place."""
    seen, shared = set(), set()
    for node in structure.nodes:
        for member in () if isinstance(node, Unit) else node.members:
            if member in seen:
                shared.add(member.name)
            seen.add(member)
    return sorted(shared)


def target_rows(
    section: Diagram, times: Floats, reliability: Mapping[str, Floats], order: list[str]
) -> list[Json]:
    """For each target, the least reliable subsystem then, and its items in the given order."""
    rows = []
    for i, (target, time) in enumerate(zip(section.targets, times, strict=True)):
        least = min(reliability, key=lambda name: round(reliability[name][i], 12))
        inside = set(items_in(section, least))
        row: Json = {
            "critical": least,
            "critical_reliability": reliability[least][i],
            "equipment": [item for item in order if item in inside],
        }
        if math.isinf(time) or reliability[least][i] == 1:
            row = {"critical": None, "critical_reliability": None, "equipment": []}
        rows.append({"reliability": target, "time_h": time, **row})
    return rows
