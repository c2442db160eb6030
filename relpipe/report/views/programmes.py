"""The chapter on maintenance programmes."""

from relpipe.records.notices import Code
from relpipe.records.programmes import (
    BEST,
    NO_PREVENTIVE,
    ProgrammeResults,
    ProgrammesOutput,
    ProgrammesResults,
)
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut


def ranked(found: ProgrammesResults) -> list[tuple[str, ProgrammeResults]]:
    """The programmes by name, the most available first."""
    return sorted(found.named.items(), key=lambda pair: -pair[1].availability)


class ProgrammesView:
    """The programmes in order, the best one's work, and the items that fail most."""

    def __init__(self, data: ReportData) -> None:
        output, section = data.read(ProgrammesOutput), data.study.programmes
        assert section is not None
        self.found, self.aged = output.results, output.aged
        nothing, order = self.found.no_preventive, ranked(self.found)
        self.leader, self.leading = order[0]
        self.flattered = self.leading.duration_effect > 0
        self.unflattered = self.leading.availability - self.leading.duration_effect
        self.warnings = [w.message for w in output.notices if w.code is Code.JIANG_OUT_OF_RANGE]

        self.jiang, self.costed = section.renewal_function == "jiang", nothing.cost is not None
        self.assumed = any(own.duration_effect for _, own in order)
        every = [*order, (NO_PREVENTIVE, nothing)]
        self.rows = [(name, own, sum(own.expected_failures.values())) for name, own in every]
        self.captions = ["Programme", "Availability", *["Counted exactly"] * self.jiang]
        self.captions += ["Gain from schedule", *["Gain from durations"] * self.assumed]
        self.captions += ["Shutdowns", "Planned (h)", "Unplanned (h)", "Failures"]
        self.captions += ["Cost"] * self.costed

        outages = output.outages[BEST] if self.found.best else []
        self.stops = [(each, Cut(each.items, 20)) for each in outages if each.stops_plant][:30]
        running = dict.fromkeys(each.items[0] for each in outages if not each.stops_plant)
        self.running = Cut(list(running), 12)

        failures, self.columns = (
            nothing.expected_failures,
            [nothing, *(own for _, own in order[:7])],
        )
        self.failing = Cut(sorted(failures, key=lambda item: -failures[item]), 15)
        self.any_interval = any(self.found.own_intervals.values())
        self.failure_captions = ["Item", "No preventive work", *(name for name, _ in order[:7])]
        self.failure_captions += ["Best interval alone"] * self.any_interval

    @staticmethod
    def gain(effect: float) -> str:
        """A change of availability in percentage points, with its sign."""
        return "0" if abs(effect) < 0.00005 else f"{100 * effect:+.2f}"
