"""`relpipe check`: reads a study's files as a run would, and says what they hold."""

from collections.abc import Iterator

from relpipe.analysis.plant_check import check_plant
from relpipe.analysis.risk import heat_rate
from relpipe.pipeline.job import InputFile, Outcome
from relpipe.pipeline.workspace import RESULT, Workspace
from relpipe.stages.runner import read_history, run_here
from relpipe.study.loader import StudyFile

MAX_WARNINGS = 20
_QUICK = ("fmea", "human_error")


def check_study(source: StudyFile, workspace: Workspace) -> Iterator[str]:
    """Lines for the user. A fault in the study or one of its files raises InputError."""
    plan = read_history(source, workspace)
    check_plant(source.study, plan.items)
    ingest = Outcome.read(plan.ingest / RESULT)
    # These two stages need no fit, and are where a bad score or anchor comes to light.
    run_here(plan, _QUICK)
    folders = (folder for stage in _QUICK for folder in plan.folders(stage))
    warnings = ingest.warnings + [w for f in folders for w in Outcome.read(f / RESULT).warnings]
    heat_rate.check_files(
        source.study,
        lambda pattern: [InputFile(*file) for file in source.files[pattern].items()],
    )
    for warning in warnings[:MAX_WARNINGS]:
        yield f"Warning about {warning.subject}: {warning.message}"
    if len(warnings) > MAX_WARNINGS:
        yield f"And {len(warnings) - MAX_WARNINGS:,} more warnings."
    if source.study.history:
        rows = ingest.results["ingest"]
        failures = sum(item["history"]["failures"] for item in ingest.results["equipment"].values())
        yield (
            f"Rows: {rows['rows']:,}; used: {rows['used']:,}; "
            f"failures: {failures:,}; items: {len(plan.items):,}."
        )
    yield f"{source.path} is valid."
