"""Gathers the simulated runs, and compares every case with today's practice."""

from collections.abc import Iterator, Sequence

import numpy as np

from relpipe.analysis.simulation.verdicts import contradictions, verdicts
from relpipe.display import percent
from relpipe.life.arrays import Floats
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.plant.simulation.figures import COSTS, Runs, Sample, percentile
from relpipe.study.simulation import PRACTICES, Simulation

_CAPTIONS = {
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
_ITEM_FIGURES = {
    "failures_per_year": ("Failures per year", "failures"),
    "renewals_per_year": ("Renewals per year", "renewals"),
    "trips_per_year": ("Trips per year", "trips"),
    "lost_h_per_year": ("Hours of full output lost per year", "lost_h"),
    "cost_per_year": ("Cost per year", *COSTS),
    "crew_wait_h_per_year": ("Hours waiting for a crew per year", "crew_wait_h"),
    "spare_wait_h_per_year": ("Hours waiting for a spare per year", "spare_wait_h"),
    "stockouts_per_year": ("Stock-outs per year", "stockouts"),
}
_HEADLINE = ("availability", "lost_mwh_per_year", "trips_per_year", "cost_per_year")
_FEW_LOSSES = 30
_TREND_SHARE = 0.1
_WORST = 5


class _Case:
    """The figures of one case; all of them are None where it could not be simulated."""

    def __init__(self, name: str, parts: Sequence[Json], settings: Simulation) -> None:
        described = parts[0]["cases"][name]
        self.baseline: str | None = described["baseline"]
        shares = [part["cases"][name]["totals"] for part in parts]
        self.endless = next((s["endless"] for s in shares if s and "endless" in s), None)
        self.runs = runs = _joined(shares)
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
        figures = {key: _estimate(self.samples.get(key)) for key in _CAPTIONS}
        for key, values in self.spread.items():
            points = {f"p{n}": percentile(values, n / 100)._asdict() for n in (10, 50, 90)}
            figures[key] = (figures[key] or {}) | points
        return {"horizon_h": self.runs.horizon if self.runs else None, **figures}

    def less(self, other: "_Case") -> Json:
        both = self.samples.keys() & other.samples.keys()
        return {
            key: _estimate(self.samples[key] - other.samples[key]) if key in both else None
            for key in _CAPTIONS
        }


def run(job: Job) -> Outcome:
    """The results of today's practice stand at the top, and the other cases below them."""
    settings = job.study.simulation
    assert settings is not None
    parts = [outcome.detail for outcome in job.outcomes("simulate")]
    about = parts[0]
    cases = {name: _Case(name, parts, settings) for name in about["cases"]}
    today = cases["today"]
    compared = {
        name: case.figures() | {"difference": case.less(cases[case.baseline])}
        for name, case in cases.items()
        if case.baseline
    }
    base, *tried = [_joined(s) for s in zip(*(p["tried"] for p in parts), strict=True)] or [None]
    checks = verdicts(about["trials"], base, tried) if base else {}
    items, shutdown_share = _items(today.runs, about["costed"]) if today.runs else ({}, None)
    results = {
        **today.figures(),
        "runs": settings.runs,
        "items": items,
        "shutdown_loss_share": shutdown_share,
        **{name: compared[name] for name in PRACTICES[1:]},
        "scenarios": {name: compared[name] for name in settings.scenarios},
        "checks": checks,
    }
    ranked = sorted(items, key=lambda item: -items[item]["loss_share"]["mean"])
    worst = [{"id": item, "share": items[item]["loss_share"]["mean"]} for item in ranked[:_WORST]]
    recommended = results["recommended"]
    headline = {
        "today": _headline(results),
        "recommended": _headline(recommended),
        "difference": _headline(recommended["difference"]),
        "worst": [entry for entry in worst if entry["share"] > 0],
        "contradicted": [i for i, check in checks.items() if check["verdict"] == "contradicted"],
    }
    kept = (
        "units",
        "outside",
        "from_history",
        "changed",
        "recommended_h",
        "unsupported",
        "untried",
    )
    detail = {key: about[key] for key in kept} | {
        "headline": headline,
        "ranked": ranked,
        "trial_runs": base.batch_sizes.sum() if base else None,
        "hours_per_year": _hours(today.runs) if today.runs else None,
    }
    _write_tables(job, {"today": results} | compared, {item: items[item] for item in ranked})
    warnings = [Notice(**notice) for notice in about["notices"]]
    warnings += [*_notices(cases), *_trends(about["never_renewed"], items)]
    warnings += contradictions(checks, job.study)
    return Outcome({"simulation": results}, detail, warnings)


def _joined(shares: Sequence[Json | None]) -> Runs | None:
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


def _headline(figures: Json) -> Json:
    return {
        key: figures[key] and {name: figures[key][name] for name in ("mean", "standard_error")}
        for key in _HEADLINE
    }


def _items(runs: Runs, costed: bool) -> tuple[Json, Json | None]:
    """Each item's figures, all its units together, and the planned shutdowns' share of the loss."""
    *shares, planned = runs.loss_shares()
    items = {
        item: {"loss_share": _estimate(share)}
        for item, share in zip(runs.item_ids, shares, strict=True)
    }
    for key, (_, *names) in _ITEM_FIGURES.items():
        for item, sample in runs.item_rates(*names).items():
            items[item][key] = _estimate(sample) if costed or key != "cost_per_year" else None
    return items, _estimate(planned)


def _hours(runs: Runs) -> Json:
    names = ("forced_h", "planned_h", "derated_h")
    return {name: _estimate(Sample.mean(runs.yearly(name))) for name in names}


def _notices(cases: dict[str, _Case]) -> Iterator[Notice]:
    for name, case in cases.items():
        if case.endless is not None:
            yield Notice(
                "simulation_endless",
                case.endless,
                f"It fails or is renewed so often that the case '{name}' could not be simulated. "
                "Check the units of its life and interval, give its repairs a duration, or "
                "shorten simulation.horizon.",
            )
    runs = cases["today"].runs
    if runs is not None and runs.plant["failures"].any():
        stopped = int(np.count_nonzero(runs.plant["trips"]))
        if stopped < min(_FEW_LOSSES, len(runs.plant["trips"])):
            yield Notice(
                "simulation_few_trips",
                "simulation",
                f"The plant tripped in {stopped} of the {len(runs.plant['trips']):,} runs, too few "
                "for the trips, the forced outages and their errors to be trusted. Raise "
                "simulation.runs.",
            )


def _trends(never_renewed: list[str], items: Json) -> Iterator[Notice]:
    for item in never_renewed:
        if item in items and (share := items[item]["loss_share"]["mean"]) >= _TREND_SHARE:
            yield Notice(
                "simulation_extrapolates",
                item,
                "Its failure rate is rising and today's practice never renews it, so the "
                f"simulation follows that trend to the end of the horizon. That gives "
                f"{percent(share)} of the lost output, and much of any saving. If it would be "
                "overhauled sooner, state preventive.interval.",
            )


def _write_tables(job: Job, cases: dict[str, Json], items: Json) -> None:
    rows = [
        (name, caption, figure, (case.get("difference") or {}).get(key) or {})
        for name, case in cases.items()
        for key, caption in _CAPTIONS.items()
        if (figure := case[key])
    ]
    job.write_table(
        "simulation",
        {
            "Case": [row[0] for row in rows],
            "Figure": [row[1] for row in rows],
            "Mean": [row[2]["mean"] for row in rows],
            "Standard error": [row[2]["standard_error"] for row in rows],
            **{
                point.upper(): [row[2].get(point, {}).get("mean") for row in rows]
                for point in ("p10", "p50", "p90")
            },
            "Difference from today": [row[3].get("mean") for row in rows],
            "Standard error of the difference": [row[3].get("standard_error") for row in rows],
        },
    )
    captions = {"loss_share": "Share of the loss"} | {k: v[0] for k, v in _ITEM_FIGURES.items()}
    columns: dict[str, list[object]] = {"Item": list(items)}
    for key, caption in captions.items():
        figures = [item[key] or {} for item in items.values()]
        columns[caption] = [figure.get("mean") for figure in figures]
        columns[f"{caption}: standard error"] = [figure.get("standard_error") for figure in figures]
    job.write_table("simulation-items", columns)
