"""The days of a check. No record says when it was last done, so they follow from its name."""

import math
import zlib

import numpy as np

from relpipe.maintenance.planning.calendar import WEEK, Calendar
from relpipe.maintenance.planning.model import Days

_BEFORE = 2 * 366


def usual_days(name: str, cycle: float, limit: float, calendar: Calendar) -> Days:
    """From well before the plan until after it. They are the same whenever the plan begins."""
    zero, shift = calendar.start.toordinal(), zlib.crc32(name.casefold().encode()) % 10**6
    low, high = -_BEFORE - cycle, calendar.end + 2 * cycle
    if limit >= cycle + WEEK - sum(calendar.weekdays) or limit < WEEK:
        step = min(cycle, limit)
        first = (1e-6 - zero - shift) % step
        days = first + step * np.arange(math.floor(low / step), math.ceil(high / step))
        return tuple(dict.fromkeys(calendar.worked(days, min(cycle, limit))))
    # A limit leaves no room to wait over a weekend, so each job is on the last working day in time.
    most = int(min(limit, math.ceil(cycle)))

    def following(ordinal: int) -> int:
        ordinal += most
        while not calendar.weekdays[(ordinal - 1) % WEEK]:
            ordinal -= 1
        return ordinal

    day, seen = -shift - WEEK * most, dict[int, int]()
    while day % WEEK not in seen:
        seen[day % WEEK], day = day, following(day)
    period = day - seen[day % WEEK]
    found = [day + period * math.floor((zero + low - day) / period)]
    while found[-1] < zero + high:
        found.append(following(found[-1]))
    return tuple(each - zero for each in found)
