"""The event loop."""

import math
from typing import Any

import numpy as np

from relpipe.compiling import compiled, spliced
from relpipe.plant.simulation.kernel.ageing import begin, catch_up, draw_failure, expect_wear
from relpipe.plant.simulation.kernel.draws import STEP, chance, scramble
from relpipe.plant.simulation.kernel.modes import pass_over
from relpipe.plant.simulation.kernel.output import block_level, book_loss, output_without
from relpipe.plant.simulation.kernel.queues import clear, first, schedule
from relpipe.plant.simulation.kernel.records import (
    AWAITING_CREW,
    AWAITING_SPARE,
    IN_RENEWAL,
    IN_SERVICE,
    ON_TRIAL,
    UNIT,
    Record,
    World,
)
from relpipe.plant.simulation.kernel.renewals import advance_shutdowns, fall_due, start_renewals
from relpipe.plant.simulation.kernel.repairs import (
    end_wait,
    fail,
    fail_group,
    finish,
    next_in_line,
    start_repair,
)
from relpipe.plant.simulation.kernel.rows import rows


def simulate_runs(arrays: World, first_run: int, results: Any) -> int:
    """Fill `results` with the runs from `first_run` on, and return how many came to their end.

    With no runs, work out the levels of the sound plant, which every run needs.
    """
    plant = arrays.plant
    world = World(
        plant,
        rows(arrays.units),
        rows(arrays.totals),
        rows(arrays.modes),
        rows(arrays.tables),
        rows(arrays.nodes),
        rows(arrays.links),
        rows(arrays.vertices),
        rows(arrays.arcs),
        rows(arrays.stores),
        rows(arrays.spares),
        rows(arrays.shutdowns),
        rows(arrays.lists),
        rows(arrays.wear),
        rows(arrays.work),
        rows(arrays.blocks),
        rows(arrays.out),
        rows(arrays.pending),
        rows(arrays.scratch),
    )
    if len(results) == 0:
        _survey(world)
    end = plant.horizon * (1 - 1e-12)  # work that falls due at the very end belongs to the future
    for number in range(len(results)):
        plant.run = results[number]
        _reset(world, first_run + number)
        top = world.nodes[plant.top]
        while True:
            worked, worn, blocked = first(world.work), first(world.wear), first(world.blocks)
            ageing = plant.age_while_down or (top.level > 0 and not plant.held)
            work_due = world.units[worked].work_due
            wear_due = world.units[worn].wear_due + plant.paused if ageing else math.inf
            plan_due = min(world.units[blocked].block_due, plant.shutdown_due)
            due = min(work_due, wear_due, plan_due)
            now = max(due, plant.now) if due < end else plant.horizon
            if plant.discount:
                _discount(plant, plant.now)
            if top.level < plant.capacity or plant.held:
                book_loss(world, now - plant.now)
                if plant.discount:
                    _discount(plant, now)
                if not ageing:
                    plant.paused += now - plant.now
            plant.now = now
            if due >= end:
                break
            plant.run.events += 1
            if plant.run.events > plant.most_events:
                return number
            to_repair = -1
            if due == work_due:
                to_repair = _work_event(world, worked)
            elif due == plan_due:
                _plan_event(world, blocked)
            else:
                to_repair = _wear_event(world, worn)
            if to_repair >= 0:
                start_repair(world, to_repair)
            if plant.pending and plant.review:
                plant.review = 0
                start_renewals(world)
        for place in range(plant.out):
            if world.units[world.out[place]].state == AWAITING_CREW:
                end_wait(world, world.out[place])
        _close(world)
        results[number] = plant.run
    return len(results)


@spliced
def _close(world: World) -> None:
    """Book what each unit owes of its next renewal.

    Half way through its cycle that is three quarters, since the half with fewer failures is over.
    It is exact at the best cycle of a part whose failure rate rises in step with its age.
    """
    plant = world.plant
    for index in range(plant.units):
        unit = world.units[index]
        if unit.owed_price and unit.state != IN_RENEWAL:
            if unit.state == IN_SERVICE:
                catch_up(plant, unit)
            left = max(1 - (unit.run - unit.worked_at * unit.owed_by_age) / unit.owed_cycle, 0.0)
            owed = unit.owed_price * (1 - left * left)
            world.totals[index].owed += owed
            plant.run.owed += owed


@compiled
def _discount(plant: Record, until: float) -> None:
    """Take in the present value of the latest costs, which ran evenly from now `until` then."""
    run = plant.run
    cost = run.work_cost + run.downtime_cost + run.trip_cost
    if cost > plant.discounted:
        span = plant.discount * (until - plant.now)
        worth = math.exp(-plant.discount * plant.now) * (-math.expm1(-span) / span if span else 1.0)
        run.present_cost += (cost - plant.discounted) * worth
        plant.discounted = cost


@spliced
def _work_event(world: World, index: int) -> int:
    """A spare arrives or work ends. Returns the unit that can now be repaired, or -1."""
    unit = world.units[index]
    unit.work_due = math.inf
    schedule(world.work, index, math.inf)
    if unit.state == AWAITING_SPARE:
        return index
    finish(world, index)
    if not (world.plant.waiting and world.plant.free_crews):
        return -1
    waiting = next_in_line(world)
    end_wait(world, waiting)
    return waiting


@spliced
def _wear_event(world: World, index: int) -> int:
    """A unit fails or is due for renewal. Returns the unit that can now be repaired, or -1."""
    unit = world.units[index]
    unit.run = max(unit.run, min(unit.fails_at, unit.renew_at))
    if unit.renew_at < unit.fails_at:
        unit.renew_at = math.inf
        expect_wear(world, index)
        fall_due(world, index)
    elif unit.share > 0 and chance(unit) < unit.share:
        _common_cause(world, index)
    elif fail(world, index):
        return index
    return -1


@spliced
def _common_cause(world: World, index: int) -> None:
    """Strike a unit's group, or let the unit run on.

    Each running member proposes a strike at `share` times its hazard. Accepting one in as many
    as are running gives the group `share` times their mean hazard.
    """
    unit = world.units[index]
    running = 0.0
    for place in range(unit.group_from, unit.group_to):
        member = world.units[world.lists[place]]
        running += member.pace if member.state == IN_SERVICE else 0.0
    unit.since = world.plant.now - world.plant.paused
    if chance(unit) * running < 1:
        fail_group(world, unit)
        return
    if unit.mode < 0:
        draw_failure(unit)
    else:
        pass_over(world, unit)
    expect_wear(world, index)


@spliced
def _plan_event(world: World, index: int) -> None:
    """A shutdown begins or ends, or else the unit's renewal by the calendar falls due."""
    unit = world.units[index]
    if world.plant.shutdown_due <= unit.block_due:
        advance_shutdowns(world)
    else:
        unit.block_due += unit.interval
        schedule(world.blocks, index, unit.block_due)
        fall_due(world, index)


@spliced
def _survey(world: World) -> None:
    """Find each node's full level, and the plant's output with each unit alone out."""
    plant = world.plant
    plant.cause = ON_TRIAL
    for index in range(plant.nodes):
        node = world.nodes[index]
        node.level = node.full = node.limit if node.kind == UNIT else block_level(world, node)
    for index in range(plant.units):
        world.units[index].output_alone = output_without(world, index)


@compiled
def _reset(world: World, run: int) -> None:
    """Set the plant to time zero, and every stream to its start in this run."""
    plant = world.plant
    plant.now = plant.paused = plant.held_until = plant.discounted = 0.0
    plant.model, plant.stop_due = run // plant.runs_per_model, math.inf
    plant.waiting = plant.out = plant.pending = plant.review = plant.held = plant.next_shutdown = 0
    plant.free_crews, plant.held_blocks, plant.held_share = plant.crews, 0, 0.0
    plant.shutdown_due = world.shutdowns[0].at if plant.shutdowns else math.inf
    salt = scramble(np.uint64(run + 1) * STEP)
    clear(world.wear)
    clear(world.work)
    clear(world.blocks)
    for index in range(plant.spares):
        world.spares[index] = 0.0
    for index in range(plant.links):
        world.links[index].on_duty = world.links[index].first_on_duty
    for index in range(plant.nodes):
        node = world.nodes[index]
        node.limit, node.held, node.held_until = node.first_limit, 0, 0.0
        node.level, node.pace, node.stuck = node.full, node.first_pace, 0
        node.working = node.was_working = node.members_to - node.members_from
        node.stream = scramble(node.key ^ salt)
    for index in range(plant.units):
        unit = world.units[index]
        stream = unit.chance_stream = world.nodes[index].stream
        for source in (unit.life, unit.repair.hours, unit.preventive.hours):
            stream = source.stream = scramble(stream ^ salt)
            source.left = 0
        unit.state = IN_SERVICE
        unit.has_crew = unit.pending = unit.overhauled = 0
        unit.pace, unit.work_due = world.nodes[index].pace, math.inf
        past = begin(world, unit)
        if past > plant.most_events:
            world.totals[index].failures = plant.run.events = math.inf
        expect_wear(world, index)
        if unit.by_calendar:
            schedule(world.blocks, index, unit.block_due)
