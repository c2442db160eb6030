"""What holds for every plant. `make plants` tries these on hundreds."""

import math
import random
from copy import deepcopy
from datetime import date
from itertools import pairwise

from tests.generated.agreement import disagreements


def ids(planning):
    tasks = {(c["item"], c["name"]): c["id"] for c in planning["cycles"]}
    return tasks, {(j["task_id"], j["tag"], j["date"]): j["id"] for j in planning["jobs"]}


def earlier_in_the_year(planning, key):
    return [
        j["date"]
        for j in planning["jobs"]
        if (j["task_id"], j["tag"]) == key[:2] and key[2][:4] <= j["date"] < key[2]
    ]


def test_every_file_gives_the_same_cycle_and_date(made):
    assert disagreements(made[2]) == []


def test_a_clean_plant_is_neither_stopped_nor_held(made):
    assert made[2].published["questions"] == []


def test_the_order_of_rows_and_items_changes_no_id(made):
    plant, folder, run = deepcopy(made[0]), *made[1:]
    for rows in (plant.orders, plant.modes):
        random.Random(1).shuffle(rows)
    plant.study["equipment"] = dict(reversed(plant.study["equipment"].items()))
    same_ids(run.published["planning"], plant.run(folder).published["planning"])


def test_nor_does_the_name_of_another_item(made):
    plant, folder, run = deepcopy(made[0]), *made[1:]
    life = {"life": {"model": "never_fails"}}
    plant.study["equipment"] = {"another": life} | plant.study["equipment"]
    same_ids(run.published["planning"], plant.run(folder).published["planning"])


def test_nor_do_the_oldest_rows(made):
    plant, folder, run = deepcopy(made[0]), *made[1:]
    plant.orders = [row for row in plant.orders if row["Start"] >= "2016"]
    for source in plant.study.get("history", [])[:1]:
        source["observed"] |= {"from": "2016-01-01", "new_at_start": False}
    same_ids(run.published["planning"], plant.run(folder).published["planning"])


def same_ids(before, after):
    """A job's id is its place in its year, so only a job added before it in that year counts."""
    (tasks, jobs), (new_tasks, new_jobs) = ids(before), ids(after)
    assert all(new_tasks[key] == tasks[key] for key in tasks.keys() & new_tasks.keys())
    for key in jobs.keys() & new_jobs.keys():
        if jobs[key] != new_jobs[key]:
            assert len(earlier_in_the_year(before, key)) != len(earlier_in_the_year(after, key))


def test_an_unsafe_mode_without_a_limit_keeps_its_tasks_at_least_as_frequent(made):
    plant, folder, _ = deepcopy(made[0]), *made[1:]
    plant.study.pop("decided", None)
    items = plant.study["equipment"]
    name = next(
        (name for name in items if items[name]["preventive"].get("interval", "never") != "never"),
        next(iter(items)),
    )
    items[name].pop("policy", None)
    mode = {"part": name, "mode": "Bursts", "item": name, "severity": 10, "occurrence": 3}
    plant.modes.append(mode | {"task": "Stroke", "task_interval": "2 months", "task_cost": 400})
    run = plant.run(folder)
    planning, rate = run.published["planning"], run.history(name)["clock_rate"]
    guarding = [c for c in planning["cycles"] if c["item"] == name and c["guards"] and c["today_h"]]
    assert "Stroke" in [cycle["name"].split(" (")[0] for cycle in guarding]
    for cycle in guarding:
        assert (cycle["interval_h"] or math.inf) <= cycle["today_h"]
        # The first statutory shutdown may lie further ahead than its cycle.
        statutory = any(step["by"] == "statutory" for step in cycle["steps"])
        most = cycle["limit_h"] if statutory and cycle["limit_h"] else cycle["today_h"]
        most = most / 24 / (rate if cycle["task"] == "renew" else 1)
        for tag in cycle["due"] if cycle["limit_h"] else ():  # or else a shutdown does it
            jobs = [
                j for j in planning["jobs"] if (j["task_id"], j["tag"] or "") == (cycle["id"], tag)
            ]
            days = [
                (date.fromisoformat(j["date"]) - date.fromisoformat(planning["start"])).days
                for j in jobs
            ]
            if not (jobs and jobs[0]["repeats_h"]):
                ends = [0, *days, int(planning["horizon_h"] / 24)]
                assert max(b - a for a, b in pairwise(ends)) <= most + 1
