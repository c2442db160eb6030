"""The chapter on the plant's reliability."""

from collections import Counter

from relpipe.display import count, number, percent
from relpipe.records.diagram import BandsOutput, CutSet, DiagramOutput, EventKind
from relpipe.report.data import ReportData
from relpipe.report.views.parts import Cut, Tile

_SETTLED = 0.8
_Failures = Counter[tuple[EventKind, str]]


class DiagramView:
    """The critical subsystem, and the first rows of each table."""

    def __init__(self, data: ReportData) -> None:
        assert data.study.diagram is not None and data.results.diagram is not None
        self._data, self.section = data, data.study.diagram
        self.found = found = data.results.diagram
        self.solved = solved = data.read(DiagramOutput)
        resampled, bands = data.find(BandsOutput) or BandsOutput(), found.bands
        self.band, self.without_draws = resampled.curve, Cut(resampled.without_draws, 4)
        self.when = data.duration(found.importance.time_h)
        self.fails_elsewhere = solved.curves.plant[-1] < 1 and bool(self.section.subsystems)
        self.critical_items = Cut(solved.critical_items, 3)
        shares = dict(bands.p_critical) if bands else {}
        self.p_weakest = shares.pop(solved.critical_block or "", 0)
        self.unsettled = self.p_weakest < _SETTLED
        self.rival = max(shares, key=shares.__getitem__, default=None)

        self.tiles = [Tile("Mean time to the first stop", self._mean(found.mttf_h), "from new")]
        if found.today:
            mean = self._mean(found.today.mttf_h)
            self.tiles.append(Tile("The same from today", mean, "at the units' present ages"))
        among = f"of {count(len(solved.units))} item{'s' * (len(solved.units) != 1)} in the diagram"
        self.tiles.append(Tile("Single points of failure", count(len(found.single_points)), among))

        today = ["From today"] if found.today else []
        ranges = [f"{percent(bands.confidence)} range"] if bands else []
        about = ["Critical subsystem", "Its equipment, most critical first"]
        self.target_captions = ["Target", "Reached from new", *today, *about]
        self.targets = [(row, Cut(row.equipment, 5)) for row in found.targets]
        self.first_targets, self.subsystems = found.targets[:8], Cut(list(solved.subsystems), 30)
        self.subsystem_captions = ["Subsystem", *(f"{t.reliability:g}" for t in self.first_targets)]
        self.times, self.time_captions = found.times_h[:20], ["Time", "From new", *ranges, *today]
        self.single_points = Cut(found.single_points, 25)
        self.ranking = Cut(list(found.importance.equipment.items()), 12)
        self.causes = sorted(found.importance.common_cause.items(), key=lambda c: c[0].lower())
        self.cut_counts = [
            f"{count(row.count) if row.count < 1e9 else number(row.count, 2)} of size {row.size}"
            for row in (found.cut_sets.counts if found.cut_sets else ())
        ]
        self.cut_sets = _kinds(found.cut_sets.likeliest)[:10] if found.cut_sets else []

    def title(self, name: str) -> str:
        """What a block or an item is called."""
        block = self.section.blocks.get(name)
        return block.name or name if block else self._data.name(name)

    @staticmethod
    def chance(value: float) -> str:
        """A probability to four places, which rounding never makes certain or impossible."""
        if value >= 0.99995:
            return "1" if value >= 1 - 1e-15 else ">0.9999"
        return "0" if value == 0 else "<0.0001" if value < 0.00005 else f"{value:.4f}"

    def chances(self, low: float, high: float) -> str:
        """A range of probabilities, to two digits unless it comes near 0 or 1."""
        if low > 0.001 and high < 0.995:
            return f"{number(low, 2)} to {number(high, 2)}"
        return f"{self.chance(low)} to {self.chance(high)}"

    def _mean(self, hours: float | None) -> str:
        return "unbounded" if hours is None else self._data.duration(hours)


def _kinds(cut_sets: list[CutSet]) -> list[tuple[float, _Failures]]:
    """The sets that can happen. Those that differ only in which copies fail are one row."""
    rows: dict[tuple[object, ...], tuple[float, _Failures]] = {}
    for each in (each for each in cut_sets if each.probability > 0):
        events = Counter((event.kind, event.id) for event in each.events)
        key = (f"{each.probability:.6g}", *sorted(events.items()))
        rows.setdefault(key, (each.probability, events))
    return list(rows.values())
