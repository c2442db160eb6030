"""`relpipe run`: Snakemake as a subprocess, with its output cut down to what a user needs."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from relpipe.pipeline.packaged import PROFILES, SNAKEFILE

if TYPE_CHECKING:
    from relpipe.records.run import Update

STUDY_VARIABLE = "RELPIPE_STUDY"
"""Names the study to the Snakefile, so that Snakemake's own YAML reader never sees it."""
PREFIX = "relpipe: "
"""Marks relpipe's lines among Snakemake's. For the launcher, each holds an `Update` as JSON."""
WARNING = "Warning: "
"""Marks the lines of the closing summary that also go to standard error, which cron mails."""
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""Keeps sums in one order, whatever the number of cores. It must be set before numpy loads."""
_LAST_LINES = 60


def launch(study: Path, options: Sequence[str]) -> int:
    """Run the packaged workflow in the current folder, and return its exit status."""
    # `--profile slurm` means the packaged profile, unless the user has a folder of that name.
    options = [
        str(PROFILES / word)
        if flag == "--profile" and (PROFILES / word).is_dir() and not Path(word).exists()
        else word
        for flag, word in zip(["", *options], options, strict=False)
    ]
    command = [sys.executable, "-P", "-m", "relpipe.pipeline.start", "--snakefile", str(SNAKEFILE)]
    with (
        subprocess.Popen(
            [*command, *options],
            env=os.environ | {STUDY_VARIABLE: str(study.absolute()), "PYTHONUTF8": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process,
        ThreadPoolExecutor(1) as reader,
    ):
        assert process.stdout and process.stderr
        asked_for = reader.submit(process.stdout.read)  # such as a graph, or a dry run's jobs
        theirs, last = _follow(process.stderr)
    # With no word from relpipe, Snakemake itself failed, or was asked for something else.
    shown = last.text.splitlines()
    if process.returncode:
        lines = ([] if last.complete else asked_for.result().splitlines() + theirs) + shown
        print(*lines[-_LAST_LINES:], sep="\n", file=sys.stderr)
    elif last.complete:
        print(*shown, sep="\n")
    else:
        sys.stderr.writelines(f"{line}\n" for line in theirs)
        print(asked_for.result(), end="")
    if not process.returncode and not _one_stream():
        sys.stderr.writelines(f"{line}\n" for line in shown if line.startswith(WARNING))
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


def _follow(lines: Iterable[str]) -> "tuple[list[str], Update]":
    """Show the run's progress. Gives Snakemake's own lines, and relpipe's closing words."""
    from relpipe.records.run import Update  # loads while Snakemake starts

    theirs, last = [], Update(text="", complete=False)
    with _progress() as show:
        for line in lines:
            if not line.startswith(PREFIX):
                theirs.append(line.rstrip("\n"))
                continue
            update = Update.model_validate_json(line.removeprefix(PREFIX))
            if update.jobs or update.early:
                show(update)
            else:
                last = update
    return theirs, last


def _one_stream() -> bool:
    """Whether standard error goes where standard output does, as on a terminal."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except OSError:
        return False


@contextmanager
def _progress() -> "Iterator[Callable[[Update], None]]":
    """A bar on a terminal, and otherwise a line for each job."""
    if not sys.stderr.isatty():
        yield lambda job: print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {job.text}", flush=True)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = (BarColumn(), TimeElapsedColumn(), "{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading the study and its files", total=None)

        def show(update: "Update") -> None:
            if update.early:
                bar.console.out(update.text, highlight=False)
            else:
                bar.update(task, description=update.text, completed=update.done, total=update.jobs)

        yield show
