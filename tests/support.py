"""Ways to run a study from a test."""

import json
import os
import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from relpipe.pipeline.catalogue import ANALYSES
from relpipe.pipeline.graph import JobGraph
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import OUT, OUTPUT, RESULT, Workspace
from relpipe.records.history import ItemHistory
from relpipe.study.loader import load_study

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CONFIGS = ROOT / "configs"
_OF_AN_ITEM = {
    "fit": {"trend": "trend", "life": "life"},
    "optimise": {"policy": "policy"},
    "bootstrap": {"bootstrap": "ranges"},
    "advise": {"outlook": "outlook"},
}


@dataclass
class Run:
    """The stages that have run for a study."""

    graph: JobGraph
    ran: set
    """The stages that had a job to do, as opposed to finding it done."""

    def output(self, kind, item=None):
        """A stage's record, such as FitOutput, for the plant or for one item."""
        if item is None:
            return load(kind, self.graph.folders(kind.stage)[0] / OUTPUT)
        key = self.graph.item_keys[kind.stage][item]
        return kind.model_validate_json(self.graph.packs(kind.stage)[key])

    def history(self, item):
        return self.output(ItemHistory, item).model_dump()

    @cached_property
    def results(self):
        """results.json as a script would read it, as far as the stages have run."""
        found = {"equipment": {item: {} for item in self.graph.items}, "warnings": []}
        for stage in ANALYSES:
            folders = self.graph.folders(stage)
            if folders and all((folder / RESULT).exists() for folder in folders):
                self._add(found, stage, folders[0])
        found["warnings"] = list({repr(each): each for each in found["warnings"]}.values())
        return found

    def _add(self, found, stage, folder):
        def read(content):
            stored = json.loads(re.sub(rb'"-?Infinity"', b"null", content))
            found["warnings"] += stored.get("notices", [])
            return stored

        if stage in _OF_AN_ITEM:
            packs = self.graph.packs(stage)
            for item, key in self.graph.item_keys[stage].items():
                stored = read(packs[key])
                found["equipment"][item] |= {
                    k: stored.get(v) for k, v in _OF_AN_ITEM[stage].items()
                }
            return
        stored = read((folder / OUTPUT).read_bytes())
        if stage == "ingest":
            found["ingest"] = stored["totals"]
            for item, tracked in stored["items"].items():
                found["equipment"][item]["history"] = tracked["observed"]
        elif stage == "bands":
            found["diagram"]["bands"] = stored.get("results")
        elif "results" in stored:
            found[{"compare_cases": "simulation", "learn": "learning"}.get(stage, stage)] = stored[
                "results"
            ]

    @property
    def published(self):
        """results.json as the results stage wrote it, with the plan."""
        return json.loads(self.file("results.json").read_bytes())

    def warnings(self, code):
        return [warning for warning in self.results["warnings"] if warning["code"] == code]

    def file(self, name):
        """The path of an output such as `report.html` or `tables/ledger.csv`."""
        (path,) = [f / OUT / name for f in self.graph.folders() if (f / OUT / name).exists()]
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
    graph = read_history(source, workspace)
    run_here(graph, stages or ANALYSES)
    after = set(workspace.root.glob(f"*/*/{RESULT}"))
    return Run(graph, {path.parent.parent.name for path in after - before})


def snakemake_reads(path):
    """Whether `snakemake --configfile` gets past reading the file."""
    from snakemake.common.configfile import load_configfile
    from snakemake.exceptions import WorkflowError

    try:
        load_configfile(path)
    except (WorkflowError, ValueError):
        return False
    return True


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
