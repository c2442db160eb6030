"""Gives an item its failure model, with the tests that say how far to trust it."""

from dataclasses import replace

from relpipe.analysis.life.fit_record import checked
from relpipe.analysis.life.models import given_model, history_of, method_of
from relpipe.life.history import History
from relpipe.life.selection import Choice, choose, constant_rate
from relpipe.life.trend import trend_tests
from relpipe.pipeline.job import ItemJob, Notice, Outcome

_STATED = "The study states this model."


def run_item(job: ItemJob) -> Outcome:
    """Choose or take the model, then check it against the history."""
    life, history = job.item.life, history_of(job.history)
    given = given_model(life)
    stated = None if given is None else Choice(given, "given", _STATED, trend_tests(history.units))
    try:
        outcome = checked(job, history, stated or choose(history, method_of(life)))
        outcome.record()  # raises on NaN
    except (ArithmeticError, ValueError) as error:
        return _after_trouble(job, history, stated, error)
    return outcome


def _after_trouble(
    job: ItemJob, history: History, stated: Choice | None, error: Exception
) -> Outcome:
    """The plainest model and a warning, so that one item's numbers cannot stop the others."""
    if stated is not None:
        outcome, effect = checked(job, History(), stated), "its stated model is not checked"
    else:
        cause = "The fit broke down on these failures"
        choice = constant_rate(history, trend_tests(history.units), "no_maximum", cause)
        outcome, effect = checked(job, history, choice), "it gets a constant rate"
    message = (
        f"The analysis of its history broke down ({error}), so {effect}. Look for extreme times "
        "in its history or its life."
    )
    return replace(outcome, warnings=[Notice("fit_broke_down", job.id, message), *outcome.warnings])
