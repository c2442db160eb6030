"""What is to be planned, and what a plan costs."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Flags, Floats, floats
from relpipe.maintenance.paths import Indices
from relpipe.maintenance.planning.cycles import annuity
from relpipe.plant.simulation import model as simulated

START = -1
"""In place of a day: the start of the plan, with the units at their present ages."""
Days = tuple[int, ...]
FIRMNESS = 10
"""A cycle that cost may not move weighs as much as so many of its own jobs."""
_DRIFT, _UNEVEN = 0.1, 2
"""Within the leeway, each share of a cycle costs so much of the weight, but for the days by which
months differ. That is less than a shared outage saves, and more than another cycle would."""


@dataclass(frozen=True)
class Aim:
    """Holds a track's dates to its cycle. Times are in days."""

    cycle: float
    due: float
    weight: float
    """The loss where a job misses its day by a whole cycle."""
    leeway: float = 0.0
    """By so much a job may miss its day for little."""
    first_leeway: float = 0.0
    lateness: float = 1.0
    """The share of the weight that counts where a job is late."""

    def loss(self, spans: ArrayLike, fresh: ArrayLike, given: ArrayLike = False) -> Floats:
        """Of stretches from the start or a job. One whose end is `given` is never too short."""
        off = spans - np.where(fresh, max(self.due, 0.0), self.cycle)
        weight = self.weight * np.where(off > 0, self.lateness, 1.0)
        off = np.where(given, off, np.abs(off))
        far = np.maximum(off - np.where(fresh, self.first_leeway, self.leeway), 0.0) / self.cycle
        drift = np.where(fresh, 0.3, 1.0) * np.clip(off - _UNEVEN, 0.0, self.leeway) / self.cycle
        return floats(weight * (far**2 + _DRIFT * drift))


_ANY_DAY = Aim(1.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Track:
    """What is done as one: a task on a unit, or on all the units that one outage stops."""

    days: Floats
    """Rising from zero, to the horizon or beyond."""
    first: Floats
    """The present value of its failures from the start until each of `days`."""
    later: Floats
    """The same from a renewal."""
    price: float
    spend: float = 0.0
    """The part of a renewal's `price` that the budget counts."""
    stops: bool = False
    hours: float = 0.0
    due: float = math.inf
    """The last day that a limit leaves for its first renewal."""
    limit: float = math.inf
    """The most days between renewals."""
    next_price: float | None = None
    """A renewal's price after the horizon. With it, the wear left at the end counts as a cost."""
    usual: Days = ()
    """The days on which it would be renewed if nothing stood in the way."""
    fixed: Days = ()
    """The statutory shutdowns that renew it in any case."""
    aim: Aim = _ANY_DAY
    earliest: int = 0
    closed: frozenset[int] = frozenset()
    """The outages that it would make run into another's."""

    def may(self, days: Indices) -> Flags:
        """Whether it may be renewed on each of these days."""
        late_enough = (days >= self.earliest) & ~np.isin(days, list(self.closed))
        return np.asarray(late_enough | np.isin(days, self.fixed))

    def deadlines(self, since: Indices) -> Floats:
        """The last day for the renewal that follows each of these."""
        fixed = np.append(self.fixed, np.inf)[np.searchsorted(self.fixed, since, side="right")]
        return floats(np.minimum(np.where(since == START, self.due, since + self.limit), fixed))


@dataclass(frozen=True)
class Stops(simulated.Stops):
    """The simulation's rule for a stop, and the shutdowns that work can join."""

    statutory: Mapping[int, float] = field(default_factory=dict)
    """The hours of the outages that are held in any case, by day."""
    recurring: float = 0.0
    """The hours of the longest that will also be held after the horizon."""

    def length(self, day: int, jobs: Sequence[float]) -> float:
        """The hours of an outage with jobs of these lengths, which run side by side."""
        return max(self.hours(jobs), self.statutory.get(day, 0.0))

    def alone(self, hours: float) -> float:
        """The price of an outage for one job of this length."""
        return self.price(START, self.length(START, [hours]))

    def joining(self, hours: float, held: float) -> float:
        """About what a job adds to an outage that would last `held` hours, or else `first`."""
        further = self.each_further if held <= self.first else 0.0
        return self.cost_per_hour * max(further, hours - max(held, self.first))

    def price(self, day: int, hours: float) -> float:
        """What an outage of this length adds to any statutory one."""
        held = self.statutory.get(day)
        return self.cost_per_hour * max(hours - (held or 0.0), 0.0) + self.cost * (held is None)


@dataclass(frozen=True, eq=False)
class Problem:
    """The tracks, the days that they may use, and the budget."""

    tracks: Sequence[Track]
    years: Indices
    """For each day of the horizon, its calendar year, counted from zero."""
    stops: Stops
    outage_days: Indices
    """When an outage may start, ascending; with the statutory ones."""
    work_days: Indices
    """To which work that needs no outage may be moved, ascending."""
    barred: frozenset[int] = frozenset()
    """Those of `outage_days` that are used only where a limit leaves no other way."""
    rate: float = 0.0
    """Of discounting, per day."""
    budget: Floats | float | None = None
    """For each year, or for every one alike."""

    @property
    def end(self) -> int:
        """The first day after the horizon."""
        return len(self.years)

    @cached_property
    def at_stake(self) -> float:
        """About the most that the outages can save in failures and work."""
        worst = sum(track.first[-1] + track.price for track in self.tracks if track.stops)
        longest = max((track.hours for track in self.tracks if track.stops), default=0.0)
        return float(worst + 10 * self.stops.price(START, self.stops.first + longest)) or 1.0

    @cached_property
    def penalty(self) -> float:
        """For a barred day: more than it could gain, also by sparing each track a year's wait."""
        aims = (track.aim for track in self.tracks if track.stops)
        return self.at_stake + sum(float(aim.loss(aim.cycle + 366, False)) for aim in aims)

    def worth(self, days: ArrayLike) -> Floats:
        """The present value of 1, paid on each of these days."""
        return floats(np.exp(-self.rate * np.maximum(days, 0)))

    def losses(self, track: Track, since: Indices, until: Indices) -> Floats:
        """Of each stretch and the renewal that ends it; infinite where it breaks a limit."""
        fresh, last = since == START, until == self.end
        spans = until - np.maximum(since, 0)
        first, later = (np.interp(spans, track.days, curve) for curve in (track.first, track.later))
        wear = np.where(fresh, first, later)
        if track.next_price is not None and last.any():
            wear[last] = self._with_wear_left(track, fresh[last], spans[last], wear[last])
        wear += track.aim.loss(spans, fresh, last | np.isin(until, track.fixed))
        loss = wear * self.worth(since) + ~last * track.price * self.worth(until)
        allowed = (until <= track.deadlines(since)) & (last | track.may(until))
        return floats(np.where(allowed, loss, np.inf))

    def _with_wear_left(self, track: Track, fresh: Indices, spans: Indices, wear: Floats) -> Floats:
        """The unit runs on to its best renewal, and is credited the long-run cost of that time."""
        assert track.next_price is not None
        renewal, time = track.next_price * self.worth(track.days), annuity(track.days, self.rate)
        kept = track.days[1:] <= max(track.limit, track.days[1])
        steady = ((track.later + renewal)[1:] / time[1:])[kept].min()
        onward = []
        for curve, longest in ((track.first, track.due), (track.later, track.limit)):
            ends = np.where(track.days <= longest, curve + renewal - steady * time, np.inf)
            best = np.append(np.minimum.accumulate(ends[::-1])[::-1], np.inf)
            onward.append(best[np.searchsorted(track.days, spans)])
        at_once = wear + track.next_price * self.worth(spans)
        return floats(
            np.minimum(at_once, np.where(fresh, *onward) + steady * annuity(spans, self.rate))
        )

    def loss(self, track: Track, path: Days) -> float:
        """Of one track's failures and renewals, without the outages."""
        since, until = np.array([START, *path]), np.array([*path, self.end])
        return float(self.losses(track, since, until).sum())

    def outages(self, paths: Sequence[Days]) -> dict[int, float]:
        """The hours of each outage that holds more than a statutory shutdown's own work."""
        jobs = defaultdict(list)
        for track, path in zip(self.tracks, paths, strict=True):
            for day in set(path).difference(track.fixed) if track.stops else ():
                jobs[day].append(track.hours)
        return {day: self.stops.length(day, jobs[day]) for day in sorted(jobs)}

    def outage_loss(self, paths: Sequence[Days]) -> float:
        """The present value of stopping the plant for these paths."""
        held = self.outages(paths).items()
        return float(sum(self.stops.price(day, hours) * self.worth(day) for day, hours in held))

    def total(self, paths: Sequence[Days]) -> float:
        """The present value of all failures, renewals and outages."""
        return sum(map(self.loss, self.tracks, paths)) + self.outage_loss(paths)

    def spending(self, track: Track, path: Days) -> Floats:
        """One track's, in each calendar year."""
        return floats(track.spend * np.bincount(self.years[[*path]], minlength=self.years[-1] + 1))
