"""The auditor's check: are the files what the manifest says, and does the run repeat?"""

import json
import math
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from relpipe.archive import changes
from relpipe.archive.folder import CHANGES, MANIFEST, folder_faults
from relpipe.archive.lookup import ArchivedRun
from relpipe.archive.publish import collect_outputs, revised_calendar, software_of
from relpipe.archive.store import Archive, DamagedError, stored_files
from relpipe.errors import InputError
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.graph import JobGraph, Snapshot
from relpipe.pipeline.runner import run_here
from relpipe.pipeline.software import LAYOUT, changed, machine, versions
from relpipe.pipeline.storage import move, write_bytes
from relpipe.pipeline.workspace import Workspace
from relpipe.records.run import TYPESETTING, Manifest
from relpipe.study.portable import on_windows, windows_name
from relpipe.text import counted, some_of

_RESULTS, _PDF = "results.json", "report.pdf"
_UNHASHED_CHANGES = "1.0.0"
"""The release that kept no hash of changes.md."""
MAX_NAMED = 40
TOLERANCE = 1e-6
"""Other software or another processor may round otherwise; this much is not a difference."""


@dataclass
class Findings:
    """What the check found. Only a fault points to damage or tampering."""

    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    unrepeated: list[str] = field(default_factory=list)
    """Values that another relpipe computes otherwise."""
    uncompared: list[str] = field(default_factory=list)
    """Files that only the run's own software could confirm."""

    @property
    def verdict(self) -> str:
        """The end of a sentence about the run."""
        if self.faults:
            return "does NOT verify"
        if self.unrepeated:
            return "is intact in the archive, but this software differs and does not repeat it"
        return "is verified"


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
    _check_changes(run, manifest, findings)
    if recompute and damaged:
        findings.notes.append("The run was not computed again, since the archive is damaged.")
    elif recompute:
        with tempfile.TemporaryDirectory(prefix="relpipe-") as scratch:
            _recompute(run.archive, manifest, Workspace(Path(scratch)), findings)
    return findings


def restore(run: ArchivedRun, folder: Path) -> None:
    """Write an archived run's report, study and inputs into a new folder: all of them, or none."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder; name a new one")
    archive, manifest = run.archive, run.archive.manifest(run.record)
    if fault := _changes_fault(run, manifest):
        raise DamagedError(fault)
    study = manifest.study
    files = [
        *manifest.outputs.items(),
        (f"study/{study.file}", study.sha256),
        ("study/resolved.json", study.resolved_sha256),
        *((f"inputs/{name}", digest) for name, digest in manifest.inputs.items()),
    ]
    # An empty folder that exists is kept, since it may be a mount or someone's current folder.
    kept = folder.exists()
    draft = (folder if kept else folder.parent) / f".{uuid.uuid4().hex}.tmp"
    try:
        for name, digest in files:
            parts = ["_up" if p == ".." else p.strip("/") for p in PurePosixPath(name).parts]
            safe = map(windows_name, parts) if on_windows() else parts
            write_bytes(draft.joinpath(*safe), archive.read(digest))
        for name, suffix in ((CHANGES, ".md"), (MANIFEST, ".json")):
            write_bytes(draft / name, archive.record_path(run.record, suffix).read_bytes())
        if kept:
            for path in sorted(draft.iterdir(), key=lambda path: path.stem == "report"):
                move(path, folder / path.name)
        else:
            move(draft, folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def archived_snapshot(archive: Archive, manifest: Manifest, workspace: Workspace) -> Snapshot:
    """A run's study, with its inputs put into a work folder."""
    inputs = manifest.inputs
    for digest in inputs.values():
        write_bytes(workspace.input(digest), archive.read(digest))
    resolved = json.loads(archive.read(manifest.study.resolved_sha256))
    files = {at: {name: inputs[name] for name in names} for at, names in manifest.patterns.items()}
    return Snapshot(resolved, files)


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


def _changes_fault(run: ArchivedRun, manifest: Manifest) -> str | None:
    """What is wrong with the archive's copy of a run's changes.md."""
    path = run.archive.record_path(run.record, ".md")
    if not path.is_file():
        return f"{path} is missing"
    text = path.read_bytes()
    hashed = run.archive.holds(text) or manifest.versions["relpipe"] == _UNHASHED_CHANGES
    return None if hashed and text.startswith(_title(manifest)) else f"{path} has been altered"


def _title(manifest: Manifest) -> bytes:
    return f"# Changes in run {manifest.run}\n".encode()


def _check_changes(run: ArchivedRun, manifest: Manifest, findings: Findings) -> None:
    """A report shows the archived changes, below a heading where a later night changed nothing."""
    archive, title = run.archive, _title(manifest)
    if fault := _changes_fault(run, manifest):
        findings.faults.append(fault)
        return
    if run.report is None:
        return
    shown = run.report / CHANGES
    if not shown.is_file():
        findings.faults.append(f"{shown} is missing")
        return
    head, found, rest = shown.read_bytes().partition(title)
    archived = archive.record_path(run.record, ".md").read_bytes()
    heads = (
        changes.since_same_run(archive, entry, manifest, datetime.now(UTC), []).text.encode()
        for entry in archive.entries()
        if entry.record == run.record
    )
    if not found or not (title + rest == archived or archive.holds(title + rest)):
        findings.faults.append(f"{shown} has been altered")
    elif head and head not in (text.partition(title)[0] for text in heads):
        own = manifest.versions["relpipe_source"] == versions()["relpipe_source"]
        if own or not head.startswith(b"# No changes\n"):
            findings.faults.append(f"{shown} has been altered")
        else:
            findings.notes.append(f"Only the run's own relpipe can check how {shown} begins.")
            findings.uncompared.append(CHANGES)


def _recompute(
    archive: Archive, manifest: Manifest, workspace: Workspace, findings: Findings
) -> None:
    graph = JobGraph(archived_snapshot(archive, manifest, workspace), workspace)
    then = manifest.versions
    old = json.loads(archive.read(manifest.outputs[_RESULTS]))
    now = versions() | machine()
    if set(changed(then, now)) <= {*LAYOUT, *TYPESETTING, "processor"}:
        run_here(graph)
        made, now = collect_outputs(graph, STAGES), software_of(graph)
        made |= revised_calendar(graph, made, archive, manifest)
        findings.notes += _software_notes(then, now)
        findings.notes.append("Computed the run again, and compared every output byte for byte.")
        findings.faults += _values(old, made[_RESULTS][0])
        _compare_files(manifest, {name: sha for name, (_, sha) in made.items()}, now, findings)
        return
    findings.notes += _software_notes(then, now)
    findings.uncompared += manifest.outputs
    try:
        run_here(graph, ["results"])
    except InputError as error:
        findings.unrepeated.append(f"this version refuses the run's inputs: {error}")
    else:
        findings.notes.append("Computed results.json again, and compared its values.")
        # The same relpipe must give the same values, whatever libraries it runs on.
        other = {"relpipe", "relpipe_source"} & set(changed(then, now))
        differing = findings.unrepeated if other else findings.faults
        differing += _values(old, collect_outputs(graph, ["results"])[_RESULTS][0])
    if findings.unrepeated:
        findings.notes.append(
            "Other software can give other results, so the differences are no sign of tampering. "
            f"To repeat the run, verify it with relpipe {then['relpipe']} on Python "
            f"{then['python']}, with the libraries in its manifest; see 'Upgrading' in the manual."
        )


def _software_notes(then: Mapping[str, str], now: Mapping[str, str]) -> Iterator[str]:
    def shown(name: str, version: str) -> str:
        return version[:12] if name == "relpipe_source" else version

    told = [f"{n} {shown(n, then[n])} -> {shown(n, now[n])}" for n in changed(then, now)]
    if told:
        yield f"The software has changed since the run: {'; '.join(told)}."


def _values(old: Any, new: Path) -> Iterator[str]:
    found = differences(old, json.loads(new.read_bytes()))
    yield from (f"{_RESULTS}: {line}" for line in islice(found, MAX_NAMED))
    if more := sum(1 for _ in found):
        yield f"{_RESULTS}: and {counted(more, 'more value')}"


def _compare_files(
    manifest: Manifest, made: Mapping[str, str], now: Mapping[str, str], findings: Findings
) -> None:
    """A file may differ only where something that it depends on has changed."""
    other = set(changed(manifest.versions, now))
    rounded = "processor" in other and made[_RESULTS] != manifest.outputs[_RESULTS]
    excused = []
    for name, digest in manifest.outputs.items():
        if made.get(name) == digest:
            continue
        holds_values = name == _RESULTS or name.endswith(".csv")
        causes = () if holds_values else (*LAYOUT, *TYPESETTING) if name == _PDF else LAYOUT
        if name == _PDF and name not in made:
            findings.notes.append("The PDF was not compared, since Pango is not installed.")
            findings.uncompared.append(name)
        elif name in made and (rounded or other.intersection(causes)):
            excused.append(name)
        else:
            findings.faults.append(f"{name} comes out differently")
    findings.uncompared += excused
    if excused and not findings.faults:
        how = "rounding" if rounded else "typesetting"
        findings.notes.append(
            f"Every value is repeated. The change above explains other {how} in {some_of(excused)}."
        )
