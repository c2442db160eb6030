"""RCM's inspections and tests, and the plant's own timed tasks."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from relpipe import display
from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.fmea import (
    FmeaOutput,
    FurtherTask,
    ModeTask,
    RankedMode,
    RcmOutput,
    StatedTask,
)
from relpipe.records.notices import Code, Notice
from relpipe.records.tasks import OVERHAUL, Kind, ModeTasks, Task
from relpipe.risk.rcm import RENEWALS
from relpipe.stages.decide.tags import RowTags, Tags

_CHECKS: dict[str, tuple[Kind, str]] = {
    "on_condition": ("inspect", "Inspect"),
    "failure_finding": ("proof_test", "Test"),
}
_Key = tuple[str | None, str, Tags, str]
"""A task's item, or else its part; its tags; and its text in lower case."""


class _Call(NamedTuple):
    """One mode's call for a task."""

    mode: RankedMode
    text: str
    own: StatedTask | None
    today_h: float | None
    asked: ModeTask | FurtherTask | None
    place: int = 0
    """Among the mode's own tasks."""


class Checks:
    """A task is done once on each unit, however many modes name it, and as often as any asks."""

    def __init__(self, job: Job, renewals: Sequence[Task]) -> None:
        fmea, rcm = job.find(FmeaOutput), job.find(RcmOutput)
        modes, chosen = fmea.results.modes if fmea else (), rcm.results.tasks if rcm else ()
        self._renewals = {task.item: task for task in renewals}
        self._tags = RowTags(job, modes, {task.item or "": tuple(task.tags) for task in renewals})
        self._calls = defaultdict[_Key, list[_Call]](list)
        self._rows, self._doubts = Counter(mode.id for mode in modes), list[Notice]()
        served = [self._gather(*pair) for pair in zip(modes, chosen, strict=True)]
        ids = self._ids({task.id for task in renewals} | {OVERHAUL})
        self.tasks = [self._task(ids[key], key) for key in self._calls]
        self._by_id = {ids[key]: calls for key, calls in self._calls.items()}
        self.of_modes = []
        for keys in served:
            main, also, *own = (ids[key] if isinstance(key, tuple) else key for key in keys)
            self.of_modes.append(ModeTasks(main=main, also=also, own=own))

    def doubts(self, decided: Sequence[Task]) -> list[Notice]:
        """The tasks that are rarer than RCM asks, today or as decided, the gravest first."""
        calls = ((task, _strictest(self._by_id.get(task.id, ()))) for task in decided)
        asked = sorted(
            ((t, call) for t, call in calls if call), key=lambda pair: pair[1].mode.order
        )
        rarer = [notice for task, call in asked if (notice := _rarer(task, call))]
        return first_of(rarer, "cycles") + first_of(list(dict.fromkeys(self._doubts)), "task_list")

    def _gather(self, mode: RankedMode, chosen: ModeTask) -> list[_Key | str | None]:
        """What serves RCM's task, its further one and each of the plant's own."""
        renewal, tags = self._renewals.get(mode.item), self._tags.of(mode)
        own: list[_Key | str | None] = [None] * len(chosen.own_tasks)
        timed = []
        for at, each in enumerate(chosen.own_tasks):
            if (
                each.interval_h
                and renewal
                and self._is_renewal(each.task, each.interval_h, renewal)
            ):
                own[at] = renewal.id
            elif each.interval_h and tags:
                timed.append(
                    _Call(mode, each.task, mode.facts.tasks[at], each.interval_h, None, at)
                )
        timed.sort(key=lambda call: (call.today_h, call.text))
        served: list[_Key | str | None] = []
        for asked in (chosen, chosen.also):
            if not (asked and asked.task in _CHECKS and asked.interval_h and tags):
                served.append(renewal.id if renewal and asked and asked.task in RENEWALS else None)
            elif asked is chosen and _stands_for(timed, asked.interval_h):
                timed[0] = timed[0]._replace(asked=asked)
                served.append(_key(timed[0], tags))
            else:
                call = _Call(mode, f"{_CHECKS[asked.task][1]} for '{mode.mode}'", None, None, asked)
                served.append(_key(call, tags))
                self._calls[_key(call, tags)].append(call)
        for call in timed:
            own[call.place] = _key(call, tags)
            self._calls[_key(call, tags)].append(call)
        if chosen.task == "simple_task" and timed:
            served[0] = _key(timed[0], tags)
        return [*served, *own]

    def _is_renewal(self, text: str, hours: float, renewal: Task) -> bool:
        """Whether an own task is its item's renewal. One that might make it safer stays apart."""
        if text.casefold() != renewal.work.casefold():
            return False
        today = renewal.today_h
        same = bool(today and (hours >= today or not renewal.guards))
        if hours != today:
            usual = display.every(today, renewal.running) if today else "only on failure"
            message = (
                f"The FMEA has '{text}' {display.every(hours, renewal.running)}, but the item is "
                f"renewed {usual} today. "
                + ("The item's cycle counts." if same else "It is planned as a task of its own.")
            )
            self._doubts.append(Notice(Code.RENEWAL_STATED_TWICE, renewal.item or "", message))
        return same

    def _ids(self, taken: set[str]) -> dict[_Key, str]:
        """From the row's id where that is its own, and else from what the task is done on."""

        def short(key: _Key) -> str:
            calls = self._calls[key]
            rows = [c.mode.id for c in calls if c.mode.id and self._rows[c.mode.id] == 1]
            asked = calls[0].asked
            kind = _CHECKS[asked.task][0] if rows and asked and not calls[0].own else None
            text = kind or min(call.text for call in calls)
            return f"{min(rows) if rows else key[0] or key[1]}/{text}"

        ids = {key: short(key) for key in self._calls}
        uses = Counter([*taken, *ids.values()])
        return {
            key: own
            if uses[own] == 1
            else f"{own} ({key[0] or key[1]} {' '.join(filter(None, key[2])) or 'task'})"
            for key, own in ids.items()
        }

    def _task(self, id_: str, key: _Key) -> Task:
        (item, part, tags, _), calls = key, self._calls[key]
        text = min(call.text for call in calls)
        strictest, owns = _strictest(calls), [call.own for call in calls if call.own]
        today = min(filter(None, (call.today_h for call in calls)), default=None)
        crafts = [*(own.craft for own in owns), *(call.mode.craft for call in calls)]
        centre = self._renewals[item].work_centre if item else None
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
            craft=next(filter(None, crafts), centre),
            work_centre=centre,
            part=min(call.mode.part for call in calls),
            fmea_ids=sorted({call.mode.id for call in calls if call.mode.id}),
        )
        if strictest and strictest.asked:
            why = strictest.asked.reason
            if today:
                why += " The plant's own task is taken to be that check."
            task = task.moved("rcm", min(_asked_h(strictest), today or math.inf), why)
        # The interval of a test follows from the availability that the study requires.
        tests = [_asked_h(c) for c in calls if c.asked and c.asked.task == "failure_finding"]
        limit = min(tests) if tests else task.interval_h if task.guards else None
        return task.but(limit_h=limit, limit=limit and "safety", limit_stated=bool(tests))


def _asked_h(call: _Call) -> float:
    return (call.asked and call.asked.interval_h) or math.inf


def _strictest(calls: Sequence[_Call]) -> _Call | None:
    asking = (call for call in calls if call.asked)
    return min(asking, key=lambda call: (_asked_h(call), call.mode.title), default=None)


def _key(call: _Call, tags: Tags) -> _Key:
    return call.mode.item, "" if call.mode.item else call.mode.part, tags, call.text.casefold()


def _stands_for(timed: Sequence[_Call], asked_h: float) -> bool:
    """Whether the most frequent of a mode's own tasks can be taken for the check that RCM asks for.

    Of several, a rare one may be the real test. An unsafe or hidden mode then gets RCM's as well.
    """
    if len(timed) < 2:
        return bool(timed)
    mode = timed[0].mode
    return not (mode.unsafe or mode.hidden) or (timed[-1].today_h or 0.0) <= asked_h


def _rarer(task: Task, call: _Call) -> Notice | None:
    asked_h, mode = _asked_h(call) * (1 + 1e-9), call.mode
    than = f"less often than RCM asks for '{mode.mode}'" + f" ({mode.id})" * bool(mode.id)
    if (task.interval_h or math.inf) > asked_h:
        when = display.every(task.interval_h) if task.interval_h else "never"
        message = f"As the plant has decided, '{task.work}' is done {when}, which is {than}."
    elif (task.today_h or 0.0) > asked_h:
        message = (
            f"The plant does '{task.work}' {display.every(task.today_h)}, {than}. "
            f"The plan does it {display.every(task.interval_h)}."
        )
    else:
        return None
    return Notice(Code.RARER_THAN_RCM, task.item or task.part or task.id, message)
