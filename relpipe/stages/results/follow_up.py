"""What has happened since the plan was accepted, against what it promised."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Literal

import numpy as np

from relpipe.inputs.bills import Bills
from relpipe.inputs.days import Days
from relpipe.pipeline.job import Job
from relpipe.records.history import ItemHistory
from relpipe.records.planning import FollowedJob, FollowUp, PlanningOutput, Spread
from relpipe.records.questions import withholds
from relpipe.records.tasks import DecideOutput, renewal_id
from relpipe.study.accepted import Accepted
from relpipe.text import some_of

_HALF = 0.45
"""A count is spread over its own unit, so a sure count of none has a range of this on each side."""


def follow_up(job: Job) -> FollowUp | None:
    """None until a plan is accepted."""
    if (plan := (days := Days(job)).accepted) is None:
        return None
    items, lost = _promised_items(job.read(DecideOutput), plan)
    histories = {name: job.read(ItemHistory, name) for name in items}
    ends = (date.fromisoformat(x.last_day) for x in histories.values() if x.last_day)
    until = max(min(ends, default=(days.start or plan.from_) - timedelta(1)), plan.records_to)
    span, jobs = (plan.records_to.isoformat(), until.isoformat()), job.read(PlanningOutput).followed
    failures, spent, booked = 0, 0.0, dict[str, float]()
    for name, history in histories.items():
        own = plan.tasks.get(renewal_id(items[name]))
        repairs, renewals = (list(_orders(history, failed, *span)) for failed in (True, False))
        failures += len(repairs)
        if items[name] in plan.promise_has_no_price_for:
            continue
        booked[renewal_id(name)] = (own.cost if own else None) or 0.0
        unpriced = own is not None and own.cost is None
        for failed, orders in ((True, repairs), (False, [] if unpriced else renewals)):
            bills = Bills(job.items[name], history, failed) if orders else None
            spent += sum((bills and bills.of(cost)) or 0.0 for cost in orders)
    done = [each for each in jobs if each.done_on]
    planned = sum(booked.get(x.task_id, 0.0) for x in done if (x.done_on or "") <= span[1])
    missing = _why_no_ranges(plan, histories, lost, until)
    counts, money = (None, None) if missing else _promised(plan, until, planned)
    money = money if booked else None
    least = max(math.ceil(counts.low), 0) if counts else 0
    counted = (least, max(math.floor(counts.high), least)) if counts else None
    outside: list[Literal["failures", "spending"]] = []
    if counted and not counted[0] <= failures <= counted[1]:
        outside.append("failures")
    if money and not money.low <= round(spent) <= money.high:
        outside.append("spending")
    return FollowUp(
        since=span[0],
        until=span[1],
        jobs_due=len(jobs),
        jobs_done=len(done),
        jobs_late=_count(jobs, "late"),
        jobs_overdue=_count(jobs, "overdue"),
        jobs=jobs,
        failures=failures,
        expected_failures=counts.mean if counts else None,
        expected_failures_range=counted,
        spending=spent,
        expected_spending=money.mean if money else None,
        expected_spending_range=(money.low, money.high) if money else None,
        outside=outside,
        missing=missing,
        leaves_out=[n for n in job.items if n not in items and _has_failed(job, n, span[0])],
    )


def _has_failed(job: Job, name: str, since: str) -> bool:
    return any(day[:10] > since for x in job.read(ItemHistory, name).dates for day in x.failures)


def _count(jobs: Sequence[FollowedJob], state: str) -> int:
    return sum(each.state == state for each in jobs)


def _promised_items(decided: DecideOutput, plan: Accepted) -> tuple[dict[str, str], list[str]]:
    """The accepted name of each item that the promise covers, and those that the study lacks."""
    ids = (key for key in (*plan.tasks, *plan.not_done) if key.endswith(renewal_id("")))
    names = {key: key.removesuffix(renewal_id("")) for key in ids}
    names = {key: name for key, name in names.items() if name not in plan.promise_leaves_out}
    found = {
        task.item: names.pop(key)
        for task in decided.tasks
        if task.item and (key := task.accepted_as or task.id) in names
    }
    return found, list(names.values())


def _orders(history: ItemHistory, failed: bool, since: str, until: str) -> Iterator[float | None]:
    """The recorded cost of each repair, or else renewal, after one day and up to another."""
    for unit, dates in zip(history.units, history.dates, strict=False):
        costs = [
            cost for cost, kind in zip(unit.costs, unit.failed, strict=False) if kind == failed
        ]
        for day in reversed(dates.failures if failed else dates.renewals):
            cost = costs.pop() if costs else None
            if since < day[:10] <= until:
                yield cost


def _why_no_ranges(
    plan: Accepted, histories: Mapping[str, ItemHistory], lost: Sequence[str], until: date
) -> str | None:
    first, last = (plan.records_to + timedelta(1)).isoformat(), until.isoformat()

    def unseen(history: ItemHistory) -> bool:
        begins = min((each.start[:10] for each in history.dates if each.start), default=None)
        gaps = (gap for each in history.dates for gap in each.gaps)
        return not begins or begins > first or any(a[:10] <= last and first < b for a, b in gaps)

    if until > plan.to:
        return f"The accepted plan ended on {plan.to}."
    if not plan.promised_after_days:
        return "No export with dates showed the items' failures when the plan was accepted."
    if lost:
        return f"The promise covers {some_of(lost)}, which the study no longer has."
    if names := [name for name, history in histories.items() if withholds(history.held)]:
        return f"A question about the records of {some_of(names)} is open."
    if names := [name for name, history in histories.items() if unseen(history)]:
        return f"The records of {some_of(names)} do not cover all the time since {first}."
    return None


def _promised(plan: Accepted, until: date, planned: float) -> tuple[Spread, Spread]:
    """Failures and spending. Jobs count as far as they are done, so no delay hides a cost."""
    days = sorted(plan.promised_after_days)
    rows = ((*x.failures, *x.other_spending) for x in map(plan.promised_after_days.get, days) if x)
    table = np.array([(0, 0, _HALF, 0, 0, 0), *rows])
    table[table[:, 0] == 0, 0] = -_HALF
    found = [float(np.interp((until - plan.records_to).days, [0, *days], x)) for x in table.T]
    low, mean, high = (max(planned + each, 0.0) for each in found[3:])
    return (
        Spread(low=found[0], mean=found[1], high=found[2]),
        Spread(low=math.floor(low), mean=mean, high=math.ceil(high)),
    )
