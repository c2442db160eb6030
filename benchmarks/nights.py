"""Time, memory and archive growth over a year of nightly exports that overlap.

    python benchmarks/nights.py [cumulative|rolling] [ROWS]

A synthetic plant of 20 items has ROWS orders in five years, and books new ones at that rate.
Each night's export has a dated name, and holds all orders, or those of the last five years.
An order is open on its first night, and some are corrected or deleted later.

Nights 1, 2, 364 and 365 are whole runs of `relpipe run`. The run of night 364 finds 362 files
that it has never seen, so it also shows what a run from nothing costs. The last night's results
must equal those of one file that lists each order once.
"""

import json
import os
import random
import sys
import tempfile
import time
from contextlib import chdir
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

NIGHTS, ITEMS, ROWS, WINDOW_DAYS = 365, 20, 20_000, 5 * 365
MOST_TIME, MOST_MEMORY, MOST_GROWTH = 2.0, 1.5, 1.5
FIRST_NIGHT = date(2025, 1, 1)
HEADER = "Order;Order Type;Equipment;Description;Actual start;Actual finish;Total act.costs\n"
STUDY = """\
relpipe: 1
study: {name: nights}
history:
  - kind: work_orders
    file: exports/orders-*.csv
    columns:
      {id: Order, tag: Equipment, start: Actual start, finish: Actual finish,
       cost: Total act.costs, description: Description}
    failure: {Order Type: [PM01]}
    renewal: {Order Type: [PM02]}
    ignore: {Order Type: [PM03]}
bootstrap: {samples: 0}
report: {pdf: false, detailed_items: 0}
"""


class Order(NamedTuple):
    night: int
    """The first night that has it; orders of the past have numbers below 1."""
    states: tuple[str, str, str]
    """Its line on that night, for a month, and from then on."""

    def line(self, night: int) -> str:
        return self.states[(night > self.night) + (night > self.night + 30)]


class Measured(NamedTuple):
    seconds: float
    cpu: float
    gb: float
    archived_mb: float


def plant(rows: int) -> list[Order]:
    rng, orders = random.Random(rows), []
    days = WINDOW_DAYS + NIGHTS
    for number, day in enumerate(sorted(rng.uniform(0, days) for _ in range(rows * 6 // 5))):
        start = datetime.fromordinal(FIRST_NIGHT.toordinal()) + timedelta(day - WINDOW_DAYS - 1)
        finish = start + timedelta(hours=rng.uniform(1, 12))
        kind = rng.choices(("PM01", "PM02", "PM03"), (2, 1, 17))[0]
        head = (
            f"{40_000_000 + number};{kind};P-{rng.randrange(ITEMS)};"
            f"Leak at flange {rng.randrange(10**6)};{start:%d.%m.%Y %H:%M};"
        )
        closed, corrected = (
            f"{head}{finish:%d.%m.%Y %H:%M};{rng.randrange(50, 9000)},50\n" for _ in range(2)
        )
        final = rng.choices((closed, corrected, ""), (94, 5, 1))[0]
        orders.append(Order(int(day) - WINDOW_DAYS + 1, (f"{head};\n", closed, final)))
    return orders


def export(orders: list[Order], night: int, since: int) -> None:
    path = Path(f"exports/orders-{FIRST_NIGHT + timedelta(night - 1)}.csv")
    path.parent.mkdir(exist_ok=True)
    path.write_text(HEADER + "".join(o.line(night) for o in orders if since < o.night <= night))


def size_mb(folder: str) -> float:
    return sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file()) / 1e6


def run() -> Measured:
    """One run. Its memory is that of the largest process."""
    Path("plant.yaml").write_text(STUDY)
    arguments = [str(Path(sys.executable).with_name("relpipe")), "run", "plant.yaml"]
    log = (os.POSIX_SPAWN_OPEN, 1, "log.txt", os.O_WRONLY | os.O_CREAT, 0o644)
    before, began = size_mb("archive"), time.perf_counter()
    child = os.posix_spawn(arguments[0], arguments, os.environ, file_actions=[log])
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - began
    if status:
        sys.exit("the run failed")
    gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Measured(seconds, usage.ru_utime + usage.ru_stime, gb, size_mb("archive") - before)


def equipment() -> object:
    return json.loads(Path("reports/nights/results.json").read_bytes())["equipment"]


def year(kind: str, rows: int) -> bool:
    orders, measured = plant(rows), {}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for night in range(1, NIGHTS + 1):
            export(orders, night, (night if kind == "rolling" else 1) - WINDOW_DAYS)
            if night == NIGHTS - 1:
                time.sleep(10)  # Only a file of that age is trusted to be unchanged.
            if night in (1, 2, NIGHTS - 1, NIGHTS):
                each = measured[night] = run()
                print(
                    f"{kind}, night {night:3}: {each.seconds:6.1f} s, {each.cpu:6.1f} s of CPU, "
                    f"{each.gb:.2f} GB, {each.archived_mb:6.2f} MB archived",
                    flush=True,
                )
        print(f"Exports: {size_mb('exports'):.0f} MB; work folder: {size_mb('.relpipe'):.0f} MB")
        found = equipment()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        export(orders, NIGHTS, 1 - WINDOW_DAYS)
        run()
        same = equipment() == found
    first, last = measured[1], measured[NIGHTS]
    ratios = (last.cpu / first.cpu, last.gb / first.gb, last.archived_mb / first.archived_mb)
    limits = (MOST_TIME, MOST_MEMORY, MOST_GROWTH)
    for what, ratio, limit in zip(("CPU", "memory", "archived"), ratios, limits, strict=True):
        print(f"Last night to first, {what}: {ratio:.2f} (at most {limit})")
    print(f"The results {'equal' if same else 'DIFFER FROM'} those of one whole file")
    return same and all(ratio <= limit for ratio, limit in zip(ratios, limits, strict=True))


def main() -> int:
    rows = int(sys.argv[2]) if sys.argv[2:] else ROWS
    met = all([year(kind, rows) for kind in sys.argv[1:2] or ("cumulative", "rolling")])  # noqa: C419
    print("met" if met else "MISSED")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
