"""From an item's models, costs and limits to the bounds of its choice."""

import math

import scipy  # its slow parts load on first use

from relpipe.inputs.cases import Renewals, day_of
from relpipe.inputs.costs import costs_of_mode
from relpipe.inputs.models import fitted_model
from relpipe.inputs.open_models import OpenModels
from relpipe.life.arrays import Floats, floats
from relpipe.life.models import first_failure
from relpipe.maintenance.advice.choice import Question
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Futures
from relpipe.maintenance.advice.horizon import Horizon
from relpipe.maintenance.advice.intervals import planners_interval
from relpipe.maintenance.advice.practices import Practices
from relpipe.pipeline.job import ItemJob
from relpipe.records.advice import Action, Choice
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.policy import OptimiseOutput
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_HORIZON_H = 10 * HOURS_PER_YEAR
_LIVES_IN_THE_LONG_RUN = 20
_FEWEST_DAYS = 14  # of an interval, where failures are dated only by the day
_MOSTLY_UNSEEN, _STEP = 0.6, 2.0
"""Renewals hide wear. While this share of units would outlive the oldest age on record, an interval
grows to at most so many times that age, over the square of the share."""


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


def choice_of(job: ItemJob, futures: Futures, renewals: Renewals, calendar: Action) -> Choice:
    """The horizon, and the intervals that may be advised."""
    kind = job.item.policy.kind
    return Choice(
        horizon_h=_horizon(job.history, futures, renewals.oldest),
        kinds=[False, True] if kind == "auto" else [kind == "age"],
        shortest_h=_FEWEST_DAYS * day_of(job.history),
        step_h=_step_h(job, futures, renewals),
        oldest_h=renewals.oldest,
        in_hours=_in_hours(job),
        by_calendar=calendar,
    )


def break_even_ratio(models: OpenModels) -> float | None:
    """How many renewals a failure must cost before renewing pays; None if it hardly ever does."""
    if models.history.timeless and models.history.in_service:
        return None  # Units in service are weighed over years.
    futures = models.futures()
    weights = floats([10.0] * len(models.sources) + [1.0])
    practices = Practices(futures, Horizon(_horizon(models.history, futures, 0.0)))
    shortest = _FEWEST_DAYS * day_of(models.history)
    return Question(practices, weights, RUN_TO_FAILURE, shortest=shortest).break_even()


def _horizon(history: ItemHistory, futures: Futures, oldest: float) -> float:
    life = futures.age_at(1.0)
    if not history.in_service:
        return _LIVES_IN_THE_LONG_RUN * life
    return max(_HORIZON_H * history.clock_rate, min(life, oldest))


def _step_h(job: ItemJob, futures: Futures, renewals: Renewals) -> float | None:
    if renewals.unrecorded or not renewals.interval:
        return renewals.interval
    if (unseen := futures.reliability(max(renewals.oldest, 1e-9))) <= _MOSTLY_UNSEEN:
        return None
    reach = max(_STEP * renewals.oldest / unseen**2, renewals.interval)
    step = planners_interval(0.75 * reach, 1.05 * reach, lambda each: -each, _in_hours(job))
    return max(step, renewals.interval)


def floor_h(job: ItemJob, futures: Futures) -> float:
    """The age that the floor's share of new units reach, on average over the models."""
    if (least := job.item.policy.reliability_floor) is None:
        return math.inf
    if job.item.life.given:
        return float(first_failure(fitted_model(job.read(FitOutput).life)).ppf(1 - least))
    middle = math.log(futures.age_at(1.0))
    return math.exp(
        scipy.optimize.brentq(
            lambda x: futures.reliability(math.exp(x)) - least, middle - 80, middle + 80
        )
    )


def _in_hours(job: ItemJob) -> bool:
    bare_hours = UNIT_HOURS[job.study.study.time_unit] == 1 and not job.history.dated
    return job.history.clock != "calendar" or bare_hours
