"""The dated plan: its jobs and outages, what it spends, and where its limits bite."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Literal

from relpipe import display
from relpipe.records.base import Figure, Output, Range, Record
from relpipe.records.simulation import PlanCosting, Ranged, SpareStock
from relpipe.records.tasks import Cycle, Proposal

JobKind = Literal["renewal", "inspection", "test", "overhaul"]
Limit = Literal[
    "safety",
    "reliability_floor",
    "at_most",
    "accepted",
    "months",
    "notice",
    "stagger",
    "budget",
    "crews",
]
Move = Literal[
    "outage", "statutory", "budget", "backlog", "crews", "notice", "calendar", "accepted"
]


class PlannedJob(Record):
    """One of `planning.jobs`: a task on one unit, on one day."""

    id: str
    """Its task, its unit, its year and its place in that year, which no dropped row changes."""
    task_id: str
    date: str
    item: str | None
    """None for the overhaul, and for a failure mode that names no item."""
    tag: str | None
    task: str
    kind: JobKind
    duration_h: Figure
    cost: Figure
    """Parts and labour, without lost output. None where it is not known."""
    outage: str | None = None
    """The start of the outage in which it is done."""
    stops: str | None = None
    """The block that stands still in that outage, unless the plant does."""
    booked: bool = False
    """Whether the accepted plan holds it."""
    due: str | None = None
    """When its interval or limit runs out, where that is before `date`."""
    rank: int | None = None
    """Its place among the jobs that are overdue at the start; 1 is the most pressing."""
    limited: bool = False
    """A safety limit or a reliability floor bounds how late it may be."""
    moved_by: Move | None = None
    """Why it is not a whole cycle after the job before."""
    craft: str | None = None
    repeats_h: Figure = None
    """A round that comes more often than weekly is listed once, with its interval."""


class PlannedOutage(Record):
    """One of `planning.outages`: a stop of the plant, or of one block."""

    start: str
    duration_h: float
    items: list[str]
    """Those that it renews."""
    cause: Literal["renewals", "statutory", "overhaul"]
    stops: str | None
    """The block that stands still; None for the plant."""
    cost: float
    """Of stopping and starting, without its jobs or the lost output."""
    lost_output_cost: float


class PlannedYear(Record):
    """What the plan spends in one calendar year, without lost output."""

    year: int
    spending: float
    """On the jobs with a price, which is what the budget counts."""
    budget: Figure
    shutdowns: float = 0.0
    """On stopping and starting, and on an overhaul without a stated price."""
    repairs: Figure = None
    """Expected, less the renewals that they make needless."""
    spares: float = 0.0
    """For holding the stocks."""
    total: Figure = None
    total_range: Range | None = None


class PutOff(Record):
    """A unit whose work the budget delays or drops."""

    task_id: str
    item: str | None
    tag: str | None
    wanted: str
    """The first date that moved."""
    date: str | None
    """None where it moved beyond the horizon."""
    extra_cost: float
    """What its further failures are expected to cost, less the work saved."""


class Clash(Record):
    """Limits that cannot all be met. The last of `limits` gave way."""

    limits: list[Limit]
    items: list[str]
    message: str


class Schedule(Record):
    """What the planning stage decides. Without a `start` it has no jobs, and `missing` says why."""

    start: str | None
    horizon_h: float
    missing: str | None
    jobs: list[PlannedJob]
    outages: list[PlannedOutage]
    years: list[PlannedYear]
    put_off: list[PutOff]
    budget_cost: Figure
    """What keeping to the budget is expected to cost over the horizon."""
    clashes: list[Clash]
    discount_rate: float
    """Continuous, per year."""
    present_spending: float
    """The present value of `years`."""


class Forced(Record):
    """A limit, or the plant's own decision, and the tasks that it changes."""

    by: Literal[
        "safety",
        "reliability_floor",
        "at_most",
        "months",
        "notice",
        "budget",
        "decided",
        "accepted",
    ]
    tasks: list[str]


class Yearly(Record):
    """A figure per year: as the history has it, and as today's practice is expected to bring it."""

    recorded: float
    modelled: float
    apart: bool
    """Whether the two are far apart, and further than chance explains."""


class Track(Record):
    """One item's, or all items' together."""

    renewals: Yearly
    failures: Yearly
    downtime_h: Yearly | None
    """The hours for which failures keep units out of service, where the orders give them."""

    @property
    def by_name(self) -> dict[str, Yearly]:
        """The figures that are known, by what they count."""
        timed = {"hours out after failures": self.downtime_h} if self.downtime_h else {}
        return {"planned renewals": self.renewals, "failures": self.failures} | timed

    @property
    def apart(self) -> bool:
        """Whether any of them is."""
        return any(own.apart for own in self.by_name.values())


class TrackRecord(Track):
    """`planning.track_record`: today's practice against the history, in all and by item."""

    simulated: bool
    items: dict[str, Track]


class PlanningResults(Schedule):
    """`planning` of results.json: the schedule, and what it is worth."""

    cycles: list[Cycle]
    accepted: str | None
    """The last day of the records on which the accepted plan was made."""
    proposals: list[Proposal]
    totals_leave_out: list[str]
    """The items whose repairs cannot be priced or foretold."""
    saving_per_year: Figure
    """From the simulation where there is one, and else from the items' advice."""
    saving_range: Range | None
    saving_beyond_records_per_year: Figure
    """What the models add to it at ages that no unit has reached."""
    forced_by: list[Forced]
    """What rules out today's practice, and may make the plan dearer."""
    track_record: TrackRecord | None
    p_saving: Figure
    """This and the rest need a simulation."""
    cost_per_year: Ranged | None
    spares: dict[str, SpareStock]
    costing: PlanCosting | None


class PlannedUnit(Record):
    """When one unit is renewed, in calendar hours from the start."""

    tag: str | None
    copy_number: int | None
    """Its copy in the diagram, if it has one."""
    renewals_h: list[float]
    outages: list[int | None] = []
    """For each of those, its place among the outages if it is done in one."""
    since_h: float | None = None
    """Without a history, how long before the start it is taken to have been renewed."""


class PlannedItem(Record):
    """One item's renewals, for the simulation."""

    on_cycle: bool
    """Every job falls when its cycle runs out."""
    by_date: bool
    """Its dates are the plan. Otherwise its cycle is, and a failure may move the later dates."""
    units: list[PlannedUnit]


class FollowedJob(Record):
    """One of `follow_up.jobs`: a booked job that has fallen due, or was done early."""

    task_id: str
    item: str
    tag: str | None
    date: str
    state: Literal["done", "late", "open", "overdue", "missed"]
    """An `open` one can still be on time. A later job or a repair has overtaken a `missed` one."""
    done_on: str | None


class FollowUp(Record):
    """`follow_up` of results.json: what has happened since the plan was accepted."""

    since: str
    until: str
    jobs_due: int
    jobs_done: int
    jobs_late: int
    """Of those that are done."""
    jobs_overdue: int
    jobs: list[FollowedJob]
    failures: int
    expected_failures: Figure
    expected_failures_range: tuple[int, int] | None
    spending: float
    """On the repairs and renewals that the orders show."""
    expected_spending: Figure
    expected_spending_range: Range | None
    outside: list[Literal["failures", "spending"]]
    """What lies outside its range."""
    missing: str | None
    """Why there are no ranges."""
    leaves_out: list[str]
    """The items that have failed, but are not counted since the promise does not cover them."""

    @property
    def lapsed(self) -> bool:
        """Whether the yearly review is due."""
        return (date.fromisoformat(self.until) - date.fromisoformat(self.since)).days > 366

    def verdicts(self, currency: str | None) -> list[str]:
        """A sentence for each figure that is outside its range."""
        money, found = partial(display.money, currency=currency), []
        figures: dict[str, tuple[float, Range | None, Callable[[float], str]]] = {
            "failures": (self.failures, self.expected_failures_range, display.number),
            "spending": (self.spending, self.expected_spending_range, money),
        }
        for name in self.outside:
            value, ends, show = figures[name]
            side = "above" if ends and value > (ends[1] or 0) else "below"
            found.append(
                f"{name.capitalize()} since {self.since} {'are' if name == 'failures' else 'is'} "
                f"{side} the promised range: {show(value)}, against {display.span(ends, show)}."
            )
        return found


class Booking(Record):
    """What an acceptance has to keep of one task on one unit."""

    jobs: list[str]
    done: list[str]
    """The latest jobs that are taken as done without an order."""
    due: str | None
    """When its meter is expected to end its cycle."""


class Dated(Record):
    """A schedule, and the same in hours for the simulation."""

    results: Schedule
    items: dict[str, PlannedItem]
    outages_h: list[float]
    """When each of `results.outages` starts."""
    due: dict[str, dict[str, str | None]]
    """By task and tag, the first job; or else the cycle's end, if that is after the plan."""
    followed: list[FollowedJob] = []
    bookings: dict[str, dict[str, Booking]] = {}
    """For `relpipe accept`, by task and tag."""
    overhaul_since_h: float = 0.0
    """From the last overhaul until the start."""


class DraftOutput(Dated, Output):
    """The dates of the proposed cycles, without any budget."""

    stage = "draft"


class PlanningOutput(Dated, Output):
    """The dates of the decided cycles."""

    stage = "planning"
    unbudgeted: Dated | None = None
    """For the simulation, the plan without the budget, where that is another."""


class Spread(Record):
    """An expected figure, and the range that holds it nine times in ten."""

    low: float
    mean: float
    high: float


class SpendingOutput(Output):
    """What the plan's failures will cost to repair."""

    stage = "spending"
    repairs: list[Spread] = []
    """In each year of the plan."""
    left_out: list[str] = []
    promised: dict[int, tuple[Spread, Spread]] = {}
    """For `relpipe accept`: failures and spending by so many days after the records end."""
    unpromised: list[str] = []
    unpriced: list[str] = []
