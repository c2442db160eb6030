"""How much work a simulation asks for, estimated before any of it is done."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from relpipe.display import number
from relpipe.study.base import KeyPath, Problem
from relpipe.study.equipment import Equipment
from relpipe.study.plausibility import in_words, too_short, typical_duration, typical_life
from relpipe.study.root import Study
from relpipe.study.simulation import Simulation
from relpipe.year import HOURS_PER_YEAR

_MOST_OF_A_SLIP, _MOST_OF_AGES = 10**7, 5 * 10**7
"""The events worth simulating for a time that is too short, and for a horizon that is too long."""
_AGES = 1000 * HOURS_PER_YEAR


@dataclass(frozen=True)
class _Cycle:
    """One kind of job that comes round again and again, and the key that says how soon."""

    path: KeyPath
    running_h: float
    job_h: float
    origin: str = ""


@dataclass(frozen=True)
class Workload:
    """A simulation, the units of each item in it, and the MTBFs that their histories show."""

    simulation: Simulation
    items: Mapping[str, Equipment]
    units: Mapping[str, int]
    mtbf_h: Mapping[str, float] = field(default_factory=dict)

    @property
    def events(self) -> float:
        """About how many failures and renewals all runs of today's practice hold."""
        return sum(
            units * max(map(self._count, self._cycles(name)), default=0)
            for name, units in self.units.items()
        )

    def faults(self) -> Iterator[Problem]:
        """Implausible times that would also keep the simulation busy. Mere size is no fault."""
        horizon = self.simulation.horizon
        if horizon > _AGES and self.events > _MOST_OF_AGES:
            yield Problem(("simulation", "horizon"), _refusal(in_words(horizon), self.events))
            return
        for name, units in self.units.items():
            for cycle in (*self._cycles(name), *self._in_scenarios(name)):
                events = units * self._count(cycle)
                if events > _MOST_OF_A_SLIP and too_short(cycle.running_h, cycle.job_h / 10):
                    time = cycle.origin + in_words(cycle.running_h)
                    yield Problem(cycle.path, _refusal(time, events))

    def _cycles(self, name: str) -> Iterator[_Cycle]:
        item, home = self.items[name], ("equipment", name)
        repair_h, renewal_h = typical_duration(item.repair), typical_duration(item.preventive)
        if stated := typical_life(item.life):
            yield _Cycle((*home, "life", stated[0]), stated[1], repair_h)
        elif name in self.mtbf_h and not item.life.given:
            yield _Cycle(home, self.mtbf_h[name], repair_h, "its history's MTBF of ")
        if interval := item.preventive.interval:
            yield _Cycle((*home, "preventive", "interval"), interval, renewal_h)

    def _in_scenarios(self, name: str) -> Iterator[_Cycle]:
        for title, scenario in self.simulation.scenarios.items():
            if interval := scenario.intervals.get(name):
                path = ("simulation", "scenarios", title, "intervals", name)
                yield _Cycle(path, interval, typical_duration(self.items[name].preventive))

    def _count(self, cycle: _Cycle) -> float:
        return self.simulation.runs * self.simulation.horizon / (cycle.running_h + cycle.job_h)


def futile_work(study: Study, names: Collection[str]) -> Iterator[Problem]:
    """The faults that the study shows by itself, with one unit of each item in the plant."""
    if study.simulation is None:
        return
    if study.diagram:
        drawn = {m.name for block in study.diagram.blocks.values() for m in block.members}
        names = [name for name in names if name in drawn]
    items = {name: study.equipment.get(name, study.defaults) for name in names}
    yield from Workload(study.simulation, items, dict.fromkeys(items, 1)).faults()


def _refusal(time: str, events: float) -> str:
    return (
        f"at {time}, the simulation would work through about {number(events, 2)} failures and "
        "renewals for each case. Check the number and its unit; if they are right, lower "
        "simulation.runs"
    )
