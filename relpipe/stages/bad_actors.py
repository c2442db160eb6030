"""Names the units that fail or cost more than their peers, or have lately become worse."""

from collections import defaultdict

import numpy as np

from relpipe import display
from relpipe.pipeline.job import Job
from relpipe.records.actors import BadActor, BadActorsOutput
from relpipe.records.history import ItemHistory, UnitHistory
from relpipe.records.notices import Outcome
from relpipe.records.questions import withholds
from relpipe.risk.actors.search import Finding, find_actors
from relpipe.risk.actors.units import Item, Unit
from relpipe.year import HOURS_PER_YEAR

_PEERS = {
    "item": "its sister units",
    "class": "the other items of its class",
    "plant": "the plant's other items",
}


def run(job: Job) -> BadActorsOutput:
    """Examine every unit that has a history of its own. A table of lifetimes names none."""
    items, names = [], []
    for name, item in job.items.items():
        history = job.read(ItemHistory, name)
        if withholds(history.held, Outcome.HOLD_COSTS) or history.timeless:
            continue
        stretches = defaultdict[str, list[UnitHistory]](list)
        for own in (*history.before_gaps, *history.units):
            stretches[own.tag].append(own)
        joined = {own.tag: _unit(stretches[own.tag]) for own in history.units}
        if units := {tag: unit for tag, unit in joined.items() if unit.end_h > 0}:
            items.append(Item(list(units.values()), item.kind_of_machine, history.clock_rate))
            names.append((name, list(units)))
    found = [
        BadActor(
            item=names[actor.item][0],
            tag=names[actor.item][1][actor.unit],
            **actor.finding._asdict(),
            p=actor.p,
            finding=_told(actor.finding, items[actor.item].clock_rate, job.study.study.currency),
        )
        for actor in find_actors(items)
    ]
    job.write_rows("bad_actors", found, BadActor.model_dump)
    in_service = sum(not unit.retired for item in items for unit in item.units)
    return BadActorsOutput(results=found, units=in_service)


def _unit(stretches: list[UnitHistory]) -> Unit:
    """A unit's record on a clock that stands still in the gaps between its `stretches`."""
    starts_h = np.cumsum([0.0, *(each.end_h for each in stretches)])
    events_h = np.concatenate([np.add(s.events_h, starts_h[n]) for n, s in enumerate(stretches)])
    failed = np.array([flag for each in stretches for flag in each.failed], bool)
    costs = [cost for each in stretches for cost in each.costs or [None] * len(each.failed)]
    return Unit(
        end_h=float(starts_h[-1]),
        failures_h=events_h[failed],
        costs=np.array(costs, float)[failed],
        renewals_h=events_h[~failed],
        new_at_start=stretches[0].new_at_start,
        retired=stretches[-1].retired,
    )


def _told(found: Finding, clock_rate: float, currency: str | None) -> str:
    failures = display.count(found.failures)
    if found.kind == "cost":
        own, usual = (display.money(cost, currency, 2) for cost in (found.observed, found.expected))
        return (
            f"Its {failures} repairs typically cost {own} each, "
            f"against {usual} for {_PEERS[found.peers]}."
        )
    expected = display.number(found.expected, 2) if found.expected else "none"
    if found.kind == "failures":
        return (
            f"It failed {failures} times, where the rate of {_PEERS[found.peers]} gives {expected}."
        )
    months = round(12 * found.period_h / clock_rate / HOURS_PER_YEAR)
    return (
        f"It failed {failures} times in its last {months} months in service, "
        f"where its earlier rate gives {expected}."
    )
