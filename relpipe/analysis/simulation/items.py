"""An item as the simulation sees it: its model, its work, its ages and its intervals."""

from dataclasses import astuple, dataclass
from typing import cast

from relpipe.analysis.diagram.plant_inputs import repaired_model, stand_ins
from relpipe.analysis.life.models import current_ages, fitted_model
from relpipe.analysis.policy.economics import costs_of, duration_of
from relpipe.analysis.policy.policy_setup import choose_kind
from relpipe.life.distributions import Distribution, NeverFails
from relpipe.life.models import Model, rescaled, wears_out
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.plant.simulation import model as simulated
from relpipe.study.equipment import Equipment
from relpipe.study.work import Work


@dataclass(frozen=True)
class SimulatedItem:
    """Times are on the item's own clock, and an interval of None means no renewal."""

    equipment: Equipment
    history: Json
    fit: Outcome
    advice: Outcome

    @classmethod
    def of(cls, job: Job, item: str) -> "SimulatedItem":
        """Read what the earlier stages found."""
        outcomes = (job.item_outcome(stage, item) for stage in ("fit", "optimise"))
        return cls(job.items[item], job.history(item), *outcomes)

    @property
    def action(self) -> simulated.Action:
        """The kind of policy under which any of its intervals runs."""
        kind = choose_kind(fitted_model(self.fit), self.equipment.policy.kind)
        return cast(simulated.Action, kind)

    @property
    def model(self) -> Model:
        """How it fails between renewals."""
        return repaired_model(fitted_model(self.fit), self.equipment.policy.kind)

    @property
    def supported(self) -> bool:
        """Whether the optimiser gave advice that the evidence supports."""
        policy = self.advice.results["policy"]
        return policy is not None and bool(policy["supported"])

    def interval(self, practice: str) -> float | None:
        """The interval under one of the three practices. Today's stays if it is about as good."""
        if practice == "run_to_failure":
            return None
        if practice == "recommended" and self.supported and self.advice.detail["changes"]:
            return cast(float | None, self.advice.results["policy"]["interval_h"])
        return self.equipment.preventive.interval

    @property
    def can_fail(self) -> bool:
        """False for an item that is counted as perfect."""
        return not isinstance(self.model, NeverFails)

    @property
    def grows_worse(self) -> bool:
        """Whether repairs leave it ever more prone to fail, until it is renewed."""
        return wears_out(self.model) and not isinstance(self.model, Distribution)

    def starts(self, units: int | None) -> list[simulated.Start]:
        """The pasts of that many units, paired with the history's as in the diagram stage."""
        known, ages = [], current_ages(self.fit)
        for unit, age in zip(self.history["units"], ages, strict=False):
            events = list(zip(unit["events_h"], unit["failed"], strict=True))
            since = unit["end_h"] - max((time for time, _ in events), default=0.0)
            renewed = max((time for time, failed in events if not failed), default=0.0)
            known.append(simulated.Start(since, unit["end_h"] - renewed, max(age - since, 0.0)))
        return known if units is None else [known[unit] for unit in stand_ins(ages, units)]

    def build(
        self, pace: float, starts: list[simulated.Start], price: float | None
    ) -> simulated.Item:
        """The item in calendar hours, without renewals. `price` replaces its downtime costs."""
        costs, item = costs_of(self.equipment, self.history), self.equipment
        return simulated.Item(
            rescaled(self.model, 1 / pace),
            _work(item.repair, costs.repair_cost, self.history["repair_h"], price),
            _work(item.preventive, costs.preventive_cost, self.history["preventive_h"], price),
            starts=tuple(simulated.Start(*(hours / pace for hours in astuple(s))) for s in starts),
        )

    def renewal(self, interval: float | None, pace: float) -> simulated.Renewal | None:
        """The rule that renews the item at this interval."""
        return None if interval is None else simulated.Renewal(self.action, interval / pace)


def _work(
    work: Work, whole: float | None, hours: float | None, price: float | None
) -> simulated.Work:
    """Take the whole cost of an event apart again, since the simulation charges by the hour."""
    duration = duration_of(work, hours)
    hourly = work.labour_per_hour + work.downtime_cost_per_hour
    fixed = max((whole or 0.0) - hourly * simulated.Work(duration).mean_duration, 0.0)
    downtime = work.downtime_cost_per_hour if price is None else price
    return simulated.Work(duration, fixed, work.labour_per_hour, downtime)
