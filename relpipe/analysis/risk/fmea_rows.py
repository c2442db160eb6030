"""A row for each failure mode: its rank, and what scorers, history and weights do to it."""

from collections.abc import Iterator, Sequence

import numpy as np

from relpipe.analysis.risk.fmea_history import Occurrence
from relpipe.pipeline.job import Json
from relpipe.risk.fuzzy import INPUTS, FuzzySystem
from relpipe.risk.ranking import ranks, stability
from relpipe.study.failure_mode import Facts, Mode
from relpipe.study.fmea import Fmea

Scores = tuple[Sequence[float], ...]
"""Severity, occurrence and detection, each with one score or one for each scorer."""
_FACTS = {*Facts.model_fields, "tasks"}
WIDE_APART = 3


def gap_faults(
    system: FuzzySystem, places: list[str], scores: list[Scores], means: np.ndarray
) -> Iterator[str]:
    """A fault for each score that no term covers."""
    for axis, variable in enumerate(INPUTS):
        tried = [{*triple[axis], mean} for triple, mean in zip(scores, means[:, axis], strict=True)]
        distinct = np.array(sorted(set().union(*tried)))
        uncovered = set(distinct[system.in_gap(variable, distinct)])
        for where, values in zip(places, tried, strict=True):
            for score in sorted(values & uncovered):
                yield (
                    f"{where}: no rule fires, since no term of {variable} covers the score "
                    f"{score:g}; widen a term under fmea.terms.{variable}"
                )


def ranked_rows(
    system: FuzzySystem, fmea: Fmea, modes: list[Mode], means: np.ndarray
) -> list[Json]:
    """Each mode's classic and fuzzy RPN, in the order of the input."""
    fuzzy, classic = system.infer(*means.T), means.prod(axis=1)
    columns = {
        **dict(zip(INPUTS, means.T.tolist(), strict=True)),
        "rpn": classic.tolist(),
        "fuzzy_rpn": fuzzy.tolist(),
        "label": system.labels(fuzzy),
        "critical": system.critical(fuzzy, fmea.critical_from).tolist(),
        "rank": ranks(fuzzy).tolist(),
        "rpn_rank": ranks(classic).tolist(),
        "rules": [
            [(*rule[:4], round(rule[4], 3)) for rule in rules] for rules in system.fired(*means.T)
        ],
    }
    return [
        {"part": mode.part, "mode": mode.mode, "item": mode.item}
        | dict(zip(columns, values, strict=True))
        | {"facts": mode.model_dump(include=_FACTS, exclude_defaults=True)}
        for mode, *values in zip(modes, *columns.values(), strict=True)
    ]


def add_scorers(system: FuzzySystem, fmea: Fmea, rows: list[Json], scores: list[Scores]) -> None:
    """A mode is ranked by its mean scores; each scorer's own result shows how far they agree."""
    counts = [max(map(len, triple)) for triple in scores]
    each = [
        [values[scorer % len(values)] for values in triple]
        for triple, count in zip(scores, counts, strict=True)
        for scorer in range(count)
    ]
    fuzzy = system.infer(*np.transpose(each))
    values, critical = fuzzy.tolist(), system.critical(fuzzy, fmea.critical_from).tolist()
    start = 0
    for row, triple, count in zip(rows, scores, counts, strict=True):
        own = slice(start, start := start + count)
        apart = max(max(given) - min(given) for given in triple) >= WIDE_APART
        row["scorers"] = count
        row["greatest_severity"] = max(triple[0])
        row["scorer_range"] = (min(values[own]), max(values[own])) if count > 1 else None
        row["scorers_disagree"] = apart or len(set(critical[own])) > 1


def add_history(
    system: FuzzySystem, rows: list[Json], modes: list[Mode], history: dict[int, Occurrence]
) -> None:
    """The occurrence that the history gives, and the fuzzy RPN with it where it differs."""
    for row, mode in zip(rows, modes, strict=True):
        row.update(history=None, history_occurrence=None, contradicted=False)
        row["derived"] = mode.occurrence is None
    for index, found in history.items():
        rows[index].update(history_occurrence=found.score, contradicted=bool(found.contradiction))
        rows[index]["history"] = {
            "basis": str(found.evidence),
            "failures": None if found.evidence.modelled else found.evidence.failures,
            "rate": found.rate.value,
            "greatest_rate": found.rate.high,
            "allowed": found.allowed,
            "upper_bound": found.upper_bound,
            "fuzzy_rpn": None,
        }
    doubted = [
        row
        for row in rows
        if row["contradicted"] and not system.in_gap("occurrence", row["history_occurrence"])
    ]
    keys = ("severity", "history_occurrence", "detection")
    fuzzy = system.infer(*([row[key] for row in doubted] for key in keys))
    for row, value in zip(doubted, fuzzy.tolist(), strict=True):
        row["history"]["fuzzy_rpn"] = value


def add_stability(
    system: FuzzySystem, fmea: Fmea, rows: list[Json], means: np.ndarray
) -> Json | None:
    """Each mode's range of ranks as the weights shift. Returns their summary."""
    if not fmea.weight_shift:
        for row in rows:
            row.update(rank_range=None, rpn_range=None, critical_share=None, borderline=False)
        return None
    found = stability(system, means, fmea.weight_shift, fmea.critical_from)
    columns = {
        "rank_range": np.column_stack([found.best_rank, found.worst_rank]).tolist(),
        "rpn_range": np.column_stack([found.least_rpn, found.greatest_rpn]).round(1).tolist(),
        "critical_share": found.critical_share.round(3).tolist(),
        "borderline": found.borderline.tolist(),
    }
    for row, *values in zip(rows, *columns.values(), strict=True):
        row.update(zip(columns, values, strict=True))
    return {
        "weight_shift": fmea.weight_shift,
        "weight_sets": len(found.weights),
        "least_rank_correlation": found.least_correlation,
        "borderline": int(found.borderline.sum()),
    }


def rank_order(rows: list[Json]) -> list[int]:
    """The indices of the rows from the greatest risk down."""
    return sorted(range(len(rows)), key=lambda index: (rows[index]["rank"], -rows[index]["rpn"]))
