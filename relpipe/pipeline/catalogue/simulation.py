"""The stages that simulate the plant: the runs, in parts, and their gathering."""

import math

from relpipe.pipeline.stage import Stage
from relpipe.study.root import Study
from relpipe.study.units import HOURS_PER_YEAR

_UNIT_YEARS_PER_PART = 25_000_000
_MOST_PARTS = 16


def _parts(study: Study) -> int:
    """Enough parts that each takes some ten seconds, since starting one takes two."""
    assert study.simulation is not None
    members = sum(block.size for block in study.diagram.blocks.values()) if study.diagram else 0
    units = max(len(study.equipment), members, 10)
    cases = 6 + len(study.simulation.scenarios)  # three practices, and as much again for checks
    years = study.simulation.runs * study.simulation.horizon / HOURS_PER_YEAR
    return min(math.ceil(units * cases * years / _UNIT_YEARS_PER_PART), _MOST_PARTS)


STAGES = (
    Stage(
        "simulate",
        sections=(
            *("simulation", "programmes", "study.seed"),
            *("diagram.top", "diagram.blocks", "diagram.shared", "diagram.common_cause"),
        ),
        item_keys=("repair", "preventive", "policy"),
        needs=("history", "fit", "optimise", "programmes"),
        when=lambda study: study.simulation is not None,
        parts=_parts,
    ),
    Stage(
        "simulation",
        sections=("simulation", "study.time_unit", "study.currency"),
        needs=("simulate",),
        when=lambda study: study.simulation is not None,
    ),
)
