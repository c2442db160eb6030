"""Ways to run a study from a test."""

import os
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

from relpipe.pipeline.catalogue import ANALYSES, STAGES
from relpipe.pipeline.job import Outcome
from relpipe.pipeline.plan import Plan
from relpipe.pipeline.storage import read_json
from relpipe.pipeline.workspace import OUT, RESULT, Workspace
from relpipe.stages.results import gather
from relpipe.stages.runner import read_history, run_here
from relpipe.study.loader import load_study

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CONFIGS = ROOT / "configs"


@dataclass
class Run:
    """The stages that have run for a study."""

    plan: Plan
    ran: set
    """The stages that had a job to do, as opposed to finding it done."""

    def outcome(self, stage, item=None):
        if item is not None:
            return Outcome.read(self.plan.workspace.item(stage, self.plan.item_keys[stage][item]))
        return Outcome.read(self.plan.folders(stage)[0] / RESULT)

    def history(self, item):
        return read_json(self.plan.workspace.item("history", self.plan.item_keys["history"][item]))

    @property
    def results(self):
        """results.json, as far as the stages have run."""
        done = [
            name
            for name in ANALYSES
            if name in self.plan.jobs
            and all((f / RESULT).exists() for f in self.plan.folders(name))
        ]
        items = self.plan.items
        return gather(
            self.plan.study,
            [self.outcome(name) for name in done if not STAGES[name].per_item],
            {i: [self.outcome(name, i) for name in done if STAGES[name].per_item] for i in items},
        )

    @property
    def published(self):
        """results.json as the results stage wrote it, with the plan."""
        return read_json(self.file("results.json"))

    def warnings(self, code):
        return [warning for warning in self.results["warnings"] if warning["code"] == code]

    def file(self, name):
        """The path of an output such as `report.html` or `tables/ledger.csv`."""
        (path,) = [f / OUT / name for f in self.plan.folders() if (f / OUT / name).exists()]
        return path


def write_study(folder, text, name="study.yaml"):
    """Write a study; the version and a `study` section are added where the text has none."""
    text = textwrap.dedent(text).strip("\n") + "\n"
    if not any(line.startswith("study:") for line in text.splitlines()):
        text = "study: {name: test}\n" + text
    if "relpipe:" not in text:
        text = "relpipe: 1\n" + text
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def run_study(study, folder, *stages, overrides=None):
    """Run `stages` and what they need (default: every analysis) in this process.

    `study` is a path, or a text to write into `folder`. Name "html" or "pdf" to get the report.
    """
    source = load_study(study if isinstance(study, Path) else write_study(folder, study), overrides)
    workspace = Workspace.of(source.study.study.name, folder)
    before = set(workspace.root.glob(f"*/*/{RESULT}"))
    plan = read_history(source, workspace)
    run_here(plan, stages or ANALYSES)
    after = set(workspace.root.glob(f"*/*/{RESULT}"))
    return Run(plan, {path.parent.parent.name for path in after - before})


def command(program, *arguments, cwd, env=None):
    """Run `relpipe` or `snakemake` as a user would."""
    return subprocess.run(
        [str(Path(sys.executable).with_name(program)), *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        check=False,
    )
