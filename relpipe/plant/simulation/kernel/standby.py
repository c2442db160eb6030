"""Which members of a standby block run, and how fast the others age."""

from relpipe.compiling import compiled, spliced
from relpipe.plant.simulation.kernel.ageing import catch_up, expect_wear
from relpipe.plant.simulation.kernel.draws import STEP, uniform
from relpipe.plant.simulation.kernel.records import (
    BY_FAILURE,
    IN_SERVICE,
    ON_TRIAL,
    UNIT,
    Record,
    World,
)


@compiled
def change_over(world: World, node: Record) -> float:
    """Fill the places on duty after a member has changed, and return what they carry together.

    Only a changeover after a failure can fail. Its place then stays empty until a member comes
    back into service.
    """
    links, nodes = world.links, world.nodes
    for_real = world.plant.cause != ON_TRIAL
    if for_real:
        node.stuck = max(node.stuck - max(node.working - node.was_working, 0), 0)
        node.was_working = node.working
    if world.plant.cause == BY_FAILURE:
        dropped, waiting = 0, -node.stuck
        for number in range(node.members_from, node.members_to):
            works = nodes[links[number].member].level > 0
            dropped += links[number].on_duty and not works
            waiting += works and not links[number].on_duty
        for _ in range(min(dropped, waiting)):
            node.stream += STEP
            node.stuck += uniform(node.stream) > node.switch_success
    carried, running = 0.0, 0
    for number in range(node.members_from, node.members_to):
        link = links[number]
        ahead = 0
        for other in range(node.members_from, node.members_to):
            lead = 2 * (link.rank - links[other].rank) + links[other].on_duty - link.on_duty
            if nodes[links[other].member].level > 0:
                ahead += lead > 0 or (lead == 0 and other < number)
        link.chosen = nodes[link.member].level > 0 and ahead < node.needed - node.stuck
        running += link.chosen
        carried += link.chosen * nodes[link.member].level
    if for_real:
        _hand_over(world, node)
    return carried if running == node.needed else 0.0


@spliced
def _hand_over(world: World, node: Record) -> None:
    """Put the chosen members on duty. A shared node ages at the pace of its busiest use."""
    for number in range(node.members_from, node.members_to):
        world.links[number].on_duty = world.links[number].chosen
    for place in range(node.below_from, node.below_to):
        index = world.lists[place]
        below = world.nodes[index]
        below.pace = 0.0
        for entry in range(below.parents_from, below.parents_to):
            link = world.links[world.lists[entry]]
            parent = world.nodes[link.parent]
            pace = parent.pace if link.on_duty else parent.pace * parent.idle_ageing
            below.pace = max(below.pace, pace)
        if below.kind == UNIT and below.pace != world.units[index].pace:
            unit = world.units[index]
            if unit.state == IN_SERVICE:
                catch_up(world.plant, unit)
                unit.pace = below.pace
                expect_wear(world, index)
            unit.pace = below.pace
