"""What ingest found: each item's history for the models, and what the report shows of the rows."""

from collections.abc import Sequence
from typing import Literal

from relpipe.display import Starts, Unit
from relpipe.records.base import Figure, Output, Record
from relpipe.records.notices import Code, Outcome
from relpipe.records.questions import withholds

UNCLASSIFIED = "unclassified"
"""The mode of the failures that no code or rule names."""
Clock = Literal["calendar", "duty", "meter"]


class UnitHistory(Record):
    """One unit's events, in hours on its item's clock from the start of its window."""

    tag: str
    new_at_start: bool
    end_h: float
    events_h: list[float]
    failed: list[bool]
    costs: list[Figure] = []
    """What each event cost, where that is known. Empty where none has a cost."""
    retired: bool = False
    modes: list[str] = []
    """The failure mode of each event, and "" for a renewal. Empty where the study names none."""

    @property
    def renewals_h(self) -> list[float]:
        """When it was renewed preventively."""
        return [at for at, failed in zip(self.events_h, self.failed, strict=True) if not failed]

    @property
    def since_renewal_h(self) -> float:
        """Its time since the last preventive renewal, or failing that since the start."""
        return self.end_h - max(self.renewals_h, default=0.0)

    @property
    def since_event_h(self) -> float:
        """Its time since the last failure or renewal, or failing that since the start."""
        return self.end_h - max(self.events_h, default=0.0)

    def used_h(self, from_renewal: bool) -> float:
        """How much it has run of an interval that counts `from_renewal`, or else from any event."""
        return self.since_renewal_h if from_renewal else self.since_event_h

    def start_known(self, from_renewal: bool) -> bool:
        """Whether the records show when that count began. If not, it may have run for longer."""
        return bool(self.new_at_start or (self.renewals_h if from_renewal else self.events_h))


class Tally(Record):
    """What a meter has `gained` in the last `hours` of the calendar, at a few of them from 0."""

    hours: list[float]
    gained: list[float]


class UnitDates(Record):
    """A unit's window and events in the calendar. A table of ages gives no dates."""

    tag: str
    start: str | None
    end: str | None
    renewals: list[str]
    failures: list[str] = []
    gaps: list[tuple[str, str]] = []
    hour_meter: Tally | None = None
    start_counter: Tally | None = None


class SeparateLives(Record):
    """A life table. A life ended between `low_h` and `high_h`, which is None for a survivor."""

    low_h: list[float]
    high_h: list[Figure]
    count: list[int]
    entry_h: list[float]
    modes: list[str] = []
    """The failure mode of each life, and "" for a survivor. Empty where the study names none."""


class ModeRecord(Record):
    """One failure mode of one item: its count, and the means of its orders where they are known."""

    failures: int
    repair_h: Figure
    repair_cost: Figure


class ItemHistory(Output):
    """What the models are fitted to. It does not depend on the files' form or order."""

    stage = "history"
    units: list[UnitHistory]
    """Each unit since the last gap in its records, if they have any."""
    before_gaps: list[UnitHistory] = []
    """The units' earlier stretches, each of which ends at a gap."""
    lives: SeparateLives
    clock: Clock
    clock_rate: float
    """Hours on the item's clock for each calendar hour in service."""
    start_h: float | None = None
    """Hours on the item's clock for one start, on average."""
    in_starts: bool = False
    """Whether its life is counted in starts. Each of its ages is then its starts x `start_h`."""
    dated: bool = False
    """Whether its events have dates, and not only ages."""
    dates: list[UnitDates] = []
    """For each of `units`."""
    last_day: str | None = None
    """The last that the records of its units in service cover."""
    renewals_read: bool = False
    """Whether the exports would show that a renewal was done."""
    modes: dict[str, ModeRecord] = {}
    """Every mode that has a failure, the most frequent first. Empty where the study names none."""
    repair_h: Figure = None
    """The mean of the orders, like the next three."""
    repair_cost: Figure = None
    preventive_h: Figure = None
    preventive_cost: Figure = None
    derates: int = 0
    """Its forced derates, which are not among its failures."""
    held: list[Code] = []
    """The open questions about its rows."""

    def counting(self, in_starts: bool, start_h: float | None) -> "ItemHistory":
        """With what is known of its starts, if anything."""
        known = {"in_starts": in_starts, "start_h": start_h}
        return self.model_copy(update=known) if in_starts or start_h else self

    @property
    def timeless(self) -> bool:
        """Whether nothing ties its starts to the calendar. Each then counts as 1 on its clock."""
        return self.in_starts and self.start_h is None

    def shown_in(self, time_unit: str) -> Unit:
        """The unit in which a reader gets its ages and intervals."""
        return Starts(self.start_h or 1.0) if self.in_starts else time_unit

    @property
    def in_service(self) -> list[int]:
        """The places of the `units` that are not retired."""
        return [at for at, unit in enumerate(self.units) if not unit.retired]

    @property
    def stretches(self) -> list[UnitHistory]:
        """All the time that was observed: what counts for failures, lives and exposure."""
        return [*self.units, *self.before_gaps]

    @property
    def failures(self) -> int:
        """Those of its units, and of its separate lives."""
        lives = zip(self.lives.count, self.lives.high_h, strict=True)
        undated = sum(count for count, high in lives if high is not None)
        return undated + sum(sum(unit.failed) for unit in self.stretches)


class Observed(Record):
    """`equipment.<id>.history` of results.json."""

    failures: int
    renewals: int
    observed_h: float
    operating_h: float
    clock: Clock | Literal["starts"]
    start_h: Figure = None
    """Set only where the item's life is in starts, or its rate of starts is known."""
    mtbf_h: Figure
    mttr_h: Figure
    availability: Figure
    failure_downtime_h: Figure
    failure_cost: Figure
    equivalent_availability: Figure = None
    """This and the rest are set only where a source names the item's megawatts or its reserve."""
    forced_outage_rate: Figure = None
    equivalent_forced_outage_rate: Figure = None

    def counting(self, in_starts: bool, start_h: float | None) -> "Observed":
        """With what is known of its starts. Without their rate, it has no MTBF in hours."""
        if not in_starts:
            return self.model_copy(update={"start_h": start_h}) if start_h else self
        mtbf_h = self.mtbf_h if start_h else None
        return self.model_copy(update={"clock": "starts", "start_h": start_h, "mtbf_h": mtbf_h})

    def shown_in(self, time_unit: str) -> Unit:
        """Like `ItemHistory.shown_in`."""
        return Starts(self.start_h or 1.0) if self.clock == "starts" else time_unit

    @property
    def timeless(self) -> bool:
        """Like `ItemHistory.timeless`."""
        return self.clock == "starts" and self.start_h is None

    @property
    def between_failures_h(self) -> float | None:
        """The MTBF on the item's clock, also where that counts starts and knows no hours."""
        return self.operating_h / self.failures if self.timeless and self.failures else self.mtbf_h

    def without(self, held: Sequence[Code]) -> "Observed":
        """With None for each figure that hangs on these questions. The counts stay."""
        hanging = {
            Outcome.HOLD_LIVES: {"mtbf_h"},
            Outcome.HOLD_COSTS: {"failure_cost"},
            Outcome.HOLD_DOWNTIME: {
                *("mttr_h", "availability", "failure_downtime_h", "equivalent_availability"),
                *("forced_outage_rate", "equivalent_forced_outage_rate"),
            },
        }
        keys = {key for outcome, own in hanging.items() if withholds(held, outcome) for key in own}
        return self.model_copy(update=dict.fromkeys(keys & self.model_fields_set))


class Year(Record):
    """Calendar hours over all units."""

    year: int
    observed_h: float
    down_h: float
    availability: float


class Failures(Record):
    """An item's failures, as they stay from night to night. `when` is a date, or else an age."""

    tag: list[str]
    when: list[str | float]
    order: list[str]


class LedgerRow(Record):
    """One line of the ledger, where a text that is absent is empty."""

    file: str
    line: int
    sheet: str = ""
    order: str
    tag: str
    date: str
    age_h: Figure
    """As the row states it. This and the next two are starts, for an item that counts in those."""
    life_h: Figure = None
    """Since the unit's last failure or renewal."""
    since_renewal_h: Figure = None
    age_known: bool = True
    cost: Figure = None
    downtime_h: Figure = None
    became: str
    failure: str
    reason: str
    note: str
    description: str
    count: int


class ItemRows(Record):
    """How many rows an item has, and the latest of them."""

    files: list[str]
    count: int
    used: int
    latest: list[LedgerRow]


class ItemDetails(Record):
    """What an item's own pages show of its records."""

    failures: Failures = Failures(tag=[], when=[], order=[])
    years: list[Year] = []
    rows: ItemRows = ItemRows(files=[], count=0, used=0, latest=[])


class TrackedItem(Record):
    """What the records show of one item without a model."""

    observed: Observed
    tags: list[str] = []
    dated: bool = False
    packed: bytes = b"{}"
    """Its details as stored. A fleet's would take a gigabyte to unpack, and few are asked for."""

    def details(self) -> ItemDetails:
        """Unpacked anew at each call."""
        return ItemDetails.model_validate_json(self.packed)


class FileSummary(Record):
    """One file: its rows, how many of them a newer file replaces, and the days that they span."""

    name: str
    rows: int
    superseded: int
    first: str | None
    last: str | None


class SourceSummary(Record):
    """One source: the days of its first and last row, and those of its observed period."""

    file: str
    kind: str
    files: int
    rows: int
    used: int
    first: str | None
    last: str | None
    observed: tuple[str, str] | None
    superseded: int = 0
    open_end: bool = False
    """Whether its newest file lacks a final line end."""
    quiet_days: int = 0
    """The longest time between two of its rows."""
    gaps: list[tuple[str, str]] = []


class Share(Record):
    """An item's place in a Pareto ranking."""

    item: str
    value: int | float
    share: float
    running: float


class Pareto(Record):
    """The items with any failures, downtime or cost, the greatest first."""

    failures: list[Share]
    downtime: list[Share]
    cost: list[Share]


class RowTotals(Record):
    """`ingest` of results.json."""

    rows: int
    used: int
    set_aside: dict[str, int]


class IngestOutput(Output):
    """The sources and the items as they were read."""

    stage = "ingest"
    totals: RowTotals
    items: dict[str, TrackedItem]
    pareto: Pareto
    sources: list[SourceSummary] = []
    became: dict[str, int] = {}
    """How many of the used rows became what."""
    reasons: dict[str, str] = {}
    """A sentence for each reason to set a row aside."""
    years: list[Year] = []
