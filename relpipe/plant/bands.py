"""Ranges for a plant's figures, from draws of its items' models.

An item's draws are skewed towards early failure, rightly so for that item alone. Over many items
the scatter averages out but the skew adds up, until plain percentiles lie wholly on the gloomy
side of the truth. The draws therefore give only the width of a range, and the estimate its centre.
"""

import numpy as np

from relpipe.life.arrays import Floats, floats, quiet


@quiet
def centred_times(draws: Floats, estimate: Floats) -> Floats:
    """Draws, one a row, scaled so that their median is the estimate."""
    factor = estimate / np.sort(draws, axis=0)[len(draws) // 2]
    return floats(draws * np.where(np.isfinite(factor) & (factor > 0), factor, 1.0))


@quiet
def centred_reliabilities(draws: Floats, estimate: Floats) -> Floats:
    """The same for reliabilities, by scaling their cumulative hazards."""
    draws_hazard, hazard = (-np.log(np.clip(r, 0.0, 1.0)) for r in (draws, estimate))
    return floats(np.exp(-centred_times(draws_hazard, hazard)))
