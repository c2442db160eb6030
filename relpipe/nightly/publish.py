"""The end of a run: archive it, replace the report's folder, and tidy up."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path

from relpipe.errors import InputError, RelpipeError
from relpipe.nightly import changes
from relpipe.nightly.archive import FORMAT, Archive, Entry, record_name
from relpipe.nightly.swap import recover, replace_folder
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.plan import Plan
from relpipe.pipeline.software import versions
from relpipe.pipeline.storage import (
    Json,
    bytes_hash,
    file_hash,
    json_bytes,
    read_json,
    replacing,
    write_bytes,
)
from relpipe.pipeline.workspace import FAILURES, OUT, RESULT
from relpipe.study.loader import StudyFile, load_name
from relpipe.text import counted

REPORTS = Path("reports")
MANIFEST, CHANGES = "manifest.json", "changes.md"
_OWN = {"report.html", "report.pdf", "results.json", "plan.xlsx", "charts", "tables"}


def check_owner(source: StudyFile) -> None:
    """Refuse a study whose name belongs to another file, and mend a report left half-moved."""
    name = source.study.study.name
    recover((REPORTS / name).resolve())
    entries = Archive.of(name).entries()
    other = Path(entries[-1].study_file) if entries else source.path
    if other.is_file() and not other.samefile(source.path) and load_name(other) in (name, None):
        raise InputError(
            f"{source.path}: the name '{name}' belongs to {other}, whose report is in "
            f"{REPORTS / name}. Give one of the two another study.name, or delete the old file "
            "if this one replaces it."
        )


def publish(source: StudyFile, plan: Plan) -> str:
    """Make a finished run the study's report, and return the closing summary."""
    name = plan.study.study.name
    archive, folder = Archive.of(name), REPORTS / name
    outputs = collect_outputs(plan)
    manifest = _archive_run(archive, source, plan, outputs)
    content = json_bytes(manifest, indent=2)
    record = record_name(content)
    entries = archive.entries()
    last = entries[-1] if entries else None
    now = datetime.now(UTC)
    if last and last.record == record:
        news = changes.since_same_run(archive, last, manifest, now)
    else:
        news = changes.since_other_run(archive, last, manifest, now)
        write_bytes(archive.record_path(record, ".md"), news.text.encode())
    if not archive.record_path(record).exists():
        write_bytes(archive.record_path(record), content)

    hashes = manifest["outputs"] | {MANIFEST: bytes_hash(content)}
    if any(folder_faults(folder, hashes)):
        files = {file: path for file, (path, _) in outputs.items()}
        _replace_report(folder.resolve(), files, {MANIFEST: content, CHANGES: news.text.encode()})
    else:
        write_bytes(folder / CHANGES, news.text.encode())
    study_file = Path(os.path.relpath(source.path)).as_posix()
    if last is None or (last.record, last.study_file) != (record, study_file):
        time = last.time if last and last.record == record else now.isoformat(timespec="seconds")
        archive.log(Entry(time, record, study_file))

    notes = [*news.alerts, *_missing_pdf(plan)]
    plan.workspace.prune(plan.paths())
    return "\n".join([*_summary(plan, manifest), *notes, *_paths(folder, manifest)])


def collect_outputs(plan: Plan, stages: Iterable[str] = STAGES) -> dict[str, tuple[Path, str]]:
    """The path and hash of each file that the run's jobs wrote for the report's folder."""
    outputs = {}
    for folder in (folder for stage in stages for folder in plan.folders(stage)):
        for name, digest in read_json(folder / RESULT)["files"].items():
            path = folder / OUT / name
            if not path.exists() or file_hash(path) != digest:
                (folder / RESULT).unlink()
                raise RelpipeError(f"{path} was changed or deleted. Run again to make it anew.")
            outputs[name] = (path, digest)
    return dict(sorted(outputs.items()))


def folder_faults(folder: Path, hashes: Mapping[str, str]) -> Iterator[str]:
    """How a report's folder differs from the files that it should hold."""
    for name, digest in hashes.items():
        if not (folder / name).is_file():
            yield f"{folder / name} is missing"
        elif file_hash(folder / name) != digest:
            yield f"{folder / name} has been altered"
    for path in sorted([*(folder / own for own in _OWN), *folder.glob("*/*")]):
        below = path.relative_to(folder)
        if below.parts[0] in _OWN and path.is_file() and below.as_posix() not in hashes:
            yield f"{path} is not part of the run"


def _archive_run(
    archive: Archive, source: StudyFile, plan: Plan, outputs: dict[str, tuple[Path, str]]
) -> Json:
    def keep(content: bytes | Path) -> str:
        digest = file_hash(content) if isinstance(content, Path) else bytes_hash(content)
        archive.store(digest, content)
        return digest

    snapshot = plan.snapshot
    for digest in snapshot.inputs.values():
        archive.store(digest, plan.workspace.input(digest))
    for path, digest in outputs.values():
        archive.store(digest, path)
    return {
        "format": FORMAT,
        "run": plan.run_id,
        "study": {
            "name": plan.study.study.name,
            "file": source.path.name,
            "sha256": keep(source.content),
            "resolved_sha256": keep(json_bytes(snapshot.resolved, indent=2)),
        },
        "seed": plan.study.study.seed,
        "patterns": {pattern: list(found) for pattern, found in snapshot.files.items()},
        "inputs": snapshot.inputs,
        "sources": read_json(plan.folders("results")[0] / RESULT)["detail"]["sources"],
        "outputs": {name: digest for name, (_, digest) in outputs.items()},
        "failures_sha256": keep(plan.folders("results")[0] / FAILURES),
        "versions": versions(),
    }


def _replace_report(folder: Path, files: dict[str, Path], texts: dict[str, bytes]) -> None:
    new = folder.with_name(f".{folder.name}.new")
    shutil.rmtree(new, ignore_errors=True)
    try:
        if folder.exists():
            # What a user has put beside the report stays there.
            own = _OWN | texts.keys()
            shutil.copytree(
                folder, new, symlinks=True, ignore=lambda at, _: own if at == str(folder) else ()
            )
        for name, path in files.items():
            with replacing(new / name) as temporary:
                shutil.copyfile(path, temporary)
        for name, content in texts.items():
            write_bytes(new / name, content)
        replace_folder(new, folder)
    finally:
        shutil.rmtree(new, ignore_errors=True)


def _missing_pdf(plan: Plan) -> Iterator[str]:
    for folder in plan.folders("pdf"):
        for warning in read_json(folder / RESULT)["warnings"]:
            # The next run must try again, since Pango is not part of the job's key.
            (folder / RESULT).unlink()
            yield warning["message"]


def _summary(plan: Plan, manifest: Json) -> Iterator[str]:
    counts = read_json(plan.folders("results")[0] / RESULT)["detail"]["counts"]
    told = ", ".join(counted(n, noun) for noun, n in counts.items())
    yield f"Run {manifest['run']} of '{plan.study.study.name}' is complete: {told}."


def _paths(folder: Path, manifest: Json) -> Iterator[str]:
    yield f"Changes: {folder / CHANGES}"
    if "report.pdf" in manifest["outputs"]:
        yield f"PDF:     {folder / 'report.pdf'}"
    yield f"Report:  {folder / 'report.html'}"
