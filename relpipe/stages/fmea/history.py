"""What the history says about each failure mode's occurrence score."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from relpipe import display
from relpipe.inputs.rates import RateEvidence, failure_rate
from relpipe.inputs.remarks import MOST_FAULTS, refuse
from relpipe.pipeline.job import Job
from relpipe.records.fmea import Occurrence
from relpipe.records.history import UNCLASSIFIED, ItemHistory
from relpipe.risk.rates import Rate, observed_rate, occurrence_score
from relpipe.stages.fmea.named import named_mode
from relpipe.study.base import suggest
from relpipe.study.failure_mode import Mode

_ENOUGH_FAILURES = 5


def occurrences(
    job: Job, modes: Sequence[tuple[str, Mode]], scale: Sequence[float]
) -> dict[int, Occurrence]:
    """By the index of the mode, wherever its item has a history or a given model."""
    faults: list[str] = []
    by_item: dict[str, list[int]] = defaultdict(list)
    for index, (where, mode) in enumerate(modes):
        if mode.item in job.items:
            by_item[mode.item].append(index)
        elif mode.item is not None:
            hint = suggest(mode.item, job.items) if len(faults) < MOST_FAULTS else ""
            faults.append(f"{where}: the item '{mode.item}' is not in the equipment{hint}")
    found: dict[int, Occurrence] = {}
    for item, indices in by_item.items():
        own = [modes[index][1] for index in indices]
        stated = sum(mode.share or 0 for mode in own)
        history = job.read(ItemHistory, item)
        evidence = failure_rate(history, job.items[item].life)
        if stated > 1 + 1e-6:
            where = modes[indices[0]][0]
            faults.append(f"{where}: the shares of the modes of '{item}' sum to {stated:g}, over 1")
        elif evidence is None:
            faults.extend(
                f"{where}: the occurrence score is blank, and '{item}' has neither a history nor "
                "a given model to derive it from"
                for where, mode in map(modes.__getitem__, indices)
                if mode.occurrence is None
            )
        else:
            found |= _by_mode(dict(zip(indices, own, strict=True)), history, evidence, scale)
    refuse(faults)
    return found


def _by_mode(
    rows: dict[int, Mode], history: ItemHistory, evidence: RateEvidence, scale: Sequence[float]
) -> dict[int, Occurrence]:
    """A row that names a mode has that mode's failures, and the others at most the rest."""

    def judged(which: list[int], of: RateEvidence, rest: bool = False) -> dict[int, Occurrence]:
        found = _of_item([rows[index] for index in which], of, scale, rest)
        return dict(zip(which, found, strict=True))

    named = defaultdict[str | None, list[int]](list)
    for index in (index for index, row in rows.items() if row.share is None):
        named[named_mode(rows[index], history.modes)].append(index)
    others = named.pop(None, [])
    if not named or not evidence.failures:
        return judged(list(rows), evidence)
    counts = {name: mode.failures for name, mode in history.modes.items()}
    found = judged([index for index, row in rows.items() if row.share], evidence)
    left = sum(count for name, count in counts.items() if name not in named)
    found |= judged(others, _some(evidence, left, 0, " that no other row names"), rest=True)
    for name in filter(None, named):
        doubtful = counts.get(UNCLASSIFIED, 0) * (name != UNCLASSIFIED)
        which = f" of the mode '{name}'" + f" (and {doubtful:,} unclassified)" * bool(doubtful)
        own = judged(named[name], _some(evidence, counts[name], doubtful, which))
        found |= {n: each.model_copy(update={"history_mode": name}) for n, each in own.items()}
    return found


def _some(evidence: RateEvidence, failures: int, doubtful: int, which: str) -> RateEvidence:
    """Part of an item's failures. The `doubtful` ones may belong to it, which widens its range."""
    rate, most = (observed_rate(n, evidence.hours) for n in (failures, failures + doubtful))
    return RateEvidence(
        Rate(rate.value, rate.low, most.high), failures, evidence.hours, which=which
    )


def _of_item(
    modes: list[Mode], evidence: RateEvidence, scale: Sequence[float], rest: bool
) -> Iterator[Occurrence]:
    """Modes without a share divide what is left, so each of them has at most all of that.

    The `rest` of an item's failures may also be of modes that the FMEA lacks.
    """
    left = max(1 - sum(mode.share or 0 for mode in modes), 0.0)
    sharing = [mode for mode in modes if mode.share is None]
    # However they divide it, their scores together must leave room for all of it.
    room = sum(_greatest_rate(mode, scale) for mode in sharing)
    failures = None if evidence.modelled else evidence.failures
    few = failures is not None and failures < _ENOUGH_FAILURES
    for mode in modes:
        rate = evidence.rate * (mode.share or left)
        bound = mode.share is None and (rest or len(sharing) > 1)
        low = 1 if bound else occurrence_score(rate.low, scale)
        high = occurrence_score(rate.high, scale)
        verdict = None
        if mode.occurrence and evidence.failures is not None:
            stated = _stated(mode, scale)
            basis = f"the item's {evidence}"
            if mode.share is not None or left < 1:
                basis += f", {display.percent(mode.share or left)} of them taken for this mode,"
            if stated > high:
                verdict = f"{basis} put it at {high} or less"
            elif stated < low:
                verdict = f"{basis} put it at {low} or more"
            elif bound and not rest and room < rate.low:
                verdict = f"the item's {evidence} are more than all its modes' scores allow"
        taken = rate.high if few else rate.value
        yield Occurrence(
            score=occurrence_score(rate.value, scale),
            basis=str(evidence),
            upper_bound=bound,
            contradiction=verdict,
            mtbf_h=1 / taken if taken else None,
            cautious=few,
        )


def _stated(mode: Mode, scale: Sequence[float]) -> int:
    return math.floor(fmean(mode.occurrence or (len(scale) + 1,)) + 0.5)


def _greatest_rate(mode: Mode, scale: Sequence[float]) -> float:
    score = _stated(mode, scale)
    return 1 / scale[score - 1] if score <= len(scale) else math.inf
