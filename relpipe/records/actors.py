"""Bad actors: units that stand out from their peers, or from their own past."""

from typing import Literal

from relpipe.records.base import Output, Record


class BadActor(Record):
    """One entry of `bad_actors`. A unit has one for each way in which it stands out."""

    item: str
    tag: str
    kind: Literal["failures", "cost", "worsening"]
    peers: Literal["item", "class", "plant", "own_past"]
    failures: int
    period_h: float
    observed: float
    """Failures in the period or, for `cost`, the median cost of a repair."""
    expected: float
    """The same for an ordinary unit."""
    p: float
    finding: str


class BadActorsOutput(Output):
    """The findings, the surest first, and the number of units that were examined."""

    stage = "bad_actors"
    results: list[BadActor]
    units: int
