"""The best grouping, with a proof or a bound from a linear programme.

Each item sends a unit of flow from the start to the end, through shutdowns that are held. With
fractions of shutdowns allowed, the least loss is a bound on the true one. It also prices each
stretch: one that costs more than the gap to the local search's result is in no better schedule,
and the few that remain are searched in full.
"""

from typing import Any

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.maintenance.paths import Indices
from relpipe.maintenance.programmes.grouping import Grouping, Paths, local_search

_MOST_CELLS, _MOST_ARCS, _MOST_IN_FULL = 3e7, 45_000, 4000


def best_grouping(problem: Grouping) -> tuple[Paths, float | None]:
    """The best renewals found, and the most that any others could gain; None if not known."""
    _, freely = problem.solve(np.full(len(problem.slots), len(problem.fixed) - 1))
    if not any(freely) or not problem.fixed.any():
        return freely, 0.0
    # An item that gains nothing from a shutdown at every step stays out in any case.
    levels, gap = _best_levels(problem.of(np.flatnonzero([len(path) for path in freely])))
    return problem.solve(levels)[1], gap


def _best_levels(problem: Grouping) -> tuple[Indices, float | None]:
    items = len(problem.level)
    if items * len(problem.slots) ** 3 > _MOST_CELLS:
        return local_search(problem), None
    arcs = [_useful_arcs(problem, item) for item in range(items)]
    item = np.repeat(np.arange(items), [len(arc[0]) for arc in arcs])
    start, end, loss = (np.concatenate(part) for part in zip(*arcs, strict=True))
    if len(loss) > _MOST_ARCS:
        return local_search(problem), None
    unit = float(loss.max()) / 1e4

    def solve(kept: Indices, whole: bool) -> Any:
        return _flow(problem, item[kept], start[kept], end[kept], loss[kept], unit, whole)

    def levels_of(result: Any, share: float) -> Indices:
        held = result.x[-len(problem.slots) * (len(problem.fixed) - 1) :]
        return np.asarray((held.reshape(len(problem.slots), -1) > share).sum(axis=1))

    relaxed = solve(np.arange(len(loss)), whole=False)
    if relaxed.status != 0:
        return local_search(problem), None
    bound, levels = relaxed.fun * unit, levels_of(relaxed, 0.5)
    if problem.loss(levels) - bound > 1e-8 * bound:
        levels = local_search(problem, [levels_of(relaxed, share) for share in (0.2, 0.4, 0.6)])
    gap = problem.loss(levels) - bound
    if gap <= 1e-8 * bound:
        return levels, 0.0
    hopeful = np.flatnonzero(relaxed.lower.marginals[: len(loss)] * unit <= gap + 1e-8 * bound)
    if len(hopeful) <= _MOST_IN_FULL and (full := solve(hopeful, whole=True)).x is not None:
        levels = min(levels, levels_of(full, 0.5), key=problem.loss)
        if full.status == 0:
            return levels, 0.0
    return levels, problem.loss(levels) - bound


def _flow(
    problem: Grouping,
    item: Indices,
    start: Indices,
    end: Indices,
    loss: Floats,
    unit: float,
    whole: bool,
) -> Any:
    """The variables are each stretch's flow, then whether each slot has each level or more."""
    from scipy import optimize, sparse  # half a second, which many runs can do without

    items, size, top = len(problem.level), len(problem.slots), len(problem.fixed) - 1
    flows, stops = len(loss), np.flatnonzero(end <= size)
    held = flows + np.arange(size * top).reshape(size, top)

    def rows(row: Indices, column: Indices, count: int) -> Any:
        entries = (np.ones(row.size), (row.ravel(), column.ravel()))
        return sparse.csr_array(entries, shape=(count, flows + held.size))

    nodes = np.arange(items * (size + 1)).reshape(items, size + 1)
    leaving = rows(nodes[item, start], np.arange(flows), nodes.size)
    arriving = rows(nodes[item[stops], end[stops]], stops, nodes.size)
    admitted = rows(nodes[:, 1:], held[:, problem.level - 1].T, nodes.size)
    pairs = np.arange(size * (top - 1))
    nested = rows(pairs, held[:, 1:], len(pairs)) - rows(pairs, held[:, :-1], len(pairs))
    return optimize.linprog(
        np.concatenate([loss, np.tile(np.diff(problem.fixed), size)]) / unit,
        A_ub=sparse.vstack([arriving - admitted, nested]),
        b_ub=np.zeros(nodes.size + len(pairs)),
        A_eq=leaving - arriving,
        b_eq=np.tile(np.arange(size + 1) == 0, items).astype(float),
        bounds=(0, 1),
        integrality=(np.arange(flows + held.size) >= flows) * whole,
        options={"mip_rel_gap": 1e-9, "mip_max_nodes": 200} if whole else {"maxiter": 15_000},
    )


def _useful_arcs(problem: Grouping, item: int) -> tuple[Indices, Indices, Floats]:
    """An item's stretches from node to node (start, slots, end) that a best schedule may hold.

    A stretch is useless if a shutdown of its own would gain by splitting it, or if the renewal
    that ends it loses whatever follows, or the one that begins it whatever came before.
    """
    slots, size = problem.slots, len(problem.slots)
    loss = np.full((size + 2, size + 2), np.inf)
    gaps = slots - slots[:, None]
    loss[1:-1, 1:-1] = np.where(gaps > 0, problem.between[item, np.abs(gaps)], np.inf)
    loss[0, 1:-1] = problem.until[item, slots]
    loss[:-1, -1] = problem.rest[item, np.append(0, slots)]
    loss[:, 1:-1] += problem.renewal[item]
    by_way_of = loss[:, :, None] + loss[None]
    worth = np.isfinite(by_way_of) & (by_way_of <= loss[:, None, :])
    ends_well, begins_well = worth.any(axis=2), worth.any(axis=0)
    ends_well[:, -1] = begins_well[0] = True
    whole = loss <= by_way_of.min(axis=1) + problem.fixed[problem.level[item]]
    start, end = np.nonzero(np.isfinite(loss) & whole & ends_well & begins_well)
    return start, end, loss[start, end]
