"""The example and the reference studies, from the study file to the PDF."""

import json
import shutil
import subprocess
import sys

import pytest

from relpipe.pipeline.catalogue import STAGES
from tests.support import CONFIGS, ROOT, command, run_study


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the parts of the checkout that the bare command uses."""
    folder = tmp_path_factory.mktemp("checkout")
    shutil.copy(ROOT / "Snakefile", folder)
    for name in ("workflow", "profiles", "configs", "data"):
        shutil.copytree(ROOT / name, folder / name)
    return folder


def test_there_is_one_rule_for_each_stage(checkout):
    listed = command("snakemake", "--list-rules", cwd=checkout).stdout
    assert {line.split()[0] for line in listed.splitlines() if line.strip()} == {"all", *STAGES}


def test_the_bare_command_runs_real_outages_through_every_stage(checkout, shared, has_pango):
    done = command("snakemake", "--configfile", shared / "studies/caiso.yaml", cwd=checkout)
    assert done.returncode == 0, done.stderr
    results = json.loads((checkout / "reports/caiso/results.json").read_text())
    assert [item["history"]["failures"] for item in results["equipment"].values()] == [
        63,
        7,
        19,
        13,
    ]
    assert results["ingest"]["rows"] == 13489
    assert (checkout / "reports/caiso/report.pdf").exists() == has_pango


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("geothermal-interval", "500 d"),
        ("cooling-motor", "372 running hours"),
        ("maintenance-programmes", "Shutdowns."),
        ("overhaul", "7,460 h"),
        ("turbine-fmea", "12 of 27 are critical"),
        ("textbook", "no costs"),
        ("excavators", "no costs"),
    ],
)
def test_a_reference_study_runs_unchanged_and_page_one_gives_its_answer(
    shared, tmp_path, name, words
):
    run = run_study(shared / f"studies/{name}.yaml", tmp_path, "html", "workbook")
    page = run.file("report.html").read_text()
    assert words in page[page.index('<section class="decision">') : page.index("<nav")]


def test_the_examples_data_come_from_their_script(tmp_path):
    for script in (ROOT / "data").glob("make_*.py"):
        subprocess.run([sys.executable, script, tmp_path], check=True)
    made = sorted(tmp_path.iterdir())
    assert len(made) >= 2
    for path in made:
        assert path.read_bytes() == (ROOT / "data" / path.name).read_bytes()
        assert "synthetic" in path.read_text().splitlines()[0].lower()
    assert "synthetic" in (CONFIGS / "plant.yaml").read_text()
