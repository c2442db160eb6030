"""What each task asks of the plan: when it falls due on each unit, and how late it may be."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np

from relpipe.inputs.costs import costs_of
from relpipe.inputs.models import model_in_plant
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.units import units_of
from relpipe.inputs.wear import Wear
from relpipe.life.models import first_failure
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.planning import JobKind
from relpipe.records.tasks import Kind, Task
from relpipe.study.units import beginning

_WAIT_H = 720.0
"""Overdue work is ranked by what its failures would cost if it waited so long."""
_SLACK = 0.1
"""The share of a firm cycle by which a job may be late, unless it guards."""


@dataclass(frozen=True)
class Member:
    """One unit, and how far it is into the task's cycle."""

    tag: str | None
    since_h: float = 0.0
    """How much of its cycle is used up when its records end."""
    done: int = 0
    """Its jobs of the plan's first year that lie before the first day."""
    idle_days: float = 0.0
    """From the end of its records until the start."""
    age_known: bool = True
    age_h: float = 0.0
    copy: int | None = None
    """In the diagram."""
    row: int = 0
    """Among the history's units in service."""


class Demand:
    """One task. A kind of task says when it was last done, and perhaps what a delay costs."""

    kind: JobKind
    clock_rate = 1.0
    partners: object = None
    """Shared by the tasks whose units stand in for each other."""

    def __init__(self, job: Job, task: Task, prices: PlantPrices, start: date) -> None:
        self._job, self.task, self._prices, self._start = job, task, prices, start
        self.name = task.item or task.name
        """As a warning calls it."""
        self.hours, self.price = task.duration_h or 0.0, task.cost or 0.0
        self.members = list(self._members())

    def _members(self) -> Iterator[Member]:
        raise NotImplementedError

    def wear(self) -> Wear | None:
        """The models that price a delay, if there are any."""
        return None

    def risk(self, member: Member) -> float:
        """What a month's delay would cost."""
        return 0.0

    def days(self, hours: float | None) -> float:
        """Calendar days for these hours on its clock; infinite for none."""
        rate = self.clock_rate
        return hours / rate / 24 if hours is not None and rate > 0 else math.inf

    @cached_property
    def cycle(self) -> float:
        """In days, and at least one."""
        return max(self.days(self.task.interval_h), 1.0)

    @cached_property
    def limit(self) -> float:
        """In whole days, and at least one. A cycle of months is not broken by a longer month."""
        days = self.days(self.task.limit_h)
        days = float(np.floor(days + 1e-9) if self.task.limit_stated else np.ceil(days - 1e-9))
        firm = (
            np.ceil((1 + _SLACK * (not self.task.guards)) * self.cycle)
            if self.task.firm
            else math.inf
        )
        return max(min(days, float(firm)), 1.0)

    def due(self, member: Member) -> float:
        """When its cycle runs out, in days from the start."""
        return self.days((self.task.interval_h or math.inf) - member.since_h) - member.idle_days

    def deadline(self, member: Member) -> float:
        """The day on which its limit runs out. At an unknown age that may be at once."""
        left = self.days((self.task.limit_h or math.inf) - member.since_h)
        day = float(np.floor(left - member.idle_days + 1e-9))
        known = member.age_known or not self.task.limit_stated
        day = day if known or math.isinf(day) else min(day, -1.0)
        if not self.task.firm:
            return day
        # The first job may have to wait for a crew, or for an allowed month.
        wait = max(_SLACK * self.cycle, min(self.cycle, 366 if self.task.needs_outage else 90))
        wait *= self.task.needs_outage or not self.task.guards
        return min(day, float(np.ceil(max(self.due(member), 0.0) + wait)))

    def urgency(self, member: Member) -> tuple[bool, float, float]:
        """Sorts the most pressing first: beyond a limit, then by what waiting would cost."""
        return self.deadline(member) >= 0, -self.risk(member), self.due(member) / self.cycle


class _Renewal(Demand):
    kind: JobKind = "renewal"

    def __init__(self, job: Job, task: Task, prices: PlantPrices, start: date) -> None:
        assert task.item is not None
        self._item, history = job.items[task.item], job.read(ItemHistory, task.item)
        super().__init__(job, task, prices, start)
        self._costs, self.clock_rate = costs_of(self._item, history), history.clock_rate
        self.price = prices.renewal(task.item, self._item.preventive, self._costs)
        self.partners = prices.partners(task.item)

    def _members(self) -> Iterator[Member]:
        """A unit without a history is new at the start."""
        job, name, from_renewal = self._job, self.name, self.task.regime.from_renewal
        history, ages = job.read(ItemHistory, name), job.read(FitOutput, name).ages_h
        rows = {place: row for row, place in enumerate(history.in_service)}
        for each in units_of(job, name, len(self._prices.units.get(name, ()))):
            if each.place is None:
                yield Member(each.tag, copy=each.copy)
                continue
            unit, dates, idle = history.units[each.place], history.dates[each.place], timedelta()
            if dates.end:
                idle = datetime.combine(self._start, time()) - datetime.fromisoformat(dates.end)
            yield Member(
                tag=each.tag,
                since_h=unit.used_h(from_renewal),
                done=sum(day[:4] == self._start.isoformat()[:4] for day in dates.renewals),
                idle_days=idle / timedelta(1),
                age_known=unit.start_known(from_renewal),
                age_h=ages[each.place] if ages else unit.since_event_h,
                copy=each.copy,
                row=rows[each.place],
            )

    def wear(self) -> Wear | None:
        return Wear(self._job, self.name, self._prices) if self.task.priced else None

    def risk(self, member: Member) -> float:
        job, wait = self._job, _WAIT_H * self.clock_rate
        model = model_in_plant(job.read(FitOutput, self.name), job.read(AdviseOutput, self.name))
        now, later = np.maximum(
            first_failure(model).logsf([member.age_h, member.age_h + wait]), -1e6
        )
        chance = -math.expm1(later - now) if later > -1e6 else 1.0
        return chance * self._prices.failure(self.name, self._item.repair, self._costs)


class _Inspection(Demand):
    kind: JobKind = "inspection"

    def _members(self) -> Iterator[Member]:
        """No record says when it was last done, so its days follow from its name, and stay."""
        start, cycle, name = self._start, self.cycle, f"{self.task.item}/{self.task.work}"
        for tag in self.task.tags:
            shift = (
                start.toordinal() + zlib.crc32(f"{name}/{tag or ''}".casefold().encode()) % 10**6
            )
            due = (1e-6 - shift) % cycle
            done = int((due + start.timetuple().tm_yday - 1) // cycle)
            yield Member(tag, max((self.task.interval_h or 0.0) - 24 * due, 0.0), done)


class _Test(_Inspection):
    kind: JobKind = "test"


class _Overhaul(Demand):
    kind: JobKind = "overhaul"

    def _members(self) -> Iterator[Member]:
        stated = self._job.study.planning.last_overhaul
        last = beginning(stated).date() if stated else self._start
        done = bool(stated) and last.year == self._start.year
        yield Member(None, 24.0 * (self._start - last).days, int(done))


KINDS: dict[Kind, type[Demand]] = {
    "renew": _Renewal,
    "inspect": _Inspection,
    "proof_test": _Test,
    "overhaul": _Overhaul,
}
