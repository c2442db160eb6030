"""The overhaul on both sides of the saving: its stops, and what a simulation cannot show of it."""

import numpy as np

from relpipe.inputs.overhaul import upkeep_per_h
from relpipe.maintenance.planning.cycles import annuity
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.model import Shutdown
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.planning import Dated
from relpipe.records.tasks import OVERHAUL, DecideOutput
from relpipe.year import HOURS_PER_YEAR


class Overhauls:
    """Unless its cycle changes, today's practice has the plan's own, and nothing is saved."""

    def __init__(self, job: Job, decided: DecideOutput, plan: Dated) -> None:
        self._study, self._found = job.study.overhaul, job.find(OverhaulOutput)
        self._task, self._plan = decided.by_id.get(OVERHAUL), plan
        self._cycles = None
        if (task := self._task) and task.today_h and task.interval_h and task.change:
            self._cycles = task.today_h, task.interval_h

    def shutdowns(self, hourly: float, plan: Dated | None = None) -> list[Shutdown]:
        """Today's, or those of a plan."""
        if not (study := self._study):
            return []
        return [
            Shutdown(at, study.duration, (), True, study.price, hourly) for at in self._times(plan)
        ]

    def correction(self, hourly: float) -> float:
        """What the plan costs more in a year than its simulated stops show.

        Each side owes the used share of its last cycle. A cycle also changes the risk, upkeep and
        heat rate, as the overhaul's own chapter weighs them.
        """
        if not (self._cycles and self._study and self._found):
            return 0.0
        results, since = self._plan.results, self._plan.overhaul_since_h
        end, rate = results.horizon_h, results.discount_rate / HOURS_PER_YEAR
        sides = []
        for cycle, plan in zip(self._cycles, (None, self._plan), strict=True):
            last = max(self._times(plan), default=-since)
            owed = (end - last) / cycle * np.exp(-rate * end) - min(since / cycle, 1.0)
            price = self._study.price + self._study.duration * hourly
            sides.append(owed * price / annuity(end, rate) + upkeep_per_h(self._found, cycle))
        return float(sides[1] - sides[0]) * HOURS_PER_YEAR

    def _times(self, plan: Dated | None) -> list[float]:
        if plan is None and self._cycles:
            first = max(self._cycles[0] - self._plan.overhaul_since_h, 0.0)
            return list(np.arange(first, self._plan.results.horizon_h, self._cycles[0]).tolist())
        plan = plan or self._plan
        days = {job.date for job in plan.results.jobs if job.task_id == OVERHAUL}
        outages = zip(plan.outages_h, plan.results.outages, strict=True)
        return [at for at, each in outages if each.start in days and each.stops is None]
