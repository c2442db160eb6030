"""From the tasks' cycles to the days of their jobs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from relpipe.inputs.prices import PlantPrices
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.planning.calendar import Calendar
from relpipe.maintenance.planning.choice import free_plan, within_budget
from relpipe.maintenance.planning.crews import Roster, Routine
from relpipe.maintenance.planning.cycles import discounted, least_cost_of_delay
from relpipe.maintenance.planning.model import FIRMNESS, Aim, Problem, Stops, Track
from relpipe.stages.planning.demand import Demand
from relpipe.stages.planning.lines import Line
from relpipe.year import HOURS_PER_YEAR

_LEEWAY = 0.15
"""The share of its cycle by which a job may miss its day wherever that costs less."""
_WHILE_FIXED, _UNDER_A_BUDGET = 10, 0.1
"""So much more firmly a cycle is kept, and so much less firmly against a delay."""
_OF_FAILURES = 0.3
"""A cycle also weighs this share of its failures' cost, since those would pull its dates."""
_EARLY = 0.1
"""Work that falls due after the horizon is brought forward only to gain this share of its price."""
_Curves = tuple[Floats, Floats, Floats]


class Dates:
    """Outages first, then running work within the crews, and then both within the budget."""

    def __init__(
        self,
        lines: Sequence[Line],
        prices: PlantPrices,
        stops: Stops,
        calendar: Calendar,
        discount_rate: float,
        budget: float | None,
    ) -> None:
        self.lines, self.calendar, self.stops = lines, calendar, stops
        self._rate = discount_rate * 24 / HOURS_PER_YEAR
        self._curves: dict[Demand, _Curves] = {}
        self.rounds = [line for line in lines if line.is_round]
        for line in self.rounds:
            line.days = line.free = (int(line.due),) if line.due < calendar.end else ()
        stopping = [line for line in lines if line.stops]
        running = [line for line in lines if not (line.stops or line.is_round)]
        crews = prices.simulation.crews if prices.simulation else None
        daily = sum(line.demand.hours * line.per_day for line in self.rounds)
        routines = list(map(_routine, running))
        roster = Roster(calendar, crews, routines, daily)
        for line, path in zip(running, roster.usual(), strict=True):
            line.days = line.free = path
        self.short = [running[at] for at in sorted(roster.short)]
        """The lines for which the crews are too few."""
        self.short += [line for line in self.rounds if line.demand.hours and roster.spare <= 0]
        limits = [(max(line.deadline, 0), line.demand.limit) for line in stopping]
        days, self.barred = calendar.outage_days(
            stops.statutory, (line.demand.cycle for line in stopping), limits
        )
        self._dearest = max((stops.alone(x.demand.hours) + x.spend for x in stopping), default=0.0)
        tracks = list(map(self._track, stopping))
        problem = Problem(
            tracks, calendar.years, stops, days, calendar.work_days(), self.barred, self._rate
        )
        for line, path in zip(stopping, free_plan(problem), strict=True):
            line.days = line.free = path
        self.outages = problem.outages([line.days for line in stopping])
        self.budget_cost = 0.0
        if budget is not None and self.spending().max() > budget:
            # A check that no budget may delay keeps its days, as a round does.
            kept = dict.fromkeys(
                x for x in running if x.demand.task.firm and x.demand.kind != "renewal"
            )
            spent = self._by_year(self._daily(kept))
            self._economise(
                replace(
                    problem,
                    outage_days=np.union1d(days, calendar.latest_days(stops.statutory, limits)),
                    budget=np.maximum(budget - spent, 0.0),
                ),
                [*stopping, *(line for line in running if line.spend and line not in kept)],
            )
            roster = Roster(calendar, crews, routines, daily)
            paths = roster.settled([x.days for x in running], [x.days != x.free for x in running])
            for line, path in zip(running, paths, strict=True):
                line.days = path
            self.short = list(
                dict.fromkeys([*self.short, *(running[at] for at in sorted(roster.short))])
            )

    def daily_spending(self) -> Floats:
        """On each day of the plan."""
        return self._daily(self.lines)

    def spending(self) -> Floats:
        """In each calendar year."""
        return self._by_year(self.daily_spending())

    def _daily(self, lines: Iterable[Line]) -> Floats:
        """The spending of these, and of all rounds."""
        spent = np.full(self.calendar.end, sum((x.spend * x.per_day for x in self.rounds), 0.0))
        for line in lines:
            if line.spend and not line.is_round:
                spent[[*line.days]] += line.spend
        return spent

    def _by_year(self, daily: Floats) -> Floats:
        return floats(np.bincount(self.calendar.years, daily))

    def _economise(self, problem: Problem, lines: list[Line]) -> None:
        free, tracks = [line.free for line in lines], [self._track(x, True) for x in lines]
        problem = replace(problem, tracks=tracks)
        paths = within_budget(problem, free) if lines else []
        self.outages = problem.outages(paths)
        delays = np.zeros((len(lines), 2))
        for at, (line, track, path) in enumerate(zip(lines, tracks, paths, strict=True)):
            line.days = path
            delays[at] = _delay(problem, track, line) if path != line.free else 0.0
        modelled, least = delays.T
        outages = problem.outage_loss(paths) - problem.outage_loss(free)
        self.budget_cost = max(float(modelled.sum()) + outages, float(least.sum()))
        shares = np.maximum(modelled, least)
        for line, share in zip(lines, shares / (shares.sum() or 1.0), strict=True):
            line.extra_cost = self.budget_cost * float(share)

    def _track(self, line: Line, short_of_money: bool = False) -> Track:
        demand, task, end, stops = line.demand, line.demand.task, self.calendar.end, self.stops
        price, cycle = demand.price * len(line.members), demand.cycle
        weight = FIRMNESS * (
            (stops.alone(demand.hours) * line.stops + line.spend) or self._dearest or 1.0
        )
        aim = Aim(cycle, line.due, weight * (_WHILE_FIXED if task.fixed else 1))
        track = Track(floats([0, end]), np.zeros(2), np.zeros(2), price or 1e-6 * weight)
        if math.isinf(cycle):
            aim = track.aim
        elif curves := self._wear(demand):
            days, now, new = curves
            rows = [member.row for member in line.members]
            joining = stops.joining(demand.hours, stops.recurring) * line.stops
            lasting = not line.stops or 2 * cycle > end
            onward = (price + joining) * (1 - _EARLY * (line.due >= end))
            track = Track(
                days,
                now[rows].sum(axis=0),
                new * len(rows),
                price,
                next_price=onward if lasting else None,
            )
            if not task.fixed and (task.change or task.period_h or short_of_money):
                # Its first job may have to wait for the outages that it shares.
                first = max(min(cycle / 2, 366), (task.period_h or 0.0) / 24 / 2)
                first *= (
                    2 if task.period_h and task.period_h > HOURS_PER_YEAR and line.due < 0 else 1
                )
                weight += FIRMNESS * float(np.interp(cycle, days, new)) * len(rows) * _OF_FAILURES
                lateness = _UNDER_A_BUDGET if short_of_money else 1.0
                if task.wanted_h:  # Its failures pull hard towards the cycle that it wanted.
                    weight, lateness = weight * _WHILE_FIXED, lateness / _WHILE_FIXED
                aim = Aim(cycle, line.due, weight, _LEEWAY * cycle, first, lateness)
        return replace(
            track,
            spend=line.spend,
            stops=line.stops,
            hours=demand.hours,
            due=max(line.deadline, 0, *line.free[:1]),
            limit=demand.limit,
            usual=line.free,
            fixed=line.fixed,
            aim=aim,
        )

    def _wear(self, demand: Demand) -> _Curves | None:
        """Days, and by each the present value of the failures of each unit and of a new one."""
        if demand not in self._curves and (wear := demand.wear()):
            usual, end, daily = demand.cycle, self.calendar.end, 24 * demand.clock_rate
            span = end + 3 * min(usual, 100 * end)
            days = np.union1d(np.linspace(0, end, 61), np.geomspace(min(usual, end) / 20, span, 80))
            idle = max(min(member.idle_days for member in demand.members), 0.0)
            times = (days + idle) * daily
            if demand.task.needs_outage or demand.task.action != "age":
                now, new = wear.failures(days * daily, idle * daily)
            else:
                ages = {member.row: member.since_h for member in demand.members}
                spans = np.array([*(age + times for age in ages.values()), days * daily])
                costs = wear.by_age(usual * daily, demand.price, spans)
                now, new = costs[:-1], costs[-1]
            self._curves[demand] = (
                days,
                np.array([discounted(days, unit, self._rate) for unit in now]),
                discounted(days, new, self._rate),
            )
        return self._curves.get(demand)


def _delay(problem: Problem, track: Track, line: Line) -> tuple[float, float]:
    """What the budget's dates cost more than the free ones: by its models, and at the least."""
    real, cycle = replace(track, aim=replace(track.aim, weight=0.0)), line.demand.cycle
    modelled = problem.loss(real, line.days) - problem.loss(real, line.free)
    # The work still falls due after the horizon, so that is where a dropped job is counted.
    later = [*line.days, *[problem.end] * len(line.free)]
    moves = np.diff([0, *(b - a for a, b in zip(line.free, later, strict=False))]).clip(0)
    priced = line.demand.task.priced
    least = float(least_cost_of_delay(track.price, moves / (cycle + moves), priced).sum())
    return modelled if priced else least, least


def _routine(line: Line) -> Routine:
    own = line.demand
    return Routine(
        line.due, own.cycle, own.hours, line.deadline, own.limit, own.partners, line.fixed
    )
