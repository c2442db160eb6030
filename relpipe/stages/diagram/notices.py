"""Warnings about a diagram that may not say what its author meant."""

from collections.abc import Iterator

from relpipe.inputs.plant import PlantInputs
from relpipe.life.distributions import NeverFails
from relpipe.pipeline.job import Job
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.standby import is_sampled
from relpipe.plant.structure import KOutOfN, Standby, members_of
from relpipe.records.notices import Code, Notice
from relpipe.study.diagram import Diagram
from relpipe.text import some_of


def notices(job: Job, inputs: PlantInputs, plant: BlockDiagram) -> Iterator[Notice]:
    """Every warning of the diagram stage."""
    section = job.study.diagram
    assert section is not None
    yield from _counted_as_perfect(section, inputs)
    yield from _left_out(section, inputs)
    yield from _sharing(section, inputs)
    nodes = inputs.structure.nodes
    for name in dict.fromkeys(n.name for n in nodes if isinstance(n, Standby) and is_sampled(n)):
        yield Notice(
            Code.STANDBY_SIMULATED,
            name,
            f"The standby block {name} has several running members and several spares, which no "
            "formula covers. Its reliability is simulated, and is good to about 0.002.",
        )


def _counted_as_perfect(section: Diagram, inputs: PlantInputs) -> Iterator[Notice]:
    """Each such item has a warning of its own; this one says what they mean for the plant."""
    never = (i for i in inputs.structure.units_of if isinstance(inputs.models[i], NeverFails))
    if perfect := [item for item in never if inputs.fits[item].life.status != "given"]:
        message = (
            f"The diagram counts {some_of(perfect)} as perfect because there is no history, so the "
            "plant's reliability is optimistic. State a life for each such item."
        )
        yield Notice(Code.COUNTED_AS_PERFECT, section.plant, message)


def _left_out(section: Diagram, inputs: PlantInputs) -> Iterator[Notice]:
    used, units_of = set(section.below(section.plant)), inputs.structure.units_of
    if unused := [name for name in [*section.blocks, *inputs.models] if name not in used]:
        yield Notice(
            Code.NOT_IN_DIAGRAM,
            section.plant,
            f"The top block {section.plant} does not hold {some_of(unused)}, so their failures "
            "do not count in the plant's reliability or availability. Add whatever can stop the "
            "plant to a block.",
        )
    for item, units in units_of.items():
        if (tags := len(inputs.histories[item].units)) > len(units):
            yield Notice(
                Code.FEWER_UNITS_IN_DIAGRAM,
                item,
                f"Its history has {tags} units, but the diagram has {len(units)}. If the plant "
                f"has them all, write '{tags} x {item}'.",
            )


def _sharing(section: Diagram, inputs: PlantInputs) -> Iterator[Notice]:
    places: dict[str, set[str]] = {}
    for block in (name for name in section.below(section.plant) if name in section.blocks):
        for name, copies in section.blocks[block].members:
            if copies is None:
                places.setdefault(name, set()).add(block)
    holders = {
        (member.name, node.name): member
        for node in inputs.structure.nodes
        if node.name in section.blocks
        for member in members_of(node)
    }
    for name, own in places.items():
        if len({holders[name, block] for block in own}) > 1:
            yield Notice(
                Code.COPIED_NOT_SHARED,
                name,
                f"{name} is named in {some_of(sorted(own))}, but copies are independent, so each "
                "copy has one of its own. If it is one physical unit, list it under "
                "diagram.shared.",
            )
    twice = (
        (node.name, member.name)
        for node in inputs.structure.nodes
        if isinstance(node, KOutOfN) and len(set(node.members)) < len(node.members)
        for member in node.members
        if node.members.count(member) > 1
    )
    for block, name in dict.fromkeys(twice):
        yield Notice(
            Code.SAME_UNIT_TWICE,
            block,
            f"The block {block} lists {name} more than once, which is one physical unit each "
            f"time. For separate units, write '2 x {name}'.",
        )
