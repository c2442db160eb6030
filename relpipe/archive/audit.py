"""The auditor's check: are the files what the manifest says, and does the run repeat?"""

import json
import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from relpipe.archive.lookup import ArchivedRun
from relpipe.archive.publish import MANIFEST, collect_outputs, folder_faults
from relpipe.archive.store import Archive, DamagedError, stored_files
from relpipe.errors import InputError
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.graph import JobGraph, Snapshot
from relpipe.pipeline.runner import run_here
from relpipe.pipeline.software import versions
from relpipe.pipeline.storage import write_bytes
from relpipe.pipeline.workspace import Workspace
from relpipe.records.run import Manifest

MAX_NAMED = 40
TOLERANCE = 1e-6
"""Other software or another processor may round otherwise; this much is not a difference."""


@dataclass
class Findings:
    """What the check found. The run is verified where there is no fault."""

    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def verify(run: ArchivedRun, recompute: bool = True) -> Findings:
    """Check a run's hashes, then compute it again from the archive alone."""
    findings = Findings()
    try:
        manifest = run.archive.manifest(run.record)
    except DamagedError as error:
        return Findings(faults=[str(error)])
    stored = stored_files(manifest)
    for name, digest in stored.items():
        try:
            run.archive.read(digest)
        except DamagedError as error:
            findings.faults.append(f"{name}: {error}")
    damaged = bool(findings.faults)
    findings.notes.append(f"Checked the hashes of {len(stored)} archived files.")
    if run.report:
        shown = run.report / MANIFEST
        archived = run.archive.record_path(run.record).read_bytes()
        if not shown.is_file() or shown.read_bytes() != archived:
            findings.faults.append(f"{shown} is not the archived manifest")
        findings.faults += folder_faults(run.report, manifest.outputs)
        findings.notes.append(f"Checked the files in {run.report}.")
    if recompute and damaged:
        findings.notes.append("The run was not computed again, since the archive is damaged.")
    elif recompute:
        with tempfile.TemporaryDirectory(prefix="relpipe-") as scratch:
            _recompute(run.archive, manifest, Workspace(Path(scratch)), findings)
    return findings


def restore(run: ArchivedRun, folder: Path) -> None:
    """Write an archived run's report, study and inputs into a new folder."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder; name a new one")
    manifest = run.archive.manifest(run.record)
    study = manifest.study
    files = [
        *manifest.outputs.items(),
        (f"study/{study.file}", study.sha256),
        ("study/resolved.json", study.resolved_sha256),
        *((f"inputs/{name}", digest) for name, digest in manifest.inputs.items()),
    ]
    for name, digest in files:
        parts = ["_up" if part == ".." else part for part in PurePosixPath(name).parts]
        write_bytes(folder.joinpath(*(p.strip("/") for p in parts)), run.archive.read(digest))
    write_bytes(folder / MANIFEST, run.archive.record_path(run.record).read_bytes())


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """Each archived value that the new results do not repeat. A new key is no difference."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            below = f"{path}.{key}" if path else key
            yield from differences(value, new[key], below) if key in new else [f"{below} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif isinstance(old, list) and isinstance(new, list):
        yield f"{path} had {len(old)} entries and now has {len(new)}"
    elif old != new:
        numbers = isinstance(old, int | float) and isinstance(new, int | float)
        if not (numbers and math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=1e-12)):
            yield f"{path} was {json.dumps(old)[:80]} and is now {json.dumps(new)[:80]}"


def _recompute(
    archive: Archive, manifest: Manifest, workspace: Workspace, findings: Findings
) -> None:
    inputs, outputs = manifest.inputs, manifest.outputs
    for digest in inputs.values():
        write_bytes(workspace.input(digest), archive.read(digest))
    resolved = json.loads(archive.read(manifest.study.resolved_sha256))
    files = {at: {name: inputs[name] for name in names} for at, names in manifest.patterns.items()}
    graph = JobGraph(Snapshot(resolved, files), workspace)
    then, now = manifest.versions, versions()
    changed = [name for name in then if then[name] != now.get(name)]
    run_here(graph, ["results"] if changed else STAGES)
    if changed:
        told = ", ".join(
            f"{name} {then[name][:12]} -> {now.get(name, '')[:12]}" for name in changed
        )
        findings.notes.append(f"The software has changed since the run: {told}.")
        findings.notes.append("Computed results.json again, and compared its values.")
    else:
        findings.notes.append("Computed the run again, and compared every output byte for byte.")
    made = collect_outputs(graph, ["results"] if changed else STAGES)
    old = json.loads(archive.read(outputs["results.json"]))
    found = differences(old, json.loads(made["results.json"][0].read_bytes()))
    findings.faults += (f"results.json: {line}" for line in islice(found, MAX_NAMED))
    if more := sum(1 for _ in found):
        findings.faults.append(f"results.json: and {more:,} more values")
    for name, digest in {} if changed else outputs.items():
        if name == "report.pdf" and name not in made:
            findings.notes.append("The PDF was not compared, since Pango is not installed.")
        elif name not in made or made[name][1] != digest:
            findings.faults.append(f"{name} comes out differently")
