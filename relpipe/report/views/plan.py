"""The dated plan: its chapter, and its first 90 days for page one."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from relpipe.display import duration, span
from relpipe.records.planning import PlannedJob, PlannedOutage
from relpipe.report.data import ReportData
from relpipe.report.views.cycles import CyclesView
from relpipe.report.views.doubts import names
from relpipe.report.views.parts import Cut
from relpipe.text import clipped, counted, some_of

NEAR_DAYS = 90
_PRINTED = 40
_MOVES = {
    "outage": "Moved to this outage.",
    "statutory": "In the statutory shutdown.",
    "budget": "Moved by the budget.",
    "crews": "Moved for the crews, or for the unit that stands in for it.",
    "notice": "Put back to give notice.",
    "calendar": "Moved to a working day.",
    "accepted": "As accepted.",
}
OUTAGES = {"renewals": "Outage", "statutory": "Statutory shutdown", "overhaul": "Overhaul"}


class Step(NamedTuple):
    """A row of page one: an outage, or the renewals of one item."""

    day: str
    until: str | None
    work: str
    detail: str
    why: str
    pressing: tuple[bool, bool, float]
    """The least is the last to be left off the page."""


class PlanView:
    """For a plan with a first day."""

    def __init__(self, data: ReportData, cycles: CyclesView) -> None:
        self._cycles = cycles.renewals
        self._data, self.plan = data, (plan := data.results.planning)
        assert plan.start is not None
        start, days = date.fromisoformat(plan.start), int(plan.horizon_h / 24)
        self.last_day = (start + timedelta(days - 1)).isoformat()
        self.near_days = min(NEAR_DAYS, days)
        self._near = (start + timedelta(self.near_days)).isoformat()
        self.renewals = Cut([job for job in plan.jobs if job.kind == "renewal"], _PRINTED)
        self.checks = sum(
            c.task in ("inspect", "proof_test") and bool(c.interval_h) for c in plan.cycles
        )
        self._overhauls = {job.date for job in plan.jobs if job.kind == "overhaul"}
        self.overhaul_apart = any(x.kind == "overhaul" and x.cost is None for x in plan.jobs)
        self.outages = Cut([(each, self._title(each)) for each in plan.outages], _PRINTED)
        self.put_off = Cut(plan.put_off, _PRINTED)
        self.spends = any(year.spending for year in plan.years)
        self.budgeted = data.study.planning.budgeted
        self.stops_units = any(outage.stops for outage in plan.outages)
        self.totals = any(year.total for year in plan.years)
        parts = ["Shutdowns", "Spares", "Repairs", "Total"] * self.totals
        self.captions = ["Year", "Planned work", *["Budget"] * self.budgeted, *parts]
        self.left_out = names(data, plan.totals_leave_out)
        whole = range(start.year + (plan.start[5:] != "01-01"), (start + timedelta(days)).year)
        self.next_year = next((x for x in plan.years if x.year in whole and x.total), None)
        ends = self.next_year.total_range if self.next_year else None
        self.next_year_range = span(ends, lambda amount: data.money(amount, 2))
        late = (job for job in plan.jobs if job.due)
        self.slides = not plan.accepted and any(map(self._put_back, late))
        """Whether some work waits for the notice, and so moves on with each night."""

        near = [job for job in plan.jobs if job.date < self._near]
        checks = [job for job in near if job.kind in ("inspection", "test")]
        self.near_checks = len({job.task_id for job in checks})
        self.next_renewal = next((j for j in self.renewals.all if j.date >= self._near), None)
        self._steps = self._near_steps([job for job in near if job.kind == "renewal"])

    def steps(self, room: int) -> tuple[list[Step], int]:
        """The most pressing work of the first days by date, and how many rows found no room."""
        shown = sorted(self._steps, key=lambda step: (step.pressing, step.day))[:room]
        return sorted(shown, key=lambda s: (s.day, s.pressing)), len(self._steps) - len(shown)

    def place(self, job: PlannedJob) -> str:
        """Why a job is on its day."""
        return _MOVES.get(job.moved_by or "", "In the outage." if job.outage else "")

    def _put_back(self, job: PlannedJob) -> bool:
        section = self._data.study.planning
        notice = timedelta(hours=max(section.notice, section.outage_notice * bool(job.outage)))
        return (job.due or "") < (date.fromisoformat(self.plan.start or "") + notice).isoformat()

    def _title(self, outage: PlannedOutage) -> str:
        both = outage.start in self._overhauls and outage.cause != "overhaul" and not outage.stops
        return OUTAGES[outage.cause] + " with the overhaul" * both

    def _near_steps(self, jobs: list[PlannedJob]) -> list[Step]:
        data, steps = self._data, []
        cycles = self._cycles
        alone = defaultdict[str, list[PlannedJob]](list)
        for job in (job for job in jobs if not job.outage):
            alone[job.item or ""].append(job)
        for outage in self.plan.outages:
            if outage.start < self._near:
                hours = f" for {duration(outage.duration_h)}" if outage.duration_h else ""
                own = [x for x in jobs if (x.outage, x.stops) == (outage.start, outage.stops)]
                bound = [job for job in own if job.limited]
                limited = names(data, list(dict.fromkeys(job.item or job.task for job in bound)), 1)
                why = self._title(outage)
                if bound:
                    why = f"Limit for safety or reliability: {limited}"
                elif why == OUTAGES["renewals"]:
                    why = f"This work needs {'it' if outage.stops else 'the plant'} stopped"
                work = f"Stop {clipped(outage.stops or 'the plant', 48)}{hours}"
                renewed = f"Work on {names(data, outage.items, 5)}" if outage.items else ""
                steps.append(Step(outage.start, None, work, renewed, why, (False, False, 0)))
        for item, own in alone.items():
            tags = [clipped(tag, 24) for tag in dict.fromkeys(job.tag for job in own) if tag]
            units = some_of(tags, 2) if len(tags) < 3 else counted(len(tags), "unit")
            cycle = cycles[item].summary if item in cycles else ""
            detail = "; ".join(filter(None, (units * (units != data.name(item)), cycle)))
            rank = min(job.rank or float("inf") for job in own)
            first, last = own[0].date, own[-1].date
            work, pressing = (
                f"{clipped(own[0].task, 24)} {clipped(data.name(item), 48)}",
                (True, not own[0].limited, rank),
            )
            until = last if last != first else None
            steps.append(Step(first, until, work, detail, _why(own, item in cycles), pressing))
        return steps


def _why(jobs: list[PlannedJob], new_cycle: bool) -> str:
    """Work that only the new cycle makes due was not neglected, and is not called overdue."""
    due = min((job.due for job in jobs if job.rank and job.due), default=None)
    new_cycle = new_cycle and not jobs[0].booked
    late = "already past the new cycle" if new_cycle else f"overdue since {due}"
    bound = "limit for safety or reliability" if jobs[0].limited else ""
    return (
        "; ".join(filter(None, (due and late, bound)))
        or ("booked" if jobs[0].booked else "falls due")
    ).capitalize()
