"""Prints the HTML report as a PDF."""

from relpipe.pipeline.job import Job
from relpipe.records.notices import Code, Notice
from relpipe.records.run import PdfOutput
from relpipe.report.pdf import PangoMissingError, render_pdf


def run(job: Job) -> PdfOutput:
    """Write report.pdf, or say what to install."""
    used: dict[str, str] = {}
    try:
        content = render_pdf(job.written("html")["report.html"].read_text("utf-8"), used)
    except PangoMissingError as error:
        return PdfOutput(typesetting={}, notices=[Notice(Code.NO_PDF, "report", str(error))])
    job.write("report.pdf", content)
    return PdfOutput(typesetting=used)
