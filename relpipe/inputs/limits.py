"""A limit in calendar time, hours or starts, whichever comes first, on an item's clock."""

import math
from datetime import datetime, timedelta

from relpipe import display
from relpipe.inputs.starts import counted_since
from relpipe.records.history import ItemHistory
from relpipe.study.spans import Span
from relpipe.year import HOURS_PER_YEAR

_HARDER = 1.15


def on_clock(span: Span, history: ItemHistory | None) -> float:
    """In hours at the item's usual use. Without an item, every hour is one of the calendar."""
    if history is None:
        return min(span.calendar_h, span.running_h)
    starts = span.starts * (history.start_h or math.inf)
    return min(span.calendar_h * (history.clock_rate or 1.0), span.running_h, starts)


def left_h(span: Span, history: ItemHistory, place: int, since: datetime) -> float:
    """What one unit has left of it when its records end, by its own meters from `since` on.

    A unit that has been worked harder in the last year than usual is taken to go on so.
    """
    end = datetime.fromisoformat(history.dates[place].end or "")
    hours, starts = counted_since(history, place, since)
    year_h, year_starts = counted_since(history, place, end - timedelta(hours=HOURS_PER_YEAR))
    usual_h = HOURS_PER_YEAR * history.clock_rate
    rest = Span(
        span.calendar_h - (end - since) / timedelta(hours=1),
        (span.running_h - hours) / _pace(year_h, usual_h),
        (span.starts - (starts or 0.0))
        / _pace((year_starts or 0) * (history.start_h or 0), usual_h),
    )
    return on_clock(rest, history)


def _pace(last_year: float, usual: float) -> float:
    return last_year / usual if last_year > _HARDER * usual > 0 else 1.0


def in_words(span: Span) -> str:
    """`24,000 hours or 900 starts, whichever comes first`."""
    parts = [display.cycle(span.calendar_h)] * (span.calendar_h < math.inf)
    for amount, unit in ((span.running_h, "hours"), (span.starts, "starts")):
        parts += [f"{display.number(amount, 6)} {unit}"] * (amount < math.inf)
    return " or ".join(parts) + ", whichever comes first" * (len(parts) > 1)
