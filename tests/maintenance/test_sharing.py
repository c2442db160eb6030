"""Shared outages against enumeration of the same long-run costs."""

import math
from itertools import product

import numpy as np
import pytest

from relpipe.maintenance.planning.model import Stops
from relpipe.maintenance.planning.sharing import Sharer, Sharing, fits_months

MONTH = 730.5


def long_run(months, tasks, stops, statutory):
    """By playing every month of a common period, with the outages on one grid."""
    period = math.lcm(*months, statutory or 1)
    paid = 0.0
    for month in range(1, period + 1):
        jobs = [
            hours for cycle, (_, _, hours) in zip(months, tasks, strict=True) if not month % cycle
        ]
        held = stops.recurring if statutory and not month % statutory else 0.0
        if jobs:
            paid += max(stops.hours(jobs) - held, 0) * stops.cost_per_hour + stops.cost * (not held)
    own = sum(cost(cycle * MONTH) for cycle, (cost, _, _) in zip(months, tasks, strict=True))
    return own + paid / period / MONTH


@pytest.mark.parametrize("seed", range(6))
def test_the_cycles_cost_within_four_percent_of_the_best_whole_months(seed):
    """Each task gives up 2% to keep a known cycle, and the period a little to be round."""
    rng, statutory = np.random.default_rng(seed), 24 if seed % 2 else None
    stops, tasks = Stops(24, 4, 5000, rng.uniform(100, 1500), {}, 168.0 * bool(statutory)), []
    for price, failure, scale in rng.uniform([2e3, 1e5, 1e4], [2e4, 6e5, 5e4], (3, 3)):

        def cost(t, price=price, failure=failure, scale=scale):
            return (price + failure * (t / scale) ** 3) / t

        tasks.append((cost, scale * ((price + stops.alone(8)) / failure / 2) ** (1 / 3), 8.0))
    sharers = [Sharer(own, cost, 100.0, 48 * MONTH, hours) for cost, own, hours in tasks]
    shares = Sharing(stops, statutory and statutory * MONTH).shares(sharers)
    found = [round(share.cycle / MONTH) for share in shares]
    options = [
        range(max(round(0.5 * own / MONTH), 1), round(1.3 * own / MONTH) + 2) for _, own, _ in tasks
    ]
    least = min(
        long_run(m, tasks, stops, statutory) for m in product(*options) if math.lcm(*m) <= 240
    )
    assert long_run(found, tasks, stops, statutory) <= 1.04 * least
    assert any(share.period for share in shares)


@pytest.mark.parametrize(
    ("months", "fitting"),
    [
        ([4], [12, 24]),
        ([4, 10], [6, 12, 18, 24]),
        ([3, 4, 9], [6, 12, 18, 24]),
        (None, [3, 6, 9, 12, 18, 24]),
    ],
)
def test_which_periods_the_allowed_months_can_keep(months, fitting):
    assert [n for n in (3, 6, 9, 12, 18, 24) if fits_months(n * MONTH, months)] == fitting
