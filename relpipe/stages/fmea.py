"""Ranks the failure modes by fuzzy RPN, and tests that against the history and the weights."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from relpipe.analysis.remarks import first_of, refuse, some_of
from relpipe.analysis.risk.fmea_history import Occurrence, occurrences
from relpipe.analysis.risk.fmea_system import drawn, gap_notices, system_of
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.risk.fuzzy import INPUTS, FuzzySystem
from relpipe.risk.ranking import rank_correlation, ranks, stability
from relpipe.study.failure_mode import Facts, Mode
from relpipe.study.fmea import Fmea

Scores = tuple[Sequence[float], ...]
"""Severity, occurrence and detection, each with one score or one for each scorer."""
_PUBLIC = (
    *("part", "mode", "item", *INPUTS),
    *("rpn", "fuzzy_rpn", "label", "critical", "rank", "rpn_rank", "rank_range"),
    *("history_occurrence", "contradicted"),
)
_FACTS = {*Facts.model_fields, "tasks"}
_WIDE_APART = 3
_STRONG = 0.1


def run(job: Job) -> Outcome:
    """Read the modes, infer their risk and write the FMEA tables."""
    fmea = job.study.fmea
    assert fmea is not None
    system = system_of(fmea)
    located, notices = _read(job, fmea)
    faults: list[str] = []
    history = occurrences(job, located, fmea.occurrence_scale, faults)
    refuse(faults)
    modes = [mode for _, mode in located]
    scores: list[Scores] = [
        (mode.severity, mode.occurrence or (history[index].score,), mode.detection)
        for index, mode in enumerate(modes)
    ]
    means = np.array([[fmean(values) for values in triple] for triple in scores])
    refuse(list(_gaps(system, [where for where, _ in located], scores, means)))

    rows = _ranked(system, fmea, modes, means)
    _add_scorers(system, fmea, rows, scores)
    _add_history(system, rows, modes, history)
    summary = _add_stability(system, fmea, rows, means)
    _write_tables(job, rows)
    for row in rows:  # the report shows only the rules that carry the result
        strong = row["rules"][:1] + [rule for rule in row["rules"][1:3] if rule[4] >= _STRONG]
        row.update(rules=strong, weaker_rules=len(row["rules"]) - len(strong))
    notices += [*gap_notices(system), *_notices(rows, history)]
    results = {
        "modes": [{key: row[key] for key in _PUBLIC} for row in rows],
        "critical": sum(row["critical"] for row in rows),
        "stability": summary,
    }
    detail = drawn(system) | {
        "modes": rows,
        "order": _order(rows),
        "weights": system.weights,
        "rule_count": system.conclusions.size,
        "classic_correlation": rank_correlation(
            *([r[k] for r in rows] for k in ("rpn", "fuzzy_rpn"))
        ),
    }
    return Outcome({"fmea": results}, detail, notices)


def _read(job: Job, fmea: Fmea) -> tuple[list[tuple[str, Mode]], list[Notice]]:
    modes, notices = [], []
    if fmea.file is not None:
        from relpipe.analysis.risk.fmea_sheet import (
            read_modes,  # imports the table reader, which is slow
        )

        for file in job.files(fmea.file):
            found, remarks = read_modes(file, fmea)
            modes += found
            notices += remarks
    modes += [(f"fmea.modes[{n}]", mode) for n, mode in enumerate(fmea.modes, start=1)]
    return modes, notices


def _gaps(
    system: FuzzySystem, places: list[str], scores: list[Scores], means: np.ndarray
) -> Iterator[str]:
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


def _ranked(system: FuzzySystem, fmea: Fmea, modes: list[Mode], means: np.ndarray) -> list[Json]:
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


def _add_scorers(system: FuzzySystem, fmea: Fmea, rows: list[Json], scores: list[Scores]) -> None:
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
        apart = max(max(given) - min(given) for given in triple) >= _WIDE_APART
        row["scorers"] = count
        row["greatest_severity"] = max(triple[0])
        row["scorer_range"] = (min(values[own]), max(values[own])) if count > 1 else None
        row["scorers_disagree"] = apart or len(set(critical[own])) > 1


def _add_history(
    system: FuzzySystem, rows: list[Json], modes: list[Mode], history: dict[int, Occurrence]
) -> None:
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


def _add_stability(
    system: FuzzySystem, fmea: Fmea, rows: list[Json], means: np.ndarray
) -> Json | None:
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


def _order(rows: list[Json]) -> list[int]:
    return sorted(range(len(rows)), key=lambda index: (rows[index]["rank"], -rows[index]["rpn"]))


def _title(row: Json) -> str:
    return f"{row['part']}: {row['mode']}"


def _notices(rows: list[Json], history: dict[int, Occurrence]) -> Iterator[Notice]:
    contradicted = [
        Notice(
            "occurrence_contradicted",
            row["item"],
            f"'{_title(row)}' has an occurrence of {row['occurrence']:.2g}, but "
            f"{history[index].contradiction}. The score is used as written; correct it, state the "
            "mode's share, or leave it blank to take it from the history.",
        )
        for index in _order(rows)
        if (row := rows[index])["contradicted"]
    ]
    yield from first_of(contradicted, "fmea")
    counts = Counter((row["item"], _title(row)) for row in rows)
    summaries = {
        "occurrence_upper_bound": (
            [_title(r) for r in rows if r["derived"] and r["history"]["upper_bound"]],
            "These modes share an item with others, so the occurrence taken from its history is "
            "only an upper bound. State each mode's share",
        ),
        "scorers_disagree": (
            [_title(row) for row in rows if row["scorers_disagree"]],
            f"The scorers differ by {_WIDE_APART} points or more, or on whether the mode is "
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
            yield Notice(code, "fmea", f"""{message}: {some_of([f"'{t}'" for t in titles])}.""")


def _write_tables(job: Job, unordered: list[Json]) -> None:
    rows = [unordered[index] for index in _order(unordered)]

    def column(key: str, end: int | None = None, digits: int | None = None) -> list[object]:
        values = [row[key] if end is None or not row[key] else row[key][end] for row in rows]
        return [v if digits is None or v is None else round(v, digits) for v in values]

    job.write_table(
        "fmea",
        {
            **{key: column(key) for key in ("rank", "part", "mode", "item")},
            **{key: column(key, digits=2) for key in (*INPUTS, "rpn", "fuzzy_rpn")},
            **{key: column(key) for key in ("label", "critical", "rpn_rank")},
            "places_gained": [row["rpn_rank"] - row["rank"] for row in rows],
            "best_rank": column("rank_range", 0),
            "worst_rank": column("rank_range", 1),
            "critical_share": column("critical_share"),
            "scorers": column("scorers"),
            "least_scorer_rpn": column("scorer_range", 0, 2),
            "greatest_scorer_rpn": column("scorer_range", 1, 2),
            "scorers_disagree": column("scorers_disagree"),
            "occurrence_derived": column("derived"),
            "history_occurrence": column("history_occurrence"),
            "contradicted": column("contradicted"),
        },
    )
    fired = [(r["rank"], r["part"], r["mode"], *rule) for r in rows for rule in r["rules"]]
    captions = ("rank", "part", "mode", *INPUTS, "risk", "strength")
    job.write_table("fmea_rules", dict(zip(captions, zip(*fired, strict=True), strict=True)))
