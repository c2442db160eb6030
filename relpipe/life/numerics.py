"""Root finding and maximising for many small problems at once.

These are on the path of every item, where the half second that scipy.optimize takes to import
would cost more than the fits themselves.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from relpipe.life.arrays import Flags, Floats, floats, quiet

Rows = NDArray[np.intp]
Quadratic = Callable[[Floats, Rows], Floats]
"""At points (2, k) of the problems `rows`: value, d0, d1, d00, d01, d11, stacked as (6, k)."""


@quiet
def bracketed_roots(
    function: Callable[[Floats, Rows], Floats],
    ends: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
    tolerance: float,
) -> Floats:
    """A root of each problem between `ends`, where its `values` differ in sign.

    False position with the Illinois rule, and halving where a value is infinite. `function`
    receives the points and the indices of the problems that are still open.
    """
    (old, new), (f_old, f_new) = (end.copy() for end in ends), (value.copy() for value in values)
    rows = np.arange(old.size)
    for _ in range(100):
        if not rows.size:
            break
        a, b, f_a, f_b = old[rows], new[rows], f_old[rows], f_new[rows]
        point = b - f_b * (b - a) / (f_b - f_a)
        usable = np.isfinite(f_a - f_b) & (np.abs(f_a) < 1e3 * np.abs(f_b) + 1e3)
        point = np.where(usable & np.isfinite(point), point, (a + b) / 2)
        value = function(point, rows)
        crossed = (value > 0) != (f_b > 0)
        old[rows], f_old[rows] = np.where(crossed, b, a), np.where(crossed, f_b, f_a / 2)
        new[rows], f_new[rows] = point, value
        rows = rows[(np.abs(point - b) > tolerance) & (value != 0)]
    return new


@quiet
def maximise(objective: Quadratic, start: Floats) -> tuple[Floats, Flags]:
    """Maximise functions of two variables by Newton steps, halved until they go uphill.

    Returns the points (2, batch), and whether each is a verified maximum (the function is
    concave there and the next step is negligible).
    """
    point = start.copy()
    rows = np.arange(point.shape[1])
    state = objective(point, rows)
    found = np.zeros(rows.size, dtype=bool)
    share = np.ones(rows.size)
    rows = rows[np.isfinite(state).all(axis=0)]
    for _ in range(150):
        step, concave = _newton_step(state[:, rows])
        size = (np.abs(step) / (1 + np.abs(point[:, rows]))).max(axis=0)
        done = concave & (size < 1e-6)
        found[rows[done]] = True
        point[:, rows[done]] += step[:, done]
        going = ~done & (share[rows] > 1e-9) & np.isfinite(size)
        rows, step = rows[going], (step / np.maximum(size, 1.0))[:, going]
        if not rows.size:
            break
        trial = point[:, rows] + share[rows] * step
        reached = objective(trial, rows)
        rounding = 1e-12 * (1 + np.abs(state[0, rows]))
        uphill = np.isfinite(reached).all(axis=0) & (reached[0] >= state[0, rows] - rounding)
        point[:, rows[uphill]], state[:, rows[uphill]] = trial[:, uphill], reached[:, uphill]
        share[rows] = np.where(uphill, np.minimum(4 * share[rows], 1.0), share[rows] / 4)
    return point, found


def _newton_step(state: Floats) -> tuple[Floats, Flags]:
    """Where the function is not concave, its curvature is shifted until it is."""
    _, d0, d1, d00, d01, d11 = state
    middle, radius = (d00 + d11) / 2, np.hypot((d00 - d11) / 2, d01)
    largest, size = middle + radius, np.abs(middle) + radius
    concave = largest < -1e-12 * size
    shift = np.where(concave, 0.0, 2 * np.abs(largest) + 1e-6 * size)
    d00, d11 = d00 - shift, d11 - shift
    return np.array([d01 * d1 - d11 * d0, d01 * d0 - d00 * d1]) / (d00 * d11 - d01**2), concave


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
