"""Writes a run's plan as the accepted plan's file."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from relpipe import display
from relpipe.errors import InputError
from relpipe.pipeline.graph import JobGraph
from relpipe.pipeline.runner import run_here
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import OUTPUT
from relpipe.records.history import ItemHistory
from relpipe.records.planning import Booking, PlanningOutput, SpendingOutput
from relpipe.records.results import Results, ResultsOutput
from relpipe.records.tasks import DecideOutput, Task
from relpipe.study.accepted import (
    ACCEPTED,
    FORMAT,
    Accepted,
    OneLine,
    in_runs,
    read_accepted,
    sealed,
)
from relpipe.study.units import beginning, parse_duration

_LATE_ORDERS = 9
"""Days after an outage's end."""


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
    start, section, before = date.fromisoformat(plan.start), graph.study.planning, followed(graph)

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
        "shutdowns_count_from": _origin(section.from_, before, start),
        "saving_per_year": None if plan.saving_per_year is None else round(plan.saving_per_year),
        "months": tuple(sorted(section.months or ())),
        "working_days": section.working_days,
        "holidays": tuple(
            sorted(d for x in section.holidays if (d := beginning(x).date()) >= start)
        ),
        "breaks": tuple(sorted({clash.limits[-1] for clash in plan.clashes})),
        "outages": list(_outages(results, before, start)),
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


def followed(graph: JobGraph) -> Accepted | None:
    """The accepted plan among a run's inputs."""
    files = graph.snapshot.files.get(ACCEPTED, {}).values()
    return next((read_accepted(graph.workspace.input(each)) for each in files), None)


def _origin(stated: str | None, before: Accepted | None, start: date) -> date:
    """A shutdown without a date keeps the place that it was first given."""
    if stated:
        return beginning(stated).date()
    return before.shutdowns_count_from if before else start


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
