"""From a study file to a validated study, or to all of its errors at once."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from relpipe.errors import InputError
from relpipe.study.accepted import ACCEPTED, accepted_path, read_accepted
from relpipe.study.base import FilePattern, KeyPath, Known, Problem, Section, Written
from relpipe.study.equipment import Equipment, with_defaults
from relpipe.study.files import find_files, walk
from relpipe.study.messages import reword
from relpipe.study.portable import name_fault, on_windows, snakemake_faults
from relpipe.study.root import FORMAT, Study
from relpipe.study.workload import futile_work
from relpipe.study.yaml_text import MAX_BYTES, Document, UnreadableError, read_document

MAX_SHOWN = 50
BARE: Written = {"relpipe": str(FORMAT), "study": {"name": "unnamed"}}
"""The least that validates, to which single sections can be added."""


@dataclass(frozen=True)
class StudyFile:
    """A study that has passed every check that needs no export to be read."""

    path: Path
    content: bytes
    resolved: dict[str, Any]
    """The study as text values, with aliases, overrides and defaults applied."""
    study: Study
    files: dict[str, dict[str, Path]]
    """For each path or glob in the study, and for its accepted plan, the files by name."""
    document: Document

    def cautions(self) -> Iterator[str]:
        """What works here, but would not under bare Snakemake or on Windows."""
        faults = list(snakemake_faults(self.content))
        if fault := name_fault(self.study.study.name):
            faults.append(_locate(self.document, Problem(("study", "name"), fault)))
        yield from (f"{self.path}:{line}: {message}" for line, message in faults[:MAX_SHOWN])

    def check_items(self, items: Collection[str]) -> None:
        """Check what depends on the items, once the history has said which there are."""
        problems = list(futile_work(self.study, items))
        if not self.study.equipment:  # Otherwise loading has checked the names that refer to them.
            problems += _references(self.study, _known(self.resolved, items))
        _refuse(self.path, [_locate(self.document, problem) for problem in problems])


def load_study(path: Path, overrides: Mapping[str, Any] | None = None) -> StudyFile:
    """Read and check a study. Raises InputError with one line for each fault."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        document = read_document(content)
    except OSError as error:
        raise InputError(f"{path}: cannot read the study: {error.strerror}") from None
    except UnreadableError as error:
        raise InputError(f"{path}:{error.line}: {error}") from None
    if not isinstance(document.data, dict):
        raise InputError(f"{path}:1: a study starts with 'relpipe: 1' and 'study: {{name: ...}}'")

    written = _overridden(document.data, _as_text(overrides or {}))
    resolved = _resolve(written)
    study, problems = _validate(resolved)
    problems += _check_defaults(written, merged="defaults" not in resolved)
    if on_windows() and (fault := name_fault(study.study.name)):
        problems.append(Problem(("study", "name"), fault))
    equipment = resolved.get("equipment")
    items = equipment if isinstance(equipment, dict) and equipment else None
    if items is None and not {"history", "equipment"} & resolved.keys():
        items = {}
    problems += _references(study, _known(resolved, items))
    files = {}
    for at, value in walk(study):
        if isinstance(value, FilePattern):
            try:
                files[str(value)] = find_files(value, path.parent)
            except ValueError as error:
                problems.append(Problem(at, str(error)))
    _refuse(path, document.repeats + [_locate(document, problem) for problem in problems])
    if (accepted := accepted_path(path)).exists() or accepted.is_symlink():
        read_accepted(accepted)
        files[ACCEPTED] = {accepted.name: accepted}
    return StudyFile(path, content, resolved, study, files, document)


def load_name(path: Path) -> str | None:
    """The name of a study that need not be valid, or None where it cannot be read."""
    try:
        return str(read_document(path.read_bytes()).data["study"]["name"])
    except (OSError, UnreadableError, KeyError, TypeError):
        return None


def _as_text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _as_text(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(member) for member in value]
    return None if value is None else str(value)


def _overridden(data: Any, overrides: Any) -> Any:
    if not (isinstance(data, dict) and isinstance(overrides, dict)):
        return overrides
    return data | {key: _overridden(data.get(key), value) for key, value in overrides.items()}


def _resolve(written: dict[str, Any]) -> dict[str, Any]:
    """Merge the defaults into the items. A bare heading is a section with nothing set."""
    headings = Study.model_fields.keys() - {"relpipe", "history"}
    data: dict[str, Any] = {
        key: {} if value is None and key in headings else value for key, value in written.items()
    }
    equipment = data.get("equipment")
    if isinstance(equipment, dict) and equipment:
        defaults = data.pop("defaults", {})
        data["equipment"] = {
            name: with_defaults({} if item is None else item, defaults)
            for name, item in equipment.items()
        }
    return data


def _validate(data: dict[str, Any]) -> tuple[Study, list[Problem]]:
    """The study without its faulty sections, so that the sound ones can be checked further."""
    try:
        return Study.model_validate(data), []
    except ValidationError as failure:
        errors = failure.errors()
    faulty = {error["loc"][0] for error in errors}
    sound = {key: value for key, value in data.items() if key not in faulty}
    # A list whose entries fail is also reported as too short, which would mislead.
    parents = {error["loc"][:depth] for error in errors for depth in range(len(error["loc"]))}
    errors = [e for e in errors if not (e["type"] == "too_short" and e["loc"] in parents)]
    return Study.model_validate(BARE | sound), [reword(error, Study, data) for error in errors]


def _check_defaults(written: dict[str, Any], merged: bool) -> Iterator[Problem]:
    defaults = written.get("defaults") or {}
    for key in ("name", "tags"):
        if isinstance(defaults, dict) and key in defaults:
            yield Problem(("defaults", key), f"'{key}' belongs to one item; set it under equipment")
    if not merged:
        return
    try:
        Equipment.model_validate(defaults)
    except ValidationError as failure:
        for error in failure.errors():
            # The items may complete what the defaults leave open, so only single values count.
            if error["type"] == "extra_forbidden" or not isinstance(error["input"], dict):
                problem = reword(error, Equipment, defaults)
                yield Problem(("defaults", *problem.path), problem.message)


def _known(data: dict[str, Any], items: Collection[str] | None) -> Known:
    def names(section: str, key: str) -> list[str]:
        value = data[section].get(key) if isinstance(data.get(section), dict) else None
        return list(value) if isinstance(value, dict) else []

    programmes = names("programmes", "compare")
    if isinstance(data.get("programmes"), dict) and "search" in data["programmes"]:
        programmes.append("best")
    return Known(items, dict.fromkeys(names("diagram", "blocks")), programmes, list(data))


def _references(study: Study, known: Known) -> Iterator[Problem]:
    for path, value in walk(study):
        if isinstance(value, Section):
            for problem in value.problems(known):
                yield Problem((*path, *problem.path), problem.message)


def _locate(document: Document, problem: Problem) -> tuple[int, str]:
    """The line to look at. What an item took from the defaults is reported there, once."""
    path: KeyPath = problem.path
    inherited = ("defaults", *path[2:])
    if path[:1] == ("equipment",) and path not in document.lines and inherited in document.lines:
        path = inherited
    line = next(
        document.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in document.lines
    )
    where = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)
    return line, f"{where[1:]}: {problem.message}" if path else problem.message


def _refuse(path: Path, faults: Iterable[tuple[int, str]]) -> None:
    ordered = sorted(dict.fromkeys(faults), key=lambda fault: fault[0])
    lines = [f"{path}:{line}: {message}" for line, message in ordered]
    if len(lines) > MAX_SHOWN:
        lines[MAX_SHOWN:] = [f"{path}: and {len(lines) - MAX_SHOWN:,} more"]
    if lines:
        raise InputError("\n".join(lines))
