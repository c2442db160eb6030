"""The diagram's minimal cut sets, as results.json lists them."""

from relpipe.life.arrays import floats
from relpipe.plant.cutsets import minimal_cut_sets
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.gates import Event, Switch
from relpipe.plant.structure import CommonCause, NoExactSolution, Unit
from relpipe.records.diagram import CutEvent, CutSet, CutSetCount, CutSets
from relpipe.records.notices import Code, Notice

_CUT_SETS = 50


def cut_sets_at(plant: BlockDiagram, time: float) -> tuple[CutSets | None, list[Notice]]:
    """The counts by size and the likeliest sets at `time`, or a warning that they are too many."""

    def fails(event: Event) -> float:
        if isinstance(event, Unit | CommonCause):
            return 1 - float(plant.survival(event, floats(time)))
        assert isinstance(event, Switch)
        return 1 - event.block.switch_success

    def describe(event: Event) -> CutEvent:
        if isinstance(event, Unit):
            several = len(plant.structure.units_of[event.name]) > 1
            return CutEvent(kind="unit", id=event.name, unit=event.copy + 1 if several else None)
        switch = isinstance(event, Switch)
        return CutEvent(kind="switch" if switch else "common_cause", id=event.name, unit=None)

    try:
        found = minimal_cut_sets(plant.structure, fails, keep=_CUT_SETS)
    except NoExactSolution:
        message = (
            "The diagram has too many interlocking minimal cut sets to count, so none are listed. "
            "Its reliability and single points of failure are not affected."
        )
        return None, [Notice(Code.CUT_SETS_NOT_COUNTED, plant.structure.top.name, message)]
    place = {unit: i for i, unit in enumerate(plant.structure.units)}
    listed = [
        (chance, sorted(events, key=lambda e: place[e] if isinstance(e, Unit) else len(place)))
        for sets in found.likeliest.values()
        for chance, events in sets
    ]
    listed.sort(key=lambda pair: -float(f"{pair[0]:.10g}"))
    counts = [CutSetCount(size=size, count=count) for size, count in found.counts.items()]
    likeliest = [
        CutSet(probability=p, events=list(map(describe, e))) for p, e in listed[:_CUT_SETS]
    ]
    return CutSets(counts=counts, has_larger=found.has_larger, likeliest=likeliest), []
