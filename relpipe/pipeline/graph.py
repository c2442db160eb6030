"""From a study to jobs, each named by a hash of everything that it may read."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from relpipe.errors import InputError
from relpipe.pipeline.catalogue import EVERYTHING, HISTORY, STAGES, Stage, maker
from relpipe.pipeline.intact import keep_inputs
from relpipe.pipeline.packs import Packs
from relpipe.pipeline.software import versions
from relpipe.pipeline.storage import content_key, load, write_bytes
from relpipe.pipeline.workspace import RESULT, TASK, Workspace
from relpipe.records.run import Finished, Stamp, Task
from relpipe.study.accepted import ACCEPTED
from relpipe.study.base import FilePattern, Written, split_paths
from relpipe.study.equipment import Equipment
from relpipe.study.files import walk
from relpipe.study.loader import BARE, StudyFile
from relpipe.study.root import Study

_ALIASES = {name: info.alias for name, info in Equipment.model_fields.items() if info.alias}
ITEMS_PER_BATCH = 256
MOST_PLOTTED = 100


@dataclass(frozen=True)
class Snapshot:
    """All that a run's results depend on, but for the software."""

    resolved: Written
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
        return cls(source.resolved, keep_inputs(source.files, workspace))

    @property
    def inputs(self) -> dict[str, str]:
        """The hash of each input by name."""
        return {name: sha for found in self.files.values() for name, sha in found.items()}


class JobGraph:
    """The jobs of one run. Ingest is listed first, and the rest from the histories it finds."""

    def __init__(
        self,
        snapshot: Snapshot,
        workspace: Workspace,
        as_if_new: Collection[str] = (),
        accepting: bool = False,
    ) -> None:
        """The stages `as_if_new` get keys that no run has, so a dry run shows them as due."""
        self._as_if_new, self._accepting = as_if_new, accepting
        self.snapshot = snapshot
        self.workspace = workspace
        self.study = Study.model_validate(snapshot.resolved)
        self.run_id = content_key([snapshot.resolved, snapshot.files, versions()])[:12]
        self.jobs: dict[str, list[str]] = {}
        """The keys of each stage's jobs, in the order in which the stages run."""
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
        """Add the stages after ingest, which must have run."""
        if HISTORY in self.item_keys:
            return
        self._add_stages(load(Finished, self.ingest / RESULT).histories)

    def sketch(self) -> None:
        """Add the stages after an ingest that has yet to run, to be shown and never to be run."""
        self._add_stages(dict.fromkeys(self.study.equipment or ["any item"], "unread"))

    def is_done(self, stage: str) -> bool:
        """Whether a stage's jobs are listed, and have all run."""
        return stage in self.jobs and all((each / RESULT).exists() for each in self.folders(stage))

    def folders(self, stage: str | None = None) -> list[Path]:
        """The folders of one stage's jobs, or of all."""
        stages = self.jobs if stage is None else [stage]
        return [self.workspace.job(name, key) for name in stages for key in self.jobs.get(name, [])]

    def packs(self, stage: str) -> Packs:
        """The items' stored outputs of a stage, or their histories, by their `item_keys`."""
        return Packs(self.folders(maker(stage)))

    def paths(self) -> set[Path]:
        """Everything in the work folder that this run uses."""
        inputs = map(self.workspace.input, self.snapshot.inputs.values())
        return {*self.folders(), *inputs, self.workspace.memo / content_key(versions())}

    @property
    def _is_fleet(self) -> bool:
        return len(self.items) > max(MOST_PLOTTED, 2 * self.study.report.detailed_items)

    def _parts(self, stage: Stage) -> int:
        # Each part would hold all of a fleet's results, and take longer to read them than to draw.
        # A few items' charts take less time than loading Matplotlib twice.
        in_one = self._is_fleet or len(self._batches) == 1
        return 1 if in_one and "results" in stage.needs else stage.parts(self.study)

    def _add_stages(self, histories: dict[str, str]) -> None:
        self.item_keys[HISTORY] = histories
        self._batches = batches(self.items)
        for stage in STAGES.values():
            if stage.name not in self.jobs and stage.when(self.study):
                (self._add_per_item if stage.per_item else self._add_stage)(stage)

    def _add_stage(self, stage: Stage) -> None:
        items = self.items if stage.needs else list(self.study.equipment)
        after = {need: self.jobs[need] for need in stage.needs if need in self.jobs}
        tasks = [self._task(stage, items, part, after) for part in range(self._parts(stage))]
        later = {n: self.jobs[n] for n in stage.after if n in self.jobs and not self._is_fleet}
        tasks = [task.model_copy(update={"after": task.after | later}) for task in tasks]
        self.jobs[stage.name] = [self._write(task) for task in tasks]

    def _add_per_item(self, stage: Stage) -> None:
        whole = {n: self.jobs[n] for n in stage.needs if n in self.jobs and n not in self.item_keys}
        shared = _key(self._task(stage, [], 0, whole))
        needs = [need for need in stage.needs if need in self.item_keys]
        self.item_keys[stage.name] = {
            name: content_key(
                [shared, name, self._item(stage, name), [self.item_keys[n][name] for n in needs]]
            )
            for name in self.items
        }
        self.jobs[stage.name] = []
        for index, batch in enumerate(self._batches):
            after = {need: [self.jobs[need][index]] for need in needs if need != HISTORY}
            self.jobs[stage.name].append(self._write(self._task(stage, batch, 0, after | whole)))

    def _task(self, stage: Stage, items: list[str], part: int, after: dict[str, list[str]]) -> Task:
        study = whole = self.snapshot.resolved
        if EVERYTHING not in stage.sections:
            study = _select(whole, (*stage.sections, "confirmed"))
            study |= BARE | {"study": BARE["study"] | study.get("study", {})}
            if stage.item_keys and whole.get("equipment"):
                study["equipment"] = {name: self._item(stage, name) for name in items}
            elif stage.item_keys:
                study["defaults"] = _select(whole.get("defaults", {}), _as_written(stage))
        patterns = [pattern for section, pattern in self._patterns if section in study]
        patterns += [ACCEPTED] * (stage.dated and ACCEPTED in self.snapshot.files)
        return Task(
            stage=stage.name,
            software="none" if stage.name in self._as_if_new else content_key(versions()),
            study=study,
            items=items,
            files={pattern: self.snapshot.files[pattern] for pattern in patterns},
            jobs={need: keys for need, keys in after.items() if need not in self.item_keys},
            item_keys={
                need: {name: self.item_keys[need][name] for name in items}
                for need in (*stage.needs, stage.name)
                if need in self.item_keys
            },
            plots=not self._is_fleet,
            accepting=self._accepting and stage.accepts,
            part=part,
            parts=self._parts(stage),
            stamp=Stamp(run=self.run_id, inputs=self.snapshot.inputs) if stage.stamped else None,
            after=after | ({"ingest": self.jobs["ingest"]} if HISTORY in stage.needs else {}),
        )

    def _item(self, stage: Stage, name: str) -> Written:
        whole = self.snapshot.resolved
        item = whole.get("equipment", {}).get(name, whole.get("defaults", {}))
        return _select(item, _as_written(stage))

    def _write(self, task: Task) -> str:
        key, content = _key(task), task.stored()
        path = self.workspace.job(task.stage, key) / TASK
        if not path.exists() or path.read_bytes() != content:
            write_bytes(path, content)
        return key


def _key(task: Task) -> str:
    return content_key(task.model_dump(exclude={"after"}))


def batches(items: list[str]) -> list[list[str]]:
    """Split items by a hash of their id, so that a new item changes one batch alone."""
    count = 1 if len(items) <= 8 else 2 if len(items) <= 24 else 4
    while count * ITEMS_PER_BATCH < len(items):
        count *= 2
    groups: list[list[str]] = [[] for _ in range(count)]
    for name in sorted(items):
        groups[int.from_bytes(hashlib.sha256(name.encode()).digest()[:4]) % count].append(name)
    return [group for group in groups if group]


def _as_written(stage: Stage) -> list[str]:
    """Its item keys as the YAML spells them, since `class` cannot be the name of a field."""
    return [_ALIASES.get(key, key) for key in stage.item_keys]


def _select(data: Written, paths: Iterable[str]) -> Written:
    """The parts of `data` at paths such as `diagram` or `diagram.blocks`."""
    return {
        key: _select(data[key], below) if below and isinstance(data[key], dict) else data[key]
        for key, below in split_paths(paths).items()
        if key in data
    }
