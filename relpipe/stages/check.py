"""`relpipe check`: reads a study's files as a run would, and says what they hold."""

from collections.abc import Iterator

from relpipe.pipeline.job import Outcome
from relpipe.pipeline.workspace import RESULT, Workspace
from relpipe.stages.runner import read_history
from relpipe.study.loader import StudyFile

MAX_WARNINGS = 20


def check_study(source: StudyFile, workspace: Workspace) -> Iterator[str]:
    """Lines for the user. A fault in the study or one of its files raises InputError."""
    plan = read_history(source, workspace)
    ingest = Outcome.read(plan.ingest / RESULT)
    for warning in ingest.warnings[:MAX_WARNINGS]:
        yield f"Warning: {warning.message}"
    if len(ingest.warnings) > MAX_WARNINGS:
        yield f"And {len(ingest.warnings) - MAX_WARNINGS:,} more warnings."
    if source.study.history:
        rows = ingest.results["ingest"]
        failures = sum(item["history"]["failures"] for item in ingest.results["equipment"].values())
        yield (
            f"Rows: {rows['rows']:,}; used: {rows['used']:,}; "
            f"failures: {failures:,}; items: {len(plan.items):,}."
        )
    yield f"{source.path} is valid."
