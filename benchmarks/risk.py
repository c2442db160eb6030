"""CPU time of the fuzzy FMEA for 10,000 failure modes, which is to be at most 1 s.

    python benchmarks/risk.py

The scores are drawn from the whole scale and are not whole numbers, so no two modes share any
work. The stages then run on a sheet of whole scores, as a plant would write it. For pyfuzzylite's
time on the same system, see tests/risk/make_fuzzylite.py.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_time

from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.workspace import Workspace
from relpipe.risk.fuzzy import FuzzySystem
from relpipe.risk.ranking import ranks, stability
from relpipe.study.loader import load_study

MODES = 10_000
LIMIT_S = 1.0


def rank(scores: np.ndarray) -> object:
    """From nothing to each mode's label and rank, building the rules included."""
    system = FuzzySystem()
    values = system.infer(*scores.T)
    return system.labels(values), ranks(values)


def write_study(folder: Path, scores: np.ndarray) -> Path:
    """A study whose sheet gives every mode enough facts for a task."""
    rows = (
        f"Part {n // 5},Mode {n % 5},{s:.0f},{o:.0f},{d:.0f},operational,{n % 90 + 1} d\n"
        for n, (s, o, d) in enumerate(scores)
    )
    header = "part,mode,severity,occurrence,detection,consequence,pf_interval\n"
    (folder / "modes.csv").write_text(header + "".join(rows))
    (folder / "study.yaml").write_text("relpipe: 1\nstudy: {name: risk}\nfmea: {file: modes.csv}\n")
    return folder / "study.yaml"


def main() -> int:
    """Print the times; the status is 1 if the inference misses its limit."""
    scores = np.random.default_rng(1).uniform(1, 10, (MODES, 3))
    inference = best_time(partial(rank, scores), 5)
    times = {
        f"Inference, labels and ranks (limit {LIMIT_S:g} s)": inference,
        "The same under 19 sets of weights": best_time(
            partial(stability, FuzzySystem(), scores), 3
        ),
    }
    with tempfile.TemporaryDirectory() as name:
        source = load_study(write_study(Path(name), scores))
        graph = read_history(source, Workspace.of("risk", Path(name)))
        for stage in ("fmea", "rcm"):
            times[f"The {stage} stage, with its files"] = best_time(
                partial(run_here, graph, [stage]), 1
            )
    for what, taken in times.items():
        print(f"{what:<45} {taken:6.3f} s")
    return int(inference > LIMIT_S)


if __name__ == "__main__":
    sys.exit(main())
