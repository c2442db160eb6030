"""Writes the planner's workbook and calendar."""

from relpipe.pipeline.catalogue import ANALYSES
from relpipe.pipeline.job import Job
from relpipe.records.base import Output
from relpipe.records.results import ResultsOutput
from relpipe.report.ical import render_calendar
from relpipe.report.workbook import render_workbook

_FIRST = {"plan": 0, "jobs": 1, "outages": 2, "cmms_intervals": 3, "spending": 4, "put_off": 5}


def run(job: Job) -> Output:
    """Write plan.xlsx, with the sheets to act on first, and plan.ics for a plan with dates."""
    tables = job.sheets("results")
    for stage in ANALYSES:
        tables |= job.sheets(stage)
    tables = dict(sorted(tables.items(), key=lambda table: _FIRST.get(table[0], len(_FIRST))))
    heading = job.study.study
    job.write("plan.xlsx", render_workbook(heading.title or heading.name, tables))
    if (results := job.read(ResultsOutput).results).planning.start:
        job.write("plan.ics", render_calendar(results))
    return Output()
