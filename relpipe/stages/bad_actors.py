"""Names the units that fail or cost more than their peers, or have lately become worse."""

import numpy as np

from relpipe import display
from relpipe.pipeline.job import Job
from relpipe.records.actors import BadActor, BadActorsOutput
from relpipe.records.history import ItemHistory, UnitHistory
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
        if units := {own.tag: _unit(own) for own in history.units if own.end_h > 0}:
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


def _unit(history: UnitHistory) -> Unit:
    events_h, failed = np.array(history.events_h), np.array(history.failed, bool)
    return Unit(
        end_h=history.end_h,
        failures_h=events_h[failed],
        costs=np.array(history.costs or [None] * len(failed), float)[failed],
        renewals_h=events_h[~failed],
        new_at_start=history.new_at_start,
        retired=history.retired,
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
