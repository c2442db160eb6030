"""Samples like an observed one, drawn from a model: the parametric bootstrap's raw material."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relpipe.life.arrays import Flags, Floats, floats, padded, quiet
from relpipe.life.distributions import Distribution, log_survived
from relpipe.life.lives import Lives, risk_sets
from relpipe.life.models import Model, age_after_failure, first_failure, take
from relpipe.life.numerics import Rows
from relpipe.life.runs import Runs

_MOST_RUNS = 20_000


@quiet
def simulate_lives(model: Distribution, like: Lives, size: int, rng: np.random.Generator) -> Lives:
    """A batch of `size` samples from `model`, watched as the sample `like` was.

    A suspended life is suspended again at the same age, unless it fails first. For a life that
    failed, the age at which it would have been suspended is unknown, and is drawn from the
    Kaplan-Meier estimate of the suspensions beyond that age (the conditional bootstrap). Entry
    ages are kept, and failures are put in intervals in the same share as in `like`.
    """
    crowded = ~like.failed & (like.count > 1)
    rest = like.take(~crowded)
    single = rest.take(np.repeat(np.arange(rest.time.size), np.rint(rest.count).astype(np.intp)))
    limit = _suspension_ages(like, single, size, rng)
    entry = single.start
    life = model.age_at(rng.standard_exponential(limit.shape) - log_survived(model, entry))
    life = np.clip(life, np.maximum(entry, 1e-300), 1e300)
    columns = [(np.minimum(life, limit), life <= limit, np.ones(life.shape), entry)]
    if crowded.any():
        columns += _from_groups(model, like.take(crowded), size, rng)
    parts = zip(*(np.broadcast_arrays(*column) for column in columns), strict=True)
    time, failed, count, entry = (np.hstack(part) for part in parts)
    if like.until is None:
        return Lives(time, failed, count, None if like.entry is None else entry)
    return _inspected(Lives(time, failed, count, entry), like, rng)


def _suspension_ages(like: Lives, single: Lives, size: int, rng: np.random.Generator) -> Floats:
    limit = np.tile(single.time, (size, 1))
    # A failure at the age of a suspension could still have been suspended there.
    seen = np.where(like.failed, like.latest * (1 - 1e-12), like.time)
    age, stops, at_risk = risk_sets(Lives(seen, ~like.failed, like.count, like.entry))
    age, share = age[stops > 0], (stops / at_risk)[stops > 0]
    hazard = np.append(0.0, np.cumsum(-np.log1p(-np.minimum(share, 1 - 1e-15))))
    passed = hazard[np.searchsorted(age, single.latest[single.failed])]
    reached = passed + rng.standard_exponential((size, passed.size))
    limit[:, single.failed] = np.append(age, np.inf)[np.searchsorted(hazard[1:], reached)]
    return limit


def _from_groups(
    model: Distribution, groups: Lives, size: int, rng: np.random.Generator
) -> list[tuple[Any, ...]]:
    """Columns for large groups of suspensions: the survivors stay grouped, so fits stay quick."""
    log_entry = log_survived(model, groups.start)
    chance = -np.expm1(model.logsf(groups.time) - log_entry)
    failing = rng.binomial(np.rint(groups.count).astype(int), chance, (size, chance.size))
    group = np.repeat(np.tile(np.arange(chance.size), size), failing.ravel())
    hazard = -np.log1p(-chance[group] * rng.random(group.size)) - log_entry[group]
    life = np.clip(model.age_at(hazard), np.maximum(groups.start[group], 1e-300), 1e300)
    used = _first(failing.sum(axis=1))
    return [
        (groups.time, False, np.rint(groups.count) - failing, groups.start),
        (padded(used, life, 1.0), used, floats(used), padded(used, groups.start[group], 0.0)),
    ]


def _inspected(drawn: Lives, like: Lives, rng: np.random.Generator) -> Lives:
    """Failures become known at the next of the ages at which `like` was inspected."""
    grouped = like.latest > like.time
    ages = np.unique(np.concatenate([[0.0], like.time[grouped], like.latest[grouped]]))
    share = like.count[grouped].sum() / like.failures
    hidden = drawn.failed & (rng.random(drawn.time.shape) < share) & (drawn.time <= ages[-1])
    after = np.clip(np.searchsorted(ages, drawn.time), 1, ages.size - 1)
    time = np.where(hidden, np.maximum(ages[after - 1], drawn.start), drawn.time)
    until = np.where(hidden, ages[after], drawn.time)
    return Lives(
        time, drawn.failed, drawn.count, None if like.entry is None else drawn.entry, until
    )


class Step(NamedTuple):
    """The next run of every path that is still going."""

    path: Rows
    start: Floats
    """Hours since the path began."""
    age: Floats
    """The model's age at that moment."""
    length: Floats
    failed: Flags


def walk(model: Model, spans: Floats, ages: ArrayLike, rng: np.random.Generator) -> Iterator[Step]:
    """Run one path for each of `spans`, repairing it as the model says, until its span is over.

    `ages` are the model's ages at the start. A batch of models has one member for each path.
    """
    path, clock = np.arange(spans.size), np.zeros(spans.size)
    age = np.broadcast_to(floats(ages), spans.shape)[:, None]
    first = first_failure(model)
    batch = first.logsf(0.0).ndim > 0
    while path.size:
        with np.errstate(all="ignore"):
            hazard = rng.standard_exponential(age.shape) - log_survived(first, age)
            run = np.fmax(first.age_at(hazard) - age, 1e-12 * spans[path, None])
        left = spans[path] - clock
        failed = run[:, 0] < left
        run = np.minimum(run, left[:, None])
        yield Step(path, clock, age[:, 0], run[:, 0], failed)
        age, clock = age_after_failure(model, age, run), clock + run[:, 0]
        if not failed.all():
            path, clock, age = path[failed], clock[failed], age[failed]
            if batch:
                model = take(model, failed)
                first = first_failure(model)


def simulate_runs(model: Model, spans: ArrayLike, size: int, rng: np.random.Generator) -> Runs:
    """A batch of `size` histories from one model, each with cycles of the lengths `spans`."""
    cycles = floats(spans)
    steps = []
    for step in walk(model, np.tile(cycles, size), 0.0, rng):
        steps.append(step)
        if len(steps) > _MOST_RUNS:
            raise ValueError(f"the model fails more than {_MOST_RUNS:,} times in one cycle")
    path, start, _, length, failed = (np.concatenate(part) for part in zip(*steps, strict=True))
    order = np.argsort(path, kind="stable")
    used = _first(np.bincount(path // cycles.size, minlength=size))
    age, length = padded(used, start[order], 0.0), padded(used, length[order], cycles.min())
    return Runs(age, length, padded(used, failed[order], 0.0) > 0, floats(used))


def _first(sizes: NDArray[Any]) -> Flags:
    """A mask with the first `sizes` places of each row set."""
    return np.asarray(np.arange(sizes.max()) < sizes[:, None])
