"""Models side by side on one sample, by Akaike's criterion corrected for few failures."""

import math
from typing import NamedTuple

from relpipe.life.distributions import Distribution
from relpipe.life.fitting import DISTRIBUTIONS, NoMaximumError, fit
from relpipe.life.likelihood import log_likelihood
from relpipe.life.lives import Lives
from relpipe.life.models import name_of, parameters
from relpipe.life.processes import Kijima
from relpipe.life.runs import Runs

FEWEST_FOR_LOCATION = 5
"""With fewer failures, no third parameter is fitted to a Weibull."""


class Candidate(NamedTuple):
    """One line of a ranking. Without a maximum it has no distribution and an infinite AICc."""

    name: str
    distribution: Distribution | None
    """For a process, that of the first failure."""
    log_likelihood: float
    aicc: float


def rank(lives: Lives) -> tuple[Candidate, ...]:
    """Every distribution, fitted by likelihood, best first."""
    return tuple(sorted((_fitted(name, lives) for name in DISTRIBUTIONS), key=lambda c: c.aicc))


def rank_repairs(runs: Runs, kijima: Kijima | None = None) -> tuple[Candidate, ...]:
    """Repairs as old, repairs as new, a constant rate and any fitted Kijima model, best first."""
    runs = runs.without_ties()
    as_new = runs.as_lives(0.0)
    candidates = [
        _fitted("weibull", runs.as_lives(1.0))._replace(name="power_law"),
        _fitted("weibull", as_new),
        _fitted("exponential", as_new),
    ]
    if kijima is not None:
        lives = runs.as_lives(kijima.q, kijima.kind)
        candidates.append(_scored("kijima", kijima.first_failure, lives, 3))
    return tuple(sorted(candidates, key=lambda c: c.aicc))


def _fitted(name: str, lives: Lives) -> Candidate:
    try:
        enough = name != "weibull3" or lives.failures >= FEWEST_FOR_LOCATION
        model = fit(name, lives) if enough else None
    except NoMaximumError:
        model = None
    if not isinstance(model, Distribution) or name_of(model) != name:
        return Candidate(name, None, -math.inf, math.inf)
    return _scored(name, model, lives, len(parameters(model)))


def _scored(name: str, model: Distribution, lives: Lives, k: int) -> Candidate:
    value = float(log_likelihood(model, lives))
    # Suspensions say little about a shape, so the small-sample term counts failures.
    spare = max(float(lives.failures) - k - 1, 1.0)
    return Candidate(name, model, value, 2 * k - 2 * value + 2 * k * (k + 1) / spare)
