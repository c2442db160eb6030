"""What the reader of page one should doubt, in a manager's words and without the study's keys."""

import re
from typing import NamedTuple

from relpipe.records.notices import Code, Notice, Urgency, by_urgency
from relpipe.records.questions import items_in
from relpipe.report.data import ReportData
from relpipe.text import clipped, some_of

_NAMED, _LONGEST_NAME, _LONGEST = 3, 36, 300
_AS_WRITTEN = (Code.LIMITS_CLASH, Code.BEYOND_LIMIT)
"""These messages are in a manager's words already, and are never left off the page."""
_SAID_ELSEWHERE = (Code.RISK_LIMIT_SHORTENS_INTERVAL, Code.TODAY_UNLIKE_HISTORY)
_MEANINGS = {
    "A filter for the orders selects nothing, so some work may go uncounted.": (
        Code.FILTER_MATCHES_NOTHING,
    ),
    "Some kinds of order are not counted. If they are failures, the figures are too hopeful.": (
        Code.UNCLASSIFIED_ROWS,
    ),
    "Some records could not be read and are left out.": (Code.UNREADABLE_ROWS, Code.FILE_SKIPPED),
    "A few dates lie far from all the others, and their rows are left out.": (Code.STRAY_DATES,),
    "A stretch of time has no records, and is left out.": (Code.HOLE_IN_RECORDS,),
    "Part of the records seems to be missing, so failures may be undercounted.": (
        Code.ROUNDED_NUMBERS,
        Code.EXPORT_INCOMPLETE,
        Code.FAILURES_AFTER_PERIOD,
        Code.EXPORT_STALLED,
    ),
    "No records were found for some of the equipment.": (Code.TAG_NOT_IN_EXPORT, Code.NO_HISTORY),
    "A time that was typed in looks like a slip.": (Code.SIMULATION_ENDLESS,),
    "A longer cycle would be cheaper, but a failure can be unsafe, so today's cycle stays.": (
        Code.KEPT_FOR_SAFETY,
    ),
    "A failure can be unsafe or go unnoticed, so do not wait for one, whatever the cost says.": (
        Code.SAFETY_RUN_TO_FAILURE,
    ),
    "A failure can be unsafe, but no limit on that risk is set, so cost alone chose the cycle.": (
        Code.SAFETY_INTERVAL_ON_COST,
    ),
    "The plant does a task less often than its failure mode needs.": (Code.RARER_THAN_RCM,),
    "A limit or a statutory shutdown overrules a cycle that the plant has decided.": (
        Code.DECISION_OVERRULED,
    ),
    "Without prices for failures and renewals, no advice could be given.": (Code.NO_COSTS,),
    "In the plant's simulation another course costs less than the item's own best interval.": (
        Code.SIMULATION_CONTRADICTS,
    ),
    "Today's maintenance is not fully on record, so what a change gains is uncertain.": (
        Code.SIMULATION_EXTRAPOLATES,
        Code.INTERVAL_NOT_STATED,
        Code.RENEWALS_NOT_RECORDED,
    ),
    "The records fall silent long before their end; a unit may be out of service.": (
        Code.SILENT_TAIL,
    ),
    "The rate of failures is changing, so the past may be a poor guide.": (
        Code.TREND_NOT_MODELLED,
        Code.BACKTEST_FAILED,
    ),
    "The failures follow no simple pattern, so forecasts are rough.": (
        Code.FIT_REJECTED,
        Code.FAILURES_IN_BURSTS,
    ),
    "Units that are treated as alike fail at different rates.": (Code.UNITS_DIFFER,),
    "There are too few failures to learn much from.": (Code.TOO_FEW_FAILURES, Code.NO_FAILURES),
    "Some work has no price or duration, so the figures leave it out.": (
        Code.DOWNTIME_NOT_PRICED,
        Code.SIMULATION_NO_COST,
        Code.SIMULATION_NO_DURATION,
        Code.BUDGET_WITHOUT_COST,
    ),
}
_MEANING = {code: meaning for meaning, codes in _MEANINGS.items() for code in codes}
_URGENT = {code for code in Code if code.urgency is Urgency.URGENT and not code.outcome.asks}
_TOLD = {*_MEANING, *_URGENT}.difference(_SAID_ELSEWHERE)
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_OTHER = "A further warning could change the advice; have the engineer read it first."


class Doubt(NamedTuple):
    """A sentence, and the names of the items that it is about, if any."""

    about: str
    sentence: str


def names(data: ReportData, items: list[str], most: int = _NAMED) -> str:
    """The first few of some items by name, short enough for page one."""
    most += len(items) == most + 1
    return some_of([clipped(data.name(item), _LONGEST_NAME) for item in items], most)


def questions(data: ReportData) -> list[Doubt]:
    """For each code of an open question, what it holds and what was found."""
    found = []
    for group in by_urgency(data.results.questions):
        finding = _SENTENCE_END.split(group[0].message)[0]
        found.append(
            Doubt(names(data, items_in(group)) or "The overhaul", clipped(finding, _LONGEST))
        )
    return found


def doubts(data: ReportData, changed: set[str], most: int, weighed: bool = True) -> list[Doubt]:
    """Broken limits, then pressing warnings, then thin evidence for the `changed` items."""
    limits, found = [], dict[str, list[Notice]]()
    guarded = set(data.guarded)  # What would be cheaper for these is beside the point.
    told = (
        w
        for w in data.results.warnings
        if w.code is not Code.SIMULATION_CONTRADICTS or w.subject not in guarded
    )
    for group in by_urgency(told):
        first = group[0]
        if first.code in _AS_WRITTEN:
            more = f" There are {len(group) - 1:,} more such cases." if len(group) > 2 else ""
            limits += [
                Doubt(_about(data, [each]), clipped(each.message, _LONGEST) + more)
                for each in group[: 1 if more else 2]
            ]
        elif first.code in _TOLD and (weighed or first.code is not Code.NO_COSTS):
            found.setdefault(_MEANING.get(first.code, _OTHER), []).extend(group)
    warned = [Doubt(_about(data, group), meaning) for meaning, group in found.items()]
    thin = []
    for grade, sentence in (
        ("weak", "The evidence for changing the maintenance is weak."),
        ("assumed", "The change rests on an assumed life, and not on this plant's records."),
    ):
        lines = (line for line in data.results.plan if line.evidence == grade)
        if items := [line.item for line in lines if line.item in changed]:
            thin.append(Doubt(names(data, items), sentence))
    room = max(most - len(limits), 1)
    return limits + (warned[: max(room - bool(thin), 1)] + thin)[:room]


def _about(data: ReportData, notices: list[Notice]) -> str:
    subjects = dict.fromkeys(notice.subject for notice in notices)
    return names(data, [subject for subject in subjects if subject in data.items])
