"""Partial losses of output: which rows they are, and the outage indices of IEEE 762."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from relpipe.ingest.cells.parsed import Flags, Floats, Indices
from relpipe.ingest.histories.assignment import Assignment
from relpipe.ingest.histories.events import Events
from relpipe.ingest.histories.periods import Windows
from relpipe.ingest.histories.timelines import Timeline
from relpipe.ingest.rows.megawatts import FULL_STOP
from relpipe.ingest.rows.store import Reason, Role, Rows, Texts, distinct, grouped
from relpipe.records.notices import Code, Notice
from relpipe.study.history import Source, WorkOrders
from relpipe.study.tracking import Tracking


@dataclass(frozen=True)
class Hours:
    """An item's calendar hours, over all its units. Derated ones are equivalent full hours."""

    period: float
    forced: float
    available: float
    derated: float
    forced_derated: float
    service: float
    """NaN where nothing shows how long it ran, like the next."""
    forced_derated_in_reserve: float

    def indices(self) -> dict[str, float | None]:
        """By their keys in results.json."""
        demanded = self.forced + self.service
        with np.errstate(invalid="ignore", divide="ignore"):
            shares = np.divide(
                (self.available - self.derated, self.forced, self.forced + self.forced_derated),
                (self.period, demanded, demanded + self.forced_derated_in_reserve),
            )
        keys = ("equivalent_availability", "forced_outage_rate", "equivalent_forced_outage_rate")
        return {k: None if np.isnan(x) else x for k, x in zip(keys, shares.tolist(), strict=True)}


class Derates:
    """Makes derates of the failures and renewals that cost only part of the output."""

    def __init__(
        self,
        rows: Rows,
        links: Assignment,
        sources: Sequence[Source],
        items: Mapping[str, Tracking],
    ) -> None:
        self._rows, self._links, self._items = rows, links, items
        orders = [each if isinstance(each, WorkOrders) else None for each in sources]
        named = [each and (each.columns.lost_mw or each.columns.available_mw) for each in orders]

        def of_row(flags: Sequence[object]) -> Flags:
            own: Flags = np.array(list(map(bool, flags)))[rows.source]
            return own

        self._has_mw, self._has_reserve = of_row(named), of_row([o and o.reserve for o in orders])
        self._is_left = of_row([each and each.columns.available_mw for each in orders])
        self.notices: list[Notice] = []
        self._share = np.zeros(0)
        if any(named):
            self._classify(sources)

    def _classify(self, sources: Sequence[Source]) -> None:
        rows, links = self._rows, self._links
        stated = np.array([item.capacity_mw or np.nan for item in self._items.values()])
        capacity = np.where(rows.capacity_mw > 0, rows.capacity_mw, np.nan)
        own, of_item = links.row[links.own], stated[links.item[links.unit[links.own]]]
        capacity[own] = np.where(np.isnan(of_item), capacity[own], of_item)
        lost = np.where(self._is_left, capacity - rows.mw, rows.mw)
        self._share = np.clip(lost / capacity, 0, 1)
        work = rows.used & rows.events
        unknown = work & (rows.mw > 0) & np.isnan(capacity)
        partial = (work & (self._share < FULL_STOP)) | (unknown & self._is_left)
        # A renewal that cost no output was done while the unit ran.
        online = partial & (self._share == 0) & (rows.role == Role.RENEWAL)
        rows.finish_s[online], partial = np.nan, partial & ~online
        forced = rows.role[partial] == Role.FAILURE
        rows.role[partial] = np.where(forced, Role.DERATE, Role.PLANNED_DERATE)
        if unknown.any():
            message = (
                f"{rows.where(row := int(np.argmax(unknown)))} gives {rows.mw[row]:g} MW for "
                f"{rows.tag[row]}, but nothing gives its full output, so what was lost is not "
                "known. State the item's capacity_mw, or name columns.capacity_mw."
            )
            name = sources[rows.source[row]].file
            self.notices.append(Notice(Code.PARTIAL_LOSSES, name, message, links.items_of(unknown)))

    def hours(
        self, windows: Windows, events: Events, timelines: Sequence[Timeline]
    ) -> dict[str, Hours]:
        """Of each item whose source names its megawatts or its reserve, and has finishes."""
        links = self._links
        told = self._has_mw | self._has_reserve
        if not told.any():
            return {}
        by_unit = {timeline.unit: timeline for timeline in timelines}
        parts = defaultdict[str, list[tuple[float, ...]]](list)
        wanted = set(links.item[links.unit[told[links.row]]].tolist())
        for at, own in enumerate(grouped(links.unit, len(links.units))):
            if links.item[at] in wanted and windows.timed[at] and links.units[at] in by_unit:
                row = links.row[own[links.applies[own]]]
                hours = self._of_unit(row, at, windows, events, by_unit[links.units[at]])
                parts[links.units[at].item].append(astuple(hours))
        return {name: Hours(*np.sum(own, axis=0).tolist()) for name, own in parts.items()}

    def _of_unit(
        self, row: Indices, unit: int, windows: Windows, events: Events, timeline: Timeline
    ) -> Hours:
        rows, window = self._rows, (windows.from_s[unit], windows.to_s[unit])
        has_reserve = self._has_reserve[row].any()
        row = row[(rows.reason[row] == Reason.USED) & ~np.isnan(rows.finish_s[row])]
        starts_s, ends_s = (np.clip(each[row], *window) for each in (rows.start_s, rows.finish_s))
        own = slice(*np.searchsorted(events.unit, [unit, unit + 1]))
        times_s, failed = (events.start_s[own], events.finish_s[own]), events.failed[own]
        outages = [np.clip(each, *window) for each in (*times_s, *(x[failed] for x in times_s))]
        edges_s = np.unique(np.concatenate([window, starts_s, ends_s, *outages]))
        hours = np.diff(windows.gaps[unit].skipping(np.asarray, edges_s)) / 3600
        first, stop = np.searchsorted(edges_s, starts_s), np.searchsorted(edges_s, ends_s)

        def depth(begin: Indices, end: Indices, weights: Floats | None = None) -> Floats:
            steps = np.bincount(begin, weights, len(edges_s)) - np.bincount(
                end, weights, len(edges_s)
            )
            return np.cumsum(steps)[:-1].astype(float)

        def loss(which: Flags) -> Floats:
            """Different orders add up. The rows of one order, or of the output left, do not."""
            orders = np.where(self._is_left[row], "left", rows.order[row])[which]
            spans = first[which], stop[which], self._share[row[which]] if which.any() else hours[:0]
            return np.minimum(depth(*_without_overlaps(orders, *spans)), 1)

        out_from, out_to, failure_from, failure_to = (np.searchsorted(edges_s, x) for x in outages)
        up, role = hours * (depth(out_from, out_to) == 0), rows.role[row]
        forced = loss(role == Role.DERATE)
        idle = depth(first[role == Role.RESERVE], stop[role == Role.RESERVE]) > 0
        running = np.where(idle, 0.0, 1.0)
        if not has_reserve:
            duty = self._items[timeline.unit.item].duty or np.nan
            metered = timeline.metered and not timeline.equivalent and timeline.uptime_h
            running *= min(timeline.running_h / timeline.uptime_h, 1) if metered else duty
        return Hours(
            period=float(hours.sum()),
            forced=float(hours[depth(failure_from, failure_to) > 0].sum()),
            available=float(up.sum()),
            derated=float(up @ loss((role == Role.DERATE) | (role == Role.PLANNED_DERATE))),
            forced_derated=float(up @ forced),
            service=float(up @ running),
            forced_derated_in_reserve=float(up @ (forced * (1 - running))),
        )


def _without_overlaps(
    orders: Texts, first: Indices, stop: Indices, shares: Floats
) -> tuple[Indices, Indices, Floats]:
    """The same losses, as spans of which those of one order do not overlap. The greatest counts."""
    codes, names = distinct(orders)
    alone = (np.bincount(codes)[codes] == 1) | (orders == "")
    found = [(first[alone], stop[alone], shares[alone])]
    shared = np.flatnonzero(~alone)
    for own in (shared[at] for at in grouped(codes[shared], len(names)) if at.size):
        edges = np.unique([first[own], stop[own]])
        greatest = np.zeros(len(edges) - 1)
        for at in own[np.argsort(shares[own], kind="stable")].tolist():
            greatest[slice(*np.searchsorted(edges, (first[at], stop[at])))] = shares[at]
        found.append((edges[:-1], edges[1:], greatest))
    begin, end, weights = map(np.concatenate, zip(*found, strict=True))
    return begin, end, weights
