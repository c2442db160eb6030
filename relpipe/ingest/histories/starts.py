"""Which items count their lives in starts, and what the start counters show."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells.parsed import Flags, Indices
from relpipe.ingest.histories.assignment import Assignment, Unit
from relpipe.ingest.histories.clocks import Meter, Uptime
from relpipe.ingest.rows.store import Role, Rows, distinct, grouped
from relpipe.ingest.words.text import identity
from relpipe.records.notices import Code, Notice
from relpipe.study.history import Lifetimes, Recurrences, Source
from relpipe.study.tracking import Tracking
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR

_NONE = np.zeros(0, np.intp)


class Counters:
    """The start counters of a history, and the items that count `in_starts`."""

    def __init__(
        self,
        rows: Rows,
        links: Assignment,
        sources: Sequence[Source],
        items: Mapping[str, Tracking],
        stated: Collection[str],
    ) -> None:
        """`stated` are the items whose life the study states in starts."""
        self._rows, self._items = rows, items
        self._rates: dict[str, float | None] = {}
        self.notices: list[Notice] = []
        self.in_starts = _in_starts(rows, links, sources, items, stated)
        in_starts = np.array([source.in_starts for source in sources])[rows.source]
        self.rows: Flags = in_starts & (rows.role == Role.READING)
        readings = np.flatnonzero(self.rows & rows.used)
        codes, tags = distinct(rows.tag[readings])
        self._by_tag = defaultdict[str, list[Indices]](list)
        self._by_item = defaultdict[str, dict[str, list[Indices]]](dict)
        for tag, at in zip(tags, grouped(codes, len(tags)), strict=True):
            self._by_tag[identity(tag)].append(readings[at])
            for item, own in links.counters.get(tag, ()):
                self._by_item[item].setdefault(own, []).append(readings[at])

    def has(self, tag: str | None) -> bool:
        """Whether this tag has a counter."""
        return tag is not None and identity(tag) in self._by_tag

    def serve(self, name: str) -> bool:
        """Whether any unit of an item has readings."""
        return name in self._by_item or self.has(self._items[name].meter)

    def readings(self, unit: Unit) -> Indices:
        """Those of the item's `meter`, or else the unit's own."""
        named = self._by_tag.get(identity(self._items[unit.item].meter or ""))
        own = self._by_item.get(unit.item, {}).get(unit.tag, [])
        return np.concatenate([_NONE, *(named or own)])

    def read(self, unit: Unit, uptime: Uptime) -> Meter | None:
        """A unit's counter. One that gains more than a start in every hour has jumped."""
        rows, own = self._rows, self.readings(unit)
        if not own.size:
            return None
        counter = Meter.read(rows.start_s[own], rows.meter_h[own], uptime, equivalent=False)
        if counter and counter.faults:
            text = (
                f"The start counter of {unit.tag} goes back or jumps at "
                f"{counted(counter.faults, 'reading')}, as after a typing error or a new counter. "
                "Its starts there are estimated from the other readings."
            )
            self.notices.append(Notice(Code.METER_FAULTS, unit.item, text))
        return counter

    def rate(self, name: str, counters: Mapping[str, Meter | None]) -> float | None:
        """An item's starts for each hour in service, from its units' `counters` or as stated."""
        rates = [counter.rate for counter in counters.values() if counter]
        yearly = self._items[name].starts_per_year
        rate = float(np.mean(rates)) if rates else yearly and yearly / HOURS_PER_YEAR
        instead = "the mean rate of its sister units" if rates else "starts_per_year"
        effect = f"estimated from {instead}" if rate else "not known"
        for tag in (t for t, counter in counters.items() if not counter and self.serve(name)):
            text = (
                f"{tag} lacks start-counter readings that advance plausibly, so its starts are "
                f"{effect}. Add at least two readings, and check columns.reading."
            )
            self.notices.append(Notice(Code.NO_METER, name, text))
        self._rates[name] = rate
        return rate

    def mean_rate(self, name: str) -> float | None:
        """Its `rate`. For an item without work orders, all of the calendar is time in service."""
        if name in self._rates:
            return self._rates[name]
        return self.rate(name, dict(self._by_calendar(name)))

    def _by_calendar(self, name: str) -> Iterator[tuple[str, Meter | None]]:
        meter, none = self._items[name].meter, np.zeros(0)
        for tag in [meter] if meter and self.has(meter) else self._by_item.get(name, ()):
            times_s = self._rows.start_s[self.readings(Unit(name, tag))]
            uptime = Uptime(times_s.min(), times_s.max(), none, none)
            yield tag, self.read(Unit(name, tag), uptime)


def _in_starts(
    rows: Rows,
    links: Assignment,
    sources: Sequence[Source],
    items: Mapping[str, Tracking],
    stated: Collection[str],
) -> set[str]:
    found = {name for name, item in items.items() if item.life_in or name in stated}
    tables = [(at, s) for at, s in enumerate(sources) if isinstance(s, Lifetimes | Recurrences)]
    for at, source in sorted(tables, key=lambda pair: not pair[1].in_starts):
        own = ((rows.source == at) & rows.used)[links.row]
        names = {links.names[item] for item in np.unique(links.item[links.unit[own]]).tolist()}
        if source.in_starts:
            found |= names
        elif mixed := names & found:
            raise InputError(
                f"equipment.{min(mixed)}: its life is counted in starts, but {source.file} gives "
                "its ages as times. Use one measure for all of them, or make two items of it"
            )
    return found
