"""Ranges and bands from resamples of an item's history, as the bootstrap stage stores them."""

import math
from collections.abc import Iterator

import numpy as np

from relpipe.analysis.life.models import fitted_model, refit_of
from relpipe.analysis.policy.policy_setup import build_policy
from relpipe.display import count, percent
from relpipe.life.arrays import Floats, floats, rounded
from relpipe.life.bootstrap import Draws, bootstrap, central_range
from relpipe.life.models import Model, parameters, take, to_record
from relpipe.life.processes import Kijima
from relpipe.maintenance.uncertainty import spread
from relpipe.pipeline.job import ItemJob, Json, Notice, Outcome
from relpipe.streams import stream

_KEPT_DRAWS = 200
_BAND_DRAWS = 500
_KIJIMA_SAMPLES = 500  # each needs a search over q and a table of expected failures
_FEW_SAMPLES = 100
_MANY_FAILED = 0.05
_SURE_ENOUGH = 0.8
_POLICY_KEYS = ("interval_h", "cost_per_h", "saving_per_h", "p_preventive_pays", "p_saving")


def resampled(job: ItemJob) -> Outcome:
    """Ranges for a fitted model. A thin history gives only draws of its rate, for plant bands."""
    fit, settings = job.outcome("fit"), job.study.bootstrap
    refit = refit_of(fit, job.history)
    if refit is None:
        return Outcome({"bootstrap": None})
    model, rng = fitted_model(fit), stream(job.study.study.seed, job.id, "bootstrap")
    fitted = fit.results["life"]["status"] == "fitted"
    samples = settings.samples if fitted else _KEPT_DRAWS
    if isinstance(model, Kijima):
        samples = min(samples, _KIJIMA_SAMPLES)
    draws = bootstrap(*refit, model, samples, rng, settings.method)
    if draws.model is None:
        return Outcome({"bootstrap": None}, warnings=list(_warnings(job.id, draws, None)))
    detail: Json = {"draws": _record(_first(draws.model, draws, _KEPT_DRAWS))}
    if not fitted:
        return Outcome({"bootstrap": None}, detail)

    confidence, drawn = settings.confidence, parameters(draws.model)
    results: Json = {
        key: _range(drawn.get(key, 0.0), value, confidence)
        for key, value in parameters(model).items()
    }
    results |= dict.fromkeys([*_POLICY_KEYS, "unbounded"])
    results |= {"samples": draws.samples, "failed": draws.failed}
    detail |= {"method": draws.method, "corrected": draws.corrected, "uncertain": False}
    advice = job.outcome("optimise")
    if advice.results["policy"] is not None:
        results |= _policy_ranges(draws.model, advice, confidence)
        detail |= _bands(_first(draws.model, draws, _BAND_DRAWS), advice.detail, confidence)
        if results["p_saving"] is not None and not advice.detail["at_floor"]:
            detail["uncertain"] = round(results["p_saving"], 2) < _SURE_ENOUGH
    doubtful = results["p_saving"] if detail["uncertain"] else None
    return Outcome({"bootstrap": results}, detail, list(_warnings(job.id, draws, doubtful)))


def _policy_ranges(models: Model, advice: Outcome, confidence: float) -> Json:
    policy, detail = advice.results["policy"], advice.detail
    advised, today = policy["interval_h"] or math.inf, policy["current_interval_h"] or math.inf
    each = spread(build_policy(models, detail["terms"]), advised, today, detail["since_renewal_h"])
    ranges: Json = {
        "interval_h": _range(each.interval, detail["optimum_h"] or math.inf, confidence),
        "p_preventive_pays": float(each.pays.mean()),
        "unbounded": int(np.isinf(each.interval).sum()),
    }
    if policy["cost_per_h"] is not None and not detail["held"]:
        ranges["cost_per_h"] = _range(each.cost, policy["cost_per_h"], confidence)
    if policy["saving_per_h"] is not None:
        ranges["saving_per_h"] = _range(each.saving, policy["saving_per_h"], confidence)
    if policy["supported"] and detail["changes"] and advised != today:
        ranges["p_saving"] = float(each.better.mean())
    return ranges


def _range(values: Floats | float, estimate: Floats | float, confidence: float) -> list[float]:
    """The central range, stretched if need be to hold the estimate that it stands beside."""
    low, high = central_range(floats(values).ravel(), confidence).tolist()
    return [min(low, float(estimate)), max(high, float(estimate))]


def _bands(models: Model, advice: Json, confidence: float) -> Json:
    """The range of the loss and of the reliability at each interval of the item's curve."""
    times = advice["curve"]["interval_h"]
    curves = {
        "loss_band": build_policy(models, advice["terms"]).loss(times),
        "reliability_band": models.sf(times),
    }
    return {
        name: [rounded(end, 5) for end in central_range(values, confidence)]
        for name, values in curves.items()
    }


def _first(models: Model, draws: Draws, wanted: int) -> Model:
    """That many draws; where fewer could be fitted, they repeat."""
    return take(models, np.arange(wanted) % (draws.samples - draws.failed))


def _record(models: Model) -> Json:
    return {k: rounded(v) if isinstance(v, list) else v for k, v in to_record(models).items()}


def _warnings(item_id: str, draws: Draws, p_saving: float | None) -> Iterator[Notice]:
    if draws.failed > _MANY_FAILED * draws.samples:
        effect = "it has no ranges" if draws.model is None else "its ranges may be too narrow"
        yield Notice(
            "resamples_failed",
            item_id,
            f"{count(draws.failed)} of {count(draws.samples)} resamples held too few failures to "
            f"be fitted, so {effect}. Pool like units or state life.shape.",
        )
    if draws.samples < _FEW_SAMPLES:
        yield Notice(
            "few_resamples",
            item_id,
            f"With bootstrap.samples at {draws.samples}, its ranges are rough and may be far too "
            f"narrow. Use at least {_FEW_SAMPLES}, or the default, before acting on them.",
        )
    if p_saving is not None:
        yield Notice(
            "saving_uncertain",
            item_id,
            f"The advice beats today's practice with a probability of only {percent(p_saving)}. "
            "Try it on one unit first, or wait for more history.",
        )
