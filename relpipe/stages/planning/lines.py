"""The planner's rows: a task on the units that are worked on together, and its days."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from relpipe.maintenance.planning.calendar import WEEK
from relpipe.maintenance.planning.model import Days
from relpipe.plant.scopes import Scope
from relpipe.records.planning import Move
from relpipe.stages.planning.demand import Demand, Member

_MOST_LISTED = 20_000


@dataclass(eq=False)
class Line:
    """With the days that follow its booked ones, and those without a budget."""

    demand: Demand
    members: list[Member]
    is_round: bool = False
    """It comes so often that it is listed once, and never moves."""
    days: Days = ()
    free: Days = ()
    extra_cost: float = 0.0
    """Of `days` over `free`."""
    moves: dict[int, Move] = field(default_factory=dict)

    @property
    def scope(self) -> Scope | None:
        """What stands still for it."""
        return self.members[0].scope

    @property
    def stops(self) -> bool:
        """Whether it needs an outage."""
        return self.scope is not None

    @property
    def booked(self) -> Days:
        """The accepted plan's days, which stay."""
        return self.members[0].booked

    @property
    def jobs(self) -> Days:
        """All its days."""
        return (*self.booked, *self.days)

    @property
    def fixed(self) -> Days:
        """The statutory shutdowns that do it in any case."""
        return self.members[0].fixed

    @property
    def due(self) -> float:
        """By the cycle, after its last booked job or else for the unit that has used most of it."""
        if not self.booked:
            return min(map(self.demand.due, self.members))
        last, cycle = self.booked[-1], self.demand.cycle
        return next((day for day in self.members[0].usual if day > last + cycle / 2), last + cycle)

    @property
    def deadline(self) -> float:
        """By the limit."""
        if not self.booked:
            return min(map(self.demand.deadline, self.members))
        last, demand = self.booked[-1], self.demand
        return min(last + demand.bound, max(last + demand.limit, self._noticed + WEEK))

    @property
    def earliest(self) -> int:
        """The first day for a job that is not booked."""
        return int(min(self._noticed, max(self.deadline, 0)))

    @property
    def _noticed(self) -> int:
        return max(
            [*(member.earliest for member in self.members), *(d + 1 for d in self.booked[-1:])]
        )

    @property
    def spend(self) -> float:
        """On one job of all its units."""
        return (self.demand.task.cost or 0.0) * len(self.members)

    @property
    def per_day(self) -> float:
        """How often it is done."""
        return 1 / self.demand.days(self.demand.task.interval_h)


def lines_of(demands: Sequence[Demand], end: int) -> list[Line]:
    """The overdue ones first, from the most pressing down."""
    lines = [line for demand in demands for line in _lines(demand)]
    checks = [line for line in lines if line.demand.kind in ("inspection", "test")]
    listed = WEEK
    while sum(end / x.demand.cycle for x in checks if x.demand.cycle >= listed) > _MOST_LISTED:
        listed *= 2
    for line in checks:  # A calendar cannot repeat a day and a half.
        cycle = line.demand.cycle
        line.is_round = cycle < listed and (cycle >= WEEK or not cycle % 1)
    late = [
        x for x in lines if any(min(x.demand.due(m), x.demand.expiry(m)) < 0 for m in x.members)
    ]
    late.sort(key=lambda line: min(map(line.demand.urgency, line.members)))
    return list(dict.fromkeys([*late, *lines]))


def _lines(demand: Demand) -> Iterator[Line]:
    together = defaultdict[object, list[Member]](list)
    for at, member in enumerate(demand.members):
        if member.fixed or member.booked or math.isfinite(demand.cycle):
            together[(member.scope, member.fixed, member.booked) if member.scope else at].append(
                member
            )
    return (Line(demand, members) for members in together.values())
