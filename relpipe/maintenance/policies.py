"""Renewal policies: what each costs in the long run, as a function of its interval.

Every policy repeats a cycle, so its cost per hour is the mean cost of a cycle over its mean
length. The model's parameters and the costs may be columns, which makes a batch of policies.
An infinite interval means running to failure.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Flags, Floats, Parameter, floats, quiet
from relpipe.life.distributions import Distribution
from relpipe.life.models import Model, first_failure
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.imperfect import kijima_curve, kijima_failures
from relpipe.maintenance.renewal import FailureCurve, renewal_curve
from relpipe.year import HOURS_PER_YEAR

_FEW_ROWS = 32  # a batch this small gets the fine table of expected failures


class Cycle(NamedTuple):
    """Means over one cycle: events of each kind, hours in operation and hours in all."""

    failures: Parameter
    renewals: Parameter
    running_h: Parameter
    total_h: Parameter


@dataclass(frozen=True)
class Policy(ABC):
    """A failure model, the whole cost and mean duration of each event, and what to aim for."""

    model: Model
    repair_cost: Parameter
    preventive_cost: Parameter
    repair_h: Parameter = 0.0
    preventive_h: Parameter = 0.0
    objective: Literal["cost", "availability"] = "cost"
    reliability_floor: float | None = None
    per_running_hour: bool = False

    action: ClassVar[Literal["age", "block", "minimal_repair"]]

    def __post_init__(self) -> None:
        terms = self.repair_cost, self.preventive_cost, self.repair_h, self.preventive_h
        if not all(np.all((floats(term) >= 0) & np.isfinite(term)) for term in terms):
            raise ValueError("costs and durations must be finite and zero or more")
        if self.reliability_floor is not None and not 0 < self.reliability_floor < 1:
            raise ValueError("the reliability floor must lie between 0 and 1")

    @abstractmethod
    def cycle(self, interval: Floats) -> Cycle:
        """The cycle at a finite `interval`."""

    @abstractmethod
    def endless_cycle(self) -> Cycle:
        """The proportions of a cycle in the long run, without preventive renewal."""

    @abstractmethod
    def search_range(self) -> tuple[Floats, Floats]:
        """Intervals that enclose every optimum worth having."""

    def cost_rate(self, interval: ArrayLike) -> Floats:
        """Cost per hour at an `interval` in hours; infinite if failures speed up without end."""
        return self._at(interval, "cost")

    def availability(self, interval: ArrayLike) -> Floats:
        """The share of time in operation, at an `interval` in hours."""
        return np.maximum(1 - self._at(interval, "availability"), 0.0)

    def loss(self, interval: ArrayLike) -> Floats:
        """What the best `interval` makes least: the cost per hour, or the share of time down."""
        return self._at(interval, self.objective)

    def longest_allowed(self) -> Floats:
        """The interval at which reliability falls to the floor; infinite without a floor."""
        if self.reliability_floor is None:
            return floats(np.inf)
        return first_failure(self.model).ppf(1 - self.reliability_floor)

    @quiet
    def measure(self, cycle: Cycle, objective: str) -> Floats:
        """Cost per hour of any `cycle`, or the share of time down, as the `objective` asks."""
        if objective == "cost":
            spent = cycle.failures * self.repair_cost + cycle.renewals * self.preventive_cost
            rate = floats(spent) / (cycle.running_h if self.per_running_hour else cycle.total_h)
            return np.where(np.isinf(cycle.failures) & (self.repair_cost == 0), 0.0, rate)
        down = floats(cycle.failures * self.repair_h + cycle.renewals * self.preventive_h)
        return np.where(np.isinf(cycle.failures), np.sign(self.repair_h), down / cycle.total_h)

    @quiet
    def break_even_failures(self) -> Floats:
        """The number of failures that weigh as much as one preventive renewal."""
        if self.objective == "cost":
            ratio = floats(self.preventive_cost) / self.repair_cost
        else:
            ratio = floats(self.preventive_h) / self.repair_h
        return np.clip(np.nan_to_num(ratio, nan=1.0), 1e-9, 1e9)

    @quiet
    def _at(self, interval: ArrayLike, objective: str) -> Floats:
        t = floats(interval)
        endless = np.isinf(t)
        if not endless.any():
            return self.measure(self.cycle(t), objective)
        finite = self.measure(self.cycle(np.where(endless, 1.0, t)), objective)
        return np.where(endless, self.measure(self.endless_cycle(), objective), finite)

    def _shortest(self) -> Floats:
        """An interval within which failures are too rare to matter beside the renewal's cost."""
        life = first_failure(self.model)
        rare = life.age_at(1e-4 * np.minimum(self.break_even_failures(), 1.0))
        return np.clip(np.maximum(rare / 2, life.ppf(0.5) * 1e-7), 1e-9, 1e18)


@dataclass(frozen=True)
class AgeReplacement(Policy):
    """Renew at failure or at age t, whichever comes first.

    C(t) = [Cp R(t) + Cf F(t)] / [integral of R from 0 to t + Tp R(t) + Tf F(t)]: equation 4 of
    Nataprawira and Zulkarnain.

    model: the life distribution, with reliability R = 1 - F.
    repair_cost, preventive_cost: Cf and Cp, the whole cost of one event, in any one currency.
    repair_h, preventive_h: Tf and Tp, its mean duration in hours.
    objective: what the best interval serves, "cost" or "availability".
    reliability_floor: the least probability of no failure within one interval.
    per_running_hour: spread cost over the hours in operation alone, without the downtime.
    """

    model: Distribution
    action = "age"

    def cycle(self, interval: Floats) -> Cycle:
        failed, running = self.model.cdf(interval), self.model.restricted_mean(interval)
        down = failed * self.repair_h + (1 - failed) * self.preventive_h
        return Cycle(failed, 1 - failed, running, running + down)

    def endless_cycle(self) -> Cycle:
        life = self.model.mean()
        return Cycle(1.0, 0.0, life, life + self.repair_h)

    def search_range(self) -> tuple[Floats, Floats]:
        low = self._shortest()
        return low, np.clip(self.model.age_at(14.0), 10 * low, 1e20)  # one in a million survives


@dataclass(frozen=True)
class BlockReplacement(Policy):
    """Renew every t hours whatever the age, and at each failure in between.

    C(t) = [Cp + Cf m(t)] / (t + Tp) and A(t) = [t - Tf m(t)] / (t + Tp), which is equation 6 of
    Pariaman et al. (2017), with m the exact renewal function of the life distribution `model`.
    Repairs are taken to be short beside the life, so that they do not delay failures.

    `repair_cost` (Cf), `preventive_cost` (Cp), `repair_h` (Tf, hours), `preventive_h` (Tp, hours),
    `objective`, `reliability_floor` and `per_running_hour` are as for `AgeReplacement`.
    """

    model: Distribution
    action = "block"

    @cached_property
    def _failures(self) -> FailureCurve:
        median = self._median()
        medians, steps = (16, 1024) if median.size <= _FEW_ROWS else (4, 48)
        return renewal_curve(self.model, medians * median, steps)

    def cycle(self, interval: Floats) -> Cycle:
        return Cycle(self._failures(interval), 1.0, interval, interval + self.preventive_h)

    def endless_cycle(self) -> Cycle:
        life = self.model.mean()
        return Cycle(1.0, 0.0, life, life)

    def search_range(self) -> tuple[Floats, Floats]:
        low = self._shortest()
        return low, np.maximum(3 * self._median(), 10 * low)

    def _median(self) -> Floats:
        return floats(np.clip(self.model.ppf(0.5), 1e-6, 1e18))


@dataclass(frozen=True)
class PeriodicRenewal(Policy):
    """Renew every t operating hours; repairs in between are minimal, or imperfect (Kijima).

    C(t) = [Cp + Cf m(t)] / t: equation 12 of Putranugraha and Garnika (2025). The process
    `model`, such as a `PowerLaw`, gives m, the expected failures since the renewal.

    `repair_cost` (Cf), `preventive_cost` (Cp), `repair_h` (Tf, hours), `preventive_h` (Tp, hours),
    `objective`, `reliability_floor` and `per_running_hour` are as for `AgeReplacement`.
    """

    model: PowerLaw | Kijima
    per_running_hour: bool = True
    action = "minimal_repair"

    @cached_property
    def _table(self) -> FailureCurve:
        assert isinstance(self.model, Kijima)
        # Under minimal repair, the best cycle holds Cp / (Cf (shape - 1)) failures.
        best = self.break_even_failures() / np.maximum(self.model.shape - 1, 0.1)
        return kijima_curve(self.model, 6 * float(np.median(best * (self.model.shape > 1))))

    def expected_failures(self, t: ArrayLike) -> Floats:
        """The mean number of failures in the `t` operating hours after a renewal."""
        if isinstance(self.model, PowerLaw):
            return self.model.expected_failures(t)
        return kijima_failures(self.model, self._table, t)

    def cycle(self, interval: Floats) -> Cycle:
        return self._cycle(self.expected_failures(interval), 1.0, interval)

    def endless_cycle(self) -> Cycle:
        model = self.model
        unbounded = np.where(model.shape > 1, np.inf, (model.shape == 1) / floats(model.scale))
        if isinstance(model, PowerLaw):
            return self._cycle(unbounded, 0.0, 1.0)
        return self._cycle(np.where(_settles(model), self._table.final_rate, unbounded), 0.0, 1.0)

    @quiet
    def coming_year(self, ages: ArrayLike) -> Cycle:
        """The next operating year without a renewal, as a mean over units of these `ages`."""
        now = floats(ages).reshape(1, -1)
        failures = self.expected_failures(now + HOURS_PER_YEAR) - self.expected_failures(now)
        failures = np.where(np.isnan(failures), np.inf, failures)  # both counts overflowed
        return self._cycle(failures.mean(axis=1, keepdims=True), 0.0, HOURS_PER_YEAR)

    def search_range(self) -> tuple[Floats, Floats]:
        low = self._shortest()
        if isinstance(self.model, Kijima):
            horizon = self._table.horizon
            return np.minimum(low, horizon / 10), np.maximum(horizon, 3 * self._distant_optimum())
        many = 1e4 * np.maximum(self.break_even_failures(), 1.0)
        high = self.model.scale * many ** (1 / np.maximum(self.model.shape, 1.0))
        return low, np.clip(high, 10 * low, 1e20)

    @quiet
    def _distant_optimum(self) -> Floats:
        """The optimum of a Kijima model whose cycle holds many failures; 0 if its rate settles.

        Its age is then q t, so that m(t) is about q^(shape - 1) (t / scale)^shape.
        """
        model = self.model
        assert isinstance(model, Kijima)
        rise = floats(model.shape) - 1
        power = self.break_even_failures() / (rise * floats(model.q) ** rise)
        interval = np.minimum(model.scale * power ** (1 / model.shape), 1e19)
        return np.where((rise > 0) & ~_settles(model), interval, 0.0)

    @quiet
    def _cycle(self, failures: Floats, renewals: float, running: Parameter) -> Cycle:
        down = failures * self.repair_h + renewals * self.preventive_h
        return Cycle(failures, renewals, running, running + down)


def _settles(model: Kijima) -> Flags:
    """Whether repairs keep the virtual age, and so the failure rate, within bounds."""
    return np.asarray(floats(model.q) == 0 if model.kind == 1 else floats(model.q) < 1)
