"""Warnings: the one record for them, and the table of their codes."""
# ruff: noqa: E501

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, StrEnum, auto

MANY = 4
"""From this number on, warnings of one code are shown as one."""


class Urgency(IntEnum):
    """How far up a warning stands. Urgent codes rank among themselves as the table lists them."""

    URGENT = auto()
    NORMAL = auto()
    ROUTINE = auto()


_URGENT, _NORMAL, _ROUTINE = Urgency


class Code(StrEnum):
    """Every kind of warning. Scripts rely on the names in lower case, so none may change."""

    urgency: Urgency
    remedy: str

    def __new__(cls, code: str, urgency: Urgency, remedy: str) -> "Code":
        member = str.__new__(cls, code)
        member._value_, member.urgency, member.remedy = code, urgency, remedy
        return member

    # fmt: off
    # What can make every figure wrong, and then what makes one piece of advice unsafe.
    NO_FAILURE_SELECTED = auto(), _URGENT, "Check that the failure filter names your breakdown orders, and that ignore does not drop them."
    EVERY_ROW_A_FAILURE = auto(), _URGENT, "Add a failure filter that says which rows are failures."
    SUSPENSIONS_AS_FAILURES = auto(), _URGENT, "Correct the failure filter, so that it leaves out the units that did not fail."
    UNIT_CONTRADICTED = auto(), _URGENT, "Correct the source's unit of time, or name the column of units under columns.duration_unit."
    DURATION_CONTRADICTED = auto(), _URGENT, "State the durations' unit of time, or remove columns.duration so that the dates are used."
    BETTER_TIMES_UNUSED = auto(), _URGENT, "If that column is right, name it as columns.start or columns.duration. If not, list it under columns.unused."
    UNIT_ASSUMED = auto(), _URGENT, "State the source's unit of time, such as unit: min."
    MIXED_CURRENCIES = auto(), _URGENT, "State the source's exchange_rates."
    ROUNDED_NUMBERS = auto(), _URGENT, "Export the file again, and do not save it in Excel."
    FILTER_MATCHES_NOTHING = auto(), _URGENT, "Check the spelling of the filter's value."
    PERIOD_BEYOND_EXPORT = auto(), _URGENT, "Correct the dates under observed, or export the whole period."
    EXPORT_INCOMPLETE = auto(), _URGENT, "Export the file again. If it is right, say with missing_orders whether to keep the orders that it lacks."
    EXPORT_STALLED = auto(), _URGENT, "Check the job that exports the files, or state observed.to."
    HOLE_IN_RECORDS = auto(), _URGENT, "Add the missing export, or list the period under observed.gaps."
    FAILURES_AFTER_PERIOD = auto(), _URGENT, "Move observed.to, or leave it out."
    FILE_SKIPPED = auto(), _URGENT, "Export the file again, or remove it."
    UNREADABLE_ROWS = auto(), _URGENT, "Correct the rows that the ledger marks unreadable."
    STRAY_DATES = auto(), _URGENT, "Correct the dates. If they are right, state an observed period that covers them."
    UNCLASSIFIED_ROWS = auto(), _URGENT, "List each order type under failure, renewal or ignore."
    TAG_NOT_IN_EXPORT = auto(), _URGENT, "Check the tag's spelling, and that the export includes that equipment."
    THOUSANDS_POINT = auto(), _URGENT, "Write the number without a thousands separator."
    IMPLAUSIBLE_TIME = auto(), _URGENT, "Check the number and its unit."
    NO_HISTORY = auto(), _URGENT, "Check the item's tags, or state its life."
    SAFETY_RUN_TO_FAILURE = auto(), _URGENT, "Do not run it to failure. Follow the failure mode's RCM task."
    RISK_LIMIT_SHORTENS_INTERVAL = auto(), _URGENT, "Renew at the shorter interval."
    SAFETY_INTERVAL_ON_COST = auto(), _URGENT, "State the mode's risk_limit: the chance of failure before a renewal that you accept."
    BEYOND_LIMIT = auto(), _URGENT, "Renew the unit on the plan's date, or record the renewal if it was done."
    LIMITS_CLASH = auto(), _URGENT, "Allow more months, money or crews, or accept the exception."
    NEVER_PROFITABLE = auto(), _URGENT, "Check the tariff, the fuel price and the currency."
    COSTS_SWAPPED = auto(), _URGENT, "Check repair.cost against preventive.cost."
    FMEA_SCALE = auto(), _URGENT, "State your highest possible score as fmea.scale."
    CHECK_DISAGREES = auto(), _URGENT, "Check the life model before you act."
    SIMULATION_CONTRADICTS = auto(), _URGENT, "Check the item's durations and downtime_cost_per_hour before you change its interval."
    SIMULATION_ENDLESS = auto(), _URGENT, "Check whether the life and the interval are in hours, days or years."
    SIMULATION_EXTRAPOLATES = auto(), _URGENT, "If the item would be overhauled before it got so bad, state preventive.interval."
    NO_COSTS = auto(), _URGENT, "State repair.cost and preventive.cost."
    INTERVAL_NOT_STATED = auto(), _URGENT, "State the interval of your maintenance plan as preventive.interval."
    SILENT_TAIL = auto(), _URGENT, "If the unit is gone, state its retired date."
    TREND_NOT_MODELLED = auto(), _URGENT, "Find out why the failure rate is changing. Try power_law or kijima as life.model."
    RENEWALS_NOT_RECORDED = auto(), _URGENT, "Export the preventive orders too, and select them with the renewal filter."
    FIT_REJECTED = auto(), _URGENT, "Look for several failure modes, several orders for one fault, or dates without times."
    UNITS_DIFFER = auto(), _URGENT, "Make the odd unit an item of its own."
    # The history.
    COMPONENT_NOT_IN_EXPORT = auto(), _NORMAL, "Check the spelling and columns.component."
    COMPONENT_NOT_IN_STUDY = auto(), _NORMAL, "List the component under an item."
    DATE_FOR_UNKNOWN_TAG = auto(), _NORMAL, "Check the tag under in_service or retired."
    DELETED_BUT_CONFIRMED = auto(), _NORMAL, "If those orders were raised in error, list their status under ignore."
    FAILURE_OUT_OF_SERVICE = auto(), _NORMAL, "Check in_service and retired."
    FILTERS_OVERLAP = auto(), _NORMAL, "Narrow the failure or the renewal filter, so that no row matches both."
    IMPOSSIBLE_FINISH = auto(), _NORMAL, "Correct the finish in the CMMS."
    INCOMPLETE_ROWS = auto(), _NORMAL, "Fill in the missing dates, tags or ages."
    LONG_OUTAGE = auto(), _NORMAL, "Correct the finish, or name a duration column."
    METER_EXTRAPOLATED = auto(), _NORMAL, "Add hour meter readings for the whole period."
    METER_FAULTS = auto(), _NORMAL, "Correct the hour meter readings that jump."
    MIXED_ENCODINGS = auto(), _NORMAL, "Save the file as UTF-8."
    MIXED_SUSPENSIONS = auto(), _NORMAL, "Check that none of the rows that count as suspensions is a failure."
    NEGATIVE_COSTS = auto(), _NORMAL, "Check that the credits belong to those orders."
    NO_FINISH = auto(), _NORMAL, "Close the orders, or name a duration column."
    NO_METER = auto(), _NORMAL, "Add two or more hour meter readings, and check their unit of time."
    OPEN_RENEWALS = auto(), _NORMAL, "If those orders are only planned, make the renewal filter ask for a status such as TECO."
    ORDERS_DELETED = auto(), _NORMAL, "If those orders should still count, state missing_orders: keep."
    SILENT_START = auto(), _NORMAL, "If the unit came later, state its in_service date."
    SOURCES_COVER_DIFFERENT_PERIODS = auto(), _NORMAL, "State each source's period under observed."
    TAG_NOT_IN_STUDY = auto(), _NORMAL, "Add the tags that matter to equipment."
    UNIT_FROM_FILE = auto(), _NORMAL, "If the unit of time was read rightly, confirm it with unit or columns.duration_unit."
    UNREADABLE_CELLS = auto(), _NORMAL, "Correct the cells that the ledger names."
    WORK_NOT_DONE = auto(), _NORMAL, "List that status under ignore."
    ZERO_COSTS = auto(), _NORMAL, "If the costs were booked elsewhere, state repair.cost."
    # Failure models.
    BACKTEST_FAILED = auto(), _NORMAL, "Check the model, and what has changed lately."
    EARLY_FAILURES = auto(), _NORMAL, "Look at workmanship, parts and fault finding."
    MODE_NOT_IN_HISTORY = auto(), _NORMAL, "Check the mode's name against the ledger."
    FAILURES_IN_BURSTS = auto(), _NORMAL, "If one fault causes several orders, widen merge_within."
    FAR_OUTSIDE_DATA = auto(), _NORMAL, "Do not rely on the model beyond the oldest age seen."
    FIT_BROKE_DOWN = auto(), _NORMAL, "Look for absurdly long or short times in the history, and under the item's life."
    INSTANT_FAILURES = auto(), _NORMAL, "Check for double entries."
    LEAST_SQUARES_UNSUITED = auto(), _NORMAL, "Leave life.method out."
    LIFETIMES_NOT_USED = auto(), _NORMAL, "To fit the table of lifetimes too, give it an item of its own."
    NEGATIVE_LIVES = auto(), _NORMAL, "Use a Weibull in place of the normal."
    NO_FAILURES = auto(), _NORMAL, "State the item's life, if you know it."
    NO_MAXIMUM = auto(), _NORMAL, "State the Weibull shape as life.shape, or choose another life.model."
    PROCESS_NEEDS_DATES = auto(), _NORMAL, "Give the item work orders or recurrences, or choose a life.model such as weibull."
    RENEWAL_UNPROVEN = auto(), _NORMAL, "Check that a renewal would really bring the failure rate back down."
    TOO_FEW_FAILURES = auto(), _NORMAL, "List like units under one item's tags, or state life.shape."
    TOO_REGULAR = auto(), _NORMAL, "Check that planned work is not counted as failures."
    # Intervals and their ranges.
    ADVICE_BROKE_DOWN = auto(), _NORMAL, "Look for absurdly large or small times and costs."
    BOOTSTRAP_BROKE_DOWN = auto(), _NORMAL, "Check that the model suits the history."
    DOWNTIME_NOT_PRICED = auto(), _NORMAL, "State downtime_cost_per_hour."
    FEW_RESAMPLES = auto(), _NORMAL, "Raise bootstrap.samples."
    FLOOR_UNREACHABLE = auto(), _NORMAL, "Lower policy.reliability_floor."
    FLOOR_WITHOUT_WEAR_OUT = auto(), _NORMAL, "Renewals will not help. Consider redundancy or condition monitoring."
    LONG_REPAIRS = auto(), _NORMAL, "Use policy.kind age, or check with a simulation."
    NO_DURATION = auto(), _NORMAL, "State the duration that the hourly cost applies to."
    NO_DURATIONS = auto(), _NORMAL, "State repair.duration and preventive.duration."
    OPTIMISE_BROKE_DOWN = auto(), _NORMAL, "Look for absurdly large or small lives, costs and durations."
    OPTIMUM_OUTSIDE_RANGE = auto(), _NORMAL, "Check that the interval can be carried out."
    POLICY_REPLACED = auto(), _NORMAL, "State a life.model that suits policy.kind."
    RESAMPLES_FAILED = auto(), _NORMAL, "List like units under one item's tags, or state life.shape."
    SOLVER_DISAGREES = auto(), _NORMAL, "Nothing: the exact optimum is reported."
    # The diagram, programmes and simulation.
    COPIED_NOT_SHARED = auto(), _NORMAL, "If it is one physical unit, list it under diagram.shared."
    COUNTED_AS_PERFECT = auto(), _NORMAL, "State a life for each of those items."
    DOWNTIME_EXCEEDS_HORIZON = auto(), _NORMAL, "Check whether the durations are in minutes, hours or days."
    FEWER_UNITS_IN_DIAGRAM = auto(), _NORMAL, "Put all of the item's units in the diagram."
    JIANG_NOT_APPLICABLE = auto(), _NORMAL, "Nothing: those failures are counted exactly."
    JIANG_OUT_OF_RANGE = auto(), _NORMAL, "Remove renewal_function: jiang, so that failures are counted exactly."
    NO_PREVENTIVE_DURATION = auto(), _NORMAL, "State preventive.duration."
    NO_REPAIR_DURATION = auto(), _NORMAL, "State repair.duration."
    NOT_IN_DIAGRAM = auto(), _NORMAL, "Add whatever can stop the plant to a block."
    SAME_UNIT_TWICE = auto(), _NORMAL, "If they are separate units, write them as copies, such as 2 x pump."
    SHUTDOWN_NOT_STATED = auto(), _NORMAL, "State programmes.shutdown."
    SHUTDOWNS_OVERLAP = auto(), _NORMAL, "Move or shorten the shutdown."
    SIMULATION_FEW_TRIPS = auto(), _NORMAL, "Raise simulation.runs."
    SIMULATION_NO_COST = auto(), _NORMAL, "State repair.cost and preventive.cost."
    SIMULATION_NO_DURATION = auto(), _NORMAL, "State repair.duration."
    SIMULATION_SHARED_CAPACITY = auto(), _NORMAL, "Draw the branches that share a unit as one network block."
    STEP_TOO_LONG = auto(), _NORMAL, "Shorten programmes.step."
    # FMEA, RCM, criticality and the overhaul.
    BEYOND_ANCHORS = auto(), _NORMAL, "Choose the best and the worst rated task as human_error.anchors."
    CRITICALITY_NOT_RATED = auto(), _NORMAL, "Rate those items under criticality.items."
    CRITICALITY_WITHOUT_DIAGRAM = auto(), _NORMAL, "Add a diagram, or state each consequence."
    FMEA_COLUMNS_UNREAD = auto(), _NORMAL, "Name the columns under fmea.columns."
    FMEA_MODE_NOT_IN_HISTORY = auto(), _NORMAL, "Check the spelling of history_mode."
    FMEA_NO_DETECTION = auto(), _NORMAL, "Name fmea.columns.detection, if there is such a column."
    FMEA_REPEATED_MODE = auto(), _NORMAL, "Remove the repeats, or name fmea.columns.scorer."
    FUZZY_GAP = auto(), _NORMAL, "Widen the curves under fmea.terms until every score belongs to one."
    HEAT_RATE_EXTRAPOLATED = auto(), _NORMAL, "Lengthen the overhaul interval in steps, and keep measuring the heat rate."
    HEAT_RATE_NOT_RISING = auto(), _NORMAL, "Collect more heat-rate readings."
    HEAT_RATE_OUTLIER = auto(), _NORMAL, "Correct those readings, or remove them."
    HEAT_RATE_ROWS_LEFT_OUT = auto(), _NORMAL, "Fill in the missing readings."
    HUMAN_RELIABILITY_STATED = auto(), _NORMAL, "To use the result of the human_error section, remove overhaul.human_reliability."
    MAJOR_FAILURE_NEVER_OCCURS = auto(), _NORMAL, "State the major failure's life."
    OCCURRENCE_CONTRADICTED = auto(), _NORMAL, "Correct the occurrence score, or state the mode's share of the item's failures."
    OCCURRENCE_UPPER_BOUND = auto(), _NORMAL, "State each mode's share of the item's failures."
    OVERHAUL_DURATION_UNKNOWN = auto(), _NORMAL, "State how long the item's overhaul takes, under criticality.items."
    OVERHAUL_FAILURE_CERTAIN = auto(), _NORMAL, "Make sure that production_loss and maintenance_cost include repeated failures."
    OVERHAUL_LONG_INTERVALS_IGNORED = auto(), _NORMAL, "Do not rely on figures for longer intervals."
    OVERHAUL_NEGATIVE_POLYNOMIAL = auto(), _NORMAL, "Check the signs and the order of the numbers in that list. The constant comes first."
    OVERHAUL_NO_OPTIMUM = auto(), _NORMAL, "Widen overhaul.between, or check the costs."
    OVERHAUL_OUTSIDE_RANGE = auto(), _NORMAL, "Widen overhaul.between."
    OVERHAUL_PLANT_NEVER_FAILS = auto(), _NORMAL, "State overhaul.reliability."
    RCM_NEEDS_REVIEW = auto(), _NORMAL, "State the missing facts for each mode."
    SCORERS_DISAGREE = auto(), _NORMAL, "Ask the scorers to agree."
    SCREENING_MOVES_OVERHAUL = auto(), _NORMAL, "Check that the items which the risk matrix drops really are of low risk."
    SOLVERS_DISAGREE = auto(), _NORMAL, "Nothing: the exact result is reported."
    WEIGHTS_NORMALISED = auto(), _NORMAL, "Make the weights under human_error.factors add up to 1."
    # The dated plan.
    BUDGET_WITHOUT_COST = auto(), _NORMAL, "State preventive.cost."
    PLAN_STARTS_LATER = auto(), _NORMAL, "Move planning.from, or leave it out."
    PLAN_WITHOUT_DATES = auto(), _NORMAL, "State planning.from."
    # The run.
    NO_PDF = auto(), _NORMAL, "Install Pango, or set report.pdf to false."
    PDF_FONT_MISSING = auto(), _NORMAL, "Install a font that has those characters."
    # For the record.
    CUT_SETS_NOT_COUNTED = auto(), _ROUTINE, "Nothing: the diagram's figures are still exact."
    FMEA_SHEET_LAYOUT = auto(), _ROUTINE, "Check that those lines were read as you meant."
    STANDBY_SIMULATED = auto(), _ROUTINE, "Nothing: the error is about 0.002."
    # fmt: on


Message = tuple[Code, str]
"""A notice before its subject is added."""


@dataclass(frozen=True)
class Notice:
    """A warning: its kind, the item, file or key that it is about, and a sentence."""

    code: Code
    subject: str
    message: str


def by_urgency(notices: Iterable[Notice]) -> list[list[Notice]]:
    """The notices in groups of one code, the most pressing group first."""
    groups: dict[Code, list[Notice]] = {code: [] for code in Code if code.urgency is _URGENT}
    for notice in notices:
        groups.setdefault(notice.code, []).append(notice)
    return [groups[code] for code in sorted(groups, key=lambda c: c.urgency) if groups[code]]


def as_shown(notices: Iterable[Notice]) -> list[list[Notice]]:
    """What a reader sees as one warning each: a single notice, or the many of one code."""
    return [
        entry
        for group in by_urgency(notices)
        for entry in ([group] if len(group) >= MANY else [[notice] for notice in group])
    ]
