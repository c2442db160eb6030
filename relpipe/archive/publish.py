"""The end of a run: archive it, replace the report's folder, and tidy up."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from relpipe.archive import changes, exports
from relpipe.archive.folder import CHANGES, REPORTS, show_run
from relpipe.archive.store import FORMAT, Archive, DamagedError, Entry, record_name
from relpipe.archive.swap import recover
from relpipe.errors import InputError, RelpipeError, describe
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.graph import JobGraph
from relpipe.pipeline.launch import WARNING
from relpipe.pipeline.software import machine, versions
from relpipe.pipeline.storage import (
    bytes_hash,
    file_hash,
    load,
    side_by_side,
    write_bytes,
)
from relpipe.pipeline.workspace import DIGEST, ORDERS, OUT, OUTPUT, RESULT
from relpipe.records.base import published
from relpipe.records.questions import told
from relpipe.records.run import FAILURE_LIST, ArchivedStudy, Digest, Finished, Manifest, PdfOutput
from relpipe.report.ical import CALENDAR, revised
from relpipe.study.loader import StudyFile, load_name
from relpipe.text import counted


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


def publish(source: StudyFile, graph: JobGraph) -> str:
    """Make a finished run the study's report, and return the closing summary."""
    name = graph.study.study.name
    archive, folder = Archive.of(name), REPORTS / name
    outputs = collect_outputs(graph)
    digest = load(Digest, graph.folders("results")[0] / DIGEST)
    entries = archive.entries()
    last = entries[-1] if entries else None
    exports.refuse_shrunken(archive, last, digest.sources, graph.study.history)
    with suppress(DamagedError):  # changes.md says so
        before = archive.manifest(last.record) if last else None
        outputs |= revised_calendar(graph, outputs, archive, before)
    manifest = _archive_run(archive, source, graph, outputs, digest)
    content = published(manifest)
    record = record_name(content)
    now, doubts = datetime.now(UTC), exports.told(digest.doubts)
    questions = told(digest.questions)
    if last and last.record == record:
        news = changes.since_same_run(archive, last, manifest, now, doubts)
    else:
        news = changes.since_other_run(archive, last, manifest, now, doubts)
        text = changes.with_attention(news.text, questions, [*news.urgent, *digest.attention])
        news = replace(news, text=text)
        archive.keep_changes(record, news.text.encode())
    if not archive.record_path(record).exists():
        write_bytes(archive.record_path(record), content)

    study_file = _study_file(source.path)
    shown = show_run(folder, outputs, content, news.text.encode())
    notes = [*changes.reminders(questions, digest.attention), *news.alerts]
    if shown != folder:
        notes.append(
            f"{WARNING}{folder} could not be replaced and is out of date, probably because a file "
            f"in it is open. This run is in {shown}. Close the file, and the next run moves back."
        )
        folder = shown
    # The report is in place, so nothing from here on may be told as a failed run.
    try:
        if last is None or (last.record, last.study_file) != (record, study_file):
            same = last and last.record == record
            time = last.time if last and same else now.isoformat(timespec="seconds")
            archive.log(Entry(time, record, study_file))
        notes += _missing_pdf(graph)
        graph.workspace.prune(graph.paths())
    except OSError as error:
        notes.append(
            f"{WARNING}the report is new, but logging the run or tidying up failed "
            f"({describe(error)}). The next run tries again."
        )
    counts = {"item": digest.items, "new cycle": digest.actions, "warning": digest.warnings}
    counts |= {"open question": len(digest.questions)} if digest.questions else {}
    summary = ", ".join(counted(number, noun) for noun, number in counts.items())
    pdf = [f"PDF:     {folder / 'report.pdf'}"] if "report.pdf" in outputs else []
    paths = [f"Changes: {folder / CHANGES}", *pdf, f"Report:  {folder / 'report.html'}"]
    return "\n".join([f"Run {manifest.run} of '{name}' is complete: {summary}.", *notes, *paths])


def collect_outputs(graph: JobGraph, stages: Iterable[str] = STAGES) -> dict[str, tuple[Path, str]]:
    """The path and hash of each file that the run's jobs wrote for the report's folder."""
    outputs = {}
    for folder in (folder for stage in stages for folder in graph.folders(stage)):
        for name, digest in load(Finished, folder / RESULT).files.items():
            path = folder / OUT / name
            if not path.exists() or file_hash(path) != digest:
                (folder / RESULT).unlink()
                raise RelpipeError(f"{path} was changed or deleted. Run again to make it anew.")
            outputs[name] = (path, digest)
    return dict(sorted(outputs.items()))


def revised_calendar(
    graph: JobGraph, outputs: dict[str, tuple[Path, str]], archive: Archive, before: Manifest | None
) -> dict[str, tuple[Path, str]]:
    """The calendar among `outputs`, as the next revision of an archived run's."""
    if CALENDAR not in outputs:
        return {}
    earlier = before.outputs.get(CALENDAR) if before else None
    content = revised(outputs[CALENDAR][0].read_bytes(), archive.read(earlier) if earlier else b"")
    write_bytes(path := graph.folders("results")[0] / CALENDAR, content)
    return {CALENDAR: (path, bytes_hash(content))}


def software_of(graph: JobGraph) -> dict[str, str]:
    """The version of everything that a finished run's bytes depend on."""
    found = versions() | machine()
    for folder in graph.folders("pdf"):
        found |= load(PdfOutput, folder / OUTPUT).typesetting
    return found


def _study_file(path: Path) -> str:
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # On Windows no relative path leads to another drive.
        return path.absolute().as_posix()


def _archive_run(
    archive: Archive,
    source: StudyFile,
    graph: JobGraph,
    outputs: dict[str, tuple[Path, str]],
    digest: Digest,
) -> Manifest:
    def keep(content: bytes) -> str:
        archive.store(sha256 := bytes_hash(content), content)
        return sha256

    snapshot, orders = graph.snapshot, graph.ingest / ORDERS
    files = {sha256: graph.workspace.input(sha256) for sha256 in snapshot.inputs.values()}
    files |= {sha256: path for path, sha256 in outputs.values()}
    side_by_side(partial(archive.store, *file) for file in files.items())
    return Manifest(
        format=FORMAT,
        run=graph.run_id,
        study=ArchivedStudy(
            name=graph.study.study.name,
            file=source.path.name,
            sha256=keep(source.content),
            resolved_sha256=keep(published(snapshot.resolved)),
        ),
        seed=graph.study.study.seed,
        patterns={pattern: list(found) for pattern, found in snapshot.files.items()},
        inputs=snapshot.inputs,
        sources=digest.sources,
        outputs={name: sha256 for name, (_, sha256) in outputs.items()},
        failures_sha256=keep(FAILURE_LIST.dump_json(digest.failures) + b"\n"),
        orders_sha256=keep(orders.read_bytes()) if graph.study.history else None,
        versions=software_of(graph),
    )


def _missing_pdf(graph: JobGraph) -> Iterator[str]:
    for folder in graph.folders("pdf"):
        for warning in load(PdfOutput, folder / OUTPUT).notices:
            # The next run must try again, since Pango and fonts are not part of the job's key.
            (folder / RESULT).unlink()
            yield warning.message
