"""Writes the HTML report, with the charts that the PDF leaves out."""

from relpipe.pipeline.job import Job
from relpipe.records.run import ChartsOutput, PageOutput
from relpipe.report.charts import item_charts
from relpipe.report.data import ReportData
from relpipe.stages.report.charts import Drawer


def run(job: Job) -> ChartsOutput:
    """Write report.html and those charts."""
    page, drawer = job.read(PageOutput).html, Drawer(job)
    if any(drawn.later for part in job.parts(ChartsOutput) for drawn in part.charts.values()):
        data = ReportData(job.study, job.items, job)
        for chart in item_charts(data, data.unprinted):
            page = page.replace(PageOutput.mark(chart.name), drawer.draw(chart).decode())
    job.write("report.html", page.encode())
    return ChartsOutput(charts=drawer.drawn)
