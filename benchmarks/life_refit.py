"""The time of one two-parameter Weibull fit to 55 lives: batched in relpipe, singly in predictr.

Both fit the same seeded samples, and their shapes are compared. Times are CPU times, the best of
five; ours include checking the input and building the models. Exits with status 1 below 50 times.

Needs the `peers` extra:  python benchmarks/life_refit.py
"""

import sys
from functools import partial

import numpy as np
from predictr import Analysis
from timing import best_time

from relpipe.life.fitting import DISTRIBUTIONS, fit_batch
from relpipe.life.lives import Lives

BATCH, LIVES, PEER_FITS, TARGET = 2000, 55, 200, 50


def ours(ages: np.ndarray, failed: np.ndarray) -> np.ndarray:
    return fit_batch("weibull", Lives.of(ages, failed)).model.shape[:, 0]


def theirs(samples: list[tuple[list[float], list[float]]]) -> list[float]:
    shapes = []
    for failures, suspensions in samples:
        analysis = Analysis(df=failures, ds=suspensions or None)
        analysis.mle()
        shapes.append(analysis.beta)
    return shapes


def main() -> int:
    life = 636.5 * np.random.default_rng(1).weibull(1.23, (BATCH, LIVES))
    ratios = []
    for name, limit in (("complete", np.inf), ("a third suspended", 690.0)):
        ages, failed = np.minimum(life, limit), life < limit
        pairs = zip(ages[:PEER_FITS], failed[:PEER_FITS], strict=True)
        samples = [(row[ended].tolist(), row[~ended].tolist()) for row, ended in pairs]
        difference = np.max(np.abs(ours(ages, failed)[:PEER_FITS] / theirs(samples) - 1))
        mine = best_time(partial(ours, ages, failed)) / BATCH
        peer = best_time(partial(theirs, samples)) / PEER_FITS
        ratios.append(peer / mine)
        print(
            f"{name}: relpipe {1e6 * mine:.1f} us, predictr {1e6 * peer:.0f} us, "
            f"{peer / mine:.0f} times as fast; shapes differ by at most {difference:.0e}"
        )
    lives = Lives.of(ages, failed)
    for name in DISTRIBUTIONS:
        print(f"{BATCH:,} fits, {name}: {best_time(partial(fit_batch, name, lives), 2):.3f} s")
    return int(min(ratios) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
