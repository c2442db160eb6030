"""Small plants for the simulation's tests."""

import numpy as np

from relpipe.life.distributions import Exponential, NeverFails, Weibull
from relpipe.plant.simulation.engine import simulate
from relpipe.plant.simulation.model import Intervention, Item, Mode, Plant
from relpipe.plant.structure import Structure, Unit

PERFECT = NeverFails()


def copies(name, count):
    return tuple(Unit(name, copy) for copy in range(count))


def plant(top, items, causes=(), **settings):
    return Plant(Structure(top, causes), items, **settings)


def alone(item, **settings):
    return plant(Unit("a"), {"a": item}, **settings)


def markov(life, repair, **keys):
    return Item(Exponential(life), Intervention(Exponential(repair)), **keys)


def weibull_mode(shape, scale, repair=None, q=0.0, ages=(), **keys):
    """One model, or one for each of several scales."""
    log_age = np.log(np.atleast_1d(scale))[:, None] + [0, 1 / shape]
    rows = len(log_age)
    tables = log_age, np.tile([0.0, 1.0], (rows, 1)), np.full(rows, q), np.tile(ages, (rows, 1))
    return Mode(*tables, repair or Intervention(), **keys)


def fails_at(age):
    """A life of this length, to nine digits."""
    return Weibull(1, 1e-9, age)


def once(case, horizon):
    """The totals of a plant that has nothing random: the plant's, and the items' by name."""
    runs = simulate(case, horizon, 2)
    totals = {name: values[0] for name, values in runs.plant.items()}
    items = {name: dict(zip(runs.item_ids, v[0], strict=True)) for name, v in runs.items.items()}
    return totals, items


def agrees(sample, exact, within=0.02):
    """Four standard errors, which must themselves be small enough to mean something."""
    mean, error = sample.estimate
    assert 4 * error <= within * abs(exact), "too few runs"
    assert abs(mean - exact) <= 4 * error, f"{mean} +- {error} against {exact}"
