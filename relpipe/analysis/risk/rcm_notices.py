"""Warnings where RCM and the advice on cost part ways, or RCM lacks a fact."""

from collections import Counter
from collections.abc import Iterator

from relpipe.analysis.remarks import first_of
from relpipe.analysis.risk.fmea_notices import title_of
from relpipe.pipeline.job import Json, Notice
from relpipe.risk.rcm import HARMFUL, RENEWALS, Words
from relpipe.text import some_of

_GRAVE = (*HARMFUL, "hidden")


def task_notices(rows: list[Json], items: dict[str, Json]) -> Iterator[Notice]:
    """Grave modes that are left to cost, and modes that need review."""
    guarded: dict[str, Json] = {}
    for row in rows:
        if row["consequence"] in _GRAVE and row["item"] and items[row["item"]]["runs_to_failure"]:
            guarded.setdefault(row["item"], row)
    unsafe = [
        Notice(
            "safety_run_to_failure",
            name,
            f"On cost alone it would run to failure, but the consequence of {title_of(row)} is "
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
            f"The consequence of {title_of(row)} is {row['consequence']}, but its interval was "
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
            f"{some_of([title_of(row) for row in waiting], 3)}.{remedy if facts else ''}",
        )


def limit_notices(limits: dict[str, float], items: dict[str, Json], words: Words) -> list[Notice]:
    """Items whose risk limit is shorter than their optimised interval."""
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
