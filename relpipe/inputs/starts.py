"""The hours and the starts that a unit has gathered since some day."""

from datetime import datetime

import numpy as np

from relpipe.records.history import ItemHistory, Tally


def counted_since(history: ItemHistory, place: int, moment: datetime) -> tuple[float, float | None]:
    """From `moment` until the unit's records end: by its meters, or else at the item's mean rates.

    The hours are those that it really ran, also where its life is counted in starts.
    """
    dates = history.dates[place]
    if dates.end is None:
        raise ValueError(f"the records of {dates.tag} have no dates")
    elapsed_h = max((datetime.fromisoformat(dates.end) - moment).total_seconds() / 3600, 0.0)
    hours = _gained(dates.hour_meter, elapsed_h, history.clock_rate)
    if history.start_h is None:
        return hours, None
    return hours, _gained(dates.start_counter, elapsed_h, history.clock_rate / history.start_h)


def _gained(tally: Tally | None, elapsed_h: float, rate: float) -> float:
    if tally is None:
        return rate * elapsed_h
    earlier_h = max(elapsed_h - tally.hours[-1], 0.0)
    return float(np.interp(elapsed_h, tally.hours, tally.gained)) + rate * earlier_h
