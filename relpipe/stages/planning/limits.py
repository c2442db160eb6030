"""Where the plan's limits bite: what the budget puts off, and which limits clash."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest

import numpy as np

from relpipe.display import money
from relpipe.maintenance.planning.calendar import Calendar
from relpipe.records.planning import Clash, Limit, PlannedYear, PutOff
from relpipe.records.tasks import LIMITS, Bound
from relpipe.stages.planning.dates import Dates
from relpipe.stages.planning.demand import Demand
from relpipe.stages.planning.lines import Line
from relpipe.stages.planning.outages import Standstill
from relpipe.text import some_of

_LONGEST_WAIT = 400


def put_off(plan: Dates) -> list[PutOff]:
    """The units whose work comes in a later year or less often."""
    found, date, years = [], plan.calendar.date, plan.calendar.years
    for line in plan.lines:
        pairs = zip_longest(line.free, line.days[: len(line.free)])
        if first := next(((a, b) for a, b in pairs if b is None or years[b] > years[a]), None):
            found += [
                PutOff(
                    task_id=line.demand.task.id,
                    item=line.demand.task.item,
                    tag=member.tag,
                    wanted=date(first[0]),
                    date=None if first[1] is None else date(first[1]),
                    extra_cost=line.extra_cost / len(line.members),
                )
                for member in line.members
            ]
    return found


def thinned_out(
    wanted: Demand, lines: Sequence[Line], cost: float, calendar: Calendar
) -> Iterator[PutOff]:
    """The units of a task whose cycle the budget has lengthened, where the plan shows that."""
    planned = {member.tag: line.jobs for line in lines for member in line.members}
    for member in wanted.members:
        first, days = max(wanted.due(member), 0.0), planned.get(member.tag, ())
        pairs = zip(np.arange(first, calendar.end, wanted.cycle), [*days, None], strict=False)
        if late := next(((a, b) for a, b in pairs if b is None or b > a + 1), None):
            yield PutOff(
                task_id=wanted.task.id,
                item=wanted.task.item,
                tag=member.tag,
                wanted=calendar.date(int(late[0])),
                date=None if late[1] is None else calendar.date(late[1]),
                extra_cost=cost / len(wanted.members),
            )


def dearest_first(found: Sequence[PutOff]) -> list[PutOff]:
    """One entry for each unit's task, with its first date and all its cost."""
    units: dict[tuple[str, str | None], PutOff] = {}
    for each in found:
        if first := units.get(key := (each.task_id, each.tag)):
            each = first.model_copy(update={"extra_cost": first.extra_cost + each.extra_cost})
        units[key] = each
    return sorted(units.values(), key=lambda each: -each.extra_cost)


def clashes(
    plan: Dates, years: Sequence[PlannedYear], currency: str | None, notice: int
) -> Iterator[Clash]:
    """Limits, firm cycles and booked jobs never give way; months, notice, budget and crews do."""
    calendar = plan.calendar
    limited = [line for line in plan.lines if line.demand.limit < math.inf]
    own = [x for x in plan.outages if not x.statutory and x.covered is None]
    new = [x for x in own if not any(x.day in line.booked for line in x.lines)]
    breaches: dict[Limit, tuple[list[Standstill], str]] = {
        "months": ([x for x in own if not calendar.allowed[x.day]], "outside the allowed months"),
        "notice": ([x for x in new if x.day < notice], "within the notice for outages"),
        "stagger": (_overlapping(plan.outages), "while another one stands still"),
    }
    for gave_way, (outages, how) in breaches.items():
        if days := sorted({each.day for each in outages}):
            lines = list(dict.fromkeys(line for each in outages for line in each.lines))
            needy = [x for x in lines if _needs(x, days, calendar.end) or set(x.booked) & set(days)]
            what = "a unit" if any(each.scope.node for each in outages) else "the plant"
            dates = some_of([calendar.date(day) for day in days])
            yield _clash(needy or lines, gave_way, f"the plan stops {what} {how}, on {dates}")
    yield from _without_a_day(plan, notice)
    over = {
        at: year
        for at, year in enumerate(years)
        if year.budget is not None and year.spending > year.budget * (1 + 1e-9) + 1e-6
    }
    if over:
        lines = [
            line
            for line in plan.lines
            if line.spend
            and (line.is_round or any(calendar.years[day] in over for day in line.jobs))
        ]
        sums = [
            f"{money(x.spending, currency)} in {x.year} (budget {money(x.budget, currency)})"
            for x in over.values()
        ]
        yield _clash(lines, "budget", f"the plan spends {some_of(sums)}")
    if bound := [line for line in plan.short if line.demand.limit < math.inf]:
        yield _clash(bound, "crews", "the plan has more work on some days than the crews can do")
    if rest := _names([line for line in plan.short if line.demand.limit == math.inf]):
        message = f"There are too few crews for all the work on {some_of(rest)}."
        yield Clash(limits=["crews"], items=rest, message=message)
    if brief := [
        line
        for line in limited
        if not line.is_round and line.demand.days(line.demand.task.limit_h) < 1
    ]:
        names = _names(brief)
        message = (
            f"To stay within its limit, {some_of(names)} would need renewing more than once a day. "
            "The plan cannot do that."
        )
        yield Clash(limits=[*_kinds(brief)], items=names, message=message)


def _without_a_day(plan: Dates, notice: int) -> Iterator[Clash]:
    """Work that falls due, and then waits for longer than any allowed month can be away."""
    end, waiting = plan.calendar.end, defaultdict[Limit, list[Line]](list)
    for line in (x for x in plan.lines if x.days == x.free and x not in plan.short):
        cycle, soonest = line.demand.cycle, max(line.demand.notice, notice * line.stops)
        dues = [max(line.due, soonest), *(day + cycle for day in line.days)]
        waits = (day - due for day, due in zip([*line.days, end], dues, strict=True))
        if soonest >= end > max(line.due, 365) and not line.jobs:
            waiting["notice"].append(line)
        elif line.scope in plan.crowded and max(waits) > max(_LONGEST_WAIT, cycle / 2):
            waiting["stagger"].append(line)
    for limit, lines in waiting.items():
        units = some_of(list(dict.fromkeys(map(_with_its_unit, lines))))
        why = "the notice reaches beyond the plan's end"
        if limit == "stagger":
            why = "the allowed months have no day on which every other unit runs"
        message = f"Work on {units} falls due, but is not done in time: {why}."
        limits: list[Limit] = ["months", limit] if limit == "stagger" else [limit]
        yield Clash(limits=limits, items=_names(lines), message=message)


def _with_its_unit(line: Line) -> str:
    label = line.scope.label if line.scope else None
    return f"{line.demand.name} ({label})" if label else line.demand.name


def _overlapping(outages: Sequence[Standstill]) -> list[Standstill]:
    """The planned outages of units that are not over before that of another begins."""
    units = [each for each in outages if each.scope.node and each.added]
    return [
        other if one.statutory else one
        for one, other in pairwise(units)
        if not ((one.statutory and other.statutory) or one.scope.holds(other.scope.node))
        if 24 * one.day + one.hours > 24 * other.day + (other.covered or 0.0)
    ]


def _needs(line: Line, barred: Sequence[int], end: int) -> bool:
    """Whether its limit would break without one of these outages."""
    ends = [line.deadline, *(day + line.demand.limit for day in line.days)]
    steps = zip(line.days, ends, [*line.days[1:], end], strict=False)
    return any(day in barred and following > deadline for day, deadline, following in steps)


def _clash(lines: Sequence[Line], gave_way: Limit, what: str) -> Clash:
    kinds, names = _kinds(lines), _names(lines)
    causes = [LIMITS[kind] for kind in kinds] + ["statutory work"] * any(x.fixed for x in lines)
    causes += [task.firm for x in lines if (task := x.demand.task).firm and task.interval_h]
    causes += ["routine rounds"] * any(x.is_round for x in lines)
    booked: list[Limit] = ["accepted"] if any(line.booked for line in lines) else []
    named = " and the ".join(dict.fromkeys(causes + ["accepted dates"] * len(booked))) or "work"
    message = f"Because of the {named} of {some_of(names)}, {what}."
    return Clash(limits=[*kinds, *booked, gave_way], items=names, message=message)


def _kinds(lines: Sequence[Line]) -> list[Bound]:
    held = {line.demand.task.limit for line in lines if line.demand.limit < math.inf}
    return [kind for kind in LIMITS if kind in held]


def _names(lines: Sequence[Line]) -> list[str]:
    return list(dict.fromkeys(line.demand.name for line in lines))
