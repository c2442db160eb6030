"""Reads the study's history into each item's events, with a ledger of every row."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from importlib import import_module
from itertools import accumulate

from relpipe.pipeline.job import Job
from relpipe.pipeline.storage import write_bytes
from relpipe.pipeline.workspace import ORDERS
from relpipe.records import history as records
from relpipe.records.history import IngestOutput, Observed, Pareto, Share, TrackedItem
from relpipe.records.notices import Outcome
from relpipe.records.questions import held_items, withholds
from relpipe.year import HOURS_PER_YEAR


def prepare() -> None:
    """Load pandas."""
    import_module("relpipe.ingest.intake")


def run(job: Job) -> IngestOutput:
    """Ingest. A study without a history is answered without loading numpy or pandas."""
    if not job.study.history:
        return _without_history(job)
    from relpipe.ingest.exports.memo import Memo
    from relpipe.ingest.histories.items import by_year
    from relpipe.ingest.intake import take_in
    from relpipe.ingest.rows.store import Reason

    intake = take_in(
        job.study.history,
        lambda pattern: [(file.name, file.path) for file in job.files(pattern)],
        job.items,
        job.defaults,
        {name for name, item in job.items.items() if item.life.given},
        Memo(job.workspace.memo / job.task.software),
        job.study.study.currency,
        lambda name: job.items.get(name, job.defaults).life.in_starts,
    )
    ledger, histories = intake.ledger, intake.histories
    job.write_table("ledger", ledger.table(), sheet=False)
    if len(ledger.files) > len(intake.sources):
        job.write_rows("files", ledger.files, dict)
    write_bytes(job.folder / ORDERS, ledger.orders().stored())
    held = held_items(intake.notices, job.confirmed)
    last_rows = {each.last for each in intake.sources if each.kind == "work_orders"}
    renewing = any(x.kind == "work_orders" and x.renewal for x in job.study.history)
    recorded = {
        name: _dated(each.record(), list(map(ledger.dates, each.timelines)), last_rows, renewing)
        for name, each in histories.items()
    }
    recorded |= {n: recorded[n].model_copy(update={"held": codes}) for n, codes in held.items()}
    job.write_histories(recorded)
    timed = {
        name: each
        for name, each in histories.items()
        if not withholds(held.get(name, ()), Outcome.HOLD_DOWNTIME)
    }
    rows = ledger.by_item(list(histories))
    items = {
        name: TrackedItem(
            observed=each.statistics().without(held.get(name, ())),
            tags=[unit.tag for unit in recorded[name].units],
            dated=recorded[name].dated,
            packed=records.ItemDetails(
                failures=ledger.failures(each.lives.failure_rows, each.timelines),
                years=each.years if name in timed else [],
                rows=rows.pop(name),
            ).stored(),
        )
        for name, each in histories.items()
    }
    pareto = _pareto({n: item for n, item in items.items() if not withholds(held.get(n, ()))})
    given = {key for item in items.values() for key in item.observed.model_fields_set}
    job.write_rows("observed", items, lambda name: _row(name, items[name].observed, given))
    years = ((name, year) for name, each in timed.items() for year in each.years)
    job.write_rows("availability_by_year", years, lambda row: {"item": row[0], **vars(row[1])})
    ranks = ((by, *row) for by, shares in pareto for row in enumerate(shares, start=1))
    job.write_rows("pareto", ranks, lambda row: {"by": row[0], "rank": row[1], **vars(row[2])})
    return IngestOutput(
        totals=ledger.totals(),
        items=items,
        pareto=pareto,
        sources=intake.sources,
        became=ledger.outcomes(),
        reasons={reason.name.lower(): reason.explanation for reason in Reason if reason},
        years=by_year(unit for each in timed.values() for unit in each.timelines),
        notices=intake.notices,
    )


def _row(name: str, seen: Observed, keys: set[str]) -> dict[str, object]:
    """Starts that have no rate are not given as hours."""
    row: dict[str, object] = {"item": name, **{key: value for key, value in seen if key in keys}}
    if "start_h" in keys:
        starts = seen.operating_h / (seen.start_h or 1.0)
        row["starts"] = starts if seen.start_h or seen.timeless else None
    return row | {"observed_h": None, "operating_h": None} if seen.timeless else row


def _dated(
    history: records.ItemHistory,
    dates: list[records.UnitDates],
    last_rows: set[str | None],
    renewing: bool,
) -> records.ItemHistory:
    """Midnight ends the day before, unless the last row of some source is of that day."""
    ends = (own.end for unit, own in zip(history.units, dates, strict=True) if not unit.retired)
    if (end := max(filter(None, ends), default=None)) and end[:10] not in last_rows:
        end = (datetime.fromisoformat(end) - timedelta(seconds=1)).isoformat()
    update = {"dates": dates, "last_day": end and end[:10], "renewals_read": renewing}
    return history.model_copy(update=update)


def _pareto(items: Mapping[str, TrackedItem]) -> Pareto:
    def shares(figure: Callable[[Observed], float | None]) -> list[Share]:
        found = [(value, name) for name, item in items.items() if (value := figure(item.observed))]
        found.sort(key=lambda pair: (-pair[0], pair[1]))
        running = list(accumulate(value for value, _ in found))
        return [
            Share(item=name, value=value, share=value / running[-1], running=so_far / running[-1])
            for (value, name), so_far in zip(found, running, strict=True)
        ]

    return Pareto(
        failures=shares(lambda seen: seen.failures),
        downtime=shares(lambda seen: seen.failure_downtime_h),
        cost=shares(lambda seen: seen.failure_cost),
    )


def _without_history(job: Job) -> IngestOutput:
    lives = records.SeparateLives(low_h=[], high_h=[], count=[], entry_h=[])
    histories, items = {}, {}
    for name, item in job.items.items():
        clock: records.Clock = "calendar" if item.duty is None else "duty"
        rate = item.duty or 1.0
        in_starts = bool(item.life_in) or item.life.in_starts
        start_h = item.starts_per_year and rate * HOURS_PER_YEAR / item.starts_per_year
        history = records.ItemHistory(units=[], lives=lives, clock=clock, clock_rate=rate)
        histories[name] = history.counting(in_starts, start_h)
        observed = Observed(
            failures=0,
            renewals=0,
            observed_h=0,
            operating_h=0,
            clock=clock,
            mtbf_h=None,
            mttr_h=None,
            availability=None,
            failure_downtime_h=None,
            failure_cost=None,
        )
        items[name] = TrackedItem(observed=observed.counting(in_starts, start_h))
    job.write_histories(histories)
    totals = records.RowTotals(rows=0, used=0, set_aside={})
    return IngestOutput(totals=totals, items=items, pareto=_pareto({}))
