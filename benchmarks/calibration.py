"""What relpipe's advice loses against a known truth, and whether its ranges hold that truth.

Seeded, synthetic work orders go through ingest, fit, optimise and bootstrap with default settings.
Exits with status 1 if regret on Weibull truth exceeds 1.15 times that of a correctly censored
Weibull fit, or if a 95% range covers less than 92% or more than 98% of the time.

    python benchmarks/calibration.py [--size 600] [--only regret|coverage] [--seed 0]
"""

import argparse
import json
import math
import sys
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from calibration_truth import Item, draw_item, reference_interval

from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.workspace import OUT, Workspace
from relpipe.streams import stream
from relpipe.study.loader import load_study

START, END = datetime(2006, 1, 1), datetime(2021, 1, 1)
HOURS = (END - START) / timedelta(hours=1)


def run_pipeline(items: list[Item]) -> list[dict]:
    """Each item's results. Its history is stretched to fill the same fifteen years."""
    rows, equipment = ["tag,start,type"], {}
    for index, item in enumerate(items):
        tag, hours = f"item-{index}", HOURS / item.end
        for at, failed in item.events:
            when = START + timedelta(hours=at * hours)
            rows.append(f"{tag},{when:%Y-%m-%d %H:%M:%S},{'PM01' if failed else 'PM02'}")
        practice = {"interval": f"{item.today * hours} h"} if math.isfinite(item.today) else {}
        equipment[tag] = {
            "repair": {"cost": 1000 * item.ratio},
            "preventive": {"cost": 1000} | practice,
        }
    source = {
        "kind": "work_orders",
        "file": "orders.csv",
        "columns": {"tag": "tag", "start": "start"},
        "failure": {"type": ["PM01"]},
        "renewal": {"type": ["PM02"]},
        "observed": {"from": "2006-01-01", "to": "2020-12-31", "new_at_start": True},
    }
    study = {"relpipe": 1, "study": {"name": "trial"}, "history": [source], "equipment": equipment}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "orders.csv").write_text("\n".join(rows) + "\n")
        (folder / "study.yaml").write_text(json.dumps(study, indent=1))
        workspace = Workspace.of("trial", folder)
        graph = read_history(load_study(folder / "study.yaml"), workspace)
        run_here(graph, ["results"])
        results = json.loads((graph.folders("results")[0] / OUT / "results.json").read_bytes())
        return [results["equipment"][tag] for tag in equipment]


def in_scales(hours: float | None, item: Item) -> float:
    """A time of the results in the truth's unit; null is infinite."""
    return math.inf if hours is None else hours * item.end / HOURS


def regret(family: str, size: int, seed: int) -> bool:
    """Print one row; False if the target, which only Weibull truth has, is missed."""
    rng = stream(seed, family, "regret")
    items = [draw_item(family, rng) for _ in range(size)]
    results = run_pipeline(items)
    ours = np.array(
        [
            item.regret(found["policy"]["action"], in_scales(found["policy"]["interval_h"], item))
            for item, found in zip(items, results, strict=True)
        ]
    )
    reference, careless = (
        np.mean([item.regret("age", reference_interval(item, censored)) for item in items])
        for censored in (True, False)
    )
    chosen = Counter(found["life"]["model"] for found in results).most_common(3)
    print(
        f"| {family} | {size} | {ours.mean():.1%} ± {ours.std() / math.sqrt(size):.1%} "
        f"| {np.median(ours):.1%} | {reference:.1%} | {ours.mean() / reference:.2f} "
        f"| {careless:.1%} | {', '.join(f'{name} {n / size:.0%}' for name, n in chosen)} |",
        flush=True,
    )
    return family != "weibull" or ours.mean() <= 1.15 * reference


def coverage(failures: int, size: int, seed: int) -> bool:
    """Print one row; False if a coverage is outside 92 to 98%.

    An item that gets no range counts as missed. Intervals are judged where the true one is finite.
    """
    rng = stream(seed, str(failures), "coverage")
    items = [draw_item("weibull", rng, failures) for _ in range(size)]
    shapes, intervals, savings = [], [], []
    for item, found in zip(items, run_pipeline(items), strict=True):
        ranges, policy = found["bootstrap"] or {}, found["policy"]
        low, high = ranges.get("shape", (0, 0))
        shapes.append(low <= item.shape <= high)
        if math.isfinite(item.optimum):
            low, high = (in_scales(end, item) for end in ranges.get("interval_h", (0, 0)))
            intervals.append(low <= item.optimum <= high)
        if policy["saving_per_h"] and policy["action"] == "age":
            advised = in_scales(policy["interval_h"], item)
            saving = item.age_cost(item.today) - item.age_cost(advised)
            low, high = ranges["saving_per_h"]
            savings.append(low <= 1000 * saving * item.end / HOURS <= high)
    shares = [float(np.mean(hits)) for hits in (shapes, intervals, savings)]
    error = math.sqrt(0.95 * 0.05 / size)
    cells = " | ".join(f"{share:.1%}" for share in (*shares, error))
    print(f"| {failures} | {size} | {cells} |", flush=True)
    return all(0.92 <= share <= 0.98 for share in shares[:2])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=600, help="items for each Weibull row")
    parser.add_argument("--only", choices=("regret", "coverage"))
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    size, seed, met = options.size, options.seed, []
    if options.only != "coverage":
        print(
            "| Truth | Items | Mean regret | Median | Censored Weibull fit | Ratio to it ", end=""
        )
        print("| Failures alone | Models chosen |\n" + "| --- " * 8 + "|")
        met.append(regret("weibull", size, seed))
        met += [regret(family, size // 3, seed) for family in ("lognormal", "gamma", "power_law")]
        print()
    if options.only != "regret":
        print("| Failures | Items | Shape | Interval | Saving | Standard error |")
        print("| --- " * 6 + "|")
        met += [coverage(failures, size, seed) for failures in (10, 25, 55)]
    verdict = "Every target is met" if all(met) else "A target is missed"
    print(f"\n{verdict}. CPU time: {time.process_time():.0f} s.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
