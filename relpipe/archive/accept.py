"""`relpipe accept`: books the plan of a study's latest run, with whatever that proposes."""

import json
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from relpipe import display
from relpipe.archive.audit import archived_snapshot
from relpipe.archive.store import Archive
from relpipe.errors import InputError
from relpipe.pipeline.driver import lock
from relpipe.pipeline.graph import JobGraph
from relpipe.pipeline.runner import run_here
from relpipe.pipeline.storage import bytes_hash, load, write_bytes
from relpipe.pipeline.workspace import OUTPUT, Workspace
from relpipe.records.history import ItemHistory
from relpipe.records.planning import Booking, PlanningOutput, SpendingOutput
from relpipe.records.results import Results, ResultsOutput
from relpipe.records.tasks import DecideOutput, Task
from relpipe.study.accepted import (
    ACCEPTED,
    FORMAT,
    UNTAGGED,
    Accepted,
    OneLine,
    accepted_path,
    in_runs,
    read_accepted,
    sealed,
)
from relpipe.study.loader import load_name
from relpipe.study.units import beginning, parse_duration
from relpipe.text import counted, some_of

_LATE_ORDERS = 9
"""Days after an outage's end."""


def accept(study: Path) -> Iterator[str]:
    """Write the file, and tell what it books. The study and its exports are those of the run."""
    if (name := load_name(study)) is None:
        raise InputError(f"{study}: cannot read the study's name; run 'relpipe check' on it")
    archive, workspace = Archive.of(name), Workspace.of(name)
    if not archive.entries():
        raise InputError(f"'{name}' has no run in this folder to accept; run 'relpipe run {study}'")
    with lock(workspace, name):
        entry = archive.entries()[-1]
        if (other := Path(entry.study_file)).is_file() and not other.samefile(study):
            raise InputError(f"{study}: the latest run of '{name}' is that of {other}")
        manifest = archive.manifest(entry.record)
        graph = JobGraph(archived_snapshot(archive, manifest, workspace), workspace)
        if graph.run_id != manifest.run:
            raise InputError(
                f"The software has changed since run {manifest.run}, so its plan may come out "
                f"otherwise. Run 'relpipe run {study}', read the report, and accept that"
            )
        _refuse_stale(path := accepted_path(study), graph)
        write_bytes(path, accepted_text(graph))
    plan = read_accepted(path)
    yield (
        f"Wrote {path} from run {manifest.run}: {counted(len(plan.tasks), 'task')} and "
        f"{counted(len(plan.outages), 'outage')}, from {plan.from_} to {plan.to}."
    )
    shown = json.loads(archive.read(manifest.outputs["results.json"]))["planning"]
    if shown["proposals"]:
        yield f"It adopts {counted(len(shown['proposals']), 'proposal')}."
    if moved := _moved(shown, plan):
        yield f"Some dates are not those of that run, for {some_of(moved)}. The diff shows them."
    if bytes_hash(study.read_bytes()) != manifest.study.sha256:
        yield f"{study} has changed since that run, and those changes are not in the plan."
    yield "Review the file and commit it. The next run follows it."


def _moved(shown: dict[str, Any], plan: Accepted) -> list[str]:
    """The renewals and the overhaul whose jobs the acceptance has planned anew."""
    jobs = (job for job in shown["jobs"] if job["kind"] in ("renewal", "overhaul"))
    was = {(job["task_id"], job["tag"] or UNTAGGED, job["date"]) for job in jobs}
    now = {
        (key, tag, day.isoformat())
        for key, own in plan.tasks.items()
        for tag, days in own.jobs.items()
        for day in days
    }
    return sorted({key for key, _, _ in was - now})


def accepted_text(graph: JobGraph) -> bytes:
    """The file for a run. Where that followed an accepted plan, all that it proposes is adopted."""
    graph = JobGraph(graph.snapshot, graph.workspace, accepting=True)
    run_here(graph, ["results"])
    results = load(ResultsOutput, graph.folders("results")[0] / OUTPUT).results
    decided = load(DecideOutput, graph.folders("decide")[0] / OUTPUT)
    bookings = load(PlanningOutput, graph.folders("planning")[0] / OUTPUT).bookings
    spending = load(SpendingOutput, graph.folders("spending")[0] / OUTPUT)
    plan, histories = results.planning, graph.packs("history")
    if plan.start is None:
        raise InputError(f"There is no dated plan to accept. {plan.missing}")
    start, section = date.fromisoformat(plan.start), graph.study.planning

    def rate(task: Task) -> float:
        if not (task.item and task.task == "renew"):
            return 1.0
        key = graph.item_keys["history"][task.item]
        return ItemHistory.model_validate_json(histories[key]).clock_rate

    tasks = sorted(decided.tasks, key=lambda task: task.id)
    booked = [
        t for t in tasks if t.interval_h or any(x.jobs for x in bookings.get(t.id, {}).values())
    ]
    keys = {
        "relpipe": FORMAT,
        "study": graph.study.study.name,
        "run": graph.run_id,
        "records_to": date.fromisoformat(decided.as_of) if decided.as_of else start - timedelta(1),
        "from": start,
        "to": start + timedelta(int(plan.horizon_h / 24) - 1),
        "shutdowns_count_from": _origin(graph, start),
        "saving_per_year": None if plan.saving_per_year is None else round(plan.saving_per_year),
        "months": tuple(sorted(section.months or ())),
        "working_days": section.working_days,
        "holidays": tuple(
            sorted(d for x in section.holidays if (d := beginning(x).date()) >= start)
        ),
        "breaks": tuple(sorted({clash.limits[-1] for clash in plan.clashes})),
        "outages": list(_outages(results, _followed(graph), start)),
        "tasks": {t.id: _task(t, rate(t), bookings.get(t.id, {})) for t in booked},
        "not_done": tuple(sorted({t.id for t in tasks} - {t.id for t in booked})),
        "promised_after_days": {
            day: OneLine(
                failures=tuple(round(x, 2) for x in (max(own.low, 0), own.mean, own.high)),
                other_spending=tuple(round(x) for x in (money.low, money.mean, money.high)),
            )
            for day, (own, money) in spending.promised.items()
        },
        "promise_leaves_out": tuple(spending.unpromised),
        "promise_has_no_price_for": tuple(spending.unpriced),
    }
    return sealed({key: value for key, value in keys.items() if value not in (None, (), [], {})})


def _followed(graph: JobGraph) -> Accepted | None:
    files = graph.snapshot.files.get(ACCEPTED, {}).values()
    return next((read_accepted(graph.workspace.input(each)) for each in files), None)


def _refuse_stale(path: Path, graph: JobGraph) -> None:
    """Bookings that the run has never seen would be lost."""
    try:
        present = read_accepted(path)
    except InputError:
        return  # It is missing or damaged, and this is how to get it back.
    if present.run != graph.run_id and present != _followed(graph):
        raise InputError(
            f"{path} is not the accepted plan that the latest run followed. Run the study, read "
            "the report, and accept that"
        )


def _origin(graph: JobGraph, start: date) -> date:
    """A shutdown without a date keeps the place that it was first given."""
    if stated := graph.study.planning.from_:
        return beginning(stated).date()
    return before.shutdowns_count_from if (before := _followed(graph)) else start


def _outages(results: Results, before: Accepted | None, start: date) -> Iterator[OneLine]:
    """With those that have begun, while the orders of their jobs may still come."""
    begun = (x for x in (before.outages if before else ()) if x.start < start)
    rows = [
        (x.start, x.duration, x.cause, x.stops)
        for x in begun
        if x.start + timedelta(_LATE_ORDERS, hours=x.duration) > start
    ]
    planned = results.planning.outages
    rows += [(date.fromisoformat(x.start), x.duration_h, x.cause, x.stops) for x in planned]
    for day, hours, cause, stops in rows:
        yield OneLine(
            start=day, duration=f"{hours:.6g} h", cause=cause, **{"stops": stops} if stops else {}
        )


def _task(task: Task, rate: float, units: dict[str, Booking]) -> dict[str, Any]:
    hours = task.interval_h
    keys: dict[str, Any] = {"cycle": _exactly(hours, task.running) if hours else "never"}
    if hours and task.action != "block":
        keys["counted"] = task.action
    if hours and rate not in (0, 1):
        keys["lasts"] = f"{hours / rate / 24:.6g} d"
    if task.cost is not None:
        keys["cost"] = cost if (cost := round(task.cost, 2)) % 1 else int(cost)
    keys |= {key: text for key, text in (("limit", task.limit), ("rule", task.rule)) if text}
    day, tags = date.fromisoformat, sorted(units)
    keys["jobs"] = {tag: in_runs([*map(day, units[tag].jobs)]) for tag in tags}
    more = {
        "taken_as_done": {tag: (*map(day, own),) for tag in tags if (own := units[tag].done)},
        "meter_due": {tag: day(due) for tag in tags if (due := units[tag].due)},
    }
    return keys | {key: own for key, own in more.items() if own}


def _exactly(hours: float, running: bool) -> str:
    """In its own unit, if that is read back as the very same time."""
    unit, size = display.cycle_unit(hours, running)
    text = f"{hours / size:.12g} {'h' if running else unit.removesuffix('s' * (hours == size))}"
    return text if parse_duration(text) == hours else f"{hours!r} h"
