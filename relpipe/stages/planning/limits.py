"""Where the plan's limits bite: what the budget puts off, and which limits clash."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from relpipe.display import money
from relpipe.records.planning import Clash, Limit, PlannedYear, PutOff
from relpipe.stages.planning.renewals import Line, Renewals
from relpipe.text import some_of

_WORDS: dict[Limit, str] = {"safety": "safety limit", "reliability_floor": "reliability floor"}


def put_off(plan: Renewals) -> list[PutOff]:
    """The units that are renewed in a later year or less often, the dearest first."""
    found, date, years = [], plan.calendar.date, plan.calendar.years
    for line in plan.lines:
        pairs = zip_longest(line.free, line.days[: len(line.free)])
        if first := next(((a, b) for a, b in pairs if b is None or years[b] > years[a]), None):
            found += [
                PutOff(
                    item=line.demand.name,
                    tag=member.tag,
                    wanted=date(first[0]),
                    date=None if first[1] is None else date(first[1]),
                    extra_cost=line.extra_cost and line.extra_cost / len(line.members),
                )
                for member in line.members
            ]
    return sorted(found, key=lambda each: -(each.extra_cost or 0.0))


def clashes(plan: Renewals, years: Sequence[PlannedYear], currency: str | None) -> Iterator[Clash]:
    """Safety limits and floors never give way; months, the budget and the crews do."""
    calendar = plan.calendar
    limited = [line for line in plan.lines if line.demand.limit < math.inf]
    if barred := sorted(plan.barred.intersection(plan.outages)):
        lines = [
            line for line in limited if line.demand.stops and _needs(line, barred, calendar.end)
        ]
        dates = some_of([calendar.date(day) for day in barred])
        yield _clash(
            lines, "months", f"the plan stops the plant outside the allowed months, on {dates}"
        )
    over = {
        at: year
        for at, year in enumerate(years)
        if year.budget is not None and year.spending > year.budget * (1 + 1e-9) + 1e-6
    }
    if over:
        lines = [
            line
            for line in plan.lines
            if line.spend and any(calendar.years[day] in over for day in line.days)
        ]
        sums = [f"{money(year.spending, currency)} in {year.year}" for year in over.values()]
        budget = money(years[0].budget, currency)
        yield _clash(
            lines, "budget", f"the plan spends {some_of(sums)}; the budget is {budget} a year"
        )
    if bound := [line for line in plan.short if line.demand.limit < math.inf]:
        yield _clash(bound, "crews", "the plan has more work on some days than the crews can do")
    if rest := _names([line for line in plan.short if line.demand.limit == math.inf]):
        message = f"There are too few crews for all the renewals of {some_of(rest)}."
        yield Clash(limits=["crews"], items=rest, message=message)
    if brief := [line for line in limited if line.demand.days(line.demand.limit_h) < 1]:
        names = _names(brief)
        message = (
            f"To stay within its limit, {some_of(names)} would need renewing more than once a day. "
            "The plan cannot do that."
        )
        yield Clash(limits=_kinds(brief), items=names, message=message)


def _needs(line: Line, barred: Sequence[int], end: int) -> bool:
    """Whether its limit would break without one of these outages."""
    ends = [line.deadline, *(day + line.demand.limit for day in line.days)]
    steps = zip(line.days, ends, [*line.days[1:], end], strict=False)
    return any(day in barred and following > deadline for day, deadline, following in steps)


def _clash(lines: Sequence[Line], gave_way: Limit, what: str) -> Clash:
    kinds, names = _kinds(lines), _names(lines)
    causes = [_WORDS[kind] for kind in kinds] + ["statutory work"] * any(x.fixed for x in lines)
    message = f"Because of the {' and the '.join(causes)} of {some_of(names)}, {what}."
    return Clash(limits=[*kinds, gave_way], items=names, message=message)


def _kinds(lines: Sequence[Line]) -> list[Limit]:
    held = {line.demand.limit_kind for line in lines if line.demand.limit < math.inf}
    return [kind for kind in _WORDS if kind in held]


def _names(lines: Sequence[Line]) -> list[str]:
    return list(dict.fromkeys(line.demand.name for line in lines))
