"""Failure models as later stages need them: from the study, or from the fit."""

from typing import Literal

import numpy as np

from relpipe.life.arrays import floats
from relpipe.life.bootstrap import Draws, bootstrap
from relpipe.life.competing import Competing
from relpipe.life.distributions import Exponential
from relpipe.life.fitting import Method
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import Model, from_record
from relpipe.life.selection import sample_for
from relpipe.records.advice import AdviseOutput
from relpipe.records.fit import FitOutput, LifeResults
from relpipe.records.history import ItemHistory
from relpipe.study.life import TIMES, Life


def given_model(life: Life) -> Model | None:
    """The model that the study states in full, or None where it has to be fitted."""
    if not life.given:
        return None
    record = {f"{key}_h": getattr(life, key) for key in TIMES}
    plain = {"shape": life.shape, "sigma": life.sigma, "q": life.q, "kind": life.kind or 1}
    return from_record({"model": life.model, **record, **plain})


def fitted_model(life: LifeResults) -> Model:
    """The item's model, on its own clock.

    It is always usable: too few failures give a constant rate, and none give `NeverFails`.
    """
    return from_record({"model": life.model, "kind": life.kind, **life.parameters})


def model_in_plant(fit: FitOutput, advice: AdviseOutput) -> Model:
    """The best fit, or its modes'; for an item that has not failed, the rate of its outlook."""
    if advice.uses_modes:
        return Competing(tuple(fitted_model(part.life) for part in fit.parts), fit.renews_unit)
    return Exponential(advice.unfailed_life_h) if advice.unfailed_life_h else fitted_model(fit.life)


def refits(
    fit: FitOutput,
    history: ItemHistory,
    samples: int,
    rng: np.random.Generator,
    how: Literal["parametric", "non_parametric"] = "parametric",
) -> Draws:
    """The best fit's bootstrap."""
    used = fit.method
    assert used is not None
    method = Method(used.model, used.criterion, used.shape, used.shape_between, used.q, used.kind)
    sample = sample_for(history_of(history), method)
    return bootstrap(method, sample, fitted_model(fit.life), samples, rng, how)


def history_of(record: ItemHistory) -> History:
    """An item's history as arrays."""
    units = tuple(
        Unit(floats(u.events_h), np.array(u.failed, bool), u.end_h, u.new_at_start, u.tag, ongoing)
        for group, ongoing in ((record.units, True), (record.before_gaps, False))
        for u in group
    )
    lives, high = record.lives, np.array(record.lives.high_h, float)
    return History(units, Lives.of(lives.low_h, ~np.isnan(high), lives.count, lives.entry_h, high))
