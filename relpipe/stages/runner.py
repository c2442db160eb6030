"""Runs one job: calls its stage and stores what comes back."""

from collections.abc import Collection, Iterator
from importlib import import_module
from pathlib import Path

from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.job import HISTORY, ItemJob, Job, Outcome
from relpipe.pipeline.plan import Plan, Snapshot
from relpipe.pipeline.storage import (
    KEY_LENGTH,
    bytes_hash,
    file_hash,
    json_bytes,
    plain,
    write_bytes,
    write_many,
)
from relpipe.pipeline.workspace import OUT, RESULT, Workspace
from relpipe.study.loader import StudyFile


def run_job(folder: Path) -> None:
    """Do the task in a job's folder."""
    job = Job(folder)
    stage = STAGES[job.task["stage"]]
    if stage.per_item:
        outcome = Outcome()
        write_many(_new_items(job, stage.name))
    else:
        outcome = import_module(f"relpipe.stages.{stage.name}").run(job)
    contents = {name: json_bytes(plain(history)) for name, history in outcome.histories.items()}
    histories = {name: bytes_hash(content)[:KEY_LENGTH] for name, content in contents.items()}
    stored = {job.workspace.item(HISTORY, histories[name]): contents[name] for name in contents}
    write_many([(path, content) for path, content in stored.items() if not path.exists()])
    record = outcome.record()
    job.finish_writing()
    out = folder / OUT
    written = {path.relative_to(out).as_posix(): path for path in out.rglob("[!.]*.*")}
    files = {name: file_hash(written[name]) for name in sorted(written)}
    record |= {"histories": histories, "files": files}
    write_bytes(folder / RESULT, json_bytes(record))


def run_here(plan: Plan, stages: Collection[str] = STAGES) -> None:
    """Run stages, and those that they need, one after another in this process."""
    wanted = set(stages)
    for stage in reversed(STAGES.values()):
        if stage.name in wanted:
            wanted.update(stage.needs)
    if not (plan.ingest / RESULT).exists():
        run_job(plan.ingest)
    plan.complete()
    for folder in plan.folders():
        if folder.parent.name in wanted and not (folder / RESULT).exists():
            run_job(folder)


def read_history(source: StudyFile, workspace: Workspace) -> Plan:
    """Run ingest in this process, and check the study against the items that it finds."""
    plan = Plan(Snapshot.take(source, workspace), workspace)
    run_here(plan, ["ingest"])
    source.check_items(plan.items)
    return plan


def _new_items(job: Job, stage: str) -> Iterator[tuple[Path, bytes]]:
    """Compute the items of a batch that no earlier run has. With none, nothing heavy is loaded."""
    for item_id, key in job.task["keys"].items():
        path = job.workspace.item(stage, key)
        if not path.exists():
            try:
                outcome = import_module(f"relpipe.stages.{stage}").run_item(ItemJob(job, item_id))
                content = json_bytes(outcome.record())
            except Exception as error:
                error.add_note(f"The item is '{item_id}'.")
                raise
            yield path, content
