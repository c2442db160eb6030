"""The period that the advice is about."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from relpipe.life.arrays import Floats, floats

Waves = NDArray[np.complex128]
_DECAYS = 3 + 3j * np.arange(8)


@cache
def _amplitudes() -> Waves:
    times = np.append(np.linspace(0, 8, 801), np.linspace(0, 0.2, 400))
    waves = np.exp(-np.outer(times, _DECAYS))
    parts = np.linalg.lstsq(np.hstack([waves.real, -waves.imag]), (1.5 - times).clip(0, 1))[0]
    return np.asarray(parts[: _DECAYS.size] + 1j * parts[_DECAYS.size :])


@dataclass(frozen=True)
class Horizon:
    """It ends between half and one and a half times `hours` ahead, with no time likelier.

    No interval then gains by ending just short of its next renewal. The weight of each time is
    written as a sum of damped waves, for each of which repeating cycles have a closed form.
    """

    hours: float
    rate: float = 0.0
    """Of discounting, per hour."""

    @property
    def end(self) -> float:
        """Nothing later counts."""
        return 1.5 * self.hours

    @cached_property
    def decays(self) -> Waves:
        """Of each wave, per hour."""
        return np.asarray(_DECAYS / self.hours + self.rate)

    @cached_property
    def amplitudes(self) -> Waves:
        """Scaled so that a sum over the horizon comes out per hour."""
        return np.asarray(_amplitudes() / (_amplitudes() / self.decays).real.sum())

    def at(self, times: Floats) -> Waves:
        """Each wave at these times, along a new last axis."""
        return np.asarray(np.exp(-times[..., None] * self.decays))

    def within(self, times: Floats) -> Waves:
        """Each wave's mean from one of these rising times to the next."""
        spans = np.diff(times)[:, None] * self.decays
        return np.asarray(-self.at(times[:-1]) * np.expm1(-spans) / spans)

    def ends(self, shares: Floats) -> Floats:
        """Its quantiles. Discounting acts like a chance that it ends sooner."""
        times = np.linspace(0, self.end, 301)
        ended = 1 - (1.5 - times / self.hours).clip(0, 1) * np.exp(-self.rate * times)
        return floats(np.interp(shares, ended, times))
