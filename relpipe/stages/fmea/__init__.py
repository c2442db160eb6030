"""Ranks the failure modes by fuzzy RPN, and tests that against the history and the weights."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.fmea import FmeaOutput, RankedMode
from relpipe.records.notices import Code, Notice
from relpipe.risk.fuzzy import INPUTS
from relpipe.risk.ranking import rank_correlation
from relpipe.stages.fmea.history import occurrences
from relpipe.stages.fmea.links import Links
from relpipe.stages.fmea.named import missing_modes, unknown_modes
from relpipe.stages.fmea.ranking import WIDE_APART, rank
from relpipe.stages.fmea.scoring import has_detection, scoring_notices
from relpipe.stages.fmea.system import SURFACE_AXIS, gap_notices, scales, surfaces, system_of
from relpipe.study.failure_mode import Mode
from relpipe.study.fmea import Fmea
from relpipe.study.fuzzy import Weights
from relpipe.text import some_of


def run(job: Job) -> FmeaOutput:
    """Read the modes, infer their risk and write the FMEA tables."""
    fmea = job.study.fmea
    assert fmea is not None
    located, cells, notices = _read(job, fmea)
    system = system_of(fmea, has_detection(located))
    history = occurrences(job, located, fmea.occurrence_limits)
    links = Links(job.items)

    def linked(place: str, mode: Mode) -> list[str]:
        return (
            [mode.item]
            if mode.item
            else links.of(mode.part, [mode.tag or "", *cells.get(place, ())])
        )

    ranking, fired = rank(replace(system, tops=fmea.scale.tops), fmea, located, history, linked)
    notices += scoring_notices(fmea, [mode for _, mode in located])
    notices += unknown_modes(job, [mode for _, mode in located])
    if missing := missing_modes(job, [mode for _, mode in located]):
        ranking = ranking.model_copy(update={"missing_modes": missing})
        job.write_rows("fmea_missing_modes", missing, dict)
    modes = ranking.modes
    job.write_rows("fmea", ranking.ranked, _cells)
    by_rank = sorted(zip(modes, fired, strict=True), key=lambda pair: pair[0].order)
    rules = [(m.rank, m.part, m.mode, *rule) for m, own in by_rank for rule in own]
    job.write_tuples("fmea_rules", ("rank", "part", "mode", *INPUTS, "risk", "strength"), rules)
    severity, occurrence, detection = system.weights
    return FmeaOutput(
        results=ranking,
        classic_correlation=rank_correlation([m.rpn for m in modes], [m.fuzzy_rpn for m in modes]),
        weights=Weights(severity=severity, occurrence=occurrence, detection=detection),
        rule_count=system.conclusions.size,
        scales=list(scales(system)),
        surface_axis=SURFACE_AXIS.round(3).tolist(),
        surfaces=surfaces(system),
        notices=[*notices, *gap_notices(system), *_score_notices(modes)],
    )


def _read(
    job: Job, fmea: Fmea
) -> tuple[list[tuple[str, Mode]], dict[str, list[str]], list[Notice]]:
    modes, cells, notices = [], dict[str, list[str]](), []
    if fmea.file is not None:
        from relpipe.stages.fmea.sheet import read_modes  # the table reader is slow to import

        for file in job.files(fmea.file):
            found, others, remarks = read_modes(file, fmea, job.items)
            cells |= others
            modes += found
            notices += remarks
    modes += [(f"fmea.modes[{n}]", mode) for n, mode in enumerate(fmea.modes, start=1)]
    return modes, cells, notices


def _cells(mode: RankedMode) -> dict[str, object]:
    best, worst = mode.rank_range or (None, None)
    least, greatest = mode.scorers.rpn_range or (None, None)
    return {
        "rank": mode.rank,
        "part": mode.part,
        "mode": mode.mode,
        "item": mode.item,
        "severity": round(mode.severity, 2),
        "occurrence": round(mode.occurrence, 2),
        "detection": mode.detection and round(mode.detection, 2),
        "rpn": round(mode.rpn, 2),
        "fuzzy_rpn": round(mode.fuzzy_rpn, 2),
        "label": mode.label,
        "critical": mode.critical,
        "unsafe": mode.unsafe,
        "hidden": mode.hidden,
        "rpn_rank": mode.rpn_rank,
        "places_gained": mode.places_gained,
        "best_rank": best,
        "worst_rank": worst,
        "critical_share": mode.critical_share,
        "scorers": mode.scorers.count,
        "least_scorer_rpn": least and round(least, 2),
        "greatest_scorer_rpn": greatest and round(greatest, 2),
        "scorers_disagree": mode.scorers.disagree,
        "occurrence_derived": mode.derived,
        "history_occurrence": mode.history_occurrence,
        "contradicted": mode.contradicted,
        "history_mode": mode.history_mode,
        "id": mode.id,
        "tag": mode.tag,
        "craft": mode.craft,
    }


def _score_notices(modes: tuple[RankedMode, ...]) -> Iterator[Notice]:
    """Scores that the history contradicts or the scorers dispute, and repeated modes."""
    contradicted = [
        Notice(
            Code.OCCURRENCE_CONTRADICTED,
            mode.item,
            f"'{mode.title}' has an occurrence of {mode.occurrence:.2g}, but "
            f"{mode.history.contradiction}. The score is used as written; correct it, "
            + ("" if mode.history_mode else "state the mode's share, ")
            + "or leave it blank to take it from the history.",
        )
        for mode in sorted(modes, key=lambda mode: mode.order)
        if mode.item and mode.history and mode.contradicted
    ]
    yield from first_of(contradicted, "fmea")
    yield from _naming(
        [m.title for m in modes if m.derived and m.history and m.history.upper_bound],
        Code.OCCURRENCE_UPPER_BOUND,
        "These modes share an item with others, so the occurrence taken from its history is "
        "only an upper bound. State each mode's share",
    )
    yield from _naming(
        [mode.title for mode in modes if mode.scorers.disagree],
        Code.SCORERS_DISAGREE,
        f"The scorers differ by {WIDE_APART} points in ten or more, or on whether the mode is "
        "critical. Their mean is used; ask them to agree on",
    )
    yield from _naming(
        [title for (_, title), n in Counter((m.item, m.title) for m in modes).items() if n > 1],
        Code.FMEA_REPEATED_MODE,
        "These modes appear more than once, and each appearance is ranked on its own. If the "
        "rows are different scorers', name the column under fmea.columns.scorer",
    )


def _naming(titles: list[str], code: Code, message: str) -> list[Notice]:
    names = some_of([f"'{title}'" for title in titles])
    return [Notice(code, "fmea", f"{message}: {names}.")] if titles else []
