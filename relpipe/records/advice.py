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


class StoredSource(Record):
    """The equally likely models of some modes, or without any of the item as a whole."""

    modes: list[str]
    kind: int
    points: int
    table: str


class StoredModels(Record):
    """What `inputs/stored_models.py` packs and unpacks."""

    sources: list[StoredSource]
    whole_unit: bool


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
    """The chance that a change gains, or that no change would gain as much as 5%."""
    beyond_records: bool = False
    """Most units would outlive the oldest age on record, so wear there would not have shown."""
    floor_h: Figure = None
    """The longest interval that keeps its reliability floor."""
    capped: bool = False
    """The records cannot support a much longer interval, whatever it seems to save."""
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
    horizon_h: Figure = None
    """How far ahead a fitted item's practices were played."""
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
