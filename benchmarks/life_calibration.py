"""How often the trend and fit tests reject a claim that is true, at the 5% level.

Also how often `model: auto` leaves a true Weibull or finds a true power law, how often like units
are split, and how often bounds and the backtest's range hold. Every history is simulated here, from
a seed and without relpipe's own samplers. Exits with status 1 if a test's size is outside 3 to 7%.

    python benchmarks/life_calibration.py [histories for each figure, default 2000] [row filter]
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from relpipe.life import trend
from relpipe.life.assessment import LEVEL, Assessment
from relpipe.life.fitting import Method
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import name_of
from relpipe.life.selection import choose
from relpipe.streams import stream

FAILURES = (10, 25, 55)
Rng = np.random.Generator
Case = Callable[[int, Rng], bool | None]
"""Whether something happened in one history of about so many failures; None if it cannot say."""


def renewing_unit(
    draw: Callable[[int], np.ndarray], failures: float, interval: float, rng: Rng
) -> Unit:
    """A unit renewed at each failure and at the age `interval`, watched for a fixed time.

    Half of all units have been in service for a while when the watch begins.
    """
    lives = draw(4000)
    end = failures * np.minimum(lives, interval).mean() / np.mean(lives < interval)
    lives = draw(int(3 * end / np.minimum(lives, interval).mean()) + 200)
    new = bool(rng.random() < 0.5)
    events = np.cumsum(np.minimum(lives, interval)) - (0 if new else rng.uniform(10, 20))
    seen = (events > 0) & (events < end)
    return Unit(events[seen], (lives < interval)[seen], float(end), new)


def weibull_history(
    failures: int, rng: Rng, shape: float | None = None, units: int = 1, preventive: float = 0.6
) -> History:
    """Weibull renewals of shape 0.8 to 4; the share `preventive` of items is renewed by age."""
    shape = shape or rng.uniform(0.8, 4)
    interval = rng.uniform(0.6, 1.3) if rng.random() < preventive else math.inf
    draw = partial(rng.weibull, shape)
    return History(
        tuple(renewing_unit(draw, failures / units, interval, rng) for _ in range(units))
    )


def other_history(family: str, failures: int, rng: Rng) -> History:
    """Renewals of another family, with a mean life near 1."""
    spread = rng.uniform(0.15, 0.28) if family == "normal" else rng.uniform(0.3, 0.9)
    draw = {
        "exponential": partial(rng.exponential, 1.0),
        "lognormal": partial(rng.lognormal, 0.0, spread),
        "gamma": partial(rng.gamma, spread**-2, spread**2),
        "normal": lambda size: np.abs(rng.normal(1.0, spread, size)),
        "loglogistic": lambda size: np.exp(rng.logistic(0.0, spread / 2, size)),
        "weibull3": lambda size: 0.4 + 0.7 * rng.weibull(1.5 + 2 * spread, size),
    }[family]
    interval = rng.uniform(0.9, 1.5) if rng.random() < 0.6 else math.inf
    return History((renewing_unit(draw, failures, interval, rng),))


def power_law_history(
    failures: int, rng: Rng, shape: float | None = None, cycles: int = 1
) -> History:
    """Minimal repair of shape 1.5 to 3, with a renewal after each of `cycles` equal periods."""
    shape = shape or rng.uniform(1.5, 3)
    times = rng.random(rng.poisson(failures)) ** (1 / shape)
    events = np.concatenate([times + rng.integers(cycles, size=times.size), np.arange(1, cycles)])
    order = np.argsort(events)
    return History((Unit(events[order], order < times.size, cycles),))


def kijima_history(failures: int, rng: Rng) -> History:
    """Repairs that leave 30% of the age gained, at shape 2.5, with one unit of fixed span."""
    end = (failures * 0.3**-1.5) ** (1 / 2.5) * 0.9
    events, clock, age = [], 0.0, 0.0
    while (clock := clock + (run := (age**2.5 + rng.exponential()) ** 0.4 - age)) < end:
        events.append(clock)
        age += 0.3 * run
    return History((Unit(np.array(events), np.ones(len(events), dtype=bool), end),))


def field_lives(kind: str, failures: int, rng: Rng) -> History:
    """Separate Weibull lives: mostly suspended, entered late, or found at inspections."""
    shape = rng.uniform(0.8, 4)
    if kind == "suspended":
        life, limit = rng.weibull(shape, 8 * failures), rng.uniform(0, 1, 8 * failures)
        limit *= ((shape + 1) / 7) ** (1 / shape)
        return History(lifetimes=Lives.of(np.minimum(life, limit), life < limit))
    if kind == "truncated":
        entry = rng.uniform(0, 0.8, failures) * (rng.random(failures) < 0.7)
        life = (entry**shape + rng.exponential(size=failures)) ** (1 / shape)
        return History(lifetimes=Lives.of(life, entry=entry))
    life = rng.weibull(shape, round(1.1 * failures))
    low = np.minimum(np.floor(life / 0.25) * 0.25, 1.75)
    return History(lifetimes=Lives.of(low, low < 1.75, until=low + 0.25))


def trend_rejects(test: Callable[..., trend.Verdict | None], **truth: float) -> Case:
    def case(failures: int, rng: Rng) -> bool | None:
        verdict = test(weibull_history(failures, rng, **truth).units)
        return verdict and verdict.p <= LEVEL

    return case


def assessed(history: History, model: str, rng: Rng) -> Assessment:
    return Assessment(history, choose(history, Method(model)), Method(model), lambda _: rng)


def fit_rejects(model: str, make: Callable[[int, Rng], History]) -> Case:
    def case(failures: int, rng: Rng) -> bool | None:
        test = assessed(make(failures, rng), model, rng).fit_test
        return test and test.p <= LEVEL

    return case


def pooling_rejects(units: int) -> Case:
    def case(failures: int, rng: Rng) -> bool | None:
        pooling = assessed(weibull_history(failures, rng, units=units), "weibull", rng).pooling
        return pooling and pooling.verdict.p <= LEVEL

    return case


def auto_picks(wanted: Callable[[str], bool], make: Callable[[int, Rng], History]) -> Case:
    def case(failures: int, rng: Rng) -> bool | None:
        choice = choose(make(failures, rng))
        return wanted(name_of(choice.model)) if choice.status == "fitted" else None

    return case


def backtest_holds(model: str, make: Callable[[int, Rng], History]) -> Case:
    def case(failures: int, rng: Rng) -> bool | None:
        backtest = assessed(make(failures, rng), model, rng).backtest
        return backtest and backtest.ok

    return case


def shape_bounds_hold(failures: int, rng: Rng) -> bool | None:
    shape = rng.uniform(0.8, 4)
    bounds = assessed(weibull_history(failures, rng, shape), "weibull", rng).bounds.get("shape")
    return bounds and bounds[0] <= shape <= bounds[1]


def sizes() -> Iterator[tuple[str, Case, float]]:
    """Each test of a true claim, and the share of the histories that its cost allows."""
    for test in (trend.laplace, trend.mil_hdbk_189):
        yield f"{test.__name__}, constant rate", trend_rejects(test, shape=1.0), 1
        yield f"{test.__name__}, three units", trend_rejects(test, shape=1.0, units=3), 1
    for test in (trend.lewis_robinson, trend.mann, trend.serial_correlation):
        yield f"{test.__name__}, Weibull renewals", trend_rejects(test), 1
        yield f"{test.__name__}, two units", trend_rejects(test, units=2), 1
    yield "fit, Weibull renewals", fit_rejects("weibull", weibull_history), 1
    for kind in ("suspended", "truncated", "inspected"):
        yield f"fit, Weibull lives, {kind}", fit_rejects("weibull", partial(field_lives, kind)), 0.5
    for family in ("exponential", "lognormal", "normal", "loglogistic", "gamma", "weibull3"):
        yield f"fit, {family}", fit_rejects(family, partial(other_history, family)), 0.5
    yield "fit, power law", fit_rejects("power_law", power_law_history), 1
    yield (
        "fit, power law, renewed",
        fit_rejects("power_law", partial(power_law_history, cycles=4)),
        1,
    )
    yield "fit, Kijima", fit_rejects("kijima", kijima_history), 0.5


def others() -> Iterator[tuple[str, Case, float]]:
    """Figures that are reported, and have no band to stay in."""
    yield "auto leaves a true Weibull", auto_picks("weibull".__ne__, weibull_history), 0.5
    unrenewed = partial(weibull_history, shape=1.0, preventive=0.0)
    yield "auto leaves a constant rate", auto_picks("weibull".__ne__, unrenewed), 0.5
    yield "auto finds a power law", auto_picks("power_law".__eq__, power_law_history), 0.25
    renewed = partial(power_law_history, cycles=4)
    yield "auto finds a power law, renewed", auto_picks("power_law".__eq__, renewed), 0.25
    yield "pooling splits two like units", pooling_rejects(2), 1
    yield "pooling splits six like units", pooling_rejects(6), 1
    yield "95% bounds hold the shape", shape_bounds_hold, 1
    for name, share in (("run to failure", 0.0), ("renewed by age", 1.0)):
        make = partial(weibull_history, preventive=share)
        yield f"backtest holds, {name}", backtest_holds("weibull", make), 0.25
    yield "backtest holds, power law", backtest_holds("power_law", power_law_history), 0.25


def share(name: str, case: Case, failures: int, histories: int) -> float:
    """The share of the histories that could be judged in which `case` is true."""
    rng = stream(1, name, f"{failures} failures")
    outcomes = [case(failures, rng) for _ in range(histories)]
    judged = [outcome for outcome in outcomes if outcome is not None]
    return float(np.mean(judged)) if judged else math.nan


def main(histories: int, only: str) -> int:
    missed = False
    for title, rows, judged in (
        ("True claims rejected", sizes(), True),
        ("Other", others(), False),
    ):
        print(f"\n{title:<44}histories" + "".join(f"{n:>4} failures" for n in FAILURES))
        for name, case, weight in rows:
            if only in name:
                count = round(weight * histories)
                shares = [share(name, case, failures, count) for failures in FAILURES]
                outside = judged and not all(0.03 <= value <= 0.07 for value in shares)
                missed |= outside
                figures = "".join(f"{value:>13.1%}" for value in shares)
                print(f"{name:<44}{count:>9}{figures}{'  outside 3 to 7%' * outside}", flush=True)
    return int(missed)


if __name__ == "__main__":
    arguments = sys.argv[1:]
    sys.exit(main(int(arguments[0]) if arguments else 2000, "".join(arguments[1:])))
