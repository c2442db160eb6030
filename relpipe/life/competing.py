"""An item that fails in several independent ways."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats, quiet
from relpipe.life.distributions import Distribution
from relpipe.life.processes import Kijima, PowerLaw

Age = float | tuple[float, ...]
"""A unit's age, or that of each of its modes."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Competing(Distribution):
    """R is the product of the modes' R. A repair renews the `whole_unit`, or only its own mode."""

    modes: tuple[Distribution | PowerLaw | Kijima, ...]
    whole_unit: bool = True

    @cached_property
    def lives(self) -> list[Distribution]:
        """When each mode first strikes."""
        return [m if isinstance(m, Distribution) else m.first_failure for m in self.modes]

    def logsf(self, t: ArrayLike) -> Floats:
        return floats(sum(life.logsf(t) for life in self.lives))

    def hazard(self, t: ArrayLike) -> Floats:
        return floats(sum(life.hazard(t) for life in self.lives))

    @quiet
    def logpdf(self, t: ArrayLike) -> Floats:
        log = self.logsf(t)
        return np.where(np.isfinite(log), np.log(self.hazard(t)) + log, -np.inf)

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return time_to_hazard(self, (0.0,) * len(self.modes), cumulative_hazard)

    def restricted_mean(self, t: ArrayLike) -> Floats:
        """Of one model, and not a batch."""
        edges, areas = self._panels
        ends = np.clip(floats(t), 0.0, edges[-1])
        panel = np.searchsorted(edges, ends, side="right") - 1
        return floats(areas[panel] + self._area(edges[panel], ends))

    def wears_out(self) -> bool:
        return any(life.wears_out() for life in self.lives)

    @cached_property
    def _panels(self) -> tuple[Floats, Floats]:
        """Ages between which every mode's R is smooth, and the area under R up to each."""
        hazards = np.geomspace(1e-12, 700, 140)
        ages = np.concatenate([[0.0], *(life.age_at(hazards) for life in self.lives)])
        edges = np.unique(ages[np.isfinite(ages)].clip(0))
        return edges, np.append(0.0, self._area(edges[:-1], edges[1:]).cumsum())

    def _area(self, low: Floats, high: Floats) -> Floats:
        half = floats(high - low)[..., None] / 2
        return floats((self.sf(floats(low)[..., None] + half * (1 + _NODES)) * half) @ _WEIGHTS)


def _by_clock(life: Distribution, age: Age) -> list[tuple[Distribution, float]]:
    if not isinstance(age, tuple):
        return [(life, age)]
    assert isinstance(life, Competing)
    return list(zip(life.lives, age, strict=True))


def log_survival(life: Distribution, age: Age, t: Floats) -> Floats:
    """Logarithm of the chance that a unit which works at `age` lasts a further `t`."""
    logs = (
        np.minimum(own.logsf(at + t) - np.maximum(own.logsf(at), -1e300), 0.0)
        if at
        else own.logsf(t)
        for own, at in _by_clock(life, age)
    )
    return floats(sum(logs))


@quiet
def time_to_hazard(life: Distribution, age: Age, cumulative_hazard: ArrayLike) -> Floats:
    """How long until a unit at `age` has this hazard behind it since new; 0 or less if it has."""
    clocks, goal = _by_clock(life, age), floats(cumulative_hazard)

    def first_to(share: Floats) -> Floats:
        times = (own.age_at(share) - at for own, at in clocks)
        return floats(np.min(np.broadcast_arrays(*times), axis=0))

    latest = first_to(goal)
    if len(clocks) == 1:
        return latest
    high = latest
    low = np.maximum(first_to(goal / len(clocks)), 1e-30 * high)
    for _ in range(60):
        middle = np.sqrt(low) * np.sqrt(high)
        early = -sum(own.logsf(at + middle) for own, at in clocks) < goal
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return np.where((latest > 0) & np.isfinite(latest), high, latest)
