"""An item as the simulation sees it: its model, its work, its ages and its intervals."""

from dataclasses import astuple, replace

import numpy as np

from relpipe.inputs.costs import costs_of, costs_of_mode, duration_of, mean_duration
from relpipe.inputs.models import model_in_plant
from relpipe.inputs.modes import mean_repair
from relpipe.inputs.plant import paired_units
from relpipe.inputs.policies import policy_kind, repaired_model
from relpipe.life.distributions import Distribution, NeverFails
from relpipe.life.models import rescaled, wears_out
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.model import Intervention, Item, Mode, Renewal, Start, Store
from relpipe.records.advice import AdviseOutput, Regime
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory, UnitHistory
from relpipe.records.policy import OptimiseOutput, PolicyKind
from relpipe.stages.simulation.drawn import DrawnModels, in_calendar_hours
from relpipe.study.simulation import Spares
from relpipe.study.work import Work


class SimulatedItem:
    """Times are on the item's own clock, and an interval of None means no renewal."""

    def __init__(
        self, job: Job, name: str, units: int, price: float | None, aged: bool, tried: float
    ) -> None:
        """The study's own diagram has `units` of it. `price` replaces its downtime costs.

        Its failure rate rises at least up to the longest interval that is `tried`.
        """
        item, history, fit = job.items[name], job.read(ItemHistory, name), job.read(FitOutput, name)
        self.aim, self.clock_rate = item.policy, history.clock_rate
        self.optimum, self.advice = job.read(OptimiseOutput, name), job.read(AdviseOutput, name)
        self.today_h, self.best_h = self.advice.today.interval_h, self.advice.advised.interval_h
        fitted = model_in_plant(fit, self.advice)
        self._kind = policy_kind(fitted, item)
        self._model = model = repaired_model(fitted, self._kind)
        self.mtbf_h = float(model.mean()) if isinstance(model, Distribution) else None
        self.costs = costs = costs_of(item, history)
        self._repair = _intervention(
            mean_repair(item, history, history.modes).repair,
            costs.repair_cost,
            history.repair_h,
            price,
        )
        self._preventive = _intervention(
            item.preventive, costs.preventive_cost, history.preventive_h, price
        )
        ages = fit.ages_h if aged and history.units else []
        places = paired_units(ages, units) if units else list(range(len(ages)))
        self._starts = [_start(history.units[place], ages[place]) for place in places]
        drawn = DrawnModels(job, name, places, tried)
        self._modes: list[Mode] = []
        self._whole_unit = drawn.whole_unit
        for of, mode in drawn.sources:
            repair = self._repair
            if of.names:
                work, own = mean_repair(item, history, of.names).repair, costs_of_mode(of, history)
                repair = _intervention(work, own.repair_cost, of.history.repair_h, price)
            self._modes.append(replace(mode, repair=repair))
        self.drawn = bool(self._modes) and not all(of.item.life.given for of, _ in drawn.sources)
        """Whether its model is in doubt."""
        self.can_fail = bool(self._modes) or not isinstance(model, NeverFails)
        self.grows_worse = wears_out(model) and not isinstance(model, Distribution)
        """Repairs probably leave it ever more prone to fail, until it is renewed."""
        if self._modes:
            rising = np.any([(m.q > 0) & np.isfinite(m.level) for m in self._modes], axis=0)
            self.grows_worse = bool(rising.mean() > 0.5) and not drawn.whole_unit

    def build(
        self, interval: float | None, clock_rate: float, spares: Spares | None, today: bool
    ) -> Item:
        """The item in calendar hours. Units that a scenario adds to it start as new."""
        renewal = self.renewal(interval, clock_rate, today)
        counted = self.pace(renewal, clock_rate)
        starts = (astuple(start) for start in self._starts)
        return Item(
            NeverFails() if self._modes else rescaled(self._model, 1 / clock_rate),
            self._repair,
            self._preventive,
            renewal,
            None if spares is None else Store(spares.stock, spares.lead_time),
            tuple(Start(a / clock_rate, b / counted, c / clock_rate) for a, b, c in starts),
            modes=tuple(in_calendar_hours(mode, clock_rate) for mode in self._modes),
            whole_unit=self._whole_unit,
        )

    def renewal(self, interval: float | None, clock_rate: float, today: bool) -> Renewal | None:
        """The rule that renews the item at this interval, counted as `today` or as advised."""
        if interval is None:
            return None
        regimes = (self.advice.advised, self.advice.today)
        regime = regimes[today] if regimes[today].interval_h else regimes[not today]
        action = regime.action if regime.interval_h else self._kind
        return self.rule(Regime(action=action, interval_h=interval), clock_rate)

    def rule(self, regime: Regime, clock_rate: float) -> Renewal | None:
        """The regime in calendar hours."""
        kind: PolicyKind = "age"
        if regime.from_renewal:  # `minimal_repair` would also change what a repair does
            kind = "minimal_repair" if self._kind == "minimal_repair" else "block"
        if not regime.interval_h:
            return None
        return Renewal(kind, regime.interval_h / self.pace(Renewal(kind, 1.0), clock_rate))

    def pace(self, renewal: Renewal | None, clock_rate: float) -> float:
        """Hours on its clock in one hour that a rule counts. A calendar runs on while it idles."""
        return self.clock_rate if renewal and renewal.action == "block" else clock_rate


def _start(unit: UnitHistory, age: float) -> Start:
    return Start(unit.since_event_h, unit.since_renewal_h, max(age - unit.since_event_h, 0.0))


def _intervention(
    work: Work, whole: float | None, hours: float | None, price: float | None
) -> Intervention:
    """Take the whole cost of an event apart again, since the simulation charges by the hour."""
    hourly = work.labour_per_hour + work.downtime_cost_per_hour
    fixed = max((whole or 0.0) - hourly * mean_duration(work, hours), 0.0)
    downtime = work.downtime_cost_per_hour if price is None else price
    return Intervention(duration_of(work, hours), fixed, work.labour_per_hour, downtime)
