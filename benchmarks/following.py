"""Plants that follow the plan for years, rerun monthly and accepted yearly.

The plants are seeded and synthetic, with the truth of following_truth.py. Errors are standard
errors between plants. Exits with status 1 if a target is missed or cannot be judged.

    python benchmarks/following.py --processes 2
    python benchmarks/following.py --plants 1 --years 1 --modes sloppy --keep trial
"""

import argparse
import contextlib
import json
import math
import multiprocessing
import re
import sys
import tempfile
import time
from collections import defaultdict
from datetime import date, datetime, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import NamedTuple

import following_truth as truth
import numpy as np
from following_truth import START, YEAR_H, Job, Plant, Unit, hour
from mixed_plant import print_table
from mixed_score import Costed
from mixed_truth import RUN_TO_FAILURE, Policy
from study_runs import print_targets

from relpipe.archive.booking import accepted_text
from relpipe.pipeline.graph import JobGraph
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.workspace import OUT, Workspace
from relpipe.study.loader import load_study

MODES = ("on time", "sloppy")
LATE, SKIPPED = 0.08, 0.03
NOTICE_H, OUTAGE_NOTICE_H = 14 * 24, 90 * 24
PATHS = 400
"""The futures behind an expected cost."""

SHARES = {
    "held": "Statutory shutdowns held on their date",
    "stray": "Statutory shutdowns planned that are not due",
    "next outage": "Dates kept to the next run: in outages",
    "next other": "  other jobs",
    "across outage": "Of those, across an acceptance: in outages",
    "across other": "  other jobs",
    "accepted outage": "Dates kept since the accepted plan: in outages",
    "accepted other": "  other jobs",
    "sudden": "Jobs inside the notice that are new, with no limit",
    "sudden overdue": "  of those, overdue",
    "short": "The same after an order on a short cycle, counted apart",
    "sudden outage": "Outages inside their notice that are new, with no limit",
    "counted": "Follow-ups that count the true failures",
    "failures": "Follow-up ranges that hold: failures",
    "spending": "  spending",
    "failures 12": "At twelve months: failures",
    "spending 12": "  spending",
    "year 1": "Ranges of the next calendar year's total that hold",
    "year 0": "  of the year that begins at an acceptance",
    "back": "Proposals that vanish and come back",
    "reverse": "Proposals that reverse an adopted proposal",
    "reverse first": "  or a change of the first plan",
}
RATIOS = {
    "proposals": "Proposals for each plant and year",
    "followed": "True saving over the promise, with what units owe",
    "followed beyond": "  with the promise beyond the records",
    "followed bare": "  without what units owe",
    "first": "The same for the first plan, never rerun",
    "first beyond": "  with the promise beyond the records",
    "first bare": "  without what units owe",
}


class Tally(dict[str, np.ndarray]):
    """One plant's numerator and denominator of each figure."""

    def add(self, key: str, above: float, below: float = 1) -> None:
        self[key] = self.get(key, 0) + np.array([above, below], float)


class Run(NamedTuple):
    """One run of the product, some months after the start."""

    month: int
    plan: dict
    follow_up: dict | None

    @property
    def at(self) -> float:
        return hour(first_day(self.month))

    @property
    def dates(self) -> set[tuple[str, str]]:
        return {(job["tag"], job["date"]) for job in self.plan["jobs"]}

    def cycle(self, item: str) -> Policy:
        """In years. Where it counts from the last repair, its action is `age`."""
        found = next((c for c in self.plan["cycles"] if c["item"] == item), None)
        if not (found and found["interval_h"]):
            return RUN_TO_FAILURE
        by_age = found["counted_from"] == "last repair or renewal"
        return Policy("age" if by_age else "block", found["interval_h"] / YEAR_H)

    def jobs(self, end: float) -> dict[str, list[Job]]:
        """Each tag's jobs from this run until `end`, in their order."""
        whole = {o["start"] for o in self.plan["outages"] if o["stops"] is None}
        found = defaultdict(list)
        for job in sorted(self.plan["jobs"], key=lambda job: job["date"]):
            if self.at <= (at := hour(job["date"])) < end:
                stops = "plant" if job["outage"] in whole else "train" if job["outage"] else ""
                found[job["tag"]].append(Job(at, stops))
        return found


def first_day(month: int) -> date:
    return date(START.year + month // 12, month % 12 + 1, 1)


def study(plant: Plant, seed: int, month: int) -> dict:
    """The plant's study. It states the true mean prices and durations."""
    equipment, blocks, series = {}, {}, []
    for item, single, repair_h, renewal_h in plant.parts:
        preventive = {"cost": item.renewal_cost, "duration": f"{renewal_h} h"}
        if math.isfinite(item.today.interval):
            preventive["interval"] = f"{round(12 * item.today.interval)} months"
        equipment[item.name] = {
            "tags": [unit.tag for unit in plant.units if unit.part.item is item],
            "repair": {"cost": item.failure_cost, "duration": f"{repair_h} h"},
            "preventive": preventive,
        }
        series.append(item.name if single else f"{item.name}-pair")
        if not single:
            blocks[series[-1]] = {"parallel": [f"2 x {item.name}"]}
    for name, floor in plant.floors.items():
        equipment[name]["policy"] = {"reliability_floor": floor}
    blocks["unit"] = {"series": series}
    last, coming = plant.shutdowns[:2]
    period = {"every": f"{coming.year - last.year} years"}
    # The six hours keep years of 365.25 days on the anniversaries.
    when, planning = [
        (period | {"first": str(coming)}, {}),
        ({"dates": [str(day) for day in plant.shutdowns]}, {}),
        (period | {"first": f"{hour(coming) + 6:.0f} h"}, {"from": str(START)}),
        (period | {"first": str(last)}, {}),
    ][seed % 4]
    if seed % 5 in (1, 3):
        planning["months"] = [f"{first_day(coming.month + later):%B}" for later in (-1, 5)]
    simulation = {
        "runs": 100,
        "capacity_mw": truth.CAPACITY_MW,
        "value_per_mwh": truth.VALUE_PER_MWH,
        "shutdowns": [when | {"duration": f"{plant.shutdown_h} h", "cost": truth.SHUTDOWN_COST}],
    }
    if plant.trains > 1:
        blocks["station"] = {"parallel": [f"{plant.trains} x unit"]}
        simulation["carries_mw"] = {"unit": truth.CAPACITY_MW / plant.trains}
    source = {
        "kind": "work_orders",
        "file": "orders.csv",
        "columns": {"tag": "Tag", "start": "Start", "finish": "Finish", "cost": "Cost"},
        "failure": {"Type": ["PM01"]},
        "renewal": {"Type": ["PM02"]},
        "observed": {
            "from": str(START + timedelta(hours=truth.RECORDS_FROM)),
            "to": str(first_day(month) - timedelta(1)),
        },
    }
    return {
        "relpipe": 1,
        "study": {"name": "trial", "title": "A synthetic plant"},
        "history": [source],
        "equipment": equipment,
        "diagram": {"blocks": blocks},
        "simulation": simulation,
        "planning": planning,
        "bootstrap": {"samples": 0},
    }


def export(units: list[Unit]) -> str:
    def when(at: float) -> str:
        return f"{datetime.fromisoformat(str(START)) + timedelta(hours=at):%Y-%m-%d %H:%M}"

    rows = [
        f"{when(start)},{when(finish)},{unit.tag},{'PM02' if job else 'PM01'},{cost}"
        for unit in units
        for start, finish, cost, job in unit.orders
    ]
    return "\n".join(["Start,Finish,Tag,Type,Cost", *sorted(rows), ""])


def run_product(month: int) -> tuple[Run, JobGraph]:
    graph = read_history(load_study(Path("study.yaml")), Workspace.of("trial"))
    run_here(graph, ["results"])
    results = json.loads((graph.folders("results")[0] / OUT / "results.json").read_bytes())
    graph.workspace.prune(graph.paths())
    return Run(month, results["planning"], results["follow_up"]), graph


def live(plant: Plant, seed: int, mode: str, months: int) -> tuple[list[Run], list[Unit]]:
    """Every run, and the units at the end. A month of acceptance has a run before and after it."""
    units, runs, late, rng = plant.afresh(0), [], defaultdict(list), Random(f"slips {seed}")
    Path("study.accepted.yaml").unlink(missing_ok=True)
    for month in range(months + 1):
        Path("study.yaml").write_text(json.dumps(study(plant, seed, month), indent=1), "utf-8")
        Path("orders.csv").write_text(export(plant.units + units), "utf-8")
        run, graph = run_product(month)
        if month % 12 == 0:
            runs.append(run)
            Path("study.accepted.yaml").write_bytes(accepted_text(graph))
            run, _ = run_product(month)
        runs.append(run)
        if month == months:
            break
        end = hour(first_day(month + 1))
        planned = run.jobs(end)
        for unit in units:
            # A late job that is still to do is the one that the rerun lists first.
            jobs = planned[unit.tag][len(late[unit.tag]) :]
            jobs = slipped(jobs, rng) if mode == "sloppy" else jobs
            restart = math.inf if run.cycle(unit.part.item.name).action == "age" else None
            late[unit.tag] = unit.follow(late[unit.tag] + jobs, end, restart)
    return runs, units


def slipped(jobs: list[Job], rng: Random) -> list[Job]:
    return [
        Job(job.at + 24 * rng.randint(8, 40)) if not job.stops and rng.random() < LATE else job
        for job in jobs
        if rng.random() >= SKIPPED
    ]


def score_shutdowns(tally: Tally, plant: Plant, runs: list[Run]) -> None:
    due = {str(day) for day in plant.shutdowns}
    for run, later in pairwise(runs):
        listed = {o["start"] for o in run.plan["outages"] if o["cause"] == "statutory"}
        for day in due | listed:
            if run.at <= hour(day) < later.at:
                if day in due:
                    tally.add("held", day in listed)
                if day in listed:
                    tally.add("stray", day not in due)


def score_dates(tally: Tally, key: str, earlier: Run, later: Run, units: list[Unit]) -> None:
    failed = {
        unit.tag
        for unit in units
        if any(not o.job and earlier.at <= o.start < later.at for o in unit.orders)
    }
    dates, year_on = later.dates, hour(first_day(earlier.month + 12))
    for job in earlier.plan["jobs"]:
        if later.at <= hour(job["date"]) < year_on and job["tag"] not in failed:
            kept = (job["tag"], job["date"]) in dates
            tally.add(f"{key} {'outage' if job['outage'] else 'other'}", kept)


def score_notice(tally: Tally, earlier: Run, run: Run, units: list[Unit]) -> None:
    """A cycle is short if, from an order since the earlier run, it ends inside the notice."""
    orders, known = {unit.tag: unit.orders for unit in units}, earlier.dates
    for job in run.plan["jobs"]:
        if hour(job["date"]) < run.at + NOTICE_H:
            new = (job["tag"], job["date"]) not in known and not job["limited"]
            latest = run.at + NOTICE_H - run.cycle(job["item"]).interval * YEAR_H
            short = any(earlier.at <= o.start < min(run.at, latest) for o in orders[job["tag"]])
            tally.add("short", new and short)
            tally.add("sudden", new and not short)
            if new and not short:
                tally.add("sudden overdue", bool(job["due"]) and hour(job["due"]) < run.at)
    booked = {(o["start"], o["stops"]) for o in earlier.plan["outages"]}
    forced = {job["outage"] for job in run.plan["jobs"] if job["limited"]}
    for outage in run.plan["outages"]:
        start = outage["start"]
        if outage["cause"] != "statutory" and hour(start) < run.at + OUTAGE_NOTICE_H:
            tally.add(
                "sudden outage", (start, outage["stops"]) not in booked and start not in forced
            )


def score_ranges(tally: Tally, accepted: Run, run: Run, units: list[Unit]) -> None:
    found = run.follow_up
    failures = sum(not o.job and accepted.at <= o.start < run.at for u in units for o in u.orders)
    tally.add("counted", found["failures"] == failures)
    for key in ("failures", "spending"):
        low, high = found[f"expected_{key}_range"]
        for name in (key, f"{key} 12") if run.month % 12 == 0 else (key,):
            tally.add(name, low <= found[key] <= high)


def score_totals(tally: Tally, plant: Plant, runs: list[Run], units: list[Unit]) -> None:
    for run in {run.month: run for run in runs}.values():
        for year in run.plan["years"]:
            ahead = year["year"] - first_day(run.month).year
            lived = year["year"] < first_day(runs[-1].month).year
            if lived and (ahead == 1 or ahead == run.month % 12 == 0):
                low, high = year["total_range"]
                tally.add(f"year {ahead}", low <= plant.spending(units, year["year"]) <= high)


def score_proposals(tally: Tally, plant: Plant, periods: list[list[Run]]) -> None:
    """An item's proposals between two acceptances count as one."""

    def way(old: float, new: float) -> int:
        return 0 if math.isclose(old, new, rel_tol=0.01) else 1 if new > old else -1

    tally.add("proposals", 0, len(periods))
    for item, *_ in plant.parts:
        cycle, adopted, by_proposal = item.today.interval, 0, False
        for year, runs in enumerate(periods):
            before, cycle = cycle, runs[0].cycle(item.name).interval
            if way(before, cycle):
                adopted, by_proposal = way(before, cycle), year > 0
            shown = [[p for p in run.plan["proposals"] if p["item"] == item.name] for run in runs]
            ways = {way(cycle, (p["interval_h"] or math.inf) / YEAR_H) for on in shown for p in on}
            if ways:
                reverses = adopted != 0 and -adopted in ways
                tally.add("proposals", 1, 0)
                tally.add("back", bool(re.search("10+1", "".join(str(len(on)) for on in shown))))
                tally.add("reverse", reverses and by_proposal)
                tally.add("reverse first", reverses)


def score_regret(tally: Tally, plant: Plant, accepted: list[Run]) -> None:
    """Of the pairs without a floor. Every year's cycles are costed from the same first states."""
    for item, single, *_ in plant.parts:
        if not single and item.name not in plant.floors:
            costed = Costed.of(item)
            tally.add("regret today", math.log(costed.today_cost / costed.best_cost))
            for year, run in enumerate(accepted):
                cost = item.cost(run.cycle(item.name))
                tally.add(f"regret {year}", math.log(cost / costed.best_cost))


def score_saving(tally: Tally, plant: Plant, first: Run, end: float, followed: list[Unit]) -> None:
    """The followed plant's luck is taken off by playing the first plan on that same luck."""
    dates = first.jobs(end)
    cycles = {part.item.name: first.cycle(part.item.name) for part in plant.parts}
    shares = plant.outages([(unit, job) for unit in plant.units for job in dates[unit.tag]])
    prices = {}
    for item, single, _, renewal_h in plant.parts:
        lost = [share for unit, share in shares if unit.part.item is item]
        alone = single * renewal_h * plant.hour_price
        prices[item.name] = item.renewal_cost + (np.mean(lost) if lost else alone)

    def costs(units: list[Unit]) -> np.ndarray:
        owed = 0.0
        for unit in units:
            action, years = cycles[unit.part.item.name]
            since = max(end - (unit.ordered if action == "age" else unit.renewed), 0)
            owed += prices[unit.part.item.name] * (1 - max(1 - since / YEAR_H / years, 0) ** 2)
        return (plant.cost(units) + np.array([owed, 0])) * YEAR_H / end

    def played(path: int, planned: bool) -> np.ndarray:
        units = plant.afresh(path)
        for unit in units:
            action, years = cycles[unit.part.item.name]
            if planned:
                unit.follow(dates[unit.tag], end, years * YEAR_H if action == "age" else None)
            else:
                unit.follow(truth.as_today(unit, end), end)
        return costs(units)

    expected = np.mean([played(p, False) - played(p, True) for p in range(1, PATHS + 1)], axis=0)
    savings = {"first": expected, "followed": expected + played(0, True) - costs(followed)}
    promise, beyond = first.plan["saving_per_year"], first.plan["saving_beyond_records_per_year"]
    for key, (saving, bare) in savings.items():
        tally.add(key, saving, promise)
        tally.add(f"{key} beyond", saving, promise + beyond)
        tally.add(f"{key} bare", bare, promise)


def measure(options: argparse.Namespace, case: tuple[int, str]) -> Tally:
    (seed, mode), began, tally = case, time.perf_counter(), Tally()
    plant = truth.draw_plant(seed, options.items)
    with tempfile.TemporaryDirectory() as name:
        folder = (options.keep or Path(name)) / f"{seed}-{mode.replace(' ', '-')}"
        folder.mkdir(parents=True, exist_ok=True)
        with contextlib.chdir(folder):
            runs, units = live(plant, seed, mode, 12 * options.years)
        if options.keep:
            (folder / "runs.json").write_text(json.dumps([r._asdict() for r in runs]), "utf-8")
    periods = [runs[first : first + 13] for first in range(1, len(runs), 13)]
    score_shutdowns(tally, plant, runs)
    score_notice(tally, Run(0, {"jobs": [], "outages": []}, None), runs[0], units)
    for earlier, later in pairwise(runs):
        score_notice(tally, earlier, later, units)
        score_dates(tally, "next", earlier, later, units)
        if earlier.month == later.month:
            score_dates(tally, "across", earlier, later, units)
    for accepted, *later in periods:
        for run in later:
            score_dates(tally, "accepted", accepted, run, units)
            score_ranges(tally, accepted, run, units)
    score_totals(tally, plant, runs, units)
    score_proposals(tally, plant, periods[:-1])
    score_regret(tally, plant, [period[0] for period in periods])
    if mode == "on time":
        score_saving(tally, plant, runs[0], runs[-1].at, units)
    print(
        f"Plant {seed}, {mode}: {len(runs)} runs, {time.perf_counter() - began:.0f} s", flush=True
    )
    return tally


class Figure(NamedTuple):
    """A ratio of sums over plants."""

    above: float
    below: float
    value: float
    error: float

    @classmethod
    def of(cls, tallies: list[Tally], key: str) -> "Figure":
        above, below = np.array([tally.get(key, (0, 0)) for tally in tallies], float).T
        with np.errstate(divide="ignore", invalid="ignore"):
            value = above.sum() / below.sum()
            variance = np.sum((above - value * below) ** 2) * len(above) / (len(above) - 1)
            return cls(above.sum(), below.sum(), value, np.sqrt(variance) / abs(below.sum()))

    def text(self, style: str = ".1%") -> str:
        if not self.below:
            return "none"
        error = f" ± {self.error:{style}}" * math.isfinite(self.error)
        return f"{self.value:{style}}{error} ({self.above:,.0f} of {self.below:,.0f})"

    def regret(self) -> str:
        """For a mean of logarithms."""
        error = f" ± {math.exp(self.value) * self.error:.1%}" * math.isfinite(self.error)
        return f"{math.expm1(self.value):.1%}{error} ({self.below:.0f} items)"


def targets(mode: str, tallies: list[Tally]) -> list[tuple[str, bool]]:
    bounds = [
        ("held", "every statutory shutdown is held", 1, 1),
        ("next outage", "at least 97% of the jobs in outages keep their date", 0.97, 1),
        ("next other", "at least 95% of the other jobs keep their date", 0.95, 1),
        ("sudden", "no job comes inside the notice without a limit", 0, 0),
        ("sudden outage", "no outage does", 0, 0),
        ("failures", "the follow-up's range of failures holds 85 to 95%", 0.85, 0.95),
        ("spending", "its range of spending holds 85 to 95%", 0.85, 0.95),
    ]
    if mode == "on time":
        bounds.append(("followed", "the true saving is 0.85 to 1.25 of the promise", 0.85, 1.25))
    judged = []
    for key, words, low, high in bounds:
        figure = Figure.of(tallies, key)
        text = figure.text(".2f" if key in RATIOS else ".1%")
        judged.append((f"{mode.capitalize()}, {words}: {text}", low <= figure.value <= high))
    return judged


def report(found: dict[str, list[Tally]], years: int) -> bool:
    """Print the table and the targets; False if one is missed."""

    def figures(key: str) -> list[Figure]:
        return [Figure.of(tallies, key) for tallies in found.values()]

    regrets = {"today": "Regret of the running items: today's practice"}
    regrets |= {year: f"  accepted in year {year}" for year in range(years + 1)}
    rows = [[words, *(f.text() for f in figures(key))] for key, words in SHARES.items()]
    rows += [[words, *(f.text(".2f") for f in figures(key))] for key, words in RATIOS.items()]
    rows += [[words, *(f.regret() for f in figures(f"regret {k}"))] for k, words in regrets.items()]
    print_table(["Synthetic plants", *map(str.capitalize, found)], rows)
    print()
    return print_targets([line for mode in found for line in targets(mode, found[mode])])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--plants", type=int, default=12)
    add("--first-seed", type=int, default=0)
    add("--items", type=int, default=12, help="in each plant")
    add("--years", type=int, default=5, choices=range(1, 6), help="the promise is for five")
    add("--modes", nargs="+", choices=MODES, default=list(MODES))
    add("--processes", type=int, default=1)
    add("--keep", type=Path, metavar="FOLDER", help="where to leave studies and every run's plan")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.plants)
    cases = [(seed, mode) for seed in seeds for mode in options.modes]
    if options.processes > 1:
        with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
            tallies = pool.map(partial(measure, options), cases, chunksize=1)
    else:
        tallies = [measure(options, case) for case in cases]
    found = {mode: tallies[at :: len(options.modes)] for at, mode in enumerate(options.modes)}
    return 0 if report(found, options.years) else 1


if __name__ == "__main__":
    sys.exit(main())
