"""changes.md: what differs from the previous run, and why."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from relpipe import display
from relpipe.archive import exports, jobs, money, tasks
from relpipe.archive.orders import OrderChanges
from relpipe.archive.store import Archive, DamagedError, Entry
from relpipe.pipeline import software
from relpipe.pipeline.launch import WARNING
from relpipe.records.base import Record
from relpipe.records.fit import LifeResults
from relpipe.records.run import FAILURE_LIST, TYPESETTING, Manifest
from relpipe.study.accepted import ACCEPTED
from relpipe.study.base import Written, written_item
from relpipe.text import counted

MAX_LISTED = 100
MOVED = 0.01
"""A parameter counts as changed once it moves by this share, or where failures came or went."""
_EXPORT = "Warnings about the export"
_TODAY, _ASKED = "Needs a person today", "Open questions"
_NOT_ACCEPTED = (
    "The accepted plan is no longer beside the study, so nothing is booked. If that is not what "
    "you meant, restore the file from version control."
)
_MODES, _CYCLES = "Changed failure modes", "Changed advice"
"""These two are listed in full, however long they are."""
_NOT_OF_THE_MODEL = {"name", "repair", "preventive", "policy"}
_OF_EVERY_CYCLE = {"advice", "optimisation", "fmea", "decided", "planning", "simulation"}
_OF_EVERY_CYCLE |= {"diagram", "programmes", "overhaul"}
_OF_EVERY_ITEM = {"format", "study", "equipment", "ingest", "learning", "bad_actors"}
_OF_EVERY_ITEM |= {"warnings", "questions", "follow_up"}


@dataclass(frozen=True)
class News:
    """The text of changes.md, and the lines of it that also belong in the closing summary."""

    text: str
    alerts: list[str]
    urgent: tuple[str, ...] = ()
    """What needs a person, and only the comparison shows."""


class _Item(Record):
    life: LifeResults


class _Warning(Record):
    code: str  # perhaps one that this release no longer raises
    subject: str
    message: str


class _Actor(Record):
    item: str
    tag: str
    kind: str
    finding: str


class _Results(Record):
    equipment: dict[str, _Item]
    warnings: list[_Warning]
    bad_actors: tuple[_Actor, ...] = ()
    planning: jobs.Dates | None = None


class _Run:
    """What is compared of an archived run, which an earlier release may have made."""

    def __init__(self, archive: Archive, manifest: Manifest) -> None:
        self.manifest = manifest
        self.study: Written = json.loads(archive.read(manifest.study.resolved_sha256))
        self.sections = json.loads(archive.read(manifest.outputs["results.json"]))
        results = _Results.model_validate(self.sections, extra="ignore")
        self.items, self.warnings = results.equipment, results.warnings
        self.actors = {(each.item, each.tag, each.kind): each for each in results.bad_actors}
        self.dates = results.planning
        self.cycles = tasks.cycles_of(self.sections)
        self.history = FAILURE_LIST.validate_json(archive.read(manifest.failures_sha256))

    def written(self, name: str) -> Written:
        return written_item(self.study, name)

    def failures(self, name: str) -> Counter[str]:
        return Counter(self.history[name].failures)


def with_attention(text: str, questions: list[str], attention: list[str]) -> str:
    """What needs a person stands before all that has changed."""
    opening, mark, rest = text.partition("\n#")
    return f"{opening}{_section(_TODAY, attention)}{_section(_ASKED, questions)}{mark}{rest}"


def reminders(questions: list[str], attention: list[str]) -> list[str]:
    """For the closing summary, every night until they are settled."""
    count = counted(len(attention), "matter needs", "matters need")
    return _alerts(questions, [f"{count} a person today; see changes.md."] * bool(attention))


def since_other_run(
    archive: Archive, last: Entry | None, manifest: Manifest, now: datetime, doubts: list[str]
) -> News:
    """The changes of a run that differs from the last one. `doubts` are about its history."""
    title = f"# Changes in run {manifest.run}\n\n"
    if last is None:
        text = "This is the study's first run, so there is nothing to compare.\n"
        return News(title + text + _section(_EXPORT, doubts), _alerts(doubts))
    try:
        old = _Run(archive, archive.manifest(last.record))
        orders = OrderChanges(archive, old.manifest, manifest)
    except DamagedError as error:
        alert = f"{WARNING}the previous run cannot be compared, because {error}."
        text = f"{title}{_escape(alert)}\n{_section(_EXPORT, doubts)}"
        return News(text, [alert, *_alerts(doubts)])
    comparison = _Comparison(old, _Run(archive, manifest))
    found = exports.compare(old.manifest, manifest.sources, last, now)
    sections = {
        _EXPORT: [*doubts, *found.every],
        _MODES: tasks.changed_modes(old.sections, comparison.new.sections),
        _CYCLES: comparison.cycles(),
        "Corrected orders": orders.corrected,
        "Orders that are no longer in the export": orders.deleted,
        "New bad actors": comparison.actors(),
        "New failures": comparison.failures(gone=False),
        "Failures that are no longer counted": comparison.failures(gone=True),
        "Items added or removed": comparison.membership(),
        "Changed models": comparison.models(),
        "Jobs that moved": jobs.moved(old.dates, comparison.new.dates),
        "New warnings": comparison.warnings(),
        "Other results that changed": comparison.others(),
    }
    body = "".join(_section(heading, lines) for heading, lines in sections.items())
    text = (
        f"{title}Compared with run {old.manifest.run} of {last.time[:10]}.\n"
        + _section("Money", money.moved(old.sections, comparison.new.sections))
        + _section("What is different", comparison.causes() or ["Nothing that the results use."])
        + (body or "\nNo failure is new, no model changed and no advice changed.\n")
    )
    lost = [_NOT_ACCEPTED] * (ACCEPTED in old.manifest.patterns.keys() - manifest.patterns.keys())
    return News(text, _alerts(doubts + found.doubts + lost, found.notes), tuple(lost))


def since_same_run(
    archive: Archive, last: Entry, manifest: Manifest, now: datetime, doubts: list[str]
) -> News:
    """The changes of a run that repeats the last one: none, and then those of that run."""
    found = exports.compare(manifest, manifest.sources, last, now)
    path = archive.record_path(last.record, ".md")
    earlier = f"\n{path.read_text('utf-8')}" if path.exists() else ""
    still = "".join(re.findall(rf"\n## (?:{_TODAY}|{_ASKED})\n\n(?:- .*\n)*", earlier))
    text = (
        f"# No changes\n\nThe data, study and software are those of run {manifest.run}, "
        f"first made on {last.time[:10]}.\n{still}{_section(_EXPORT, found.every)}{earlier}"
    )
    return News(text, _alerts(doubts + found.doubts, found.notes))


class _Comparison:
    def __init__(self, old: _Run, new: _Run) -> None:
        self.old, self.new = old, new
        self.items = [name for name in new.items if name in old.items]
        self.inputs = _differing(old.manifest.inputs, new.manifest.inputs)
        self.sections = _differing(old.study, new.study)
        # What sets the PDF causes no result, and its fonts follow the letters in the data.
        versions = software.changed(old.manifest.versions, new.manifest.versions)
        self.software = [name for name in versions if name not in TYPESETTING]

    def causes(self) -> list[str]:
        kinds = {"Data": self.inputs, "Study": self.sections, "Software": self.software}
        return [f"{kind}: {', '.join(names)}" for kind, names in kinds.items() if names]

    def failures(self, gone: bool) -> Iterator[str]:
        for name in self.items:
            old, new = self.old.failures(name), self.new.failures(name)
            for failure in (old - new if gone else new - old).elements():
                yield f"{name}: {failure}. {self._cause(name, model_only=True)}"

    def actors(self) -> Iterator[str]:
        for key, each in self.new.actors.items():
            if key not in self.old.actors:
                yield f"{each.item}: {each.tag}. {each.finding}"

    def membership(self) -> Iterator[str]:
        cause = "Cause: study." if "equipment" in self.sections else self._cause(None)
        for word, one, other in (("added", self.new, self.old), ("removed", self.old, self.new)):
            for name in one.items:
                if name not in other.items:
                    yield f"{name} was {word}. {cause}"

    def models(self) -> Iterator[str]:
        for name in self.items:
            old, new = self.old.items[name].life, self.new.items[name].life
            least = MOVED if self.old.failures(name) == self.new.failures(name) else 0
            was, now = (
                x.parameters | {f"{k}_h": v for k, v in x.starts.items()} for x in (old, new)
            )
            pairs = ((was[key], now.get(key)) for key in old.parameters)
            if (old.model, old.status) != (new.model, new.status) or any(
                before and after and abs(after - before) > least * before for before, after in pairs
            ):
                change = f"was {self._model(old)}, is now {self._model(new)}"
                yield f"{name}: {change}. {self._cause(name, model_only=True)}"

    def cycles(self) -> Iterator[str]:
        every_kind = "cycles" in self.old.sections.get("planning", {})
        for item, line in tasks.changed_cycles(self.old.cycles, self.new.cycles, every_kind):
            own = item in self.old.items and item in self.new.items and line.startswith(f"{item}:")
            yield f"{line} {self._cause(item if own else None)}"

    def warnings(self) -> Iterator[str]:
        # A warning whose figures moved is the same warning.
        seen = Counter((each.code, each.subject) for each in self.old.warnings)
        same = {each.message for each in self.old.warnings}
        for each in sorted(self.new.warnings, key=lambda w: w.message not in same):
            subject = each.subject
            seen[each.code, subject] -= 1
            if seen[each.code, subject] < 0:
                cause = self._cause(subject if subject in self.items else None)
                yield f"{subject}: {each.message} {cause}"

    def others(self) -> Iterator[str]:
        for key in _differing(self.old.sections, self.new.sections):
            if key not in _OF_EVERY_ITEM:
                yield f"{key}. {self._cause(None)}"

    def _cause(self, name: str | None, model_only: bool = False) -> str:
        """Which of the three changed in a way that reaches this item. Several may have."""
        data, study = bool(self.inputs), bool(set(self.sections) - {"report"})
        if name is not None:
            keys = (run.history[name].history for run in (self.old, self.new))
            history = len(set(keys)) > 1
            own = set(_differing(self.old.written(name), self.new.written(name)))
            own -= _NOT_OF_THE_MODEL if model_only else {"name"}
            shared = {"history"} if history else set()
            shared |= set() if model_only else _OF_EVERY_CYCLE
            data, study = data and history, bool(own or shared & set(self.sections))
            if not (data or study or self.software):
                return self._cause(None)
        kinds = {"data": data, "study": study, "software": bool(self.software)}
        return f"Cause: {' or '.join(kind for kind, changed in kinds.items() if changed)}."

    def _time(self, hours: float | None) -> str:
        return display.duration(hours, self.new.study["study"].get("time_unit", "h").lower(), 4)

    def _model(self, life: LifeResults) -> str:
        parameters = ", ".join(
            f"{key[:-2]} {display.number(life.starts[key[:-2]], 4)} starts"
            if key[:-2] in life.starts
            else f"{key[:-2]} {self._time(value)}"
            if key.endswith("_h")
            else f"{key} {display.number(value, 4)}"
            for key, value in life.parameters.items()
        )
        status = life.status.replace("_", " ")
        return f"{life.model} ({'; '.join(filter(None, (parameters, status)))})"


def _alerts(doubts: Iterable[str], notes: Iterable[str] = ()) -> list[str]:
    marked = [*(WARNING + line for line in doubts), *(f"Note: {line}" for line in notes)]
    return [" ".join(line.split()) for line in marked]


def _differing(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


def _section(heading: str, lines: Iterable[str]) -> str:
    listed = list(dict.fromkeys(lines))
    if len(listed) > MAX_LISTED and heading not in (_MODES, _CYCLES):
        listed[MAX_LISTED:] = [f"And {len(listed) - MAX_LISTED:,} more."]
    bullets = "".join(f"- {_escape(line)}\n" for line in listed)
    return f"\n## {heading}\n\n{bullets}" if listed else ""


def _escape(text: str) -> str:
    """A line that a Markdown viewer shows as it is."""
    return re.sub(
        r"([\\`*<>\[\]&~|]|^[#+-]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(text.split())
    )
