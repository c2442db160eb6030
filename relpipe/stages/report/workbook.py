"""Writes the planner's workbook."""

from pydantic_core import from_json

from relpipe.pipeline.catalogue import ANALYSES
from relpipe.pipeline.job import Job
from relpipe.records.base import Output
from relpipe.report.workbook import render_workbook

_FIRST = {"plan": 0, "jobs": 1, "outages": 2, "cmms_intervals": 3, "spending": 4, "put_off": 5}


def run(job: Job) -> Output:
    """Write plan.xlsx, with the sheets to act on first."""
    files = {name: path for s in ("results", *ANALYSES) for name, path in job.sheets(s).items()}
    names = sorted(files, key=lambda name: _FIRST.get(name, len(_FIRST)))
    tables, heading = ((n, from_json(files[n].read_bytes())) for n in names), job.study.study
    job.write("plan.xlsx", render_workbook(heading.title or heading.name, tables, job.folder))
    return Output()
