"""Writes the planner's workbook."""

from pydantic_core import from_json

from relpipe.pipeline.catalogue import ANALYSES
from relpipe.pipeline.job import Job
from relpipe.records.base import Output
from relpipe.report.workbook import render_workbook

_TO_ACT_ON = (
    *("plan", "jobs", "outages", "cmms_intervals", "cycles", "spending", "put_off"),
    *("follow_up", "proposals"),
)
_FIRST = {name: place for place, name in enumerate(_TO_ACT_ON)}


def run(job: Job) -> Output:
    """Write plan.xlsx, with the sheets to act on first."""
    files = {name: path for s in ("results", *ANALYSES) for name, path in job.sheets(s).items()}
    names = sorted(files, key=lambda name: _FIRST.get(name, len(_FIRST)))
    tables, heading = ((n, from_json(files[n].read_bytes())) for n in names), job.study.study
    job.write("plan.xlsx", render_workbook(heading.title or heading.name, tables, job.folder))
    return Output()
