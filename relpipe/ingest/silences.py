"""Warnings about time that counts as trouble-free, or as downtime, and may not have been."""

from collections.abc import Iterator, Sequence

import numpy as np

from relpipe.ingest.assignment import Assignment
from relpipe.ingest.cells import Floats
from relpipe.ingest.daytime import DAY_S
from relpipe.ingest.events import Events
from relpipe.ingest.findings import Finding
from relpipe.ingest.periods import Period, Windows
from relpipe.ingest.rows import Role, Rows
from relpipe.ingest.timelines import grouped
from relpipe.text import counted

_CHANCE = 0.001
_LEAST_SILENCE_S = 90 * DAY_S
_LONG_OUTAGE_H = 180 * 24


def check_silences(
    rows: Rows, links: Assignment, windows: Windows, periods: Sequence[Period]
) -> Iterator[Finding]:
    """Units whose rows, of any type, stop long before the window ends or start long after it."""
    zone = periods[0].zone
    witnesses = np.logical_or.reduce([period.witnesses for period in periods])
    seen = np.flatnonzero(witnesses[links.row])
    ends_s = np.fmax(rows.start_s, rows.finish_s)
    for at, group in enumerate(grouped(links.unit[seen], len(links.units))):
        row = links.row[seen[group]]
        if not row.size:
            continue
        last_s, first_s = ends_s[row].max(), rows.start_s[row].min()
        if max(windows.to_s[at] - last_s, first_s - windows.from_s[at]) <= _LEAST_SILENCE_S:
            continue
        days_s = np.unique(np.floor(rows.start_s[row] / DAY_S)) * DAY_S
        if len(days_s) < 5:
            continue
        item, tag = links.units[at]
        usual = f"one every {max(1, round(np.diff(days_s).mean() / DAY_S)):,} d"
        if not windows.retired[at] and _too_long(windows.to_s[at] - last_s, days_s):
            yield Finding(
                "silent_tail",
                item,
                f"{tag} has no row after {zone.day(last_s)}, though it had {usual} until then. "
                f"The time up to {zone.day(windows.to_s[at] - 1)} counts as free of failures. "
                "If it was retired or renumbered, give the item its retired date.",
            )
        if not windows.new_at_start[at] and _too_long(first_s - windows.from_s[at], days_s):
            yield Finding(
                "silent_start",
                item,
                f"{tag} has no row before {zone.day(first_s)}, though it had {usual} from then. "
                f"The time since {zone.day(windows.from_s[at])} counts as free of failures. If it "
                "was installed later, give the item its in_service date.",
            )


def _too_long(silence_s: float, days_s: Floats) -> bool:
    """After n gaps that span T, random rows stay away for s with probability (1 + s / T)^-n."""
    gaps_s = np.diff(days_s)
    if silence_s <= max(_LEAST_SILENCE_S, 2 * gaps_s.max()):
        return False
    return bool((1 + silence_s / gaps_s.sum()) ** -len(gaps_s) < _CHANCE)


def check_coverage(rows: Rows, links: Assignment, periods: Sequence[Period]) -> Iterator[Finding]:
    """Sources of the same units, where those with failures cover only part of the time."""
    units = [set(np.unique(links.unit[p.witnesses[links.row]]).tolist()) for p in periods]
    has_failures = [bool((p.witnesses & (rows.role == Role.FAILURE)).any()) for p in periods]
    told: set[int] = set()
    for at, period in enumerate(periods):
        group = [other for other in range(len(periods)) if units[at] & units[other]]
        if at in told or len(group) < 2 or not has_failures[at]:
            continue
        told.update(group)
        reached_s = from_s = min(periods[other].from_s for other in group)
        to_s, uncovered_s = max(periods[other].to_s for other in group), 0.0
        spans = sorted((periods[o].from_s, periods[o].to_s) for o in group if has_failures[o])
        for start_s, end_s in [*spans, (to_s, to_s)]:
            uncovered_s += max(0.0, start_s - reached_s)
            reached_s = max(reached_s, end_s)
        if uncovered_s > max(_LEAST_SILENCE_S, 0.1 * (to_s - from_s)):
            yield Finding(
                "sources_cover_different_periods",
                period.source.file,
                f"Together, {' and '.join(periods[other].source.file for other in group)} span "
                f"{period.zone.day(from_s)} to {period.zone.day(to_s)}, but no source of failures "
                f"covers {uncovered_s / DAY_S:,.0f} d of that, which count as free of failures. "
                "State each source's period with the key observed.",
            )


def check_outages(rows: Rows, links: Assignment, events: Events) -> Iterator[Finding]:
    """A very long outage may be an order that was closed late, and hides the failures within it."""
    long = np.flatnonzero(events.counted & (events.duration_h > _LONG_OUTAGE_H))
    for unit in np.unique(events.unit[long]).tolist():
        own = long[events.unit[long] == unit]
        longest = own[np.argmax(events.duration_h[own])]
        item, tag = links.units[unit]
        yield Finding(
            "long_outage",
            item,
            f"{tag} has {counted(len(own), 'outage')} of more than half a year; the one at "
            f"{rows.where(events.leader[longest])} lasts {events.duration_h[longest] / 24:,.0f} d. "
            "If the order was only closed late, downtime is overstated and failures in that time "
            "are merged into one. Correct the finish, or name a duration column.",
        )
