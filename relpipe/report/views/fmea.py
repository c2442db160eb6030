"""The failure modes' ranking, and their RCM tasks."""

from collections.abc import Sequence
from typing import TypeVar

from relpipe.display import NO_VALUE, cycle
from relpipe.records.fmea import FmeaOutput, ModeTask, RcmOutput
from relpipe.records.tasks import ModeTasks
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut
from relpipe.text import some_of
from relpipe.year import HOURS_PER_YEAR

_PRINTED, _ON_SCREEN, _IN_A_SENTENCE = 40, 500, 12
_T = TypeVar("_T")


class Listing(Cut[_T]):
    """Rows of which the first are printed, and the next are folded away on screen."""

    def __init__(self, rows: Sequence[_T]) -> None:
        super().__init__(rows, _PRINTED)
        self.folded = rows[_PRINTED:_ON_SCREEN]
        self.folded_span = f"{_PRINTED + 1} to {_PRINTED + len(self.folded)}"


class FmeaView:
    """The modes by rank, those whose place is in doubt, and the terms and rules."""

    def __init__(self, data: ReportData) -> None:
        assert data.study.fmea is not None
        self.output = data.read(FmeaOutput)
        self.modes = Listing(self.output.results.ranked)
        modes = sorted(self.output.results.modes, key=lambda mode: mode.rank)
        self.first, self.tied = (
            self.modes.all[0],
            sum(m.order[:3] == self.modes.all[0].order[:3] for m in modes) - 1,
        )
        self.unsafe = sum(mode.unsafe for mode in modes)
        self.several_scorers = any(mode.scorers.count > 1 for mode in modes)
        self.any_derived = any(mode.derived for mode in modes)
        self.linked = any(mode.item for mode in modes)
        self.borderline = Cut([mode for mode in modes if mode.borderline], _IN_A_SENTENCE)
        self.contradicted = Cut([mode for mode in modes if mode.contradicted], _PRINTED)
        self.missing = Cut(self.output.results.missing_modes, _PRINTED)
        self.stated_rules = Cut(data.study.fmea.rules, _IN_A_SENTENCE)
        self.occurrence_years = [h / HOURS_PER_YEAR for h in data.study.fmea.occurrence_limits]
        tops = data.study.fmea.scale.tops[: 3 if self.output.detected else 2]
        self.tops = some_of([str(top) for top in (tops if len(set(tops)) > 1 else tops[:1])])
        self.stretched = set(tops) != {10}

    def risk_name(self, label: str) -> str:
        """A risk term in words."""
        (risks,) = (scale for scale in self.output.scales if scale.variable == "risk")
        return next(term.name for term in risks.terms if term.label == label)


class RcmView:
    """Each mode with its task, the unsafe ones first."""

    def __init__(self, data: ReportData) -> None:
        modes, rcm = data.read(FmeaOutput).results.modes, data.read(RcmOutput).results
        rows = zip(modes, rcm.tasks, data.decided.of_modes, strict=True)
        self._tasks, self.rows = data.decided.by_id, Listing(sorted(rows, key=lambda r: r[0].order))
        self.counts = rcm.counts
        self.any_stated = any(task.consequence or task.own_tasks for task in rcm.tasks)

    def cycle(self, task_id: str | None) -> tuple[float | None, str]:
        """A task's decided cycle, and the same in words."""
        if task_id is None:
            return None, NO_VALUE
        task = self._tasks[task_id]
        return task.interval_h, cycle(task.interval_h, task.running) if task.interval_h else "never"

    def own(self, row: ModeTask, ids: ModeTasks) -> str:
        """The plant's own tasks as they are written, each with its new cycle if it has one."""
        told = []
        for own, task_id in zip(row.own_tasks, ids.own, strict=True):
            changed = task_id and self._tasks[task_id].change
            when = (
                f"today {own.interval}, now {self.cycle(task_id)[1]}" if changed else own.interval
            )
            told.append(f"{own.task} ({when})" if when else own.task)
        return "; ".join(told)
