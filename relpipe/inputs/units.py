"""The units on which an item's work is done."""

from dataclasses import dataclass, replace

from relpipe.inputs.plant import paired_units
from relpipe.pipeline.job import Job
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory


@dataclass(frozen=True)
class Tagged:
    """One unit in service."""

    tag: str | None
    copy: int | None = None
    """In the diagram."""
    place: int | None = None
    """Among the history's units, if it has a history or takes that of another."""


def units_of(job: Job, name: str, copies: int) -> list[Tagged]:
    """Those of the history, and any further `copies` in the diagram, which are like the oldest."""
    units, ages = job.read(ItemHistory, name).units, job.read(FitOutput, name).ages_h
    copy_of = {at: copy for copy, at in reversed(list(enumerate(paired_units(ages, copies))))}
    found = [Tagged(u.tag, copy_of.get(at), at) for at, u in enumerate(units) if not u.retired]
    if units and not found:
        return []
    stated = [tag for tag in job.items[name].tags if not set(tag) & set("*?")]
    copies = max(copies, 1 if units else len(stated), 1)
    spare = sorted(set(range(copies)) - {unit.copy for unit in found})[
        : max(copies - len(found), 0)
    ]
    tags: list[str | None] = [f"{name} #{copy + 1}" if copies > 1 else None for copy in spare]
    if len(unseen := [tag for tag in stated if tag not in {u.tag for u in units}]) == len(spare):
        tags = [*unseen]
    like = max(found, key=lambda u: ages[u.place or 0] if ages else 0, default=Tagged(None))
    return found + [replace(like, tag=tag, copy=c) for tag, c in zip(tags, spare, strict=True)]
