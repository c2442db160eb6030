"""The chapter on the risk matrix and the screening."""

from collections import defaultdict

from relpipe.records.criticality import CriticalityOutput, Risk
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut

_NAMED_IN_A_BOX, _PRINTED, _ON_SCREEN = 4, 40, 500


class CriticalityView:
    """The matrix with the items in its boxes, the funnel, and the items with those kept first."""

    def __init__(self, data: ReportData) -> None:
        found, matrix = data.read(CriticalityOutput), data.study.criticality
        assert matrix is not None
        rows = [(name, found.results.items[name], basis) for name, basis in found.bases.items()]
        self.rows, self.band_mtbfs = Cut(rows[:_ON_SCREEN], _PRINTED), found.band_mtbfs
        inside = defaultdict(list)
        for name, item, _ in rows:
            inside[item.likelihood, item.consequence].append(data.name(name))
        self.boxes: dict[str, list[tuple[Risk, Cut[str]]]] = {
            likelihood: [
                (risk, Cut(inside[likelihood, consequence], _NAMED_IN_A_BOX))
                for consequence, risk in zip(matrix.consequence, risks, strict=True)
            ]
            for likelihood, risks in matrix.rows.items()
        }
        self.funnel = funnel = found.results.funnel
        self.low_risk = funnel.all - funnel.after_risk
        self.redundant = funnel.after_risk - funnel.after_redundancy

    def width(self, items: int) -> float:
        """The width of the funnel's bar for so many items, in percent."""
        return round(100 * items / self.funnel.all, 1)
