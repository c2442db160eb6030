"""The faults of the plant's sections that can be found without fitting anything."""

from collections.abc import Collection

from relpipe.inputs.plant import refusals
from relpipe.inputs.structure import build_structure, check_diagram
from relpipe.life.distributions import Exponential
from relpipe.plant.standby import ROUGH
from relpipe.stages.diagram.subsystems import NamedReliability
from relpipe.stages.simulation.structures import structures_of
from relpipe.study.root import Study


def check_plant(study: Study, items: Collection[str]) -> None:
    """Raise the InputError that a run would raise about the plant's structure."""
    if not (study.diagram or study.simulation or study.programmes or study.criticality):
        return
    if study.diagram:
        check_diagram(study.diagram, items)
    structure = build_structure(study.diagram, items)
    if study.diagram:
        any_lives = dict.fromkeys(items, Exponential(1.0))
        with refusals():
            NamedReliability(study.diagram, structure, any_lives, study.diagram.blocks, ROUGH)
    if study.simulation:
        structures_of(study, items)
