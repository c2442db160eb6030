"""Long-run and transient results that theory gives exactly.

Where a long-run formula is used, the horizon holds thousands of cycles, so that the start from
new is worth far less than the standard error.
"""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from relpipe.life.distributions import Exponential, Gamma, Loglogistic, Lognormal, Normal, Weibull
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.figures import COSTS, Sample
from relpipe.plant.simulation.kernel.draws import _CUBICS, _PIECES, _TAIL
from relpipe.plant.simulation.model import Intervention, Item, Renewal, Start, Store
from relpipe.plant.structure import CommonCause, KOutOfN, Standby, Unit, parallel, series
from tests.plant.simulation.plants import agrees, alone, copies, markov, plant

LAWS = [
    (Exponential(100), stats.expon(scale=100)),
    (Weibull(0.7, 80), stats.weibull_min(0.7, scale=80)),
    (Weibull(2.5, 70, 40), stats.weibull_min(2.5, 40, 70)),
    (Lognormal(80, 0.7), stats.lognorm(0.7, scale=80)),
    (Normal(100, 15), stats.norm(100, 15)),
    (Gamma(3, 30), stats.gamma(3, scale=30)),
    (Loglogistic(4, 90), stats.fisk(4, scale=90)),
]


def unavailability(runs):
    return Sample.mean((runs.plant["forced_h"] + runs.plant["planned_h"]) / runs.horizon)


def steady_state(rates):
    """Of the Markov chain with these {(from, to): rate}."""
    size = 1 + max(max(pair) for pair in rates)
    generator = np.zeros((size, size))
    for (start, end), rate in rates.items():
        generator[start, end] += rate
        generator[start, start] -= rate
    system = np.vstack([generator.T, np.ones(size)])
    return np.linalg.lstsq(system, np.eye(size + 1)[-1])[0]


@pytest.mark.parametrize(("law", "oracle"), LAWS)
def test_alternating_renewal(law, oracle):
    cycle = oracle.mean() + 20
    for item, down in (
        (Item(law, Intervention(20.0)), 20),
        (Item(Weibull(1, 20), Intervention(law)), cycle - 20),
    ):
        runs = simulate(alone(item), 4e5, 30)
        agrees(unavailability(runs), down / cycle)
        agrees(runs.total("trips"), 4e5 / cycle)


@pytest.mark.parametrize(("law", "oracle"), LAWS)
def test_first_failure_from_todays_age(law, oracle):
    item = Item(law, Intervention(1e6), starts=(Start(90, 500),))
    agrees(
        simulate(alone(item), 25, 40_000).total("trips"), 1 - oracle.sf(115) / oracle.sf(90), 0.06
    )


@pytest.mark.parametrize("index", [1, 3])
def test_tabled_draws_follow_their_distribution(index):
    law, oracle = LAWS[index]
    item = Item(Weibull(1, 1e-9), Intervention(law, labour_per_hour=1))
    drawn = simulate(alone(item), 1e-6, 100_000).plant["work_cost"]
    assert stats.kstest(drawn, oracle.cdf).pvalue > 0.01


def test_the_tables_of_quantiles_are_good_to_four_millionths():
    position = np.arange(_TAIL, _PIECES - _TAIL, 0.125)
    piece, x = position.astype(int), position % 1
    exact = np.log(stats.expon.isf(position / _PIECES)), stats.norm.isf(position / _PIECES)
    for family, values in enumerate(exact):
        cubics = _CUBICS[family * _PIECES + piece]
        assert np.abs(np.polyval(cubics.T[::-1], x) - values).max() < 4e-6


def test_transient_availability_of_a_markov_unit():
    total = 1 / 100 + 1 / 50
    exact = (1 / 3) * (1 - (1 - math.exp(-total * 60)) / (total * 60))
    agrees(unavailability(simulate(alone(markov(100, 50)), 60, 100_000)), exact)


@pytest.mark.parametrize("crews", [1, 2])
def test_crews_follow_the_machine_repair_chain(crews):
    top = KOutOfN("pumps", 2, copies("a", 4))
    case = plant(top, {"a": markov(100, 30)}, crews=crews, age_while_down=True)
    failing = {(n, n + 1): (4 - n) / 100 for n in range(4)}
    p = steady_state(failing | {(n, n - 1): min(n, crews) / 30 for n in range(1, 5)})
    runs = simulate(case, 1e6, 50)
    agrees(unavailability(runs), p[3:].sum())
    agrees(runs.total("trips"), 1e6 * p[2] * 2 / 100)
    agrees(runs.total("crew_h"), 1e6 * p @ np.minimum(np.arange(5), crews))
    agrees(runs.total("crew_wait_h"), 1e6 * p @ np.maximum(np.arange(5) - crews, 0), 0.03)


@pytest.mark.parametrize(("idle", "success"), [(0, 1), (0.4, 1), (0, 0.8)])
def test_standby_follows_its_chain(idle, success):
    # States: both sound; one in repair; both out; one in repair and the other not switched in.
    top = Standby("pair", copies("a", 2), 1, success, idle)
    rates = {(0, 1): (success + idle) / 100, (0, 3): (1 - success) / 100, (1, 2): 1 / 100}
    p = steady_state(rates | {(1, 0): 1 / 30, (2, 1): 1 / 30, (3, 0): 1 / 30})
    agrees(
        unavailability(simulate(plant(top, {"a": markov(100, 30)}, crews=1), 2e6, 50)), p[2:].sum()
    )


def test_cold_standby_without_repair_lasts_the_sum_of_its_lives():
    trains = [series("train", Unit("a", n), Unit("b", n)) for n in range(3)]
    items = dict.fromkeys("ab", Item(Exponential(200), Intervention(1e9)))
    runs = simulate(plant(Standby("trains", tuple(trains)), items), 250, 60_000)
    agrees(runs.total("trips"), stats.gamma.cdf(250, 3, scale=100))


def test_ageing_pauses_while_the_plant_is_down():
    top = series("plant", Unit("a"), Unit("b"))
    items = {
        "a": Item(Weibull(2, 100), Intervention(20.0)),
        "b": Item(Gamma(2, 25), Intervention(30.0)),
    }
    ratios = np.array([20 / (100 * math.gamma(1.5)), 30 / 50])
    paused = simulate(plant(top, items), 1e6, 20)
    agrees(paused.availability, 1 / (1 + ratios.sum()))
    agrees(paused.loss_shares()[0], ratios[0] / ratios.sum())
    ageing = simulate(plant(top, items, age_while_down=True), 1e6, 20)
    agrees(ageing.availability, 1 / np.prod(1 + ratios))


@pytest.mark.parametrize("model", [PowerLaw(2.2, 300), Kijima(2.2, 300, 1.0, 2)])
def test_minimal_repair_gathers_the_cumulative_hazard(model):
    item = Item(model, starts=(Start(100, 400, 300),))
    exact = (1400 / 300) ** 2.2 - (400 / 300) ** 2.2
    agrees(simulate(alone(item), 1000, 4000).total("failures"), exact)


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_from_todays_age_agrees_with_a_plain_recursion(kind):
    rng = np.random.default_rng(1)
    virtual, clock, run = np.full(200_000, 150.0), np.zeros(200_000), 400.0
    count = np.zeros(200_000)
    while (clock < 600).any():
        age = 200 * (((virtual + run) / 200) ** 2 + rng.exponential(size=clock.size)) ** 0.5
        clock += age - virtual - run
        count += clock < 600
        virtual, run = (virtual + 0.3 * (age - virtual) if kind == 1 else 0.3 * age), 0.0
    item = Item(Kijima(2, 200, 0.3, kind), starts=(Start(400, 900, 150),))
    agrees(simulate(alone(item), 600, 10_000).total("failures"), count.mean())


def test_age_renewal_costs_what_the_formula_says():
    life = stats.weibull_min(2.5, scale=1000)
    item = Item(
        Weibull(2.5, 1000),
        Intervention(40.0, 50, 1, 2),
        Intervention(10.0, 20, 1),
        Renewal("age", 500),
    )
    failed = life.cdf(500)
    cycle = integrate.quad(life.sf, 0, 500)[0] + 40 * failed + 10 * (1 - failed)
    cost = (50 + 3 * 40) * failed + (20 + 10) * (1 - failed)
    runs = simulate(alone(item), 2e6, 50)
    agrees(Sample.mean(runs.yearly(*COSTS)), 8766 * cost / cycle)
    agrees(runs.forced_outage_rate, 40 * failed / (cycle - 10 * (1 - failed)), 0.03)


def test_block_renewal_repeats_the_renewal_function():
    item = Item(Gamma(2, 100), renewal=Renewal("block", 300))
    runs = simulate(alone(item), 3000, 5000)
    agrees(runs.total("failures"), 10 * (1.5 - (1 - math.exp(-6)) / 4))
    assert runs.total("renewals").value == 9


def test_periodic_renewal_counts_running_hours():
    item = Item(
        PowerLaw(2, 200), Intervention(10.0), Intervention(25.0), Renewal("minimal_repair", 400)
    )
    agrees(unavailability(simulate(alone(item), 2e6, 20)), 65 / 465)


@pytest.mark.parametrize(
    ("life", "renewal", "rate"),
    [
        (Weibull(3, 1000), None, 1 / (1000 * math.gamma(4 / 3))),
        (Gamma(2, 100), Renewal("block", 300), (1.5 - (1 - math.exp(-6)) / 4) / 300),
        (PowerLaw(2, 500), Renewal("minimal_repair", 1000), 4 / 1000),
    ],
)
def test_a_settled_unit_has_its_long_run_rate_from_the_start(life, renewal, rate):
    runs = simulate(alone(Item(life, renewal=renewal, settled=True)), 200, 10_000)
    agrees(runs.total("failures"), 200 * rate, 0.1)


def test_stockouts_are_the_poisson_tail_of_the_lead_time():
    # So many parallel units that those waiting hardly lower the demand of one failure in 100 h.
    item = Item(Exponential(2e5), store=Store(2, 150))
    runs = simulate(plant(parallel("all", *copies("a", 2000)), {"a": item}), 4e5, 40)
    agrees(Sample.ratio(runs.plant["stockouts"], runs.plant["failures"]), stats.poisson.sf(1, 1.5))


def test_common_cause_follows_the_beta_factor_chain():
    units = copies("a", 2)
    causes = (CommonCause("flood", units, 0.2),)
    case = plant(parallel("pair", *units), {"a": markov(100, 10)}, causes)
    rates = {(0, 1): 1.6 / 100, (0, 2): 0.2 / 100, (1, 2): 1 / 100, (1, 0): 0.1, (2, 1): 0.2}
    agrees(unavailability(simulate(case, 2e6, 50)), steady_state(rates)[2])


def test_common_cause_of_ageing_units_shares_their_hazard():
    units = copies("a", 2)
    item = Item(Weibull(2.5, 100), Intervention(1e9))
    case = plant(parallel("pair", *units), {"a": item}, (CommonCause("flood", units, 0.3),))
    r = math.exp(-(0.8**2.5))
    agrees(simulate(case, 80, 150_000).total("trips"), 1 - r**0.3 * (1 - (1 - r**0.7) ** 2))
