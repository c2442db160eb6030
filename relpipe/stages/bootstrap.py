"""Refits and re-optimises resamples of each item's history, for ranges and bands."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from relpipe.display import count
from relpipe.inputs.models import fitted_model, refits
from relpipe.inputs.modes import mode_groups
from relpipe.inputs.policies import build_policy
from relpipe.life.arrays import Floats, floats, rounded
from relpipe.life.bootstrap import Draws, central_range
from relpipe.life.models import Model, name_of, parameters, take
from relpipe.life.processes import Kijima
from relpipe.maintenance.uncertainty import spread
from relpipe.pipeline.job import ItemJob
from relpipe.records.base import Band, Range
from relpipe.records.fit import FitOutput
from relpipe.records.notices import Code, Notice
from relpipe.records.policy import BootstrapOutput, BootstrapResults, ModelDraws, OptimiseOutput
from relpipe.streams import stream

_KEPT_DRAWS = 200
_BAND_DRAWS = 500
_KIJIMA_SAMPLES = 500  # each needs a search over q and a table of expected failures
_FEW_SAMPLES = 100
_MANY_FAILED = 0.05


def run_item(job: ItemJob) -> BootstrapOutput:
    """The item as a whole, and for the plant's bands each of its modes too."""
    output, parts = _whole_item(job), job.read(FitOutput).parts
    if len(parts) < 2:
        return output
    rng, how = stream(job.study.study.seed, job.id, "modes"), job.study.bootstrap.method
    drawn = [
        _stored(refits(fit, mode.history, _KEPT_DRAWS, rng, how), fit) if fit.method else None
        for fit, mode in zip(parts, mode_groups(job.item, job.history), strict=True)
    ]
    return output.model_copy(update={"mode_draws": drawn})


def _stored(draws: Draws, fit: FitOutput) -> ModelDraws | None:
    if draws.model is None:
        return None
    kept = _first(draws.model, draws, _KEPT_DRAWS)
    columns = {
        k: rounded(np.broadcast_to(v, (_KEPT_DRAWS, 1))) for k, v in parameters(kept).items()
    }
    return ModelDraws(model=name_of(kept), parameters=columns, kind=fit.life.kind)


def _whole_item(job: ItemJob) -> BootstrapOutput:
    """Ranges for a fitted model. A thin history gives only draws of its rate, for plant bands."""
    fit, settings, best = job.read(FitOutput), job.study.bootstrap, job.read(OptimiseOutput)
    if fit.method is None:
        return BootstrapOutput()
    model, rng = fitted_model(fit.life), stream(job.study.study.seed, job.id, "bootstrap")
    samples = settings.samples if fit.life.known else _KEPT_DRAWS
    if isinstance(model, Kijima):
        samples = min(samples, _KIJIMA_SAMPLES)
    draws = refits(fit, job.history, samples, rng, settings.method)
    if draws.model is None:
        return BootstrapOutput(notices=list(_notices(job.id, draws)))
    stored = _stored(draws, fit)
    if not fit.life.known:
        return BootstrapOutput(draws=stored)

    def band(values: Floats) -> Band:
        low, high = central_range(values, settings.confidence)
        return rounded(low, 5), rounded(high, 5)

    ranges, loss, reliability = _ranges(job, model, draws, best), None, None
    if job.plots and best.terms and best.curve:
        models, times = _first(draws.model, draws, _BAND_DRAWS), best.curve.interval_h
        loss, reliability = (
            band(build_policy(models, best.terms).loss(times)),
            band(models.sf(times)),
        )
    return BootstrapOutput(
        ranges=ranges,
        draws=stored,
        from_posterior=draws.method == "posterior",
        loss_band=loss,
        reliability_band=reliability,
        notices=list(_notices(job.id, draws)),
    )


def after_breakdown(job: ItemJob, error: Exception) -> BootstrapOutput:
    """No ranges, and a warning."""
    message = (
        f"Its bootstrap broke down ({error}), so it has no ranges. Treat its figures as "
        "rough, and check that its model suits its history."
    )
    return BootstrapOutput(notices=[Notice(Code.BOOTSTRAP_BROKE_DOWN, job.id, message)])


def _ranges(job: ItemJob, model: Model, draws: Draws, best: OptimiseOutput) -> BootstrapResults:
    def around(values: Floats | float, estimate: Floats | float | None) -> Range | None:
        """The central range, stretched if need be to hold the estimate that it stands beside."""
        if estimate is None:
            return None
        low, high = central_range(floats(values).ravel(), job.study.bootstrap.confidence).tolist()
        return min(low, float(estimate)), max(high, float(estimate))

    assert draws.model is not None
    drawn = parameters(draws.model)
    own: dict[str, Any] = {k: around(drawn.get(k, 0.0), v) for k, v in parameters(model).items()}
    interval = cost = saving = p_pays = p_saving = unbounded = None
    if (policy := best.policy) and best.terms and best.curve:
        advised, today = policy.interval_h or math.inf, policy.current_interval_h or math.inf
        ages = [unit.since_renewal_h for unit in job.history.units]
        each = spread(build_policy(draws.model, best.terms), advised, today, ages)
        interval = around(each.interval, best.curve.optimum_h)
        cost = around(each.cost, policy.cost_per_h)
        saving = around(each.saving, policy.saving_per_h)
        p_pays, unbounded = float(each.pays.mean()), int(np.isinf(each.interval).sum())
        low, high = policy.window_h or (math.inf, None)
        if not (low or 0) <= today <= (high or math.inf):
            p_saving = float(each.better.mean())
    return BootstrapResults(
        **own,
        interval_h=interval,
        cost_per_h=cost,
        saving_per_h=saving,
        p_preventive_pays=p_pays,
        p_saving=p_saving,
        unbounded=unbounded,
        samples=draws.samples,
        failed=draws.failed,
    )


def _first(models: Model, draws: Draws, wanted: int) -> Model:
    """That many draws; where fewer could be fitted, they repeat."""
    return take(models, np.arange(wanted) % (draws.samples - draws.failed))


def _notices(item_id: str, draws: Draws) -> Iterator[Notice]:
    if draws.failed > _MANY_FAILED * draws.samples:
        effect = "it has no ranges" if draws.model is None else "its ranges may be too narrow"
        yield Notice(
            Code.RESAMPLES_FAILED,
            item_id,
            f"{count(draws.failed)} of {count(draws.samples)} resamples held too few failures to "
            f"be fitted, so {effect}. Pool like units or state life.shape.",
        )
    if draws.samples < _FEW_SAMPLES:
        yield Notice(
            Code.FEW_RESAMPLES,
            item_id,
            f"With bootstrap.samples at {draws.samples}, its ranges are rough and may be far too "
            f"narrow. Use at least {_FEW_SAMPLES}, or the default, before acting on them.",
        )
