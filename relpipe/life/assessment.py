"""Everything that says how far an item's model can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relpipe.life import goodness, prediction
from relpipe.life.arrays import Floats
from relpipe.life.bounds import bounds_of, likelihood_region
from relpipe.life.distributions import Distribution, NeverFails
from relpipe.life.fitting import Method, Sample
from relpipe.life.history import FEWEST_FAILURES, History
from relpipe.life.models import Model, name_of, parameters
from relpipe.life.pooling import Pooling, pooling_test
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.ranking import Candidate, rank, rank_repairs
from relpipe.life.selection import Choice, choose
from relpipe.year import HOURS_PER_YEAR

LEVEL = 0.05
"""A test with a p-value up to this counts as having rejected its claim."""
_MOST_FOR_FIT_TEST = 20_000


@dataclass(frozen=True, eq=False)
class Assessment:
    """The checks of one choice. Each is worked out when first read; None means too little data."""

    history: History
    choice: Choice
    asked: Method = field(default_factory=Method)
    """What the choice was made by, which the backtest repeats on the earlier history."""
    stream: Callable[[str], np.random.Generator] = lambda _: np.random.default_rng(0)
    """The random stream for each purpose."""
    confidence: float = 0.95
    held_back: float | None = None
    horizon: float = HOURS_PER_YEAR

    @property
    def is_process(self) -> bool:
        """Whether repairs leave some age behind."""
        return not isinstance(self.choice.model, Distribution)

    @cached_property
    def sample(self) -> Sample:
        """What the model was fitted to; for a given model, what it can be held against."""
        if self.choice.sample is not None:
            return self.choice.sample
        return self.history.runs if self.is_process else self.history.lives

    @property
    def has_shape(self) -> bool:
        """Whether there are enough failures to hold the form of a model against."""
        usable = self.choice.status in ("given", "fitted")
        perfect = isinstance(self.choice.model, NeverFails)
        return usable and not perfect and bool(self.sample.failures >= FEWEST_FAILURES)

    @cached_property
    def region(self) -> Model | None:
        """The edge of the likelihood-ratio region, for a fit by likelihood."""
        method = self.choice.method
        if method is None or method.criterion != "likelihood" or not self.sample.failures:
            return None
        return likelihood_region(method, self.sample, self.choice.model, self.confidence)

    @cached_property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """Likelihood-ratio bounds on each fitted parameter, the B10 life and the mean life."""
        if self.region is None or self.choice.method is None:
            return {}
        held = {key for key in ("shape", "q") if getattr(self.choice.method, key) is not None}
        values = parameters(self.region) | life_figures(self.region)
        return {
            key: bounds_of(np.asarray(value)) for key, value in values.items() if key not in held
        }

    @cached_property
    def fit_test(self) -> goodness.FitTest | None:
        """Whether the model describes the sample."""
        if not self.has_shape or self.sample.failures > _MOST_FOR_FIT_TEST:
            return None
        choice = self.choice
        if choice.method is None and isinstance(choice.model, Kijima):
            return None  # it may fail too often to simulate; the backtest checks it
        return goodness.fit_test(choice.method, self.sample, choice.model, self.stream("fit test"))

    @cached_property
    def curve_errors(self) -> goodness.CurveErrors | None:
        """How closely a power law follows the cumulative failures."""
        if isinstance(self.choice.model, PowerLaw) and self.sample.failures:
            return goodness.curve_errors(self.choice.model, self.history.runs)
        return None

    @cached_property
    def ranking(self) -> tuple[Candidate, ...]:
        """The models that could have been used, best first."""
        model = self.choice.model
        if not self.has_shape or self.choice.status == "given":
            return ()
        if self.is_process:
            return rank_repairs(self.history.runs, model if isinstance(model, Kijima) else None)
        lives = self.history.lives
        return self.choice.ranking or (rank(lives) if lives.failures >= FEWEST_FAILURES else ())

    @cached_property
    def pooling(self) -> Pooling | None:
        """Whether the units fail alike, at equal ages as the model counts age."""
        units = self.history.units
        if len(self.history.ongoing) < 2:
            return None
        model = self.choice.model
        if isinstance(model, Distribution):
            return pooling_test([unit.lives() for unit in units])
        every = (unit.runs(self.history.assumes_new) for unit in units)
        return pooling_test([runs.as_lives(model.q, model.kind) for runs in every])

    @cached_property
    def backtest(self) -> prediction.Backtest | None:
        """The recent past as predicted. A given model has seen none, so it predicts it all."""
        held_back, given = self.held_back, self.choice.status == "given"
        if given and held_back is None:
            held_back = np.inf
        # Rivals that cannot beat the Weibull on the whole history are not fitted again to a part.
        rivals = name_of(self.choice.model) != "weibull"
        return prediction.backtest(
            self.history,
            lambda early: self.choice if given else choose(early, self.asked, rivals),
            self.stream("backtest"),
            held_back,
            self.confidence,
        )

    @cached_property
    def ages(self) -> list[float]:
        """Each unit's age today, as the model counts it."""
        return [float(prediction.current_age(self.choice.model, u)) for u in self.history.ongoing]


def life_figures(model: Model) -> dict[str, Floats]:
    """The B10 life and the mean life of a distribution; a process has no single life."""
    if not isinstance(model, Distribution):
        return {}
    return {"b10_h": model.ppf(0.1), "mean_life_h": model.mean()}
