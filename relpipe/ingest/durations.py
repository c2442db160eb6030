"""What the rest of a file says about its durations, its ages and the dates between them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells import Flags, Floats
from relpipe.ingest.dates import DAY_S, read_dates
from relpipe.ingest.hours import read_hours
from relpipe.ingest.rows import Role, Rows
from relpipe.ingest.tables import Table
from relpipe.ingest.text import fold, has_word, listing, quoted
from relpipe.ingest.time_units import unit_hours, unit_name, unit_of_caption
from relpipe.ingest.vocabulary import (
    DURATION_CAPTIONS,
    EFFORT_CAPTIONS,
    FINISH_CAPTIONS,
    REPORT_CAPTIONS,
    UNIT_CAPTIONS,
    WORK_START_CAPTIONS,
)
from relpipe.records.notices import Code, Notice
from relpipe.study.history import Source, WorkOrders

_UNITS_H = (1.0, 1 / 60, 1 / 3600, 24.0)
_LEAST_ROWS, _MOST = 3, 0.8
_DAY_H, _LEAST_SECONDS = 24.0, 300


def caption_doubts(source: Source, caption: str, unit_h: float) -> Iterator[Notice]:
    """A caption that names another unit than the study. It may leave out a factor of 1000."""
    named = unit_of_caption(caption)
    lower_bound = fold(caption).endswith("min") and getattr(source.columns, "failed_by", None)
    if named and not lower_bound and abs(math.remainder(math.log10(unit_h / named), 1)) > 1e-6:
        yield Notice(
            Code.UNIT_CONTRADICTED,
            source.file,
            f"The column '{caption}' of {source.file} is read in {unit_name(unit_h)}, but its "
            f"caption says {unit_name(named)}. If the caption is right, write unit: "
            f"{unit_name(named)}.",
        )


class Durations:
    """Checks the times of a file of orders against its other columns, on a sample of its rows."""

    def __init__(
        self, table: Table, source: WorkOrders, rows: Rows, finish_s: Floats, spare: Sequence[str]
    ) -> None:
        """`finish_s` is each row's finish as written, and `spare` are the captions not mapped."""
        self.notices: list[Notice] = []
        self._table, self._source, self._spare = table, source, spare
        self._sample, at = table.sample or table, table.sampled
        self._start_s, self._finish_s = rows.wall_s[at], finish_s[at]
        self._events = (rows.used & (rows.role != Role.NONE))[at] & ~np.isnan(self._start_s)
        self._renewals = self._events & (rows.role == Role.RENEWAL)[at]
        self._span_h = (self._finish_s - self._start_s) / 3600
        self._by_day = _whole_days(self._start_s) or _whole_days(self._finish_s)

    def unit(self, caption: str) -> float | Floats:
        """The hours in a plain number of the duration column: as stated, or as the file shows."""
        source, table = self._source, self._table
        plain = np.isnan(self._hours(caption, np.nan)) & (self._hours(caption, 1.0) > 0)
        stated = "unit" in source.model_fields_set
        units = source.columns.duration_unit or self._unit_column(caption)
        numbers = np.where(plain, self._hours(caption, 1.0), np.nan)
        if not plain.any() and not units:
            return source.unit
        # SAP stores this field in seconds; the unit beside it is only that of its screens.
        if fold(caption) == "auszt" and plain.any() and np.median(numbers[plain]) >= _LEAST_SECONDS:
            found, because = 1 / 3600, "SAP stores that field so"
        elif units:
            each = (table.columns | table.others)[units].map(unit_hours, float)
            if source.columns.duration_unit or not stated:
                if not source.columns.duration_unit and np.nanmax(np.abs(each - 1)) > 0:
                    self._say(
                        Code.UNIT_FROM_FILE,
                        f"The durations in '{caption}' are read in the units of the column "
                        f"'{units}'. To confirm that, write duration_unit: {units} under columns.",
                    )
                return np.where(np.isnan(each), source.unit, each) if stated else each
            if np.nanmax(np.abs(each - source.unit)) > 0:
                self._say(
                    Code.UNIT_CONTRADICTED,
                    f"The durations in '{caption}' are read in {unit_name(source.unit)}, but the "
                    f"column '{units}' has {listing(filter(None, self._sample[units].values))}. "
                    f"Write duration_unit: {units} under columns.",
                )
            return source.unit
        elif by_dates := self._unit_by_dates(numbers):
            found, because = by_dates, "the starts and finishes show it"
        elif by_caption := unit_of_caption(caption):
            found, because = by_caption, "the caption says so"
        else:
            return source.unit
        if not math.isclose(found, source.unit):
            name = unit_name(found)
            self._say(
                Code.UNIT_CONTRADICTED if stated else Code.UNIT_FROM_FILE,
                f"The durations in '{caption}' are read in {unit_name(source.unit)}, but seem to "
                f"be in {name}: {because}. If so, write unit: {name}."
                if stated
                else f"The durations in '{caption}' are read in {name}, not in hours: {because}. "
                f"To confirm that, write unit: {name}.",
            )
        return source.unit if stated else found

    def check_duration(self, caption: str, hours: Floats) -> None:
        """Equipment can be down for less time than its order is open, but hardly for more."""
        hours = hours[self._table.sampled]
        known = self._events & (hours > 0) & (self._span_h >= 0)
        known &= self._by_day | (self._span_h > 0)
        longer = known & (hours > 1.5 * self._span_h + (_DAY_H if self._by_day else 1))
        shorter = known & (20 * hours < self._span_h - (_DAY_H if self._by_day else 0))
        odd = longer if longer.sum() > known.sum() / 4 else shorter & (shorter == known).all()
        said = any(each.code == Code.UNIT_CONTRADICTED for each in self.notices)
        if odd.any() and not said and (longer.any() or "unit" not in self._source.model_fields_set):
            row = int(np.argmax(odd))
            self._say(
                Code.DURATION_CONTRADICTED,
                f"The durations in '{caption}' disagree with the dates: in line "
                f"{self._sample.lines[row]}, {quoted(self._sample[caption].cell(row))} is read as "
                f"{hours[row]:,.4g} h, but start and finish are {self._span_h[row]:,.4g} h apart. "
                "The durations are used. State their unit with the key unit, or, if they are "
                "hours of labour, remove columns.duration.",
            )

    def check_dates(self) -> None:
        """Where the dates give the downtime, look for a column that would give it better."""
        timed = self._events & (self._span_h >= 0)
        if timed.sum() < _LEAST_ROWS:
            return
        columns = self._source.columns
        pair = f"'{columns.start[0]}' to '{(columns.finish or columns.start)[0]}'"
        mean = f"Downtime runs from {pair}, {self._span_h[timed].mean():,.4g} h on average"
        for caption in self._spare:
            if self._by_day and self._is_duration(caption, timed):
                self._say(
                    Code.BETTER_TIMES_UNUSED,
                    f"{mean}, but these dates have no time of day, and the column '{caption}' "
                    f"seems to hold the duration. If so, write duration: {caption} under columns.",
                )
                return
        for caption in self._spare:
            if self._by_day and self._is_time_of_day(caption):
                self._say(
                    Code.BETTER_TIMES_UNUSED,
                    f"{mean}, but these dates have no time of day, and the column '{caption}' "
                    "seems to hold one. Join each date to its time under columns, as in "
                    f"start: [{columns.start[0]}, its time].",
                )
                return
            if (work_h := self._after_later_start(caption, timed)) is not None:
                self._say(
                    Code.BETTER_TIMES_UNUSED,
                    f"{mean}, but from '{caption}' it would be {work_h:,.4g} h. If the equipment "
                    f"ran until then, write start: {caption} under columns.",
                )
                return

    def _unit_column(self, caption: str) -> str | None:
        """The column that holds the durations' units: by its caption, its place or its values."""
        order, found = list(self._sample.columns), {}
        for other, column in (self._table.columns | self._table.others).items():
            if other not in self._spare or has_word(other, EFFORT_CAPTIONS):
                continue
            cells = [cell for cell in column.values if cell]
            known = {cell: hours for cell in cells if (hours := unit_hours(cell))}
            if 2 * len(known) <= len(cells):
                continue
            before = order[order.index(other) - 1]
            tied = fold(other) == "maueh" or has_word(other, DURATION_CAPTIONS)
            # H could as well be a priority, and Day a shift.
            plain = any(len(cell) > 1 and hours <= 1 for cell, hours in known.items())
            beside = before == caption and (plain or has_word(other, UNIT_CAPTIONS))
            if tied or beside or (plain and not has_word(before, EFFORT_CAPTIONS)):
                found[other] = (beside, tied)
        return max(found, key=found.__getitem__, default=None)

    def _unit_by_dates(self, numbers: Floats) -> float | None:
        """The one unit in which the numbers are the time from start to finish, or to any date."""
        finishes = (
            [self._finish_s] if self._source.columns.finish else map(self._dates, self._spare)
        )
        for finish_s in finishes:
            span_h = (finish_s - self._start_s) / 3600
            known = (numbers > 0) & (span_h > 0)
            if known.sum() >= _LEAST_ROWS:
                for unit_h in _UNITS_H:
                    close = np.abs(numbers[known] * unit_h / span_h[known] - 1) < 0.1
                    if close.mean() >= _MOST:
                        return unit_h
        return None

    def _is_duration(self, caption: str, timed: Flags) -> bool:
        """By its caption, or because it follows the days from start to finish."""
        if has_word(caption, EFFORT_CAPTIONS):
            return False
        numbers = self._hours(caption, 1.0)
        known = timed & (numbers > 0)
        if known.sum() < max(_LEAST_ROWS, timed.sum() / 2):
            return False
        numbers, span_h = numbers[known], self._span_h[known]
        named = has_word(caption, DURATION_CAPTIONS) or unit_of_caption(caption)
        for unit_h in _UNITS_H:
            fits = np.abs(numbers * unit_h - span_h) < _DAY_H
            long = span_h > _DAY_H
            follows = long.sum() >= _LEAST_ROWS and np.ptp(span_h) > 2 * _DAY_H and fits.all()
            if (follows or (named and fits.mean() >= _MOST)) and (numbers * unit_h % _DAY_H).any():
                return True
        return has_word(caption, DURATION_CAPTIONS) and bool((numbers * _DAY_H != span_h).any())

    def _is_time_of_day(self, caption: str) -> bool:
        """Clock times in the column that follows a date without one."""
        order, columns = list(self._sample.columns), self._source.columns
        dates = [each[0] for each in (columns.start, columns.finish) if each and len(each) == 1]
        cells = [cell for cell in self._sample[caption].values if cell.strip("0:")]
        beside = any(order.index(caption) == order.index(date) + 1 for date in dates)
        return beside and bool(cells) and all(":" in cell[1:3] for cell in cells)

    def _after_later_start(self, caption: str, timed: Flags) -> float | None:
        """The mean downtime from a later date, if the start looks like the day of ordering."""
        start = self._source.columns.start[0]
        if has_word(start, WORK_START_CAPTIONS) or has_word(caption, FINISH_CAPTIONS):
            return None
        lead_h = (self._dates(caption) - self._start_s) / 3600
        inside = timed & (lead_h >= 0) & (lead_h < self._span_h + self._by_day)
        if inside.sum() < max(_LEAST_ROWS, _MOST * timed.sum()):
            return None
        work_h = self._span_h - lead_h
        ordered = has_word(start, REPORT_CAPTIONS) or has_word(caption, WORK_START_CAPTIONS)
        # A failure may well wait for its repair, but equipment does not stand idle for a renewal.
        judged = inside if ordered or not self._renewals.any() else inside & self._renewals
        if judged.any() and lead_h[judged].mean() > max(_DAY_H, work_h[judged].mean()):
            return float(work_h[inside].mean())
        return None

    def _hours(self, caption: str, unit_h: float) -> Floats:
        for decimal in (self._source.decimal, "point"):
            with suppress(InputError):
                return read_hours(self._sample, caption, decimal, unit_h).values
        return np.full(len(self._sample), np.nan)

    def _dates(self, caption: str) -> Floats:
        with suppress(InputError):
            fields = [[caption], self._source.columns.start[:1]]
            return read_dates(self._sample, fields, self._source.date_order)[0][0].wall_s
        return np.full(len(self._sample), np.nan)

    def _say(self, code: Code, text: str) -> None:
        name = self._source.file
        self.notices.append(Notice(code, name, f"In {name}, {text[0].lower()}{text[1:]}"))


def _whole_days(wall_s: Floats) -> bool:
    return not np.nan_to_num(wall_s % DAY_S).any()
