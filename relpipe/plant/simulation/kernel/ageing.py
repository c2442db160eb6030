"""How one unit ages: its next failure, and what a repair or a renewal does to it."""

import math

from relpipe.compiling import compiled, inlined
from relpipe.plant.simulation.kernel.draws import STEP, age_at, chance, draw, uniform
from relpipe.plant.simulation.kernel.modes import begin_modes, restore_modes
from relpipe.plant.simulation.kernel.queues import schedule
from relpipe.plant.simulation.kernel.records import Record, World


@compiled
def draw_failure(unit: Record) -> None:
    """Draw the next failure, given survival to the cumulative hazard `unit.hazard`."""
    unit.life.stream += STEP
    unit.hazard -= math.log(uniform(unit.life.stream))
    reading = unit.restarted_at + age_at(unit.life.law, unit.hazard) - unit.age
    unit.fails_at = max(reading, unit.run)


@inlined
def restore(world: World, unit: Record, renewed: bool) -> None:
    """Leave the unit as a renewal or a repair does."""
    if renewed:
        unit.run = unit.restarted_at = unit.age = unit.hazard = 0.0
        unit.renew_at = math.inf if unit.by_calendar else unit.interval
    elif unit.by_age:
        unit.renew_at = unit.run + unit.interval
    unit.worked_at = unit.run
    if unit.mode >= 0:
        restore_modes(world, unit, renewed)
        return
    if not renewed:
        if unit.kept < 1:
            gained = unit.run - unit.restarted_at
            if unit.keeps_whole_age:
                unit.age = unit.kept * (unit.age + gained)
            else:
                unit.age += unit.kept * gained
            unit.restarted_at = unit.run
            unit.hazard = 0.0
            if unit.age > 0:  # only Kijima's models get here, and their hazard is Weibull
                law = unit.life.law
                unit.hazard = math.exp(math.log(unit.age / law.scale) / law.spread)
        if unit.kept == 1 and unit.run < unit.fails_at:
            return  # a common cause struck, and the unit's own failure is still to come
    if unit.kept == 0 and unit.share == 0:  # nothing will ask for the hazard
        unit.fails_at = unit.run + draw(unit.life)
    else:
        draw_failure(unit)


@inlined
def catch_up(plant: Record, unit: Record) -> None:
    """Bring the running time of a unit in service up to now."""
    clock = plant.now - plant.paused
    unit.run += max(clock - unit.since, 0.0) * unit.pace
    unit.since = clock


@inlined
def expect_wear(world: World, index: int) -> None:
    """Queue the failure or renewal that comes first for a unit whose running time is up to date."""
    unit = world.units[index]
    unit.since = world.plant.now - world.plant.paused
    left = max(min(unit.fails_at, unit.renew_at) - unit.run, 0.0)
    unit.wear_due = max(unit.since + left / unit.pace, 0.0) if unit.pace > 0 else math.inf
    schedule(world.wear, index, unit.wear_due)


@compiled
def begin(world: World, unit: Record) -> int:
    """Put a unit in its state at time zero. Returns the events of its past, if one is drawn."""
    unit.run, unit.restarted_at = unit.start_run, unit.start_restarted_at
    unit.age, unit.worked_at = unit.start_age, unit.start_restarted_at
    unit.hazard = unit.start_hazard
    unit.renew_at = unit.interval + (unit.restarted_at if unit.by_age else 0.0)
    left = unit.settle_for * (1 + chance(unit))
    if unit.mode < 0:
        draw_failure(unit)
    elif begin_modes(world, unit) and unit.interval == math.inf:
        left = 0.0  # it is never made new, so it has no long run to settle into
    events, idle = 0, unit.idle * unit.pace
    while unit.fails_at - unit.run < idle and events <= world.plant.most_events:
        idle -= unit.fails_at - unit.run
        unit.run = unit.fails_at
        restore(world, unit, False)
        events += 1
    unit.run += idle
    while left > 0 and events <= world.plant.most_events:
        reading = max(min(unit.fails_at, unit.renew_at), unit.run)
        if reading - unit.run > left:
            unit.run += left
            break
        left -= reading - unit.run
        unit.run = reading
        renewed = unit.renew_at < unit.fails_at
        restore(world, unit, renewed)
        if renewed:
            unit.renew_at = unit.interval
        events += 1
    unit.block_due = math.inf
    if unit.by_calendar:
        unit.block_due = max(unit.interval - unit.run, 0.0)
        unit.renew_at = math.inf
    return events
