"""Writes the HTML report."""

import posixpath

from relpipe.errors import InputError
from relpipe.pipeline.job import Job, Outcome
from relpipe.pipeline.software import versions
from relpipe.report.html import Drawing, image_url, render_html
from relpipe.stages.shown import report_data


def run(job: Job) -> Outcome:
    """Write report.html."""
    files = job.outputs("charts")
    drawings = {
        name: Drawing(
            files[f"charts/{name}.svg"].read_text("utf-8"), about["caption"], about["wide"]
        )
        for outcome in job.outcomes("charts")
        for name, about in outcome.detail.items()
    }
    logo = None
    if job.study.report.logo:
        file = job.files(job.study.report.logo)[0]
        logo = image_url(file.name, file.path.read_bytes())
    stamp = job.task["stamp"] | {"software": versions()}
    page = render_html(report_data(job), drawings, stamp, _templates(job), logo)
    job.write("report.html", page.encode())
    return Outcome()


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
