"""Gathers every stage's results into results.json, and ranks the actions."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict

from relpipe.pipeline.catalogue import ANALYSES, STAGES
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.pipeline.storage import json_bytes
from relpipe.study.root import Study

FORMAT = 1


def run(job: Job) -> Outcome:
    """Write results.json."""
    per_item = [name for name in ANALYSES if STAGES[name].per_item]
    whole = [o for name in ANALYSES if name not in per_item for o in job.outcomes(name)]
    items = {name: [job.item_outcome(stage, name) for stage in per_item] for name in job.items}
    results = gather(job.study, whole, items)
    job.write("results.json", json_bytes(results, indent=2))
    return Outcome(detail={"detailed": list(job.items)[: job.study.report.detailed_items]})


def gather(study: Study, whole: Iterable[Outcome], items: Mapping[str, list[Outcome]]) -> Json:
    """The results of the plant-wide stages and of each item, as one document."""
    heading = study.study.model_dump()
    results: Json = {"format": FORMAT, "study": heading, "warnings": [], "equipment": {}}
    notices = []
    for name, outcomes in items.items():
        results["equipment"][name] = {
            "name": study.equipment.get(name, study.defaults).name or name
        }
        for outcome in outcomes:
            _merge(results["equipment"][name], outcome.results)
            notices += outcome.warnings
    plant_notices = []
    for outcome in whole:
        _merge(results, outcome.results)
        plant_notices += outcome.warnings
    results["warnings"] = [asdict(notice) for notice in dict.fromkeys(plant_notices + notices)]
    return results


def _merge(target: Json, addition: Json) -> None:
    for key, value in addition.items():
        if isinstance(value, dict) and isinstance(target.get(key), dict):
            target[key] = dict(target[key])
            _merge(target[key], value)
        else:
            target[key] = value
