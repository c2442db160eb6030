"""An item as the simulation sees it: its model, its work, its ages and its intervals."""

from dataclasses import astuple

from relpipe.inputs.costs import costs_of, duration_of, mean_duration
from relpipe.inputs.models import model_in_plant
from relpipe.inputs.plant import paired_units
from relpipe.inputs.policies import policy_kind, repaired_model
from relpipe.life.distributions import Distribution, NeverFails
from relpipe.life.models import rescaled, wears_out
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.model import Intervention, Item, Renewal, Start, Store
from relpipe.records.advice import AdviseOutput
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.policy import OptimiseOutput, PolicyKind
from relpipe.study.simulation import Spares
from relpipe.study.work import Work


class SimulatedItem:
    """Times are on the item's own clock, and an interval of None means no renewal."""

    def __init__(self, job: Job, name: str, units: int, price: float | None) -> None:
        """The study's own diagram has `units` of it. `price` replaces its downtime costs."""
        assert job.study.simulation is not None
        item, history, fit = job.items[name], job.read(ItemHistory, name), job.read(FitOutput, name)
        self.aim, self.clock_rate = item.policy, history.clock_rate
        self.optimum, self.advice = job.read(OptimiseOutput, name), job.read(AdviseOutput, name)
        self.today_h, self.best_h = self.advice.today.interval_h, self.advice.advised.interval_h
        fitted = model_in_plant(fit, self.advice)
        self._kind = policy_kind(fitted, item)
        self._model = model = repaired_model(fitted, self._kind)
        self.can_fail = not isinstance(model, NeverFails)
        self.grows_worse = wears_out(model) and not isinstance(model, Distribution)
        """Repairs leave it ever more prone to fail, until it is renewed."""
        self.costs = costs = costs_of(item, history)
        self._repair = _intervention(item.repair, costs.repair_cost, history.repair_h, price)
        self._preventive = _intervention(
            item.preventive, costs.preventive_cost, history.preventive_h, price
        )
        aged = job.study.simulation.ages == "today"
        self._starts = _starts(history, fit.ages_h, units) if aged else []

    def build(
        self, interval: float | None, clock_rate: float, spares: Spares | None, today: bool
    ) -> Item:
        """The item in calendar hours. Units that a scenario adds to it start as new."""
        return Item(
            rescaled(self._model, 1 / clock_rate),
            self._repair,
            self._preventive,
            self.renewal(interval, clock_rate, today),
            None if spares is None else Store(spares.stock, spares.lead_time),
            tuple(Start(*(hours / clock_rate for hours in astuple(s))) for s in self._starts),
        )

    def renewal(self, interval: float | None, clock_rate: float, today: bool) -> Renewal | None:
        """The rule that renews the item at this interval, counted as `today` or as advised."""
        if interval is None:
            return None
        regimes = (self.advice.advised, self.advice.today)
        regime = regimes[today] if regimes[today].interval_h else regimes[not today]
        kind: PolicyKind = "age" if regime.interval_h else self._kind
        if regime.from_renewal:  # `minimal_repair` would also change what a repair does
            kind = "minimal_repair" if self._kind == "minimal_repair" else "block"
        return Renewal(kind, interval / clock_rate)


def _starts(history: ItemHistory, ages: list[float], units: int) -> list[Start]:
    """The pasts of that many units, paired with the history's; for none, the history's own."""
    known = [
        Start(unit.since_event_h, unit.since_renewal_h, max(age - unit.since_event_h, 0.0))
        for unit, age in zip(history.units, ages, strict=False)
    ]
    return [known[unit] for unit in paired_units(ages, units)] if units else known


def _intervention(
    work: Work, whole: float | None, hours: float | None, price: float | None
) -> Intervention:
    """Take the whole cost of an event apart again, since the simulation charges by the hour."""
    hourly = work.labour_per_hour + work.downtime_cost_per_hour
    fixed = max((whole or 0.0) - hourly * mean_duration(work, hours), 0.0)
    downtime = work.downtime_cost_per_hour if price is None else price
    return Intervention(duration_of(work, hours), fixed, work.labour_per_hour, downtime)
