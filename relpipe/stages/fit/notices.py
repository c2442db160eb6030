"""The warnings of the fit stage: what is doubtful about an item's model, and what to do."""

from collections.abc import Iterator

import numpy as np

from relpipe import display
from relpipe.life.assessment import LEVEL, Assessment
from relpipe.life.distributions import Distribution, Exponential, NeverFails, Normal
from relpipe.life.models import name_of, wears_out
from relpipe.life.processes import PowerLaw
from relpipe.life.selection import STRONG_TREND_LEVEL
from relpipe.life.wording import TITLES, p_value
from relpipe.records.notices import Code, Message
from relpipe.text import counted

_FAR_OUTSIDE = 10
_TOO_REGULAR = 0.15  # from B10 to B90, as a share of the median: a Weibull shape of 20
_SHARPEST_WEAR, _BY_CHANCE = 0.45, 1e-4  # The first is that share for a shape of about 6.
_MISFITS = "Look for mixed failure modes, bursts, or dates too coarse for its short lives."
_STATE_A_SHAPE = "If you know how it wears, state life.shape or life.shape_between for it."
_CAUTIONS = {
    "no_location": (
        Code.NO_MAXIMUM,
        "The three-parameter Weibull has no best location between zero and the first failure, "
        "so the Weibull with two parameters is used.",
    ),
    "least_squares_unsuited": (
        Code.LEAST_SQUARES_UNSUITED,
        "Least squares needs exact failure ages observed from new, which this history does not "
        "have, so maximum likelihood is used.",
    ),
    "process_needs_dates": (
        Code.PROCESS_NEEDS_DATES,
        "A power law or Kijima model needs work orders or recurrences, and this item has only "
        "separate lives, so a Weibull is used.",
    ),
}


def notices(checks: Assessment, unit: display.Unit) -> Iterator[Message]:
    """Every warning about one item, with times in `unit`."""
    yield from _thin_data(checks)
    yield from (_CAUTIONS[caution] for caution in checks.choice.cautions if caution in _CAUTIONS)
    yield from _assumptions(checks, unit)
    yield from _failed_tests(checks, unit)


def _thin_data(checks: Assessment) -> Iterator[Message]:
    choice = checks.choice
    if choice.status in ("too_few_failures", "no_maximum"):
        advice = _STATE_A_SHAPE
        if isinstance(choice.model, NeverFails):
            advice = "State the period that the history covers, under observed."
        elif checks.asked.knows_shape:
            advice = "If it was new when the history begins, set observed.new_at_start."
        yield Code[choice.status.upper()], f"{choice.reason} {advice}"


def _assumptions(checks: Assessment, unit: display.Unit) -> Iterator[Message]:
    model, history, fitted = checks.choice.model, checks.history, checks.choice.status == "fitted"
    if isinstance(model, Normal) and model.cdf(0.0) > 0.01:
        yield (
            Code.NEGATIVE_LIVES,
            f"The normal model puts {display.percent(float(model.cdf(0.0)))} of lives below "
            "zero, and these count as failing at once. A Weibull would suit it better.",
        )
    if not fitted:
        return
    if isinstance(model, Distribution):
        median, oldest = float(model.ppf(0.5)), float(np.max(history.lives.latest, initial=0.0))
        if median > _FAR_OUTSIDE * oldest > 0:
            yield (
                Code.FAR_OUTSIDE_DATA,
                f"The fitted median life, {display.duration(median, unit, 2)}, is far outside the "
                f"data: the oldest life observed is {display.duration(oldest, unit)}. Do not "
                "rely on the model, or on its mean life, much beyond that age.",
            )
        early, late = model.ppf([0.1, 0.9]).tolist()
        if late - early < _TOO_REGULAR * median and not checks.asked.knows_shape:
            found = (
                "The fit says that nearly every unit fails close to an age of "
                f"{display.duration(median, unit)}, which is more regular than wear usually is. "
            )
            n = history.failures
            if n * ((late - early) / median / _SHARPEST_WEAR) ** (n - 1) < _BY_CHANCE:
                ask = "Leave planned work out of the failures, or state life.shape_between."
                yield Code.TOO_REGULAR, found + ask
            else:
                yield Code.TOO_FEW_FAILURES, found + "So few may have fallen together by chance."
    holds_ties = isinstance(model, PowerLaw | Exponential)
    if (left_out := history.instant_failures) and not holds_ties:
        yield (
            Code.INSTANT_FAILURES,
            f"The fit leaves out {counted(left_out, 'failure')} at age zero or at the very "
            "moment of the event before, since no life lies between. Check for double entries.",
        )
    if checks.is_process and history.lifetimes.time.size:
        yield (
            Code.LIFETIMES_NOT_USED,
            "Its model describes repairs, so the fit uses its dated events and not its "
            "separate lifetimes. Give those an item of their own to fit them.",
        )
    if checks.is_process and wears_out(model) and (history.assumes_new or not history.renewals):
        doubts = []
        if history.assumes_new:
            doubts.append("Its age at the start is unknown, so age is counted from there.")
        if not history.renewals:
            doubts.append(
                "The history has no preventive renewal, so nothing shows that one would bring "
                "the failure rate back down; any advice to renew assumes so."
            )
        yield Code.RENEWAL_UNPROVEN, " ".join(["It fails more often as it ages.", *doubts])


def _failed_tests(checks: Assessment, unit: display.Unit) -> Iterator[Message]:
    choice, trend = checks.choice, checks.choice.trend
    title, given = TITLES[name_of(choice.model)], choice.status == "given"
    if "trend_not_modelled" in choice.cautions and trend.lewis_robinson:
        rising = trend.lewis_robinson.statistic > 0
        yield (
            Code.TREND_NOT_MODELLED,
            f"Its failures are becoming {'more' if rising else 'less'} frequent "
            f"({p_value(trend.lewis_robinson.p)}), but the {title} model treats all years alike "
            f"and so {'understates' if rising else 'overstates'} today's rate. Look for the "
            "cause; then fit only the recent history, or try model kijima or power_law.",
        )
    serial = trend.serial_correlation
    renewing = choice.status == "fitted" and not checks.is_process
    steady = renewing and "trend_not_modelled" not in choice.cautions
    if steady and serial and serial.statistic > 0 and serial.p < STRONG_TREND_LEVEL:
        yield (
            Code.FAILURES_IN_BURSTS,
            f"Short times between failures follow each other ({p_value(serial.p)}), which the "
            f"{title} model cannot show, so its ranges are too narrow. If one fault causes "
            "several orders, widen merge_within.",
        )
    if (test := checks.fit_test) and test.p <= LEVEL:
        advice = "Check its parameters." if given else _MISFITS
        yield (
            Code.FIT_REJECTED,
            f"The {title} model does not describe its failures well ({p_value(test.p)}), so "
            f"treat its figures as rough. {advice}",
        )
    if (pooling := checks.pooling) and pooling.verdict.p <= LEVEL:
        surprise = np.abs(pooling.observed - pooling.expected) / np.sqrt(pooling.expected + 1e-9)
        odd = int(np.argmax(surprise))
        yield (
            Code.UNITS_DIFFER,
            f"Its units do not fail alike ({p_value(pooling.verdict.p)}): "
            f"{checks.history.units[odd].tag} had {display.count(pooling.observed[odd])} of the "
            f"failures compared, where {display.number(pooling.expected[odd], 2)} would be its "
            "share. Consider making it an item of its own.",
        )
    if (backtest := checks.backtest) and not backtest.ok:
        period, _, low, high = backtest.prediction
        source = "The stated model" if given else "A fit to the earlier history"
        ends = display.span([low, high if np.isfinite(high) else None], display.number)
        ends = ends if np.isfinite(low) else "countless"
        yield (
            Code.BACKTEST_FAILED,
            f"{source} predicts {ends} failures in the last {display.duration(period, unit)}, "
            f"but the history has {backtest.observed:,}. "
            + ("Check the model." if given else "Its past may be a poor guide to its future."),
        )
