"""A synthetic plant of two items, small enough to run many times."""

import random
from datetime import date, timedelta
from pathlib import Path

from relpipe.archive.publish import check_owner, publish
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.workspace import Workspace
from relpipe.study.loader import load_study

STUDY = """\
relpipe: 1
study: {name: small, currency: EUR, time_unit: d}
history:
  - kind: work_orders
    file: orders.csv
    columns: {id: Order, tag: Tag, start: Start, description: Text}
    failure: {Type: [PM01]}
    observed: {from: 2010-01-01, to: 2024-12-31, new_at_start: true}
defaults:
  life: {model: weibull}
  repair: {cost: 10000}
  preventive: {cost: 1000}
equipment:
  pump: {tags: [P-1]}
  fan: {tags: [F-1]}
bootstrap: {samples: 200}
report: {pdf: false, detailed_items: 0}
"""


def orders():
    rng, rows = random.Random(1), []
    for tag, scale in (("P-1", 200), ("F-1", 300)):
        day = date(2010, 1, 1)
        while (day := day + timedelta(days=round(rng.weibullvariate(scale, 3)))).year < 2024:
            rows.append(f"{1000 + len(rows)},PM01,{tag},{day},Broken\n")
    return "Order,Type,Tag,Start,Text\n" + "".join(rows)


def write_plant(folder, study=STUDY):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "orders.csv").write_text(orders(), "utf-8")
    (folder / "plant.yaml").write_text(study, "utf-8")
    return folder / "plant.yaml"


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), "utf-8")


def add_orders(*rows, path="orders.csv"):
    with Path(path).open("a", encoding="utf-8") as file:
        file.writelines(f"{row}\n" for row in rows)


def computed(study="plant.yaml"):
    """Run every stage in this process and the current folder, but publish nothing."""
    source = load_study(Path(study))
    check_owner(source)
    plan = read_history(source, Workspace.of(source.study.study.name))
    run_here(plan, STAGES)
    return source, plan


def night(study="plant.yaml"):
    """One whole run in this process; returns the closing summary."""
    return publish(*computed(study))


def contents(folder):
    """Every file below a folder, by its relative name."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
