"""The search for bad actors, on synthetic units."""

import numpy as np
import pytest
from scipy import integrate, stats

from relpipe.risk.actors.chances import Sisters, dearer
from relpipe.risk.actors.search import find_actors
from relpipe.risk.actors.units import SHAPES, WORTHS, Item, Unit, ageing, burstiness

YEAR = 8766.0


def unit(years, end=8, costs=np.nan, renewals=(), **keys):
    times = np.sort(years) * YEAR
    return Unit(end * YEAR, times, np.ones(len(times)) * costs, np.array(renewals) * YEAR, **keys)


def even(count, start=0, end=8):
    return start + (np.arange(count) + 0.5) * (end - start) / max(count, 1)


def found(*items):
    return {(a.item, a.unit, a.finding.kind, a.finding.peers) for a in find_actors(items)}


@pytest.mark.parametrize(("few", "many"), [(4, 3), (5, 25), (12, 9), (20, 150)])
def test_the_rank_test_is_mann_and_whitneys(few, many):
    rng = np.random.default_rng(few)
    own, others = rng.normal(2, 1, few), np.sort(rng.normal(0, 1, many))
    peer = stats.mannwhitneyu(own - np.log(1.25), others, alternative="greater", method="exact")
    assert dearer(own, others) == pytest.approx(peer.pvalue, rel=1e-6)


def test_ageing_integrates_a_rate_that_restarts_at_each_renewal():
    integral, logs = ageing(unit([1, 4, 7], renewals=[3, 5]), 2 * YEAR, np.array([6 * YEAR]))

    def rate(year):  # shape 3, and one span old at the start
        return ((year + 2 if year < 3 else year - 3 if year < 5 else year - 5) / 2) ** 2

    cubic = list(SHAPES).index(3)
    assert integral[cubic, 4, 0] == pytest.approx(integrate.quad(rate, 0, 6, points=[3, 5])[0] / 2)
    assert logs[cubic, 4, 0] == pytest.approx(np.log(rate(1) * rate(4)))


@pytest.mark.parametrize("shape", [2, 1, 0.45])
def test_burstiness_finds_the_shape_of_gamma_gaps(shape):
    times = np.random.default_rng(1).gamma(shape, 1, 600).cumsum()
    assert WORTHS[burstiness(Item([unit(times, times[-1])])).argmax()] == shape


def test_the_chance_among_sisters_matches_a_simulation():
    units = [unit(even(count), new_at_start=True) for count in (34, 20, 20, 20, 20, 20)]
    rng = np.random.default_rng(2)
    rates = np.exp(rng.uniform(2, 4, 400_000))
    means = rates * rng.lognormal(0, 0.15, (6, len(rates)))
    weights = stats.poisson.pmf(20, means[1:]).prod(axis=0) * rates**0.5
    expected = np.average(stats.poisson.sf(33, means[0]), weights=weights)
    assert Sisters(units, 1.0 * (WORTHS == 1)).chance(0, units[0]) == pytest.approx(
        expected, rel=0.05
    )


def test_one_of_six_that_fails_four_times_as_often_is_found():
    (actor,) = find_actors([Item([unit(even(count)) for count in (12, 9, 48, 14, 11, 14)])])
    assert (actor.unit, actor.finding.observed, actor.finding.expected) == (2, 48, 12)


def test_a_unit_that_was_watched_for_longer_is_no_worse():
    assert not found(Item([unit(even(48)), *[unit(even(12, end=2), end=2)] * 5]))


def test_an_old_unit_among_young_ones_that_wear_is_not_blamed():
    def aged(age):  # the expected times of failure under a power law of shape 2
        return unit(np.sqrt(even(round(0.3 * (16 * age + 64)), age**2, (age + 8) ** 2)) - age)

    young = len(aged(0).failures_h)
    assert not found(Item([aged(12), aged(0), aged(0), aged(0)]))
    assert found(Item([aged(12), *[unit(even(young))] * 3])) == {(0, 0, "failures", "item")}


def test_a_single_unit_is_judged_by_how_much_its_peers_differ():
    def plant(counts, kind=None):
        return [Item([unit(even(count))], kind) for count in counts]

    alike, wide = (100, 22, 18, 20, 21, 19, 20, 23), (100, 2, 45, 8, 20, 1, 60, 5)
    assert found(*plant(alike)) == {(0, 0, "failures", "plant")}
    assert not found(*plant(wide))
    assert found(*plant(alike, "pump"), *plant(wide)) == {(0, 0, "failures", "class")}


def test_a_step_is_found_but_not_steady_wear_or_the_end_of_a_cycle():
    assert found(Item([unit([*even(21, end=7), *even(15, 7)])])) == {
        (0, 0, "worsening", "own_past")
    }
    assert not found(Item([unit(even(150, 0, 8**3) ** (1 / 3))]))
    cycle = even(30, 0, 4**4) ** (1 / 4)
    assert not found(Item([unit([*cycle, *(4 + cycle)], renewals=[4])]))


def test_failures_that_came_before_there_was_a_past_to_compare_are_no_finding():
    assert not found(Item([unit(even(12, 0.4, 0.48), end=0.55)]))


def test_one_more_burst_of_a_bursty_unit_is_not_a_worsening():
    bursts = [start + day / 365 for start in (0.5, 1.9, 4, 5.2, 7.9) for day in range(8)]
    assert not found(Item([unit(bursts)]))


def test_dear_repairs_are_found_but_not_one_huge_bill_or_unbooked_costs():
    usual = np.geomspace(500, 2000, 10)

    def plant(costs):
        return [unit(even(10), costs=each) for each in (costs, *[usual] * 7)]

    (actor,) = find_actors([Item(plant(10 * usual))])
    assert actor.finding.observed == pytest.approx(10 * np.median(usual))
    assert actor.finding.expected == pytest.approx(np.median(usual))
    assert found(*(Item([each]) for each in plant(30 * usual))) == {(0, 0, "cost", "plant")}
    assert not found(Item(plant(np.append(usual[1:], 1e9))))
    assert not found(Item([unit(even(10), costs=cost) for cost in (usual, 0, 0, np.nan)]))


def test_a_retired_unit_is_a_peer_but_is_not_listed():
    assert not found(Item([unit(even(60), retired=True), *[unit(even(10))] * 5]))
    assert found(Item([unit(even(60)), *[unit(even(10), retired=True)] * 5]))


def test_a_finding_starts_with_a_failure_stays_and_lapses_once_the_unit_has_recovered():
    failures = [*even(21, end=7), *even(15, 7), *even(12, 8, 12)]
    item, days = Item([unit(failures, end=12)]), np.arange(7, 12, 5 / 365)
    on = np.array([bool(found(item.earlier((12 - day) * YEAR))) for day in days])
    start, end = np.flatnonzero(np.diff(on))
    assert any(days[start] < at <= days[start + 1] for at in failures)
    assert days[start] < 8 < 8.4 < days[end]


def test_few_ordinary_plants_get_an_alarm():
    rng, alarms = np.random.default_rng(3), 0
    for _ in range(40):
        items = []
        for rate in rng.lognormal(0.5, 1, 8):
            shape = rng.choice([0.6, 1, 3])
            every = rng.weibull(shape, (rng.integers(1, 7), 2000)).cumsum(axis=1) / rate - 5
            seen = [times[(times > 0) & (times < 8)] for times in every]
            items.append(Item([unit(t, costs=rng.pareto(1.2, len(t))) for t in seen]))
        alarms += bool(find_actors(items))
    assert alarms <= 4
