"""Prints the page as a PDF."""

import unicodedata

from relpipe.pipeline.job import Job
from relpipe.records.notices import Code, Notice
from relpipe.records.run import PageOutput, PdfOutput
from relpipe.report.pdf import PangoMissingError, letters_without_font, load_weasyprint, render_pdf
from relpipe.text import counted, some_of


def prepare() -> None:
    """Load WeasyPrint."""
    load_weasyprint()


def run(job: Job) -> PdfOutput:
    """Write report.pdf, or say what to install."""
    used: dict[str, str] = {}
    try:
        with letters_without_font() as boxed:
            content = render_pdf(job.read(PageOutput).html, used)
    except PangoMissingError as error:
        return PdfOutput(typesetting={}, notices=[Notice(Code.NO_PDF, "report", str(error))])
    job.write("report.pdf", content)
    if not boxed:
        return PdfOutput(typesetting=used)
    named = (f"U+{ord(each):04X} {unicodedata.name(each, '')}".strip() for each in sorted(boxed))
    message = (
        f"The PDF shows {counted(len(boxed), 'character')} as boxes, because no font on this "
        f"computer has them: {some_of(list(named), 3)}. The HTML report uses the reader's fonts. "
        "Install a font for that script; on Debian or Ubuntu, fonts-noto-core and fonts-noto-cjk."
    )
    return PdfOutput(typesetting=used, notices=[Notice(Code.PDF_FONT_MISSING, "report", message)])
