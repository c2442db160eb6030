"""The faults of the plant's sections that can be found without fitting anything."""

from collections.abc import Collection

from relpipe.analysis.diagram.plant_inputs import refusals
from relpipe.analysis.diagram.structure import build_structure
from relpipe.analysis.diagram.subsystems import Named
from relpipe.analysis.simulation.structures import structures_of
from relpipe.life.distributions import Exponential
from relpipe.plant.standby import ROUGH
from relpipe.study.root import Study


def check_plant(study: Study, items: Collection[str]) -> None:
    """Raise the InputError that a run would raise about the plant's structure."""
    if not (study.diagram or study.simulation or study.programmes or study.criticality):
        return
    structure = build_structure(study.diagram, items)
    if study.diagram:
        any_lives = dict.fromkeys(items, Exponential(1.0))
        with refusals():
            Named(study.diagram, structure, any_lives, study.diagram.blocks, ROUGH)
    if study.simulation:
        structures_of(study, items)
