"""The figures of each simulated case, from the batches of every part."""

from collections.abc import Sequence

import numpy as np

from relpipe.life.arrays import Floats
from relpipe.pipeline.job import Json
from relpipe.plant.simulation.figures import COSTS, Runs, Sample, percentile
from relpipe.study.simulation import Simulation

CAPTIONS = {
    "availability": "Availability",
    "plant_failures": "Trips within the horizon",
    "trips_per_year": "Trips per year",
    "equivalent_availability": "Equivalent availability",
    "forced_outage_rate": "Forced outage rate",
    "equivalent_forced_outage_rate": "Equivalent forced outage rate",
    "lost_mwh_per_year": "Lost MWh per year",
    "cost_per_year": "Cost per year",
    "work_cost_per_year": "Cost of work per year",
    "crews_busy": "Crews at work",
    "crew_load": "Crew load",
    "crew_wait_h": "Wait for a crew per failure (h)",
    "stockouts_per_year": "Stock-outs per year",
}
ITEM_FIGURES = {
    "failures_per_year": ("Failures per year", "failures"),
    "renewals_per_year": ("Renewals per year", "renewals"),
    "trips_per_year": ("Trips per year", "trips"),
    "lost_h_per_year": ("Hours of full output lost per year", "lost_h"),
    "cost_per_year": ("Cost per year", *COSTS),
    "crew_wait_h_per_year": ("Hours waiting for a crew per year", "crew_wait_h"),
    "spare_wait_h_per_year": ("Hours waiting for a spare per year", "spare_wait_h"),
    "stockouts_per_year": ("Stock-outs per year", "stockouts"),
}


class CaseFigures:
    """The figures of one case; all of them are None where it could not be simulated."""

    def __init__(self, name: str, parts: Sequence[Json], settings: Simulation) -> None:
        described = parts[0]["cases"][name]
        self.baseline: str | None = described["baseline"]
        shares = [part["cases"][name]["totals"] for part in parts]
        self.endless = next((s["endless"] for s in shares if s and "endless" in s), None)
        self.runs = runs = joined(shares)
        self.spread: dict[str, Floats] = {}
        self.samples: dict[str, Sample] = {}
        if runs is None:
            return
        if settings.capacity_mw:
            self.spread["lost_mwh_per_year"] = runs.yearly("lost_h") * settings.capacity_mw
        if parts[0]["costed"]:
            own = settings.scenarios[name].cost_per_year if name in settings.scenarios else 0.0
            self.spread["cost_per_year"] = runs.yearly(*COSTS) + own
            self.samples["work_cost_per_year"] = Sample.mean(runs.yearly("work_cost"))
        busy = runs.plant["crew_h"] / runs.horizon
        if described["crews"]:
            self.samples["crew_load"] = Sample.mean(busy / described["crews"])
        self.samples |= {key: Sample.mean(values) for key, values in self.spread.items()} | {
            "availability": runs.availability,
            "plant_failures": runs.total("trips"),
            "trips_per_year": Sample.mean(runs.yearly("trips")),
            "equivalent_availability": runs.equivalent_availability,
            "forced_outage_rate": runs.forced_outage_rate,
            "equivalent_forced_outage_rate": runs.equivalent_forced_outage_rate,
            "crews_busy": Sample.mean(busy),
            "crew_wait_h": Sample.ratio(runs.plant["crew_wait_h"], runs.plant["failures"]),
            "stockouts_per_year": Sample.mean(runs.yearly("stockouts")),
        }

    def figures(self) -> Json:
        figures = {key: _estimate(self.samples.get(key)) for key in CAPTIONS}
        for key, values in self.spread.items():
            points = {f"p{n}": percentile(values, n / 100)._asdict() for n in (10, 50, 90)}
            figures[key] = (figures[key] or {}) | points
        return {"horizon_h": self.runs.horizon if self.runs else None, **figures}

    def less(self, other: "CaseFigures") -> Json:
        both = self.samples.keys() & other.samples.keys()
        return {
            key: _estimate(self.samples[key] - other.samples[key]) if key in both else None
            for key in CAPTIONS
        }


def joined(shares: Sequence[Json | None]) -> Runs | None:
    """The parts' batches in their order, or None where one of the runs would not end."""
    made = [share for share in shares if share]
    if any("endless" in share for share in made):
        return None
    return Runs.joined(
        [
            Runs(
                share["horizon"],
                {name: np.array(values, float) for name, values in share["plant"].items()},
                tuple(share["item_ids"]),
                {name: np.array(values, float) for name, values in share["items"].items()},
                np.array(share["batch_sizes"], float),
            )
            for share in made
        ]
    )


def _estimate(sample: Sample | None) -> Json | None:
    return None if sample is None else sample.estimate._asdict()


def item_figures(runs: Runs, costed: bool) -> tuple[Json, Json | None]:
    """Each item's figures, all its units together, and the planned shutdowns' share of the loss."""
    *shares, planned = runs.loss_shares()
    items = {
        item: {"loss_share": _estimate(share)}
        for item, share in zip(runs.item_ids, shares, strict=True)
    }
    for key, (_, *names) in ITEM_FIGURES.items():
        for item, sample in runs.item_rates(*names).items():
            items[item][key] = _estimate(sample) if costed or key != "cost_per_year" else None
    return items, _estimate(planned)


def yearly_hours(runs: Runs) -> Json:
    """The hours of a year for which the plant is forced out, planned out and derated."""
    names = ("forced_h", "planned_h", "derated_h")
    return {name: _estimate(Sample.mean(runs.yearly(name))) for name in names}
