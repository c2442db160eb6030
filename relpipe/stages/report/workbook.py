"""Writes the planner's workbook."""

from relpipe.pipeline.catalogue import ANALYSES
from relpipe.pipeline.job import Job
from relpipe.records.base import Output
from relpipe.report.workbook import render_workbook


def run(job: Job) -> Output:
    """Write plan.xlsx, with the plan as its first sheet."""
    tables = job.sheets("results")
    for stage in ANALYSES:
        tables |= job.sheets(stage)
    tables = dict(sorted(tables.items(), key=lambda table: table[0] != "plan"))
    heading = job.study.study
    job.write("plan.xlsx", render_workbook(heading.title or heading.name, tables))
    return Output()
