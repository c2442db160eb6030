"""What the Snakefile calls: one run of one study."""

import gc
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, cast

from filelock import BaseFileLock, FileLock, Timeout

from relpipe.errors import InputError, RelpipeError, describe
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.graph import JobGraph, Snapshot
from relpipe.pipeline.home import provide_caches
from relpipe.pipeline.launch import PREFIX, STUDY_VARIABLE
from relpipe.pipeline.options import drop_rate_limit, forced_stages, is_preview, named_study
from relpipe.pipeline.starts import check_starts
from relpipe.pipeline.storage import load
from relpipe.pipeline.workers import WORKERS
from relpipe.pipeline.workspace import LOG, OUT, RESULT, TASK, WORK_FOLDER, Workspace
from relpipe.records.run import Task, Update
from relpipe.study.loader import StudyFile

_BESIDE_ANALYSES = ("charts", "page", "html", "workbook")
"""The second worker loads these while the first computes. The first then loads the PDF's."""
_BESIDE_SIMULATION = ("decide", "planning", "costing", *_BESIDE_ANALYSES)
"""Or these, where the first has a simulation to run."""


class Driver:
    """Lists a study's jobs for Snakemake, starts them, and publishes what they made.

    Only `rule all` reads the study. Every other rule works from its job's task file, so a job on
    a cluster node sees the study as it was when the run began.
    """

    summary_log = f"{WORK_FOLDER}/summary.txt"

    def __init__(
        self,
        workflow: Any,
        checkpoints: Any,
        claim: Callable[[StudyFile], None],
        publish: Callable[[StudyFile, JobGraph], str],
    ) -> None:
        provide_caches(lasting=True)
        self._workflow, self._checkpoints = workflow, checkpoints
        self._claim, self._publish = claim, publish
        self._lock: BaseFileLock | None = None
        self._loaded: tuple[StudyFile, JobGraph] | None = None
        self._failures: list[Exception] = []
        self._prepared = False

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
            after = load(Task, workspace.job(stage, wildcards.key) / TASK).after
            return [
                (workspace.job(need, key) / RESULT).as_posix()
                for need, keys in after.items()
                for key in keys
            ]

        return inputs

    def everything(self, _wildcards: Any) -> list[str]:
        """The inputs of `rule all`. Snakemake asks again once ingest has run."""
        try:
            source, graph = self._load()
            if is_preview(self._workflow) and not graph.is_done("ingest"):
                graph.sketch()
            else:
                self._await_ingest(graph)
                source.check_items(graph.items)
                check_starts(graph)
        except (RelpipeError, OSError) as error:
            self._failures.append(error)
            self.explain_failure()  # Snakemake would wrap the error in a traceback
        return [(folder / RESULT).as_posix() for folder in graph.folders()]

    def run(self, result: str) -> None:
        """Have a worker run one job."""
        folder = Path(result).parent
        stage, began = folder.parent.name, time.monotonic()
        try:
            _run_job(folder)
        except (RelpipeError, OSError) as error:
            raise self._noted(error) from None
        folders = self._loaded[1].folders() if self._loaded else []
        finished = sum((each / RESULT).exists() for each in folders)
        text = f"{stage} done in {time.monotonic() - began:.1f} s"
        say(Update(text=text, done=finished, jobs=len(folders) if folders[1:] else len(STAGES)))
        if stage == "html" and self._loaded and self._loaded[1].folders("pdf"):
            page = (folder / OUT / "report.html").absolute()
            say(Update(text=f"While the PDF is printed, you can read {page}", early=True))

    def publish(self) -> None:
        """Archive the run, replace the report and print the closing summary."""
        WORKERS.stop()
        try:
            source, graph = self._load()
            graph.complete()
            summary = self._publish(source, graph)
        except (RelpipeError, OSError) as error:
            raise self._noted(error) from None
        if self._workflow.overwrite_workdir:
            summary = f"In {Path.cwd()}:\n{summary}"
        say(Update(text=summary))
        with suppress(OSError):
            Path(self.summary_log).write_text(summary + "\n", "utf-8")

    def finish(self) -> None:
        """Cancel the idle timers of Snakemake's rate limiter, which keep the process alive."""
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()  # Python would search all of Snakemake for garbage on its way out

    def explain_failure(self) -> NoReturn:
        """Give the causes below Snakemake's own messages, and exit with their status, not its 1."""
        causes = dict.fromkeys(map(describe, self._failures))
        text = "\n".join([*causes, "The run failed. Any earlier report is as it was."])
        say(Update(text=text, complete=bool(causes)))
        self.finish()
        sys.exit(max((getattr(error, "exit_status", 1) for error in self._failures), default=1))

    def _load(self) -> tuple[StudyFile, JobGraph]:
        if self._loaded is None:
            source = named_study(self._workflow)
            name = source.study.study.name
            workspace = Workspace.of(name)
            if self._workflow.is_main_process:
                self._lock = lock(workspace, name)
            self._claim(source)
            forced = forced_stages(self._workflow) if self._workflow.is_main_process else []
            if not is_preview(self._workflow):
                workspace.forget(forced)
            as_if_new = forced if is_preview(self._workflow) else []
            self._loaded = source, JobGraph(Snapshot.take(source, workspace), workspace, as_if_new)
        return self._loaded

    def _await_ingest(self, graph: JobGraph) -> None:
        if graph.is_done("ingest"):
            graph.complete()
        if not self._prepared and not is_preview(self._workflow):
            self._prepared = True
            self._prepare(graph)
            drop_rate_limit(self._workflow)
        self._checkpoints.ingest.get(study=graph.workspace.root.name, key=graph.ingest.name)

    def _prepare(self, graph: JobGraph) -> None:
        """Let idle workers load what the stages that have yet to run will need."""
        stages = [s for s in STAGES.values() if s.when(graph.study) and not graph.is_done(s.name)]
        # Two are enough to carry a small study, and in a large one imports do not count.
        shares: list[dict[str, str]] = [{} for _ in range(min(self._workflow.cores or 1, 2))]
        second = _BESIDE_SIMULATION if STAGES["simulate"] in stages else _BESIDE_ANALYSES
        for stage in stages:
            shares[-(stage.name in second)][stage.module] = stage.libraries
        if stages and self._workflow.local_exec:
            WORKERS.prepare(*shares)

    def _noted(self, error: Exception) -> Exception:
        """Keep a failure's cause for the end of the output, where the user will look."""
        from snakemake.exceptions import WorkflowError

        self._failures.append(error)
        later = "The cause is at the end of this output."
        return cast(
            Exception, WorkflowError(later if self._workflow.is_main_process else describe(error))
        )


def _run_job(folder: Path) -> None:
    status, cause = WORKERS.run(folder, STAGES[folder.parent.name].libraries)
    if not status:
        return
    where = ""
    with suppress(OSError), (folder / LOG).open("a", encoding="utf-8") as log:
        where = f"\nThe details are in {folder / LOG}" if log.tell() else ""
        print(cause, file=log)
    if status == InputError.exit_status:
        raise InputError(cause)
    raise RelpipeError(f"The stage '{folder.parent.name}' failed: {cause.strip()}{where}")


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


def say(update: Update) -> None:
    """Print lines that stand out from Snakemake's, in one write."""
    text = (
        update.model_dump_json(ensure_ascii=True) if STUDY_VARIABLE in os.environ else update.text
    )
    with suppress(OSError):
        sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in text.splitlines()))
        sys.stderr.flush()
