"""The chapter on the data, and the history on an item's pages."""

from relpipe.display import duration, yearly
from relpipe.records.actors import BadActorsOutput
from relpipe.records.history import IngestOutput, ItemHistory
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut
from relpipe.study.history import WorkOrders

_STANDS_OUT = {"failures": "Fails more", "cost": "Costs more", "worsening": "Has become worse"}
_USED_AS = {
    "failure": "Failures",
    "renewal": "Preventive renewals",
    "merged": "Merged into a failure or renewal that they overlap or adjoin",
    "suspension": "Lives that ended without a failure",
    "observation": "Ages up to which a unit was observed",
    "derate": "Forced derates",
    "planned derate": "Planned derates",
    "reserve": "Reserve shutdowns",
    "reading": "Meter readings",
}


class DataView:
    """The sources, the fate of their rows, and what was observed of each item."""

    def __init__(self, data: ReportData) -> None:
        ingest, sources = data.read(IngestOutput), data.study.history
        self.totals, self.set_aside = ingest.totals, ingest.totals.rows - ingest.totals.used
        self.superseded = sum(source.superseded for source in ingest.sources)
        per_tag = (isinstance(each, WorkOrders) and each.observed.per_tag for each in sources)
        self.sources = list(zip(ingest.sources, per_tag, strict=True))
        reasons = sorted(ingest.totals.set_aside.items(), key=lambda pair: -pair[1])
        self.fates = [
            ("Used", t, ingest.became[k]) for k, t in _USED_AS.items() if k in ingest.became
        ]
        self.fates += [("Set aside", ingest.reasons[key], rows) for key, rows in reasons]
        failed, items = [share.item for share in ingest.pareto.failures], ingest.items
        self.ranks_items = len(failed) > 2
        actors = data.read(BadActorsOutput)
        self.examined_units = actors.units
        self.bad_actors = Cut([(each, _STANDS_OUT[each.kind]) for each in actors.results], 25)
        seen = dict.fromkeys(failed + [n for n, i in items.items() if i.observed.observed_h])
        self.observed = Cut([(name, items[name]) for name in seen], 40)
        self.derated = Cut(
            [
                (name, item.observed)
                for name, item in self.observed.all
                if item.observed.equivalent_availability is not None
            ],
            40,
        )
        self.work_orders = [source for source in sources if isinstance(source, WorkOrders)]
        self.kinds = {source.kind for source in sources}
        self.clocks = {item.observed.clock for item in items.values()}


class ItemHistoryView:
    """An item's observed figures and its latest rows."""

    def __init__(self, data: ReportData, item_id: str) -> None:
        self.tracked = item = data.read(IngestOutput).items[item_id]
        self.history, details = data.read(ItemHistory, item_id), item.details()
        self.rows, self.years = details.rows, details.years
        self._row_h = data.unit_hours if self.history.in_starts else 1.0
        self._data, start_h = data, self.history.start_h
        self.starts_a_year = start_h and yearly(self.history.clock_rate / start_h)
        self.by_counter = any(unit.start_counter for unit in self.history.dates)
        was_down = item.observed.availability not in (None, 1)
        self.worst_year = min(self.years, key=lambda y: y.availability) if was_down else None
        events = [row for row in self.rows.latest if row.became not in ("set aside", "merged")]
        self.events, self.files = events[:3] if item.dated else [], Cut(self.rows.files, 3)
        self.lists_all = len(self.rows.latest) == self.rows.count
        self.lists_unused = len(self.rows.latest) > self.rows.used
        self.has_order = any(row.order for row in self.rows.latest)
        self.has_description = any(row.description for row in self.rows.latest)
        filled = ["Order"] * self.has_order + ["Description"] * self.has_description
        self.has_cost = any(row.cost for row in self.rows.latest)
        self.has_downtime = any(row.downtime_h for row in self.rows.latest)
        self.text_columns = [*range(len(filled) + 3)]
        measures = ["Age", *["Cost"] * self.has_cost, *["Down"] * self.has_downtime]
        self.captions = ["When", "Tag", *filled, "Became", *measures, "Line"]
        self.text_columns += [len(self.captions) - 1] * (len(self.rows.files) > 1)
        model = data.results.equipment[item_id].life.model
        self.fitted = data.results.equipment[item_id].life.status not in ("given", "withheld")
        self.by_renewal, self.constant = model in ("power_law", "kijima"), model == "exponential"
        self.running = Cut([unit for unit in self.history.units if not unit.retired], 12)
        self.unknown_starts = any(not unit.new_at_start for unit in self.history.stretches)

    def age(self, of_row: float | None, digits: int) -> str:
        """A row's age, which is already in starts for an item that counts in those."""
        return self._data.duration(of_row and of_row * self._row_h, digits)

    def time(self, hours: float) -> str:
        """Calendar hours in the study's unit."""
        return duration(hours, self._data.study.study.time_unit)
