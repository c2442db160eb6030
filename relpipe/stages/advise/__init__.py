"""Gives each item its outlook, and the advice of least expected cost."""

import math

import numpy as np
from scipy import optimize, special

from relpipe.inputs.cases import Renewals
from relpipe.life.arrays import Floats, floats, rounded
from relpipe.life.bootstrap import central_range
from relpipe.maintenance.advice.choice import Decision, Question
from relpipe.maintenance.advice.futures import Futures, Practice
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.pipeline.job import ItemJob
from relpipe.records.advice import Action, AdviseOutput, LearnOutput, Outlook, Regime, Saving
from relpipe.records.fit import FitOutput
from relpipe.records.notices import Code, Notice
from relpipe.records.policy import ModelDraws, OptimiseOutput, PolicyTerms
from relpipe.stages.advise.models import open_models
from relpipe.stages.advise.wording import Wording
from relpipe.streams import stream
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_HORIZON_H = 10 * HOURS_PER_YEAR
_LIVES_IN_THE_LONG_RUN = 20
_FEW_FAILURES, _REACH = 3, 3.0
"""With fewer failures, an interval grows to at most so many times the oldest age on record."""
_KEPT_DRAWS = 200


def run_item(job: ItemJob) -> AdviseOutput:
    """A given model keeps its optimum. Any other item is played on all the models left open."""
    return _Item(job).advise()


def after_breakdown(job: ItemJob, error: Exception) -> AdviseOutput:
    """Today's practice, no outlook, and a warning."""
    message = (
        f"The weighing of its models broke down ({error}), so it gets no advice and no outlook. "
        "Look for extreme values in its history, life and costs."
    )
    item = _Item(job)
    return AdviseOutput(
        outlook=Outlook(period_h=item.period, expected=None, range=None),
        today=item.regime(item.today),
        advised=item.regime(item.today),
        sentence="No advice; the weighing of its models broke down.",
        notices=[Notice(Code.ADVICE_BROKE_DOWN, job.id, message)],
    )


class _Item:
    def __init__(self, job: ItemJob) -> None:
        self.job, self.fit, self.best = job, job.read(FitOutput), job.read(OptimiseOutput)
        item, history = job.item, job.history
        self.renewals, self.renewing = Renewals(item, history), True
        self.period = item.life.forecast or HOURS_PER_YEAR * history.clock_rate
        self.in_service = [at for at, unit in enumerate(history.units) if not unit.retired]
        by_age = None if item.life.given else self.renewals.by_age
        if by_age is None:
            renews = item.life.model not in ("auto", "power_law", "kijima") or not history.units
            by_age = item.policy.kind == "age" or (item.policy.kind == "auto" and renews)
        if item.life.given and self.best.terms:
            by_age = self.best.terms.kind == "age"
        interval = self.renewals.interval
        self.today = Practice(interval, by_age) if interval else Practice(math.inf)

    def advise(self) -> AdviseOutput:
        job, history, terms = self.job, self.job.history, self.best.terms
        rng = stream(job.study.study.seed, job.id, "advice")
        learnt = job.find(LearnOutput)
        models = open_models(
            job.item, history, self.fit, learnt.priors.get(job.id) if learnt else None, rng
        )
        knowledge, futures = models.knowledge if models else None, None
        if models:
            units = [history.units[at] for at in self.in_service]
            since = [(unit.since_event_h, unit.since_renewal_h) for unit in units]
            futures = Futures([models.hazard.of_units(self.in_service)], since, False, rng)
            self.renewing = bool(np.mean(models.hazard.q == 0) >= 0.5)
        outlook, today = self._outlook(futures), self.regime(self.today)
        advised, window, saving, sure, decision = today, None, None, None, None
        if terms and job.item.life.given:
            advised, window, saving = self._given(today)
            sure = None if saving is None else float(saving.expected > 0)
        elif terms and futures and self.renewals.oldest + history.failures:
            decision = self._question(futures, terms).decide()
            sure = decision.sure
            if decision.changes:
                advised, window = self.regime(decision.option.practice), decision.option.window
                saving = self._saving(decision, terms) if self.best.in_money else None
        words = Wording(
            job, self.fit, self.best, self.renewals, today, advised, knowledge, decision
        )
        unfailed_h = None
        if self.fit.life.model == "never_fails" and outlook.expected:
            unfailed_h = self.period * max(len(self.in_service), 1) / outlook.expected
        return AdviseOutput(
            outlook=outlook,
            today=today,
            advised=advised,
            sentence=words.sentence(),
            reason=words.reason(),
            weighed=decision is not None or bool(terms and job.item.life.given),
            window_h=window,
            saving=saving,
            sure=sure,
            knowledge=knowledge,
            difference=words.difference(),
            unfailed_life_h=unfailed_h,
            unfailed_draws=self._unfailed_draws(unfailed_h, rng) if unfailed_h else None,
            notices=[Notice(code, job.id, text) for code, text in words.notices(unfailed_h)],
        )

    def regime(self, practice: Practice) -> Regime:
        """A calendar interval is `block` where repairs probably renew, or the study says so."""
        kind = self.job.item.policy.kind
        if self.job.item.life.given and self.best.terms:
            kind = self.best.terms.kind
        block = kind == "block" or (kind != "minimal_repair" and self.renewing)
        action: Action = "age" if practice.by_age else "block" if block else "minimal_repair"
        renews = math.isfinite(practice.interval)
        return Regime(action=action if renews else "run_to_failure", interval_h=practice.interval)

    def _outlook(self, futures: Futures | None) -> Outlook:
        history = self.job.history
        if self.job.item.life.model == "never_fails" or (history.units and not self.in_service):
            return Outlook(period_h=self.period, expected=0.0, range=(0, 0))
        if futures is None:
            return Outlook(period_h=self.period, expected=None, range=None)
        means, counts = futures.failures(self.today, self.period)
        tail = (1 - self.job.study.bootstrap.confidence) / 2
        low = int(np.quantile(counts, tail, method="lower"))
        high = int(np.quantile(counts, 1 - tail, method="higher"))
        return Outlook(period_h=self.period, expected=means.sum(), range=(low, high))

    def _given(
        self, today: Regime
    ) -> tuple[Regime, tuple[float | None, float | None] | None, Saving | None]:
        """The model's optimum, unless today's interval costs within 1% of it."""
        policy = self.best.policy
        assert policy is not None
        low, high = policy.window_h or (math.inf, None)
        if (low or 0) <= self.today.interval <= (high or math.inf):
            return today, None, None
        saving = None if policy.saving_per_h is None else Saving(expected=policy.saving_per_h)
        return Regime(action=policy.action, interval_h=policy.interval_h), policy.window_h, saving

    def _question(self, futures: Futures, terms: PolicyTerms) -> Question:
        history, renewals, (hazard,) = self.job.history, self.renewals, futures.modes
        life = float(np.median(hazard.ages_at(1.0)))
        horizon = max(_HORIZON_H * history.clock_rate, min(life, renewals.oldest))
        if not self.in_service:
            horizon = _LIVES_IN_THE_LONG_RUN * life
        bare_hours = UNIT_HOURS[self.job.study.study.time_unit] == 1 and not history.dated
        longest, in_hours = math.inf, history.clock != "calendar" or bare_hours
        if renewals.unrecorded:
            longest = self.today.interval
        elif renewals.interval and history.failures < _FEW_FAILURES:
            reach = max(_REACH * renewals.oldest, renewals.interval)
            longest = planners_interval(0.75 * reach, 1.05 * reach, lambda each: -each, in_hours)
        floor = math.inf
        if (least := terms.reliability_floor) is not None:

            def spare(log_age: float) -> float:
                return float(np.exp(-hazard.gathered_by(math.exp(log_age))).mean() - least)

            floor = math.exp(optimize.brentq(spare, math.log(life) - 80, math.log(life) + 80))
        by_cost, kind = terms.objective == "cost", self.job.item.policy.kind
        weights = (
            (terms.repair_cost, terms.preventive_cost)
            if by_cost
            else (terms.repair_h, terms.preventive_h)
        )
        kinds = (False, True) if kind == "auto" else (kind == "age",)
        return Question(
            futures,
            floats(weights),
            horizon,
            self.today,
            kinds,
            min(longest, floor),
            binding=self.today.interval > floor,
            in_hours=in_hours,
        )

    def _saving(self, decision: Decision, terms: PolicyTerms) -> Saving:
        def cost(events: Floats) -> Floats:
            """Per hour on the clock, of which the events' durations take their share."""
            down = events @ [terms.repair_h, terms.preventive_h] * (not terms.per_running_hour)
            return floats(events @ [terms.repair_cost, terms.preventive_cost] / (1 + down))

        savings = cost(decision.today) - cost(decision.advised)
        low, high = central_range(savings, self.job.study.bootstrap.confidence).tolist()
        mean = float(savings.mean())
        return Saving(
            expected=mean, range=(min(low, mean), max(high, mean)), by_model=rounded(savings, 4)
        )

    def _unfailed_draws(self, life_h: float, rng: np.random.Generator) -> ModelDraws:
        """Without a failure a rate is as doubtful as Jeffreys's prior leaves it."""
        rates = 2 * special.gammaincinv(0.5, (rng.permutation(_KEPT_DRAWS) + 0.5) / _KEPT_DRAWS)
        return ModelDraws(
            model="exponential", parameters={"mean_h": rounded(life_h / rates)}, kind=1
        )
