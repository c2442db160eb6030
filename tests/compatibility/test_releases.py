"""What users stored with a release must open in every later one. Never edit the samples.

Each folder holds the studies that a release shipped, their inputs, and the archive of one run of
the synthetic plant. That of 1.1.0 also has a user's script, and what it printed under that release.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from relpipe import api
from relpipe.archive.audit import differences, restore, verify
from relpipe.archive.lookup import find_runs
from relpipe.pipeline.workspace import Workspace
from relpipe.starter.check import check_study
from relpipe.study.loader import load_study
from tests.small_plant import edit, night
from tests.support import command

WITHDRAWN = (".life.forecast is gone", ".policy.supported is gone")
HERE = Path(__file__).parent
RELEASES = {"1.0.0": HERE / "format-1", "1.1.0": HERE / "release-1.1"}
NAMES = """AgeReplacement BlockDiagram BlockReplacement Exponential Gamma KOutOfN Lives Loglogistic
Lognormal NoMaximumError Normal PeriodicRenewal PowerLaw Structure Unit Weibull fit fit_batch
optimise parallel series"""


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASES[request.param], tmp_path / "stored"))
    return request.param


@pytest.mark.parametrize(
    "study", sorted(HERE.glob("*/configs/*.yaml")), ids=lambda path: f"{path.parts[-3]}-{path.stem}"
)
def test_a_stored_study_opens(study, tmp_path):
    assert list(check_study(load_study(study), Workspace(tmp_path)))[-1].endswith("is valid.")


def by_item(results):
    """The plan's order, the units that fall due and the rivals that are tried follow the advice."""
    plan = {line["item"]: line | {"due": bool(line["due"])} for line in results["plan"]}
    checks = {
        item: check | {"rivals": next(iter(check["rivals"].values()))}
        for item, check in results["simulation"]["checks"].items()
    }
    return results | {"plan": plan, "simulation": results["simulation"] | {"checks": checks}}


def test_an_archived_run_opens_whole_and_the_next_run_keeps_all_its_keys(stored):
    (run,) = find_runs("plant")
    assert verify(run, recompute=False).faults == []
    restore(run, Path("restored"))
    assert "Geothermal unit 1" in Path("restored/report.html").read_text("utf-8")

    edit(
        "configs/plant.yaml",
        "\nsimulation:",
        "\nreport: {pdf: false, detailed_items: 0}\nsimulation:",
    )
    night("configs/plant.yaml")
    old, new = (
        json.loads(Path(f, "results.json").read_bytes()) for f in ("restored", "reports/plant")
    )
    # A value may be corrected in a later release; a key goes only with an upgrade step.
    gone = [line for line in differences(by_item(old), by_item(new)) if line.endswith("is gone")]
    gone = [line for line in gone if ".p_critical." not in line]  # it lists what chance has drawn
    assert [line for line in gone if not line.endswith(WITHDRAWN)] == []
    assert new["ingest"] == old["ingest"]
    assert f"Compared with run {run.record[:12]}" in Path("reports/plant/changes.md").read_text(
        "utf-8"
    )
    if Path("script.py").exists():
        done = subprocess.run(
            [sys.executable, "script.py", "reports/plant"],
            capture_output=True,
            check=True,
            text=True,
        )
        # Overdue work now waits for the notice of 14 days; see docs/upgrading.md.
        printed = Path("script.txt").read_text("utf-8").replace("2026-01-01", "2026-01-15")
        assert done.stdout == printed


def test_a_run_of_the_release_is_intact_and_names_the_version_that_repeats_it(stored):
    done = command("relpipe", "verify", cwd=Path.cwd())
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert "is intact" in done.stdout and f"verify it with relpipe {stored}" in done.stdout
    assert "Now computed otherwise" in done.stdout and "NOT" not in done.stdout


def test_the_public_names_remain():
    assert [name for name in NAMES.split() if not callable(getattr(api, name, None))] == []
