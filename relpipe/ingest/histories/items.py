"""An item's history as later stages take it, and the statistics that it shows without a model."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells.parsed import Floats, Indices
from relpipe.ingest.histories.assignment import Assignment
from relpipe.ingest.histories.derates import Hours
from relpipe.ingest.histories.events import Events
from relpipe.ingest.histories.starts import Counters
from relpipe.ingest.histories.timelines import Timeline
from relpipe.ingest.rows.modes import names_modes
from relpipe.ingest.rows.store import Role, Rows, distinct, grouped
from relpipe.records.history import Clock, ItemHistory, ModeRecord, Observed, SeparateLives, Year
from relpipe.study.history import Source
from relpipe.study.tracking import Tracking


@dataclass(frozen=True)
class Lives:
    """Each life ended between `low_h` and `high_h`, which is infinite for a suspension."""

    low_h: Floats
    high_h: Floats
    entry_h: Floats
    count: Floats
    renewals: int
    failure_rows: Indices
    modes: Sequence[str] = ()

    def scaled(self, start_h: float) -> "Lives":
        """Lives in starts, with so many hours for each."""
        low_h, high_h, entry_h = (x * start_h for x in (self.low_h, self.high_h, self.entry_h))
        return replace(self, low_h=low_h, high_h=high_h, entry_h=entry_h)

    @property
    def failures(self) -> int:
        """How many lives ended in failure."""
        return int(self.count[np.isfinite(self.high_h)].sum())

    @property
    def observed_h(self) -> float:
        """Time at risk. A failure between two inspections counts up to their middle."""
        ends_h = np.where(np.isfinite(self.high_h), (self.low_h + self.high_h) / 2, self.low_h)
        return float(np.sum(self.count * (ends_h - self.entry_h)))


class Bookings:
    """The durations and costs of an item's failures, or of its renewals, where they are known."""

    def __init__(self, events: Events, which: Indices) -> None:
        hours, costs = (x[~np.isnan(x)] for x in (events.duration_h[which], events.cost[which]))
        self.total_h = float(hours.sum()) if hours.size else None
        self.mean_h = float(hours.mean()) if hours.size else None
        self.total_cost = float(costs.sum()) if costs.size else None
        # A column of zeros says that costs were not booked, not that none arose.
        self.mean_cost = float(costs.mean()) if costs.any() else None


@dataclass(frozen=True)
class ItemEvents:
    """All that the sources say about one item."""

    timelines: Sequence[Timeline]
    lives: Lives
    repairs: Bookings
    renewals: Bookings
    duty: float | None
    by_mode: Mapping[str, Bookings] | None = None
    """The repairs of each mode that has orders; None where its sources name no modes."""
    output: Hours | None = None
    derates: int = 0
    starts_rate: float | None = None
    """Starts for each calendar hour in service."""
    in_starts: bool = False

    @property
    def start_h(self) -> float | None:
        """Hours on the item's clock for one start."""
        return self.starts_rate and self.clock_rate / self.starts_rate

    def in_hours(self) -> "ItemEvents":
        """With any ages that are starts put on the item's clock."""
        if not (self.in_starts and (start_h := self.start_h)):
            return self
        timelines = [timeline.scaled(start_h) for timeline in self.timelines]
        return replace(self, timelines=timelines, lives=self.lives.scaled(start_h))

    @property
    def clock(self) -> Clock:
        """What its ages are counted on."""
        if any(timeline.metered for timeline in self.timelines):
            return "meter"
        return "calendar" if self.duty is None else "duty"

    @property
    def clock_rate(self) -> float:
        """Hours on the item's clock for each calendar hour in service."""
        metered = [timeline for timeline in self.timelines if timeline.metered]
        hours = sum(timeline.running_h for timeline in metered)
        return hours / sum(each.uptime_h for each in metered) if hours else self.duty or 1.0

    @cached_property
    def years(self) -> list[Year]:
        """Its observed availability, year by year."""
        return by_year(self.timelines)

    def record(self) -> ItemHistory:
        """What the models are fitted to."""
        lives = self.lives
        stretches = [timeline.stretches(self.by_mode is not None) for timeline in self.timelines]
        earlier = [stretch for each in stretches for stretch in each[:-1]]
        record = ItemHistory(
            units=[each[-1] for each in stretches],
            lives=SeparateLives(
                low_h=lives.low_h.tolist(),
                high_h=lives.high_h.tolist(),
                count=lives.count.astype(int).tolist(),
                entry_h=lives.entry_h.tolist(),
            ),
            clock=self.clock,
            clock_rate=self.clock_rate,
            dated=any(timeline.start_date for timeline in self.timelines),
            repair_h=self.repairs.mean_h,
            repair_cost=self.repairs.mean_cost,
            preventive_h=self.renewals.mean_h,
            preventive_cost=self.renewals.mean_cost,
        )
        record = record.counting(self.in_starts, self.start_h)
        if self.derates:
            record = record.model_copy(update={"derates": self.derates})
        if self.by_mode is not None:
            named = record.lives.model_copy(update={"modes": list(lives.modes)})
            record = record.model_copy(update={"lives": named, "modes": self._modes(self.by_mode)})
        return record.model_copy(update={"before_gaps": earlier}) if earlier else record

    def _modes(self, booked: Mapping[str, Bookings]) -> dict[str, ModeRecord]:
        counts = Counter(mode for each in self.timelines for mode in each.modes.tolist())
        for mode, count in zip(self.lives.modes, self.lives.count.tolist(), strict=True):
            counts[mode] += int(count)
        return {
            mode: ModeRecord(
                failures=counts[mode],
                repair_h=booked[mode].mean_h if mode in booked else None,
                repair_cost=booked[mode].mean_cost if mode in booked else None,
            )
            for mode in sorted(filter(None, counts), key=lambda mode: (-counts[mode], mode))
        }

    def statistics(self) -> Observed:
        """Its counts, times and costs."""
        timelines, lives, years = self.timelines, self.lives, self.years
        failures = lives.failures + sum(int(each.failed.sum()) for each in timelines)
        operating_h = lives.observed_h + sum(each.end_h for each in timelines)
        observed_h, down_h = sum(y.observed_h for y in years), sum(y.down_h for y in years)
        observed = Observed(
            failures=failures,
            renewals=lives.renewals + sum(int((~each.failed).sum()) for each in timelines),
            observed_h=lives.observed_h + sum(each.observed_h for each in timelines),
            operating_h=operating_h,
            clock=self.clock,
            mtbf_h=operating_h / failures if failures and operating_h else None,
            mttr_h=self.repairs.mean_h,
            availability=1 - down_h / observed_h if observed_h else None,
            failure_downtime_h=self.repairs.total_h,
            failure_cost=self.repairs.total_cost,
            **(self.output.indices() if self.output else {}),
        )
        return observed.counting(self.in_starts, self.start_h)


def find_histories(
    rows: Rows,
    links: Assignment,
    events: Events,
    timelines: Sequence[Timeline],
    sources: Sequence[Source],
    items: Mapping[str, Tracking],
    outputs: Mapping[str, Hours],
    counters: Counters,
) -> dict[str, ItemEvents]:
    """Each item's timelines, lives and bookings together."""
    by_item = defaultdict[str, dict[str, Timeline]](dict)
    for timeline in timelines:
        item, tag = timeline.unit
        if by_item[item].setdefault(tag, timeline) is not timeline:
            raise InputError(
                f"history: '{tag}' has both work orders and recurrences, which cannot be put on "
                "one clock; keep it in one of these sources only"
            )
    lives = _find_lives(rows, links, sources, list(items))
    naming = np.array(list(map(names_modes, sources)))[rows.source]
    with_modes = set(np.unique(links.item[links.unit[naming[links.row]]]).tolist())
    histories, derates = {}, links.count(rows.used & (rows.role == Role.DERATE))
    groups = grouped(links.item[events.unit], len(items))
    for at, (name, own) in enumerate(zip(items, groups, strict=True)):
        kept = own[events.counted[own]]
        failed = kept[events.failed[kept]]
        repairs = Bookings(events, failed)
        by_mode = _by_mode(events, failed) if at in with_modes else None
        renewals = Bookings(events, kept[~events.failed[kept]])
        units = list(by_item[name].values())
        starts, uptime_h = sum(u.starts for u in units), sum(u.uptime_h for u in units)
        histories[name] = ItemEvents(
            units,
            lives[name],
            repairs,
            renewals,
            items[name].duty,
            by_mode,
            outputs.get(name),
            int(derates[at]),
            starts / uptime_h if starts else counters.mean_rate(name),
            name in counters.in_starts,
        ).in_hours()
    return histories


def _by_mode(events: Events, failed: Indices) -> dict[str, Bookings]:
    codes, modes = distinct(events.mode[failed])
    groups = zip(modes, grouped(codes, len(modes)), strict=True)
    return {mode: Bookings(events, failed[own]) for mode, own in groups}


def _find_lives(
    rows: Rows, links: Assignment, sources: Sequence[Source], items: Sequence[str]
) -> dict[str, Lives]:
    """Every item's lives, with equal ones counted together."""
    in_kind = np.array([source.kind == "lifetimes" for source in sources], bool)[rows.source]
    wanted = np.flatnonzero((in_kind & rows.used)[links.row])
    none = np.zeros(0)
    found = dict.fromkeys(items, Lives(none, none, none, none, 0, wanted[:0]))
    for name, at in zip(items, grouped(links.item[links.unit[wanted]], len(items)), strict=True):
        if not at.size:
            continue
        row, link = links.row[wanted[at]], wanted[at]
        failed = (rows.role[row] == Role.FAILURE) & links.own[link]
        renewed = (rows.role[row] == Role.RENEWAL) & links.applies[link]
        high_h = np.where(failed, np.fmax(rows.age_h[row], rows.failed_by_h[row]), np.inf)
        codes, modes = distinct(np.where(failed, rows.mode[row], ""), sort=True)
        lives = np.column_stack([rows.age_h[row], high_h, rows.entry_h[row], codes])
        lives, same = np.unique(lives, axis=0, return_inverse=True)
        count = np.bincount(same.ravel(), rows.count[row], len(lives)).astype(float)
        renewals = int(rows.count[row[renewed]].sum())
        failures = row[failed][np.lexsort((high_h[failed], rows.age_h[row[failed]]))]
        named = [modes[code] for code in lives[:, 3].astype(int).tolist()]
        found[name] = Lives(lives[:, 0], lives[:, 1], lives[:, 2], count, renewals, failures, named)
    return found


def by_year(timelines: Iterable[Timeline]) -> list[Year]:
    """Calendar hours observed and down in each year, over all units."""
    hours = defaultdict[int, list[tuple[float, float]]](list)
    for timeline in timelines:
        for year, pair in timeline.years.items():
            hours[year].append(pair)
    totals = {year: tuple(map(sum, zip(*hours[year], strict=True))) for year in sorted(hours)}
    return [
        Year(
            year=year,
            observed_h=round(seen, 6),
            down_h=round(down, 6),
            availability=round(1 - down / seen, 9),
        )
        for year, (seen, down) in totals.items()
    ]
