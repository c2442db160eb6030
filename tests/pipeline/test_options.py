"""Snakemake's own options, given to `relpipe run`."""

import json
import re
import shutil
from types import SimpleNamespace

import pytest
from snakemake.cli import get_argument_parser
from snakemake.settings.types import SchedulingSettings

from relpipe.pipeline.options import drop_rate_limit
from tests.small_plant import contents, write_plant
from tests.support import command

CHAIN = {"ingest", "fit", "optimise", "bootstrap", "learn", "advise", "results", "html", "all"}


def run(folder, *options):
    done = command("relpipe", "run", "plant.yaml", *options, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done


def listed(dry_run):
    return set(re.findall(r"^(\w+) +\d+$", dry_run.stdout, re.MULTILINE))


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    write_plant(folder)
    run(folder, "--dry-run")  # whose sketch of the jobs must not mislead the run
    run(folder)
    return folder


@pytest.fixture
def plant(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "plant")


def test_forcerun_fits_every_item_again_and_runs_what_follows(plant):
    (pack,) = plant.glob(".relpipe/small/fit/*/items.pack")
    fits = pack.read_bytes()
    pack.write_text("damaged")
    foreseen = listed(run(plant, "--dry-run", "--forcerun", "fit"))
    assert pack.read_bytes() == b"damaged"
    ran = set(re.findall(r"(\w+) done in", run(plant, "--forcerun", "fit").stdout))
    assert pack.read_bytes() == fits
    assert {"fit", "optimise", "html"} <= ran and not ran & {"ingest", "learn"}
    assert foreseen == ran | {"all", "total"}


def test_directory_moves_the_outputs_and_keeps_the_study(first_run, tmp_path):
    write_plant(tmp_path)
    done = run(tmp_path, "--directory", "out")
    assert contents(tmp_path / "out/reports") == contents(first_run / "reports")
    assert f"In {tmp_path / 'out'}:" in done.stdout and not (tmp_path / "reports").exists()


def test_a_second_configfile_is_laid_over_the_study(plant):
    (plant / "trial.yaml").write_text("study: {name: trial}\nbootstrap: {samples: 0}")
    run(plant, "--configfile", "trial.yaml")
    items = json.loads((plant / "reports/trial/results.json").read_text())["equipment"]
    assert set(items) == {"pump", "fan"} and "bootstrap" not in items["pump"]


def test_a_second_whole_study_is_refused(tmp_path):
    shutil.copy(write_plant(tmp_path), tmp_path / "other.yaml")
    done = command("relpipe", "run", "plant.yaml", "--configfile", "other.yaml", cwd=tmp_path)
    assert done.returncode == 2 and "exactly one study" in done.stderr


def test_dag_prints_the_whole_graph_and_nothing_else(tmp_path):
    write_plant(tmp_path)
    graph = run(tmp_path, "--dag").stdout
    assert graph.startswith("digraph") and graph.rstrip().endswith("}")
    nodes = {name: number for number, name in re.findall(r'(\d+)\[label = "([a-z_]+)', graph)}
    assert set(nodes) >= CHAIN and f"{nodes['ingest']} -> {nodes['fit']}" in graph


def test_a_dry_run_in_a_fresh_folder_tells_the_whole_chain_and_runs_none_of_it(tmp_path):
    write_plant(tmp_path)
    stages = listed(run(tmp_path, "--dry-run"))
    assert stages >= CHAIN and not stages & {"pdf", "simulate"}
    assert not list(tmp_path.rglob("result.json"))


@pytest.mark.parametrize(
    ("options", "local", "kept"),
    [([], True, False), ([], False, True), (["--max-jobs-per-timespan", "5/1s"], True, True)],
)
def test_only_the_default_rate_limit_of_a_local_run_is_lifted(options, local, kept):
    limit = get_argument_parser().parse_args(options).max_jobs_per_timespan
    settings = SchedulingSettings(max_jobs_per_timespan=limit)
    drop_rate_limit(SimpleNamespace(scheduling_settings=settings, local_exec=local))
    assert limit and settings.max_jobs_per_timespan is (limit if kept else None)
