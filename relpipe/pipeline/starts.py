"""What a study writes in starts, as hours on each item's clock."""

import math

from relpipe.errors import InputError
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment
from relpipe.study.life import Life


def needs_rates(item: Equipment) -> bool:
    """Whether `in_hours` has anything to do, so that the item's history must be read."""
    span = item.preventive.interval_span
    in_starts = any(life.keys_in_starts for life in _lives(item).values())
    return in_starts or min(span.starts, span.calendar_h) < math.inf


def in_hours(name: str, item: Equipment, history: ItemHistory) -> Equipment:
    """The item with its lives and its interval in plain hours on its clock."""
    if not needs_rates(item):
        return item

    def start_h(key: str) -> float:
        if history.start_h is None:
            raise InputError(no_rate(name, f"{key} is in starts"))
        return history.start_h

    def life(key: str, own: Life) -> Life:
        if not own.keys_in_starts:
            return own
        return own.in_hours(1.0 if history.timeless else start_h(key))

    preventive, span = item.preventive, item.preventive.interval_span
    by_starts = span.starts * (start_h("preventive.interval") if preventive.interval_starts else 1)
    if (first := min(span.running_h, span.calendar_h * history.clock_rate, by_starts)) < math.inf:
        preventive = preventive.model_copy(update={"interval": first})
    modes = {
        mode: keys.model_copy(update={"life": keys.life and life(f"modes.{mode}.life", keys.life)})
        for mode, keys in item.modes.items()
    }
    changed = {"life": life("life", item.life), "preventive": preventive, "modes": modes}
    return item.model_copy(update=changed)


def no_rate(name: str, because: str) -> str:
    """The message for an item that needs to know how often it starts."""
    return (
        f"equipment.{name}: {because}, but nothing says how often it starts. State "
        "starts_per_year, or add a source of kind meter_readings with unit: starts"
    )


def _lives(item: Equipment) -> dict[str, Life]:
    modes = {f"modes.{name}.life": keys.life for name, keys in item.modes.items() if keys.life}
    return {"life": item.life, **modes}
