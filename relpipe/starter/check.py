"""`relpipe check`: reads a study's files as a run would, and says what they hold."""

from collections.abc import Iterator

from relpipe.pipeline.job import InputFile
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import OUTPUT, Workspace
from relpipe.records.fmea import FmeaOutput
from relpipe.records.history import IngestOutput
from relpipe.records.overhaul import HumanErrorOutput
from relpipe.stages.overhaul import heat_rate
from relpipe.starter.plant_check import check_plant
from relpipe.study.loader import StudyFile

MAX_WARNINGS = 20
_QUICK = (FmeaOutput, HumanErrorOutput)


def check_study(source: StudyFile, workspace: Workspace) -> Iterator[str]:
    """Lines for the user. A fault in the study or one of its files raises InputError."""
    graph = read_history(source, workspace)
    check_plant(source.study, graph.items)
    ingest = load(IngestOutput, graph.ingest / OUTPUT)
    # These two stages need no fit, and are where a bad score or anchor comes to light.
    run_here(graph, [kind.stage for kind in _QUICK])
    outputs = [load(kind, f / OUTPUT) for kind in _QUICK for f in graph.folders(kind.stage)]
    warnings = [notice for output in (ingest, *outputs) for notice in output.notices]
    heat_rate.check_files(
        source.study,
        lambda pattern: [InputFile(*file) for file in source.files[pattern].items()],
    )
    for warning in warnings[:MAX_WARNINGS]:
        yield f"Warning about {warning.subject}: {warning.message}"
    if len(warnings) > MAX_WARNINGS:
        yield f"And {len(warnings) - MAX_WARNINGS:,} more warnings."
    if source.study.history:
        rows = ingest.totals
        failures = sum(item.observed.failures for item in ingest.items.values())
        yield (
            f"Rows: {rows.rows:,}; used: {rows.used:,}; "
            f"failures: {failures:,}; items: {len(graph.items):,}."
        )
    yield f"{source.path} is valid."
