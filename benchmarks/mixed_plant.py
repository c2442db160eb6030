"""What the plan loses, harms and promises on plants with thin histories of mixed kinds.

Seeded, synthetic work orders go through this tree and through the release, and each plan is played
against the truth of mixed_truth.py. Exits with status 1 if a target is missed or cannot be judged.

    python benchmarks/mixed_plant.py --release .venv-release/bin/python
    python benchmarks/mixed_plant.py --plants mixed --seeds 0 --set 'bootstrap: {samples: 0}'
"""

import argparse
import json
import math
import pickle
import sys
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import mixed_truth
import numpy as np
import pandas as pd
import study_runs
from mixed_score import YEAR_H, Costed, Figure, advice, figures, score
from mixed_truth import RECORDED, Item, draw_item

END = datetime(2025, 1, 1)
START = END - timedelta(days=math.floor(RECORDED * 365.25))


class Design(NamedTuple):
    """Each seed draws `items` items of a mix, as one plant or as several of `each`."""

    mix: str
    items: int
    each: int | None = None
    most_harm: float | None = None
    """Without this target, the plan only has to do no worse than the release."""


DESIGNS = {
    "mixed": Design("mixed", 400, most_harm=0.11),
    "random": Design("random", 400),
    "lognormal": Design("lognormal", 150),
    "gamma": Design("gamma", 150),
    "five": Design("mixed", 150, each=5),
    "thirty": Design("mixed", 150, each=30),
}
STEADINESS = {
    "seed": ("Another seed", 0.0),
    "week": ("A week without events", 0.02),
    "effort": ("Ten times the numerical effort", 0.01),
}
"""With the share of the cycles that each may change."""
COLUMNS = {
    "regret": "Regret",
    "changes": "Items changed",
    "harm": "Changes that harm",
    "claimed": "Claimed over real saving",
    "with_beyond": "With what lies beyond the records",
    "sure": "Changes 90% sure",
    "sure_lose": "Of those, lose money",
    "covered": "Saving ranges that hold",
}


def truth(mix: str, seed: int, size: int, cache: Path = study_runs.CACHE) -> list[Costed]:
    """The first items of a seed, costed once for each version of the truth."""
    version = study_runs.digest(Path(mixed_truth.__file__).read_text("utf-8"))
    path = cache / f"truth-{mix}-{seed}-{version}.pickle"
    items = pickle.loads(path.read_bytes()) if path.exists() else []
    if len(items) < size:
        items += [Costed.of(draw_item(mix, seed, index)) for index in range(len(items), size)]
        study_runs.store(path, pickle.dumps(items))
    return items[:size]


def study_files(
    items: list[Item], overrides: dict | None = None, modes: bool = False, days_later: int = 0
) -> study_runs.Files:
    """A plant's work orders and its study, which states costs and today's intervals."""
    rows, equipment = [], {}
    for item in items:
        tags = [f"{item.name}-{unit + 1}" for unit in range(len(item.states))]
        for unit, at, code in item.orders:
            when = START + (END - START) * (at / RECORDED)
            rows.append(
                f"{when:%Y-%m-%d %H:%M:%S},{tags[unit]},{'PM01' if code else 'PM02'},{code}"
            )
        preventive = {"cost": item.renewal_cost}
        if math.isfinite(item.today.interval):
            preventive["interval"] = f"{round(12 * item.today.interval)} months"
        equipment[item.name] = {
            "tags": tags,
            "repair": {"cost": item.failure_cost},
            "preventive": preventive,
        }
    source = {
        "kind": "work_orders",
        "file": "orders.csv",
        "columns": {"tag": "Tag", "start": "Start"} | ({"mode": "Damage code"} if modes else {}),
        "failure": {"Type": ["PM01"]},
        "renewal": {"Type": ["PM02"]},
        "observed": {"from": f"{START:%F}", "to": f"{END + timedelta(days_later - 1):%F}"},
    }
    about = {"name": "trial", "title": "A synthetic plant"}
    study = {"relpipe": 1, "study": about, "history": [source], "equipment": equipment}
    return {
        "study.yaml": json.dumps(study_runs.merged(study, overrides or {}), indent=1),
        "orders.csv": "\n".join(["Start,Tag,Type,Damage code", *sorted(rows), ""]),
    }


def measure(name: str, seed: int, options: argparse.Namespace) -> dict[str, pd.DataFrame]:
    """The scored items of one design and seed, for each side that can be run."""
    design, size = DESIGNS[name], options.items or DESIGNS[name].items
    items = truth(design.mix, seed, size, options.cache)
    each = design.each or size
    plants = [items[first : first + each] for first in range(0, size, each)]

    def run_tree(label: str, effort: float = 1, **how) -> list[dict]:
        how = {"overrides": options.set, "modes": options.modes} | how
        studies = [study_files([one.item for one in plant], **how) for plant in plants]
        keep = options.keep and options.keep / f"{name}-{seed}{label}"
        return study_runs.run(studies, keep=keep, effort=effort)

    def scored(results: list[dict]) -> pd.DataFrame:
        tables = [
            score(plant, found).assign(plant=f"{seed}-{index}")
            for index, (plant, found) in enumerate(zip(plants, results, strict=True))
        ]
        return pd.concat(tables, ignore_index=True)

    studies = [study_files([one.item for one in plant]) for plant in plants]
    released = study_runs.run_release(studies, options.release, options.cache)
    sides = {"The release": scored(released)} if released else {}
    if options.only_release:
        return sides
    results = run_tree("")
    sides["This tree"] = scored(results)
    reseeded = study_runs.merged(options.set, {"study": {"seed": 7}})
    for key, how in (
        {"seed": {"overrides": reseeded}, "week": {"days_later": 7}, "effort": {"effort": 10}}
        if options.steadiness
        else {}
    ).items():
        again = run_tree(f"-{key}", **how)
        sides["This tree"][key] = np.concatenate(list(map(moved, plants, results, again)))
    if options.compare_modes:
        sides["With modes named"] = scored(run_tree("-modes", modes=True))
    return sides


def moved(plant: list[Costed], before: dict, after: dict) -> list[bool]:
    """For each item, whether the advised action or interval differs, by an hour or more."""

    def advised(results: dict) -> list[tuple[bool, float]]:
        lines = {line["item"]: line for line in results["plan"]}
        policies = [advice(one.item, lines.get(one.item.name)) for one in plant]
        return [(action == "age", np.round(years * YEAR_H)) for action, years in policies]

    return [first != second for first, second in zip(advised(before), advised(after), strict=True)]


def targets(design: Design, found: dict[str, dict[str, Figure]]) -> list[tuple[str, bool]]:
    """Each target in words, and whether it is met. "No worse" allows two standard errors."""
    ours, release, judged = found["This tree"], found.get("The release"), []
    if release is None:
        judged.append(("Regret against the release, which needs --release", False))
    elif design.most_harm:
        ratio = ours["regret"].against(release["regret"], np.divide)
        words = f"Regret is at most 0.9 of the release's: {ratio.text('.2f')}"
        judged.append((words, ratio.value <= 0.9))
    else:
        more = ours["regret"].against(release["regret"])
        words = f"Regret is no worse than the release's: a difference of {more.text()}"
        judged.append((words, more.value <= 2 * more.error))
    if design.most_harm:
        harm, claimed, lose = ours["harm"], ours["claimed"], ours["sure_lose"]
        most = design.most_harm
        judged += [
            (f"At most {most:.0%} of changes harm: {harm.text()}", harm.value <= most),
            (
                f"Claims are 0.8 to 1.1 of savings: {claimed.text('.2f')}",
                0.8 <= claimed.value <= 1.1,
            ),
            (f"At most 10% of sure changes lose money: {lose.text()}", lose.value <= 0.1),
        ]
    if named := found.get("With modes named"):
        if "regret two_mode" in named:
            more = named["regret two_mode"].against(ours["regret two_mode"])
            judged.append(
                (f"True modes lower regret: a difference of {more.text()}", more.value < 0)
            )
        more = named["regret one_mode"].against(ours["regret one_mode"])
        words = f"Meaningless modes add at most two points of regret: {more.text()}"
        judged.append((words, more.value <= 0.02))
    return judged


def report(name: str, sides: dict[str, pd.DataFrame]) -> bool:
    """Print a design's tables and targets; False if one is missed."""
    found = {side: figures(rows) for side, rows in sides.items()}
    rows, first = next(iter(sides.values())), next(iter(found.values()))
    print(f"\n## {name}: {len(rows)} items in {rows.plant.nunique()} plants, ", end="")
    print(f"with a median of {rows.failures.median():.0f} failures")
    table = [["Today's practice", first["today"].text(), *[""] * (len(COLUMNS) - 1)]]
    for side, of in found.items():
        table.append(
            [
                side,
                *(
                    of[key].text(".2f" if key in ("claimed", "with_beyond") else ".1%")
                    for key in COLUMNS
                ),
            ]
        )
    print_table(["Advice", *COLUMNS.values()], table)
    if len(kinds := sorted(rows.kind.unique())) > 1:
        table = [["Today's practice", *(first[f"today {kind}"].text() for kind in kinds)]]
        table += [
            [side, *(found[side][f"regret {kind}"].text() for kind in kinds)] for side in found
        ]
        print_table(["Regret by truth", *kinds], table)
    if "This tree" not in sides:
        return True
    print()
    ours = sides["This tree"]
    steady = [
        (f"{words} changes at most {most:.0%}: {ours[key].mean():.1%}", ours[key].mean() <= most)
        for key, (words, most) in STEADINESS.items()
        if key in ours
    ]
    return study_runs.print_targets([*targets(DESIGNS[name], found), *steady])


def print_table(head: list[str], rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
    print()
    for cells in (head, ["-" * width for width in widths], *rows):
        print("| " + " | ".join(map(str.ljust, cells, widths)) + " |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--plants", nargs="+", choices=DESIGNS, default=list(DESIGNS))
    add("--seeds", nargs="+", type=int, default=[0, 1, 2])
    add("--items", type=int, help="items for each seed, in place of the design's number")
    add("--modes", action="store_true", help="name the damage code in this tree's study")
    add("--compare-modes", action="store_true", help="run again with the damage code named")
    add("--steadiness", action="store_true", help="try a seed, a week and more effort")
    add("--only-release", action="store_true", help="leave this tree out")
    study_runs.add_study_options(parser)
    study_runs.add_release_options(parser)
    options, met = parser.parse_args(), []
    for name in options.plants:
        seeds = [measure(name, seed, options) for seed in options.seeds]
        sides = {
            side: pd.concat([found[side] for found in seeds], ignore_index=True)
            for side in seeds[0]
            if all(side in found for found in seeds)
        }
        if not sides:
            parser.error("the release's results are not stored, so name its Python with --release")
        if options.keep:
            options.keep.mkdir(parents=True, exist_ok=True)
            pd.concat(sides, names=["side", "row"]).to_csv(options.keep / f"{name}.csv")
        met.append(report(name, sides))
    if not options.only_release:
        print("\nEvery target is met." if all(met) else "\nA target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
