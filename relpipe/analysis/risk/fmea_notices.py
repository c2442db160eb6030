"""Warnings about failure modes whose scores are in doubt."""

from collections import Counter
from collections.abc import Iterator

from relpipe.analysis.remarks import first_of
from relpipe.analysis.risk.fmea_history import Occurrence
from relpipe.analysis.risk.fmea_rows import (
    WIDE_APART,
    rank_order,
)
from relpipe.pipeline.job import Json, Notice
from relpipe.text import some_of


def title_of(row: Json) -> str:
    """A mode as a message quotes it."""
    return f"'{row['part']}: {row['mode']}'"


def score_notices(rows: list[Json], history: dict[int, Occurrence]) -> Iterator[Notice]:
    """Scores that the history contradicts or the scorers dispute, and repeated modes."""
    contradicted = [
        Notice(
            "occurrence_contradicted",
            row["item"],
            f"{title_of(row)} has an occurrence of {row['occurrence']:.2g}, but "
            f"{history[index].contradiction}. The score is used as written; correct it, state the "
            "mode's share, or leave it blank to take it from the history.",
        )
        for index in rank_order(rows)
        if (row := rows[index])["contradicted"]
    ]
    yield from first_of(contradicted, "fmea")
    counts = Counter((row["item"], title_of(row)) for row in rows)
    summaries = {
        "occurrence_upper_bound": (
            [title_of(r) for r in rows if r["derived"] and r["history"]["upper_bound"]],
            "These modes share an item with others, so the occurrence taken from its history is "
            "only an upper bound. State each mode's share",
        ),
        "scorers_disagree": (
            [title_of(row) for row in rows if row["scorers_disagree"]],
            f"The scorers differ by {WIDE_APART} points or more, or on whether the mode is "
            "critical. Their mean is used; ask them to agree on",
        ),
        "fmea_repeated_mode": (
            [title for (_, title), count in counts.items() if count > 1],
            "These modes appear more than once, and each appearance is ranked on its own. If the "
            "rows are different scorers', name the column under fmea.columns.scorer",
        ),
    }
    for code, (titles, message) in summaries.items():
        if titles:
            yield Notice(code, "fmea", f"{message}: {some_of(titles)}.")
