"""Doubts: the one record for them, and the table of their codes and outcomes."""
# ruff: noqa: E501

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum, auto

MANY = 4
"""From this number on, warnings of one code are shown as one."""


class Urgency(IntEnum):
    """How far up a warning stands. Urgent codes rank among themselves as the table lists them."""

    URGENT = auto()
    NORMAL = auto()
    ROUTINE = auto()


_URGENT, _NORMAL, _ROUTINE = Urgency


class Outcome(Enum):
    """What a doubt does to a run. `questions` applies it."""

    STOP = auto()
    HOLD_LIVES = auto()
    """Its items are held, and every figure that their history gives is withheld."""
    HOLD_DOWNTIME = auto()
    HOLD_COSTS = auto()
    HOLD = auto()
    """Its items are held. Where it is about no item, the run stops."""
    HOLD_OVERHAUL = auto()
    SETTLED = auto()
    # The plain warnings, by why they need no more.
    SLIGHT = auto()
    AS_STATED = auto()
    ALLOWED_FOR = auto()
    NO_ORDER = auto()

    @property
    def asks(self) -> bool:
        """Whether such a doubt is a question that the study must settle."""
        return self.value < Outcome.SETTLED.value


_ = Outcome


class Code(StrEnum):
    """Every kind of doubt, and what becomes of it. Scripts rely on the names in lower case."""

    outcome: Outcome
    urgency: Urgency
    remedy: str

    def __new__(cls, code: str, outcome: Outcome, urgency: Urgency, remedy: str) -> "Code":
        member = str.__new__(cls, code)
        member._value_, member.outcome = code, outcome
        member.urgency, member.remedy = urgency, remedy
        return member

    @property
    def confirmable(self) -> bool:
        """Whether "it is right as it stands" is an answer, as its remedy then says."""
        return self.outcome.asks and " confirm " in self.remedy

    # fmt: off
    # Doubts about a whole source or sheet.
    EVERY_ROW_A_FAILURE = auto(), _.STOP, _URGENT, "Say with the failure filter which rows are failures. If the column means something else, list it under columns.unused."
    UNIT_CONTRADICTED = auto(), _.STOP, _URGENT, "Correct the source's unit of time, or confirm it."
    DATES_HALF_CONVERTED = auto(), _.STOP, _URGENT, "State date_order, the order in which all the dates were written."
    SEVERAL_SHEETS = auto(), _.STOP, _URGENT, "Name the sheet, or list the sheets, under sheet."
    RUNNING_AGES = auto(), _.STOP, _URGENT, "State kind: recurrences, or confirm that each row is a life of its own."
    COUNT_UNUSED = auto(), _.STOP, _URGENT, "Name the column as columns.count, or list it under columns.unused."
    LIVES_REPEATED = auto(), _.STOP, _URGENT, "State whether the files are cumulative."
    PERIOD_IN_DOUBT = auto(), _.STOP, _URGENT, "Correct the dates under observed, export the whole period, or confirm it."
    EXPORT_CUT_OFF = auto(), _.STOP, _URGENT, "Export the file again, or confirm that it is whole."
    FMEA_SCALE = auto(), _.STOP, _URGENT, "State your highest possible score as fmea.scale."
    FMEA_SAFETY_UNREAD = auto(), _.STOP, _URGENT, "Name the columns under fmea.columns, or confirm that they mean something else."
    # Doubts about some items.
    NO_FAILURE_SELECTED = auto(), _.HOLD_LIVES, _URGENT, "Correct the failure and ignore filters, or confirm that nothing has failed."
    ROUTINE_WORK = auto(), _.HOLD_LIVES, _URGENT, "Select the routine work with ignore or renewal, or confirm that those rows are failures."
    FAILURES_UNSELECTED = auto(), _.HOLD_LIVES, _URGENT, "List that value under failure, renewal or ignore, or confirm that it is no failure."
    STATUS_UNKNOWN = auto(), _.HOLD_LIVES, _URGENT, "List the status under done if the work was carried out, and under ignore if not."
    ROWS_LOST = auto(), _.HOLD_LIVES, _URGENT, "Correct the rows, select them with ignore, or confirm that the item can do without them."
    MISSPELT = auto(), _.HOLD_LIVES, _URGENT, "Write the name as the export has it, or confirm that the two differ."
    TAG_IN_DOUBT = auto(), _.HOLD_LIVES, _URGENT, "Correct columns.tag or the export, or confirm the tags."
    OUT_OF_SERVICE = auto(), _.HOLD_LIVES, _URGENT, "State the unit's in_service or retired date, or confirm that it ran."
    METER_UNUSABLE = auto(), _.HOLD_LIVES, _URGENT, "Correct the readings or their unit, state equivalent_hours, or confirm that the calendar will do."
    BETTER_TIMES_UNUSED = auto(), _.HOLD_LIVES, _URGENT, "If that column is right, name it as columns.start or columns.duration. If not, list it under columns.unused."
    LONG_OUTAGE = auto(), _.HOLD_LIVES, _URGENT, "Correct the finish, name a duration column, or confirm that the outage was so long."
    DURATION_IN_DOUBT = auto(), _.HOLD_DOWNTIME, _URGENT, "State the durations' unit of time, remove columns.duration so that the dates are used, or confirm them."
    PARTIAL_LOSSES = auto(), _.HOLD_DOWNTIME, _URGENT, "Name columns.lost_mw or columns.available_mw with the capacity, or confirm that every row is a full stop."
    MIXED_CURRENCIES = auto(), _.HOLD_COSTS, _URGENT, "State the source's exchange_rates."
    TOO_REGULAR = auto(), _.HOLD, _URGENT, "Leave planned work out of the failures, state life.shape_between, or confirm that they come so regularly."
    DERATES_UNWEIGHED = auto(), _.HOLD, _URGENT, "Remove the columns of megawatts, so that derates count as failures, or confirm that renewals do not prevent them."
    ZERO_COSTS = auto(), _.HOLD, _URGENT, "State repair.cost, or confirm that those repairs were free."
    THOUSANDS_POINT = auto(), _.HOLD, _URGENT, "Write the number without a thousands separator."
    IMPLAUSIBLE_TIME = auto(), _.HOLD, _URGENT, "Correct the number or its unit, or confirm it."
    COSTS_SWAPPED = auto(), _.HOLD, _URGENT, "Correct repair.cost and preventive.cost, or confirm them."
    NO_DURATION = auto(), _.HOLD, _URGENT, "State the duration that the hourly cost applies to."
    LOST_OUTPUT_ON_ONE_SIDE = auto(), _.HOLD, _URGENT, "State preventive.downtime_cost_per_hour, which is 0 if a renewal loses no output."
    FLOOR_UNREACHABLE = auto(), _.HOLD, _URGENT, "Lower policy.reliability_floor."
    CHECK_DISAGREES = auto(), _.HOLD, _URGENT, "State another life.model, or confirm this one."
    BROKE_DOWN = auto(), _.HOLD, _URGENT, "Correct the absurdly large or small time or cost under the item's life, repair or preventive, or in its history."
    # Doubts about the overhaul's interval.
    NEVER_PROFITABLE = auto(), _.HOLD_OVERHAUL, _URGENT, "Correct the tariff, the fuel price or the currency under overhaul.income, or confirm them."
    HEAT_RATE_IN_DOUBT = auto(), _.HOLD_OVERHAUL, _URGENT, "Correct or add to the heat-rate readings, state heat_rate_kcal_per_kwh, or confirm the line."
    OVERHAUL_WITHOUT_RISK = auto(), _.HOLD_OVERHAUL, _URGENT, "State overhaul.reliability or the major failure's life, or confirm that there is no such risk."
    OVERHAUL_UNSUPPORTED = auto(), _.HOLD_OVERHAUL, _URGENT, "Do as the message says, or confirm the interval."
    # What relpipe has put right by itself.
    KEPT_FOR_SAFETY = auto(), _.SETTLED, _URGENT, "To allow a longer interval, state the risk_limit of the failure mode or of the major failure."
    SAFETY_RUN_TO_FAILURE = auto(), _.SETTLED, _URGENT, "Do not run it to failure. Follow the failure mode's RCM task."
    DECISION_OVERRULED = auto(), _.SETTLED, _URGENT, "Shorten the interval under decided, or change the limit or the shutdown that the study states."
    RARER_THAN_RCM = auto(), _.SETTLED, _URGENT, "Enter the shorter cycle, or record the workshop's own decision under decided."
    RISK_LIMIT_SHORTENS_INTERVAL = auto(), _.SETTLED, _URGENT, "Renew at the shorter interval."
    BEYOND_LIMIT = auto(), _.SETTLED, _URGENT, "Renew the unit on the plan's date, or record the renewal if it was done."
    LIMITS_CLASH = auto(), _.SETTLED, _URGENT, "Allow more months, money or crews, or accept the exception."
    SIMULATION_CONTRADICTS = auto(), _.SETTLED, _URGENT, "Check the item's durations and downtime_cost_per_hour."
    HOLE_IN_RECORDS = auto(), _.SETTLED, _URGENT, "Add the missing export. If nothing happened then, state observed.gaps as []."
    EXPORT_INCOMPLETE = auto(), _.SETTLED, _URGENT, "Export the file again. If it is right, say with missing_orders whether to keep the orders that it lacks."
    FILE_SKIPPED = auto(), _.SETTLED, _URGENT, "Export the file again, or remove it."
    ROUNDED_NUMBERS = auto(), _.SETTLED, _URGENT, "Export the file again, and do not save it in Excel."
    STRAY_DATES = auto(), _.SETTLED, _URGENT, "Correct the dates. If they are right, state an observed period that covers them."
    PLANNED_ORDERS = auto(), _.SETTLED, _NORMAL, "Export only finished orders, or their status. If they were done, state observed.to."
    WORK_NOT_DONE = auto(), _.SETTLED, _NORMAL, "List that status under ignore."
    DELETED_BUT_CONFIRMED = auto(), _.SETTLED, _NORMAL, "If those orders were raised in error, list their status under ignore."
    ORDERS_DELETED = auto(), _.SETTLED, _NORMAL, "If those orders should still count, state missing_orders: keep."
    IMPOSSIBLE_FINISH = auto(), _.SETTLED, _NORMAL, "Correct the finish in the CMMS."
    NO_FINISH = auto(), _.SETTLED, _NORMAL, "Close the orders, or name a duration column."
    NEGATIVE_COSTS = auto(), _.SETTLED, _NORMAL, "Check that the credits belong to those orders."
    UNREADABLE_CELLS = auto(), _.SETTLED, _NORMAL, "Correct the cells that the ledger names."
    READ_FROM_FILE = auto(), _.SETTLED, _NORMAL, "If that is right, state the key that the message names."
    UNIT_FROM_FILE = auto(), _.SETTLED, _NORMAL, "If the unit of time was read rightly, confirm it with unit or columns.duration_unit."
    METER_FAULTS = auto(), _.SETTLED, _NORMAL, "Correct the meter readings that jump."
    METER_EXTRAPOLATED = auto(), _.SETTLED, _NORMAL, "Add meter readings for the whole period."
    NO_METER = auto(), _.SETTLED, _NORMAL, "Add two or more meter readings, and check their unit."
    DOWNTIME_NOT_PRICED = auto(), _.SETTLED, _NORMAL, "State downtime_cost_per_hour."
    NO_MAXIMUM = auto(), _.SETTLED, _NORMAL, "State the Weibull shape as life.shape, or choose another life.model."
    LEAST_SQUARES_UNSUITED = auto(), _.SETTLED, _NORMAL, "Leave life.method out."
    PROCESS_NEEDS_DATES = auto(), _.SETTLED, _NORMAL, "Give the item work orders or recurrences, or choose a life.model such as weibull."
    POLICY_REPLACED = auto(), _.SETTLED, _NORMAL, "State a life.model that suits policy.kind."
    JIANG_NOT_APPLICABLE = auto(), _.SETTLED, _NORMAL, "Nothing: those failures are counted exactly."
    SOLVER_DISAGREES = auto(), _.SETTLED, _NORMAL, "Nothing: the exact optimum is reported."
    OVERHAUL_LONG_INTERVALS_IGNORED = auto(), _.SETTLED, _NORMAL, "Do not rely on figures for longer intervals."
    OVERHAUL_NEGATIVE_POLYNOMIAL = auto(), _.SETTLED, _NORMAL, "Check the signs and the order of the numbers in that list. The constant comes first."
    HEAT_RATE_ROWS_LEFT_OUT = auto(), _.SETTLED, _NORMAL, "Fill in the missing readings."
    WEIGHTS_NORMALISED = auto(), _.SETTLED, _NORMAL, "Make the weights under human_error.factors add up to 1."
    PLAN_STARTS_LATER = auto(), _.SETTLED, _NORMAL, "Move planning.from, or leave it out."
    FMEA_SHEET_LAYOUT = auto(), _.SETTLED, _ROUTINE, "Check that those lines were read as you meant."
    # Plain warnings.
    UNREADABLE_ROWS = auto(), _.SLIGHT, _URGENT, "Correct the rows that the ledger marks unreadable."
    SILENT_TAIL = auto(), _.SLIGHT, _URGENT, "If the unit is gone, state its retired date."
    SILENT_START = auto(), _.SLIGHT, _NORMAL, "If the unit came later, state its in_service date."
    INCOMPLETE_ROWS = auto(), _.SLIGHT, _NORMAL, "Fill in the missing dates, tags or ages."
    SOURCES_COVER_DIFFERENT_PERIODS = auto(), _.SLIGHT, _NORMAL, "State each source's period under observed."
    FAILURES_AFTER_PERIOD = auto(), _.AS_STATED, _URGENT, "Move observed.to, or leave it out."
    FILTER_MATCHES_NOTHING = auto(), _.AS_STATED, _URGENT, "Check the spelling of the filter's value."
    UNCLASSIFIED_ROWS = auto(), _.AS_STATED, _URGENT, "List each order type under failure, renewal or ignore."
    TAG_NOT_IN_EXPORT = auto(), _.AS_STATED, _URGENT, "Check the tag's spelling, and that the export includes that equipment."
    ACCEPTED_PLAN_OVERRULED = auto(), _.AS_STATED, _URGENT, "Tell those who booked the work, and accept the plan again."
    ACCEPTED_PLAN_DIFFERS = auto(), _.AS_STATED, _URGENT, "If the study is as you want it, accept the plan again."
    SHUTDOWN_MOVES = auto(), _.AS_STATED, _URGENT, "Write the shutdown's first as a date, or state planning.from."
    LAST_DONE_UNKNOWN = auto(), _.AS_STATED, _NORMAL, "State planning.last_overhaul for the overhaul, and for an item planning.from, the day on which it is taken as new."
    CREWS_WITHOUT_WORK = auto(), _.AS_STATED, _NORMAL, "Spell each name under planning.crews as the items' work_centre or the FMEA's craft does."
    TODAY_UNLIKE_HISTORY = auto(), _.AS_STATED, _URGENT, "Check the item's preventive.interval, life and durations against its history."
    RENEWAL_STATED_TWICE = auto(), _.AS_STATED, _NORMAL, "State the renewal's interval once, as preventive.interval, or give the FMEA's task another name."
    TASK_NOT_TIMED = auto(), _.AS_STATED, _NORMAL, "To have it planned, write its interval as a calendar time, such as 3 months."
    SAFETY_INTERVAL_ON_COST = auto(), _.AS_STATED, _URGENT, "State the mode's risk_limit: the chance of failure before a renewal that you accept."
    TAG_NOT_IN_STUDY = auto(), _.AS_STATED, _NORMAL, "Add the tags that matter to equipment."
    COMPONENT_NOT_IN_EXPORT = auto(), _.AS_STATED, _NORMAL, "Check the spelling and columns.component."
    COMPONENT_NOT_IN_STUDY = auto(), _.AS_STATED, _NORMAL, "List the component under an item."
    DATE_FOR_UNKNOWN_TAG = auto(), _.AS_STATED, _NORMAL, "Check the tag under in_service or retired."
    FAILURE_OUT_OF_SERVICE = auto(), _.AS_STATED, _NORMAL, "Check in_service and retired."
    FILTERS_OVERLAP = auto(), _.AS_STATED, _NORMAL, "Narrow the failure or the renewal filter, so that no row matches both."
    MIXED_SUSPENSIONS = auto(), _.AS_STATED, _NORMAL, "Check that none of the rows that count as suspensions is a failure."
    MODE_NOT_IN_HISTORY = auto(), _.AS_STATED, _NORMAL, "Check the mode's name against the ledger."
    LIFETIMES_NOT_USED = auto(), _.AS_STATED, _NORMAL, "To fit the table of lifetimes too, give it an item of its own."
    NEGATIVE_LIVES = auto(), _.AS_STATED, _NORMAL, "Use a Weibull in place of the normal."
    FLOOR_WITHOUT_WEAR_OUT = auto(), _.AS_STATED, _NORMAL, "Renewals will not help. Consider redundancy or condition monitoring."
    LONG_REPAIRS = auto(), _.AS_STATED, _NORMAL, "Use policy.kind age, or check with a simulation."
    OVERHAUL_OUTSIDE_RANGE = auto(), _.AS_STATED, _NORMAL, "Widen overhaul.between."
    OPTIMUM_OUTSIDE_RANGE = auto(), _.AS_STATED, _NORMAL, "Check that the interval can be carried out."
    COPIED_NOT_SHARED = auto(), _.AS_STATED, _NORMAL, "If it is one physical unit, list it under diagram.shared."
    SAME_UNIT_TWICE = auto(), _.AS_STATED, _NORMAL, "If they are separate units, write them as copies, such as 2 x pump."
    FEWER_UNITS_IN_DIAGRAM = auto(), _.AS_STATED, _NORMAL, "Put all of the item's units in the diagram."
    NOT_IN_DIAGRAM = auto(), _.AS_STATED, _NORMAL, "Add whatever can stop the plant to a block."
    SIMULATION_SHARED_CAPACITY = auto(), _.AS_STATED, _NORMAL, "Draw the branches that share a unit as one network block."
    HUMAN_RELIABILITY_STATED = auto(), _.AS_STATED, _NORMAL, "To use the result of the human_error section, remove overhaul.human_reliability."
    BEYOND_ANCHORS = auto(), _.AS_STATED, _NORMAL, "Choose the best and the worst rated task as human_error.anchors."
    OCCURRENCE_CONTRADICTED = auto(), _.AS_STATED, _NORMAL, "Correct the occurrence score, or state the mode's share of the item's failures."
    INTERVAL_NOT_STATED = auto(), _.ALLOWED_FOR, _URGENT, "State the interval of your maintenance plan as preventive.interval."
    TREND_NOT_MODELLED = auto(), _.ALLOWED_FOR, _URGENT, "Find out why the failure rate is changing. Try power_law or kijima as life.model."
    RENEWALS_NOT_RECORDED = auto(), _.ALLOWED_FOR, _URGENT, "Export the preventive orders too, and select them with the renewal filter."
    FIT_REJECTED = auto(), _.ALLOWED_FOR, _URGENT, "Look for several failure modes, several orders for one fault, or dates without times."
    UNITS_DIFFER = auto(), _.ALLOWED_FOR, _URGENT, "Make the odd unit an item of its own."
    SIMULATION_EXTRAPOLATES = auto(), _.NO_ORDER, _URGENT, "If the item would be overhauled before it got so bad, state preventive.interval."
    BACKTEST_FAILED = auto(), _.ALLOWED_FOR, _NORMAL, "Check the model, and what has changed lately."
    EARLY_FAILURES = auto(), _.ALLOWED_FOR, _NORMAL, "Look at workmanship, parts and fault finding."
    FAILURES_IN_BURSTS = auto(), _.ALLOWED_FOR, _NORMAL, "If one fault causes several orders, widen merge_within."
    FAR_OUTSIDE_DATA = auto(), _.ALLOWED_FOR, _NORMAL, "Do not rely on the model beyond the oldest age seen."
    INSTANT_FAILURES = auto(), _.ALLOWED_FOR, _NORMAL, "Check for double entries."
    NO_FAILURES = auto(), _.ALLOWED_FOR, _NORMAL, "State the item's life, if you know it."
    TOO_FEW_FAILURES = auto(), _.ALLOWED_FOR, _NORMAL, "List like units under one item's tags, or state life.shape."
    RENEWAL_UNPROVEN = auto(), _.ALLOWED_FOR, _NORMAL, "Check that a renewal would really bring the failure rate back down."
    OCCURRENCE_UPPER_BOUND = auto(), _.ALLOWED_FOR, _NORMAL, "State each mode's share of the item's failures."
    SCORERS_DISAGREE = auto(), _.ALLOWED_FOR, _NORMAL, "Ask the scorers to agree."
    CRITICALITY_NOT_RATED = auto(), _.ALLOWED_FOR, _NORMAL, "Rate those items under criticality.items."
    CRITICALITY_WITHOUT_DIAGRAM = auto(), _.ALLOWED_FOR, _NORMAL, "Add a diagram, or state each consequence."
    OVERHAUL_DURATION_UNKNOWN = auto(), _.ALLOWED_FOR, _NORMAL, "State how long the item's overhaul takes, under criticality.items."
    OVERHAUL_FAILURE_CERTAIN = auto(), _.ALLOWED_FOR, _NORMAL, "Make sure that production_loss and maintenance_cost include repeated failures."
    EXPORT_STALLED = auto(), _.NO_ORDER, _URGENT, "Check the job that exports the files, or state observed.to."
    NO_HISTORY = auto(), _.NO_ORDER, _URGENT, "Check the item's tags, or state its life."
    NO_COSTS = auto(), _.NO_ORDER, _URGENT, "State repair.cost and preventive.cost."
    SIMULATION_ENDLESS = auto(), _.NO_ORDER, _URGENT, "Check whether the life and the interval are in hours, days or years."
    BOOTSTRAP_BROKE_DOWN = auto(), _.NO_ORDER, _NORMAL, "Check that the model suits the history."
    FEW_RESAMPLES = auto(), _.NO_ORDER, _NORMAL, "Raise bootstrap.samples."
    NO_DURATIONS = auto(), _.NO_ORDER, _NORMAL, "State repair.duration and preventive.duration."
    RESAMPLES_FAILED = auto(), _.NO_ORDER, _NORMAL, "List like units under one item's tags, or state life.shape."
    COUNTED_AS_PERFECT = auto(), _.NO_ORDER, _NORMAL, "State a life for each of those items."
    DOWNTIME_EXCEEDS_HORIZON = auto(), _.NO_ORDER, _NORMAL, "Check whether the durations are in minutes, hours or days."
    JIANG_OUT_OF_RANGE = auto(), _.NO_ORDER, _NORMAL, "Remove renewal_function: jiang, so that failures are counted exactly."
    NO_PREVENTIVE_DURATION = auto(), _.NO_ORDER, _NORMAL, "State preventive.duration."
    NO_REPAIR_DURATION = auto(), _.NO_ORDER, _NORMAL, "State repair.duration."
    SHUTDOWN_NOT_STATED = auto(), _.NO_ORDER, _NORMAL, "State programmes.shutdown."
    SHUTDOWNS_OVERLAP = auto(), _.NO_ORDER, _NORMAL, "Move or shorten the shutdown."
    SIMULATION_FEW_TRIPS = auto(), _.NO_ORDER, _NORMAL, "Raise simulation.runs."
    SIMULATION_NO_COST = auto(), _.NO_ORDER, _NORMAL, "State repair.cost and preventive.cost."
    SIMULATION_NO_DURATION = auto(), _.NO_ORDER, _NORMAL, "State repair.duration."
    STEP_TOO_LONG = auto(), _.NO_ORDER, _NORMAL, "Shorten programmes.step."
    FMEA_COLUMNS_UNREAD = auto(), _.NO_ORDER, _NORMAL, "Name the columns under fmea.columns."
    FMEA_MODE_NOT_IN_HISTORY = auto(), _.NO_ORDER, _NORMAL, "Check the spelling of history_mode."
    FMEA_NO_DETECTION = auto(), _.NO_ORDER, _NORMAL, "Name fmea.columns.detection, if there is such a column."
    FMEA_REPEATED_MODE = auto(), _.NO_ORDER, _NORMAL, "Remove the repeats, or name fmea.columns.scorer."
    FUZZY_GAP = auto(), _.NO_ORDER, _NORMAL, "Widen the curves under fmea.terms until every score belongs to one."
    OVERHAUL_NO_OPTIMUM = auto(), _.NO_ORDER, _NORMAL, "Widen overhaul.between, or check the costs."
    RCM_NEEDS_REVIEW = auto(), _.NO_ORDER, _NORMAL, "State the missing facts for each mode."
    BUDGET_WITHOUT_COST = auto(), _.NO_ORDER, _NORMAL, "State preventive.cost."
    PLAN_WITHOUT_DATES = auto(), _.NO_ORDER, _NORMAL, "State planning.from."
    NO_PDF = auto(), _.NO_ORDER, _NORMAL, "Install Pango, or set report.pdf to false."
    PDF_FONT_MISSING = auto(), _.NO_ORDER, _NORMAL, "Install a font that has those characters."
    CUT_SETS_NOT_COUNTED = auto(), _.NO_ORDER, _ROUTINE, "Nothing: the diagram's figures are still exact."
    STANDBY_SIMULATED = auto(), _.NO_ORDER, _ROUTINE, "Nothing: the error is about 0.002."
    # fmt: on


Message = tuple[Code, str]
"""A notice before its subject is added."""


@dataclass(frozen=True)
class Notice:
    """A warning: its kind, the item, file or key that it is about, and a sentence."""

    code: Code
    subject: str
    message: str
    items: tuple[str, ...] = ()
    """Those that it holds, unless the study confirms them."""


def about_item(item: str, messages: Iterable[Message]) -> list[Notice]:
    """The notices of one item, which a question among them holds."""
    return [Notice(code, item, text, (item,) * code.outcome.asks) for code, text in messages]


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
