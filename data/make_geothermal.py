"""Writes the example plant's synthetic work orders and meter readings.

    python data/make_geothermal.py [FOLDER]

Every unit is new on 1 January 2011. Its lives are drawn from the Weibull below, so the example's
fits can be held against the truth. Nothing here was observed at a real plant.
"""

import csv
import math
import random
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

SEED = 2011
START, END = datetime(2011, 1, 1), datetime(2026, 1, 1)
NOTE = "# Synthetic data, written by make_geothermal.py. No real plant is described."
CAPTIONS = (
    "Order",
    "Order Type",
    "Equipment",
    "Object part",
    "Description",
    "Actual start",
    "Actual finish",
    "Total act.costs",
    "System status",
)


@dataclass(frozen=True)
class Kind:
    """The truth about one kind of equipment. Lives are in days, jobs in hours, costs in USD."""

    tag: str
    units: int
    fault: str
    shape: float
    scale: float
    repair_hours: float
    repair_cost: float
    renew_every: float = math.inf
    renewal_cost: float = 0
    age_kept: float = 0
    """The share of a life's ageing that its repair leaves: 0 is as new, 1 is as old."""
    running: float = 1
    part: str = ""


KINDS = (
    Kind("STR", 1, "Strainer blocked by scale", 3.0, 520, 14, 6000, 540, 1500),
    Kind("GV", 2, "Valve stem sticking", 2.8, 1050, 20, 24000, 1095, 7000),
    Kind("EHC", 1, "Servo valve fault", 2.6, 500, 9, 9000),
    Kind("GEN", 1, "Stator earth fault", 1.5, 5000, 160, 240000),
    Kind("AC", 2, "Compressor overheating", 2.4, 260, 22, 9500, running=0.5),
    Kind("AD", 2, "Dew point high", 1.0, 420, 8, 1800, 180, 900),
    Kind("IC", 1, "Spray nozzles blocked", 2.2, 900, 26, 12000, 730, 4000),
    Kind("EJ", 2, "Nozzle eroded", 1.0, 1975, 30, 14000),
    Kind("VP", 2, "Impeller scaled", 2.9, 430, 48, 34000, 540, 6500),
    Kind("VS", 2, "Level control fault", 1.6, 1500, 10, 3500),
    Kind("SWP", 2, "Gland leaking", 0.8, 380, 7, 1700),
    Kind("HWP", 2, "Mechanical seal leaking", 2.7, 640, 24, 16000, 730, 3800, part="SEAL"),
    Kind("HWP", 2, "Bearing vibration high", 1.9, 1500, 50, 30000, part="BEARING"),
    Kind("INJ", 3, "Pump seized by silica", 2.2, 560, 44, 21000, 365, 6000),
    Kind("CTF", 6, "Fan gearbox failed", 1.9, 640, 40, 84000, 730, 16000),
    Kind("CWM", 1, "Winding temperature high", 2.6, 1050, 30, 26000, 2190, 110000, age_kept=1),
    Kind("ACW", 2, "Coupling worn", 2.0, 820, 12, 4200),
    Kind("LOC", 2, "Cooler tubes fouled", 2.8, 700, 18, 5200, 1826, 9000, age_kept=0.3),
    Kind("MOP", 1, "Oil pressure low", 2.1, 1100, 20, 11000),
    Kind("AOP", 1, "Motor tripped", 1.0, 3500, 12, 6000),
    Kind("AT", 2, "Tap changer fault", 1.3, 2600, 60, 28000),
    Kind("SWG", 2, "Breaker failed to close", 1.1, 1300, 7, 4000),
    Kind("MT", 1, "Oil cooler fan fault", 2.5, 850, 16, 15000),
    Kind("AVR", 2, "Thyristor card failed", 1.0, 1100, 6, 7500),
    Kind("UPS", 2, "Battery capacity low", 4.0, 1500, 8, 14000, 1095, 9000),
)
TRIPS = Kind("EHC", 1, "Tripped on loss of speed signal", 1.0, 260, 3, 1500)
"""A second failure mode of the governor, which comes at random while its servo valve wears."""
REBUILT = (datetime(2025, 4, 9, 8), "PM02", "GV-01", "", "Planned overhaul", 5, 7000)
"""One valve was rebuilt ahead of its time, in the last overhaul."""
WITHOUT_FAILURES = ("ST", "COND", "LOT", "GCB", "PROT", "DCS")


def unit_orders(kind, tag, rng):
    """The breakdowns and planned renewals of one unit, as (start, type, text, hours, cost)."""
    now, age, since_renewal = START, 0.0, 0.0
    while True:
        drawn = ((age / kind.scale) ** kind.shape - math.log(1 - rng.random())) ** (1 / kind.shape)
        life = kind.scale * drawn - age
        planned = max(kind.renew_every * (0.95 + 0.1 * rng.random()) - since_renewal, 1)
        now += timedelta(days=min(life, planned) / kind.running)
        spread = math.exp(0.35 * rng.gauss(0, 1) - 0.06)
        hours = spread * (kind.repair_hours if life < planned else kind.repair_hours / 4)
        if now + timedelta(hours=hours + 12) >= END:
            return
        if life < planned:
            yield now, "PM01", tag, kind.part, kind.fault, hours, kind.repair_cost * spread
            if rng.random() < 0.08:
                # A second order for the same breakdown, as when another trade is called in.
                later = now + timedelta(hours=hours / 2)
                yield later, "PM01", tag, kind.part, "Scaffold for the repair", hours / 4, 400
            age += kind.age_kept * life
            since_renewal += life if kind.age_kept else 0
        else:
            yield now, "PM02", tag, kind.part, "Planned overhaul", hours, kind.renewal_cost * spread
            age = since_renewal = 0.0
        now += timedelta(hours=hours)


def tags_of(prefix, units):
    return [f"{prefix}-{unit + 1:02}" for unit in range(units)]


def orders():
    rows = []
    for kind in KINDS:
        for tag in tags_of(kind.tag, kind.units):
            rows += unit_orders(kind, tag, random.Random(f"{SEED} {tag} {kind.part}"))
    rng = random.Random(SEED)
    for tag in sorted({row[2] for row in rows} | {f"{tag}-01" for tag in WITHOUT_FAILURES}):
        for year in range(START.year, END.year):
            start = datetime(year, 1, 2, 8) + timedelta(days=int(360 * rng.random()))
            rows.append((start, "PM03", tag, "", "Yearly inspection", 2, 180))
    stated = [(*row, "TECO CNF") for row in rows]
    for start, _, tag, part, *_ in rows[::150]:
        stated.append((start, "PM01", tag, part, "Raised in error", 1, 0, "CLSD DLFL"))
    trips = unit_orders(TRIPS, "EHC-01", random.Random(f"{SEED} EHC-01 trips"))
    numbered = [*enumerate(sorted(stated), 4000001)]
    numbered += enumerate(((*row, "TECO CNF") for row in trips), 4100001)
    numbered.append((4200001, (*REBUILT, "TECO CNF")))
    numbered.sort(key=lambda pair: pair[1])
    for number, (start, kind, tag, part, text, hours, cost, status) in numbered:
        times = (f"{time:%Y-%m-%d %H:%M}" for time in (start, start + timedelta(hours=hours)))
        yield number, kind, tag, part, text, *times, f"{cost:.2f}", status


def readings():
    """The air compressors take turns, so each one's meter gains about half of the hours."""
    for tag in tags_of("AC", 2):
        rng, total, last = random.Random(f"{SEED} {tag} meter"), 0.0, START
        for quarter in range(4 * (END.year - START.year) + 1):
            day = datetime(START.year + quarter // 4, 1 + 3 * (quarter % 4), 1)
            total += (day - last) / timedelta(hours=1) * (0.48 + 0.04 * rng.random())
            last = day
            yield tag, f"{day:%Y-%m-%d}", round(total)


def write(path, captions, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(NOTE + "\n")
        csv.writer(file, lineterminator="\n").writerows([captions, *rows])


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    write(folder / "geothermal-orders.csv", CAPTIONS, orders())
    write(folder / "geothermal-meters.csv", ("Equipment", "Date", "Counter reading"), readings())
