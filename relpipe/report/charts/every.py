"""The list of all charts in a report."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

from relpipe.report import charts
from relpipe.report.charts.kit import Chart
from relpipe.report.data import ReportData


def every_chart(data: ReportData) -> Iterator[Chart]:
    """Each chapter's charts and those of each detailed item, in a fixed order."""
    for found in pkgutil.iter_modules(charts.__path__):
        module = import_module(f"{charts.__name__}.{found.name}")
        if callable(getattr(module, "charts", None)) and found.name != "every":
            yield from module.charts(data)
        if hasattr(module, "item_charts"):
            for item_id in data.detailed:
                yield from module.item_charts(data, item_id)
