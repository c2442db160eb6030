"""The equally likely models of an item, on which its outlook and its advice are played."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relpipe.inputs.cases import case_of
from relpipe.inputs.models import fitted_model, refits
from relpipe.life.distributions import Distribution, Exponential, NeverFails
from relpipe.life.fleet import Spread
from relpipe.life.learning import USUAL, Posterior, Prior
from relpipe.life.models import Model, wears_out
from relpipe.life.posterior import Draws
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.advice.futures import Hazard
from relpipe.records.advice import ItemPrior, Knowledge
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment

MODELS = 1024
_REFITS = 256
_CLEAR_WEAR = 1.15  # a shape


@dataclass(frozen=True)
class OpenModels:
    """An item's models, and what they say of it. A given model leaves nothing open."""

    hazard: Hazard
    knowledge: Knowledge | None


def open_models(
    item: Equipment,
    history: ItemHistory,
    fit: FitOutput,
    learnt: ItemPrior | None,
    rng: np.random.Generator,
) -> OpenModels | None:
    """None for an item that never fails, or of which nothing at all is known."""
    best, prior = fitted_model(fit.life), USUAL
    if learnt:
        prior = Prior(np.array(learnt.groups), learnt.rates and Spread(*learnt.rates))
    if item.life.given:
        return None if isinstance(best, NeverFails) else OpenModels(_given(best, fit), None)
    if fit.life.known and fit.life.model not in ("weibull", "exponential", "power_law", "kijima"):
        # The study names another kind of life, or the history plainly calls for one.
        lives = refits(fit, history, _REFITS, rng).model or best
        assert isinstance(lives, Distribution)
        hazard = Hazard.of_lives(lives, fit.ages_h, MODELS)
        wear = (
            np.log(10) / np.log(hazard.ages_at(1.0) / hazard.ages_at(0.1))
            if wears_out(best)
            else np.zeros(1)
        )
        return OpenModels(hazard, _knowledge(wear, hazard, 1.0))
    case = case_of(item, history)
    if case.history.exposure:
        posterior = Posterior(case, prior)
        draws = posterior.draws(MODELS, rng)
        hazard = Hazard.of_weibulls(draws, case.family.kind)
        if item.policy.kind == "minimal_repair" and case.family.effects == (0.0,):
            since = np.tile([unit.since_renewal_h for unit in history.units], (MODELS, 1))
            hazard = Hazard.of_weibulls(Draws(draws.shape, draws.scale, np.ones(MODELS), since), 1)
        own = posterior.own_share() if learnt and learnt.rates else 1.0
        return OpenModels(hazard, _knowledge(draws.shape, hazard, own))
    if prior.rates is None:
        return None
    rates = special.gammaincinv(prior.rates.shape, (np.arange(MODELS) + 0.5) / MODELS)
    lives = Exponential(prior.rates.hours / rates.clip(1e-12)[:, None])
    hazard = Hazard.of_lives(lives, fit.ages_h, MODELS)
    return OpenModels(hazard, _knowledge(np.ones(1), hazard, 0.0))


def _knowledge(shapes: np.ndarray, hazard: Hazard, own_share: float) -> Knowledge:
    wears = shapes > _CLEAR_WEAR
    # Without wear, what a repair does to the age hardly matters and cannot be told.
    among = wears if wears.any() and wears.size == hazard.q.size else slice(None)
    renews = float(np.mean(hazard.q[among] == 0))
    return Knowledge(p_wears_out=float(wears.mean()), p_repair_renews=renews, own_share=own_share)


def _given(model: Model, fit: FitOutput) -> Hazard:
    if isinstance(model, Distribution):
        return Hazard.of_lives(model, fit.ages_h, MODELS)
    assert isinstance(model, PowerLaw | Kijima)
    q, kind = (model.q, model.kind) if isinstance(model, Kijima) else (1.0, 1)
    shape, scale, effect = (np.full(MODELS, value) for value in (model.shape, model.scale, q))
    return Hazard.of_weibulls(Draws(shape, scale, effect, np.tile(fit.ages_h, (MODELS, 1))), kind)
