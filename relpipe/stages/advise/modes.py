"""What each failure mode costs, whether it is early, random or wear, and when renewal would pay."""

import numpy as np
from scipy import special

from relpipe.inputs.costs import costs_of_mode
from relpipe.inputs.modes import mode_groups, mode_item, mode_names
from relpipe.inputs.open_models import CLEAR_WEAR, OpenModels, mode_prior, mode_source
from relpipe.life.arrays import Floats
from relpipe.pipeline.job import ItemJob
from relpipe.records.advice import EarlyFailures, ModeResults, Pattern
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.stages.advise.question import break_even_ratio

_SURE, _FEWEST = 0.8, 3
_SOON = 0.1  # of the mean time between a unit's events
_BY_CHANCE = 0.01


def mode_results(job: ItemJob, fit: FitOutput) -> dict[str, ModeResults]:
    """Every mode, each judged on its own history."""
    item, history, found = job.item, job.history, {}
    groups, prior = mode_groups(item, history), mode_prior(item, history)
    pooled = groups[-1].names if groups and len(groups[-1].names) > 1 else []
    for name in mode_names(item, history) if fit.modes else ():
        mode = mode_item(item, history, [name])
        failures, costs, pattern, ratio = (
            mode.history.failures,
            costs_of_mode(mode, history),
            None,
            None,
        )
        judged = failures >= _FEWEST or mode.item.life.given
        if judged and (source := mode_source(mode, item, history, fit, prior)):
            pattern = _pattern(source.shapes)
            if pattern == "wear":
                ratio = break_even_ratio(OpenModels([source], mode.history))
        found[name] = ModeResults(
            failures=failures,
            cost=None if costs.repair_cost is None else failures * costs.repair_cost,
            downtime_h=failures * costs.repair_h if costs.repair_h else None,
            pattern=pattern or "unclear",
            break_even_ratio=ratio,
            pooled=name in pooled,
            soon_after_work=_soon_after_work(history, name, len(history.modes)),
            life=fit.modes[name].life,
        )
    return found


def _pattern(shapes: Floats) -> Pattern:
    if np.mean(shapes > CLEAR_WEAR) >= _SURE:
        return "wear"
    if np.mean(shapes < 1 / CLEAR_WEAR) >= _SURE:
        return "early"
    return "random" if np.mean(shapes < 1.5) >= _SURE else "unclear"


def _soon_after_work(history: ItemHistory, name: str, tests: int) -> EarlyFailures | None:
    """The mode's failures soon after any repair or renewal, if chance cannot explain them."""
    runs = [
        (end - start, mode == name)
        for unit in history.stretches
        for start, end, mode in zip(
            unit.events_h, [*unit.events_h[1:], unit.end_h], [*unit.modes[1:], ""], strict=False
        )
    ]
    hours, failures = sum(length for length, _ in runs), sum(own for _, own in runs)
    if failures < _FEWEST or hours <= 0:
        return None
    # Where orders have dates but no times, a whole day is the least that can be told.
    within = max(_SOON * hours / len(runs), 24.0 * history.dated)
    share = sum(min(length, within + 12.0 * history.dated) for length, _ in runs) / hours
    soon = sum(own and length <= within for length, own in runs)
    if soon < _FEWEST or special.bdtrc(soon - 1, failures, share) > _BY_CHANCE / tests:
        return None
    return EarlyFailures(failures=soon, expected=failures * share, within_h=within)
