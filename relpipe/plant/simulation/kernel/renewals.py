"""Preventive work: renewals that wait until the unit can be spared, and planned shutdowns."""

import math

from relpipe.compiling import compiled, inlined, spliced
from relpipe.plant.simulation.kernel.ageing import catch_up, expect_wear, restore
from relpipe.plant.simulation.kernel.draws import draw
from relpipe.plant.simulation.kernel.output import block_level, output_without, set_level
from relpipe.plant.simulation.kernel.queues import schedule
from relpipe.plant.simulation.kernel.records import (
    AS_DRAWN,
    BY_PLAN,
    IN_RENEWAL,
    IN_SERVICE,
    NOTHING,
    OWN_DURATION,
    UNIT,
    WAITS,
    Record,
    World,
)
from relpipe.plant.simulation.kernel.repairs import SERVED, charge, occupy, take_out

_GATHERING = 0.01
"""The share of its interval for which a renewal that stops the plant waits for others to join."""


@compiled
def request(world: World, index: int, hours: float) -> None:
    """List a unit for a renewal of this length; a negative one stands for the unit's own."""
    plant, unit = world.plant, world.units[index]
    if not unit.pending:
        world.pending[plant.pending] = index
        plant.pending += 1
    unit.pending = plant.review = 1
    unit.planned_duration = hours


@compiled
def fall_due(world: World, index: int) -> None:
    """A unit's interval has run out. It waits for a shutdown that will soon renew it anyway."""
    plant, unit = world.plant, world.units[index]
    for number in range(plant.next_shutdown, plant.shutdowns * unit.in_shutdowns):
        shutdown = world.shutdowns[number]
        if shutdown.at > plant.now + WAITS * unit.interval:
            break
        for place in range(shutdown.units_from, shutdown.units_to):
            if world.lists[place] == index:
                return
    request(world, index, OWN_DURATION)


@compiled
def _book(world: World, index: int, hours: float) -> None:
    world.totals[index].renewals += 1
    world.plant.run.renewals += 1
    charge(world, index, world.units[index].preventive, hours)


@compiled
def _withdraw(world: World, index: int) -> None:
    unit = world.units[index]
    catch_up(world.plant, unit)
    unit.state = IN_RENEWAL
    world.plant.cause = BY_PLAN
    take_out(world, index)


@inlined
def _stop_of(plant: Record, unit: Record) -> int:
    """The node that has to stand still for its renewal, or NOTHING."""
    takes_time = plant.stop_first > 0 or plant.stop_cost > 0 or unit.preventive.mean > 0
    if not (plant.shares_stops and takes_time):
        return NOTHING
    if unit.stops == AS_DRAWN:
        return int(plant.top) if unit.output_alone == 0 else NOTHING
    return int(unit.stops)


@compiled
def _renew_in_stop(world: World, index: int, end: float) -> None:
    unit = world.units[index]
    if unit.state != IN_RENEWAL and not unit.overhauled:
        _book(world, index, unit.preventive.mean)
        if unit.state == IN_SERVICE:
            _withdraw(world, index)
            unit.work_due = end
            schedule(world.work, index, end)
        else:
            unit.overhauled = 1


@compiled
def _limit_to(world: World, index: int, limit: float) -> None:
    node = world.nodes[index]
    node.limit, world.plant.cause = limit, BY_PLAN
    if node.kind != UNIT:
        level = block_level(world, node)
    else:
        level = limit if world.units[index].state == IN_SERVICE else node.floor
    set_level(world, index, level)


@compiled
def _hold(world: World, index: int, end: float, cost_per_hour: float) -> None:
    """Let the plant or one of its blocks stand still. An hour's cost is that of the whole plant."""
    plant, node = world.plant, world.nodes[index]
    if index == plant.top:
        overlaps = plant.held_until > plant.now
        plant.held_cost = max(cost_per_hour, plant.held_cost if overlaps else 0.0)
        plant.held_until = max(plant.held_until, end)
        return
    node.held_until, plant.held_price = max(node.held_until, end), cost_per_hour
    if not node.held:
        node.held = 1
        plant.held_blocks += 1
        plant.held_share += node.share
        _limit_to(world, index, node.floor)


@compiled
def _release_blocks(world: World) -> float:
    """End the blocks' standstills that are over. Returns when the next one will be."""
    plant, following = world.plant, math.inf
    for place in range(plant.stoppable_from, plant.stoppable_to if plant.held_blocks else 0):
        node = world.nodes[world.lists[place]]
        if node.held and node.held_until > plant.now:
            following = min(following, node.held_until)
        elif node.held:
            node.held, plant.review = 0, 1
            plant.held_blocks -= 1
            plant.held_share = plant.held_share - node.share if plant.held_blocks else 0.0
            _limit_to(world, world.lists[place], node.first_limit)
    return following


@compiled
def _stop_for_renewals(world: World, index: int) -> None:
    """One stop of a node for all the listed renewals that need it, or a share in one under way."""
    plant, node = world.plant, world.nodes[index]
    items, longest = 0, 0.0
    for place in range(plant.pending):
        unit = world.units[world.pending[place]]
        if unit.pending != SERVED and _stop_of(plant, unit) == index:
            unit.pending = SERVED
            if unit.state != IN_RENEWAL and not unit.overhauled:
                lead = world.units[unit.lead]
                items += not lead.item_in_stop
                unit.joins_stop = lead.item_in_stop = 1
                longest = max(longest, unit.preventive.mean)
    if not items:
        return
    plant.review = 1
    end = plant.now + max(plant.stop_first + (items - 1) * plant.stop_further, longest)
    if plant.held_until <= plant.now and not node.held:
        plant.run.work_cost += plant.stop_cost * node.share
    _hold(world, index, end, plant.stop_price)
    for place in range(plant.pending):
        unit = world.units[world.pending[place]]
        if unit.joins_stop:
            unit.joins_stop = world.units[unit.lead].item_in_stop = 0
            _renew_in_stop(world, world.pending[place], end)


@spliced
def _stop_in_turn(world: World) -> None:
    """The plant stops at once. One of its blocks waits until no other stands still."""
    plant = world.plant
    plant.stop_due = math.inf
    _stop_for_renewals(world, plant.top)
    for place in range(plant.pending if plant.stoppable_to > plant.stoppable_from else 0):
        unit = world.units[world.pending[place]]
        index = _stop_of(plant, unit) if unit.pending != SERVED else NOTHING
        if index >= 0 and (world.nodes[index].held or not plant.held_blocks):
            _stop_for_renewals(world, index)


@compiled
def start_renewals(world: World) -> None:
    """Start each listed renewal that has a crew and costs no more output than it must.

    The other units keep running, and stay on the list.
    """
    plant = world.plant
    kept = 0
    for place in range(plant.pending):
        index = world.pending[place]
        unit = world.units[index]
        hours = unit.planned_duration
        instant = hours == 0 or (hours < 0 and unit.preventive.mean == 0)
        done, stops = unit.pending == SERVED, _stop_of(plant, unit)
        if not done and stops >= 0:
            wait = _GATHERING * unit.interval if unit.interval < math.inf else 0.0
            wait = 0.0 if plant.held or world.nodes[stops].held else wait
            plant.stop_due = min(plant.stop_due, plant.now + wait)
            plant.shutdown_due = min(plant.shutdown_due, plant.stop_due)
        elif not done and unit.state == IN_SERVICE:
            done = instant
            if not instant and plant.free_crews > 0:
                now = world.nodes[plant.top].level
                left = output_without(world, index)
                done = unit.output_alone == 0 or (left > 0 and left >= min(now, unit.output_alone))
            if done:
                hours = draw(unit.preventive.hours) if hours < 0 else hours
                _book(world, index, hours)
                if instant:
                    restore(world, unit, instant)
                    expect_wear(world, index)
                else:
                    _withdraw(world, index)
                    occupy(world, index, hours)
        if done:
            unit.pending = 0
        else:
            world.pending[kept] = index
            kept += 1
    plant.pending = kept


@compiled
def advance_shutdowns(world: World) -> None:
    """Begin the shutdowns and end the standstill that are due now. They bring their own crews."""
    plant = world.plant
    plant.shutdown_due = math.inf
    _release_blocks(world)
    while plant.next_shutdown < plant.shutdowns:
        shutdown = world.shutdowns[plant.next_shutdown]
        if shutdown.at > plant.now:
            plant.shutdown_due = shutdown.at
            break
        plant.next_shutdown += 1
        plant.run.work_cost += shutdown.cost
        end = plant.now + shutdown.duration
        if shutdown.node >= 0:
            _hold(world, shutdown.node, end, shutdown.downtime_cost)
        for place in range(shutdown.units_from, shutdown.units_to):
            if shutdown.node >= 0:
                _renew_in_stop(world, world.lists[place], end)
                unit = world.units[world.lists[place]]
                if unit.by_calendar:
                    unit.block_due = plant.now + unit.interval
                    schedule(world.blocks, world.lists[place], unit.block_due)
            else:
                request(world, world.lists[place], shutdown.duration)
    if plant.stop_due <= plant.now or plant.held_until > plant.now or plant.held_blocks:
        _stop_in_turn(world)
    plant.shutdown_due = min(plant.shutdown_due, plant.stop_due, _release_blocks(world))
    plant.held = plant.held_until > plant.now
    if plant.held:
        plant.shutdown_due = min(plant.shutdown_due, plant.held_until)
