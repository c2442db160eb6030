"""RCM's inspections and tests, and the plant's own timed tasks."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relpipe.ingest.words.text import identity
from relpipe.pipeline.job import Job
from relpipe.records.fmea import (
    FmeaOutput,
    FurtherTask,
    ModeTask,
    RankedMode,
    RcmOutput,
    StatedTask,
)
from relpipe.records.tasks import OVERHAUL, Kind, ModeTasks, Task
from relpipe.risk.rcm import RENEWALS

_CHECKS: dict[str, tuple[Kind, str]] = {
    "on_condition": ("inspect", "Inspect"),
    "failure_finding": ("proof_test", "Test"),
}
_Key = tuple[str | None, str, tuple[str | None, ...], str]
"""A task's item, or else its part; its tags; and its text."""


class _Call(NamedTuple):
    """One mode's call for a task."""

    mode: RankedMode
    text: str
    own: StatedTask | None
    today_h: float | None
    asked: ModeTask | FurtherTask | None


class Checks:
    """A task is done once on each unit, however many modes name it, and as often as any asks."""

    def __init__(self, job: Job, renewals: Sequence[Task]) -> None:
        fmea, rcm = job.find(FmeaOutput), job.find(RcmOutput)
        modes = (
            list(zip(fmea.results.modes, rcm.results.tasks, strict=True)) if fmea and rcm else []
        )
        self._renewals = {task.item: task for task in renewals}
        self._calls = defaultdict[_Key, list[_Call]](list)
        self._rows = Counter(mode.id for mode, _ in modes)
        served = [self._gather(*pair) for pair in modes]
        ids = self._ids({task.id for task in renewals} | {OVERHAUL})
        self.tasks = [self._task(ids[key], key) for key in self._calls]
        self._by_id = {ids[key]: calls for key, calls in self._calls.items()}
        self.of_modes = []
        for keys in served:
            main, also, *own = (ids[key] if isinstance(key, tuple) else key for key in keys)
            self.of_modes.append(ModeTasks(main=main, also=also, own=own))

    def rarer(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, RankedMode, float]]:
        """Those that the plant does less often than RCM asks, with the mode and its interval."""
        for task in tasks:
            call = _strictest(self._by_id.get(task.id, ()))
            if call and _asked_h(call) * (1 + 1e-9) < (task.today_h or 0.0):
                yield task, call.mode, _asked_h(call)

    def _gather(self, mode: RankedMode, chosen: ModeTask) -> list[_Key | str | None]:
        """What serves RCM's task, its further one and each of the plant's own.

        The plant's most frequent task is taken to be the check that RCM asks for.
        """
        renewal = self._renewals.get(mode.item) if mode.item else None
        tags = _tags(mode, renewal)

        def call(
            text: str,
            own: StatedTask | None,
            hours: float | None,
            asked: ModeTask | FurtherTask | None,
        ) -> _Key:
            key = mode.item, "" if mode.item else mode.part, tags, text
            self._calls[key].append(_Call(mode, text, own, hours, asked))
            return key

        own: list[_Key | str | None] = [None] * len(chosen.own_tasks)
        timed = sorted(
            (t.interval_h, t.task, n) for n, t in enumerate(chosen.own_tasks) if t.interval_h
        )
        if renewal:
            same = renewal.today_h, renewal.work.casefold()
            for entry in [each for each in timed if (each[0], each[1].casefold()) == same]:
                own[timed.pop(timed.index(entry))[2]] = renewal.id
        found: list[_Key | str | None] = []
        for asked in (chosen, chosen.also):
            if not (asked and asked.task in _CHECKS and asked.interval_h and tags):
                found.append(renewal.id if renewal and asked and asked.task in RENEWALS else None)
            elif timed and asked is chosen:
                hours, text, n = timed.pop(0)
                own[n] = call(text, mode.facts.tasks[n], hours, asked)
                found.append(own[n])
            else:
                found.append(call(f"{_CHECKS[asked.task][1]} for '{mode.mode}'", None, None, asked))
        for hours, text, n in timed if tags else ():
            own[n] = call(text, mode.facts.tasks[n], hours, None)
        if chosen.task == "simple_task":
            found[0] = own[timed[0][2]] if timed else None
        return [*found, *own]

    def _ids(self, taken: set[str]) -> dict[_Key, str]:
        """From the row's id where that is its own, and else from what the task is done on."""

        def short(key: _Key) -> str:
            calls = self._calls[key]
            rows = [c.mode.id for c in calls if c.mode.id and self._rows[c.mode.id] == 1]
            asked = calls[0].asked
            kind = _CHECKS[asked.task][0] if rows and asked and not calls[0].own else None
            return f"{min(rows) if rows else key[0] or key[1]}/{kind or key[3]}"

        ids = {key: short(key) for key in self._calls}
        uses = Counter([*taken, *ids.values()])
        return {
            key: own
            if uses[own] == 1
            else f"{own} ({key[0] or key[1]} {' '.join(filter(None, key[2])) or 'task'})"
            for key, own in ids.items()
        }

    def _task(self, id_: str, key: _Key) -> Task:
        (item, part, tags, text), calls = key, self._calls[key]
        strictest, owns = _strictest(calls), [call.own for call in calls if call.own]
        today = min(filter(None, (call.today_h for call in calls)), default=None)
        crafts = [*(own.craft for own in owns), *(call.mode.craft for call in calls)]
        tested = any(call.asked and call.asked.task == "failure_finding" for call in calls)
        task = Task(
            id=id_,
            item=item,
            name=f"{part}: {text}" if part else text,
            work=f"{part}: {text}" if part else text,
            task="proof_test" if tested else "inspect",
            tags=list(tags),
            interval_h=today,
            today_h=today,
            guards=any(call.mode.unsafe or call.mode.hidden for call in calls),
            cost=max((own.cost for own in owns if own.cost is not None), default=None),
            duration_h=max(filter(None, (own.duration for own in owns)), default=None),
            craft=next(filter(None, crafts), None),
            part=min(call.mode.part for call in calls),
            fmea_ids=sorted({call.mode.id for call in calls if call.mode.id}),
        )
        if strictest and strictest.asked:
            rarer = bool(today and today <= _asked_h(strictest))
            why = strictest.asked.reason + " The plant's own task is frequent enough." * rarer
            task = task.moved("rcm", min(_asked_h(strictest), today or math.inf), why)
        # The interval of a test follows from the availability that the study requires.
        tests = [_asked_h(c) for c in calls if c.asked and c.asked.task == "failure_finding"]
        limit = min(tests) if tests else task.interval_h if task.guards else None
        bound = {"limit_h": limit, "limit": limit and "safety", "limit_stated": bool(tests)}
        return task.model_copy(update=bound)


def _asked_h(call: _Call) -> float:
    return (call.asked and call.asked.interval_h) or math.inf


def _strictest(calls: Sequence[_Call]) -> _Call | None:
    asking = (call for call in calls if call.asked)
    return min(asking, key=lambda call: (_asked_h(call), call.mode.title), default=None)


def _tags(mode: RankedMode, renewal: Task | None) -> tuple[str | None, ...]:
    """The row's own, unless they are some of its item's, whose units are all alike."""
    own = [tag.strip() for tag in re.split(r"[,;\n]", mode.tag or "") if tag.strip()]
    if renewal is None:
        return tuple(dict.fromkeys(own)) or (None,)
    known = {identity(tag) for tag in renewal.tags if tag}
    elsewhere = [tag for tag in own if identity(tag) not in known]
    whole = len(elsewhere) < len(own) or not own or not renewal.tags
    return tuple(
        dict.fromkeys([*(renewal.tags if whole else ()), *(elsewhere if renewal.tags else ())])
    )
