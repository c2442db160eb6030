"""Keeps the accepted cycles, and proposes another only where that is worth a meeting."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np
from scipy import special

from relpipe import display
from relpipe.inputs.overhaul import cost_per_h
from relpipe.inputs.prices import PlantPrices
from relpipe.pipeline.job import Job
from relpipe.records.advice import Regime, Saving
from relpipe.records.fit import FitOutput
from relpipe.records.notices import Code, Notice
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.tasks import OVERHAUL, Proposal, Task, renewal_id
from relpipe.stages.decide.budget import yearly_spending
from relpipe.stages.decide.outages import scopes_of, share_outages
from relpipe.stages.decide.renewals import Renewal
from relpipe.stages.decide.rules import limited, rounded
from relpipe.study.accepted import UNTAGGED, Accepted, Booked
from relpipe.text import some_of
from relpipe.year import HOURS_PER_YEAR

OF_ITS_COST, OF_THE_PLAN, SURE = 0.05, 0.002, 0.8
"""A proposal gains these shares of what its tasks cost and the plan spends, with this chance."""
_FIRST_GAIN, _FIRST_SURE = 2.0, 0.92
"""Right after an acceptance it needs so many times the gain, and this chance. The bar then falls
for a year, faster than quiet months move the evidence, so that a proposal stays once it is made."""
_NEAR = 0.15
"""A job may miss its cycle by this share to join an outage, so that needs no other cycle."""
_UNPRICED, _UNPRICED_CHECK = 0.3, 0.1
"""Where nothing can be priced, the share by which a renewal's cycle must differ, and any other."""
_STEP = 0.9
_BUDGET = "budget"
_NOT_DONE = Booked.model_construct(cycle=None, counted="run_to_failure")


class Keeping:
    """`tasks` are the accepted ones, and for `relpipe accept` those with the proposals adopted."""

    def __init__(
        self, job: Job, fresh: Sequence[Task], plan: Accepted, budget: float | None, start: date
    ) -> None:
        """`fresh` is what tonight's evidence would decide from nothing."""
        young = float(np.clip(1 - (start - plan.from_).days / 365, 0, 1))
        self._bar, self._sure = 1 + (_FIRST_GAIN - 1) * young, SURE + (_FIRST_SURE - SURE) * young
        self._job, self._prices, self._budget = job, PlantPrices(job), budget
        self._fresh, self._plan = {task.id: task for task in fresh}, plan
        self._booked = dict.fromkeys(plan.not_done, _NOT_DONE) | plan.tasks
        self._names = _same_tasks(fresh, self._booked)
        self._renewals: dict[str, Renewal] = {}
        kept = {task.id: self._kept(task) for task in fresh}
        differing = [task for task in kept.values() if _differ(task, self._fresh[task.id])]
        kept |= self._valued(kept, differing)
        self.proposals = sorted(
            self._proposals(kept, {task.id for task in differing}),
            key=lambda each: -(each.gain_per_year or 0.0),
        )
        if job.task.accepting:
            for key in (each.task_id for each in self.proposals):
                kept[key] = self._fresh[key].but(accepted_as=kept[key].accepted_as, rebooked=True)
        self.tasks = list(kept.values())

    def doubts(self) -> Iterator[Notice]:
        """Where the study is no longer the one that was accepted."""
        old = {own: key for key, own in self._names.items()}
        renamed = [f"{own} is now {key}" for own, key in old.items() if own != key]
        lost = [key for key in self._booked if key not in old]
        gained = [key for key in self._fresh if key not in self._names]
        kinds = (
            (renamed, "Since the plan was accepted, {}. The tags are the same, so its dates stay."),
            (
                lost,
                "The study no longer has {}, whose accepted jobs are left out until it is back.",
            ),
            (gained, "The accepted plan lacks {}, whose cycle and dates are not yet booked."),
        )
        for names, message in kinds:
            if names:
                yield Notice(Code.ACCEPTED_PLAN_DIFFERS, "planning", message.format(some_of(names)))
        for task in self.tasks:
            was = self._booked[self._names[task.id]].cycle if task.id in self._names else None
            if task.id in self._names and was != task.interval_h and task.cause:
                now, then = (_every(task, hours) for hours in (task.interval_h, was))
                message = f"'{task.name}' was accepted {then}, but is done {now}. {task.cause.why}"
                yield Notice(Code.ACCEPTED_PLAN_OVERRULED, task.item or task.id, message)

    def _kept(self, fresh: Task) -> Task:
        """A limit, a statutory shutdown and the study's decisions overrule the accepted cycle."""
        if fresh.id not in self._names:
            return fresh
        own = self._booked[name := self._names[fresh.id]]
        fresh = fresh.but(accepted_as=name) if name in self._plan.tasks else fresh
        regime = Regime(action=own.counted if own.cycle else "run_to_failure", interval_h=own.cycle)
        unclaimed = dict.fromkeys(("saving", "sure", "window_h", "period_h", "wanted_h", "watch"))
        why = f"The plant accepted this with its records to {self._plan.records_to}."
        kept = fresh.moved("accepted", regime, why, **unclaimed, budget_cost_per_h=0.0)
        kept = kept.but(held=False, fixed=True, optional=False)
        if not _differ(kept, fresh):
            return fresh
        if own.cycle and own.rule == fresh.rule and own.limit == fresh.limit == "at_most":
            # Only its rate of use has moved, and each unit's next date follows its own meters.
            near = math.isclose(own.cycle, fresh.limit_h or 0.0, rel_tol=1 - _STEP)
            kept = kept.but(limit_h=max(own.cycle, fresh.limit_h or 0.0)) if near else kept
        if fresh.by_people or not fresh.tags or (fresh.cause and fresh.cause.by == "statutory"):
            return fresh.but(rebooked=True)
        if (within := limited(kept)) is kept:
            return kept
        if within.limit_h and self._estimated(within):
            start = own.cycle or HOURS_PER_YEAR
            steps = math.ceil(math.log(within.limit_h / start, _STEP) - 1e-9)
            why = "The limit moves with the records, so the cycle keeps to it in steps of a tenth."
            within = within.moved("rounding", start * _STEP**steps, why)
        return rounded(within.but(fixed=True))

    def _estimated(self, task: Task) -> bool:
        """Whether its limit rests on a fitted model, and so is another each night."""
        fitted = task.item and self._job.read(FitOutput, task.item).life.status != "given"
        return bool(
            task.limit_stated and task.limit != "at_most" and (fitted or task.id == OVERHAUL)
        )

    def _valued(self, kept: Mapping[str, Task], differing: Sequence[Task]) -> dict[str, Task]:
        """The differing tasks, at the prices that all the accepted cycles give them."""
        touched = {self._group(task) for task in differing}
        tasks = [task for task in kept.values() if self._group(task) in touched]
        for at, task in enumerate(tasks):
            if task.task == "renew" and task.item:
                self._renewals[task.id] = Renewal(self._job, task.item, self._prices, dated=True)
                tasks[at] = self._renewals[task.id].priced(task)
        firm = [task.but(fixed=True, period_h=None) for task in tasks]
        shared = share_outages(self._job, firm, self._renewals, self._prices)
        periods, found = {task.id: task.period_h for task in shared}, {}
        for task in (task for task in tasks if _differ(task, self._fresh[task.id])):
            own = task.but(period_h=periods[task.id])
            found[own.id] = self._renewals[own.id].valued(own) if own.id in self._renewals else own
        return found

    def _group(self, task: Task) -> Hashable:
        return scopes_of(task, self._prices) if task.needs_outage else task.id

    def _proposals(self, kept: Mapping[str, Task], differing: set[str]) -> Iterator[Proposal]:
        """Tasks that share outages change together, and so do all that a budget holds back."""
        spent = sum(yearly_spending(self._job, task) for task in kept.values())
        fresh = sum(yearly_spending(self._job, task) for task in self._fresh.values())
        short = self._budget is not None and any(t.wanted_h for t in self._fresh.values())
        over = short and spent > max(self._budget or 0.0, fresh) * (1 + 1e-6)
        touched = {self._group(kept[key]) for key in differing}
        groups = defaultdict[Hashable, list[Task]](list)
        for task in kept.values():
            if self._group(task) in touched and not self._fresh[task.id].held:
                groups[_BUDGET if short else self._group(task)].append(task)
        for group in groups.values():
            priced = {task.id: own for task in group if (own := self._gain(task))}
            gains = {key: saving.expected for key, (saving, _) in priced.items()}
            total, cost = sum(gains.values()), sum(cost for _, cost in priced.values())
            spread = math.hypot(*(float(np.std(s.by_model or [0])) for s, _ in priced.values()))
            sure = float(special.ndtr(total / spread)) if spread else None
            if len(priced) == 1:
                sure = next(iter(priced.values()))[0].chance
            least = self._bar * max(OF_ITS_COST * cost, OF_THE_PLAN * spent)
            pays = total > least and (1.0 if sure is None else sure) >= self._sure
            changes = [task for task in group if task.id in differing]
            if len(changes) > 1 and not short:
                gaining = {
                    k for k, (own, cost) in priced.items() if own.expected > OF_ITS_COST * cost
                }
                changes = [
                    t for t in changes if t.id in gaining or _far(t, self._fresh[t.id], _NEAR)
                ]
            weights = {t.id: max(gains[t.id], 1e-9 * cost, 1e-9) for t in changes if t.id in gains}
            for task in changes:
                if over or pays or (task.id not in gains and _far(task, self._fresh[task.id])):
                    share = weights.get(task.id, 0.0) / (sum(weights.values()) or 1.0)
                    gain = total * share if share else None
                    yield self._proposal(task, gain, sure, over, len(changes) > 1)

    def _gain(self, kept: Task) -> tuple[Saving, float] | None:
        """What tonight's cycle gains in a year, and what the accepted one costs."""
        fresh, overhaul = self._fresh[kept.id], self._job.find(OverhaulOutput)
        if kept.task == "overhaul" and overhaul and kept.interval_h and fresh.interval_h:
            old, new = (cost_per_h(overhaul, h) for h in (kept.interval_h, fresh.interval_h))
            price = HOURS_PER_YEAR * overhaul.price / kept.interval_h
            return Saving(expected=HOURS_PER_YEAR * (old - new)), price
        if kept.id not in self._renewals or not (kept.priced and fresh.price):
            return None
        renewal = self._renewals[kept.id]
        price = fresh.price if fresh.priced else renewal.pricing.alone
        return renewal.gain(kept, fresh.regime, price), renewal.cost(kept)

    def _proposal(
        self, kept: Task, gain: float | None, sure: float | None, over: bool, together: bool
    ) -> Proposal:
        fresh = self._fresh[kept.id]
        now, then = (_every(task, task.interval_h, task.regime) for task in (fresh, kept))
        reasons = [f"{fresh.work} {now} instead of {then}."]
        if over:
            reasons.append("The accepted cycles spend more than the budget.")
        elif gain is None and fresh.cause:
            reasons.append(fresh.cause.why)
        elif together:
            reasons.append("It pays together with the tasks that share its outages or its budget.")
        if sure is not None and gain is not None and not over:
            reasons.append(f"The records make that {display.chance(sure)} sure to pay.")
        return Proposal(
            item=kept.item,
            task_id=kept.id,
            accepted_h=kept.interval_h,
            interval_h=fresh.interval_h,
            reason=" ".join(reasons),
            gain_per_year=gain,
        )


def _same_tasks(tasks: Sequence[Task], booked: Mapping[str, Booked]) -> dict[str, str]:
    """Each task's accepted id. An item with the tags of one that is gone has been renamed."""
    names = {task.id: task.id for task in tasks if task.id in booked}
    renew = renewal_id("")
    gone: dict[frozenset[str | None], str] = {
        frozenset(own.jobs): key.removesuffix(renew)
        for key, own in booked.items()
        if key not in names and key.endswith(renew) and own.jobs and UNTAGGED not in own.jobs
    }
    renewals = (task for task in tasks if task.task == "renew" and task.id not in names)
    items = {t.item: gone.pop(tags) for t in renewals if (tags := frozenset(t.tags)) in gone}
    for task in tasks:
        if task.item in items and task.id not in names:
            was = items[task.item] + task.id.removeprefix(task.item or "")
            names |= {task.id: was} if was in booked else {}
    return names


def _differ(one: Task, other: Task) -> bool:
    alike = one.needs_outage or one.regime.from_renewal == other.regime.from_renewal
    return one.interval_h != other.interval_h or not alike


def _far(one: Task, other: Task, share: float | None = None) -> bool:
    share = share or (_UNPRICED if one.task == "renew" else _UNPRICED_CHECK)
    return not math.isclose(*(task.interval_h or math.inf for task in (one, other)), rel_tol=share)


def _every(task: Task, hours: float | None, regime: Regime | None = None) -> str:
    if not hours:
        return "only on failure" if task.task == "renew" else "never"
    by_age = regime and regime.action == "age" and not task.needs_outage
    return display.every(hours, task.running) + " since any repair" * bool(by_age)
