"""Failure models as later stages need them: from the study, or from the fit stage's outcome."""

from typing import TYPE_CHECKING

from relpipe.life.models import Model, from_record, wears_out
from relpipe.study.life import Life

if TYPE_CHECKING:
    from relpipe.pipeline.job import Outcome


def given_model(life: Life) -> Model | None:
    """The model that the study states in full, or None where it has to be fitted."""
    if not life.given:
        return None
    times = ("scale", "location", "mean", "sd", "median")
    record = {f"{key}_h": getattr(life, key) for key in times}
    plain = {"shape": life.shape, "sigma": life.sigma, "q": life.q, "kind": life.kind or 1}
    return from_record({"model": life.model, **record, **plain})


def fitted_model(outcome: "Outcome") -> Model:
    """The item's model, on its own clock.

    It is always usable: too few failures give a constant rate, and none give `NeverFails`.
    """
    return from_record(outcome.results["life"])


def current_ages(outcome: "Outcome") -> list[float]:
    """Each unit's age today, as its model counts it; empty without a dated history.

    That is the time since the last event for a life distribution, the time since the last
    renewal for a power law, and the virtual age for a Kijima model.
    """
    return [float(age) for age in outcome.detail.get("ages_h", [])]


def claims_wear_out(outcome: "Outcome") -> bool:
    """Whether the item's failure rate rises with age, so that preventive work could pay."""
    return wears_out(fitted_model(outcome))
