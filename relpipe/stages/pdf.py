"""Prints the HTML report as a PDF."""

from relpipe.pipeline.job import Job, Notice, Outcome
from relpipe.report.pdf import PangoMissingError, render_pdf


def run(job: Job) -> Outcome:
    """Write report.pdf, or say what to install."""
    try:
        content = render_pdf(job.outputs("html")["report.html"].read_text("utf-8"))
    except PangoMissingError as error:
        return Outcome(warnings=[Notice("no_pdf", "report", str(error))])
    job.write("report.pdf", content)
    return Outcome()
