"""Expected failures of one unit over a stretch without preventive work."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.competing import Age, Competing
from relpipe.life.distributions import Distribution, Exponential, NeverFails, Weibull
from relpipe.life.models import Model
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.imperfect import kijima_curve
from relpipe.maintenance.renewal import renewal_curve

Count = Callable[[Floats], Floats]
"""Expected failures by each time of a one-dimensional array."""
_STEPS = 512
_PATHS = 8192


def jiang(life: Weibull, t: ArrayLike) -> Floats:
    """Jiang's (2010) approximation of the renewal function: p F(t) + (1 - p) H(t).

    H is the cumulative hazard and p = 1 - exp(-((shape - 1) / 0.8731)^0.9269). It holds for a
    shape of 1 or more and up to about the scale; beyond that it counts far too many failures.
    """
    if not suits_jiang(life):
        raise ValueError("Jiang's formula needs a two-parameter Weibull with a shape of 1 or more")
    p = -np.expm1(-(((life.shape - 1) / 0.8731) ** 0.9269))
    return floats(p * life.cdf(t) - (1 - p) * life.logsf(t))


def suits_jiang(model: Model) -> bool:
    """Whether the formula is defined for this model."""
    return isinstance(model, Weibull) and bool(model.shape >= 1 and model.location == 0)


def failure_count(model: Model, horizon: float, age: Age = 0.0) -> Count:
    """The count for a unit that starts at `age`, good for times up to `horizon`."""
    if isinstance(model, Competing) and not model.whole_unit:
        ages = age if isinstance(age, tuple) else (age,) * len(model.modes)
        counts = [failure_count(m, horizon, at) for m, at in zip(model.modes, ages, strict=True)]
        return lambda t: floats(sum(count(t) for count in counts))
    assert not isinstance(age, tuple)
    if isinstance(model, NeverFails):
        return np.zeros_like
    if isinstance(model, Exponential):
        return lambda t: t / model.mean_life
    if isinstance(model, PowerLaw):
        return lambda t: model.expected_failures(age + t) - model.expected_failures(age)
    if isinstance(model, Kijima):
        return _imperfect(model, horizon, age)
    mean = float(model.mean())
    steps = _STEPS if horizon < 8 * mean else 4 * _STEPS
    curve = renewal_curve(model, min(horizon, 200 * mean), steps)

    def from_new(t: Floats) -> Floats:
        return floats(curve(t)[0])

    return from_new if age == 0 else _delayed(model, from_new, horizon, age)


def _delayed(life: Distribution, from_new: Count, horizon: float, age: float) -> Count:
    """The first failure comes from the remaining life, and each one after it from a new unit."""

    so_far = max(float(life.logsf(age)), -1e300)

    def failed(t: Floats) -> Floats:
        return floats(-np.expm1(np.minimum(life.logsf(age + t) - so_far, 0)))

    grid = np.linspace(0, horizon, 4 * _STEPS + 1)
    later = np.convolve(np.diff(failed(grid)), from_new(grid[1:] - grid[1] / 2))
    return lambda t: failed(t) + np.interp(t, grid, np.append(0.0, later[: len(grid) - 1]))


@quiet
def _imperfect(model: Kijima, horizon: float, age: float) -> Count:
    """From the exact table where it applies; otherwise from stratified paths, always the same."""
    if age == 0:
        curve = kijima_curve(model, float(-model.first_failure.logsf(horizon)))
        if curve.horizon.item() >= horizon or model.kind == 2:
            return lambda t: floats(curve(t)[0])
    life, generator = model.first_failure, np.random.default_rng(0)
    ages, now, failures = np.full(_PATHS, age), np.zeros(_PATHS), np.zeros(_STEPS)
    for _ in range(2000):
        hazard = -np.log((generator.permutation(_PATHS) + 0.5) / _PATHS)
        run = np.maximum(life.age_at(hazard - life.logsf(ages)) - ages, 0.0)
        ages, now = model.age_after_repair(ages, run), now + run
        failures += np.histogram(now, _STEPS, (0, horizon))[0]
        if now.min() > horizon:
            break
    grid, counts = np.linspace(0, horizon, _STEPS + 1), np.append(0.0, failures.cumsum()) / _PATHS
    return lambda t: floats(np.interp(t, grid, counts))


def availability_at(
    count: Count, interval: ArrayLike, repair_h: float, preventive_h: float
) -> Floats:
    """One item renewed after every `interval`: A(T) = (T - m(T) Tr) / (T + Tp)."""
    t = np.atleast_1d(floats(interval))
    return (t - count(t) * repair_h) / (t + preventive_h)


def own_best_interval(
    model: Model, count: Count, horizon: float, repair_h: float, preventive_h: float
) -> float | None:
    """The interval of greatest A(T), or None unless one within the horizon beats never renewing."""
    grid = horizon * np.geomspace(1e-4, 1, 200)
    values = availability_at(count, grid, repair_h, preventive_h)
    best = int(values.argmax())
    parts = model.modes if isinstance(model, Competing) and not model.whole_unit else (model,)
    rates = (1 / float(part.mean()) if isinstance(part, Distribution) else None for part in parts)
    never = 1 - sum(np.inf if rate is None else repair_h * rate for rate in rates)
    if best in (0, len(grid) - 1) or values[best] <= max(never, values[0], values[-1]) + 1e-7:
        return None
    close = np.linspace(grid[best - 1], grid[best + 1], 400)
    return float(close[availability_at(count, close, repair_h, preventive_h).argmax()])
