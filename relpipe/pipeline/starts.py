"""What a study writes in starts, as hours on each item's clock."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import islice

from relpipe.errors import InputError
from relpipe.pipeline.catalogue import HISTORY
from relpipe.pipeline.graph import JobGraph
from relpipe.records.history import ItemHistory
from relpipe.records.tasks import renewal_id
from relpipe.study.equipment import Equipment
from relpipe.study.life import TIMES, Life
from relpipe.study.loader import MAX_SHOWN
from relpipe.study.root import Study
from relpipe.study.tracking import no_rate


def needs_rates(item: Equipment) -> bool:
    """Whether `in_hours` has anything to do, so that the item's history must be read."""
    span = item.preventive.interval_span
    in_starts = any(life.keys_in_starts for life in _lives(item).values())
    return in_starts or min(span.starts, span.calendar_h) < math.inf


def in_hours(item: Equipment, history: ItemHistory) -> Equipment:
    """The item with its lives and its interval in plain hours. It has passed `check_starts`."""
    start_h, preventive, span = (
        history.start_h or 1.0,
        item.preventive,
        item.preventive.interval_span,
    )
    first = min(span.running_h, span.calendar_h * history.clock_rate, span.starts * start_h)
    if first < math.inf:
        preventive = preventive.model_copy(update={"interval": first})
    modes = {
        name: keys.model_copy(update={"life": keys.life.in_hours(start_h)}) if keys.life else keys
        for name, keys in item.modes.items()
    }
    changed = {"life": item.life.in_hours(start_h), "preventive": preventive, "modes": modes}
    return item.model_copy(update=changed)


def check_starts(graph: JobGraph) -> None:
    """Refuse a life in two measures, and starts that need a rate and lack it. Ingest has run."""
    study, faults = graph.study, list[str]()
    in_tables = any(each.in_starts and each.kind != "meter_readings" for each in study.history)
    histories = cache(lambda: graph.packs(HISTORY))
    for name, key in graph.item_keys[HISTORY].items():
        item = study.equipment.get(name, study.defaults)
        if in_tables or item.life_in or any(_written_in_starts(item)):
            history = ItemHistory.model_validate_json(histories()[key])
            faults += islice(_faults(study, name, item, history), 1)
    if faults:
        raise InputError("\n".join(faults[:MAX_SHOWN]))


def _faults(study: Study, name: str, item: Equipment, history: ItemHistory) -> Iterator[str]:
    for key, life in _lives(item).items():
        if any(getattr(life, each) for each in TIMES) and life.in_starts != history.in_starts:
            stated, counted = ("starts", "time") if life.in_starts else ("time", "starts")
            yield (
                f"equipment.{name}.{key}: this is stated in {stated}, but the item's life is "
                f"counted in {counted}. Use one measure for its history, its modes and its life"
            )
    if history.timeless:
        for need in _needing_a_calendar(study, name, item):
            yield no_rate(name, f"its life is in starts and {need} needs a calendar")
    elif history.start_h is None:
        yield from (no_rate(name, f"{key} is in starts") for key in _written_in_starts(item))


def _written_in_starts(item: Equipment) -> Iterator[str]:
    for key, life in _lives(item).items():
        yield from (f"{key}.{each}" for each in sorted(life.keys_in_starts))
    if item.preventive.interval_starts:
        yield "preventive.interval"
    if item.policy.at_most and item.policy.at_most.starts < math.inf:
        yield "policy.at_most"


def _needing_a_calendar(study: Study, name: str, item: Equipment) -> Iterator[str]:
    life, policy, blocks = item.life, item.policy, study.diagram.blocks if study.diagram else {}
    drawn = any(member.name == name for block in blocks.values() for member in block.members)
    needs = {
        "preventive.interval": item.preventive.interval or item.preventive.interval_starts,
        "the cost of its work": item.repair.cost_ratio
        or any(
            work.cost or work.labour_per_hour or work.downtime_cost_per_hour
            for work in (item.repair, item.preventive)
        ),
        "policy.at_most": policy.at_most,
        "policy.reliability_floor": policy.reliability_floor,
        "policy.objective": policy.objective != "cost",
        "life.forecast": life.forecast,
        "life.backtest": life.backtest and "backtest" not in life.keys_in_starts,
        "its task under decided": renewal_id(name) in study.decided,
        "the diagram": drawn,
        "the simulation": study.simulation and not study.diagram,
        "the comparison of programmes": study.programmes,
        "the overhaul": study.overhaul,
        "the FMEA": study.fmea,
        "its criticality": study.criticality,
    }
    return (need for need, stated in needs.items() if stated)


def _lives(item: Equipment) -> dict[str, Life]:
    modes = {f"modes.{name}.life": keys.life for name, keys in item.modes.items() if keys.life}
    return {"life": item.life, **modes}
