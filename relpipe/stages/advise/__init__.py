"""Gives each item its outlook, and the advice of least expected cost."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from relpipe.inputs.cases import Renewals
from relpipe.inputs.open_models import CLEAR_WEAR, OpenModels, open_models
from relpipe.inputs.questions import cost_curve, question_of
from relpipe.inputs.savings import saving_of, within_records
from relpipe.inputs.slips import item_slips
from relpipe.inputs.stored_models import stored
from relpipe.life.arrays import Floats, rounded
from relpipe.maintenance.advice.choice import Decision, Question
from relpipe.maintenance.advice.futures import Futures, Practice
from relpipe.maintenance.advice.horizon import Horizon
from relpipe.maintenance.advice.kernel.equation import compiled_last, compiled_solve
from relpipe.maintenance.advice.kernel.paths import compiled_play
from relpipe.maintenance.advice.practices import Practices
from relpipe.pipeline.job import ItemJob
from relpipe.records.advice import (
    Action,
    AdviseOutput,
    Knowledge,
    LearnOutput,
    Outlook,
    Regime,
    Saving,
    YearsWork,
)
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.notices import Code, Message, Notice, about_item
from relpipe.records.policy import ModelDraws, OptimiseOutput
from relpipe.records.questions import doubts_life, held_items
from relpipe.stages.advise.given import given_advice
from relpipe.stages.advise.modes import mode_results
from relpipe.stages.advise.question import (
    break_even_ratio,
    choice_of,
    floor_h,
    prices,
)
from relpipe.stages.advise.wording import Wording
from relpipe.streams import stream
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR

_KEPT_DRAWS, _FEW_DERATES = 200, 0.1


def prepare() -> None:
    """Load the kernels."""
    for load in (compiled_solve, compiled_last, compiled_play):
        load()


def run_item(job: ItemJob) -> AdviseOutput:
    """A given model keeps its optimum. Any other item is weighed on all the models left open."""
    return _unless_held(job, _Item(job).advise())


def after_breakdown(job: ItemJob, error: Exception) -> AdviseOutput:
    """Today's practice, no outlook, and a warning."""
    message = (
        f"The weighing of its models broke down ({error}), so it gets no advice and no outlook. "
        "Look for extreme values in its history, life and costs."
    )
    item = _Item(job)
    advice = AdviseOutput(
        outlook=Outlook(period_h=item.period, expected=None, range=None),
        today=item.regime(item.today),
        advised=item.regime(item.today),
        reason="No advice; the weighing of its models broke down.",
        notices=about_item(job.id, [(Code.BROKE_DOWN, message)]),
    )
    return _unless_held(job, advice)


def _unweighed_derates(history: ItemHistory, advice: AdviseOutput) -> Iterator[Message]:
    """Derates are no failures of the model, yet today's renewals may be what keeps them few."""
    rarer = (advice.advised.interval_h or math.inf) > (advice.today.interval_h or math.inf)
    if rarer and history.derates > _FEW_DERATES * history.failures:
        yield (
            Code.DERATES_UNWEIGHED,
            f"Its stops alone would call for rarer renewals, but it has also had "
            f"{counted(history.derates, 'forced derate')}, which are not weighed. If renewals "
            "prevent those, remove lost_mw or available_mw from the source's columns.",
        )


def _unless_held(job: ItemJob, advice: AdviseOutput) -> AdviseOutput:
    """While a question about an item is open, today's practice stays and nothing is claimed."""
    notices = [
        *advice.notices,
        *item_slips(job.id, job.item, job.written_keys, job.history),
    ]
    notices += about_item(job.id, _unweighed_derates(job.history, advice))
    earlier = [*job.read(FitOutput).notices, *job.read(OptimiseOutput).notices]
    own = held_items([*earlier, *notices], job.confirmed).get(job.id, [])
    held = [*job.history.held, *own]
    if not held:
        return advice.model_copy(update={"notices": notices})
    unweighed = dict.fromkeys(
        ("window_h", "saving", "sure", "missed", "choice", "break_even_ratio")
    )
    in_doubt = doubts_life(own if job.item.life.given else held)
    return advice.model_copy(
        update=unweighed
        | {"life_in_doubt": in_doubt, "floor_h": None if in_doubt else advice.floor_h}
        | {"advised": advice.today, "held": held, "notices": notices, "weighed": False}
        | {"reason": "", "difference": "", "curve": None}
    )


def _knowledge(models: OpenModels) -> Knowledge:
    sources = models.sources
    wears = np.any([source.shapes > CLEAR_WEAR for source in sources], axis=0)
    renews, weights = sum(source.hazard.q for source in sources) == 0, sources[0].hazard.weights
    # Without wear, what a repair does to the age hardly matters and cannot be told.
    return Knowledge(
        p_wears_out=min(float(wears @ weights), 1.0),
        p_repair_renews=float(np.average(renews, weights=weights * (wears | ~wears.any()))),
        p_modes=models.p_modes,
        own_share=1.0 if models.p_modes >= 0.5 else sources[-1].own_share,
    )


class _Item:
    def __init__(self, job: ItemJob) -> None:
        self.job, self.fit, self.best = job, job.read(FitOutput), job.read(OptimiseOutput)
        item, history = job.item, job.history
        self.renewals, self.renewing = Renewals(item, history), True
        self.period = item.life.forecast or HOURS_PER_YEAR * history.clock_rate
        by_age = self.renewals.by_age
        if item.life.given and self.best.terms:
            kind = self.best.terms.kind
            by_age = kind == "age" if by_age is None or kind == "minimal_repair" else by_age
        elif by_age is None:
            renews = item.life.model not in ("auto", "power_law", "kijima") or not history.units
            renews |= self.renewals.never_due
            by_age = item.policy.kind == "age" or (item.policy.kind == "auto" and renews)
        interval = None if history.timeless else self.renewals.interval
        self.today = Practice(interval, by_age) if interval else Practice(math.inf)

    def advise(self) -> AdviseOutput:
        job, history, terms = self.job, self.job.history, self.best.terms
        learnt = job.find(LearnOutput)
        models = open_models(job.item, history, self.fit, learnt.prior(job.id) if learnt else None)
        futures, knowledge, floor = None, None, math.inf
        if models:
            futures, knowledge = models.futures(), _knowledge(models)
            floor = floor_h(job, futures)
            self.renewing = bool(
                (sum(mode.q for mode in futures.modes) == 0) @ futures.weights >= 0.5
            )
        modes, ratio = mode_results(job, self.fit), None
        outlook, today = self._outlook(futures), self.regime(self.today)
        advised, window, saving, decision, curve, choice = today, None, None, None, None, None
        work, year = None, HOURS_PER_YEAR * history.clock_rate
        if terms and job.item.life.given:
            advised, window, saving, curve = given_advice(job, today)
        elif terms and models and futures and self.renewals.oldest + history.failures:
            choice = choice_of(job, futures, self.renewals, self.regime(Practice(1.0)).action)
            practices = Practices(futures, Horizon(choice.horizon_h))
            weights = prices(models, self.best)[terms.objective != "cost"]
            question = question_of(choice, practices, weights, today, floor)
            decision = question.decide()
            chosen = decision.option.practice
            judged = within_records(practices, (self.today, chosen))
            *failures, renewals = futures.weights @ judged.events(self.today) * year
            work = YearsWork(renewals=renewals, failures=sum(failures))
            curve = cost_curve(question, chosen, self.best.measure) if job.plots else None
            if decision.changes:
                advised, window = self.regime(chosen), decision.option.window
                saving = self._saving(question, decision, models)
        elif models and knowledge and knowledge.p_wears_out >= 0.5 and self.fit.life.known:
            ratio = break_even_ratio(models)
        knowledge = None if job.item.life.given else knowledge
        words = Wording(
            job,
            self.fit,
            self.best,
            self.renewals,
            today,
            advised,
            knowledge,
            decision,
            modes,
            ratio,
        )
        unfailed_h = None
        if self.fit.life.model == "never_fails" and outlook.expected:
            unfailed_h = self.period * max(len(history.in_service), 1) / outlook.expected
        return AdviseOutput(
            outlook=outlook,
            today=today,
            advised=advised,
            reason=words.reason(),
            weighed=decision is not None or bool(terms and job.item.life.given),
            window_h=window,
            saving=saving if self.best.in_money else None,
            sure=saving.chance if saving else None,
            missed=decision.missed if decision and not decision.changes else None,
            floor_h=floor,
            knowledge=knowledge,
            modes=modes,
            break_even_ratio=ratio,
            difference=words.difference(),
            models=stored(models) if models else None,
            choice=choice,
            work_today=work,
            curve=curve,
            unfailed_life_h=unfailed_h,
            unfailed_draws=self._unfailed_draws(unfailed_h) if unfailed_h else None,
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
        if self.job.item.life.model == "never_fails" or (history.units and not history.in_service):
            return Outlook(period_h=self.period, expected=0.0, range=(0, 0))
        if futures is None or history.timeless:
            return Outlook(period_h=self.period, expected=None, range=None)
        mean, counts = futures.failures(self.today, self.period)
        tail = (1 - self.job.study.bootstrap.confidence) / 2
        low = int(np.quantile(counts, tail, method="lower"))
        high = int(np.quantile(counts, 1 - tail, method="higher"))
        return Outlook(period_h=self.period, expected=mean, range=(low, high))

    def _saving(self, question: Question, decision: Decision, models: OpenModels) -> Saving:
        terms, (costs, hours) = self.best.terms, prices(models, self.best)
        assert terms is not None

        def cost(events: Floats) -> Floats:
            if terms.objective != "cost" and not self.best.in_money:
                return events @ hours
            return events @ costs / (1 + events @ hours * (not terms.per_running_hour))

        change, confidence = (
            (self.today, decision.option.practice),
            self.job.study.bootstrap.confidence,
        )
        return saving_of(question.practices, change, (cost, cost), confidence)

    def _unfailed_draws(self, life_h: float) -> ModelDraws:
        """Without a failure a rate is as doubtful as Jeffreys's prior leaves it."""
        order = stream(self.job.study.study.seed, self.job.id, "advice").permutation
        rates = 2 * special.gammaincinv(0.5, (order(_KEPT_DRAWS) + 0.5) / _KEPT_DRAWS)
        return ModelDraws(
            model="exponential", parameters={"mean_h": rounded(life_h / rates)}, kind=1
        )
