"""What the trials say of each item's recommendation."""

from collections.abc import Iterator, Sequence

from relpipe import display
from relpipe.pipeline.job import Json, Notice
from relpipe.plant.simulation.figures import COSTS, Runs, Sample
from relpipe.study.root import Study

STANDARD_ERRORS = 3.0
"""A wide margin, since dozens of items are tried in every study."""
LEAST_SHARE = 0.01
"""Of the item's own cost or loss: the width of the optimiser's window."""
LEAST_RUNS = 50
"""With fewer, the standard error is too uncertain to rest a verdict on."""


def verdicts(trials: Sequence[Json], base: Runs, tried: Sequence[Runs | None]) -> Json:
    """By item: the verdict, and what each rival would add to the plant's cost and lost hours."""
    measures = {"cost": COSTS, "availability": ("lost_h",)}
    own = {objective: base.item_rates(*names) for objective, names in measures.items()}
    enough = base.batch_sizes.sum() >= LEAST_RUNS
    found: Json = {}
    for trial, runs in zip(trials, tried, strict=True):
        if runs is None:
            continue
        extra = {
            objective: Sample.mean(runs.yearly(*names) - base.yearly(*names)).estimate
            for objective, names in measures.items()
        }
        mean, error = extra[trial["objective"]]
        margin = LEAST_SHARE * own[trial["objective"]][trial["item"]].value
        verdict = "undecided"
        if enough and abs(mean) > max(STANDARD_ERRORS * error, margin):
            verdict = "confirmed" if mean > 0 else "contradicted"
        about = {"interval_h": trial["recommended_h"], "objective": trial["objective"]}
        found.setdefault(trial["item"], about | {"rivals": {}})["rivals"][trial["rival"]] = {
            "interval_h": trial["interval_h"],
            "extra_cost_per_year": extra["cost"]._asdict(),
            "extra_lost_h_per_year": extra["availability"]._asdict(),
            "verdict": verdict,
        }
    for check in found.values():
        said = {rival["verdict"] for rival in check["rivals"].values()}
        check["verdict"] = next(v for v in ("contradicted", "undecided", "confirmed") if v in said)
    return found


def contradictions(checks: Json, study: Study) -> Iterator[Notice]:
    """A warning for each item that does better under a rival."""
    unit, currency = study.study.time_unit, study.study.currency
    for item, check in checks.items():
        by_cost = check["objective"] == "cost"
        key = "extra_cost_per_year" if by_cost else "extra_lost_h_per_year"
        better = [rival for rival in check["rivals"].values() if rival["verdict"] == "contradicted"]
        if not better:
            continue
        best = min(better, key=lambda rival: rival[key]["mean"])
        amounts = -best[key]["mean"], best[key]["standard_error"]
        if by_cost:
            gain, error = (display.money(amount, currency, 2) for amount in amounts)
        else:
            gain, error = (display.duration(amount, "h", 2) for amount in amounts)
        yield Notice(
            "simulation_contradicts",
            item,
            f"The plant simulation contradicts its recommendation: {_plan(best, unit)} "
            f"{'costs' if by_cost else 'loses'} {gain} a year less than {_plan(check, unit)} "
            f"(standard error {error}). The recommendation judges the item alone, and the "
            "simulation counts redundancy, crews, spares and the output really lost. Check its "
            "durations and downtime_cost_per_hour before changing its interval.",
        )


def _plan(entry: Json, unit: str) -> str:
    if entry["interval_h"] is None:
        return "running it to failure"
    return f"renewing it every {display.duration(entry['interval_h'], unit)}"
