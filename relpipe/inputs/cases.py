"""An item's history, today's practice and what the study states of it, for weighing its models."""

import math
import statistics
from dataclasses import replace
from itertools import pairwise

import numpy as np

from relpipe.inputs.models import history_of
from relpipe.life.arrays import floats
from relpipe.life.history import Unit
from relpipe.life.learning import Case
from relpipe.life.likelihood import ShapePrior
from relpipe.life.posterior import REPAIR_EFFECTS, SHAPES, Family, Schedule
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment
from relpipe.study.units import UNIT_HOURS

_FEW = 3
_GOLDEN = (math.sqrt(5) - 1) / 2
_LATE = 1.5
"""A stretch of this many intervals without a renewal shows that the interval was not kept."""


def case_of(item: Equipment, history: ItemHistory) -> Case:
    """A model that the study names limits the repair effects, and a shape limits the shapes."""
    life = item.life
    effects = {
        "auto": REPAIR_EFFECTS,
        "power_law": (1.0,),
        "kijima": REPAIR_EFFECTS if life.q is None else (life.q,),
    }.get(life.model, (0.0,))  # a life distribution is one of repairs that renew
    if not history.units:
        effects = (0.0,)
    shape = 1.0 if life.model == "exponential" else life.shape if life.model != "gamma" else None
    prior = life.shape_between and ShapePrior.between(*life.shape_between)
    shapes = floats([shape]) if shape else SHAPES
    if prior:
        shapes = math.e ** (prior.centre + prior.spread * floats(range(-12, 13)) / 3)
    family = Family(shapes, effects, life.kind or 1)
    return Case(
        history_of(history), family, schedule_of(item, history), prior, item.kind_of_machine
    )


def schedule_of(item: Equipment, history: ItemHistory) -> Schedule | None:
    """The renewals that the history shows."""
    renewals = Renewals(item, history)
    recorded = renewals.count and renewals.interval
    return Schedule(recorded, not renewals.by_age) if recorded else None


def day_of(history: ItemHistory) -> float:
    """A day on the item's clock, where its orders have no times and that shows; otherwise 0.

    No two failures are then less than a day apart, which would look like wear in the first days.
    """
    day = 24 * history.clock_rate
    gaps = [b - a for unit in history.stretches for a, b in pairwise(unit.events_h) if b > a]
    shortest = sorted(gaps)[:_FEW]
    whole = len(shortest) == _FEW and all(abs(gap / day - 1) < 0.1 for gap in shortest)
    return day if history.dated and whole else 0.0


def within_days(case: Case, day: float) -> Case:
    """The case with each failure at some hour of its day, counted from the day before."""

    def spread(unit: Unit) -> Unit:
        shares = np.append(unit.failed * ((np.arange(unit.failed.size) + 0.5) * _GOLDEN % 1), 0)
        times = np.cumsum(unit.lengths - np.minimum(unit.lengths, day) * shares)
        return replace(unit, events=times[:-1], end=times[-1])

    units = tuple(map(spread, case.history.units))
    return replace(case, history=replace(case.history, units=units))


class Renewals:
    """How an item is renewed today, as the study states it and as its history shows it."""

    def __init__(self, item: Equipment, history: ItemHistory) -> None:
        gaps: list[float] = []
        cycles: list[float] = []
        ended: list[tuple[float, float]] = []  # at a renewal: since an event, since a renewal
        for unit in history.stretches:
            starts = [0.0, *unit.events_h]
            gaps += [end - start for start, end in pairwise([*starts, unit.end_h])]
            cycles += [end - start for start, end in pairwise([0, *unit.renewals_h, unit.end_h])]
            renewed = 0.0 if unit.new_at_start else None
            for before, at, failed in zip(starts, unit.events_h, unit.failed, strict=False):
                if not failed:
                    ended += [] if renewed is None else [(at - before, at - renewed)]
                    renewed = at
        self.count = sum(len(unit.renewals_h) for unit in history.stretches)
        self.oldest = max([*gaps, *history.lives.low_h], default=0.0)
        """The longest that a unit has run without any event."""
        usual = [statistics.median(each) for each in zip(*ended, strict=True)]
        stated = item.preventive.interval
        misses = [
            sum(abs(pair[kind] - (stated or usual[kind])) for pair in ended if pair[0] < pair[1])
            for kind in range(2)
        ]
        self.by_age = misses[0] < misses[1] if any(misses) else None
        """Whether repairs restart the count; None where no cycle with a failure shows it."""

        def kept(interval: float, stretches: list[float] | None = None) -> bool:
            stretches = stretches or (gaps if self.by_age is not False else cycles)
            return sum(max(each - _LATE * interval, 0) for each in stretches) <= sum(stretches) / 5

        self.never_due = bool(stated and kept(stated, gaps) and not kept(stated, cycles))
        """A calendar would have fallen due, but a count that repairs restart has not."""

        self.interval = stated
        if not item.preventive.states_interval and self.count >= _FEW and usual:
            typical = usual[not self.by_age]
            self.interval = _as_planned(typical, history) if typical > 0 and kept(typical) else None
        self.unrecorded = bool(stated and not self.count and not kept(stated))
        """The study states renewals that the history should show, and it shows none."""


def _as_planned(hours: float, history: ItemHistory) -> float:
    """The round interval that renewals at about these hours will have had in the plant's plans."""
    if history.in_starts:
        start_h = history.start_h or 1.0
        return float(f"{hours / start_h:.3g}") * start_h
    if history.clock != "calendar" or not history.dated or hours < 240:
        return float(f"{hours:.3g}")
    months = round(hours / UNIT_HOURS["month"]) * UNIT_HOURS["month"]
    return months if math.isclose(months, hours, rel_tol=0.01) else 24.0 * round(hours / 24)
