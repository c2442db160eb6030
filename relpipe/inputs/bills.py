"""What one order of an item costs in parts and labour, and how much that varies."""

import statistics
from functools import cached_property

from relpipe.inputs.costs import costs_of
from relpipe.inputs.prices import spending
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment


class Bills:
    """Those of its repairs, or else those of its renewals."""

    def __init__(self, item: Equipment, history: ItemHistory, failed: bool) -> None:
        self._history, self._failed = history, failed
        work, costs = item.repair if failed else item.preventive, costs_of(item, history)
        hours = costs.repair_h if failed else costs.preventive_h
        self.price = spending(work, costs.repair_cost if failed else costs.preventive_cost, hours)
        self.stated = work.cost is not None or bool(failed and item.repair.cost_ratio)
        self._labour = 0.0 if self.stated else work.labour_per_hour * hours

    def of(self, recorded: float | None) -> float | None:
        """An order at its own cost, with the labour that the study adds to the history's."""
        return self.price if recorded is None else recorded + self._labour

    @cached_property
    def recorded(self) -> list[float]:
        """The orders that have a cost."""
        return [
            cost + self._labour
            for unit in self._history.stretches
            for cost, failed in zip(unit.costs, unit.failed, strict=False)
            if cost is not None and failed == self._failed
        ]

    @cached_property
    def scatter(self) -> float:
        """Their variance over their squared mean."""
        costs = self.recorded
        if len(costs) < 2 or (mean := statistics.fmean(costs)) <= 0:
            return 0.0
        return sum((cost / mean - 1) ** 2 for cost in costs) / (len(costs) - 1)
