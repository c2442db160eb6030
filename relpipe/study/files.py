"""The files that a study names, and a walk over its values to find them."""

import glob
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from relpipe.study.base import KeyPath, suggest


def walk(value: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, object]]:
    """Every value in a validated section, with its path of study keys."""
    yield path, value
    if isinstance(value, BaseModel):
        for name, info in type(value).model_fields.items():
            yield from walk(getattr(value, name), (*path, info.alias or name))
    elif isinstance(value, dict):
        for key, member in value.items():
            yield from walk(member, (*path, key))
    elif isinstance(value, tuple | list):
        for index, member in enumerate(value):
            yield from walk(member, (*path, index))


def find_files(pattern: str, folder: Path) -> dict[str, Path]:
    """The files of a path, folder or glob, by their name relative to the study's folder.

    Raises ValueError where there is none, since a missing export is not an empty one.
    """
    written = pattern if _exists(folder / pattern) else pattern.replace("\\", "/")
    target = folder / written
    if _exists(target) and not target.is_dir():
        return {Path(written).as_posix(): target}
    search = f"{glob.escape(written)}/**" if _exists(target) else written
    names = glob.glob(search, root_dir=folder, recursive=True)  # noqa: PTH207 (takes ../ and /)
    found = {
        name: folder / name
        for name in sorted(Path(name).as_posix() for name in names)
        # Excel keeps a lock file, ~$name, beside an open workbook.
        if (folder / name).is_file() and not Path(name).name.startswith("~$")
    }
    if found:
        return found
    beside = target.parent
    neighbours = sorted(path.name for path in beside.glob("*.*")) if _exists(beside) else []
    hint = suggest(target.name, neighbours) or "; paths are relative to the study file"
    raise ValueError(f"no file matches '{pattern}'{hint}")


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
