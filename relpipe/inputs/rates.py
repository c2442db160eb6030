"""How often an item fails, per unit and calendar hour, for the risk stages."""

import math
from dataclasses import dataclass

from relpipe import display
from relpipe.inputs.models import given_model
from relpipe.life.models import Model, first_failure
from relpipe.records.history import ItemHistory
from relpipe.risk.rates import Rate, observed_rate
from relpipe.study.life import Life
from relpipe.text import counted
from relpipe.year import HOURS_PER_YEAR


@dataclass(frozen=True)
class RateEvidence:
    """A rate, and the count behind it where it comes from the history and not a given model."""

    rate: Rate
    failures: int | None = None
    hours: float = 0.0
    modelled: bool = False
    """Whether a given model sets the rate, within what a history without failures allows."""
    which: str = ""
    """Words to follow the count, where it is of only some of the item's failures."""

    def __str__(self) -> str:
        if self.failures is None:
            return "the given model"
        years = display.number(self.hours / HOURS_PER_YEAR, 2)
        count = f"{counted(self.failures, 'failure')}{self.which} in {years} unit-years"
        return count + " and the given model" * self.modelled


def failure_rate(history: ItemHistory, life: Life) -> RateEvidence | None:
    """From the history; where that has no failure, 1 / a given model's mean life; else None."""
    failures = sum(sum(unit.failed) for unit in history.stretches)
    hours, lives = sum(unit.end_h for unit in history.stretches), history.lives
    rows = zip(lives.low_h, lives.high_h, lives.count, lives.entry_h, strict=True)
    for low, high, count, entry in rows:
        failures += 0 if high is None else count
        hours += count * ((low if high is None else (low + high) / 2) - entry)
    model = given_model(life)
    given = None if model is None else history.clock_rate / _typical_life(model)
    if hours <= 0:
        return None if given is None else RateEvidence(Rate(given, given, given))
    hours /= history.clock_rate
    rate = observed_rate(failures, hours)
    if not failures and given is not None:
        return RateEvidence(Rate(min(given, rate.high), 0.0, rate.high), 0, hours, modelled=True)
    return RateEvidence(rate, round(failures), hours)


def _typical_life(model: Model) -> float:
    """The mean life; the median where a long tail leaves no mean, since the item does fail."""
    life = first_failure(model)
    mean = float(life.mean())
    return mean if math.isfinite(mean) else float(life.ppf(0.5))
