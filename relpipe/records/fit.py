"""An item's failure model, the checks of it, and the curves that show it."""

from typing import Literal

from relpipe.records.base import Band, Figure, Output, Range, Record

Status = Literal["given", "fitted", "too_few_failures", "no_failures", "no_maximum", "withheld"]
Criterion = Literal["likelihood", "least_squares"]


class Verdict(Record):
    """A test, or two None where the failures are too few for it."""

    statistic: Figure
    p: Figure


class TrendTests(Record):
    """`equipment.<id>.trend` of results.json."""

    laplace: Verdict
    mil_hdbk_189: Verdict
    lewis_robinson: Verdict
    mann: Verdict
    serial_correlation: Verdict


class FitVerdict(Record):
    """A test of whether the model describes the failures."""

    test: str
    statistic: Figure
    p: float


class CurveFit(Record):
    """How closely a power law follows the cumulative failures."""

    sse: Figure
    rmse: Figure
    r_squared: Figure


class BacktestResult(Record):
    """The end of the history, as predicted without it and as it came. None is countless."""

    period_h: float
    expected: Figure
    range: tuple[int | Figure, int | Figure]
    observed: int


class LifeResults(Record):
    """`equipment.<id>.life` of results.json. Of the parameters, only the model's own are set."""

    model: str
    shape: Figure = None
    scale_h: Figure = None
    location_h: Figure = None
    median_h: Figure = None
    sigma: Figure = None
    mean_h: Figure = None
    sd_h: Figure = None
    q: Figure = None
    kind: int = 1
    status: Status
    reason: str
    method: Criterion | None
    b10_h: Figure
    mean_life_h: Figure
    rate_upper_per_h: Figure
    bounds: dict[str, Range]
    fit_test: FitVerdict | None
    curve_errors: CurveFit | None
    pooling: Verdict | None
    backtest: BacktestResult | None
    starts: dict[str, float] = {}
    """For a life in starts, its parameters and figures in those, such as `scale` and `b10`."""

    @property
    def known(self) -> bool:
        """Whether the model is the item's own, and not a constant rate for want of failures."""
        return self.status in ("given", "fitted")

    @property
    def parameters(self) -> dict[str, float]:
        """The model's parameters, under their keys in results.json."""
        every = {"shape": self.shape, "scale_h": self.scale_h, "location_h": self.location_h}
        every |= {"median_h": self.median_h, "sigma": self.sigma, "mean_h": self.mean_h}
        every |= {"sd_h": self.sd_h, "q": self.q}
        return {key: value for key, value in every.items() if value is not None}


class FitMethod(Record):
    """The model that was fitted, and the parameters that were held or given a prior."""

    model: str
    criterion: Criterion
    shape: Figure
    shape_between: tuple[float, float] | None
    q: Figure
    kind: int


class Rival(Record):
    """A model in the ranking, with its AICc points behind the best; None where it has no fit."""

    title: str
    behind: Figure
    used: bool


class BacktestBasis(Record):
    """What the backtest predicted from."""

    title: str
    failures_before: int
    given_ages: bool


class Curve(Record):
    """Values against age, with their bounds where there are any."""

    age_h: list[float]
    value: list[float]
    band: Band | None = None


class ProbabilityPlot(Record):
    """Points as shares failed; the model as cumulative hazard, which rounding spares near 100%."""

    points: Curve
    model: Curve


class StepPlot(Record):
    """An estimate that needs no model, up to `end_h`, and the model beside it."""

    steps: Curve
    end_h: float
    model: Curve | None


class CumulativePlot(StepPlot):
    """Mean failures over `each` units or cycles. The backtest runs from a point to a range."""

    since_renewal: bool
    each: int
    backtest: tuple[tuple[float, float], float, tuple[float, float]] | None = None


class FitOutput(Output):
    """One item's model."""

    stage = "fit"
    trend: TrendTests
    life: LifeResults
    title: str
    method: FitMethod | None
    """What gives the model again from a resample; None where nothing was fitted."""
    ages_h: list[float]
    """Each unit's age today as the model counts it: since an event or a renewal, or virtual."""
    ranking: list[Rival]
    backtest: BacktestBasis | None
    probability: ProbabilityPlot | None
    cumulative: CumulativePlot | None
    survival: StepPlot | None
    intensity: Curve | None
    modes: dict[str, "FitOutput"] = {}
    """The same for each failure mode, without warnings of its own."""
    apart: list[str] = []
    """The modes that are not in the `pool` of the rare ones."""
    pool: "FitOutput | None" = None
    renews_unit: bool = False
    """Whether a repair of one mode renews them all."""

    @property
    def parts(self) -> list["FitOutput"]:
        """The fits that together cover every failure once, in the order of `mode_groups`."""
        return [*(self.modes[name] for name in self.apart), *filter(None, [self.pool])]
