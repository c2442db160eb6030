"""What an item's renewals are worth at the plant's prices and its discount rate."""

import math
from functools import cached_property

import numpy as np

from relpipe import display
from relpipe.inputs.costs import costs_of
from relpipe.inputs.models import fitted_model
from relpipe.inputs.policies import build_policy
from relpipe.inputs.prices import PlantPrices
from relpipe.inputs.questions import cost_curve, practice_of, question_of
from relpipe.inputs.savings import saving_of
from relpipe.inputs.wear import Wear
from relpipe.life.arrays import Floats, rounded
from relpipe.maintenance.advice.choice import LEAST_GAIN, MATTERS, Question
from relpipe.maintenance.advice.horizon import Horizon
from relpipe.maintenance.advice.practices import Practices
from relpipe.maintenance.optimum import WINDOW
from relpipe.maintenance.planning.cycles import Cycle
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput, Choice, CostCurve, Regime, Saving
from relpipe.records.base import Range
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.policy import OptimiseOutput
from relpipe.records.tasks import Task
from relpipe.year import HOURS_PER_YEAR

_DRAWN, _KEPT = 40, 100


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
        scopes = prices.stopping.get(name)
        outage = prices.stops(scopes).alone(costs.preventive_h) / units if scopes else 0.0
        self.alone = self.renewal + outage
        self.shared: float | None = None
        """A unit's part of the outages' cost for each renewal, once it shares them."""
        self.share_today = 1.0
        """Of an outage of its own, where today's renewals fall together with other items'."""
        self._cycles: dict[bool, Cycle] = {}

        own = costs.repair_cost or 0.0, costs.preventive_cost or 0.0
        self._alike = all(map(math.isclose, own, (self._failure, self.alone)))

    @property
    def as_advised(self) -> bool:
        """Whether the advice has already counted with these prices and this rate."""
        return self._alike and not self._rate

    @cached_property
    def _wear(self) -> Wear:
        return Wear(self._job, self._name, self._prices)

    @cached_property
    def _practices(self) -> Practices:
        assert self._advice.choice is not None
        return Practices(self._wear.futures, Horizon(self._advice.choice.horizon_h, self._rate))

    def release(self) -> None:
        """Let go of the models where they are a fleet's, which would not fit in memory together."""
        if len(self._job.items) > _KEPT:
            vars(self).pop("_wear", None)
            vars(self).pop("_practices", None)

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
        """The same choice as the advice made, at these prices and this rate."""
        if self.as_advised:
            return task
        choice = self._advice.choice
        regime, window = self._fitted(task, choice) if choice else (self._stated(task), None)
        task = task.but(window_h=window)
        return task if regime == task.regime else task.moved("prices", regime, self._why())

    def _question(self, task: Task, choice: Choice) -> Question:
        limit = self._advice.floor_h or math.inf
        if task.guards:  # Cost may make it more frequent, but neither rarer nor counted otherwise.
            limit = min(limit, task.interval_h or math.inf)
            choice = choice.model_copy(update={"kinds": [task.action == "age"]})
        weights = np.append(self._wear.felt, self.alone)
        return question_of(choice, self._practices, weights, task.today, limit)

    def _fitted(self, task: Task, choice: Choice) -> tuple[Regime, Range | None]:
        decision = self._question(task, choice).decide()
        regime = choice.regime(*decision.option.practice) if decision.changes else task.today
        return regime, decision.option.window

    def _stated(self, task: Task) -> Regime:
        """A stated model's optimum. Today's interval stays if it costs within 1%."""
        by_age, now = task.action == "age", task.interval_h or math.inf
        if not task.interval_h:
            if self._alike:
                return task.regime
            terms = self._job.read(OptimiseOutput, self._name).terms
            by_age = bool(terms and terms.kind == "age")
        times, curve = self.curve(by_age, self.alone)
        best = self._cycle(by_age).best(self._wear.felt, self.alone, self._rate)
        least, current, today = np.interp([best, now, task.today_h or math.inf], times, curve)
        margin = 0.0 if self._rate else LEAST_GAIN if task.interval_h else MATTERS
        if least >= (1 - margin) * current or (task.guards and best > now):
            return task.regime
        safe = not task.guards or (task.today_h or math.inf) <= now
        if safe and today <= (1 + WINDOW) * least:
            return task.today
        if math.isinf(best):
            return Regime(action="run_to_failure", interval_h=None)
        action = task.action if task.interval_h else "age" if by_age else "block"
        return Regime(action=action, interval_h=best)

    def _why(self) -> str:
        study = self._job.study
        failure, renewal = (
            display.money(x, study.study.currency) for x in (self._failure, self.alone)
        )
        own = " with an outage of its own" * (self.alone > self.renewal)
        prices = f"In the plant a failure costs {failure}, and a renewal{own} {renewal}."
        sentences = [] if self._alike else [prices]
        if rate := study.planning.discount_rate:
            sentences.append(f"Later costs are discounted at {100 * rate:.3g}% a year.")
        return " ".join(sentences)

    @property
    def price(self) -> float:
        """Of one unit's renewal, with its part of any outage."""
        return self.alone if self.shared is None else self.renewal + self.shared

    def valued(self, task: Task, claims: bool) -> Task:
        """With its curve and, if it `claims` one, its saving against today's practice."""
        choice, in_outages = self._advice.choice, self.shared is not None
        regime = Regime(action="block", interval_h=task.interval_h) if in_outages else task.regime
        if choice and not in_outages:
            question = self._question(task, choice)
            task = task.but(curve=cost_curve(question, practice_of(regime), "money"))
        else:
            task = self._in_the_long_run(task, regime)
        if not claims or regime == task.today or (in_outages and task.interval_h == task.today_h):
            return task
        # A shutdown that renews it today is held whatever the plan says.
        apart = max(1 - (task.today_h or 0.0) / (task.statutory_h or math.inf), 0.0)
        before = self.renewal + (self.alone - self.renewal) * apart * self.share_today
        saving = self.gain((task.today, regime), (before, self.price))
        return task.but(saving=saving, sure=saving.chance if choice else float(saving.expected > 0))

    def gain(self, change: tuple[Regime, Regime], prices: tuple[float, float]) -> Saving:
        """From one practice to another, each with its price of a renewal."""
        if self._advice.choice is None:
            before, after = map(self.cost, change, prices)
            return Saving(expected=before - after)
        old, new = (np.append(self._wear.felt, price) for price in prices)
        return saving_of(
            self._practices,
            (practice_of(change[0]), practice_of(change[1])),
            (lambda events: events @ old, lambda events: events @ new),
            self._job.study.bootstrap.confidence,
        )

    def _in_the_long_run(self, task: Task, regime: Regime) -> Task:
        times, costs = self.curve(regime.action == "age", self.price)
        known = list(filter(None, (task.interval_h, task.today_h))) or [self._wear.life]
        drawn = np.union1d(np.geomspace(min(known) / 4, 3 * max(known), _DRAWN), known)
        drawn = drawn.clip(times[0], times[-1])
        never = self.cost(Regime(action="run_to_failure", interval_h=None), 0.0)
        curve = CostCurve(
            interval_h=rounded(drawn),
            loss=rounded(np.interp(drawn, times, costs)),
            never=None if task.action == "minimal_repair" else never,
            today=self.cost(task.today, self.alone),
            measure="money",
        )
        close, window = times[costs <= (1 + WINDOW) * costs.min()], None
        if task.interval_h and self.shared is None and close[0] <= task.interval_h <= close[-1]:
            window = close[0], None if close[-1] == times[-1] else close[-1]
        return task.but(curve=curve, window_h=window)

    def by_calendar(self, task: Task) -> Task:
        """A stated model's new age as a calendar cycle, where that costs almost the same.

        The advice on a fitted one has already made that choice.
        """
        terms, hours = self._job.read(OptimiseOutput, self._name).terms, task.interval_h
        if not (terms and hours and self._item.life.given and self._item.policy.kind == "auto"):
            return task
        model = fitted_model(self._job.read(FitOutput, self._name).life)
        felt = {"repair_cost": self._failure, "preventive_cost": self.alone}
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
