"""Array types, and the checks that every model makes of its parameters."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Parameter = float | Floats
"""One value, or a batch of values that broadcasts against the times."""

_P = ParamSpec("_P")
_R = TypeVar("_R")


def floats(values: ArrayLike) -> Floats:
    """`values` as an array of floats, without a copy where it already is one."""
    return np.asarray(values, dtype=np.float64)


def quiet(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Silence numpy in a formula whose limits, such as log 0 or overflow, are part of it."""
    return np.errstate(all="ignore")(function)


def require_positive(**parameters: Parameter) -> None:
    """Raise ValueError unless every value is finite and above zero."""
    for name, value in parameters.items():
        if isinstance(value, float):  # far quicker than numpy on one value
            sound = 0 < value < np.inf
        else:
            sound = bool(((floats(value) > 0) & np.isfinite(value)).all())
        if not sound:
            raise ValueError(f"{name} must be finite and more than zero")


def masked(function: Callable[..., Floats], mask: Flags, *arguments: Floats) -> Floats:
    """`function` of the arguments where `mask` is true, and 0 elsewhere."""
    values = np.zeros(mask.shape)
    spread = (a if a.shape == mask.shape else np.broadcast_to(a, mask.shape) for a in arguments)
    values[mask] = function(*(each[mask] for each in spread))
    return values


def rounded(values: ArrayLike, digits: int = 6) -> list[float]:
    """A flat list without the digits that no chart shows."""
    return [float(f"{value:.{digits}g}") for value in floats(values).ravel().tolist()]


def padded(used: Flags, values: NDArray[Any], padding: float) -> Floats:
    """Rows of unequal length as one table: `values` where `used`, and `padding` elsewhere."""
    table = np.full(used.shape, padding)
    table[used] = values
    return table
