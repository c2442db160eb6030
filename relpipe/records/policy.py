"""An item's best interval, the checks of it, and the ranges round it."""

from typing import Literal

from relpipe.records.base import Band, Figure, Output, Range, Record

PolicyKind = Literal["age", "block", "minimal_repair"]
Measure = Literal["money", "renewals", "downtime"]


class PolicyResults(Record):
    """`equipment.<id>.policy` of results.json, for one unit."""

    action: PolicyKind | Literal["run_to_failure"]
    interval_h: Figure
    window_h: Range | None
    current_interval_h: Figure
    cost_per_h: Figure
    run_to_failure_cost_per_h: Figure
    current_cost_per_h: Figure
    saving_per_h: Figure
    availability: Figure
    reason: str


class PolicyTerms(Record):
    """All of a policy but its model. Durations are on the item's clock."""

    kind: PolicyKind
    repair_cost: float
    preventive_cost: float
    repair_h: float
    preventive_h: float
    objective: Literal["cost", "availability"]
    reliability_floor: Figure
    per_running_hour: bool


class LossCurve(Record):
    """Loss and reliability against the interval, and the points that are marked on them."""

    interval_h: list[float]
    loss: list[float]
    reliability: list[float]
    optimum_h: float
    """The model's own, which is infinite for running to failure, whatever is advised."""
    least_loss: float
    at_floor: bool
    endless_loss: Figure
    today: tuple[float, float] | None


class RatioSweep(Record):
    """The optimum against the ratio of a failure's cost to a renewal's."""

    ratio: list[float]
    interval_h: list[float]
    own_ratio: float


class TornadoBar(Record):
    """One input at 20% less and more: the new optimum, its loss, and the loss of the old one."""

    input: str
    interval_h: list[float]
    loss: list[float]
    kept_loss: list[float]


class CycleCheck(Record):
    """Simulated cycles beside the formula."""

    cycles: int
    loss: float
    loss_error: float
    p_failure: float
    p_failure_error: float
    formula_p_failure: float
    agrees: bool


class PolicyChecks(Record):
    """What is shown beside an optimum."""

    sweep: RatioSweep | None = None
    tornado: list[TornadoBar] = []
    cycles: CycleCheck | None = None
    generations_h: list[float] = []
    """The best interval of each generation, where a population solver ran."""


class OptimiseOutput(Output):
    """The optimum of one item's best fit. It has no policy or terms where an input is missing."""

    stage = "optimise"
    instead: str = ""
    """What to tell the reader where there is no policy."""
    policy: PolicyResults | None = None
    terms: PolicyTerms | None = None
    in_money: bool = False
    """False where only the ratio of the costs is known."""
    costs_from_history: list[str] = []
    curve: LossCurve | None = None
    checks: PolicyChecks = PolicyChecks()

    @property
    def measure(self) -> Measure:
        """What its losses are counted in."""
        by_cost = self.terms is None or self.terms.objective == "cost"
        return "downtime" if not by_cost else "money" if self.in_money else "renewals"


class BootstrapResults(Record):
    """`equipment.<id>.bootstrap` of results.json. Only the model's own parameters are set."""

    shape: Range | None = None
    scale_h: Range | None = None
    location_h: Range | None = None
    median_h: Range | None = None
    sigma: Range | None = None
    mean_h: Range | None = None
    sd_h: Range | None = None
    q: Range | None = None
    interval_h: Range | None
    cost_per_h: Range | None
    saving_per_h: Range | None
    p_preventive_pays: Figure
    p_saving: Figure
    unbounded: int | None
    samples: int
    failed: int


class ModelDraws(Record):
    """Models that the history allows, with a list for each parameter."""

    model: str
    parameters: dict[str, list[float]]
    kind: int


class BootstrapOutput(Output):
    """One item's resamples. A thin history has draws of its rate, but no ranges."""

    stage = "bootstrap"
    ranges: BootstrapResults | None = None
    draws: ModelDraws | None = None
    mode_draws: list[ModelDraws | None] = []
    """For each of `FitOutput.parts`; None where the study gives its model."""
    from_posterior: bool = False
    loss_band: Band | None = None
    reliability_band: Band | None = None
