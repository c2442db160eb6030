"""Finds the archived run that a user means."""

import json
from dataclasses import dataclass
from pathlib import Path

from relpipe.archive.folder import MANIFEST, REPORTS, beside
from relpipe.archive.store import FOLDER, Archive, DamagedError, record_name
from relpipe.errors import InputError
from relpipe.study.loader import load_name


@dataclass(frozen=True)
class ArchivedRun:
    """A run in an archive, and the folder in which it should be on show, if any."""

    archive: Archive
    record: str
    report: Path | None = None


def find_runs(target: str | None) -> list[ArchivedRun]:
    """The runs meant by a run's id, a study's name or file, a report's folder or a manifest."""
    if target is None:
        runs = [_latest(log.parent.name) for log in sorted(Path(FOLDER).glob("*/runs.log"))]
        if not runs:
            raise InputError(f"There is no {FOLDER} here; go to the folder where the run was made.")
        return runs
    path = Path(target)
    if path.is_file() and path.parent.name == "runs":
        return [ArchivedRun(Archive(path.parent.parent), path.stem)]
    if path.is_file() and path.name != MANIFEST and path.suffix != ".html":
        return [_latest(load_name(path) or target)]
    folder = path.parent if path.is_file() else path
    if (folder / MANIFEST).is_file():
        return [_of_report(folder)]
    if folder.is_dir() and folder.parent.name in (REPORTS.name, FOLDER):
        return [_latest(folder.name, folder.parent.parent)]
    records = sorted(Path(FOLDER).glob("*/runs/*.json"))
    found = [p for p in records if len(target) >= 6 and p.stem.startswith(target)]
    return [ArchivedRun(Archive(p.parent.parent), p.stem) for p in found] or [_latest(target)]


def _latest(name: str, base: Path = Path()) -> ArchivedRun:
    archive = Archive.of(name, base)
    entries = archive.entries()
    if not entries:
        raise InputError(f"'{name}' is not an archived run, study or report in this folder")
    usual = base / REPORTS / name
    shown = (each for each in beside(usual) if _shows(each, archive, entries[-1].record))
    report = next(shown, usual)
    return ArchivedRun(archive, entries[-1].record, report if report.exists() else None)


def _shows(folder: Path, archive: Archive, record: str) -> bool:
    files = folder / MANIFEST, archive.record_path(record)
    return all(map(Path.is_file, files)) and files[0].read_bytes() == files[1].read_bytes()


def _of_report(folder: Path) -> ArchivedRun:
    """The archived run that a report's folder, or a copy of it, claims to be."""
    content = (folder / MANIFEST).read_bytes()
    try:
        record, name = record_name(content), json.loads(content)["study"]["name"]
    except (ValueError, KeyError, TypeError):
        raise DamagedError(f"{folder / MANIFEST} has been altered") from None
    near = folder.absolute().parent.parent
    archive = Archive.of(name, Path() if Archive.of(name).root.exists() else near)
    if not archive.record_path(record).exists():
        raise DamagedError(
            f"{folder / MANIFEST} matches no run in {archive.root}: "
            "it has been altered, or the archive is elsewhere"
        )
    return ArchivedRun(archive, record, folder)
