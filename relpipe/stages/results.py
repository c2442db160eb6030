"""Gathers every stage's results into results.json, and ranks the actions."""

from collections.abc import Iterable, Mapping, Sized
from dataclasses import asdict
from datetime import datetime, timedelta

from relpipe.analysis.policy import plan_tables
from relpipe.analysis.policy.actions import Context, plan_line, ranked
from relpipe.pipeline.catalogue import ANALYSES, STAGES
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.pipeline.storage import json_bytes, write_bytes
from relpipe.pipeline.workspace import FAILURES
from relpipe.study.root import Study

FORMAT = 1


def run(job: Job) -> Outcome:
    """Write results.json, the planner's tables, and the failures for the next run to compare."""
    per_item = [name for name in ANALYSES if STAGES[name].per_item]
    whole = [outcome for name in ANALYSES if name not in per_item for outcome in job.outcomes(name)]
    items = {name: {s: job.item_outcome(s, name) for s in per_item} for name in job.items}
    results = gather(job.study, whole, {name: each.values() for name, each in items.items()})
    ingest = job.outcomes("ingest")[0].detail
    contexts = _contexts(job, ingest["items"])
    plan = results["plan"] = ranked(
        [plan_line(n, results["equipment"][n], items[n], contexts[n]) for n in job.items]
    )
    job.write("results.json", json_bytes(results, indent=2))
    for name, columns in plan_tables.tables(job.study, results).items():
        job.write_table(name, columns)
    write_bytes(job.folder / FAILURES, json_bytes(_failures(job, ingest["items"])))

    changes = [line for line in plan if line["change"]]
    savings = [line["saving_per_year"] for line in changes if line["saving_per_year"] is not None]
    counts = {"item": len(plan), "action": len(changes), "warning": len(results["warnings"])}
    ends = [unit["end_date"] for item in ingest["items"].values() for unit in item["units"]]
    return Outcome(
        detail={
            "detailed": _detailed(results, job.study.report.detailed_items),
            "total_saving": sum(savings) if savings else None,
            "weak_saving": sum(
                line["saving_per_year"] or 0 for line in changes if line["evidence"] == "weak"
            ),
            "as_of": _last_day(ends, ingest["sources"]),
            "counts": counts,
            "sources": [{k: s[k] for k in ("file", "rows", "last")} for s in ingest["sources"]],
        }
    )


def gather(study: Study, whole: Iterable[Outcome], items: Mapping[str, Iterable[Outcome]]) -> Json:
    """The results of the plant-wide stages and of each item, as one document."""
    equipment = {
        name: {"name": study.equipment.get(name, study.defaults).name or name} for name in items
    }
    results: Json = {"format": FORMAT, "study": study.study.model_dump(), "equipment": equipment}
    notices = []
    for outcome in whole:
        _merge(results, outcome.results)
        notices += outcome.warnings
    for name, outcomes in items.items():
        for outcome in outcomes:
            _merge(results["equipment"][name], outcome.results)
            notices += outcome.warnings
    return results | {"warnings": [asdict(notice) for notice in dict.fromkeys(notices)]}


def _merge(target: Json, addition: Json) -> None:
    for key, value in addition.items():
        if isinstance(value, dict) and isinstance(target.get(key), dict):
            target[key] = dict(target[key])
            _merge(target[key], value)
        else:
            target[key] = value


def _contexts(job: Job, tracked: Json) -> dict[str, Context]:
    units: Mapping[str, Sized] = {}
    if job.study.diagram:
        from relpipe.analysis.diagram.structure import build_structure

        units = build_structure(job.study.diagram, job.items).units_of
    rcm = job.outcome("rcm")
    simulation = job.outcome("simulation")
    guarded = {*rcm.detail["safety_items"], *rcm.detail["hidden_items"]} if rcm else set()
    contradicted = set(simulation.detail["headline"]["contradicted"]) if simulation else set()
    return {
        name: Context(
            tracked=tracked[name],
            copies=len(units.get(name, ())),
            guarded=name in guarded,
            limit_h=rcm.detail["interval_limits_h"].get(name) if rcm else None,
            contradicted=name in contradicted,
            unit=job.study.study.time_unit,
        )
        for name in job.items
    }


def _last_day(ends: Iterable[str | None], sources: list[Json]) -> str | None:
    """The last day that the records cover. Midnight ends the day before, unless a row has it."""
    end = max(filter(None, ends), default=None)
    if end is None:
        return None
    dated = [source for source in sources if source["last"] and source["kind"] == "work_orders"]
    if any(source["last"][:10] == end[:10] for source in dated):
        return end[:10]
    return (datetime.fromisoformat(end) - timedelta(seconds=1)).date().isoformat()


def _detailed(results: Json, limit: int) -> list[str]:
    """The items that get pages: those with an action, then those that fail most."""
    equipment = results["equipment"]
    changes = [line["item"] for line in results["plan"] if line["change"]]
    others = [
        line["item"]
        for line in results["plan"]
        if not line["change"] and equipment[line["item"]]["life"]["model"] != "never_fails"
    ]
    others.sort(key=lambda name: -equipment[name]["history"]["failures"])
    return (changes + others)[:limit]


def _failures(job: Job, tracked: Json) -> Json:
    def told(failures: Json) -> list[str]:
        return [
            f"{tag}, {when if isinstance(when, str) else f'age {when:.6g} h'}"
            + (f", order {order}" if order else "")
            for tag, when, order in zip(
                failures["tag"], failures["when"], failures["order"], strict=True
            )
        ]

    keys = job.task["item_keys"]["history"]
    return {
        name: {"history": keys[name], "failures": told(item["failures"])}
        for name, item in tracked.items()
    }
