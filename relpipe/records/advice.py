"""What the plant teaches each item, and what each item is advised to do and should expect."""

from typing import Literal

from relpipe.records.base import Figure, Output, Range, Record
from relpipe.records.policy import ModelDraws, PolicyKind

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
    priors: dict[str, ItemPrior]


class Outlook(Record):
    """`equipment.<id>.outlook`: all units' failures under today's practice; None if unknown."""

    period_h: float
    expected: Figure
    range: tuple[int, int] | None


class Knowledge(Record):
    """What the history and the plant leave open about an item."""

    p_wears_out: float
    p_repair_renews: float
    own_share: float
    """How much of it comes from the item's own history, and not from the plant's other items."""


class Regime(Record):
    """How an item is renewed."""

    action: Action
    interval_h: Figure

    @property
    def from_renewal(self) -> bool:
        """Whether the interval counts from the last renewal, whatever has failed since."""
        return self.action in ("block", "minimal_repair")


class Saving(Record):
    """One unit's saving per hour on its clock, as expected and under equally likely models."""

    expected: float
    range: Range | None = None
    by_model: list[float] = []


class AdviseOutput(Output):
    """The one answer for an item, short of any limit for safety."""

    stage = "advise"
    outlook: Outlook
    today: Regime
    advised: Regime
    sentence: str
    reason: str = ""
    weighed: bool = False
    """False where a missing input leaves nothing to weigh, so that today's practice stands."""
    window_h: Range | None = None
    saving: Saving | None = None
    sure: Figure = None
    """The chance that a change gains, or that no change would gain as much as 5%."""
    knowledge: Knowledge | None = None
    """None where the study states the model."""
    difference: str = ""
    """Why the best fit's optimum is not the advice, where they differ."""
    unfailed_life_h: Figure = None
    """For an item that has not failed, the mean time between failures that its outlook means."""
    unfailed_draws: ModelDraws | None = None

    @property
    def changes(self) -> bool:
        """Whether anything should be done differently from today."""
        return self.advised != self.today
