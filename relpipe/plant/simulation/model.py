"""What is simulated: a structure, its items, and the plant's resources. Times are in hours."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from relpipe.life.arrays import Floats, floats
from relpipe.life.distributions import Distribution
from relpipe.life.models import Model
from relpipe.plant.scopes import PLANT, Scope
from relpipe.plant.structure import Structure, Unit

Action = Literal["age", "block", "minimal_repair"]


def _require_amounts(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise ValueError(f"{name} must be finite and zero or more, not {value}")


@dataclass(frozen=True)
class Intervention:
    """A repair or a preventive renewal."""

    duration: Distribution | float = 0.0
    cost: float = 0.0
    labour_per_hour: float = 0.0
    downtime_cost_per_hour: float = 0.0
    """Charged only for the plant's lost hours that this work is to blame for."""

    def __post_init__(self) -> None:
        _require_amounts(
            duration=self.mean_duration,
            cost=self.cost,
            labour_per_hour=self.labour_per_hour,
            downtime_cost_per_hour=self.downtime_cost_per_hour,
        )

    @property
    def mean_duration(self) -> float:
        """In hours."""
        if isinstance(self.duration, Distribution):
            return float(self.duration.mean())
        return self.duration


@dataclass(frozen=True)
class Renewal:
    """When a unit is renewed before it fails.

    `age` counts running hours since the last repair or renewal, and `block` calendar hours.
    `minimal_repair` counts running hours since the last renewal; under it, a repair leaves a unit
    with a life distribution as old as it was.
    """

    action: Action
    interval: float

    def __post_init__(self) -> None:
        if self.action not in get_args(Action):
            raise ValueError(f"'{self.action}' is not age, block or minimal_repair")
        if not 0 < self.interval < math.inf:
            raise ValueError(f"an interval must be finite and more than zero, not {self.interval}")


@dataclass(frozen=True)
class Store:
    """An item's spares. Each failure takes one and orders another."""

    stock: int
    lead_time: float

    def __post_init__(self) -> None:
        _require_amounts(stock=self.stock, lead_time=self.lead_time)


@dataclass(frozen=True)
class Start:
    """A unit's past at time zero, in its running hours."""

    since_event: float
    """Since its last repair or renewal."""
    since_renewal: float
    virtual_age: float = 0.0
    """The age at which that event left it; only Kijima's models ask."""

    def __post_init__(self) -> None:
        _require_amounts(since_event=self.since_event, virtual_age=self.virtual_age)
        if not self.since_event <= self.since_renewal < math.inf:
            raise ValueError("since_renewal must be finite, and no less than since_event")


@dataclass(frozen=True, eq=False)
class Mode:
    """One way to fail, as equally likely models: a row of each array is one, and runs take turns.

    Each is a log-log table of cumulative hazard, and the share `q` of age that a repair leaves.
    """

    log_age: Floats
    log_hazard: Floats
    q: Floats
    ages: Floats
    """The mode's age at time zero, with a column for each of the item's `starts`."""
    repair: Intervention = Intervention()
    kind: int = 1
    """Of Kijima's two."""
    level: Floats | float = math.inf
    """The age from which the mode's failure rate rises no further."""

    @property
    def lives(self) -> Floats:
        """For each model, about the age by which a new unit has gathered a hazard of one."""
        nearest = np.abs(self.log_hazard).argmin(axis=1)
        return floats(np.exp(self.log_age[np.arange(len(nearest)), nearest]))


@dataclass(frozen=True)
class Owed:
    """The next renewal, of which a unit has used up a share when the horizon ends."""

    price: float
    cycle: float
    """In running hours."""
    by_age: bool = False


@dataclass(frozen=True)
class Item:
    """What the units of one item have in common."""

    life: Model
    repair: Intervention = Intervention()
    preventive: Intervention = Intervention()
    renewal: Renewal | None = None
    store: Store | None = None
    starts: tuple[Start, ...] = ()
    """By copy number; further units start as new."""
    settled: bool = False
    """Start each run at a random point of a long past under `renewal`, and not from `starts`.

    Averages over the horizon are then long-run rates, however short the horizon is.
    """
    modes: tuple[Mode, ...] = ()
    """If there are any, they take the place of `life`, and their repairs that of `repair`."""
    whole_unit: bool = False
    """Whether a repair renews all the modes, and not only the one that failed."""
    owed: Owed | None = None


@dataclass(frozen=True)
class Shutdown:
    """Planned work that renews every unit of `items`, and the single `units`.

    It restarts their intervals, and takes the place of a renewal that falls due shortly before.
    If it does not stop the plant, each unit is taken out for `duration` when it can be spared;
    None stands for the unit's own preventive duration.
    """

    at: float
    duration: float | None
    items: tuple[str, ...] = ()
    stops_plant: bool = True
    cost: float = 0.0
    downtime_cost_per_hour: float = 0.0
    units: tuple[Unit, ...] = ()
    scope: Scope = PLANT
    """What it stops. Of `items`, it renews only the units in there."""

    def __post_init__(self) -> None:
        if self.stops_plant and self.duration is None:
            raise ValueError("a shutdown that stops the plant needs a duration")
        _require_amounts(
            at=self.at,
            duration=self.duration or 0.0,
            cost=self.cost,
            downtime_cost_per_hour=self.downtime_cost_per_hour,
        )


@dataclass(frozen=True)
class Stops:
    """What it takes to stop the plant for renewals. Those that fall due together share a stop."""

    first: float = 0.0
    each_further: float = 0.0
    cost: float = 0.0
    cost_per_hour: float = 0.0

    def hours(self, jobs: Sequence[float]) -> float:
        """The length of a stop for items with these preventive durations."""
        return max([self.first + (len(jobs) - 1) * self.each_further, *jobs])


@dataclass(frozen=True)
class Plant:
    """One case to simulate."""

    structure: Structure
    items: Mapping[str, Item]
    crews: int | None = None
    output_first: bool = True
    """A free crew prefers a unit that is costing output to one that has waited longer."""
    age_while_down: bool = False
    shutdowns: tuple[Shutdown, ...] = ()
    capacity: float = 1.0
    carries: Mapping[str, float] = field(default_factory=dict)
    """The output that a unit or block of this name can carry; by default `capacity`."""
    derated: Mapping[str, float] = field(default_factory=dict)
    """The output that still passes while a unit or block of this name is out; by default none."""
    cost_per_trip: float = 0.0
    """A failure that costs part of the output is charged that share of it."""
    trip_costs: Mapping[str, float] = field(default_factory=dict)
    """In place of that share, the price of such a failure within a unit or block of this name."""
    stops: Stops | None = None
    """Without them, each renewal that stops the plant takes a crew and its own duration."""
    stopped_for: Mapping[Unit, Scope | None] = field(default_factory=dict)
    """With `stops`, what stands still for a unit's renewal; by default the plant, if it must."""
    discount: float = 0.0
    """The continuous rate per hour at which `present_cost` is counted."""
    idle: float = 0.0
    """How long before time zero the `starts` were true. Units fail since, but are not renewed."""
    runs_per_model: int = 1
    """How many consecutive runs share one model of each item."""

    def __post_init__(self) -> None:
        missing = [name for name in self.structure.units_of if name not in self.items]
        if missing:
            raise ValueError(f"the structure's items {', '.join(missing)} are not described")
        if self.crews is not None and self.crews < 1:
            raise ValueError("there must be at least one crew; None means no limit")
        if not all(0 < value < math.inf for value in (self.capacity, *self.carries.values())):
            raise ValueError("capacity and what a member carries must be finite and above zero")
        _require_amounts(cost_per_trip=self.cost_per_trip)
        for name, left in self.derated.items():
            if not 0 <= left < min(self.carries.get(name, self.capacity), self.capacity):
                raise ValueError(f"'{name}' must pass less when it is out than when it works")
