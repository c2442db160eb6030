"""Tasks: each piece of recurring work, with its one cycle and the steps that led to it."""

import math
from functools import cached_property
from typing import Literal, Self

from relpipe.records.advice import Action, CostCurve, Regime, Saving
from relpipe.records.base import Figure, Output, Range, Record

Kind = Literal["renew", "inspect", "proof_test", "overhaul"]
Bound = Literal["safety", "reliability_floor", "at_most"]
Start = Literal["last renewal", "last repair or renewal", "last done", "planned outage"]
Cause = Literal[
    "advice",
    "rcm",
    "hold",
    "simulation",
    "guard",
    "prices",
    "limit",
    "at_most",
    "fixed",
    "statutory",
    "workshop",
    "outages",
    "budget",
    "accepted",
    "calendar",
    "rounding",
]
LIMITS: dict[Bound, str] = {
    "safety": "safety limit",
    "reliability_floor": "reliability floor",
    "at_most": "longest allowed cycle",
}
_SLIGHT = ("calendar", "rounding")
_WEEK_H = 168


class Step(Record):
    """One thing that had a say in a cycle, and the cycle after it."""

    by: Cause
    interval_h: Figure
    why: str


class Cycle(Record):
    """One of `planning.cycles`."""

    id: str
    item: str | None
    name: str
    """No other task of the same tag has it."""
    task: Kind
    interval_h: Figure
    """None where the task ends."""
    today_h: Figure
    change: bool = False
    advice: str = ""
    running: bool = False
    """Whether its cycles are running hours, and not calendar time."""
    counted_from: Start = "last done"
    limit_h: Figure = None
    limit: Bound | None = None
    guards: bool = False
    """Whether it guards against an unsafe or hidden failure."""
    cost: Figure = None
    """Parts and labour for one unit."""
    duration_h: Figure = None
    craft: str | None = None
    needs_outage: bool = False
    starts: Figure = None
    """The cycle in starts, for an item that counts them."""
    rule: str | None = None
    """In words, the study's `fixed` or `at_most` with its reason."""
    rule_cost_per_year: Figure = None
    """Against the cycle that it would have without that. None where that cannot be priced."""
    part: str | None = None
    fmea_ids: list[str] = []
    steps: list[Step] = []
    watch: str | None = None
    """What to look for when the first units run longer than today."""
    due: dict[str, str | None] = {}
    """Each unit's next date, by its tag or an empty text."""

    @property
    def cause(self) -> Step | None:
        """The last step that did more than tidy the cycle."""
        return next((step for step in reversed(self.steps) if step.by not in _SLIGHT), None)

    @property
    def next_due(self) -> str | None:
        """The first date of any of its units."""
        return min(filter(None, self.due.values()), default=None)


class Task(Cycle):
    """A cycle with all that the planner, the simulation and the pages need to know of it."""

    work: str
    """What its jobs are called."""
    tags: list[str | None]
    """One for each unit."""
    action: Action = "block"
    action_today: Action = "block"
    limit_stated: bool = False
    """False where the limit is only that the task may not become rarer."""
    safe_h: Figure = None
    """Where `limit` is `at_most`, any longer limit for safety or reliability."""
    at_most_h: Figure = None
    """Where `limit` is only that it may not become rarer, any longer `at_most`."""
    outages: int = 0
    """How many its units need for one cycle."""
    work_centre: str | None = None
    accepted_as: str | None = None
    """Its id in the accepted plan, where that has a cycle or a job for it."""
    rebooked: bool = False
    """Whether its cycle replaces the accepted one, of which only the nearest jobs then stay."""
    held: bool = False
    weighed: bool = True
    """False where a missing input left nothing to weigh."""
    fixed: bool = False
    """Neither cost nor an outage may change its cycle."""
    priced: bool = False
    """Whether its item's models say what a delay costs."""
    statutory: bool = False
    """Whether a statutory shutdown does it in any case."""
    statutory_h: Figure = None
    """The cycle of that shutdown, if it recurs."""
    period_h: Figure = None
    """The time between the outages that it shares."""
    leeway_h: Range | None = None
    """Where cost cannot be weighed, the cycles that it may take to share an outage."""
    alone: Regime | None = None
    """What would be done were the item on its own, within its limits."""
    window_h: Range | None = None
    saving: Saving | None = None
    sure: Figure = None
    """The chance that the change pays."""
    beyond_records: bool = False
    """Whether the change rests largely on ages that no unit has reached."""
    price: Figure = None
    """Of one unit's job as the plant feels it, with its share of any outage."""
    optional: bool = False
    """Whether only cost calls for the change, so that today's practice is still open."""
    wanted_h: Figure = None
    """The cycle that it would have without the budget, where that is another."""
    budget_cost_per_h: float = 0.0
    """What the difference costs for all its units, in a calendar hour."""
    curve: CostCurve | None = None
    """Where the plant's prices decided. Otherwise the curve is that of the advice."""

    @property
    def regime(self) -> Regime:
        """The decided cycle, with how it is counted."""
        return _regime(self.action, self.interval_h)

    @property
    def today(self) -> Regime:
        """The same for today's."""
        return _regime(self.action_today, self.today_h)

    @property
    def firm(self) -> str | None:
        """What to call its cycle, if no budget or month may delay it."""
        check = self.task in ("inspect", "proof_test")
        if self.held or self.by_people:
            return "held cycle" if self.held else f"{self.by_people} cycle"
        if self.guards and (check or not self.limit):
            return LIMITS["safety"]
        if self.task == "overhaul" and self.cost:
            return "cycle"
        return "routine rounds" if check and (self.interval_h or math.inf) < _WEEK_H else None

    @property
    def by_people(self) -> str | None:
        """`decided` or `fixed`, where the study itself sets its cycle."""
        causes = {step.by for step in self.steps}
        return "decided" if "workshop" in causes else "fixed" if "fixed" in causes else None

    @property
    def overriding_h(self) -> float | None:
        """The limit for safety or reliability, which no notice may delay."""
        return self.safe_h if self.limit == "at_most" else self.limit_h

    @property
    def rarer(self) -> bool:
        """Whether it comes less often than today, or ends."""
        return bool(self.today_h and (self.interval_h or math.inf) > self.today_h)

    @property
    def unbudgeted(self) -> Self:
        """As it would be without the budget."""
        return self.but(interval_h=self.wanted_h, wanted_h=None) if self.wanted_h else self

    @property
    def exists(self) -> bool:
        """False for what is not done, today or in the plan, and was never considered by people."""
        decided = self.by_people or self.accepted_as
        return bool(self.interval_h or self.today_h or self.wanted_h or self.statutory or decided)

    def but(self, **keys: object) -> Self:
        """With other values for some fields, which is no step."""
        return self.model_copy(update=keys)

    def moved(self, by: Cause, to: Regime | float | None, why: str, **more: object) -> Self:
        """After one more step. At today's interval, a bare figure is counted as today's is."""
        if not isinstance(to, Regime):
            as_today = to and self.today_h and math.isclose(to, self.today_h)
            to = (
                self.today if as_today else _regime(self.action if self.interval_h else "block", to)
            )
        step = Step(by=by, interval_h=to.interval_h, why=why)
        update = {"interval_h": to.interval_h, "action": to.action, "steps": [*self.steps, step]}
        return self.model_copy(update=update | more)


def _regime(action: Action, hours: float | None) -> Regime:
    return Regime(
        action=action if hours and hours < math.inf else "run_to_failure", interval_h=hours
    )


class Proposal(Record):
    """One of `planning.proposals`: where tonight's evidence would change the accepted plan."""

    item: str | None
    task_id: str
    accepted_h: Figure
    interval_h: Figure
    reason: str
    gain_per_year: Figure
    """None where it cannot be put in money."""


class ModeTasks(Record):
    """The ids of the tasks that serve one failure mode: RCM's two, and each of the plant's own."""

    main: str | None
    also: str | None
    own: list[str | None]


class DecideOutput(Output):
    """Every task. Each item has a renewal among them, even if that says to run it to failure."""

    stage = "decide"
    tasks: list[Task]
    of_modes: list[ModeTasks]
    """In the order of `fmea.modes`."""
    start: str | None
    """The plan's first day."""
    as_of: str | None
    """The last day that the records cover."""
    major_failure_chances: list[float]
    """Of each of the overhaul's major failures, within its cycle."""
    accepted: str | None = None
    """The last day of the records on which the accepted plan was made."""
    proposals: list[Proposal] = []

    @cached_property
    def by_id(self) -> dict[str, Task]:
        """The tasks."""
        return {task.id: task for task in self.tasks}

    def renewal(self, item: str) -> Task:
        """That of an item."""
        return self.by_id[renewal_id(item)]


class ProposeOutput(DecideOutput):
    """The tasks before the plant's simulation has tried them together, and before any budget."""

    stage = "propose"


class TrialOutput(Output):
    """The changes that the simulation of their plan contradicts."""

    stage = "trial"
    withdrawn: list[str] = []


OVERHAUL = "overhaul"
"""The id of the plant's overhaul."""


def renewal_id(item: str) -> str:
    """The id of an item's renewal."""
    return f"{item}/renew"
