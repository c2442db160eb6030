"""The plan of least cost: solved in full where it is small, and else among proposed paths."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.maintenance.planning.flow import Flow, Stretches
from relpipe.maintenance.planning.model import START, Days, Problem, Track
from relpipe.maintenance.planning.proposals import Proposer

_SMALL, _IN_FULL = 1000, 4000
"""The most stretches that are solved in full: without a budget, where the search does well, and
at all."""
_ROUNDS, _EFFORT = 8, 300_000
"""A budget is priced so many times, or until so many stretches have been."""
_STRETCHED = (1.25, 1.6, 2.5)
_LEFT_OPEN, _SHIFTS = 60, 3


def free_plan(problem: Problem) -> list[Days]:
    """Without a budget: the best outages, and running units on their usual days."""
    stopping = [track for track in problem.tracks if track.stops]
    found = iter(best_paths(replace(problem, tracks=stopping, budget=None)) if stopping else ())
    return [next(found) if track.stops else track.usual for track in problem.tracks]


def within_budget(problem: Problem, free: Sequence[Days]) -> list[Days]:
    """The free plan if it fits. Else only those tracks move for which the money is lacking."""
    if problem.budget is None or np.all(_spent(problem, free) <= problem.budget):
        return list(free)
    paths = best_paths(problem, free)
    spent = _spent(problem, paths)
    for at, track in enumerate(problem.tracks):
        more = problem.spending(track, free[at]) - problem.spending(track, paths[at])
        if not track.stops and np.all((more <= 0) | (spent + more <= problem.budget)):
            paths[at], spent = free[at], spent + more
    return paths


def best_paths(problem: Problem, free: Sequence[Days] = ()) -> list[Days]:
    """The renewals of each track. Limits come first, then barred days, then the budget."""
    tracks = problem.tracks
    days = [_days_of(problem, track) for track in tracks]
    if sum(len(own) ** 2 for own in days) <= 2 * (_SMALL if problem.budget is None else _IN_FULL):
        return Flow(problem, [_among(problem, own) for own in days]).solve()
    offered: list[Stretches] = [set() for _ in tracks]
    for own, track, path in zip(offered, tracks, free, strict=False):
        own.update(_skipping(problem, path))
        for each in (path, *_thriftier(problem, track)):
            own.update(_along(problem, each))
    _propose(problem, offered)
    # The stopping tracks may also use each other's outages.
    stopping = [own for own, track in zip(offered, tracks, strict=True) if track.stops]
    held = {day for own in stopping for _, day in own if day < problem.end}
    held.update(problem.stops.statutory)
    if len(stopping) * len(held) ** 2 <= _IN_FULL:
        for own in stopping:
            own.update(_among(problem, held))
    if problem.budget is not None and sum(map(len, offered)) > _IN_FULL:
        offered = _settled(problem, offered)
    paths = Flow(problem, offered).solve()
    for _ in range(_SHIFTS):
        near = [_near(problem, path, own) for path, own in zip(paths, days, strict=True)]
        if sum(map(len, near)) > _IN_FULL:
            break
        paths, before = Flow(problem, near).solve(), paths
        if paths == before:
            break
    return paths


def _propose(problem: Problem, offered: Sequence[Stretches]) -> None:
    """Add each track's best path, and again at the price that each year's money then has."""
    proposers = []
    for stops, slots in ((True, problem.outage_days), (False, problem.work_days)):
        if places := [at for at, track in enumerate(problem.tracks) if track.stops == stops]:
            slots = np.union1d(slots, list(problem.stops.statutory)).astype(np.intp)
            proposers.append(
                (places, Proposer(problem, [problem.tracks[p] for p in places], slots))
            )
    dearth, spent = np.zeros(problem.years[-1] + 1), 0
    for turn in range(_ROUNDS):
        before = sum(map(len, offered))
        for places, proposer in proposers:
            for at, path in zip(places, proposer.paths(dearth), strict=True):
                offered[at].update(_along(problem, path))
        size = sum(map(len, offered))
        spent += size
        if problem.budget is None or (turn and (size == before or spent > _EFFORT)):
            return
        dearth = Flow(problem, offered).relaxed()[1]


def _settled(problem: Problem, offered: list[Stretches]) -> list[Stretches]:
    """Tracks keep the path that the relaxed programme gives them, but for a few that fill gaps."""
    flow = Flow(problem, offered)
    shares, _ = flow.relaxed()
    kept: list[Stretches] = [set() for _ in offered]
    for at in np.flatnonzero(shares > 1e-6):
        kept[flow.track[at]].add((int(flow.since[at]), int(flow.until[at])))
    split = set(flow.track[(shares > 1e-6) & (shares < 1 - 1e-6)].tolist())
    spending = [at for at, own in enumerate(kept) if len(own) > 1]
    split.update(spending[:: len(spending) // _LEFT_OPEN + 1])
    return [offered[at] if at in split else own for at, own in enumerate(kept)]


def _thriftier(problem: Problem, track: Track) -> Iterable[Days]:
    """Longer cycles than the usual one, and the fewest renewals that the limits allow."""
    if not track.stops and len(track.usual) > 1:
        cycle = (track.usual[-1] - track.usual[0]) / (len(track.usual) - 1)
        for step in (round(cycle * factor) for factor in _STRETCHED):
            yield tuple(range(track.usual[0], problem.end, step))
    days = np.array(_days_of(problem, track), np.intp)
    allowed = days[~np.isin(days, list(problem.barred))] if track.stops else days
    path = [START]
    while (last := track.deadlines(np.array(path[-1:]))[0]) < problem.end:
        within = [own[(own > path[-1]) & (own <= last)] for own in (allowed, days)]
        path.append(int(next((own[-1] for own in within if own.size), last)))
    yield tuple(path[1:])


def _days_of(problem: Problem, track: Track) -> list[int]:
    if track.stops:
        return list(problem.outage_days[track.may(problem.outage_days)].tolist())
    latest = range(
        int(min(track.due, problem.end)), problem.end, int(min(track.limit, problem.end))
    )
    days = np.append(problem.work_days, track.earliest) if track.earliest else problem.work_days
    allowed = days[track.may(days) & (days < problem.end)].tolist()
    return sorted({*allowed, *track.usual, *track.fixed, *latest})


def _along(problem: Problem, path: Days) -> Stretches:
    return set(pairwise((START, *path, problem.end)))


def _skipping(problem: Problem, path: Days) -> Stretches:
    """Those that leave out one or two of a path's renewals."""
    days = (START, *path, problem.end)
    return {pair for step in (2, 3) for pair in zip(days, days[step:], strict=False)}


def _near(problem: Problem, path: Days, days: Sequence[int]) -> Stretches:
    """The stretches of a path whose renewals may each move by one step, or drop out."""
    places = np.searchsorted(days, path)
    moved = [{day, *days[max(at - 1, 0) : at + 2]} for day, at in zip(path, places, strict=True)]
    steps = [{START}, *moved, {problem.end}]
    pairs = (pair for two in pairwise(steps) for pair in product(*two))
    skips = zip((START, *path), (*path[1:], problem.end), strict=False)
    return {(a, b) for a, b in (*pairs, *skips) if a < b}


def _among(problem: Problem, days: Iterable[int]) -> Stretches:
    return set(combinations((START, *sorted(days), problem.end), 2))


def _spent(problem: Problem, paths: Sequence[Days]) -> Floats:
    return sum(map(problem.spending, problem.tracks, paths), np.zeros(problem.years[-1] + 1))
