"""The processes that run jobs: when one is kept, and when it ends."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from relpipe.pipeline import workers
from relpipe.pipeline.graph import JobGraph, Snapshot
from relpipe.pipeline.workspace import RESULT, Workspace
from relpipe.study.loader import load_study
from tests.support import write_study


@pytest.fixture
def job(tmp_path):
    study = write_study(tmp_path, "equipment: {a: {life: {model: weibull, shape: 2, scale: 9 d}}}")
    workspace = Workspace(tmp_path / "work")
    return JobGraph(Snapshot.take(load_study(study), workspace), workspace).ingest


@pytest.fixture
def pool():
    pool = workers.Workers()
    yield pool
    pool.stop()


def alive():
    """This process's workers."""
    running = (p for p in psutil.Process().children() if p.status() != psutil.STATUS_ZOMBIE)
    return [process for process in running if "relpipe.pipeline" in process.cmdline()]


def test_one_process_serves_job_after_job_until_one_fails(pool, job):
    assert pool.run(job, "analysis") == (0, "") and (job / RESULT).exists()
    (first,) = alive()
    assert pool.run(job, "analysis") == (0, "") and alive() == [first]
    status, cause = pool.run(job / "absent", "analysis")
    assert status == 1 and "absent" in cause and not alive()
    assert pool.run(job, "analysis") == (0, "")


def test_a_worker_that_has_grown_is_replaced(pool, job, monkeypatch):
    monkeypatch.setattr(workers, "MOST_BYTES_KEPT", 1e6)
    assert pool.run(job, "analysis") == (0, "") and not alive()


def test_neither_a_dead_idle_worker_nor_a_broken_import_fails_a_job(pool, job):
    pool.prepare({"relpipe.no_such_module": "analysis"})
    assert pool.run(job, "analysis") == (0, "")
    (worker,) = alive()
    worker.kill()
    worker.wait()
    assert pool.run(job, "analysis") == (0, "")


def test_a_worker_ends_when_its_run_is_killed():
    script = "from relpipe.pipeline.workers import WORKERS as w; w.prepare({}); input('up\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as run:
        run.stdout.readline()
        (worker,) = psutil.Process(run.pid).children()
        run.kill()
    for _ in range(300):
        # An orphan stays a zombie where the system's first process collects none.
        if not psutil.wait_procs([worker], 0.1)[1] or worker.status() == psutil.STATUS_ZOMBIE:
            return
    pytest.fail("the worker outlived its run")


def test_a_job_goes_to_the_worker_that_has_its_libraries(pool, job):
    pool.prepare({"json": "analysis"}, {"html": "pdf"})
    first, second = sorted(alive(), key=lambda process: (process.create_time(), process.pid))
    # A failure ends the worker that met it, which shows whose the job was.
    assert pool.run(job / "absent", "pdf")[0] == 1
    assert alive() == [first] and not second.is_running()


@pytest.mark.parametrize(("patience_s", "processes"), [(60, 1), (0, 2)])
def test_a_job_waits_a_while_for_the_worker_that_has_its_libraries(
    pool, job, monkeypatch, patience_s, processes
):
    monkeypatch.setattr(workers, "PATIENCE_S", patience_s)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(pool.run, [job] * 2, ["analysis"] * 2)) == [(0, "")] * 2
    assert len(alive()) == processes
