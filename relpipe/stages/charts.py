"""Draws this job's share of the charts."""

from itertools import islice

from relpipe.pipeline.job import Job, Outcome
from relpipe.report.charts.every import every_chart
from relpipe.report.charts.kit import render
from relpipe.stages.shown import report_data


def run(job: Job) -> Outcome:
    """Write charts/<name>.svg for each chart."""
    drawn = {}
    for chart in islice(every_chart(report_data(job)), job.part, None, job.parts):
        job.write(f"charts/{chart.name}.svg", render(chart).encode())
        drawn[chart.name] = {"caption": chart.caption, "wide": chart.wide}
    return Outcome(detail=drawn)
