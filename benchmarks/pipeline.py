"""Time and memory of whole runs with default settings, side by side with the release.

python benchmarks/pipeline.py [ROW ...] [--release PYTHON]

example   the released example: from nothing, with nothing changed, and after one cost is edited
motor     cooling-motor.yaml
fleet     a synthetic fleet of 2,000 items
growth    that fleet against one of 10,000
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil
from study_runs import ROOT, print_targets

RELEASED = ROOT / "tests" / "compatibility" / "release-1.1"
COST = "preventive: {interval: 540 d, downtime_cost_per_hour: 3850}"
ORDERS_AN_ITEM = 50
START, END = datetime(2010, 1, 1), datetime(2025, 1, 1)
FLEET = """\
relpipe: 1
study: {name: fleet, title: Synthetic fleet, currency: EUR, time_unit: d}
history:
  - kind: work_orders
    file: orders.csv
    columns:
      {id: Order, tag: Equipment, start: Start, finish: Finish, cost: Cost, description: Text}
    failure: {Type: [PM01]}
    renewal: {Type: [PM02]}
    ignore: {Type: [PM03]}
equipment:
"""


class Taken(NamedTuple):
    seconds: float
    gb: float
    """The most that all of the run's processes held at one time."""


class Ratio(NamedTuple):
    label: str
    value: float
    most: float


def run(label: str, study: Path, release: str | None = None) -> Taken:
    """Run a study in its own folder, with this tree or with the release's Python."""
    command = [Path(release or sys.executable).with_name("relpipe"), "run", study.name]
    environment = os.environ | {"PYTHONPATH": "" if release else str(ROOT)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed relpipe has its bytecode.
    log, gb = study.with_suffix(".log"), 0.0
    began, before = time.perf_counter(), os.times()
    with (
        log.open("w") as file,
        subprocess.Popen(command, cwd=study.parent, env=environment, stdout=file) as process,
    ):
        while process.poll() is None:
            with suppress(psutil.Error):
                first = psutil.Process(process.pid)
                family = [first, *first.children(recursive=True)]
                gb = max(gb, sum(each.memory_info().rss for each in family) / 1e9)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    seconds, cpu = time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4])
    if process.returncode:
        sys.exit(f"{label}: the run failed")
    stages = Counter()
    for stage, taken in re.findall(r"(\w+) done in ([\d.]+) s", log.read_text()):
        stages[stage] += float(taken)
    slowest = ", ".join(f"{stage} {taken:.1f} s" for stage, taken in stages.most_common(8))
    print(
        f"{label}, {'release' if release else 'this tree'}: {seconds:.1f} s, CPU {cpu:.1f} s, "
        f"{gb:.2f} GB ({slowest or 'no job ran'})",
        flush=True,
    )
    return Taken(seconds, gb)


def medians(ratios: list[Ratio]) -> Iterator[tuple[str, bool]]:
    for label, most in dict.fromkeys((ratio.label, ratio.most) for ratio in ratios):
        values = [ratio.value for ratio in ratios if ratio.label == label]
        spread = f" ({min(values):.2f} to {max(values):.2f})" if len(values) > 1 else ""
        yield f"{label}: {median(values):.2f}{spread}, at most {most}", median(values) <= most


def side_by_side(label: str, studies: list[Path], release: str | None) -> Iterator[Ratio]:
    ours = run(label, studies[0])
    if release:
        ratio = ours.seconds / run(label, studies[1], release).seconds
        yield Ratio(f"{label}, against the release", ratio, 1)


def copies(folder: Path, name: str) -> list[Path]:
    """A released study with its data, once for each side."""
    for side in ("ours", "release"):
        for part in ("configs", "data"):
            shutil.copytree(RELEASED / part, folder / side / part)
    return [folder / side / "configs" / name for side in ("ours", "release")]


def order(rng: random.Random, kind: str, tag: str, start: datetime, cost: float) -> str:
    finish = start + timedelta(hours=rng.uniform(1, 12))
    times = f"{start:%Y-%m-%d %H:%M},{finish:%Y-%m-%d %H:%M}"
    return f"{rng.getrandbits(48)},{kind},{tag},{times},{cost * rng.uniform(0.7, 1.3):.2f},Job\n"


def write_fleet(folder: Path, items: int) -> Path:
    """Items of 5 to 35 lives each, 60% of them under renewal; inspections make up the orders."""
    study = [FLEET]
    with (folder / "orders.csv").open("w") as file:
        file.write("Order,Type,Equipment,Start,Finish,Cost,Text\n")
        for number in range(items):
            rng, tag = random.Random(number), f"E{number:04}"
            scale = (END - START).days / (5 * 7 ** rng.random())
            shape, ratio = rng.uniform(0.8, 4), rng.uniform(3, 30)
            interval = round(scale * rng.uniform(0.8, 1.3)) if rng.random() < 0.6 else None
            today = f"interval: {interval} d" if interval else "cost: 1000"
            study.append(f"  {tag}: {{preventive: {{{today}}}}}\n")
            rows, now = [], START
            while len(rows) < ORDERS_AN_ITEM - 2:
                life = rng.weibullvariate(scale, shape)
                now += timedelta(days=min(life, interval or life), hours=12)
                if now > END - timedelta(days=2):
                    break
                renewed = interval and interval < life
                kind, cost = ("PM02", 1000) if renewed else ("PM01", 1000 * ratio)
                rows.append(order(rng, kind, tag, now, cost))
            inspections = ORDERS_AN_ITEM - len(rows)
            for visit in range(inspections):
                at = START + (END - START) * (visit / (inspections - 1))
                rows.append(order(rng, "PM03", tag, at, 100))
            file.writelines(rows)
    (folder / "fleet.yaml").write_text("".join(study))
    return folder / "fleet.yaml"


def example(folder: Path, options: argparse.Namespace) -> Iterator[Ratio]:
    studies = copies(folder, "plant.yaml")
    yield from side_by_side("The example from nothing", studies, options.release)
    yield from side_by_side("Nothing changed", studies, options.release)
    for study in studies:
        text = study.read_text("utf-8")
        assert COST in text
        study.write_text(text.replace(COST, COST.replace("3850", "2500"), 1), "utf-8")
    yield from side_by_side("One cost edited", studies, options.release)


def motor(folder: Path, options: argparse.Namespace) -> Iterator[Ratio]:
    studies = copies(folder, "cooling-motor.yaml")
    yield from side_by_side("The cooling motor", studies, options.release)


def fleet(folder: Path, options: argparse.Namespace) -> Iterator[Ratio]:
    studies = [write_fleet(Path(tempfile.mkdtemp(dir=folder)), options.items) for _ in range(2)]
    yield from side_by_side(f"{options.items:,} items", studies, options.release)


def growth(folder: Path, options: argparse.Namespace) -> Iterator[Ratio]:
    few, many = options.items, 5 * options.items
    small, large = (
        run(f"{items:,} items", write_fleet(Path(tempfile.mkdtemp(dir=folder)), items))
        for items in (few, many)
    )
    yield Ratio(f"{many:,} items against {few:,}", large.seconds / small.seconds, 5.5)
    yield Ratio(f"GB for {many:,} items", large.gb, 2)


def main() -> bool:
    rows = {row.__name__: row for row in (example, motor, fleet, growth)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="default: all")
    add("--release", type=os.path.abspath, metavar="PYTHON", help="a Python that has the release")
    add("--items", type=int, default=2000, help="of the fleet")
    add("--repeats", type=int, default=5, help="of the example and the motor; the median counts")
    add("--compiled", action="store_true", help="skip the run that compiles the kernels")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(rows):
        parser.error(f"no such row: {', '.join(unknown)}")
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        if not options.compiled:
            studies = copies(Path(name, "warm"), "plant.yaml")
            list(side_by_side("To compile the kernels", studies, options.release))
        for row in options.rows or rows:
            for _ in range(1 if row in ("fleet", "growth") else options.repeats):
                ratios += rows[row](Path(tempfile.mkdtemp(dir=name)), options)
    return print_targets(list(medians(ratios)))


if __name__ == "__main__":
    sys.exit(not main())
