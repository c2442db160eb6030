"""The ledger: what became of every input row."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

import numpy as np

from relpipe.ingest.cells.dates import DAY_S
from relpipe.ingest.cells.parsed import Floats, Indices
from relpipe.ingest.cells.zones import Zone
from relpipe.ingest.histories.assignment import Assignment
from relpipe.ingest.histories.events import Events
from relpipe.ingest.histories.timelines import Timeline
from relpipe.ingest.rows.store import (
    Flaw,
    Reason,
    Role,
    Rows,
    Texts,
    distinct,
    distinct_numbers,
    grouped,
    same_text,
    tally,
)
from relpipe.records.history import Failures, FileSummary, ItemRows, LedgerRow, RowTotals, UnitDates
from relpipe.records.run import Orders
from relpipe.text import counted

_ROLES = np.array([role.name.lower().replace("_", " ") for role in Role], object)
_REASONS = np.array([reason.name.lower() if reason else "" for reason in Reason], object)
_SHOWN_IN_ALL, _MOST_SHOWN, _LEAST_SHOWN = 20_000, 200, 10
_DESCRIPTION_LENGTH = 120


class Ledger:
    """One entry for each line below a header, but one for all superseded lines of a file."""

    def __init__(
        self,
        rows: Rows,
        links: Assignment,
        events: Events,
        timelines: Sequence[Timeline],
        files: Sequence[FileSummary],
        zones: Sequence[Zone],
        with_modes: bool,
        in_starts: Collection[str] = (),
    ) -> None:
        self._rows, self._links, self._zones, self.files = rows, links, zones, files
        used, every = rows.used, np.arange(len(rows))
        counts = events.counted[events.event_of_member]
        leader = every.copy()
        leader[events.members[counts]] = events.leader[events.event_of_member[counts]]
        merged = np.flatnonzero(leader != every)
        number = np.zeros(len(rows), int)
        self._timelines = {timeline.unit: timeline for timeline in timelines}
        for timeline in timelines:
            number[timeline.rows[timeline.failed]] = np.arange(timeline.failed.sum()) + 1

        became = _ROLES[rows.role]
        became[~used] = "set aside"
        became[merged] = "merged"
        merged_into = same_text(len(rows), "")
        merged_into[merged] = [rows.where(row) for row in leader[merged].tolist()]
        note = rows.note.copy()
        unclassified = rows.having(Reason.UNCLASSIFIED)
        note[unclassified] = rows.label[unclassified]
        note[used & rows.flawed(Flaw.NO_FINISH) & (note == "")] = "no finish"
        shared = used & (rows.role == Role.RENEWAL) & (np.bincount(links.row, None, len(rows)) > 1)
        note[shared & (rows.component == "") & (note == "")] = "renews every component of its tag"
        measures = _measures(rows, timelines)
        self.columns: dict[str, Any] = {
            "file": rows.file,
            "line": rows.line,
            "order": rows.order,
            "tag": rows.tag,
            "item": links.item_of_row,
            "date": _dates(rows.wall_s),
            "age_h": measures.pop("age_h"),
            "became": became,
            "failure": np.array(["", *map(str, range(1, number.max() + 1))], object)[
                number[leader]
            ],
            "merged_into": merged_into,
            "reason": _REASONS[rows.reason],
            "note": note,
            "description": rows.description,
        }
        """The table's columns. `failure` counts each unit's failures in order of time."""
        if any(distinct(rows.sheet)[1]):
            self.columns["sheet"] = rows.sheet
        if with_modes:
            failed = rows.role == Role.FAILURE
            self.columns["mode"] = np.where(failed, rows.mode, "")
            self.columns["mode_rule"] = np.where(failed, rows.mode_rule, "")
        self.columns |= measures
        if in_starts:
            counts = np.array([name in in_starts for name in links.names])[links.item[links.unit]]
            own = links.row[counts & (links.applies | ~np.isnan(rows.age_h[links.row]))]
            for name in ("age", "age_since_renewal"):
                hours, starts = self.columns[f"{name}_h"], same_text(len(rows), "")
                starts[own], hours[own] = hours[own], ""
                self.columns[f"{name}_starts"] = starts

    def table(self) -> dict[str, Any]:
        """`columns`, and below them a line for each file that has superseded rows."""
        old = [file for file in self.files if file.superseded]
        below = {
            "file": [file.name for file in old],
            "became": ["set aside"] * len(old),
            "reason": [_REASONS[Reason.SUPERSEDED]] * len(old),
            "note": [f"{counted(file.superseded, 'row')} of {file.rows:,}" for file in old],
        }
        return {
            name: np.append(cells, np.array(below.get(name, [""] * len(old)), object))
            if old
            else cells
            for name, cells in self.columns.items()
        }

    def orders(self) -> Orders:
        """The failures and renewals of work orders, for the next run to compare."""
        rows = self._rows
        dated = ~np.isnan(rows.wall_s) & (rows.role != Role.READING)
        own = np.flatnonzero(dated & rows.used & rows.events)
        finish_s = rows.finish_s[own]
        for source, zone in enumerate(self._zones):
            finish_s[rows.source[own] == source] = zone.walls(finish_s[rows.source[own] == source])
        others = ~(rows.used & rows.events) & ~rows.having(Reason.DELETED)
        return Orders.model_construct(
            order=rows.order[own].tolist(),
            tag=rows.tag[own].tolist(),
            start_s=rows.wall_s[own].astype(np.int64).tolist(),
            finish_s=_or_none(finish_s, int),
            failed=(rows.role[own] == Role.FAILURE).tolist(),
            cost=_or_none(rows.cost[own], float),
            set_aside=rows.order[others & (rows.order != "")].tolist(),
        )

    def totals(self) -> RowTotals:
        """How many rows were used, and how many set aside for each reason."""
        counts = np.bincount(self._rows.reason, minlength=len(Reason)).tolist()
        counts[Reason.SUPERSEDED] = sum(file.superseded for file in self.files)
        set_aside = {_REASONS[at]: count for at, count in enumerate(counts) if at and count}
        return RowTotals(rows=sum(counts), used=counts[Reason.USED], set_aside=set_aside)

    def outcomes(self) -> dict[str, int]:
        """How many used rows became what."""
        return dict(sorted(tally(self.columns["became"][self._rows.used]).items()))

    def failures(self, lives: Indices, timelines: Sequence[Timeline]) -> Failures:
        """An item's failures. `lives` are the rows of its failed lives."""
        rows = self._rows
        leaders = [each.rows[each.failed] for each in timelines]
        tags = rows.tag[lives].tolist()
        for timeline, own in zip(timelines, leaders, strict=True):
            tags += [timeline.unit.tag] * len(own)
        first = np.concatenate([lives, *leaders])
        when = self.columns["date"][first]
        undated = np.isnan(rows.wall_s[first])
        when[undated] = np.fmax(rows.age_h[first[undated]], rows.failed_by_h[first[undated]])
        return Failures(tag=tags, when=when.tolist(), order=rows.order[first].tolist())

    def dates(self, timeline: Timeline) -> UnitDates:
        """A unit's window and events in the calendar."""
        dates = UnitDates(
            tag=timeline.unit.tag,
            start=timeline.start_date,
            end=timeline.end_date,
            renewals=self.columns["date"][timeline.rows[~timeline.failed]].tolist(),
            failures=self.columns["date"][timeline.rows[timeline.failed]].tolist(),
            gaps=list(timeline.gap_dates),
        )
        tallies = {"hour_meter": timeline.hour_meter, "start_counter": timeline.start_counter}
        return dates.model_copy(update={key: own for key, own in tallies.items() if own})

    def by_item(self, items: Sequence[str]) -> dict[str, ItemRows]:
        """Each item's number of rows and the latest of them, the used ones before the others."""
        rows, links = self._rows, self._links
        most = min(_MOST_SHOWN, max(_LEAST_SHOWN, _SHOWN_IN_ALL // max(len(items), 1)))
        in_lives = ~np.isnan(rows.count)
        wanted = (links.applies | in_lives[links.row]) & (rows.role[links.row] != Role.READING)
        linked, own, units = links.row[wanted], links.own[wanted], links.unit[wanted]
        when, used = np.nan_to_num(np.fmax(rows.wall_s, rows.age_h), nan=-np.inf), rows.used
        found = {}
        groups = grouped(links.item[units], len(items))
        for name, group in zip(items, groups, strict=True):
            at = group[np.lexsort((when[linked[group]], used[linked[group]]))[-most:]]
            at = at[np.lexsort((linked[at], when[linked[at]]))[::-1]]
            shown = zip(linked[at].tolist(), own[at].tolist(), units[at].tolist(), strict=True)
            ages = cache(self._ages)
            found[name] = ItemRows(
                files=sorted(set(rows.file[linked[group]].tolist())),
                count=len(group),
                used=int(used[linked[group]].sum()),
                latest=[self._entry(row, mine, ages(unit).get(row)) for row, mine, unit in shown],
            )
        return found

    def _ages(self, unit: int) -> dict[int, tuple[float, float, bool]]:
        """By row. One that renews several items has other ages for each."""
        if (timeline := self._timelines.get(self._links.units[unit])) is None:
            return {}
        ages = zip(*(each.tolist() for each in timeline.ages()), strict=True)
        return dict(zip(timeline.rows.tolist(), ages, strict=True))

    def _entry(self, row: int, own: bool, ages: tuple[float, float, bool] | None) -> LedgerRow:
        rows, columns = self._rows, self.columns
        stated = None if np.isnan(rows.age_h[row]) else rows.age_h[row]
        life_h, since_renewal_h, known = ages or (stated, None, True)
        others = not own and columns["became"][row] == "failure"
        return LedgerRow(
            file=rows.file[row],
            line=int(rows.line[row]),
            sheet=rows.sheet[row],
            order=rows.order[row],
            tag=rows.tag[row],
            date=columns["date"][row],
            age_h=stated,
            life_h=life_h,
            since_renewal_h=since_renewal_h,
            age_known=known,
            cost=columns["cost"][row] or None,
            downtime_h=columns["downtime_h"][row] or None,
            became="observation" if others else columns["became"][row],
            failure=columns["failure"][row],
            reason=columns["reason"][row],
            note="another component failed" if others else columns["note"][row],
            description=rows.description[row][:_DESCRIPTION_LENGTH],
            count=int(rows.count[row]) if rows.count[row] > 1 else 1,
        )


def _dates(wall_s: Floats) -> Texts:
    """2024-03-05 14:30, without the time at midnight and without seconds where they are zero."""
    dated = ~np.isnan(wall_s)
    whole_days, rest = np.divmod(wall_s[dated].astype(np.int64), DAY_S)
    days, day_codes = distinct_numbers(whole_days)
    minutes = np.array([f" {m // 60:02}:{m % 60:02}" for m in range(24 * 60)], "S6")
    seconds = np.array(["", *(f":{s:02}" for s in range(1, 60))], "S3")
    of_day = np.strings.add(minutes[:, None], seconds).ravel()
    of_day[0] = b""
    # Bytes are joined by numpy, and texts one by one.
    joined = np.strings.add(days.astype("datetime64[D]").astype("S10")[day_codes], of_day[rest])
    texts = same_text(len(wall_s), "")
    texts[dated] = np.fromiter(map(bytes.decode, joined.tolist()), object, len(joined))
    return texts


def _measures(rows: Rows, timelines: Sequence[Timeline]) -> dict[str, Texts]:
    """Each event's ages, cost and downtime, on its first row. A shared row has no single age."""
    life_h, renewal_h, cost, down_h = np.full((4, len(rows)), np.nan)
    known, uses = same_text(len(rows), ""), np.zeros(len(rows), int)
    for each in timelines:
        life_h[each.rows], renewal_h[each.rows], seen = each.ages()
        known[each.rows] = np.where(seen, "yes", "no")
        uses[each.rows] += 1
        if each.costs is not None:
            cost[each.rows], down_h[each.rows] = each.costs, each.downtimes_h
    life_h[uses > 1] = renewal_h[uses > 1] = np.nan
    known[uses > 1] = ""
    return {
        "age_h": _cells(np.where(np.isnan(rows.age_h), life_h.round(2), rows.age_h)),
        "age_since_renewal_h": _cells(renewal_h.round(2)),
        "age_known": known,
        "cost": _cells(cost.round(6)),
        "downtime_h": _cells(down_h.round(2)),
    }


def _cells(values: Floats) -> Texts:
    cells = same_text(len(values), "")
    cells[~np.isnan(values)] = values[~np.isnan(values)].astype(object)
    return cells


def _or_none(values: Floats, kind: type) -> list[Any]:
    cells: list[Any] = np.nan_to_num(values).astype(kind).tolist()
    for at in np.flatnonzero(np.isnan(values)).tolist():
        cells[at] = None
    return cells
