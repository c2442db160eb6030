"""From the tasks' cycles to the days of their jobs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.planning.calendar import WEEK
from relpipe.maintenance.planning.choice import free_plan, within_budget
from relpipe.maintenance.planning.cycles import discounted, least_cost_of_delay
from relpipe.maintenance.planning.model import FIRMNESS, Aim, Days, Problem, Track
from relpipe.plant.scopes import Scope
from relpipe.stages.planning.crews import Crews
from relpipe.stages.planning.demand import Demand, Setting
from relpipe.stages.planning.lines import Line
from relpipe.stages.planning.outages import Outages, Window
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
        self, setting: Setting, lines: Sequence[Line], outages: Outages, budgets: Floats | None
    ) -> None:
        """`budgets` are those of the calendar years, and infinite where one has none."""
        self.lines, self.calendar, self._outages = lines, setting.calendar, outages
        self._rate = setting.job.study.planning.discount_rate * 24 / HOURS_PER_YEAR
        self._curves: dict[Demand, _Curves] = {}
        self.rounds = [line for line in lines if line.is_round]
        for line in self.rounds:
            line.days = line.free = () if line.booked else self._first_round(line)
        self._running = [line for line in lines if not (line.stops or line.is_round)]
        self._crews = Crews(setting, self._running, self.rounds)
        self._crews.usual()
        self._dearest = max(
            (
                setting.prices.stops([x.scope]).alone(x.demand.hours) + x.spend
                for x in lines
                if x.scope
            ),
            default=0.0,
        )
        self._scopes, self._windows = outages.scopes(lines), dict[Scope, Window]()
        for at, scope in enumerate(self._scopes):
            self._place(scope, self._scopes[:at])
        self.outages = outages.held(lines)
        self.budget_cost = 0.0
        if budgets is not None and np.any(self.spending() > budgets):
            self._economise(budgets)
            self._crews.settle()
        self.crowded = {scope for scope, window in self._windows.items() if window.crowded}
        self.short = self._crews.short
        """The lines for which the crews are too few."""

    def daily_spending(self) -> Floats:
        """On each day of the plan."""
        return self._daily(self.lines)

    def spending(self) -> Floats:
        """In each calendar year."""
        return self._by_year(self.daily_spending())

    def _daily(self, planned: Iterable[Line]) -> Floats:
        """The spending of all rounds and booked jobs, and of the other jobs of these lines."""
        spent = np.full(self.calendar.end, sum((x.spend * x.per_day for x in self.rounds), 0.0))
        jobs = [(line, line.booked) for line in self.lines] + [(x, x.days) for x in planned]
        for line, days in jobs:
            if days and line.spend and not line.is_round:
                spent[[*days]] += line.spend
        return spent

    def _by_year(self, daily: Floats) -> Floats:
        return floats(np.bincount(self.calendar.years, daily))

    def _first_round(self, line: Line) -> Days:
        days = [day for day in line.members[0].usual if line.earliest <= day < self.calendar.end]
        working = [day for day in days[:WEEK] if self.calendar.working[day]]
        return tuple((working if working and not line.demand.task.limit else days)[:1])

    def _problem(self, window: Window, tracks: Sequence[Track]) -> Problem:
        calendar = self.calendar
        days = window.days, calendar.work_days(), window.barred
        return Problem(tracks, calendar.years, window.stops, *days, self._rate)

    def _place(self, scope: Scope, placed: Sequence[Scope]) -> None:
        window = self._windows[scope] = self._outages.window(scope, self.lines, placed)
        own = [line for line in self.lines if line.scope is scope]
        paths = free_plan(self._problem(window, [self._track(line, window) for line in own]))
        for line, path in zip(own, paths, strict=True):
            line.days = line.free = path

    def _economise(self, budgets: Floats) -> None:
        """Each scope in turn, with the running work, after what limits force on later ones."""
        # A check that no budget may delay keeps its days, as a round does.
        firm = (x for x in self._running if x.demand.task.firm and x.demand.kind != "renewal")
        kept = dict.fromkeys(firm)
        running = [line for line in self._running if line.spend and line not in kept]
        before, delays = self._outages.loss(self.outages, self._rate), {}
        free, most = {line: line.free for line in self.lines}, 10 * self.spending().sum() + 1
        for at, scope in enumerate(self._scopes):
            earlier, later = self._scopes[:at], self._scopes[at + 1 :]
            if any(line.days != free[line] for line in self.lines if line.scope in earlier):
                self._place(scope, earlier)
            window = self._windows[scope]
            forced = (x for x in self.lines if x.scope in later and x.demand.limit < math.inf)
            spent = self._daily([*kept, *forced, *(x for x in self.lines if x.scope in earlier)])
            lines = [*(line for line in self.lines if line.scope is scope), *running]
            problem = replace(
                self._problem(window, [self._track(line, window, True) for line in lines]),
                outage_days=np.union1d(window.days, window.latest),
                budget=(budgets - self._by_year(spent)).clip(0.0, most),
            )
            paths = within_budget(problem, [line.free for line in lines]) if lines else []
            for line, track, path in zip(lines, problem.tracks, paths, strict=True):
                line.days, line.free = path, free[line]
                delays[line] = _delay(problem, track, line) if path != line.free else (0.0, 0.0)
        self.outages = self._outages.held(self.lines)
        modelled, least = floats([*delays.values()]).reshape(-1, 2).T
        outages = self._outages.loss(self.outages, self._rate) - before
        self.budget_cost = max(float(modelled.sum()) + outages, float(least.sum()))
        shares = np.maximum(modelled, least)
        for line, share in zip(delays, shares / (shares.sum() or 1.0), strict=True):
            line.extra_cost = self.budget_cost * float(share)

    def _track(self, line: Line, window: Window, short_of_money: bool = False) -> Track:
        demand, task, end, stops = line.demand, line.demand.task, self.calendar.end, window.stops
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
            onward = price + joining
            if line.stops and task.price:  # with its share of an outage
                onward = max(task.price * len(line.members), onward)
            onward *= 1 - _EARLY * (line.due >= end)
            first_wear = now[rows].sum(axis=0)
            if line.booked:
                last = line.booked[-1]
                first_wear = (
                    np.interp(days - last, days, new) * len(rows) / math.exp(self._rate * last)
                )
            track = Track(days, first_wear, new * len(rows), price, next_price=onward)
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
            due=max(line.deadline, 0, *line.free[: not line.stops]),
            limit=demand.limit,
            usual=line.free,
            fixed=tuple(day for day in line.fixed if day not in line.booked),
            aim=aim,
            earliest=min([line.earliest, *line.free[: not line.stops]]),
            closed=window.closed.get(line, frozenset()),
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
    real = replace(track, aim=replace(track.aim, weight=0.0), closed=frozenset())
    cycle = line.demand.cycle
    modelled = problem.loss(real, line.days) - problem.loss(real, line.free)
    # The work still falls due after the horizon, so that is where a dropped job is counted.
    later = [*line.days, *[problem.end] * len(line.free)]
    moves = np.diff([0, *(b - a for a, b in zip(line.free, later, strict=False))]).clip(0)
    priced = line.demand.task.priced
    least = float(least_cost_of_delay(track.price, moves / (cycle + moves), priced).sum())
    return modelled if priced else least, least
