"""The best overhaul interval, the break-even points, and how the inputs move them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.life.models import rescaled
from relpipe.maintenance.overhaul import OverhaulModel, Polynomial
from relpipe.maintenance.solvers import Minimum, Solver, minimise

Curve = Callable[[Floats], Floats]
Span = tuple[float | None, float | None]
"""Two times; None where the span goes on past that end of the range."""
ALL_BUT_CERTAIN = 0.95
"""The chance of a plant failure beyond which counting only one understates the risk."""


@dataclass(frozen=True)
class OverhaulOptima:
    """What a search found. A minimum at a bound of the range is no optimum."""

    least_cost: Minimum
    best_profit: Minimum | None
    """The minimum of minus the profit; None without an income."""
    break_even: Span | None
    """The profitable intervals around the best; None where there are none."""
    window: Span
    """The intervals within 1% of the best profit, or without an income of the least cost."""
    ridge: float | None
    """Where the search for the best stopped, if only certain failure makes longer ones better."""

    @property
    def best(self) -> Minimum:
        """The best profit, or without an income the least cost."""
        return self.best_profit or self.least_cost

    @property
    def profitable(self) -> bool | None:
        """Whether any interval makes a profit; None without an income."""
        return None if self.best_profit is None else self.best_profit.value < 0

    def near_best(self, interval: float) -> bool:
        """Whether an interval lies in the window."""
        low, high = self.window
        return (low or 0) <= interval <= (high or interval)


@dataclass(frozen=True)
class Effect:
    """The best interval when one input is lowered and when it is raised."""

    name: str
    intervals: tuple[float | None, float | None]
    values: tuple[float, float]
    """The profit per hour there, or without an income the cost."""


def objective(model: OverhaulModel) -> Curve:
    """What is minimised: minus the profit, or without an income the cost."""
    return model.cost_rate if model.income is None else lambda t: -model.profit_rate(t)


def search_overhaul(
    model: OverhaulModel,
    low: float = 24.0,
    high: float = 175320.0,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
) -> OverhaulOptima:
    """Search the intervals from `low` to `high` hours."""
    least_cost = _least(model, model.cost_rate, low, high, solver, rng)
    goal = objective(model)
    profit = None if model.income is None else _least(model, goal, low, high, solver, rng)
    best = profit or least_cost
    break_even = _span(goal, 0.0, best.x, low, high) if profit and profit.value < 0 else None
    window = _span(goal, best.value + 0.01 * abs(best.value), best.x, low, high)
    return OverhaulOptima(least_cost, profit, break_even, window, _ridge(model, goal, low, high))


def sensitivity(model: OverhaulModel, low: float, high: float, step: float = 0.2) -> list[Effect]:
    """Search again with each input that the model has, `step` lower and `step` higher."""
    sign = 1 if model.income is None else -1
    effects = []
    for (name, lower), (_, higher) in zip(
        _variations(model, 1 - step), _variations(model, 1 + step), strict=True
    ):
        a, b = (_least(varied, objective(varied), low, high) for varied in (lower, higher))
        intervals = (None if a.at_bound else a.x, None if b.at_bound else b.x)
        effects.append(Effect(name, intervals, (sign * a.value, sign * b.value)))
    return effects


def _least(
    model: OverhaulModel,
    curve: Curve,
    low: float,
    high: float,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
) -> Minimum:
    high = _ridge(model, curve, low, high) or high
    found = minimise(curve, low, high, solver, rng)
    # Where the least value is about zero, rounding can hide from the solver that it is an end.
    if math.isclose(found.x, high, rel_tol=1e-6):
        return replace(found, at_bound="high")
    return replace(found, at_bound="low") if math.isclose(found.x, low, rel_tol=1e-6) else found


def _ridge(model: OverhaulModel, curve: Curve, low: float, high: float) -> float | None:
    """The peak that parts a real dip of the curve from a deeper one where failure is certain.

    The model charges one failure at most, so far enough out it always pays to wait longer.
    """
    grid = np.geomspace(low, high, 513)
    values, sound = curve(grid), model.failure_probability(grid) <= ALL_BUT_CERTAIN
    deepest = int(values.argmin())
    dips = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] < values[2:]))
    dips = dips[sound[dips] & (dips < deepest)]
    if sound[deepest] or not dips.size:
        return None
    return float(grid[dips[-1] + values[dips[-1] : deepest].argmax()])


def _variations(model: OverhaulModel, factor: float) -> Iterator[tuple[str, OverhaulModel]]:
    def times(polynomial: Polynomial) -> Polynomial:
        return tuple(factor * term for term in polynomial)

    yield "plant_life", replace(model, reliability=lambda t: model.reliability(t / factor))
    if model.human_reliability < 1:
        error = min(factor * (1 - model.human_reliability), 1)
        yield "human_error", replace(model, human_reliability=1 - error)
    yield "maintenance_cost", replace(model, maintenance_cost=times(model.maintenance_cost))
    if any(model.production_loss):
        yield "production_loss", replace(model, production_loss=times(model.production_loss))
    if model.shutdown_cost:
        yield "shutdown_cost", replace(model, shutdown_cost=factor * model.shutdown_cost)
    if majors := model.major_failures:
        dearer = tuple(replace(major, loss=factor * major.loss) for major in majors)
        yield "major_loss", replace(model, major_failures=dearer)
        longer = tuple(replace(major, life=rescaled(major.life, factor)) for major in majors)
        yield "major_failure_life", replace(model, major_failures=longer)
    if income := model.income:
        yield "tariff", replace(model, income=replace(income, tariff=factor * income.tariff))
        yield "output", replace(model, income=replace(income, output_kw=factor * income.output_kw))
        if income.heat_price:
            priced = replace(income, heat_price=factor * income.heat_price)
            yield "fuel_price", replace(model, income=priced)
            if any(rise := income.heat_rate[1:]):
                steeper = replace(income, heat_rate=(income.heat_rate[0], *times(rise)))
                yield "heat_rate_rise", replace(model, income=steeper)


def _span(curve: Curve, level: float, inside: float, low: float, high: float) -> Span:
    return _crossing(curve, level, inside, low), _crossing(curve, level, inside, high)


def _crossing(curve: Curve, level: float, start: float, stop: float) -> float | None:
    """The first time on the way from `start` to `stop` at which the curve rises above `level`."""
    for points in (1025, 129, 129, 129, 129):
        grid = np.geomspace(start, stop, points)
        above = np.flatnonzero(curve(grid) > level)
        if not above.size:
            return None if points == 1025 else stop  # on a later pass, only by rounding
        start, stop = float(grid[max(above[0] - 1, 0)]), float(grid[above[0]])
    return stop
