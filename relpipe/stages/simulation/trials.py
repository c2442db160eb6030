"""Trials of each item's best interval in the plant, with one item changed at a time.

The optimiser judges an item alone. In the plant, a standby may cover its failures, or a missing
spare may prolong them. Each trial puts one rival into the plant with the best intervals. The units
start settled, so that the end of the horizon favours neither.
"""

from dataclasses import replace

from relpipe.plant.simulation.model import Plant
from relpipe.records.simulation import BEST_INTERVALS, Trial
from relpipe.stages.simulation.cases import Cases
from relpipe.stages.simulation.items import SimulatedItem


class Trials:
    """The trials that a study can afford, for the items with the most at stake."""

    def __init__(self, cases: Cases) -> None:
        self._cases, self._rates = cases, cases.clock_rates(cases.structure)
        best = cases.all[BEST_INTERVALS].plant
        overhauled = {item for shutdown in best.shutdowns for item in shutdown.items}
        items = {n: replace(item, settled=n not in overhauled) for n, item in best.items.items()}
        self.baseline = replace(best, items=items)
        # The trials cost as much as this many cases, and each gets at least a quarter of the runs.
        allowance = min(max(2000 // len(best.structure.units), 3), 12)
        self.chosen: list[Trial] = []
        self.items_left_out = 0
        for name in sorted(items, key=self._stake, reverse=True):
            trials = _trials(name, cases.items[name])
            if len(self.chosen) + len(trials) <= 4 * allowance:
                self.chosen += trials
            elif trials:
                self.items_left_out += 1
        self.runs = max(cases.settings.runs * allowance // max(len(self.chosen), allowance), 2)

    def plant_of(self, trial: Trial) -> Plant:
        """The baseline with this one change."""
        name, items = trial.item, self.baseline.items
        renewal = self._cases.items[name].renewal(
            trial.interval_h, self._rates[name], trial.rival == "today"
        )
        return replace(self.baseline, items={**items, name: replace(items[name], renewal=renewal)})

    def _stake(self, name: str) -> float:
        """The saving that the advice claims, or a given model's optimum, per calendar hour."""
        item, units = self._cases.items[name], self._cases.structure.units_of[name]
        saving = item.advice.saving.whole if item.advice.saving else None
        if not item.drawn and item.optimum.policy:
            saving = item.optimum.policy.saving_per_h
        return (saving or 0.0) * len(units) * self._rates[name]


def _trials(name: str, item: SimulatedItem) -> list[Trial]:
    """An optimum that rests on a reliability floor, or on a cost ratio alone, cannot be tried."""
    optimum, objective, best, today = item.optimum, item.aim.objective, item.best_h, item.today_h
    at_floor = optimum.curve and optimum.curve.at_floor
    firm = optimum.curve or item.advice.changes
    if item.advice.held or not firm or at_floor or (objective == "cost" and not optimum.in_money):
        return []
    rivals: dict[str, float | None] = {} if today in (None, best) else {"today": today}
    step = item.advice.choice and item.advice.choice.step_h
    at_step = bool(step and best and best != today and 1.5 * best > step)  # and no longer yet
    if best is not None and not (item.aim.reliability_floor or at_step):
        # An item that grows ever worse has no long-run cost without renewals.
        rivals |= {"twice_as_long": 2 * best} if item.grows_worse else {"run_to_failure": None}
    return [Trial(item=name, rival=r, interval_h=h, objective=objective) for r, h in rivals.items()]
