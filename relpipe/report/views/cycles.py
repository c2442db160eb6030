"""The decided cycles: their chapter, and the trail that leads to each."""

from typing import NamedTuple, get_args

from relpipe import display
from relpipe.records.results import Grade, PlanLine
from relpipe.records.tasks import Cause, Cycle, Task
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut
from relpipe.text import clipped, some_of

_PRINTED, _WATCHED, _TRACKED = 60, 20, 10
_COUNTED = {
    "last renewal": "since renewal",
    "last repair or renewal": "since any repair",
    "planned outage": "in outages",
}
_CAUSES: dict[Cause, str] = {
    "advice": "On its own",
    "rcm": "RCM",
    "hold": "Held",
    "simulation": "The simulation",
    "guard": "Safety",
    "prices": "The plant's prices",
    "limit": "Its limit",
    "at_most": "The study's limit",
    "fixed": "Fixed",
    "accepted": "Accepted",
    "statutory": "Statutory shutdown",
    "workshop": "The plant's decision",
    "outages": "Shared outages",
    "budget": "The budget",
    "calendar": "By the calendar",
    "rounding": "Rounding",
}


def _shown(task: Cycle, hours: float | None) -> str:
    if hours:
        return display.cycle(hours, task.running)
    return "run to failure" if task.task == "renew" else "not done"


class CycleRow:
    """What is done today, what is to be done, by when, and why."""

    def __init__(self, data: ReportData, cycle: Cycle, line: PlanLine | None) -> None:
        self.cycle, self.line, task = cycle, line, data.decided.by_id[cycle.id]
        tags = [tag for tag in task.tags if tag]
        units = some_of(tags, 2) if len(tags) < 3 else f"{len(tags):,} units"
        named = task.work if task.item else None
        self.title = task.work if task.item is None else None
        own = f" ({clipped(task.work, 32)})" * (task.work != "Renew")
        self.short = (
            clipped(data.name(task.item), 32) + own if task.item else clipped(task.name, 48)
        )
        self.detail = "; ".join(filter(None, (named, units, *task.fmea_ids[:3], task.craft)))
        self.today, self.decided = _shown(task, task.today_h), _shown(task, task.interval_h)
        self.today_remark = "since any repair" if task.today.action == "age" else None
        self.remark = task.interval_h and _COUNTED.get(task.counted_from)
        self.due_remark = (
            f"first of {len(cycle.due)}" if cycle.next_due and len(cycle.due) > 1 else None
        )
        cause = next((step for step in task.steps if step.by == "limit"), task.cause)
        self.cause = _CAUSES[cause.by] if cause else "As today"
        self.why = cause.why if cause and cause.by != "rcm" else ""
        if line and cause and cause.by in ("advice", "prices", "outages") and task.weighed:
            self.cause, self.why = f"{line.evidence.capitalize()} evidence", line.evidence_reason
        self.order = get_args(Grade).index(line.evidence) if line else -1

    @property
    def shift(self) -> str:
        """From today's cycle to the decided one, in the fewest words."""
        if not self.cycle.interval_h:
            return "ends"
        figure, _, unit = self.today.partition(" ")
        return f"{figure if self.decided.endswith(unit) else self.today} to {self.decided}"

    @property
    def summary(self) -> str:
        """For the middle of a sentence."""
        cycle = self.cycle
        now, today = (
            display.every(hours, cycle.running) if hours else "on failure"
            for hours in (cycle.interval_h, cycle.today_h)
        )
        return f"{now} {self.remark}" if now == today else f"{now} instead of {today}"


class CyclesView:
    """Every task, the changed ones first."""

    def __init__(self, data: ReportData) -> None:
        lines = {line.item: line for line in data.results.plan}
        rows = [
            CycleRow(
                data, cycle, lines[cycle.item] if cycle.task == "renew" and cycle.item else None
            )
            for cycle in data.results.planning.cycles
        ]
        self.changed = Cut([row for row in rows if row.cycle.change], _PRINTED)
        self.kept = Cut([row for row in rows if not row.cycle.change], _PRINTED)
        self.renewals = {row.line.item: row for row in self.changed.all if row.line}
        """The changed ones, by item."""
        self.watched = Cut([row for row in self.changed.all if row.cycle.watch], _WATCHED)
        rarer = (row for row in self.changed.all if data.decided.by_id[row.cycle.id].rarer)
        self.rarer = sorted(
            rarer, key=lambda row: (not row.cycle.guards, bool(row.cycle.interval_h))
        )
        """Those that guard come first, and then those that end."""
        ruled = (row for row in rows if row.cycle.rule)
        self.ruled = Cut(sorted(ruled, key=lambda r: -(r.cycle.rule_cost_per_year or 0)), _PRINTED)
        self.rules_cost = sum(row.cycle.rule_cost_per_year or 0 for row in self.ruled.all)
        self.track = track = data.results.planning.track_record
        items = track.items.items() if track else ()
        ranked = sorted(items, key=lambda each: (not each[1].apart, -each[1].failures.modelled))
        self.tracks = [(None, track)] * (len(ranked) > 1) + [*ranked[:_TRACKED]]
        self.untracked = len(ranked) > _TRACKED
        self.by_hand = any(r.remark == "since any repair" for r in self.changed.all)


class TrailRow(NamedTuple):
    """One step, and the cycle after it."""

    title: str
    cycle: str
    why: str


def trail(task: Task) -> list[TrailRow]:
    """From today's cycle to the decided one."""
    rows = [TrailRow("Today", _shown(task, task.today_h), "")]
    rows += [TrailRow(_CAUSES[s.by], _shown(task, s.interval_h), s.why) for s in task.steps]
    return rows
