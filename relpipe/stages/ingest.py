"""Reads the study's history into each item's events, with a ledger of every row."""

from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.study.equipment import Equipment

_UNKNOWN = ("mtbf_h", "mttr_h", "availability", "failure_downtime_h", "failure_cost")


def run(job: Job) -> Outcome:
    """Ingest. A study without a history is answered without loading numpy or pandas."""
    study = job.study
    if not study.history:
        return _without_history(study.equipment)
    from relpipe.ingest import summary
    from relpipe.ingest.intake import take_in

    intake = take_in(
        study.history,
        lambda pattern: [(file.name, file.path) for file in job.files(pattern)],
        study.equipment,
        study.defaults,
        {name for name, item in study.equipment.items() if item.life.given},
    )
    job.write_table("ledger", intake.ledger.columns, sheet=False)
    statistics = {name: history.statistics() for name, history in intake.histories.items()}
    detail = summary.describe(intake, statistics)
    for name, columns in summary.tables(detail, statistics).items():
        job.write_table(name, columns)
    return Outcome(
        results=_results(intake.ledger.totals(), statistics),
        detail=detail,
        warnings=[Notice(*finding) for finding in intake.findings],
        histories={name: history.record() for name, history in intake.histories.items()},
    )


def _results(totals: Json, statistics: dict[str, Json]) -> Json:
    equipment = {name: {"history": each} for name, each in statistics.items()}
    return {"ingest": totals, "equipment": equipment}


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
    failures: Json = {"tag": [], "when": [], "order": []}
    shown = {
        name: {"units": [], "clock_rate": item.duty or 1.0, "failures": failures, "row_count": 0}
        for name, item in items.items()
    }
    return Outcome(
        results=_results({"rows": 0, "used": 0, "set_aside": {}}, statistics),
        detail={"sources": [], "items": shown},
        histories=histories,
    )
