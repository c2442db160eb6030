"""Units whose ways to fail have a clock each, and a model that is picked anew for every run."""

import math

from relpipe.compiling import compiled, inlined
from relpipe.plant.simulation.kernel.draws import STEP, scramble, uniform
from relpipe.plant.simulation.kernel.records import Record, World

_NUDGE = 1e-6
_NEVER = 100.0
"""A mode whose table starts beyond this logarithm of an age is absent from the model."""


@inlined
def _along(world: World, xs: int, ys: int, points: int, x: float) -> float:
    """A power of x between two points of a log-log table, or beyond its ends."""
    if x <= 0:
        return 0.0
    table, at, log_x = world.tables, 1, math.log(x)
    while at < points - 1 and table[xs + at] < log_x:
        at += 1
    x0, y0 = table[xs + at - 1], table[ys + at - 1]
    slope = (table[ys + at] - y0) / (table[xs + at] - x0)
    return math.exp(min(y0 + slope * (log_x - x0), 300.0))


@compiled
def _draw(world: World, mode: Record, run: float) -> None:
    """The mode's next failure, given that it has lasted until the unit's reading `run`."""
    ages, hazards, age = mode.row + 2, mode.row + 2 + mode.points, run - mode.born_at
    mode.fails_at = math.inf
    if world.tables[ages] < _NEVER:
        mode.stream += STEP
        luck = -math.log(uniform(mode.stream))
        level = world.tables[mode.row + 1]
        hazard = _along(world, ages, hazards, mode.points, min(age, level)) + luck
        end = _along(world, hazards, ages, mode.points, hazard)
        if end > level:
            reached = _along(world, ages, hazards, mode.points, level)
            rise = _along(world, ages, hazards, mode.points, level * (1 + _NUDGE)) - reached
            end = max(age, level) + (hazard - reached) * level * _NUDGE / rise
        mode.fails_at = run + max(end - age, 0.0)


@inlined
def _find_first(world: World, unit: Record) -> None:
    unit.fails_at, unit.mode = math.inf, unit.modes_from
    for index in range(unit.modes_from, unit.modes_to):
        if world.modes[index].fails_at < unit.fails_at:
            unit.fails_at, unit.mode = world.modes[index].fails_at, index


@compiled
def pass_over(world: World, unit: Record) -> None:
    """Let the failure that is due not happen."""
    _draw(world, world.modes[unit.mode], unit.run)
    _find_first(world, unit)


@compiled
def restore_modes(world: World, unit: Record, renewed: bool) -> None:
    """A renewal resets every mode. A repair acts on the one that failed, or renews them all."""
    struck = unit.run < unit.fails_at  # by a common cause, booked to the mode that was to be next
    for index in range(unit.modes_from, unit.modes_to):
        mode = world.modes[index]
        if renewed or unit.whole_unit or index == unit.mode:
            kept = 0.0 if renewed or unit.whole_unit else world.tables[mode.row]
            since = mode.born_at if mode.keeps_whole_age or kept == 0 else mode.repaired_at
            mode.born_at += (1 - kept) * (unit.run - since)
            mode.repaired_at = unit.run
            _draw(world, mode, unit.run)
        elif struck:  # or it would be known to be later than another
            _draw(world, mode, unit.run)
    _find_first(world, unit)


@compiled
def begin_modes(world: World, unit: Record) -> bool:
    """Take this run's model, and its ages. Returns whether a repair leaves any age in a mode."""
    stream, present, patched = unit.life.stream, 0, False
    for index in range(unit.modes_from, unit.modes_to):
        mode = world.modes[index]
        mode.row = mode.table + world.plant.model % mode.models * mode.width
        mode.stream = scramble(stream + STEP)
        stream = mode.repair.hours.stream = scramble(mode.stream)
        mode.repair.hours.left = 0
        age = world.tables[mode.row + mode.age_column] if mode.age_column else 0.0
        mode.born_at = unit.run - age
        mode.repaired_at = max(unit.restarted_at, mode.born_at)
        _draw(world, mode, unit.run)
        present += mode.fails_at < math.inf
        patched = patched or world.tables[mode.row] > 0
    _find_first(world, unit)
    unit.kept = not unit.whole_unit and (patched or present > 1)
    return patched and not unit.whole_unit
