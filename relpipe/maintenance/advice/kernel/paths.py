"""Plays one unit's future path by path: for a range of counts, and where no equation holds."""

import math
from functools import cache
from typing import Any

import numpy as np

from relpipe.compiling import cached, inlined
from relpipe.maintenance.advice.kernel.tables import EXAMPLE, age_at, gathered

MOST_STEPS = 300
"""A longer path is cut at a renewal and scaled up, since it has settled into its long run."""
NOISE = 2**16
_DENSE = 25.0
"""From this cumulative hazard on, failures that leave age behind are counted as a steady flow."""


@inlined
def _fails(noise: Any, luck: int, hazards: Any) -> bool:
    """Whether the next draws, one for each mode, bring a failure within these hazards."""
    fails = False
    for mode in range(hazards.size):
        fails |= noise[(luck + 1 + mode) % NOISE] < hazards[mode]
    return fails


def _play(models: Any, paths: Any, policy: Any, noise: Any, state: Any, totals: Any) -> None:
    """Fill `totals` by path: mean failures by mode, then renewals, failures drawn, and the flow."""
    tables, ages, whole_unit = models
    effects, kinds = tables.q, tables.kinds
    draws, units, horizons, since_event, since_renewal = paths
    interval, by_age = policy
    modes = effects.shape[0]
    age, before, ahead, dense = state[0], state[1], state[2], state[3]
    whole, kept = state[4], state[5]  # a whole cycle's hazard; the age after the last repair
    for path in range(draws.size):
        draw, unit, horizon = draws[path], units[path], horizons[path]
        of_cycle = 0.0
        for mode in range(modes):
            age[mode] = ages[mode, draw, unit]
            kept[mode] = max(age[mode] - since_event[unit], 0.0)
            whole[mode] = gathered(tables, mode, draw, interval)
            of_cycle += whole[mode]
        survives, new = math.exp(-of_cycle), False
        counted = since_event[unit] if by_age else since_renewal[unit]
        now, steps, luck, whole_cycles = 0.0, 0, path * 613, True
        while now < horizon and steps < (MOST_STEPS if whole_cycles else 3 * MOST_STEPS):
            if new:  # Most cycles pass without a failure, and those need only be counted.
                new, passed = False, 0
                while steps + passed < MOST_STEPS and interval <= horizon - now:
                    if _fails(noise, luck, whole):
                        break
                    luck, now, passed = luck + modes, now + interval, passed + 1
                if passed:
                    for mode in range(modes):
                        totals[path, mode] += passed * survives * whole[mode]
                    totals[path, modes] += passed
                    steps, whole_cycles = steps + passed, True
                    continue
            steps += 1
            due = max(interval - counted, 0.0)
            for mode in range(modes):
                before[mode] = gathered(tables, mode, draw, age[mode])
                flows = effects[mode, draw] > 0 and kinds[mode] == 1 and before[mode] > _DENSE
                if flows and by_age:  # only where no gap is ever long enough for a renewal
                    gap = gathered(tables, mode, draw, age[mode] + interval)
                    flows = gap - before[mode] > _DENSE
                    due = math.inf if flows else due
                dense[mode] = flows
            limit = min(due, horizon - now)
            run, failed, hazard = limit, -1, 0.0
            for mode in range(modes):
                if not dense[mode]:
                    reached = whole[mode]
                    if age[mode] + limit != interval:
                        reached = gathered(tables, mode, draw, age[mode] + limit)
                    ahead[mode] = reached - before[mode]
                    hazard += ahead[mode]
                    luck += 1
                    if noise[luck % NOISE] < ahead[mode]:
                        ahead[mode] = noise[luck % NOISE]
                        end = age_at(tables, mode, draw, before[mode] + ahead[mode])
                        if end - age[mode] < run:
                            run, failed = max(end - age[mode], 0.0), mode
            # The hazard gathered and the failure drawn have the same mean. The first varies less
            # where a failure is unlikely, and the second where it is nearly certain.
            blend = survives if hazard == of_cycle else math.exp(-hazard)
            for mode in range(modes):
                q = effects[mode, draw]
                if dense[mode]:
                    age[mode] = kept[mode] = age[mode] + q * run
                    flow = (gathered(tables, mode, draw, age[mode]) - before[mode]) / q
                    totals[path, mode] += flow
                    totals[path, modes + 2] += flow
                    continue
                if failed >= 0 and mode != failed:
                    ahead[mode] = gathered(tables, mode, draw, age[mode] + run) - before[mode]
                totals[path, mode] += blend * ahead[mode] + (1 - blend) * (mode == failed)
                if failed >= 0 and whole_unit:
                    age[mode] = 0.0
                elif mode == failed:
                    stays = kept[mode] if kinds[mode] == 1 and q > 0 else 0.0
                    age[mode] = kept[mode] = stays + q * (age[mode] + run - stays)
                else:
                    age[mode] += run
            now, counted = now + run, counted + run
            whole_cycles = failed < 0 or math.isinf(interval)
            if failed >= 0:
                totals[path, modes + 1] += 1
                counted, new = 0.0 if by_age else counted, by_age
                for mode in range(modes):
                    new &= age[mode] == 0
            elif due <= limit:
                totals[path, modes] += 1
                counted, new = 0.0, True
                for mode in range(modes):
                    age[mode] = kept[mode] = 0.0
            else:
                now = horizon
        for column in range(modes + 3 if 0 < now < horizon else 0):
            totals[path, column] *= horizon / now


@cache
def compiled_play() -> Any:
    """`_play`, from numba's cache where it can be."""
    one, two, three = (np.zeros((1,) * sides) for sides in range(1, 4))
    models, whole = (EXAMPLE, three, False), np.zeros(1, np.int64)
    return cached(_play, models, (whole, whole, one, one, one), (1.0, False), one, two, two)
