"""An item's model and its checks, as the fit stage stores them."""

from dataclasses import asdict, replace
from functools import partial

from relpipe.analysis.life.fit_curves import curves
from relpipe.analysis.life.fit_notices import notices
from relpipe.analysis.life.models import method_of
from relpipe.life.arrays import floats
from relpipe.life.assessment import LEVEL, Assessment, life_figures
from relpipe.life.bounds import rate_upper_bound
from relpipe.life.fitting import Method
from relpipe.life.history import History
from relpipe.life.models import name_of, to_record
from relpipe.life.prediction import Prediction
from relpipe.life.processes import PowerLaw
from relpipe.life.selection import Choice
from relpipe.life.wording import TITLES
from relpipe.pipeline.job import ItemJob, Json, Notice, Outcome
from relpipe.streams import stream
from relpipe.year import HOURS_PER_YEAR


def checked(job: ItemJob, history: History, choice: Choice) -> Outcome:
    """The outcome for one choice of model, held against `history`."""
    life = job.item.life
    asked = Method() if life.given else method_of(life)
    if choice.status == "no_maximum":  # the backtest is of what is used
        asked = replace(asked, model="exponential", shape=None, shape_between=None)
    checks = Assessment(
        history,
        choice,
        asked,
        partial(stream, job.study.study.seed, job.id),
        job.study.bootstrap.confidence,
        life.backtest,
        life.forecast or HOURS_PER_YEAR * job.history["clock_rate"],
    )
    trend = {
        name: {"statistic": None, "p": None} if verdict is None else verdict._asdict()
        for name, verdict in vars(choice.trend).items()
    }
    warnings = [
        Notice(code, job.id, message)
        for code, message in notices(checks, job.study.study.time_unit)
    ]
    return Outcome({"trend": trend, "life": _life(checks)}, _detail(checks), warnings)


def _life(checks: Assessment) -> Json:
    """The public record. Every key is always there, so that scripts need not look first."""
    choice, history = checks.choice, checks.history
    test, errors, pooling, backtest = (
        checks.fit_test,
        checks.curve_errors,
        checks.pooling,
        checks.backtest,
    )
    thin = choice.status in ("no_failures", "too_few_failures", "no_maximum")
    most = rate_upper_bound(history.failures, history.exposure, checks.confidence)
    return {
        **to_record(choice.model),
        "status": choice.status,
        "reason": choice.reason,
        "method": choice.method and choice.method.criterion,
        **({"b10_h": None, "mean_life_h": None} | _floats(life_figures(choice.model))),
        "rate_upper_per_h": most if thin else None,
        "bounds": checks.bounds,
        "fit_test": test and {"test": test.test, "statistic": test.statistic, "p": test.p},
        "curve_errors": errors and errors._asdict(),
        "pooling": pooling and pooling.verdict._asdict(),
        "backtest": backtest and _predicted(backtest.prediction) | {"observed": backtest.observed},
        "forecast": checks.forecast and _predicted(checks.forecast) | _intensities(checks),
    }


def _intensities(checks: Assessment) -> Json:
    """For a power law, the failure rate of all units today and at the end of the forecast."""
    model, ages = checks.choice.model, floats(checks.ages or [0.0])
    rates: list[float | None] = [None, None]
    if isinstance(model, PowerLaw):
        rates = [model.intensity(ages + hours).sum() for hours in (0.0, checks.horizon)]
    return dict(zip(("rate_now_per_h", "rate_at_end_per_h"), rates, strict=True))


def _floats(figures: Json) -> Json:
    return {key: float(value) for key, value in figures.items()}


def _predicted(prediction: Prediction) -> Json:
    return {
        "period_h": prediction.horizon,
        "expected": prediction.expected,
        "range": [prediction.low, prediction.high],
    }


def _detail(checks: Assessment) -> Json:
    choice, history = checks.choice, checks.history
    test, pooling, backtest = checks.fit_test, checks.pooling, checks.backtest
    shaped = choice.status == "fitted"
    name = name_of(choice.model)
    return {
        "title": TITLES[name],
        "method": choice.method and asdict(choice.method),
        "ages_h": checks.ages,
        "units": len(history.units),
        "evidence": {
            "failures": round(float(checks.sample.failures)) if shaped else history.failures,
            "fit_rejected": test is not None and test.p <= LEVEL,
            "units_differ": pooling is not None and pooling.verdict.p <= LEVEL,
            "repair_unclear": checks.repair_unclear,
            "backtest_ok": backtest and backtest.ok,
        },
        "ranking": [
            {
                "title": TITLES[candidate.name],
                "behind": candidate.aicc - checks.ranking[0].aicc
                if candidate.distribution
                else None,
                "used": candidate.name == name,
            }
            for candidate in checks.ranking
        ],
        "backtest": backtest
        and {
            "failures_before": backtest.failures_before,
            "title": TITLES[name_of(backtest.model)],
            "given_ages": backtest.given_ages,
        },
        **curves(checks),
    }
