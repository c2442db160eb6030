"""What a stage is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from relpipe.pipeline.csv_text import start_csv
from relpipe.pipeline.storage import Json, json_bytes, plain, read_json, write_bytes
from relpipe.pipeline.workspace import OUT, RESULT, TASK, Workspace
from relpipe.study.equipment import Equipment
from relpipe.study.root import Study

__all__ = ["HISTORY", "InputFile", "ItemJob", "Job", "Json", "Notice", "Outcome"]

HISTORY = "history"
SHEETS = "sheets"


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code for scripts, what it is about, and a sentence for the reader."""

    code: str
    subject: str
    message: str


@dataclass(frozen=True)
class Outcome:
    """What a stage found."""

    results: Json = field(default_factory=dict)
    """Merged into results.json, and so public."""
    detail: Json = field(default_factory=dict)
    """For later stages and the report."""
    warnings: list[Notice] = field(default_factory=list)
    histories: dict[str, Json] = field(default_factory=dict)
    """Each item's history. Only ingest gives these; later stages ask `Job.history`."""

    def record(self) -> Json:
        """The outcome as it is stored."""
        notices = [asdict(notice) for notice in self.warnings]
        record: Json = plain({"results": self.results, "detail": self.detail, "warnings": notices})
        return record

    @classmethod
    def read(cls, path: Path) -> "Outcome":
        """A stored outcome."""
        record = read_json(path)
        return cls(record["results"], record["detail"], [Notice(**w) for w in record["warnings"]])


@dataclass(frozen=True)
class InputFile:
    """An input by the name that the user knows, and the path of the run's own copy."""

    name: str
    path: Path


class Job:
    """One job of a stage: its declared part of the study, its files and earlier outcomes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.workspace = Workspace(folder.parent.parent)
        self.task = read_json(folder / TASK)
        self.part: int = self.task["part"]
        self.parts: int = self.task["parts"]
        self._outcomes: dict[str, list[Outcome]] = {}
        self._writing: list[Callable[[], None]] = []

    @cached_property
    def study(self) -> Study:
        """The study, with only the sections and item keys that the stage declares."""
        return Study.model_validate(self.task["study"])

    @cached_property
    def items(self) -> dict[str, Equipment]:
        """Every item in the study's order, whether it is declared or found in the history."""
        return {
            name: self.study.equipment.get(name, self.study.defaults) for name in self.task["items"]
        }

    def history(self, item_id: str) -> Json:
        """An item's history, as ingest gave it."""
        return read_json(self._item_path(HISTORY, item_id))

    def item_outcome(self, stage: str, item_id: str) -> Outcome:
        """What a per-item stage found for an item; empty where the stage was skipped."""
        if self._declared(stage) not in self.task["item_keys"]:
            return Outcome()
        return Outcome.read(self._item_path(stage, item_id))

    def outcome(self, stage: str) -> Outcome | None:
        """What an earlier stage found, or None where it was skipped."""
        return next(iter(self.outcomes(stage)), None)

    def outcomes(self, stage: str) -> list[Outcome]:
        """The outcome of each part of an earlier stage."""
        if stage not in self._outcomes:
            self._outcomes[stage] = [Outcome.read(f / RESULT) for f in self._folders(stage)]
        return self._outcomes[stage]

    def outputs(self, stage: str) -> dict[str, Path]:
        """The files that an earlier stage wrote, by their name in the report's folder."""
        return {
            name: folder / OUT / name
            for folder in self._folders(stage)
            for name in read_json(folder / RESULT)["files"]
        }

    def files(self, pattern: str) -> list[InputFile]:
        """The files that a path or glob of the study stands for, sorted by name."""
        found = self.task["files"][pattern]
        return [InputFile(name, self.workspace.input(sha)) for name, sha in found.items()]

    def write(self, name: str, content: bytes) -> None:
        """Write a file for the report's folder."""
        write_bytes(self.folder / OUT / name, content)

    def write_table(
        self, name: str, columns: Mapping[str, Iterable[Any]], *, sheet: bool = True
    ) -> None:
        """Write tables/<name>.csv and, with `sheet`, a sheet of the workbook.

        None is an empty cell, and text never becomes a formula.
        """
        lists = {
            caption: column if hasattr(column, "tolist") else list(column)
            for caption, column in columns.items()
        }
        if sheet:
            write_bytes(self.folder / SHEETS / f"{name}.json", json_bytes(plain(lists)))
        self._writing.append(start_csv(self.folder / OUT / "tables" / f"{name}.csv", lists))

    def finish_writing(self) -> None:
        """Wait until every table is on disk."""
        while self._writing:
            self._writing.pop()()

    def sheets(self, stage: str) -> dict[str, Json]:
        """The columns of each table that an earlier stage wrote for the workbook."""
        paths = (path for f in self._folders(stage) for path in sorted(f.glob(f"{SHEETS}/*.json")))
        return {path.stem: read_json(path) for path in paths}

    def _declared(self, stage: str) -> str:
        if stage not in self.task["needs"]:
            raise LookupError(f"stage '{self.task['stage']}' does not declare '{stage}' in needs")
        return stage

    def _folders(self, stage: str) -> list[Path]:
        keys = self.task["jobs"].get(self._declared(stage), [])
        return [self.workspace.job(stage, key) for key in keys]

    def _item_path(self, stage: str, item_id: str) -> Path:
        return self.workspace.item(stage, self.task["item_keys"][self._declared(stage)][item_id])


@dataclass(frozen=True)
class ItemJob:
    """One item of a per-item stage."""

    _batch: Job
    id: str

    @property
    def study(self) -> Study:
        """The declared sections of the study. Its equipment is this batch's: use `item`."""
        return self._batch.study

    @property
    def item(self) -> Equipment:
        """The item's declared keys, with the defaults merged."""
        return self._batch.items[self.id]

    @cached_property
    def history(self) -> Json:
        """The item's history."""
        return self._batch.history(self.id)

    def outcome(self, stage: str) -> Outcome:
        """What an earlier per-item stage found for this item; empty where it was skipped."""
        return self._batch.item_outcome(stage, self.id)
