"""What a change saves, over the models that a history leaves open."""

from collections.abc import Callable

import numpy as np

from relpipe.life.arrays import Floats, floats, rounded
from relpipe.maintenance.advice.futures import Practice
from relpipe.maintenance.advice.hazards import quantiles
from relpipe.maintenance.advice.practices import Practices
from relpipe.records.advice import Saving

Price = Callable[[Floats], Floats]
"""The cost of some events."""
_KEPT, _UNLIKELY, _BLUR = 64, 1e-4, 0.005


def saving_of(
    practices: Practices,
    change: tuple[Practice, Practice],
    prices: tuple[Price, Price],
    sure: float,
) -> Saving:
    """From the first practice to the second, with a range of this confidence.

    Where today's practice lets units grow older than any on record, their failure rate is taken to
    rise no further. What the models add to that is kept apart.
    """
    today, advised = change

    def gains(under: Practices) -> Floats:
        return floats(prices[0](under.events(today)) - prices[1](under.events(advised)))

    weights, shown = practices.futures.weights, gains(practices)
    whole = mean = float(shown @ weights)
    # Each model stands for its neighbours too, so the chance moves smoothly with the data.
    blur = _BLUR * prices[0](practices.events(today)).clip(1e-300)
    chance = float((shown / (2 * blur) + 0.5).clip(0, 1) @ weights)
    if (levelled := within_records(practices, change)) is not practices:
        within = gains(levelled)
        # Ages beyond the records may cut a saving, but cannot make a loss of it.
        within -= min(float(within @ weights), 0.0) if whole > 0 else 0.0
        if within @ weights < whole:
            shown, mean = within, float(within @ weights)
    low, high = quantiles(shown, weights, [(1 - sure) / 2, (1 + sure) / 2]).tolist()
    return Saving(
        expected=mean,
        range=(min(low, mean), max(high, mean)),
        by_model=rounded(quantiles(shown, weights, (np.arange(_KEPT) + 0.5) / _KEPT), 4),
        beyond=whole - mean,
        chance=min(chance, 1.0),
    )


def within_records(practices: Practices, change: tuple[Practice, Practice]) -> Practices:
    """With no failure rate that rises beyond both the ages on record and the new interval."""
    (today, advised), futures = change, practices.futures
    if advised.interval >= today.interval:
        return practices
    levels = np.array([mode.levels(advised.interval)[:, 0] for mode in futures.modes])
    matters = (levels < today.interval).any(axis=0) @ futures.weights > _UNLIKELY
    return practices.levelled(advised.interval) if matters else practices
