"""Runs one job: calls its stage and stores what comes back."""

from collections.abc import Collection, Iterator
from importlib import import_module
from pathlib import Path

from pydantic import ValidationError

from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.graph import JobGraph, Snapshot
from relpipe.pipeline.job import ItemJob, Job
from relpipe.pipeline.packs import Packs, write_pack
from relpipe.pipeline.starts import check_starts
from relpipe.pipeline.storage import file_hash, write_bytes
from relpipe.pipeline.workspace import OUT, OUTPUT, RESULT, Workspace
from relpipe.records.base import OutputT
from relpipe.records.history import ItemHistory
from relpipe.records.questions import stop_if_needed
from relpipe.records.run import Finished
from relpipe.study.loader import StudyFile


def run_job(folder: Path) -> None:
    """Do the task in a job's folder."""
    job = Job(folder)
    if job.stage.per_item:
        write_pack(folder, dict(_items(job)))
    else:
        output = import_module(job.stage.module).run(job)
        stop_if_needed(output.notices, job.confirmed)
        write_bytes(folder / OUTPUT, output.stored())
    out = folder / OUT
    written = {path.relative_to(out).as_posix(): path for path in out.rglob("[!.]*.*")}
    files = {name: file_hash(written[name]) for name in sorted(written)}
    write_bytes(folder / RESULT, Finished(files=files, histories=job.history_keys).stored())


def run_here(graph: JobGraph, stages: Collection[str] = STAGES) -> None:
    """Run stages, and those that they need, one after another in this process."""
    wanted = set(stages)
    for stage in reversed(STAGES.values()):
        if stage.name in wanted:
            wanted.update(stage.needs)
    if not (graph.ingest / RESULT).exists():
        run_job(graph.ingest)
    graph.complete()
    for folder in graph.folders():
        if folder.parent.name in wanted and not (folder / RESULT).exists():
            run_job(folder)


def read_history(source: StudyFile, workspace: Workspace) -> JobGraph:
    """Run ingest in this process, and check the study against the items that it finds."""
    graph = JobGraph(Snapshot.take(source, workspace), workspace)
    run_here(graph, ["ingest"])
    source.check_items(graph.items)
    check_starts(graph)
    return graph


def with_plots(job: Job, kind: type[OutputT], names: Collection[str]) -> dict[str, OutputT]:
    """Some items' outputs worked out again with their plots, if the run has left those out."""
    found = {}
    for name in () if job.task.plots else names:
        if stored := job.find(kind, name):
            content = _item_output(STAGES[kind.stage].module, _item_job(job, name, True))
            # Where a plot breaks down, the pages must still show the model of the results.
            if (whole := kind.model_validate_json(content)).notices == stored.notices:
                found[name] = whole
    return found


def _items(job: Job) -> Iterator[tuple[str, bytes]]:
    """Each item's key and output. Only what no earlier run has is computed."""
    known = Packs(job.workspace.finished(job.stage.name))
    for name, key in job.task.item_keys[job.stage.name].items():
        if key in known:
            yield key, known[key]
        else:
            try:
                yield key, _item_output(job.stage.module, _item_job(job, name, job.task.plots))
            except Exception as error:
                error.add_note(f"The item is '{name}'.")
                raise


def _item_job(job: Job, name: str, plots: bool) -> ItemJob:
    return ItemJob(name, job.items[name], job.read(ItemHistory, name), job.study, plots, job)


def _item_output(module: str, item: ItemJob) -> bytes:
    """Trouble with one item's numbers, NaN included, becomes its warning and stops no other."""
    stage = import_module(module)
    try:
        return bytes(stage.run_item(item).stored())
    except ValidationError:
        raise  # a fault of relpipe's, and not of the numbers
    except (ArithmeticError, ValueError) as error:
        return bytes(stage.after_breakdown(item, error).stored())
