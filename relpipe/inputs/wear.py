"""What an item's failures are expected to cost as time passes, over the models left open."""

import math
from functools import cached_property

import numpy as np

from relpipe.inputs.costs import costs_of, costs_of_mode
from relpipe.inputs.open_models import futures_of
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.stored_models import hazards
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import Futures, Practice
from relpipe.maintenance.planning.cycles import Cycle
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput, Regime
from relpipe.records.history import ItemHistory
from relpipe.streams import stream

_KNOTS, _POINTS = 20, 400
_MODELS, _REPEATS = 128, 16


class Wear:
    """Times are hours on the item's clock. The models are those behind its advice."""

    def __init__(self, job: Job, name: str, prices: PlantPrices) -> None:
        item, history = job.items[name], job.read(ItemHistory, name)
        models, rng = (
            job.read(AdviseOutput, name).models,
            stream(job.study.study.seed, name, "wear"),
        )
        assert models is not None  # its advice was weighed on them
        modes, sources = zip(*hazards(models, item, history), strict=True)
        self._now, whole = (
            futures_of(sources, history, models.whole_unit, rng),
            costs_of(item, history),
        )
        self._new = Futures(self._now.modes, [], models.whole_unit, rng)
        own, felt = [], []
        for mode in modes:
            work, costs = mode.item.repair, costs_of_mode(mode, history) if mode.names else whole
            if costs.repair_cost is None:
                work, costs = item.repair, whole
            own.append(costs.repair_cost or 0.0)
            felt.append(prices.failure(name, work, costs))
        self.own, self.felt = floats(own), floats(felt)
        """A failure of each source, as the advice prices it and as the plant feels it."""

    @cached_property
    def life(self) -> float:
        """A typical time to the first failure."""
        return float(np.median(self._new.ages_at(1.0)))

    def events(self, regime: Regime, horizon: float) -> Floats:
        """By model, one unit's failures of each source and then its renewals, per hour."""
        practice = Practice(regime.interval_h or math.inf, regime.action == "age")
        return self._now.rates(practice, horizon, _MODELS, _REPEATS)

    def from_now(self, times: Floats) -> Floats:
        """For each unit in service, the cost of its failures by each time, without any renewal."""
        return self._smooth(self._now, times) @ self.felt

    def from_new(self, times: Floats) -> Floats:
        """The same for a new unit."""
        return floats(self._smooth(self._new, times)[0] @ self.felt)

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
        if not by_age:
            return Cycle(times, self._smooth(self._new, times)[0], np.ones(times.size))
        ages = times[1::3]
        gathered = floats([[mode.gathered_by(age) for mode in self._new.modes] for age in ages])
        gathered = np.concatenate([0 * gathered[:1], gathered])
        lasts, steps = np.exp(-gathered.sum(axis=1)), np.diff(gathered, axis=0)
        shares = steps / steps.sum(axis=1, keepdims=True).clip(1e-300)
        failures = np.cumsum((shares * -np.diff(lasts, axis=0)[:, None]).mean(axis=2), axis=0)
        return Cycle(
            np.append(0.0, ages), np.vstack([0 * failures[0], failures]), lasts.mean(axis=1)
        )

    def _smooth(self, futures: Futures, times: Floats) -> Floats:
        """By unit, time and source: played at a few times, with a monotone curve through them."""
        from scipy.interpolate import PchipInterpolator

        knots = np.geomspace(min(self.life, times[-1]) / 20, times[-1], _KNOTS)
        counts = np.array([futures.unrenewed(period) for period in knots])
        counts = np.maximum.accumulate(np.concatenate([0 * counts[:1], counts]))
        return floats(PchipInterpolator(np.append(0.0, knots), counts)(times).swapaxes(0, 1))
