"""Which cycles and failure modes differ between two runs, those about safety first."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from relpipe import display
from relpipe.records.base import Record
from relpipe.records.tasks import renewal_id


class Cycle(Record):
    """What is compared of a task."""

    id: str
    item: str | None
    name: str = ""
    task: str = "renew"
    advice: str
    interval_h: float | None
    running: bool = False
    counted_from: str | None = None
    guards: bool = False


def cycles_of(results: dict[str, Any]) -> dict[str, Cycle]:
    """By id. `plan` also has the items that are not renewed, and is all that an early run has."""
    lines = (line | {"id": renewal_id(line["item"])} for line in results["plan"])
    cycles = [*lines, *results.get("planning", {}).get("cycles", ())]
    return {each["id"]: Cycle.model_validate(each, extra="ignore") for each in cycles}


def changed_cycles(
    old: dict[str, Cycle], new: dict[str, Cycle], every_kind: bool
) -> Iterator[tuple[str | None, str]]:
    """Each with its item. Unless both runs list `every_kind`, only the renewals are compared."""
    renamed = {(t.item, t.name.casefold()): t for t in new.values() if t.id not in old}
    old = {
        renamed.get((t.item, t.name.casefold()), t).id if t.id not in new else t.id: t
        for t in old.values()
    }
    guarding = {key for key, task in (*old.items(), *new.items()) if task.guards}
    for task in sorted((old | new).values(), key=lambda task: task.id not in guarding):
        was, now = old.get(task.id), new.get(task.id)
        hours = [each and each.interval_h for each in (was, now)]
        starts = {each.counted_from for each in (was, now) if each and each.counted_from}
        if hours[0] == hours[1] and (len(starts) < 2 or not hours[0]):
            continue
        if task.task == "renew":
            if was and now:
                yield task.item, f'{task.item}: was "{was.advice}" Now: "{now.advice}"'
        elif every_kind:
            then, today = (_every(each) for each in (was, now))
            yield task.item, f"'{task.name}' ({task.id}): was {then}, is now {today}."


def _every(task: Cycle | None) -> str:
    return display.every(task.interval_h, task.running) if task and task.interval_h else "not done"


class _Mode(NamedTuple):
    mode: dict[str, Any]
    rcm: dict[str, Any]
    task: str
    """What is done about it, in words."""

    @property
    def title(self) -> str:
        return f"{self.mode.get('id') or ''} {self.mode['part']}: {self.mode['mode']}".strip()

    @property
    def gravity(self) -> tuple[bool, bool, float]:
        unsafe = self.mode.get("unsafe", self.mode["severity"] >= 9)
        return not unsafe, not self.mode.get("hidden"), -self.mode["severity"]

    @property
    def scores(self) -> dict[str, str]:
        found = {k: display.number(self.mode[k]) for k in ("severity", "occurrence", "detection")}
        return found | {"consequence": (self.rcm["consequence"] or "not stated").replace("_", " ")}


def changed_modes(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """From two results.json. A mode is known by its names, and if those changed by its row's id."""
    gone, came, pairs = _modes(old), _modes(new), list[tuple[_Mode, _Mode]]()
    keys: Sequence[Callable[[dict[str, Any]], Hashable]] = (
        lambda mode: (mode["item"], mode["part"], mode["mode"], mode.get("id"), mode.get("tag")),
        lambda mode: (mode["item"], mode["part"], mode["mode"]),
        lambda mode: mode.get("id") and (mode["id"], mode["part"]),
        lambda mode: mode.get("id") and (mode["id"], mode["mode"]),
    )
    for key in keys:
        waiting: dict[Hashable, list[int]] = {}
        for at, each in came.items():
            waiting.setdefault(key(each.mode), []).append(at)
        for at, each in list(gone.items()):
            if key(each.mode) and (same := waiting.get(key(each.mode))):
                pairs.append((gone.pop(at), came.pop(same.pop(0))))
    lines = [
        (each.gravity, f"{each.title} was removed. It had {_told(each)}") for each in gone.values()
    ]
    lines += [
        (each.gravity, f"{each.title} was added. It has {_told(each)}") for each in came.values()
    ]
    lines += [(min(a.gravity, b.gravity), line) for a, b in pairs if (line := _difference(a, b))]
    return [line for _, line in sorted(lines, key=lambda pair: pair[0])]


def _modes(results: dict[str, Any]) -> dict[int, _Mode]:
    modes, tasks = results.get("fmea", {}).get("modes", ()), results.get("rcm", {}).get("tasks", ())
    return {
        n: _Mode(mode, rcm, _task(rcm))
        for n, (mode, rcm) in enumerate(zip(modes, tasks, strict=True))
    }


def _task(rcm: dict[str, Any]) -> str:
    def asked(task: dict[str, Any]) -> str:
        hours, cycle = task["interval_h"], task.get("cycle_h")
        words: str = task["task"].replace(
            "_", " "
        ) + f", done {display.every(cycle or hours)}" * bool(cycle or hours)
        apart = hours and cycle and not math.isclose(hours, cycle, rel_tol=0.02)
        return words + (f" (RCM allows {display.number(hours / 24)} days)" if apart else "")

    own = [f"'{each['task']}' ({each['interval'] or 'no interval'})" for each in rcm["own_tasks"]]
    told = " and ".join(asked(each) for each in (rcm, rcm.get("also")) if each)
    return f"{told}; own task {', '.join(own)}" if own else told


def _told(mode: _Mode) -> str:
    scores = ", ".join(f"{name} {value}" for name, value in mode.scores.items())
    return f"{scores}. Task: {mode.task}."


def _difference(was: _Mode, now: _Mode) -> str | None:
    scores = [f"{k} {v} to {now.scores[k]}" for k, v in was.scores.items() if v != now.scores[k]]
    renamed = any(was.mode[key] != now.mode[key] for key in ("part", "mode"))
    hours = [each.rcm["interval_h"] or 0.0 for each in (was, now)]
    other = any(was.rcm[key] != now.rcm[key] for key in ("task", "own_tasks"))
    if "cycle_h" in was.rcm and now.rcm["task_id"] != renewal_id(now.mode["item"] or ""):
        other |= was.rcm["cycle_h"] != now.rcm["cycle_h"] or not math.isclose(*hours, rel_tol=0.02)
    sentences = [f"It was called '{was.title}'."] * renamed
    sentences += [f"Rescored: {', '.join(scores)}."] * bool(scores)
    if not (sentences or other):
        return None
    task = f"Task was: {was.task}. Now: {now.task}." if other else f"Its task stays: {now.task}."
    return " ".join([f"{now.title}.", *sentences, task])
