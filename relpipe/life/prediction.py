"""Failures to come, and how well the same method would have predicted the recent past."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.bootstrap import Resampling, bootstrap
from relpipe.life.distributions import Distribution, Exponential, NeverFails
from relpipe.life.fitting import NoMaximumError
from relpipe.life.history import FEWEST_FAILURES, History, Unit
from relpipe.life.models import Model, first_failure, rescaled, take
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.life.sampling import walk
from relpipe.life.selection import Choice

DRAWS = 400
"""Refits that stand for what is unknown about the parameters."""
HELD_BACK = 0.3
_PATHS = 500
_MOST_LIVES = 200
_MOST_STEPS = 2000
_MOST_CELLS = 20_000


class Prediction(NamedTuple):
    """Failures of all units together, with a range for chance and for the fit's uncertainty."""

    horizon: float
    """Hours ahead: less than was asked for where the item fails too often to simulate."""
    expected: float
    low: float
    high: float


class Backtest(NamedTuple):
    """A prediction made at a cut-off, and what happened."""

    prediction: Prediction
    observed: int
    failures_before: int
    model: Model
    given_ages: bool
    """True where the prediction takes the ages that the units reached as known."""

    @property
    def ok(self) -> bool:
        """Whether the observed number lies in the predicted range."""
        return self.prediction.low <= self.observed <= self.prediction.high


def _ages(model: Model, unit: Unit) -> Floats:
    """The model's age at the start of each stretch between events. Hour 0 counts as age 0."""
    if isinstance(model, Distribution):
        return np.zeros(unit.lengths.size)
    return unit.stretches.virtual_ages(model.q, model.kind)


def current_age(model: Model, unit: Unit) -> Floats:
    """The unit's age at the end of observation, as the model (or each of a batch) counts it."""
    return floats(_ages(model, unit)[..., -1] + unit.lengths[-1])


def gathered_hazard(model: Model, unit: Unit, after: float = 0.0) -> Floats:
    """The failures that the model expects after the hour `after`, at the ages really reached."""
    skipped = np.clip(after - np.append(0.0, unit.events), 0.0, unit.lengths)
    later = skipped < unit.lengths
    ages = (_ages(model, unit) + skipped)[..., later]
    return floats(_hazard(model, ages, (unit.lengths - skipped)[later]).sum(axis=-1))


def parameter_draws(choice: Choice, rng: np.random.Generator) -> Model:
    """A batch of models that the history allows; a given model comes back as it is.

    They come from a short bootstrap. A constant rate has a gamma distribution, which also serves
    for one or two failures.
    """
    method, sample, model = choice.method, choice.sample, choice.model
    if method is None or sample is None:
        return model
    if isinstance(model, Exponential):
        failures = max(float(sample.failures), 1.0)
        return rescaled(model, failures / rng.gamma(failures + 0.5, size=(DRAWS, 1)))
    # A long history leaves little doubt, which fewer refits show well enough.
    size = max(sample.count.size, float(sample.failures))
    refits = int(np.clip(_MOST_CELLS / size, 20, DRAWS))
    resampling: Resampling = "parametric" if sample.failures < _MOST_STEPS else "non_parametric"
    draws = bootstrap(method, sample, model, refits, rng, resampling)
    if draws.model is None:
        raise NoMaximumError("no resample of the history has a best fit")
    return take(draws.model, np.arange(DRAWS) % (draws.samples - draws.failed))


def mean_failures(
    model: PowerLaw | Kijima, ages: Floats, rng: np.random.Generator
) -> Floats | None:
    """Expected failures from new to each of ascending `ages`; None if too many to simulate."""
    if isinstance(model, PowerLaw):
        return model.expected_failures(ages)
    counts = np.zeros(ages.size)
    for steps, step in enumerate(walk(model, np.full(_PATHS, ages[-1]), 0.0, rng)):
        counts += np.searchsorted(np.sort((step.start + step.length)[step.failed]), ages)
        if steps == _MOST_STEPS:
            return None
    return counts / _PATHS


def backtest(
    history: History,
    refit: Callable[[History], Choice],
    rng: np.random.Generator,
    held_back: float | None = None,
    confidence: float = 0.95,
) -> Backtest | None:
    """Choose a model without the last `held_back` hours of each unit, and predict those hours.

    Preventive work after the cut-off is often timed by the failures, so it cannot be replayed on
    fixed dates. Where there is any, or too many failures to simulate, the prediction is the hazard
    that the early model gathers over the ages that the units really reached. None where too little
    precedes the cut-off.
    """
    units = [unit for unit in history.units if unit.end > 0]
    if not units:
        return None
    if held_back is None:
        held_back = HELD_BACK * max(unit.end for unit in units)
    early = History(tuple(u.up_to(max(u.end - held_back, 0.0)) for u in units), history.lifetimes)
    choice = refit(early)
    if choice.status != "given" and (early.failures < FEWEST_FAILURES or early.exposure == 0):
        return None
    pairs = list(zip(units, early.units, strict=True))
    later = np.concatenate([unit.failed[past.events.size :] for unit, past in pairs])
    spans = floats([unit.end - past.end for unit, past in pairs])
    simulated = predict(choice, early.units, spans, rng, confidence) if later.all() else None
    if (prediction := simulated) is None:
        expected, means = (
            np.sum([gathered_hazard(model, unit, past.end) for unit, past in pairs], axis=0)
            for model in (choice.model, parameter_draws(choice, rng))
        )
        prediction = Prediction(spans.max(), float(expected), *_poisson_range(means, confidence))
    return Backtest(prediction, int(later.sum()), early.failures, choice.model, not simulated)


def predict(
    choice: Choice,
    units: Sequence[Unit],
    spans: Floats,
    rng: np.random.Generator,
    confidence: float,
) -> Prediction | None:
    """The units' failures in their next `spans`, without preventive work; None if too many."""
    model, draws = choice.model, parameter_draws(choice, rng)
    ages, drawn_ages = (np.stack([current_age(m, u) for u in units], -1) for m in (model, draws))
    horizon = float(spans.max())
    if isinstance(model, PowerLaw | Exponential | NeverFails):
        expected, means = _hazard(model, ages, spans), _hazard(draws, drawn_ages, spans)
        low, high = _poisson_range(means.sum(-1), confidence)
        return Prediction(horizon, float(expected.sum()), low, high)
    if isinstance(model, Distribution) and horizon > 2 * _MOST_LIVES * model.mean():
        return None
    repeats = -(-_PATHS // len(units))
    paths = walk(model, np.tile(spans, repeats), np.tile(ages, repeats), rng)
    runs = [(step.age, step.length) for step in islice(paths, _MOST_STEPS)]
    if len(runs) == _MOST_STEPS:
        return None
    # The hazard gathered has the mean of the count, and less noise where failures are rare.
    total = float(_hazard(model, *np.concatenate(runs, axis=1)).sum())
    draw = np.repeat(np.arange(DRAWS), len(units))
    start = np.broadcast_to(drawn_ages, (DRAWS, len(units))).ravel()
    counts = np.zeros(DRAWS)
    for steps, step in enumerate(walk(take(draws, draw), np.tile(spans, DRAWS), start, rng)):
        counts += np.bincount(draw[step.path], step.failed, DRAWS)
        if steps == _MOST_STEPS:
            counts[draw[step.path]] = np.inf
            break
    tail = int((1 - confidence) / 2 * DRAWS)
    low, high = np.sort(counts)[[max(tail - 1, 0), -max(tail, 1)]]
    return Prediction(horizon, total / repeats, float(low), float(high))


@quiet
def _hazard(model: Model, age: Floats, run: Floats) -> Floats:
    first = first_failure(model)
    hazard = np.where(age > 0, first.logsf(age), 0.0) - first.logsf(age + run)
    return np.where(run > 0, np.where(np.isnan(hazard), np.inf, hazard), 0.0)


def _poisson_range(means: ArrayLike, confidence: float) -> tuple[float, float]:
    """The central range of a count that is Poisson with any one of `means`."""
    mean = np.minimum(np.ravel(floats(means)), 1e15)

    def quantile(share: float) -> float:
        below, above = -1, int(2 * mean.max() + 50)
        while above - below > 1:
            middle = (below + above) // 2
            reached = special.pdtr(middle, mean).mean() >= share
            below, above = (below, middle) if reached else (middle, above)
        return above if above < 1e14 else np.inf

    return quantile((1 - confidence) / 2), quantile((1 + confidence) / 2)
