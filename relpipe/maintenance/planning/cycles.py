"""What failures cost as time passes, in present values, and the cycle that costs least."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats


def annuity(times: ArrayLike, rate: float) -> Floats:
    """The present value of paying 1 in each unit of time, until each of `times`."""
    return floats(-np.expm1(-rate * floats(times)) / rate if rate else times)


def discounted(times: Floats, gathered: Floats, rate: float) -> Floats:
    """The present value of a sum that starts at nothing and has grown to `gathered` by `times`."""
    weights = np.exp(-rate * _middles(times))
    return floats(np.append(0.0, np.cumsum(np.diff(gathered) * weights)))


@dataclass(frozen=True, eq=False)
class Cycle:
    """One unit from new, at `times` that rise from zero."""

    times: Floats
    failures: Floats
    """By time and mode, those expected within the cycle."""
    lasts: Floats
    """The chance that no failure has ended the cycle; all ones on a calendar interval."""

    def costs(self, failure: Floats, renewal: float, rate: float) -> Floats:
        """For each interval in `times[1:]`, the steady payment of the same present value."""
        running = np.append(0.0, np.cumsum(np.diff(self.times) * _middles(self.lasts)))
        paid = discounted(self.times, self.failures @ failure, rate)
        paid += renewal * np.exp(-rate * self.times) * self.lasts
        return floats(paid[1:] / discounted(self.times, running, rate)[1:])

    def never(self, failure: Floats, rate: float) -> float:
        """The same without any renewal. Beyond `times`, failures go on as in their last half."""
        until, paid = self.times[-1], self.failures @ failure
        so_far = float(self.costs(failure, 0.0, rate)[-1])
        if self.lasts[-1] < 1:
            return so_far
        later = (paid[-1] - np.interp(until / 2, self.times, paid)) / (until / 2)
        return float(so_far + np.exp(-rate * until) * (later - so_far))

    def best(self, failure: Floats, renewal: float, rate: float) -> float:
        """The interval of least cost; infinite where the longest is as good as any."""
        costs = self.costs(failure, renewal, rate)
        at = int(costs.argmin())
        if costs[at] >= costs[-1] * (1 - 1e-6):
            return np.inf
        near = slice(max(at - 1, 0), max(at - 1, 0) + 3)
        times = self.times[1:][near]
        bend, slope, _ = np.polyfit(np.log(times / times[1]), costs[near], 2)
        return float(times[1] * np.exp(-slope / (2 * bend)) if at else times[0])


def _middles(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def least_cost_of_delay(price: float, shares: ArrayLike, modelled: bool) -> Floats:
    """For a job whose cycle is stretched by these shares of the longer one.

    Its cycle is taken to be the best one for a part whose failure rate rises in step with its age.
    Where a model prices the delay, a tenth of that is the least that it counts.
    """
    return floats(price * np.square(shares) * (0.1 if modelled else 1.0))
