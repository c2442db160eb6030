"""What a stage is given: its declared part of the study, its files, and earlier outputs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic_core import to_json

from relpipe.display import Unit
from relpipe.pipeline.catalogue import EVERYTHING, HISTORY, STAGES, maker
from relpipe.pipeline.csv_text import write_csv
from relpipe.pipeline.packs import Packs, write_pack
from relpipe.pipeline.starts import in_hours, needs_rates
from relpipe.pipeline.storage import KEY_LENGTH, bytes_hash, load, write_bytes
from relpipe.pipeline.workspace import OUT, OUTPUT, RESULT, TASK, Workspace
from relpipe.records.base import OutputT, plain
from relpipe.records.history import ItemHistory
from relpipe.records.questions import Confirmed
from relpipe.records.run import Finished, Task
from relpipe.study.base import Written, written_item
from relpipe.study.equipment import Equipment
from relpipe.study.root import Study

SHEETS = "sheets"
_ITEM_RECORDS_KEPT = 2048
"""All of a plant's, but not all of a fleet's, which would take gigabytes."""
Columns = Mapping[str, Iterable[Any]]
_Row = TypeVar("_Row")


@dataclass(frozen=True)
class InputFile:
    """An input by the name that the user knows, and the path of the run's own copy."""

    name: str
    path: Path


class Job:
    """One job of a stage. Whatever the catalogue does not declare for it raises LookupError."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.workspace = Workspace(folder.parent.parent)
        self.task = load(Task, folder / TASK)
        self.stage = STAGES[self.task.stage]
        self.history_keys: dict[str, str] = {}
        self._parts: dict[type, list[Any]] = {}
        after, folder_of = self.task.after, self.workspace.job

        @cache
        def packs(stage: str) -> Packs:
            return Packs(folder_of(stage, key) for key in after[stage])

        def item(kind: type[OutputT], key: str) -> OutputT:
            return kind.model_validate_json(packs(maker(kind.stage))[key])

        self._item: Callable[..., Any] = lru_cache(_ITEM_RECORDS_KEPT)(item)

    @cached_property
    def _whole(self) -> Study:
        return Study.model_validate(self.task.study)

    @cached_property
    def study(self) -> Study:
        """The declared sections of the study. For its equipment, see `items`."""
        sections = self.stage.sections
        return self._whole if EVERYTHING in sections else self._whole.only(sections)

    @property
    def confirmed(self) -> Confirmed:
        """The study's answers to questions, which every stage may read."""
        return self._whole.confirmed

    def written_keys(self, item_id: str) -> Written:
        """An item's declared keys as text, which alone shows how a number was spelled."""
        return written_item(self.task.study, item_id)

    @cached_property
    def items(self) -> dict[str, Equipment]:
        """Every item in the study's order, declared or found in the history, with its own keys.

        After ingest, what the study writes in starts is hours on the item's clock.
        """
        study, keys = self._whole, self.stage.item_keys
        every = {name: study.equipment.get(name, study.defaults) for name in self.task.items}
        for name, item in every.items() if HISTORY in self.stage.needs else ():
            if needs_rates(item):
                every[name] = in_hours(item, self.read(ItemHistory, name))
        whole = EVERYTHING in self.stage.sections
        return every if whole else {name: item.only(keys) for name, item in every.items()}

    @property
    def defaults(self) -> Equipment:
        """The declared keys of an item that only the history names."""
        return self._whole.defaults.only(self.stage.item_keys)

    def find(self, kind: type[OutputT], item_id: str | None = None) -> OutputT | None:
        """An earlier stage's output, for the plant or for one item; None where it was skipped."""
        if item_id is None:
            return next(iter(self.parts(kind)), None)
        keys = self.task.item_keys.get(self._declared(kind.stage))
        return self._item(kind, keys[item_id]) if keys else None

    def read(self, kind: type[OutputT], item_id: str | None = None) -> OutputT:
        """The output of an earlier stage that must have run."""
        if (found := self.find(kind, item_id)) is None:
            raise LookupError(f"stage '{self.stage.name}' needs '{kind.stage}', which did not run")
        return found

    def parts(self, kind: type[OutputT]) -> list[OutputT]:
        """The output of each part of an earlier stage."""
        if kind not in self._parts:
            self._parts[kind] = [load(kind, each / OUTPUT) for each in self._folders(kind.stage)]
        return list(self._parts[kind])

    def written(self, stage: str) -> dict[str, Path]:
        """The files that an earlier stage wrote, by their name in the report's folder."""
        return {
            name: folder / OUT / name
            for folder in self._folders(stage)
            for name in load(Finished, folder / RESULT).files
        }

    def files(self, pattern: str) -> list[InputFile]:
        """The files that a path or glob of the study stands for, sorted by name."""
        found = self.task.files[pattern]
        return [InputFile(name, self.workspace.input(sha)) for name, sha in found.items()]

    def write(self, name: str, content: bytes) -> None:
        """Write a file for the report's folder."""
        write_bytes(self.folder / OUT / name, content)

    def write_table(self, name: str, columns: Columns, *, sheet: bool = True) -> None:
        """Write tables/<name>.csv and, with `sheet`, a sheet of the workbook. None is empty."""
        lists = {c: each if hasattr(each, "tolist") else list(each) for c, each in columns.items()}
        if sheet:
            write_bytes(self.folder / SHEETS / f"{name}.json", to_json(plain(lists)))
        write_csv(self.folder / OUT / "tables" / f"{name}.csv", lists)

    def write_rows(
        self, name: str, rows: Iterable[_Row], cells: Callable[[_Row], Mapping[str, object]]
    ) -> None:
        """Like `write_table`, from each row's cells by caption. No rows give no table."""
        if table := [cells(row) for row in rows]:
            self.write_table(
                name, {caption: [row[caption] for row in table] for caption in table[0]}
            )

    def write_tuples(
        self, name: str, captions: Sequence[str], rows: Sequence[Sequence[object]]
    ) -> None:
        """Like `write_table`, from rows of cells in the order of the captions."""
        self.write_table(name, {c: [row[at] for row in rows] for at, c in enumerate(captions)})

    def write_histories(self, histories: Mapping[str, ItemHistory]) -> None:
        """Keep each item's history under its own hash, from which later stages' keys start."""
        contents = {name: history.stored() for name, history in histories.items()}
        keys = self.history_keys = {n: bytes_hash(c)[:KEY_LENGTH] for n, c in contents.items()}
        write_pack(self.folder, {keys[name]: content for name, content in contents.items()})

    def sheets(self, stage: str) -> dict[str, Path]:
        """The file with the columns of each table that an earlier stage wrote for the workbook."""
        paths = (path for f in self._folders(stage) for path in sorted(f.glob(f"{SHEETS}/*.json")))
        return {path.stem: path for path in paths}

    def _declared(self, stage: str) -> str:
        if stage not in self.stage.needs:
            raise LookupError(f"stage '{self.stage.name}' does not declare '{stage}' in needs")
        return stage

    def _folders(self, stage: str) -> list[Path]:
        return [self.workspace.job(stage, k) for k in self.task.jobs.get(self._declared(stage), [])]


@dataclass(frozen=True)
class ItemJob:
    """One item of a stage that works item by item."""

    id: str
    item: Equipment
    history: ItemHistory
    study: Study
    plots: bool
    """Whether to add what only the item's pages show. That changes none of its results."""
    _batch: Job

    @property
    def confirmed(self) -> Confirmed:
        """The study's answers to questions."""
        return self._batch.confirmed

    @property
    def unit(self) -> Unit:
        """The unit in which its ages and intervals are told."""
        return self.history.shown_in(self.study.study.time_unit)

    @property
    def written_keys(self) -> Written:
        """The item's declared keys as text."""
        return self._batch.written_keys(self.id)

    def read(self, kind: type[OutputT]) -> OutputT:
        """What an earlier stage found for this item."""
        return self._batch.read(kind, self.id)

    def find(self, kind: type[OutputT]) -> OutputT | None:
        """What an earlier stage found for the whole plant; None where it was skipped."""
        return self._batch.find(kind)
