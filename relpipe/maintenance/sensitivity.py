"""How the optimum moves with its inputs: the sweep over cost ratios, and the tornado."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.life.models import from_record, parameters, to_record
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.optimum import optimise_rows
from relpipe.maintenance.policies import Policy

COST_RATIOS = (2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
FACTORS = (0.8, 1.2)
_TERMS = ("repair_cost", "preventive_cost", "repair_h", "preventive_h")
_FINE = {"points": 96, "steps": 12}


@dataclass(frozen=True)
class Swing:
    """The effect of one input; each pair is for 20% less, then 20% more."""

    name: str
    interval: tuple[float, float]
    """The new optimum."""
    loss: tuple[float, float]
    """The loss at the new optimum."""
    kept_loss: tuple[float, float]
    """The loss if the old interval is kept."""


def sweep(policy: Policy, ratios: Sequence[float] = COST_RATIOS) -> tuple[Floats, Floats]:
    """The best interval and its cost per hour if a failure costs each multiple of a renewal."""
    repair_costs = floats(ratios).reshape(-1, 1) * policy.preventive_cost
    batch = replace(policy, repair_cost=repair_costs, objective="cost")
    intervals, costs = optimise_rows(batch, **_FINE)
    return intervals.ravel(), costs.ravel()


def tornado(
    policy: Policy, interval: float, changed_costs: Mapping[str, Sequence[Costs]]
) -> list[Swing]:
    """Vary each of the model's parameters by `FACTORS`, and each input of `changed_costs`.

    The caller supplies the two `Costs` for each of its own inputs, since one input, such as a
    duration, can enter both the cost and the downtime. The widest swing in loss comes first.
    """
    keys = list(parameters(policy.model))
    names = [*keys, *changed_costs]
    record = to_record(policy.model)
    for index, key in enumerate(keys):
        column = np.full((len(names), 2), record[key])
        column[index] *= FACTORS
        record[key] = np.minimum(column, 1.0 if key == "q" else np.inf).ravel()
    terms = {}
    for term in _TERMS:
        changed = [getattr(costs, term) or 0.0 for pair in changed_costs.values() for costs in pair]
        terms[term] = floats([getattr(policy, term)] * 2 * len(keys) + changed).reshape(-1, 1)
    batch = replace(policy, model=from_record(record), **terms)  # type: ignore[arg-type]
    columns = [*optimise_rows(batch, **_FINE), batch.loss(interval)]
    intervals, losses, kept = ([(a, b) for a, b in c.reshape(-1, 2).tolist()] for c in columns)
    swings = [Swing(*row) for row in zip(names, intervals, losses, kept, strict=True)]
    return sorted(swings, key=lambda swing: min(swing.kept_loss) - min(max(swing.kept_loss), 1e300))
