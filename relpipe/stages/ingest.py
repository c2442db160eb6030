"""Reads the study's history into each item's events, with a ledger of every row."""

from typing import TYPE_CHECKING

from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.study.equipment import Equipment

if TYPE_CHECKING:
    from relpipe.ingest.intake import Intake

_RANKINGS = {"failures": "failures", "downtime": "failure_downtime_h", "cost": "failure_cost"}
_UNKNOWN = ("mtbf_h", "mttr_h", "availability", "failure_downtime_h", "failure_cost")


def run(job: Job) -> Outcome:
    """Ingest. A study without a history is answered without loading numpy or pandas."""
    study = job.study
    if not study.history:
        return _without_history(study.equipment)
    from relpipe.ingest.histories import pareto
    from relpipe.ingest.intake import take_in
    from relpipe.ingest.rows import EXPLANATIONS

    intake = take_in(
        study.history,
        lambda pattern: [(file.name, file.path) for file in job.files(pattern)],
        study.equipment,
        study.defaults,
        {name for name, item in study.equipment.items() if item.life.given},
    )
    histories = intake.histories
    statistics = {name: history.statistics() for name, history in histories.items()}
    detail: Json = {
        "sources": intake.sources,
        "became": intake.ledger.outcomes(),
        "reasons": {reason.name.lower(): text for reason, text in EXPLANATIONS.items()},
        "items": _items(intake),
        "pareto": {
            ranking: pareto({name: each[key] for name, each in statistics.items()})
            for ranking, key in _RANKINGS.items()
        },
    }
    _write_tables(job, intake, statistics, detail)
    findings = intake.findings + [f for name, h in histories.items() for f in h.free_repairs(name)]
    return Outcome(
        results=_results(intake.ledger.totals(), statistics),
        detail=detail,
        warnings=[Notice(*finding) for finding in findings],
        histories={name: history.record() for name, history in histories.items()},
    )


def _results(totals: Json, statistics: dict[str, Json]) -> Json:
    equipment = {name: {"history": each} for name, each in statistics.items()}
    return {"ingest": totals, "equipment": equipment}


def _items(intake: "Intake") -> Json:
    ledger = intake.ledger
    items = ledger.by_item(list(intake.histories))
    for name, history in intake.histories.items():
        failures = ledger.failures(history.lives.failure_rows)
        for timeline in history.timelines:
            failures += ledger.failures(timeline.rows[timeline.failed], timeline.unit.tag)
        items[name] |= {
            "units": list(history.ages()),
            "clock_rate": history.clock_rate,
            "failures": failures,
            "years": history.years(),
            "mean_cost": history.repairs.mean_cost,
        }
    return items


def _write_tables(job: Job, intake: "Intake", statistics: dict[str, Json], detail: Json) -> None:
    job.write_table("ledger", intake.ledger.columns)
    tables = {
        "observed": [{"item": name, **each} for name, each in statistics.items()],
        "availability_by_year": [
            {"item": name, **year}
            for name, item in detail["items"].items()
            for year in item["years"]
        ],
        "pareto": [
            {"by": ranking, "rank": rank, **entry}
            for ranking, entries in detail["pareto"].items()
            for rank, entry in enumerate(entries, start=1)
        ],
    }
    for name, records in tables.items():
        if records:
            job.write_table(name, {key: [each[key] for each in records] for key in records[0]})


def _without_history(items: dict[str, Equipment]) -> Outcome:
    clocks = {name: "calendar" if item.duty is None else "duty" for name, item in items.items()}
    counts = {"failures": 0, "renewals": 0, "observed_h": 0.0, "operating_h": 0.0}
    statistics: dict[str, Json] = {
        name: {**counts, "clock": clock, **dict.fromkeys(_UNKNOWN)}
        for name, clock in clocks.items()
    }
    histories: dict[str, Json] = {
        name: {
            "units": [],
            "lives": {"low_h": [], "high_h": [], "count": [], "entry_h": []},
            "clock": clocks[name],
            "clock_rate": item.duty or 1.0,
            **dict.fromkeys(("repair_h", "repair_cost", "preventive_h", "preventive_cost")),
        }
        for name, item in items.items()
    }
    shown = {
        name: {"units": [], "clock_rate": item.duty or 1.0, "failures": [], "row_count": 0}
        for name, item in items.items()
    }
    return Outcome(
        results=_results({"rows": 0, "used": 0, "set_aside": {}}, statistics),
        detail={"sources": [], "items": shown},
        histories=histories,
    )
