"""CPU time of a fit, its optimum and 2,000 bootstrap refits with their optima.

The target is 0.25 s an item, and 30 times the speed of the same loop written with surpyval and
repyability. The peers are timed on fewer refits and scaled up; install them with the `peers`
extra. Exits with status 1 if a target is missed or the two disagree on an optimum.

    python benchmarks/policy_speed.py [refits for each item on the peers' side, default 25]
"""

import importlib.util
import sys
import time

import numpy as np

from relpipe.life.bootstrap import bootstrap, central_range
from relpipe.life.fitting import Method, fit
from relpipe.life.lives import Lives
from relpipe.maintenance.optimum import optimise, optimise_rows
from relpipe.maintenance.policies import AgeReplacement
from relpipe.streams import stream

ITEMS, REFITS, RATIO = 20, 2000, 8.0


def samples(size: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Weibull lives of shape 1.5 to 4, about a fifth of them suspended."""
    rng = stream(0, str(size), "speed")
    lives = 1000 * rng.weibull(rng.uniform(1.5, 4, (ITEMS, 1)), (ITEMS, size))
    limits = rng.uniform(1000, 1500, lives.shape)
    return list(zip(np.minimum(lives, limits), lives < limits, strict=True))


def ours(size: int, resampling: str) -> tuple[float, list[float]]:
    """Seconds for all items, and each item's optimum."""
    data, rng, optima = samples(size), stream(0, "ours", "speed"), []
    start = time.process_time()
    for times, failed in data:
        lives, method = Lives.of(times, failed), Method("weibull")
        model = fit(method, lives)
        optima.append(optimise(AgeReplacement(model, RATIO, 1.0)).interval)
        draws = bootstrap(method, lives, model, REFITS, rng, resampling)
        central_range(optimise_rows(AgeReplacement(draws.model, RATIO, 1.0))[0], 0.95)
    return time.process_time() - start, optima


def peers(size: int, refits: int) -> tuple[float, list[float]]:
    """Like `ours` without a model for the resamples, scaled up from `refits` to REFITS."""
    import surpyval
    from repyability import NonRepairable

    def optimum(times: np.ndarray, failed: np.ndarray) -> float:
        unit = NonRepairable(surpyval.Weibull.fit(times, c=np.where(failed, 0, 1)))
        unit.set_costs_planned_and_unplanned(cp=1.0, cu=RATIO)
        return float(unit.find_optimal_replacement())

    data, rng = samples(size), stream(0, "peers", "speed")
    optima = [optimum(times, failed) for times, failed in data]  # this also warms the peers up
    start = time.process_time()
    for times, failed in data:
        for rows in rng.integers(size, size=(refits, size)):
            optimum(times[rows], failed[rows])
    return (time.process_time() - start) * (REFITS + 1) / refits, optima


def main() -> int:
    met, at_55 = [], {}
    print("| Lives | Resampling | Seconds an item |\n| --- | --- | --- |")
    for size in (10, 55, 250):
        for resampling in ("parametric", "non_parametric"):
            seconds, optima = ours(size, resampling)
            print(f"| {size} | {resampling} | {seconds / ITEMS:.3f} |", flush=True)
            met.append(seconds / ITEMS <= 0.25)
            if size == 55:
                at_55[resampling] = seconds, optima
    if not all(importlib.util.find_spec(name) for name in ("surpyval", "repyability")):
        print("\nThe comparison is skipped: surpyval and repyability are not installed.")
        return 0 if all(met) else 1

    refits = int(sys.argv[1]) if len(sys.argv) > 1 else 25
    theirs, their_optima = peers(55, refits)
    seconds, optima = max(at_55.values())
    difference = np.max(np.abs(np.divide(optima, their_optima) - 1))
    print(
        f"\n{ITEMS} items of 55 lives: relpipe {seconds:.2f} s with its slower resampling; "
        f"surpyval and repyability {theirs:.0f} s, scaled from {refits} refits an item. "
        f"That is {theirs / seconds:.0f} times as fast. "
        f"The optima differ by at most {difference:.0e}."
    )
    return 0 if all(met) and theirs >= 30 * seconds and difference < 1e-3 else 1


if __name__ == "__main__":
    sys.exit(main())
