"""Failure modes, for the plant and on an item's pages."""

from collections import defaultdict
from dataclasses import dataclass

from relpipe.records.advice import ModeResults
from relpipe.records.history import UNCLASSIFIED
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut

_PRINTED, _PRINTED_FOR_AN_ITEM, _ON_PAGE_ONE = 15, 8, 4


@dataclass(frozen=True)
class ModeTotal:
    """One mode in every item that has it."""

    name: str
    items: dict[str, ModeResults]

    @property
    def failures(self) -> int:
        return sum(mode.failures for mode in self.items.values())

    @property
    def cost(self) -> float | None:
        return sum(mode.cost or 0 for mode in self.items.values()) or None

    @property
    def downtime_h(self) -> float | None:
        return sum(mode.downtime_h or 0 for mode in self.items.values()) or None

    def showing(self, pattern: str) -> Cut[str]:
        """The items in which it is early, random or wear."""
        return Cut([item for item, mode in self.items.items() if mode.pattern == pattern], 3)


class ModesView:
    """The modes of one item or of all, the costliest first."""

    def __init__(self, data: ReportData, item_id: str | None = None) -> None:
        equipment, by_name = data.results.equipment, defaultdict[str, dict[str, ModeResults]](dict)
        failed = [] if item_id else [item for item in equipment.values() if item.history.failures]
        named_in = [
            item
            for item in ([item_id] if item_id else equipment)
            if equipment[item].modes.keys() - {UNCLASSIFIED}
        ]
        self.partial = Cut(named_in, 3) if len(failed) > len(named_in) else None
        """The items with named modes, where others have failed too."""
        for item in named_in:
            for name, mode in equipment[item].modes.items():
                by_name[name][item] = mode
        totals = [ModeTotal(name, items) for name, items in by_name.items()]
        totals.sort(key=lambda mode: (-(mode.cost or 0), -(mode.downtime_h or 0), -mode.failures))
        self.totals = Cut(totals, _PRINTED_FOR_AN_ITEM if item_id else _PRINTED)
        self.items = {item for mode in totals for item in mode.items}
        self.pooled = Cut([m.name for m in totals if item_id and m.items[item_id].pooled], 5)
        self.costed = any(mode.cost for mode in totals)
        whole = sum((mode.cost or 0) if self.costed else mode.failures for mode in totals)
        named = [mode for mode in totals if mode.name != UNCLASSIFIED]
        self.leading = [
            (mode, ((mode.cost or 0) if self.costed else mode.failures) / whole)
            for mode in named[:_ON_PAGE_ONE]
        ]
        self.wearing = Cut([mode for mode in named if mode.showing("wear").all], _ON_PAGE_ONE)
        self.leading_wear = any(mode.showing("wear").all for mode, _ in self.leading)
        failures = sum(mode.failures for mode in totals)
        self.unclassified_share = failures and 1 - sum(m.failures for m in named) / failures
