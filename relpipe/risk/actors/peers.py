"""A unit's peers, as their records stand tonight and as they stood some hours ago."""

from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.risk.actors.chances import Costs, Rates, Sisters, dearer
from relpipe.risk.actors.units import Item, Unit, burstiness

_STEADY = 30
"""More peers than this change so slowly that tonight's records stand for their earlier ones.
That keeps the work in proportion to the size of the plant."""


class OtherUnits:
    """The units of one item, each known by its position."""

    def __init__(self, item: Item, usual: Floats, bursts: Floats) -> None:
        self.failures, self.hours = item.failures, item.hours
        self._item, self._usual, self._bursts = item, usual, bursts
        self._steady = len(item.units) > _STEADY

    def worths(self, ago_h: float) -> Floats:
        """The probability of each worth of a failure."""
        tonight = self._steady or not ago_h
        bursts = self._bursts if tonight else burstiness(self._item.earlier(ago_h))
        return _shares(self._usual * bursts)

    def failing(self, key: int, own: Unit, ago_h: float) -> float:
        """The chance of so many failures."""
        if self._steady or not ago_h:
            return self._tonight.chance(key, own)
        return Sisters(self._item.earlier(ago_h).units, self.worths(ago_h)).chance(key, own)

    def costing(self, key: int, own: Unit, ago_h: float) -> float:
        """The chance of such dear repairs."""
        if self._steady or not ago_h:
            return dearer(own.log_costs, self.other_costs(key))
        others = _without(np.sort(self._item.earlier(ago_h).log_costs), own.log_costs)
        return dearer(own.log_costs, others)

    def other_costs(self, key: int) -> Floats:
        """The sorted log costs of the other units' repairs."""
        return _without(self._log_costs, self._item.units[key].log_costs)

    @cached_property
    def _log_costs(self) -> Floats:
        return np.sort(self._item.log_costs)

    @cached_property
    def _tonight(self) -> Sisters:
        return Sisters(self._item.units, self.worths(0))


class OtherItems:
    """The items of a class or a plant, each known by its position in the plant."""

    def __init__(self, items: Mapping[int, Item], usual: Floats, bursts: Floats) -> None:
        self._items, self._usual, self._bursts = items, usual, bursts
        self._places = {key: place for place, key in enumerate(items)}
        self.failures = sum(item.failures for item in items.values())
        self.hours = sum(item.hours for item in items.values())
        self._steady = len(items) > _STEADY
        self._rates, self._costs = lru_cache(2)(self._rates_then), lru_cache(2)(self._costs_then)

    def failing(self, key: int, own: Unit, ago_h: float) -> float:
        """The chance of so many failures."""
        return self._rates(0 if self._steady else ago_h).chance(self._places[key], own)

    def costing(self, key: int, own: Unit, ago_h: float) -> float:
        """The chance of such dear repairs."""
        return self._costs(0 if self._steady else ago_h).chance(self._places[key], own)

    def other_costs(self, key: int) -> Floats:
        """The sorted median log costs of the other items."""
        return _without(self._medians, np.median(self._items[key].log_costs, keepdims=True))

    @cached_property
    def _medians(self) -> Floats:
        each = (item.log_costs for item in self._items.values())
        return np.sort([np.median(logs) for logs in each if len(logs)])

    def _rates_then(self, ago_h: float) -> Rates:
        items = [item.earlier(ago_h) for item in self._items.values()]
        bursts = [burstiness(item) for item in items] if ago_h else self._bursts[list(self._items)]
        return Rates(items, _shares(self._usual * bursts))

    def _costs_then(self, ago_h: float) -> Costs:
        return Costs([item.earlier(ago_h) for item in self._items.values()])


def _shares(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return shares


def _without(ordered: Floats, some: Floats) -> Floats:
    """A sorted array less some of its values, each as often as it is given."""
    some = np.sort(some)
    repeat = np.arange(len(some)) - np.searchsorted(some, some)
    return np.delete(ordered, np.searchsorted(ordered, some) + repeat)
