"""The planner's rows: a task on the units that are worked on together, and its days."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from relpipe.maintenance.planning.model import Days
from relpipe.stages.planning.demand import Demand, Member

_WEEK, _MOST_LISTED = 7.0, 20_000


@dataclass(eq=False)
class Line:
    """With its days, and those without a budget."""

    demand: Demand
    members: list[Member]
    fixed: Days
    """The statutory shutdowns that do it in any case."""
    is_round: bool = False
    """It comes so often that it is listed once, and never moves."""
    days: Days = ()
    free: Days = ()
    extra_cost: float = 0.0
    """Of `days` over `free`."""

    @property
    def stops(self) -> bool:
        """Whether it needs an outage."""
        return self.demand.task.needs_outage

    @property
    def due(self) -> float:
        """By the cycle of the unit that has used most of it."""
        return min(map(self.demand.due, self.members))

    @property
    def deadline(self) -> float:
        """By the limit."""
        return min(map(self.demand.deadline, self.members))

    @property
    def spend(self) -> float:
        """On one job of all its units."""
        return (self.demand.task.cost or 0.0) * len(self.members)

    @property
    def per_day(self) -> float:
        """How often it is done."""
        return 1 / self.demand.days(self.demand.task.interval_h)


def lines_of(demands: Sequence[Demand], renewed: Mapping[str, Days], end: int) -> list[Line]:
    """The overdue ones first, from the most pressing down."""
    lines = [line for demand in demands for line in _lines(demand, renewed)]
    checks = [line for line in lines if line.demand.kind in ("inspection", "test")]
    listed = _WEEK
    while sum(end / x.demand.cycle for x in checks if x.demand.cycle >= listed) > _MOST_LISTED:
        listed *= 2
    for line in checks:  # A calendar cannot repeat a day and a half.
        cycle = line.demand.cycle
        line.is_round = cycle < listed and (cycle >= _WEEK or not cycle % 1)
    late = [line for line in lines if line.due < 0 or line.deadline < 0]
    late.sort(key=lambda line: min(map(line.demand.urgency, line.members)))
    return list(dict.fromkeys([*late, *lines]))


def _lines(demand: Demand, renewed: Mapping[str, Days]) -> Iterator[Line]:
    fixed = renewed.get(demand.task.id, ())
    if demand.members and (fixed or math.isfinite(demand.cycle)):
        for members in (
            [demand.members] if demand.task.needs_outage else [[m] for m in demand.members]
        ):
            yield Line(demand, members, fixed)
