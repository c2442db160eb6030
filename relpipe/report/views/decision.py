"""Page one, and the plan's table."""

from collections.abc import Callable
from typing import get_args

from relpipe.display import NO_VALUE, number, percent
from relpipe.records.advice import AdviseOutput
from relpipe.records.diagram import DiagramOutput
from relpipe.records.fmea import RcmOutput
from relpipe.records.history import IngestOutput
from relpipe.records.notices import by_urgency
from relpipe.records.programmes import ProgrammesOutput
from relpipe.records.results import Grade, PlanLine
from relpipe.records.simulation import CompareOutput, Estimate
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Tile
from relpipe.report.views.warnings import WarningRow
from relpipe.text import some_of

_ROOM, _ROOM_IF_CROWDED, _MOST_FOR_SAFETY = 10, 8, 3
_COUNTED = {
    "age": "since any repair",
    "block": "since renewal",
    "minimal_repair": "since renewal",
    "run_to_failure": "",
}
FEW_LINES = 6
"""So many lines always fit on page one."""


class PlanRow:
    """What is done today, what to do instead, and by when."""

    def __init__(self, data: ReportData, line: PlanLine) -> None:
        own, interval, due = data.read(AdviseOutput, line.item), line.interval_h, line.next_due
        self.line, self.grade_order = line, get_args(Grade).index(line.evidence)
        self.today_h = today = own.today.interval_h
        self.today = data.interval(line.item, today) if today else "on failure"
        self.today_remark = _COUNTED[own.today.action]
        self.advised = data.interval(line.item, interval) if interval else "run to failure"
        limited = interval != own.advised.interval_h
        self.advised_remark = "limit for safety" if limited else _COUNTED[line.action]
        self.due, self.due_remark = due or NO_VALUE, ""
        if due and due <= (data.as_of or ""):
            self.due, self.due_remark = "now", f"since {due}"
        elif due and len(line.due) > 1:
            self.due_remark = f"first of {len(line.due)}"
        elif line.due and not due and data.as_of:
            self.due_remark = "age unknown"


class DecisionView:
    """The changes, the other chapters' answers, the plant's figures and the worst warnings."""

    def __init__(self, data: ReportData) -> None:
        results, study, rcm = data.results, data.study, data.find(RcmOutput)
        self.changes, self.item_count = results.changes, len(results.plan)
        savings = [(line.saving_per_year or 0, line.evidence) for line in self.changes]
        total = results.total_saving.per_year if results.total_saving else 0
        weak = sum(saving for saving, evidence in savings if evidence == "weak")
        self.saving, self.net_cost = max(total, 0), max(-total, 0)
        self.saving_range = results.total_saving.range if results.total_saving else None
        self.weak_saving, self.all_weak = weak if weak > 0 < total else 0, weak >= total

        self.overhaul, self.human_error = results.overhaul, results.human_error
        self.programmes, self.fmea = data.find(ProgrammesOutput), results.fmea
        self.others = sum(map(bool, (study.overhaul, study.programmes, study.fmea)))
        self.critical_modes = [m for m in self.fmea.modes if m.critical] if self.fmea else []
        self.worst_mode = max(self.critical_modes, key=lambda mode: mode.fuzzy_rpn, default=None)

        # A change made for safety has no saving to rank it by, and is never left off this page.
        limited = [line for line in self.changes if rcm and line.item in rcm.interval_limits_h]
        for_safety = [line for line in limited if line.saving_per_year is None][:_MOST_FOR_SAFETY]
        room = (_ROOM_IF_CROWDED if self.others > 1 else _ROOM) - len(for_safety)
        shown = [line for line in self.changes if line not in for_safety][:room] + for_safety
        self.rows = [PlanRow(data, line) for line in shown]
        self.more_changes = len(self.changes) - len(shown)
        self.has_ranges = any(line.saving_range for line in shown)
        own = ((line, data.read(AdviseOutput, line.item)) for line in results.plan)
        self.advised = [(line, advice.reason) for line, advice in own if advice.weighed]
        self.kept = self.advised if self.item_count <= FEW_LINES else []

        self.diagram, self.simulation = data.find(DiagramOutput), data.find(CompareOutput)
        self.worst_by_loss = self.simulation.worst[:4] if self.simulation else []
        self.worst_by_failures = data.read(IngestOutput).pareto.failures[:4]
        tags = list(dict.fromkeys(actor.tag for actor in results.bad_actors))
        self.bad_actors, self.bad_actor_count = some_of(tags, 3), len(tags)
        self.plant_figures = _plant_figures(data)
        self.costed = bool(
            self.plant_figures and results.simulation and results.simulation.cost_per_year
        )
        groups = by_urgency(results.warnings)[:3]
        self.warnings = [WarningRow(group) for group in groups]
        self.more_warnings = len(results.warnings) > len(groups)


def _plant_figures(data: ReportData) -> list[Tile]:
    today = data.results.simulation
    if today is None or today.availability is None:
        return []
    then = today.recommended
    rows: tuple[tuple[str, Estimate | None, Estimate | None, Callable[[float], str]], ...] = (
        ("Availability today", today.availability, then.availability, lambda x: percent(x, 1)),
        (
            "Lost each year",
            today.lost_mwh_per_year,
            then.lost_mwh_per_year,
            lambda x: f"{number(x, 2)} MWh",
        ),
        ("Trips each year", today.trips_per_year, then.trips_per_year, lambda x: number(x, 2)),
        ("Cost each year", today.cost_per_year, then.cost_per_year, lambda x: data.money(x, 2)),
    )
    return [
        Tile(label, show(now.mean), f"{show(after.mean)} as advised" if after else None)
        for label, now, after, show in rows
        if now
    ]
