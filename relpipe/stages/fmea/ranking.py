"""Each failure mode's rank, and what the scorers, the history and the weights do to it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from statistics import fmean

import numpy as np

from relpipe.inputs.remarks import refuse
from relpipe.life.arrays import Floats
from relpipe.records.fmea import (
    FiredRule,
    Occurrence,
    RankedMode,
    Ranking,
    Scorers,
    StabilityResults,
    StatedFacts,
)
from relpipe.risk.fuzzy import INPUTS, Fired, FuzzySystem
from relpipe.risk.ranking import ranks, stability
from relpipe.risk.rcm import HARMFUL, HAZARDOUS_FROM, HIDDEN
from relpipe.study.failure_mode import Facts, Mode
from relpipe.study.fmea import Fmea

WIDE_APART = 3
_STRONG = 0.1
_FACTS = {*Facts.model_fields, "tasks"}
_Scores = tuple[Sequence[float], ...]
"""Severity, occurrence and detection, each with one score or one for each scorer."""


def rank(
    system: FuzzySystem,
    fmea: Fmea,
    located: list[tuple[str, Mode]],
    history: dict[int, Occurrence],
    linked: Callable[[str, Mode], list[str]],
) -> tuple[Ranking, list[list[Fired]]]:
    """Rank the modes by their mean scores. Also gives all the rules that fired for each.

    `linked` gives the items of the mode that stands in some place.
    """
    places, modes = [where for where, _ in located], [mode for _, mode in located]
    scores: list[_Scores] = [
        (mode.severity, mode.occurrence or (history[n].score,), mode.detection or (1,))
        for n, mode in enumerate(modes)
    ]
    means = np.array([[fmean(values) for values in triple] for triple in scores])
    refuse(list(_gap_faults(system, places, scores, means)))
    fuzzy, classic = system.infer(*means.T), means.prod(axis=1)
    labels, critical = system.labels(fuzzy), system.critical(fuzzy, fmea.critical_from).tolist()
    fuzzy_ranks, classic_ranks = ranks(fuzzy).tolist(), ranks(classic).tolist()
    fired = [[(*r[:4], round(r[4], 3)) for r in rules] for rules in system.fired(*means.T)]
    scorers = list(_scorers(system, fmea, scores))
    history_rpns = _history_rpns(system, means, history)
    shifted = summary = None
    if fmea.weight_shift:
        shifted = stability(system, means, fmea.weight_shift, fmea.critical_from)
        rpn_ranges = np.column_stack([shifted.least_rpn, shifted.greatest_rpn]).round(1).tolist()
        summary = StabilityResults(
            weight_shift=fmea.weight_shift,
            weight_sets=len(shifted.weights),
            least_rank_correlation=shifted.least_correlation,
            borderline=int(shifted.borderline.sum()),
        )

    def ranked(n: int, mode: Mode) -> RankedMode:
        unsafe = mode.consequence in HARMFUL or scorers[n].greatest_severity >= HAZARDOUS_FROM
        hidden = mode.consequence in HIDDEN or mode.required_availability is not None
        found, strong = history.get(n), _strong(fired[n])
        return RankedMode(
            id=mode.id,
            tag=mode.tag,
            craft=mode.craft,
            part=mode.part,
            mode=mode.mode,
            item=mode.item,
            severity=means[n, 0],
            occurrence=means[n, 1],
            detection=means[n, 2] if mode.detection else None,
            rpn=classic[n],
            fuzzy_rpn=fuzzy[n],
            label=labels[n],
            critical=critical[n],
            rank=fuzzy_ranks[n],
            rpn_rank=classic_ranks[n],
            rank_range=(shifted.best_rank.item(n), shifted.worst_rank.item(n)) if shifted else None,
            history_occurrence=found.score if found else None,
            contradicted=bool(found and found.contradiction),
            history_mode=found.history_mode if found else None,
            unsafe=unsafe,
            hidden=hidden,
            guards=linked(places[n], mode) if unsafe or hidden else [],
            facts=StatedFacts(**mode.model_dump(include=_FACTS, exclude_none=True)),
            scorers=scorers[n],
            rules=strong,
            weaker_rules=len(fired[n]) - len(strong),
            rpn_range=rpn_ranges[n] if shifted else None,
            critical_share=shifted.critical_share[n].round(3) if shifted else None,
            borderline=bool(shifted and shifted.borderline[n]),
            history=found,
            derived=mode.occurrence is None,
            history_rpn=history_rpns.get(n),
        )

    every = tuple(ranked(n, mode) for n, mode in enumerate(modes))
    return Ranking(modes=every, critical=sum(critical), stability=summary), fired


def _gap_faults(
    system: FuzzySystem, places: list[str], scores: list[_Scores], means: Floats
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


def _strong(rules: list[Fired]) -> list[FiredRule]:
    """The strongest rule, and the next two where they carry some of the result."""
    return [
        FiredRule(severity=s, occurrence=o, detection=d, risk=risk, strength=strength)
        for n, (s, o, d, risk, strength) in enumerate(rules[:3])
        if n == 0 or strength >= _STRONG
    ]


def _scorers(system: FuzzySystem, fmea: Fmea, scores: list[_Scores]) -> Iterator[Scorers]:
    """Each scorer's own result shows how far they agree."""
    counts = [max(map(len, triple)) for triple in scores]
    each = [
        [values[scorer % len(values)] for values in triple]
        for triple, count in zip(scores, counts, strict=True)
        for scorer in range(count)
    ]
    fuzzy = system.infer(*np.transpose(each))
    rpns, critical = fuzzy.tolist(), system.critical(fuzzy, fmea.critical_from).tolist()
    for triple, (start, end) in zip(scores, pairwise(accumulate(counts, initial=0)), strict=True):
        own, tens = rpns[start:end], list(map(system.out_of_ten, INPUTS, triple))
        apart = max(float(np.ptp(given)) for given in tens) if len(own) > 1 else 0
        yield Scorers(
            count=len(own),
            rpn_range=(min(own), max(own)) if len(own) > 1 else None,
            disagree=apart >= WIDE_APART or len(set(critical[start:end])) > 1,
            greatest_severity=tens[0].max(),
        )


def _history_rpns(
    system: FuzzySystem, means: Floats, history: dict[int, Occurrence]
) -> dict[int, float]:
    """The fuzzy RPN of each contradicted mode, were its occurrence the history's."""
    doubted = {n: found.score for n, found in history.items() if found.contradiction}
    covered = [n for n, score in doubted.items() if not system.in_gap("occurrence", score)]
    fuzzy = system.infer(means[covered, 0], [doubted[n] for n in covered], means[covered, 2])
    return dict(zip(covered, fuzzy.tolist(), strict=True))
