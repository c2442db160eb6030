"""Draws this job's share of the charts, but for those whose data have not changed."""

from itertools import islice
from pathlib import Path

from relpipe.pipeline.job import Job
from relpipe.pipeline.storage import bytes_hash, content_key, load
from relpipe.pipeline.workspace import OUT, OUTPUT, RESULT
from relpipe.records.run import ChartsOutput, Drawn, Finished
from relpipe.report.charts import all_charts
from relpipe.report.charts.kit import render
from relpipe.report.data import ReportData


def run(job: Job) -> ChartsOutput:
    """Write charts/<name>.svg for each chart."""
    data, earlier = ReportData(job.study, job.items, job), _drawn_before(job)
    drawn = {}
    for chart in islice(all_charts(data), job.task.part, None, job.task.parts):
        shown = chart.content()
        key = content_key([job.task.software, bytes_hash(shown)]) if shown else None
        content = _intact(*earlier[key]) if key and key in earlier else None
        job.write(f"charts/{chart.name}.svg", content or render(chart).encode())
        drawn[chart.name] = Drawn(caption=chart.caption, wide=chart.wide, key=key)
    return ChartsOutput(charts=drawn)


def _drawn_before(job: Job) -> dict[str, tuple[Path, str]]:
    """The file and hash of each chart that the last run drew, by its key."""
    found = {}
    for folder in job.workspace.finished(job.stage.name):
        if (folder / OUTPUT).exists():  # an older relpipe's job has none
            hashes = load(Finished, folder / RESULT).files
            for name, drawn in load(ChartsOutput, folder / OUTPUT).charts.items():
                file = f"charts/{name}.svg"
                found[drawn.key or ""] = folder / OUT / file, hashes[file]
    return found


def _intact(path: Path, digest: str) -> bytes | None:
    content = path.read_bytes() if path.exists() else b""
    return content if bytes_hash(content) == digest else None
