"""From an interval on an item's clock to a date in the calendar."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any


def age_is_known(unit: Mapping[str, Any], minimal_repair: bool) -> bool:
    """Whether the history shows when the age that the interval counts was last zero."""
    return bool(unit["renewal_known" if minimal_repair else "age_known"])


def due_date(
    unit: Mapping[str, Any], interval_h: float, clock_rate: float, minimal_repair: bool
) -> str | None:
    """The day on which a unit reaches `interval_h`, which is in the past if it is overdue.

    `unit` is one of an item's `units` in the ingest stage's detail. A minimal repair leaves the
    age as it was, so the interval then counts from the last renewal; otherwise it counts from the
    last event of either kind. `clock_rate` is clock hours per calendar hour.

    There is no date for a unit that is retired or has no dated history, nor for one of unknown
    age, unless the time observed has already used up the interval.
    """
    if unit["end_date"] is None or clock_rate <= 0:
        return None
    left_h = interval_h - unit["since_renewal_h" if minimal_repair else "since_event_h"]
    if left_h > 0 and not age_is_known(unit, minimal_repair):
        return None
    try:
        due = datetime.fromisoformat(unit["end_date"]) + timedelta(hours=left_h / clock_rate)
    except OverflowError:
        return None
    return due.date().isoformat()
