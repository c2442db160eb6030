"""What an item's failures are expected to cost as time passes, over the models left open."""

from functools import cached_property

import numpy as np

from relpipe.inputs.costs import costs_of, costs_of_mode
from relpipe.inputs.open_models import futures_of
from relpipe.inputs.prices import PlantPrices, spending
from relpipe.inputs.stored_models import hazards
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import first_failures, logs_of
from relpipe.maintenance.planning.cycles import Cycle
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput
from relpipe.records.history import ItemHistory

_POINTS = 400


class Wear:
    """Times are hours on the item's clock. The models are those behind its advice."""

    def __init__(self, job: Job, name: str, prices: PlantPrices) -> None:
        item, history = job.items[name], job.read(ItemHistory, name)
        models, whole = job.read(AdviseOutput, name).models, costs_of(item, history)
        assert models is not None  # its advice was weighed on them
        modes, sources = zip(*hazards(models, item, history), strict=True)
        self.futures = futures_of(sources, history, models.whole_unit)
        felt, spent = [], []
        for mode in modes:
            work, costs = mode.item.repair, costs_of_mode(mode, history) if mode.names else whole
            if costs.repair_cost is None:
                work, costs = item.repair, whole
            felt.append(prices.failure(name, work, costs))
            spent.append(spending(work, costs.repair_cost, costs.repair_h))
        self.spent = None if None in spent else np.array(spent, float)
        """The parts and labour of a failure of each source, where all have a price."""
        self.felt = floats(felt)
        """A failure of each source, as the plant feels it."""

    @cached_property
    def life(self) -> float:
        """A typical time to the first failure."""
        return self.futures.age_at(1.0)

    def failures(self, times: Floats, idle: float) -> tuple[Floats, Floats]:
        """Their cost by each time without any renewal: for each unit in service, and a new one.

        The units in service have already run for the time `idle`.
        """
        counts = self.futures.counts(times[-1] + idle)
        logs = logs_of(np.einsum("m,d,mdst->st", self.felt, self.futures.weights, counts.failures))
        now = logs[1:] if len(logs) > 1 else logs
        return counts.at(now, times + idle), counts.at(logs[0], times)

    def by_age(self, near: float, renewal: float, spans: Floats) -> Floats:
        """What an age interval of each length costs in that time, beyond one `renewal`."""
        cycle = self.cycle(near, by_age=True)
        rates = cycle.costs(self.felt, renewal, 0.0)
        times = np.append(cycle.times, cycle.times[-1] + spans.max())
        costs = np.append(0.0, times[1:] * np.append(rates, rates[-1]) - renewal)
        return floats(np.interp(spans, times, costs))

    def cycle(self, near: float, by_age: bool) -> Cycle:
        """For intervals up to eight times `near`, or eight lives."""
        times = np.append(0.0, np.geomspace(near / 100, 8 * max(near, self.life), _POINTS))
        new = self.futures.of_units([])
        counts = new.counts(times[-1])
        if not by_age:
            failures = counts.at(logs_of(new.weights @ counts.failures[:, :, 0]), times)
            return Cycle(times, failures.T, np.ones(times.size))
        gathered = counts.at(logs_of(counts.hazards[:, :, 0]), times)
        failures = np.pad(
            (new.weights @ first_failures(gathered)).cumsum(axis=-1).T, ((1, 0), (0, 0))
        )
        return Cycle(times, failures, new.weights @ np.exp(-gathered.sum(axis=0)))
