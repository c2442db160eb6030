"""Small random plants, and their properties by enumerating every state."""

import itertools
import math

from relpipe.plant.structure import IN, OUT, CommonCause, KOutOfN, Network, Structure, Unit


def random_plant(rng, most_units=7, causes=True):
    """Blocks draw their members from all earlier nodes, so units and blocks end up shared."""
    pool = [Unit(f"u{i}") for i in range(rng.integers(2, most_units + 1))]
    unused = list(pool)
    for number in range(rng.integers(1, 6)):
        source = pool if rng.random() < 0.5 or len(unused) < 2 else unused
        size = min(int(rng.integers(2, 6)), len(source))
        members = tuple(source[i] for i in rng.choice(len(source), size, rng.random() < 0.1))
        pool.append(_random_block(rng, f"b{number}", members))
        unused = [node for node in unused if node not in members] + pool[-1:]
    top = _random_block(rng, "top", tuple(unused))
    units = Structure(top).units
    if not causes or rng.random() < 0.6:
        return Structure(top)
    group = tuple(units[i] for i in rng.choice(len(units), rng.integers(2, len(units) + 1), False))
    return Structure(top, (CommonCause("cause", group, rng.uniform(0.05, 0.5)),))


def _random_block(rng, name, members):
    size = len(members)
    if rng.random() < 0.65:
        return KOutOfN(name, int(rng.integers(1, size + 1)), members)
    pairs = itertools.product([IN, *range(size)], [*range(size), OUT])
    edges = {(a, b) for a, b in pairs if a != b and (a, b) != (IN, OUT) and rng.random() < 0.35}
    return Network(name, members, tuple(sorted(edges | {(IN, 0), (0, size - 1), (size - 1, OUT)})))


def runs(node, failed):
    """The structure function, written apart from the product's."""
    if isinstance(node, Unit):
        return node not in failed
    up = [runs(member, failed) for member in node.members]
    if isinstance(node, KOutOfN):
        return sum(up) >= node.k
    reached = {IN}
    for _ in range(len(up) + 1):
        reached |= {b for a, b in node.edges if a in reached and (b == OUT or up[b])}
    return OUT in reached


def struck(events):
    """The units that these failed units and common causes take out."""
    return {unit for e in events for unit in (e.units if isinstance(e, CommonCause) else (e,))}


def event_reliabilities(structure, reliability):
    """Each independent event's reliability under the beta-factor model."""
    events = {unit: reliability[unit.name] for unit in structure.units}
    for cause in structure.common_causes:
        together = math.prod(reliability[unit.name] for unit in cause.units)
        events[cause] = together ** (cause.share / len(cause.units))
        events.update({unit: reliability[unit.name] ** (1 - cause.share) for unit in cause.units})
    return events


def subsets(events):
    events = list(events)
    for size in range(len(events) + 1):
        yield from map(frozenset, itertools.combinations(events, size))


def enumerated(node, events):
    """The probability that `node` works, summed over every state of the events."""
    return sum(
        math.prod(1 - p if event in failed else p for event, p in events.items())
        for failed in subsets(events)
        if runs(node, struck(failed))
    )
