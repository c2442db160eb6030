"""The stock of each spare that costs least in the plant as planned."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from relpipe.inputs.prices import PlantPrices
from relpipe.life.distributions import NeverFails
from relpipe.maintenance.spares import formula_stock, search_stock
from relpipe.plant.simulation import engine
from relpipe.plant.simulation.figures import COSTS, Runs, Sample
from relpipe.plant.simulation.model import Item, Plant
from relpipe.stages.simulation.settling import CLEAR, ever_more_runs
from relpipe.streams import FIXED
from relpipe.year import HOURS_PER_YEAR

_MOST_SEARCHES, _TRIALS = 12, 3
"""More items than this share their trials, and each is then judged by the costs booked to it."""
_SLIGHT = 0.05
"""A share of one spare's holding cost that is not worth a change."""


def stocked(plant: Plant, stocks: Mapping[str, int]) -> Plant:
    """The plant with other stocks of these items."""
    items = dict(plant.items)
    for name, stock in stocks.items():
        store = items[name].store
        assert store is not None
        items[name] = replace(items[name], store=replace(store, stock=stock))
    return replace(plant, items=items)


class Stocks:
    """Item after item, with only itself and its standbys failing, so that little noise is left."""

    def __init__(
        self, plant: Plant, horizon: float, holding: Mapping[str, float], prices: PlantPrices
    ) -> None:
        """`holding` is the yearly cost of one spare of each item whose stock is to be chosen."""
        self.today = {n: store.stock for n in holding if (store := plant.items[n].store)}
        self.best = dict(self.today)
        self.savings: dict[str, float] = {}
        """A year, against today's stock."""
        names = sorted(holding)
        searches = min(len(names), _MOST_SEARCHES)
        for first in range(searches):
            own = {name: holding[name] for name in names[first::searches]}
            groups = {prices.partners(name) for name in own} - {None}
            kept = {n for n in plant.items if n in own or prices.partners(n) in groups}
            part = _only(stocked(plant, self.best), kept)
            found: Mapping[str, int] = {}
            for count in ever_more_runs(part, horizon, _TRIALS * searches):
                search = _Search(part, horizon, count, own, found)
                found = search.best
                if search.clear:
                    break
            for name, extra in search.extra({name: self.today[name] for name in own}).items():
                gains = extra.value > _SLIGHT * holding[name]
                self.best[name] = found[name] if gains else self.today[name]
                self.savings[name] = extra.value if gains else 0.0


def _only(plant: Plant, names: Collection[str]) -> Plant:
    """The other items neither fail nor are renewed, but the plant still stops as planned."""
    items = {n: own if n in names else Item(NeverFails()) for n, own in plant.items.items()}
    shutdowns = (
        replace(
            each,
            items=tuple(name for name in each.items if name in names),
            units=tuple(unit for unit in each.units if unit.name in names),
        )
        for each in plant.shutdowns
    )
    needed = tuple(each for each in shutdowns if each.stops_plant or each.items or each.units)
    return replace(plant, items=items, shutdowns=needed)


class _Search:
    """From a `start` or else the formula, other stocks are tried on the same draws."""

    def __init__(
        self,
        plant: Plant,
        horizon: float,
        count: int,
        holding: Mapping[str, float],
        start: Mapping[str, int],
    ) -> None:
        self._plant, self._horizon, self._count, self._holding = plant, horizon, count, holding
        self._played: dict[tuple[int, ...], Runs] = {}
        searches = {name: search_stock(stock) for name, stock in (start or self._formula()).items()}
        self.best = tried = {name: next(search) for name, search in searches.items()}
        while searches:
            costs = self._costs(tried)
            for name, search in list(searches.items()):
                try:
                    tried[name] = search.send(costs[name].value)
                except StopIteration as end:
                    tried[name] = end.value
                    del searches[name]

    @property
    def clear(self) -> bool:
        """Whether one spare more or fewer clearly gains nothing worth having."""
        return all(
            extra.value + _SLIGHT * self._holding[name] >= CLEAR * extra.estimate.standard_error
            for step in (-1, 1)
            for name, extra in self.extra(
                {n: max(s + step, 0) for n, s in self.best.items()}
            ).items()
        )

    def extra(self, stocks: Mapping[str, int]) -> dict[str, Sample]:
        """What these stocks cost more in a year than the best."""
        least = self._costs(self.best)
        return {name: cost - least[name] for name, cost in self._costs(stocks).items()}

    def _runs(self, stocks: Mapping[str, int]) -> Runs:
        if (key := tuple(stocks.values())) not in self._played:
            plant = stocked(self._plant, stocks)
            self._played[key] = engine.simulate(plant, self._horizon, self._count, FIXED)
        return self._played[key]

    def _formula(self) -> dict[str, int]:
        """A missing spare is priced at what an hour out of service costs without any stock."""
        runs, found = self._runs(dict.fromkeys(self._holding, 0)), {}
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
        runs = self._runs(stocks)
        whole = Sample.mean(runs.level_cost(self._plant.discount))
        costs = runs.item_rates(*COSTS) if len(stocks) > 1 else dict.fromkeys(stocks, whole)
        return {
            name: replace(costs[name], value=costs[name].value + stock * self._holding[name])
            for name, stock in stocks.items()
        }
