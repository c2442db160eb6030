"""From an item's history to its model, with the reason in a sentence. No files, no randomness."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from relpipe.life.distributions import Exponential, NeverFails, Normal
from relpipe.life.fitting import PROCESSES, Method, NoMaximumError, Sample, fit
from relpipe.life.history import FEWEST_FAILURES, History
from relpipe.life.models import Model, name_of
from relpipe.life.processes import PowerLaw
from relpipe.life.ranking import FEWEST_FOR_LOCATION, Candidate, rank
from relpipe.life.trend import Trend, trend_tests
from relpipe.life.weibull import fit_weibull
from relpipe.life.wording import TITLES, p_value
from relpipe.text import counted

TREND_LEVEL = 0.05
"""The level at which a trend test speaks up."""
STRONG_TREND_LEVEL = 0.01
RISING_EVIDENCE, FALLING_EVIDENCE = 1.0, 2.0
"""How far the power law's log-likelihood must exceed that of Weibull renewals.

A rising rate needs less, because overlooking one costs far more than seeing one that is not there.
"""
FAMILY_EVIDENCE = 8.0
"""How far another distribution's AICc must lie below the Weibull's."""
LOCATION_EVIDENCE = 4.0
"""The handicap of a location: it promises a time free of failures, and AICc flatters it."""
FEWEST_FOR_FAMILY = 15
"""With fewer failures, no other distribution replaces the Weibull."""

Status = Literal["given", "fitted", "too_few_failures", "no_failures", "no_maximum"]
Caution = Literal[
    "trend_not_modelled", "no_location", "least_squares_unsuited", "process_needs_dates"
]


@dataclass(frozen=True, eq=False)
class Choice:
    """An item's model, which is usable whatever the status."""

    model: Model
    status: Status
    reason: str
    trend: Trend
    method: Method | None = None
    """With `sample`, what reproduces the model; both are None where nothing was fitted."""
    sample: Sample | None = None
    ranking: tuple[Candidate, ...] = ()
    """Best first; empty where the choice did not need it."""
    cautions: tuple[Caution, ...] = ()


def choose(history: History, method: Method | None = None, rivals: bool = True) -> Choice:
    """Fit the model that `method` names, or for `auto` the one that the history calls for.

    Without `rivals`, auto chooses only between the Weibull and the power law, which is quicker.
    """
    method, trend = method or Method(), trend_tests(history.units)
    if history.failures == 0:
        seen = "There was no failure" if history.exposure > 0 else "There is no history"
        return Choice(NeverFails(), "no_failures", f"{seen}, so no model can be fitted.", trend)
    if history.exposure == 0:
        reason = "Its failures span no time, so they give no rate."
        return Choice(NeverFails(), "too_few_failures", reason, trend)
    if method.model == "auto":
        return _with_survivors(_automatic(history, method, trend, rivals), history)
    choice = _with_survivors(_named(history, method, trend), history)
    if method.model not in PROCESSES and _drifts(trend):
        return replace(choice, cautions=(*choice.cautions, "trend_not_modelled"))
    return choice


def _with_survivors(choice: Choice, history: History) -> Choice:
    if choice.sample is not history.lives or not (count := history.under_way.time.size):
        return choice
    lives = counted(count, "life", "lives")
    return replace(
        choice, reason=f"{choice.reason} The fit counts {lives} of unknown age at a likely one."
    )


def sample_for(history: History, method: Method) -> Sample:
    """The part of a history that `method` is fitted to."""
    if method.model in PROCESSES:
        return history.runs
    if method.criterion != "likelihood":  # ranks need whole lives
        return history.known_lives
    return history.rate_lives if method.model == "exponential" else history.lives


def _drifts(trend: Trend) -> bool:
    """Whether the gaps change so plainly that no single life distribution can hold."""
    return trend.lewis_robinson is not None and trend.lewis_robinson.p < STRONG_TREND_LEVEL


def constant_rate(history: History, trend: Trend, status: Status, cause: str) -> Choice:
    """Failures over hours, for a history with both that gives no shape for this `cause`."""
    method, lives = Method("exponential"), history.rate_lives
    try:
        model = fit(method, lives)
    except NoMaximumError:  # every life was found failed at its first inspection
        model = Exponential(history.exposure / history.failures)
    reason = f"{cause}, so the failure rate is taken as constant and no wear-out is claimed."
    return Choice(model, status, reason, trend, method, lives)


def _named(history: History, method: Method, trend: Trend) -> Choice:
    """Fit one model, or say why it cannot be fitted."""
    cautions: list[Caution] = []
    if method.model in PROCESSES and not history.units:
        cautions.append("process_needs_dates")
        method = replace(method, model="weibull", q=None)
    unranked = history.known_lives.entry is not None or history.known_lives.until is not None
    if method.criterion == "least_squares" and method.model not in PROCESSES and unranked:
        cautions.append("least_squares_unsuited")
        method = replace(method, criterion="likelihood")
    sample = sample_for(history, method)
    guessed = history.under_way.failures if sample is history.lives else 0
    usable = round(float(sample.failures - guessed))
    if usable < (1 if method.knows_shape or method.model == "exponential" else FEWEST_FAILURES):
        cause = f"{counted(history.failures, 'failure').capitalize()} cannot show a shape"
        if usable < history.failures:
            known = f"only {counted(usable, 'life', 'lives')}" if usable else "no life"
            cause = f"The {counted(history.failures, 'failure')} ended {known} of known length"
        return constant_rate(history, trend, "too_few_failures", cause)
    if method.model == "weibull3" and usable < FEWEST_FOR_LOCATION:
        cautions.append("no_location")
        method = replace(method, model="weibull")
    try:
        model = fit(method, sample)
    except NoMaximumError:
        cause = f"The {TITLES[method.model]} fit has no finite maximum for these failures"
        return constant_rate(history, trend, "no_maximum", cause)
    if method.model == "weibull3" and name_of(model) == "weibull":
        cautions.append("no_location")
        method = replace(method, model="weibull")
    reason = _as_asked(method, round(float(sample.failures)), cautions)
    return Choice(model, "fitted", reason, trend, method, sample, cautions=tuple(cautions))


def _as_asked(method: Method, failures: int, cautions: list[Caution]) -> str:
    basis = counted(failures, "failure")
    if "no_location" in cautions:
        return f"The {basis} give the location no best value, so the Weibull has two parameters."
    if "process_needs_dates" in cautions:
        return f"Separate lives show no repairs, so a Weibull is fitted to the {basis}."
    if method.shape is not None:
        return f"The study states the shape, and the scale is fitted to {basis}."
    if method.shape_between is not None:
        low, high = method.shape_between
        return f"The study puts the shape between {low:g} and {high:g}, weighed against {basis}."
    how = "least squares" if method.criterion == "least_squares" else "maximum likelihood"
    return f"The study names this model, which is fitted to {basis} by {how}."


def _automatic(history: History, method: Method, trend: Trend, rivals: bool) -> Choice:
    """The power law where it is the likelier, else the Weibull unless another is clearly better."""
    if (why := _against_renewal(history, trend)) is not None:
        choice = _named(history, replace(method, model="power_law"), trend)
        if isinstance(choice.model, PowerLaw):
            reason = _power_law_reason(why, choice.model, history)
            return replace(choice, reason=reason)
    choice = _named(history, replace(method, model="weibull"), trend)
    cautions: tuple[Caution, ...] = ("trend_not_modelled",) if _drifts(trend) else ()
    choice = replace(choice, cautions=(*choice.cautions, *cautions))
    if choice.status != "fitted" or method.knows_shape:
        return choice
    opening = _renewal_opening(trend)
    if not rivals:
        return replace(choice, reason=_sentence(f"{opening}the Weibull is kept."))
    if history.known_lives.failures < FEWEST_FOR_FAMILY:
        few = counted(round(float(history.known_lives.failures)), "failure")
        few += " of known age" * bool(history.under_way.failures)
        reason = f"{opening}{few} are too few to prefer another distribution to the Weibull."
        return replace(choice, reason=_sentence(reason))
    ranking = rank(history.lives)
    weibull = next(candidate for candidate in ranking if candidate.name == "weibull")
    rival = min(
        (candidate for candidate in ranking if _usable(candidate, method)),
        key=lambda candidate: candidate.aicc + LOCATION_EVIDENCE * (candidate.name == "weibull3"),
    )
    lead = weibull.aicc - rival.aicc
    if lead >= FAMILY_EVIDENCE:
        other = _named(history, replace(method, model=rival.name), trend)
        if other.status == "fitted" and name_of(other.model) == rival.name:
            clause = f"the {TITLES[rival.name]} fits clearly better than the Weibull"
            reason = _sentence(f"{opening}{clause} (AICc lower by {lead:.0f}).")
            return replace(other, reason=reason, ranking=ranking, cautions=choice.cautions)
    reason = _sentence(f"{opening}no other distribution is clearly better than the Weibull.")
    return replace(choice, reason=reason, ranking=ranking)


def _usable(candidate: Candidate, method: Method) -> bool:
    """Whether maintenance can be planned on it: a finite mean, and no lives below zero."""
    model = candidate.distribution
    if model is None:
        return candidate.name == "weibull"
    if candidate.name == "gamma" and method.criterion == "least_squares":
        return False
    negative = isinstance(model, Normal) and model.cdf(0.0) > 0.01
    return candidate.name == "weibull" or bool(np.isfinite(model.mean()) and not negative)


def _against_renewal(history: History, trend: Trend) -> str | None:
    """The evidence that repairs leave the item as old, where it is strong enough to act on.

    A trend test alone is not: one renewal history in twenty shows a trend by chance, and bursts
    of failures fool Laplace's test more often. The power law must also be the likelier model.
    Preventive renewals reset the age and so hide wear from tests on the calendar; with them, the
    likelihood decides alone.
    """
    if not history.units or history.lifetimes.failures > history.failures / 2:
        return None
    runs = history.runs.without_ties().batch()
    if runs.failures[0] < FEWEST_FAILURES:
        return None
    old, new = fit_weibull(runs.as_lives(1.0)), fit_weibull(runs.as_lives(0.0))
    if not (old.found[0] and new.found[0]):
        return None
    gain = float(old.peak[0] - new.peak[0])
    likelier = gain >= (RISING_EVIDENCE if old.shape[0] > 1 else FALLING_EVIDENCE)
    if likelier and history.renewals:
        return f"log-likelihood {gain:.1f} above that of repairs as new"
    tests = {"Laplace": trend.laplace, "Lewis-Robinson": trend.lewis_robinson}
    if not history.assumes_new:  # this test hangs on where age zero lies
        tests["MIL-HDBK-189"] = trend.mil_hdbk_189
    spoke = {name: test.p for name, test in tests.items() if test and test.p < TREND_LEVEL}
    if likelier and spoke:
        name = next(iter(spoke))
        return f"{name} {p_value(spoke[name])}"
    # Bursts favour Weibull renewals with a shape below 1, however plain the trend under them.
    plain = all(spoke.get(name, 1.0) < STRONG_TREND_LEVEL for name in ("Laplace", "Lewis-Robinson"))
    if plain and new.shape[0] < 1 and not history.renewals:
        return f"Lewis-Robinson {p_value(spoke['Lewis-Robinson'])}"
    return None


def _power_law_reason(evidence: str, model: PowerLaw, history: History) -> str:
    since = "the last preventive renewal" if history.renewals else "the start"
    if model.shape > 1:
        return (
            f"Failures come faster with time since {since} ({evidence}), so repairs are taken "
            "to leave it as old and the power law is used."
        )
    return (
        f"Failures come more slowly with time since {since} ({evidence}), so the power law is "
        "used and no wear-out is claimed."
    )


def _renewal_opening(trend: Trend) -> str:
    test = trend.lewis_robinson
    if test is None:
        return ""
    if test.p >= TREND_LEVEL:
        return f"There is no clear trend (Lewis-Robinson {p_value(test.p)}), and "
    return (
        f"The power law is not clearly better, despite a trend (Lewis-Robinson {p_value(test.p)}), "
        "and "
    )


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
