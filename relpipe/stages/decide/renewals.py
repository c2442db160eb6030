"""An item's renewal: from its advice, through the plant's prices, to its limits."""

import math
from functools import cached_property
from itertools import pairwise

from relpipe import display
from relpipe.inputs.costs import costs_of
from relpipe.inputs.limits import on_clock
from relpipe.inputs.models import model_in_plant
from relpipe.inputs.prices import PlantPrices, spending
from relpipe.inputs.units import units_of
from relpipe.life.models import wears_out
from relpipe.maintenance.planning.cycles import least_cost_of_delay
from relpipe.maintenance.planning.sharing import ALIKE, fits_months
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.kernel.records import WAITS
from relpipe.records.advice import AdviseOutput, Regime, Saving
from relpipe.records.fit import FitOutput
from relpipe.records.fmea import RcmOutput
from relpipe.records.history import ItemHistory
from relpipe.records.notices import Code, Notice, about_item
from relpipe.records.overhaul import OverhaulOutput
from relpipe.records.policy import OptimiseOutput
from relpipe.records.simulation import CompareOutput
from relpipe.records.tasks import Bound, Task, renewal_id
from relpipe.stages.decide.exploration import explored
from relpipe.stages.decide.pricing import Pricing
from relpipe.stages.decide.rules import bounded, in_shutdown, limited, with_reason, withdrawn
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_AS_TRIED = 0.2
_UNGUARDED = "It has an unsafe or hidden failure mode, and no risk limit."


class Renewal:
    """`task` is its cycle before any workshop or shared outage has a say."""

    def __init__(self, job: Job, name: str, prices: PlantPrices, dated: bool) -> None:
        self._job, self._name, self._prices, self._dated = job, name, prices, dated
        rcm, overhaul = job.find(RcmOutput), job.find(OverhaulOutput)
        self._harms = bool(overhaul and name in overhaul.guarded)
        self._unlimited = self._harms or bool(rcm and name in rcm.unlimited)
        self.task = task = self._today()
        self._free: Regime | None = None
        """What it would have without the study's `fixed` or `at_most`."""
        if not task.tags:
            task = task.but(
                today_h=None, statutory=False, statutory_h=None, limit=None, limit_h=None
            )
            self.task = task.moved("advice", None, "All of its units are retired.")
            return
        task, terms = self._ruled(task), job.read(OptimiseOutput, name).terms
        counted = terms.kind if terms else "block"
        task = task.but(alone=limited(self._fixed(task), counted).regime)
        if task.priced:
            task = self.pricing.repriced(task)
            self.pricing.release()
        task = self._unless_contradicted(task)
        if task.rule:
            safe = {"limit": task.safe_h and "safety", "limit_h": task.safe_h}
            free = limited(task.but(**safe) if task.limit == "at_most" else task, counted)
            self._free = in_shutdown(free, 1 + WAITS * task.priced).regime
            task = self.priced(self._fixed(task))
        self.task = in_shutdown(limited(task, counted), 1 + WAITS * task.priced)

    @cached_property
    def questions(self) -> list[Notice]:
        """What only the plant's diagram shows to be in doubt."""
        item, name = self._job.items[self._name], self._name
        costs = costs_of(item, self._job.read(ItemHistory, name))
        if not self._prices.one_sided(name, costs):
            return []
        price = display.money(item.repair.downtime_cost_per_hour, self._job.study.study.currency)
        message = (
            f"A failure is charged {price} an hour for lost output, but its renewal stops the "
            f"plant for {display.duration(costs.preventive_h, 'h')} and is charged nothing. "
            "State preventive.downtime_cost_per_hour, which is 0 if that stop loses no output."
        )
        return about_item(name, [(Code.LOST_OUTPUT_ON_ONE_SIDE, message)])

    @cached_property
    def pricing(self) -> Pricing:
        """Only for a task that is `priced`."""
        return Pricing(self._job, self._name, self._prices, len(self.task.tags))

    @property
    def _advice(self) -> AdviseOutput:
        return self._job.read(AdviseOutput, self._name)

    def valued(self, task: Task) -> Task:
        """The decided task with what it saves. A change for safety claims nothing."""
        advice, causes = self._advice, {step.by for step in task.steps}
        as_advised = causes <= {"advice", "rounding"} and task.today == advice.today
        if as_advised and not (task.priced and not self.pricing.as_advised):
            saving = advice.saving if task.regime != task.today else None
            task = task.but(saving=saving, sure=advice.sure, window_h=advice.window_h)
        elif task.priced:
            task = self.pricing.valued(task, claims=not causes & {"limit", "workshop"})
            task = self._no_gain_from_months(task)
            if task.saving and task.saving.whole <= 0 and self._may_go_back(task):
                why = "From the units' present ages, a change would save nothing."
                self.pricing.shared = None
                task = self.pricing.valued(withdrawn(task, "prices", why), claims=False)
            self.pricing.release()
        by_choice = not causes & {"workshop", "hold", "statutory", "accepted"}
        task = task.but(
            price=self.pricing.price if task.priced else task.cost,
            rule_cost_per_year=self._rule_cost(task),
            optional=by_choice and task.regime != task.today and self._may_stay(task),
        )
        if task.priced and task.action == "age" and task.regime != task.today and not task.fixed:
            task = task if task.needs_outage and self._dated else self.pricing.by_calendar(task)
        if task.window_h and task.limit_h:
            low, high = task.window_h
            window = (
                (low, min(high or math.inf, task.limit_h)) if (low or 0) <= task.limit_h else None
            )
            task = task.but(window_h=window)
        return explored(self._job, task)

    def gain(self, task: Task, other: Regime, price: float) -> Saving:
        """In a year on all units, from a valued task's cycle to another with this job price."""
        old, new = (self._as_counted(task, regime) for regime in (task.regime, other))
        saving = self.pricing.gain((old, new), (self.pricing.price, price))
        self.pricing.release()
        return saving.times(self._hours_a_year(task))

    def cost(self, task: Task) -> float:
        """Of a valued task's work and failures in a year."""
        cost = self.pricing.cost(self._as_counted(task, task.regime), self.pricing.price)
        return cost * self._hours_a_year(task)

    def priced(self, task: Task) -> Task:
        """With a price for any cycle, if its models allow that."""
        return task.but(priced=task.priced or self._has_prices(task))

    def _as_counted(self, task: Task, regime: Regime) -> Regime:
        dated = task.needs_outage and self._dated and regime.action == "age"
        return Regime(action="block", interval_h=regime.interval_h) if dated else regime

    def _hours_a_year(self, task: Task) -> float:
        return HOURS_PER_YEAR * self.pricing.clock_rate * len(task.tags)

    def _fixed(self, task: Task) -> Task:
        policy = self._job.items[self._name].policy
        if not policy.fixed or task.held:
            return task
        nothing = {"window_h": None, "leeway_h": None}
        return task.moved("fixed", task.today, task.rule or "", fixed=True, **nothing)

    def _rule_cost(self, task: Task) -> float | None:
        """Without the rule it might also share the outages that it has now, at another cycle."""
        if self._free is None or not (task.priced or self._free == task.regime):
            return None
        if not task.by_people and (self._free.interval_h or math.inf) <= (task.limit_h or math.inf):
            return 0.0
        options = [(self._free, self.pricing.alone)] * (self._free != task.regime)
        if options and task.period_h and self._free.interval_h:
            period = task.period_h * self.pricing.clock_rate
            shared = period * max(math.floor(self._free.interval_h / period), 1)
            options.append((Regime(action="block", interval_h=shared), self.pricing.price))
        return max([0.0, *(self.gain(task, *option).whole for option in options)])

    def _may_go_back(self, task: Task) -> bool:
        return self._may_stay(task) and not any(step.by == "accepted" for step in task.steps)

    def _no_gain_from_months(self, task: Task) -> Task:
        """A cycle that the months force, and that the advice did not dare, claims no more."""
        own = next((a for a, b in pairwise(task.steps) if b.by == "outages"), None)
        if not (own and own.interval_h and task.saving):
            return task
        if fits_months(own.interval_h / self.pricing.clock_rate, self._job.study.planning.months):
            return task
        most = self.pricing.valued(task.but(interval_h=own.interval_h, saving=None), True).saving
        if task.saving.expected > 0 and not (most and most.expected > 0):
            return task.but(saving=None, sure=None)
        moved = abs(1 - own.interval_h / (task.interval_h or math.inf))
        least = least_cost_of_delay(self.pricing.price / own.interval_h, moved, modelled=True)
        excess = task.saving.expected - max(most.expected - float(least) if most else 0.0, 0.0)
        return task.but(saving=task.saving.less(excess)) if excess > 0 else task

    def _unless_contradicted(self, task: Task) -> Task:
        """A change is not made to an interval that a trial in the plant has beaten."""
        tried = self._job.find(CompareOutput)
        check = tried.results.checks.get(self._name) if tried else None
        if not check or check.verdict != "contradicted" or task.regime == task.today:
            return task
        if not math.isclose(task.interval_h or 0.0, check.interval_h or 0.0, rel_tol=_AS_TRIED):
            return task
        why = "A change does worse in the plant's simulation."
        rival = min(check.rivals.values(), key=lambda each: each.extra_cost_per_year.mean)
        longest = (task.leeway_h[1] if task.leeway_h else None) or math.inf
        open_to_it = (rival.interval_h or math.inf) <= longest and not task.guards
        if rival.interval_h != task.today_h and open_to_it:
            why = "This does best in the plant's simulation."
            return task.moved("simulation", rival.interval_h, why, priced=False)
        return withdrawn(task, "simulation", why).but(priced=False)

    def _may_stay(self, task: Task) -> bool:
        """Whether safety, the limits and the allowed months leave today's practice open."""
        if task.guards and not task.today_h:
            return False
        hours = task.today_h or math.inf
        months = self._job.study.planning.months if task.needs_outage else None
        return hours <= (task.limit_h or math.inf) and fits_months(
            hours / self.pricing.clock_rate, months
        )

    def _today(self) -> Task:
        job, name, rcm = self._job, self._name, self._job.find(RcmOutput)
        item, history, today = job.items[name], job.read(ItemHistory, name), self._advice.today
        costs, stated = costs_of(item, history), rcm.interval_limits_h.get(name) if rcm else None
        bounds: dict[Bound, list[float | None]] = {
            "safety": [
                stated,
                rcm.ceilings_h.get(name) if rcm else None,
                today.interval_h if self._harms else None,
            ],
            "reliability_floor": [self._advice.floor_h],
        }
        limits = [
            (max(h, 1e-9), kind) for kind, own in bounds.items() for h in own if h is not None
        ]
        limit_h, limit = min(limits, default=(None, None), key=lambda pair: pair[0] or 0)
        about = 1 if item.preventive.interval else 1 + ALIKE  # as the history shows it
        if self._statutory_h < about * (today.interval_h or math.inf):
            today = Regime(action="block", interval_h=self._statutory_h)
        by_calendar = today.interval_h and display.cycle_unit(today.interval_h, False)[1] > 24
        bare_hours = UNIT_HOURS[job.study.study.time_unit] == 1 and not (self._dated or by_calendar)
        stops, policy = self._prices.stopping.get(name, []), item.policy
        task = Task(
            id=renewal_id(name),
            item=name,
            name=item.preventive.name,
            work=item.preventive.name,
            task="renew",
            tags=[unit.tag for unit in units_of(job, name, len(self._prices.units.get(name, ())))],
            interval_h=today.interval_h,
            today_h=today.interval_h,
            action=today.action,
            action_today=today.action,
            running=history.clock != "calendar" or bare_hours,
            limit_h=limit_h,
            limit=limit,
            limit_stated=limit_h is not None and limit_h in (stated, self._advice.floor_h),
            guards=self._harms or bool(rcm and name in rcm.guarded),
            cost=spending(item.preventive, costs.preventive_cost, costs.preventive_h),
            duration_h=costs.preventive_h or None,
            needs_outage=bool(stops),
            outages=len(set(stops)),
            craft=item.work_centre,
            work_centre=item.work_centre,
            statutory_h=self._statutory_h,
            statutory=any(name in each.renews for each in self._prices.shutdowns),
        )
        most = on_clock(policy.at_most, history) if policy.at_most else math.inf
        task = bounded(task, policy.at_most, most, policy.reason)
        fixed = with_reason("Fixed at today's practice", policy.reason)
        return task.but(rule=fixed) if policy.fixed and most >= (task.today_h or 0.0) else task

    def _ruled(self, task: Task) -> Task:
        """Short of a limit, doubt and safety both keep today's practice."""
        advice = self._advice
        if advice.held or self.questions:
            why = "A question about it is open."
            return task.moved("hold", advice.today, why, held=True, fixed=True)
        task = task.moved("advice", advice.advised, advice.reason, weighed=advice.weighed)
        if self._unlimited and advice.today.interval_h:
            if (safe := task.regime.no_rarer_than(advice.today)) != task.regime:
                return task.moved("guard", safe, _UNGUARDED)
        elif task.guards and advice.weighed and not (task.interval_h or task.today_h):
            return task.moved("guard", None, "It has an unsafe or hidden failure mode.")
        priced = self._has_prices(task) and (bool(task.interval_h) or self._wears)
        step = advice.choice.step_h if advice.choice else None
        leeway = (0.0, max(step, task.interval_h or 0.0)) if step else None
        return task.but(priced=priced, leeway_h=leeway)

    def _has_prices(self, task: Task) -> bool:
        item, best = self._job.items[self._name], self._job.read(OptimiseOutput, self._name)
        known = self._advice.weighed and self._advice.models is not None and not self.questions
        return bool(
            known and task.tags and best.measure == "money" and item.life.model != "never_fails"
        )

    @property
    def _wears(self) -> bool:
        advice = self._advice
        if advice.knowledge:
            return advice.knowledge.p_wears_out >= 0.5
        return wears_out(model_in_plant(self._job.read(FitOutput, self._name), advice))

    @cached_property
    def _statutory_h(self) -> float:
        """The cycle of a recurring shutdown that renews it, on its own clock."""
        name, prices = self._name, self._prices
        own = [each for each in prices.shutdowns if name in each.renews]
        cycles = (
            min(
                (s.every or math.inf for s in own if prices.renews(s, name, copy)), default=math.inf
            )
            for copy in range(len(prices.units.get(name, ())) if own else 0)
        )
        hours = max(cycles, default=math.inf) * self._job.read(ItemHistory, name).clock_rate
        return hours or math.inf
