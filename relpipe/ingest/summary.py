"""What the report and the planner's tables show of the history."""

from collections.abc import Mapping
from typing import Any

from relpipe.ingest.histories import by_year, pareto
from relpipe.ingest.intake import Intake
from relpipe.ingest.rows import EXPLANATIONS

Json = dict[str, Any]
_RANKINGS = {"failures": "failures", "downtime": "failure_downtime_h", "cost": "failure_cost"}


def describe(intake: Intake, statistics: Mapping[str, Json]) -> Json:
    """The ingest stage's detail. `statistics` are those of each item's history."""
    return {
        "sources": intake.sources,
        "became": intake.ledger.outcomes(),
        "reasons": {reason.name.lower(): text for reason, text in EXPLANATIONS.items()},
        "items": _items(intake),
        "years": by_year(unit for each in intake.histories.values() for unit in each.timelines),
        "unfailed": [
            n for n, each in statistics.items() if each["observed_h"] and not each["failures"]
        ],
        "pareto": {
            ranking: pareto({name: each[key] for name, each in statistics.items()})
            for ranking, key in _RANKINGS.items()
        },
    }


def tables(detail: Json, statistics: Mapping[str, Json]) -> dict[str, dict[str, list[Any]]]:
    """The columns of each table of observed figures that has any row."""
    records = {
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
    return {
        name: {key: [row[key] for row in rows] for key in rows[0]}
        for name, rows in records.items()
        if rows
    }


def _items(intake: Intake) -> Json:
    ledger = intake.ledger
    items = ledger.by_item(list(intake.histories))
    for name, history in intake.histories.items():
        units = list(history.ages())
        for timeline, unit in zip(history.timelines, units, strict=True):
            unit["renewals"] = ledger.columns["date"][timeline.rows[~timeline.failed]].tolist()
        items[name] |= {
            "units": units,
            "dated": any(unit["start_date"] for unit in units),
            "clock_rate": history.clock_rate,
            "failures": ledger.failures(history.lives.failure_rows, history.timelines),
            "years": history.years,
            "mean_cost": history.repairs.mean_cost,
        }
    return items
