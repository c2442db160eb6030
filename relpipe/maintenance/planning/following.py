"""One unit's booked jobs, as its orders since the acceptance have settled or moved them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from relpipe.maintenance.planning.calendar import WEEK, Calendar

State = Literal["done", "late", "open", "overdue", "missed"]
ON_TIME = 7
"""An order is on time within so many days of its job, or of its job's outage."""


class Settled(NamedTuple):
    """A job, what became of it, and the day of its order."""

    day: int
    state: State
    order: int | None = None


@dataclass
class Following:
    """Days count from the plan's first. `ahead` are the jobs that no order has settled."""

    ahead: list[int]
    cycle: float
    calendar: Calendar
    until: int
    """The last day of the accepted plan."""
    lengths: Mapping[int, int]
    """The days that the outage on each day lasts."""
    in_outages: bool
    """Its dates are then those of the outages, which no order moves."""
    limited: bool
    """Its jobs then come before a weekend, and are overdue at once."""
    settled: list[Settled] = field(default_factory=list)
    restarted: bool = False

    def failed(self, day: int) -> None:
        """For a cycle that each repair restarts."""
        self._miss([job for job in self.ahead if job + self._slack < day])
        self._restart(day)

    def renewed(self, day: int) -> None:
        """An order is that of the job on its day, or else of the last one due, or of the next."""
        passed = [job for job in self.ahead if job <= day]
        near = (j for j in self.ahead if -self._slack <= day - j <= self._slack + self._length(j))
        job = min(near, key=lambda each: abs(each - day), default=None)
        on_time = job is not None
        if job is None and passed:
            job = passed[-1]
        elif job is None and self.ahead and self.ahead[0] - day < self.cycle / 2:
            job = self.ahead[0]
        if job is not None:
            self._miss([each for each in self.ahead if each < job])
            self.settled.append(Settled(job, "done" if on_time or day < job else "late", day))
            self.ahead.remove(job)
        if not (on_time or self.in_outages):
            self._restart(day)

    def close(self, last: int) -> int | None:
        """At the last day of the records. Gives the latest overdue job, which is still to do."""
        grace = 0 if self.limited else self._slack
        overdue = [job for job in self.ahead if job + self._length(job) + grace <= last]
        self._miss(overdue[:-1])
        self.settled += [Settled(job, "overdue") for job in overdue[-1:]]
        self.ahead = [job for job in self.ahead if job not in overdue]
        self.settled += [Settled(job, "open") for job in self.ahead if job <= last]
        return overdue[-1] if overdue else None

    @property
    def _slack(self) -> float:
        return min(ON_TIME, self.cycle / 4 if self.cycle < WEEK else max(self.cycle / 4, 3))

    def _length(self, job: int) -> int:
        return self.lengths.get(job, 0)

    def _miss(self, jobs: Sequence[int]) -> None:
        self.settled += [Settled(job, "missed") for job in jobs]
        self.ahead = [job for job in self.ahead if job not in jobs]

    def _restart(self, day: int) -> None:
        days = np.arange(day, self.until + 1, min(self.cycle, 1e9))[1:]
        self.ahead = list(dict.fromkeys(self.calendar.worked(days, self.cycle, self.limited)))
        self.restarted = True
