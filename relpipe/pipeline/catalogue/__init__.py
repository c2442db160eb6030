"""Every stage, in the order in which they run."""

from importlib import import_module
from importlib.util import find_spec

from relpipe.pipeline.stage import Stage

_AREAS = ("ingest", "life", "policy", "diagram", "simulation", "risk")
_ANALYSES: list[Stage] = [
    stage
    for area in _AREAS
    if find_spec(f"{__name__}.{area}")
    for stage in import_module(f"{__name__}.{area}").STAGES
]
ANALYSES = tuple(stage.name for stage in _ANALYSES)
_SHOWN = (*ANALYSES, "history", "results")
STAGES = {
    stage.name: stage
    for stage in (
        *_ANALYSES,
        Stage("results", sections=("*",), needs=(*ANALYSES, "history")),
        Stage("charts", sections=("*",), needs=_SHOWN, parts=lambda study: 2),
        Stage("html", sections=("*",), needs=(*_SHOWN, "charts"), stamped=True),
        Stage("pdf", needs=("html",), when=lambda study: study.report.pdf),
        Stage("workbook", sections=("study",), needs=(*ANALYSES, "results")),
    )
}
