"""Gives each failure mode an RCM task, an interval and a reason, and writes the task list."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import Any, get_args

from relpipe import display
from relpipe.analysis.life.models import claims_wear_out, fitted_model
from relpipe.analysis.remarks import first_of, some_of
from relpipe.life.models import first_failure
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.risk.rcm import HARMFUL, RENEWALS, Case, Task, Words, decide, longest_safe_interval
from relpipe.study.units import parse_positive_duration

_GRAVE = (*HARMFUL, "hidden")
_STATED = ("consequence", "pf_interval", "time_to_act", "renewal", "risk_limit", "testable")
_DESCRIBED = ("function", "functional_failure", "effect")
_PUBLIC = ("part", "mode", "item", "consequence", "task", "interval_h", "reason", "own_tasks")
_ENOUGH_FAILURES = 5
_SURE_TO_PAY = 0.8


def run(job: Job) -> Outcome:
    """Decide on every mode of the FMEA."""
    fmea, ranked = job.study.fmea, job.outcome("fmea")
    assert fmea is not None and ranked is not None
    words = partial(display.duration, unit=job.study.study.time_unit)
    modes = ranked.detail["modes"]
    linked = dict.fromkeys(mode["item"] for mode in modes if mode["item"] is not None)
    items = {name: _item_evidence(job, name) for name in linked}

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
        case = _case(mode, item, own)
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
                "reason": decision.reason + _mtbf_remark(mode, decision.task),
                "missing": decision.missing,
                "own_tasks": own,
                "also_renewed_h": None if renews or not case.wears_out else case.renewal_interval,
            }
        )
    ordered = [rows[index] for index in ranked.detail["order"]]
    _write_tables(job, ordered)
    counts = Counter(row["task"] for row in rows)
    warnings = [*_notices(ordered, items), *_limit_notices(limits, items, words)]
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


def _item_evidence(job: Job, name: str) -> Json:
    """Whether the item wears out and at what interval to renew it, as far as either is shown."""
    fit = job.item_outcome("fit", name)
    policy = job.item_outcome("optimise", name).results.get("policy") or {}
    spread = job.item_outcome("bootstrap", name).results.get("bootstrap") or {}
    known = fit.results["life"]["status"] in ("given", "fitted")
    wears_out = claims_wear_out(fit) if known else None
    supported = bool(policy.get("supported"))
    chance = spread.get("p_preventive_pays")
    pays = supported and wears_out and (chance is None or chance >= _SURE_TO_PAY)
    runs_to_failure = policy.get("action") == "run_to_failure"
    return {
        "wears_out": wears_out,
        "interval": policy["interval_h"] if pays else None,
        "optimum": policy.get("interval_h"),
        "runs_to_failure": runs_to_failure,
        "renewal_pays": False if runs_to_failure and supported else None,
        "life": first_failure(fitted_model(fit)),
        "clock": job.history(name)["clock"],
    }


def _case(mode: Json, item: Json, own: list[Json]) -> Case:
    facts = mode["facts"]
    stated: dict[str, Any] = {key: facts[key] for key in _STATED if key in facts}
    wears_out, interval = item.get("wears_out"), item.get("interval")
    if facts.get("wears_out") is not None:  # a statement can rule renewal out, but never in
        wears_out = facts["wears_out"]
    return Case(
        critical=mode["critical"],
        severity=mode["greatest_severity"],
        wears_out=wears_out,
        renewal_interval=interval,
        renewal_pays=item.get("renewal_pays") if item.get("wears_out") else None,
        life=item.get("life") if item.get("wears_out") else None,
        required_availability=facts.get("required_availability"),
        mtbf=facts.get("mtbf") or _mtbf(mode["history"]),
        own_tasks=bool(own),
        own_interval=min((task["interval_h"] for task in own if task["interval_h"]), default=None),
        **stated,
    )


def _few(history: Json) -> bool:
    return history["failures"] is not None and history["failures"] < _ENOUGH_FAILURES


def _mtbf(history: Json | None) -> float | None:
    """After only a few failures, the cautious end of the 95% range."""
    if history is None:
        return None
    rate = history["greatest_rate"] if _few(history) else history["rate"]
    return 1 / rate if rate else None


def _mtbf_remark(mode: Json, task: Task) -> str:
    facts, history = mode["facts"], mode["history"]
    tested = facts.get("consequence") == "hidden" and facts.get("testable", True)
    if not tested or task not in ("failure_finding", "redesign") or facts.get("mtbf"):
        return ""
    return f" The MTBF is {'the cautious end ' * _few(history)}from {history['basis']}."


@cache
def _hours(interval: str | None) -> float | None:
    """The plant's own interval in hours, where it is a plain duration and not `each start`."""
    try:
        return parse_positive_duration(interval)
    except ValueError:
        return None


def _items_with(rows: list[Json], *consequences: str) -> list[str]:
    return sorted({r["item"] for r in rows if r["item"] and r["consequence"] in consequences})


def _title(row: Json) -> str:
    return f"'{row['part']}: {row['mode']}'"


def _notices(rows: list[Json], items: dict[str, Json]) -> Iterator[Notice]:
    guarded: dict[str, Json] = {}
    for row in rows:
        if row["consequence"] in _GRAVE and row["item"] and items[row["item"]]["runs_to_failure"]:
            guarded.setdefault(row["item"], row)
    unsafe = [
        Notice(
            "safety_run_to_failure",
            name,
            f"On cost alone it would run to failure, but the consequence of {_title(row)} is "
            f"{row['consequence']}. Do not run it to failure; RCM gives "
            f"'{row['task'].replace('_', ' ')}'.",
        )
        for name, row in guarded.items()
    ]
    yield from first_of(unsafe, "rcm")
    on_cost = [
        Notice(
            "safety_interval_on_cost",
            row["item"],
            f"The consequence of {_title(row)} is {row['consequence']}, but its interval was "
            "chosen on cost. State risk_limit, the tolerable chance of failure before a renewal.",
        )
        for row in rows
        if row["task"] in RENEWALS and row["consequence"] in _GRAVE and not row["risk_limit"]
    ]
    yield from first_of(on_cost, "rcm")
    if waiting := [row for row in rows if row["task"] == "needs_review"]:
        facts = Counter(fact for row in waiting for fact in row["missing"])
        keys = ", ".join(f"{fact} ({count:,})" for fact, count in facts.most_common())
        remedy = f" Missing: {keys}. Write them, or name their columns under fmea.columns."
        yield Notice(
            "rcm_needs_review",
            "fmea",
            f"RCM gives no task yet for {len(waiting):,} of {len(rows):,} failure modes: "
            f"{some_of([_title(row) for row in waiting], 3)}.{remedy if facts else ''}",
        )


def _limit_notices(limits: dict[str, float], items: dict[str, Json], words: Words) -> list[Notice]:
    notices = [
        Notice(
            "risk_limit_shortens_interval",
            name,
            f"Renew it every {words(limit)}, to keep within the risk_limit in the FMEA, and not at "
            f"its optimised interval of {words(optimum)}.",
        )
        for name, limit in limits.items()
        if limit < (optimum := items[name]["optimum"] or 0)
    ]
    return first_of(notices, "rcm")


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
