"""The simulation's work, from the plant's real units and the rates that the history shows."""

from collections.abc import Mapping

from relpipe.inputs.remarks import refuse
from relpipe.plant.structure import Structure
from relpipe.study.equipment import Equipment
from relpipe.study.simulation import Simulation
from relpipe.study.workload import Workload


def checked_events(
    simulation: Simulation,
    items: Mapping[str, Equipment],
    structure: Structure,
    mtbf_h: Mapping[str, float],
) -> float:
    """About how many events one case holds. Raises InputError where a slip makes them futile."""
    units = {name: len(own) for name, own in structure.units_of.items()}
    work = Workload(simulation, items, units, mtbf_h)
    refuse([f"{'.'.join(map(str, fault.path))}: {fault.message}" for fault in work.faults()])
    return work.events
