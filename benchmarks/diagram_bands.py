"""How often the 95% range of a plant's time to a target holds the truth.

Each synthetic plant has Weibull items in series, fitted to 5, 10 or 30 lives each and resampled
200 times. Exits with status 1 if the centred ranges, which the report shows, cover less than 92%.

    python benchmarks/diagram_bands.py [PLANTS]
"""

import sys

import numpy as np

from relpipe.life.bootstrap import bootstrap, central_range
from relpipe.life.distributions import Weibull
from relpipe.life.fitting import Method, fit_batch
from relpipe.life.lives import Lives
from relpipe.life.models import take
from relpipe.plant.bands import centred_times
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.structure import Structure, Unit, series

METHOD, TARGET = Method("weibull"), [0.9]


def covers(items, rng):
    """For one plant: whether plain percentiles hold the truth, and whether centred ones do."""
    truth, fits, draws = {}, {}, {}
    for name in map(str, range(items)):
        truth[name] = Weibull(rng.uniform(1, 3.5), 1000 * np.exp(rng.uniform(0, 2)))
        lives = Lives.of(truth[name].ppf(rng.random(rng.choice([5, 10, 30]))))
        fits[name] = take(fit_batch(METHOD, lives.batch()).model, 0)
        draws[name] = bootstrap(METHOD, lives, fits[name], 200, rng).model
    structure = Structure(series("plant", *map(Unit, truth)))
    true, fitted, drawn = (BlockDiagram(structure, m).time_at(TARGET) for m in (truth, fits, draws))
    ranges = (central_range(times, 0.95) for times in (drawn, centred_times(drawn, fitted)))
    return [bool(low <= true <= high) for low, high in ranges]


def main(plants):
    rng, least = np.random.default_rng(0), 1.0
    print(f"{'items':>5}{'plain':>9}{'centred':>9}")
    for items in (1, 5, 30):
        plain, centred = np.mean([covers(items, rng) for _ in range(plants)], axis=0)
        least = min(least, centred)
        print(f"{items:>5}{plain:>9.1%}{centred:>9.1%}")
    return 0 if least >= 0.92 else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 300))
