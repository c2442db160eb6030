"""What the plant teaches each item, and what each item is advised to do and should expect."""

from typing import Literal

from relpipe.records.base import Figure, Output, Range, Record
from relpipe.records.fit import LifeResults
from relpipe.records.notices import Code
from relpipe.records.policy import Measure, ModelDraws, PolicyKind

Pattern = Literal["early", "random", "wear", "unclear"]
Action = PolicyKind | Literal["run_to_failure"]


class ItemPrior(Record):
    """The weight of each repair effect and group of shapes, and a gamma's shape and hours."""

    groups: list[list[float]]
    rates: tuple[float, float] | None
    start_age_h: float
    """How old its units may have been when the records began."""


class LearningResults(Record):
    """`learning` of results.json: the items that have a history, and the gamma of their rates."""

    items: int
    wearing_share: float
    renewing_share: float
    rate_shape: float
    rate_time_h: float


class LearnOutput(Output):
    """Each item's prior. There are no results where fewer than two items have a history."""

    stage = "learn"
    results: LearningResults | None
    priors: dict[str, bytes]
    """Each `ItemPrior` as stored, so that a batch of a fleet unpacks only its own."""

    def prior(self, item_id: str) -> ItemPrior | None:
        """None for an item whose model is given."""
        packed = self.priors.get(item_id)
        return ItemPrior.model_validate_json(packed) if packed else None


class Outlook(Record):
    """`equipment.<id>.outlook`: all units' failures under today's practice; None if unknown."""

    period_h: float
    expected: Figure
    range: tuple[int, int] | None


class Knowledge(Record):
    """What the history and the plant leave open about an item."""

    p_wears_out: float
    p_repair_renews: float
    p_modes: float
    """The chance that its modes fail in ways of their own, and are more than labels."""
    own_share: float
    """How much of it comes from the item's own history, and not from the plant's other items."""


class EarlyFailures(Record):
    """Failures within a short time of a repair or renewal, and how many chance would give."""

    failures: int
    expected: float
    within_h: float


class ModeResults(Record):
    """`equipment.<id>.modes.<name>`. The cost and downtime are those of all its failures."""

    failures: int
    cost: Figure
    downtime_h: Figure
    pattern: Pattern
    break_even_ratio: Figure
    """For wear, how many renewals of its part a failure must cost before they pay."""
    pooled: bool
    soon_after_work: EarlyFailures | None
    life: LifeResults


class Regime(Record):
    """How an item is renewed."""

    action: Action
    interval_h: Figure

    @property
    def from_renewal(self) -> bool:
        """Whether the interval counts from the last renewal, whatever has failed since."""
        return self.action in ("block", "minimal_repair")

    def no_rarer_than(self, today: "Regime") -> "Regime":
        """Itself, or what comes nearest. A count that each repair restarts may never fall due."""
        if today.interval_h and (self.interval_h is None or self.interval_h >= today.interval_h):
            return self if self.interval_h == today.interval_h and self.from_renewal else today
        if today.from_renewal and not self.from_renewal:
            return Regime(action=today.action, interval_h=self.interval_h)
        return self


class Saving(Record):
    """One unit's saving per hour on its clock, as expected and under equally likely models."""

    expected: float
    range: Range | None = None
    by_model: list[float] = []
    beyond: float = 0.0
    """What the models add to it at ages beyond those on record."""
    chance: Figure = None
    """That the change pays."""

    @property
    def whole(self) -> float:
        """With what lies beyond the records."""
        return self.expected + self.beyond

    def times(self, factor: float) -> "Saving":
        """For another time, or for several units. The range is left out."""
        scaled = {"expected": self.expected * factor, "beyond": self.beyond * factor, "range": None}
        return self.model_copy(update=scaled | {"by_model": [x * factor for x in self.by_model]})

    def less(self, cost: float) -> "Saving":
        """After a further cost."""
        low, high = (None if end is None else end - cost for end in self.range or (None, None))
        lower = {"expected": self.expected - cost, "range": self.range and (low, high)}
        return self.model_copy(update=lower | {"by_model": [x - cost for x in self.by_model]})


class Choice(Record):
    """The bounds within which a fitted item's practices were weighed."""

    horizon_h: float
    kinds: list[bool]
    """Whether an interval counts by age, for each kind that it may have."""
    shortest_h: float
    step_h: Figure
    """The longest interval that the records can check; None where they could check any."""
    oldest_h: float
    """The longest that a unit has run without any event."""
    in_hours: bool
    by_calendar: Action
    """The name of a calendar interval."""

    def regime(self, interval_h: float, by_age: bool) -> Regime:
        """An infinite interval is none."""
        action = "age" if by_age else self.by_calendar
        never = interval_h == float("inf")
        return Regime(action="run_to_failure" if never else action, interval_h=interval_h)


class YearsWork(Record):
    """What one unit brings in a calendar year."""

    renewals: float
    failures: float
    waiting_h: float = 0.0
    """For crews and spares."""


class StoredSource(Record):
    """The models of some modes, or without any of the item as a whole."""

    modes: list[str]
    kind: int
    points: int
    table: str


class StoredModels(Record):
    """What `inputs/stored_models.py` packs and unpacks."""

    sources: list[StoredSource]
    whole_unit: bool
    count: int


class CostCurve(Record):
    """What one unit loses in an hour on its clock, against the interval."""

    interval_h: list[float]
    loss: list[float]
    never: Figure
    """Without any renewal."""
    today: Figure
    """Under today's practice, which may count its interval otherwise than the curve does."""
    measure: Measure


class AdviseOutput(Output):
    """What would be best for an item on its own. The stage `decide` makes a cycle of it."""

    stage = "advise"
    outlook: Outlook
    today: Regime
    advised: Regime
    reason: str
    """Why that is best, or else why nothing could be weighed."""
    held: list[Code] = []
    """The open questions about it. With any, `advised` is `today`."""
    life_in_doubt: bool = False
    """Whether one of them is about its model, from which no limit then follows."""
    weighed: bool = False
    """False where a missing input leaves nothing to weigh, so that today's practice stands."""
    window_h: Range | None = None
    saving: Saving | None = None
    sure: Figure = None
    """The chance that the change pays, also where that cannot be put in money."""
    missed: Figure = None
    """Where today's practice stays, the chance that a change would have saved over 5%."""
    floor_h: Figure = None
    """The longest interval that keeps its reliability floor."""
    knowledge: Knowledge | None = None
    """None where the study states the model."""
    modes: dict[str, ModeResults] = {}
    break_even_ratio: Figure = None
    """Without costs, how many renewals a failure must cost before they pay."""
    difference: str = ""
    """Why the best fit's optimum is not the advice, where they differ."""
    unfailed_life_h: Figure = None
    """For an item that has not failed, the mean time between failures that its outlook means."""
    unfailed_draws: ModelDraws | None = None
    models: StoredModels | None = None
    work_today: YearsWork | None = None
    """In the years for which its practices were weighed."""
    choice: Choice | None = None
    """None where the study states the model, or nothing was weighed."""
    curve: CostCurve | None = None
    """Only for an item's pages."""

    @property
    def uses_modes(self) -> bool:
        """Whether its failures are best described mode by mode."""
        return self.knowledge is not None and self.knowledge.p_modes >= 0.5

    @property
    def changes(self) -> bool:
        """Whether anything should be done differently from today."""
        return self.advised != self.today
