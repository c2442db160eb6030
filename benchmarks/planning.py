"""The example's plan against its rivals, all in one simulation with one costing.

python benchmarks/planning.py [runs]

Each rival schedule has a spare valve and a spare seal, which today's plant lacks.
"""

import sys

import yaml
from study_runs import ROOT, print_targets, run

YEARLY = ["control-valve", "ehc", "steam-strainer", "intercondenser", "main-transformer"]
RUNNING = {"fan": 9, "vacuum-pump": 6, "hotwell-seal": 9, "injection-pump": 12}
RUNNING |= {"air-compressor": 11, "main-oil-pump": 18, "hotwell-bearing": 36, "oil-cooler": 36}
"""Months between renewals, near their advice."""


def programme(months):
    """The five items in one outage every so many months, from the first day."""
    at = {name: range(0, 60, months) for name in YEARLY}
    at |= {name: range(own // 2, 60, own) for name, own in RUNNING.items()}
    return {"at": {name: [f"{m} months" if m else "1 h" for m in own] for name, own in at.items()}}


def study(runs):
    example = (ROOT / "configs/plant.yaml").read_text("utf-8")
    keys = yaml.safe_load(example.replace("../data", str(ROOT / "data")))
    simulation, programmes = keys["simulation"], keys["programmes"]
    programmes["horizon"], programmes["search"] = "5 years", {"goal": "cost"}
    programmes["compare"] |= {f"every {months} months": programme(months) for months in (9, 12, 13)}
    spares = {n: simulation["spares"][n] | {"stock": 1} for n in ("control-valve", "hotwell-seal")}
    outage = {"every": "1 year", "duration": "40 h", "renews": YEARLY}
    by_hand = {"practice": "recommended", "intervals": dict.fromkeys(YEARLY, "never")}
    by_hand["shutdowns"] = [*simulation["shutdowns"], outage | {"cost": 15000}]
    rivals = {name: {"programme": name} for name in [*programmes["compare"], "best"]}
    rivals |= {"made by hand": by_hand, "item by item": {"practice": "recommended"}}
    simulation["scenarios"] = {name: own | {"spares": spares} for name, own in rivals.items()}
    simulation["runs"], keys["bootstrap"]["samples"] = runs, 0
    return {"study.yaml": yaml.safe_dump(keys, sort_keys=False)}


def main(runs=1000):
    (results,) = run([study(int(runs))])
    costing = results["planning"]["costing"]
    cases = {"the plan": costing["planned"], "today's practice": costing["today"]}
    cases |= {"item by item, today's spares": costing["intervals"]} | costing["scenarios"]
    print(f"{'':30}{'cost a year':>12}{'saving':>10}{'error':>8}  beyond its limits")
    for name, case in cases.items():
        saving = case["saving_per_year"] or {"mean": 0, "standard_error": 0}
        figures = f"{case['cost_per_year']['mean']:12,.0f}{saving['mean']:10,.0f}"
        print(f"{name:30}{figures}{saving['standard_error']:8,.0f} ", *case["beyond_limits"])
    least = cases.pop("the plan")["cost_per_year"]["mean"]
    programmes = [*results["programmes"]["compared"], "best"]
    return print_targets(
        [
            (f"no dearer than {name}", least <= case["cost_per_year"]["mean"])
            for name, case in cases.items()
            if name not in programmes or not case["beyond_limits"]
        ]
    )


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
