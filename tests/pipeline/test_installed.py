"""relpipe as a user installs it: from a wheel and from git, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.support import ROOT

PACKAGED = ("relpipe", "workflow", "profiles", "configs", "data")
FILES = ("pyproject.toml", "README.md", "Snakefile", ".gitignore")
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir")


def run(*command, cwd=None):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in FILES:
        shutil.copy(ROOT / name, folder)
    return folder


def install(requirement, folder):
    """An environment with relpipe of its own, which borrows only the dependencies of this one."""
    venv.create(folder, symlinks=True)
    python = folder / "bin/python"
    (site,) = folder.glob("lib/*/site-packages")
    run(*PIP, "install", *OFFLINE, "--target", site, requirement)
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib") + "\n")
    found = run(python, "-c", "import relpipe; print(relpipe.__file__)", cwd=folder)
    assert found.startswith(str(site))
    return python, site / "bin/relpipe"


def test_a_wheel_runs_the_whole_example_in_a_folder_with_a_space(source, tmp_path, has_pango):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    python, relpipe = install(next(tmp_path.glob("*.whl")), tmp_path / "python env")
    plant = tmp_path / "my plant"
    run(python, relpipe, "init", plant, cwd=tmp_path)
    run(python, "-m", "snakemake", "--configfile", "plant.yaml", cwd=plant)
    results = json.loads((plant / "reports/plant/results.json").read_text())
    assert len(results["equipment"]) == 34
    analyses = {"diagram", "simulation", "programmes", "fmea", "rcm", "criticality", "overhaul"}
    assert analyses <= results.keys()
    assert (plant / "reports/plant/report.pdf").exists() == has_pango


@pytest.mark.skipif(shutil.which("git") is None, reason="git is not installed")
def test_an_install_from_git_runs_an_export_in_a_folder_with_a_space(source, tmp_path):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init", "-q"), ("add", "."), ("commit", "-qm", "Package")):
        run("git", *identity, *step, cwd=source)
    python, relpipe = install(f"git+{source.as_uri()}", tmp_path / "env")
    plant = tmp_path / "my plant"
    run(python, relpipe, "init", plant, "--from", ROOT / "data/geothermal-orders.csv", cwd=tmp_path)
    study = (plant / "plant.yaml").read_text().replace("Type: []}", "Type: [PM01]}", 1)
    (plant / "plant.yaml").write_text(study + "\nreport: {pdf: false, detailed_items: 1}\n")
    run(python, "-m", "snakemake", "--configfile", "plant.yaml", cwd=plant)
    results = json.loads((plant / "reports/plant/results.json").read_text())
    assert results["equipment"]["CTF-01"]["history"]["failures"] > 0
