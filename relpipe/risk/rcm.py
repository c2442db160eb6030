"""The RCM decision: from what is known of a failure mode to its task and interval.

The order of the questions is Moubray's. A fact that is None is unknown, and where the answer
turns on it the task is `needs_review`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from relpipe.consequences import Consequence
from relpipe.life.distributions import Distribution

Task = Literal[
    "on_condition",
    "restoration",
    "discard",
    "restoration_or_discard",
    "failure_finding",
    "redesign",
    "simple_task",
    "run_to_failure",
    "needs_review",
]
HARMFUL = ("safety", "environment", "hidden_safety", "hidden_environment")
HIDDEN = ("hidden", "hidden_safety", "hidden_environment")
RENEWALS = ("restoration", "discard", "restoration_or_discard")
HAZARDOUS_FROM = 9
"""The severity from which the scale speaks of injury or death."""
_NO_INTERVAL_YET = "It wears out, but the costs or the history support no interval yet."


@dataclass(frozen=True)
class Case:
    """What is known of one failure mode. Times are in hours."""

    critical: bool
    consequence: Consequence | None = None
    severity: float = 1
    pf_interval: float | None = None
    """Zero where the failure gives no warning."""
    time_to_act: float = 0.0
    wears_out: bool | None = None
    renewal_interval: float | None = None
    """The optimised interval, where the evidence supports one."""
    renewal_kept: bool = False
    """True where that interval is today's, which cost alone may not lengthen."""
    renewal_pays: bool | None = None
    """False where the costs are known and no interval beats running to failure."""
    life: Distribution | None = None
    """Of the first failure after a renewal."""
    renewal: Literal["restoration", "discard"] | None = None
    risk_limit: float | None = None
    required_availability: float | None = None
    mtbf: float | None = None
    testable: bool = True
    own_tasks: bool = False
    own_interval: float | None = None
    """The shortest interval of the plant's own tasks."""


@dataclass(frozen=True)
class Decision:
    """A task, its interval in hours where it has one, and why."""

    task: Task
    reason: str
    interval: float | None = None
    missing: tuple[str, ...] = ()
    """The facts that would settle a review."""
    beside: "Decision | None" = None
    """A check or a renewal that is done as well as the test."""


_UNTESTABLE = Decision("redesign", "The failure is hidden and cannot be tested for; make it show.")
Words = Callable[[float], str]


def _hours(time: float) -> str:
    return f"{time:,.0f} h"


def decide(case: Case, shortest_interval: float = 8.0, words: Words = _hours) -> Decision:
    """Choose the task. `words` writes a time for the reason.

    A safety, environmental or hidden consequence never ends in running to failure. A required
    availability is met only by a test, so that comes first, whatever else is done.
    """
    if case.required_availability is None:
        return _usual(case, shortest_interval, words)
    test = _failure_finding(case, shortest_interval, words) if case.testable else _UNTESTABLE
    other = _usual(replace(case, testable=False), shortest_interval, words)
    return replace(test, beside=other if other.task in ("on_condition", *RENEWALS) else None)


def _usual(case: Case, shortest_interval: float, words: Words) -> Decision:
    if case.consequence is None:
        then = "choose a task" if case.critical else "tell whether a simple task will do"
        return _review(f"The consequence is not stated, so RCM cannot {then}.", "consequence")
    interval = on_condition_interval(case.pf_interval or 0.0, case.time_to_act)
    if case.pf_interval and interval >= shortest_interval:
        how = (
            "checks at half of that find it in time"
            if interval == case.pf_interval / 2
            else f"this interval leaves {words(case.time_to_act)} to act"
        )
        reason = f"The failure gives {words(case.pf_interval)} of warning; {how}."
        return Decision("on_condition", reason, interval)
    if case.consequence in HIDDEN and case.testable:
        return _failure_finding(case, shortest_interval, words)
    if case.wears_out and case.renewal_interval is not None:
        return _renewal(case, case.renewal_interval, words)
    if case.consequence in HIDDEN:
        return _UNTESTABLE
    if case.consequence in HARMFUL or case.critical:
        return _open_question(case, words) or _last_resort(case)
    if case.wears_out and case.renewal_pays is not False and not case.own_tasks:
        return _review(_NO_INTERVAL_YET)
    return _tolerate(case, "The mode is not critical")


def safe_age(case: Case) -> float | None:
    """The age at which a mode that comes with wear reaches its risk limit."""
    if not (case.wears_out and case.risk_limit and case.life):
        return None
    age = float(case.life.ppf(case.risk_limit))
    return age if 0 < age < math.inf else None


def longest_safe_interval(case: Case, decision: Decision) -> float | None:
    """That age bounds any interval, unless an on-condition check takes care of the mode."""
    checked = "on_condition" in (decision.task, decision.beside and decision.beside.task)
    return None if checked else safe_age(case)


def on_condition_interval(pf_interval: float, time_to_act: float = 0.0) -> float:
    """Half the P-F interval, or less where that would not leave the time to act."""
    return max(min(pf_interval / 2, pf_interval - time_to_act), 0.0)


def failure_finding_interval(mtbf: float, availability: float) -> float:
    """The test interval T at which (1 - exp(-T / MTBF)) MTBF / T equals `availability`.

    For a high availability this approaches the usual 2 (1 - availability) MTBF.
    """
    if mtbf <= 0 or not 0 < availability < 1:
        raise ValueError("the MTBF must be above zero and the availability between 0 and 1")
    low, high = 1 - availability, 1 / availability
    for _ in range(100):
        x = math.sqrt(low * high)
        low, high = (x, high) if -math.expm1(-x) / x > availability else (low, x)
    return low * mtbf


def _review(reason: str, *missing: str) -> Decision:
    return Decision("needs_review", reason, missing=missing)


def _failure_finding(case: Case, shortest: float, words: Words) -> Decision:
    if case.required_availability is None or case.mtbf is None:
        facts = {"required_availability": case.required_availability, "mtbf": case.mtbf}
        missing = [name for name, value in facts.items() if value is None]
        reason = f"The failure is hidden; the interval of its test needs {' and '.join(missing)}."
        return _review(reason, *missing)
    interval = failure_finding_interval(case.mtbf, case.required_availability)
    aim = f"{100 * case.required_availability:.6g}% available at an MTBF of {words(case.mtbf)}"
    if interval < shortest:
        reason = f"To be {aim}, it would need a test every {words(interval)}: not practical."
        return Decision("redesign", reason)
    return Decision("failure_finding", f"The failure is hidden; tests keep it {aim}.", interval)


def _renewal(case: Case, interval: float, words: Words) -> Decision:
    task: Task = case.renewal or "restoration_or_discard"
    if case.life is None or case.risk_limit is None:
        kept = ", and may not be renewed less often than today until a risk_limit is stated"
        return Decision(task, f"The item wears out{kept * case.renewal_kept}.", interval)
    limit, safe = f"{100 * case.risk_limit:.3g}%", float(case.life.ppf(case.risk_limit))
    if safe <= 0:
        return Decision("redesign", f"Even a new item is more than {limit} likely to fail.")
    reason = f"The item wears out, and {limit} of its units fail by an age of {words(safe)}."
    return Decision(task, reason, min(interval, safe))


def _no_warning(case: Case) -> str:
    return "Its warning is too short to use" if case.pf_interval else "It gives no warning"


def _open_question(case: Case, words: Words) -> Decision | None:
    """A review, unless the facts rule out both checking the condition and scheduled renewal."""
    if case.pf_interval is None:
        reason = "No scheduled renewal is supported, and the P-F interval is not stated."
        return _review(reason, "pf_interval")
    if case.wears_out is None:
        reason = f"{_no_warning(case)}, and no history or model shows whether it wears out."
        return _review(reason, "wears_out")
    if case.wears_out and case.consequence in HARMFUL:
        reason = "It wears out, but no optimised interval is supported; set a safe life"
        if case.life is not None and case.risk_limit is not None:
            reason += (
                f" (the model reaches risk_limit at {words(float(case.life.ppf(case.risk_limit)))})"
            )
        return _review(f"{reason}.")
    if case.wears_out and case.renewal_pays is not False:
        return _review(_NO_INTERVAL_YET)
    return None


def _last_resort(case: Case) -> Decision:
    age = "renewal would cost more than it saves" if case.wears_out else "it shows no wear-out"
    facts = f"{_no_warning(case)} and {age}"
    if case.consequence in HARMFUL:
        harmed = "people" if case.consequence == "safety" else "the environment"
        return Decision("redesign", f"{facts}, so no task protects {harmed}.")
    return _tolerate(case, facts)


def _tolerate(case: Case, because: str) -> Decision:
    if case.severity >= HAZARDOUS_FROM:
        reason = "Its severity means a hazard, but the consequence is only a cost."
        return _review(reason, "consequence")
    advice = "; as it is critical, consider a redesign" if case.critical else ""
    if case.own_tasks:
        reason = f"{because}, so the plant's own tasks stand{advice}."
        return Decision("simple_task", reason, case.own_interval)
    cost = "output and a repair" if case.consequence == "operational" else "only a repair"
    return Decision("run_to_failure", f"{because}, and a failure costs {cost}{advice}.")
