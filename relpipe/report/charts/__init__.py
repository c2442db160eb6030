"""The charts, one module a chapter."""

from collections.abc import Iterator, Sequence

from relpipe.report.charts import (
    diagram,
    fmea,
    item_decision,
    item_history,
    item_life,
    item_policy,
    modes,
    observed,
    overhaul,
    plan,
    programmes,
    simulation,
)
from relpipe.report.charts.kit import Chart
from relpipe.report.data import ReportData


def chapter_charts(data: ReportData) -> Iterator[Chart]:
    """In a fixed order."""
    for chapter in (plan, diagram, simulation, programmes, fmea, overhaul, modes, observed):
        yield from chapter.charts(data)


def item_charts(data: ReportData, names: Sequence[str]) -> Iterator[Chart]:
    """Those of some items that have pages. A held one has only its history."""
    for part in (item_decision, item_policy, modes, item_life, item_history):
        for name in names:
            if part is item_history or name in data.modelled:
                yield from part.item_charts(data.of(name), name)
