"""Models of an item that a repair does not make new."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, Parameter, floats, require_positive
from relpipe.life.distributions import Weibull


@dataclass(frozen=True)
class _Process(ABC):
    """A Weibull hazard, at an age that a repair does not set back to zero."""

    shape: Parameter
    scale: Parameter

    def __post_init__(self) -> None:
        require_positive(shape=self.shape, scale=self.scale)

    @property
    def first_failure(self) -> Weibull:
        """The distribution of the age at the first failure since new."""
        return Weibull(self.shape, self.scale)

    def sf(self, t: ArrayLike) -> Floats:
        """The probability of no failure from new to age `t`."""
        return self.first_failure.sf(t)

    def wears_out(self) -> bool:
        """Whether the failure rate of one model rises with age."""
        return self.first_failure.wears_out()

    @abstractmethod
    def age_after_repair(self, age: ArrayLike, run: ArrayLike) -> Floats:
        """The virtual age of an item that started at `age`, ran for `run` and was repaired."""


@dataclass(frozen=True)
class PowerLaw(_Process):
    """Minimal repair: failures are a Poisson process with mean m(t) = (t / scale)^shape by age t.

    `scale` is the hours to one expected failure. `shape` has no unit; above 1, failures come ever
    faster. Equations 2 to 4 of Putranugraha and Garnika (2025).
    """

    q: ClassVar[float] = 1.0
    kind: ClassVar[int] = 1
    """With `q`, the Kijima model that it equals."""

    def age_after_repair(self, age: ArrayLike, run: ArrayLike) -> Floats:
        return floats(age) + floats(run)

    def expected_failures(self, t: ArrayLike) -> Floats:
        """The mean number of failures from new to age `t`."""
        return -self.first_failure.logsf(t)

    def intensity(self, t: ArrayLike) -> Floats:
        """Failures per hour at age `t`."""
        return self.first_failure.hazard(t)


@dataclass(frozen=True)
class Kijima(_Process):
    """Imperfect repair: a Weibull hazard at a virtual age that each repair sets back.

    A repair leaves the share `q` of the age gained since the last repair (kind 1) or of the
    whole virtual age (kind 2). So q = 0 is a renewal and q = 1 is the power law.
    """

    q: Parameter
    kind: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if not np.all((floats(self.q) >= 0) & (floats(self.q) <= 1)):
            raise ValueError("q must lie between 0 and 1")
        if self.kind not in (1, 2):
            raise ValueError("kind must be 1 or 2")

    def age_after_repair(self, age: ArrayLike, run: ArrayLike) -> Floats:
        if self.kind == 1:
            return floats(age) + self.q * floats(run)
        return self.q * (floats(age) + floats(run))
