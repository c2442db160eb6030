"""What is known about one item, and the samples that each kind of model takes from it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from relpipe.life.arrays import Flags, Floats, floats
from relpipe.life.lives import Lives
from relpipe.life.runs import Runs
from relpipe.life.survivors import with_likely_ages

FEWEST_FAILURES = 3
"""With fewer failures than this, a history says nothing about a shape."""


@dataclass(frozen=True, eq=False)
class Unit:
    """One physical unit, observed from hour 0 to `end`."""

    events: Floats
    """Ascending hours of its failures and preventive renewals."""
    failed: Flags
    """For each event, True for a failure and False for a renewal."""
    end: float
    new_at_start: bool = True
    tag: str = ""
    ongoing: bool = True
    """False for a stretch that a gap in the records ends: it is evidence, but has no future."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "events", floats(self.events))
        object.__setattr__(self, "failed", np.asarray(self.failed, dtype=bool))
        if self.events.ndim != 1 or self.events.shape != self.failed.shape:
            raise ValueError("a unit needs one flag for each event")
        if not (np.all(self.lengths >= 0) and np.isfinite(self.end)):
            raise ValueError("events must ascend from 0 to the end of observation")

    @classmethod
    def unused(cls) -> "Unit":
        """A new unit that has not run yet."""
        return cls(np.zeros(0), np.zeros(0, dtype=bool), 0.0)

    @cached_property
    def lengths(self) -> Floats:
        """Hours from each event to the next, with the stretches before the first and after."""
        return np.diff(np.concatenate([[0.0], self.events, [self.end]]))

    @property
    def failure_times(self) -> Floats:
        """The hours of its failures."""
        return self.events[self.failed]

    @cached_property
    def stretches(self) -> Runs:
        """One run for each of `lengths`, aged from the last renewal or else from hour 0."""
        starts = np.append(0.0, self.events)
        renewals = np.where(np.append(True, ~self.failed), starts, 0.0)
        age = starts - np.maximum.accumulate(renewals)
        return Runs(age, self.lengths, np.append(self.failed, False), np.ones(age.size))

    def lives(self) -> Lives:
        """Its lives, if every event leaves it as new. Renewals and the end are suspensions."""
        known = self.lengths > 0
        known[0] &= self.new_at_start
        return Lives.of(self.lengths[known], np.append(self.failed, False)[known])

    def runs(self, from_unknown_age: bool = True) -> Runs:
        """Its runs, if only renewals leave it as new.

        A unit that was not new at the start has an unknown age until its first renewal. That
        stretch is left out, or with `from_unknown_age` counted as if it began at age zero.
        """
        runs = self.stretches
        keep = (runs.length > 0) | (runs.failed & (runs.age > 0))
        if not from_unknown_age:
            keep &= np.logical_or.accumulate(np.append(self.new_at_start, ~self.failed))
        return runs.take(keep)

    def up_to(self, hour: float) -> "Unit":
        """The unit as it was known at `hour`."""
        seen = self.events <= hour
        return replace(self, events=self.events[seen], failed=self.failed[seen], end=hour)


@dataclass(frozen=True, eq=False)
class History:
    """The units that share an item's model, and any lives that were recorded on their own."""

    units: tuple[Unit, ...] = ()
    lifetimes: Lives = field(default_factory=lambda: Lives.of([]))

    @cached_property
    def ongoing(self) -> tuple[Unit, ...]:
        """The units as they stand today."""
        return tuple(unit for unit in self.units if unit.ongoing)

    @cached_property
    def failures(self) -> int:
        """Every failure, whether or not it ends a known life."""
        undated = round(float(self.lifetimes.failures))
        return undated + sum(int(unit.failed.sum()) for unit in self.units)

    @cached_property
    def renewals(self) -> int:
        """Preventive renewals after the start and before the end of observation."""
        inside = (~u.failed & (u.events > 0) & (u.events < u.end) for u in self.units)
        return sum(int(np.sum(flags)) for flags in inside)

    @cached_property
    def exposure(self) -> float:
        """Hours observed, summed over units and lives."""
        return float(self.lifetimes.exposure) + sum(unit.end for unit in self.units)

    @cached_property
    def instant_failures(self) -> int:
        """Failures at the same moment as the event before them, which end no life."""
        instant = ((u.lengths[:-1] == 0) & u.failed for u in self.units)
        return sum(
            int(np.sum(flags[0 if unit.new_at_start else 1 :]))
            for unit, flags in zip(self.units, instant, strict=True)
        )

    @cached_property
    def lives(self) -> Lives:
        """The sample for a life distribution."""
        known, under_way = self.known_lives, self.under_way
        return known.joined(with_likely_ages(known, under_way)) if under_way.time.size else known

    @cached_property
    def under_way(self) -> Lives:
        """The lives of unknown age that count, from the start of their records.

        They tell little beside many known ones. They count once a unit has had no event at all,
        or they hold a third of the hours of an item that is never renewed.
        """
        units = [unit for unit in self.units if not unit.new_at_start and unit.lengths[0] > 0]
        hours = [unit.lengths[0] for unit in units]
        quiet = any(unit.ongoing and not unit.events.size for unit in units)
        much = sum(hours) > self.exposure / 3 and not self.renewals
        if not ((quiet or much) and self.known_lives.failures):
            return Lives.of([])
        return Lives.of(hours, [unit.failed[:1].any() for unit in units])

    @cached_property
    def known_lives(self) -> Lives:
        """Those whose start is on record."""
        parts = [unit.lives() for unit in self.units]
        if not parts:
            return self.lifetimes
        time = np.concatenate([part.time for part in parts])
        failed = np.concatenate([part.failed for part in parts])
        return Lives.of(time, failed).joined(self.lifetimes)

    @cached_property
    def rate_lives(self) -> Lives:
        """The sample for a constant rate, for which age does not matter: all hours count.

        The failures of a unit share its hours evenly if some of them end no time at all.
        """
        time, failed = [np.zeros(0)], [np.zeros(0, dtype=bool)]
        for unit in self.units:
            ended = np.append(unit.failed, False)
            lengths = unit.lengths
            if np.any(ended & (lengths == 0)):
                lengths = np.full(ended.size, unit.end / ended.size)
            time.append(lengths[lengths > 0])
            failed.append(ended[lengths > 0])
        return Lives.of(np.concatenate(time), np.concatenate(failed)).joined(self.lifetimes)

    @cached_property
    def assumes_new(self) -> bool:
        """Whether `runs` counts an unknown age from the start of observation.

        It does so only if the cycles of known age would leave out most of the failures.
        """
        known = [unit.runs(from_unknown_age=False) for unit in self.units]
        every = [unit.runs() for unit in self.units]
        if all(part.age.size == whole.age.size for part, whole in zip(known, every, strict=True)):
            return False
        kept, total = (sum(float(part.failures) for part in parts) for parts in (known, every))
        return kept < max(FEWEST_FAILURES, total / 2)

    @cached_property
    def runs(self) -> Runs:
        """The sample for the power law and the Kijima model."""
        parts = [unit.runs(self.assumes_new) for unit in self.units]
        age = np.concatenate([[], *(part.age for part in parts)])
        length = np.concatenate([[], *(part.length for part in parts)])
        failed = np.concatenate([[], *(part.failed for part in parts)]).astype(bool)
        return Runs(age, length, failed, np.ones(age.size))
