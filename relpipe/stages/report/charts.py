"""Draws this job's share of the charts, but for those whose data have not changed."""

from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from relpipe.pipeline.job import Job
from relpipe.pipeline.storage import bytes_hash, content_key, load
from relpipe.pipeline.workspace import OUT, OUTPUT, RESULT
from relpipe.records.run import ChartsOutput, Drawn, Finished
from relpipe.report.charts import chapter_charts, item_charts
from relpipe.report.charts.kit import Chart, render
from relpipe.report.data import ReportData


def run(job: Job) -> ChartsOutput:
    """Write charts/<name>.svg for each chart that the PDF may show."""
    data, drawer, report = ReportData(job.study, job.items, job), Drawer(job), job.study.report
    later = data.unprinted if report.pdf and not report.templates else []
    charts = chain(
        chapter_charts(data), item_charts(data, [n for n in data.detailed if n not in later])
    )
    for chart in islice(charts, job.task.part, None, job.task.parts):
        drawer.draw(chart)
    for chart in () if job.task.part else item_charts(data, later):
        drawer.drawn[chart.name] = Drawn(
            caption=chart.caption, wide=chart.wide, key=None, later=True
        )
    return ChartsOutput(charts=drawer.drawn)


class Drawer:
    """Writes a job's charts, and lists them in `drawn`."""

    def __init__(self, job: Job) -> None:
        self._job, self._earlier = job, _drawn_before(job)
        self.drawn: dict[str, Drawn] = {}

    def draw(self, chart: Chart) -> bytes:
        """One that shows what it did in the last run is copied."""
        job, shown = self._job, chart.content()
        key = content_key([job.task.software, bytes_hash(shown)]) if shown else None
        kept = _intact(*self._earlier[key]) if key and key in self._earlier else None
        job.write(f"charts/{chart.name}.svg", content := kept or render(chart).encode())
        self.drawn[chart.name] = Drawn(caption=chart.caption, wide=chart.wide, key=key)
        return content


def _drawn_before(job: Job) -> dict[str, tuple[Path, str]]:
    """The file and hash of each chart that the last run drew, by its key."""
    found = {}
    for folder in job.workspace.finished(job.stage.name):
        with suppress(OSError, ValueError):  # an older relpipe's job lists none
            hashes = load(Finished, folder / RESULT).files
            for name, drawn in load(ChartsOutput, folder / OUTPUT).charts.items():
                if drawn.key:
                    file = f"charts/{name}.svg"
                    found[drawn.key] = folder / OUT / file, hashes[file]
    return found


def _intact(path: Path, digest: str) -> bytes | None:
    content = path.read_bytes() if path.exists() else b""
    return content if bytes_hash(content) == digest else None
