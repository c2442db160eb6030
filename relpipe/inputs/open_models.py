"""The possible models of an item, on which its outlook and its advice rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from relpipe import effort
from relpipe.inputs.cases import case_of, day_of, schedule_of, within_days
from relpipe.inputs.models import fitted_model, refits
from relpipe.inputs.modes import ModeItem, mode_groups, mode_item, renews_unit
from relpipe.life.arrays import Floats, floats
from relpipe.life.distributions import Distribution, Exponential, NeverFails
from relpipe.life.fleet import Spread
from relpipe.life.lattice import spread
from relpipe.life.learning import USUAL, Case, Posterior, Prior, learn
from relpipe.life.models import Model, wears_out
from relpipe.life.posterior import START_AGE_H, Draws
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.maintenance.advice.futures import Futures
from relpipe.maintenance.advice.hazards import Hazard
from relpipe.records.advice import ItemPrior
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment

MODELS = round(512 * effort.EFFORT)
"""Where they have to be equally likely."""
CLEAR_WEAR = 1.15
"""The shape above which a model counts as wearing out."""
_NEGLIGIBLE = 0.04
_ENOUGH = 4  # modes with as many failures, to learn from each other
_WEIBULLS = ("weibull", "exponential", "power_law", "kijima")


@dataclass(frozen=True, eq=False)
class Source:
    """One source of failures: a mode, a pool of modes, or with no `names` the item as a whole."""

    of: ModeItem
    hazard: Hazard
    shapes: Floats
    """By model, the Weibull shape, or the one that it is most like."""
    own_share: float = 1.0
    log_evidence: float | None = None
    """How much likelier the history is under these models than at a constant rate."""


@dataclass(frozen=True, eq=False)
class OpenModels:
    """Each model is either the item as a whole or its modes; the other sources then never fail."""

    sources: list[Source]
    history: ItemHistory
    whole_unit: bool = False
    p_modes: float = 0.0
    """The share of the models in which the modes are apart."""

    def futures(self) -> Futures:
        """From the present ages of the units in service."""
        return futures_of([s.hazard for s in self.sources], self.history, self.whole_unit)


def futures_of(sources: Sequence[Hazard], history: ItemHistory, whole_unit: bool) -> Futures:
    """From the present ages of the units in service."""
    in_service = history.in_service
    units = [history.units[at] for at in in_service]
    since = floats([(unit.since_event_h, unit.since_renewal_h) for unit in units]).reshape(-1, 2)
    return Futures([each.of_units(in_service) for each in sources], since, whole_unit)


def open_models(
    item: Equipment,
    history: ItemHistory,
    fit: FitOutput,
    learnt: ItemPrior | None,
) -> OpenModels | None:
    """None for an item that never fails, or of which nothing at all is known.

    Named modes may tell nothing, as where a code is picked at random. They therefore count as
    far as they explain the history better than the item as a whole does.
    """
    prior = USUAL
    if learnt:
        prior = Prior(
            np.array(learnt.groups), learnt.rates and Spread(*learnt.rates), learnt.start_age_h
        )
    groups = [] if item.life.given or item.life.shape else mode_groups(item, history)
    case = case_of(item, history).begun_at(prior.start_age)
    whole = _source(ModeItem([], item, history), fit, case, prior, False)
    if whole is None or len(groups) < 2 or not case.history.exposure:
        return OpenModels([whole], history) if whole else None
    shapes = mode_prior(item, history, prior.start_age)
    parts = [s for group in groups if (s := mode_source(group, item, history, fit, shapes))]
    fair = within_days(case, day) if (day := day_of(history)) else case
    evidence = [Posterior(fair, prior).log_evidence(), *(part.log_evidence for part in parts)]
    known = [value for value in evidence if value is not None]
    stated = item.repair_renews or any(keys.life for keys in item.modes.values())
    p_modes = 1.0 if stated or None in evidence else float(special.expit(sum(known) - 2 * known[0]))
    if p_modes < _NEGLIGIBLE:
        return OpenModels([whole], history)
    apart = MODELS if p_modes > 1 - _NEGLIGIBLE else round(p_modes * MODELS)
    sources = [_placed(part, 0, apart, at) for at, part in enumerate(parts)]
    sources += [_placed(whole, apart, MODELS, 0)] * (apart < MODELS)
    return OpenModels(sources, history, renews_unit(item, history), apart / MODELS)


def mode_prior(item: Equipment, history: ItemHistory, start_age: float = START_AGE_H) -> Prior:
    """The shapes to expect of a mode, so that among many a few do not seem to wear by chance."""
    names = [name for name, mode in history.modes.items() if mode.failures >= _ENOUGH]
    if len(names) < _ENOUGH:
        return replace(USUAL, start_age=start_age)
    priors, _ = learn([_mode_case(mode_item(item, history, [n]), item, history) for n in names])
    return Prior(np.mean([prior.groups for prior in priors], axis=0), None, start_age)


def mode_source(
    mode: ModeItem,
    item: Equipment,
    history: ItemHistory,
    fit: FitOutput,
    prior: Prior,
) -> Source | None:
    """The models of one mode or pool of an item."""
    named = len(mode.names) == 1 and mode.item.life.model != "auto"
    own_fit = fit.modes.get(mode.names[0]) if named else None
    return _source(
        mode, own_fit, _mode_case(mode, item, history).begun_at(prior.start_age), prior, True
    )


def _mode_case(mode: ModeItem, item: Equipment, history: ItemHistory) -> Case:
    """A repair renews its part, unless the study leaves that open and the mode keeps ageing."""
    case = replace(case_of(mode.item, mode.history), schedule=schedule_of(item, history))
    if mode.item.life.model != "auto":
        return case
    effects = (0.0,) if item.repair_renews or not history.units else (0.0, 1.0)
    return replace(case, family=replace(case.family, effects=effects))


def _source(
    of: ModeItem,
    fit: FitOutput | None,
    case: Case,
    prior: Prior,
    weighed: bool,
) -> Source | None:
    """`weighed` asks for the evidence too."""
    item, history = of.item, of.history
    posterior = Posterior(case, prior) if case.history.exposure and not item.life.given else None
    evidence = posterior.log_evidence() if posterior and weighed else None
    if fit and (item.life.given or (fit.life.known and fit.life.model not in _WEIBULLS)):
        best = fitted_model(fit.life)
        if isinstance(best, NeverFails):
            return None
        # The study gives the model or names another kind of life, or the history calls for one.
        if item.life.given:
            hazard = _hazard(best, fit.ages_h, MODELS if of.names else 1)
        else:
            models = refits(fit, history, MODELS, np.random.default_rng(0)).model or best
            hazard = _on_record(_hazard(models, fit.ages_h, MODELS), case)
        shapes = np.log(10) / np.log(hazard.ages_at(1.0) / hazard.ages_at(0.1))
        return Source(of, hazard, shapes if wears_out(best) else shapes.clip(max=1), 1.0, evidence)
    if posterior:
        draws = posterior.draws(MODELS if of.names else None)
        draws = replace(draws, ages=draws.ages[:, : len(history.units)])
        if item.policy.kind == "minimal_repair" and case.family.effects == (0.0,) and not of.names:
            since = np.tile([unit.since_renewal_h for unit in history.units], (draws.q.size, 1))
            draws = replace(draws, q=np.ones(draws.q.size), ages=since)
        own = posterior.own_share() if prior.rates else 1.0
        hazard = Hazard.of_weibulls(draws, case.family.kind)
        hazard = _on_record(hazard, case) if case.open_shape else hazard
        return Source(of, hazard, draws.shape, own, evidence)
    if prior.rates is None:
        return None
    rates = special.gammaincinv(prior.rates.shape, (np.arange(MODELS) + 0.5) / MODELS)
    lives = Exponential(prior.rates.hours / rates.clip(1e-12)[:, None])
    return Source(of, _hazard(lives, [0.0] * len(history.units), MODELS), np.ones(MODELS), 0.0)


def _on_record(hazard: Hazard, case: Case) -> Hazard:
    """With the greatest age that the records cover, as each model counts it.

    Without renewals that age has only just been reached. What the records show is the mean rate in
    their oldest fifth.
    """
    oldest = hazard.ages.max(axis=1, initial=case.history.lifetimes.latest.max(initial=0.0))
    for q in np.unique(hazard.q):
        runs = (unit.stretches for unit in case.history.units)
        ends = ((each.virtual_ages(q, hazard.kind) + each.length).max() for each in runs)
        oldest[hazard.q == q] = oldest[hazard.q == q].clip(max(ends, default=0.0))
    return replace(hazard, oldest=oldest * (1.0 if case.schedule else 0.9))


def _hazard(model: Model, ages: list[float], count: int) -> Hazard:
    if isinstance(model, Distribution):
        return Hazard.of_lives(model, ages, count)
    assert isinstance(model, PowerLaw | Kijima)
    q, kind = (model.q, model.kind) if isinstance(model, Kijima) else (1.0, 1)
    shape, scale, effect = (np.full(count, value) for value in (model.shape, model.scale, q))
    return Hazard.of_weibulls(Draws(shape, scale, effect, np.tile(ages, (count, 1))), kind)


def _placed(source: Source, start: int, end: int, side: int) -> Source:
    """The source in some of the models alone. Each `side` has an order of its own."""
    picks, inside = np.zeros(MODELS, int), np.zeros(MODELS, bool)
    own = source.hazard.evenly(end - start)
    picks[start:end], inside[start:end] = (
        own[np.argsort(spread(own.size, side))] if side else own,
        True,
    )
    shapes = np.where(inside, source.shapes[picks], np.nan)
    return replace(source, hazard=source.hazard.of_models(picks, inside), shapes=shapes)
