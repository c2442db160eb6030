"""Small synthetic plants that mix the features, each made from a seed."""

import csv
import os
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
import yaml

from tests.support import run_study

_FIRST = int(os.environ.get("FIRST", 0))
SEEDS = range(_FIRST, _FIRST + int(os.environ.get("PLANTS", 8)))
START, END = datetime(2014, 1, 1), datetime(2026, 9, 30)
CYCLES = {"3 months": 91.3, "200 d": 200, "1 year": 365.25, "18 months": 547.9, "2 years": 730.5}
OWN_CYCLES = ["8 h", "36 h", "3 d", "1 week", "1 month", "2000 h", "6 months", "2 years"]
WARNINGS = ["none", "1 week", "1 month", "100 d", "3 years"]
SHEET = ("Ref", "KKS", "Trade", "part", "mode", "item", "severity", "occurrence", "consequence")
SHEET += ("pf_interval", "risk_limit", "required_availability", "mtbf", "task", "task_interval")
SHEET += ("task_cost", "task_duration")


@dataclass
class Plant:
    """A study, and the rows of its files."""

    study: dict
    orders: list = field(default_factory=list)
    readings: list = field(default_factory=list)
    modes: list = field(default_factory=list)

    def later(self, days):
        """A copy whose records go on for some days without an event."""
        plant = deepcopy(self)
        plant.study["history"][0]["observed"]["to"] = f"{END + timedelta(days):%F}"
        return plant

    def run(self, folder, *stages):
        folder.mkdir(parents=True, exist_ok=True)
        study = dict(self.study)
        if self.modes:
            study["fmea"] = {"file": "fmea.csv"}
        tables = {"orders": self.orders, "meters": self.readings}
        tables["fmea"] = [dict.fromkeys(SHEET, "") | row for row in self.modes]
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([*rows[:1], *(row.values() for row in rows)])
        return run_study(yaml.safe_dump(study, sort_keys=False), folder, *stages or ["results"])


def generated(seed):
    return _Maker(np.random.default_rng(seed), seed).plant


class _Maker:
    def __init__(self, rng, seed):
        self.rng = rng
        unit = self.pick(["d", "d", "h", "months"])
        heading = {"name": "synthetic", "currency": "EUR", "time_unit": unit, "seed": seed}
        study = {"study": heading, "equipment": {}, "bootstrap": {"samples": 0}}
        self.plant = Plant(study | {"report": {"pdf": False, "detailed_items": 3}})
        self.study, self.dated = self.plant.study, self.chance(0.85)
        generating, blocks = self.pick([1, 1, 2]), {}
        for n in range(1, generating + 1):
            series = [
                self.item(f"main{n}{x}", self.pick([1, 1, 2]))
                for x in "abc"[: self.pick([1, 2, 3])]
            ]
            for x in "ab"[: self.pick([0, 1, 2])]:
                blocks[f"pair{n}{x}"] = {"parallel": [self.item(f"pump{n}{x}", 2)]}
                series.append(f"pair{n}{x}")
            blocks[f"unit{n}"] = {"series": series}
        if generating > 1:
            blocks["units"] = {"parallel": ["unit1", "unit2"]}
            blocks["station"] = {"series": ["units", self.item("common", 1)]}
        self.names = list(self.study["equipment"])
        self.history()
        self.planning()
        if self.chance(0.75):
            self.study["diagram"] = {"blocks": blocks}
            if self.chance(0.75):
                self.simulation(generating)
        if self.chance(0.7):
            self.fmea()
        if self.chance(0.25):
            self.overhaul()
        if self.chance(0.2):
            decision = {"interval": self.pick([*CYCLES, "never"]), "reason": "The workshop of May"}
            self.study["decided"] = {f"{self.pick(self.names)}/renew": decision}
        self.calendar(generating)
        self.rules()

    def chance(self, share):
        return self.rng.random() < share

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def between(self, low, high):
        """Evenly on a scale of ratios, to two digits."""
        return float(f"{np.exp(self.rng.uniform(np.log(low), np.log(high))):.2g}")

    def item(self, name, units):
        """Adds it with its records, and returns it as a diagram writes it."""
        shape, scale_d = self.pick([1, 1.6, 2.5, 4]), self.between(250, 1800)
        price, today = self.between(500, 20_000), self.pick([None, None, *CYCLES])
        item = self.study["equipment"][name] = {
            "tags": [f"{self.pick(['', '='])}{name.upper()}-{n + 1}" for n in range(units)],
            "repair": {
                "cost": price * self.between(2, 40),
                "duration": f"{self.between(8, 90):g} h",
            },
            "preventive": {"cost": price, "duration": f"{self.between(2, 30):g} h"},
        }
        item["preventive"] |= {"interval": today} if today else {}
        item["preventive"] |= {"name": self.pick(["Overhaul", "Clean"])} if self.chance(0.2) else {}
        if not self.dated or self.chance(0.35):
            item["life"] = {"model": "weibull", "shape": shape, "scale": f"{scale_d:g} d"}
        if shape > 1 and self.chance(0.12):
            item["policy"] = {"reliability_floor": self.pick([0.7, 0.9])}
        elif self.chance(0.15):
            item["policy"] = {"kind": self.pick(["age", "block"])}
        duty = self.pick([0.5, 0.8]) if self.chance(0.15) else None
        for tag in item["tags"] if self.dated else ():
            self.events(
                tag, shape, scale_d, CYCLES.get(today, np.inf), duty or 1.0, self.chance(0.2)
            )
            for month in range(153) if duty else ():
                day = START + timedelta(round(30.4375 * (month + 1)) - 3)
                hours = round(duty * (day - START) / timedelta(hours=1))
                self.plant.readings.append(
                    {"Tag": tag, "Date": f"{min(day, END):%F}", "Hours": hours}
                )
        return f"{units} x {name}" if units > 1 else name

    def events(self, tag, shape, scale_d, cycle_d, duty, with_modes):
        """Each repair and each renewal leaves the unit as new."""
        now = renewed = 0.0
        while True:
            lives = {"Worn": scale_d * self.rng.weibull(shape)}
            lives |= {"Tripped": 3 * scale_d * self.rng.exponential()} if with_modes else {}
            text = min(lives, key=lives.get)
            due = renewed + cycle_d * self.rng.uniform(0.97, 1.03)
            failed = now + lives[text] < due
            now = max(now + lives[text] if failed else due, now + 2)
            renewed = renewed if failed else now
            if (start := START + timedelta(now / duty)) > END - timedelta(2):
                return
            row = {"Order": f"{4_000_000 + len(self.plant.orders)}", "Tag": tag}
            row |= {"Type": "PM01" if failed else "PM02", "Start": f"{start:%F %H:%M}"}
            self.plant.orders.append(row | {"Text": text if failed else "Planned"})

    def history(self):
        if not self.plant.orders:
            return
        self.plant.orders.sort(key=lambda row: row["Start"])
        kinds = {row["Type"] for row in self.plant.orders}
        orders = {
            "kind": "work_orders",
            "file": "orders.csv",
            "columns": {"id": "Order", "tag": "Tag", "start": "Start", "description": "Text"},
            "failure": {"Type": ["PM01"]},
            "observed": {"from": f"{START:%F}", "to": f"{END:%F}", "new_at_start": True},
        }
        orders |= {"renewal": {"Type": ["PM02"]}} if "PM02" in kinds else {}
        if any(row["Text"] == "Tripped" for row in self.plant.orders):
            orders["modes"] = {word: {"Text": {"word": word}} for word in ("worn", "tripped")}
        self.study["history"] = [orders]
        if "PM01" not in kinds:  # Only its author can tell this export from a mistyped filter.
            self.study["confirmed"] = {"no_failure_selected": self.names}
        if self.plant.readings:
            columns = {"tag": "Tag", "date": "Date", "reading": "Hours"}
            self.study["history"].append(
                {"kind": "meter_readings", "file": "meters.csv", "columns": columns}
            )

    def planning(self):
        keys = self.study["planning"] = {"horizon": self.pick(["2 years", "3 years", "5 years"])}
        keys |= {"from": "2027-01-01"} if self.chance(0.2 if self.dated else 0.7) else {}
        keys |= {"months": self.pick([[4], [4, 10], [3, 4, 5, 9]])} if self.chance(0.35) else {}
        keys |= {"discount_rate": self.pick([0.05, 0.12])} if self.chance(0.4) else {}
        if self.chance(0.3):
            prices = sum(item["preventive"]["cost"] for item in self.study["equipment"].values())
            keys["budget_per_year"] = round(prices * self.between(0.5, 3))

    def simulation(self, generating):
        keys = {
            "runs": 16,
            "horizon": "3 years",
            "capacity_mw": 100,
            "value_per_mwh": self.between(2, 40),
        }
        keys |= {"carries_mw": {"unit1": 50, "unit2": 50}} if generating > 1 else {}
        keys |= {"crews": self.pick([1, 2])} if self.chance(0.5) else {}
        if self.chance(0.5):
            stop = {"first": f"{self.between(30, 600):g} d", "duration": "4 d", "cost": 20_000}
            stop |= (
                {"every": self.pick(["1 year", "2 years", "4 years"])} if self.chance(0.85) else {}
            )
            keys["shutdowns"] = [
                stop | ({"renews": [self.pick(self.names)]} if self.chance(0.5) else {})
            ]
        if self.chance(0.3):
            store = {"stock": self.pick([0, 1]), "lead_time": "3 weeks", "holding_per_year": 900}
            keys["spares"] = {self.pick(self.names): store}
        self.study["simulation"] = keys

    def fmea(self):
        for n in range(self.pick([2, 4, 6])):
            item = self.pick(self.names) if self.chance(0.6) else ""
            consequence = self.pick(["operational", "operational", "safety", "hidden"])
            row = {"Ref": f"FM-{n:02}", "Trade": self.pick(["Mech", "I&C"]), "item": item}
            row |= {"part": item or f"Skid {'ABCDEF'[n // 2]}", "mode": f"Fault {n}"}
            row |= {"KKS": "" if item else f"=1LAC{n // 2}0AP001", "consequence": consequence}
            row |= {
                "severity": self.pick([6, 7, 8]),
                "occurrence": 5,
                "pf_interval": self.pick(WARNINGS),
            }
            if consequence == "hidden":
                row |= {"mtbf": "20 years", "required_availability": self.pick([0.95, 0.99])}
            elif consequence == "safety" and item and self.chance(0.6):
                row |= {"risk_limit": self.pick([0.05, 0.2]), "pf_interval": "none"}
            if self.chance(0.5):
                row |= {
                    "task": self.pick(["Walkdown", "Oil sample"]),
                    "task_interval": self.pick(OWN_CYCLES),
                }
                row |= {"task_cost": 5, "task_duration": "15 min"} if self.chance(0.5) else {}
            self.plant.modes.append(row)

    def overhaul(self):
        life = {"model": "weibull", "shape": 3, "scale": f"{self.between(5e4, 2e5):g} h"}
        major = {"life": life, "age": "0 h", "asset_loss": 2e7}
        major |= {"health_loss": 1e6} if self.chance(0.3) else {}
        self.study["overhaul"] = {
            "interval": self.pick(["2 years", "12000 h"]),
            "reliability": life | {"scale": "60000 h"},
            "maintenance_cost": 3e5,
            "shutdown_cost": 1e5,
            "major_failure": major,
        }

    def calendar(self, generating):
        keys, simulation = self.study["planning"], self.study.get("simulation", {})
        keys |= {"notice": self.pick(["0 d", "4 weeks"])} if self.chance(0.25) else {}
        keys |= {"outage_notice": self.pick(["30 d", "6 months"])} if self.chance(0.25) else {}
        keys |= {"working_days": ["Sun", "Mon", "Tue", "Wed", "Thu"]} if self.chance(0.2) else {}
        keys |= {"holidays": ["2026-12-25", "2027-04-01", "2027-10-01"]} if self.chance(0.4) else {}
        if "budget_per_year" in keys and self.chance(0.4):
            keys["budget"] = {2027: round(keys["budget_per_year"] * self.between(0.6, 1.6))}
        if self.chance(0.2):
            self.study["equipment"][self.pick(self.names)]["work_centre"] = "MECH"
            keys["crews"] = {"MECH": 1}
        for stop in simulation.get("shutdowns", ()) if self.dated or "from" in keys else ():
            if self.chance(0.6):
                stop["first"] = self.pick(["2025-06-16", "2026-10-03", "2027-04-10"])
            if generating > 1 and "renews" not in stop and self.chance(0.5):
                stop["stops"] = "unit1"
        if simulation and (self.dated or "from" in keys) and self.chance(0.2):
            stop = {"dates": ["2024-08-05", "2027-08-09", "2029-08-06"], "duration": "3 d"}
            simulation.setdefault("shutdowns", []).append(stop)
        if overhaul := self.study.get("overhaul"):
            overhaul |= {"duration": self.pick(["5 d", "21 d"])} if self.chance(0.6) else {}
            overhaul |= {"cost": 3e5} if self.chance(0.3) else {}
            overhaul |= {"at_most": "3 years"} if self.chance(0.3) else {}
            keys |= {"last_overhaul": "2025-10-20"} if self.chance(0.5) else {}

    def rules(self):
        for name, item in self.study["equipment"].items():
            work, policy = item["preventive"], item.setdefault("policy", {})
            work |= {"needs_outage": self.chance(0.5)} if self.chance(0.08) else {}
            work |= {"lead_time": self.pick(["6 weeks", "5 months"])} if self.chance(0.1) else {}
            if self.chance(0.08) and f"{name}/renew" not in self.study.get("decided", {}):
                policy |= {"fixed": True, "reason": "The insurer"}
                work.setdefault("interval", "never")
            elif self.chance(0.08):
                policy["at_most"] = self.pick(["1 year", "20000 h", ["3 years", "200 starts"]])
                item["starts_per_year"] = 120
