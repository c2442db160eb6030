"""From the columns of one file to the fields of its rows, for each kind of source."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relpipe.ingest.cells.dates import Moments, read_dates
from relpipe.ingest.cells.hours import read_hours
from relpipe.ingest.cells.numbers import read_numbers
from relpipe.ingest.cells.parsed import Flags, Floats, Parsed
from relpipe.ingest.cells.time_units import unit_doubts
from relpipe.ingest.cells.zones import Zone
from relpipe.ingest.files.error_cells import ERROR
from relpipe.ingest.files.tables import Table
from relpipe.ingest.rows import ages, currencies, identifiers, megawatts, selection
from relpipe.ingest.rows.durations import Durations
from relpipe.ingest.rows.modes import read_modes
from relpipe.ingest.rows.outcomes import doubtful_failures, read_activities
from relpipe.ingest.rows.revisions import drop_revised
from relpipe.ingest.rows.statuses import read_statuses
from relpipe.ingest.rows.store import Flaw, Reason, Role, Rows, Texts, repeated
from relpipe.ingest.words.text import fold, quoted
from relpipe.ingest.words.vocabulary import says
from relpipe.records.notices import Code, Notice
from relpipe.study.history import (
    Lifetimes,
    MeterReadings,
    Recurrences,
    Source,
    WorkOrders,
    each_caption,
)
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR

_MOST_STATUSES = 5000
_MOST_LIVES, _MOST_AT_ONE_AGE = 10**9, 1000
_NEVER = re.compile(r"[-+]?(?:inf|infinity|infinite|∞)")
_LONGEST_OUTAGE_H = 50 * HOURS_PER_YEAR


def filters_of(source: Source) -> dict[str, selection.Filter | None]:
    """A source's filters by their key."""
    return {key: getattr(source, key, None) for key in ("failure", "renewal", "ignore", "reserve")}


def captions_of(source: Source) -> list[str]:
    """Every caption that a source names."""
    flat = [caption for _, field in source.columns for caption in each_caption(field)]
    filters = [*filters_of(source).values(), *getattr(source, "modes", {}).values()]
    return list(dict.fromkeys(flat + selection.captions_of(*filters)))


class FileReading:
    """One file of a source. Dates are complete once `settle` has been told the source's zone."""

    def __init__(
        self, table: Table, source: Source, index: int, shown: defaultdict[str, set[str]]
    ) -> None:
        """`shown` collects the conventions that the cells reveal, by the key that states them."""
        self.table = table
        self.rows = Rows.blank(len(table), index, table.name)
        self.dated: list[tuple[Table, str, Moments]] = []
        self._source = source
        self._shown = shown
        self._downtime_h: Floats | None = None
        self.rows.line[:], self.rows.fingerprint[:] = table.lines, table.fingerprints
        self.notices: list[Notice] = []
        """What the file's other columns say about those that the study names."""
        # A column of modes may also show that some rows are not failures, so it stays spare.
        named = (field for key, field in source.columns if key != "mode")
        mapped = {fold(one) for field in named for one in each_caption(field)}
        self._captions = list((table.sample or table).columns)
        self._unmapped = [caption for caption in self._captions if fold(caption) not in mapped]
        every = (table.columns | table.others).values()
        self._spare = [
            column
            for column in every
            if fold(column.caption) not in mapped and len(column.values) <= _MOST_STATUSES
        ]
        parts = each_caption(source.columns.tag)
        self.rows.tag[:] = source.tag or identifiers.joined([table[part] for part in parts])
        for part in parts:
            lost = identifiers.rounded(table[part], unique=False)
            self.notices += identifiers.doubts(source, table, part, lost)
        self.rows.set_aside(self._select(source.ignore), Reason.IGNORED)
        self._refuse_errors(parts)
        if isinstance(source, MeterReadings):
            self._readings(source)
        else:
            self.rows.component[:] = self._texts(source.columns.component)
            self._classify(source)
            if isinstance(source, WorkOrders):
                self._orders(source)
            else:
                self._ages(source)
            self.notices += doubtful_failures(self.rows, source, self._spare)
            read_modes(self.rows, source, self._selector())
        self.rows.set_aside(self.rows.tag == "", Reason.NO_TAG)

    def settle(self, zone: Zone) -> None:
        """Turn the dates into instants, and keep only the finishes that can be true."""
        rows, instants = self.rows, [zone.instants(moments) for _, _, moments in self.dated]
        rows.start_s[:] = instants[0]
        if len(instants) == 2:
            rows.finish_s[:] = instants[1]
        if self._downtime_h is not None:
            by_duration = rows.start_s + np.round(self._downtime_h * 3600)
            # SAP writes a duration of 0 where none was entered.
            given = (self._downtime_h > 0) | (np.isnan(rows.finish_s) & ~np.isnan(by_duration))
            rows.finish_s[given] = by_duration[given]
        if len(instants) == 2 or self._downtime_h is not None:
            rows.flag(np.isnan(rows.finish_s), Flaw.NO_FINISH)
        backwards = rows.finish_s < rows.start_s
        rows.flag(backwards, Flaw.BAD_FINISH)
        rows.note[backwards & rows.used] = "the finish is before the start"
        rows.finish_s[backwards] = np.nan
        if isinstance(self._source, WorkOrders):
            self.notices += drop_revised(rows, self.table, self._source, self._unmapped)

    def _refuse_errors(self, tag: Sequence[str]) -> None:
        """#REF! is no empty cell: that would make a survivor of a failure, or lose an order."""
        columns, filters = self._source.columns, filters_of(self._source)
        deciding = selection.captions_of(filters["failure"], filters["renewal"])
        bounds = [getattr(columns, key, None) for key in ("failed_by", "entry")]
        for caption in filter(None, (*tag, *deciding, *bounds)):
            if "#" in "".join(self.table[caption].values):
                errors = self.table[caption].map(lambda cell: bool(ERROR.fullmatch(cell)), bool)
                self._refuse(errors, caption, "is a spreadsheet's error")
                self.rows.tag[errors & (caption in tag)] = ""

    def _classify(self, source: WorkOrders | Lifetimes | Recurrences) -> None:
        rows = self.rows
        renewal = self._select(source.renewal)
        rest_fail = ~renewal & ~self._select(getattr(source, "reserve", None))
        failure = self._select(source.failure) if source.failure else rest_fail
        others = {"lifetimes": Role.SUSPENSION, "recurrences": Role.OBSERVATION}
        rest = others.get(source.kind, Role.NONE)
        rows.role[:] = np.select([failure, renewal], [Role.FAILURE, Role.RENEWAL], rest)
        rows.flag(failure & renewal, Flaw.BOTH_FILTERS)
        rows.label[:] = selection.labels(self.table, source.failure, source.renewal)

    def _orders(self, source: WorkOrders) -> None:
        rows, columns = self.rows, source.columns
        rows.order[:] = self._texts(columns.id)
        if columns.id:
            lost = identifiers.rounded(self.table[columns.id], unique=True)
            self.notices += identifiers.doubts(source, self.table, columns.id, lost)
            rows.order[lost] = ""
        if columns.description:
            rows.description = self.table[columns.description].array()
        self._dates(source, [columns.start, *([columns.finish] if columns.finish else [])])
        self._statuses(source)
        self._output(source)
        self._costs(source)
        self._times(source)
        read_activities(rows, source, self._spare)
        identifiers.flag_shared_tags(rows, source, self._spare if columns.tag else ())
        if columns.meter:
            meter = self._optional(columns.meter, self._hours(columns.meter, 1.0), "a reading")
            rows.meter_h[:] = np.where(meter > 0, meter, np.nan)
        shifted = rows.flawed(Flaw.UNREADABLE_CELL) & (rows.role == Role.NONE) & rows.used
        rows.note[shifted] += "; the row's cells may be shifted"
        rows.set_aside(shifted, Reason.UNREADABLE)
        unlabelled_total = np.isnan(rows.wall_s) & (rows.order == "") & ~np.isnan(rows.cost)
        if columns.tag:
            unlabelled_total &= rows.tag == ""
        self._totals(unlabelled_total & ~self.dated[0][2].unreadable)
        rows.set_aside(np.isnan(rows.wall_s), Reason.NO_DATE)

    def _costs(self, source: WorkOrders) -> None:
        """An empty part adds nothing, but one that cannot be read leaves the sum unknown."""
        rows, spoilt = self.rows, np.zeros(len(self.rows), bool)
        for nth, caption in enumerate(each_caption(source.columns.cost)):
            part = self._numbers(caption)
            self._optional(caption, part, "an amount")
            column = currencies.currency_column(self._spare, caption, self._captions)
            amounts, marks = currencies.converted(part, caption, column, source.exchange_rates)
            rows.cost[:] = np.where(
                np.isnan(rows.cost), amounts, rows.cost + np.nan_to_num(amounts)
            )
            if marks is not None:
                rows.currency[:] = currencies.combined(rows.currency, marks) if nth else marks
            spoilt |= part.unreadable
        rows.cost[spoilt] = np.nan

    def _statuses(self, source: WorkOrders) -> None:
        finished = np.zeros(len(self.rows), bool)
        if (finish := source.columns.finish) and says(finish[0], "actual", "fault"):
            finished = ~np.isnan(self.dated[1][2].wall_s)
        read_statuses(self.rows, source, self._spare, finished)

    def _output(self, source: WorkOrders) -> None:
        rows, columns = self.rows, source.columns
        rows.role[self._select(source.reserve) & ~rows.events] = Role.RESERVE
        named = columns.lost_mw or columns.available_mw
        if named is None:
            megawatts.flag_partial(rows, self.table, self._unmapped)
        for caption, field in ((named, rows.mw), (columns.capacity_mw, rows.capacity_mw)):
            if caption:
                parsed = self._numbers(caption)
                bad = rows.events & (parsed.unreadable | (parsed.values < 0))
                self._refuse(bad, caption, "is not an output")
                field[:] = megawatts.in_megawatts(caption, parsed.values)

    def _times(self, source: WorkOrders) -> None:
        columns, rows = source.columns, self.rows
        finish_s = self.dated[1][2].wall_s if columns.finish else np.full(len(rows), np.nan)
        durations = Durations(self.table, source, rows, finish_s, self._unmapped)
        if columns.duration:
            hours = self._hours(columns.duration, durations.unit(columns.duration))
            absurd = hours.values > _LONGEST_OUTAGE_H
            hours = Parsed(np.where(absurd, np.nan, hours.values), hours.unreadable | absurd)
            self._downtime_h = self._optional(columns.duration, hours, "a duration")
            durations.check_duration(columns.duration, self._downtime_h)
        else:
            durations.check_dates()
        failed = np.flatnonzero(rows.used & (rows.role == Role.FAILURE))
        durations.check_days(lambda: repeated(rows.tag[failed], rows.wall_s[failed]).any())
        self.notices += durations.notices

    def _readings(self, source: MeterReadings) -> None:
        rows, caption = self.rows, source.columns.reading
        rows.role[:] = Role.READING
        self._dates(source, [source.columns.date])
        hours = self._hours(caption, source.unit)
        self.notices += unit_doubts(source, self.table, caption, self._unmapped, rows.used)
        self._refuse(hours.unreadable | (hours.values < 0), caption, "is not a reading")
        rows.meter_h[:] = hours.values
        rows.set_aside(np.isnan(rows.wall_s), Reason.NO_DATE)
        rows.set_aside(np.isnan(hours.values), Reason.NO_AGE)

    def _ages(self, source: Lifetimes | Recurrences) -> None:
        rows, caption = self.rows, source.columns.time
        self.notices += unit_doubts(source, self.table, caption, self._unmapped, rows.used)
        rows.age_h[:], rows.entry_h[:], rows.count[:] = self._age(caption, source.unit), 0, 1
        if isinstance(source, Lifetimes):
            self._lives(source)
        if source.columns.count:
            self._counts(source, source.columns.count)
        if len(rows) > 3 and not rows.label[-1].replace("(empty)", "").strip(" /"):
            is_sum = np.isclose(rows.age_h[-1], np.nansum(rows.age_h[:-1]), rtol=1e-9)
            others_empty = any(not column.cell(-1) for column in self.table.columns.values())
            self._totals((np.arange(len(rows)) == len(rows) - 1) & is_sum & others_empty)
        self._refuse(np.isnan(rows.age_h), caption, "is not an age")
        no_span = np.fmax(rows.age_h, rows.failed_by_h) <= rows.entry_h
        rows.set_aside(no_span & (rows.role != Role.OBSERVATION), Reason.NO_AGE)
        self.notices += ages.doubts(rows, source, self._spare)

    def _counts(self, source: Lifetimes | Recurrences, caption: str) -> None:
        rows, most = self.rows, _MOST_LIVES if isinstance(source, Lifetimes) else _MOST_AT_ONE_AGE
        rows.count[:] = self._numbers(caption).values
        if isinstance(source, Recurrences):
            rows.role[rows.count == 0] = Role.OBSERVATION
            rows.count[rows.role == Role.OBSERVATION] = 1
        whole = (rows.count >= 0) & (rows.count <= most) & (rows.count % 1 == 0)
        self._refuse(~whole, caption, f"is not a whole number up to {most:,}")
        rows.set_aside(rows.count == 0, Reason.NO_AGE)

    def _lives(self, source: Lifetimes) -> None:
        rows, columns = self.rows, source.columns
        if columns.entry:
            rows.entry_h[:] = np.nan_to_num(self._age(columns.entry, source.unit))
        if columns.failed_by:
            rows.failed_by_h[:] = self._age(columns.failed_by, source.unit)
            found = ~np.isnan(rows.failed_by_h)
            survived = self._endless(columns.failed_by) if source.failure else ~found
            rows.role[survived & (rows.role == Role.FAILURE)] = Role.SUSPENSION
            at_first_look = found & np.isnan(rows.age_h)
            rows.age_h[at_first_look] = rows.entry_h[at_first_look]
            self._doubt_open_start(source, at_first_look & ~self._endless(columns.time) & rows.used)
            early = rows.failed_by_h < rows.age_h
            self._refuse(early, columns.failed_by, f"is less than '{columns.time}'")
        if columns.entry:
            self._refuse(rows.entry_h > rows.age_h, columns.entry, f"is more than '{columns.time}'")

    def _doubt_open_start(self, source: Lifetimes, empty: Flags) -> None:
        """Some tables have one column for the ages of survivors, and one for those at failure."""
        if empty.any():
            lower, upper = source.columns.time, source.columns.failed_by
            text = (
                f"{source.file} has {counted(int(empty.sum()), 'row')} with '{upper}' but no "
                f"'{lower}', such as {self.rows.example(empty)}. Each counts as a failure at any "
                f"age up to '{upper}'. Write 0 under '{lower}' to confirm that, or the same age "
                "in both columns if it failed just then."
            )
            self.notices.append(Notice(Code.INCOMPLETE_ROWS, source.file, text))

    def _age(self, caption: str, unit_h: float) -> Floats:
        hours = self._hours(caption, unit_h)
        unreadable = hours.unreadable
        if unreadable.any():
            unreadable = unreadable & ~self._endless(caption)
        self._refuse(unreadable | (hours.values < 0), caption, "is not an age")
        return hours.values

    def _endless(self, caption: str) -> Flags:
        """The open end of an interval: inf as its upper age, or -inf as its lower."""
        upper = getattr(self._source.columns, "failed_by", None)

        def is_open(cell: str) -> bool:
            end = upper and _NEVER.fullmatch(fold(cell))
            return bool(end and end[0].startswith("-") != (caption == upper))

        return self.table[caption].map(is_open, bool)

    def _dates(self, source: WorkOrders | MeterReadings, fields: list[Sequence[str]]) -> None:
        moments, order = read_dates(self.table, fields, source.date_order)
        self._shown["date_order"].update([order] if order else [])
        self.dated = [(self.table, f[0], m) for f, m in zip(fields, moments, strict=True)]
        self.rows.wall_s[:] = moments[0].wall_s
        self._doubt_conversion(source, order)
        self._note(moments[0].unreadable, fields[0], "is not a date")
        self.rows.set_aside(moments[0].unreadable, Reason.UNREADABLE)
        if len(fields) == 2:
            self._note(moments[1].unreadable, fields[1], "is not a date")
            self.rows.flag(moments[1].unreadable, Flaw.UNREADABLE_CELL)

    def _doubt_conversion(self, source: WorkOrders | MeterReadings, order: str | None) -> None:
        for _, caption, moments in self.dated:
            if moments.swapped is None or not moments.swapped.any():
                continue
            row = int(np.argmax(moments.swapped))
            self.rows.note[moments.swapped] = "a spreadsheet had swapped its day and month"
            found = (
                f"{self.table.where(row)}: a spreadsheet seems to have converted half of the dates "
                f"in '{caption}'. Those up to the 12th of a month are stored as dates, such as "
                f"{quoted(self.table[caption].cell(row))}, and all the others as text, so day and "
                "month are swapped in the first."
            )
            if source.date_order:
                code, end = Code.READ_FROM_FILE, f"They are swapped back, to {source.date_order}."
            else:
                code, end = Code.DATES_HALF_CONVERTED, f"To undo that, write date_order: {order}."
            self.notices.append(Notice(code, source.file, f"{found} {end}"))
            return

    def _select(self, wanted: selection.Filter | None) -> Flags:
        return self._selector().select(wanted)

    def _selector(self) -> selection.Selector:
        return selection.Selector(
            self.table,
            lambda caption: self._optional(caption, self._numbers(caption), "a number"),
        )

    def _texts(self, caption: str | None) -> Texts | str:
        return identifiers.texts_of(self.table[caption]) if caption else ""

    def _numbers(self, caption: str) -> Parsed:
        return self._noting_decimal(read_numbers(self.table, caption, self._source.decimal))

    def _hours(self, caption: str, unit_h: float | Floats) -> Parsed:
        """Or starts, among which a cell that states a time is unreadable."""
        if self._source.in_starts:
            starts = self._numbers(caption)
            return replace(starts, values=starts.values * unit_h)
        return self._noting_decimal(read_hours(self.table, caption, self._source.decimal, unit_h))

    def _noting_decimal(self, parsed: Parsed) -> Parsed:
        self._shown["decimal"].update([parsed.convention] if parsed.convention else [])
        return parsed

    def _optional(self, caption: str, parsed: Parsed, what: str) -> Floats:
        """A failure whose cost cannot be read is a failure all the same."""
        self._note(parsed.unreadable, [caption], f"is not {what}")
        self.rows.flag(parsed.unreadable, Flaw.UNREADABLE_CELL)
        return parsed.values

    def _refuse(self, which: Flags, caption: str, fault: str) -> None:
        self._note(which, [caption], fault)
        self.rows.set_aside(which, Reason.UNREADABLE)

    def _note(self, which: Flags, captions: Sequence[str], fault: str) -> None:
        for row in np.flatnonzero(which & self.rows.used).tolist():
            cell = " ".join(self.table[caption].cell(row) for caption in captions)
            self.rows.note[row] = f"{quoted(cell)} in the column '{captions[0]}' {fault}"

    def _totals(self, which: Flags) -> None:
        self.rows.reason[which], self.rows.note[which] = Reason.NOT_A_ROW, "totals row"
