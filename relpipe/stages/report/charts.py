"""Draws this job's share of the charts, but for those of items that have not changed."""

from itertools import islice
from pathlib import Path

from relpipe.pipeline.job import Job
from relpipe.pipeline.storage import bytes_hash, content_key, load
from relpipe.pipeline.workspace import OUT, OUTPUT, RESULT
from relpipe.records.advice import AdviseOutput
from relpipe.records.history import IngestOutput
from relpipe.records.run import ChartsOutput, Drawn, Finished
from relpipe.report.charts import all_charts
from relpipe.report.charts.kit import render
from relpipe.report.data import ReportData


def run(job: Job) -> ChartsOutput:
    """Write charts/<name>.svg for each chart."""
    data, earlier = ReportData(job.study, job.items, job), _drawn_before(job)
    setting = content_key([job.task.software, job.task.study, len(data.detailed)])
    drawn = {}
    for item_id, chart in islice(all_charts(data), job.task.part, None, job.task.parts):
        key = item_id and content_key([setting, chart.name, _all_about(job, item_id)])
        content = _intact(*earlier[key]) if key and key in earlier else None
        job.write(f"charts/{chart.name}.svg", content or render(chart).encode())
        drawn[chart.name] = Drawn(caption=chart.caption, wide=chart.wide, key=key)
    return ChartsOutput(charts=drawn)


def _all_about(job: Job, item_id: str) -> list[str]:
    """Whatever an item's chart can show, beside the study."""
    drawn_from = (keys for stage, keys in job.task.item_keys.items() if stage != AdviseOutput.stage)
    tracked = job.read(IngestOutput).items[item_id]
    modes = job.read(AdviseOutput, item_id).modes.values()
    totals = repr([(mode.cost, mode.downtime_h) for mode in modes])
    return [bytes_hash(tracked.stored()), totals, *(keys[item_id] for keys in drawn_from)]


def _drawn_before(job: Job) -> dict[str, tuple[Path, str]]:
    """The file and hash of each item's chart that the last run drew, by its key."""
    found = {}
    for folder in (path.parent for path in job.folder.parent.glob(f"*/{RESULT}")):
        if (folder / OUTPUT).exists():  # an older relpipe's job has none
            hashes = load(Finished, folder / RESULT).files
            for name, drawn in load(ChartsOutput, folder / OUTPUT).charts.items():
                file = f"charts/{name}.svg"
                found[drawn.key or ""] = folder / OUT / file, hashes[file]
    return found


def _intact(path: Path, digest: str) -> bytes | None:
    content = path.read_bytes() if path.exists() else b""
    return content if bytes_hash(content) == digest else None
