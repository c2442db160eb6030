"""`relpipe accept`: books the plan of a study's latest run, with whatever that proposes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from relpipe.archive.audit import archived_snapshot
from relpipe.archive.booking import accepted_text, followed
from relpipe.archive.store import Archive
from relpipe.errors import InputError
from relpipe.pipeline.driver import lock
from relpipe.pipeline.graph import JobGraph
from relpipe.pipeline.storage import bytes_hash, write_bytes
from relpipe.pipeline.workspace import Workspace
from relpipe.study.accepted import (
    UNTAGGED,
    Accepted,
    accepted_path,
    read_accepted,
)
from relpipe.study.loader import load_name
from relpipe.text import counted, some_of


def accept(study: Path) -> Iterator[str]:
    """Write the file, and tell what it books. The study and its exports are those of the run."""
    if (name := load_name(study)) is None:
        raise InputError(f"{study}: cannot read the study's name; run 'relpipe check' on it")
    archive, workspace = Archive.of(name), Workspace.of(name)
    if not archive.entries():
        raise InputError(f"'{name}' has no run in this folder to accept; run 'relpipe run {study}'")
    with lock(workspace, name):
        entry = archive.entries()[-1]
        if (other := Path(entry.study_file)).is_file() and not other.samefile(study):
            raise InputError(f"{study}: the latest run of '{name}' is that of {other}")
        manifest = archive.manifest(entry.record)
        graph = JobGraph(archived_snapshot(archive, manifest, workspace), workspace)
        if graph.run_id != manifest.run:
            raise InputError(
                f"The software has changed since run {manifest.run}, so its plan may come out "
                f"otherwise. Run 'relpipe run {study}', read the report, and accept that"
            )
        _refuse_stale(path := accepted_path(study), graph)
        write_bytes(path, accepted_text(graph))
    plan = read_accepted(path)
    yield (
        f"Wrote {path} from run {manifest.run}: {counted(len(plan.tasks), 'task')} and "
        f"{counted(len(plan.outages), 'outage')}, from {plan.from_} to {plan.to}."
    )
    shown = json.loads(archive.read(manifest.outputs["results.json"]))["planning"]
    if shown["proposals"]:
        yield f"It adopts {counted(len(shown['proposals']), 'proposal')}."
    if moved := _moved(shown, plan):
        yield f"Some dates are not those of that run, for {some_of(moved)}. The diff shows them."
    if bytes_hash(study.read_bytes()) != manifest.study.sha256:
        yield f"{study} has changed since that run, and those changes are not in the plan."
    yield "Review the file and commit it. The next run follows it."


def _moved(shown: dict[str, Any], plan: Accepted) -> list[str]:
    """The renewals and the overhaul whose jobs the acceptance has planned anew."""
    jobs = (job for job in shown["jobs"] if job["kind"] in ("renewal", "overhaul"))
    was = {(job["task_id"], job["tag"] or UNTAGGED, job["date"]) for job in jobs}
    now = {
        (key, tag, day.isoformat())
        for key, own in plan.tasks.items()
        for tag, days in own.jobs.items()
        for day in days
    }
    return sorted({key for key, _, _ in was - now})


def _refuse_stale(path: Path, graph: JobGraph) -> None:
    """Bookings that the run has never seen would be lost."""
    try:
        present = read_accepted(path)
    except InputError:
        return  # It is missing or damaged, and this is how to get it back.
    if present.run != graph.run_id and present != followed(graph):
        raise InputError(
            f"{path} is not the accepted plan that the latest run followed. Run the study, read "
            "the report, and accept that"
        )
