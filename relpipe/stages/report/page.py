"""Fills in the templates, for the PDF and the HTML report alike."""

import posixpath

from relpipe.errors import InputError
from relpipe.pipeline.job import Job
from relpipe.pipeline.software import versions
from relpipe.records.run import ChartsOutput, PageOutput
from relpipe.report.data import ReportData
from relpipe.report.html import Drawing, image_url, render_html


def run(job: Job) -> PageOutput:
    """The page."""
    files = job.written("charts")
    drawings = {
        name: Drawing(
            PageOutput.mark(name)
            if drawn.later
            else files[f"charts/{name}.svg"].read_text("utf-8"),
            drawn.caption,
            drawn.wide,
        )
        for part in job.parts(ChartsOutput)
        for name, drawn in part.charts.items()
    }
    logo = None
    if job.study.report.logo:
        file = job.files(job.study.report.logo)[0]
        logo = image_url(file.name, file.path.read_bytes())
    assert job.task.stamp is not None
    data = ReportData(job.study, job.items, job)
    page = render_html(data, drawings, job.task.stamp, versions(), _templates(job), logo)
    return PageOutput(html=page)


def _templates(job: Job) -> dict[str, str]:
    folder = job.study.report.templates
    templates = {}
    for file in job.files(folder) if folder else []:
        name = posixpath.relpath(file.name, str(folder).replace("\\", "/"))
        if name == "." or name.startswith("../"):
            raise InputError(f"report.templates: '{folder}' must be a folder")
        try:
            templates[name] = file.path.read_text("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(f"{file.name}: a template must be text, saved as UTF-8") from None
    return templates
