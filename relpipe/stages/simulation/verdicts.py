"""What the trials say of each item's best interval."""

from collections.abc import Iterator
from typing import get_args

from relpipe import display
from relpipe.plant.simulation.figures import COSTS, Sample
from relpipe.records.notices import Code, Notice
from relpipe.records.simulation import ItemCheck, RivalInterval, SimulateOutput, TrialVerdict
from relpipe.stages.simulation.figures import estimate, joined
from relpipe.study.heading import Heading

STANDARD_ERRORS = 3.0
"""A wide margin, since dozens of items are tried in every study."""
LEAST_SHARE = 0.01
"""Of the item's own cost or loss: the width of the optimiser's window."""
LEAST_RUNS = 50
"""With fewer, the standard error is too uncertain to rest a verdict on."""
_TOTALS = {"cost": COSTS, "availability": ("lost_h",)}


def verdicts(parts: list[SimulateOutput]) -> dict[str, ItemCheck]:
    """By item: the verdict, and what each rival would add to the plant's cost and lost hours."""
    base, scope = joined(part.trial_baseline for part in parts), parts[0].scope
    if base is None:
        return {}
    own = {objective: base.item_rates(*totals) for objective, totals in _TOTALS.items()}
    checks: dict[str, ItemCheck] = {}
    for shares in zip(*(part.trials for part in parts), strict=True):
        trial, runs = shares[0][0], joined(batches for _, batches in shares)
        if runs is None:
            continue
        extra = {
            objective: estimate(Sample.mean(runs.yearly(*totals) - base.yearly(*totals)))
            for objective, totals in _TOTALS.items()
        }
        judged, at_stake = extra[trial.objective], own[trial.objective][trial.item].value
        margin = max(STANDARD_ERRORS * judged.standard_error, LEAST_SHARE * at_stake)
        verdict: TrialVerdict = "undecided"
        if scope.trial_runs >= LEAST_RUNS and abs(judged.mean) > margin:
            verdict = "confirmed" if judged.mean > 0 else "contradicted"
        rivals = checks[trial.item].rivals if trial.item in checks else {}
        rivals[trial.rival] = RivalInterval(
            interval_h=trial.interval_h,
            extra_cost_per_year=extra["cost"],
            extra_lost_h_per_year=extra["availability"],
            verdict=verdict,
        )
        worst = min((rival.verdict for rival in rivals.values()), key=get_args(TrialVerdict).index)
        checks[trial.item] = ItemCheck(
            interval_h=scope.best_h[trial.item],
            objective=trial.objective,
            rivals=rivals,
            verdict=worst,
        )
    return checks


def contradictions(checks: dict[str, ItemCheck], study: Heading) -> Iterator[Notice]:
    """A warning for each item that does better under a rival."""

    def practice(hours: float | None) -> str:
        every = f"renewing it every {display.duration(hours, study.time_unit)}"
        return "running it to failure" if hours is None else every

    for item, check in checks.items():
        by_cost = check.objective == "cost"
        better = [
            (rival.extra_cost_per_year if by_cost else rival.extra_lost_h_per_year, rival)
            for rival in check.rivals.values()
            if rival.verdict == "contradicted"
        ]
        if not better:
            continue
        extra, rival = min(better, key=lambda each: each[0].mean)
        gain, error = (
            display.money(x, study.currency, 2) if by_cost else display.duration(x, "h", 2)
            for x in (-extra.mean, extra.standard_error)
        )
        other, best = practice(rival.interval_h), practice(check.interval_h)
        message = (
            f"The plant simulation contradicts its advice: {other} "
            f"{'costs' if by_cost else 'loses'} {gain} a year less than {best} "
            f"(standard error {error}). The advice judges the item alone, whereas the "
            "simulation counts redundancy, crews, spares and the output really lost. Check its "
            "durations and downtime_cost_per_hour. No change to that interval is ordered."
        )
        yield Notice(Code.SIMULATION_CONTRADICTS, item, message)
