"""How many runs a decision gets: more and more, until it is clear or they are too much work."""

from collections.abc import Iterator

from relpipe import effort
from relpipe.plant.simulation import engine
from relpipe.plant.simulation.model import Plant
from relpipe.streams import FIXED

CLEAR = 3.0
"""Standard errors."""
_FEWEST, _FIRST, _MOST = 64, 256, 65_536
_EVENTS = 3 * 10**7


def events_of(plant: Plant, horizon: float) -> float:
    """About the work of one run, with that of setting it up."""
    events = engine.simulate(plant, horizon, 8, FIXED).total("events").value
    return events + 4 * len(plant.structure.units)


def ever_more_runs(plant: Plant, horizon: float, cases: int) -> Iterator[int]:
    """For each of so many cases like this plant."""
    most = min(_EVENTS / events_of(plant, horizon) / cases, _MOST) * effort.EFFORT
    count = max(min(_FIRST * effort.EFFORT, most), _FEWEST)
    yield round(count)
    while (count := 4 * count) <= most:
        yield round(count)
