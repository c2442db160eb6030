"""What the Snakefile calls: one run of one study."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from relpipe.errors import InputError, RelpipeError, describe
from relpipe.nightly.launch import ONE_THREAD, PREFIX, STUDY_VARIABLE
from relpipe.nightly.publish import check_owner, publish
from relpipe.pipeline.plan import Plan, Snapshot
from relpipe.pipeline.storage import read_json
from relpipe.pipeline.workspace import LOG, RESULT, TASK, WORK_FOLDER, Workspace
from relpipe.study.loader import StudyFile, load_study

_JOB_ENVIRONMENT = {**ONE_THREAD, "PYTHONUTF8": "1"}


class Driver:
    """Plans a study's jobs for Snakemake, starts them, and publishes what they made.

    Only `rule all` reads the study. Every other rule works from its job's task file, so a job on
    a cluster node sees the study as it was when the run began.
    """

    summary_log = f"{WORK_FOLDER}/summary.txt"

    def __init__(self, workflow: Any, checkpoints: Any) -> None:
        self._workflow = workflow
        self._checkpoints = checkpoints
        self._lock: BaseFileLock | None = None
        self._planned: tuple[StudyFile, Plan] | None = None
        self._failures: list[RelpipeError] = []

    def result(self, stage: str) -> str:
        """The output pattern of a stage's rule."""
        return f"{WORK_FOLDER}/{{study}}/{stage}/{{key}}/{RESULT}"

    def log(self, stage: str) -> str:
        """The log pattern of a stage's rule."""
        return self.result(stage).replace(RESULT, LOG)

    def earlier(self, stage: str) -> Callable[[Any], list[str]]:
        """The input function of a stage's rule: the jobs that its task waits for."""

        def inputs(wildcards: Any) -> list[str]:
            workspace = Workspace(Path(WORK_FOLDER, wildcards.study))
            after = read_json(workspace.job(stage, wildcards.key) / TASK)["after"]
            return [
                (workspace.job(need, key) / RESULT).as_posix()
                for need, keys in after.items()
                for key in keys
            ]

        return inputs

    def everything(self, _wildcards: Any) -> list[str]:
        """The inputs of `rule all`. Snakemake asks again once ingest has run."""
        with _stopping():
            source, plan = self._plan()
        self._checkpoints.ingest.get(study=plan.workspace.root.name, key=plan.ingest.name)
        with _stopping():
            plan.complete()
            source.check_items(plan.items)
        return [(folder / RESULT).as_posix() for folder in plan.folders()]

    def run(self, result: str) -> None:
        """Run one job in a process of its own."""
        folder = Path(result).parent
        stage, began = folder.parent.name, time.monotonic()
        with self._noting_failure(alone=stage == "ingest"):
            done = subprocess.run(
                [sys.executable, "-P", "-m", "relpipe.stages", str(folder)],
                env=os.environ | _JOB_ENVIRONMENT,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                check=False,
            )
            with suppress(OSError):
                (folder / LOG).write_text(done.stderr + done.stdout, "utf-8")
            if done.returncode == InputError.exit_status:
                raise InputError(done.stdout.strip())
            if done.returncode:
                cause = done.stdout.strip() or f"its process ended with status {done.returncode}"
                where = f"\nThe details are in {folder / LOG}" if done.stderr else ""
                raise RelpipeError(f"The stage '{stage}' failed: {cause}{where}")
        say(f"{stage} done in {time.monotonic() - began:.1f} s")

    def publish(self) -> None:
        """Archive the run, replace the report and print the closing summary."""
        with self._noting_failure(alone=True):
            source, plan = self._plan()
            plan.complete()
            summary = publish(source, plan)
        say(summary)
        with suppress(OSError):
            Path(self.summary_log).write_text(summary + "\n", "utf-8")

    def finish(self) -> None:
        """Spare the second for which Snakemake's idle rate limiter would keep the process alive."""
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()

    def explain_failure(self) -> None:
        """Repeat the causes below Snakemake's own messages, and exit with their status."""
        causes = dict.fromkeys(map(str, self._failures))
        say("\n".join([*causes, "The run failed. Any earlier report is as it was."]))
        _exit(max((error.exit_status for error in self._failures), default=1))

    def _plan(self) -> tuple[StudyFile, Plan]:
        if self._planned is None:
            source = load_study(self._study_path(), self._workflow.config_settings.config)
            name = source.study.study.name
            workspace = Workspace.of(name)
            if self._workflow.is_main_process:
                self._lock = lock(workspace, name)
            check_owner(source)
            self._planned = source, Plan(Snapshot.take(source, workspace), workspace)
        return self._planned

    def _study_path(self) -> Path:
        named = list(dict.fromkeys(Path(file).absolute() for file in self._workflow.configfiles))
        if not named and STUDY_VARIABLE in os.environ:
            return Path(os.environ[STUDY_VARIABLE])
        if len(named) != 1:
            raise InputError("Name exactly one study, as in: snakemake --configfile plant.yaml")
        return named[0].relative_to(Path.cwd()) if named[0].is_relative_to(Path.cwd()) else named[0]

    @contextmanager
    def _noting_failure(self, alone: bool) -> Iterator[None]:
        """A job that runs `alone` ends the run at once; otherwise the other jobs finish first."""
        from snakemake.exceptions import WorkflowError

        try:
            yield
        except (RelpipeError, OSError) as error:
            failure = error if isinstance(error, RelpipeError) else RelpipeError(describe(error))
            self._failures.append(failure)
            if not self._workflow.is_main_process:
                raise WorkflowError(str(failure)) from None
            if alone:
                self.explain_failure()
            raise WorkflowError("The cause is at the end of this output.") from None


def lock(workspace: Workspace, name: str) -> BaseFileLock:
    """Take the study's lock, which the system releases however the process ends."""
    workspace.root.mkdir(parents=True, exist_ok=True)
    held = FileLock(workspace.root / "lock", thread_local=False)
    try:
        held.acquire(blocking=False)
    except Timeout:
        raise RelpipeError(
            f"The study '{name}' is already running in this folder; try again when that run ends."
        ) from None
    return held


def say(text: str) -> None:
    """Print lines that stand out from Snakemake's, in one write."""
    with suppress(OSError):
        sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in text.splitlines()))
        sys.stderr.flush()


@contextmanager
def _stopping() -> Iterator[None]:
    try:
        yield
    except (RelpipeError, OSError) as error:
        say(describe(error))
        _exit(getattr(error, "exit_status", 1))


def _exit(status: int) -> None:
    # Snakemake would wrap an exception in a traceback, and turn any status into 1.
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(status)
