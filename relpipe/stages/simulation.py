"""Gathers the simulated runs, and compares every case with today's practice."""

from relpipe.analysis.simulation.gathering import (
    CAPTIONS,
    ITEM_FIGURES,
    CaseFigures,
    item_figures,
    joined,
    yearly_hours,
)
from relpipe.analysis.simulation.notices import case_notices, trend_notices
from relpipe.analysis.simulation.verdicts import contradictions, verdicts
from relpipe.pipeline.job import Job, Json, Notice, Outcome
from relpipe.study.simulation import PRACTICES

_HEADLINE = ("availability", "lost_mwh_per_year", "trips_per_year", "cost_per_year")
_WORST = 5


def run(job: Job) -> Outcome:
    """The results of today's practice stand at the top, and the other cases below them."""
    settings = job.study.simulation
    assert settings is not None
    parts = [outcome.detail for outcome in job.outcomes("simulate")]
    about = parts[0]
    cases = {name: CaseFigures(name, parts, settings) for name in about["cases"]}
    today = cases["today"]
    compared = {
        name: case.figures() | {"difference": case.less(cases[case.baseline])}
        for name, case in cases.items()
        if case.baseline
    }
    base, *tried = [joined(s) for s in zip(*(p["tried"] for p in parts), strict=True)] or [None]
    checks = verdicts(about["trials"], base, tried) if base else {}
    items, shutdown_share = item_figures(today.runs, about["costed"]) if today.runs else ({}, None)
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
        "hours_per_year": yearly_hours(today.runs) if today.runs else None,
    }
    _write_tables(job, {"today": results} | compared, {item: items[item] for item in ranked})
    warnings = [Notice(**notice) for notice in about["notices"]]
    warnings += [*case_notices(cases), *trend_notices(about["never_renewed"], items)]
    warnings += contradictions(checks, job.study)
    return Outcome({"simulation": results}, detail, warnings)


def _headline(figures: Json) -> Json:
    return {
        key: figures[key] and {name: figures[key][name] for name in ("mean", "standard_error")}
        for key in _HEADLINE
    }


def _write_tables(job: Job, cases: dict[str, Json], items: Json) -> None:
    rows = [
        (name, caption, figure, (case.get("difference") or {}).get(key) or {})
        for name, case in cases.items()
        for key, caption in CAPTIONS.items()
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
    captions = {"loss_share": "Share of the loss"} | {k: v[0] for k, v in ITEM_FIGURES.items()}
    columns: dict[str, list[object]] = {"Item": list(items)}
    for key, caption in captions.items():
        figures = [item[key] or {} for item in items.values()]
        columns[caption] = [figure.get("mean") for figure in figures]
        columns[f"{caption}: standard error"] = [figure.get("standard_error") for figure in figures]
    job.write_table("simulation_items", columns)
