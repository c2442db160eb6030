"""Preventive work: renewals that wait until the unit can be spared, and planned shutdowns."""

import math

from relpipe.compiling import compiled, inlined, spliced
from relpipe.plant.simulation.kernel.ageing import catch_up, expect_wear, restore
from relpipe.plant.simulation.kernel.draws import draw
from relpipe.plant.simulation.kernel.output import output_without
from relpipe.plant.simulation.kernel.queues import schedule
from relpipe.plant.simulation.kernel.records import (
    BY_PLAN,
    IN_RENEWAL,
    IN_SERVICE,
    OWN_DURATION,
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
def _needs_stop(plant: Record, unit: Record) -> bool:
    takes_time = plant.stop_first > 0 or plant.stop_cost > 0 or unit.preventive.mean > 0
    return bool(plant.shares_stops and unit.output_alone == 0 and takes_time)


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
def _hold(plant: Record, end: float, cost_per_hour: float) -> None:
    overlaps = plant.held_until > plant.now
    plant.held_cost = max(cost_per_hour, plant.held_cost if overlaps else 0.0)
    plant.held_until = max(plant.held_until, end)


@spliced
def _stop_for_renewals(world: World) -> None:
    """One stop for all the listed renewals that need one, or a share in the one under way."""
    plant = world.plant
    plant.stop_due = math.inf
    items, longest = 0, 0.0
    for place in range(plant.pending):
        unit = world.units[world.pending[place]]
        if unit.pending != SERVED and _needs_stop(plant, unit):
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
    if plant.held_until <= plant.now:
        plant.run.work_cost += plant.stop_cost
    _hold(plant, end, plant.stop_price)
    for place in range(plant.pending):
        unit = world.units[world.pending[place]]
        if unit.joins_stop:
            unit.joins_stop = world.units[unit.lead].item_in_stop = 0
            _renew_in_stop(world, world.pending[place], end)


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
        done = unit.pending == SERVED
        if not done and _needs_stop(plant, unit):
            wait = _GATHERING * unit.interval if unit.interval < math.inf else 0.0
            plant.stop_due = min(plant.stop_due, plant.now + (0.0 if plant.held else wait))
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
    while plant.next_shutdown < plant.shutdowns:
        shutdown = world.shutdowns[plant.next_shutdown]
        if shutdown.at > plant.now:
            plant.shutdown_due = shutdown.at
            break
        plant.next_shutdown += 1
        plant.run.work_cost += shutdown.cost
        end = plant.now + shutdown.duration
        if shutdown.stops_plant:
            _hold(plant, end, shutdown.downtime_cost)
        for place in range(shutdown.units_from, shutdown.units_to):
            if shutdown.stops_plant:
                _renew_in_stop(world, world.lists[place], end)
                unit = world.units[world.lists[place]]
                if unit.by_calendar:
                    unit.block_due = plant.now + unit.interval
                    schedule(world.blocks, world.lists[place], unit.block_due)
            else:
                request(world, world.lists[place], shutdown.duration)
    if plant.stop_due <= plant.now or plant.held_until > plant.now:
        _stop_for_renewals(world)
    plant.shutdown_due = min(plant.shutdown_due, plant.stop_due)
    plant.held = plant.held_until > plant.now
    if plant.held:
        plant.shutdown_due = min(plant.shutdown_due, plant.held_until)
