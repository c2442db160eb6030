"""Setting up a folder in which `snakemake --configfile plant.yaml` works."""

import filecmp
import re
import shutil
import uuid
from pathlib import Path

from relpipe.errors import InputError
from relpipe.pipeline import packaged
from relpipe.study.loader import load_study
from relpipe.study.schema import schema_text

STUDY, SCHEMA = "plant.yaml", "study.schema.json"
_IGNORED_BY_GIT = "reports/\narchive/\n.relpipe/\n.snakemake/\n"

_ID = re.compile(r"^  id: plant-\w+  #[\w :]*$", re.MULTILINE)
Content = str | Path
"""The text of a file, or the file to copy."""


def initialise(folder: Path, export: Path | None, encoding: str | None = None) -> list[Path]:
    """Write a study for `export`, or the example plant, and return the new files.

    Nothing is ever overwritten: if one of the files exists with other content, none is written.
    """
    study, inputs = _example() if export is None else _for_export(folder, export, encoding)
    study = re.sub(r"^study:\n", rf"\g<0>{_id_line(folder / STUDY)}\n", study, count=1, flags=re.M)
    files: dict[str, Content] = {
        STUDY: f"# yaml-language-server: $schema={SCHEMA}\n{study}",
        **inputs,
        SCHEMA: schema_text(),
        "Snakefile": packaged.STUB_SNAKEFILE,
        "profiles/default/config.yaml": packaged.PROFILES / "default" / "config.yaml",
    }
    try:
        if not _taken(folder / ".gitignore"):
            files[".gitignore"] = _IGNORED_BY_GIT
        present = [name for name in files if _taken(folder / name)]
        if others := [name for name in present if not _holds(folder / name, files[name])]:
            raise InputError(
                f"{folder} already has {', '.join(others)}, and init never overwrites a file. "
                "Nothing was written; choose another folder, or move what is in the way"
            )
        return [_create(folder / name, files[name]) for name in files if name not in present]
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror}") from None


def _id_line(study: Path) -> str:
    """A new id, unless an earlier init has already given this folder's study one."""
    earlier = _ID.search(study.read_text("utf-8", "replace")) if study.is_file() else None
    return (
        earlier[0]
        if earlier
        else f"  id: plant-{uuid.uuid4().hex[:12]}  # keep it: calendars know the plant by it"
    )


def _example() -> tuple[str, dict[str, Content]]:
    inputs = load_study(packaged.EXAMPLE).files.values()
    study = packaged.EXAMPLE.read_text(encoding="utf-8").replace("../data/", "data/")
    return study, {name.removeprefix("../"): path for each in inputs for name, path in each.items()}


def _for_export(folder: Path, export: Path, encoding: str | None) -> tuple[str, dict[str, Content]]:
    """An export that lies in the folder stays where it is; any other is copied to data/."""
    from relpipe.starter.draft import draft_study
    from relpipe.starter.survey import survey

    found = survey(export, encoding)
    place, home = export.parent.resolve() / export.name, folder.resolve()
    inside = place.is_relative_to(home)
    file = place.relative_to(home).as_posix() if inside else f"data/{export.name}"
    return draft_study(found, "plant", file), {} if inside else {file: export}


def _taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _holds(path: Path, content: Content) -> bool:
    if not path.is_file():
        return False
    if isinstance(content, Path):
        return filecmp.cmp(path, content, shallow=False)
    return path.read_bytes() == content.encode()


def _create(path: Path, content: Content) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        try:
            if isinstance(content, Path):
                with content.open("rb") as original:
                    shutil.copyfileobj(original, file)
            else:
                file.write(content.encode())
            file.flush()
        except OSError:
            path.unlink()  # Half a file would block the next attempt.
            raise
    return path
