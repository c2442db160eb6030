"""What an item's renewals are worth at the plant's prices and its discount rate."""

import math
from functools import cached_property

import numpy as np

from relpipe import display
from relpipe.inputs.costs import costs_of
from relpipe.inputs.models import fitted_model
from relpipe.inputs.policies import build_policy
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.savings import saving_of
from relpipe.inputs.wear import Wear
from relpipe.life.arrays import Floats, floats, rounded
from relpipe.maintenance.advice.choice import LEAST_GAIN, MATTERS
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.maintenance.optimum import WINDOW
from relpipe.maintenance.planning.cycles import Cycle
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput, CostCurve, Regime, Saving
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.policy import OptimiseOutput
from relpipe.records.tasks import Task
from relpipe.year import HOURS_PER_YEAR

_DRAWN = 40


class Pricing:
    """Costs are those of one unit in an hour on its clock."""

    def __init__(self, job: Job, name: str, prices: PlantPrices, units: int) -> None:
        self._job, self._name, self._prices = job, name, prices
        self._item, history = job.items[name], job.read(ItemHistory, name)
        self._costs = costs = costs_of(self._item, history)
        self.clock_rate = history.clock_rate or 1.0
        self._rate = job.study.planning.discount_rate / HOURS_PER_YEAR / self.clock_rate
        self._failure = prices.failure(name, self._item.repair, costs)
        self.renewal = prices.renewal(name, self._item.preventive, costs)
        """Without any outage."""
        outage = (
            prices.usual_stops.alone(costs.preventive_h) / units if name in prices.stopping else 0.0
        )
        self._alone = self.renewal + outage
        self.shared: float | None = None
        """A unit's part of the outages' cost for each renewal, once it shares them."""
        self._cycles: dict[bool, Cycle] = {}

    @cached_property
    def _wear(self) -> Wear:
        return Wear(self._job, self._name, self._prices)

    def release(self) -> None:
        """Let go of the models, since a fleet's would not fit in memory together."""
        vars(self).pop("_wear", None)

    @property
    def _advice(self) -> AdviseOutput:
        return self._job.read(AdviseOutput, self._name)

    def _cycle(self, by_age: bool) -> Cycle:
        if by_age not in self._cycles:
            known = (self._advice.advised.interval_h, self._advice.today.interval_h)
            shortest = min(filter(None, known), default=self._wear.life)
            self._cycles[by_age] = self._wear.cycle(min(shortest, 4 * self._wear.life), by_age)
        return self._cycles[by_age]

    def curve(self, by_age: bool, renewal: float) -> tuple[Floats, Floats]:
        """Intervals and their costs at this price of a renewal. The last is as good as none."""
        cycle = self._cycle(by_age)
        return cycle.times[1:], cycle.costs(self._wear.felt, renewal, self._rate)

    def cost(self, regime: Regime, renewal: float) -> float:
        """Of one practice."""
        if regime.interval_h is None:
            return self._cycle(False).never(self._wear.felt, self._rate)
        return float(np.interp(regime.interval_h, *self.curve(regime.action == "age", renewal)))

    def repriced(self, task: Task) -> Task:
        """The advice stands, unless the prices or the rate move the optimum far from it."""
        costs, given, by_age = self._costs, self._item.life.given, task.action == "age"
        own = costs.repair_cost or 0.0, costs.preventive_cost or 0.0
        alike = all(map(math.isclose, own, (self._failure, self._alone)))
        if alike and not (self._rate and task.interval_h):
            return task
        if given and not task.interval_h:
            terms = self._job.read(OptimiseOutput, self._name).terms
            by_age = bool(terms and terms.kind == "age")
        cycle, (times, curve) = self._cycle(by_age), self.curve(by_age, self._alone)
        best, before = (
            cycle.best(self._wear.felt, self._alone, self._rate),
            cycle.best(self._wear.own, own[1], 0.0),
        )
        now = task.interval_h or math.inf

        def cost(interval: float) -> float:
            return float(np.interp(interval, times, curve))

        # The advice also weighs the units' ages and the risk of a change, as this curve does not.
        least = 0.0 if given and self._rate else LEAST_GAIN if task.interval_h else MATTERS
        rivals = [now] if given else [now, before]
        gains = all(cost(best) < (1 - least) * cost(rival) for rival in rivals)
        if not gains or (best > now) != (best > rivals[-1]) or (task.guards and best > now):
            return task
        close = times[curve <= (1 + WINDOW) * curve.min()]
        if close[-1] == times[-1] and not given:
            best = math.inf
        elif best < math.inf and not given:
            best = planners_interval(close[0], close[-1], cost, task.running)
        regime = Regime(
            action=task.action if task.interval_h else "age" if by_age else "block", interval_h=best
        )
        regime = regime if regime.interval_h else Regime(action="run_to_failure", interval_h=None)
        margin = WINDOW if given else LEAST_GAIN
        safe = not task.guards or (task.today_h or math.inf) <= now
        if safe and cost(task.today_h or math.inf) <= (1 + margin) * curve.min():
            regime = task.today
        return task if regime == task.regime else task.moved("prices", regime, self._why(alike))

    def _why(self, alike: bool) -> str:
        study = self._job.study
        failure, renewal = (
            display.money(x, study.study.currency) for x in (self._failure, self._alone)
        )
        own = " with an outage of its own" * (self._alone > self.renewal)
        prices = f"In the plant a failure costs {failure}, and a renewal{own} {renewal}."
        sentences = [] if alike else [prices]
        if rate := study.planning.discount_rate:
            sentences.append(f"Later costs are discounted at {100 * rate:.3g}% a year.")
        return " ".join(sentences)

    def valued(self, task: Task, claims: bool) -> Task:
        """With its curve and, if it `claims` one, its saving against today's practice."""
        price = self._alone if self.shared is None else self.renewal + self.shared
        by_age = task.action == "age" and self.shared is None
        regime = Regime(action="age" if by_age else "block", interval_h=task.interval_h)
        times, costs = self.curve(by_age, price)
        today, decided = self.cost(task.today, self._alone), self.cost(regime, price)
        known = list(filter(None, (task.interval_h, task.today_h))) or [self._wear.life]
        drawn = np.union1d(np.geomspace(min(known) / 4, 3 * max(known), _DRAWN), known)
        drawn = drawn.clip(times[0], times[-1])
        never = self.cost(Regime(action="run_to_failure", interval_h=None), 0.0)
        found: dict[str, object] = {
            "curve": CostCurve(
                interval_h=rounded(drawn),
                loss=rounded(np.interp(drawn, times, costs)),
                never=None if task.action == "minimal_repair" else never,
                today=today,
                measure="money",
            )
        }
        close = times[costs <= (1 + WINDOW) * costs.min()]
        if task.interval_h and self.shared is None and close[0] <= task.interval_h <= close[-1]:
            found["window_h"] = close[0], None if close[-1] == times[-1] else close[-1]
        if claims and task.interval_h != task.today_h:
            saving, horizon = Saving(expected=today - decided), self._advice.horizon_h
            if horizon:
                felt, events = self._wear.felt, self._wear.events
                gains = events(task.today, horizon) @ np.append(felt, self._alone)
                gains -= events(regime, horizon) @ np.append(felt, price)
                saving = saving_of(floats(gains), self._job.study.bootstrap.confidence)
                found["sure"] = float(np.mean(gains > 0))
            found["saving"] = saving
        return task.but(**found)

    def by_calendar(self, task: Task) -> Task:
        """A stated model's new age as a calendar cycle, where that costs almost the same.

        The advice on a fitted one has already made that choice.
        """
        terms, hours = self._job.read(OptimiseOutput, self._name).terms, task.interval_h
        if not (terms and hours and self._item.life.given and self._item.policy.kind == "auto"):
            return task
        model = fitted_model(self._job.read(FitOutput, self._name).life)
        felt = {"repair_cost": self._failure, "preventive_cost": self._alone}
        by_age, by_calendar = (
            build_policy(model, terms.model_copy(update=felt | {"kind": kind})).loss(hours).item()
            for kind in ("age", "block")
        )
        extra, saving = by_calendar - by_age, task.saving
        if extra > LEAST_GAIN * by_age or (saving and extra >= saving.expected):
            return task
        share = display.percent(max(extra / by_age, 0), 1)
        why = (
            f"Counting from each repair would save only {share}, "
            "and a maintenance system keeps a calendar by itself."
        )
        saving = saving and Saving(expected=saving.expected - extra)
        return task.moved("calendar", Regime(action="block", interval_h=hours), why, saving=saving)
