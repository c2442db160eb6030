"""Reliability by the names of the study, and the subsystems among which one is critical."""

from collections.abc import Iterable, Mapping
from graphlib import TopologicalSorter

import numpy as np

from relpipe.inputs.structure import structure_of
from relpipe.life.arrays import Floats
from relpipe.life.models import Model
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.standby import FINE, Accuracy
from relpipe.plant.structure import Structure, postorder
from relpipe.study.diagram import Diagram


def subsystems_of(section: Diagram) -> list[str]:
    """The members of the top block. A series of nothing but blocks is a heading, and is opened."""
    if section.subsystems:
        return list(dict.fromkeys(section.subsystems))
    blocks = section.blocks
    if section.plant not in blocks:
        return [section.plant]

    def opened(name: str) -> list[str]:
        members = blocks[name].members if name in blocks else ()
        heading = (
            len(members) > 1
            and bool(blocks[name].series and blocks[section.plant].series)
            and all(member.name in blocks and member.copies is None for member in members)
        )
        return [member.name for member in members] if heading or name == section.plant else []

    return [name for name in postorder(section.plant, opened) if not opened(name)]


class NamedReliability:
    """The plant, and any of the study's blocks and items, from new.

    A block inside a standby, or outside the plant, is solved as a plant of its own.
    """

    def __init__(
        self,
        section: Diagram,
        structure: Structure,
        models: Mapping[str, Model],
        names: Iterable[str],
        accuracy: Accuracy = FINE,
    ) -> None:
        self.plant = BlockDiagram(structure, models, accuracy)
        self._models, self._blocks, self._diagrams = models, section.blocks, [self.plant]
        left = set(names) - {node.name for node in self.plant.logic.gates}
        uses = {name: [m.name for m in block.members] for name, block in section.blocks.items()}
        for name in reversed(list(TopologicalSorter(uses).static_order())):
            if name in left and name in section.blocks:
                self._diagrams.append(BlockDiagram(structure_of(section, name), models, accuracy))
                left -= {node.name for node in self._diagrams[-1].logic.gates}

    def at(self, t: Floats, names: Iterable[str]) -> dict[str, Floats]:
        """The reliability of each name; an item's is that of one running unit."""
        found: dict[str, Floats] = {}
        for diagram in self._diagrams:
            for node, values in diagram.reliabilities(t).items():
                found.setdefault(node.name, values)
        return {
            name: (found[name] if name in self._blocks else self._models[name].sf(t))
            * np.ones(t.shape)
            for name in names
        }
