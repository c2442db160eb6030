"""Everything that a chart or a template may show."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from relpipe import display
from relpipe.study.equipment import Equipment
from relpipe.study.root import Study
from relpipe.study.units import UNIT_HOURS
from relpipe.text import slug

Json = dict[str, Any]


class ReportData:
    """The study, its results and each stage's detail, with the study's way of showing numbers."""

    def __init__(
        self,
        study: Study,
        items: Mapping[str, Equipment],
        results: Json,
        detail: Callable[[str], Json | None],
        item_detail: Callable[[str, str], Json],
    ) -> None:
        self.study = study
        self.items = dict(items)
        self.results = results
        """The content of results.json."""
        self._detail = detail
        self._item_detail = item_detail
        self.unit = display.unit_label(study.study.time_unit)
        """The unit in which times are shown."""
        self.unit_hours = UNIT_HOURS[self.unit]
        """Divide hours by this to draw them."""
        self.currency = study.study.currency or ""
        self.detailed: list[str] = (detail("results") or {})["detailed"]
        """The items that have pages of their own."""

    def detail(self, stage: str) -> Json | None:
        """A stage's detail, or None where the study gave the stage nothing to do."""
        return self._detail(stage)

    def item_detail(self, stage: str, item_id: str) -> Json:
        """A per-item stage's detail; empty where the stage was skipped."""
        return self._item_detail(stage, item_id)

    def name(self, item_id: str) -> str:
        """An item's name. A block's id, or any other text, comes back as it is."""
        item = self.items.get(item_id)
        return item.name if item and item.name else item_id

    def anchor(self, item_id: str) -> str:
        """The id of an item's pages in the HTML, and the start of its charts' names."""
        return f"item-{slug(item_id)}"

    def duration(self, hours: float | None, digits: int = 3) -> str:
        """Hours in the study's unit."""
        return display.duration(hours, self.unit, digits)

    def durations(self, ends: Sequence[float | None] | None, digits: int = 2) -> str:
        """A range of hours in the study's unit."""
        return display.span(ends, lambda hours: self.duration(hours, digits))

    def money(self, amount: float | None, digits: int = 3) -> str:
        """An amount in the study's currency."""
        return display.money(amount, self.currency, digits)

    def amounts(self, ends: Sequence[float | None] | None, digits: int = 2) -> str:
        """A range of amounts in the study's currency."""
        return display.span(ends, lambda amount: self.money(amount, digits))
