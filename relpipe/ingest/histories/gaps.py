"""Stretches without records: those that the study states, and those that the rows suggest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.ingest.cells.dates import DAY_S
from relpipe.ingest.cells.parsed import Flags, Floats, Indices
from relpipe.ingest.cells.zones import Zone
from relpipe.ingest.exports.recency import day_number, days_in_names
from relpipe.records.history import FileSummary
from relpipe.records.notices import Code, Notice
from relpipe.study.history import WorkOrders
from relpipe.study.units import beginning, ending

_LEAST_HOLE_S = 27 * DAY_S
_LEAST_STALL_DAYS = 7
_MOST_HOLES, _LEAST_DAYS, _NEAREST = 6, 8, 12
_WEIBULL_SPREAD = 1.2825
"""The standard deviation of the logarithms of random gaps."""
UNLIKELY = 2e-5
"""A silence with less than this chance is taken for a fault. A plant has hundreds to judge."""
_WITHIN_A_FILE, _BETWEEN_FILES = (3.0, 0.001), (1.5, 0.05)
"""By what factor a hole exceeds every usual silence, and the chance that is too small for it."""


@dataclass(frozen=True)
class Gaps:
    """Spans of time that ascend and do not touch, in seconds from 1970, UTC."""

    spans: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, spans: Iterable[tuple[float, float]]) -> "Gaps":
        """The time that any of `spans` covers."""
        joined: list[tuple[float, float]] = []
        for start_s, end_s in sorted(span for span in spans if span[0] < span[1]):
            if joined and start_s <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
            else:
                joined.append((start_s, end_s))
        return cls(tuple(joined))

    @property
    def total_s(self) -> float:
        """Their length together."""
        return sum(end_s - start_s for start_s, end_s in self.spans)

    def within(self, from_s: float, to_s: float) -> "Gaps":
        """Their parts in a window."""
        return Gaps.of((max(start_s, from_s), min(end_s, to_s)) for start_s, end_s in self.spans)

    def before(self, instants_s: Floats) -> Indices:
        """How many have begun by each instant."""
        return np.searchsorted([start_s for start_s, _ in self.spans], instants_s, "right")

    def hold(self, instants_s: Floats) -> Flags:
        """Which instants lie in one."""
        inside: Flags = np.searchsorted(np.ravel(self.spans), instants_s, "right") % 2 == 1
        return inside

    def skipping(self, clock: Callable[[Floats], Floats], instants_s: Floats) -> Floats:
        """What a clock would show if it stood still in the gaps."""
        shown = clock(instants_s)
        for start_s, end_s in self.spans:
            shown = shown - (
                clock(np.clip(instants_s, start_s, end_s)) - clock(np.array([start_s]))
            )
        return shown


def gaps_of(days: Iterable[tuple[str, str]], zone: Zone) -> Gaps:
    """The gaps that begin and end on these days."""
    return Gaps.of((zone.instant(beginning(a)), zone.instant(ending(b))) for a, b in days)


def chance_of_silence(silence_s: float, gaps_s: Floats, bursts: bool = True) -> float:
    """How often rows that left these gaps would stay away for so long.

    After n random gaps that span T, that is (1 + s / T)^-n. A few units may fail in `bursts`, so
    the gaps are first raised to the Weibull shape that they show, if that is below one.
    """
    gaps_s = gaps_s[gaps_s > 0]
    if len(gaps_s) < 2:
        return 1.0
    shape = _WEIBULL_SPREAD / max(float(np.log(gaps_s).std(ddof=1)) * bursts, _WEIBULL_SPREAD)
    return float((1 + silence_s**shape / (gaps_s**shape).sum()) ** -len(gaps_s))


def chance_after(silence_s: float, days_s: Floats) -> float:
    """The same for a silence next to the last of `days_s`. Only the nearest allow for a trend."""
    gaps_s = np.abs(np.diff(days_s))
    return chance_of_silence(
        silence_s, gaps_s[-np.clip(len(gaps_s) // 3, _NEAREST, 2 * _NEAREST) :]
    )


def holes(
    days_s: Floats, stated: Gaps, files: Sequence[FileSummary], bursts: bool
) -> list[tuple[str, str]]:
    """The first and last day of each silence of a whole source that chance does not explain.

    `days_s` are those with rows. Less evidence will do where no file spans the silence, since one
    is then likely to be missing.
    """
    if len(days_s) < _LEAST_DAYS:
        return []
    silences_s = np.diff(stated.skipping(np.asarray, days_s))
    longest = np.argsort(-silences_s, kind="stable")[: min(_MOST_HOLES, len(days_s) // 2) + 1]
    few = max(2, len(days_s) // 20)
    found: dict[int, tuple[str, str]] = {}
    for rank in reversed(range(len(longest) - 1)):
        usual_s, others_s = (
            silences_s[longest[rank + 1]],
            np.delete(silences_s, longest[: rank + 1]),
        )
        for at in longest[: rank + 1].tolist():
            first, last = Zone().day(days_s[at] + DAY_S), Zone().day(days_s[at + 1] - DAY_S)
            spanned = any((f.first or "~") <= first and last <= (f.last or "") for f in files)
            factor, least = _WITHIN_A_FILE if spanned else _BETWEEN_FILES
            if (
                int(last[:4]) - int(first[:4]) > 1
            ):  # A whole year's export is as likely to be missing.
                least = _BETWEEN_FILES[1]
            if spanned and not few <= at < len(silences_s) - few:
                continue  # A few rows at either end are stray dates.
            if silences_s[longest[rank]] > max(_LEAST_HOLE_S, factor * usual_s):
                chance = chance_of_silence(silences_s[at], others_s, bursts)
                found |= {at: (first, last)} if len(silences_s) * chance < least else {}
    return [found[at] for at in sorted(found)]


def told_holes(source: WorkOrders, spans: Sequence[tuple[str, str]]) -> Iterator[Notice]:
    """What has become of them."""
    if spans:
        told = " or ".join(f"from {first} to {last}" for first, last in spans)
        written = ", ".join(f"{{from: {first}, to: {last}}}" for first, last in spans)
        yield Notice(
            Code.HOLE_IN_RECORDS,
            source.file,
            f"{source.file} has no row of any kind {told}, so that time is left out, and does not "
            "count as free of failures. Add the missing export, or confirm this with "
            f"observed: {{gaps: [{written}]}}. If nothing happened then, state gaps: [].",
        )


def stall(source: WorkOrders, files: Sequence[FileSummary], quiet_days: int) -> Iterator[Notice]:
    """Exports whose names move on, for twice the longest silence, while their rows stand still."""
    days = days_in_names([file.name for file in files], whole=True)
    last = max(file.last or "" for file in files)
    reached = [days[file.name] for file in files if file.last == last and file.name in days]
    if source.observed.to or not reached or not quiet_days:
        return
    first, newest = max(min(reached), last), max(days.values())
    if day_number(newest) - day_number(first) > max(_LEAST_STALL_DAYS, 2 * quiet_days):
        yield Notice(
            Code.EXPORT_STALLED,
            source.file,
            f"The exports {source.file} are named up to {newest}, but none has a row after {last}. "
            "Newer failures may be missing, and ages and due dates stop at that day. Check the job "
            "that exports them. If nothing has happened since, state observed.to.",
        )
