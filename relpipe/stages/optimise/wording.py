"""Why the best fit's optimum is what it is."""

import math
from dataclasses import dataclass

from relpipe.display import Starts, Unit, duration, number, percent
from relpipe.life.distributions import NeverFails
from relpipe.life.models import wears_out
from relpipe.maintenance.optimum import Optimum
from relpipe.maintenance.policies import Policy
from relpipe.records.fit import Status
from relpipe.records.history import Clock

_THIN = {
    "no_failures": "It has not failed in the records.",
    "too_few_failures": "It has too few failures to show whether it wears out.",
    "no_maximum": "Its failures fix no life model.",
}


@dataclass(frozen=True)
class Wording:
    """The sentences about one item's policy."""

    policy: Policy
    best: Optimum
    optimum: Optimum
    """The model's own. It is `best` unless it gains too little to be advised."""
    today: float | None
    """The interval in use, if there is one."""
    status: Status
    unit: Unit
    clock: Clock

    def reason(self) -> str:
        """Why, in one sentence."""
        policy, best = self.policy, self.best
        if self.status in _THIN:
            return _THIN[self.status]
        by_cost = policy.objective == "cost"
        if best.at_floor:
            return (
                f"This is the longest interval that {_floor(policy)} of units get through without "
                f"a failure; a longer one would {'cost' if by_cost else 'lose'} less."
            )
        if isinstance(policy.model, NeverFails):
            return "The study states that it never fails."
        if by_cost and not policy.repair_cost and math.isinf(self.optimum.interval):
            return "A failure costs nothing, so no renewal can pay."
        multiple = 1 / float(policy.break_even_failures())
        weight = (
            f"a failure costs {number(multiple, 2)} times as much as a renewal"
            if by_cost
            else f"a repair takes {number(multiple, 2)} times as long as a renewal"
        )
        if best is not self.optimum:
            return f"The best plan, to renew {self._when(self.optimum.interval)}, gains under 1%."
        if math.isfinite(best.interval):
            aim = "the least cost" if by_cost else "the greatest availability"
            if policy.action == "minimal_repair":
                return f"Repairs do not stop it ageing, and renewal at this interval gives {aim}."
            return f"Its failure rate rises with age and {weight}, so this interval gives {aim}."
        if not wears_out(policy.model) and self.status == "fitted":
            return "Its failures show no wear-out, so renewing it early would prevent nothing."
        if not wears_out(policy.model):
            return "Its failure rate does not rise with age, so renewing it early prevents nothing."
        if multiple <= 1 and policy.action != "minimal_repair":
            return f"No interval beats running to failure, since {weight}."
        return f"No interval beats running to failure: it wears too little, given that {weight}."

    def _when(self, interval: float | None) -> str:
        time = self._time(interval)
        return f"at an age of {time}" if self.policy.action == "age" else f"every {time}"

    def _time(self, hours: float | None) -> str:
        running = self.clock != "calendar" or self.policy.action == "minimal_repair"
        running &= not isinstance(self.unit, Starts)
        return duration(hours, self.unit) + (" of operation" if running else "")


def _floor(policy: Policy) -> str:
    floor = policy.reliability_floor or 0.0
    return percent(floor, max(len(f"{floor:.6g}") - 4, 0))
