"""The report's folder: what it holds, and how a run takes its place."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from relpipe.archive.store import Archive
from relpipe.archive.swap import replace_folder
from relpipe.pipeline.storage import bytes_hash, file_hash, replacing, side_by_side, write_bytes

REPORTS = Path("reports")
MANIFEST, CHANGES = "manifest.json", "changes.md"
_OWN = {"report.html", "report.pdf", "results.json", "plan.xlsx", "plan.ics", "charts", "tables"}
_OFFICE_LOCK = "~$"
"""Excel keeps a file with this prefix beside each workbook that is open."""
_MOST_BESIDE = 5


def show_run(
    folder: Path, outputs: Mapping[str, tuple[Path, str]], manifest: bytes, changes: bytes
) -> Path:
    """Put a run into its folder or, where an open file holds that, beside it. Returns which."""
    hashes = {name: digest for name, (_, digest) in outputs.items()}
    hashes[MANIFEST] = bytes_hash(manifest)
    files = {name: path for name, (path, _) in outputs.items()}
    refusals: list[OSError] = []
    for place in (folder, *beside(folder)):
        try:
            if any(folder_faults(place, hashes)):
                _replace_report(place.resolve(), files, {MANIFEST: manifest, CHANGES: changes})
            else:
                write_bytes(place / CHANGES, changes)
        except (PermissionError, shutil.Error) as error:
            if not place.exists() or not _is_held(error):
                raise
            refusals.append(error)
        else:
            for other in beside(folder):
                if other != place and other.exists():
                    _clear(other)
            return place
    raise refusals[0]


def beside(folder: Path) -> list[Path]:
    """The folders that stand in for one that is held open. None is another study's."""
    names = [f"{folder.name} (new{f' {n}' if n > 1 else ''})" for n in range(1, _MOST_BESIDE + 1)]
    base = folder.parent.parent
    return [folder.with_name(name) for name in names if not Archive.of(name, base).root.exists()]


def folder_faults(folder: Path, hashes: Mapping[str, str]) -> Iterator[str]:
    """How a report's folder differs from the files that it should hold."""
    for name, digest in hashes.items():
        if not (folder / name).is_file():
            yield f"{folder / name} is missing"
        elif file_hash(folder / name) != digest:
            yield f"{folder / name} has been altered"
    for path in sorted([*(folder / own for own in _OWN), *folder.glob("*/*")]):
        below = path.relative_to(folder)
        if (
            below.parts[0] in _OWN
            and path.is_file()
            and below.as_posix() not in hashes
            and not path.name.startswith(_OFFICE_LOCK)
        ):
            yield f"{path} is not part of the run"


def _replace_report(folder: Path, files: dict[str, Path], texts: dict[str, bytes]) -> None:
    def left_behind(at: str, names: list[str]) -> set[str]:
        locks = {name for name in names if name.startswith(_OFFICE_LOCK)}
        return locks | _OWN | texts.keys() if at == str(folder) else locks

    new = folder.with_name(f".{folder.name}.new")
    shutil.rmtree(new, ignore_errors=True)
    try:
        if folder.exists():
            # What a user has put beside the report stays there.
            shutil.copytree(folder, new, symlinks=True, ignore=left_behind)
        side_by_side(partial(_copy, path, new / name) for name, path in files.items())
        for name, content in texts.items():
            write_bytes(new / name, content)
        replace_folder(new, folder)
    finally:
        shutil.rmtree(new, ignore_errors=True)


def _copy(source: Path, target: Path) -> None:
    with replacing(target) as temporary:
        shutil.copyfile(source, temporary)


def _is_held(error: OSError) -> bool:
    """Whether access was refused. `copytree` gives its causes only as text."""
    refused = r"\[(Errno 13|WinError (5|32|33))\]"
    return isinstance(error, PermissionError) or bool(re.search(refused, str(error)))


def _clear(folder: Path) -> None:
    """Delete a stand-in's report. What is open goes another night, and a user's files stay."""
    for path in (folder / name for name in (*_OWN, CHANGES, MANIFEST)):
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
