"""From an item's recorded bounds to the choice that is put to the library."""

import math

from relpipe.life.arrays import Floats, rounded
from relpipe.maintenance.advice.choice import Question
from relpipe.maintenance.advice.futures import RUN_TO_FAILURE, Practice
from relpipe.maintenance.advice.practices import Practices
from relpipe.records.advice import Choice, CostCurve, Regime
from relpipe.records.policy import Measure


def practice_of(regime: Regime) -> Practice:
    """As the library takes it."""
    return Practice(regime.interval_h or math.inf, regime.action == "age")


def question_of(
    choice: Choice, practices: Practices, weights: Floats, today: Regime, limit: float
) -> Question:
    """No interval may pass the `limit`, not even today's."""
    return Question(
        practices,
        weights,
        practice_of(today),
        choice.kinds,
        min(choice.step_h or math.inf, limit),
        binding=(today.interval_h or math.inf) > limit,
        in_hours=choice.in_hours,
        shortest=choice.shortest_h,
    )


def cost_curve(question: Question, chosen: Practice, measure: Measure) -> CostCurve:
    """The expected losses around the chosen practice and today's."""
    intervals, losses = question.curve(chosen)
    return CostCurve(
        interval_h=rounded(intervals),
        loss=rounded(losses),
        never=question.expected(RUN_TO_FAILURE),
        today=question.expected(question.today),
        measure=measure,
    )
