"""The simulated runs of the plant, and the figures and verdicts that follow from them."""

from typing import Literal

from pydantic import Field

from relpipe.records.advice import YearsWork
from relpipe.records.base import Figure, Output, Record

BEST_INTERVALS = "recommended"
"""The public name of the case in which each item has its own optimum, where that is firm.

It is not the maintenance plan, which also holds the limits for safety.
"""
Objective = Literal["cost", "availability"]
TrialVerdict = Literal["contradicted", "undecided", "confirmed"]
"""From the worst to the best."""


class Batches(Record):
    """One part's runs of a plant. The totals are those of `plant.simulation.figures.Runs`."""

    horizon_h: float
    sizes: list[float]
    plant: dict[str, list[float]]
    item_ids: tuple[str, ...]
    items: dict[str, list[list[float]]]


class Endless(Record):
    """A run that would not end, and the item that keeps it going."""

    item: str


class CaseRuns(Record):
    """A case, and the one that it is compared with. A part may have no batch to run."""

    baseline: str | None
    crews: int | None
    batches: Batches | Endless | None


class Trial(Record):
    """An item under a rival to its best interval. The interval is on the item's clock."""

    item: str
    rival: str
    interval_h: Figure
    objective: Objective


class Scope(Record):
    """What was simulated. The counts other than `units` and `trial_runs` are of items."""

    units: int
    outside: int
    from_history: bool
    costed: bool
    best_h: dict[str, Figure]
    """The best interval of each item but the `unsupported`, which keep today's practice."""
    unsupported: int
    changed: int
    untried: int
    trial_runs: int


class SimulateOutput(Output):
    """One part. All parts say the same, but for their batches."""

    stage = "simulate"
    scope: Scope
    cases: dict[str, CaseRuns]
    trial_baseline: Batches | Endless | None
    trials: list[tuple[Trial, Batches | Endless | None]]
    never_renewed: list[str]
    """The items that grow ever worse under today's practice."""


class Estimate(Record):
    """A simulated figure. Only a case's lost energy and cost have percentiles."""

    mean: float
    standard_error: float
    p10: "Estimate | None" = None
    p50: "Estimate | None" = None
    p90: "Estimate | None" = None

    @property
    def clear(self) -> bool:
        """Whether it is more than two standard errors from zero."""
        return abs(self.mean) > 2 * self.standard_error


class _Captioned(Record):
    @property
    def by_caption(self) -> dict[str, Estimate | None]:
        """The figures that have a title, under which they stand in the tables."""
        fields = type(self).model_fields
        return {title: figure for name, figure in self if (title := fields[name].title)}


class PlantFigures(_Captioned):
    """A case's figures, or their changes. All are None where it could not be simulated."""

    availability: Estimate | None = Field(title="Availability")
    plant_failures: Estimate | None = Field(title="Trips within the horizon")
    trips_per_year: Estimate | None = Field(title="Trips per year")
    partial_trips_per_year: Estimate | None = Field(title="Partial trips per year")
    equivalent_availability: Estimate | None = Field(title="Equivalent availability")
    forced_outage_rate: Estimate | None = Field(title="Forced outage rate")
    equivalent_forced_outage_rate: Estimate | None = Field(title="Equivalent forced outage rate")
    lost_mwh_per_year: Estimate | None = Field(title="Lost MWh per year")
    cost_per_year: Estimate | None = Field(title="Cost per year")
    work_cost_per_year: Estimate | None = Field(title="Cost of work per year")
    crews_busy: Estimate | None = Field(title="Crews at work")
    crew_load: Estimate | None = Field(title="Crew load")
    crew_wait_h: Estimate | None = Field(title="Wait for a crew per failure (h)")
    stockouts_per_year: Estimate | None = Field(title="Stock-outs per year")


class _Horizon(Record):
    """As a last base class, it puts its key first."""

    horizon_h: Figure


class ComparedCase(PlantFigures, _Horizon):
    """A case other than today's, with its change from today's on the same draws."""

    difference: PlantFigures


class ItemFigures(_Captioned):
    """All units of one item together, under today's practice."""

    loss_share: Estimate = Field(title="Share of the loss")
    failures_per_year: Estimate = Field(title="Failures per year")
    renewals_per_year: Estimate = Field(title="Renewals per year")
    trips_per_year: Estimate = Field(title="Trips per year")
    lost_h_per_year: Estimate = Field(title="Hours of full output lost per year")
    cost_per_year: Estimate | None = Field(title="Cost per year")
    crew_wait_h_per_year: Estimate = Field(title="Hours waiting for a crew per year")
    spare_wait_h_per_year: Estimate = Field(title="Hours waiting for a spare per year")
    stockouts_per_year: Estimate = Field(title="Stock-outs per year")


class RivalInterval(Record):
    """What another interval would add for the whole plant, and what that says of the best one."""

    interval_h: Figure
    extra_cost_per_year: Estimate
    extra_lost_h_per_year: Estimate
    verdict: TrialVerdict


class ItemCheck(Record):
    """An item's best interval against its rivals, with the worst of their verdicts."""

    interval_h: Figure
    objective: Objective
    rivals: dict[str, RivalInterval]
    verdict: TrialVerdict


class SimulationResults(PlantFigures, _Horizon):
    """`simulation` of results.json: today's figures, and the other cases below them."""

    runs: int
    items: dict[str, ItemFigures]
    shutdown_loss_share: Estimate | None
    recommended: ComparedCase
    """The case `BEST_INTERVALS`."""
    run_to_failure: ComparedCase
    scenarios: dict[str, ComparedCase]
    checks: dict[str, ItemCheck]

    @property
    def ranked(self) -> list[tuple[str, ItemFigures]]:
        """The items by their share of the loss, the greatest first."""
        return sorted(self.items.items(), key=lambda item: -item[1].loss_share.mean)


class Ranged(Record):
    """An expected figure, its sampling error, and its range over the models that are left open."""

    mean: float
    standard_error: float
    range: tuple[float, float]


class CostedCase(Record):
    """One course of action over the plan's horizon. Costs include the holding of spares."""

    cost_per_year: Ranged | None
    deferred_per_year: float
    """The part of that cost which is work left to later years, beyond what today's leaves."""
    availability: Ranged
    equivalent_availability: Ranged
    lost_mwh_per_year: Ranged | None
    saving_per_year: Ranged | None
    """Against today's practice; for one of `PlanCosting.options`, against the plan."""
    p_saving: Figure
    beyond_limits: list[str] = []
    """The items that it leaves unrenewed for longer than safety or a reliability floor allows."""


class SpareStock(Record):
    """`planning.spares.<id>`: the stock that costs least, and what it gains over today's."""

    stock: int
    stock_today: int
    holding_per_year: float
    """Of one spare."""
    saving_per_year: float
    p_stockout: float
    """The share of the failures that find the shelf empty."""
    stockouts_per_year: float


class PlanCosting(Record):
    """The plan and its rivals, all on the same drawn models, shutdown lengths and prices."""

    horizon_h: float
    runs: int
    discount_rate: float
    """Where it is above zero, a yearly cost is the level payment of the same present value."""
    today: CostedCase
    planned: CostedCase
    intervals: CostedCase | None
    """Each item at its advised interval, within its limit for safety, with today's spares."""
    programmes: dict[str, CostedCase]
    scenarios: dict[str, CostedCase]
    spares: dict[str, SpareStock]
    options: dict[str, CostedCase]
    """The scenarios that clearly pay on top of the plan, the best first."""

    @property
    def derates(self) -> bool:
        """Whether the plant also loses a part of its output, so that availability flatters it."""
        return self.today.availability.mean - self.today.equivalent_availability.mean > 1e-9


class CostingOutput(Output):
    """The plan against today's practice; None where either could not be simulated."""

    stage = "costing"
    plan: PlanCosting | None = None
    today: dict[str, YearsWork] = {}
    rivals: dict[str, dict[str, CostedCase]] = {}
    """The `programmes` and `scenarios`, which a second part costs at the same time."""

    @staticmethod
    def whole(parts: list["CostingOutput"]) -> PlanCosting | None:
        """The plan with its rivals."""
        plan = parts[0].plan if parts else None
        return plan and plan.model_copy(update=parts[-1].rivals)


class CompareOutput(Output):
    """Every case against today's practice. The hours are those of today's average year."""

    stage = "compare_cases"
    results: SimulationResults
    scope: Scope
    forced_h: Figure
    planned_h: Figure
    derated_h: Figure

    @property
    def worst(self) -> list[tuple[str, float]]:
        """Each item that loses any output, with its share of the loss, the greatest first."""
        shares = ((name, item.loss_share.mean) for name, item in self.results.ranked)
        return [(name, share) for name, share in shares if share > 0]

    @property
    def contradicted(self) -> list[str]:
        """The items that do better in the plant under a rival to their best interval."""
        return [name for name, c in self.results.checks.items() if c.verdict == "contradicted"]
