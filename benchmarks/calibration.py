"""What relpipe's advice loses against a known truth, and whether its ranges hold that truth.

Seeded, synthetic work orders go through ingest, fit, optimise and bootstrap with default settings.
Exits with status 1 if the best fit's regret on Weibull truth exceeds 1.15 times that of a correctly
censored Weibull fit, if the plan's exceeds the release's by more than two standard errors, or if a
95% range covers less than 92% or more than 98% of the time.

    python benchmarks/calibration.py --release PYTHON [--size 600] [--only regret|coverage]
"""

import argparse
import json
import math
import os
import sys
from collections import Counter
from datetime import datetime, timedelta

import mixed_truth
import numpy as np
import study_runs
from calibration_truth import Item, draw_item, reference_interval
from mixed_truth import Policy

from relpipe.streams import stream

START, END = datetime(2006, 1, 1), datetime(2021, 1, 1)
HOURS = (END - START) / timedelta(hours=1)
YEAR_H = 8766


def study_files(items: list[Item], overrides: dict) -> study_runs.Files:
    """Each item's history is stretched to fill the same fifteen years."""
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
    return {
        "study.yaml": json.dumps(study_runs.merged(study, overrides), indent=1),
        "orders.csv": "\n".join(rows) + "\n",
    }


def run_pipeline(items: list[Item], options: argparse.Namespace, name: str) -> dict:
    keep = options.keep and options.keep / name
    return study_runs.run([study_files(items, options.set)], keep=keep)[0]


def by_item(results: dict) -> list[dict]:
    """Each item's results in the order drawn, with its line of the plan."""
    lines = {line["item"]: line for line in results["plan"]}
    names = (f"item-{index}" for index in range(len(results["equipment"])))
    return [results["equipment"][name] | {"plan": lines.get(name)} for name in names]


def plan_regrets(items: list[Item], results: dict) -> np.ndarray:
    """Where the plan changes nothing, today's practice goes on."""
    regrets = []
    for item, found in zip(items, by_item(results), strict=True):
        action, interval = "minimal_repair" if item.family == "power_law" else "age", item.today
        if (line := found["plan"]) and line["change"]:
            action = line["action"]
            interval = in_scales(None if action == "run_to_failure" else line["interval_h"], item)
        regrets.append(item.regret(action, interval))
    return np.array(regrets)


def standard_error(values: np.ndarray) -> float:
    return float(values.std() / math.sqrt(values.size))


def mean_text(values: np.ndarray) -> str:
    return f"{values.mean():.1%} ± {standard_error(values):.1%}"


def in_scales(hours: float | None, item: Item) -> float:
    """A time of the results in the truth's unit; null is infinite."""
    return math.inf if hours is None else hours * item.end / HOURS


def regret(family: str, size: int, options: argparse.Namespace) -> list[tuple[str, bool]]:
    """Print one row, and return its targets."""
    rng = stream(options.seed, family, "regret")
    items = [draw_item(family, rng) for _ in range(size)]
    whole = run_pipeline(items, options, family)
    results, plan = by_item(whole), plan_regrets(items, whole)
    # The release's advice does not depend on its bootstrap.
    study = study_files(items, {"bootstrap": {"samples": 0}})
    released = study_runs.run_release([study], options.release, options.cache)
    release = plan_regrets(items, released[0]) if released else None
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
        f"| {family} | {size} | {mean_text(plan)} | {np.median(plan):.1%} "
        f"| {mean_text(release) if released else ''} | {mean_text(ours)} "
        f"| {np.median(ours):.1%} | {reference:.1%} | {ours.mean() / reference:.2f} "
        f"| {careless:.1%} | {', '.join(f'{name} {n / size:.0%}' for name, n in chosen)} |",
        flush=True,
    )
    targets = [(f"{family}: the plan against the release, which needs --release", False)]
    if released:
        more = plan - release
        words = f"{family}: the plan is no worse than the release's: {mean_text(more)}"
        targets = [(words, more.mean() <= 2 * standard_error(more))]
    if family == "weibull":
        words = f"{family}: the best fit loses at most 1.15 times what a censored fit does"
        targets.append((words, ours.mean() <= 1.15 * reference))
    return targets


def coming_saving(item: Item, line: dict) -> float:
    """What a change truly saves in a year of the next 5 to 15, from the unit's present age."""
    scale = HOURS / item.end / YEAR_H
    last, renewed = (
        max((at for at, failed in item.events if not (failed and only)), default=0.0)
        for only in (False, True)
    )
    age, today = (item.end - last) * scale, Policy("age", item.today * scale)
    truth = mixed_truth.Item("", 0, "wear", item.shape, scale, 0, 0, 1000, 1000 * item.ratio, today)
    truth.states = [(age, age, (item.end - renewed) * scale)]
    advised = Policy(line["action"], (line["interval_h"] or math.inf) / YEAR_H)
    return truth.cost(today) - truth.cost(advised)


def coverage(failures: int, size: int, options: argparse.Namespace) -> tuple[str, bool]:
    """Print one row, and return its target.

    An item that gets no range counts as missed. Intervals are judged where the true one is finite.
    """
    rng = stream(options.seed, str(failures), "coverage")
    items = [draw_item("weibull", rng, failures) for _ in range(size)]
    results = run_pipeline(items, options, f"coverage-{failures}")
    shapes, intervals, savings, promises = [], [], [], []
    for item, found in zip(items, by_item(results), strict=True):
        if (line := found["plan"]) and line["change"] and line["saving_range"]:
            low, high = line["saving_range"]
            promises.append(low <= coming_saving(item, line) <= high)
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
    shares = [float(np.mean(hits)) for hits in (shapes, intervals, savings, promises)]
    error = math.sqrt(0.95 * 0.05 / size)
    cells = " | ".join(f"{share:.1%}" for share in (*shares, error))
    print(f"| {failures} | {size} | {cells} |", flush=True)
    words = f"{failures} failures: ranges of the shape, the interval and the savings hold 92 to 98%"
    return words, all(0.92 <= share <= 0.98 for share in shares)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=600, help="items for each Weibull row")
    parser.add_argument("--only", choices=("regret", "coverage"))
    parser.add_argument("--seed", type=int, default=0)
    study_runs.add_study_options(parser)
    study_runs.add_release_options(parser)
    options = parser.parse_args()
    size, targets = options.size, []
    if options.only != "coverage":
        print(
            "| Truth | Items | The plan's mean regret | Median | The release's plan | The best fit "
            "| Median | Censored Weibull fit | Ratio to it | Failures alone | Models chosen |"
        )
        print("| --- " * 11 + "|")
        targets += regret("weibull", size, options)
        for family in ("lognormal", "gamma", "power_law"):
            targets += regret(family, size // 3, options)
        print()
    if options.only != "regret":
        print(
            "| Failures | Items | Shape | Interval | Saving | The plan's saving | Standard error |"
        )
        print("| --- " * 7 + "|")
        targets += [coverage(failures, size, options) for failures in (10, 25, 55)]
        print()
    met = study_runs.print_targets(targets)
    verdict = "Every target is met" if met else "A target is missed"
    print(f"\n{verdict}. CPU time: {sum(os.times()[:4]):.0f} s.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
