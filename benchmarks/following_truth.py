"""Synthetic plants that do dated jobs, and what that really costs.

Nothing here comes from relpipe. Units fail as in mixed_truth.py, but time is in hours from `START`.
A unit rests during its own work and ages through any other stop. Stops are short, so a repair is
charged its whole lost output even if something else has stopped the plant too.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count, takewhile
from random import Random
from typing import NamedTuple

from mixed_truth import RECORDED, Item, draw_item

START = date(2025, 1, 1)
YEAR_H = 8766.0
RECORDS_FROM = -24 * math.floor(RECORDED * 365.25)
CAPACITY_MW, VALUE_PER_MWH = 30, 40
SHUTDOWN_COST = 20_000
COST_SCATTER = 0.3
"""The standard deviation of an order's cost, over its mean."""
MOST_FAILURES = 30
"""An item with more on record for each unit is drawn again: no plant would have put up with it."""


class Job(NamedTuple):
    """A renewal. `stops` is "plant", "train" or nothing; a single point always stops its train."""

    at: float
    stops: str = ""


class Order(NamedTuple):
    """The renewal that did `job`, or else a repair."""

    start: float
    finish: float
    cost: float
    job: Job | None


class Part(NamedTuple):
    """An item in its plant: in each train either a single point or a redundant pair."""

    item: Item
    single: bool
    repair_h: int
    renewal_h: int


@dataclass
class Unit:
    """One unit's true state, and what has happened to it since its luck was drawn."""

    part: Part
    tag: str
    train: int
    now: float
    ordered: float
    renewed: float
    age: float = 0.0
    """Its virtual age, in years."""
    repaired_age: float = 0.0
    hazard: float = 0.0
    """What it has gathered, which has the mean of its failures and less noise."""
    orders: list[Order] = field(default_factory=list)

    def afresh(self, path: int) -> "Unit":
        """A copy without orders. Copies of one path meet the same luck, whatever their jobs."""
        unit = replace(self, hazard=0.0, orders=[])
        key = f"{self.part.item.seed} {self.tag} {path}"
        unit.wear, unit.strikes, unit.prices = (Random(f"{key} {use}") for use in range(3))
        unit.to_wear, unit.to_strike = unit.wear.expovariate(1), unit.strikes.expovariate(1)
        return unit

    def follow(self, jobs: list[Job], end: float, restart: float | None = None) -> list[Job]:
        """Run until `end`, and return the jobs that are still to do.

        With `restart`, a failure replaces the jobs by a cycle of that many hours.
        """
        jobs = sorted(jobs)
        while True:
            stop = min(jobs[0].at, end) if jobs else end
            if self._fails_before(stop):
                if restart:
                    jobs = every(self.now + restart, restart, end)
            elif stop == end:
                return jobs
            else:
                self._work(self.part.renewal_h, self.part.item.renewal_cost, jobs.pop(0))
                self.age, self.repaired_age, self.renewed = 0.0, 0.0, self.now

    def _fails_before(self, stop: float) -> bool:
        if stop <= self.now:
            return False
        item = self.part.item
        before = (self.age / item.scale) ** item.shape
        worn = item.scale * (before + self.to_wear) ** (1 / item.shape) - self.age
        struck = self.to_strike / item.random_rate if item.random_rate else math.inf
        years = min(worn, struck, (stop - self.now) / YEAR_H)
        self.age += years
        wear, strikes = (self.age / item.scale) ** item.shape - before, item.random_rate * years
        self.to_wear -= wear
        self.to_strike -= strikes
        self.hazard += wear + strikes
        if years == worn:
            self.age = self.repaired_age = self.age - (1 - item.q) * (self.age - self.repaired_age)
            self.to_wear = self.wear.expovariate(1)
        elif years == struck:
            self.to_strike = self.strikes.expovariate(1)
        else:
            self.now = stop
            return False
        self.now += years * YEAR_H
        self._work(self.part.repair_h, item.failure_cost, None)
        return True

    def _work(self, hours: float, mean_cost: float, job: Job | None) -> None:
        cost = mean_cost * self.prices.gammavariate(COST_SCATTER**-2, COST_SCATTER**2)
        self.orders.append(Order(self.now, self.now + hours, round(cost), job))
        self.now = self.ordered = self.now + hours


@dataclass
class Plant:
    """One or two like trains. Its units are as the records leave them."""

    trains: int
    parts: list[Part]
    units: list[Unit]
    floors: dict[str, float]
    shutdowns: list[date]
    """The statutory ones, which stop every train. The first is the last before `START`."""
    shutdown_h: int

    def afresh(self, path: int) -> list[Unit]:
        return [unit.afresh(path) for unit in self.units]

    @property
    def hour_price(self) -> float:
        """Of one train."""
        return CAPACITY_MW * VALUE_PER_MWH / self.trains

    def cost(self, units: list[Unit]) -> float:
        """Parts at their mean prices, and lost output; without the statutory shutdowns' own."""
        total, pairs, done = 0.0, defaultdict(list), []
        for unit in units:
            item, single, repair_h, _ = unit.part
            jobs = [(unit, order.job) for order in unit.orders if order.job]
            total += unit.hazard * (item.failure_cost + single * repair_h * self.hour_price)
            total += len(jobs) * item.renewal_cost
            done += jobs
            pairs[item.name, unit.train].append(unit.orders)
        both_out = sum(
            max(min(one.finish, other.finish) - max(one.start, other.start), 0.0)
            for first, *others in pairs.values()
            for second in others
            for one in first
            for other in second
        )
        return total + both_out * self.hour_price + sum(lost for _, lost in self.outages(done))

    def outages(self, jobs: list[tuple[Unit, Job]]) -> list[tuple[Unit, float]]:
        """Each job that stops something, with an equal share of its outage's lost output."""
        whole = {job.at for _, job in jobs if job.stops == "plant"}
        stops, shares = defaultdict(list), []
        for unit, job in jobs:
            if job.stops or unit.part.single:
                stops[job.at, None if job.at in whole else unit.train].append(unit)
        for (at, train), units in stops.items():
            since = min((at - hour(day) for day in self.shutdowns if hour(day) <= at), default=0)
            added = max(unit.part.renewal_h for unit in units) - max(self.shutdown_h - since, 0)
            lost = max(added, 0) * self.hour_price * (self.trains if train is None else 1)
            shares += [(unit, lost / len(units)) for unit in units]
        return shares

    def spending(self, units: list[Unit], year: int) -> float:
        """What a calendar year's orders and shutdowns really cost, without lost output."""
        first, last = hour(date(year, 1, 1)), hour(date(year + 1, 1, 1))
        orders = sum(o.cost for unit in units for o in unit.orders if first <= o.start < last)
        return orders + SHUTDOWN_COST * sum(day.year == year for day in self.shutdowns)


def hour(day: date | str) -> float:
    """When a day begins."""
    return 24.0 * (date.fromisoformat(str(day)) - START).days


def every(first: float, cycle: float, end: float) -> list[Job]:
    return [Job(at) for at in takewhile(lambda at: at < end, count(first, cycle))]


def as_today(unit: Unit, end: float) -> list[Job]:
    """The jobs of today's calendar, from the unit's last renewal."""
    cycle = unit.part.item.today.interval * YEAR_H
    return every(max(unit.renewed + cycle, 0.0), cycle, end)


def draw_plant(seed: int, size: int) -> Plant:
    """Every third plant has two trains. Two items in five are single points."""
    rng, trains = Random(seed), 2 if seed % 3 == 2 else 1
    parts, units, indices = [], [], count()
    while len(parts) < size:
        item = replace(draw_item("mixed", seed, next(indices)), orders=[])
        part = Part(item, len(parts) % 5 in (0, 2), rng.randint(8, 48), rng.randint(4, 30))
        own = [
            _recorded(part, f"{item.name}-{train + 1}{letter}", train, rng)
            for train in range(trains)
            for letter in ("a" if part.single else "ab")
        ]
        if sum(not o.job for unit in own for o in unit.orders) <= MOST_FAILURES * len(own):
            item.states = [
                (unit.age, max(-unit.ordered, 0) / YEAR_H, max(-unit.renewed, 0) / YEAR_H)
                for unit in own
            ]
            parts.append(part)
            units += own
    wearing_first = sorted(parts, key=lambda part: (part.item.kind != "wear", rng.random()))
    floors = {p.item.name: rng.choice([0.6, 0.7, 0.8]) for p in wearing_first[: rng.randint(1, 2)]}
    step, month, day = rng.randint(1, 2), rng.randint(3, 11), rng.randint(1, 28)
    shutdowns = [date(START.year + years, month, day) for years in range(-step, 30, step)]
    return Plant(trains, parts, units, floors, shutdowns, 24 * rng.randint(1, 4))


def _recorded(part: Part, tag: str, train: int, rng: Random) -> Unit:
    """Run a unit from new, some years before the records start. Renewals slip by up to 5%."""
    at = RECORDS_FROM - rng.uniform(0, 4) * YEAR_H
    unit, jobs = Unit(part, tag, train, at, at, at).afresh(-1), []
    while (at := at + part.item.today.interval * YEAR_H * rng.uniform(0.95, 1.05)) < 0:
        jobs.append(Job(at))
    unit.follow(jobs, 0.0)
    unit.orders = [order for order in unit.orders if order.start >= RECORDS_FROM]
    return unit
