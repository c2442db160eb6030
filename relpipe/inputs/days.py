"""Where a study stands in the calendar: its first day, its accepted plan, and its shutdowns."""

from datetime import date, timedelta
from functools import cached_property

from relpipe.errors import InputError
from relpipe.pipeline.job import Job
from relpipe.records.history import ItemHistory
from relpipe.study.accepted import ACCEPTED, Accepted, read_accepted
from relpipe.study.shutdowns import Outage
from relpipe.study.units import beginning

_LONG_AGO = date(2000, 1, 1)


def accepted_plan(job: Job) -> Accepted | None:
    """None until a plan is accepted."""
    return read_accepted(job.files(ACCEPTED)[0].path) if ACCEPTED in job.task.files else None


class Days:
    """The days that stay as they are while the records grow, and the two that move with them."""

    def __init__(self, job: Job) -> None:
        self._job, stated = job, job.study.planning.from_
        self._stated = beginning(stated).date() if stated else None

    @cached_property
    def accepted(self) -> Accepted | None:
        """The plan that the plant has accepted."""
        return accepted_plan(self._job)

    @cached_property
    def as_of(self) -> date | None:
        """The last day that the records cover."""
        days = (self._job.read(ItemHistory, name).last_day for name in self._job.items)
        return date.fromisoformat(last) if (last := max(filter(None, days), default=None)) else None

    @cached_property
    def start(self) -> date | None:
        """The plan's first day."""
        days = (self._stated, self.as_of and self.as_of + timedelta(1))
        return max(filter(None, days), default=self.accepted.from_ if self.accepted else None)

    @property
    def origin(self) -> date | None:
        """From which shutdowns without a date count. None where they move with the first day."""
        return self._stated or (self.accepted.shutdowns_count_from if self.accepted else None)

    @property
    def new_on(self) -> date:
        """When whatever has no records is taken to have been new, and then kept to its cycle."""
        return self._stated or _LONG_AGO

    def starts(self, outage: Outage, low: float, high: float) -> list[float]:
        """When a shutdown begins between two times, all in hours from the first day."""
        if self.start is None and outage.dated:
            raise InputError(
                "simulation.shutdowns: a shutdown has a date, but the study has no dated records "
                "that say which day it is now. State planning.from"
            )
        start = self.start or _LONG_AGO
        return outage.starts(start, self.origin or start, low, high)
