"""Hands a job's results to the report."""

from functools import cache

from relpipe.pipeline.job import Job, Json
from relpipe.pipeline.storage import read_json
from relpipe.report.data import ReportData


def report_data(job: Job) -> ReportData:
    """What the charts and templates may show."""

    def detail(stage: str) -> Json | None:
        outcome = job.outcome(stage)
        return None if outcome is None else outcome.detail

    @cache
    def item_detail(stage: str, item_id: str) -> Json:
        return job.item_outcome(stage, item_id).detail

    results = read_json(job.outputs("results")["results.json"])
    return ReportData(job.study, job.items, results, detail, item_detail)
