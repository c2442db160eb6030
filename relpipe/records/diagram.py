"""The solved block diagram, and the ranges round its reliability."""

from typing import Literal

from relpipe.records.base import Band, Figure, Output, Range, Record

EventKind = Literal["unit", "switch", "common_cause"]


class Target(Record):
    """When the plant falls to a reliability, its weakest subsystem then, and that one's items."""

    reliability: float
    time_h: Figure
    critical: str | None
    critical_reliability: Figure
    equipment: list[str]


class PartImportance(Record):
    """How much one unit or common cause matters to the plant."""

    birnbaum: float
    criticality: float


class Ranking(Record):
    """Importance at one time. The most critical item comes first."""

    time_h: float
    equipment: dict[str, PartImportance]
    common_cause: dict[str, PartImportance]


class CutEvent(Record):
    """One failure of a cut set. Units are numbered from 1, where the item has several."""

    kind: EventKind
    id: str
    unit: int | None


class CutSet(Record):
    """Failures that together stop the plant."""

    probability: float
    events: list[CutEvent]


class CutSetCount(Record):
    """How many minimal cut sets have one size."""

    size: int
    count: int


class CutSets(Record):
    """The minimal cut sets, at the time of the ranking."""

    counts: list[CutSetCount]
    has_larger: bool
    likeliest: list[CutSet]


class FromToday(Record):
    """The plant's figures with each unit at its present age."""

    reliability: list[float]
    mttf_h: Figure
    target_times_h: list[Figure]


class BandResults(Record):
    """`diagram.bands` of results.json."""

    confidence: float
    draws: int
    reliability: list[tuple[float, float]]
    target_times_h: list[Range]
    p_critical: dict[str, float]


class DiagramResults(Record):
    """`diagram` of results.json. The results stage fills in `bands`."""

    top: str
    method: Literal["exact", "numerical", "simulated"]
    times_h: list[float]
    reliability: dict[str, list[float]]
    mttf_h: Figure
    targets: list[Target]
    single_points: list[str]
    importance: Ranking
    cut_sets: CutSets | None
    today: FromToday | None
    bands: BandResults | None


class ReliabilityCurves(Record):
    """The plant from new and from today, and its least reliable subsystems from new."""

    time_h: list[float]
    plant: list[float]
    today: list[float] | None
    subsystems: dict[str, list[float]]


class Subsystem(Record):
    """A subsystem's reliability at the time of each target, and at that of the ranking."""

    at_targets: list[float]
    when_ranked: float


class DiagramOutput(Output):
    """What the diagram says without repair. The least reliable subsystem comes first."""

    stage = "diagram"
    results: DiagramResults
    units: dict[str, int]
    """Each item's number of units in the diagram."""
    subsystems: dict[str, Subsystem]
    critical_block: str | None
    critical_items: list[str]
    curves: ReliabilityCurves
    criticality: dict[str, float]
    """Of the blocks and items that have one of their own, as a block that shares parts has not."""
    shared: list[str]


class BandsOutput(Output):
    """The ranges, the band round the plant's curve, and the items whose doubt they leave out."""

    stage = "bands"
    results: BandResults | None = None
    curve: Band | None = None
    without_draws: list[str] = []
