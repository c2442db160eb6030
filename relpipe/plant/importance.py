"""How much each unit, common cause and block matters to the plant at one time."""

from dataclasses import dataclass

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.plant.curves import Table
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.logic import Logic
from relpipe.plant.standby import Accuracy, standby_curve, table_times
from relpipe.plant.structure import CommonCause, Node, Standby

Part = Node | CommonCause
_ACCURACY = Accuracy(tolerance=1e-5, density=20, samples=100_000)


@dataclass(frozen=True)
class Importance:
    """For a unit in a common-cause group, both measures concern the failures it has alone."""

    birnbaum: float
    """Plant reliability with the part perfect, less that with the part failed from the start."""
    criticality: float
    """The share of the plant's probability of failure that would go if the part never failed."""


def importance(diagram: BlockDiagram, t: float) -> dict[Part, Importance]:
    """Every unit and common cause, and each block that shares nothing with the rest."""
    times = np.array([float(t)])
    unreliability = 1 - float(diagram.sf(times)[0])
    return {
        part: Importance(
            birnbaum=float(np.clip(gain[0] + loss[0], 0, 1)),
            criticality=float(np.clip(gain[0] / unreliability, 0, 1)) if unreliability > 0 else 0.0,
        )
        for part, (gain, loss) in _stakes(diagram, diagram.logic, times).items()
    }


def _stakes(diagram: BlockDiagram, logic: Logic, t: Floats) -> dict[Part, Floats]:
    """Two rows a part: what the top gains if it is perfect, and loses if it has failed."""
    values = diagram.gate_values(logic, t)
    slopes = logic.gradient({gate: value * np.ones(len(t)) for gate, value in values.items()})
    gates = {
        part: gate
        for part, gate in [*logic.gates.items(), *logic.events.items()]
        if gate in slopes and (gate.inputs or gate.event is not None)
    }
    stakes: dict[Part, Floats] = {
        part: slopes[gate] * np.array([1 - values[gate], values[gate]])
        for part, gate in gates.items()
        if isinstance(part, Node | CommonCause)
    }
    for block in logic.standbys:
        inner = _within(diagram, block, logic.standbys[block], t)
        stakes.update({part: slopes[logic.events[block]] * rows for part, rows in inner.items()})
    return stakes


def _within(
    diagram: BlockDiagram, block: Standby, members: tuple[Logic, ...], t: Floats
) -> dict[Part, Floats]:
    """Solve the block again for a batch: each member as it is, and with each part changed."""
    curves = [diagram.curve(member) for member in members]
    times = table_times(curves, _ACCURACY)
    times = times[: max(int(np.searchsorted(times, t.max())) + 3, 4)]
    tables = [Table(times, curve(times)) for curve in curves]
    stakes = {}
    for i, member in enumerate(members):
        inner, now = _stakes(diagram, member, times), tables[i].values
        rows = [now, *(now + g for g, _ in inner.values()), *(now - x for _, x in inner.values())]
        changed = [*tables[:i], Table(times, np.array(rows)), *tables[i + 1 :]]
        result = standby_curve(block, changed, times, _ACCURACY)(t)
        perfect, failed = np.split(result[1:], 2)
        for part, best, worst in zip(inner, perfect, failed, strict=True):
            stakes[part] = np.array([best - result[0], result[0] - worst])
    return stakes
