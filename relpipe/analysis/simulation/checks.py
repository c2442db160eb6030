"""Trials of each item's recommendation in the plant, with one item changed at a time.

The optimiser judges an item alone. In the plant, a standby may cover its failures, or a missing
spare may prolong them. Each trial puts one rival interval into the recommended plant. The units
start settled, so that the end of the horizon favours neither.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from relpipe.analysis.simulation.cases import Cases
from relpipe.analysis.simulation.items import SimulatedItem
from relpipe.plant.simulation.model import Plant


@dataclass(frozen=True)
class Trial:
    """An item under a rival to its recommended interval. Intervals are on the item's clock."""

    item: str
    rival: str
    interval_h: float | None
    recommended_h: float | None
    objective: str


class Checks:
    """The trials that a study can afford, for the items with the most at stake."""

    def __init__(self, cases: Cases) -> None:
        self._cases = cases
        recommended = cases.practice("recommended")
        overhauled = {item for shutdown in recommended.shutdowns for item in shutdown.items}
        items = {
            name: replace(item, settled=name not in overhauled)
            for name, item in recommended.items.items()
        }
        self.plant = replace(recommended, items=items)
        # The trials cost as much as this many cases, and each gets at least a quarter of the runs.
        allowance = min(max(2000 // len(recommended.structure.units), 3), 12)
        self.trials: list[Trial] = []
        self.left_out: list[str] = []
        for name in sorted(items, key=lambda name: -_stake(cases, name)):
            trials = list(_trials(name, cases.items[name]))
            if len(self.trials) + len(trials) <= 4 * allowance:
                self.trials += trials
            elif trials:
                self.left_out.append(name)
        runs = cases.settings.runs
        self.runs = max(runs * allowance // max(len(self.trials), allowance), 2)

    def plant_of(self, trial: Trial) -> Plant:
        """The recommended plant with this one change."""
        cases, items = self._cases, dict(self.plant.items)
        renewal = cases.items[trial.item].renewal(trial.interval_h, cases.paces[trial.item])
        items[trial.item] = replace(items[trial.item], renewal=renewal)
        return replace(self.plant, items=items)


def _stake(cases: Cases, name: str) -> float:
    """The saving that the optimiser claims, per calendar hour."""
    policy = cases.items[name].advice.results["policy"] or {}
    units = len(cases.structure.units_of[name])
    return float((policy.get("saving_per_h") or 0.0) * units * cases.paces[name])


def _trials(name: str, item: SimulatedItem) -> Iterator[Trial]:
    """Advice that rests on a reliability floor, or on a cost ratio alone, cannot be tried."""
    objective, detail = item.equipment.policy.objective, item.advice.detail
    if not item.supported or detail.get("at_floor"):
        return
    if objective == "cost" and not detail["in_money"]:
        return
    advised, today = item.interval("recommended"), item.interval("today")
    rivals: dict[str, float | None] = {} if today in (None, advised) else {"today": today}
    if advised is not None and not item.equipment.policy.reliability_floor:
        # An item that grows ever worse has no long-run cost without renewals.
        rivals |= {"twice_as_long": 2 * advised} if item.grows_worse else {"run_to_failure": None}
    for rival, interval in rivals.items():
        yield Trial(name, rival, interval, advised, objective)
