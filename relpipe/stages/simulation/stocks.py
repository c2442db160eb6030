"""The stock of each spare that costs least in the plant as planned."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from relpipe.maintenance.spares import formula_stock, search_stock
from relpipe.plant.simulation.figures import COSTS, Runs, Sample
from relpipe.plant.simulation.model import Plant
from relpipe.year import HOURS_PER_YEAR

MOST_SEARCHES = 12
"""More items than this share their trials, and each is then judged by the costs booked to it."""


def stocked(plant: Plant, stocks: Mapping[str, int]) -> Plant:
    """The plant with other stocks of these items."""
    items = dict(plant.items)
    for name, stock in stocks.items():
        store = items[name].store
        assert store is not None
        items[name] = replace(items[name], store=replace(store, stock=stock))
    return replace(plant, items=items)


class Stocks:
    """Starts from the formula, and tries other stocks on the same draws, item after item."""

    def __init__(
        self, plant: Plant, holding: Mapping[str, float], play: Callable[[Plant], Runs]
    ) -> None:
        """`holding` is the yearly cost of one spare of each item whose stock is to be chosen."""
        self._plant, self._holding, self._play = plant, holding, play
        self._played: dict[tuple[int, ...], Runs] = {}
        self.today = {n: store.stock for n in holding if (store := plant.items[n].store)}
        self.best = self._by_formula() if holding else {}
        self.savings: dict[str, float] = {}
        """A year, against today's stock."""
        names = list(holding)
        for first in range(min(len(names), MOST_SEARCHES)):
            self._search(names[first::MOST_SEARCHES])

    def _runs(self, stocks: Mapping[str, int]) -> Runs:
        if (key := tuple(stocks.values())) not in self._played:
            self._played[key] = self._play(stocked(self._plant, stocks))
        return self._played[key]

    def _by_formula(self) -> dict[str, int]:
        """A missing spare is priced at what an hour out of service costs with today's stock."""
        runs, found = self._runs(self.today), {}
        failures, lost, waits = map(runs.item_rates, ("failures", "downtime_cost", "spare_wait_h"))
        for name, holding in self._holding.items():
            item, rate = self._plant.items[name], failures[name].value
            assert item.store is not None
            hours = waits[name].value + rate * item.repair.mean_duration
            shortage = HOURS_PER_YEAR * lost[name].value / hours if hours else 0.0
            found[name] = formula_stock(
                rate * item.store.lead_time / HOURS_PER_YEAR, holding, shortage
            )
        return found

    def _costs(self, stocks: Mapping[str, int]) -> dict[str, Sample]:
        runs = self._runs({**self.best, **stocks})
        whole = Sample.mean(runs.level_cost(self._plant.discount))
        costs = runs.item_rates(*COSTS) if len(stocks) > 1 else dict.fromkeys(stocks, whole)
        return {
            name: replace(costs[name], value=costs[name].value + stock * self._holding[name])
            for name, stock in stocks.items()
        }

    def _search(self, names: list[str]) -> None:
        searches = {name: search_stock(self.best[name]) for name in names}
        tried = {name: next(search) for name, search in searches.items()}
        while searches:
            costs = self._costs(tried)
            for name, search in list(searches.items()):
                try:
                    tried[name] = search.send(costs[name].value)
                except StopIteration as end:
                    tried[name] = end.value
                    del searches[name]
        before, after = self._costs({name: self.today[name] for name in names}), self._costs(tried)
        for name in names:
            saving, error = (before[name] - after[name]).estimate
            gains = saving > error  # or the advice would follow the noise from night to night
            self.best[name] = tried[name] if gains else self.today[name]
            self.savings[name] = saving if gains else 0.0
