"""What the reader of page one should doubt, in a manager's words and without the study's keys."""

from typing import NamedTuple

from relpipe.records.notices import Code, Notice, Urgency, by_urgency
from relpipe.report.data import ReportData
from relpipe.text import clipped, some_of

_NAMED, _LONGEST_NAME, _LONGEST = 3, 36, 300
_AS_WRITTEN = (Code.LIMITS_CLASH, Code.BEYOND_LIMIT)
"""These messages are in a manager's words already, and are never left off the page."""
_SAID_ELSEWHERE = (Code.RISK_LIMIT_SHORTENS_INTERVAL,)
_MEANINGS = {
    "The wrong orders may be counted as failures, which would make every figure wrong.": (
        Code.NO_FAILURE_SELECTED,
        Code.EVERY_ROW_A_FAILURE,
        Code.SUSPENSIONS_AS_FAILURES,
        Code.FILTER_MATCHES_NOTHING,
    ),
    "Some kinds of order are not counted. If they are failures, the figures are too hopeful.": (
        Code.UNCLASSIFIED_ROWS,
    ),
    "Some records could not be read and are left out.": (Code.UNREADABLE_ROWS, Code.FILE_SKIPPED),
    "A few dates lie far from all the others, so the failure rates may be wrong.": (
        Code.STRAY_DATES,
    ),
    "Times in the records may be misread, which would make lives and downtime wrong.": (
        Code.UNIT_CONTRADICTED,
        Code.DURATION_CONTRADICTED,
        Code.BETTER_TIMES_UNUSED,
        Code.UNIT_ASSUMED,
    ),
    "Part of the records seems to be missing, so failures may be undercounted.": (
        Code.ROUNDED_NUMBERS,
        Code.PERIOD_BEYOND_EXPORT,
        Code.EXPORT_INCOMPLETE,
        Code.HOLE_IN_RECORDS,
        Code.FAILURES_AFTER_PERIOD,
        Code.EXPORT_STALLED,
    ),
    "Some costs are in another currency, and are left out or used unconverted.": (
        Code.MIXED_CURRENCIES,
    ),
    "No records were found for some of the equipment.": (Code.TAG_NOT_IN_EXPORT, Code.NO_HISTORY),
    "A cost, time or scale that was typed in looks like a slip.": (
        Code.THOUSANDS_POINT,
        Code.IMPLAUSIBLE_TIME,
        Code.COSTS_SWAPPED,
        Code.FMEA_SCALE,
        Code.SIMULATION_ENDLESS,
    ),
    "A failure can be unsafe or go unnoticed, so do not wait for one, whatever the cost says.": (
        Code.SAFETY_RUN_TO_FAILURE,
    ),
    "A failure can be unsafe, but no limit on that risk is set, so cost alone chose the cycle.": (
        Code.SAFETY_INTERVAL_ON_COST,
    ),
    "Without prices for failures and renewals, no advice could be given.": (Code.NO_COSTS,),
    "At the prices given, the plant never makes a profit.": (Code.NEVER_PROFITABLE,),
    "A cross-check disagrees with the advised interval, so review it before you act.": (
        Code.CHECK_DISAGREES,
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
_TOLD = {*_MEANING, *(c for c in Code if c.urgency is Urgency.URGENT)}.difference(_SAID_ELSEWHERE)
_OTHER = "A further warning could change the advice; have the engineer read it first."


class Doubt(NamedTuple):
    """A sentence, and the names of the items that it is about, if any."""

    about: str
    sentence: str


def names(data: ReportData, items: list[str], most: int = _NAMED) -> str:
    """The first few of some items by name, short enough for page one."""
    most += len(items) == most + 1
    return some_of([clipped(data.name(item), _LONGEST_NAME) for item in items], most)


def doubts(data: ReportData, changed: set[str], most: int, weighed: bool = True) -> list[Doubt]:
    """Broken limits, then pressing warnings, then thin evidence for the `changed` items."""
    limits, found = [], dict[str, list[Notice]]()
    for group in by_urgency(data.results.warnings):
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
