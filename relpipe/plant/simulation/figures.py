"""The totals of simulated runs, and the estimates that follow from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.year import HOURS_PER_YEAR

COSTS = ("work_cost", "downtime_cost", "trip_cost")
"""The totals that make up the whole cost."""


class Estimate(NamedTuple):
    """A simulated figure. Its error is that of the sampling alone, not that of the inputs."""

    mean: float
    standard_error: float


@dataclass(frozen=True)
class Sample:
    """A figure with each run's influence on it, so that paired differences get their errors."""

    value: float
    influence: Floats

    @classmethod
    def mean(cls, values: Floats) -> "Sample":
        """The mean of one value a run."""
        mean = float(values.mean())
        return cls(mean, values - mean if np.ptp(values) else np.zeros(len(values)))

    @classmethod
    def ratio(cls, above: Floats, below: Floats) -> "Sample":
        """The ratio of two totals, linearised for its error; zero where both are zero."""
        if not below.any():
            return cls(0.0, np.zeros(len(below)))
        value = float(above.sum() / below.sum())
        return cls(value, (above - value * below) / below.mean())

    def __sub__(self, other: "Sample") -> "Sample":
        return Sample(self.value - other.value, self.influence - other.influence)

    @property
    def estimate(self) -> Estimate:
        """The figure and its standard error."""
        count = len(self.influence)
        variance = float(np.square(self.influence).sum()) / (count * (count - 1))
        return Estimate(self.value, math.sqrt(variance))


def percentile(values: Floats, share: float) -> Estimate:
    """The value that this share of the runs stays below.

    The error comes from the spread of the order statistics that bound it with 95% confidence.
    """
    reach = 1.96 * math.sqrt(share * (1 - share) / len(values))
    shares = (max(share - reach, 0.0), share, min(share + reach, 1.0))
    low, middle, high = np.quantile(values, shares)
    return Estimate(float(middle), float(high - low) / (shares[2] - shares[0]) * reach / 1.96)


@dataclass(frozen=True)
class Runs:
    """Totals over the horizon. Lost hours are equivalent hours of full output."""

    horizon: float
    plant: Mapping[str, Floats]
    """One value a run, under the names of `kernel.records.RUN`."""
    item_ids: tuple[str, ...]
    items: Mapping[str, Floats]
    """Sums of shape (batches, items), under the names of `UNIT_TOTALS`."""
    batch_sizes: Floats

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> "Runs":
        """The runs of several parts, in this order."""
        first = parts[0]
        return cls(
            first.horizon,
            {name: np.concatenate([part.plant[name] for part in parts]) for name in first.plant},
            first.item_ids,
            {name: np.concatenate([part.items[name] for part in parts]) for name in first.items},
            np.concatenate([part.batch_sizes for part in parts]),
        )

    @property
    def years(self) -> float:
        """The length of one run."""
        return self.horizon / HOURS_PER_YEAR

    def yearly(self, *names: str) -> Floats:
        """For each run, the sum of these totals of `plant` per year."""
        return floats(np.sum([self.plant[name] for name in names], axis=0) / self.years)

    def level_cost(self, discount: float) -> Floats:
        """For each run, the even yearly payment with the present value of its costs."""
        if not discount:
            return self.yearly(*COSTS)
        span = discount * self.horizon
        return self.yearly("present_cost") * span / -math.expm1(-span)

    def level_owed(self, discount: float) -> Floats:
        """The same for what the units owe of their next renewals when the horizon ends."""
        span = discount * self.horizon
        return self.yearly("owed") * (span / math.expm1(min(span, 700)) if span else 1.0)

    @property
    def availability(self) -> Sample:
        """The share of the time with any output."""
        return Sample.mean(1 - (self.plant["forced_h"] + self.plant["planned_h"]) / self.horizon)

    @property
    def equivalent_availability(self) -> Sample:
        """The share of the full output that could be produced."""
        return Sample.mean(1 - self.plant["lost_h"] / self.horizon)

    @property
    def forced_outage_rate(self) -> Sample:
        """Forced outage hours over those and the hours in service."""
        return Sample.ratio(self.plant["forced_h"], self.horizon - self.plant["planned_h"])

    @property
    def equivalent_forced_outage_rate(self) -> Sample:
        """The same, with forced deratings counted by the output that they lose."""
        return Sample.ratio(self.plant["forced_lost_h"], self.horizon - self.plant["planned_h"])

    @property
    def crew_wait(self) -> Sample:
        """The hours of waiting for a crew, for each failure."""
        return Sample.ratio(self.plant["crew_wait_h"], self.plant["failures"])

    def total(self, name: str) -> Sample:
        """The mean over the runs of one of `plant`'s totals, such as `trips`."""
        return Sample.mean(self.plant[name])

    def item_rates(self, *names: str) -> dict[str, Sample]:
        """For each item, the sum of these totals of `items` per year."""
        sums = np.sum([self.items[name] for name in names], axis=0)
        years = self.batch_sizes * self.years
        return {item: Sample.ratio(sums[:, n], years) for n, item in enumerate(self.item_ids)}

    def loss_shares(self) -> list[Sample]:
        """Each item's share of the lost output, and last that of the planned shutdowns."""
        starts = (np.cumsum(self.batch_sizes) - self.batch_sizes).astype(int)
        whole = np.add.reduceat(self.plant["lost_h"], starts)
        planned = np.add.reduceat(self.plant["shutdown_lost_h"], starts)
        return [Sample.ratio(lost, whole) for lost in (*self.items["lost_h"].T, planned)]
