"""The weights of the models that a history leaves open, against closed forms and brute force."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from relpipe.life.fitting import fit
from relpipe.life.fleet import Spread, likeliest_spread, spreads_without_each
from relpipe.life.history import History, Unit
from relpipe.life.learning import USUAL, USUAL_GROUPS, Case, Posterior, Prior, learn, start_age
from relpipe.life.likelihood import ShapePrior
from relpipe.life.lives import Lives
from relpipe.life.posterior import REPAIR_EFFECTS, SHAPES, Family

OPEN, CONSTANT = Family(SHAPES, REPAIR_EFFECTS), Family(np.ones(1), (0.0,))


def unit_of(rng, shape, scale, q, end, new=True):
    now, age, events = 0.0, 0.0, []
    while True:
        run = scale * ((age / scale) ** shape + rng.standard_exponential()) ** (1 / shape) - age
        now, age = now + run, age + q * run
        if now > end:
            return Unit(events, np.ones(len(events), bool), end, new)
        events.append(now)


def draws_of(case, prior=USUAL):
    return Posterior(case, prior).draws(4000)


@pytest.mark.parametrize("failures", [0, 1, 7, 400])
@pytest.mark.parametrize("new", [True, False])
def test_a_constant_rate_has_its_gamma_posterior(failures, new):
    unit = Unit(np.linspace(0, 900, failures + 1)[1:], np.ones(failures, bool), 1000, new)
    rates = 1 / draws_of(Case(History((unit,)), CONSTANT)).scale
    exact = stats.gamma(failures + 0.5, scale=1 / 1000)
    assert np.quantile(rates, [0.1, 0.5, 0.9]) == approx(exact.ppf([0.1, 0.5, 0.9]), rel=0.03)


def test_separate_lives_give_the_posterior_of_a_direct_sum():
    lives = Lives.of([30, 50, 60, 90], [1, 1, 1, 0], [1, 2, 1, 3], [0, 0, 20, 0], [30, 70, 60, 90])
    prior = ShapePrior.between(1, 4)
    found = draws_of(Case(History((), lives), Family(SHAPES, (0.0,)), shape_prior=prior))
    shape, mean = np.meshgrid(np.geomspace(0.3, 12, 300), np.geomspace(10, 1e4, 600))
    life = stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))
    weight = life.pdf(30) * (life.sf(50) - life.sf(70)) ** 2 * life.sf(90) ** 3
    weight *= np.exp(life.logpdf(60) - life.logsf(20)) / np.sqrt(mean)
    weight *= stats.norm.pdf(np.log(shape), prior.centre, prior.spread)
    assert found.shape.mean() == approx(np.average(shape, weights=weight), rel=0.01)
    scale = np.log(life.kwds["scale"])
    assert np.log(found.scale).mean() == approx(np.average(scale, weights=weight), abs=0.01)


@pytest.mark.parametrize("q", [0.0, 0.2, 1.0])
def test_a_long_history_finds_its_shape_and_its_repair_effect(q):
    rng = np.random.default_rng(1)
    units = tuple(unit_of(rng, 2.3, 100, q, 500) for _ in range(60))
    found = draws_of(Case(History(units), OPEN))
    assert np.mean(found.q == q) > 0.7
    assert np.median(found.shape) == approx(2.3, rel=0.1)


def test_units_of_unknown_age_are_not_taken_for_new():
    rng = np.random.default_rng(2)
    units = []
    for _ in range(150):
        whole = unit_of(rng, 3.0, 100, 0.0, 1150)
        seen = whole.events[whole.events > 1000] - 1000
        units.append(Unit(seen, np.ones(seen.size, bool), 150, new_at_start=False))
    found = draws_of(Case(History(tuple(units)), Family(SHAPES, (0.0,))))
    assert np.median(found.shape) == approx(3.0, rel=0.15)
    assert np.median(found.scale) == approx(100, rel=0.07)


def test_the_ten_pumps_give_their_published_spread(shared):
    _, failures, hours = np.loadtxt(shared / "data/ten-pumps.csv", delimiter=",", skiprows=1).T
    assert likeliest_spread(failures, hours) == approx((0.822965, 1.261653), abs=1e-6)


def test_members_that_are_alike_get_the_pooled_rate():
    failures, hours = np.full(200, 6.0), np.full(200, 3.0)
    spread = likeliest_spread(failures, hours)
    assert spread.shape > 1e3 and spread.shape / spread.hours == approx(2, rel=1e-4)
    shape, time = spreads_without_each(failures, hours)[0]
    assert shape > 50 and shape / time == approx(2, rel=0.02)


def test_a_few_members_teach_less_than_many():
    few, many = (spreads_without_each(np.full(n, 6.0), np.full(n, 3.0))[0] for n in (3, 30))
    assert few.shape < 2 < many.shape


def test_a_plant_and_above_all_a_class_teach_an_item_whether_it_wears():
    rng = np.random.default_rng(3)
    cases = [
        Case(History((unit_of(rng, shape, 100, 0.0, 1500),)), OPEN, peers=peers)
        for shape, peers in [(3.0, "worn")] * 12 + [(0.9, "random")] * 12
    ]
    thin = History((Unit([130.0], [True], 200),))
    cases += [Case(thin, OPEN, peers=peers) for peers in ("worn", None, "random")]
    pairs = zip(cases[-3:], learn(cases)[0][-3:], strict=True)
    worn, classless, random = (np.mean(draws_of(*pair).shape > 1.5) for pair in pairs)
    assert worn > 0.85 > classless > 0.45 > random


def test_an_odd_item_with_a_long_history_keeps_its_own_model():
    rng = np.random.default_rng(4)
    cases = [Case(History((unit_of(rng, 1.0, 1e4, 0.0, 1e5),)), OPEN) for _ in range(60)]
    odd = Case(History((unit_of(rng, 4.0, 20, 0.0, 1200),)), OPEN)
    prior = learn([*cases, odd])[0][-1]
    alone, taught = draws_of(odd), draws_of(odd, prior)
    assert np.median(taught.scale) == approx(np.median(alone.scale), rel=0.01)
    assert np.median(taught.shape) == approx(np.median(alone.shape), rel=0.03)


def test_an_items_own_share_grows_with_its_history():
    prior = Prior(USUAL_GROUPS, Spread(4.0, 400.0))

    def own_share(failures):
        unit = Unit(100.0 * np.arange(1, failures + 1), np.ones(failures, bool), 100 * failures)
        return Posterior(Case(History((unit,)), CONSTANT), prior).own_share()

    assert own_share(1) < 0.35 and own_share(4) == approx(0.5, abs=0.07) and own_share(60) > 0.9


def test_the_plant_shows_whether_its_units_were_young_or_old_when_the_records_began():
    def learnt(years):
        rng, cases = np.random.default_rng(4), []
        for before in 8766 * years * rng.random(60):
            whole = unit_of(rng, 2.5, (before + 87_660) / 3.5, 1.0, before + 87_660)
            events = whole.events[whole.events > before] - before
            unit = Unit(events, np.ones(events.size, bool), 87_660, False)
            cases.append(Case(History((unit,)), OPEN))
        return start_age(cases) / 8766

    assert learnt(1) < 6 < 12 < learnt(30)


@pytest.mark.parametrize("shape", [1.0, 3.0])
def test_lives_of_unknown_age_give_back_the_life_of_a_fleet_that_has_run_for_long(shape):
    rng, units = np.random.default_rng(8), []
    for _ in range(600):
        events = np.cumsum(1000 * rng.weibull(shape, 60)) - 20_000
        events = events[(events > 0) & (events < 700)]
        units.append(Unit(events, np.ones(events.size, bool), 700, False))
    found = fit("weibull", History(tuple(units)).lives)
    assert (found.shape, found.scale) == approx((shape, 1000), rel=0.1)
