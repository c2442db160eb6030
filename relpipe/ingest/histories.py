"""An item's history as later stages take it, and the statistics that it shows without a model."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relpipe.ingest.cells import Floats
from relpipe.ingest.findings import Finding
from relpipe.ingest.lives import Lives
from relpipe.ingest.timelines import Timeline

Json = dict[str, Any]
_FREE_SHARE = 0.25


@dataclass(frozen=True)
class Work:
    """The durations and costs of an item's failures, or of its renewals. NaN is not known."""

    duration_h: Floats
    cost: Floats

    @cached_property
    def mean_h(self) -> float | None:
        """The mean duration, where any is known."""
        return _mean(self.duration_h)

    @cached_property
    def mean_cost(self) -> float | None:
        """The mean cost. A column of zeros says that costs were not booked, not that none arose."""
        return _mean(self.cost) or None


@dataclass(frozen=True)
class ItemHistory:
    """All that the sources say about one item."""

    timelines: Sequence[Timeline]
    lives: Lives
    repairs: Work
    renewals: Work
    duty: float | None

    @property
    def clock(self) -> str:
        """`meter`, `duty` or `calendar`."""
        if any(timeline.metered for timeline in self.timelines):
            return "meter"
        return "calendar" if self.duty is None else "duty"

    @property
    def clock_rate(self) -> float:
        """Hours on the item's clock for each calendar hour in service."""
        metered = [timeline for timeline in self.timelines if timeline.metered]
        hours = sum(timeline.end_h for timeline in metered)
        return hours / sum(each.uptime_h for each in metered) if hours else self.duty or 1.0

    @cached_property
    def years(self) -> list[Json]:
        """Its observed availability, year by year."""
        return by_year(self.timelines)

    def record(self) -> Json:
        """What the models are fitted to. It does not depend on the files' form or order."""
        lives = self.lives
        return {
            "units": [
                {
                    "tag": timeline.unit.tag,
                    "new_at_start": timeline.new_at_start,
                    "end_h": timeline.end_h,
                    "events_h": timeline.events_h.tolist(),
                    "failed": timeline.failed.tolist(),
                }
                for timeline in self.timelines
            ],
            "lives": {
                "low_h": lives.low_h.tolist(),
                "high_h": [None if high == np.inf else high for high in lives.high_h.tolist()],
                "count": lives.count.astype(int).tolist(),
                "entry_h": lives.entry_h.tolist(),
            },
            "clock": self.clock,
            "clock_rate": self.clock_rate,
            "repair_h": self.repairs.mean_h,
            "repair_cost": self.repairs.mean_cost,
            "preventive_h": self.renewals.mean_h,
            "preventive_cost": self.renewals.mean_cost,
        }

    def statistics(self) -> Json:
        """`equipment.<id>.history` of results.json."""
        timelines, lives, years = self.timelines, self.lives, self.years
        failures = lives.failures + sum(int(each.failed.sum()) for each in timelines)
        operating_h = lives.observed_h + sum(each.end_h for each in timelines)
        observed_h, down_h = (sum(year[key] for year in years) for key in ("observed_h", "down_h"))
        return {
            "failures": failures,
            "renewals": lives.renewals + sum(int((~each.failed).sum()) for each in timelines),
            "observed_h": lives.observed_h + sum(each.observed_h for each in timelines),
            "operating_h": operating_h,
            "clock": self.clock,
            "mtbf_h": operating_h / failures if failures and operating_h else None,
            "mttr_h": self.repairs.mean_h,
            "availability": 1 - down_h / observed_h if observed_h else None,
            "failure_downtime_h": _sum(self.repairs.duration_h),
            "failure_cost": _sum(self.repairs.cost),
        }

    def ages(self) -> Iterator[Json]:
        """Each unit's age at the end of its window; a lower bound where it is not known."""
        for each in self.timelines:
            renewals_h = each.events_h[~each.failed]
            yield {
                "tag": each.unit.tag,
                "start_date": each.start_date,
                "end_date": None if each.retired else each.end_date,
                "observed_to": each.end_date,
                "since_renewal_h": each.end_h - renewals_h.max(initial=0),
                "since_event_h": each.end_h - each.events_h.max(initial=0),
                "age_known": each.new_at_start or bool(each.events_h.size),
                "renewal_known": each.new_at_start or bool(renewals_h.size),
            }

    def free_repairs(self, name: str) -> Iterator[Finding]:
        """A warning where many failures cost nothing, which lowers the mean."""
        costs = self.repairs.cost[~np.isnan(self.repairs.cost)]
        if (costs == 0).sum() > max(1, _FREE_SHARE * len(costs)) and costs.any():
            yield Finding(
                "zero_costs",
                name,
                f"{(costs == 0).sum():,} of {len(costs):,} failures have a cost of zero in the "
                "orders. If their costs were booked elsewhere, their mean is too low, and the "
                "study should state repair.cost.",
            )


def by_year(timelines: Iterable[Timeline]) -> list[Json]:
    """Calendar hours observed and down in each year, over all units."""
    hours = defaultdict[int, list[tuple[float, float]]](list)
    for timeline in timelines:
        for year, pair in timeline.years.items():
            hours[year].append(pair)
    totals = {year: tuple(map(sum, zip(*hours[year], strict=True))) for year in sorted(hours)}
    return [
        {
            "year": year,
            "observed_h": round(seen, 6),
            "down_h": round(down, 6),
            "availability": round(1 - down / seen, 9),
        }
        for year, (seen, down) in totals.items()
    ]


def pareto(values: Mapping[str, float | None]) -> list[Json]:
    """The items with a value above zero, largest first, with their share and the running share."""
    ranked = sorted(((v, name) for name, v in values.items() if v), key=lambda p: (-p[0], p[1]))
    running = np.cumsum([value for value, _ in ranked]).tolist()
    return [
        {"item": name, "value": value, "share": value / running[-1], "running": sum_ / running[-1]}
        for (value, name), sum_ in zip(ranked, running, strict=True)
    ]


def _mean(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else None


def _sum(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.sum()) if known.size else None
