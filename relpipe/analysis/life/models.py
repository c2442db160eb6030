"""Failure models as later stages need them: from the study, or from the fit stage's outcome."""

import numpy as np

from relpipe.life.arrays import floats
from relpipe.life.fitting import Method, Sample
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import Model, from_record, wears_out
from relpipe.life.selection import sample_for
from relpipe.pipeline.job import Json, Outcome
from relpipe.study.life import Life


def given_model(life: Life) -> Model | None:
    """The model that the study states in full, or None where it has to be fitted."""
    if not life.given:
        return None
    times = ("scale", "location", "mean", "sd", "median")
    record = {f"{key}_h": getattr(life, key) for key in times}
    plain = {"shape": life.shape, "sigma": life.sigma, "q": life.q, "kind": life.kind or 1}
    return from_record({"model": life.model, **record, **plain})


def fitted_model(outcome: Outcome) -> Model:
    """The item's model, on its own clock.

    It is always usable: too few failures give a constant rate, and none give `NeverFails`.
    """
    return from_record(outcome.results["life"])


def current_ages(outcome: Outcome) -> list[float]:
    """Each unit's age today, as its model counts it; empty without a dated history.

    That is the time since the last event for a life distribution, the time since the last
    renewal for a power law, and the virtual age for a Kijima model.
    """
    return [float(age) for age in outcome.detail.get("ages_h", [])]


def claims_wear_out(outcome: Outcome) -> bool:
    """Whether the item's failure rate rises with age, so that preventive work could pay."""
    return wears_out(fitted_model(outcome))


def method_of(life: Life) -> Method:
    """How to fit a life that is not given."""
    return Method(life.model, life.method, life.shape, life.shape_between, life.q, life.kind or 1)


def history_of(record: Json) -> History:
    """An item's history as ingest stores it."""
    units = tuple(
        Unit(unit["events_h"], unit["failed"], unit["end_h"], unit["new_at_start"], unit["tag"])
        for unit in record["units"]
    )
    low, high, count, entry = (
        floats(record["lives"][key]) for key in ("low_h", "high_h", "count", "entry_h")
    )
    return History(units, Lives.of(low, ~np.isnan(high), count, entry, high))


def refit_of(outcome: Outcome, history: Json) -> tuple[Method, Sample] | None:
    """The method and the sample that gave the fit stage's model; None where nothing was fitted."""
    stored = outcome.detail["method"]
    if stored is None:
        return None
    between = stored["shape_between"]
    method = Method(**(stored | {"shape_between": between and tuple(between)}))
    return method, sample_for(history_of(history), method)
