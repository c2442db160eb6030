"""The plant's output: how a unit's change travels up the diagram, and who is to blame for loss."""

from relpipe.compiling import compiled, inlined
from relpipe.plant.simulation.kernel.network import greatest_flow
from relpipe.plant.simulation.kernel.records import (
    IN_RENEWAL,
    K_OUT_OF_N,
    NETWORK,
    ON_TRIAL,
    SERIES,
    STANDBY,
    Record,
    World,
)
from relpipe.plant.simulation.kernel.standby import change_over


@compiled
def block_level(world: World, node: Record) -> float:
    """The output that a block can carry, from the levels of its members."""
    level = 0.0
    if node.kind == STANDBY:
        level = change_over(world, node)
    elif node.kind == NETWORK:
        level = greatest_flow(node, world.nodes, world.vertices, world.arcs)
    elif node.working >= node.needed:
        level = node.limit if node.kind == SERIES else 0.0
        for number in range(node.members_from, node.members_to):
            member = world.nodes[world.links[number].member].level
            level = min(level, member) if node.kind == SERIES else level + member
    if level > node.limit * (1 - 1e-9):  # three thirds make a whole
        level = node.limit
    return float(max(level, node.floor))


@inlined
def set_level(world: World, index: int, level: float) -> None:
    """Change a unit's level, and that of every block that this affects."""
    node = world.nodes[index]
    depth = 0
    while True:
        before, node.level = node.level, level
        if level != before and node.parent >= 0:
            gain = int(level > 0) - int(before > 0)
            for entry in range(node.parents_from + 1, node.parents_to):
                other = world.links[world.lists[entry]].parent
                world.nodes[other].working += gain
                world.scratch[depth] = other
                depth += 1
            node = world.nodes[node.parent]
            node.working += gain
        elif depth:
            depth -= 1
            node = world.nodes[world.scratch[depth]]
        else:
            return
        if node.rated or node.kind > K_OUT_OF_N:
            level = block_level(world, node)
        else:
            level = node.limit if node.working >= node.needed else node.floor


@compiled
def output_without(world: World, index: int) -> float:
    """What the plant could produce if this unit, now in service, were taken out."""
    node, top = world.nodes[index], world.nodes[world.plant.top]
    world.plant.cause = ON_TRIAL
    output = 0.0
    for step in range(2):
        output = top.level
        set_level(world, index, node.limit if step else node.floor)
    return output


@inlined
def costs_output(world: World, index: int) -> bool:
    """Whether a chain of blocks that all fall short leads from this unit, now out, to the top."""
    world.scratch[0] = index
    depth = 1
    while depth:
        depth -= 1
        if world.scratch[depth] == world.plant.top:
            return True
        node = world.nodes[world.scratch[depth]]
        for entry in range(node.parents_from, node.parents_from if node.held else node.parents_to):
            above = world.links[world.lists[entry]].parent
            parent = world.nodes[above]
            short = parent.level < parent.full and not parent.held
            if short and (parent.kind != SERIES or node.level <= parent.level):
                world.scratch[depth] = above
                depth += 1
    return False


@inlined
def book_loss(world: World, hours: float) -> None:
    """Book hours below full output, in equal shares to the units that cause the loss."""
    plant, run = world.plant, world.plant.run
    if plant.held:
        run.planned_h += hours
        run.lost_h += hours
        run.shutdown_lost_h += hours
        run.downtime_cost += hours * plant.held_cost
        return
    level = world.nodes[plant.top].level
    lost = hours * (1 - level / plant.capacity)
    culprits, forced = 0, False
    for place in range(plant.out):
        unit = world.units[world.out[place]]
        unit.to_blame = costs_output(world, world.out[place])
        culprits += unit.to_blame
        forced = forced or (unit.to_blame and unit.state != IN_RENEWAL)
    if plant.held_blocks:
        planned = min(hours * plant.held_share, lost) if culprits else lost
        run.lost_h += planned
        run.shutdown_lost_h += planned
        run.downtime_cost += planned * plant.held_price
        lost -= planned
    for place in range(plant.out):
        unit, totals = world.units[world.out[place]], world.totals[world.out[place]]
        if unit.to_blame:
            work = unit.preventive if unit.state == IN_RENEWAL else unit.repair
            totals.lost_h += lost / culprits
            totals.downtime_cost += lost / culprits * work.downtime_cost
            run.downtime_cost += lost / culprits * work.downtime_cost
    run.lost_h += lost
    if forced:
        run.forced_lost_h += lost
    if level > 0:
        run.derated_h += hours
    elif forced:
        run.forced_h += hours
    else:
        run.planned_h += hours
