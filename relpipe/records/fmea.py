"""Failure modes with their ranks, and the task that RCM gives each."""

from typing import Literal

from relpipe.consequences import Consequence
from relpipe.records.base import Output, Record
from relpipe.records.history import Clock
from relpipe.study.fuzzy import Variable, Weights


class StatedTask(Record):
    """The study's `OwnTask`, with its duration in hours."""

    task: str
    interval: str | None = None
    craft: str | None = None
    cost: float | None = None
    duration: float | None = None


class StatedFacts(Record):
    """The study's `Facts` of a mode and the plant's own tasks, with times in hours."""

    function: str | None = None
    functional_failure: str | None = None
    effect: str | None = None
    consequence: Consequence | None = None
    pf_interval: float | None = None
    time_to_act: float = 0.0
    wears_out: bool | None = None
    renewal: Literal["restoration", "discard"] | None = None
    risk_limit: float | None = None
    required_availability: float | None = None
    mtbf: float | None = None
    testable: bool = True
    tasks: tuple[StatedTask, ...] = ()

    @property
    def description(self) -> list[str]:
        """From function to effect, as far as they are stated."""
        return [text for text in (self.function, self.functional_failure, self.effect) if text]


class Occurrence(Record):
    """What an item's failures say of one of its modes."""

    score: int
    basis: str
    upper_bound: bool
    """The item's failures are shared with other modes in unknown parts."""
    contradiction: str | None
    mtbf_h: float | None
    cautious: bool
    """The failures are few, so `mtbf_h` is the short end of its 95% range."""
    history_mode: str | None = None
    """The mode of the history whose failures alone were counted."""


class Scorers(Record):
    """How far those who scored a mode agree. One scorer has no range."""

    count: int
    rpn_range: tuple[float, float] | None
    disagree: bool
    greatest_severity: float
    """Out of ten, whatever the study's scale."""


class FiredRule(Record):
    """A rule by the labels of its terms, and how strongly it fired."""

    severity: str
    occurrence: str
    detection: str
    risk: str
    strength: float


class ModeResults(Record):
    """One of `fmea.modes` of results.json."""

    id: str | None
    tag: str | None
    craft: str | None
    part: str
    mode: str
    item: str | None
    severity: float
    occurrence: float
    detection: float | None
    rpn: float
    fuzzy_rpn: float
    label: str
    critical: bool
    rank: int
    rpn_rank: int
    rank_range: tuple[int, int] | None
    history_occurrence: int | None
    contradicted: bool
    history_mode: str | None = None
    unsafe: bool
    """It harms people or the environment, by its consequence or by a severity of 9 or 10."""
    hidden: bool


class RankedMode(ModeResults):
    """A mode with all that lies behind its rank. The ranges are those as the weights shift."""

    facts: StatedFacts
    guards: list[str]
    """If it is unsafe or hidden, its item, or else those whose id, name or tag is its part."""
    scorers: Scorers
    rules: list[FiredRule]
    """Only those that carry the result."""
    weaker_rules: int
    rpn_range: tuple[float, float] | None
    critical_share: float | None
    borderline: bool
    history: Occurrence | None
    derived: bool
    """The occurrence was left blank, and is the history's."""
    history_rpn: float | None
    """The fuzzy RPN with the history's occurrence, where that contradicts the stated one."""

    @property
    def title(self) -> str:
        """The part and how it fails."""
        return f"{self.part}: {self.mode}"

    @property
    def places_gained(self) -> int:
        """By the fuzzy RPN, over the classic one."""
        return self.rpn_rank - self.rank

    @property
    def order(self) -> tuple[bool, bool, int, float]:
        """Sorts the unsafe modes first, then the hidden ones, each from the greatest risk down."""
        return not self.unsafe, not self.hidden and not self.unsafe, self.rank, -self.rpn


class StabilityResults(Record):
    """`fmea.stability` of results.json."""

    weight_shift: float
    weight_sets: int
    least_rank_correlation: float | None
    borderline: int


class MissingMode(Record):
    """One of `fmea.missing_modes` of results.json: a costly mode that no row of the FMEA names."""

    item: str
    mode: str
    failures: int
    cost: float | None
    downtime_h: float | None
    share: float
    """Of its item's cost of failures, or of their number where it has no costs."""


class FmeaResults(Record):
    """`fmea` of results.json. The modes are in the order of the input."""

    modes: tuple[ModeResults, ...]
    critical: int
    stability: StabilityResults | None
    missing_modes: tuple[MissingMode, ...] = ()


class Ranking(FmeaResults):
    """The results with each mode in full."""

    modes: tuple[RankedMode, ...]

    @property
    def ranked(self) -> list[RankedMode]:
        """The modes as people should read them."""
        return sorted(self.modes, key=lambda mode: mode.order)


class TermCurve(Record):
    """A fuzzy term, with its membership at each point of its scale."""

    label: str
    name: str
    weight: float
    membership: list[float]


class Scale(Record):
    """The terms of one score, or of the fuzzy RPN."""

    variable: Variable
    x: list[float]
    terms: list[TermCurve]


class FmeaOutput(Output):
    """The ranking, and the fuzzy system that gave it."""

    stage = "fmea"
    results: Ranking
    classic_correlation: float | None
    weights: Weights
    rule_count: int
    scales: list[Scale]
    surface_axis: list[float]
    surfaces: dict[int, list[list[float]]]
    """The fuzzy RPN by detection, severity and occurrence; infinite where no rule fires."""

    @property
    def detected(self) -> bool:
        """Whether the modes have detection scores."""
        return self.results.modes[0].detection is not None


class TimedTask(Record):
    """A task with its interval as written, and in hours where that is a plain duration."""

    task: str
    interval: str | None
    interval_h: float | None


class FurtherTask(Record):
    """A check or a renewal that a mode gets as well as its test."""

    task: str
    interval_h: float | None
    reason: str
    task_id: str | None = None
    cycle_h: float | None = None


class TaskResults(Record):
    """One of `rcm.tasks` of results.json."""

    part: str
    mode: str
    item: str | None
    consequence: Consequence | None
    task: str
    interval_h: float | None
    reason: str
    own_tasks: list[TimedTask]
    also: FurtherTask | None
    task_id: str | None = None
    """That of the task which carries it out."""
    cycle_h: float | None = None
    """That task's cycle. For a check, `interval_h` is the longest that RCM would allow."""


class ModeTask(TaskResults):
    """A task with the clock of its interval."""

    clock: Clock | None


class RcmResults(Record):
    """`rcm` of results.json. The tasks are in the order of `fmea.modes`."""

    tasks: tuple[TaskResults, ...]
    counts: dict[str, int]


class RcmTasks(RcmResults):
    """The results with each task in full."""

    tasks: tuple[ModeTask, ...]


class RcmOutput(Output):
    """The tasks, and what they demand of the plan."""

    stage = "rcm"
    results: RcmTasks
    guarded: list[str]
    """The items with an unsafe or hidden mode, which must not run to failure."""
    unlimited: list[str]
    """Those of them with such a mode for which no limit is stated, or none can be checked."""
    interval_limits_h: dict[str, float]
    """The intervals that risk limits demand."""
    ceilings_h: dict[str, float]
    """The longest to which cost may stretch today's interval of a guarded item."""
    unprotected: list[str]
    """The unsafe modes that have no task, the gravest first."""
    at_overhauls: list[str]
    """The unsafe and hidden modes for which the plant has a task at each overhaul."""
