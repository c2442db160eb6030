"""Each unit's events on its own clock."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from itertools import pairwise

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells.parsed import Flags, Floats, Indices
from relpipe.ingest.cells.zones import Zone
from relpipe.ingest.histories.assignment import Assignment, Unit
from relpipe.ingest.histories.clocks import Meter, Uptime
from relpipe.ingest.histories.events import Events
from relpipe.ingest.histories.gaps import Gaps
from relpipe.ingest.histories.periods import Windows
from relpipe.ingest.histories.starts import Counters
from relpipe.ingest.rows.store import Reason, Role, Rows, Texts, distinct, grouped
from relpipe.ingest.words.text import identity
from relpipe.records.history import Tally, UnitHistory
from relpipe.records.notices import Code, Notice, about_item
from relpipe.study.history import Source
from relpipe.study.tracking import Tracking, no_rate
from relpipe.text import counted

_NO_READING = (Reason.NOT_A_ROW, Reason.UNREADABLE, Reason.DELETED, Reason.STRAY_DATE)
_UNREAD_SHARE = 0.2


@dataclass(frozen=True)
class Timeline:
    """One unit's history. Hours are on its item's clock, which leaves out gaps in the records.

    Where the item's life is counted in starts, they are starts until it is `scaled`.
    """

    unit: Unit
    new_at_start: bool
    events_h: Floats
    failed: Flags
    rows: Indices
    """The first row of each event."""
    modes: Texts
    end_h: float
    observed_h: float
    """The whole window; `end_h` is this less downtime."""
    uptime_h: float = 0.0
    """Calendar hours in service. This and the rest are for dated histories only."""
    running_h: float = 0.0
    """The hours that it ran. They are `end_h`, unless that comes from its starts."""
    starts: float = 0.0
    """Those in the same time, or 0 where they are not known."""
    hour_meter: Tally | None = None
    start_counter: Tally | None = None
    metered: bool = False
    equivalent: bool = False
    """Whether its meter counts more than the hours that it ran."""
    start_date: str | None = None
    end_date: str | None = None
    retired: bool = False
    years: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Calendar hours observed and down, by year; empty where downtime is not known."""
    costs: Floats | None = None
    """What each event cost, or NaN."""
    downtimes_h: Floats | None = None
    breaks: Sequence[tuple[int, float]] = ()
    """For each gap, the number of events before it and the hour at which it begins."""
    gap_dates: Sequence[tuple[str, str]] = ()

    def scaled(self, start_h: float) -> "Timeline":
        """With so many hours for each start."""
        return replace(
            self,
            events_h=self.events_h * start_h,
            end_h=self.end_h * start_h,
            observed_h=self.observed_h * start_h,
            breaks=[(first, at * start_h) for first, at in self.breaks],
        )

    def ages(self) -> tuple[Floats, Floats, Flags]:
        """At each event, the hours since the one before and since the last renewal.

        Where the records do not reach back to that event, the flag is false, and they count from
        the start of the records or from their last gap.
        """
        previous, known = np.append(0.0, self.events_h), np.ones(len(self.events_h) + 1, bool)
        fresh, known[0] = np.append(True, ~self.failed), self.new_at_start
        for first, hour in self.breaks:
            previous[first], fresh[first], known[first] = hour, True, False
        renewed = np.maximum.accumulate(np.where(fresh, previous, 0.0))
        return self.events_h - previous[:-1], self.events_h - renewed[:-1], known[:-1]

    def stretches(self, with_modes: bool) -> list[UnitHistory]:
        """Its history from gap to gap. It may have been repaired in one, so its age is lost."""
        edges = pairwise([(0, 0.0), *self.breaks, (len(self.failed), self.end_h)])
        found = [
            UnitHistory(
                tag=self.unit.tag,
                new_at_start=self.new_at_start and not at,
                end_h=end_h - start_h,
                events_h=np.clip(self.events_h[first:stop] - start_h, 0, end_h - start_h).tolist(),
                failed=self.failed[first:stop].tolist(),
                costs=_known(None if self.costs is None else self.costs[first:stop]),
                retired=self.retired or at < len(self.breaks),
            )
            for at, ((first, start_h), (stop, end_h)) in enumerate(edges)
        ]
        if with_modes:
            modes = np.split(self.modes, [first for first, _ in self.breaks])
            pairs = zip(found, modes, strict=True)
            found = [each.model_copy(update={"modes": own.tolist()}) for each, own in pairs]
        return [each for each in found[:-1] if each.end_h or each.failed] + found[-1:]


class DatedTimelines:
    """The timelines of the units that have work orders."""

    def __init__(
        self,
        rows: Rows,
        links: Assignment,
        windows: Windows,
        events: Events,
        items: Mapping[str, Tracking],
        zone: Zone,
        counters: Counters,
    ) -> None:
        self.timelines: list[Timeline] = []
        self.notices: list[Notice] = []
        self._rows, self._links, self._windows, self._events = rows, links, windows, events
        self._zone, self._counters = zone, counters
        self._events_of = grouped(events.unit, len(links.units))
        read = ~np.isnan(rows.meter_h + rows.start_s) & ~rows.having(*_NO_READING)
        read &= (rows.used | (rows.role != Role.READING)) & ~counters.rows
        own = np.flatnonzero(read[links.row])
        self._readings_of = [
            links.row[own[at]] for at in grouped(links.unit[own], len(links.units))
        ]
        of_hours = (rows.role == Role.READING) & ~counters.rows
        self._listed = set(links.unit[of_hours[links.row]].tolist())
        readings = np.flatnonzero(read)
        codes, tags = distinct(rows.tag[readings])
        self._readings_by_tag = defaultdict[str, list[Indices]](list)
        for tag, positions in zip(tags, grouped(codes, len(tags)), strict=True):
            self._readings_by_tag[identity(tag)].append(readings[positions])
        observed = defaultdict[str, list[int]](list)
        for at in np.flatnonzero(windows.from_s <= windows.to_s).tolist():
            observed[links.units[at].item].append(at)
        for name, units in observed.items():
            self._add_item(name, items[name], units)

    def _add_item(self, name: str, item: Tracking, units: Sequence[int]) -> None:
        uptimes = {at: self._uptime(at) for at in units}
        readings = {at: self._readings(name, item, at) for at in units}

        def read(equivalent: bool | None) -> dict[int, Meter | None]:
            times_s, hours = self._rows.start_s, self._rows.meter_h
            return {
                at: Meter.read(times_s[row], hours[row], uptimes[at], equivalent)
                for at, row in readings.items()
                if row.size
            }

        meters = read(item.equivalent_hours)
        if item.equivalent_hours is None and any(m and m.equivalent for m in meters.values()):
            meters = read(True)
            message = (
                "Its meter gains more than an hour in an hour, so it is taken to count equivalent "
                "hours, and its ages and intervals are in those. To confirm that, write "
                "equivalent_hours: true under the item, or else false."
            )
            self.notices.append(Notice(Code.READ_FROM_FILE, name, message))
        rates = [meter.rate for meter in meters.values() if meter]
        rate = float(np.mean(rates)) if rates else item.duty or 1.0
        tagged = {at: self._links.units[at] for at in units}
        counters = {at: self._counters.read(tagged[at], uptimes[at]) for at in units}
        starts_rate = self._counters.rate(name, {tagged[at].tag: counters[at] for at in units})
        if not starts_rate and name in self._counters.in_starts:
            raise InputError(no_rate(name, "the ages at its work orders are to be in starts"))
        for at in units:
            timeline = self._timeline(at, uptimes[at], meters.get(at), rate, bool(rates))
            if meters or at in self._listed:
                self.notices += _meter_doubts(timeline, meters.get(at), uptimes[at].total_h)
            hours = self._tally(at, uptimes[at], meters.get(at), readings[at])
            if starts_rate:
                timeline = self._counted(timeline, at, uptimes[at], counters[at], starts_rate)
            self.timelines.append(replace(timeline, hour_meter=hours) if hours else timeline)

    def _counted(
        self, timed: Timeline, unit: int, uptime: Uptime, counter: Meter | None, rate: float
    ) -> Timeline:
        """A timeline with its starts, and on their clock if its item's life is counted in them."""
        counted = self._timeline(unit, uptime, counter, rate, True)
        if counter and (share := counter.unread_share(uptime.total_h)) > _UNREAD_SHARE:
            text = (
                f"The start-counter readings of {timed.unit.tag} leave out {share:.0%} of its "
                "observed period; there it is assumed to have started as often as between readings."
            )
            self.notices.append(Notice(Code.METER_EXTRAPOLATED, timed.unit.item, text))
        return replace(
            counted if timed.unit.item in self._counters.in_starts else timed,
            running_h=timed.running_h,
            metered=timed.metered,
            equivalent=timed.equivalent,
            starts=counted.end_h,
            start_counter=self._tally(unit, uptime, counter, self._counters.readings(timed.unit)),
        )

    def _tally(self, unit: int, uptime: Uptime, meter: Meter | None, read: Indices) -> Tally | None:
        """It is exact from the last renewal and the last event, where intervals begin."""
        if meter is None:
            return None
        events, own, to_s = self._events, self._events_of[unit], self._windows.to_s[unit]
        last = [np.sort(events.start_s[each])[-1:] for each in (own, own[~events.failed[own]])]
        others_s = [self._rows.start_s[read], events.start_s[own], events.finish_s[own]]
        exact_s = np.minimum(np.concatenate([[self._windows.from_s[unit], to_s], *last]), to_s)
        return meter.tally(uptime, exact_s, np.concatenate(others_s))

    def _readings(self, name: str, item: Tracking, unit: int) -> Indices:
        if item.meter and identity(item.meter) in self._readings_by_tag:
            return np.concatenate(self._readings_by_tag[identity(item.meter)])
        if item.meter and not self._counters.has(item.meter):
            raise InputError(
                f"equipment.{name}.meter: the history has no hour-meter readings of "
                f"'{item.meter}'; add a source of kind meter_readings, or correct the tag"
            )
        return self._readings_of[unit]

    def _uptime(self, unit: int) -> Uptime:
        events, own = self._events, self._events_of[unit]
        from_s, to_s = self._windows.from_s[unit], self._windows.to_s[unit]
        return Uptime(from_s, to_s, events.start_s[own], events.finish_s[own])

    def _timeline(
        self, unit: int, uptime: Uptime, meter: Meter | None, rate: float, metered: bool
    ) -> Timeline:
        events, windows, zone = self._events, self._windows, self._zone
        from_s, to_s = float(windows.from_s[unit]), float(windows.to_s[unit])
        own = self._events_of[unit][events.counted[self._events_of[unit]]]
        gaps, starts_s = windows.gaps[unit], events.start_s[own]

        def clock(instants_s: Floats) -> Floats:
            up_h = uptime(instants_s)
            return meter(up_h) - meter(np.zeros(1)) if meter else rate * up_h

        hours = gaps.skipping(clock, np.append(starts_s, to_s))
        # A failure that is found during preventive work belongs to the life before that work.
        order = np.lexsort((starts_s, ~events.failed[own], gaps.before(starts_s), hours[:-1]))
        return Timeline(
            unit=self._links.units[unit],
            new_at_start=bool(windows.new_at_start[unit]),
            events_h=hours[order],
            failed=events.failed[own[order]],
            rows=events.leader[own[order]],
            modes=events.mode[own[order]],
            end_h=float(hours[-1]),
            observed_h=float(hours[-1])
            if metered
            else rate * (to_s - from_s - gaps.total_s) / 3600,
            uptime_h=float(gaps.skipping(uptime, np.array([to_s]))[0]),
            running_h=float(hours[-1]),
            metered=metered,
            equivalent=bool(meter and meter.equivalent),
            start_date=zone.wall(from_s).isoformat(),
            end_date=zone.wall(to_s).isoformat(),
            retired=bool(windows.retired[unit]),
            costs=events.cost[own[order]],
            downtimes_h=events.duration_h[own[order]],
            years=_years(uptime, from_s, to_s, zone, gaps) if windows.timed[unit] else {},
            breaks=[
                (int((starts_s < at_s).sum()), float(gaps.skipping(clock, np.array([at_s]))[0]))
                for at_s, _ in gaps.spans
            ],
            gap_dates=[(zone.wall(a).isoformat(), zone.wall(b).isoformat()) for a, b in gaps.spans],
        )


def _years(
    uptime: Uptime, from_s: float, to_s: float, zone: Zone, gaps: Gaps
) -> dict[int, tuple[float, float]]:
    years = range(zone.wall(from_s).year, zone.wall(to_s).year + 1)
    edges_s = np.array([from_s, *(_new_year(year, zone) for year in years[1:]), to_s])
    observed_h = np.diff(gaps.skipping(np.asarray, edges_s)) / 3600
    down_h = np.maximum(np.round(observed_h - np.diff(gaps.skipping(uptime, edges_s)), 6), 0)
    hours = zip(years, observed_h.tolist(), down_h.tolist(), strict=True)
    return {year: (observed, down) for year, observed, down in hours if observed > 0}


@cache
def _new_year(year: int, zone: Zone) -> float:
    return zone.instant(datetime(year, 1, 1))


def _meter_doubts(timeline: Timeline, meter: Meter | None, window_h: float) -> Iterator[Notice]:
    item, tag = timeline.unit
    if meter is None:
        instead = "the mean rate of its sister units" if timeline.metered else "the calendar"
        text = (
            f"{tag} lacks hour-meter readings that advance plausibly, so its ages are estimated "
            f"from {instead}. Add at least two readings, and check columns.reading and their "
            "unit. If the meter adds hours for starts, write equivalent_hours: true."
        )
        yield from about_item(
            item, [(Code.NO_METER if timeline.metered else Code.METER_UNUSABLE, text)]
        )
        return
    if meter.faults:
        yield Notice(
            Code.METER_FAULTS,
            item,
            f"The hour meter of {tag} goes back or runs faster than the calendar at "
            f"{counted(meter.faults, 'reading')}, as after a typing error or a new meter. "
            "Its hours there are estimated from the other readings.",
        )
    if (share := meter.unread_share(window_h)) > _UNREAD_SHARE:
        yield Notice(
            Code.METER_EXTRAPOLATED,
            item,
            f"The hour-meter readings of {tag} leave out {share:.0%} of its observed period; there "
            f"it is assumed to have run {meter.rate:.0%} of the time, as it did between readings.",
        )


def recurrence_timelines(
    rows: Rows, links: Assignment, sources: Sequence[Source]
) -> Iterator[Timeline]:
    """The units whose rows are ages. Each starts new and is observed up to its last row."""
    in_kind = np.array([source.kind == "recurrences" for source in sources])[rows.source]
    seen = in_kind & (rows.age_h >= 0) & ~rows.having(Reason.NOT_A_ROW, Reason.UNREADABLE)
    is_event = rows.used & np.isin(rows.role, (Role.FAILURE, Role.RENEWAL))
    wanted = np.flatnonzero(seen[links.row])
    for unit, at in zip(links.units, grouped(links.unit[wanted], len(links.units)), strict=True):
        if at.size:
            row = links.row[wanted[at]]
            end_h = float(rows.age_h[row].max())
            row = row[is_event[row] & links.applies[wanted[at]]]
            row = np.repeat(row, rows.count[row].astype(np.intp))
            modes, _ = distinct(rows.mode[row], sort=True)
            row = row[np.lexsort((modes, rows.role[row], rows.age_h[row]))]
            failed = rows.role[row] == Role.FAILURE
            yield Timeline(unit, True, rows.age_h[row], failed, row, rows.mode[row], end_h, end_h)


def _known(costs: Floats | None) -> list[float | None]:
    if costs is None or np.isnan(costs).all():
        return []
    return [None if math.isnan(cost) else cost for cost in costs.tolist()]
