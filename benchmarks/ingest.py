"""Time and memory of the ingest stage on synthetic exports of 100,000 and 1,000,000 orders.

    python benchmarks/ingest.py

Each run is a process of its own that loads the study and runs the ingest job as the workflow does.
It is timed from its start until the ledger and the histories of 2,000 items are on disk.
The export is a hard one: semicolons, day-first dates to the second, decimal commas, and a different
order number, time, cost and text in nearly every row.
"""

import os
import random
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

ITEMS, SIZES = 2000, (100_000, 1_000_000)
MOST_SECONDS, MOST_GB, MOST_RATIO = 15, 1.5, 12
STUDY = """\
relpipe: 1
study: {name: benchmark}
history:
  - kind: work_orders
    file: orders.csv
    columns:
      {id: Order, tag: Equipment, start: Actual start, finish: Actual finish,
       cost: Total act.costs, description: Description}
    failure: {Order Type: [PM01], System status: {token: TECO}}
    renewal: {Order Type: [PM02]}
    ignore: {Order Type: [PM03]}
    merge_within: 12 h
"""
INGEST = """
import sys
from pathlib import Path
from relpipe.pipeline.graph import JobGraph, Snapshot
from relpipe.pipeline.runner import run_job
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import RESULT, Workspace
from relpipe.records.run import Finished
from relpipe.study.loader import load_study

folder, items = Path(sys.argv[1]), int(sys.argv[2])
workspace = Workspace.of("benchmark", folder)
graph = JobGraph(Snapshot.take(load_study(folder / "study.yaml"), workspace), workspace)
run_job(graph.ingest)
assert len(load(Finished, graph.ingest / RESULT).histories) == items
"""


def write_export(path: Path, rows: int) -> None:
    rng = random.Random(rows)
    with path.open("w", encoding="cp1252") as file:
        file.write(
            "Order;Order Type;Equipment;Functional Loc.;Description;Actual start;Actual finish;"
            "Total act.costs;System status;Work center\n"
        )
        for number in range(rows):
            tag = rng.randrange(ITEMS)
            start = datetime(2010, 1, 1) + timedelta(seconds=rng.randrange(15 * 365 * 86_400))
            finish = start + timedelta(seconds=rng.randrange(600, 86_400))
            cost = f"{rng.uniform(50, 50_000):_.2f}".replace(".", ",").replace("_", ".")
            kind = rng.choices(("PM01", "PM02", "PM03"), (3, 1, 6))[0]
            file.write(
                f"{40_000_000 + number};{kind};{10_000_000 + tag:018};GEO-U{tag % 9}-{tag:04};"
                f"Leak at flange {rng.randrange(10**6)}, 80 °C;{start:%d.%m.%Y %H:%M:%S};"
                f"{finish:%d.%m.%Y %H:%M:%S};{cost};TECO CNF  NCMP;MECH\n"
            )


def measure(rows: int) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and peak memory in GB."""
    with tempfile.TemporaryDirectory() as scratch:
        write_export(Path(scratch, "orders.csv"), rows)
        Path(scratch, "study.yaml").write_text(STUDY)
        began = time.perf_counter()
        arguments = [sys.executable, "-c", INGEST, scratch, str(ITEMS)]
        _, status, usage = os.wait4(os.posix_spawn(sys.executable, arguments, os.environ), 0)
        seconds = time.perf_counter() - began
    if status:
        sys.exit("ingest failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9


def main() -> int:
    measured = [measure(rows) for rows in SIZES]
    for rows, (seconds, cpu, gb) in zip(SIZES, measured, strict=True):
        print(f"{rows:>9,} rows: {seconds:5.1f} s, {cpu:5.1f} s of CPU, {gb:.2f} GB")
    (small, _, _), (large, _, gb) = measured
    print(f"Ten times the rows take {large / small:.1f} times the time")
    met = large <= MOST_SECONDS and gb <= MOST_GB and large / small <= MOST_RATIO
    print(f"{MOST_SECONDS} s, {MOST_GB} GB and {MOST_RATIO} times: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
