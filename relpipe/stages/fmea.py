"""Ranks the failure modes by fuzzy RPN, and tests that against the history and the weights."""

from statistics import fmean

import numpy as np

from relpipe.analysis.remarks import refuse
from relpipe.analysis.risk.fmea_history import occurrences
from relpipe.analysis.risk.fmea_notices import score_notices
from relpipe.analysis.risk.fmea_rows import (
    Scores,
    add_history,
    add_scorers,
    add_stability,
    gap_faults,
    rank_order,
    ranked_rows,
)
from relpipe.analysis.risk.fmea_system import drawn, gap_notices, system_of
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.risk.fuzzy import INPUTS
from relpipe.risk.ranking import rank_correlation
from relpipe.study.failure_mode import Mode
from relpipe.study.fmea import Fmea

_PUBLIC = (
    *("part", "mode", "item", *INPUTS),
    *("rpn", "fuzzy_rpn", "label", "critical", "rank", "rpn_rank", "rank_range"),
    *("history_occurrence", "contradicted"),
)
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
    refuse(list(gap_faults(system, [where for where, _ in located], scores, means)))

    rows = ranked_rows(system, fmea, modes, means)
    add_scorers(system, fmea, rows, scores)
    add_history(system, rows, modes, history)
    summary = add_stability(system, fmea, rows, means)
    _write_tables(job, rows)
    for row in rows:  # the report shows only the rules that carry the result
        strong = row["rules"][:1] + [rule for rule in row["rules"][1:3] if rule[4] >= _STRONG]
        row.update(rules=strong, weaker_rules=len(row["rules"]) - len(strong))
    notices += [*gap_notices(system), *score_notices(rows, history)]
    results = {
        "modes": [{key: row[key] for key in _PUBLIC} for row in rows],
        "critical": sum(row["critical"] for row in rows),
        "stability": summary,
    }
    detail = drawn(system) | {
        "modes": rows,
        "order": rank_order(rows),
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


def _write_tables(job: Job, unordered: list[Json]) -> None:
    rows = [unordered[index] for index in rank_order(unordered)]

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
