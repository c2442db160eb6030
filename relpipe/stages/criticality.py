"""Places each item in the risk matrix, then screens out those that need no plant overhaul."""

from collections.abc import Iterator

from relpipe.analysis.diagram.plant_inputs import duty_paces
from relpipe.analysis.diagram.structure import build_structure
from relpipe.analysis.risk.criticality_rows import constant_rate, matrix_cells, rated, screened
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.plant.structure import Structure
from relpipe.risk.screening import PLACES, Redundancy
from relpipe.text import some_of

_RISKS = ("high", None, "medium", "low")
_PUBLIC = ("likelihood", "consequence", "risk", "mtbf_h", "rest_mtbf_h", "screening", "reason")


def run(job: Job) -> Outcome:
    """Rate and screen every item."""
    matrix = job.study.criticality
    assert matrix is not None
    structure = build_structure(job.study.diagram, job.items)
    redundancy = Redundancy(structure)
    rows = {name: rated(job, matrix, redundancy, name) for name in job.items}
    clocks = {name: job.history(name)["clock_rate"] for name in job.items}
    paces = duty_paces(structure, clocks)
    # A standby unit runs full time while its partner is overhauled.
    lives = {
        name: constant_rate(row["rate"] and row["rate"] * paces[name] / clocks[name])
        for name, row in rows.items()
    }
    for row in rows.values():
        row.update(screened(row, redundancy, lives))

    ordered = sorted(
        rows.values(),
        key=lambda row: (
            row["screening"] != "kept",
            _RISKS.index(row["risk"]),
            -(row["rate"] or 0),
        ),
    )
    columns = ("item", *_PUBLIC, "likelihood_basis", "consequence_basis", "overhaul_h")
    job.write_table("criticality", {key: [row[key] for row in ordered] for key in columns})
    outcomes = [row["screening"] for row in ordered]
    results = {
        "funnel": {
            "all": len(rows),
            "after_risk": len(rows) - outcomes.count("low_risk"),
            "after_redundancy": outcomes.count("kept"),
        },
        "items": {name: {key: row[key] for key in _PUBLIC} for name, row in rows.items()},
    }
    detail = {"rows": ordered, "matrix": matrix_cells(matrix, ordered)}
    return Outcome({"criticality": results}, detail, list(_notices(job, structure, ordered)))


def _notices(job: Job, structure: Structure, rows: list[Json]) -> Iterator[Notice]:
    gaps = {
        "likelihood": "have neither a history nor a given model",
        "consequence": "are not in the diagram",
    }
    for axis, cause in gaps.items():
        if names := [row["item"] for row in rows if row[axis] is None]:
            yield Notice(
                "criticality_not_rated",
                "criticality",
                f"These items {cause}, so they have no place in the risk matrix: {some_of(names)}. "
                f"State their {axis} under criticality.items.",
            )
    untimed = [
        row["item"]
        for row in rows
        if row["screening"] == "kept" and row["place"] in PLACES[1:] and row["overhaul_h"] is None
    ]
    if untimed:
        yield Notice(
            "overhaul_duration_unknown",
            "criticality",
            f"These redundant items pass the screening only because the duration of their overhaul "
            f"is unknown: {some_of(untimed)}. State it as overhaul under criticality.items.",
        )
    guessed = any(row["consequence_basis"] != "stated" for row in rows)
    if job.study.diagram is None and guessed and len(structure.units) > 1:
        yield Notice(
            "criticality_without_diagram",
            "criticality",
            "The study has no diagram, so every item is taken to stop the plant. Add a diagram, or "
            "state each item's consequence under criticality.items.",
        )
