"""The best value of one bounded parameter, for each sample of a batch."""

from collections.abc import Callable, Sequence

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.life.numerics import Rows


def best_on_grid(
    objective: Callable[[Floats, Rows], Floats], grid: Sequence[float], size: int
) -> Floats:
    """Where `objective(points, rows)` is greatest: the best grid point, refined if inside."""
    from scipy.optimize.elementwise import find_minimum  # slow to import, and seldom needed

    points, rows = floats(grid), np.arange(size)
    best = np.argmax([objective(np.full(size, point), rows) for point in points], axis=0)
    result = points[best]
    inside = np.flatnonzero((best > 0) & (best < points.size - 1))
    if inside.size:
        refined = find_minimum(
            lambda x, index: -np.maximum(objective(x, index.astype(np.intp)), -1e300),
            tuple(points[best[inside] + side] for side in (-1, 0, 1)),
            args=(inside,),
            tolerances={"xatol": 1e-7, "xrtol": 1e-5, "fatol": 1e-9},
        )
        result[inside] = np.where(refined.success, refined.x, result[inside])
    return floats(result)
