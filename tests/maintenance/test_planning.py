"""The planner's library against enumeration and the published discounting values."""

import math
from dataclasses import replace
from datetime import date
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from relpipe.maintenance.planning import choice
from relpipe.maintenance.planning.calendar import Calendar, Need
from relpipe.maintenance.planning.crews import Roster, Routine
from relpipe.maintenance.planning.cycles import Cycle, discounted
from relpipe.maintenance.planning.model import Problem, Stops, Track

END, SLOTS = 730, (60, 210, 330, 450, 600)
YEARS = np.arange(END) // 365


def small_plant(seed, budget):
    """Three patched Weibulls, whose failures have a closed form. The last is redundant."""
    rng = np.random.default_rng(seed)
    rate, days = rng.choice([0.0, 0.3 / 365]), np.arange(END + 1.0)
    tracks, costs = [], []
    for stops in (True, True, False):
        shape, scale, age, failure = rng.uniform([1.8, 250, 0, 20], [3.5, 600, 400, 120])
        now, new = (failure * ((start + days) / scale) ** shape for start in (age, 0))
        price, limit = rng.uniform(2, 10), rng.choice([math.inf, 400])
        curves = (discounted(days, curve, rate) for curve in (now, new))
        hours = rng.choice([2.0, 40.0])
        tracks.append(Track(days, *curves, price, price, stops, hours, limit - 100, limit))
        costs.append((np.diff(now), np.diff(new)))
    stops = Stops(24, 4, 3, rng.uniform(0.1, 1), {450: 30.0} if seed % 2 else {})
    slots = np.array(SLOTS)
    return Problem(tracks, YEARS, stops, slots, slots, rate=rate, budget=budget), costs


def cost_by_day(problem, track, daily, path):
    """Failures and renewals, summed day by day; infinite beyond a limit."""
    gaps = np.diff([0, *path, END])
    if gaps[0] > track.due or max(gaps[1:], default=0) > track.limit:
        return math.inf
    failures = np.concatenate([daily[turn > 0][:gap] for turn, gap in enumerate(gaps)])
    work = sum(track.price * math.exp(-problem.rate * day) for day in path)
    return failures @ np.exp(-problem.rate * (np.arange(END) + 0.5)) + work


def cost_of_outages(problem, paths):
    stops, total = problem.stops, 0.0
    for day in set(paths[0] + paths[1]):
        jobs = [t.hours for t, path in zip(problem.tracks[:2], paths, strict=False) if day in path]
        free = stops.statutory.get(day, 0)
        hours = max(24 + 4 * (len(jobs) - 1), *jobs, free) - free
        total += (hours * stops.cost_per_hour + (0 if free else 3)) * math.exp(-problem.rate * day)
    return total


def every_plan(problem, costs):
    """The cost and the dearest year of each plan."""
    paths = [path for size in range(len(SLOTS) + 1) for path in combinations(SLOTS, size)]
    own = [
        {path: cost_by_day(problem, track, daily, path) for path in paths}
        for track, daily in zip(problem.tracks, costs, strict=True)
    ]
    early = {path: sum(day < 365 for day in path) for path in paths}
    outages = {pair: cost_of_outages(problem, pair) for pair in product(paths, repeat=2)}
    a, b, c = (track.spend for track in problem.tracks)
    for x, y, z in product(paths, repeat=3):
        first = a * early[x] + b * early[y] + c * early[z]
        dearest = max(first, a * len(x) + b * len(y) + c * len(z) - first)
        yield (x, y, z), (own[0][x] + own[1][y] + own[2][z] + outages[x, y], dearest)


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_within_a_percent_of_enumeration_with_and_without_a_budget(seed):
    problem, costs = small_plant(seed, None)
    plans = dict(every_plan(problem, costs))
    least, spent = min(plans.values())
    frugal = min(dearest for cost, dearest in plans.values() if cost < math.inf)
    assert plans[tuple(choice.best_paths(problem))][0] <= 1.01 * least
    for budget in (frugal + share * (spent - frugal) + 1e-6 for share in (0.2, 0.7)):
        cost, dearest = plans[tuple(choice.best_paths(replace(problem, budget=budget)))]
        assert dearest <= budget
        assert cost <= 1.01 * min(cost for cost, dearest in plans.values() if dearest <= budget)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_large_plants_finds_the_outages_of_the_full_programme(seed, monkeypatch):
    problem, _ = small_plant(seed, None)
    problem = replace(problem, tracks=problem.tracks[:2], outage_days=np.arange(30, END, 30))
    best = problem.total(choice.best_paths(problem))
    monkeypatch.setattr(choice, "_SMALL", 0)
    assert problem.total(choice.best_paths(problem)) <= 1.01 * best


@pytest.mark.parametrize(("failure", "age"), [(900, 20.14), (500, 23.98), (100, 39.95)])
def test_discounted_ages_of_the_circuit_breakers(failure, age):
    years = np.linspace(0, 200, 801)
    lasts = np.exp(-((years / 81.147) ** 3.726745))
    cycle = Cycle(years, 1 - lasts[:, None], lasts)
    assert cycle.best(np.array([failure]), 10, 0.04) == pytest.approx(age, abs=0.006)


def test_the_wear_left_at_the_end_brings_a_renewal_that_pays_only_later():
    days = np.arange(0.0, 20_000, 10)
    now, new = (100 * ((age + days) / 4000) ** 2 - 100 * (age / 4000) ** 2 for age in (5000, 0))
    track = Track(days, now, new, 100.0, stops=True)  # best renewed every 4,000 days
    problem = Problem([track], YEARS, Stops(), np.array(SLOTS), np.array(SLOTS))
    assert choice.best_paths(problem) == [()]
    assert choice.best_paths(replace(problem, tracks=[replace(track, next_price=100.0)])) == [(60,)]


def test_a_limit_takes_the_last_allowed_day_before_it_takes_a_barred_one():
    calendar = Calendar(date(2027, 3, 1), 365, [4, 10])
    _, barred = calendar.outage_days(calendar.allowed, 0, {}, [160], [Need(40, 160)])
    assert not barred  # 30 April to 1 October is 154 days, and 31 October is within 160 of the end
    _, barred = calendar.outage_days(calendar.allowed, 0, {}, [150], [Need(40, 150)])
    assert [calendar.date(day) for day in sorted(barred)] == ["2027-09-27"]


def test_a_limit_breaks_the_notice_before_it_breaks_the_months():
    calendar = Calendar(date(2027, 3, 1), 365, [4, 10])
    _, barred = calendar.outage_days(calendar.allowed, 90, {}, [900], [Need(120, 900)])
    assert [calendar.date(day) for day in barred] == ["2027-04-30"]


def test_one_crew_takes_overdue_jobs_in_turn_and_keeps_partners_a_week_apart():
    routines = [Routine(-50, 200, 30), *[Routine(-40, 200, 8, partners="pumps")] * 2]
    first, second, third = Roster(Calendar(date(2027, 1, 1), END), 1, routines).usual()
    assert (first[0], second[0], third[0]) == (0, 2, 9)
    assert {b - a for path in (first, second, third) for a, b in pairwise(path)} == {200}


def test_where_a_limit_forces_overspending_cost_still_chooses_the_year():
    days = np.array([0.0, END])
    track = Track(days, 0 * days, 0 * days, 10.0, 10.0, True, 40.0, due=600, limit=700)
    slots = np.array(SLOTS)
    for free_day in (210, 450):
        stops = Stops(24, 4, 3, 1.0, {free_day: 100.0})
        problem = Problem([track], YEARS, stops, slots, slots, budget=4.0)
        assert choice.best_paths(problem) == [(free_day,)]


def test_the_search_does_not_price_a_short_job_at_the_length_of_a_long_one(monkeypatch):
    days = np.arange(END + 1.0)
    short, long = (100 * (days / scale) ** 3 for scale in (300, 2000))
    tracks = [Track(days, x, x, 1.0, 1.0, True, hours) for x, hours in ((short, 1.0), (long, 60.0))]
    slots = np.arange(30, END, 30)
    problem = Problem(tracks, YEARS, Stops(0, 0, 0, 1.0, {300: 9.0}), slots, slots)
    best = problem.total(choice.best_paths(problem))
    monkeypatch.setattr(choice, "_SMALL", 0)
    assert problem.total(choice.best_paths(problem)) <= 1.01 * best
