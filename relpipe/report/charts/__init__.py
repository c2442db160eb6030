"""The charts, one module a chapter."""

from collections.abc import Iterator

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


def all_charts(data: ReportData) -> Iterator[Chart]:
    """Each chapter's charts and those of each detailed item, in a fixed order."""
    for chapter in (plan, diagram, simulation, programmes, fmea, overhaul, modes, observed):
        yield from chapter.charts(data)
    for part in (item_decision, item_policy, modes, item_life, item_history):
        for item_id in data.detailed if part is item_history else data.modelled:
            yield from part.item_charts(data, item_id)
