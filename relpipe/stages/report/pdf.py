"""Prints the HTML report as a PDF."""

from relpipe.pipeline.job import Job
from relpipe.records.base import Output
from relpipe.records.notices import Code, Notice
from relpipe.report.pdf import PangoMissingError, render_pdf


def run(job: Job) -> Output:
    """Write report.pdf, or say what to install."""
    try:
        content = render_pdf(job.written("html")["report.html"].read_text("utf-8"))
    except PangoMissingError as error:
        return Output(notices=[Notice(Code.NO_PDF, "report", str(error))])
    job.write("report.pdf", content)
    return Output()
