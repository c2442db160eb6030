"""The `relpipe` command."""

import io
import os
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from relpipe import __version__
from relpipe.errors import InputError, RelpipeError, describe

app = typer.Typer(
    help="From CMMS exports to maintenance intervals, plant availability and an auditable report.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's YAML file.")]
_RUN = "A run's id, a study's name or file, or a report's folder."


def main() -> None:
    """Run a command; a fault ends in a message and a status, not in a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Under cron the locale may have no letter for what a user's text holds.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except (RelpipeError, OSError, MemoryError) as error:
        print(describe(error), file=sys.stderr)
        sys.exit(getattr(error, "exit_status", 1))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"relpipe {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Options that come before a command."""


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The folder to set up.")],
    export: Annotated[
        Path | None,
        typer.Option(
            "--from", help="Work orders, a life table or an FMEA sheet to write the study for."
        ),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(help="That file's code page, such as cp1250, if it needs one.")
    ] = None,
) -> None:
    """Set up a folder with a study for your export, or with the example plant."""
    from relpipe.starter.folder import initialise

    for path in initialise(folder, export, encoding):
        print(f"Wrote {path}")
    if export:
        print(f"Open {folder / 'plant.yaml'} and settle each TO DO.")
        print(f"To see how the file is read, run: relpipe check {folder / 'plant.yaml'}")
    print(f"To make the report, go to {folder} and run: relpipe run plant.yaml")


@app.command()
def check(
    study: StudyPath,
    every: Annotated[bool, typer.Option("--all", help="List every item and warning.")] = False,
) -> None:
    """Check a study and read its files, without analysing or writing anything."""
    from relpipe.pipeline.workspace import Workspace
    from relpipe.starter.check import check_study
    from relpipe.study.loader import load_study

    source = load_study(study)
    with tempfile.TemporaryDirectory(prefix="relpipe-") as scratch:
        for line in check_study(source, Workspace(Path(scratch)), every):
            print(line)


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def run(context: typer.Context, study: StudyPath) -> None:
    """Run a study and write reports/<name>/. Other options, such as --cores 1, go to Snakemake."""
    from relpipe.pipeline.home import provide_caches
    from relpipe.pipeline.launch import launch

    provide_caches(lasting=True)
    raise typer.Exit(launch(study, context.args))


@app.command()
def accept(study: StudyPath) -> None:
    """Book the latest run's plan, in a file beside the study that later runs follow."""
    from relpipe.archive.accept import accept as book
    from relpipe.pipeline import launch
    from relpipe.pipeline.home import provide_caches

    os.environ.update(launch.ONE_THREAD)
    provide_caches(lasting=True)
    for line in book(study):
        print(line)


@app.command()
def verify(
    run: Annotated[str | None, typer.Argument(help=f"{_RUN} Default: each latest run.")] = None,
    hashes_only: Annotated[
        bool, typer.Option("--hashes-only", help="Do not compute the run again.")
    ] = False,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Exit with 3 where other software leaves a file unconfirmed."
        ),
    ] = False,
) -> None:
    """Check an archived run's hashes, compute it again, and name what differs."""
    from relpipe.archive import audit, lookup
    from relpipe.pipeline import launch
    from relpipe.pipeline.home import provide_caches

    os.environ.update(launch.ONE_THREAD)
    provide_caches()
    failed = unconfirmed = False
    for found in lookup.find_runs(run):
        findings = audit.verify(found, recompute=not hashes_only)
        print(
            *(f"Now computed otherwise: {line}\n" for line in findings.unrepeated), sep="", end=""
        )
        print(*findings.notes, *(f"Differs: {fault}" for fault in findings.faults), sep="\n")
        name = found.archive.root.name
        print(f"Run {found.record.partition('-')[0]} of '{name}' {findings.verdict}.")
        failed |= bool(findings.faults)
        unconfirmed |= bool(findings.uncompared)
    raise typer.Exit(1 if failed else 3 if strict and unconfirmed else 0)


@app.command()
def restore(
    run: Annotated[str, typer.Argument(help=_RUN)],
    folder: Annotated[Path, typer.Argument(help="A new folder to write into.")],
) -> None:
    """Write an archived run's report, study and inputs into a new folder."""
    from relpipe.archive import audit, lookup

    runs = lookup.find_runs(run)
    if len(runs) > 1:
        raise InputError(
            f"'{run}' fits several runs; name one of {', '.join(r.record for r in runs)}"
        )
    audit.restore(runs[0], folder)
    print(f"Wrote {folder / 'report.html'}, with the run's study and inputs beside it.")


@app.command()
def schema() -> None:
    """Print the JSON schema of a study, for an editor to complete its keys."""
    from relpipe.study.schema import schema_text

    print(schema_text(), end="")
