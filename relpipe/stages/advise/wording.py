"""Why an item's advice is what it is, and the warnings that go with it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from relpipe import display
from relpipe.inputs.cases import Renewals
from relpipe.maintenance.advice.choice import Decision
from relpipe.pipeline.job import ItemJob
from relpipe.records.advice import Knowledge, ModeResults, Regime
from relpipe.records.fit import FitOutput
from relpipe.records.history import UNCLASSIFIED
from relpipe.records.notices import Code, Message
from relpipe.records.policy import OptimiseOutput
from relpipe.text import some_of

_LIKELY = 0.8


@dataclass(frozen=True)
class Wording:
    """`decision` is None where the model is given, or nothing could be weighed."""

    job: ItemJob
    fit: FitOutput
    best: OptimiseOutput
    renewals: Renewals
    today: Regime
    advised: Regime
    knowledge: Knowledge | None
    decision: Decision | None
    modes: dict[str, ModeResults]
    break_even_ratio: float | None

    def reason(self) -> str:
        """Why, and what a renewal does for each mode."""
        named = {name: mode.pattern for name, mode in self.modes.items() if name != UNCLASSIFIED}
        wearing = [name for name, pattern in named.items() if pattern == "wear"]
        others = [name for name, pattern in named.items() if pattern in ("early", "random")]
        sentences = [self._why()]
        if wearing:
            sentences.append(f"A renewal prevents the failures of {some_of(wearing, 4)}.")
        if others:
            opening = "It cannot prevent those" if wearing else "A renewal cannot prevent failures"
            sentences.append(f"{opening} of {some_of(others, 4)}.")
        if ratio := self.break_even_ratio:
            times = display.number(ratio, 2)
            sentences.append(
                f"Planned renewals pay if a failure costs over {times} times as much as a renewal."
            )
        return " ".join(filter(None, sentences))

    def _why(self) -> str:
        known, decision, policy = self.knowledge, self.decision, self.best.policy
        if policy is None:
            return self.best.instead
        if known is None:
            within = self.advised == self.today and policy.interval_h
            return "Today's is within 1% of the best." if within else policy.reason
        if decision is None:
            return "It has no history from which to judge a change."
        wear = f"The chance that it wears out is {display.chance(known.p_wears_out)}"
        if not decision.changes:
            return f"{wear}, and no change promises a saving that is worth its risk."
        if not self.advised.interval_h:
            return f"{wear}, and renewals are expected to cost more than they save."
        floor = self.job.item.policy.reliability_floor
        if floor and decision.at_limit:
            return f"{wear}. A longer interval would break its reliability floor."
        if decision.at_limit:
            return (
                f"{wear}. The records show too little of older units to advise a longer interval."
            )
        if self.advised.from_renewal and known.p_modes >= 0.5:
            return f"{wear}. A repair renews only one part, so it does not restart the interval."
        if self.advised.from_renewal and known.p_repair_renews < _LIKELY:
            return f"{wear}. Repairs may only patch it, so they do not restart the interval."
        restarts = (
            "do not restart" if self.advised.from_renewal else "probably renew it, and restart"
        )
        return f"{wear}. Repairs {restarts} the interval."

    def difference(self) -> str:
        """One sentence, where the best fit on its own would lead somewhere else."""
        policy, advised = self.best.policy, self.advised
        if self.decision is None or policy is None or not self.fit.life.known:
            return ""
        own = Regime(action=policy.action, interval_h=policy.interval_h)
        low, high = policy.window_h or (math.inf, None)
        inside = (low or 0) <= (advised.interval_h or math.inf) <= (high or math.inf)
        if inside and (own.from_renewal == advised.from_renewal or not advised.interval_h):
            return ""
        would = f"renew {self._when(own)}" if own.interval_h else "run it to failure"
        if self.knowledge and self.knowledge.p_modes >= 0.5:
            return (
                f"One fit to all its failures would {would}, but the advice models each failure "
                "mode separately."
            )
        return (
            f"The best fit alone would {would}, but the advice also weighs the other models that "
            "its history leaves open, and the units' ages today."
        )

    def notices(self, unfailed_h: float | None) -> Iterator[Message]:
        """What the reader should know of today's practice, and of an item that has not failed."""
        renewals, unit, weighed = self.renewals, self.job.unit, self.best.policy
        if weighed and renewals.interval and not self.job.item.preventive.interval:
            yield (
                Code.INTERVAL_NOT_STATED,
                f"The history holds {renewals.count} preventive renewals, typically "
                f"{self._when(self.today)}, and any saving is measured against that. "
                "State preventive.interval to measure it against the interval in your plans.",
            )
        if self.decision and renewals.unrecorded:
            yield (
                Code.RENEWALS_NOT_RECORDED,
                f"The study says that it is renewed {self._when(self.today)}, but its history "
                "holds no renewal. Its ages may be overstated, so no longer interval is advised. "
                "Select the orders of those renewals under renewal.",
            )
        if early := {n: m.soon_after_work for n, m in self.modes.items() if m.soon_after_work}:
            counts = [
                f"{name} ({found.failures}, where chance would give {found.expected:.1f})"
                for name, found in early.items()
            ]
            within = display.duration(next(iter(early.values())).within_h, unit, 2)
            yield (
                Code.EARLY_FAILURES,
                f"Too many failures come within {within} of a repair or renewal: "
                f"{some_of(counts, 3)}. That points at workmanship, parts or a fault that was not "
                "found, and a shorter interval will not help.",
            )
        unknown = [name for name in self.job.item.modes if name not in self.modes]
        if unknown and self.job.history.failures:
            yield (
                Code.MODE_NOT_IN_HISTORY,
                f"None of its failures has the mode {some_of(unknown)}, so the keys under that "
                "name have no effect. Check the spelling, and the source's modes or columns.mode.",
            )
        if self.fit.life.status != "no_failures":
            return
        counted = "the diagram and every plant figure count it as perfect"
        if unfailed_h:
            counted = f"it is counted as failing once in {display.duration(unfailed_h, unit, 2)}"
        if bound := self.fit.life.rate_upper_per_h:
            yield (
                Code.NO_FAILURES,
                "It has no failure on record. That shows only that its MTBF is probably above "
                f"{display.duration(1 / bound, unit, 2)}. For now, {counted}. State its life if "
                "you know it.",
            )
        else:
            like = ", like the plant's other items" if unfailed_h else ""
            yield (
                Code.NO_HISTORY,
                f"It has neither a history nor a stated life, so {counted}{like}. Check its tags, "
                "or state its life; model never_fails says that it cannot fail.",
            )

    def _when(self, regime: Regime) -> str:
        running = self.job.history.clock != "calendar" and not self.job.history.in_starts
        time = display.duration(regime.interval_h or 0.0, self.job.unit) + " of operation" * running
        return f"every {time}" if regime.from_renewal else f"at an age of {time}"
