"""Draws this job's share of the charts, but for those of items that have not changed."""

from itertools import islice
from pathlib import Path

from relpipe.pipeline.job import Job, Outcome
from relpipe.pipeline.storage import bytes_hash, content_key, read_json
from relpipe.pipeline.workspace import OUT, RESULT
from relpipe.report.charts.every import every_chart
from relpipe.report.charts.kit import render
from relpipe.report.data import ReportData
from relpipe.stages.shown import report_data


def run(job: Job) -> Outcome:
    """Write charts/<name>.svg for each chart."""
    data, earlier = report_data(job), _drawn_before(job)
    setting = content_key([job.task["software"], job.task["study"], len(data.detailed)])
    drawn = {}
    for item_id, chart in islice(every_chart(data), job.part, None, job.parts):
        key = item_id and content_key([setting, chart.name, _all_about(job, data, item_id)])
        content = _intact(*earlier[key]) if key and key in earlier else None
        job.write(f"charts/{chart.name}.svg", content or render(chart).encode())
        drawn[chart.name] = {"caption": chart.caption, "wide": chart.wide, "key": key}
    return Outcome(detail=drawn)


def _all_about(job: Job, data: ReportData, item_id: str) -> list[object]:
    """Whatever an item's chart can show, beside the study."""
    keys = [keys[item_id] for keys in job.task["item_keys"].values()]
    tracked = job.outcomes("ingest")[0].detail["items"][item_id]
    return [keys, tracked, data.results["equipment"][item_id]]


def _drawn_before(job: Job) -> dict[str, tuple[Path, str]]:
    """The file and hash of each item's chart that the last run drew, by its key."""
    found = {}
    for path in job.folder.parent.glob(f"*/{RESULT}"):
        record = read_json(path)
        for name, about in record["detail"].items():
            if about.get("key"):
                file = f"charts/{name}.svg"
                found[about["key"]] = path.parent / OUT / file, record["files"][file]
    return found


def _intact(path: Path, digest: str) -> bytes | None:
    content = path.read_bytes() if path.exists() else b""
    return content if bytes_hash(content) == digest else None
