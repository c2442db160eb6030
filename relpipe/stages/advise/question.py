"""From an item's models, costs and limits to the choice that is put to the library."""

import math

import numpy as np
from scipy import optimize

from relpipe.inputs.cases import Renewals
from relpipe.inputs.costs import costs_of_mode
from relpipe.inputs.open_models import OpenModels
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.choice import Question
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Futures, Practice
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.pipeline.job import ItemJob
from relpipe.records.policy import OptimiseOutput
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_HORIZON_H = 10 * HOURS_PER_YEAR
_LIVES_IN_THE_LONG_RUN = 20
_MOSTLY_UNSEEN, _REACH = 0.75, 3.0
"""Renewals can hide wear. Where this share of units outlive the oldest age on record, an interval
grows to at most so many times that age."""


def prices(models: OpenModels, best: OptimiseOutput) -> tuple[Floats, Floats]:
    """The cost and the hours on the item's clock of each source's failure, then of a renewal."""
    terms, rate = best.terms, models.history.clock_rate
    assert terms is not None
    own = [costs_of_mode(s.of, models.history) if s.of.names else None for s in models.sources]
    costs = [
        c.repair_cost if c and best.in_money and c.repair_cost is not None else terms.repair_cost
        for c in own
    ]
    hours = [c.repair_h * rate if c else terms.repair_h for c in own]
    return floats([*costs, terms.preventive_cost]), floats([*hours, terms.preventive_h])


def question_of(
    job: ItemJob, models: OpenModels, futures: Futures, best: OptimiseOutput, today: Practice
) -> Question:
    """The limits are a floor on reliability, and how far beyond its records an interval may go."""
    history, terms, renewals = job.history, best.terms, Renewals(job.item, job.history)
    assert terms is not None
    bare_hours = UNIT_HOURS[job.study.study.time_unit] == 1 and not history.dated
    longest, in_hours = math.inf, history.clock != "calendar" or bare_hours
    if renewals.unrecorded:
        longest = today.interval
    elif renewals.interval and futures.reliability(renewals.oldest) > _MOSTLY_UNSEEN:
        reach = max(_REACH * renewals.oldest, renewals.interval)
        longest = planners_interval(0.75 * reach, 1.05 * reach, lambda each: -each, in_hours)
    floor = (
        math.inf if terms.reliability_floor is None else _floor(futures, terms.reliability_floor)
    )
    kind = job.item.policy.kind
    return Question(
        futures,
        prices(models, best)[terms.objective != "cost"],
        _horizon(models, futures, renewals.oldest),
        today,
        (False, True) if kind == "auto" else (kind == "age",),
        min(longest, floor),
        binding=today.interval > floor,
        in_hours=in_hours,
    )


def break_even_ratio(models: OpenModels, rng: np.random.Generator) -> float | None:
    """How many renewals a failure must cost before renewing pays; None if it hardly ever does."""
    futures = models.futures(rng)
    weights = floats([10.0] * len(models.sources) + [1.0])
    return Question(futures, weights, _horizon(models, futures, 0.0), RUN_TO_FAILURE).break_even()


def _horizon(models: OpenModels, futures: Futures, oldest: float) -> float:
    life = float(np.median(futures.ages_at(1.0)))
    if not models.in_service:
        return _LIVES_IN_THE_LONG_RUN * life
    return max(_HORIZON_H * models.history.clock_rate, min(life, oldest))


def _floor(futures: Futures, least: float) -> float:
    """The age that this share of new units reach, on average over the models."""

    middle = math.log(np.median(futures.ages_at(1.0)))
    return math.exp(
        optimize.brentq(
            lambda x: futures.reliability(math.exp(x)) - least, middle - 80, middle + 80
        )
    )
