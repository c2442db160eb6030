"""How the accepted plan has been followed, and what is proposed for it."""

from collections.abc import Iterator
from functools import partial

from relpipe import display
from relpipe.records.planning import FollowUp
from relpipe.report.data import ReportData
from relpipe.report.views.doubts import names
from relpipe.report.views.parts import Cut, Tile

_PRINTED = 40
_ORDER = ("overdue", "missed", "late")


class FollowUpView:
    """For a study with an accepted plan."""

    def __init__(self, data: ReportData, found: FollowUp) -> None:
        self.found, self.verdicts = found, found.verdicts(data.currency)
        self.begun = found.until > found.since
        slips = (job for job in found.jobs if job.state in _ORDER)
        self.slips = Cut(sorted(slips, key=lambda job: _ORDER.index(job.state)), _PRINTED)
        overdue = (job.item for job in found.jobs if job.state == "overdue")
        self.overdue = names(data, list(dict.fromkeys(overdue)))
        self.left_out = names(data, found.leaves_out)
        self.within = bool(found.expected_failures_range and not found.outside)
        self.proposals = Cut(data.results.planning.proposals, _PRINTED)
        self.gain = max(sum(each.gain_per_year or 0.0 for each in self.proposals.all), 0.0)
        self.proposed = names(data, [each.item or each.task_id for each in self.proposals.all])
        self.tiles = list(_tiles(found, data)) if self.begun else []


def _tiles(found: FollowUp, data: ReportData) -> Iterator[Tile]:
    slips = f"{found.jobs_late:,} late; {found.jobs_overdue:,} overdue"
    if waiting := sum(job.state == "open" for job in found.jobs):
        slips += f"; {waiting:,} still in time"
    yield Tile("Renewals done", f"{found.jobs_done:,} of {found.jobs_due:,}", slips)
    ends = found.expected_failures_range
    yield Tile("Failures", f"{found.failures:,}", f"promised {display.span(ends)}" * bool(ends))
    money, sums = partial(display.money, currency=data.currency), found.expected_spending_range
    if found.spending or sums:
        promised = f"promised {display.span(sums, money)}" * bool(sums)
        yield Tile("Spent on repairs and renewals", money(found.spending), promised)
