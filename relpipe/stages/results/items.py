"""Each item's part of results.json, without the figures that hang on an open question."""

from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput, Outlook
from relpipe.records.fit import FitOutput, LifeResults, TrendTests, Verdict
from relpipe.records.history import Observed
from relpipe.records.notices import Notice
from relpipe.records.policy import BootstrapOutput, OptimiseOutput
from relpipe.records.questions import withholds
from relpipe.records.results import ItemResults
from relpipe.records.tasks import DecideOutput

_NO_TEST = Verdict(statistic=None, p=None)
_OF_THE_HISTORY = ("fit_test", "curve_errors", "pooling", "backtest")


def item_results(job: Job, name: str, observed: Observed) -> tuple[ItemResults, list[Notice]]:
    """With its warnings, but for those about a model that is withheld."""
    fit, best = job.read(FitOutput, name), job.read(OptimiseOutput, name)
    resampled, advice = job.find(BootstrapOutput, name), job.read(AdviseOutput, name)
    notices = [*fit.notices, *best.notices, *(resampled.notices if resampled else ())]
    notices += advice.notices
    held = advice.held or job.read(DecideOutput).renewal(name).held
    results = ItemResults(
        name=job.items[name].name or name,
        history=observed,
        trend=fit.trend,
        life=_in_starts(fit.life, observed),
        policy=None if held else best.policy,
        outlook=advice.outlook,
        modes={} if advice.held else advice.modes,
        break_even_ratio=advice.break_even_ratio,
        **({"bootstrap": None if held else resampled.ranges} if resampled else {}),
    )
    if not withholds(advice.held):
        return results, notices
    withheld = {
        "trend": TrendTests(**dict.fromkeys(TrendTests.model_fields, _NO_TEST)),
        "life": _in_starts(_withheld(fit.life), observed),
        "outlook": Outlook(period_h=advice.outlook.period_h, expected=None, range=None),
    }
    return results.model_copy(update=withheld), [n for n in advice.notices if n.code.outcome.asks]


def _in_starts(life: LifeResults, observed: Observed) -> LifeResults:
    if observed.clock != "starts":
        return life
    figures = life.parameters | {"b10_h": life.b10_h, "mean_life_h": life.mean_life_h}
    starts = {
        key.removesuffix("_h"): value / (observed.start_h or 1.0)
        for key, value in figures.items()
        if key.endswith("_h") and value is not None
    }
    return life.model_copy(update={"starts": starts})


def _withheld(life: LifeResults) -> LifeResults:
    blank: dict[str, object] = dict.fromkeys(_OF_THE_HISTORY)
    if life.status != "given":
        blank |= dict.fromkeys((*life.parameters, "method", "b10_h", "mean_life_h"))
        blank |= {"rate_upper_per_h": None, "bounds": {}, "status": "withheld"}
        blank["reason"] = "Its model is withheld until the question about its history is settled."
    return life.model_copy(update=blank)
