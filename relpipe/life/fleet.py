"""How failure rates are spread over a fleet, and what that says of each member.

Rates follow a gamma distribution with a shape a and a rate b. A member with x failures in the time
t then has the posterior Gamma(a + x, b + t) (Gaver and O'Muircheartaigh, 1987).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats, floats

_LOG_SHAPES = np.linspace(np.log(0.1), np.log(300), 25)
_OFFSETS = 0.25 * np.sinh(np.linspace(-3.9, 3.9, 61))
_AT_ONCE = 256  # members; the tables of a whole fleet would take gigabytes


class Spread(NamedTuple):
    """A gamma distribution of rates: its shape, and its rate in hours. Its mean is their ratio."""

    shape: float
    hours: float


def log_marginal(failures: Floats, hours: Floats, shape: Floats, mean: Floats) -> Floats:
    """Each member's negative binomial log-likelihood, but for terms without the spread."""
    rate = shape / mean
    combinations = special.gammaln(shape + failures) - special.gammaln(shape)
    return floats(combinations - shape * np.log1p(hours / rate) - failures * np.log(rate + hours))


def likeliest_spread(failures: Floats, hours: Floats) -> Spread:
    """The maximum of the marginal likelihood. For members that are alike, the pooled rate."""
    pooled = max(failures.sum(), 0.5) / hours.sum()
    centre, reach = np.log([3.0, pooled]), np.array([6.0, 6.0])
    steps = np.linspace(-1, 1, 7)
    for _ in range(24 if failures.any() else 0):
        shape, mean = np.exp(centre[:, None] + reach[:, None] * steps)
        total = log_marginal(failures, hours, shape[:, None, None], mean[:, None]).sum(axis=-1)
        best = np.unravel_index(total.argmax(), total.shape)
        centre, reach = np.log([shape[best[0]], mean[best[1]]]), reach / 2
    shape, mean = np.exp(centre)
    return Spread(float(shape), float(shape / mean))


def spreads_without_each(
    failures: Floats, hours: Floats, wider: Spread | None = None
) -> list[Spread]:
    """For each member, the rates to expect from the others, with the doubt about their spread.

    The members may be one class of a `wider` fleet. Their mean is then like one of its rates, and
    they are taken to be rather more alike than it is.
    """
    centre = likeliest_spread(failures, hours) if failures.any() or not wider else wider
    log_mean = np.log(centre.shape / centre.hours) + _OFFSETS
    shape, mean = np.exp(_LOG_SHAPES)[:, None], np.exp(log_mean)
    usual = np.log(max(2 * wider.shape, 2.0)) if wider else 0.0
    # Until some member has failed, Jeffreys's prior keeps the mean from sinking to zero.
    failing = 1 + np.sum(failures > 0) - (failures > 0)
    prior = -0.5 * ((np.log(shape) - usual) / 1.2) ** 2 + np.log(np.gradient(log_mean))
    shares = [slice(at, at + _AT_ONCE) for at in range(0, failures.size, _AT_ONCE)]

    def own(some: slice) -> Floats:
        return log_marginal(failures[some, None, None], hours[some, None, None], shape, mean)

    def moments(some: slice) -> Floats:
        of_mean = 0.5 * log_mean / failing[some, None, None]
        if wider:
            of_mean = wider.shape * log_mean - wider.hours * mean
        others = prior + of_mean + together - own(some)
        weights = np.exp(others - others.max(axis=(1, 2), keepdims=True))
        weights /= weights.sum(axis=(1, 2), keepdims=True)
        means, shapes = ((weights * x).sum(axis=(1, 2)) for x in (log_mean, np.log(shape)))
        doubt = (weights * (log_mean - means[:, None, None]) ** 2).sum(axis=(1, 2))
        return np.array([means, shapes, doubt])

    together = sum(own(some).sum(axis=0) for some in shares)
    log_means, log_shapes, doubt = np.hstack([moments(some) for some in shares])
    shapes = 1 / (np.exp(-log_shapes) + doubt)  # the two relative variances add up
    return [
        Spread(*pair) for pair in np.column_stack([shapes, shapes / np.exp(log_means)]).tolist()
    ]
