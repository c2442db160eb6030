"""Which units are listed tonight: who is compared with whom, and where the bar lies."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.risk.actors.chances import plain_chance, worsened
from relpipe.risk.actors.peers import OtherItems, OtherUnits
from relpipe.risk.actors.units import Item, Unit, burstiness, usual_burstiness
from relpipe.year import HOURS_PER_YEAR

Kind = Literal["failures", "cost", "worsening"]
Peers = Literal["item", "class", "plant", "own_past"]

_BUDGETS: dict[Peers, float] = {"item": 0.06, "class": 0.03, "plant": 0.03, "own_past": 0.03}
"""Each is shared out among the plant's units, to give the bar that a chance must pass. The tests
are cautious, so far fewer plants get a false alarm than these sum to: see docs/benchmarks.md."""
_STILL_ODD = 0.02
"""A unit that has passed the bar stays listed only while its chance stays below this."""
_SIEVE = 0.05
"""A plain chance above this spares the proper test."""
_LEAST_FAILURES, _LEAST_RATIO, _LEAST_UNITS = 4, 1.5, 10
_HELD_H, _WEEK_H = HOURS_PER_YEAR / 2, 168
_LATELY_H = HOURS_PER_YEAR / 12 * np.array([3, 6, 9, 12, 15, 24])


class Finding(NamedTuple):
    """What is odd about a unit."""

    kind: Kind
    peers: Peers
    failures: int
    """How many it rests on."""
    period_h: float
    observed: float
    """A number of failures, or the median cost of a repair."""
    expected: float
    """The same for its peers."""


@dataclass(frozen=True)
class Actor:
    """A unit, by its item's position and its own, and the chance with which it passed the bar."""

    item: int
    unit: int
    finding: Finding
    p: float


_Chance = Callable[[Unit, float], float]
"""Of a unit's record as it stood some calendar hours ago."""


class _Suspect(NamedTuple):
    """What looks odd at first sight, the chance that lists it, and the one that keeps it listed."""

    finding: Finding
    chance: _Chance
    lasting: _Chance


def find_actors(items: Sequence[Item]) -> list[Actor]:
    """Every finding, the surest first. Each item needs a unit, and each unit some observed time."""
    if not items:
        return []
    bursts = np.array([burstiness(item) for item in items])
    usual = usual_burstiness(bursts)
    units = max(sum(not u.retired for item in items for u in item.units), _LEAST_UNITS)
    classes = defaultdict[str | None, dict[int, Item]](dict)
    for at, item in enumerate(items):
        classes[item.kind][at] = item
    groups: dict[str | None, tuple[Peers, OtherItems]] = {
        kind: ("class", OtherItems(members, usual, bursts))
        for kind, members in classes.items()
        if kind is not None and len(members) > 1
    }
    plant = OtherItems(dict(enumerate(items)), usual, bursts)
    found = []
    for at, item in enumerate(items):
        sisters = OtherUnits(item, usual, bursts[at])
        for place, unit in enumerate(item.units):
            if unit.retired or len(unit.failures_h) < _LEAST_FAILURES:
                continue
            suspects = list(_against_own_past(unit, item.clock_rate, sisters))
            if len(item.units) > 1:
                suspects += _against_peers(unit, place, "item", sisters)
            elif len(items) > 1:
                suspects += _against_peers(unit, at, *groups.get(item.kind, ("plant", plant)))
            for suspect in suspects:
                bar = _BUDGETS[suspect.finding.peers] / units
                if (p := _passed(bar, suspect, unit, item.clock_rate)) is not None:
                    found.append(Actor(at, place, suspect.finding, p))
    return sorted(found, key=lambda actor: actor.p)


def _passed(bar: float, suspect: _Suspect, unit: Unit, clock_rate: float) -> float | None:
    """The bar is tried as things stood at the unit's latest failures, which no later night alters.

    So a finding starts with a failure, and does not come and go with the days between.
    """

    def then(chance: _Chance, ago_h: float) -> float:
        return chance(unit.earlier(ago_h * clock_rate), ago_h)

    if then(suspect.lasting, 0) > _STILL_ODD:
        return None
    times_h = unit.failures_h[_LEAST_FAILURES - 1 :] / clock_rate
    agos_h = unit.end_h / clock_rate - times_h
    last_of_week = np.diff(times_h // _WEEK_H, append=np.inf) > 0
    tried_h = agos_h[last_of_week & (agos_h <= max(_HELD_H, agos_h[-1]))][::-1].tolist()
    for since, ago_h in enumerate(tried_h):
        if (p := then(suspect.chance, ago_h)) < bar:
            # One that lapsed on the eve of a later failure has to pass the bar anew.
            eves = (then(suspect.lasting, later_h + 1) for later_h in tried_h[:since])
            return None if any(eve > _STILL_ODD for eve in eves) else p
    return None


def _against_own_past(unit: Unit, clock_rate: float, sisters: OtherUnits) -> Iterator[_Suspect]:
    every_h = _LATELY_H * clock_rate

    def chance(own: Unit, ago_h: float) -> float:
        # A year holds several short periods, and each is another opportunity for bad luck.
        lately_h = every_h[2 * every_h <= own.end_h]
        looks = np.maximum(HOURS_PER_YEAR * clock_rate / lately_h, 1)
        return float((looks * worsened(own, lately_h, sisters.worths(ago_h))).min(initial=1))

    def lasting(own: Unit, _ago_h: float) -> float:
        # Periods that start at a failure, unlike those of a fixed length, only get less odd.
        lately_h = own.end_h - own.failures_h
        before = np.flatnonzero(lately_h <= every_h[-1])
        after = len(lately_h) - before - 1
        chances = plain_chance(after, lately_h[before], before, own.failures_h[before])
        return float(chances[after >= _LEAST_FAILURES - 1].min(initial=1))

    lately_h = every_h[2 * every_h <= unit.end_h]
    before_h = unit.end_h - lately_h
    before = np.searchsorted(unit.failures_h, before_h, "right")
    lately, expected = len(unit.failures_h) - before, before * lately_h / before_h
    if (raised := (lately >= _LEAST_RATIO * expected) & (lately > 0)).any():
        at = np.where(raised, plain_chance(lately, lately_h, before, before_h), np.inf).argmin()
        count, period_h = int(lately[at]), float(lately_h[at])
        finding = Finding("worsening", "own_past", count, period_h, count, float(expected[at]))
        yield _Suspect(finding, chance, lasting)


def _against_peers(
    unit: Unit, key: int, name: Peers, peers: OtherUnits | OtherItems
) -> Iterator[_Suspect]:
    def failing(own: Unit, ago_h: float) -> float:
        return peers.failing(key, own, ago_h)

    def costing(own: Unit, ago_h: float) -> float:
        return peers.costing(key, own, ago_h) if len(own.log_costs) >= _LEAST_FAILURES else 1

    count, logs = len(unit.failures_h), unit.log_costs
    others, others_h = peers.failures - count, peers.hours - unit.end_h
    expected = others * unit.end_h / others_h
    often = count >= _LEAST_RATIO * expected
    if often and plain_chance(count, unit.end_h, others, others_h) < _SIEVE:
        finding = Finding("failures", name, count, unit.end_h, count, expected)
        yield _Suspect(finding, failing, failing)
    if len(logs) >= _LEAST_FAILURES and len(pool := peers.other_costs(key)):
        cost, usual = _median_cost(np.sort(logs)), _median_cost(pool)
        if cost >= _LEAST_RATIO * usual:
            finding = Finding("cost", name, len(logs), unit.end_h, cost, usual)
            yield _Suspect(finding, costing, costing)


def _median_cost(sorted_logs: Floats) -> float:
    half = len(sorted_logs) // 2
    median = (math.exp(sorted_logs[half]) + math.exp(sorted_logs[~half])) / 2
    return float(f"{median:.12g}")
