"""A user's script, written from the manual of 1.1.0: python script.py reports/plant"""

import csv
import json
import sys
from pathlib import Path

from relpipe import api

folder = Path(sys.argv[1])
results = json.loads((folder / "results.json").read_text("utf-8"))


def table(name):
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


fan = results["equipment"]["fan"]
life = api.Weibull(shape=fan["life"]["shape"], scale=fan["life"]["scale_h"])
policy = api.AgeReplacement(life, repair_cost=5, preventive_cost=1)
print(f"fan: {fan['history']['failures']} failures, optimum {fan['policy']['interval_h']:.0f} h")
print(f"at a ratio of 5: {api.optimise(policy).interval:.0f} h")

line = next(line for line in results["plan"] if line["item"] == "fan")
print(line["action"], f"{line['interval_h']:.0f} h", line["evidence"], sorted(line["due"]))
for row in table("cmms_intervals"):
    if row["Tag"] == "CTF-05":
        print(
            *(row[key] for key in ("Task", "Old cycle", "New cycle", "Unit", "Next due", "Action"))
        )
job = next(job for job in results["planning"]["jobs"] if job["item"] == "fan")
print(job["date"], job["tag"], job["task"], job["kind"])
print(sorted({row["Kind"] for row in table("jobs")}))
print(sum(row["became"] == "failure" for row in table("ledger")), "failures in the ledger")
