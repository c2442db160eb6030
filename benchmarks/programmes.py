"""The CPU time of the search for a grouped schedule, and how far from the best it can be.

python benchmarks/programmes.py
"""

import time

import numpy as np
import scipy.optimize  # noqa: F401  (so that no case pays for the import)

from relpipe.life.distributions import Weibull
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.programmes.model import Plant, Terms
from relpipe.maintenance.programmes.search import best_schedule
from relpipe.plant.structure import Structure, Unit, series

MONTH = 730.5


def main():
    print(f"{'items':>6}{'months':>8}{'seconds':>9}{'hours down':>12}{'within (h)':>12}")
    for items, months in ((5, 36), (34, 36), (34, 48), (34, 120), (2000, 36)):
        rng, share = np.random.default_rng(0), 34 / max(items, 34)
        models = {str(i): Weibull(*rng.uniform([1, 6000], [4, 44_000])) for i in range(items)}
        costs = {name: Costs(repair_h=share * rng.uniform(20, 200)) for name in models}
        terms = Terms(costs, first=72.0, each_further=4 * share)
        start = time.process_time()
        plant = Plant(Structure(series("plant", *map(Unit, models))), models, months * MONTH)
        found = best_schedule(plant, terms, MONTH)
        seconds = time.process_time() - start
        down = (1 - plant.evaluate(found.schedule, terms).availability) * plant.horizon
        gap = "no bound" if found.gap is None else f"{found.gap:.1f}"
        print(f"{items:>6}{months:>8}{seconds:>9.2f}{down:>12.0f}{gap:>12}")


if __name__ == "__main__":
    main()
