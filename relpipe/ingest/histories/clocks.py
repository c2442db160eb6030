"""A unit's clocks: time in service, and the operating hours or the starts that a meter shows."""

from dataclasses import dataclass

import numpy as np

from relpipe.ingest.cells.parsed import Flags, Floats
from relpipe.records.history import Tally

_READING_SLACK_H = 24.0
"""A reading that has only a date may have been taken at any time of that day."""
_FASTEST, _FASTEST_IF_STATED = 3.0, 20.0
"""The most equivalent hours that a meter gains in one hour of the calendar."""
_OFTEN = 0.2
_MOST_KEPT, _CLOSE_ENOUGH = 48, 0.05


class Uptime:
    """Hours in service since the start of a window: the calendar, less downtime."""

    def __init__(self, from_s: float, to_s: float, starts_s: Floats, finishes_s: Floats) -> None:
        order = np.argsort(starts_s, kind="stable")
        starts = np.clip(np.append(from_s, starts_s[order]), from_s, to_s)
        reach = np.maximum.accumulate(np.clip(np.append(from_s, finishes_s[order]), from_s, to_s))
        # Outages may overlap, so each counts from where the earlier ones have ended.
        self._starts = np.maximum(starts, np.append(from_s, reach[:-1]))
        self._lengths = reach - self._starts
        self._before = np.cumsum(self._lengths) - self._lengths
        self._from_s = from_s
        self.total_h = float(to_s - from_s - self._lengths.sum()) / 3600

    def __call__(self, instants_s: Floats) -> Floats:
        at = np.maximum(np.searchsorted(self._starts, instants_s, "right") - 1, 0)
        down = self._before[at] + np.clip(instants_s - self._starts[at], 0, self._lengths[at])
        hours: Floats = (instants_s - self._from_s - down) / 3600
        return hours


@dataclass(frozen=True)
class Meter:
    """Operating hours as a function of uptime: straight between readings, at `rate` beyond them."""

    uptime_h: Floats
    reading_h: Floats
    rate: float
    faults: int
    """The readings that were dropped, and the steps that were bridged at `rate`."""
    equivalent: bool
    """Whether it adds hours for starts and trips."""

    @classmethod
    def read(
        cls, instants_s: Floats, readings_h: Floats, uptime: Uptime, equivalent: bool | None = None
    ) -> "Meter | None":
        """The meter, or None where the readings show no plausible advance.

        One that often gains a little more than the calendar counts `equivalent` hours.
        """
        order = np.lexsort((readings_h, instants_s))
        last_of_instant = np.diff(instants_s[order], append=np.inf) > 0
        calendar_h = instants_s[order][last_of_instant] / 3600
        up_h, readings_h = (
            uptime(instants_s[order][last_of_instant]),
            readings_h[order][last_of_instant],
        )
        pace = _FASTEST_IF_STATED if equivalent else 1.0
        if equivalent is None:
            steps = np.diff(readings_h), np.diff(calendar_h)
            fast = _possible(*steps, _FASTEST) & ~_possible(*steps, 1.0)
            equivalent = bool(fast.sum() >= max(_OFTEN * len(fast), 1 + (len(fast) > 1)))
            pace = _FASTEST if equivalent else 1.0
        # A slip of the pen is out of line with neighbours that agree with each other.
        slip = np.zeros(len(readings_h), bool)
        before, after = readings_h[:-2], readings_h[2:]
        slip[1:-1] = _possible(after - before, calendar_h[2:] - calendar_h[:-2], pace) & (
            (readings_h[1:-1] < before) | (readings_h[1:-1] > after)
        )
        steps_h, up_h = np.diff(readings_h[~slip]), up_h[~slip]
        sound = _possible(steps_h, np.diff(calendar_h[~slip]), pace)
        up_steps_h = np.diff(up_h)
        if 2 * sound.sum() < len(sound) or not (steps_h[sound].sum() and up_steps_h[sound].sum()):
            return None
        rate = float(steps_h[sound].sum() / up_steps_h[sound].sum())
        total_h = np.append(0, np.cumsum(np.where(sound, steps_h, rate * up_steps_h)))
        return cls(up_h, total_h, rate, int(slip.sum() + (~sound).sum()), equivalent)

    def __call__(self, up_h: Floats) -> Floats:
        beyond = up_h - np.clip(up_h, self.uptime_h[0], self.uptime_h[-1])
        hours: Floats = np.interp(up_h, self.uptime_h, self.reading_h) + self.rate * beyond
        return hours

    def tally(self, uptime: Uptime, exact_s: Floats, others_s: Floats) -> Tally:
        """What it gains up to the last of `exact_s`: from each, and from a few of the others."""
        instants_s = np.unique(np.append(exact_s, others_s[others_s < exact_s.max()]))[::-1]
        hours, shown = (instants_s[0] - instants_s) / 3600, self(uptime(instants_s))
        gained, kept = shown[0] - shown, np.isin(instants_s, [*exact_s, instants_s[-1]])
        while kept.sum() < _MOST_KEPT:
            missed = np.abs(gained - np.interp(hours, hours[kept], gained[kept]))
            if missed.max() < _CLOSE_ENOUGH:
                break
            kept[missed.argmax()] = True
        return Tally(hours=hours[kept].round(2).tolist(), gained=gained[kept].round(2).tolist())

    def unread_share(self, window_h: float) -> float:
        """The share of a window's uptime that lies before the first reading or after the last."""
        first, last = np.clip(self.uptime_h[[0, -1]], 0, window_h)
        return float(1 - (last - first) / window_h) if window_h else 0.0


def _possible(advance_h: Floats, elapsed_h: Floats, pace: float) -> Flags:
    return (advance_h >= 0) & (advance_h <= pace * elapsed_h + _READING_SLACK_H)
