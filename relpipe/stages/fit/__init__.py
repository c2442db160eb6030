"""Gives an item its failure model, with the tests that say how far to trust it."""

from dataclasses import replace
from functools import partial

from relpipe.inputs.models import given_model, history_of
from relpipe.inputs.modes import mode_groups, mode_item, mode_names, renews_unit
from relpipe.life import kernel, trend
from relpipe.life.assessment import Assessment, life_figures
from relpipe.life.bounds import rate_upper_bound
from relpipe.life.fitting import Method
from relpipe.life.history import History
from relpipe.life.models import name_of, to_record
from relpipe.life.selection import Choice, choose, constant_rate
from relpipe.life.wording import TITLES
from relpipe.pipeline.job import ItemJob
from relpipe.records import fit as records
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.records.notices import Code, Message, about_item
from relpipe.stages.fit import curves
from relpipe.stages.fit.notices import notices
from relpipe.streams import FIXED, stream
from relpipe.study.life import Life
from relpipe.year import HOURS_PER_YEAR


def prepare() -> None:
    """Load the kernels."""
    kernel.solve_shapes()
    kernel.sum_series()


def run_item(job: ItemJob) -> FitOutput:
    """Choose or take the model, then check it against the history. So too for each mode."""
    life, history = job.item.life, history_of(job.history)
    output = _checked(job, history, _stated(life, history) or choose(history, _method(life)))
    groups = [group.names for group in mode_groups(job.item, job.history)]
    if not groups:
        return output

    def fit_of(names: list[str]) -> FitOutput:
        mode = mode_item(job.item, job.history, names)
        same = names == list(job.history.modes) and mode.item.life == life
        own = output if same else run_item(replace(job, item=mode.item, history=mode.history))
        return own.model_copy(update={"notices": []})

    by_mode = {
        "modes": {name: fit_of([name]) for name in mode_names(job.item, job.history)},
        "apart": [names[0] for names in groups if len(names) == 1],
        "pool": fit_of(groups[-1]) if len(groups[-1]) > 1 else None,
        "renews_unit": renews_unit(job.item, job.history),
    }
    return output.model_copy(update=by_mode)


def after_breakdown(job: ItemJob, error: Exception) -> FitOutput:
    """The plainest model, and a warning."""
    history, cause = history_of(job.history), "The fit broke down on these failures"
    if choice := _stated(job.item.life, history):
        history, effect = History(), "its stated model is not checked"
    else:
        choice = constant_rate(history, trend.trend_tests(history.units), "no_maximum", cause)
        effect = "it gets a constant rate"
    message = (
        f"The analysis of its history broke down ({error}), so {effect}. Look for extreme times "
        "in its history or its life."
    )
    return _checked(job, history, choice, (Code.BROKE_DOWN, message))


def _stated(life: Life, history: History) -> Choice | None:
    model, reason = given_model(life), "The study states this model."
    return Choice(model, "given", reason, trend.trend_tests(history.units)) if model else None


def _method(life: Life) -> Method:
    return Method(life.model, life.method, life.shape, life.shape_between, life.q, life.kind or 1)


def _checked(job: ItemJob, history: History, choice: Choice, *messages: Message) -> FitOutput:
    life = job.item.life
    asked = Method() if life.given else _method(life)
    if choice.status == "no_maximum":  # the backtest is of what is used
        asked = replace(asked, model="exponential", shape=None, shape_between=None)
    checks = Assessment(
        history,
        choice,
        asked,
        partial(stream, FIXED, job.id),  # A failed check lowers the evidence.
        job.study.bootstrap.confidence,
        life.backtest,
        life.forecast or _ahead_h(job.history),
    )
    name, tests, backtest, used = (
        name_of(choice.model),
        choice.trend,
        checks.backtest,
        choice.method,
    )
    messages += tuple(notices(checks, job.unit))
    return FitOutput(
        trend=records.TrendTests(
            laplace=_verdict(tests.laplace),
            mil_hdbk_189=_verdict(tests.mil_hdbk_189),
            lewis_robinson=_verdict(tests.lewis_robinson),
            mann=_verdict(tests.mann),
            serial_correlation=_verdict(tests.serial_correlation),
        ),
        life=_life(checks),
        title=TITLES[name],
        method=None
        if used is None
        else records.FitMethod(
            model=used.model,
            criterion=used.criterion,
            shape=used.shape,
            shape_between=used.shape_between,
            q=used.q,
            kind=used.kind,
        ),
        ages_h=checks.ages,
        ranking=[
            records.Rival(
                title=TITLES[rival.name],
                behind=rival.aicc - checks.ranking[0].aicc if rival.distribution else None,
                used=rival.name == name,
            )
            for rival in (checks.ranking if job.plots else ())
        ],
        backtest=backtest
        and records.BacktestBasis(
            title=TITLES[name_of(backtest.model)],
            failures_before=backtest.failures_before,
            given_ages=backtest.given_ages,
        ),
        probability=curves.probability(checks) if job.plots else None,
        cumulative=curves.cumulative(checks) if job.plots else None,
        survival=curves.survival(checks) if job.plots else None,
        intensity=curves.intensity(checks) if job.plots else None,
        notices=about_item(job.id, messages),
    )


def _ahead_h(history: ItemHistory) -> float:
    """How far the charts look ahead: a year, or without a calendar a quarter of the records."""
    if history.timeless:
        return max((unit.end_h for unit in history.stretches), default=0.0) / 4
    return HOURS_PER_YEAR * history.clock_rate


def _verdict(test: trend.Verdict | None) -> records.Verdict:
    return records.Verdict(statistic=test and test.statistic, p=test and test.p)


def _life(checks: Assessment) -> records.LifeResults:
    choice, history = checks.choice, checks.history
    test, errors, backtest = checks.fit_test, checks.curve_errors, checks.backtest
    figures = {key: float(value) for key, value in life_figures(choice.model).items()}
    most = rate_upper_bound(history.failures, history.exposure, checks.confidence)
    return records.LifeResults(
        **to_record(choice.model),
        status=choice.status,
        reason=choice.reason,
        method=choice.method.criterion if choice.method else None,
        b10_h=figures.get("b10_h"),
        mean_life_h=figures.get("mean_life_h"),
        rate_upper_per_h=None if choice.status in ("given", "fitted") else most,
        bounds=dict(checks.bounds),
        fit_test=test and records.FitVerdict(test=test.test, statistic=test.statistic, p=test.p),
        curve_errors=errors
        and records.CurveFit(sse=errors.sse, rmse=errors.rmse, r_squared=errors.r_squared),
        pooling=checks.pooling and _verdict(checks.pooling.verdict),
        backtest=backtest
        and records.BacktestResult(
            period_h=backtest.prediction.horizon,
            expected=backtest.prediction.expected,
            range=(backtest.prediction.low, backtest.prediction.high),
            observed=backtest.observed,
        ),
    )
