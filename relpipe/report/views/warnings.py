"""The warnings, with the many of one code as one."""

from relpipe.records.notices import Notice, as_shown
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut

_NAMED = 30


class WarningRow:
    """Warnings of one code: the first in full, and what the others are about."""

    def __init__(self, notices: list[Notice], last_of_code: bool) -> None:
        self.first, *self.rest = notices
        self.remedy = self.first.code.remedy if last_of_code else None
        _, *others = dict.fromkeys(notice.subject for notice in notices)
        self.named = Cut(others, _NAMED)


class WarningsView:
    """Every warning, the most pressing first. A code's remedy follows the last of its rows."""

    def __init__(self, data: ReportData) -> None:
        self.count = len(data.results.warnings)
        groups = as_shown(data.results.warnings)
        last = {group[0].code: group for group in groups}
        self.groups = [WarningRow(group, group is last[group[0].code]) for group in groups]
