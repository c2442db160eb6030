"""Maintenance programmes side by side, and the best one."""

from relpipe.records.base import Figure, Output, Record

BEST, NO_PREVENTIVE = "best", "no preventive work"


class ProgrammeResults(Record):
    """One programme over the horizon. The effects are gains in availability over no work."""

    availability: float
    preventive_h: float
    unplanned_h: float
    shutdowns: int
    cost: Figure
    schedule_effect: float
    duration_effect: float
    exact_availability: Figure
    expected_failures: dict[str, float]
    schedule_h: dict[str, list[float]]


class BestResults(ProgrammeResults):
    """What the search found, and the most that another schedule could gain, if that is known."""

    gap: Figure


class OwnInterval(Record):
    """An item's interval of greatest availability, as if it were the whole plant."""

    interval_h: float
    availability: float


class ProgrammesResults(Record):
    """`programmes` of results.json."""

    horizon_h: float
    no_preventive: ProgrammeResults
    compared: dict[str, ProgrammeResults]
    best: BestResults | None
    own_intervals: dict[str, OwnInterval | None]

    @property
    def named(self) -> dict[str, ProgrammeResults]:
        """The programmes compared, and then the best."""
        return self.compared | ({BEST: self.best} if self.best else {})


class DatedOutage(Record):
    """A shutdown for several items, or work on one item with the plant running."""

    at_h: float
    month: str
    duration_h: float
    items: tuple[str, ...]
    stops_plant: bool


class ProgrammesOutput(Output):
    """The figures, and by the name of each programme what the simulation needs to follow it."""

    stage = "programmes"
    results: ProgrammesResults
    advice: str
    outages: dict[str, list[DatedOutage]]
    repair_h: dict[str, dict[str, float]]
    """The items whose repairs take another time under the programme than they do otherwise."""
    aged: bool
    """Whether any unit starts other than new."""
