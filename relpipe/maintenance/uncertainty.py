"""What an uncertain failure model means for an interval, its cost and its saving."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.life.arrays import Floats, quiet
from relpipe.maintenance.optimum import optimise_rows, outlook
from relpipe.maintenance.policies import Policy


@dataclass(frozen=True, eq=False)
class Spread:
    """One value for each model of a batch."""

    interval: Floats
    """The model's own optimum; infinite where it is best to run to failure."""
    cost: Floats
    """The cost per hour at that optimum."""
    saving: Floats
    """The cost per hour of today's practice less that of the advised interval, which is kept."""
    pays: Floats
    """1 where some interval beats running to failure, else 0."""
    better: Floats
    """1 where the advised interval beats today's practice on the policy's objective, else 0."""


@quiet
def spread(policy: Policy, advised: float, today: float, ages: Sequence[float] = ()) -> Spread:
    """Re-optimise a batch, and judge one advised interval against today's under each model.

    An infinite interval is running to failure; `ages` are as for `outlook`.
    """
    interval, least = optimise_rows(policy)
    pays = np.isfinite(interval) & (least < policy.loss(math.inf))
    kept, current = (outlook(policy, t, ages) for t in (advised, today))
    saving = np.where(current == kept, 0.0, current - kept)
    better = saving > 0 if policy.objective == "cost" else policy.loss(advised) < policy.loss(today)
    columns = np.broadcast_arrays(interval, outlook(policy, interval, ages), saving, pays, better)
    return Spread(*(column.ravel().astype(float) for column in columns))
