"""Scores the plan of a results.json against the truth of a synthetic plant."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from mixed_truth import RUN_TO_FAILURE, Item, Policy

YEAR_H = 8766.0
HARM = 0.05
SURE = 0.9


class Costed(NamedTuple):
    """An item with the true yearly costs of today's practice and of the best policy."""

    item: Item
    today_cost: float
    best: Policy
    best_cost: float

    @classmethod
    def of(cls, item: Item) -> "Costed":
        best = item.best_policy()
        return cls(item, item.cost(item.today), best, item.cost(best))


def advice(item: Item, line: dict | None) -> Policy:
    """What the plant does on reading an item's line of the plan."""
    if line is None or not line["change"]:
        return item.today
    action = line["action"]
    if action == "run_to_failure":
        return RUN_TO_FAILURE
    if action not in ("age", "block", "minimal_repair"):
        raise ValueError(f"{item.name}: the action {action!r} is unknown")
    return Policy(action, line["interval_h"] / YEAR_H)


def score(plant: list[Costed], results: dict) -> pd.DataFrame:
    """A row for each item. Savings are shares of its true cost today, and NaN where not stated."""
    lines, rows = {line["item"]: line for line in results["plan"]}, []
    for item, today_cost, best, best_cost in plant:
        line = lines.get(item.name)
        policy, change = advice(item, line), bool(line and line["change"])
        cost = item.cost(policy) if change else today_cost
        stated = line if change else {}
        sure, claimed = stated.get("p_saving"), stated.get("saving_per_year")
        beyond = stated.get("saving_beyond_records_per_year") or 0.0
        low, high = stated.get("saving_range") or (math.nan, math.nan)
        rows.append(
            {
                "item": item.name,
                "kind": item.kind,
                "units": len(item.states),
                "failures": item.failures,
                "today_years": item.today.interval,
                "best_action": best.action,
                "best_years": best.interval,
                "action": policy.action,
                "years": policy.interval,
                "change": change,
                "log_today": math.log(today_cost / best_cost),
                "log_advice": math.log(cost / best_cost),
                "real": 1 - cost / today_cost,
                "claimed": math.nan if claimed is None else claimed / today_cost,
                "beyond": beyond / today_cost,
                "low": -math.inf if low is None else low / today_cost,
                "high": math.inf if high is None else high / today_cost,
                "p_saving": math.nan if sure is None else sure,
            }
        )
    return pd.DataFrame(rows)


class Figure(NamedTuple):
    """A figure, and its value in each resample of the items."""

    value: float
    draws: np.ndarray

    @property
    def error(self) -> float:
        finite = self.draws[np.isfinite(self.draws)]
        return float(finite.std()) if finite.size else math.nan

    def against(self, other: "Figure", how: Callable = np.subtract) -> "Figure":
        """The paired difference from, or ratio to, a figure of the same items."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return Figure(float(how(self.value, other.value)), how(self.draws, other.draws))

    def text(self, style: str = ".1%") -> str:
        return "" if math.isnan(self.value) else f"{self.value:{style}} ± {self.error:{style}}"


def figures(rows: pd.DataFrame) -> dict[str, Figure]:
    """The figures of scored items. Tables of the same items get the same resamples.

    Errors come from resampling whole plants where a column `plant` names ten or more, since items
    that learn from each other err together, and from resampling items otherwise.
    """
    many = "plant" in rows and rows.plant.nunique() >= 10
    groups = pd.factorize(rows.plant)[0] if many else np.arange(len(rows))
    count = groups.max() + 1
    resamples = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), 500)
    weights = np.vstack([np.ones(count), resamples])[:, groups]

    def ratio(above, among, below=1.0, then=lambda x: x) -> Figure:
        with np.errstate(divide="ignore", invalid="ignore"):
            sums = [weights @ np.where(among, part, 0.0) for part in (above, below)]
            values = then(sums[0] / sums[1])
        return Figure(float(values[0]), values[1:])

    every = np.ones(len(rows), bool)
    found = {
        "today": ratio(rows.log_today, every, then=np.expm1),
        "regret": ratio(rows.log_advice, every, then=np.expm1),
        "changes": ratio(rows.change, every),
        "harm": ratio(rows.real < -HARM, rows.change),
        "claimed": ratio(rows.claimed, rows.claimed.notna(), rows.real),
        "with_beyond": ratio(rows.claimed + rows.beyond, rows.claimed.notna(), rows.real),
        "sure": ratio(rows.p_saving >= SURE, rows.change),
        "sure_lose": ratio(rows.real < 0, rows.p_saving >= SURE),
        "covered": ratio((rows.low <= rows.real) & (rows.real <= rows.high), rows.low.notna()),
        "regret one_mode": ratio(rows.log_advice, rows.kind != "two_mode", then=np.expm1),
    }
    for kind in rows.kind.unique():
        found[f"today {kind}"] = ratio(rows.log_today, rows.kind == kind, then=np.expm1)
        found[f"regret {kind}"] = ratio(rows.log_advice, rows.kind == kind, then=np.expm1)
    return found
