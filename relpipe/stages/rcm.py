"""Gives each failure mode an RCM task, an interval and a reason, and writes the task list."""

import math
from collections import Counter
from functools import cache, partial
from typing import get_args

from relpipe import display
from relpipe.analysis.risk.rcm_cases import case_of, item_evidence, mtbf_remark
from relpipe.analysis.risk.rcm_notices import limit_notices, task_notices
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.risk.rcm import HARMFUL, RENEWALS, Task, decide, longest_safe_interval
from relpipe.study.units import parse_positive_duration

_DESCRIBED = ("function", "functional_failure", "effect")
_PUBLIC = ("part", "mode", "item", "consequence", "task", "interval_h", "reason", "own_tasks")


def run(job: Job) -> Outcome:
    """Decide on every mode of the FMEA."""
    fmea, ranked = job.study.fmea, job.outcome("fmea")
    assert fmea is not None and ranked is not None
    words = partial(display.duration, unit=job.study.study.time_unit)
    modes = ranked.detail["modes"]
    linked = dict.fromkeys(mode["item"] for mode in modes if mode["item"] is not None)
    items = {name: item_evidence(job, name) for name in linked}

    rows: list[Json] = []
    limits: dict[str, float] = {}
    for mode in modes:
        facts, item = mode["facts"], items.get(mode["item"], {})
        own = [
            {
                "task": own["task"],
                "interval": (every := own.get("interval")),
                "interval_h": _hours(every),
            }
            for own in facts.get("tasks", ())
        ]
        case = case_of(mode, item, own)
        decision = decide(case, fmea.shortest_interval, words)
        renews = decision.task in RENEWALS
        if limit := longest_safe_interval(case, decision):
            limits[mode["item"]] = min(limit, limits.get(mode["item"], math.inf))
        rows.append(
            {key: mode[key] for key in ("rank", "part", "mode", "item", "label", "critical")}
            | {key: facts.get(key) for key in (*_DESCRIBED, "consequence", "risk_limit")}
            | {
                "task": decision.task,
                "interval_h": decision.interval,
                "clock": item["clock"] if renews else "calendar" if decision.interval else None,
                "reason": decision.reason + mtbf_remark(mode, decision.task),
                "missing": decision.missing,
                "own_tasks": own,
                "also_renewed_h": None if renews or not case.wears_out else case.renewal_interval,
            }
        )
    ordered = [rows[index] for index in ranked.detail["order"]]
    _write_tables(job, ordered)
    counts = Counter(row["task"] for row in rows)
    warnings = [*task_notices(ordered, items), *limit_notices(limits, items, words)]
    results = {
        "tasks": [{key: row[key] for key in _PUBLIC} for row in rows],
        "counts": {task: counts[task] for task in get_args(Task) if counts[task]},
    }
    detail = {
        "rows": ordered,
        "safety_items": _items_with(rows, *HARMFUL),
        "hidden_items": _items_with(rows, "hidden"),
        "interval_limits_h": limits,
    }
    return Outcome({"rcm": results}, detail, warnings)


@cache
def _hours(interval: str | None) -> float | None:
    """The plant's own interval in hours, where it is a plain duration and not `each start`."""
    try:
        return parse_positive_duration(interval)
    except ValueError:
        return None


def _items_with(rows: list[Json], *consequences: str) -> list[str]:
    return sorted({r["item"] for r in rows if r["item"] and r["consequence"] in consequences})


def _write_tables(job: Job, rows: list[Json]) -> None:
    mode = ("rank", "part", "mode", "item")
    columns = (
        *mode,
        "label",
        "critical",
        *_DESCRIBED,
        "consequence",
        "task",
        "interval_h",
        "clock",
    )
    job.write_table("rcm", {key: [row[key] for row in rows] for key in (*columns, "reason")})

    tasks = []
    for row in rows:
        about = {key: row[key] for key in mode}
        if row["task"] not in ("simple_task", "run_to_failure"):
            hours = row["interval_h"]
            every = hours and display.duration(hours, job.study.study.time_unit)
            own = {"task": row["task"].replace("_", " "), "interval": every, "interval_h": hours}
            tasks.append(about | {"source": "RCM"} | own | {"clock": row["clock"]})
        tasks += [about | {"source": "own"} | own | {"clock": None} for own in row["own_tasks"]]
    captions = (*mode, "source", "task", "interval", "interval_h", "clock")
    job.write_table("task_list", {key: [task[key] for task in tasks] for key in captions})
