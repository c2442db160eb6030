"""The lives in sources of kind `lifetimes`, pooled by item."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.ingest.assignment import Assignment
from relpipe.ingest.cells import Floats, Indices
from relpipe.ingest.rows import Role, Rows
from relpipe.ingest.timelines import grouped
from relpipe.study.history import Source


@dataclass(frozen=True)
class Lives:
    """Each life ended between `low_h` and `high_h`, which is infinite for a suspension."""

    low_h: Floats
    high_h: Floats
    entry_h: Floats
    count: Floats
    renewals: int
    failure_rows: Indices

    @property
    def failures(self) -> int:
        """How many lives ended in failure."""
        return int(self.count[np.isfinite(self.high_h)].sum())

    @property
    def observed_h(self) -> float:
        """Time at risk. A failure between two inspections counts up to their middle."""
        ends_h = np.where(np.isfinite(self.high_h), (self.low_h + self.high_h) / 2, self.low_h)
        return float(np.sum(self.count * (ends_h - self.entry_h)))


def find_lives(
    rows: Rows, links: Assignment, sources: Sequence[Source], items: Sequence[str]
) -> dict[str, Lives]:
    """Every item's lives, with equal ones counted together."""
    in_kind = np.array([source.kind == "lifetimes" for source in sources], bool)[rows.source]
    wanted = np.flatnonzero((in_kind & rows.used)[links.row])
    none = np.zeros(0)
    found = dict.fromkeys(items, Lives(none, none, none, none, 0, wanted[:0]))
    for name, at in zip(items, grouped(links.item[links.unit[wanted]], len(items)), strict=True):
        if not at.size:
            continue
        row, link = links.row[wanted[at]], wanted[at]
        failed = (rows.role[row] == Role.FAILURE) & links.own[link]
        renewed = (rows.role[row] == Role.RENEWAL) & links.applies[link]
        high_h = np.where(failed, np.fmax(rows.age_h[row], rows.failed_by_h[row]), np.inf)
        lives = np.column_stack([rows.age_h[row], high_h, rows.entry_h[row]])
        lives, same = np.unique(lives, axis=0, return_inverse=True)
        count = np.bincount(same.ravel(), rows.count[row], len(lives)).astype(float)
        renewals = int(rows.count[row[renewed]].sum())
        failures = row[failed][np.lexsort((high_h[failed], rows.age_h[row[failed]]))]
        found[name] = Lives(lives[:, 0], lives[:, 1], lives[:, 2], count, renewals, failures)
    return found
