"""The commands as a user or cron starts them, faults included."""

import json
import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from relpipe.pipeline.driver import lock
from relpipe.pipeline.workspace import Workspace
from tests.small_plant import STUDY, add_orders, contents, edit, write_plant
from tests.support import ROOT, command

RELPIPE = str(Path(sys.executable).with_name("relpipe"))
WITH_PAGES = STUDY.replace("pdf: false, detailed_items: 0", "detailed_items: 1")
UNKNOWN_TAG = "diagram: {blocks: {a: {series: [P-2]}}}\n"


def snakemake(folder, *options, study="plant.yaml", env=None):
    arguments = ("--snakefile", ROOT / "Snakefile", "--configfile", study, *options)
    return command("snakemake", *arguments, cwd=folder, env=env)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-run")
    write_plant(folder, WITH_PAGES)
    done = snakemake(folder)
    assert done.returncode == 0, done.stderr
    assert "reports/small/report.html" in done.stderr
    return folder


@pytest.fixture
def plant(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "plant")


def test_the_same_bytes_whatever_the_folder_zone_locale_and_cores(first_run, tmp_path):
    study = write_plant(tmp_path / "it's a {study} $HOME", WITH_PAGES)
    folder = tmp_path / 'a "b" {c}'
    folder.mkdir()
    elsewhere = {"TZ": "Pacific/Auckland", "LC_ALL": "C", "PYTHONHASHSEED": "7"}
    done = command("relpipe", "run", study, "--cores", "1", cwd=folder, env=elsewhere)
    assert done.returncode == 0, done.stderr
    assert "\x1b" not in done.stdout and "fit done in" in done.stdout
    assert done.stdout.splitlines()[-1] == "Report:  reports/small/report.html"
    early = done.stdout.partition("pdf done in")[0].partition("you can read ")[2].splitlines()[0]
    assert Path(early).read_bytes() == (folder / "reports/small/report.html").read_bytes()
    one, other = contents(first_run / "reports"), contents(folder / "reports")
    assert [name for name in one | other if one.get(name) != other.get(name)] == []


def test_nothing_is_recomputed_after_snakemakes_folder_is_deleted(plant):
    shutil.rmtree(plant / ".snakemake")
    done = snakemake(plant)
    assert done.returncode == 0 and "done in" not in done.stderr


def test_an_override_and_an_older_export_are_seen_without_snakemakes_folder(plant):
    old = json.loads((plant / "reports/small/results.json").read_text())
    shutil.rmtree(plant / ".snakemake")
    add_orders("9001,PM01,P-1,2024-06-01,Seal", path=plant / "orders.csv")
    os.utime(plant / "orders.csv", (0, 0))
    done = snakemake(plant, "--config", "report={pdf: false, detailed_items: 0}")
    assert done.returncode == 0, done.stderr
    new = json.loads((plant / "reports/small/results.json").read_text())
    assert new["ingest"]["rows"] == old["ingest"]["rows"] + 1
    assert not (plant / "reports/small/report.pdf").exists()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("repair:", "repiar:", "did you mean 'repair'?"),
        ("{cost: 1000}", "{cost: 1000, interval: 90}", "'90' has no unit"),
        ("bootstrap:", "diagram: {top: a, blocks: {a: {series: [b]}}}\nbootstrap:", "'b'"),
        (
            "bootstrap:",
            "diagram: {top: a, blocks: {a: {series: [b]}, b: {series: [a]}}}\nbootstrap:",
            "a -> b",
        ),
        ("orders.csv", "order.csv", "did you mean 'orders.csv'?"),
        ("start: Start", "start: Begin", "Begin"),
        (STUDY[STUDY.index("equipment:") : STUDY.index("bootstrap:")], UNKNOWN_TAG, "'P-2'"),
    ],
)
def test_a_faulty_study_gives_a_short_message_and_status_2(plant, old, new, words):
    before = contents(plant / "reports")
    edit(plant / "plant.yaml", old, new)
    for done, lines in (
        (command("relpipe", "check", "plant.yaml", cwd=plant), 3),
        (command("relpipe", "run", "plant.yaml", cwd=plant), 4),
        (snakemake(plant), 25),
    ):
        assert done.returncode == 2
        assert words in done.stderr and "Traceback" not in done.stderr
        assert len(done.stderr.splitlines()) <= lines, done.stderr
    assert contents(plant / "reports") == before


def test_check_writes_nothing(tmp_path):
    write_plant(tmp_path)
    done = command("relpipe", "check", "plant.yaml", cwd=tmp_path)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "plant.yaml is valid.")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["orders.csv", "plant.yaml"]


def test_a_second_run_is_refused_while_one_is_active(plant):
    held = lock(Workspace.of("small", plant), "small")
    done = snakemake(plant)
    held.release()
    assert done.returncode == 1 and "already running" in done.stderr


def test_the_same_command_recovers_after_kill_9(plant):
    before = contents(plant / "reports")
    edit(plant / "plant.yaml", "cost: 10000", "cost: 20000")
    arguments = [RELPIPE, "run", "plant.yaml"]
    with subprocess.Popen(arguments, cwd=plant, stdout=subprocess.PIPE, process_group=0) as run:
        assert b"optimise done" in run.stdout.readline()
        time.sleep(0.3)
        os.killpg(run.pid, signal.SIGKILL)
    assert contents(plant / "reports") == before
    assert command("relpipe", "run", "plant.yaml", cwd=plant).returncode == 0
    assert contents(plant / "reports") != before
    assert command("relpipe", "verify", cwd=plant).returncode == 0


def test_the_same_command_recovers_after_a_write_is_refused(plant):
    before = contents(plant / "reports")
    edit(plant / "plant.yaml", "detailed_items: 1", "detailed_items: 1, pdf: false")
    done = subprocess.run(
        [RELPIPE, "run", "plant.yaml"],
        cwd=plant,
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)),
    )
    assert done.returncode == 1 and "File too large" in done.stderr
    assert contents(plant / "reports") == before
    assert command("relpipe", "run", "plant.yaml", cwd=plant).returncode == 0
    assert command("relpipe", "verify", "--hashes-only", cwd=plant).returncode == 0


def test_without_pango_the_html_is_written_and_the_message_says_what_to_install(plant, tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library pango-1.0-0')")
    shutil.rmtree(plant / ".relpipe/small/pdf")
    done = command("relpipe", "run", "plant.yaml", cwd=plant, env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0 and "apt install libpango" in done.stdout
    assert [path.name for path in (plant / "reports/small").glob("report.*")] == ["report.html"]


def test_a_terminal_gets_a_progress_bar(plant):
    ours, theirs = pty.openpty()
    options = {"stdout": theirs, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    shown = b""
    with subprocess.Popen([RELPIPE, "run", "plant.yaml"], cwd=plant, **options) as run:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert run.returncode == 0
    assert b"\x1b[" in shown and b"reading the study" in shown and b"report.html" in shown
