"""How far an item's history supports the interval that its best fit prefers."""

import math
import statistics
from dataclasses import dataclass
from itertools import pairwise

from relpipe.display import duration, percent
from relpipe.life.distributions import Distribution
from relpipe.life.models import Model, first_failure
from relpipe.records.fit import Status
from relpipe.records.history import ItemHistory
from relpipe.records.policy import PolicyKind

REACH = 2.0
"""An interval may be this many times the oldest age on record before it counts as a guess."""
FEW_FAILURES = 5
_FEW_RENEWALS = 3
_THIN = {
    "no_failures": "It has not failed in the records",
    "too_few_failures": "It has too few failures to show whether it wears out",
    "no_maximum": "Its failures fix no life model",
}


@dataclass(frozen=True)
class Evidence:
    """What the history holds, with ages counted as the item's model counts them."""

    failures: int
    oldest_h: float
    usual_renewal_h: float | None
    """The median age at a preventive renewal, where there are enough of them to be a practice."""
    seen_new: bool
    """Whether any unit was observed from new or from a renewal."""


@dataclass(frozen=True)
class Doubt:
    """Why the model's optimum is not supported."""

    cause: str
    hold: bool
    """Today's practice stands in place of the optimum."""


def evidence_of(history: ItemHistory, model: Model) -> Evidence:
    """Summarise a history. For a life distribution each failure restarts the age too."""
    lives = history.lives
    ages, at_renewal = list(lives.low_h), []
    for unit in history.stretches:
        events = zip(unit.events_h, unit.failed, strict=True)
        restarts = [(t, f) for t, f in events if not f or isinstance(model, Distribution)]
        for (start, _), (end, failed) in pairwise([(0.0, True), *restarts, (unit.end_h, True)]):
            ages.append(end - start)
            if not failed:
                at_renewal.append(end - start)
    usual = statistics.median(at_renewal) if len(at_renewal) >= _FEW_RENEWALS else None
    seen_new = bool(at_renewal) or any(unit.new_at_start for unit in history.stretches)
    return Evidence(history.failures, max(ages, default=0.0), usual or None, seen_new)


def doubt_about(
    optimum: float, model: Model, status: Status, evidence: Evidence, renewed: bool, unit: str
) -> Doubt | None:
    """The reason not to act on a fitted optimum, if any. `renewed`: under preventive renewal."""
    if status in _THIN:
        return Doubt(_THIN[status], hold=True)

    oldest = duration(evidence.oldest_h, unit, 2)
    unseen = float(first_failure(model).sf(evidence.oldest_h))
    if math.isinf(optimum):
        if not renewed or unseen <= 0.5:
            return None
        cause = (
            f"No unit has run beyond {oldest} and {percent(unseen)} reach that age, "
            "so wear-out at a greater age would not show"
        )
    elif optimum > REACH * evidence.oldest_h:
        cause = (
            f"The model's optimum, {duration(optimum, unit, 2)}, lies far beyond "
            f"the oldest age on record, {oldest}"
        )
    elif not isinstance(model, Distribution) and not evidence.seen_new:
        cause = (
            "The records hold no renewal and do not start with a new unit, so nothing shows "
            "that a renewal would reverse the trend"
        )
        return Doubt(cause, hold=False)
    else:
        return None

    return Doubt(cause, hold=renewed and (evidence.failures < FEW_FAILURES or unseen > 0.9))


def mixed_repairs(model: Model, kind: PolicyKind, history: ItemHistory) -> Doubt | None:
    """A doubt where the fit took dated repairs as renewals and the policy takes them as minimal.

    The wear in the times between failures then says nothing of wear since the last renewal.
    """
    repaired = any(any(unit.failed) for unit in history.stretches)
    if kind != "minimal_repair" or not isinstance(model, Distribution) or not repaired:
        return None
    cause = (
        "Its life was fitted as if each repair left it as new, but policy.kind minimal_repair "
        "takes each to leave it as old"
    )
    return Doubt(cause, hold=False)
