"""The interval between overhauls, and the chance of human error in one."""

from typing import Literal

from relpipe.records.base import Figure, Output, Range, Record

SENSITIVITY_STEP = 0.2
ReliabilitySource = Literal["given", "diagram", "screened_diagram"]
Mark = Literal[
    "today", "first_break_even", "last_break_even", "best_profit", "least_loss", "least_cost"
]


class RatedTask(Record):
    """A task's success likelihood index, and its chance of going wrong each time."""

    task: str
    times: int
    sli: float
    error_probability: float
    weakest_factor: str | None


class HumanErrorResults(Record):
    """`human_error` of results.json, with the worst task first."""

    reliability: float
    slope: float
    intercept: float
    tasks: list[RatedTask]


class Factor(Record):
    """A factor, and the human reliability were it rated one point better throughout."""

    name: str
    weight: float
    improved: float


class HumanErrorOutput(Output):
    """The tasks and the factors of a SLIM study."""

    stage = "human_error"
    results: HumanErrorResults
    factors: list[Factor]


class NearestWeibull(Record):
    """A Weibull for the whole plant, and its greatest error in reliability."""

    shape: float
    scale_h: float
    error: float


class PlantReliability(Record):
    """Where the plant's reliability comes from, and how many items' failures count in it."""

    source: ReliabilitySource
    items: int | None
    weibull: NearestWeibull | None


class HeatRateLine(Record):
    """The regression of the heat rate, in kcal/kWh, on the time since the overhaul."""

    intercept: float
    slope_per_h: float
    slope_range: tuple[float, float]
    r_squared: float
    readings: int
    last_reading_h: float


class SecondOpinion(Record):
    """What a population solver found, and by what share it differs from the exact one."""

    name: str
    best_profit_h: Figure
    least_cost_h: Figure
    generations: int
    difference: float


class Sensitivity(Record):
    """The best interval, and its profit or else cost, with one input lower and higher."""

    input: str
    best_h: Range
    per_h: Range


class OverhaulResults(Record):
    """`overhaul` of results.json. An interval at an end of the search is None."""

    best_profit_h: Figure
    least_loss_h: Figure
    least_cost_h: Figure
    break_even_h: Range | None
    window_h: Range | None
    profitable: bool | None
    """None without an income."""
    profit_per_h: Figure
    least_cost_per_h: Figure
    current_interval_h: Figure
    current_profit_per_h: Figure
    current_cost_per_h: Figure
    gain_per_h: Figure
    human_reliability: float
    reliability: PlantReliability
    heat_rate: HeatRateLine | None
    solver: SecondOpinion | None
    unscreened_best_h: Figure
    sensitivity: list[Sensitivity]
    advice: str
    interval_h: Figure = None
    """Its decided cycle, which the results add along with the next."""
    major_failure_chance: Figure = None
    """Of any major failure within `interval_h`."""

    @property
    def best_h(self) -> float | None:
        """The interval of the best profit or least loss, or without an income the least cost."""
        if self.profitable is None:
            return self.least_cost_h
        return self.best_profit_h or self.least_loss_h


class IntervalRates(Record):
    """What one interval comes to: a row of the table `overhaul`."""

    interval_h: float
    failure_probability: float
    risk_per_h: float
    maintenance_per_h: float
    cost_per_h: float
    income_per_h: float | None
    profit_per_h: float | None


class ReliabilityCurves(Record):
    """The chance of running without a plant failure, against the time since the overhaul."""

    time_h: list[float]
    plant: list[float]
    unscreened: list[float] | None
    weibull: list[float] | None


class Readings(Record):
    """Measured heat rates, and when they were taken."""

    time_h: list[float]
    heat_rate: list[float]


class MajorRisk(Record):
    """A major failure, and its chance within each of `risk_times_h`."""

    item: str | None
    age_h: float
    loss: float
    probability: list[float]


class OverhaulOutput(Output):
    """The best interval, and the curves on which it lies."""

    stage = "overhaul"
    results: OverhaulResults
    guarded: list[str]
    """The items of major failures that harm people and have no limit."""
    wanted_h: Figure
    """On cost alone: the best interval, unless today's is as good."""
    safe_h: Figure
    """The longest that the stated limits allow."""
    guards: list[str]
    """What it guards against without a limit, and how to state one."""
    held: list[str]
    """The held items on which its figures rest."""
    price: float
    """Of one overhaul, with the output that is lost while it lasts."""
    risk_times_h: list[float]
    upkeep_per_h: list[float]
    """At each of those intervals, all else that it weighs: risk and upkeep, less any income."""
    searched_h: tuple[float, float]
    curve: list[IntervalRates]
    marks: dict[Mark, IntervalRates]
    """The intervals of interest, the shortest first."""
    reliability: ReliabilityCurves
    readings: Readings | None
    major_failures: list[MajorRisk]
