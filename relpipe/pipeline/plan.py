"""From a study to jobs, each named by a hash of everything that it may read."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from relpipe.errors import InputError
from relpipe.pipeline.catalogue import STAGES
from relpipe.pipeline.job import HISTORY
from relpipe.pipeline.software import versions
from relpipe.pipeline.stage import Stage
from relpipe.pipeline.storage import Json, content_key, json_bytes, read_json, write_bytes
from relpipe.pipeline.workspace import RESULT, TASK, Workspace
from relpipe.study.base import FilePattern
from relpipe.study.files import walk
from relpipe.study.loader import BARE, StudyFile
from relpipe.study.root import Study

ITEMS_PER_BATCH = 256
EVERYTHING = "*"


@dataclass(frozen=True)
class Snapshot:
    """All that a run's results depend on, but for the software."""

    resolved: Json
    files: dict[str, dict[str, str]]
    """For each path or glob of the study, the hash of each of its files by name."""

    @classmethod
    def take(cls, source: StudyFile, workspace: Workspace) -> "Snapshot":
        """Copy the study's inputs into the work folder."""
        for found in source.files.values():
            for name, path in found.items():
                try:
                    path.open("rb").close()
                except OSError as error:
                    raise InputError(f"{name}: cannot read the file: {error.strerror}") from None
        files = {
            pattern: {name: workspace.keep_input(path) for name, path in found.items()}
            for pattern, found in source.files.items()
        }
        return cls(source.resolved, files)

    @property
    def inputs(self) -> dict[str, str]:
        """The hash of each input by name."""
        return {name: sha for found in self.files.values() for name, sha in found.items()}


class Plan:
    """The jobs of one run. Ingest is planned first, and the rest from the histories it finds."""

    def __init__(self, snapshot: Snapshot, workspace: Workspace) -> None:
        self.snapshot = snapshot
        self.workspace = workspace
        self.study = Study.model_validate(snapshot.resolved)
        self.run_id = content_key([snapshot.resolved, snapshot.files, versions()])[:12]
        self.jobs: dict[str, list[str]] = {}
        """The keys of each planned stage's jobs, in the order in which the stages run."""
        self.item_keys: dict[str, dict[str, str]] = {}
        self._batches: list[list[str]] = []
        sections = {name: value for name, value in self.study if name != "equipment"}
        self._patterns = [
            (path[0], str(value))
            for path, value in walk(sections)
            if isinstance(value, FilePattern)
        ]
        self._add_stage(STAGES["ingest"])
        self.ingest = self.folders("ingest")[0]

    @property
    def items(self) -> list[str]:
        """The ids of the items; empty until `complete` has run."""
        return list(self.item_keys.get(HISTORY, ()))

    def complete(self) -> None:
        """Plan the stages after ingest, which must have run."""
        if HISTORY in self.item_keys:
            return
        self.item_keys[HISTORY] = read_json(self.ingest / RESULT)["histories"]
        self._batches = batches(self.items)
        for stage in STAGES.values():
            if stage.name not in self.jobs and stage.when(self.study):
                (self._add_per_item if stage.per_item else self._add_stage)(stage)

    def folders(self, stage: str | None = None) -> list[Path]:
        """The folders of one stage's jobs, or of all."""
        stages = self.jobs if stage is None else [stage]
        return [self.workspace.job(name, key) for name in stages for key in self.jobs.get(name, [])]

    def paths(self) -> set[Path]:
        """Everything in the work folder that this run uses."""
        items = (
            self.workspace.item(s, k) for s, keys in self.item_keys.items() for k in keys.values()
        )
        return {*self.folders(), *items, *map(self.workspace.input, self.snapshot.inputs.values())}

    def _add_stage(self, stage: Stage) -> None:
        task = self._task(stage, self.items if stage.needs or stage.item_keys else [])
        if stage.stamped:
            task["stamp"] = {"run": self.run_id, "inputs": self.snapshot.inputs}
        parts = stage.parts(self.study)
        after = {need: self.jobs[need] for need in stage.needs if need in self.jobs}
        self.jobs[stage.name] = [
            self._write(task | {"part": part, "parts": parts}, after) for part in range(parts)
        ]

    def _add_per_item(self, stage: Stage) -> None:
        shared = content_key(self._task(stage, []))
        needs = [need for need in stage.needs if need in self.item_keys]
        keys = self.item_keys[stage.name] = {
            name: content_key(
                [shared, name, self._item(stage, name), [self.item_keys[n][name] for n in needs]]
            )
            for name in self.items
        }
        self.jobs[stage.name] = []
        for index, batch in enumerate(self._batches):
            task = self._task(stage, batch) | {"keys": {name: keys[name] for name in batch}}
            after = {need: [self.jobs[need][index]] for need in needs if need != HISTORY}
            self.jobs[stage.name].append(self._write(task, after))

    def _task(self, stage: Stage, items: list[str]) -> Json:
        whole = self.snapshot.resolved
        study = whole if EVERYTHING in stage.sections else BARE | _select(whole, stage.sections)
        if study is not whole:
            study["study"] = BARE["study"] | study["study"]  # type: ignore[operator]
            declared = whole.get("equipment")
            if stage.item_keys and declared:
                names = declared if stage.name == "ingest" else items
                study["equipment"] = {name: self._item(stage, name) for name in names}
            elif stage.item_keys:
                study["defaults"] = _select(whole.get("defaults", {}), stage.item_keys)
        patterns = [pattern for section, pattern in self._patterns if section in study]
        return {
            "stage": stage.name,
            "software": content_key(versions()),
            "study": study,
            "items": items,
            "files": {pattern: self.snapshot.files[pattern] for pattern in patterns},
            "needs": stage.needs,
            "jobs": {
                n: self.jobs[n] for n in stage.needs if n in self.jobs and n not in self.item_keys
            },
            "item_keys": {
                need: {name: self.item_keys[need][name] for name in items}
                for need in stage.needs
                if need in self.item_keys
            },
            "part": 0,
            "parts": 1,
        }

    def _item(self, stage: Stage, name: str) -> Json:
        whole = self.snapshot.resolved
        item = whole.get("equipment", {}).get(name, whole.get("defaults", {}))
        return _select(item, stage.item_keys)

    def _write(self, task: Json, after: dict[str, list[str]]) -> str:
        key = content_key(task)
        path = self.workspace.job(task["stage"], key) / TASK
        content = json_bytes(task | {"after": after})
        if not path.exists() or path.read_bytes() != content:
            write_bytes(path, content)
        return key


def batches(items: list[str]) -> list[list[str]]:
    """Split items by a hash of their id, so that a new item changes one batch alone."""
    count = 1 if len(items) <= 8 else 2
    while count * ITEMS_PER_BATCH < len(items):
        count *= 2
    groups: list[list[str]] = [[] for _ in range(count)]
    for name in sorted(items):
        groups[int.from_bytes(hashlib.sha256(name.encode()).digest()[:4]) % count].append(name)
    return [group for group in groups if group]


def _select(data: Json, paths: Iterable[str]) -> Json:
    """The parts of `data` at paths such as `diagram` or `diagram.blocks`."""
    wanted: dict[str, list[str]] = {}
    for path in paths:
        first, _, rest = path.partition(".")
        wanted.setdefault(first, []).append(rest)
    selected: dict[str, Any] = {}
    for key, rests in wanted.items():
        if key in data:
            entire = "" in rests or not isinstance(data[key], dict)
            selected[key] = data[key] if entire else _select(data[key], rests)
    return selected
