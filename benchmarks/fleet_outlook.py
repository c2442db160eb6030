"""How well the outlook forecasts a real fleet's trips, beside three plain forecasts.

The trips of CAISO's resources from January to June 2024 forecast those from July to December.
Exits with status 1 if the error exceeds 2.35, or if the 95% ranges hold less than 92% of counts.

    python benchmarks/fleet_outlook.py [--data ../shared/data] [--set YAML] [--keep FOLDER]
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import study_runs
from scipy import optimize, stats

START, SPLIT, END = map(pd.Timestamp, ("2024-01-01", "2024-07-01", "2025-01-01"))
SEEN_DAYS, AHEAD_DAYS = (SPLIT - START).days, (END - SPLIT).days
MOST_ERROR, LEAST_HELD = 2.35, 0.92

Forecast = tuple[np.ndarray, np.ndarray, np.ndarray]
"""For each resource, the expected trips and the two ends of their 95% range."""


def baselines(seen: np.ndarray) -> dict[str, Forecast]:
    """Poisson counts at each resource's rate, at the fleet's, and at gamma-distributed rates."""
    stretch, mean = AHEAD_DAYS / SEEN_DAYS, seen.mean()
    shape = optimize.minimize_scalar(
        lambda a: -stats.nbinom.logpmf(seen, a, a / (a + mean)).sum(), bounds=(0.01, 100)
    ).x
    exposure = shape / mean + 1
    counts = {
        "Each resource's own rate": stats.poisson(seen * stretch),
        "One rate for all": stats.poisson(np.full(seen.size, mean * stretch)),
        "Rates shared by a gamma": stats.nbinom(shape + seen, exposure / (exposure + stretch)),
    }
    return {name: (count.mean(), *count.interval(0.95)) for name, count in counts.items()}


def study_files(resources: list[str], trips: pd.DataFrame, overrides: dict) -> study_runs.Files:
    """Every resource is an item, whether it has tripped or not."""
    source = {
        "kind": "work_orders",
        "file": "trips.csv",
        "columns": {"tag": "resource", "start": "start"},
        "observed": {"from": f"{START:%F}", "to": f"{SPLIT - pd.Timedelta(days=1):%F}"},
    }
    study = {
        "relpipe": 1,
        "study": {"name": "trial"},
        "history": [source],
        "defaults": {"life": {"forecast": f"{AHEAD_DAYS} d"}},
        "equipment": {f"unit-{index}": {"tags": [tag]} for index, tag in enumerate(resources)},
    }
    # The plain forecasts also take every resource to be in service throughout.
    study["confirmed"] = {"out_of_service": list(study["equipment"])}
    return {
        "study.yaml": json.dumps(study_runs.merged(study, overrides), indent=1),
        "trips.csv": trips[["resource", "start"]].to_csv(index=False),
    }


def outlooks(results: dict, size: int) -> Forecast:
    found = [results["equipment"][f"unit-{index}"].get("outlook") for index in range(size)]
    if absent := sum(outlook is None for outlook in found):
        sys.exit(f"MISSED {absent} of {size} resources have no outlook.")
    if other := {outlook["period_h"] for outlook in found} - {24 * AHEAD_DAYS}:
        sys.exit(f"MISSED An outlook covers {other.pop()} h, and not {AHEAD_DAYS} days.")
    return tuple(np.array([[one["expected"], *one["range"]] for one in found], float).T)


def judge(name: str, forecast: Forecast, seen: np.ndarray, came: np.ndarray) -> tuple[float, float]:
    """Print a forecast's row, and return its error and the share that its ranges hold."""
    expected, low, high = forecast
    error = float(np.sqrt(np.mean((expected - came) ** 2)))
    held = float(np.mean((low <= came) & (came <= high)))
    print(
        f"| {name} | {error:.3f} | {held:.1%} | {np.mean(high - low):.1f} | {expected.sum():.0f} "
        f"| {expected[seen == 0].sum():.0f} | {expected.max():.0f} |",
        flush=True,
    )
    return error, held


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=study_runs.ROOT.parent / "shared" / "data")
    study_runs.add_study_options(parser)
    options = parser.parse_args()
    units = options.data / "caiso-fleet-units.csv"
    if not units.exists():
        parser.error(f"{units} is absent; name its folder with --data")
    resources = pd.read_csv(units).resource.tolist()
    trips = pd.read_csv(options.data / "caiso-fleet-trips-2024.csv", parse_dates=["start"])
    early, late = (
        trips[trips.start.between(*period, inclusive="left")]
        for period in ((START, SPLIT), (SPLIT, END))
    )
    seen, came = (
        half.resource.value_counts().reindex(resources, fill_value=0).to_numpy()
        for half in (early, late)
    )
    print(
        "| Forecast | Root mean square error | Ranges that hold | Mean width | Trips in all "
        "| Of resources with none before | Most of one |\n" + "| --- " * 7 + "|\n"
        f"| What came | | | | {came.sum()} | {came[seen == 0].sum()} | {came.max()} |"
    )
    for name, forecast in baselines(seen).items():
        judge(name, forecast, seen, came)
    [results] = study_runs.run([study_files(resources, early, options.set)], keep=options.keep)
    error, held = judge("The outlook", outlooks(results, len(resources)), seen, came)
    print()
    met = study_runs.print_targets(
        [
            (f"The error is at most {MOST_ERROR}: {error:.3f}", error <= MOST_ERROR),
            (f"The ranges hold at least {LEAST_HELD:.0%}: {held:.1%}", held >= LEAST_HELD),
        ]
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
