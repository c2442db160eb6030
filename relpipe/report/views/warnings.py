"""The warnings, with the many of one code as one."""

from relpipe.records.notices import Notice, as_shown
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut

_NAMED = 30


class WarningRow:
    """Warnings of one code: the first in full, and what the others are about."""

    def __init__(self, notices: list[Notice]) -> None:
        self.first, *self.rest = notices
        _, *others = dict.fromkeys(notice.subject for notice in notices)
        self.named = Cut(others, _NAMED)


class WarningsView:
    """Every warning, the most pressing first."""

    def __init__(self, data: ReportData) -> None:
        self.count = len(data.results.warnings)
        self.groups = [WarningRow(group) for group in as_shown(data.results.warnings)]
