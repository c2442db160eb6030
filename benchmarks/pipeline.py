"""Time and memory of whole runs, with default settings.

python benchmarks/pipeline.py example    the example plant, then again with nothing changed
python benchmarks/pipeline.py fleet      synthetic fleets of 200 and 2,000 items, then new orders
"""

import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

EXAMPLE = Path(__file__).parent.parent / "configs" / "plant.yaml"
ORDERS_AN_ITEM = 250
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


def run(label: str, study: Path, folder: Path) -> tuple[float, float]:
    """Seconds on the clock, and the GB of the largest process."""
    began = time.perf_counter()
    command = [Path(sys.executable).with_name("relpipe"), "run", study]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        log = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{label}: the run failed")
    seconds = time.perf_counter() - began
    gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    stages = Counter()
    for stage, taken in re.findall(r"(\w+) done in ([\d.]+) s", log):
        stages[stage] += float(taken)
    slowest = ", ".join(f"{stage} {taken:.0f} s" for stage, taken in stages.most_common(7))
    print(f"{label}: {seconds:.1f} s, {gb:.2f} GB ({slowest or 'no job ran'})", flush=True)
    return seconds, gb


def order(rng: random.Random, kind: str, tag: str, start: datetime, cost: float) -> str:
    finish = start + timedelta(hours=rng.uniform(1, 12))
    times = f"{start:%Y-%m-%d %H:%M},{finish:%Y-%m-%d %H:%M}"
    return f"{rng.getrandbits(48)},{kind},{tag},{times},{cost * rng.uniform(0.7, 1.3):.2f},Job\n"


def write_fleet(folder: Path, items: int) -> Path:
    """Items of 10 to 150 lives each, 60% of them under renewal; inspections make up the orders."""
    study = [FLEET]
    with (folder / "orders.csv").open("w") as file:
        file.write("Order,Type,Equipment,Start,Finish,Cost,Text\n")
        for number in range(items):
            rng, tag = random.Random(number), f"E{number:04}"
            scale = (END - START).days / (10 * 15 ** rng.random())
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


def add_failures(folder: Path, items: int, at: datetime) -> None:
    rng = random.Random(str(at))
    with (folder / "orders.csv").open("a") as file:
        for number in rng.sample(range(items), items // 100):
            file.write(order(rng, "PM01", f"E{number:04}", at, 9000))


def example() -> dict[str, bool]:
    with tempfile.TemporaryDirectory() as warm, tempfile.TemporaryDirectory() as cold:
        run("To compile the kernel", EXAMPLE, Path(warm))
        first, _ = run("The example, from nothing to PDF", EXAMPLE, Path(cold))
        again, _ = run("With nothing changed", EXAMPLE, Path(cold))
    return {"45 s from nothing": first <= 45, "3 s with nothing changed": again <= 3}


def fleet() -> dict[str, bool]:
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        small, _ = run("200 items", write_fleet(Path(one), 200), Path(one))
        folder = Path(other)
        study = write_fleet(folder, 2000)
        large, gb = run("2,000 items, 500,000 orders", study, folder)
        # Within the period: a later last row would lengthen every item's open interval.
        add_failures(folder, 2000, END - timedelta(days=1))
        rerun, _ = run("New orders for 1% of the items", study, folder)
    print(f"Ten times the items: {large / small:.1f} times the time; rerun: {rerun / large:.0%}")
    return {
        "10 minutes": large <= 600,
        "2 GB": gb <= 2,
        "twelve times the time": large <= 12 * small,
        "a quarter for the rerun": rerun <= large / 4,
    }


if __name__ == "__main__":
    chosen = [case for case in (example, fleet) if case.__name__ in sys.argv] or [example, fleet]
    targets = {name: met for case in chosen for name, met in case().items()}
    print("; ".join(f"{name}: {'met' if met else 'MISSED'}" for name, met in targets.items()))
    sys.exit(not all(targets.values()))
