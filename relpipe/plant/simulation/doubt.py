"""What the models leave open about an expected figure, apart from the luck of single runs."""

import math

import numpy as np
from scipy.special import ndtri

from relpipe.life.arrays import Floats, floats
from relpipe.plant.simulation.figures import Estimate

_NORMAL = ndtri((np.arange(200) + 0.5) / 200)


def over_models(values: Floats, repeats: int) -> tuple[Estimate, Floats]:
    """The mean, and equally likely values of it, from runs of which each `repeats` share models.

    The scatter within the groups is luck. It is taken out of the scatter between them, and the
    sampling error is put in its place. With groups of one, all the scatter is luck.
    """
    groups = values.reshape(-1, repeats)
    means, mean = groups.mean(axis=1), float(values.mean())
    if not np.ptp(values):
        return Estimate(float(values[0]), 0.0), values[:1]
    scatter = float(means.var(ddof=1))
    luck = float(groups.var(axis=1, ddof=1).mean()) / repeats if repeats > 1 else scatter
    error = math.sqrt(scatter / len(means))
    doubt = (means - mean) * math.sqrt(1 - luck / scatter) if scatter > luck else np.zeros(1)
    return Estimate(mean, error), floats(mean + doubt[:, None] + error * _NORMAL).ravel()
