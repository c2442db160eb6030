"""Preventive work: renewals that wait until the unit can be spared, and planned shutdowns."""

import math

from relpipe.plant.simulation.kernel.ageing import catch_up, expect_wear, restore
from relpipe.plant.simulation.kernel.compiling import compiled
from relpipe.plant.simulation.kernel.draws import draw
from relpipe.plant.simulation.kernel.output import output_without
from relpipe.plant.simulation.kernel.queues import schedule
from relpipe.plant.simulation.kernel.records import BY_PLAN, IN_RENEWAL, IN_SERVICE, World
from relpipe.plant.simulation.kernel.repairs import SERVED, charge, occupy, take_out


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
        if not done and unit.state == IN_SERVICE:
            done = instant
            if not instant and plant.free_crews > 0:
                now = world.nodes[plant.top].level
                left = output_without(world, index)
                done = unit.output_alone == 0 or (left > 0 and left >= min(now, unit.output_alone))
            if done:
                hours = draw(unit.preventive.hours) if hours < 0 else hours
                _book(world, index, hours)
                if instant:
                    restore(unit, instant)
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
            overlaps = plant.held_until > plant.now
            plant.held_cost = max(shutdown.downtime_cost, plant.held_cost if overlaps else 0.0)
            plant.held_until = max(plant.held_until, end)
        for place in range(shutdown.units_from, shutdown.units_to):
            index = world.lists[place]
            unit = world.units[index]
            if not shutdown.stops_plant:
                request(world, index, shutdown.duration)
            elif unit.state != IN_RENEWAL and not unit.overhauled:
                _book(world, index, unit.preventive.mean)
                if unit.state == IN_SERVICE:
                    _withdraw(world, index)
                    unit.work_due = end
                    schedule(world.work, index, end)
                else:
                    unit.overhauled = 1
    plant.held = plant.held_until > plant.now
    if plant.held:
        plant.shutdown_due = min(plant.shutdown_due, plant.held_until)
