"""Failure models as later stages need them: from the study, or from the fit."""

import numpy as np

from relpipe.life.arrays import floats
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import Model, from_record
from relpipe.records.fit import LifeResults
from relpipe.records.history import ItemHistory
from relpipe.study.life import Life


def given_model(life: Life) -> Model | None:
    """The model that the study states in full, or None where it has to be fitted."""
    if not life.given:
        return None
    times = ("scale", "location", "mean", "sd", "median")
    record = {f"{key}_h": getattr(life, key) for key in times}
    plain = {"shape": life.shape, "sigma": life.sigma, "q": life.q, "kind": life.kind or 1}
    return from_record({"model": life.model, **record, **plain})


def fitted_model(life: LifeResults) -> Model:
    """The item's model, on its own clock.

    It is always usable: too few failures give a constant rate, and none give `NeverFails`.
    """
    return from_record({"model": life.model, "kind": life.kind, **life.parameters})


def history_of(record: ItemHistory) -> History:
    """An item's history as arrays."""
    units = tuple(
        Unit(floats(u.events_h), np.array(u.failed, bool), u.end_h, u.new_at_start, u.tag, ongoing)
        for group, ongoing in ((record.units, True), (record.before_gaps, False))
        for u in group
    )
    lives, high = record.lives, np.array(record.lives.high_h, float)
    return History(units, Lives.of(lives.low_h, ~np.isnan(high), lives.count, lives.entry_h, high))
