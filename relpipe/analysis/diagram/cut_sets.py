"""The diagram's minimal cut sets as the results and the report list them."""

from collections import Counter

from relpipe.life.arrays import floats
from relpipe.pipeline.job import Json, Notice
from relpipe.plant.cutsets import minimal_cut_sets
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.gates import Event, Switch
from relpipe.plant.structure import CommonCause, NoExactSolution, Unit

_CUT_SETS = 50


def cut_sets_at(plant: BlockDiagram, time: float) -> tuple[Json | None, list[Notice]]:
    """The counts by size and the likeliest sets at `time`, or a warning that they are too many."""

    def fails(event: Event) -> float:
        if isinstance(event, Unit | CommonCause):
            return 1 - float(plant.survival(event, floats(time)))
        assert isinstance(event, Switch)
        return 1 - event.block.switch_success

    def describe(event: Event) -> Json:
        if isinstance(event, Unit):
            several = len(plant.structure.units_of[event.name]) > 1
            return {"kind": "unit", "id": event.name, "unit": event.copy + 1 if several else None}
        kind = "switch" if isinstance(event, Switch) else "common_cause"
        return {"kind": kind, "id": event.name, "unit": None}

    try:
        found = minimal_cut_sets(plant.structure, fails, keep=_CUT_SETS)
    except NoExactSolution:
        message = (
            "The diagram has too many interlocking minimal cut sets to count, so none are listed. "
            "Its reliability and single points of failure are not affected."
        )
        return None, [Notice("cut_sets_not_counted", plant.structure.top.name, message)]
    place = {unit: i for i, unit in enumerate(plant.structure.units)}
    listed = [
        (chance, sorted(events, key=lambda e: place[e] if isinstance(e, Unit) else len(place)))
        for sets in found.likeliest.values()
        for chance, events in sets
    ]
    listed.sort(key=lambda pair: -float(f"{pair[0]:.10g}"))
    return {
        "counts": [{"size": size, "count": count} for size, count in found.counts.items()],
        "has_larger": found.has_larger,
        "likeliest": [
            {"probability": chance, "events": [describe(event) for event in events]}
            for chance, events in listed[:_CUT_SETS]
        ],
    }, []


def kinds_of(likeliest: list[Json]) -> list[Json]:
    """The likeliest kinds of cut set: those that differ only in which copies fail are one row."""
    rows: dict[tuple[object, ...], Json] = {}
    for found in likeliest:
        events = Counter((event["kind"], event["id"]) for event in found["events"])
        key = (f"{found['probability']:.6g}", *sorted(events.items()))
        named = [[{"kind": kind, "id": name}, units] for (kind, name), units in events.items()]
        rows.setdefault(key, {"probability": found["probability"], "events": named})
    return [row for row in rows.values() if row["probability"] > 0][:10]
