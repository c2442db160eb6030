"""The plan as a mixed-integer programme: each track is a path of stretches from start to end."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy  # its slow parts load on first use

from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.paths import Indices
from relpipe.maintenance.planning.model import START, Days, Problem

Stretches = set[tuple[int, int]]
"""From one renewal, or the start, to the next, or the end."""
LEAST_GAIN = 0.01
"""A running unit leaves its usual day only to gain this share of a renewal's price."""
_GAP, _NODES = 1e-3, 200  # no clock, so every machine stops alike


class Flow:
    """The columns are the stretches, each outage and its hours, and each year's overspending."""

    def __init__(self, problem: Problem, offered: Sequence[Stretches]) -> None:
        self.problem, parts = problem, []
        for number, (track, own) in enumerate(zip(problem.tracks, offered, strict=True)):
            since, until = np.array(sorted(own)).T
            loss = problem.losses(track, since, until)
            if track.usual and not track.stops:
                loss += LEAST_GAIN * track.price * ~np.isin(until, [*track.usual, problem.end])
            job = track.stops & ~np.isin(until, [*track.fixed, problem.end])
            kept = np.isfinite(loss)
            parts.append([each[kept] for each in (since * 0 + number, since, until, job, loss)])
        self.track, self.since, self.until, job, loss = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self.days, self.size = np.unique(self.until[job]), len(loss)
        years = 0 if problem.budget is None else problem.years[-1] + 1
        self._width = self.size + 2 * len(self.days) + years
        stops, worth = problem.stops, problem.worth(self.days)
        opened = floats([stops.price(day, 0.0) for day in self.days]) * worth
        opened += problem.penalty * np.isin(self.days, list(problem.barred))
        self._unit = max(float(np.abs(loss).mean()), 1e-9) / 100
        self._dearest = max(track.spend for track in problem.tracks) or 1.0
        self._costs = np.concatenate([loss, opened, stops.cost_per_hour * worth, np.zeros(years)])
        self._paths, self._leave = self._path_rows()
        blocks = [*self._outage_rows(np.flatnonzero(job)), *self._budget_rows(years)]
        self._rows = scipy.sparse.vstack([rows for rows, _ in blocks], format="csr")
        self._most = np.concatenate([most for _, most in blocks])
        self._over = slice(self._width - years, self._width)

    def _matrix(self, count: int, *entries: tuple[Any, Any, Any]) -> Any:
        """Each entry holds rows, columns and values, which broadcast."""
        spread = [np.broadcast_arrays(*entry) for entry in entries]
        rows, columns, values = map(np.concatenate, zip(*spread, strict=True))
        return scipy.sparse.csr_array((floats(values), (rows, columns)), shape=(count, self._width))

    def _path_rows(self) -> tuple[Any, Floats]:
        """One stretch leaves each track's start, and one leaves every day that one reaches."""
        inner, span = np.flatnonzero(self.until < self.problem.end), self.problem.end + 1
        ends = [self.track * span + self.since + 1, (self.track * span + self.until + 1)[inner]]
        nodes, place = np.unique(np.concatenate(ends), return_inverse=True)
        leaving, arriving = place[: self.size], place[self.size :]
        rows = self._matrix(len(nodes), (leaving, np.arange(self.size), 1), (arriving, inner, -1))
        return rows, floats(nodes % span == START + 1)

    def _outage_rows(self, jobs: Indices) -> list[tuple[Any, Floats]]:
        """A job needs its outage, which lasts as long as its jobs together, and as each alone."""
        stops, count = self.problem.stops, len(self.days)
        slot, every = np.searchsorted(self.days, self.until[jobs]), np.arange(count)
        held, added = self.size + every, self.size + count + every
        pairs, pair = np.unique(self.track[jobs] * count + slot, return_inverse=True)
        each, (owner, where) = np.arange(len(pairs)), np.divmod(pairs, max(count, 1))
        free = floats([stops.statutory.get(day, 0.0) for day in self.days])
        own = floats([track.hours for track in self.problem.tracks])[owner] - free[where]
        needs = self._matrix(len(pairs), (pair, jobs, 1), (each, held[where], -1))
        alone = self._matrix(len(pairs), (pair, jobs, own[pair]), (each, added[where], -1))
        alone = alone[np.flatnonzero(own + free[where] > stops.first)]
        together = self._matrix(
            count,
            (slot, jobs, stops.each_further),
            (every, held, stops.first - stops.each_further - free),
            (every, added, -1),
        )
        return [(rows, np.zeros(rows.shape[0])) for rows in (needs, alone, together)]

    def _budget_rows(self, years: int) -> list[tuple[Any, Floats]]:
        problem, every = self.problem, np.arange(years)
        if problem.budget is None:
            return []
        jobs = np.flatnonzero(self.until < problem.end)
        spend = floats([track.spend for track in problem.tracks])[self.track[jobs]]
        spent = problem.years[self.until[jobs]], jobs, np.round(spend / self._dearest, 11)
        rows = self._matrix(years, spent, (every, self._width - years + every, -1))
        return [(rows, np.full(years, np.round(floats(problem.budget) / self._dearest, 11)))]

    def relaxed(self) -> tuple[Floats, Floats]:
        """With fractions allowed: each stretch's share, and what a unit more would gain a year."""
        costs = self._costs.copy()
        costs[self._over] = 1e3 * self._dearest
        found = scipy.optimize.linprog(
            _plain(costs / self._unit), self._rows, self._most, self._paths, self._leave
        )
        if found.x is None:
            raise ArithmeticError(f"the plan's budget could not be priced: {found.message}")
        years = self._over.stop - self._over.start
        return found.x[: self.size], -found.ineqlin.marginals[-years:] * self._unit / self._dearest

    def solve(self) -> list[Days]:
        """The paths of least loss, among those that overspend no more than the limits force."""
        found = self._whole(self._costs / self._unit, 0.0)
        if found.x is None:
            overspent = np.zeros(self._width)
            overspent[self._over] = 1.0
            barred = self.size + np.flatnonzero(np.isin(self.days, list(self.problem.barred)))
            overspent[barred] = len(self.problem.tracks) + 1
            least = self._whole(overspent, np.inf)
            if least.x is None:
                raise ArithmeticError(f"no plan was found: {least.message}")
            found = self._whole(
                self._costs / self._unit, least.x[self._over].sum() * (1 + 1e-9) + 1e-6
            )
            found = least if found.x is None else found
        paths: list[list[int]] = [[] for _ in self.problem.tracks]
        for at in np.flatnonzero((found.x[: self.size] > 0.5) & (self.until < self.problem.end)):
            paths[self.track[at]].append(int(self.until[at]))
        return [tuple(sorted(path)) for path in paths]

    def _whole(self, costs: Floats, overspent: float) -> Any:
        """`overspent` bounds all years together, so that cost decides in which of them it falls."""
        whole = np.arange(self._width) < self.size + len(self.days)
        most = np.where(whole, 1.0, np.inf)
        most[self._over] = overspent
        rows = [scipy.optimize.LinearConstraint(self._paths, self._leave, self._leave)]
        if 0 < overspent < np.inf:
            over = np.arange(self._width) >= self._over.start
            rows.append(scipy.optimize.LinearConstraint(floats(over), 0, overspent))
        if len(self._most):
            rows.append(scipy.optimize.LinearConstraint(self._rows, -np.inf, self._most))
        bounds, problem = scipy.optimize.Bounds(0, most), self.problem
        # Barred days that a limit forces must not make all other costs look small.
        forced = problem.penalty * np.isin(self.days, list(problem.barred)).sum()
        options = {"mip_rel_gap": _GAP / (1 + forced / problem.at_stake), "node_limit": _NODES}
        return scipy.optimize.milp(
            _plain(costs), integrality=whole, bounds=bounds, constraints=rows, options=options
        )


def _plain(costs: Floats) -> Floats:
    """Without the last digits, so that the unit of money breaks no tie."""
    return floats(costs.astype(np.float32))
