"""Everything that a chart or a view may show."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple, cast

from relpipe import display
from relpipe.records.base import Outputs, OutputT
from relpipe.records.diagram import DiagramOutput
from relpipe.records.fmea import RcmOutput
from relpipe.records.results import ResultsOutput
from relpipe.records.tasks import DecideOutput
from relpipe.study.equipment import Equipment
from relpipe.study.root import Study
from relpipe.text import slug

_PRINTED_WHOLE, _PAGES_IN_BRIEF = 6, 4


class Units(NamedTuple):
    """All that most charts need of the study."""

    unit: str
    unit_hours: float
    currency: str

    @property
    def in_starts(self) -> bool:
        """Whether ages are no times."""
        return self.unit == "starts"

    @property
    def one(self) -> str:
        """The unit as it follows "per"."""
        return {"h": "hour", "d": "day"}.get(self.unit, self.unit.removesuffix("s"))


class ReportData:
    """The study and each stage's output, with the study's way of showing numbers."""

    def __init__(self, study: Study, items: Mapping[str, Equipment], outputs: Outputs) -> None:
        self.study, self.items = study, items
        self._outputs, gathered = outputs, outputs.read(ResultsOutput)
        self._plotted: dict[tuple[type, str | None], object] = {
            (type(output), name): output
            for by_item in (gathered.fits, gathered.optima, gathered.advice, gathered.bootstraps)
            for name, output in by_item.items()
        }
        self.results, self.detailed = gathered.results, gathered.detailed
        self.decided = outputs.read(DecideOutput)
        self.as_of = self.decided.as_of
        self.currency = study.study.currency or ""
        self._show_in(study.study.time_unit)
        self.level = display.percent(study.bootstrap.confidence)
        self.brief = not study.report.full_pdf and len(items) > _PRINTED_WHOLE
        """Whether the PDF keeps to the decision and its evidence."""
        self.unprinted = self.detailed[_PAGES_IN_BRIEF:] if self.brief else []
        """The items whose pages are only in the HTML report."""
        self.with_pages = frozenset(self.detailed)
        self.held = self.results.held
        held = set(self.held)
        self.modelled = [name for name in self.detailed if name not in held]
        """The items whose pages show a model and its advice."""
        rcm = outputs.find(RcmOutput)
        self.guarded = rcm.guarded if rcm else []
        """The items with an unsafe or hidden mode."""
        drawn = outputs.find(DiagramOutput)
        self.held_in_plant = [name for name in self.held if not drawn or drawn.units.get(name)]
        """The held items on which the figures of the whole plant rest."""

    def _show_in(self, unit: display.Unit) -> None:
        self._unit, self.unit = unit, display.unit_label(unit)
        self.unit_hours = display.unit_hours(unit)
        """Divide hours by this to draw them."""
        self.units = Units(self.unit, self.unit_hours, self.currency)

    def of(self, item_id: str) -> "ReportData":
        """For an item's own ages and intervals, which it may count in starts."""
        own = copy(self)
        own._show_in(self.results.equipment[item_id].history.shown_in(self.study.study.time_unit))
        return own

    def find(self, kind: type[OutputT], item_id: str | None = None) -> OutputT | None:
        """A stage's output, for the plant or for one item; None where the stage was skipped."""
        return self._with_plots(kind, item_id) or self._outputs.find(kind, item_id)

    def read(self, kind: type[OutputT], item_id: str | None = None) -> OutputT:
        """The output of a stage that must have run."""
        return self._with_plots(kind, item_id) or self._outputs.read(kind, item_id)

    def _with_plots(self, kind: type[OutputT], item_id: str | None) -> OutputT | None:
        return cast(OutputT | None, self._plotted.get((kind, item_id)))

    def name(self, item_id: str) -> str:
        """An item's name. A block's id, or any other text, comes back as it is."""
        item = self.items.get(item_id)
        return item.name if item and item.name else item_id

    def anchor(self, item_id: str) -> str:
        """The id of an item's pages in the HTML, and the start of its charts' names."""
        return f"item-{slug(item_id)}"

    def duration(self, hours: float | None, digits: int = 3) -> str:
        """Hours in the study's unit."""
        return display.duration(hours, self._unit, digits)

    def durations(self, ends: Sequence[float | None] | None, digits: int = 2) -> str:
        """A range of hours in the study's unit."""
        return display.span(ends, lambda hours: self.duration(hours, digits))

    def money(self, amount: float | None, digits: int = 3) -> str:
        """An amount in the study's currency."""
        return display.money(amount, self.currency, digits)

    def amounts(self, ends: Sequence[float | None] | None, digits: int = 2) -> str:
        """A range of amounts in the study's currency."""
        return display.span(ends, lambda amount: self.money(amount, digits))
