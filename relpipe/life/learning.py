"""What an item starts from before its own history counts, and how the plant's others shape that."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats, floats
from relpipe.life.fleet import Spread, likeliest_spread, log_marginal, spreads_without_each
from relpipe.life.history import History
from relpipe.life.likelihood import ShapePrior
from relpipe.life.posterior import (
    LOG_RATES,
    REPAIR_EFFECTS,
    SHAPES,
    START_AGE_H,
    Draws,
    Family,
    Likelihood,
    Schedule,
)
from relpipe.year import HOURS_PER_YEAR

# Shapes come in overlapping groups: early failures, random ones, and wear from mild to sharp.
GROUP_SHAPES = floats([0.55, 0.78, 1.0, 1.3, 1.7, 2.25, 3.0, 4.0, 6.0])
_GROUP_WIDTHS = floats([0.22, 0.15, 0.08, 0.14, 0.15, 0.15, 0.16, 0.18, 0.35])
_IF_RENEWED = [0.06, 0.12, 0.22, 0.13, 0.15, 0.14, 0.10, 0.06, 0.02]
_IF_PATCHED = [0.03, 0.07, 0.20, 0.23, 0.22, 0.15, 0.08, 0.018, 0.002]
USUAL_GROUPS = floats([[0.6], [0.08], [0.12], [0.2]]) * [_IF_RENEWED, *[_IF_PATCHED] * 3]
"""The share of each repair effect and group of shapes, in a plant of which nothing is known."""
_USUAL_WORTH, _PLANT_WORTH = 15.0, 4.0
"""How many items `USUAL_GROUPS` counts for in a plant, and the plant for in a class."""
_ODD_SHARE = 0.02
"""The chance that an item is nothing like the others, so that its own history can always win."""
_MOST_ALIKE = 10.0
"""However alike the other items seem, they count for no more than so many of its own failures.
Otherwise the ranges of a saving are too narrow."""
_COUNTS = np.geomspace(0.6, 1e6, 100)
_VARIANCES = special.polygamma(1, _COUNTS)
_START_AGES, _TELLING = np.log([1 / 6, 1 / 2, 1.5]), 200
"""The multiples of the usual age at the start that are tried, and on how many items at most."""
_SEASONS_H = 2 * HOURS_PER_YEAR  # In shorter records, a busy season looks like ageing.
_ZOOM_FROM = 40  # failures, with which the usual grid of shapes is too coarse


@dataclass(frozen=True, eq=False)
class Prior:
    """The weight of each repair effect and group of shapes, and the spread of rates."""

    groups: Floats
    rates: Spread | None = None
    """None is Jeffreys's prior, which counts as half a failure in no time."""
    start_age: float = START_AGE_H

    @cached_property
    def cumulative_rates(self) -> Floats:
        """The weight of rates up to each of `LOG_RATES`."""
        if self.rates is None:
            return floats(np.exp(LOG_RATES / 2))
        shape, hours = self.rates
        odd = special.expit((LOG_RATES - np.log(shape / hours)) / 1.5)
        usual = special.gammainc(shape, hours * np.exp(LOG_RATES))
        return floats((1 - _ODD_SHARE) * usual + _ODD_SHARE * odd)


USUAL = Prior(USUAL_GROUPS)


@dataclass(frozen=True, eq=False)
class Case:
    """One history, and what the study states of its model."""

    history: History
    family: Family
    schedule: Schedule | None = None
    shape_prior: ShapePrior | None = None
    peers: Hashable = None
    """Its class, if it has one."""

    @cached_property
    def likelihood(self) -> Likelihood:
        """On a finer grid of shapes where the history leaves only a few open."""
        found = Likelihood(self.history, self.family, self.schedule)
        for _ in range(2 * (self.history.failures >= _ZOOM_FROM and self.family.shapes.size > 1)):
            shapes, weights = found.family.shapes, found.weights(USUAL.cumulative_rates)
            by_shape = weights.sum(axis=(0, 2))
            likely = np.flatnonzero(by_shape > 1e-5 * by_shape.max())
            if np.ptp(likely) > shapes.size / 2:
                break
            low, high = shapes[np.clip([likely[0] - 1, likely[-1] + 1], 0, shapes.size - 1)]
            finer = replace(self.family, shapes=np.geomspace(low, high, SHAPES.size))
            found = Likelihood(self.history, finer, self.schedule)
        return found

    def begun_at(self, age: float) -> "Case":
        """With units that were up to so old when its records began."""
        return replace(self, family=replace(self.family, start_age=age))

    @property
    def open_shape(self) -> bool:
        """Whether the study leaves its shape to the data."""
        return self.shape_prior is None and self.family.shapes.size > 1

    @property
    def rows(self) -> list[int]:
        """The row of `Prior.groups` for each of its repair effects."""
        return [int(np.abs(floats(REPAIR_EFFECTS) - q).argmin()) for q in self.family.effects]

    def shape_weights(self, groups: Floats) -> Floats:
        """The prior weight of each of its repair effects and shapes."""
        shapes, groups = self.likelihood.family.shapes, groups[self.rows] / groups[self.rows].sum()
        if self.open_shape:
            return floats(groups @ _densities(shapes, np.log(GROUP_SHAPES), _GROUP_WIDTHS))
        stated = self.shape_prior or ShapePrior(float(np.log(shapes[0])), 1.0)
        own = _densities(shapes, floats([stated.centre]), floats([stated.spread]))
        return floats(groups.sum(axis=1, keepdims=True) * own)


class Posterior:
    """What is known of one item from its prior and its history."""

    def __init__(self, case: Case, prior: Prior) -> None:
        self._case, self._prior, self._table = case, prior, case.likelihood
        groups = (1 - _ODD_SHARE) * prior.groups + _ODD_SHARE * USUAL_GROUPS
        weights = (
            self._table.weights(prior.cumulative_rates) * case.shape_weights(groups)[..., None]
        )
        self._total = weights.sum()
        self._weights = weights / self._total

    def draws(self, count: int | None = None) -> Draws:
        """That many equally likely models, or else some with weights."""
        return self._table.draws(self._weights, self._prior.cumulative_rates, count)

    @property
    def log_likelihood(self) -> float:
        """Of the history, over all the models."""
        return float(np.log(self._total)) + self._table.peak

    def log_evidence(self) -> float:
        """How much likelier the history is under this prior than at a constant rate."""
        constant = Likelihood(self._case.history, Family(np.ones(1), (0.0,)))
        total = constant.weights(self._prior.cumulative_rates).sum()
        return self.log_likelihood - float(np.log(total)) - constant.peak

    def log_rate(self) -> tuple[float, float]:
        """The mean and variance of the logarithm of its rate."""
        return _moments(self._table.log_rates(self._prior.cumulative_rates), self._weights)

    def own_share(self) -> float:
        """How much of what is known of its rate and shape its own history adds to the prior."""
        shares = [1.0]
        if rates := self._prior.rates:
            shares = [1 - self.log_rate()[1] / float(special.polygamma(1, rates.shape))]
        if self._case.open_shape:
            usual = self._prior.groups[self._case.rows].sum(axis=0)
            before = _moments(np.log(GROUP_SHAPES), usual)[1] + 0.15**2
            after = _moments(np.log(self._table.family.shapes), self._weights.sum(axis=(0, 2)))[1]
            shares.append(1 - after / before)
        return float(np.clip(shares, 0, 1).mean())


def learn(cases: Sequence[Case]) -> tuple[list[Prior], Spread | None]:
    """Each item's prior, from the histories of all the others and above all from its class.

    With them comes the likeliest spread of all the rates.
    """
    priors = [USUAL] * len(cases)
    if len(cases) < 2 or not any(case.history.exposure for case in cases):
        return priors, None
    for _ in range(2):
        groups = _learn_groups(cases, priors)
        failures, hours = floats([_as_count(*pair) for pair in zip(cases, groups, strict=True)]).T
        rates = _learn_rates(cases, failures, hours)
        priors = [Prior(*pair) for pair in zip(groups, rates, strict=True)]
    return priors, likeliest_spread(failures, hours)


def start_age(cases: Sequence[Case]) -> float:
    """How old the units may have been when their records began, as far as their failures show.

    A patched unit that was young then fails ever faster, and an old one at a steadier rate.
    """
    unknown = [
        case
        for case in cases
        if case.history.failures and case.open_shape and not case.schedule
        if any(unit.end >= _SEASONS_H and not unit.new_at_start for unit in case.history.units)
    ]
    if not unknown:
        return START_AGE_H
    support = np.zeros(_START_AGES.size)
    for case in unknown[:: len(unknown) // _TELLING + 1]:
        rough = replace(case, family=replace(case.family, shapes=SHAPES[:: SHAPES.size // 14]))
        for at, factor in enumerate(_START_AGES):
            support[at] += Posterior(
                rough.begun_at(START_AGE_H * math.exp(factor)), USUAL
            ).log_likelihood
    factors = np.linspace(_START_AGES[0], _START_AGES[-1], 50)
    curve = np.polyval(np.polyfit(_START_AGES, support, 2), factors) - factors**2
    return START_AGE_H * math.exp(np.average(factors, weights=np.exp(curve - curve.max())))


def _learn_groups(cases: Sequence[Case], priors: Sequence[Prior]) -> Floats:
    evidence = np.zeros((len(cases), *USUAL_GROUPS.shape))
    for own, case, prior in zip(evidence, cases, priors, strict=True):
        if case.open_shape and case.history.exposure:
            table = case.likelihood
            densities = _densities(table.family.shapes, np.log(GROUP_SHAPES), _GROUP_WIDTHS)
            own[case.rows] = table.weights(prior.cumulative_rates).sum(axis=-1) @ densities.T
    groups = _shares(evidence, USUAL_GROUPS, _USUAL_WORTH)
    for members in _classes(cases):
        groups[members] = _shares(evidence[members], groups[members].mean(axis=0), _PLANT_WORTH)
    return groups


def _shares(evidence: Floats, start: Floats, worth: float) -> Floats:
    """The groups' shares by expectation-maximisation, for each item without its own vote.

    An item whose repair effect is stated votes on the shapes within it, but not on the effects.
    """
    free, shares = np.asarray(evidence.any(axis=-1).all(axis=-1)), start
    for _ in range(60):
        votes = evidence * shares
        votes /= np.maximum(votes.sum(axis=(1, 2), keepdims=True), 1e-300)
        on_effects = votes.sum(axis=-1, keepdims=True) * free[:, None, None]
        shapes = worth * start + votes.sum(axis=0)
        effects = worth * start.sum(axis=-1, keepdims=True) + on_effects.sum(axis=0)
        shares = _joined(shapes, effects)
    return _joined(shapes - votes, effects - on_effects)


def _joined(shapes: Floats, effects: Floats) -> Floats:
    within = shapes / shapes.sum(axis=-1, keepdims=True)
    return floats(within * effects / effects.sum(axis=-2, keepdims=True))


def _learn_rates(cases: Sequence[Case], failures: Floats, hours: Floats) -> list[Spread | None]:
    """From the plant, then from the items that are renewed at an interval, then from the class."""
    renewed = [at for at, case in enumerate(cases) if case.schedule]
    pace = np.ones(len(cases))
    if hours[renewed].any():
        intervals = floats([case.schedule.interval for case in cases if case.schedule])
        pace[renewed] = _pace(failures[renewed], hours[renewed], intervals)
    spreads = spreads_without_each(failures, hours * pace)
    for members in [renewed, *_classes(cases)]:
        if 1 < len(members) < len(cases) and hours[members].any():
            wider = Spread(*np.median([spreads[at] for at in members], axis=0))
            closer = spreads_without_each(failures[members], (hours * pace)[members], wider)
            for at, spread in zip(members, closer, strict=True):
                spreads[at] = spread
    taught = (hours > 0).sum() > (hours > 0)
    widening = floats([max(spread.shape / _MOST_ALIKE, 1.0) for spread in spreads])
    return [
        Spread(float(spread.shape / more), float(spread.hours / more / own)) if others else None
        for spread, more, own, others in zip(spreads, widening, pace, taught, strict=True)
    ]


def _pace(failures: Floats, hours: Floats, intervals: Floats) -> Floats:
    """Each item's rate against the others', as far as shorter intervals go with higher rates.

    Whoever set an interval knew something of the item's life, and the plant shows how much.
    """
    relative = np.exp(np.log(intervals).mean()) / intervals

    def support(power: float) -> float:
        scaled = hours * relative**power
        shape, time = likeliest_spread(failures, scaled)
        own = log_marginal(failures, scaled, floats(shape), floats(shape / time))
        return float(own.sum() + power * failures @ np.log(relative) - 4 * (power - 0.5) ** 2)

    return floats(relative ** max((0, 0.25, 0.5, 0.75, 1), key=support))


def _as_count(case: Case, groups: Floats) -> tuple[float, float]:
    """The failures and hours of a constant rate that would tell as much as the history does."""
    history = case.history
    if not history.exposure:
        return 0.0, 0.0
    if case.family.shapes.tolist() == [1.0]:
        return history.failures, history.exposure
    mean, variance = Posterior(case, Prior(groups)).log_rate()
    shape = np.interp(-variance, -_VARIANCES, _COUNTS) if history.failures else 0.5
    return shape - 0.5, float(np.exp(special.digamma(shape) - mean))


def _classes(cases: Sequence[Case]) -> list[list[int]]:
    members: dict[Hashable, list[int]] = {}
    for at, case in enumerate(cases):
        members.setdefault(case.peers, []).append(at)
    return [own for key, own in members.items() if key is not None and 1 < len(own) < len(cases)]


def _densities(shapes: Floats, centres: Floats, widths: Floats) -> Floats:
    """Each shape's share of a lognormal distribution, with a row for each centre."""
    z = (np.log(shapes) - centres[:, None]) / widths[:, None]
    step = np.log(shapes[1] / shapes[0]) / np.sqrt(2 * np.pi) if shapes.size > 1 else 1.0
    return floats(np.exp(-0.5 * z**2) * step / widths[:, None] + 1e-200)


def _moments(values: Floats, weights: Floats) -> tuple[float, float]:
    mean = np.average(values, weights=weights)
    return float(mean), float(np.average((values - mean) ** 2, weights=weights))
