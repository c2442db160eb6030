"""`relpipe run`: Snakemake as a subprocess, with its output cut down to what a user needs."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from relpipe.pipeline.packaged import PROFILES, SNAKEFILE

STUDY_VARIABLE = "RELPIPE_STUDY"
"""Names the study to the Snakefile, so that Snakemake's own YAML reader never sees it."""
PREFIX = "relpipe: "
"""Marks relpipe's lines among Snakemake's."""
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""Keeps sums in one order, whatever the number of cores. It must be set before numpy loads."""
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_JOB_DONE = re.compile(r"\w+ done in [\d.]+ s")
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
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(SNAKEFILE), *options]
    with subprocess.Popen(
        command,
        env=os.environ | {STUDY_VARIABLE: str(study), "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stdout is not None
        lines = (line.rstrip("\n") for line in process.stdout)
        ours, theirs = _with_bar(lines) if sys.stderr.isatty() else _with_log(lines)
    # With no word from relpipe, Snakemake itself failed, or was asked for something else.
    shown = ours if len(ours) > 1 or (ours and "The run failed" not in ours[0]) else theirs + ours
    stream = sys.stderr if process.returncode else sys.stdout
    print(*(shown[-_LAST_LINES:] if process.returncode else shown), sep="\n", file=stream)
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


def _with_log(lines: Iterable[str]) -> tuple[list[str], list[str]]:
    ours: list[str] = []
    theirs: list[str] = []
    for line in lines:
        if job := _sort(line, ours, theirs):
            print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {job}", flush=True)
    return ours, theirs


def _with_bar(lines: Iterable[str]) -> tuple[list[str], list[str]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    ours: list[str] = []
    theirs: list[str] = []
    columns = (BarColumn(), TimeElapsedColumn(), "{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("reading the study and its files", total=None)
        for line in lines:
            if job := _sort(line, ours, theirs):
                progress.update(task, description=job)
            # Until ingest has run, Snakemake knows of two steps alone.
            elif (steps := _STEPS.match(line)) and int(steps[2]) > 2:
                progress.update(task, completed=int(steps[1]), total=int(steps[2]))
    return ours, theirs


def _sort(line: str, ours: list[str], theirs: list[str]) -> str | None:
    """File a line as relpipe's or Snakemake's; one that reports a finished job is returned."""
    text = line.removeprefix(PREFIX)
    if text != line and _JOB_DONE.fullmatch(text):
        return text
    (theirs if text == line else ours).append(text)
    return None
